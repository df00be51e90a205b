"""Builds tables as Parquet files named by what they were built from.

A file's name holds a digest of the code, the settings it uses and its upstream tables. So a file that exists is up to
date, an incremental run equals a full one, and any subset of the tables can be asked for, in any order and thread.
"""

import hashlib
import threading
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import duckdb

from schedule_p.engine.catalog import FILED, Table, catalog, macro_sql
from schedule_p.engine.filings import Filings, Years, in_years
from schedule_p.engine.quoting import literal, read_parquet
from schedule_p.engine.versions import code_digest, digest
from schedule_p.settings import Settings
from schedule_p.warehouse.connection import open_workspace
from schedule_p.warehouse.folder import OutputFolder, atomic_write

# A table, or with years the part of it for those statements.
Piece = tuple[str, Years | None]

# A file this small is known downstream by its content, so a rebuild that changed nothing goes no further.
_HASHED_UP_TO_BYTES = 2**20


@dataclass(frozen=True)
class Built:
    key: str
    select: str
    files: tuple[Path, ...] = ()


class TableCache:
    def __init__(self, filings: Filings, settings: Settings, output: OutputFolder) -> None:
        self.filings = filings
        self.folder = output.cache
        self.rebuilt: set[str] = set()
        self._settings = settings
        self._output = output
        self._built: dict[Piece, Built] = {}
        self._in_use: set[Path] = set()
        self._locks: dict[Piece | str, threading.Lock] = defaultdict(threading.Lock)
        self._guard = threading.Lock()
        self._thread = threading.local()
        self._connections = [open_workspace(settings, output)]
        for macros in ("statistics", "cells", "merged_rows"):
            self._connections[0].execute(macro_sql(macros))

    @property
    def db(self) -> duckdb.DuckDBPyConnection:
        """This thread's connection, with views of its own."""
        if not hasattr(self._thread, "db"):
            self._thread.db, self._thread.views = self.connect(), {}
        return self._thread.db

    def connect(self) -> duckdb.DuckDBPyConnection:
        """A further connection, under the same memory limit."""
        with self._guard:
            self._connections.append(db := self._connections[0].cursor())
        db.execute("set enable_progress_bar = false")
        return db

    def interrupt(self) -> None:
        for db in self._connections:
            db.interrupt()

    def close(self) -> None:
        while self._connections:
            self._connections.pop().close()

    def piece(self, name: str, years: Years | None = None) -> Piece:
        divisible = name in FILED or catalog()[name].partitioned or catalog()[name].inlined
        return name, years if divisible else None

    def needs(self, piece: Piece) -> list[Piece]:
        name, years = piece
        if name in FILED:
            return []
        if catalog()[name].partitioned and years is None:
            return [(name, partition) for partition in self.filings.partitions]
        return [self.piece(upstream, years) for upstream in catalog()[name].reads]

    def build(self, name: str, years: Years | None = None) -> Built:
        """Bring a table and all that it reads up to date. With `years`, only the part for those statement years."""
        piece = self.piece(name, years)
        with self._lock(piece):
            if piece not in self._built:
                self._built[piece] = self._filed(*piece) if name in FILED else self._build(catalog()[name], piece[1])
        return self._built[piece]

    def expose(self, *names: str, years: Years | None = None) -> duckdb.DuckDBPyConnection:
        """This thread's connection, with each of these tables as a view. Valid until the next call."""
        db, built = self.db, {name: self.build(name, years) for name in names}
        for name, table in built.items():
            if name not in FILED and catalog()[name].inlined:
                self.expose(*catalog()[name].reads, years=years)
            if self._thread.views.get(name) != table.select:
                db.execute(f"create or replace temp view {name} as {table.select}")
                self._thread.views[name] = table.select
        return db

    def row_count(self, name: str, years: Years | None = None) -> int:
        files = self.build(name, years).files
        db, source = (self.db, read_parquet(files)) if files else (self.expose(name, years=years), name)
        return int(db.execute(f"select count(*) from {source}").fetchall()[0][0])

    def one_file(self, name: str) -> Path:
        """The whole table as a single Parquet file."""
        built = self.build(name)
        if len(built.files) == 1:
            return built.files[0]
        return self.stored(
            f"{name}-whole-{built.key}.parquet",
            lambda draft: self.expose(name).execute(f"copy (from {name}) to {literal(draft)}"),
        )

    def stored(self, name: str, write: Callable[[Path], object]) -> Path:
        """A file of the cache, written unless it is there. Its name must say all that it depends on."""
        file = self.folder / name
        with self._lock(name):
            if not file.exists():
                with atomic_write(file, self._output.scratch) as draft:
                    write(draft)
            self._in_use.add(file)
        return file

    def files_in_use(self) -> set[Path]:
        return self._in_use | {file.folder for file in self.filings.files}

    def _lock(self, key: Piece | str) -> threading.Lock:
        with self._guard:
            return self._locks[key]

    def _filed(self, name: str, years: Years | None) -> Built:
        select = self.filings.select(name, years)
        return Built(digest(select.replace(self.folder.as_posix(), "")), select)

    def _build(self, table: Table, years: Years | None) -> Built:
        upstream = [self.build(*piece) for piece in self.needs((table.name, years))]
        if table.partitioned and years is None:
            files = tuple(file for part in upstream for file in part.files)
            return Built(digest([part.key for part in upstream]), f"from {read_parquet(files)}", files)
        settings = [self._settings.model_dump(mode="json", include={section}) for section in table.settings]
        key = digest(table.name, code_digest(), years, settings, [built.key for built in upstream])
        if table.inlined:
            select = str(table.sql)
            if "merged_rows(" in select and not self.row_count("repeated_rows", years):
                select = select.replace("merged_rows(", "single_rows(")
            return Built(key, select)
        file = self.stored(f"{table.name}-{key}.parquet", lambda draft: self._write(table, years, draft))
        if file.stat().st_size <= _HASHED_UP_TO_BYTES:
            key = hashlib.sha256(file.read_bytes()).hexdigest()
        return Built(key, f"from {read_parquet([file])}", (file,))

    def _write(self, table: Table, years: Years | None, file: Path) -> None:
        db = self.expose(*table.reads, years=years)
        if table.compute:
            db.register("computed_rows", table.compute(db, self._settings))
            select = "from computed_rows"
        else:
            select = str(table.sql) if years is None else f"from (\n{table.sql}\n) where {in_years(years)}"
        # Dictionaries make a file smaller and slower to write, which pays only for those that are published.
        options = "format parquet" if table.published else "format parquet, dictionary_size_limit 0"
        db.execute(f"copy (\n{select}\n) to {literal(file)} ({options})")
        self.rebuilt.add(table.name)
