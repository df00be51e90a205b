"""Work tables out again under other settings, by the run's own definitions, without a run."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import duckdb
import pyarrow as pa

from schedule_p.engine.catalog import with_inputs
from schedule_p.engine.table import FILED, Table
from schedule_p.errors import RunError
from schedule_p.settings import Settings
from schedule_p.settings.studies import Study
from schedule_p.tables.catalog import catalog
from schedule_p.tables.study_settings import study_catastrophes

_TEMPORARY = """
select 'table', table_name from duckdb_tables() where temporary
union all select 'view', view_name from duckdb_views() where temporary and not internal"""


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
    names: Collection[str],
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
    tables = to_work_out(names, given)
    _drop(db, {table.name for table in tables})
    for table in tables:
        # A view that is asked for by name is stored, so that its readers share the work.
        kind = "view" if table.inlined and table.name not in names else "table"
        if table.compute:
            db.register("computed_rows", table.compute(db, settings))
        select = table.sql or "from computed_rows"
        if only and table.name in only:
            select = f"from (\n{select}\n) where {only[table.name]}"
        db.execute(f"create temp {kind} {table.name} as\n{select}")


def work_out_studies(
    db: duckdb.DuckDBPyConnection,
    names: Collection[str],
    studies: Mapping[str, Study],
    settings: Settings,
    *,
    keep: Collection[str] = (),
    only: Mapping[str, str] | None = None,
    read_again: bool = False,
) -> None:
    """The same for other `studies` than those of `settings`, which the connection's tables were made with.

    A catastrophes file that the run read may since have changed, so its rows are the run's, unless `read_again`.
    """
    read_for = {study.catastrophes: name for name, study in settings.studies.items() if study.catastrophes}
    known = {name: study for name, study in studies.items() if study.catastrophes in read_for and not read_again}
    others = {name: study for name, study in studies.items() if name not in known}
    events = [study_catastrophes(db, Settings.model_construct(studies=others))]
    for name, study in known.items():
        copied = "select * replace (? as study) from study_catastrophes where study = ?"
        events.append(db.sql(copied, params=[name, read_for[str(study.catastrophes)]]).to_arrow_table())
    _drop(db, ["study_catastrophes"])
    db.register("study_catastrophes", pa.concat_tables(each.cast(events[0].schema) for each in events))
    sections: dict[str, Any] = vars(settings) | {"studies": studies}
    changed = Settings.model_construct(**sections)
    work_out(db, names, changed, keep=["study_catastrophes", *keep], only=only)


def _drop(db: duckdb.DuckDBPyConnection, names: Collection[str]) -> None:
    """Drop any temporary tables and views of these names."""
    for kind, name in db.execute(_TEMPORARY).fetchall():
        if name in names:
            db.execute(f"drop {kind} temp.{name}")
