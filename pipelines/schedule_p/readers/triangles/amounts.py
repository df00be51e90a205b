"""Read one table of the user's triangles into rows of one amount each."""

import re
from collections.abc import Callable
from pathlib import PurePath

import polars as pl

from schedule_p.errors import InputError
from schedule_p.readers.files.cells import parse_numbers
from schedule_p.readers.files.grid import Grid, Log, quoted
from schedule_p.readers.statements.headers import is_index
from schedule_p.readers.statements.labels import PRIOR, BadLabel
from schedule_p.readers.triangles import labels
from schedule_p.readers.triangles.blocks import Block, year_of

SCHEMA = pl.Schema(
    {"segment": pl.String, "line": pl.String, "label": pl.String, "measure": pl.String, "incremental": pl.Boolean}
    | {"accident_year": pl.Int64, "age": pl.Int64, "amount": pl.Float64}
    | {"sheet": pl.String, "row": pl.Int64, "column": pl.String}
)
_FIGURE = r"^[^\pL]*\d([eE]?[^\pL])*$"
_SUMMARY_ROW = r"(?i)\b(total|sum|average|avg|mean|weighted|wtd|selected|factors?|ldfs?|cdfs?|cumulative|tail|check)\b"


def read_block(block: Block, log: Log) -> pl.DataFrame:
    """The table's amounts. `age` counts from 0, and is null for premium. A table of other figures gives no rows."""
    ages = {
        column: number
        for column, header in block.headers.items()
        if column != block.year_column and (number := labels.age_number(header)) is not None
    }
    wide = bool(ages) and not block.columns("age") + block.columns("year_end")
    headings = [*block.titles, block.grid.sheet or ""]
    named = {
        column: header
        for column, header in block.headers.items()
        if column != block.year_column and labels.key_of(header) is None and labels.measure_of(header)
        if not labels.is_count(header, headings)
    }
    _refuse_twins(block, {column: labels.measure_of(header) for column, header in named.items()})
    _refuse_twins(block, ages)
    # These columns take their measure from the row, or else from the table's title.
    unnamed = list(ages) if wide else block.columns("amount")[:1]
    by_row = block.columns("measure")[:1] if unnamed else []
    title = _title(block) if unnamed and not by_row else None
    if not by_row and (not title or labels.is_count(title, headings)):
        unnamed = []
    if not named and not unnamed:
        log.note(
            block.grid.sheet,
            f"the table at row {block.row} was taken as counts or other figures, and not used; if it holds losses, "
            "head it Paid loss or Reported loss",
        )
        return SCHEMA.to_frame()

    columns = {column: block.headers[column] for column in [*named, *unnamed]}
    grid = _rows_of_years(block, list(columns), wide, log)
    if by_row:
        grid = _rows_of_measures(grid, by_row[0], block.headers[by_row[0]], log)
    age_column = [] if wide else (block.columns("age") + block.columns("year_end"))[:1]
    keys = [block.year_column, *by_row, *age_column, *block.columns("segment"), *block.columns("line")]
    if unnamed and wide:
        _refuse_unread_ages(block, grid, ages, [*keys, *columns])
    _note_unused(block, grid, [*keys, *columns], log)
    _note_other_periods(block, log)
    numbers, problems = parse_numbers(grid, columns)
    log.report(problems)

    rows = numbers.with_columns(
        grid.cells["row"],
        accident_year=_mapped(grid.cells[block.year_column], year_of, pl.Int64),
        segment=_joined(block, grid, "segment", log),
        line=_joined(block, grid, "line", log),
        label=grid.cells[by_row[0]] if by_row else pl.lit(title, pl.String),
        written_age=grid.cells[age_column[0]] if age_column else pl.lit(None, pl.String),
    )
    cells = rows.unpivot(list(columns), index=rows.columns[len(columns) :], variable_name="column", value_name="amount")
    cells = cells.drop_nulls("amount").with_columns(
        label=pl.col("column").replace_strict(named, default=pl.col("label"), return_dtype=pl.String)
    )
    says_incremental = any(map(labels.is_incremental, [*block.titles[:1], block.grid.sheet or ""]))
    cells = cells.with_columns(
        measure=_mapped(cells["label"], labels.measure_of, pl.String),
        incremental=_mapped(cells["label"], labels.is_incremental, pl.Boolean) | says_incremental,
        sheet=pl.lit(grid.sheet, pl.String),
    )
    cells = _with_ages(block, cells, ages if wide else {}, block.headers[age_column[0]] if age_column else None, log)
    return cells.with_columns(pl.col("column").replace(columns)).select(SCHEMA.names()).cast(SCHEMA)


def _title(block: Block) -> str | None:
    """The nearest text that says what a triangle holds. None if it holds other figures."""
    corner = block.headers.get(block.year_column, "")
    for text in [corner, *block.titles, (block.grid.sheet or "").rpartition("/")[2], PurePath(block.grid.file).name]:
        if labels.measure_of(text):
            return text
        if labels.names_other_figures(text):
            return None
    cause = (
        "nothing says what this triangle holds; put Paid, Reported or Paid ALAE above it, or name the sheet so. "
        "Premium goes in a column, with a row for each accident year"
    )
    raise InputError(block.grid.problem(cause, block.row))


def _refuse_twins(block: Block, meanings: dict[str, int] | dict[str, str | None]) -> None:
    first: dict[object, str] = {}
    for column, meaning in meanings.items():
        if (other := first.setdefault(meaning, column)) != column:
            cause = f"{block.headers[other]!r} and {block.headers[column]!r} both give {meaning}; keep one of them"
            raise InputError(block.grid.problem(cause, block.row, column))


def _rows_of_years(block: Block, amounts: list[str], wide: bool, log: Log) -> Grid:
    """The rows that belong to an accident year. Any other row that holds a figure is reported."""
    grid, heading = block.grid, block.headers.get(block.year_column, block.year_column)
    written = grid.cells[block.year_column]
    years = _mapped(written, year_of, pl.Int64)
    figures = pl.any_horizontal(pl.col(amounts).str.contains(_FIGURE)).fill_null(False)
    keys = [column for column in grid.columns if column not in amounts]
    dated = written.str.contains(r"\d{4}").fill_null(False)
    summary = pl.any_horizontal(pl.col(keys).str.contains(_SUMMARY_ROW)).fill_null(False) & ~dated
    stray = years.is_null() & figures
    log.report(grid.problems(stray & ~summary, block.year_column, heading, "{} is not an accident year"))
    if rows := grid.where(stray & summary).cells["row"].to_list():
        log.note(grid.sheet, f"rows of totals or factors were not used: {', '.join(map(str, rows[:10]))}")
    if grid.where((years == PRIOR) & figures).cells.height:
        log.note(grid.sheet, "the Prior row is not an accident year, so its unpaid losses are not in this review")

    if block.width is not None:
        last_named = grid.columns.index(list(block.headers)[-1]) + 1
        beyond = [column for column in grid.columns[last_named:] if len(grid.columns) > block.width]
        spills = pl.any_horizontal(pl.lit(False), *(pl.col(column).is_not_null() for column in beyond))
        # A triangle's rows may stop at the diagonal. In a long table, a short row has lost a cell.
        short = (pl.col("width") < last_named) & (not wide)
        for wrong, cause in (
            (spills, "has more cells than the header; a number that holds the separator needs quotation marks"),
            (short, "has fewer cells than the header; a cell is lost, or the file is cut short"),
        ):
            log.report(grid.problems(wrong & (years > 0), block.year_column, None, cause))
    return grid.where((years > 0).fill_null(False))


def _rows_of_measures(grid: Grid, column: str, heading: str, log: Log) -> Grid:
    written = grid.cells[column]
    known = _mapped(written, labels.measure_of, pl.String).is_not_null()
    other = _mapped(written, labels.names_other_figures, pl.Boolean).fill_null(False)
    cause = "{} is not paid, reported, incurred, case reserves, paid ALAE or premium"
    log.report(grid.problems(~known & ~other & written.is_first_distinct(), column, heading, cause))
    if other.any():
        log.note(grid.sheet, f"rows not used: {', '.join(map(repr, written.filter(other).unique().sort()))}")
    return grid.where(known)


def _refuse_unread_ages(block: Block, grid: Grid, ages: dict[str, int], used: list[str]) -> None:
    """A column among the ages, or beside them and part of the triangle's shape, must not be left out."""
    figures = grid.cells.select(pl.col(grid.columns).str.contains(_FIGURE).sum()).row(0)
    places = [grid.columns.index(column) for column in ages]
    first, last, by_year_end = min(places), max(places), min(ages.values()) >= 1900
    for place, column in enumerate(grid.columns):
        header = block.headers.get(column)
        if column in used or not figures[place] or (header and labels.names_other_figures(header)):
            continue
        before = place == first - 1 and figures[place] != figures[first]
        after = place == last + 1 and (
            figures[place] < grid.cells.height or (by_year_end and figures[place] > figures[last])
        )
        if before or after or first < place < last:
            cause = f"{quoted(header)} is not an age, but heads figures in the triangle; give the age, or remove them"
            raise InputError(grid.problem(cause, block.row, column))


def _note_other_periods(block: Block, log: Log) -> None:
    if match := re.search(r"(?i)\b(policy|underwriting|uw|fiscal)\b", block.headers.get(block.year_column, "")):
        log.note(None, f"{match[1].lower()} years are taken as accident years, so the benchmarks may not fit them")
    for date in filter(None, map(labels.other_valuation, block.titles)):
        log.note(None, f"a title says {date}, but the review takes every age as a full year that ends in December")


def _note_unused(block: Block, grid: Grid, used: list[str], log: Log) -> None:
    unused = [
        repr(block.headers[column]) if column in block.headers else column
        for column in grid.columns
        if column not in used and grid.cells[column].count()
        if not (is_index(block.headers.get(column, "")) and column == grid.columns[0])
    ]
    if unused:
        log.note(grid.sheet, f"columns not used: {', '.join(unused)}")


def _joined(block: Block, grid: Grid, key: str, log: Log) -> pl.Series | pl.Expr:
    columns = [column for column in block.columns(key) if grid.cells[column].count()]
    for column in columns:
        log.report(grid.problems(pl.col(column).is_null(), column, block.headers[column], "is blank"))
    if not columns:
        return pl.lit(None, pl.String)
    return grid.cells.select(pl.concat_str(columns, separator=" ").str.replace_all(r"\s+", " ")).to_series()


def _with_ages(block: Block, cells: pl.DataFrame, ages: dict[str, int], heading: str | None, log: Log) -> pl.DataFrame:
    number = (
        cells["column"].replace_strict(ages, default=None, return_dtype=pl.Int64)
        if ages
        else _mapped(cells["written_age"], labels.age_number, pl.Int64)
    )
    losses = cells["measure"] != "premium"
    by_row = Grid(block.grid.file, block.grid.sheet, cells)
    if (losses & number.is_null()).any():
        if heading is None:
            cause = f"{cells.filter(losses & number.is_null())['label'][0]!r} has no age; add a column age_months"
            raise InputError(block.grid.problem(cause, block.row))
        cause = "{} is not an age or a year-end"
        raise InputError(by_row.problems(losses & number.is_null(), "written_age", heading, cause))
    if not losses.any():
        return cells.with_columns(age=None)
    try:
        units = heading or " ".join([*(block.headers[column] for column in ages), *_age_titles(block)])
        scale = labels.age_scale(set(ages.values()) or set(number.filter(losses)), units)
    except BadLabel as error:
        raise InputError(block.grid.problem(str(error), block.row, heading)) from None
    age = number - cells["accident_year"] if scale is None else (number - scale[1]) // scale[0]
    early = losses & (age < 0)
    for wrong, cause in (
        (early & (cells["amount"] != 0), "has losses at a year-end before the accident year"),
        (losses & (12 * age >= labels.LARGEST_AGE_MONTHS), f"is over {labels.LARGEST_AGE_MONTHS} months old"),
    ):
        log.report(by_row.problems(wrong, "amount", heading, cause))
    return cells.with_columns(age=pl.when(losses).then(age)).filter(~early)


def _age_titles(block: Block) -> list[str]:
    return [title for title in block.titles[:1] if re.search(r"(?i)\b(age|development|maturity)\b", title)]


def _mapped(written: pl.Series, read: Callable[[str], object], kind: type[pl.DataType]) -> pl.Series:
    """Each distinct label is read once."""
    distinct = written.drop_nulls().unique()
    return written.replace_strict(distinct, pl.Series([read(label) for label in distinct], dtype=kind), default=None)
