"""The industry's benchmarks for one line, from a warehouse, as they stood at the valuation."""

from dataclasses import dataclass

import duckdb
import numpy as np
from numpy.typing import NDArray

from schedule_p.methods.reserving.books import MEASURES
from schedule_p.methods.reserving.ranges import RangeFit
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.interpolation import Curve, curve_of
from schedule_p.methods.triangles.link_ratios import Floats, divide
from schedule_p.methods.triangles.totals import Triangles
from schedule_p.tables.range_fits import range_fits
from schedule_p.tables.tail_arrays import arrays_from

AGES = 10
TABLES = (
    "benchmark_tails",
    "development_factors",
    "industry_triangles",
    "reserve_patterns",
    "reserve_range_fits",
    "source_files",
    "statement_amounts",
)
COUNTS = {
    "claims_reported": "reported",
    "claims_outstanding": "open",
    "claims_closed_with_payment": "closed_with_payment",
}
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
_TYPICAL = f"""
select {_PLACE}, link_ratio from reserve_patterns
where line = $1 and list_contains($3, measure)
    and as_of_year = (select max(as_of_year) from reserve_patterns where line = $1 and as_of_year <= $2)
"""
_PREMIUM = """
select accident_year - $3 as year, arg_max(premium, statement_year) as premium
from (
    select accident_year, statement_year, sum(premium) as premium from statement_amounts
    where line = $1 and statement_year <= $2 and accident_year between $3 and $4
    group by all
)
group by all
"""


@dataclass(frozen=True)
class Industry:
    """`factors`, `typical` and `tails` are by measure and age, NaN where the warehouse has none.

    `factors` are the link ratios of the industry's totals, and `typical` those of a typical company.
    """

    line: str
    as_of_year: int
    is_public: bool
    totals: Segment
    factors: dict[str, Floats]
    typical: dict[str, Floats]
    tails: dict[str, Floats]
    range_fits: dict[str, RangeFit]

    @property
    def triangles(self) -> Triangles:
        return Triangles(*(self.totals.triangle(measure) for measure in MEASURES))

    def link_ratios(self, measure: str, age_months: NDArray[np.intp], *, typical: bool = False) -> Floats:
        """Between these ages, interpolated where they are not year-ends."""
        yearly = (self.typical if typical else self.factors)[measure][: AGES - 1]
        tail = np.nan_to_num(self.tails[measure][-1:], nan=1)
        curve = curve_of(self.totals.age_months, np.where(yearly > 0, yearly, 1), tail)
        factors = curve.on_whole_year(age_months)
        period = np.maximum((age_months[1:] - 1) // 12 - 1, 0)
        known = np.append(yearly, np.nan)[np.minimum(period, AGES - 1)] > 0
        return np.where(known, divide(factors[:-1], factors[1:]), np.nan)

    def tail(self, measure: str, months: int) -> float:
        if months > 12 * AGES:
            return np.nan
        curve = Curve(self.totals.age_months, self.tails[measure])
        return float(curve.on_whole_year(months))


def industry_of(db: duckdb.DuckDBPyConnection, line: str, valuation_year: int) -> Industry | None:
    """From the last statements up to the valuation year, so that a past review knows nothing of its future."""
    found = db.execute(_AS_OF, [line, valuation_year]).fetchall()
    if not found:
        return None
    [(as_of_year, first, last, is_public)] = found
    keys, axes, years = [line, as_of_year, list(MEASURES)], {"measure": len(MEASURES), "age": AGES}, last - first + 1
    names = [*MEASURES, *COUNTS]
    shape = {"measure": len(names), "year": years, "age": AGES}
    amounts = dict(
        zip(names, arrays_from(db, _TRIANGLES, shape, [line, as_of_year, names, first])["amount"], strict=True)
    )
    totals = Segment(
        line,
        np.arange(first, last + 1),
        {measure: amounts[measure] for measure in MEASURES},
        arrays_from(db, _PREMIUM, {"year": years}, [line, as_of_year, first, last])["premium"],
        counts={kind: amounts[name] for name, kind in COUNTS.items() if np.isfinite(amounts[name]).any()},
    )
    factors = typical = arrays_from(db, _FACTORS, axes, [*keys, "volume"])["factor"]
    tails, fits = arrays_from(db, _TAILS, axes, keys)["tail"], {}
    # A warehouse from before these tables still gives its link ratios and tails.
    if ("reserve_patterns",) in db.execute("show tables").fetchall():
        ratios = arrays_from(db, _TYPICAL, axes, keys)["link_ratio"]
        typical = np.where(np.isnan(ratios), factors, ratios)
        [(fitted,)] = db.execute(
            "select max(as_of_year) from reserve_range_fits where as_of_year <= ?", [as_of_year]
        ).fetchall()
        fits = range_fits(db, fitted) if fitted else {}
    return Industry(line, as_of_year, bool(is_public), totals, _named(factors), _named(typical), _named(tails), fits)


def _named(rows: Floats) -> dict[str, Floats]:
    return dict(zip(MEASURES, rows, strict=True))
