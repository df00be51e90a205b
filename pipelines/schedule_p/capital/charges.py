"""One company's charges: the run's own capital tables, worked out again for one statement and today's settings."""

from dataclasses import dataclass
from typing import Any

import duckdb
from pydantic import ValidationError

from schedule_p.capital.fitted import fitted_steps, is_fitted, use_fitted_factors
from schedule_p.errors import InputError, Problem
from schedule_p.report.conclusions import MEDICAL_SPLIT
from schedule_p.report.factors import records, split_factors
from schedule_p.settings import BASELINE, Settings
from schedule_p.settings.capital import CapitalSettings
from schedule_p.tables.on_demand import tables_on, work_out
from schedule_p.warehouse.companies import NO_SUCH_COMPANY, find_company
from schedule_p.warehouse.subjects import require_tables

RISKS = ("reserve", "premium")
Record = dict[str, Any]
# What an earlier version's warehouse lacks. Charges under factors that are not a study's can do without it.
_ADDED_SINCE = {
    "company_experience": "null::struct(accident_year integer, premium double, incurred double)[] as loss_ratio_years",
    "premium_risk_factors": "null::boolean as fragile, null::varchar as fragile_reason",
    "reserve_risk_factors": "null::boolean as fragile, null::varchar as fragile_reason, true as sees_past_120_months",
    "five_year_figures": "'' as company_code, 0 as statement_year, '' as item, 0 as year, 0.0::double as amount, "
    "'' as source_file, '' as source_sheet, 0 as source_row",
    "study_catastrophes": "'' as study, '' as company_code, '' as lob, 0 as accident_year, 0.0::double as amount",
}
_FLAGS = {"factors": "--factors", "company_inputs": "--inputs", "expense_ratio": "--expense-ratio"}


@dataclass(frozen=True)
class Charges:
    """`totals` has the row of `risk_charges` for each risk, and `lines` the rows of `company_charge_lines`.

    `notes` gives each kind of `charge_notes` the lobs that it applies to. Under `fitted` factors, each line also has
    the steps to its factor.
    """

    company_code: str
    company_name: str | None
    statement_year: int
    settings: CapitalSettings
    totals: dict[str, Record]
    lines: dict[str, list[Record]]
    notes: dict[str, str]
    warnings: list[str]
    fitted: bool = False


def with_flags(settings: Settings, factors: str | None, inputs: str | None, expense_ratio: float | None) -> Settings:
    given = {
        name: value for name, value in zip(_FLAGS, (factors, inputs, expense_ratio), strict=True) if value is not None
    }
    try:
        capital = CapitalSettings.model_validate(settings.capital.model_dump() | given)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(Problem(_FLAGS[str(first["loc"][0])], first["msg"].removeprefix("Value error, "))) from None
    return settings.model_copy(update={"capital": capital})


def charges_of(db: duckdb.DuckDBPyConnection, company: str, as_of: int | None, settings: Settings) -> Charges:
    """`db` is a workbench's connection."""
    _prepare(db, settings)
    if not (code := find_company(db, company)):
        raise InputError(Problem(company or "--company", NO_SUCH_COMPANY))
    filed = "select distinct statement_year from company_experience where company_code = ? order by all"
    years, place = [year for (year,) in db.execute(filed, [code]).fetchall()], f"company {code}"
    if not years:
        raise InputError(Problem(place, "has no statement with an accident year of its own in an RBC line of business"))
    if as_of is not None and as_of not in years:
        cause = f"has no statement for {as_of} with an accident year of its own; it has {', '.join(map(str, years))}"
        raise InputError(Problem(place, cause))
    year = as_of or years[-1]
    db.execute("create temp table charged_statements as select ? as company_code, ? as statement_year", [code, year])
    fitted = is_fitted(db, settings)
    in_force = use_fitted_factors(db, code, year, settings) if fitted else settings
    work_out(db, ["company_charges"], in_force, changed=["capital"], keep=["charged_statements"])

    if not (found := records(db, "from company_charges")):
        cause = f"study {in_force.capital.factors} has no risk factors; choose others with --factors"
        raise InputError(Problem(place, f"cannot be charged, since {cause}"))
    [charged] = found
    chosen = "semi join capital_settings using (factor_source, factors)"
    totals, lines = (
        {row["risk"]: row for row in records(db, f"from risk_charges {chosen}")},
        records(db, "from company_charge_lines"),
    )
    if fitted:
        steps = fitted_steps(db)
        lines = [line | steps[line["risk"], line["lob"]] for line in lines]
    if charged["reason"]:
        cause = f"cannot be charged under the factors {settings.capital.factors}: {charged['reason']}"
        if any(total["without_factor"] for total in totals.values()):
            cause += "; choose others with --factors"
        raise InputError(Problem(place, cause))
    warnings = records(
        db,
        "select distinct warning from factor_charges where warning is not null and study = (select factors from "
        "capital_settings where factor_source = 'study') order by all",
    )
    negative = records(db, "select lob, risk from charge_inputs where volume_is_negative order by all")
    split = split_factors(db) if in_force.capital.factor_source == "study" else set()
    is_split = any(line["volume"] and (line["risk"], line["lob"]) in split for line in lines)
    return Charges(
        code,
        db.execute("select company_name from companies where company_code = ?", [code]).fetchall()[0][0],
        year,
        settings.capital,
        totals,
        {risk: [row for row in lines if row["risk"] == risk and row["volume"]] for risk in RISKS},
        dict(db.execute("select kind, lobs from charge_notes").fetchall()),
        [row["warning"] for row in warnings]
        + ([MEDICAL_SPLIT] if is_split else [])
        + [f"The {row['risk']} volume of {row['lob']} is negative, and counts as 0." for row in negative],
        fitted,
    )


def _prepare(db: duckdb.DuckDBPyConnection, settings: Settings) -> None:
    """A study's catastrophes are those that its factors were made without. Other factors take today's baseline's."""
    held, of_study = tables_on(db), settings.capital.factor_source == "study"
    baseline = settings.studies[BASELINE]
    require_tables(["company_experience"], held)
    if "factor_influence" not in held:
        if of_study or baseline.catastrophes:
            require_tables(["factor_influence"], held)
        for table, columns in _ADDED_SINCE.items():
            rows = f"select *, {columns} from published.{table}" if table in held else f"select {columns} where false"
            db.execute(f"create temp view {table} as {rows}")
    if baseline.catastrophes and not of_study:
        work_out(db, ["study_catastrophes"], settings.model_copy(update={"studies": {BASELINE: baseline}}))
