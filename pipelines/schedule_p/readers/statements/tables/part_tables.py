"""Part tables: one row for each company, statement, line, part and accident year, with the blank's numbered columns."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from schedule_p.readers.files.cells import parse_numbers
from schedule_p.readers.files.grid import Grid
from schedule_p.readers.labels.labels import PRIOR, parse_accident_year, parse_line, parse_part, parse_year
from schedule_p.readers.statements.pages.blanks import expects_figure
from schedule_p.readers.statements.statement_rows import PERCENT_COLUMNS, YEAR_ENDS, Rows, statement_rows
from schedule_p.readers.statements.tables.companies import named_companies
from schedule_p.readers.statements.tables.headers import amount_column
from schedule_p.readers.statements.tables.table import Table
from schedule_p.settings.columns import FIELDS, IGNORE, LAST_COLUMN, YearRange, folded

_PAGE = ["company_code", "statement_year", "line", "part"]
# Enough rows to see how the pages before the last one end.
_TAIL_ROWS = 60
# The check triangles_have_no_blanks looks for the name of the setting.
_BLANKS = 'They were read as missing; if they stand for zero, as in a statement, set [columns] blank = "zero"'


@dataclass(frozen=True)
class _Mapping:
    """`amounts` gives, for each part that the settings name or else None, the grid column of each blank column."""

    amounts: dict[str | None, dict[int, str]]
    lines: dict[str, str]


def read_part_table(table: Table) -> Iterator[Rows]:
    header = table.header
    table.require({field: field for field in FIELDS if field != "part"})
    ranges = [YearRange(), *table.settings.years]
    known = {
        column
        for years in ranges
        for column, name in header.names.items()
        if folded(name) in years.headers or amount_column(name, table.settings.headers)
    }
    table.note_unused({*known, *(header.fields.get(field, "") for field in (*FIELDS, "company_name"))})
    if not table.settings.years:
        _mapping(table, ranges[0])
    tail = None
    for piece in table.pieces(lambda grid: _ends_with_its_part(table, grid)):
        keys = pl.DataFrame(
            [
                table.codes(piece, "company_code"),
                table.labels(piece, "statement_year", parse_year, pl.Int32),
                table.labels(piece, "accident_year", parse_accident_year, pl.Int32),
                piece.cells["row"].rename("source_row"),
            ]
        )
        if "company_name" in header.fields:
            yield named_companies(keys.with_columns(table.names(piece)))
        for years, grid, rows in _by_range(table, piece, keys):
            for part_grid, part_rows, amounts in _by_part(table, grid, rows, _mapping(table, years)):
                tail = part_rows.tail(_TAIL_ROWS)
                yield from _with_amounts(table, part_grid, part_rows, amounts)
    if tail is not None and tail.height:
        table.check_end(_stops_early(tail), tail["source_row"][-1])


def _mapping(table: Table, years: YearRange) -> _Mapping:
    names, headers = table.header.names, table.settings.headers | years.headers
    amounts: dict[str | None, dict[int, str]] = {}
    for column, name in names.items():
        if place := amount_column(name, headers):
            part, number = place
            if not 1 <= number <= LAST_COLUMN["1"]:
                raise table.refuse(f"the header {name!r} is not a column of the blank, which numbers them 1 to 36")
            if (other := amounts.setdefault(part, {}).setdefault(number, column)) != column:
                raise table.refuse(f"two columns give column {number} of the blank: {names[other]!r} and {name!r}")
    if not amounts:
        raise table.refuse("no header is a column number of the blank, such as 3 or 28; see [columns.headers]")
    if None in amounts:
        table.require({"part": "part"})
    return _Mapping(amounts, table.settings.lines | years.lines)


def _by_range(table: Table, grid: Grid, keys: pl.DataFrame) -> Iterator[tuple[YearRange, Grid, pl.DataFrame]]:
    for years in table.settings.years:
        inside = keys["statement_year"].is_between(years.first, years.last).fill_null(False)
        if inside.any():
            yield years, grid.where(inside), keys.filter(inside)
            grid, keys = grid.where(~inside), keys.filter(~inside)
    if keys.height:
        yield YearRange(), grid, keys


def _by_part(
    table: Table, grid: Grid, keys: pl.DataFrame, mapping: _Mapping
) -> Iterator[tuple[Grid, pl.DataFrame, dict[int, str]]]:
    """Add line and part to the keys, and give each set of rows the columns that hold its amounts."""
    lines = table.labels(grid, "line", lambda label: mapping.lines.get(folded(label)) or parse_line(label), pl.String)
    keys = keys.with_columns(lines)
    if IGNORE in mapping.lines.values() and (ignored := (lines == IGNORE).fill_null(False)).any():
        table.note("the rows of the lines that [columns.lines] ignores were passed over")
        grid, keys = grid.where(~ignored), keys.filter(~ignored)
    if "part" not in table.header.fields:
        for part, amounts in mapping.amounts.items():
            yield grid, keys.with_columns(part=pl.lit(part)), amounts
        return
    keys = keys.with_columns(table.labels(grid, "part", parse_part, pl.String))
    parts = sorted(keys["part"].unique().drop_nulls())
    if list(mapping.amounts) == [None] and set(parts) <= LAST_COLUMN.keys():
        yield grid, keys, mapping.amounts[None]
        return
    for part in parts:
        amounts = mapping.amounts.get(None, {}) | mapping.amounts.get(part, {})
        if part in LAST_COLUMN and amounts:
            inside = keys["part"].eq_missing(part)
            yield grid.where(inside), keys.filter(inside), amounts
        else:
            table.note(f"the rows of Part {part} were passed over: none of its columns is used")


def _with_amounts(table: Table, grid: Grid, keys: pl.DataFrame, amounts: dict[int, str]) -> Iterator[Rows]:
    names = table.header.names
    percent = [column for number, column in amounts.items() if number in PERCENT_COLUMNS]
    numbers, problems = parse_numbers(grid, {column: names[column] for column in amounts.values()}, percent)
    table.log.report(problems)
    numbers.columns = [f"col_{number}" for number in amounts]
    headers = {f"col_{number}": names[column] for number, column in amounts.items()}
    headers["accident_year"] = table.header.name("accident_year")
    for name, rows in statement_rows(
        _with_blanks(table, grid, keys.hstack(numbers), amounts), headers, grid, table.log
    ):
        absent = [str(number) for number in range(1, YEAR_ENDS + 1) if number not in amounts]
        if name == "part_rows" and absent:
            table.note(f"has no column {', '.join(absent)}, so the triangles lack those year-ends")
        yield name, rows


def _with_blanks(table: Table, grid: Grid, rows: pl.DataFrame, amounts: dict[int, str]) -> pl.DataFrame:
    """Blanks become zeros if the settings say so. If not, any inside a triangle get a note, which raises a warning."""
    blanks = {
        number: grid.cells[column].is_null()
        for number, column in amounts.items()
        if grid.cells[column].has_nulls() and not grid.nulls_are_crossed_out
    }
    year = pl.col("accident_year")
    if table.settings.blank == "zero":
        first_year = year.filter(year > 0).min().over(_PAGE)
        return rows.with_columns(
            pl.when(pl.lit(blank) & expects_figure(pl.lit(number), first_year))
            .then(0.0)
            .otherwise(f"col_{number}")
            .alias(f"col_{number}")
            for number, blank in blanks.items()
        )
    inside = [
        pl.lit(blank) & expects_figure(pl.lit(number), year) for number, blank in blanks.items() if number <= YEAR_ENDS
    ]
    if inside and not table.has_blanks:
        found = rows.filter(pl.any_horizontal(inside), pl.col("part") != "1", year > 0)
        if found.height:
            table.has_blanks = True
            table.note(f"cells inside its triangles are blank, the first in row {found['source_row'][0]}. {_BLANKS}")
    return rows


def _ends_with_its_part(table: Table, grid: Grid) -> pl.Expr:
    """Beside Part 1's 36 columns, a row of a later part may stop after its own last column."""
    if "part" not in table.header.fields:
        return pl.lit(False)
    ends = [
        grid.columns.index(column) + 1
        for column, name in table.header.names.items()
        if amount_column(name, table.settings.headers) in ((None, 10), (None, 12))
    ]
    later_part = pl.col(table.header.fields["part"]).str.contains("^[2-5]")
    is_cut = pl.lit(grid.open_ended) & (pl.col("row") == pl.max("row")) & (pl.col("width") != pl.col("width").shift())
    return later_part & pl.col("width").is_in(ends) & ~is_cut & pl.lit((table.header.width or 0) > LAST_COLUMN["1"])


def _stops_early(tail: pl.DataFrame) -> bool:
    """Whether each page runs up to its statement year, in order, except the last."""
    pages: dict[tuple[object, ...], int | None] = {}
    changes = tail.filter(pl.struct(_PAGE).ne_missing(pl.struct(_PAGE).shift(-1)))
    for *page, year in changes.select(*_PAGE, "accident_year").iter_rows():
        pages[tuple(page)] = year
    early = [year is not None and (year == PRIOR or 0 < year != page[1]) for page, year in pages.items()]
    return len(pages) == changes.height > 2 and early[-1] and not any(early[:-1])
