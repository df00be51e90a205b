"""The industry's recommended tail, from every age."""

from typing import Any

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.methods.tails.consensus import EVIDENCE, consensus, median_of_methods, to_paid_at_last_age
from schedule_p.methods.tails.runoff import development_runoff
from schedule_p.methods.tails.tail import Tail, Verdict, below_reported, conclude, verdicts_of
from schedule_p.methods.triangles.link_ratios import Floats, as_floats
from schedule_p.settings import Settings
from schedule_p.settings.tails import TailSettings
from schedule_p.tables.tail_arrays import arrays_from, numbers, rows_of, verdicts
from schedule_p.tables.tail_factors import LEAST_AGE_MONTHS, industry_experience

# From an earlier age the range also takes in these averages, since the pattern may have shifted in recent years.
_AVERAGES_IN_RANGE = ("volume", "volume_5", "volume_3")
_LARGEST_GAP = 0.1
_ENDS = ("low", "high")
_INDICATIONS = (*EVIDENCE, "prior_rows")
_GRAIN = ("as_of_year", "line", "measure", "age_months")
_SCHEMA = pa.schema(
    {"as_of_year": pa.int32(), "line": pa.string(), "measure": pa.string(), "age_months": pa.int32()}
    | dict.fromkeys(["tail", "tail_low", "tail_high", *(f"{kind}_tail" for kind in EVIDENCE)], pa.float64())
    | dict.fromkeys(["methods", "status", "reason"], pa.string())
    | {"prior_rows_tail": pa.float64()}
)
# A reported tail is the paid one converted, so that both reach one ultimate. Failing that it has its own methods.
_WITH_KEYS = f"""
with triangles as (
    select
        as_of_year,
        line,
        measure,
        if(measure = 'paid', paid_age_months, reported_age_months) // 12 as ages,
        if(reported_to_paid is null, measure, 'paid') as basis,
        reported_to_paid,
        if(basis = measure, 1, reported_to_paid) as measure_to_basis,
        row_number() over (order by as_of_year, line, measure) - 1 as key
    from tail_triangles, (values ('paid'), ('reported')) as measures (measure)
    where 12 * ages >= {LEAST_AGE_MONTHS}
),
tails as (select as_of_year, line, measure as basis, method, tail from tail_factors where tail is not null)
"""
_KEYS = f"""{_WITH_KEYS}
select triangles.*, string_agg(method, ', ' order by method) as methods
from triangles
left join tails using (as_of_year, line, basis)
group by all
order by key
"""
_TAILS = f"""{_WITH_KEYS}
select key, list_position($1, method) - 1 as method, tail / measure_to_basis as tail
from triangles
inner join tails using (as_of_year, line, basis)
"""
_FACTORS = f"""{_WITH_KEYS}
select list_position($1, average) - 1 as average, key, age_months // 12 - 1 as age, factor
from triangles
inner join development_factors using (as_of_year, line, measure)
where list_contains($1, average) and factor > 0
"""
_LATEST_RATIOS = f"""{_WITH_KEYS},
latest as (
    select as_of_year, line, age_months, arg_max(reported / nullif(paid_beside_reported, 0), accident_year) as ratio
    from industry_cells
    inner join paired_totals using (statement_year, line, accident_year, age_months)
    where measure = 'paid'
    group by all
)
select key, age_months // 12 - 1 as age, ratio from triangles inner join latest using (as_of_year, line)
"""


@computed(
    subject="tails",
    grain=_GRAIN,
    reads=("development_factors", "industry_cells", "paired_totals", "tail_factors", "tail_triangles"),
    settings=("tails",),
)
def benchmark_tails(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The industry's recommended factor from each age to ultimate. At the last age it is the median of what
    development, case reserves, booked reserves and the Prior rows indicate; earlier ages add the average link ratios.
    No triangle runs past 120 months, so the range shows how far the methods disagree and is not a confidence
    interval."""
    keys = db.sql(_KEYS).to_arrow_table()
    if not len(keys):
        return _SCHEMA.empty_table()
    methods = list(dict.fromkeys(settings.tails.methods))
    averages = list(dict.fromkeys([settings.tails.average, *_AVERAGES_IN_RANGE]))
    ages = keys["ages"].to_numpy()
    tails = arrays_from(db, _TAILS, {"key": len(keys), "method": len(methods)}, [methods])["tail"]
    factors = arrays_from(db, _FACTORS, {"average": len(averages), "key": len(keys), "age": ages.max()}, [averages])
    latest_ratios = arrays_from(db, _LATEST_RATIOS, {"key": len(keys), "age": ages.max()})["ratio"]
    chains = _to_last_age(factors["factor"], ages)
    by_methods = median_of_methods(dict(zip(methods, tails.T, strict=True)))
    last, conversion = by_methods, as_floats(keys["reported_to_paid"].to_numpy())
    if not settings.tails.is_median_of_methods:
        last, conversion = _by_runoff(db, keys, settings.tails)
    disagree = _disagree(keys, chains[0], latest_ratios / conversion[:, None])
    found = {name: as_floats(last.parameters.get(name, np.full(len(keys), np.nan))) for name in _INDICATIONS}
    spread = np.stack([last.filled(), *found.values(), *(as_floats(by_methods.parameters[end]) for end in _ENDS)])
    below = below_reported(last.filled(), 1.0, as_floats(keys["reported_to_paid"].to_numpy()))

    key, age = np.nonzero(np.arange(ages.max()) < ages[:, None])
    keys, chains = keys.take(key), chains[:, key, age]
    result = conclude(
        chains[0] * last.filled()[key],
        (np.isnan(chains[0]), Verdict.BROKEN_CHAIN),
        (disagree[key, age], Verdict.MEASURES_DISAGREE),
        (below[key] & (keys["measure"].to_numpy() == "paid"), Verdict.BELOW_REPORTED),
        *((np.asarray(holds)[key], verdict) for holds, verdict in verdicts_of(last)),
        parameters={
            "tail_low": np.fmin.reduce(chains) * np.fmin.reduce(spread)[key],
            "tail_high": np.fmax.reduce(chains) * np.fmax.reduce(spread)[key],
            **{f"{kind}_tail": chains[0] * values[key] for kind, values in found.items()},
        },
        largest=np.inf,
    )
    columns = {name: numbers(values) for name, values in {"tail": result.filled(), **result.parameters}.items()}
    return rows_of(keys, _SCHEMA, age_months=pa.array(12 * (age + 1), pa.int32()), **columns, **verdicts(result))


def _by_runoff(db: duckdb.DuckDBPyConnection, keys: pa.Table, settings: TailSettings) -> tuple[Tail, Floats]:
    """Each key's tail at its last age, and the ratio of reported to paid that converts a paid tail."""
    found = {name: np.full(len(keys), np.nan) for name in ("tail", "conversion", *_INDICATIONS)}
    index = {row: key for key, row in enumerate(zip(*keys.select(_GRAIN[:3]).to_pydict().values(), strict=True))}
    converted = keys["measure"].to_numpy() != keys["basis"].to_numpy()
    for triangles, experience, months in industry_experience(db, settings.average):
        if months < LEAST_AGE_MONTHS:
            continue
        named = list(zip(*triangles.select(_GRAIN[:2]).to_pydict().values(), strict=True))
        own = np.array([index[*name, experience.measure] for name in named])
        if experience.measure == "paid":
            prior = as_floats(triangles["prior_payments"].to_numpy())
            arguments = {"average": settings.average, "prior_payments": prior, **settings.fit}
            rule = consensus(experience.triangles, experience.link_ratios, **arguments)  # type: ignore[arg-type]
            conversion = to_paid_at_last_age(experience.triangles["reported"], experience.triangles["paid"])
            for name, values in {"tail": rule.filled(), "conversion": conversion, **rule.parameters}.items():
                found[name][own] = as_floats(values)
        else:
            fit: dict[str, Any] = settings.fit
            found["tail"][own] = found["development"][own] = development_runoff(experience.link_ratios, **fit).filled()
    # A converted reported tail follows its paid twin, which is the key before it.
    twin = np.flatnonzero(converted) - 1
    conversion = found.pop("conversion")
    conversion[converted] = conversion[twin]
    for values in found.values():
        values[converted] = values[twin] / conversion[twin]
    tail = found.pop("tail")
    lacking = np.isnan([found[name] for name in EVIDENCE]).any(axis=0)
    tests = (np.isnan(tail), Verdict.NO_METHOD), (lacking, Verdict.INDICATION_MISSING)
    return conclude(tail, *tests, parameters=found), conversion


def _disagree(keys: pa.Table, chains: Floats, reported_to_paid: Floats) -> np.ndarray:
    """Where a measure and its converted twin, the next key, take the latest year at an age to different ultimates."""
    reported = np.flatnonzero(keys["measure"].to_numpy() != keys["basis"].to_numpy())
    gap = reported_to_paid[reported] * chains[reported] / chains[reported - 1] - 1
    disagree = np.zeros(chains.shape, dtype=bool)
    disagree[reported] = disagree[reported - 1] = np.abs(gap) > _LARGEST_GAP
    return disagree


def _to_last_age(factors: Floats, ages: np.ndarray) -> Floats:
    """The product of the link ratios [average, triangle, age] from each age to the triangle's last."""
    within = np.where(np.arange(factors.shape[-1]) < ages[:, None] - 1, factors, 1.0)
    return np.cumprod(within[..., ::-1], axis=-1, dtype=np.float64)[..., ::-1]
