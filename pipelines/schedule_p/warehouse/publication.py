"""Make a finished build the published one, all of it or none.

Each published name is a link through `.schedule-p/current`, so one rename switches them together. Where links cannot
be made (Windows) or were lost (a copied warehouse), the old files are moved aside and the new ones moved in. Files
of two runs never stand side by side, and the next run finishes or undoes a move that was cut short.
"""

import json
import os
from pathlib import Path

from schedule_p.engine.disk import checksum, flush_to_disk, matches_checksums, remove, remove_all_but, replace
from schedule_p.errors import RunError
from schedule_p.warehouse.folder import DATABASE, MANIFEST, PUBLISHED, OutputFolder
from schedule_p.warehouse.history import read_record, record_folder

# In a build: what the history keeps of it.
RECORD = "record"

_CURRENT = "current"
_CHECKSUMS = "checksums.json"
# Old files on their way out. The folder takes the second name once they have all arrived.
_LEAVING, _LEFT = "leaving", "left"
_INCOMING = "incoming.txt"


def publish(draft: Path, output: OutputFolder) -> None:
    build = output.build_of(read_record(draft / MANIFEST).run_id)
    checksums = {name: checksum(file) for name, file in published_files(draft).items()}
    (draft / RECORD / _CHECKSUMS).write_text(json.dumps(checksums), encoding="utf-8")
    flush_to_disk(draft)
    output.builds.mkdir(exist_ok=True)
    remove(build)
    replace(draft, build)
    # A log left by someone who opened the old database for writing would be replayed into the new one.
    try:
        remove(output.root / f"{DATABASE}.wal")
        if _is_linked(output):
            _link_in(build, output)
        else:
            _move_in(build, output)
    except PermissionError as error:
        _finish_moves(output)
        raise RunError(
            f"The system would not replace {error.filename or output.database}, most likely because another program "
            f"has it open. The last result is unchanged, and the finished build is kept in {build}. "
            "Close the file and run again."
        ) from None
    recover(output)
    remove_all_but(output.builds, [build])


def published_files(folder: Path) -> dict[str, Path]:
    """The files of a warehouse or a draft that users read, by their names in it."""
    paths = [path for name in PUBLISHED for path in [folder / name, *(folder / name).glob("*")]]
    return {path.relative_to(folder).as_posix(): path for path in paths if path.is_file()}


def recover(output: OutputFolder) -> None:
    """Complete whatever a run that was cut short left half done, and remove its leftovers."""
    _finish_moves(output)
    if output.manifest.exists():
        published = read_record(output.manifest)
        kept = record_folder(output, published.run_id)
        for record in output.builds.glob(f"{published.run_id}-*/{RECORD}"):
            if not kept.exists() and read_record(record / MANIFEST) == published:
                output.history.mkdir(exist_ok=True)
                replace(record, kept)
    remove_all_but(output.scratch.parent, [output.scratch])


def is_whole(output: OutputFolder, run_id: int) -> bool:
    """Whether every file of this run is still published as it was written."""
    checksums = recorded_checksums(output, run_id)
    return bool(checksums) and matches_checksums(output.root, checksums)


def missing_files(output: OutputFolder, run_id: int) -> list[Path]:
    """Reads no published file, so it is cheap to ask often."""
    paths = [output.root / name for name in [*PUBLISHED, *recorded_checksums(output, run_id)]]
    return [path for path in paths if not path.exists()]


def recorded_checksums(output: OutputFolder, run_id: int) -> dict[str, str]:
    try:
        return dict(json.loads((record_folder(output, run_id) / _CHECKSUMS).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def links_work(output: OutputFolder) -> bool:
    """Windows can make links, with a privilege, but cannot rename one link over another."""
    if os.name == "nt":
        return False
    output.scratch.mkdir(parents=True, exist_ok=True)
    trial = output.scratch / "link"
    try:
        trial.symlink_to(".")
    except OSError:
        return False
    trial.unlink()
    return True


def _target(output: OutputFolder, name: str) -> Path:
    return Path(output.private.name, _CURRENT, name)


def _is_linked(output: OutputFolder) -> bool:
    paths = [output.private / _CURRENT, *(output.root / name for name in PUBLISHED)]
    return links_work(output) and all(path.is_symlink() or not path.exists() for path in paths)


def _link_in(build: Path, output: OutputFolder) -> None:
    for name in PUBLISHED:
        path = output.root / name
        if not path.is_symlink() or path.readlink() != _target(output, name):
            _point(path, _target(output, name), output)
    _point(output.private / _CURRENT, build.relative_to(output.private), output)


def _point(link: Path, target: Path, output: OutputFolder) -> None:
    draft = output.scratch / "link"
    remove(draft)
    draft.symlink_to(target)
    draft.replace(link)


def _move_in(build: Path, output: OutputFolder) -> None:
    leaving = output.private / _LEAVING
    leaving.mkdir()
    (leaving / _INCOMING).write_text(build.name, encoding="utf-8")
    for name in PUBLISHED:
        if os.path.lexists(output.root / name):
            replace(output.root / name, leaving / name)
    replace(leaving, output.private / _LEFT)
    _finish_moves(output)


def _finish_moves(output: OutputFolder) -> None:
    """Until the last old file is out, put them back. After that, bring the new ones in."""
    leaving, left = output.private / _LEAVING, output.private / _LEFT
    for name in PUBLISHED:
        if os.path.lexists(leaving / name):
            (leaving / name).replace(output.root / name)
    remove(leaving)
    if (left / _INCOMING).exists():
        build = output.builds / (left / _INCOMING).read_text(encoding="utf-8")
        if links_work(output) and all((build / name).exists() for name in PUBLISHED):
            remove(output.private / _CURRENT)
            _link_in(build, output)
        else:
            for name in PUBLISHED:
                if (build / name).exists():
                    replace(build / name, output.root / name)
        (left / _INCOMING).unlink()
    remove(left)
