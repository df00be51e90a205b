"""Tests of the finished database. They concern our own work and not the filings, so a failure stops publication."""

from pathlib import Path

import duckdb

from schedule_p.engine.quoting import literal
from schedule_p.warehouse.database import all_published

_ASSERTIONS = {
    "premium_risk_factors: the points differ from those that data_points keeps": """
        from premium_risk_factors full join (
            select study, lob, count(*) filter (where excluded_by is null) as kept from data_points group by all
        ) using (study, lob) where points is distinct from kept""",
    "premium_risk_factors: a factor is missing with no reason": """
        from premium_risk_factors where prf is null and reason is null""",
    "tail_factors: a tail is missing with no reason": "from tail_factors where tail is null and reason is null",
    "benchmark_tails: a tail lies outside its range": """
        from benchmark_tails where tail not between tail_low - 1e-9 and tail_high + 1e-9""",
}


def faults_in(database: Path, db: duckdb.DuckDBPyConnection) -> list[str]:
    db.execute(f"attach {literal(database)} as finished (read_only); use finished")
    try:
        columns = db.execute(
            "select table_name, column_name, data_type, comment from duckdb_columns() where database_name = 'finished'"
        ).fetchall()
        faults = [f"{table}: column {name} has no description" for table, name, _, comment in columns if not comment]
        for table in all_published():
            numbers = [name for owner, name, kind, _ in columns if owner == table.name and kind == "DOUBLE"]
            faults += _faults_in_rows(db, table.name, table.grain, numbers)
        return faults + [fault for fault, query in _ASSERTIONS.items() if db.execute(f"{query} limit 1").fetchall()]
    finally:
        db.execute("use memory; detach finished")


def _faults_in_rows(db: duckdb.DuckDBPyConnection, table: str, grain: tuple[str, ...], numbers: list[str]) -> list[str]:
    key = ", ".join(grain)
    finite = " and ".join(f'isfinite("{name}")' for name in numbers) or "true"
    [(hashes_repeat, not_finite)] = db.execute(
        f"select {f'count(*) > count(distinct hash({key}))' if key else 'false'}, bool_or(not ({finite})) from {table}"
    ).fetchall()
    faults = [f"{table}: holds infinity or NaN"] if not_finite else []
    if hashes_repeat and db.execute(f"select 1 from {table} group by {key} having count(*) > 1 limit 1").fetchall():
        faults.append(f"{table}: has more than one row per {key}")
    return faults
