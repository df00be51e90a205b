"""How far the recommended estimate has missed: the table of the range's coefficients, and its reader."""

import json
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.lines import SUMMARY
from schedule_p.methods.reserving.range_fits import LEAST_BOOKS, VARIANCE_TERMS, fit_ranges, past_estimates
from schedule_p.methods.reserving.ranges import RangeFit, Scale
from schedule_p.settings import Settings
from schedule_p.tables.statement_books import READS, StatementBooks, statements_of

# More books than this no longer move the fit.
_MOST_BOOKS = 3000
_GRAIN = ("as_of_year", "data_set")
_BY_YEAR = "_by_year"
_SCOPES = ("", _BY_YEAR)
_NUMBERS = ("constant", "scatter_power", "spread_power", "swing_power", "size_power")
_SCHEMA = pa.schema(
    {"as_of_year": pa.int32(), "data_set": pa.string(), "books": pa.int32()}
    | {f"{term}{scope}": pa.float64() for scope in _SCOPES for term in VARIANCE_TERMS}
    | {"correlation": pa.float64()}
    | {f"{name}{scope}": pa.float64() for scope in _SCOPES for name in _NUMBERS}
    | dict.fromkeys(["line_factors", f"line_factors{_BY_YEAR}"], pa.string())
)


@computed(subject="reserves", grain=_GRAIN, reads=READS, by_statement_year=True)
def reserve_range_fits(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The coefficients of the range around the recommended estimate. They are fitted to its errors four years before
    the as-of year, on the payments since. A year with under 30 books to fit to has no row."""
    rows = [
        {"as_of_year": statement.year, "data_set": name, "books": fit.books}
        | {"correlation": fit.correlation if np.isfinite(fit.correlation) else None}
        | _columns(fit.total, "")
        | _columns(fit.by_year, _BY_YEAR)
        for statement in statements_of(db)
        for name, fit in sorted(_fits(statement).items())
    ]
    return pa.Table.from_pylist(rows, _SCHEMA)


def _fits(statement: StatementBooks) -> dict[str, RangeFit]:
    line = statement.line
    # A company's Summary repeats its lines.
    chosen = np.flatnonzero(line != SUMMARY)[:_MOST_BOOKS]
    books = statement.books.take(chosen)
    # Most early statements lack the oldest accident year, and nothing is gained by estimating them.
    if np.isfinite(books.triangles["paid"][:, 0]).any(axis=-1).sum() < LEAST_BOOKS:
        return {}
    past = past_estimates(books, line[chosen])
    return fit_ranges(past, books.triangles["paid"], line[chosen], statement.company[chosen])


def _columns(scale: Scale, scope: str) -> dict[str, Any]:
    columns = {name: getattr(scale, name) for name in _NUMBERS} | {"line_factors": json.dumps(scale.lines)}
    return {f"{name}{scope}": value for name, value in (columns | dict(scale.as_variance)).items()}


def _scale(row: dict[str, Any], scope: str) -> Scale:
    numbers = {name: row[f"{name}{scope}"] for name in _NUMBERS}
    return Scale(**numbers, lines=json.loads(row[f"line_factors{scope}"]))


def range_fits(db: duckdb.DuckDBPyConnection, year: int) -> dict[str, RangeFit]:
    """The rows of `reserve_range_fits` for one year, by `data_set`."""
    rows = db.sql(f"from reserve_range_fits where as_of_year = {year:d}").to_arrow_table()
    # A warehouse from an earlier release has only the rough form.
    if not set(_SCHEMA.names) <= set(rows.column_names):
        return {}
    return {
        row["data_set"]: RangeFit(
            _scale(row, ""),
            _scale(row, _BY_YEAR),
            np.nan if row["correlation"] is None else row["correlation"],
            row["books"],
        )
        for row in rows.to_pylist()
    }
