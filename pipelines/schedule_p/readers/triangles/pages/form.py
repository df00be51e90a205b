"""Schedule P's own pages, read as the filings are and set out as one long table of Parts 2, 3 and 4 and net premium."""

from contextlib import suppress

import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.lines import LINE_NAMES, SUMMARY
from schedule_p.readers.files.grid import Grid, Log, Sheet
from schedule_p.readers.statements.pages.blanks import NoneParts
from schedule_p.readers.statements.pages.page_headings import Filer
from schedule_p.readers.statements.pages.printed_pages import is_printed, read_pages
from schedule_p.readers.statements.pages.spaced_text import read_spaced_text
from schedule_p.readers.statements.pieces import Pieces
from schedule_p.readers.statements.statement_rows import YEAR_ENDS
from schedule_p.readers.triangles.pages.page import Page

_MEASURES = {
    "1": "Net earned premium",
    "2": "Incurred including IBNR",
    "3": "Cumulative paid",
    "4": "Bulk and IBNR",
}
_NET_PREMIUM = 3
_HEADERS = ("Segment", "Line", "Measure", "Accident year", "Valuation year", "Amount")


def pdf_form_page(sheet: Sheet, log: Log) -> Page:
    # The PDF library loads only when there is a PDF to read.
    from schedule_p.readers.statements.pdf.pdf_statements import read_pdf_statement

    pages, _ = read_pdf_statement(sheet, Pieces(), log)
    if pages and (page := _form_page(sheet, pages, log)):
        return page
    cause = "is a PDF with no table of accident years in its text; a scanned page cannot be read"
    raise InputError(Problem(log.file, cause, sheet.label))


def text_form_page(sheet: Sheet, log: Log) -> Page | None:
    """None for pages that were typed or cut down, which are read as any other triangles are."""
    with suppress(InputError):
        if pages := read_spaced_text(sheet, Log(log.file)):
            return _form_page(sheet, pages, log)
    return None


def table_form_page(sheet: Sheet, grid: Grid, log: Log) -> Page | None:
    with suppress(InputError):
        if grid.cells.height and is_printed(sheet, grid):
            return _form_page(sheet, grid, log)
    return None


def _form_page(sheet: Sheet, pages: Grid, log: Log) -> Page | None:
    """None if the pages hold none of those parts. Raises InputError if they are not as the form prints them."""
    own = Log(log.file)
    # A review needs no company code.
    found = read_pages(sheet, pages, Filer(code="0"), NoneParts(), {}, own)
    parts = [rows for name, rows in found if name in ("part_1", "part_rows")]
    own.raise_problems()
    if not parts:
        return None
    part, number, year = (
        pl.col("part"),
        pl.col("column").str.strip_prefix("col_").cast(pl.Int32),
        pl.col("statement_year"),
    )
    valued = pl.when(part == "1").then(year).otherwise(year - YEAR_ENDS + number)
    rows = (
        pl.concat(parts, how="diagonal_relaxed")
        .filter(part.is_in(list(_MEASURES)), pl.col("row_kind") == "year", year == year.max())
        .unpivot(
            pl.selectors.starts_with("col_"),
            index=["company_code", "line", "part", "accident_year", "statement_year"],
            variable_name="column",
        )
        .filter(pl.when(part == "1").then(number == _NET_PREMIUM).otherwise(number <= YEAR_ENDS))
        .drop_nulls("value")
        .sort("company_code", "line", "part", "accident_year", valued)
    )
    if rows.is_empty():
        return None
    name = pl.col("line").replace(LINE_NAMES | {SUMMARY: "Summary"})
    cells = rows.select(
        A=pl.concat_str("company_code", name, separator=" ") if rows["company_code"].n_unique() > 1 else name,
        B=pl.col("line"),
        C=part.replace(_MEASURES),
        D=pl.col("accident_year"),
        E=valued,
        F=pl.col("value"),
    ).cast(pl.String)
    header = pl.DataFrame([_HEADERS], cells.columns, orient="row")
    log.note(sheet.label, "Schedule P's pages were set out as one table, to which the cells here refer")
    log.note(None, "the Prior row is not an accident year, so its unpaid losses are not in this review")
    return Page(Grid(log.file, sheet.label, pl.concat([header, cells]).with_row_index("row", 1)))
