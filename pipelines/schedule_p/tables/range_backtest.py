"""The back-test's ranges for one accident year, and for the sum of a company's lines."""

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.lines import SUMMARY
from schedule_p.methods.reserving import ranges
from schedule_p.methods.reserving.benchmarks import benchmark_for_each
from schedule_p.methods.reserving.estimate import estimate
from schedule_p.methods.reserving.range_fits import USUAL_CORRELATION
from schedule_p.methods.reserving.selections import TO_LAST_AGE
from schedule_p.settings import Settings
from schedule_p.tables.range_fits import range_fits
from schedule_p.tables.statement_books import READS, in_batches, statements_of
from schedule_p.tables.tail_arrays import in_order, numbers, rows_of

_ENDS = (0.05, 0.95)
_COMPANIES_AT_ONCE = 500
_RANGE = dict.fromkeys(("paid", "unpaid", "unpaid_low", "unpaid_high"), pa.float64())
_COMPANY = {"valuation_year": pa.int32(), "company_code": pa.string()}
_YEAR = _COMPANY | {"line": pa.string(), "accident_year": pa.int32()}
_YEAR_SCHEMA, _COMPANY_SCHEMA = pa.schema(_YEAR | _RANGE), pa.schema(_COMPANY | _RANGE | {"actual": pa.float64()})
_SCORED = f"from reserve_backtest where method = 'recommended' and percentiles is not null and line != '{SUMMARY}'"
_COMPANIES = f"""
select valuation_year, company_code, count(*) as lines, sum(paid order by line) as paid,
    sum(predicted - paid order by line) as unpaid, sum(actual order by line) as actual,
    flatten(list(list_transform(percentiles, lambda total: total - paid) order by line)) as percentiles
{_SCORED}
group by all having count(*) > 1 order by all"""


@computed(
    subject="reserves", grain=tuple(_YEAR), reads=(*READS, "reserve_backtest", "reserve_range_fits"), published=False
)
def backtest_year_ranges(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The 90% range of each accident year's payments to 120 months, for the cases of the reserve back-test."""
    years, parts = [year for (year,) in db.sql(f"select distinct valuation_year {_SCORED}").fetchall()], []
    for statement in statements_of(db, years):
        cases = db.sql(f"select company_code, line {_SCORED} and is_case and valuation_year = {statement.year:d}")
        keys = statement.keys.append_column("book", pa.array(np.arange(len(statement.keys))))
        keys = keys.join(cases.to_arrow_table(), ["company_code", "line"], join_type="left semi")
        if not len(keys):
            continue
        benchmark, fit = benchmark_for_each(statement.books, statement.line), range_fits(db, statement.year)["all"]
        for chosen in in_batches(np.sort(keys["book"].to_numpy())):
            own = statement.take(chosen)
            found = ranges.range_by_year(estimate(own.books, benchmark.take(chosen), TO_LAST_AGE), fit, own.line)
            amounts = found.paid, found.unpaid, *np.moveaxis(found.percentiles(_ENDS), -1, 0)
            book, row = np.indices(found.paid.shape).reshape(2, -1)
            columns = {name: numbers(each.ravel()) for name, each in zip(_RANGE, amounts, strict=True)}
            columns["accident_year"] = pa.array(own.books.years[row], pa.int32())
            parts.append(rows_of(own.keys.take(book), _YEAR_SCHEMA, valuation_year=statement.year, **columns))
    return in_order(parts, _YEAR_SCHEMA, tuple(_YEAR))


@computed(subject="reserves", grain=tuple(_COMPANY), reads=("reserve_backtest", "reserve_range_fits"), published=False)
def backtest_company_ranges(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The 90% range of payments to 120 months over a company's lines, joined as a review joins its segments."""
    companies, parts = db.sql(_COMPANIES).to_arrow_table(), []
    year, lines = companies["valuation_year"].to_numpy(), companies["lines"].to_numpy()
    for own_year in np.unique(year).tolist():
        correlation = float(np.nan_to_num(range_fits(db, own_year)["all"].correlation, nan=USUAL_CORRELATION))
        for count in np.unique(lines[year == own_year]).tolist():
            alike = np.flatnonzero((year == own_year) & (lines == count))
            for chosen in np.array_split(alike, len(alike) // _COMPANIES_AT_ONCE + 1):
                rows = companies.take(chosen)
                percentiles = rows["percentiles"].combine_chunks().flatten().to_numpy().reshape(len(rows), count, -1)
                low, high = ranges.total_percentiles(percentiles, correlation, _ENDS).T
                parts.append(rows_of(rows, _COMPANY_SCHEMA, unpaid_low=numbers(low), unpaid_high=numbers(high)))
    return in_order(parts, _COMPANY_SCHEMA, tuple(_COMPANY))
