"""Write the published tables as Parquet files and as one commented DuckDB file."""

import shutil
from collections.abc import Mapping
from pathlib import Path

import duckdb

from schedule_p.engine.built import Built
from schedule_p.engine.quoting import literal, read_parquet
from schedule_p.engine.sql_files import column_meaning
from schedule_p.engine.table import Table
from schedule_p.tables.catalog import published_tables
from schedule_p.warehouse import what_if
from schedule_p.warehouse.connection import attach_for_writing
from schedule_p.warehouse.filed_rows import FILED_ROWS
from schedule_p.warehouse.folder import DATABASE, PARQUET
from schedule_p.warehouse.history_tables import HISTORY_TABLES


def all_published() -> list[Table]:
    return [*published_tables(), *HISTORY_TABLES]


def write_database(db: duckdb.DuckDBPyConnection, built: Mapping[str, Built], folder: Path) -> None:
    """The history tables must already stand in `db`, and the folder's database must hold the filed rows."""
    (folder / PARQUET).mkdir()
    tables = [table for table in all_published() if table.name in built or table in HISTORY_TABLES]
    files = {table.name: folder / PARQUET / f"{table.name}.parquet" for table in tables}
    for table in HISTORY_TABLES:
        db.execute(f"copy (from {table.name} order by {', '.join(table.grain)}) to {literal(files[table.name])}")
    for name, each in built.items():
        # A copy and not a hard link: an edit to a published file must not reach the cache.
        shutil.copyfile(each.whole_file, files[name])
    with db.cursor() as writer, attach_for_writing(writer, folder / DATABASE):
        for table in tables:
            if table.name not in FILED_ROWS:
                writer.execute(f"create table {table.name} as from {read_parquet([files[table.name]])}")
            _describe(writer, table)
        writer.execute(what_if.create_macros())


def table_comment(table: Table) -> str:
    return f"{table.description} One row per {', '.join(table.grain)}." if table.grain else table.description


def _describe(db: duckdb.DuckDBPyConnection, table: Table) -> None:
    columns = [column[0] for column in db.execute(f"from {table.name} limit 0").description]
    comments = [f"comment on table {table.name} is {literal(table_comment(table))}"]
    comments += [
        f'comment on column {table.name}."{name}" is {literal(column_meaning(table.name, name))}' for name in columns
    ]
    db.execute(";".join(comments))
