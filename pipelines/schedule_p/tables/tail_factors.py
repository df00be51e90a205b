"""Every tail method on the industry's triangles."""

import json
from collections.abc import Iterator

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.methods.tails.indications import TAIL_METHODS, Experience, other_measure, run_methods
from schedule_p.methods.tails.tail import Tail, Verdict, conclude
from schedule_p.methods.triangles.link_ratios import as_floats
from schedule_p.methods.triangles.measures import RECORDED
from schedule_p.methods.triangles.totals import beside_paid, restate
from schedule_p.settings import Settings
from schedule_p.settings.tails import TailSettings
from schedule_p.tables.tail_arrays import arrays_from, in_order, numbers, rows_of, verdicts

# The back-test starts at 60 months, so nothing is known of how a method does from an earlier age.
LEAST_AGE_MONTHS = 60

_GRAIN = ("as_of_year", "line", "measure", "method")
_SCHEMA = pa.schema(
    {
        "as_of_year": pa.int32(),
        "line": pa.string(),
        "measure": pa.string(),
        "method": pa.string(),
        "age_months": pa.int32(),
        "tail": pa.float64(),
        "status": pa.string(),
        "reason": pa.string(),
        "parameters": pa.string(),
        "average": pa.string(),
        "fit_from_months": pa.int32(),
        "fit_to_months": pa.int32(),
        "horizon_months": pa.int32(),
        "r_squared": pa.float64(),
    }
)
_CELLS = """
select
    triangle,
    measure = 'reported' as is_reported,
    accident_year - min(accident_year) over (partition by triangle) as year,
    cells.age_months // 12 - 1 as age,
    amount, amount_from, amount_to, reported, paid_beside_reported, incurred, paid_beside_incurred
from industry_cells as cells
left join paired_totals using (statement_year, line, accident_year, age_months)
inner join tail_triangles using (as_of_year, line)
where measure in ('paid', 'reported')
"""
_FACTORS = """
select triangle, measure = 'reported' as is_reported, factors.age_months // 12 - 1 as age, factor
from development_factors as factors
inner join tail_triangles using (as_of_year, line)
where measure in ('paid', 'reported') and average = ?
"""


@computed(
    subject="tails",
    grain=_GRAIN,
    reads=("development_factors", "industry_cells", "paired_totals", "tail_triangles"),
    settings=("tails",),
)
def tail_factors(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """Each method's tail from the last age of the industry's paid and reported triangles. A method that does not apply
    has a null tail, with its status and reason."""
    tails = settings.tails
    batches = industry_experience(db, tails.average)
    return in_order([rows for batch in batches for rows in _rows(*batch, tails)], _SCHEMA, _GRAIN)


def industry_experience(db: duckdb.DuckDBPyConnection, average: str) -> Iterator[tuple[pa.Table, Experience, int]]:
    """The rows of `tail_triangles` with their arrays, a measure and a last age at a time."""
    keys = db.sql("from tail_triangles order by triangle").to_arrow_table()
    if not len(keys):
        return
    axes = {"triangle": len(keys), "is_reported": 2}
    cells = arrays_from(db, _CELLS, axes | {"year": None, "age": None})
    losses = restate(cells["amount"], cells["amount_from"], cells["amount_to"])
    factors = arrays_from(db, _FACTORS, axes | {"age": losses.shape[-1]}, [average])["factor"]
    paid = losses[:, 0]
    triangles = {"paid": paid} | {
        name: beside_paid(paid, cells[name][:, 0], cells[f"paid_beside_{name}"][:, 0])
        for name in ("reported", "incurred")
    }
    prior_development = as_floats(keys["prior_development"].to_numpy())

    for side, measure in enumerate(RECORDED):
        last_ages = keys[f"{measure}_age_months"].fill_null(0).to_numpy()
        for months in np.unique(last_ages[last_ages > 12]).tolist():
            chosen, ages = last_ages == months, months // 12
            experience = Experience(
                measure,
                {name: triangle[chosen, :, :ages] for name, triangle in triangles.items()},
                losses[chosen, side, :, :ages],
                factors[chosen, side, : ages - 1],
                factors[chosen, RECORDED.index(other_measure(measure)), : ages - 1],
                prior_development[chosen],
            )
            yield keys.filter(chosen), experience, months


def _rows(keys: pa.Table, experience: Experience, months: int, settings: TailSettings) -> list[pa.Table]:
    usable = [name for name in settings.methods if months >= LEAST_AGE_MONTHS or TAIL_METHODS[name].suits_any_age]
    too_short = conclude(np.full(len(keys), np.nan), (True, Verdict.TOO_FEW_AGES))
    found = dict.fromkeys(settings.methods, too_short) | run_methods(experience, usable, **settings.fit)
    return [
        rows_of(
            keys,
            _SCHEMA,
            measure=experience.measure,
            method=method,
            age_months=months,
            tail=numbers(tail.filled()),
            parameters=_as_json(tail),
            average=settings.average,
            fit_from_months=tail.fit_from_months,
            fit_to_months=tail.fit_to_months,
            horizon_months=tail.horizon_months,
            r_squared=numbers(tail.r_squared),
            **verdicts(tail),
        )
        for method, tail in found.items()
    ]


def _as_json(tail: Tail) -> pa.Array:
    parameters = {name: values.tolist() for name, values in tail.parameters.items()}
    rows = (
        {name: values[row] for name, values in parameters.items() if values[row] is not None}
        for row in range(len(tail.status))
    )
    return pa.array(map(json.dumps, rows), pa.string())
