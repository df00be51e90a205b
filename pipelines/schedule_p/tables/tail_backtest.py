"""The back-test of the tail methods on real outcomes."""

from collections.abc import Iterator

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.methods.tails.backtest import YEARS_SEEN, Cases, cases_of, joined, predictions, score
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.settings import Settings
from schedule_p.tables.tail_arrays import in_order, numbers, rows_of, verdicts

_GRAIN = ("valuation_year", "line", "company_code", "method")
_SCHEMA = pa.schema(
    {
        "valuation_year": pa.int32(),
        "company_code": pa.string(),
        "line": pa.string(),
        "method": pa.string(),
        "predicted": pa.float64(),
        "actual": pa.float64(),
        "score": pa.float64(),
        "status": pa.string(),
        "reason": pa.string(),
    }
)
# The rows of the industry's triangles as of the valuation, company by company. Predictions see nothing else.
_KNOWN_ROWS = """
with known as not materialized (
    select * from triangle_rows
    anti join combined_statements using (company_code, statement_year)
    where statement_year <= {year:d}
),
last_shown as (select line, accident_year, max(statement_year) as statement_year from known group by all)
select line, company_code, accident_year, statement_year, columns('^(paid|incurred|bulk_ibnr)_')
from known
semi join last_shown using (line, accident_year, statement_year)
"""


@computed(subject="tails", grain=("valuation_year",), reads=("backtest_cases",), settings=("tails",), published=False)
def backtest_years(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The valuation years of the settings, or else the latest that can be scored and every tenth before it."""
    years = settings.tails.backtest_years
    if years is None:
        scored = [year for (year,) in db.sql("select distinct valuation_year from backtest_cases").fetchall()]
        years = [year for year in scored if (max(scored) - year) % 10 == 0]
    return pa.table({"valuation_year": pa.array(sorted(set(years)), pa.int32())})


@computed(
    subject="tails",
    grain=_GRAIN,
    reads=("backtest_cases", "backtest_years", "combined_statements", "triangle_rows"),
    settings=("tails",),
)
def tail_backtest(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """Each method's prediction of a company's paid development from 60 to 120 months, beside what happened. A method
    sees the company's cells up to 60 months and other companies' at any age, as known at the valuation year."""
    tails = settings.tails
    years = db.sql("from backtest_years").fetchall()
    by_line = [line for (year,) in years for line in cases_by_line(db, year, tails.average)]
    if not by_line:
        return _SCHEMA.empty_table()
    keys = pa.concat_tables(keys for keys, _ in by_line)
    actual = keys["actual"].to_numpy()
    found = predictions(
        joined([cases for _, cases in by_line]), tails.methods, tails.average, tails.is_median_of_methods
    )
    parts = [
        rows_of(
            keys,
            _SCHEMA,
            method=method,
            predicted=numbers(tail.filled()),
            score=numbers(score(tail.filled(), actual)),
            **verdicts(tail),
        )
        for method, tail in found.items()
    ]
    return in_order(parts, _SCHEMA, _GRAIN)


def cases_by_line(db: duckdb.DuckDBPyConnection, year: int, average: str) -> Iterator[tuple[pa.Table, Cases]]:
    """The rows of `backtest_cases` for a valuation year, a line at a time, with what a method may see of them."""
    import pyarrow.compute as pc

    cases = db.sql(f"from backtest_cases where valuation_year = {year:d} order by all").to_arrow_table()
    known = db.sql(_KNOWN_ROWS.format(year=year)).to_arrow_table().combine_chunks()
    for line in cases["line"].unique():
        keys, rows = (table.filter(pc.equal(table["line"], line)) for table in (cases, known))
        codes = rows["company_code"].unique().sort()
        company, chosen = (pc.index_in(table["company_code"], codes).to_numpy() for table in (rows, keys))
        paid, incurred, bulk = (_by_age(rows, part, company, year) for part in ("paid", "incurred", "bulk_ibnr"))
        yield keys, cases_of(paid, incurred - bulk, incurred, chosen, average)


def _by_age(rows: pa.Table, part: str, company: np.ndarray, year: int) -> Floats:
    """One part's ten year-end columns as triangles [company, accident_year, age] that end with accident year `year`."""
    accident_year = rows["accident_year"].to_numpy()
    first = min(accident_year.min(), year - YEARS_SEEN + 1)
    last_age = rows["statement_year"].to_numpy() - accident_year
    triangles = np.full((company.max() + 1, year - first + 1, 10), np.nan)
    year_ends = np.stack([rows[f"{part}_{column}"].to_numpy() for column in range(1, 11)], axis=-1)
    column = np.arange(10) + 9 - last_age[:, None]
    shown = np.take_along_axis(year_ends, column.clip(0, 9), axis=-1)
    triangles[company, accident_year - first] = np.where((column >= 0) & (column <= 9), shown, np.nan)
    return triangles
