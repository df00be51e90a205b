"""The large tables that only repeat the filings, kept ready to publish.

They cost more to write than all the others together, and neither a change of settings nor a further statement year
alters the rows that they have. So each new database starts as a copy of a cached one that holds them.
"""

import shutil
from collections.abc import Mapping
from pathlib import Path

from schedule_p.engine.built import Built, in_years
from schedule_p.engine.cache import Facts
from schedule_p.engine.quoting import read_parquet
from schedule_p.engine.versions import digest
from schedule_p.engine.workspace import Workspace
from schedule_p.warehouse.connection import attach_for_writing

# A table belongs here only if each of its rows comes from its own statement year alone.
FILED_ROWS = ("part_1", "prior_rows")
_FILE = "filed_rows.duckdb"


def filed_rows_entry(built: Mapping[str, Built], partitions: int | None = None) -> str:
    """The name in the cache of the database that holds the first so many partitions, or all."""
    versions = [[part.rows.version for part in built[name].partitions[:partitions]] for name in FILED_ROWS]
    return f"filed_rows-{digest(versions)}"


def filed_rows_database(built: Mapping[str, Built], workspace: Workspace) -> Path:
    partitions = built[FILED_ROWS[0]].partitions

    def write(folder: Path) -> Facts:
        done = 0
        for count in range(len(partitions) - 1, 0, -1):
            if earlier := workspace.cache.reusable(filed_rows_entry(built, count)):
                shutil.copyfile(earlier.folder / _FILE, folder / _FILE)
                done = count
                break
        years = tuple(year for part in partitions[done:] for year in part.years)
        with workspace.connect({}) as db, attach_for_writing(db, folder / _FILE):
            for name in FILED_ROWS:
                source = read_parquet([built[name].whole_file])
                db.execute(
                    f"insert into {name} from {source} where {in_years(years)}"
                    if done
                    else f"create table {name} as from {source}"
                )
        return {"years_written": years}

    return workspace.cache.get(filed_rows_entry(built), write).folder / _FILE
