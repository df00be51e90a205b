"""Write the published tables as Parquet files and as one commented DuckDB file."""

import shutil
from pathlib import Path

import duckdb

from schedule_p.engine.catalog import Table, column_meaning, published_tables
from schedule_p.engine.quoting import literal, read_parquet
from schedule_p.engine.table_cache import TableCache
from schedule_p.warehouse import what_if
from schedule_p.warehouse.bulk import bulk_database, bulk_tables
from schedule_p.warehouse.connection import attach_for_writing
from schedule_p.warehouse.folder import DATABASE, PARQUET
from schedule_p.warehouse.history_tables import HISTORY_TABLES


def all_published() -> list[Table]:
    return [*published_tables(), *HISTORY_TABLES]


def write_database(tables: TableCache, folder: Path) -> None:
    """The history tables must already stand in `tables.db`."""
    (folder / PARQUET).mkdir()
    for table in all_published():
        _write_parquet(table, tables, folder / PARQUET / f"{table.name}.parquet")
    shutil.copyfile(bulk_database(tables), folder / DATABASE)
    with attach_for_writing(tables.connect(), folder / DATABASE) as db:
        for table in all_published():
            if table.name not in bulk_tables():
                source = read_parquet([folder / PARQUET / f"{table.name}.parquet"])
                db.execute(f"create table {table.name} as from {source}")
            _describe(db, table)
        db.execute(what_if.create_macros())


def table_comment(table: Table) -> str:
    return f"{table.description} One row per {', '.join(table.grain)}." if table.grain else table.description


def _write_parquet(table: Table, tables: TableCache, file: Path) -> None:
    if table in HISTORY_TABLES:
        tables.db.execute(f"copy (from {table.name} order by {', '.join(table.grain)}) to {literal(file)}")
    else:
        # A copy and not a hard link: an edit to a published file must not reach the cache.
        shutil.copyfile(tables.one_file(table.name), file)


def _describe(db: duckdb.DuckDBPyConnection, table: Table) -> None:
    columns = [column[0] for column in db.execute(f"from {table.name} limit 0").description]
    comments = [f"comment on table {table.name} is {literal(table_comment(table))}"]
    comments += [
        f'comment on column {table.name}."{name}" is {literal(column_meaning(table.name, name))}' for name in columns
    ]
    db.execute(";".join(comments))
