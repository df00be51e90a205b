"""Save a document as a page and a workbook, side by side."""

import re
import uuid
from collections.abc import Iterable
from pathlib import Path

from schedule_p.errors import InputError, Problem, RunError
from schedule_p.layout.model import Document
from schedule_p.layout.page import write_page
from schedule_p.layout.workbook import write_xlsx


def file_name(name: str, fallback: str) -> str:
    """Short and plain enough for any file system, and never a path."""
    return re.sub(r"[^\w.-]+", "-", name).encode()[:150].decode(errors="ignore").strip(".-") or fallback


def save_document(document: Document, folder: Path, name: str, sources: Iterable[Path] = ()) -> tuple[Path, Path]:
    """Return the page and the workbook. Both are made before either replaces an earlier one. `sources` are kept."""
    folder.mkdir(parents=True, exist_ok=True)
    page, workbook = folder / f"{name}.html", folder / f"{name}.xlsx"
    # The workbook goes first, because it is the one that another program may hold open.
    writers = {workbook: write_xlsx, page: write_page}
    for source in sources:
        if source.exists() and any(target.exists() and target.samefile(source) for target in writers):
            raise InputError(Problem(str(source), f"the result would be written over it; move it out of {folder}"))
    drafts = {target: folder / f".{uuid.uuid4().hex}.tmp" for target in writers}
    try:
        for target, write in writers.items():
            write(document, drafts[target])
        for target, draft in drafts.items():
            try:
                draft.replace(target)
            except PermissionError:
                raise RunError(f"{target} cannot be replaced. If it is open, close it and try again.") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
    return page, workbook
