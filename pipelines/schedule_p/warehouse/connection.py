"""Open a database file: a new one to write, or a published one to read."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from schedule_p.engine.duckdb_options import OFFLINE, thread_limit
from schedule_p.engine.quoting import literal
from schedule_p.errors import InputError, Problem, RunError
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.history import require_known_format

# DuckDB 2 would otherwise write a format that 1.x clients refuse.
_STORAGE_VERSION = "v1.0.0"
_IN_USE = ("Could not set lock", "another process")


@contextmanager
def attach_for_writing(db: duckdb.DuckDBPyConnection, file: Path) -> Iterator[str]:
    """Use a database file, and give its name for other cursors. It keeps no log, so after a failure it is no good."""
    name = f"file_{uuid.uuid4().hex[:8]}"
    options = f"storage_version '{_STORAGE_VERSION}', recovery_mode no_wal_writes"
    db.execute(f"attach {literal(file)} as {name} ({options}); use {name}")
    yield name
    db.execute(f"checkpoint {name}; use memory; detach {name}")


def open_read_only(database: Path) -> duckdb.DuckDBPyConnection:
    try:
        db = duckdb.connect(str(database.resolve()), read_only=True, config=dict(OFFLINE))
    except (duckdb.Error, UnicodeDecodeError) as error:
        # The message holds the path, which may itself hold any words.
        if any(sign in str(error).replace(str(database.resolve()), "") for sign in _IN_USE):
            raise RunError(
                f"{database} is open for writing in another program. Open it read-only there, as with duckdb -readonly."
            ) from None
        raise RunError(f"{database} cannot be opened: {error}") from None
    db.execute("set enable_progress_bar = false")
    if threads := thread_limit():
        db.execute(f"set threads = {threads}")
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
    except (duckdb.CatalogException, duckdb.BinderException):
        db.close()
        raise RunError(f"{output.database} was not written by schedule-p.") from None
    except duckdb.Error as error:
        db.close()
        raise RunError(f"{output.database} is damaged; schedule-p run builds it again. {error}") from None
    except RunError:
        db.close()
        raise
    return db
