"""Find the Schedule P pages of a PDF, and turn them into one grid for the reader of printed pages."""

import re
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from schedule_p.errors import InputError
from schedule_p.readers.files.grid import ROWS_PER_PAGE, Grid, Log, Sheet, sheet_label
from schedule_p.readers.files.pdfs import BadPdf, read_pdf
from schedule_p.readers.files.words import Line, PrintedPage
from schedule_p.readers.labels.labels import words
from schedule_p.readers.statements.pages.page_headings import Page, code_in_name, is_none_stamp, name_of, page_of
from schedule_p.readers.statements.pdf.five_year_page import Figure, figures_on, may_be_five_year_page, why_misread
from schedule_p.readers.statements.pdf.page_layout import Misaligned, PageLayout, Row, cells_of
from schedule_p.readers.statements.pdf.pdf_filers import RUNNING_HEAD, PdfFiler, PdfFilers
from schedule_p.readers.statements.pdf.unreadable_pages import Kind, beside_schedule_p, in_words
from schedule_p.readers.statements.pieces import Piece, Pieces

_PART = re.compile(r"(?i)sch(?:edule|\.) ?p[\W_]{0,6}p(?:ar)?t\.? ?([1-7])")
_UNREADABLE = re.compile(r"[\x00-\x08\x0e-\x1f\ue000-\uf8ff\ufffd]")
_AMOUNT = re.compile(r"\d,\d{3}\b|XXX")
# A page with less text than this holds no table. At most it has a running head, a title and a page number.
_LEAST_CHARACTERS = 300
_LEAST_AMOUNTS = 20
_OPENING, _TITLE_LINES = re.compile(r"\bpart 1 summary\b"), 6
_SCAN, _GARBLED = "a scan with no text", "set in a font whose text cannot be read"
_REMEDY = "get the PDF that the filing program wrote, or copy the figures into a workbook"


class PdfStatement(NamedTuple):
    """`figures` are those of the five-year page. A PDF that is one piece of a statement may have either alone."""

    pages: Grid | None
    figures: pl.DataFrame | None


def read_pdf_statement(sheet: Sheet, pieces: Pieces, log: Log) -> PdfStatement:
    """Nothing for a document that is no statement. One that may be a statement, and cannot be read, is an error."""
    grid = Grid(log.file, sheet.label, pl.DataFrame(), is_paged=True)
    reader = _Reader(grid, log)
    try:
        with closing(read_pdf(sheet.pdf or b"")) as pages:
            for page in pages:
                reader.read(page)
    except BadPdf as error:
        raise InputError(grid.problem(str(error))) from None
    is_piece = reader.join(pieces)
    rows = reader.rows(is_piece)
    figures = reader.figures(code_in_name(sheet.file_name)) if rows or is_piece else None
    return PdfStatement(replace(grid, cells=cells_of(rows)) if rows else None, figures)


class _Reader:
    def __init__(self, grid: Grid, log: Log) -> None:
        self._grid, self._log = grid, log
        self._filers = PdfFilers()
        self._layout = PageLayout(is_text=False)
        self._pages: list[tuple[int, PdfFiler, list[Row]]] = []
        self._with_amounts: list[int] = []
        self._scanned: list[int] = []
        self._garbled: list[int] = []
        self._kinds: list[tuple[int, Kind]] = []
        self._statements: dict[PdfFiler, list[Figure]] = {}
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
        figures = self._statements.setdefault(filer, [])
        if not rows and may_be_five_year_page(text):
            figures += figures_on(page.number, page.lines())
        if page.number in self._scanned[-1:] + self._garbled[-1:]:
            # A page with neither text nor picture is blank, and the first page of a PDF is often a pictured cover.
            if page.number > 1 and (text.strip() or page.is_mostly_picture()):
                self._kinds.append((page.number, Kind.UNREADABLE))
        elif rows:
            opens = _OPENING.search(" ".join(words(line.text) for line in lines[:_TITLE_LINES]))
            self._kinds.append((page.number, Kind.OPENING if opens else Kind.SCHEDULE_P))
        elif len(text) >= _LEAST_CHARACTERS or "NONE" in text:
            self._kinds.append((page.number, Kind.OTHER))

    def join(self, pieces: Pieces) -> bool:
        """Take missing codes from the other pieces of each statement. Say whether one of those has Schedule P."""
        with_schedule_p = {filer for number, filer, _ in self._pages if number in self._with_amounts}
        opening = {filer for number, filer, _ in self._pages if (number, Kind.OPENING) in self._kinds}
        is_piece = False
        for filer in self._statements:
            if filer.name and filer.year:
                name = words(filer.name)
                pieces.seen.append(Piece(name, filer.year, filer.code, filer in with_schedule_p, filer in opening))
                others = pieces.of_statement(name, filer.year)
                if not filer.code and len(codes := {piece.code for piece in others} - {None}) == 1:
                    filer.code = codes.pop()
                    self._log.note(self._grid.sheet, f"company {filer.code} is named by another PDF of its statement")
                is_piece |= any(piece.has_schedule_p for piece in others)
        return is_piece

    def figures(self, code_in_file_name: str | None) -> pl.DataFrame | None:
        """A five-year page that cannot be trusted is left out, since Schedule P does not need it."""
        rows = []
        for filer, figures in self._statements.items():
            if not figures or not (code := filer.code or code_in_file_name):
                continue
            if cause := why_misread(figures):
                place = sheet_label(self._grid.sheet, f"page {figures[0].page}")
                self._log.note(place, f"the five-year page was passed over, as {cause}")
                continue
            year = max(figure.year for figure in figures)
            rows += [
                (code.lstrip("0"), year, *figure[:3], sheet_label(self._grid.sheet, f"page {figure.page}"), figure.row)
                for figure in figures
            ]
        columns = ["company_code", "statement_year", "item", "year", "amount", "source_sheet", "source_row"]
        return pl.DataFrame(rows, columns, orient="row") if rows else None

    def rows(self, is_piece: bool) -> list[Row]:
        unreadable = beside_schedule_p(self._kinds)
        if not self._with_amounts and not (is_piece and unreadable):
            if not is_piece or self._is_mostly_unreadable():
                self._refuse_if_a_statement()
            return []
        for numbers, cause in ((self._scanned, _SCAN), (self._garbled, _GARBLED)):
            if lost := [number for number in unreadable if number in numbers]:
                more = f", as {'are pages' if lost[2:] else 'is page'} {in_words(lost[1:])}" if lost[1:] else ""
                self._report(f"lies among the Schedule P pages, but is {cause}{more}; {_REMEDY}", lost[0])
        if self._scanned[:1] == [1] and self._kinds[:1] == [(2, Kind.SCHEDULE_P)]:
            self._log.note(self._grid.sheet, "page 1 has no text, and was taken for a cover")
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

    def _is_mostly_unreadable(self) -> bool:
        return 2 * max(len(self._scanned), len(self._garbled)) > self._count

    def _refuse_if_a_statement(self) -> None:
        self._log.raise_problems()
        if 2 * len(self._scanned) > self._count or self._count == 0:
            cause = f"is {_SCAN}; {_REMEDY}"
        elif 2 * len(self._garbled) > self._count:
            cause = f"is {_GARBLED}; get the PDF that the filing program wrote"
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
