"""A quick look at the input, without reading it, for the sensor and the schedule."""

import os
from dataclasses import dataclass

from schedule_p.engine.versions import digest
from schedule_p.readers.files.sources import list_files
from schedule_p.readers.files.strays import UNFINISHED
from schedule_p.settings.file import settings_path
from schedule_p.warehouse.plan import Request


@dataclass(frozen=True)
class Snapshot:
    signature: str
    last_change: float
    copying: list[str]


def snapshot(request: Request) -> Snapshot:
    paths = [*list_files(request.folders), *filter(None, [settings_path(request.config)])]
    statuses = {}
    for path in paths:
        try:
            statuses[os.fsencode(path).hex()] = path.stat()
        except OSError:
            continue
    # A copy that sets the size first and keeps the old modification time still moves the change time.
    signature = digest({name: (s.st_size, s.st_mtime_ns, s.st_ctime_ns) for name, s in statuses.items()})
    copying = [
        str(path) for folder in request.folders for path in folder.rglob("*") if path.suffix.lower() in UNFINISHED
    ]
    return Snapshot(signature, max((status.st_ctime for status in statuses.values()), default=0), copying)
