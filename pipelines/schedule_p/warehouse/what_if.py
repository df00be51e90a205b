"""The `premium_risk` and `reserve_risk` macros: the calibration's own SQL files, run under one scenario.

The query is stored as text for each client to parse. DuckDB 1.x cannot read the WITH clauses of a macro that 2.0
stored, and in text an argument cannot hide the column of the same name.
"""

import re

from schedule_p.engine.quoting import literal
from schedule_p.engine.sql_files import macro_sql
from schedule_p.tables.catalog import catalog

_BOTH, _PREMIUM, _RESERVE = ("premium", "reserve"), ("premium",), ("reserve",)
# Each argument's type, and the risks that have it.
_ARGUMENTS = {
    "study": ("varchar", _BOTH),
    "percentile": ("double", _BOTH),
    "as_of_year": ("integer", _BOTH),
    "pooling": ("boolean", _BOTH),
    "survivors_only": ("boolean", _PREMIUM),
    "drop_suspect_years": ("boolean", _PREMIUM),
    "minor_line_share": ("double", _BOTH),
    "min_premium_years": ("integer", _BOTH),
    "min_accident_years": ("integer", _RESERVE),
    "ratio_limit": ("double", _RESERVE),
    "min_maturity": ("integer", _BOTH),
    "size_filter": ("varchar", _PREMIUM),
    "size_percentile": ("double", _BOTH),
    "size_threshold": ("double", _PREMIUM),
    "loss_ratio_cap": ("double", _PREMIUM),
    "loss_basis": ("varchar", _PREMIUM),
}
_COLUMNS = {
    "premium": "study, lob, loss_basis, points, factor as prf, risk_charge, few_points, break_even_loss_ratio, "
    "percentile, expense_load, reason",
    "reserve": "study, lob, points, factor as rrf, few_points, percentile, reason",
}
_STEPS = (
    "study_rules",
    "scenarios",
    "entities",
    "pooled_amounts",
    "entity_points",
    "entity_runoffs",
    "unfiltered_points",
    "exclusion_matches",
    "scenario_points",
    "scenario_factors",
)


def create_macros() -> str:
    return macro_sql("statistics") + "".join(_create_macro(risk) for risk in _BOTH)


def arguments(risk: str) -> list[str]:
    return [name for name, (_, risks) in _ARGUMENTS.items() if risk in risks]


def description(risk: str) -> str:
    return (
        f"{risk.capitalize()} risk factors under other settings, without a new run. Any argument left out takes the "
        f"study's value, as in: FROM {risk}_risk(percentile := 0.9, minor_line_share := 0.1, pooling := false)"
    )


def _create_macro(risk: str) -> str:
    steps = {name: str(catalog()[name].sql) for name in _STEPS} | {"scenarios": macro_sql("what_if_scenario")}
    body = "".join(f",\n{name} as materialized (\n{sql}\n)" for name, sql in steps.items())
    query = re.sub(r"(?m)^ *--.*\n", "", f"){body}\nselect {_COLUMNS[risk]} from scenario_factors order by lob")
    given = "".join(
        f" || ', ' || {_quoted(name if risk in risks else 'null')} || '::{kind} as {name}'"
        for name, (kind, risks) in _ARGUMENTS.items()
    )
    return f"""
        create macro {risk}_risk({", ".join(f"{name} := null" for name in arguments(risk))}) as table
        from query('with given as (select ''{risk}'' as risk'{given} || {literal(query)});
        comment on macro table {risk}_risk is {literal(description(risk))};"""


def _quoted(argument: str) -> str:
    """SQL that writes the argument as a string literal, so that it stays a value whatever it holds."""
    return f"coalesce('''' || replace({argument}::varchar, '''', '''''') || '''', 'null')"
