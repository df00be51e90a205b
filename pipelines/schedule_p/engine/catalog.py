"""Every table and check of the pipeline, gathered from `sql/` and `schedule_p.tables`.

Assets, lineage, database comments and the table reference all derive from this one list.
"""

from __future__ import annotations

import importlib
import importlib.resources
import inspect
import pkgutil
import re
import tomllib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from graphlib import TopologicalSorter
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import schedule_p.tables

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

    from schedule_p.settings import Settings

    Compute = Callable[[DuckDBPyConnection, Settings], Any]

SQL_FOLDER = Path(str(importlib.resources.files("schedule_p.sql")))

# What the readers wrote, as SQL sees it. These stand for the `filings` asset.
FILED = ("filed_part_1", "filed_part_rows", "filed_companies", "filed_sources")

# kind: (published, inlined). An inlined table is a view that is never stored in the cache.
_KINDS = {"published": (True, False), "internal": (False, False), "view": (False, True), "published view": (True, True)}
_HEADER_KEY = re.compile(r"(grain|kind|partition|asset|severity): (.+)")


@dataclass(frozen=True)
class Table:
    name: str
    subject: str
    description: str
    grain: tuple[str, ...] = ()
    reads: tuple[str, ...] = ()
    published: bool = False
    inlined: bool = False
    partitioned: bool = False
    sql: str | None = None
    compute: Compute | None = None
    settings: tuple[str, ...] = ()
    # A check is a table of offending rows, with the table that it is about.
    checked_table: str | None = None
    severity: str | None = None


_computed: dict[str, Table] = {}


def computed(
    *,
    subject: str,
    grain: tuple[str, ...],
    reads: tuple[str, ...] = (),
    settings: tuple[str, ...] = (),
    published: bool = True,
) -> Callable[[Compute], Compute]:
    """Declare a function as a table. It is run again when a table it reads or a settings section it names changes."""

    def register(function: Compute) -> Compute:
        description = " ".join((inspect.getdoc(function) or "").split())
        _computed[function.__name__] = Table(
            function.__name__, subject, description, grain, reads, published, compute=function, settings=settings
        )
        return function

    return register


@cache
def catalog() -> dict[str, Table]:
    """All tables and checks by name, each after the tables that it reads."""
    for module in pkgutil.iter_modules(schedule_p.tables.__path__):
        importlib.import_module(f"{schedule_p.tables.__name__}.{module.name}")
    files = [path for path in sorted(SQL_FOLDER.glob("*/*.sql")) if path.parent.name != "macros"]
    declared = [*map(_from_file, files), *_computed.values()]
    declared.append(_data_findings(table for table in declared if table.checked_table))
    tables = {table.name: table for table in declared}
    if len(tables) < len(declared):
        raise ValueError("two tables have the same name")
    for name, table in tables.items():
        if table.sql:
            tables[name] = replace(table, reads=tables_read(table.sql, {*tables, *FILED} - {name}))
    order = TopologicalSorter({name: table.reads for name, table in tables.items()}).static_order()
    return {name: tables[name] for name in order if name not in FILED}


def published_tables() -> list[Table]:
    return [table for table in catalog().values() if table.published]


def checks() -> list[Table]:
    return [table for table in catalog().values() if table.checked_table]


def tables_read(sql: str, known: set[str]) -> tuple[str, ...]:
    """The known tables that a SELECT names, directly or as the argument of a table macro."""
    code = re.sub(r"--.*", "", sql)
    named = re.findall(r"\b(?:from|join|pivot|unpivot)\s+(\w+)\b(?!\()|\b(?:from|join)\s+\w+\('(\w+)'\)", code)
    found = {name for pair in named for name in pair}
    if "merged_rows(" in code:
        found.add("repeated_rows")
    return tuple(sorted(found & known))


def column_meaning(table: str, column: str) -> str:
    """From the fields.toml files: the entry under [table] if there is one, else the one that all tables share."""
    return _fields().get(f"{table}.{column}") or _fields().get(column, "")


@cache
def _fields() -> dict[str, str]:
    described: dict[str, str] = {}
    for path in sorted(SQL_FOLDER.rglob("fields.toml")):
        entries: dict[str, str] = {}
        for name, value in tomllib.loads(path.read_text(encoding="utf-8")).items():
            is_table = isinstance(value, dict)
            entries |= {f"{name}.{column}": text for column, text in value.items()} if is_table else {name: value}
        if twice := sorted(entries.keys() & described.keys()):
            raise ValueError(f"{path.parent.name}/fields.toml describes {', '.join(twice)} a second time")
        described |= entries
    return described


def macro_sql(name: str) -> str:
    return (SQL_FOLDER / "macros" / f"{name}.sql").read_text(encoding="utf-8")


def _from_file(path: Path) -> Table:
    sql = path.read_text(encoding="utf-8")
    header = [line[2:].strip() for line in takewhile(lambda line: line.startswith("--"), sql.splitlines())]
    keys = {match[1]: match[2] for line in header if (match := _HEADER_KEY.fullmatch(line))}
    published, inlined = _KINDS[keys.get("kind", "internal" if "asset" in keys else "published")]
    return Table(
        name=path.stem,
        subject=path.parent.name,
        description=" ".join(line for line in header if not _HEADER_KEY.fullmatch(line)),
        grain=tuple(re.findall(r"\w+", keys.get("grain", ""))),
        published=published,
        inlined=inlined,
        partitioned="partition" in keys,
        sql=sql.strip().removesuffix(";"),
        checked_table=keys.get("asset"),
        severity=keys.get("severity"),
    )


def _data_findings(all_checks: Iterable[Table]) -> Table:
    """The rows of every check in one table. A check leaves out the columns that it has no use for."""
    shape = """select null::varchar as check_name, null::varchar as severity, null::varchar as company_code,
        null::varchar as line, null::integer as statement_year, null::integer as accident_year,
        null::varchar as message, null::varchar as source_file where false"""
    parts = [
        f"select '{check.name}' as check_name, '{check.severity}' as severity, * from {check.name}"
        for check in all_checks
    ]
    return Table(
        name="data_findings",
        subject="checks",
        description="What the checks found in the filings. Real filings fail such tests, so a finding stops no run.",
        published=True,
        sql=f"select * from ({' union all by name '.join([shape, *parts])}) order by all",
    )
