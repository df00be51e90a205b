"""The `premium_risk` and `reserve_risk` macros: the calibration's own SQL files, run under one scenario.

The query is stored as text for each client to parse. DuckDB 1.x cannot read the WITH clauses of a macro that 2.0
stored, and in text an argument cannot hide the column of the same name.
"""

import re
from dataclasses import replace

from schedule_p.engine.catalog import with_inputs
from schedule_p.engine.quoting import literal
from schedule_p.engine.sql_files import macro_sql
from schedule_p.tables.catalog import catalog

_BOTH, _PREMIUM, _RESERVE = ("premium", "reserve"), ("premium",), ("reserve",)
# Each argument's type, and the risks that have it. One that may go by lob is text.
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
    "min_maturity": ("varchar", _BOTH),
    "size_filter": ("varchar", _PREMIUM),
    "size_percentile": ("double", _BOTH),
    "size_threshold": ("double", _PREMIUM),
    "loss_ratio_cap": ("double", _PREMIUM),
    "loss_basis": ("varchar", _PREMIUM),
    "first_accident_year": ("integer", _BOTH),
    "last_accident_year": ("integer", _BOTH),
    "first_year": ("integer", _RESERVE),
    "last_year": ("integer", _RESERVE),
    "develop_immature_years": ("boolean", _BOTH),
    "size_thresholds": ("varchar", _PREMIUM),
    "expense_load": ("varchar", _PREMIUM),
    "exclude": ("struct(lob varchar, accident_year integer, company_code varchar, reason varchar)[]", _BOTH),
}
_COLUMNS = {
    "premium": "study, lob, loss_basis, points, factor as prf, risk_charge, few_points, break_even_loss_ratio, "
    "percentile, expense_load, reason, entities, years, fragile, fragile_reason",
    "reserve": "study, lob, points, factor as rrf, few_points, percentile, reason, entities, years, fragile, "
    "fragile_reason",
}
# The tables that the arguments stand in for, and the file of sql/macros that makes each from them.
_REPLACED = {"study_lobs": "what_if_lobs", "study_exclusions": "what_if_exclusions", "scenarios": "what_if_scenario"}
_RESULT = "rated_factors"


def create_macros() -> str:
    return macro_sql("statistics") + "".join(_create_macro(risk) for risk in _BOTH)


def arguments(risk: str) -> list[str]:
    return [name for name, (_, risks) in _ARGUMENTS.items() if risk in risks]


def description(risk: str) -> str:
    return (
        f"{risk.capitalize()} risk factors under other settings, without a new run. Any argument left out takes the "
        f"study's value, as in: FROM {risk}_risk(percentile := 0.9, minor_line_share := 0.1, pooling := false)"
    )


def _steps() -> dict[str, str]:
    """The SQL of the result, and of each input that the arguments change or that the database does not hold."""
    tables, changed = dict(catalog()), set(_REPLACED)
    for table in tables.values():
        if changed.intersection(table.reads):
            changed.add(table.name)
    # Of what `scenarios` reads, its stand-in needs only the studies' rules.
    tables |= {"scenarios": replace(tables["scenarios"], reads=("study_rules",))}
    steps = with_inputs(tables, [_RESULT], lambda table: table.name in changed or not table.published)
    return {step.name: macro_sql(_REPLACED[step.name]) if step.name in _REPLACED else str(step.sql) for step in steps}


def _create_macro(risk: str) -> str:
    body = "".join(f",\n{name} as materialized (\n{sql}\n)" for name, sql in _steps().items())
    query = re.sub(r"(?m)^ *--.*\n", "", f"){body}\nselect {_COLUMNS[risk]} from {_RESULT} order by lob")
    given = "".join(
        f" || ', ' || {_quoted(name) if risk in risks else literal('null')} || '::{kind} as \"{name}\"'"
        for name, (kind, risks) in _ARGUMENTS.items()
    )
    return f"""
        create macro {risk}_risk({", ".join(f"{name} := null" for name in arguments(risk))}) as table
        from query('with given as (select ''{risk}'' as risk'{given} || {literal(query)});
        comment on macro table {risk}_risk is {literal(description(risk))};"""


def _quoted(argument: str) -> str:
    """SQL that writes the argument as a string literal, so that it stays a value whatever it holds."""
    return f"coalesce('''' || replace({argument}::varchar, '''', '''''') || '''', 'null')"
