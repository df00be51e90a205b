"""Gather the tables and checks of the pipeline into one list, with their lineage.

Assets, database comments and the table reference all derive from this one list.
"""

from __future__ import annotations

import importlib
import inspect
import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING

from schedule_p.engine.lineage import Lineage
from schedule_p.engine.sql_files import sql_tables
from schedule_p.engine.table import FILED, Catalog, Table
from schedule_p.errors import InputError, Problem

if TYPE_CHECKING:
    from schedule_p.engine.table import Compute

_computed: dict[str, Table] = {}


def computed(
    *,
    subject: str,
    grain: tuple[str, ...],
    reads: tuple[str, ...] = (),
    settings: tuple[str, ...] = (),
    published: bool = True,
    by_statement_year: bool = False,
    as_known: tuple[str, ...] = (),
) -> Callable[[Compute], Compute]:
    """Declare a function as a table. It sees only the tables that it `reads` and the sections of `settings`.

    With `by_statement_year` it is called, and cached, for each statement year of the inputs that are so divided.
    `as_known` are further inputs, of which a year sees only the rows with an `as_of_year` up to its own. So it is not
    worked out again when they gain a later year.
    """

    def register(function: Compute) -> Compute:
        _computed[f"{function.__module__}.{function.__name__}"] = Table(
            function.__name__,
            subject,
            " ".join((inspect.getdoc(function) or "").split()),
            grain,
            (*reads, *as_known),
            published,
            partitioned=by_statement_year,
            as_known=as_known,
            compute=function,
            settings=settings,
            defined_in=f"{function.__module__.replace('.', '/')}.py",
        )
        return function

    return register


def gather_catalog(package: str) -> Catalog:
    """The tables of `sql/`, and those that the modules of this package declare."""
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
        importlib.import_module(f"{package}.{module.name}")
    return catalog_of([*sql_tables(), *_computed.values()])


def catalog_of(declared: list[Table]) -> Catalog:
    tables: dict[str, Table] = {}
    for table in [*declared, _data_findings(table for table in declared if table.checked_table)]:
        if (first := tables.setdefault(table.name, table)) is not table:
            raise InputError(Problem(table.defined_in, f"{table.name} is also defined in {first.defined_in}"))
    known = {*tables, *FILED}
    lineage = Lineage(known, [table.sql for table in tables.values() if table.sql])
    for name, table in tables.items():
        try:
            tables[name] = replace(table, reads=lineage.tables_read(table.sql)) if table.sql else table
        except ValueError as error:
            raise InputError(Problem(table.defined_in, str(error))) from None
        if unknown := sorted({*tables[name].reads, table.checked_table or name} - known):
            raise InputError(Problem(table.defined_in, f"there is no table {', '.join(unknown)}"))
    try:
        order = list(TopologicalSorter({name: table.reads for name, table in tables.items()}).static_order())
    except CycleError as error:
        circle = error.args[1]
        cause = f"tables read each other in a circle: {', '.join(circle)}"
        raise InputError(Problem(tables[circle[0]].defined_in, cause)) from None
    return {name: tables[name] for name in order if name not in FILED}


def with_inputs(tables: Catalog, names: Iterable[str], is_wanted: Callable[[Table], bool]) -> list[Table]:
    """These tables, and those of their inputs that are wanted, and of theirs in turn, in the order to build them."""
    chosen = set(names)
    for table in reversed(list(tables.values())):
        if table.name in chosen:
            chosen.update(name for name in table.reads if name in tables and is_wanted(tables[name]))
    return [table for table in tables.values() if table.name in chosen]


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
        description="What the checks found in the filings. A finding stops a run only if [checks] block names it.",
        published=True,
        sql=f"select * from ({' union all by name '.join([shape, *parts])}) order by all",
        defined_in="sql/checks",
    )
