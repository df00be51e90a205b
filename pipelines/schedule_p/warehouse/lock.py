"""One run at a time in a warehouse, though that run may have several processes. Readers take no lock.

Each process holds a lease: a locked file named after its run. The system frees it when the process dies.
"""

import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from schedule_p.engine.disk import remove
from schedule_p.errors import RunError
from schedule_p.terminal import progress
from schedule_p.warehouse.folder import OutputFolder

LONGEST_WAIT_SECONDS = 3600
_SECONDS_BETWEEN_TRIES = 0.25


class WarehouseBusyError(RunError):
    """Another run holds the warehouse."""


@contextmanager
def hold_warehouse(
    output: OutputFolder, wait: bool = True, on_taking: Callable[[], None] | None = None
) -> Iterator[None]:
    """`on_taking` is called if no other process of this run is at work. The last to leave clears the run's scratch."""
    _leases(output).mkdir(parents=True, exist_ok=True)
    lease = FileLock(_leases(output) / f"{output.run_token}-{uuid.uuid4().hex[:8]}", thread_local=False)
    try:
        if not _take(lease, output, on_taking):
            if not wait:
                raise WarehouseBusyError(f"Another run is using {output.root}.")
            progress(f"Another run is using {output.root}; waiting for it to finish.")
            deadline = time.monotonic() + LONGEST_WAIT_SECONDS
            while not _take(lease, output, on_taking):
                if time.monotonic() > deadline:
                    raise WarehouseBusyError(
                        f"Another run still holds {output.root} after an hour. Nothing was changed."
                    )
                time.sleep(_SECONDS_BETWEEN_TRIES)
        yield
    finally:
        if lease.is_locked:
            with _guard(output):
                lease.release()
                if not _runs_with_a_lease(output):
                    remove(output.scratch)


def is_at_work(output: OutputFolder) -> bool:
    """Whether any process of the run with this token is alive."""
    if not _leases(output).exists():
        return False
    with _guard(output):
        return output.run_token in _runs_with_a_lease(output)


def is_locked(file: Path) -> bool:
    """Whether a living process holds a FileLock on this file. Outside Windows it needs no right to write."""
    try:
        if sys.platform == "win32":
            file.stat()
            with FileLock(file, timeout=0):
                return False
        else:
            import fcntl

            with file.open("rb") as opened:
                fcntl.flock(opened, fcntl.LOCK_SH | fcntl.LOCK_NB)
                return False
    except (FileNotFoundError, NotADirectoryError):
        return False
    except OSError:
        return True


def _take(lease: FileLock, output: OutputFolder, on_taking: Callable[[], None] | None) -> bool:
    with _guard(output):
        holders = _runs_with_a_lease(output)
        if holders - {output.run_token}:
            return False
        lease.acquire()
        if on_taking and not holders:
            on_taking()
    return True


def _runs_with_a_lease(output: OutputFolder) -> set[str]:
    tokens = set()
    for path in _leases(output).iterdir():
        try:
            with FileLock(path, timeout=0):
                pass
        except Timeout:
            tokens.add(path.name.partition("-")[0])
        else:
            with suppress(OSError):
                path.unlink()
    return tokens


def _guard(output: OutputFolder) -> FileLock:
    """Held only while leases are looked at or changed."""
    return FileLock(output.private / "lock")


def _leases(output: OutputFolder) -> Path:
    return output.private / "leases"
