"""The `premium_risk` macro: the calibration's own SQL files, run under one scenario made from the arguments.

The query is stored as text for each client to parse. DuckDB 1.x cannot read the WITH clauses of a macro that 2.0
stored, and in text an argument cannot hide the column of the same name.
"""

import re

from schedule_p.engine.catalog import catalog, macro_sql
from schedule_p.engine.quoting import literal

DESCRIPTION = (
    "Premium risk factors under other settings, without a new run. Any argument left out takes the study's value, "
    "as in: FROM premium_risk(percentile := 0.9, minor_line_share := 0.1, pooling := false)"
)
ARGUMENTS = {
    "study": "varchar",
    "percentile": "double",
    "as_of_year": "integer",
    "pooling": "boolean",
    "survivors_only": "boolean",
    "drop_suspect_years": "boolean",
    "minor_line_share": "double",
    "min_premium_years": "integer",
    "min_maturity": "integer",
    "size_filter": "varchar",
    "size_percentile": "double",
    "size_threshold": "double",
    "loss_ratio_cap": "double",
    "loss_basis": "varchar",
}
_STEPS = ("entity_points", "scenario_points", "scenario_factors")
_RESULT = """select study, lob, loss_basis, points, prf, risk_charge, few_points, break_even_loss_ratio, percentile,
    expense_load, reason from scenario_factors order by lob"""


def create_macros() -> str:
    steps = {"scenarios": macro_sql("what_if_scenario")} | {name: str(catalog()[name].sql) for name in _STEPS}
    body = "".join(f",\n{name} as materialized (\n{sql}\n)" for name, sql in steps.items())
    query = re.sub(r"(?m)^ *--.*\n", "", f"){body}\n{_RESULT}")
    given = " || ', ' || ".join(f"{_quoted(name)} || '::{kind} as {name}'" for name, kind in ARGUMENTS.items())
    return f"""
        {macro_sql("statistics")}
        create macro premium_risk({", ".join(f"{name} := null" for name in ARGUMENTS)}) as table
        from query('with given as (select ' || {given} || {literal(query)});
        comment on macro table premium_risk is {literal(DESCRIPTION)}"""


def _quoted(argument: str) -> str:
    """SQL that writes the argument as a string literal, so that it stays a value whatever it holds."""
    return f"coalesce('''' || replace({argument}::varchar, '''', '''''') || '''', 'null')"
