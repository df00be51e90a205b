"""Build tables from files, as a run does, and query them."""

import subprocess
import sys
from functools import cache
from pathlib import Path

import duckdb
from shared_cache import cache_for

from schedule_p import report
from schedule_p.engine.batch import TablesOnDemand
from schedule_p.engine.filings import filed_tables
from schedule_p.engine.lineage import Lineage
from schedule_p.engine.parsing import parse_files
from schedule_p.engine.table import FILED
from schedule_p.engine.workspace import Workspace
from schedule_p.readers.files.sources import find_sources, public_source
from schedule_p.settings.file import load_settings
from schedule_p.tables.catalog import catalog
from schedule_p.warehouse.draft import Draft
from schedule_p.warehouse.folder import REPORT, WORKBOOK, OutputFolder
from schedule_p.warehouse.plan import Request
from schedule_p.warehouse.run import open_run
from schedule_p.warehouse.subjects import tables_for

DATA = Path(__file__).parent / "data"
SAMPLE = DATA / "sample-statements"


@cache
def _lineage():
    return Lineage({*catalog(), *FILED})


class Tables:
    """Builds only the tables that a query names."""

    def __init__(self, files, ignored, settings, cache):
        self.on_demand = TablesOnDemand(
            catalog(), filed_tables(files, ignored), settings, Workspace(cache, settings.resources)
        )

    def connect(self, *names):
        return self.on_demand.connect(*names)

    def cursor(self, query, parameters=None):
        return self.connect(*_lineage().tables_read(query)).execute(query, parameters)

    def rows(self, query, parameters=None):
        return self.cursor(query, parameters).fetchall()

    def records(self, query, parameters=None):
        cursor = self.cursor(query, parameters)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]

    def value(self, query, parameters=None):
        [(value,)] = self.rows(query, parameters)
        return value


def tables_of(folder, paths=(), settings="", public=False, cache_folder=None):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "settings.toml").write_text(settings, encoding="utf-8")
    loaded = load_settings(folder / "settings.toml")
    output = OutputFolder(folder / "warehouse")
    cache = cache_for(output, cache_folder)
    found = find_sources([Path(path) for path in paths])
    files = parse_files([*found.sources, *([public_source()] if public else [])], loaded, cache)
    return Tables(files, found.ignored, loaded, cache)


def schedule_p(*arguments, cwd=None):
    """The real command, in a process of its own."""
    command = [sys.executable, "-m", "schedule_p", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", check=False)


def query(warehouse, sql, parameters=None):
    with duckdb.connect(str((warehouse / "schedule_p.duckdb").resolve()), read_only=True) as db:
        return db.execute(sql, parameters).fetchall()


def publish(output, *inputs, settings=None, subjects=()):
    """The work of every asset, without Dagster. Gives the names of the tables that were built anew, or None."""
    config = None
    if settings is not None:
        (config := output.parent / "settings.toml").write_text(settings, encoding="utf-8")
    with open_run(Request(inputs, output=output, config=config, subjects=subjects, replace=True)) as run:
        if run.is_unchanged:
            return None
        run.read_filings()
        names = [table.name for table in tables_for(run.plan.subjects)] if subjects else catalog()
        rebuilt = {table.name for table, built in run.build(names) if built.is_new}
        draft = Draft(run)
        draft.write_database()
        draft.write_from_database(REPORT, report.write_report)
        draft.write_from_database(WORKBOOK, report.write_workbook)
        draft.publish()
    return rebuilt
