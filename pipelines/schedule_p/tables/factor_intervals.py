"""How far each risk factor can be trusted."""

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.methods.bootstrap import percentile_interval
from schedule_p.settings import Settings

_SAMPLES = """
with kept as (
    select risk, study, lob, percentile, ratio, year, dense_rank() over (order by entity) as entity
    from study_points
    where excluded_by is null
)
select risk, study, lob, percentile, list(ratio), list(entity), list(year)
from kept
group by all
order by risk, study, lob
"""


@computed(
    subject="calibration",
    grain=("risk", "study", "lob"),
    reads=("study_points",),
    settings=("interval",),
    published=False,
)
def factor_intervals(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The bootstrap interval of each factor. It is null for one entity, one year, or no spread at all."""
    rows = []
    for risk, study, lob, percentile, *points in zip(*db.sql(_SAMPLES).fetchnumpy().values(), strict=True):
        interval = percentile_interval(
            *map(np.asarray, points),
            percentile=percentile,
            level=settings.interval.level,
            resamples=settings.interval.resamples,
            # A stream for each lob, so that another line or study in the run moves no interval.
            random=np.random.default_rng([settings.interval.seed, *lob.encode()]),
        )
        low, high = interval or (None, None)
        rows.append({"risk": risk, "study": study, "lob": lob, "low": low, "high": high})
    schema = dict.fromkeys(("risk", "study", "lob"), pa.string()) | dict.fromkeys(("low", "high"), pa.float64())
    return pa.Table.from_pylist(rows, pa.schema(schema))
