"""How far each premium risk factor can be trusted."""

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.methods.bootstrap import percentile_interval
from schedule_p.settings import Settings

_SAMPLES = """
with kept as (
    select study, lob, loss_ratio, accident_year, dense_rank() over (order by entity) as entity
    from data_points
    where excluded_by is null
)
select study, lob, percentile, list(loss_ratio), list(entity), list(accident_year)
from kept
inner join studies using (study)
group by all
order by study, lob
"""


@computed(
    subject="calibration",
    grain=("study", "lob"),
    reads=("data_points", "studies"),
    settings=("interval",),
    published=False,
)
def prf_intervals(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The bootstrap interval of each factor. It is null for one entity, one accident year, or no spread at all."""
    rows = []
    for study, lob, percentile, *points in zip(*db.sql(_SAMPLES).fetchnumpy().values(), strict=True):
        interval = percentile_interval(
            *map(np.asarray, points),
            percentile=percentile,
            level=settings.interval.level,
            resamples=settings.interval.resamples,
            # A stream for each lob, so that another line or study in the run moves no interval.
            random=np.random.default_rng([settings.interval.seed, *lob.encode()]),
        )
        low, high = interval or (None, None)
        rows.append({"study": study, "lob": lob, "prf_low": low, "prf_high": high})
    schema = {"study": pa.string(), "lob": pa.string(), "prf_low": pa.float64(), "prf_high": pa.float64()}
    return pa.Table.from_pylist(rows, pa.schema(schema))
