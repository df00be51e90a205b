"""Read Parquet as a sheet whose row 0 holds the column names."""

from collections.abc import Iterator
from typing import IO

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.grid import Grid, Log, column_letters, trimmed, without_empty_rows

PIECE_ROWS = 250_000


def read_parquet(stream: IO[bytes], sheet: str | None, log: Log) -> Iterator[Grid]:
    try:
        file = pq.ParquetFile(stream)
        names = {column_letters(index): name for index, name in enumerate(file.schema_arrow.names)}
        yield Grid(log.file, sheet, _numbered(pl.DataFrame({key: [name] for key, name in names.items()}), 0))
        row = 1
        for batch in file.iter_batches(PIECE_ROWS):
            cells = pl.DataFrame(batch.rename_columns(list(names)))
            yield Grid(log.file, sheet, _numbered(cells.select(map(_plain, cells.schema.items())), row))
            row += batch.num_rows
    except (pa.ArrowException, pl.exceptions.PolarsError, OSError, UnicodeError) as error:
        cause = f"the Parquet file is cut short or damaged ({str(error).strip().partition(chr(10))[0]})"
        raise InputError(Problem(log.file, cause, sheet)) from None


def _numbered(cells: pl.DataFrame, first_row: int) -> pl.DataFrame:
    return without_empty_rows(trimmed(cells).with_row_index("row", first_row).cast({"row": pl.Int32}))


def _plain(column: tuple[str, pl.DataType]) -> pl.Expr:
    """Whole numbers and doubles stay as they are. The rest become text, so a Float32 42.8 is read as 42.8."""
    name, kind = column
    if kind.is_nested() or kind == pl.Duration:
        return pl.when(pl.col(name).is_not_null()).then(pl.lit(f"<{kind}>")).alias(name)
    cell = pl.col(name).fill_nan(None) if kind.is_float() else pl.col(name)
    return cell if kind.is_integer() or kind == pl.Float64 else cell.cast(pl.String)
