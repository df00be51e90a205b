"""Rewrite the public data's benchmarks that come with the package.

python benchmarks/public_benchmarks.py

Run it after a change to the industry's triangles, link ratios, tails or range fits. A test fails until you do.
"""

from schedule_p.engine.quoting import literal
from schedule_p.tables.industries import PUBLIC, TABLES, figures_query
from schedule_p.warehouse.public import public_tables


def main() -> None:
    PUBLIC.mkdir(exist_ok=True)
    with public_tables() as tables:
        db = tables.connect(*TABLES)
        for name, rows in {"figures": figures_query(db), "reserve_range_fits": "from reserve_range_fits"}.items():
            target = literal(PUBLIC / f"{name}.parquet")
            db.execute(f"copy (from ({rows}) order by all) to {target} (compression zstd)")


if __name__ == "__main__":
    main()
