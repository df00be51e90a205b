"""Find the Schedule P pages of a PDF, and turn them into one grid for the reader of printed pages."""

import re
from contextlib import closing
from dataclasses import replace

import polars as pl

from schedule_p.errors import InputError
from schedule_p.readers.files.grid import ROWS_PER_PAGE, Grid, Log, Sheet
from schedule_p.readers.files.pdfs import BadPdf, read_pdf
from schedule_p.readers.files.words import Line, PrintedPage
from schedule_p.readers.statements.pages.page_headings import Page, is_none_stamp, name_of, page_of
from schedule_p.readers.statements.pdf.page_layout import Misaligned, PageLayout, Row, cells_of
from schedule_p.readers.statements.pdf.pdf_filers import RUNNING_HEAD, PdfFiler, PdfFilers

_PART = re.compile(r"(?i)sch(?:edule|\.) ?p[\W_]{0,6}p(?:ar)?t\.? ?([1-7])")
_UNREADABLE = re.compile(r"[\x00-\x08\x0e-\x1f\ue000-\uf8ff\ufffd]")
_AMOUNT = re.compile(r"\d,\d{3}\b|XXX")
# A page with less text than this holds no table. At most it has a running head, a title and a page number.
_LEAST_CHARACTERS = 300
_LEAST_AMOUNTS = 20
_SCAN = "a scan with no text; get the PDF that the filing program wrote, or copy the figures into a workbook"


def read_pdf_statement(sheet: Sheet, log: Log) -> Grid | None:
    """None for a document that is no statement. One that may be a statement, and cannot be read, is an error."""
    grid = Grid(log.file, sheet.label, pl.DataFrame(), is_paged=True)
    reader = _Reader(grid, log)
    try:
        with closing(read_pdf(sheet.pdf or b"")) as pages:
            for page in pages:
                reader.read(page)
    except BadPdf as error:
        raise InputError(grid.problem(str(error))) from None
    rows = reader.rows()
    return replace(grid, cells=cells_of(rows)) if rows else None


class _Reader:
    def __init__(self, grid: Grid, log: Log) -> None:
        self._grid, self._log = grid, log
        self._filers = PdfFilers()
        self._layout = PageLayout(is_text=False)
        self._pages: list[tuple[int, PdfFiler, list[Row]]] = []
        self._with_amounts: list[int] = []
        self._scanned: list[int] = []
        self._garbled: list[int] = []
        self._count = 0

    def read(self, page: PrintedPage) -> None:
        self._count = page.number
        text = page.text
        if len(text) < _LEAST_CHARACTERS and "NONE" not in text and (not text.strip() or page.is_mostly_picture()):
            if page.is_mostly_picture() or not self._pages:
                self._scanned.append(page.number)
        elif len(_UNREADABLE.findall(text[:1000])) > 0.05 * len(text[:1000]):
            self._garbled.append(page.number)
        lines = page.lines() if self._may_be_schedule_p(page) else []
        rows = self._rows_of(page, lines) if lines else []
        filer = self._filers.of_page(page, "\n".join(line.text for line in lines) if rows else None)
        if rows:
            self._pages.append((page.number, filer, rows))

    def rows(self) -> list[Row]:
        if not self._with_amounts:
            self._refuse_if_a_statement()
            return []
        first, last = self._with_amounts[0] - 1, self._with_amounts[-1]
        for numbers, cause in ((self._scanned, _SCAN), (self._garbled, "in a font whose text cannot be read")):
            for number in (number for number in numbers if first < number < last):
                self._report(f"lies among the Schedule P pages, but is {cause}", number)
        rows: list[Row] = []
        for number, filer, page_rows in self._pages:
            if filer.other_codes:
                codes = ", ".join(sorted({str(filer.code), *filer.other_codes}))
                raise InputError(
                    self._grid.problem(f"gives several company codes for one statement ({codes}); split it")
                )
            start = number * ROWS_PER_PAGE
            rows += [(start, [filer.heading()]), *((start + line, cells) for line, cells in page_rows)]
        return rows

    def _may_be_schedule_p(self, page: PrintedPage) -> bool:
        """Judged by the text alone, since placing the words of every page would take most of the time."""
        text = page.text
        parts = _PART.findall(text) if any(sign in text for sign in ("E P", "e P", ". P", "E\xa0P")) else []
        has_rows = "Prior" in text or "PRIOR" in text or "XXX" in text
        if parts:
            return min(parts) < "6" and (has_rows or "NONE" in text.replace(" ", "") or len(set(parts)) == 1)
        # A part that runs over the page need not repeat its title.
        follows = self._with_amounts[-1:] == [page.number - 1]
        return follows and has_rows and not re.search(r"(?i)\b(schedule|exhibit|interrogatories)\b", text)

    def _rows_of(self, page: PrintedPage, lines: list[Line]) -> list[Row]:
        titles = [found for line in lines if (found := _title(line))]
        if titles:
            self._layout = PageLayout(is_text=False)
            if not any(title.part for title in titles):
                return []
        elif self._with_amounts[-1:] != [page.number - 1]:
            return []
        body = [line for line in lines if not _is_margin(line)]
        if titles:
            body = [line for line in body if line.number >= (titles[0].row or 0)]
        try:
            rows = list(self._layout.rows(body))
        except Misaligned as error:
            self._with_amounts.append(page.number)
            self._report(f"the page cannot be aligned: {error.args[0]}", page.number, error.args[1])
            return []
        if tables := [index for index, (_, cells) in enumerate(rows) if len(cells) > 1]:
            self._with_amounts.append(page.number)
            # Under the last table stand only notes and the page number, or the titles of parts that are NONE.
            rest = rows[tables[-1] + 1 :]
            return rows if any(is_none_stamp(cells[0] or "") for _, cells in rest) else rows[: tables[-1] + 1]
        if titles and titles[0].part and any(is_none_stamp(line.text) for line in lines):
            return rows
        if titles and titles[0].part and len(_AMOUNT.findall(page.text)) >= _LEAST_AMOUNTS and "Prior" in page.text:
            self._report("the page cannot be aligned: its rows could not be told apart", page.number)
        return []

    def _refuse_if_a_statement(self) -> None:
        self._log.raise_problems()
        if 2 * len(self._scanned) > self._count or self._count == 0:
            cause = f"is {_SCAN}"
        elif 2 * len(self._garbled) > self._count:
            cause = "is set in a font whose text cannot be read; get the PDF that the filing program wrote"
        elif 2 * self._filers.pages_with_a_head > self._count:
            scanned = ", and some pages are scans with no text" if self._scanned[1:] else ""
            cause = f"is an annual statement with no Schedule P figures{scanned}; move it out of the input"
        else:
            return
        raise InputError(self._grid.problem(cause))

    def _report(self, cause: str, page: int, line: int = 0) -> None:
        self._log.report([self._grid.problem(cause, page * ROWS_PER_PAGE + line)])


def _title(line: Line) -> Page | None:
    """The index and the notes mention the parts too, but not at the start of a line."""
    return page_of(line.text, line.number) if line.words[0].text.lower().startswith("sch") else None


def _is_margin(line: Line) -> bool:
    """The running head, which the page's filer stands for."""
    return line.words[0].text[0].isalpha() and bool(RUNNING_HEAD.search(line.text) or name_of(line.text))
