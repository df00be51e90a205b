"""The industry's benchmarks for one line, from the warehouse, as they stood at the valuation."""

from dataclasses import dataclass

import duckdb

from schedule_p.methods.link_ratios import Floats
from schedule_p.methods.triangles import MEASURES, Triangles
from schedule_p.tables.tail_arrays import arrays_from

AGES = 10
_AS_OF = """
select as_of_year, min(accident_year), max(accident_year), (select bool_or(is_public) from source_files)
from industry_triangles
where line = $1 and as_of_year <= $2 and measure in ('paid', 'reported')
group by all
order by as_of_year desc
limit 1
"""
_WHERE = f"where line = $1 and as_of_year = $2 and list_contains($3, measure) and age_months <= {12 * AGES}"
_PLACE = "list_position($3, measure) - 1 as measure, age_months // 12 - 1 as age"
_TRIANGLES = f"select {_PLACE}, accident_year - $4 as year, amount from industry_triangles {_WHERE}"
_FACTORS = f"select {_PLACE}, factor from development_factors {_WHERE} and average = $4"
_TAILS = f"select {_PLACE}, tail from benchmark_tails {_WHERE}"


@dataclass(frozen=True)
class Industry:
    """`factors` and `tails` are by measure and age, NaN where the warehouse has none."""

    line: str
    as_of_year: int
    last_accident_year: int
    is_public: bool
    triangles: Triangles
    factors: dict[str, Floats]
    tails: dict[str, Floats]


def industry_of(db: duckdb.DuckDBPyConnection, line: str, valuation_year: int) -> Industry | None:
    """From the last statements up to the valuation year, so that a past review knows nothing of its future."""
    found = db.execute(_AS_OF, [line, valuation_year]).fetchall()
    if not found:
        return None
    [(as_of_year, first, last, is_public)] = found
    keys = [line, as_of_year, [*MEASURES, "incurred"]]
    axes = {"measure": 3, "age": AGES}
    amounts = arrays_from(db, _TRIANGLES, {"measure": 3, "year": None, "age": AGES}, [*keys, first])["amount"]
    factors = arrays_from(db, _FACTORS, axes, [*keys, "volume"])["factor"]
    tails = arrays_from(db, _TAILS, axes, keys)["tail"]
    return Industry(
        line,
        as_of_year,
        last,
        bool(is_public),
        Triangles(*amounts),
        dict(zip(MEASURES, factors, strict=False)),
        dict(zip(MEASURES, tails, strict=False)),
    )
