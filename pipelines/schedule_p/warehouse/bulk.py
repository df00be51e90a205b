"""The large tables that only repeat the filings, kept ready to publish.

They cost more to write than all the others together, and neither a change of settings nor a further statement year
alters the rows that they have. So each new database starts as a copy of a cached one that holds them.
"""

import shutil
from functools import partial
from pathlib import Path

from schedule_p.engine.catalog import published_tables
from schedule_p.engine.filings import in_years
from schedule_p.engine.quoting import read_parquet
from schedule_p.engine.table_cache import TableCache
from schedule_p.engine.versions import digest
from schedule_p.warehouse.connection import attach_for_writing


def bulk_tables() -> list[str]:
    return [table.name for table in published_tables() if table.partitioned or table.inlined]


def bulk_database(tables: TableCache) -> Path:
    keys = [[tables.build(name, years).key for name in bulk_tables()] for years in tables.filings.partitions]
    # The name of the file that holds the first so many partitions.
    names = {count: f"bulk-{digest(keys[:count])}.duckdb" for count in range(1, len(keys) + 1)}
    return tables.stored(names[len(keys)], partial(_write, tables, names))


def _write(tables: TableCache, names: dict[int, str], file: Path) -> None:
    done = max((count for count, name in names.items() if (tables.folder / name).exists()), default=0)
    if done:
        shutil.copyfile(tables.folder / names[done], file)
    years = tuple(year for partition in tables.filings.partitions[done:] for year in partition)
    sources = {name: read_parquet([tables.one_file(name)]) for name in bulk_tables()}
    with attach_for_writing(tables.connect(), file) as db:
        for name, source in sources.items():
            db.execute(
                f"insert into {name} from {source} where {in_years(years)}"
                if done
                else f"create table {name} as from {source}"
            )
