"""Text and paths written into SQL where DuckDB takes no parameter."""

import glob
from collections.abc import Iterable
from pathlib import Path


def literal(text: str | Path) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def read_parquet(files: Iterable[Path]) -> str:
    """DuckDB would take brackets in a path for a pattern, and `a=b` for a column."""
    patterns = ", ".join(literal(glob.escape(file.as_posix())) for file in files)
    return f"read_parquet([{patterns}], hive_partitioning = false)"
