"""What holds for the rows of a statement, whichever layout they came in."""

from collections.abc import Iterator, Mapping

import polars as pl

from schedule_p.readers.files.grid import Grid, Log
from schedule_p.readers.files.limits import MOST_PROBLEMS
from schedule_p.readers.labels.labels import PRIOR, TOTALS
from schedule_p.settings.columns import LAST_COLUMN

PERCENT_COLUMNS = (29, 30, 31, 34)
YEAR_ENDS = 10
# The name of a table in filings.SCHEMAS, and some of its rows.
Rows = tuple[str, pl.DataFrame]


def statement_rows(rows: pl.DataFrame, names: Mapping[str, str], grid: Grid, log: Log) -> Iterator[Rows]:
    """Check the rows and sort them into Part 1 and the rest.

    `rows` has the five keys, `source_row` and some of col_1 to col_36. `names` has their headers in the file.
    """

    def report(found: pl.DataFrame, wrong: pl.Expr, column: str, cause: str) -> None:
        name = names.get(column, column.removeprefix("col_"))
        cases = found.filter(wrong).head(MOST_PROBLEMS).iter_rows(named=True)
        log.report([grid.problem(cause.format(**case), case["source_row"], name) for case in cases])

    year = pl.col("accident_year")
    kinds = pl.when(year == PRIOR).then(pl.lit("prior")).when(year == TOTALS).then(pl.lit("totals"))
    rows = rows.with_columns(
        pl.when(year > 0).then(year),
        row_kind=kinds.otherwise(pl.lit("year")),
        age=pl.when(year > 0).then(pl.col("statement_year") - year),
    )
    age = pl.col("age")
    on_the_blank = age.is_between(0, YEAR_ENDS - 1)
    if not rows["age"].is_between(0, YEAR_ENDS - 1).all():
        cause = "{accident_year} is not one of the ten accident years of a {statement_year} statement"
        report(rows, ~on_the_blank, "accident_year", cause)
        rows = rows.filter(on_the_blank.fill_null(True))

    is_part_1 = rows["part"] == "1"
    if is_part_1.any():
        yield "part_1", rows if is_part_1.all() else rows.filter(is_part_1)
    if is_part_1.all():
        return
    rows = rows.filter(~is_part_1) if is_part_1.any() else rows
    numbers = {name: int(name.removeprefix("col_")) for name in rows.columns if name.startswith("col_")}
    absent = {name: _is_absent(number) for name, number in numbers.items() if number != YEAR_ENDS}
    filled = rows.select((no_cell & pl.col(name).is_not_null()).any().alias(name) for name, no_cell in absent.items())
    for name in (column.name for column in filled if column.any()):
        cause = f"{{{name}:.15g}} stands in a column that Part {{part}} does not have"
        if numbers[name] < YEAR_ENDS:
            cause = (
                f"{{{name}:.15g}} stands at a year-end before accident year {{accident_year}}; the columns of Part "
                "{part} are calendar years, not ages, and column 10 is {statement_year}"
            )
        report(rows, absent[name] & (pl.col(name) != 0), name, cause)
        # Exports fill with zeros the cells that the blank crosses out.
        rows = rows.with_columns(pl.when(absent[name]).then(None).otherwise(name).alias(name))
    yield "part_rows", rows


def _is_absent(number: int) -> pl.Expr:
    if number < YEAR_ENDS:
        return pl.col("age") < YEAR_ENDS - number
    return pl.col("part").is_in([part for part, last in LAST_COLUMN.items() if last < number])
