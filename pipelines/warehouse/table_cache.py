"""Builds tables as Parquet files named by what they were built from.

A file's name holds a digest of the code, the settings it uses and its upstream tables. So a file that exists is up to
date, an incremental run equals a full one, and any subset of the tables can be asked for in any order.
"""

import hashlib
import uuid
from dataclasses import dataclass
from pathlib import Path

import duckdb

from schedule_p.settings import Settings
from schedule_p.warehouse.catalog import FILED, Table, catalog, macro_sql
from schedule_p.warehouse.filings import Filings, Years, in_years
from schedule_p.warehouse.folder import OutputFolder, written_whole
from schedule_p.warehouse.quoting import literal, read_parquet
from schedule_p.warehouse.versions import code_digest, digest

# A file this small is known downstream by its content, so a rebuild that changed nothing goes no further.
_HASHED_UP_TO_BYTES = 2**20
# DuckDB's limit covers its own buffers. The rest is for Python, the readers and the report.
_DUCKDB_SHARE_OF_MEMORY = 0.5


@dataclass(frozen=True)
class Built:
    key: str
    select: str
    files: tuple[Path, ...] = ()


class TableCache:
    def __init__(self, filings: Filings, settings: Settings, output: OutputFolder) -> None:
        self.filings = filings
        self._settings = settings
        self._output = output
        self._built: dict[tuple[str, Years | None], Built] = {}
        self._views: dict[str, str] = {}
        self.rebuilt: set[str] = set()
        self.db = _connect(settings, output)

    def build(self, name: str, years: Years | None = None) -> Built:
        """Bring a table and all that it reads up to date. With `years`, only the part for those statement years."""
        table = None if name in FILED else catalog()[name]
        if table and not (table.partitioned or table.inlined):
            years = None
        if (name, years) not in self._built:
            self._built[name, years] = self._build(table, years) if table else self._filed(name, years)
        return self._built[name, years]

    def expose(self, *names: str, years: Years | None = None) -> duckdb.DuckDBPyConnection:
        """The connection, with each of these tables as a view. Valid until the next call."""
        built = {name: self.build(name, years) for name in names}
        for name, table in built.items():
            if name not in FILED and catalog()[name].inlined:
                self.expose(*catalog()[name].reads, years=years)
            if self._views.get(name) != table.select:
                self.db.execute(f"create or replace view {name} as {table.select}")
                self._views[name] = table.select
        return self.db

    def row_count(self, name: str) -> int:
        return int(self.expose(name).execute(f"select count(*) from {name}").fetchall()[0][0])

    def files_in_use(self) -> set[Path]:
        stored = {file for built in self._built.values() for file in built.files}
        return stored | {file.folder for file in self.filings.files}

    def _filed(self, name: str, years: Years | None) -> Built:
        select = self.filings.select(name, years)
        return Built(digest(select.replace(self._output.cache.as_posix(), "")), select)

    def _build(self, table: Table, years: Years | None) -> Built:
        if table.partitioned and years is None:
            parts = [self.build(table.name, partition) for partition in self.filings.partitions]
            files = tuple(file for part in parts for file in part.files)
            return Built(digest([part.key for part in parts]), f"from {read_parquet(files)}", files)
        settings = [self._settings.model_dump(mode="json", include={section}) for section in table.settings]
        key = digest(table.name, code_digest(), years, settings, [self.build(name, years).key for name in table.reads])
        if table.inlined:
            return Built(key, str(table.sql))
        file = self._output.cache / f"{table.name}-{key}.parquet"
        if not file.exists():
            self._write(table, years, file)
        if file.stat().st_size <= _HASHED_UP_TO_BYTES:
            key = hashlib.sha256(file.read_bytes()).hexdigest()
        return Built(key, f"from {read_parquet([file])}", (file,))

    def _write(self, table: Table, years: Years | None, file: Path) -> None:
        self.expose(*table.reads, years=years)
        if table.compute:
            self.db.register("computed_rows", table.compute(self.db, self._settings))
            select = "from computed_rows"
        else:
            select = str(table.sql) if years is None else f"from (\n{table.sql}\n) where {in_years(years)}"
        with written_whole(file, self._output.scratch) as draft:
            self.db.execute(f"copy (\n{select}\n) to {literal(draft)} (format parquet)")
        self.rebuilt.add(table.name)


def resource_config(settings: Settings, output: OutputFolder) -> dict[str, str]:
    limits = settings.resources
    return {
        "memory_limit": f"{int(limits.memory_bytes * _DUCKDB_SHARE_OF_MEMORY)}B",
        "temp_directory": str(output.scratch / f"spill-{uuid.uuid4().hex[:8]}"),
        **({"threads": str(limits.threads)} if limits.threads else {}),
    }


def _connect(settings: Settings, output: OutputFolder) -> duckdb.DuckDBPyConnection:
    output.scratch.mkdir(parents=True, exist_ok=True)
    offline = {"autoinstall_known_extensions": False, "python_enable_replacements": False}
    db = duckdb.connect(config={**offline, **resource_config(settings, output)})
    db.execute("set enable_progress_bar = false; set parquet_metadata_cache = true")
    for macros in ("statistics", "cells", "merged_rows"):
        db.execute(macro_sql(macros))
    return db
