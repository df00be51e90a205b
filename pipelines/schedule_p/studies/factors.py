"""A study's factors for both risks in one shape, and what the `study` commands share in reading them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from schedule_p.errors import InputError, Problem
from schedule_p.report.conclusions import split_factors
from schedule_p.settings import Settings
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.workbench import Workbench

Row = dict[str, Any]
# A warehouse without these is from a version before the `study` commands, or was built for some subjects only.
_TABLES = ("factor_walk", "factor_influence", "safety_levels", "backtest_verdicts", "factor_charges", "charge_impact")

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
    loss_basis, expense_load, fragile, fragile_reason, reason, capped_factor
from factors
inner join published_factors using (lob)
left join (select study, risk, lob, limited_factor as capped_factor from factor_charges where capped)
    using (study, risk, lob)
where study = ?
order by risk, lob"""


@contextmanager
def open_studies(warehouse: Path) -> Iterator[Workbench]:
    with Workbench.of_warehouse(OutputFolder(warehouse)) as bench:
        bench.require(*_TABLES)
        yield bench


def records(db: duckdb.DuckDBPyConnection, query: str, parameters: object = None) -> list[Row]:
    return list(db.sql(query, params=parameters).to_arrow_table().to_pylist())


def factors_of(db: duckdb.DuckDBPyConnection, study: str) -> list[Row]:
    split = split_factors(db)
    return [row | {"split": (row["risk"], row["lob"]) in split} for row in records(db, _FACTORS, [study])]


def require_study(name: str, settings: Settings, others: str = "") -> None:
    """`others` ends the sentence that says what else the name could have been."""
    if name not in settings.studies:
        cause = (
            f"is not a study of the warehouse ({', '.join(settings.studies)}){others}. To add a study, give it a "
            "[studies.NAME] table in the settings and run again"
        )
        raise InputError(Problem(name or "the name", cause))
