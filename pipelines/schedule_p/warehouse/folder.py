"""Where things live in an output folder."""

import os
import shutil
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

DATABASE = "schedule_p.duckdb"
PARQUET = "parquet"
REPORT = "report.html"
WORKBOOK = "exhibits.xlsx"
MANIFEST = "run.json"
PUBLISHED = (DATABASE, PARQUET, REPORT, WORKBOOK, MANIFEST)


@dataclass(frozen=True)
class OutputFolder:
    root: Path
    # Shared by the processes of one run, so that each knows the others' unfinished work from leftovers.
    run_token: str = field(default_factory=lambda: uuid.uuid4().hex[:8])

    @property
    def database(self) -> Path:
        return self.root / DATABASE

    @property
    def manifest(self) -> Path:
        return self.root / MANIFEST

    @property
    def history(self) -> Path:
        return self.root / "history"

    @property
    def private(self) -> Path:
        return self.root / ".schedule-p"

    @property
    def builds(self) -> Path:
        """Finished builds. The published names are links into one of them."""
        return self.private / "builds"

    @property
    def cache(self) -> Path:
        return self.private / "cache"

    @property
    def scratch(self) -> Path:
        """This run's unfinished work. Whatever lies beside it was left by a run that did not end."""
        return self.private / "scratch" / self.run_token


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def remove_all_but(folder: Path, kept: Collection[Path]) -> None:
    for path in folder.glob("*"):
        if path not in kept:
            remove(path)


def flush_to_disk(path: Path) -> None:
    """Make a file, or a folder and all in it, survive a power cut before a rename shows it to anyone."""
    for each in [*path.rglob("*"), path] if path.is_dir() else [path]:
        if each.is_dir() and os.name == "nt":
            continue
        descriptor = os.open(each, os.O_RDONLY if each.is_dir() else os.O_RDWR)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def atomic_write(target: Path, scratch: Path) -> Iterator[Path]:
    """Give a path to write a file or folder at. It becomes `target` only if the block ends well."""
    scratch.mkdir(parents=True, exist_ok=True)
    draft = scratch / f"draft-{uuid.uuid4().hex[:12]}{target.suffix}"
    try:
        yield draft
        target.parent.mkdir(parents=True, exist_ok=True)
        if not target.exists():
            flush_to_disk(draft)
            try:
                draft.rename(target)
            except OSError:
                # Two copies of one file can be read at once.
                if not target.exists():
                    raise
    finally:
        remove(draft)
