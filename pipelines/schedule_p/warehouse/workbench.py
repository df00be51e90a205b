"""A database in memory on which tables can be worked out again, from a published warehouse's or a bundle's."""

import json
from collections.abc import Collection, Mapping
from types import TracebackType
from typing import Any, Self

import duckdb

from schedule_p.engine.duckdb_options import OFFLINE, thread_limit
from schedule_p.engine.quoting import literal
from schedule_p.engine.sql_files import create_macros
from schedule_p.settings import Settings
from schedule_p.tables.on_demand import tables_on
from schedule_p.warehouse.connection import open_published
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.subjects import require_tables

# All that a study's results depend on. No other section of the settings leaves the warehouse.
STUDY_SECTIONS = ("studies", "interval", "capital")
_QUIET = "set enable_progress_bar = false"
# This table is not published, but its rows are.
_FILED_AMOUNTS = """
create view filed_amounts as
select amounts.* exclude (latest_through), part_1.source_file
from published.statement_amounts as amounts
inner join published.part_1 using (company_code, statement_year, line, accident_year)
where part_1.row_kind = 'year'"""


class Workbench:
    """`db` sees the given tables. `fresh()` is another connection that does, for work that hides some of them."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.db = duckdb.connect(config=dict(OFFLINE))
        self._setup = _QUIET
        self.db.execute(self._setup)
        if threads := thread_limit():
            self.db.execute(f"set threads = {threads}")
        create_macros(self.db)

    @classmethod
    def of_warehouse(cls, output: OutputFolder) -> Self:
        """With the settings of the run that published it."""
        with open_published(output) as published:
            [(recorded,)] = published.execute("select arg_max(settings, run_id) from runs").fetchall()
            bench = cls(study_settings_in(json.loads(recorded)))
            bench.db.execute(f"attach {literal(output.database.resolve())} as published (read_only)")
        bench._setup += "; set search_path = 'memory.main,published.main'"
        bench.db.execute(bench._setup)
        bench.require("statement_amounts", "part_1", "company_runoffs")
        bench.db.execute(_FILED_AMOUNTS)
        return bench

    def hold(self, names: Collection[str]) -> None:
        """Keep only these of the warehouse's tables, in memory, and let go of its file."""
        for name in names:
            self.db.execute(f"create table memory.{name} as from published.{name}")
        self.db.execute("drop view filed_amounts; reset search_path; detach published")
        self._setup = _QUIET

    def fresh(self) -> duckdb.DuckDBPyConnection:
        return self.db.cursor().execute(self._setup)

    def require(self, *names: str) -> None:
        require_tables(names, tables_on(self.db))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        self.db.close()


def study_settings_in(recorded: Mapping[str, Any]) -> Settings:
    """Without the files of `[capital]`: a study is set against the NAIC's factors, and `company_inputs` is a table."""
    settings = Settings.model_validate({name: recorded[name] for name in STUDY_SECTIONS if name in recorded})
    capital = settings.capital.model_copy(update={"factors": settings.capital.base_year, "company_inputs": None})
    return settings.model_copy(update={"capital": capital})
