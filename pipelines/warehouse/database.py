"""Write the published tables as Parquet files and as one commented DuckDB file."""

import shutil
from pathlib import Path

import duckdb

from schedule_p.warehouse import what_if
from schedule_p.warehouse.catalog import Table, fields, published_tables
from schedule_p.warehouse.folder import DATABASE, PARQUET
from schedule_p.warehouse.history_tables import HISTORY_TABLES
from schedule_p.warehouse.quoting import literal, read_parquet
from schedule_p.warehouse.table_cache import TableCache

# DuckDB 2 would otherwise write a format that 1.x clients refuse.
_STORAGE_VERSION = "v1.0.0"


def all_published() -> list[Table]:
    return [*published_tables(), *HISTORY_TABLES]


def write_database(tables: TableCache, folder: Path) -> None:
    """The history tables must already stand in `tables.db`."""
    (folder / PARQUET).mkdir()
    for table in all_published():
        _write_parquet(table, tables, folder / PARQUET / f"{table.name}.parquet")
    db = tables.connect()
    db.execute(f"attach {literal(folder / DATABASE)} as published (storage_version '{_STORAGE_VERSION}')")
    db.execute("use published; begin")
    for table in all_published():
        _load(db, table, folder / PARQUET / f"{table.name}.parquet")
    db.execute(what_if.create_macros())
    db.execute(f"comment on macro table premium_risk is {literal(what_if.DESCRIPTION)}")
    db.execute("commit; checkpoint published; use memory; detach published")


def table_comment(table: Table) -> str:
    return f"{table.description} One row per {', '.join(table.grain)}." if table.grain else table.description


def _write_parquet(table: Table, tables: TableCache, file: Path) -> None:
    if table in HISTORY_TABLES:
        tables.db.execute(f"copy (from {table.name} order by {', '.join(table.grain)}) to {literal(file)}")
    elif len(cached := tables.build(table.name).files) == 1:
        # A copy and not a hard link: an edit to a published file must not reach the cache.
        shutil.copyfile(cached[0], file)
    else:
        tables.expose(table.name).execute(f"copy (from {table.name}) to {literal(file)}")


def _load(db: duckdb.DuckDBPyConnection, table: Table, file: Path) -> None:
    db.execute(f"create table {table.name} as from {read_parquet([file])}")
    columns = [column[0] for column in db.execute(f"from {table.name} limit 0").description]
    comments = [f"comment on table {table.name} is {literal(table_comment(table))}"]
    comments += [f'comment on column {table.name}."{name}" is {literal(fields().get(name, ""))}' for name in columns]
    db.execute(";".join(comments))
