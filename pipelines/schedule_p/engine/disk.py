"""Writing, checking and removing files so that a crash leaves nothing half done."""

import hashlib
import os
import shutil
import time
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

_PAUSES_SECONDS = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def remove_all_but(folder: Path, kept: Collection[Path]) -> None:
    for path in folder.glob("*"):
        if path not in kept:
            remove(path)


def replace(source: Path, target: Path) -> None:
    """Rename, with patience: Windows refuses while a virus scanner or an indexer has a new file open."""
    for pause in _PAUSES_SECONDS:
        try:
            source.replace(target)
            return
        except PermissionError:
            # That is also how Windows says that the folder exists, which no wait will change.
            if target.is_dir():
                raise
            time.sleep(pause)
    source.replace(target)


def checksum(file: Path) -> str | None:
    """The SHA-256 of a file, or None if it cannot be read."""
    try:
        with file.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()
    except OSError:
        return None


def matches_checksums(folder: Path, checksums: dict[str, str]) -> bool:
    return all(checksum(folder / name) == expected for name, expected in checksums.items())


def flush_to_disk(path: Path) -> None:
    """Make a file, or a folder and all in it, survive a power cut, before a rename shows it to anyone."""
    for each in [*path.rglob("*"), path]:
        if each.is_dir() and os.name == "nt":
            continue
        descriptor = os.open(each, os.O_RDONLY if each.is_dir() else os.O_RDWR)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def atomic_write(target: Path, scratch: Path) -> Iterator[Path]:
    """Give a path to write a file or a new folder at. It becomes `target` only if the block ends well."""
    scratch.mkdir(parents=True, exist_ok=True)
    draft = scratch / f"draft-{uuid.uuid4().hex[:12]}{target.suffix}"
    try:
        yield draft
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            replace(draft, target)
        except OSError:
            # Another thread or process has written the same folder meanwhile.
            if not target.is_dir():
                raise
    finally:
        remove(draft)
