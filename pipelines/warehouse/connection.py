"""Open a published database for reading."""

from pathlib import Path

import duckdb

from schedule_p.errors import InputError, Problem, RunError
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.history import require_known_format


class DatabaseBusyError(RunError):
    """Another process has the file open for writing."""


def open_read_only(database: Path, config: dict[str, str] | None = None) -> duckdb.DuckDBPyConnection:
    options = {"autoinstall_known_extensions": False, "python_enable_replacements": False, **(config or {})}
    try:
        db = duckdb.connect(str(database.resolve()), read_only=True, config=options)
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
