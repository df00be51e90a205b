"""What building a table gives, and what the tables downstream know of it."""

from dataclasses import dataclass, field
from pathlib import Path

# Statement years that are built and cached together.
Years = tuple[int, ...]


@dataclass(frozen=True)
class Rows:
    """A SELECT that needs no other table, and a version that changes whenever its rows do."""

    select: str
    version: str


@dataclass(frozen=True)
class TablePartition:
    years: Years
    rows: Rows


@dataclass(frozen=True)
class Built:
    """A table as it was built.

    `recipe` is a digest of the code, the settings and the inputs' versions. `cache_entries` hold every file that
    the SELECTs read. `file` is the whole table as one Parquet file, which a published table always has.
    """

    rows: Rows
    recipe: str
    partitions: tuple[TablePartition, ...] = ()
    cache_entries: tuple[str, ...] = ()
    file: Path | None = None
    row_count: int = 0
    column_types: dict[str, str] = field(default_factory=dict)
    faults: tuple[str, ...] = ()
    is_new: bool = False

    @property
    def whole_file(self) -> Path:
        if self.file is None:
            raise ValueError("Only a stored or a published table has one file.")
        return self.file

    def rows_for(self, years: Years | None) -> Rows:
        """One partition. A table that is not divided by statement year is read whole."""
        return next((part.rows for part in self.partitions if part.years == years), self.rows)


def in_years(years: Years) -> str:
    return f"statement_year in ({', '.join(map(str, years))})" if years else "false"
