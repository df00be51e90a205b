"""Read one source file into Parquet: recognise the layout of each of its sheets and hand it to that reader."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.cells import LOOKS_LIKE_NUMBER
from schedule_p.readers.files.containers import read_sheets, reporting
from schedule_p.readers.files.grid import Grid, Log, Sheet
from schedule_p.readers.files.grids import whole
from schedule_p.readers.files.sources import Source
from schedule_p.readers.statements.filings import FilingsWriter
from schedule_p.readers.statements.pages.blanks import NoneParts
from schedule_p.readers.statements.pages.page_headings import Filer, company_of, name_of
from schedule_p.readers.statements.pages.printed_pages import is_printed, read_pages
from schedule_p.readers.statements.pages.spaced_text import read_spaced_text
from schedule_p.readers.statements.pieces import Pieces, UnreadFile
from schedule_p.readers.statements.reading import Reading
from schedule_p.readers.statements.statement_rows import Rows, statement_rows
from schedule_p.readers.statements.tables.cas import read_cas
from schedule_p.readers.statements.tables.companies import read_companies
from schedule_p.readers.statements.tables.headers import find_header
from schedule_p.readers.statements.tables.part_tables import read_part_table
from schedule_p.readers.statements.tables.table import Table
from schedule_p.readers.statements.units import as_shown
from schedule_p.settings import Settings
from schedule_p.settings.columns import folded

_TABLE_READERS: dict[str, Callable[[Table], Iterator[Rows]]] = {
    "cas": read_cas,
    "part_table": read_part_table,
    "companies": read_companies,
}
_UNKNOWN = (
    "is in no known layout: it has no header row such as company_code, statement_year, line, part, accident_year, and "
    'no title such as "Schedule P - Part 2D"; map its headers under [columns.headers]'
)
_PROSE = "text"


def read_source(source: Source, settings: Settings, folder: Path, pieces: Pieces | None = None) -> Reading:
    """Write the file's rows into `folder`, or raise UnreadFile with every problem found."""
    pieces = pieces or Pieces()
    try:
        return replace(_read(source, settings, folder, pieces), pieces=pieces.seen)
    except InputError as error:
        raise UnreadFile(error.problems, pieces.seen) from None


def _read(source: Source, settings: Settings, folder: Path, pieces: Pieces) -> Reading:
    log = Log(source.name)
    layouts: dict[str, int] = {}
    filers: dict[str | None, Filer] = {}
    none_parts = NoneParts()
    for part_1 in (other / "part_1.parquet" for other in pieces.folders):
        if part_1.exists():
            none_parts.see_part_1(pl.read_parquet(part_1, glob=False))
    with FilingsWriter(folder) as writer:
        for sheet in read_sheets(source.path, log):
            with reporting(log, sheet.label):
                filer = filers.setdefault(sheet.member, Filer())
                layout, tables = _recognise(sheet, filer, none_parts, pieces, settings, log)
                for name, rows in tables:
                    if not log.problems:
                        writer.add(name, rows, sheet)
                    layouts[layout] = layouts.get(layout, 0) + _rows_read(layout, name, rows)
                if layout == _PROSE and not sheet.member:
                    return Reading(_PROSE, 0, [], log.notes)
        log.raise_problems()
        if (zeros := none_parts.zero_rows()) is not None:
            for name, rows in statement_rows(zeros, {}, Grid(log.file, None, zeros), log):
                writer.add(name, rows, sheet)
    if not any(layouts.values()):
        reasons = f" ({'; '.join(log.notes[:3])})" if log.notes else ""
        raise InputError(Problem(source.name, f"holds no filings or companies{reasons}"))
    names = sorted(layout for layout, count in layouts.items() if count)
    given = set() if "cas" in names else writer.part_1_columns
    absent = [number for number in (3, 28) if given and f"col_{number}" not in given]
    return Reading("+".join(names), sum(layouts.values()), sorted(writer.statement_years), log.notes, absent)


def _rows_read(layout: str, table: str, rows: pl.DataFrame) -> int:
    """Rows as the file has them: a CAS row goes into four parts, and a name beside amounts is no row of its own."""
    counted = {"cas": ("part_1",), "companies": ("companies",), "five_year_page": ("figures",)}
    return rows.height if table in counted.get(layout, ("part_1", "part_rows")) else 0


def _recognise(
    sheet: Sheet, filer: Filer, none_parts: NoneParts, pieces: Pieces, settings: Settings, log: Log
) -> tuple[str, Iterator[Rows]]:
    columns = settings.columns
    if sheet.worksheet and folded(sheet.worksheet) in map(folded, columns.skip_sheets):
        log.note(sheet.label, "passed over, as [columns] skip_sheets asks")
        return "", iter(())
    if sheet.is_hidden and folded(sheet.worksheet or "") not in map(folded, columns.hidden_sheets):
        log.note(sheet.label, "passed over, as it is hidden; to read it, list it in [columns] hidden_sheets")
        return "", iter(())
    sheet = replace(sheet, pieces=(as_shown(piece, log) for piece in sheet.pieces))
    if sheet.pdf is not None:
        # The PDF library loads only when there is a PDF to read.
        from schedule_p.readers.statements.pdf.pdf_statements import read_pdf_statement

        pages, figures = read_pdf_statement(sheet, pieces, log)
        five_years = [] if figures is None else [("figures", figures)]
        if pages:
            return "printed_page", chain(read_pages(sheet, pages, filer, none_parts, columns.lines, log), five_years)
        if five_years:
            return "five_year_page", iter(five_years)
        log.note(sheet.label, "a PDF with no Schedule P pages")
        return _PROSE, iter(())
    if pages := read_spaced_text(sheet, log):
        return "printed_page", read_pages(sheet, pages, filer, none_parts, columns.lines, log)
    first = next(sheet.pieces, None)
    if first is None:
        if sheet.worksheet:
            return "", iter(())
        raise InputError(Problem(log.file, "the file is empty", sheet.label))
    header = find_header(first, columns)
    if not (header and header.is_certain) and is_printed(sheet, first):
        grid = whole(chain([first], sheet.pieces))
        if _has_amounts(grid) or _has_accident_years(grid):
            return "printed_page", read_pages(sheet, grid, filer, none_parts, columns.lines, log)
        first = grid
    if header and not (sheet.worksheet and first.cells["row"][-1] == header.row and not header.is_certain):
        return header.layout, _TABLE_READERS[header.layout](Table(sheet, first, header, settings, log))
    return _pass_over(sheet, first, filer, log), iter(())


def _pass_over(sheet: Sheet, grid: Grid, filer: Filer, log: Log) -> str:
    """Only a cover sheet or a note is passed over. Whatever may be data stops the run."""
    lines = grid.cells.select(pl.concat_str(grid.columns, separator=" ", ignore_nulls=True)).to_series()
    digits, characters = lines.str.count_matches(r"\d").sum(), lines.str.len_chars().sum()
    is_words = not _has_amounts(grid) and (digits < 0.2 * float(characters) or digits < 50)
    if sheet.worksheet and is_words:
        if len(named := {company for line in lines.head(50) if (company := company_of(line))}) == 1:
            filer.see_code(*named.pop())
        elif len(names := set(filter(None, map(name_of, lines.head(50))))) == 1:
            filer.see_name(names.pop())
        log.note(sheet.label, "passed over, as it holds no table of filings or companies")
        return ""
    if sheet.file_name.lower().endswith(".txt") and is_words:
        log.note(sheet.label, "passed over, as it is text with no table in it")
        return _PROSE
    hint = ", or list the sheet in [columns] skip_sheets" if sheet.worksheet else ", or move it out of the input"
    raise InputError(grid.problem(_UNKNOWN + hint, grid.cells["row"][0]))


def _has_amounts(grid: Grid) -> bool:
    numbers = pl.sum_horizontal(pl.col(grid.columns).cast(pl.String).str.contains(LOOKS_LIKE_NUMBER))
    return bool(grid.cells.select((numbers >= 3).any()).item())


def _has_accident_years(grid: Grid) -> bool:
    is_year = pl.col(grid.columns).str.contains(r"(?i)^(\d{1,2}\W+)?((19|20)\d\d(\.0)?|prior)[. ]*$")
    return bool(grid.cells.select(pl.any_horizontal(is_year).sum() > 1).item())
