"""DuckDB connections: to work in, and to read a published database."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from schedule_p.engine.quoting import literal
from schedule_p.errors import InputError, Problem, RunError
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.history import require_known_format

if TYPE_CHECKING:
    from schedule_p.settings import Settings

_OFFLINE = {"autoinstall_known_extensions": False, "python_enable_replacements": False}
# DuckDB's limit covers its own buffers. The rest is for Python, the readers and the report.
_DUCKDB_SHARE_OF_MEMORY = 0.5
# DuckDB 2 would otherwise write a format that 1.x clients refuse.
_STORAGE_VERSION = "v1.0.0"


class DatabaseBusyError(RunError):
    """Another process has the file open for writing."""


def open_workspace(settings: "Settings", output: OutputFolder) -> duckdb.DuckDBPyConnection:
    """An empty database that keeps to the user's limits and spills to the warehouse's disk."""
    output.scratch.mkdir(parents=True, exist_ok=True)
    limits = settings.resources
    config: dict[str, str | int] = {
        "memory_limit": f"{int(limits.memory_bytes * _DUCKDB_SHARE_OF_MEMORY)}B",
        "temp_directory": str(output.scratch / f"spill-{uuid.uuid4().hex[:8]}"),
        **({"threads": limits.threads} if limits.threads else {}),
    }
    db = duckdb.connect(config={**_OFFLINE, **config})
    db.execute("set global parquet_metadata_cache = true")
    # Tidying row groups at a checkpoint would write each large table twice, and keep the space of both.
    db.execute("set global max_vacuum_tasks = 0")
    return db


@contextmanager
def attach_for_writing(db: duckdb.DuckDBPyConnection, file: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """One transaction in a database file. If it fails, the connection is of no further use."""
    name = f"file_{uuid.uuid4().hex[:8]}"
    db.execute(f"attach {literal(file)} as {name} (storage_version '{_STORAGE_VERSION}'); use {name}; begin")
    yield db
    db.execute(f"commit; checkpoint {name}; use memory; detach {name}")


def open_read_only(database: Path) -> duckdb.DuckDBPyConnection:
    try:
        db = duckdb.connect(str(database.resolve()), read_only=True, config=dict(_OFFLINE))
    except duckdb.Error as error:
        if "lock" in str(error).split(str(database.name))[0] or "another process" in str(error):
            raise DatabaseBusyError(
                f"{database} is open for writing in another program. Open it read-only there, as with duckdb -readonly."
            ) from None
        raise RunError(f"{database} cannot be opened: {error}") from None
    db.execute("set enable_progress_bar = false")
    return db


def open_published(output: OutputFolder) -> duckdb.DuckDBPyConnection:
    """The database of a warehouse, if this version can read it."""
    if not output.database.exists():
        raise InputError(
            Problem(str(output.database), "does not exist; build it with schedule-p run, or give --output")
        )
    db = open_read_only(output.database)
    try:
        [(version,)] = db.execute("select max(format_version) from runs").fetchall()
        require_known_format(version or 0, output.database)
    except duckdb.Error:
        db.close()
        raise RunError(f"{output.database} was not written by schedule-p. Give --output another folder.") from None
    except RunError:
        db.close()
        raise
    return db
