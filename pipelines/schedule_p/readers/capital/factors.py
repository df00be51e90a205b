"""A user's own RBC factors, in the columns of `naic_factors`."""

from pathlib import Path

import polars as pl

from schedule_p.readers.capital.table import Ratio, read_table

# For each risk: the industry's average, the factor and the investment income adjustment.
FACTOR_COLUMNS = {
    "reserve": ("industry_average_development", "reserve_factor", "reserve_investment_adjustment"),
    "premium": ("industry_average_loss_ratio", "premium_factor", "premium_investment_adjustment"),
}
_AVERAGE, _ADJUSTMENT = Ratio(0.01, 5), Ratio(0.1, 1.5)
_BOUNDS = {
    **dict(zip(FACTOR_COLUMNS["reserve"], (_AVERAGE, Ratio(-1, 5), _ADJUSTMENT), strict=True)),
    **dict(zip(FACTOR_COLUMNS["premium"], (_AVERAGE, Ratio(0, 5), _ADJUSTMENT), strict=True)),
}


def read_factors(path: Path) -> pl.DataFrame:
    """A row for each lob, null where the file gives nothing. Raises InputError."""
    required = ["lob", "reserve_factor", "premium_factor"]
    table = read_table(path, required, [*(name for name in _BOUNDS if name not in required), "year"])
    lobs = table.lobs(all_lines=False)
    table.refuse(lobs.is_not_null() & ~lobs.is_first_distinct(), "lob", "{} has a row already; give one set of factors")
    factors = table.numbers(_BOUNDS).with_columns(lobs)
    table.raise_problems()
    return factors
