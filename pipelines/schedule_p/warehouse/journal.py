"""What became of the latest attempts to run, kept in one small file. The history has only the runs that published."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Literal

from filelock import FileLock
from pydantic import AwareDatetime, BaseModel, ValidationError

from schedule_p.engine.disk import flush_to_disk, replace
from schedule_p.errors import RunError
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.history import NewerFormatError, last_run

Starter = Literal["command", "dagster", "python"]
Outcome = Literal["running", "published", "unchanged", "held", "failed", "interrupted", "timed_out"]
Event = Literal["failed", "held", "copy_failed", "recovered"]

# The file is padded to this size, so that on a full disk it can still be written over to say so.
_RESERVED_BYTES = 16_384
_LONGEST_LOCK_SECONDS = 30
_LONGEST_CAUSE = 2000


class Attempt(BaseModel):
    """`id` is also the Dagster run's. `run_id` is the run that stood published after a success."""

    id: str
    by: Starter | None = None
    started_at: AwareDatetime
    finished_at: AwareDatetime | None = None
    outcome: Outcome = "running"
    cause: str | None = None
    run_id: int | None = None

    @property
    def succeeded(self) -> bool:
        return self.outcome in ("published", "unchanged")


class Running(BaseModel):
    """A run of some assets from the UI, which `publishes` nothing, is watched but does not count as an attempt."""

    attempt: Attempt
    publishes: bool
    deadline: AwareDatetime | None
    machine: str
    process: int


class Copy(BaseModel):
    run_id: int
    destination: str
    error: str | None = None


class Alert(BaseModel):
    """`error` says why it was not delivered."""

    event: Event
    cause: str | None
    at: AwareDatetime
    error: str | None = "sending was cut short"


class Journal(BaseModel):
    running: dict[str, Running] = {}
    last_attempt: Attempt | None = None
    last_success: Attempt | None = None
    last_copy: Copy | None = None
    last_alert: Alert | None = None


def storable(cause: str) -> str:
    """Short, and valid in JSON even if it quotes a file name that is not UTF-8."""
    cause = cause.encode(errors="backslashreplace").decode()
    return cause if len(cause) <= _LONGEST_CAUSE else f"{cause[:_LONGEST_CAUSE]} ..."


def read_journal(output: OutputFolder) -> Journal:
    """One that is missing or damaged is empty."""
    try:
        return Journal.model_validate_json(_file(output).read_bytes())
    except (FileNotFoundError, NotADirectoryError, ValidationError):
        return Journal()


@contextmanager
def edit_journal(output: OutputFolder) -> Iterator[Journal]:
    """Changes are lost if the warehouse cannot take them. The run meets that fault too, and reports it."""
    with ExitStack() as stack:
        journal, is_locked = Journal(), False
        if may_write(output):
            with suppress(OSError):
                output.private.mkdir(parents=True, exist_ok=True)
                stack.enter_context(FileLock(output.private / "journal.lock", timeout=_LONGEST_LOCK_SECONDS))
                journal, is_locked = read_journal(output), True
        yield journal
        if is_locked:
            _write(_file(output), journal.model_dump_json(indent=1).encode())


def may_write(output: OutputFolder) -> bool:
    """Nothing is touched in a warehouse of a newer format."""
    try:
        last_run(output)
    except (RunError, OSError) as error:
        return not isinstance(error, NewerFormatError)
    return True


def _write(file: Path, content: bytes) -> None:
    draft, content = file.with_suffix(".new"), content.ljust(_RESERVED_BYTES)
    try:
        draft.write_bytes(content)
        flush_to_disk(draft)
        replace(draft, file)
    except OSError:
        with suppress(OSError), file.open("r+b") as old:
            old.write(content)
            old.truncate()


def _file(output: OutputFolder) -> Path:
    return output.private / "journal.json"
