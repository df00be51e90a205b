"""Carry out `schedule-p review`: find the book, review it, and write its files."""

import re
import uuid
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path

import duckdb

from schedule_p.errors import InputError, Problem, RunError
from schedule_p.layout.model import Document
from schedule_p.layout.page import write_page
from schedule_p.layout.workbook import write_xlsx
from schedule_p.readers.statements.labels import BadLabel, parse_line
from schedule_p.readers.triangles.book import Book
from schedule_p.readers.triangles.files import read_book
from schedule_p.review.company import company_book
from schedule_p.review.industry import industry_of
from schedule_p.review.selections import UnusableSelection
from schedule_p.review.whole_book import Review, review_book
from schedule_p.settings.file import load_settings, settings_path
from schedule_p.warehouse.connection import open_published
from schedule_p.warehouse.folder import OutputFolder

FOLDER = "reviews"


def requested_review(
    file: Path | None, company: str | None, line: str | None, as_of: int | None, output: Path, config: Path | None
) -> tuple[Review, str]:
    """The review, and the name for its files. A file that does not exist may be a company's code."""
    settings, line = load_settings(config), _line(line)
    warehouse = OutputFolder(output)
    if output.exists() and not output.is_dir():
        raise InputError(Problem(str(output), "is a file; --output names a folder"))
    with ExitStack() as stack:
        db = stack.enter_context(open_published(warehouse)) if not file or warehouse.database.exists() else None
        if file and file.exists():
            book = read_book(file, as_of)
            name = book.name
        else:
            book, name = _company(db, str(file or company), company is None, line, as_of)
        try:
            review = review_book(book, settings, cache(partial(industry_of, db)) if db else None, line)
        except UnusableSelection as error:
            raise InputError(Problem(str(settings_path(config)), cause) for cause in error.args) from None
    return review, "-".join(str(part) for part in (_file_name(name), line, as_of) if part)


def _file_name(name: str) -> str:
    """Short and plain enough for any file system, and never a path."""
    return re.sub(r"[^\w.-]+", "-", name).encode()[:150].decode(errors="ignore").strip(".-") or "review"


def write_review(document: Document, name: str, output: Path, source: Path | None) -> list[Path]:
    """Both files are made before either replaces the last review's."""
    folder = output / FOLDER
    folder.mkdir(parents=True, exist_ok=True)
    writers = {folder / f"{name}.xlsx": write_xlsx, folder / f"{name}.html": write_page}
    if source and source.exists() and any(target.exists() and target.samefile(source) for target in writers):
        raise InputError(Problem(str(source), f"the review would be written over it; move it out of {folder}"))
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
    return sorted(writers)


def _line(label: str | None) -> str | None:
    try:
        return None if label is None else parse_line(label)
    except BadLabel as error:
        cause = re.sub(r", or (use|map it under) \[columns.lines\]", "", str(error))
        raise InputError(Problem("--line", cause.replace("{}", repr(label)))) from None


def _company(
    db: duckdb.DuckDBPyConnection | None, given: str, may_be_file: bool, line: str | None, as_of: int | None
) -> tuple[Book, str]:
    if db:
        bare = re.sub(r"^0+(?=\d+$)", "", given.strip())
        named = "select company_code from companies where company_code = $1 or lower(company_name) = lower($1)"
        codes = sorted(code for (code,) in db.execute(named, [bare]).fetchall())
        if len(codes := [bare] if bare in codes else codes) > 1:
            raise InputError(Problem(given, f"is the name of several companies; give a code: {', '.join(codes)}"))
        if codes:
            return company_book(db, codes[0], line, as_of), f"company-{codes[0]}"
    cause = 'no such company in the warehouse; list them with schedule-p sql "from companies"'
    if may_be_file:
        cause = "no such file, and " + (cause if db else "no warehouse in which it could be a company's code")
    raise InputError(Problem(given or "--company", cause))
