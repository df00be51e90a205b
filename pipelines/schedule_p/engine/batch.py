"""Build the tables of one step, side by side where they do not read each other."""

from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor

import duckdb

from schedule_p.engine.build import build_table
from schedule_p.engine.built import Built
from schedule_p.engine.catalog import with_inputs
from schedule_p.engine.table import Catalog, Table
from schedule_p.engine.workspace import Workspace
from schedule_p.settings import Settings


def build_tables(
    tables: Sequence[Table], built_earlier: Callable[[str], Built], settings: Settings, workspace: Workspace
) -> Generator[tuple[Table, Built], None, None]:
    """Build exactly these tables, and give them back in order. Each must come after those of them that it reads."""
    names = {table.name for table in tables}
    earlier = {name: built_earlier(name) for table in tables for name in table.reads if name not in names}
    futures: dict[str, Future[Built]] = {}

    def build(table: Table) -> Built:
        inputs = {name: futures[name].result() if name in names else earlier[name] for name in table.reads}
        return build_table(table, inputs, settings, workspace)

    # A thread for each table, most of them waiting. The workspace limits how many query at once.
    pool = ThreadPoolExecutor(len(tables) or 1)
    try:
        for table in tables:
            futures[table.name] = pool.submit(build, table)
        for table in tables:
            yield table, futures[table.name].result()
    finally:
        with workspace.stopped():
            pool.shutdown()


class TablesOnDemand:
    """Builds any table with all that is upstream of it. This is for looking at files outside a run."""

    def __init__(self, catalog: Catalog, filed: Mapping[str, Built], settings: Settings, workspace: Workspace) -> None:
        self.built = dict(filed)
        self._catalog, self._settings, self._workspace = catalog, settings, workspace

    def connect(self, *names: str) -> duckdb.DuckDBPyConnection:
        wanted = [name for name in names if name not in self.built]
        missing = with_inputs(self._catalog, wanted, lambda table: table.name not in self.built)
        for table, built in build_tables(missing, self.built.__getitem__, self._settings, self._workspace):
            self.built[table.name] = built
        return self._workspace.connect({name: self.built[name].rows for name in names})
