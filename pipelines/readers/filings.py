"""The three tables that every layout is read into."""

import polars as pl

_KEYS = {
    "company_code": pl.String,
    "statement_year": pl.Int32,
    "line": pl.String,
    "part": pl.String,
    "row_kind": pl.String,
    "accident_year": pl.Int32,
}
_SOURCE = {"source_sheet": pl.String, "source_row": pl.Int32, "amended": pl.Boolean}
_COMPANY = {
    "company_code": pl.String,
    "statement_year": pl.Int32,
    "company_name": pl.String,
    "group_code": pl.String,
    "pooling_reserves": pl.Float64,
    "combined": pl.Boolean,
}
SCHEMAS = {
    "part_1": pl.Schema(_KEYS | {f"col_{number}": pl.Float64 for number in range(1, 37)} | _SOURCE),
    "part_rows": pl.Schema(_KEYS | {f"col_{number}": pl.Float64 for number in range(1, 13)} | _SOURCE),
    "companies": pl.Schema(_COMPANY | _SOURCE | {"declared": pl.Boolean}),
}


def conform(table: str, rows: pl.DataFrame) -> pl.DataFrame:
    """Give the rows every column of the table, in order."""
    return rows.select(
        (pl.col(name) if name in rows.columns else pl.lit(None)).cast(kind).alias(name)
        for name, kind in SCHEMAS[table].items()
    )
