"""The record of each published run. Records are plain JSON in `history/`, and no later run changes or removes one."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from schedule_p.errors import RunError
from schedule_p.warehouse.folder import MANIFEST, OutputFolder

# The layout of the output folder and its history. Raise it, with a migration, when stored files change shape.
FORMAT_VERSION = 1

Rows = list[dict[str, Any]]


class NewerFormatError(RunError):
    """The warehouse was written by a later release."""


@dataclass(frozen=True)
class Record:
    run_id: int
    finished_at: str
    version: str
    format_version: int
    fingerprint: str
    code_digest: str
    libraries: dict[str, str]
    settings: dict[str, Any]
    sources: Rows
    factors: Rows
    tails: Rows
    # None in a record that was written before reserve risk was calibrated.
    reserve_factors: Rows | None = None
    # None unless the run built only some.
    subjects: list[str] | None = None

    def write(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self), indent=1), encoding="utf-8")


def read_record(path: Path) -> Record:
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
        require_known_format(content["format_version"], path)
        return Record(**{name: content[name] for name in Record.__annotations__ if name in content})
    except (ValueError, KeyError, TypeError) as error:
        raise RunError(
            f"{path} is not a readable run record ({error!r}). Restore it from a backup, or move it away."
        ) from None


def require_known_format(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise NewerFormatError(
            f"{path} was written by a newer schedule-p (format version {version}; this one knows up to "
            f"{FORMAT_VERSION}). Nothing was changed. Upgrade schedule-p, or give --output another folder."
        )


def recorded_ids(output: OutputFolder) -> list[int]:
    folders = (record.parent.name for record in output.history.glob(f"*/{MANIFEST}"))
    return sorted(int(name) for name in folders if name.isdecimal())


def record_folder(output: OutputFolder, run_id: int) -> Path:
    return output.history / str(run_id)


def recorded_run(output: OutputFolder, run_id: int) -> Record:
    return read_record(record_folder(output, run_id) / MANIFEST)


def last_run(output: OutputFolder) -> Record | None:
    """The published run or, if its files were deleted, the last in the history."""
    if output.manifest.exists():
        return read_record(output.manifest)
    ids = recorded_ids(output)
    return recorded_run(output, ids[-1]) if ids else None
