"""How far the recommended estimate has missed: the table of the range's coefficients, and its reader."""

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.lines import SUMMARY
from schedule_p.methods.reserving.range_fits import fit_ranges
from schedule_p.methods.reserving.ranges import TERMS, RangeFit
from schedule_p.methods.triangles.link_ratios import as_floats
from schedule_p.settings import Settings
from schedule_p.tables.statement_books import READS, books_of, statement_years

# More books than this no longer move the fit.
_MOST_BOOKS = 2000
_COEFFICIENTS = [f"{term}{scope}" for scope in ("", "_by_year") for term in TERMS]
_FITS = pa.schema(
    {"as_of_year": pa.int32(), "data_set": pa.string(), "books": pa.int32()}
    | dict.fromkeys([*_COEFFICIENTS, "correlation"], pa.float64())
)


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
    columns = zip(*sorted(rows), strict=True) if rows else [[]] * len(_FITS)
    arrays = [pa.array(each, field.type, from_pandas=True) for each, field in zip(columns, _FITS, strict=True)]
    return pa.table(arrays, schema=_FITS)


def range_fits(db: duckdb.DuckDBPyConnection, year: int) -> dict[str, RangeFit]:
    """The rows of `reserve_range_fits` for one year, by the data that a book has."""
    terms = ", ".join(f"[{', '.join(f'{term}{scope}' for term in TERMS)}]" for scope in ("", "_by_year"))
    rows = db.execute(
        f"select data_set, {terms}, correlation, books from reserve_range_fits where as_of_year = ?", [year]
    )
    return {
        name: RangeFit(as_floats(total), as_floats(by_year), float(as_floats(correlation)), books)
        for name, total, by_year, correlation, books in rows.fetchall()
    }
