"""`schedule-p status`: how the last run went, for a person or a monitor."""

import argparse
import json
from collections.abc import Iterator
from datetime import datetime

from schedule_p.errors import InputError, Problem
from schedule_p.terminal import printable
from schedule_p.warehouse.attempts import now
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.health import Health, read_health
from schedule_p.warehouse.journal import Attempt

_STARTERS = {"command": "the command", "dagster": "Dagster", "python": "a Python program"}


def main(args: argparse.Namespace) -> int:
    if args.max_age is not None and not args.max_age >= 0:
        raise InputError(Problem("--max-age", f"should be a number of hours from 0 up, not {args.max_age:g}"))
    health = read_health(OutputFolder(args.output), args.max_age)
    if args.format == "json":
        print(json.dumps(health.as_json(), indent=2))
    else:
        verdict = "Not well. " + "\n".join(health.reasons) if health.reasons else "Well."
        print(printable("\n".join([verdict, "", *(f"{name:<14}{fact}" for name, fact in _facts(health))])))
    return 1 if health.reasons else 0


def _facts(health: Health) -> Iterator[tuple[str, str]]:
    attempt, success = health.last_attempt, health.last_success
    yield "Last attempt", f"{_told(attempt)}: {attempt.outcome.replace('_', ' ')}" if attempt else "none"
    yield "Last success", f"{_told(success)}: run {success.run_id}" if success else "none"
    if health.running:
        yield "Running since", _told(health.running)
    if copy := health.last_copy:
        yield "Copy", f"run {copy.run_id} to {copy.destination}: {'failed' if copy.error else 'done'}"
    if (alert := health.last_alert) and alert.error:
        yield "Alert", f"{_when(alert.at)}: not delivered, because {alert.error}"


def _told(attempt: Attempt) -> str:
    when = _when(attempt.finished_at or attempt.started_at)
    return f"{when}, by {_STARTERS[attempt.by]}" if attempt.by else when


def _when(moment: datetime) -> str:
    minutes = max(0.0, (now() - moment).total_seconds() / 60)
    age = f"{minutes:.0f} min" if minutes < 90 else f"{minutes / 60:,.1f} hours"
    return f"{moment:%Y-%m-%d %H:%M} UTC ({age} ago)"
