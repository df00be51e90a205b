"""Where tables are built: the cache, and a DuckDB database whose connections see only what they are given."""

import threading
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import duckdb

from schedule_p.engine.built import Rows
from schedule_p.engine.cache import Cache
from schedule_p.engine.duckdb_options import OFFLINE
from schedule_p.engine.sql_files import create_macros
from schedule_p.errors import RunError
from schedule_p.settings.resources import ResourceSettings

# Most queries are too small to fill the cores, so a few run at once. They share one memory limit.
_MOST_QUERIES_AT_ONCE = 4


class Workspace:
    def __init__(self, cache: Cache, limits: ResourceSettings) -> None:
        self.cache = cache
        self.queries_at_once = min(limits.cores, _MOST_QUERIES_AT_ONCE)
        self._turns = threading.Semaphore(self.queries_at_once)
        self._running: set[duckdb.DuckDBPyConnection] = set()
        self._is_stopped = False
        cache.scratch.mkdir(parents=True, exist_ok=True)
        config: dict[str, str | int] = {
            "memory_limit": f"{limits.duckdb_bytes}B",
            "temp_directory": str(cache.scratch / f"spill-{uuid.uuid4().hex[:8]}"),
            **({"threads": limits.threads} if limits.threads else {}),
        }
        self._db = duckdb.connect(config={**OFFLINE, **config})
        self._db.execute("set global parquet_metadata_cache = true")
        # Tidying row groups at a checkpoint would write each large table twice, and keep the space of both.
        self._db.execute("set global max_vacuum_tasks = 0")
        # Trying these two on every column takes a fifth of the time of writing a database, to save 5% of its size.
        self._db.execute("set global disabled_compression_methods = 'alprd,fsst'")
        # A database is written once, and its one checkpoint comes at the end.
        self._db.execute("set global checkpoint_threshold = '1TB'")
        create_macros(self._db)

    def connect(self, inputs: Mapping[str, Rows]) -> duckdb.DuckDBPyConnection:
        """A new connection on which these tables exist, and no others."""
        db = self._db.cursor()
        db.execute("set enable_progress_bar = false")
        for name, rows in inputs.items():
            # The query that reads a view plans it anyway.
            db.execute(f"create temp view {name} with (defer_binding = true) as {rows.select}")
        return db

    @contextmanager
    def take_turn(self, inputs: Mapping[str, Rows]) -> Iterator[duckdb.DuckDBPyConnection]:
        """The same for a thread that builds a table. It waits while too many others do."""
        with self._turns, self.connect(inputs) as db:
            self._running.add(db)
            try:
                if self._is_stopped:
                    raise RunError("The run was stopped.")
                yield db
            finally:
                self._running.discard(db)

    @contextmanager
    def stopped(self) -> Iterator[None]:
        """Interrupt the running queries, and start no others until the block ends."""
        self._is_stopped = True
        for db in self._running.copy():
            db.interrupt()
        yield
        self._is_stopped = False

    def close(self) -> None:
        self._db.close()
