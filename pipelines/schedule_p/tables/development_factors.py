"""Averages of the industry link ratios."""

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.methods.choices import AVERAGES
from schedule_p.methods.triangles.link_ratios import average_matched
from schedule_p.settings import Settings

_CELLS = """
select
    dense_rank() over (order by as_of_year, line, measure) - 1 as triangle,
    accident_year - min(accident_year) over (partition by as_of_year, line, measure) as year,
    age_months // 12 - 1 as period,
    coalesce(amount_from::double, 'nan') as amount_from,
    coalesce(amount_to::double, 'nan') as amount_to
from industry_link_ratios
"""


@computed(
    subject="triangles",
    grain=("as_of_year", "line", "measure", "average", "age_months"),
    reads=("industry_link_ratios",),
)
def development_factors(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """Averages of the industry link ratios from each age to the next. The factor is null where an average has too
    few ratios or a base of zero."""
    keys = db.sql("select distinct as_of_year, line, measure from industry_link_ratios order by all").to_arrow_table()
    cells = db.sql(_CELLS).fetchnumpy()
    place = (cells["triangle"], cells["year"], cells["period"])
    shape = tuple(int(np.max(index, initial=-1)) + 1 for index in place)
    amount_from, amount_to, seen = np.full(shape, np.nan), np.full(shape, np.nan), np.zeros(shape, dtype=bool)
    amount_from[place], amount_to[place], seen[place] = cells["amount_from"], cells["amount_to"], True

    factors = np.stack([average_matched(amount_from, amount_to, average) for average in AVERAGES], axis=1)
    triangle, average, period = np.nonzero(np.broadcast_to(seen.any(axis=1, keepdims=True), factors.shape))
    factor = factors[triangle, average, period]
    return (
        keys.take(triangle)
        .append_column("average", pa.array(AVERAGES).take(average))
        .append_column("age_months", pa.array(12 * (period + 1), pa.int32()))
        .append_column("factor", pa.array(factor, mask=np.isnan(factor)))
    )
