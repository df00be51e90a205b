"""Filing programs print zero as a blank, and a part with nothing in it as NONE."""

from dataclasses import dataclass, field

import polars as pl

from schedule_p.readers.labels.labels import PRIOR, TOTALS
from schedule_p.readers.statements.statement_rows import YEAR_ENDS
from schedule_p.settings.columns import LAST_COLUMN

# The cells that the blank crosses out in Part 1's Prior row, and also in its Totals row.
_ONLY_FOR_YEARS = (1, 2, 3, 12, 26, 27, 28, 29, 30, 31, 34)
# Schedule P has no claim counts for other lines.
_LINES_WITH_COUNTS = ("A", "B", "C", "D", "E", "F1", "F2", "H1", "H2", "J", "R1", "R2", "T", "U")
_LINE = ["company_code", "statement_year", "line"]


def expects_figure(column: pl.Expr, first_year: pl.Expr) -> pl.Expr:
    """Whether the form has a figure in this column, for rows with `part`, `line`, `statement_year` and `accident_year`.

    `first_year` is the first accident year that the row's page shows.
    """
    part, year, statement = pl.col("part"), pl.col("accident_year"), pl.col("statement_year")
    has_counts = pl.col("line").is_in(_LINES_WITH_COUNTS)
    in_part_1 = ((year > 0) | ~column.is_in(_ONLY_FOR_YEARS)) & (has_counts | ~column.is_in((12, 25)))
    # A two-year line's Prior row starts a year before its first accident year.
    from_year = pl.when(year == PRIOR).then(first_year - 1).otherwise(year)
    return (
        pl.when(part == "1")
        .then(in_part_1)
        .when(column <= YEAR_ENDS)
        .then((year != TOTALS) & (statement - YEAR_ENDS + column >= from_year))
        .when(part == "2")
        .then((year < 0) | (statement - year >= column - YEAR_ENDS))
        .otherwise((part == "3") & (year != TOTALS) & has_counts)
    )


@dataclass
class NoneParts:
    """The parts that a file marks NONE. They are zero for a line that has a Part 1, and absent for any other."""

    # The company, part and line of each, with its statement year where that is known, and its place.
    marked: list[tuple[str, str, str, int | None, str | None, int | None]] = field(default_factory=list)
    part_1_years: list[pl.DataFrame] = field(default_factory=list)

    def see_part_1(self, rows: pl.DataFrame) -> None:
        self.part_1_years.append(rows.filter(pl.col("accident_year") > 0).select(*_LINE, "accident_year"))

    def zero_rows(self) -> pl.DataFrame | None:
        if not self.marked or not self.part_1_years:
            return None
        schema = dict.fromkeys(["company_code", "part", "line"], pl.String)
        schema |= {"marked_year": pl.Int32, "source_sheet": pl.String, "source_row": pl.Int32}  # type: ignore[dict-item]
        marked = pl.DataFrame(self.marked, schema, orient="row").filter(pl.col("part") != "1")
        years = pl.concat(self.part_1_years).join(marked, on=["company_code", "line"])
        years = years.filter(pl.col("marked_year").fill_null(pl.col("statement_year")) == pl.col("statement_year"))
        if not years.height:
            return None
        years = years.with_columns(first_year=pl.min("accident_year").over(_LINE))
        rows = pl.concat([years.with_columns(accident_year=pl.lit(PRIOR, pl.Int32)), years])
        rows = rows.unique([*_LINE, "part", "accident_year"], maintain_order=True)
        return rows.with_columns(
            pl.when(expects_figure(pl.lit(number), pl.col("first_year"))).then(0.0).alias(f"col_{number}")
            for number in range(1, LAST_COLUMN["2"] + 1)
        )
