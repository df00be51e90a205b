"""Whether a warehouse is well: the one answer that `status` prints and Dagster's freshness check shows."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from schedule_p.errors import RunError
from schedule_p.warehouse.attempts import as_it_stands, now
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.history import last_run
from schedule_p.warehouse.journal import Alert, Attempt, Copy, read_journal
from schedule_p.warehouse.publication import missing_files

_TROUBLES = {"held": "is held for review", "interrupted": "was interrupted", "timed_out": "timed out"}


@dataclass(frozen=True)
class Health:
    """It is well if there are no `reasons`. A run that finds nothing changed is a success."""

    reasons: list[str]
    last_attempt: Attempt | None
    last_success: Attempt | None
    age_hours: float | None
    running: Attempt | None
    last_copy: Copy | None
    last_alert: Alert | None

    def as_json(self) -> dict[str, Any]:
        records = ("last_attempt", "last_success", "running", "last_copy", "last_alert")
        dumped = {name: (record := getattr(self, name)) and record.model_dump(mode="json") for name in records}
        return {"ok": not self.reasons, "reasons": self.reasons, "age_hours": self.age_hours, **dumped}


def read_health(output: OutputFolder, max_age_hours: float | None = None) -> Health:
    """Writes nothing, so a monitor needs only to read the warehouse."""
    unfinished = [as_it_stands(output, each) for each in read_journal(output).running.values() if each.publishes]
    # Read again, since a run may have ended well while its lock was looked at.
    journal = read_journal(output)
    unfinished = [attempt for attempt in unfinished if attempt.id in journal.running]
    running = next((attempt for attempt in unfinished if attempt.outcome == "running"), None)
    abandoned = next((attempt for attempt in reversed(unfinished) if attempt.outcome != "running"), None)
    reasons = []
    try:
        published = _published(output)
    except RunError as error:
        published = None
        reasons.append(str(error))
    success, attempt = _latest(journal.last_success, published), abandoned or _latest(journal.last_attempt, published)
    age = (now() - _ended(success)) / timedelta(hours=1) if success else None

    if attempt and not attempt.succeeded:
        reasons.append(f"The last run {_TROUBLES.get(attempt.outcome, 'failed')}. {attempt.cause}")
    if age is None:
        reasons.append(f"No run has been published to {output.root}.")
    elif max_age_hours is not None and age > max_age_hours:
        reasons.append(f"The last success is too old: its age is over the limit of {max_age_hours:g} hours.")
    if success and not running and (lost := missing_files(output, success.run_id or 0)):
        reasons.append(f"{lost[0]} is missing. A run publishes it again.")
    if journal.last_copy and journal.last_copy.error:
        reasons.append(journal.last_copy.error)
    return Health(reasons, attempt, success, age, running, journal.last_copy, journal.last_alert)


def _published(output: OutputFolder) -> Attempt | None:
    """The published run's own record, which is all there is of a run by an earlier release."""
    if not (record := last_run(output)):
        return None
    at = datetime.fromisoformat(record.finished_at)
    return Attempt(id="", started_at=at, finished_at=at, outcome="published", run_id=record.run_id)


def _latest(*attempts: Attempt | None) -> Attempt | None:
    return max(filter(None, attempts), key=_ended, default=None)


def _ended(attempt: Attempt) -> datetime:
    return attempt.finished_at or attempt.started_at
