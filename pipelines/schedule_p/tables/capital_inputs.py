"""What the RBC formula takes from outside the filings: the NAIC's factors, the settings and the user's files."""

import duckdb
import polars as pl
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.errors import InputError, Problem
from schedule_p.readers.capital.company_inputs import INPUTS_SCHEMA, read_company_inputs
from schedule_p.readers.capital.factors import FACTOR_COLUMNS, read_factors
from schedule_p.settings import Settings
from schedule_p.settings.capital import NAIC_YEARS
from schedule_p.tables.reference_data import read_naic_factors


@computed(subject="capital", grain=(), reads=("studies",), settings=("capital",), published=False)
def capital_settings(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The `[capital]` settings, as one row."""
    capital = settings.capital
    studies = [name for (name,) in db.execute("select study from studies").fetchall()]
    if capital.factor_source == "study" and capital.factors not in studies:
        cause = (
            f"{capital.factors!r} is not a study of the warehouse ({', '.join(studies)}), a year of the NAIC's "
            f"({', '.join(map(str, NAIC_YEARS))}) or a file name that ends in .csv or .xlsx. For one company, "
            "schedule-p capital --factors also takes fitted and fitted_long_run"
        )
        raise InputError(Problem("[capital] factors", cause))
    row = capital.model_dump() | {
        "factor_source": capital.factor_source,
        "factors": str(capital.factors),
        "naic_year": capital.base_year,
    }
    numbers = ("expense_ratio", "max_diversification_credit", "interest_rate", "charge_floor", "max_change")
    schema = dict.fromkeys(("factor_source", "factors", "adjustments"), pa.string()) | {"naic_year": pa.int32()}
    return pa.Table.from_pylist([row], pa.schema(schema | dict.fromkeys(numbers, pa.float64())))


@computed(subject="capital", grain=("factor_source", "factors", "risk", "lob"), settings=("capital",), published=False)
def given_factors(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The factors that no study calibrates: the NAIC's, and those of the user's file, which borrows what it lacks."""
    capital = settings.capital
    years = {capital.base_year, capital.factors} if isinstance(capital.factors, int) else {capital.base_year}
    naic = {
        year: _by_risk(read_naic_factors().filter(year=year), "naic", str(year), f"NAIC {year}", year) for year in years
    }
    sets = list(naic.values())
    if path := capital.factors_file:
        own = _by_risk(read_factors(path), "file", str(capital.factors), path.name)
        own = own.join(naic[capital.base_year], on=["risk", "lob"], how="left", suffix="_naic")
        borrowed = ("industry_average", "average_source", "investment_adjustment", "adjustment_source")
        year = pl.when(pl.col("industry_average").is_null()).then("average_year_naic").alias("average_year")
        filled = own.with_columns(year, *(pl.coalesce(name, f"{name}_naic") for name in borrowed))
        sets.append(filled.select(sets[0].columns))
    usable = pl.concat(sets).drop_nulls(["industry_average", "industry_factor", "investment_adjustment"])
    return usable.sort("factor_source", "factors", "risk", "lob").to_arrow()


@computed(subject="capital", grain=(), reads=("companies",), settings=("capital",))
def company_inputs(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """What the file of `[capital] company_inputs` gives. A company's expenses and gross written premium are for all
    lines, and stand on each of its rows."""
    if not (path := settings.capital.inputs_file):
        return pl.DataFrame(schema=INPUTS_SCHEMA).to_arrow()
    known = pl.DataFrame(db.sql("select company_code from companies").to_arrow_table()).to_series()
    return read_company_inputs(path, known).to_arrow()


def _by_risk(factors: pl.DataFrame, source: str, name: str, credit: str, year: int | None = None) -> pl.DataFrame:
    return pl.concat(
        factors.select(
            factor_source=pl.lit(source),
            factors=pl.lit(name),
            risk=pl.lit(risk),
            lob="lob",
            industry_average=average,
            industry_factor=factor,
            investment_adjustment=adjustment,
            average_source=pl.when(pl.col(average).is_not_null()).then(pl.lit(credit)),
            adjustment_source=pl.when(pl.col(adjustment).is_not_null()).then(pl.lit(credit)),
            average_year=pl.lit(year, pl.Int32),
        )
        for risk, (average, factor, adjustment) in FACTOR_COLUMNS.items()
    )
