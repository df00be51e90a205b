"""Put one company's fitted factors in place of the formula's own-experience adjustment."""

import duckdb

from schedule_p.errors import InputError, Problem
from schedule_p.settings import BASELINE, Settings

FITTED, LONG_RUN = "fitted", "fitted_long_run"
# Each step from the line's factor to the company's, with its heading.
STEPS = {
    "cycle_step": "Cycle",
    "size_step": "Size",
    "level_step": "Level",
    "volatility_step": "Volatility",
    "gap_step": "Gap",
    "floor_step": "Floor",
}
# The latest fit for the statement's year. A lob that the company did not show then has the line's factor, and one that
# had no factor then has none.
_OWN_FACTORS = """
create temp table own_factors as
with fit as (
    from company_factor_history where study = $study and year = tested_year(risk, $year)
    qualify as_of_year = max(as_of_year) over (partition by risk)
),
lines as (select distinct risk, lob, as_of_year, line_factor from fit),
pools as (
    select as_of_year, entity from pool_members
    where company_code = $company and (select pooling from studies where study = $study)
),
own as (
    select fit.* from fit left join pools using (as_of_year) where fit.entity = coalesce(pools.entity, $company)
)
select
    $company as company_code, risk, lob, lines.as_of_year, lines.line_factor,
    coalesce(if($long_run, long_run_factor, fitted_factor), lines.line_factor) as own_factor,
    if($long_run, 0, coalesce(own.cycle_step, 0)) as cycle_step,
    coalesce(columns('^(size|level|volatility|gap)_step$'), 0)
from (select distinct lob, unnest(['premium', 'reserve']) as risk from study_lobs)
left join lines using (risk, lob)
left join own using (risk, lob)"""


def is_fitted(db: duckdb.DuckDBPyConnection, settings: Settings) -> bool:
    """Whether the settings ask for fitted factors. A study of the same name comes first."""
    name = settings.capital.factors
    return name in (FITTED, LONG_RUN) and (name,) not in db.execute("select study from studies").fetchall()


def use_fitted_factors(db: duckdb.DuckDBPyConnection, company: str, year: int, settings: Settings) -> Settings:
    """Make `own_factors`, and give the settings that supply the rest of the formula: those of the baseline study."""
    given = {"study": BASELINE, "company": company, "year": year, "long_run": settings.capital.factors == LONG_RUN}
    db.execute(_OWN_FACTORS, given)
    if not db.execute("from own_factors where own_factor is not null").fetchall():
        cause = f"has no fitted factors for {year}, since the baseline study has no factor as of that year"
        raise InputError(
            Problem(f"company {company}", f"{cause}; choose another year with --as-of, or other --factors")
        )
    return settings.model_copy(update={"capital": settings.capital.model_copy(update={"factors": BASELINE})})


def fitted_steps(db: duckdb.DuckDBPyConnection) -> dict[tuple[str, str], dict[str, float]]:
    """The steps of each risk and lob in `own_factors`."""
    steps = [step for step in STEPS if step != "floor_step"]
    floor = f"round(own_factor - line_factor - {' - '.join(steps)}, 12) + 0 as floor_step"
    rows = db.execute(f"select risk, lob, {', '.join(steps)}, {floor} from own_factors").fetchall()
    return {(risk, lob): dict(zip(STEPS, amounts, strict=True)) for risk, lob, *amounts in rows}
