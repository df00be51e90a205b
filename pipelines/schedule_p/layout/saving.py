"""Save a document as a page and a workbook, side by side, and never over a file that someone has changed.

Each file ends with a seal: a comment that holds the hash of all before it. A file without a true seal is the user's.
"""

import hashlib
import itertools
import re
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from schedule_p.errors import RunError, require_local
from schedule_p.layout.model import Document
from schedule_p.layout.page import write_page
from schedule_p.layout.workbook import write_xlsx
from schedule_p.terminal import printable, progress


@dataclass(frozen=True)
class Saved:
    """Where a document went. Both are None if it could not be saved."""

    page: Path | None
    workbook: Path | None

    def as_json(self) -> dict[str, str | None]:
        return {name: str(path) if path else None for name, path in (("page", self.page), ("workbook", self.workbook))}

    def __str__(self) -> str:
        if not self.page:
            return "The report and the workbook were not saved."
        return printable(f"Report:   {self.page}\nWorkbook: {self.workbook}")


def file_name(name: str, fallback: str) -> str:
    """Short and plain enough for any file system, and never a path."""
    return re.sub(r"[^\w.-]+", "-", name).encode()[:150].decode(errors="ignore").strip(".-") or fallback


def save_result(
    document: Document, name: str, save_to: Path | None, default: Path, sources: Iterable[Path] = ()
) -> Saved:
    """Save for a command. `save_to` must take the files. `default` is in the warehouse, which may be read-only."""
    folder = save_to or default
    try:
        return Saved(*save_document(document, folder, name, sources))
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        if save_to:
            raise RunError(f"Cannot save in {folder}: {cause}.") from None
        progress(f"Cannot save in {folder}: {cause}. For the report and the workbook, give --save-to DIR.")
        return Saved(None, None)


def save_document(document: Document, folder: Path, name: str, sources: Iterable[Path] = ()) -> tuple[Path, Path]:
    """Return the page and the workbook. If the name belongs to the user's work or to a source, they take another."""
    require_local(folder)
    folder.mkdir(parents=True, exist_ok=True)
    drafts = {suffix: folder / f".{uuid.uuid4().hex}.tmp" for suffix in (".xlsx", ".html")}
    try:
        write_xlsx(document, drafts[".xlsx"])
        write_page(document, drafts[".html"])
        for suffix, draft in drafts.items():
            # The last two bytes of a zip file give the length of its comment, and the seal replaces them.
            content = draft.read_bytes()[:-2] if suffix == ".xlsx" else draft.read_bytes()
            draft.write_bytes(content + _seal(content, suffix))
        name = _free_name(folder, name, [source for source in sources if source.exists()])
        # The workbook goes first, because it is the one that another program may hold open.
        for suffix, draft in drafts.items():
            target = folder / f"{name}{suffix}"
            try:
                draft.replace(target)
            except PermissionError:
                raise RunError(f"{target} cannot be replaced. If it is open, close it and try again.") from None
    finally:
        for draft in drafts.values():
            if draft.exists():
                draft.unlink()
    return folder / f"{name}.html", folder / f"{name}.xlsx"


def _free_name(folder: Path, name: str, sources: list[Path]) -> str:
    def kept(candidate: str) -> list[Path]:
        files = filter(Path.exists, (folder / f"{candidate}{suffix}" for suffix in (".xlsx", ".html")))
        return [file for file in files if any(map(file.samefile, sources)) or not _is_as_we_wrote_it(file)]

    if not (in_the_way := kept(name)):
        return name
    numbered = (f"{name} ({number})" for number in itertools.count(2))
    free = next(candidate for candidate in numbered if not kept(candidate))
    progress(f'Kept {in_the_way[0]}, which may hold your own work. The new result is saved as "{free}".')
    return free


def _is_as_we_wrote_it(file: Path) -> bool:
    try:
        content = file.read_bytes()
    except OSError:
        return False
    length = len(_seal(b"", file.suffix))
    return content[-length:] == _seal(content[:-length], file.suffix)


def _seal(content: bytes, suffix: str) -> bytes:
    comment = f"<!-- schedule-p {hashlib.sha256(content).hexdigest()} -->\n".encode()
    return len(comment).to_bytes(2, "little") + comment if suffix == ".xlsx" else comment
