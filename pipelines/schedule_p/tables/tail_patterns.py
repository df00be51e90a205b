"""The industry's recommended tail, year by year."""

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.methods.tails.runoff import tail_link_ratios
from schedule_p.settings import Settings
from schedule_p.tables.tail_arrays import arrays_from, rows_of

_AGES = 10
_GRAIN = ("as_of_year", "line", "measure", "age_months")
_SCHEMA = pa.schema(
    dict(zip(_GRAIN, [pa.int32(), pa.string(), pa.string(), pa.int32()], strict=True)) | {"link_ratio": pa.float64()}
)
_KEYS = f"""
select as_of_year, line, measure, tail, row_number() over (order by as_of_year, line, measure) - 1 as key
from benchmark_tails
where age_months = {12 * _AGES} and tail is not null
order by key
"""
_FACTORS = f"""
select key, age_months // 12 - 1 as age, factor
from ({_KEYS})
inner join development_factors using (as_of_year, line, measure)
where average = ?
"""


@computed(subject="tails", grain=_GRAIN, reads=("benchmark_tails", "development_factors"), settings=("tails",))
def tail_patterns(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The industry's recommended tail as a link ratio for each year from 120 months to the horizon. Their product is
    the tail in `benchmark_tails` at 120 months."""
    keys = db.sql(_KEYS).to_arrow_table()
    if not len(keys):
        return _SCHEMA.empty_table()
    factors = arrays_from(db, _FACTORS, {"key": len(keys), "age": _AGES - 1}, [settings.tails.average])["factor"]
    ratios = tail_link_ratios(factors, keys["tail"].to_numpy(), horizon_months=settings.tails.horizon_months)
    key, year = np.indices(ratios.shape).reshape(2, -1)
    age_months = pa.array(12 * (_AGES + year), pa.int32())
    return rows_of(keys.take(key), _SCHEMA, age_months=age_months, link_ratio=pa.array(ratios.ravel()))
