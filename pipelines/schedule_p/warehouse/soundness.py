"""Tests of the finished database. They concern our own work and not the filings, so a failure stops publication."""

from pathlib import Path

import duckdb

from schedule_p.engine.quoting import literal

# By table and fault, a query for the rows that show it.
_ASSERTIONS = {
    ("premium_risk_factors", "the points differ from those that data_points keeps"): """
        from premium_risk_factors full join (
            select study, lob, count(*) filter (where excluded_by is null) as kept from data_points group by all
        ) using (study, lob) where points is distinct from kept""",
    ("premium_risk_factors", "a factor is missing with no reason"): """
        from premium_risk_factors where prf is null and reason is null""",
    ("reserve_risk_factors", "the points differ from those that reserve_points keeps"): """
        from reserve_risk_factors full join (
            select study, lob, count(*) filter (where excluded_by is null) as kept from reserve_points group by all
        ) using (study, lob) where points is distinct from coalesce(kept, 0)""",
    ("tail_factors", "a tail is missing with no reason"): "from tail_factors where tail is null and reason is null",
    ("benchmark_tails", "a tail lies outside its range"): """
        from benchmark_tails where tail not between tail_low - 1e-9 and tail_high + 1e-9""",
}


def faults_in(database: Path, db: duckdb.DuckDBPyConnection) -> list[str]:
    db.execute(f"attach {literal(database)} as finished (read_only); use finished")
    try:
        columns = db.execute(
            "select table_name, column_name from duckdb_columns() where database_name = 'finished' and "
            "coalesce(comment, '') = ''"
        ).fetchall()
        faults = [f"{table}: column {name} has no description; add it to a fields.toml" for table, name in columns]
        held = db.execute("select table_name from duckdb_tables() where database_name = 'finished'").fetchall()
        return faults + [
            f"{table}: {fault}"
            for (table, fault), query in _ASSERTIONS.items()
            if (table,) in held and db.execute(f"{query} limit 1").fetchall()
        ]
    finally:
        db.execute("use memory; detach finished")
