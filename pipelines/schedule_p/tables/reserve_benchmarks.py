"""What the recommended estimate takes from the industry: its patterns, and how far such estimates have missed."""

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.lines import SUMMARY
from schedule_p.methods.reserving.books import MEASURES, fit_ranges, industry_patterns
from schedule_p.methods.reserving.ranges import TERMS
from schedule_p.settings import Settings
from schedule_p.tables.statement_books import READS, books_of, statement_years

# More books than this no longer move the fit.
_MOST_BOOKS = 2000
_PATTERNS = pa.schema(
    {"as_of_year": pa.int32(), "line": pa.string(), "measure": pa.string(), "age_months": pa.int32()}
    | {"link_ratio": pa.float64()}
)
_COEFFICIENTS = [f"{term}{scope}" for scope in ("", "_by_year") for term in TERMS]
_FITS = pa.schema(
    {"as_of_year": pa.int32(), "data_set": pa.string(), "books": pa.int32()}
    | dict.fromkeys([*_COEFFICIENTS, "correlation"], pa.float64())
)


@computed(subject="reserves", grain=tuple(_PATTERNS.names[:4]), reads=READS, by_statement_year=True)
def reserve_patterns(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The link ratios of a typical company, from one statement year. Large companies are scaled down, so these differ
    from the industry totals in `development_factors`. The recommended estimate weighs a book against them."""
    rows = []
    for statement in filter(None, (books_of(db, year) for year in statement_years(db))):
        ratios = industry_patterns(statement.books).link_ratios
        rows += [
            (statement.year, statement.lines[line], measure, 12 * (int(age) + 1), float(ratios[measure][line, age]))
            for measure in MEASURES
            for line, age in np.argwhere(np.isfinite(ratios[measure]))
        ]
    return _table(rows, _PATTERNS)


@computed(subject="reserves", grain=("as_of_year", "data_set"), reads=READS, by_statement_year=True)
def reserve_range_fits(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The coefficients of the range around the recommended estimate. They are fitted to its errors four years before
    the as-of year, on the payments since. A year with under 30 books to fit to has no row."""
    rows = []
    for statement in filter(None, (books_of(db, year) for year in statement_years(db))):
        # A company's Summary repeats its lines.
        lines = np.flatnonzero(statement.keys["line"].to_numpy() != SUMMARY)
        fits = fit_ranges(statement.books.take(lines), statement.company[lines], _MOST_BOOKS) if len(lines) else {}
        rows += [
            (statement.year, name, fit.books, *fit.total, *fit.by_year, fit.correlation) for name, fit in fits.items()
        ]
    return _table(rows, _FITS)


def _table(rows: list, schema: pa.Schema) -> pa.Table:
    columns = zip(*sorted(rows), strict=True) if rows else [[]] * len(schema)
    arrays = [pa.array(each, field.type, from_pandas=True) for each, field in zip(columns, schema, strict=True)]
    return pa.table(arrays, schema=schema)
