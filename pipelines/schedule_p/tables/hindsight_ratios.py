"""How the first estimate of each accident year's unpaid losses turned out."""

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.methods.reserving.hindsight import first_estimates
from schedule_p.methods.triangles.link_ratios import as_floats, divide
from schedule_p.methods.triangles.measures import RECORDED
from schedule_p.settings import Settings
from schedule_p.tables.tail_arrays import arrays_from, in_order, numbers, rows_of

_AGES = 10
_GRAIN = ("line", "accident_year", "method")
_ON_PREMIUM = ("expected_loss_ratio", "paid_bornhuetter_ferguson", "reported_bornhuetter_ferguson", "selected")
_SCHEMA = pa.schema(
    {"line": pa.string(), "accident_year": pa.int32(), "method": pa.string()}
    | dict.fromkeys(["estimated_unpaid", "hindsight_unpaid", "hindsight_ratio"], pa.float64())
    | {"hindsight_age_months": pa.int32(), "reason": pa.string()}
)
# All amounts are on the scale of the companies that filed both paid and incurred in the year's first statement.
_YEARS = """
with outcomes as (
    select
        line,
        accident_year,
        max(age_months) + 12 as hindsight_age_months,
        1 + arg_max(cumulative_change_to_initial, age_months) as over_initial
    from reserve_development
    where cumulative_change_to_initial is not null
    group by all
),
first_shown as (
    select line, accident_year, statement_year, paid_beside_incurred as paid, incurred
    from paired_totals
    where age_months = 12 and incurred is not null
    qualify statement_year = min(statement_year) over (partition by line, accident_year)
)
select
    *,
    (line, accident_year) in (select (line, accident_year) from suspect_years) as suspect,
    row_number() over (order by line, accident_year) - 1 as key
from first_shown
inner join outcomes using (line, accident_year)
order by key
"""
# A method sees only the statement of the accident year itself, and only the suspect years known by then.
_VALUED = "(select key, line, statement_year from first_years where statement_year = accident_year)"
_DIAGONALS = f"""
select
    key,
    {_AGES} - age_months // 12 as year,
    paid_beside_incurred as paid,
    reported * (paid_beside_incurred / nullif(paid_beside_reported, 0)) as reported,
    incurred,
    case
        when (statement_year, line, accident_year) not in (select (as_of_year, line, accident_year) from suspect_years)
            then premium * (incurred / nullif(incurred_beside_premium, 0))
    end as premium
from {_VALUED}
inner join paired_totals using (line, statement_year)
left join premium_totals using (line, statement_year, accident_year)
where age_months = 12 * (statement_year - accident_year + 1) and age_months <= {12 * _AGES}
"""
_LINK_RATIOS = f"""
select
    key,
    list_position($1, measure) - 1 as measure,
    age_months // 12 - 1 as age,
    list_sum(list(amount_to order by accident_year)) / nullif(list_sum(list(amount_from order by accident_year)), 0)
        as link_ratio
from {_VALUED}
inner join statement_totals using (line, statement_year)
where list_contains($1, measure) and companies_in_both > 0
group by all
"""


@computed(
    subject="reserves",
    grain=_GRAIN,
    reads=("paired_totals", "premium_totals", "reserve_development", "statement_totals", "suspect_years"),
)
def hindsight_ratios(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """Each accident year's unpaid losses at 12 months, as carried and by each method of the review, against what the
    latest statement puts them at (Forray and Ballweg). A method uses only the statement of that year, and has a row
    only where that statement shows ten accident years."""
    years = db.sql(_YEARS).to_arrow_table()
    if not len(years):
        return _SCHEMA.empty_table()
    db.register("first_years", years)
    diagonals = arrays_from(db, _DIAGONALS, {"key": len(years), "year": _AGES})
    axes = {"measure": len(RECORDED), "key": len(years), "age": _AGES - 1}
    link_ratios = arrays_from(db, _LINK_RATIOS, axes, [list(RECORDED)])["link_ratio"]
    db.unregister("first_years")

    paid, carried, over_initial = (as_floats(years[name].to_numpy()) for name in ("paid", "incurred", "over_initial"))
    oldest_incurred = diagonals["incurred"][:, 0]
    estimates = first_estimates(
        {measure: diagonals[measure] for measure in RECORDED},
        dict(zip(RECORDED, link_ratios, strict=True)),
        oldest_incurred,
        diagonals["premium"],
    )
    hindsight = carried * over_initial - paid
    parts = []
    for method, ultimate in {"carried": carried, **estimates}.items():
        withheld = years["suspect"].to_numpy() & (method in _ON_PREMIUM)
        unpaid = np.where(withheld, np.nan, ultimate - paid)
        reasons = {
            "The year's premium is suspect.": withheld,
            "The statement lacks an amount that the method needs.": np.isnan(unpaid),
            "The estimate of unpaid losses is not positive.": unpaid <= 0,
        }
        rows = rows_of(
            years,
            _SCHEMA,
            method=method,
            estimated_unpaid=numbers(unpaid),
            hindsight_unpaid=numbers(hindsight),
            hindsight_ratio=numbers(divide(hindsight, np.where(unpaid > 0, unpaid, np.nan))),
            reason=pa.array(np.select(list(reasons.values()), list(reasons), np.array(None)), pa.string()),
        )
        parts.append(rows.filter(np.isfinite(oldest_incurred) | (method == "carried")))
    return in_order(parts, _SCHEMA, _GRAIN)
