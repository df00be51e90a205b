"""Tables that come with the product."""

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.csv

from schedule_p.engine.catalog import computed
from schedule_p.engine.sql_files import SQL_FOLDER
from schedule_p.lines import LINE_NAMES, LOB_OF_LINE
from schedule_p.settings import Settings


@computed(subject="filings", grain=("line",))
def schedule_lines(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The lines of Schedule P, and the RBC line of business that each belongs to."""
    return pa.table(
        {
            "line": list(LINE_NAMES),
            "line_name": list(LINE_NAMES.values()),
            "lob": [LOB_OF_LINE.get(line) for line in LINE_NAMES],
        }
    )


@computed(subject="calibration", grain=("lob",))
def published_factors(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """Size thresholds and results of the CAS's RBC Report 6, and the NAIC's premium factors. The 2025 factors were
    model-transcribed from a text copy of the NAIC P/C RBC newsletter of September 2025.
    """
    return pyarrow.csv.read_csv(SQL_FOLDER / "calibration" / "published_factors.csv")


@computed(subject="calibration", grain=("year", "lob"))
def naic_factors(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The NAIC's underwriting risk factors. They were model-transcribed from text copies of the sources named, so
    check them against the NAIC's instructions before relying on them."""
    return read_naic_factors().to_arrow()


def read_naic_factors() -> pl.DataFrame:
    return pl.read_csv(
        (SQL_FOLDER / "calibration" / "naic_factors.csv").read_bytes(), schema_overrides={"year": pl.Int32}
    )
