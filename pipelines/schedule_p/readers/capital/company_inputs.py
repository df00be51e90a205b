"""What Schedule P lacks: written premium, expenses, growth, loss-sensitive shares and surplus."""

from itertools import pairwise
from pathlib import Path

import polars as pl

from schedule_p.readers.capital.table import Ratio, read_table

_RISKS = ("reserve", "premium")
_SHARES = [f"{risk}_{kind}_loss_sensitive" for risk in _RISKS for kind in ("direct", "assumed")]
_GROSS = ["gross_written_premium", *(f"gross_written_premium_{years_before}" for years_before in (1, 2, 3))]
_SURPLUS = ["surplus", "surplus_1", "surplus_2"]
_ALL_LINES_AMOUNTS = ["underwriting_expense", *_GROSS]
_FIGURES: dict[str, Ratio | None] = {
    "net_written_premium": None,
    **dict.fromkeys(_SHARES, Ratio(0, 1)),
    "expense_ratio": Ratio(0, 4),
    **dict.fromkeys([*_ALL_LINES_AMOUNTS, *_SURPLUS]),
}
INPUTS_SCHEMA = pl.Schema(
    {"company_code": pl.String, "statement_year": pl.Int32, "lob": pl.String, **dict.fromkeys(_FIGURES, pl.Float64)}
)
_STATEMENT = ("company_code", "statement_year")
# Each lob's figure may have been rounded to a thousand dollars.
_ROUNDING = 0.5


def read_company_inputs(path: Path, known_codes: pl.Series) -> pl.DataFrame:
    """Rows in `INPUTS_SCHEMA`, each with its company's figures for all lines. Raises InputError."""
    table = read_table(path, ["company_code"], ["statement_year", "lob", *_FIGURES])
    rows = table.numbers(_FIGURES).with_columns(
        table.company_codes(known_codes), table.years("statement_year"), table.lobs(all_lines=True)
    )
    table.raise_problems()
    for wrong, field, cause in _contradictions():
        table.refuse(rows.select(wrong).to_series(), field, cause)
    table.raise_problems()
    whole = [_for_all_lines(name) for name in _ALL_LINES_AMOUNTS]
    rows = rows.with_columns(*whole, pl.col("expense_ratio", *_SURPLUS).max().over(_STATEMENT))
    return rows.select(INPUTS_SCHEMA.names()).sort(*_STATEMENT, "lob")


def _sum_of_lobs(name: str) -> pl.Expr:
    by_lob = pl.col(name).filter(pl.col("lob").is_not_null())
    return pl.when(by_lob.count() > 0).then(by_lob.sum()).over(_STATEMENT)


def _for_all_lines(name: str) -> pl.Expr:
    total = pl.col(name).filter(pl.col("lob").is_null()).max().over(_STATEMENT)
    return pl.coalesce(total, _sum_of_lobs(name)).alias(name)


def _contradictions() -> list[tuple[pl.Expr, str, str]]:
    """The rows that cannot be taken at their word, the column to name, and the cause."""
    is_total, ratio = pl.col("lob").is_null(), pl.col("expense_ratio")
    given = {name: pl.col(name).is_not_null() for name in _FIGURES}
    by_lob = "{} is on a row for all lines; give it by lob"
    found = [
        (~pl.struct(*_STATEMENT, "lob").is_first_distinct(), "company_code", "{} has a row for this lob already"),
        (
            ratio != ratio.drop_nulls().first().over(_STATEMENT),
            "expense_ratio",
            "{} differs from the company's ratio above; the formula uses one for all lines",
        ),
        (
            given["expense_ratio"] & given["underwriting_expense"].any().over(_STATEMENT),
            "expense_ratio",
            "the company also has underwriting_expense; give one or the other",
        ),
    ]
    found += [(is_total & given[name], name, by_lob) for name in _SHARES]
    for name in _SURPLUS:
        differs = pl.col(name) != pl.col(name).drop_nulls().first().over(_STATEMENT)
        found.append((differs, name, "{} differs from the company's surplus above; it has one for all lines"))
    for risk in _RISKS:
        direct, assumed = f"{risk}_direct_loss_sensitive", f"{risk}_assumed_loss_sensitive"
        found.append((pl.col(direct) + pl.col(assumed) > 1 + 1e-9, assumed, "{} and the direct share exceed 100%"))
    for name in ("net_written_premium", *_ALL_LINES_AMOUNTS):
        differs = (pl.col(name) - _sum_of_lobs(name)).abs() > _ROUNDING * pl.len().over(_STATEMENT)
        found.append((is_total & differs, name, "{} is not the sum of the company's lobs"))
    for later, earlier in pairwise(_GROSS):
        found.append((given[earlier] & _for_all_lines(later).is_null(), earlier, f"{{}} is given without {later}"))
    return found
