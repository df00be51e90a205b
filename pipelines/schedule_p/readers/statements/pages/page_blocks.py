"""Follow the headings down a sheet of printed pages, and say what each block of rows is."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from schedule_p.errors import InputError
from schedule_p.readers.files.grid import Grid, Log
from schedule_p.readers.labels.labels import wrong_units
from schedule_p.readers.statements.pages.page_headings import (
    BadHeading,
    Columns,
    Filer,
    Page,
    company_of,
    group_of,
    is_combined,
    is_none_stamp,
    name_of,
    page_of,
    section_of,
    stated_year,
)

# The number of a heading row, and its cells by position.
HeadingRow = tuple[int, dict[int, str]]


@dataclass
class Block:
    """Rows under one set of column numbers. `page` tells apart the pages of a sheet, whose blocks share their rows."""

    page: int
    company_code: str
    part: str
    line: str
    columns: dict[int, int]
    statement_year: int | None
    stated_year: int | None
    first_row: int
    runs: list[int] = field(default_factory=list)
    is_none: bool = False


class Headings:
    def __init__(self, grid: Grid, page: Page | None, filer: Filer, lines: dict[str, str], log: Log) -> None:
        self._grid, self._page, self._filer, self._lines, self._log = grid, page, filer, lines, log
        self.companies = [replace(filer)] if filer.row is None else []
        self._stated_year: int | None = None
        self._columns = Columns()
        self._is_new_page = True
        self._just_named: str | None = None
        self._last: Block | None = None
        self._awaits_name = False
        # The company, part and line of each title that has NONE under it, and no rows.
        self.omitted: list[tuple[str, str, str]] = []

    def blocks(self, headings: dict[int, list[HeadingRow]], first_rows: dict[int, int]) -> Iterator[Block]:
        """A run is some heading rows and the rows of amounts that follow them."""
        block = None
        for run in sorted({*headings, *first_rows}):
            self._columns = Columns()
            for row, cells in headings.get(run, []):
                self._read(row, cells)
            if run not in first_rows:
                self._check_unused(at_end=True)
                continue
            if self._columns or self._is_new_page:
                if block := self._block(first_rows[run]):
                    yield block
                self._is_new_page, self._stated_year, self._just_named = False, None, None
            if block:
                block.runs.append(run)

    def _read(self, row: int, cells: dict[int, str]) -> None:
        text = " ".join(cells.values())
        if is_none_stamp(text):
            if self._page:
                self._page.is_none = True
            if self._last and not self._is_new_page:
                self._last.is_none = True
            return
        page, company, year = page_of(text, row, self._page), company_of(text), stated_year(text)
        filer = self._filer
        name = name_of(text) or (text if self._awaits_name and len(cells) == 1 and not page else None)
        self._awaits_name = bool(year and not self._just_named and text.lower().endswith(" of the"))
        if company and self._page and self._page.is_none:
            self._check_unused()
        if company:
            filer.see_code(*company, self._just_named or (filer.last_named if company[0] == filer.code else None))
            filer.row, filer.year, self._is_new_page = row, None, True
        elif len(cells) <= 3 and name:
            filer.see_name(name)
            self._just_named, self._is_new_page = name, self._is_new_page or filer.lacks_code
        if not filer.lacks_code and (company or year or name):
            filer.group_code = group_of(text) or filer.group_code
            filer.is_combined |= is_combined(text)
            self.companies.append(replace(filer, row=row if company or filer.row else None))
        current = page or self._page
        if (current is None or current.part) and (cause := wrong_units(text)):
            self._log.report([self._grid.problem(cause, row)])
        self._stated_year = year or self._stated_year
        if page:
            self._check_unused()
            self._page, self._columns, self._is_new_page = page, Columns(), True
        elif self._page and self._page.part and not company and not (year and len(cells) <= 3):
            if len(cells) <= 2 and (section := section_of(text)):
                if self._page.is_none:
                    self._check_unused()
                self._page.section, self._page.is_none, self._is_new_page = section, False, True
            if self._is_new_page and len(cells) == 1:
                self._page.subtitles.append(text)
            try:
                self._columns.add(row, cells)
            except BadHeading as error:
                self._log.report([self._grid.problem(str(error), row)])

    def _check_unused(self, at_end: bool = False) -> None:
        """Numbers that head no rows are either a row whose label is damaged, or a page that was cut short."""
        page = self._page
        if not page or not page.part:
            return
        if page.is_none:
            if self._is_new_page and self._filer.code:
                with suppress(BadHeading):
                    self.omitted.append((self._filer.code, *page.part_and_line(self._lines)))
            return
        if self._columns and (at_end or not self._is_new_page):
            cause = "these numbers are neither a row of the page nor the heading of one; the file may be cut short"
            self._log.report([self._grid.problem(cause, self._columns.row)])
        elif self._is_new_page and page.row and (not self._last or self._last.first_row < page.row):
            if at_end and self._grid.open_ended:
                self._log.report([self._grid.problem("the page has no rows; the file seems cut short", page.row)])
            self._log.note(self._grid.sheet, f"the page at {self._grid.place(page.row)} has no rows")

    def _block(self, first_row: int) -> Block | None:
        page, code = self._page, self._filer.code
        row = page.row if page and page.row else first_row
        try:
            if page is None:
                raise BadHeading('these rows have no title above them, such as "Schedule P - Part 2D"')
            if not page.is_read(self._lines):
                self._log.note(self._grid.sheet, f"passed over, as no result uses it: {page.title[:60]!r}")
                return None
            part, line = page.part_and_line(self._lines)
            if code is None and self._grid.is_paged:
                raise InputError(self._grid.problem("gives no company code; put the five-digit NAIC code in its name"))
            if code is None:
                raise BadHeading(
                    'nothing says whose page this is; put a heading such as "Acme Insurance (NAIC #12345)" above it, '
                    "or the five-digit company code in the file's name"
                )
            if self._filer.lacks_code:
                raise BadHeading(
                    f"a heading names {self._filer.last_named!r}, but the last company code, {code}, is another's; "
                    'give its code, as in "(NAIC #12345)"'
                )
            row = self._columns.row or first_row
            last = self._last
            # Parts 2 to 5 put several lines on a page, under one header.
            if not self._columns and last and part != "1" and last.part[0] == part[0]:
                columns, statement_year = last.columns, last.statement_year
            else:
                columns, statement_year = self._columns.of_blank(part)
        except BadHeading as error:
            self._log.report([self._grid.problem(str(error), row)])
            return None
        # Part 1's later blocks continue its page, whether or not the title is printed again.
        last, number = self._last, first_row
        if last and (last.company_code, last.part, last.line) == (code, part, line):
            number = last.page if min(columns.values()) > max(last.columns.values()) else number
        self._last = Block(number, code, part, line, columns, statement_year, self._stated_year, first_row)
        self._last.is_none = page.is_none
        return self._last
