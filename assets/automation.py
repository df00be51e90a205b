"""Runs that start by themselves: on a schedule, and when filings or settings change."""

import json
import logging
import os
import time

import dagster as dg

from schedule_p.errors import InputError
from schedule_p.warehouse.watching import Snapshot, snapshot

from .job import build_warehouse
from .resource import Warehouse

_SETTLE_SECONDS = float(os.environ.get("SCHEDULE_P_SETTLE_SECONDS", 60))
_ABANDONED_SECONDS = float(os.environ.get("SCHEDULE_P_ABANDONED_SECONDS", 900))


@dg.schedule(
    job=build_warehouse,
    cron_schedule=os.environ.get("SCHEDULE_P_CRON", "0 6 * * *"),
    execution_timezone=os.environ.get("SCHEDULE_P_TIMEZONE", "UTC"),
    default_status=dg.DefaultScheduleStatus.RUNNING,
)
def scheduled_build() -> dg.RunRequest | dg.SkipReason:
    """Starts a run each day. That retries a failed one and picks up a new version of the product."""
    try:
        seen = snapshot(Warehouse().request(), _ABANDONED_SECONDS)
    except InputError:
        # The run will fail with the same message, where people look for it.
        return dg.RunRequest()
    if seen.copying or 0 <= time.time() - seen.last_change < _SETTLE_SECONDS:
        return dg.SkipReason("Files are still arriving; the sensor starts a run once they settle.")
    return _run_despite(seen.abandoned, dg.get_dagster_logger())


@dg.sensor(
    job=build_warehouse,
    minimum_interval_seconds=max(1, min(30, int(_SETTLE_SECONDS))),
    default_status=dg.DefaultSensorStatus.RUNNING,
)
def filings_changed(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
    """Starts a run once the filings and the settings have changed and then stood still."""
    try:
        seen = snapshot(Warehouse().request(), _ABANDONED_SECONDS)
    except InputError as error:
        seen = Snapshot(str(error), 0, [], [])
    cursor = json.loads(context.cursor or "{}")
    # Stillness is timed by our own clock, since a copy can carry any modification time.
    if seen.signature != cursor.get("signature"):
        context.update_cursor(json.dumps(cursor | {"signature": seen.signature, "since": time.time()}))
        return dg.SkipReason("Files changed; waiting for them to settle.")
    if seen.copying:
        return dg.SkipReason(f"{seen.copying[0]} is still being copied.")
    if seen.signature == cursor.get("requested"):
        return dg.SkipReason("Nothing has changed.")
    if time.time() - cursor["since"] < _SETTLE_SECONDS:
        return dg.SkipReason("Waiting for the files to settle.")
    context.update_cursor(json.dumps(cursor | {"requested": seen.signature}))
    return _run_despite(seen.abandoned, context.log)


def _run_despite(abandoned: list[str], log: logging.Logger) -> dg.RunRequest:
    for name in abandoned:
        log.warning(f"{name} is an unfinished download or copy that has stopped growing. The run goes on without it.")
    return dg.RunRequest()
