"""The credit for writing several lines that the data shows, beside the formula's."""

import duckdb
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.settings import Settings
from schedule_p.tables.factor_intervals import intervals_of

# Rounded, so that the last digit does not depend on the order in which threads deliver rows.
_SAMPLES = """
select risk, study, lines_written, percentile, list(round(ratio, 12)) as ratios, list(entity) as entities,
    list(year) as years, round(mean_of(list(largest_share)), 12) as largest_share,
    round(mean_of(list(line_factor)), 12) as line_factor, round(mean_of(list(line_charge)), 12) as line_charge
from all_lines_points
group by all
"""
_CREDITS = """
select risk, study, lines_written, len(ratios) as points, largest_share, line_factor,
    percentile_of(ratios, percentile) as all_lines_factor, line_charge,
    if(line_charge > 0, (line_factor - all_lines_factor) / line_charge, null) as credit,
    if(line_charge > 0, (line_factor - high) / line_charge, null) as credit_low,
    if(line_charge > 0, (line_factor - low) / line_charge, null) as credit_high,
    $maximum * (1 - largest_share) as formula_credit, too_few(len(ratios), percentile) as few_points
from samples
order by risk, study, lines_written
"""


@computed(
    subject="exhibits",
    grain=("risk", "study", "lines_written"),
    reads=("all_lines_points",),
    settings=("interval", "capital"),
)
def diversification(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The share of the line-by-line charge that falls away when an entity's lines are combined, by its number of
    lines, beside the credit that the formula's concentration factor gives.
    """
    samples = db.sql(_SAMPLES).to_arrow_table()
    # The cycle moves the line factors and the all-lines factor together, so it is not allowed for in their difference.
    interval = settings.interval.model_copy(update={"method": "independent_years"})
    db.register("samples", intervals_of(samples, interval, stream="lines_written"))
    return db.sql(_CREDITS, params={"maximum": settings.capital.max_diversification_credit}).to_arrow_table()
