"""One company's charges: the run's own capital tables, worked out again for one statement and today's settings."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

import duckdb
from pydantic import ValidationError

from schedule_p.engine.catalog import with_inputs
from schedule_p.engine.sql_files import macro_sql
from schedule_p.errors import InputError, Problem
from schedule_p.settings import Settings
from schedule_p.settings.capital import CapitalSettings
from schedule_p.tables.catalog import catalog
from schedule_p.warehouse.companies import NO_SUCH_COMPANY, find_company

RISKS = ("reserve", "premium")
Record = dict[str, Any]
# These depend on the filings alone.
_PUBLISHED = ("company_experience", "payment_patterns")
_FLAGS = {"factors": "--factors", "company_inputs": "--inputs", "expense_ratio": "--expense-ratio"}


@dataclass(frozen=True)
class Charges:
    """`totals` has the row of `risk_charges` for each risk, and `lines` the rows of `company_charge_lines`."""

    company_code: str
    company_name: str | None
    statement_year: int
    settings: CapitalSettings
    totals: dict[str, Record]
    lines: dict[str, list[Record]]
    stand_ins: list[str]
    warnings: list[str]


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


def work_out(db: duckdb.DuckDBPyConnection, names: Iterable[str], settings: Settings, given: Collection[str]) -> None:
    """Make these capital tables as temporary ones, with those that they read, but for the `given`."""
    # A published database is read-only.
    db.execute(macro_sql("capital").replace("create macro", "create or replace temp macro"))
    for table in with_inputs(catalog(), names, lambda table: table.subject == "capital" and table.name not in given):
        if table.compute:
            db.register("computed_rows", table.compute(db, settings))
        db.execute(f"create or replace temp table {table.name} as\n{table.sql or 'from computed_rows'}")


def charges_of(db: duckdb.DuckDBPyConnection, company: str, as_of: int | None, settings: Settings) -> Charges:
    if ("company_experience",) not in db.execute("show tables").fetchall():
        raise InputError(Problem("--output", "the warehouse is from an earlier version; run schedule-p run again"))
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
    work_out(db, ["company_charges", "company_charge_lines"], settings, [*_PUBLISHED, "charged_statements"])

    def records(query: str) -> list[Record]:
        return list(db.sql(query).to_arrow_table().to_pylist())

    [charged] = records("from company_charges")
    if charged["reason"]:
        cause = f"cannot be charged under the factors {charged['factors']}: {charged['reason']}"
        raise InputError(Problem(place, cause + "; choose others with --factors" * ("factor for" in cause)))
    chosen, lines = "semi join capital_settings using (factor_source, factors)", records("from company_charge_lines")
    warnings = records(
        "select distinct warning from factor_charges where warning is not null and study = (select factors from "
        "capital_settings where factor_source = 'study') order by all"
    )
    negative = records("select lob, risk from charge_inputs where volume_is_negative order by all")
    return Charges(
        code,
        db.execute("select company_name from companies where company_code = ?", [code]).fetchall()[0][0],
        year,
        settings.capital,
        {row["risk"]: row for row in records(f"from risk_charges {chosen}")},
        {risk: [row for row in lines if row["risk"] == risk and row["volume"]] for risk in RISKS},
        (charged["stand_ins"] or "").split("; "),
        [row["warning"] for row in warnings]
        + [f"The {row['risk']} volume of {row['lob']} is negative, and counts as 0." for row in negative],
    )
