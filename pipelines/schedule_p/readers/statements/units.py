"""Workbooks that hold dollars, and show them in thousands as the statement prints them."""

from dataclasses import replace

import polars as pl

from schedule_p.errors import InputError
from schedule_p.readers.files.grid import Grid, Log
from schedule_p.readers.files.worksheets import MILLIONS


def as_shown(grid: Grid, log: Log) -> Grid:
    """Divide each number whose format shows it in thousands. Counts, years and codes have no such format."""
    if grid.scaled is None:
        return grid
    if (millions := grid.scaled.filter(scale=MILLIONS)).height:
        cause = "has a number format that shows millions; store the amounts in thousands of dollars, as filed"
        raise InputError(grid.problem(cause, *millions.select("row", "column").row(0)))
    log.note(grid.sheet, "amounts whose number format shows thousands were read as shown, and not as stored")
    shown = []
    for column, rows in grid.scaled.group_by("column").agg("row").iter_rows():
        if column in grid.columns:
            thousands = (pl.col(column).cast(pl.Float64, strict=False) / 1000).cast(pl.String).str.strip_suffix(".0")
            if grid.decimal_mark != ".":
                # 1.234 would be ambiguous on this sheet, and 1.2340 is not.
                thousands = thousands.str.replace(r"(\.\d{3})$", "${1}0")
            shown.append(pl.when(pl.col("row").is_in(rows)).then(thousands).fill_null(pl.col(column)).alias(column))
    return replace(grid, cells=grid.cells.with_columns(shown), scaled=None)
