"""The tables that every layout is read into."""

from pathlib import Path
from types import TracebackType
from typing import Self

import polars as pl
import pyarrow.parquet as pq

from schedule_p.readers.files.grid import Sheet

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
_FIGURE = {
    "company_code": pl.String,
    "statement_year": pl.Int32,
    "item": pl.String,
    "year": pl.Int32,
    "amount": pl.Float64,
}
SCHEMAS = {
    "part_1": pl.Schema(_KEYS | {f"col_{number}": pl.Float64 for number in range(1, 37)} | _SOURCE),
    "part_rows": pl.Schema(_KEYS | {f"col_{number}": pl.Float64 for number in range(1, 13)} | _SOURCE),
    "companies": pl.Schema(_COMPANY | _SOURCE | {"declared": pl.Boolean, "attributes": pl.String}),
    "figures": pl.Schema(_FIGURE | _SOURCE),
}

# Rows are held until there are this many, which bounds the memory that a large file takes.
_MOST_ROWS_HELD = 400_000
_ROW_GROUP = 122_880


class FilingsWriter:
    """Writes one Parquet file for each table that gets any rows."""

    def __init__(self, folder: Path) -> None:
        self.statement_years: set[int] = set()
        self.part_1_columns: set[str] = set()
        self._folder = folder
        self._held: dict[str, list[pl.DataFrame]] = {table: [] for table in SCHEMAS}
        self._open: dict[str, pq.ParquetWriter] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        try:
            for table, held in self._held.items():
                if held and not error:
                    self._write(table, is_last=True)
        finally:
            for writer in self._open.values():
                writer.close()

    def add(self, table: str, rows: pl.DataFrame, sheet: Sheet) -> None:
        if not rows.height:
            return
        if table in ("part_1", "part_rows"):
            self.statement_years.update(rows["statement_year"].unique())
        if table == "part_1":
            self.part_1_columns.update(rows.columns)
        if sum(held.height for held in self._held[table]) >= _MOST_ROWS_HELD:
            self._write(table, is_last=False)
        place = pl.col("source_sheet") if "source_sheet" in rows.columns else pl.lit(sheet.label, pl.String)
        placed = rows.with_columns(source_sheet=place, amended=sheet.amended)
        self._held[table].append(conform(table, placed))

    def _write(self, table: str, is_last: bool) -> None:
        rows, path = pl.concat(self._held[table]), self._folder / f"{table}.parquet"
        self._held[table].clear()
        # Polars writes faster, but cannot add to a file.
        if is_last and table not in self._open:
            rows.write_parquet(path, compression="lz4", row_group_size=_ROW_GROUP)
            return
        arrow = rows.to_arrow()
        if table not in self._open:
            self._open[table] = pq.ParquetWriter(path, arrow.schema, compression="lz4", use_dictionary=list(_KEYS))
        self._open[table].write_table(arrow, _ROW_GROUP)


def conform(table: str, rows: pl.DataFrame) -> pl.DataFrame:
    """Give the rows every column of the table, in order."""
    return rows.select(
        (pl.col(name) if name in rows.columns else pl.lit(None)).cast(kind).alias(name)
        for name, kind in SCHEMAS[table].items()
    )
