"""How far each risk factor can be trusted."""

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.methods.factors.bootstrap import percentile_interval
from schedule_p.settings import Settings
from schedule_p.settings.interval import IntervalSettings

_SAMPLES = """
select risk, study, lob, percentile, list(ratio) as ratios, list(entity) as entities, list(year) as years
from study_points
where excluded_by is null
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
    samples = db.sql(_SAMPLES).to_arrow_table()
    return intervals_of(samples, settings.interval, stream="lob").select(["risk", "study", "lob", "low", "high"])


def intervals_of(samples: pa.Table, interval: IntervalSettings, *, stream: str) -> pa.Table:
    """Add `low` and `high` to rows that hold a `percentile` and lists of `ratios`, `entities` and `years`.

    The column named by `stream` seeds each row's draws, so that another line or study in the run moves no interval.
    """
    ends = [
        percentile_interval(
            samples["ratios"][row].values.to_numpy(),
            samples["entities"][row].values.dictionary_encode().indices.to_numpy(),
            samples["years"][row].values.to_numpy(),
            percentile=samples["percentile"][row].as_py(),
            level=interval.level,
            resamples=interval.resamples,
            cycle=interval.method == "cycle",
            random=np.random.default_rng([interval.seed, *samples[stream][row].as_py().encode()]),
        )
        or (None, None)
        for row in range(len(samples))
    ]
    lows, highs = (pa.array([pair[side] for pair in ends], pa.float64()) for side in (0, 1))
    return samples.append_column("low", lows).append_column("high", highs)
