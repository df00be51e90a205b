"""Write the published tables as Parquet files and as one commented DuckDB file.

The file starts as a copy of the last run's where it can, and then only the tables that changed are written.
"""

import json
import shutil
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb

from schedule_p.engine.built import Built, Years, in_years
from schedule_p.engine.disk import checksum, remove
from schedule_p.engine.quoting import literal, read_parquet
from schedule_p.engine.sql_files import column_meaning
from schedule_p.engine.table import Table
from schedule_p.tables.catalog import catalog, published_tables
from schedule_p.warehouse import what_if
from schedule_p.warehouse.connection import attach_for_writing
from schedule_p.warehouse.folder import DATABASE, PARQUET, OutputFolder
from schedule_p.warehouse.history import Record, record_folder
from schedule_p.warehouse.history_tables import HISTORY_TABLES
from schedule_p.warehouse.publication import RECORD, recorded_checksums

# What a database holds: for each table, the version of each group of statement years, or one version for all.
Contents = dict[str, list[str]]
_CONTENTS = "tables.json"
# A view is not built by statement year, but each row of this one comes from its own year alone.
_VIEW_BY_YEAR = "part_1"


def all_published() -> list[Table]:
    return [*published_tables(), *HISTORY_TABLES]


def start_from_last(output: OutputFolder, last: Record, new: Record, folder: Path) -> Contents:
    """Copy the last database into the folder and say what it holds, or leave none and give nothing.

    A dropped table can linger in the file's free space, so after a filing is removed or changed the file starts empty.
    """
    files_before, files_now = ({source["sha256"] for source in record.sources} for record in (last, new))
    if (last.code_digest, last.subjects) != (new.code_digest, new.subjects) or not files_before <= files_now:
        return {}
    try:
        contents = dict(json.loads((record_folder(output, last.run_id) / _CONTENTS).read_bytes()))
        shutil.copyfile(output.database, folder / DATABASE)
        if contents and checksum(folder / DATABASE) == recorded_checksums(output, last.run_id)[DATABASE]:
            return contents
    except (OSError, ValueError, TypeError, KeyError):
        pass
    remove(folder / DATABASE)
    return {}


def write_database(
    db: duckdb.DuckDBPyConnection, built: Mapping[str, Built], folder: Path, held: Contents, writers: int
) -> None:
    """The history tables must already stand in `db`. `held` is what the folder's database holds so far."""
    (folder / PARQUET).mkdir()
    tables = [table for table in all_published() if table.name in built or table in HISTORY_TABLES]
    files = {table.name: folder / PARQUET / f"{table.name}.parquet" for table in tables}
    for table in HISTORY_TABLES:
        db.execute(f"copy (from {table.name} order by {', '.join(table.grain)}) to {literal(files[table.name])}")
    for name, each in built.items():
        # A copy and not a hard link: an edit to a published file must not reach the cache.
        shutil.copyfile(each.whole_file, files[name])
    contents = {name: _versions(name, each) for name, each in built.items()}
    changed = [table for table in tables if table.name not in held or held[table.name] != contents[table.name]]
    changed.sort(key=lambda table: files[table.name].stat().st_size, reverse=True)
    added = {table.name: _years_added(table.name, built, held) for table in changed}

    def write(table: Table) -> None:
        source = read_parquet([files[table.name]])
        with db.cursor() as writer:
            writer.execute(f"use {attached}")
            if years := added[table.name]:
                writer.execute(f"insert into {table.name} from {source} where {in_years(years)}")
            else:
                _create(writer, table, source)

    with db.cursor() as owner, attach_for_writing(owner, folder / DATABASE) as attached:
        if held:
            # The checkpoint frees their space for the tables that replace them.
            owner.execute("".join(f"drop table {name}; " for name, years in added.items() if not years) + "checkpoint")
        else:
            owner.execute(what_if.create_macros())
        with ThreadPoolExecutor(writers) as pool:
            list(pool.map(write, changed))
    (folder / RECORD / _CONTENTS).write_text(json.dumps(contents), encoding="utf-8")


def table_comment(table: Table) -> str:
    return f"{table.description} One row per {', '.join(table.grain)}." if table.grain else table.description


def _versions(name: str, built: Built) -> list[str]:
    table = catalog()[name]
    by_year = built.partitions and "statement_year" in table.grain and (table.partitioned or name == _VIEW_BY_YEAR)
    return [part.rows.version for part in built.partitions] if by_year else [built.rows.version]


def _years_added(name: str, built: Mapping[str, Built], held: Contents) -> Years:
    """The later statement years that a table has gained, if nothing else in it has changed."""
    if name not in held or _versions(name, built[name])[: len(held[name])] != held[name]:
        return ()
    return tuple(year for part in built[name].partitions[len(held[name]) :] for year in part.years)


def _create(db: duckdb.DuckDBPyConnection, table: Table, source: str) -> None:
    db.execute(f"begin; create table {table.name} as from {source}")
    columns = [column[0] for column in db.execute(f"from {table.name} limit 0").description]
    comments = [f"comment on table {table.name} is {literal(table_comment(table))}"]
    comments += [
        f'comment on column {table.name}."{name}" is {literal(column_meaning(table.name, name))}' for name in columns
    ]
    db.execute(";".join([*comments, "commit"]))
