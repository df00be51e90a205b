"""Build tables from files, as a run does, and query them."""

import subprocess
import sys
from pathlib import Path

import duckdb

from schedule_p.engine.catalog import tables_read
from schedule_p.engine.filings import Filings, ParseCache
from schedule_p.engine.table import FILED
from schedule_p.engine.table_cache import TableCache
from schedule_p.readers.files.sources import find_sources, public_source
from schedule_p.settings.file import load_settings
from schedule_p.tables.catalog import catalog
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.plan import Request
from schedule_p.warehouse.run import open_run

DATA = Path(__file__).parent / "data"
SAMPLE = DATA / "sample-statements"


class Tables:
    """Builds only the tables that a query names."""

    def __init__(self, cache):
        self.cache = cache

    def cursor(self, query, parameters=None):
        return self.cache.expose(*tables_read(query.lower(), {*catalog(), *FILED})).execute(query, parameters)

    def rows(self, query, parameters=None):
        return self.cursor(query, parameters).fetchall()

    def records(self, query, parameters=None):
        cursor = self.cursor(query, parameters)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]

    def value(self, query, parameters=None):
        [(value,)] = self.rows(query, parameters)
        return value


def tables_of(folder, paths=(), settings="", public=False):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "settings.toml").write_text(settings, encoding="utf-8")
    loaded = load_settings(folder / "settings.toml")
    output = OutputFolder(folder / "warehouse")
    found = find_sources([Path(path) for path in paths])
    files = ParseCache(output, loaded).load([*found.sources, *([public_source()] if public else [])])
    return Tables(TableCache(Filings(files, found.ignored), loaded, output))


def schedule_p(*arguments, cwd=None):
    """The real command, in a process of its own."""
    command = [sys.executable, "-m", "schedule_p", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", check=False)


def query(warehouse, sql, parameters=None):
    with duckdb.connect(str((warehouse / "schedule_p.duckdb").resolve()), read_only=True) as db:
        return db.execute(sql, parameters).fetchall()


def publish(output, *inputs, settings=None):
    """A whole run in this process, without Dagster."""
    config = None
    if settings is not None:
        (config := output.parent / "settings.toml").write_text(settings, encoding="utf-8")
    with open_run(Request(inputs, output=output, config=config)) as run:
        if not run.is_unchanged:
            run.publish()
    return run
