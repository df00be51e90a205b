"""Watch a run from start to end, whoever started it: note how it ended, tell the webhook, and end it if it hangs.

A run holds a lock on a file for as long as its process lives. So one that was killed, and could say nothing, is known
by a free lock. The next run, or the daemon's sensor, then speaks for it.
"""

import multiprocessing
import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from filelock import FileLock

from schedule_p.errors import HeldError, RunError, as_run_error
from schedule_p.settings.file import load_section
from schedule_p.settings.resources import ResourceSettings
from schedule_p.settings.service import AlertSettings
from schedule_p.terminal import progress
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.history import last_run
from schedule_p.warehouse.journal import (
    Alert,
    Attempt,
    Event,
    Journal,
    Outcome,
    Running,
    Starter,
    edit_journal,
    may_write,
    read_journal,
    storable,
)
from schedule_p.warehouse.lock import is_locked
from schedule_p.warehouse.plan import Request

KILLED = "The run's process ended before the run did: it was killed, ran out of memory, or the machine stopped."
STOPPED = "The run was told to stop."
TIMED_OUT = "The run was ended because it took longer than time_limit_minutes, under [resources] in the settings."
# A run that is past its limit gets this long to end itself.
GRACE = timedelta(seconds=30)
_REMIND_AFTER = timedelta(hours=23)
_HEADLINES: dict[Event, str] = {
    "failed": "a run failed",
    "held": "a run is held for review",
    "copy_failed": "a run was published, but not copied",
    "recovered": "runs succeed again",
}


@contextmanager
def watched(request: Request, run_id: str, by: Starter, publishes: bool = True) -> Iterator[Attempt]:
    """The attempt fails if the block raises or sets its outcome. A Python caller's process is never ended."""
    output = OutputFolder.for_run(request.output, run_id)
    end_abandoned_attempts(request)
    attempt = Attempt(id=run_id, by=by, started_at=now())
    limit = timedelta(minutes=load_section(request.config, "resources", ResourceSettings).time_limit_minutes)
    deadline = None if by == "python" else attempt.started_at + limit
    running = Running(attempt=attempt, publishes=publishes, deadline=deadline, machine=_machine(), process=os.getpid())
    timer = threading.Timer(limit.total_seconds(), _end_this_process, [request, running])
    timer.daemon = True
    with _sign_of_life(output, run_id):
        with edit_journal(output) as journal:
            journal.running[run_id] = running
        try:
            if deadline:
                timer.start()
            with as_run_error():
                yield attempt
        except BaseException as error:
            if attempt.outcome == "running":
                attempt.outcome, attempt.cause = _outcome_of(error)
            raise
        finally:
            timer.cancel()
            if attempt.outcome == "running":
                attempt.run_id = _published_id(output)
                is_ours = attempt.run_id is not None and output.build_of(attempt.run_id).exists()
                attempt.outcome = "published" if is_ours else "unchanged"
            # A run that this one waited for may have died since. Its end comes first.
            end_abandoned_attempts(request, but=run_id)
            record_end(request, attempt, publishes)


def is_alive(output: OutputFolder, run_id: str) -> bool:
    return is_locked(_lock_file(output, run_id))


def as_it_stands(output: OutputFolder, running: Running) -> Attempt:
    """An attempt that has not reported its end may be dead, or past its time limit."""
    if not is_alive(output, running.attempt.id):
        return running.attempt.model_copy(update={"outcome": "interrupted", "cause": KILLED})
    if running.deadline and now() > running.deadline + GRACE:
        return running.attempt.model_copy(update={"outcome": "timed_out", "cause": TIMED_OUT})
    return running.attempt


def end_abandoned_attempts(request: Request, but: str | None = None) -> None:
    """Record those that died, and kill those that are stuck too fast to end themselves."""
    output = OutputFolder(request.output)
    try:
        unfinished = read_journal(output).running
    except OSError:
        # A run must still go on, to meet the fault where it is reported.
        return
    for run_id, running in unfinished.items():
        if run_id == but or (attempt := as_it_stands(output, running)).outcome == "running":
            continue
        # Its lock is held, so on this machine the number is still that process's.
        if attempt.outcome == "timed_out" and running.machine == _machine():
            with suppress(OSError):
                os.kill(running.process, getattr(signal, "SIGKILL", signal.SIGTERM))
        with edit_journal(output) as journal:
            is_unreported = journal.running.pop(run_id, None) is not None
        if is_unreported:
            record_end(request, attempt, running.publishes)
            with suppress(OSError):
                _lock_file(output, run_id).unlink()


def record_end(request: Request, attempt: Attempt, publishes: bool = True) -> None:
    output = OutputFolder(request.output)
    attempt.finished_at, attempt.cause = now(), attempt.cause and storable(attempt.cause)
    settings = load_section(request.config, "alerts", AlertSettings)
    with edit_journal(output) as journal:
        journal.running.pop(attempt.id, None)
        if not publishes:
            return
        journal.last_attempt = attempt
        if attempt.succeeded:
            journal.last_success = attempt
        # A run from a shell may lack the service's webhook. The next run that has it then tells the news.
        if not settings.address() or not (alert := _news(journal, attempt)):
            return
        journal.last_alert = alert
    if error := _send(request, settings, alert):
        progress(f"The alert was not delivered: {error}. The next run tries again.")
    with edit_journal(output) as journal:
        if journal.last_alert == alert:
            journal.last_alert = alert.model_copy(update={"error": error})


def now() -> datetime:
    return datetime.now(UTC)


def _news(journal: Journal, attempt: Attempt) -> Alert | None:
    """What the webhook does not know yet. A trouble that lasts is told again each day."""
    if not attempt.succeeded:
        alert = Alert(event="held" if attempt.outcome == "held" else "failed", cause=attempt.cause, at=now())
    elif journal.last_copy and journal.last_copy.error:
        alert = Alert(event="copy_failed", cause=journal.last_copy.error, at=now())
    else:
        alert = Alert(event="recovered", cause=None, at=now())
    if not (last := journal.last_alert):
        return None if alert.event == "recovered" else alert
    # A server words each refusal of a copy differently, with the number of the request.
    is_same = last.event == alert.event and (last.cause == alert.cause or alert.event == "copy_failed")
    is_known = is_same and not last.error
    is_due = alert.event != "recovered" and alert.at - last.at > _REMIND_AFTER
    return alert if is_due or not is_known else None


def _send(request: Request, settings: AlertSettings, alert: Alert) -> str | None:
    # Most runs send nothing, and need not load the HTTP client.
    from schedule_p.warehouse.alerts import send_alert

    place = {"host": socket.gethostname(), "warehouse": str(request.output.resolve())}
    headline = f"schedule-p: {_HEADLINES[alert.event]} ({place['warehouse']} on {place['host']})."
    content = {"text": "\n".join(filter(None, [headline, alert.cause])), **place}
    content |= alert.model_dump(mode="json", exclude={"error"})
    return send_alert(settings, content)


def _outcome_of(error: BaseException) -> tuple[Outcome, str]:
    if isinstance(error, RunError):
        return "held" if isinstance(error, HeldError) else "failed", str(error)
    if isinstance(error, Exception):
        return "failed", f"{type(error).__name__}: {error}"
    return "interrupted", STOPPED


def _end_this_process(request: Request, running: Running) -> None:
    """Code that hangs may never see an exception. A run is safe to kill at any point."""
    try:
        attempt = running.attempt.model_copy(update={"outcome": "timed_out", "cause": TIMED_OUT})
        record_end(request, attempt, running.publishes)
        progress(f"error: {TIMED_OUT}")
        for child in multiprocessing.active_children():
            child.kill()
    finally:
        os._exit(1)


@contextmanager
def _sign_of_life(output: OutputFolder, run_id: str) -> Iterator[None]:
    file = _lock_file(output, run_id)
    try:
        with ExitStack() as held:
            if may_write(output):
                with suppress(OSError):
                    file.parent.mkdir(parents=True, exist_ok=True)
                    held.enter_context(FileLock(file, thread_local=False))
            yield
    finally:
        with suppress(OSError):
            file.unlink()


def _lock_file(output: OutputFolder, run_id: str) -> Path:
    return output.private / "attempts" / run_id


def _published_id(output: OutputFolder) -> int | None:
    with suppress(RunError, OSError):
        return record.run_id if (record := last_run(output)) else None
    return None


def _machine() -> str:
    """Where a process number means the same. Containers can share a host name, but number their processes apart."""
    return f"{socket.gethostname()} {Path('/proc/self/ns/pid').resolve().name}"
