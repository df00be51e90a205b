"""How companies' charges move from one set of factors to another."""

import duckdb

from schedule_p.report.conclusions import Impact
from schedule_p.report.factors import records
from schedule_p.settings import Settings
from schedule_p.tables.on_demand import work_out

_COMPARISON = """
create or replace temp table comparisons as
select 'compared' as study, $1 as before_source, $2 as before_factors, $3 as after_source, $4 as after_factors"""


def impact_between(
    db: duckdb.DuckDBPyConnection, before: str | int, after: str | int, settings: Settings
) -> list[Impact]:
    """The total of `charge_impact` for each risk, from one study or year of the NAIC's to another.

    `db` is a workbench's, and is left with the capital tables of this comparison.
    """
    years = [side for side in (before, after) if isinstance(side, int)] or [settings.capital.base_year]
    capital = settings.capital.model_copy(update={"naic_year": years[0], "factors": years[-1]})
    sides = [("naic" if isinstance(side, int) else "study", str(side)) for side in (before, after)]
    db.execute(_COMPARISON, [*sides[0], *sides[1]])
    chosen = settings.model_copy(update={"capital": capital})
    work_out(db, ["charge_impact"], chosen, changed=["capital"], keep=["comparisons", "company_inputs"])
    return [Impact.of(row) for row in records(db, "from charge_impact where breakdown = 'total' order by risk")]
