"""A quick look at the input, for the sensor and the schedule."""

import math
import os
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from schedule_p.engine.disk import checksum
from schedule_p.engine.versions import digest
from schedule_p.readers.files.sources import list_files
from schedule_p.readers.files.strays import UNFINISHED
from schedule_p.settings.file import settings_path
from schedule_p.warehouse.plan import Request

_CHANGE_TIME_IS_CREATION = os.name == "nt"


@dataclass(frozen=True)
class Snapshot:
    signature: str
    last_change: float
    copying: list[str]
    abandoned: list[str]


def snapshot(request: Request, patience_seconds: float = math.inf) -> Snapshot:
    """An unfinished download or copy counts as abandoned once nothing has been written to it for that long."""
    paths = [*list_files(request.folders), *filter(None, [settings_path(request.config)])]
    marks, last_change, now = {}, 0.0, time.time()
    for path in paths:
        try:
            status = path.stat()
        except OSError:
            continue
        # A copy that sets the size first and keeps the old modification time still moves the change time.
        # Windows has none, and gives the time of creation in its place, so there the content has to be read.
        changed = checksum(path) if _CHANGE_TIME_IS_CREATION else status.st_ctime_ns
        marks[os.fsencode(path).hex()] = (status.st_size, status.st_mtime_ns, changed)
        last_change = max(last_change, status.st_ctime, status.st_mtime if status.st_mtime <= now else 0)
    unfinished = [path for folder in request.folders for path in folder.rglob("*") if path.suffix.lower() in UNFINISHED]
    abandoned = [path for path in unfinished if now - _last_written(path, now) > patience_seconds]
    copying = [str(path) for path in unfinished if path not in abandoned]
    return Snapshot(digest(marks), last_change, copying, list(map(str, abandoned)))


def _last_written(download: Path, now: float) -> float:
    """Safari's downloads are folders. A date in the future says nothing, so there the change time stands in."""
    times = []
    for path in [download, *download.rglob("*")]:
        with suppress(OSError):
            status = path.lstat()
            times.append(status.st_mtime if status.st_mtime <= now else status.st_ctime)
    return max(times, default=now)
