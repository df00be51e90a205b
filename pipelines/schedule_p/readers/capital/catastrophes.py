"""Catastrophe losses, which Schedule P does not show apart."""

from pathlib import Path

import polars as pl

from schedule_p.readers.capital.table import read_table

CATASTROPHES_SCHEMA = pl.Schema(
    {"company_code": pl.String, "lob": pl.String, "accident_year": pl.Int32, "amount": pl.Float64}
)


def read_catastrophes(path: Path, known_codes: pl.Series, filed: pl.DataFrame) -> pl.DataFrame:
    """A row for each company, lob and accident year, with its events added together. Raises InputError.

    `filed` has the most `incurred` that any statement shows for each.
    """
    table = read_table(path, CATASTROPHES_SCHEMA.names(), [])
    rows = table.numbers({"amount": None}).with_columns(
        table.company_codes(known_codes), table.lobs(all_lines=False), table.years("accident_year")
    )
    table.raise_problems()
    table.refuse(rows["amount"].is_null(), "amount", "has no amount")
    table.refuse(rows["amount"] < 0, "amount", "{} is negative; give the net loss to take out, in $000")
    keys = ["company_code", "lob", "accident_year"]
    beside = rows.join(filed, on=keys, how="left", maintain_order="left")
    too_much = beside.select(pl.col("amount").sum().over(keys) > pl.col("incurred").clip(0)).to_series()
    table.refuse(too_much, "amount", "{} takes out more than the year's whole incurred; give net amounts, in $000")
    table.raise_problems()
    return rows.group_by(keys).agg(pl.col("amount").sum()).sort(keys)
