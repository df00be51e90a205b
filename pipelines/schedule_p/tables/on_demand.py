"""Work tables out again under other settings, by the run's own definitions, without a run."""

from collections.abc import Collection, Iterable, Mapping

import duckdb

from schedule_p.engine.catalog import with_inputs
from schedule_p.engine.table import FILED, Table
from schedule_p.errors import RunError
from schedule_p.settings import Settings
from schedule_p.tables.catalog import catalog

_TEMPORARY = """
select table_name, 'table' from duckdb_tables() where database_name = 'temp'
union all select view_name, 'view' from duckdb_views() where database_name = 'temp' and not internal"""


class MissingTableError(RunError):
    """A table is needed that the connection neither has nor can work out."""


def depending_on(sections: Collection[str]) -> set[str]:
    """The tables that these sections of the settings can change."""
    names: set[str] = set()
    for table in catalog().values():
        if any(section in sections for section in table.settings) or names.intersection(table.reads):
            names.add(table.name)
    return names


def tables_on(db: duckdb.DuckDBPyConnection) -> set[str]:
    return {name for (name,) in db.execute("show tables").fetchall()}


def to_work_out(names: Iterable[str], given: Collection[str]) -> list[Table]:
    """These tables and what they read, as far back as the `given` ones, in the order to make them."""
    tables = with_inputs(catalog(), (name for name in names if name not in given), lambda each: each.name not in given)
    if any(name in FILED for table in tables for name in table.reads):
        raise MissingTableError("The warehouse lacks tables that this needs; run schedule-p run again.")
    return tables


def work_out(
    db: duckdb.DuckDBPyConnection,
    names: Iterable[str],
    settings: Settings,
    *,
    changed: Collection[str] = ("studies",),
    keep: Collection[str] = (),
    only: Mapping[str, str] | None = None,
) -> None:
    """Make these tables as temporary ones, which hide any others of their names.

    What they read is made too, if the connection lacks it or if it depends on a `changed` section of the settings.
    Tables named in `keep` are taken as they stand. `only` gives a table a condition on its rows, to save work.
    """
    given = (tables_on(db) - depending_on(changed)) | set(keep)
    temporary = dict(db.execute(_TEMPORARY).fetchall())
    for table in to_work_out(names, given):
        if table.compute:
            db.register("computed_rows", table.compute(db, settings))
        select = table.sql or "from computed_rows"
        if only and table.name in only:
            select = f"from (\n{select}\n) where {only[table.name]}"
        if table.name in temporary:
            db.execute(f"drop {temporary[table.name]} temp.{table.name}")
        db.execute(f"create temp {'view' if table.inlined else 'table'} {table.name} as\n{select}")
