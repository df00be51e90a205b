"""A study's factors for both risks in one shape, as the terminal, the report and `study` all read them."""

from typing import Any

import duckdb

from schedule_p.settings.public import RELABELLED

RISKS = ("premium", "reserve")
_FACTORS = """
with factors as (
    select 'premium' as risk, * rename (
        prf as factor, prf_low as low, prf_high as high,
        first_accident_year as first_year, last_accident_year as last_year
    )
    from premium_risk_factors
    union all by name
    select 'reserve' as risk, * rename (
        rrf as factor, rrf_low as low, rrf_high as high,
        first_reserve_year as first_year, last_reserve_year as last_year
    )
    from reserve_risk_factors
)
select study, risk, lob, name, factor, low, high, percentile, points, entities, years, first_year, last_year,
    loss_basis, expense_load, few_points, fragile, fragile_reason, reason
from factors
inner join published_factors using (lob)
where study = ?
order by risk, lob"""


def records(db: duckdb.DuckDBPyConnection, query: str, parameters: object = None) -> list[dict[str, Any]]:
    return list(db.sql(query, params=parameters).to_arrow_table().to_pylist())


def factors_of(db: duckdb.DuckDBPyConnection, study: str) -> list[dict[str, Any]]:
    """A lob whose points are all filtered out has no `factor`, and a `reason`."""
    split = split_factors(db)
    return [row | {"split": (row["risk"], row["lob"]) in split} for row in records(db, _FACTORS, [study])]


def split_factors(db: duckdb.DuckDBPyConnection) -> set[tuple[str, str]]:
    """The risk and lob of each factor that `MEDICAL_SPLIT` is about: none, unless the data's line was split."""
    is_split = db.execute("from data_findings where contains(message, ?)", [RELABELLED]).fetchall()
    return {("reserve", "F1"), ("reserve", "F2")} if is_split else set()
