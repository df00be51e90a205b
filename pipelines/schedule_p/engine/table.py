"""How a table is declared."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

    from schedule_p.settings import Settings

    Compute = Callable[[DuckDBPyConnection, Settings], Any]

# What the readers wrote, as SQL sees it. These stand for the `filings` asset.
FILED = ("filed_part_1", "filed_part_rows", "filed_companies", "filed_figures", "filed_sources")


@dataclass(frozen=True)
class Table:
    """`defined_in` names its file in messages. An `inlined` table is a view, which its readers run for themselves."""

    name: str
    subject: str
    description: str
    grain: tuple[str, ...] = ()
    reads: tuple[str, ...] = ()
    published: bool = False
    inlined: bool = False
    partitioned: bool = False
    # Inputs of a partitioned table, of which each partition sees only the rows whose as_of_year is not later.
    as_known: tuple[str, ...] = ()
    sql: str | None = None
    compute: Compute | None = None
    settings: tuple[str, ...] = ()
    defined_in: str = ""
    # A check is a table of offending rows, with the table that it is about.
    checked_table: str | None = None
    severity: str | None = None

    @property
    def is_asset(self) -> bool:
        """Unpublished views and data checks are not assets. They are built as part of whatever reads them."""
        return not self.checked_table and (self.published or not self.inlined)


# Tables by name, each after the tables that it reads.
Catalog = Mapping[str, Table]
