"""The recommended estimate and its range for every company and line."""

from collections.abc import Iterator

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.methods.reserving import ranges
from schedule_p.methods.reserving.books import MEASURES, Books, Patterns, estimate, industry_patterns
from schedule_p.methods.reserving.ranges import RangeFit
from schedule_p.methods.tails.recommended import benchmark
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.methods.triangles.totals import Triangles
from schedule_p.settings import Settings
from schedule_p.tables.range_fits import range_fits
from schedule_p.tables.statement_books import (
    AGES,
    READS,
    StatementBooks,
    books_of,
    in_batches,
    statement_years,
)
from schedule_p.tables.tail_arrays import arrays_from, in_order, numbers, rows_of

_GRAIN = ("company_code", "line", "statement_year")
_AMOUNTS = ("paid", "carried_unpaid", "unpaid", "unpaid_low", "unpaid_high", "carried_percentile")
_SCHEMA = pa.schema(
    {"company_code": pa.string(), "line": pa.string(), "statement_year": pa.int32()}
    | dict.fromkeys(_AMOUNTS, pa.float64())
)
_PLACE = "list_position($2, line) - 1 as line, age_months // 12 - 1 as age"
_WHERE = "where as_of_year = $1 and list_contains($2, line)"
_TOTALS = f"""
select list_position({list(MEASURES)}, measure) - 1 as measure, {_PLACE}, $1 - accident_year as year, amount
from industry_triangles {_WHERE} and measure in {MEASURES}"""
_TAILS = f"select {_PLACE}, tail from benchmark_tails {_WHERE} and measure = 'paid'"


@computed(
    subject="reserves",
    grain=_GRAIN,
    reads=(*READS, "benchmark_tails", "industry_triangles", "reserve_range_fits"),
    by_statement_year=True,
)
def reserve_estimates(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The recommended estimate of unpaid for the ten accident years of each statement, with its tail, its 90% range,
    and where the carried reserve falls in that range. It is mechanical, and no opinion on any company's reserves."""
    statements = filter(None, (books_of(db, year) for year in statement_years(db)))
    return in_order([rows for statement in statements for rows in _estimates(db, statement)], _SCHEMA, _GRAIN)


def _estimates(db: duckdb.DuckDBPyConnection, statement: StatementBooks) -> Iterator[pa.Table]:
    books, given, lines = statement.books, [statement.year, statement.lines], len(statement.lines)
    patterns, fit = industry_patterns(books), range_fits(db, statement.year).get("all")
    axes = {"measure": len(MEASURES), "line": lines, "year": None, "age": AGES}
    totals = arrays_from(db, _TOTALS, axes, given)["amount"][:, :, ::-1]
    tails = arrays_from(db, _TAILS, {"line": lines, "age": AGES}, given)["tail"]
    # A two-year line, or a line that is new, ends before 120 months.
    ages = np.where(np.isfinite(patterns.paid_share["paid"]), np.arange(1, AGES + 1), 0).max(axis=-1)[books.line]
    has_losses = (np.abs(np.fmax(books.latest("paid"), books.latest("incurred"))) > 0).any(axis=-1)
    for count in np.unique(ages[has_losses & (ages > 0)]).tolist():
        for chosen in in_batches(np.flatnonzero(has_losses & (ages == count))):
            own = books.take(chosen, count)
            names = np.array(statement.lines)[own.line]
            found = _with_range(own, patterns, _tails(own, patterns, totals, tails[:, count - 1]), fit, names)
            columns = {name: numbers(amounts) for name, amounts in found.items()}
            yield rows_of(statement.keys.take(chosen), _SCHEMA, statement_year=statement.year, **columns)


def _tails(books: Books, patterns: Patterns, totals: Floats, industry_tail: Floats) -> dict[str, Floats]:
    """The review's tails. A line too short to have a benchmark goes to the industry's booked ultimate."""
    own, industry = Triangles(*books.triangles.values()), Triangles(*totals[:, books.line])
    share = {name: each[books.line, own.paid.shape[-1] - 1] for name, each in patterns.paid_share.items()}  # type: ignore[union-attr]
    tails = {"incurred": np.ones(len(books.line))}
    for measure in ("paid", "reported"):
        tail = benchmark(own, industry, industry_tail[books.line], measure=measure).filled()
        tails[measure] = np.nan_to_num(np.where(np.isnan(tail), share[measure] / share["incurred"], tail), nan=1)
    return tails


def _with_range(
    books: Books, patterns: Patterns, tails: dict[str, Floats], fit: RangeFit | None, lines: np.ndarray
) -> dict[str, Floats]:
    found = estimate(books, patterns, tails)
    outcomes = ranges.range_of(found, fit, lines)
    paid = np.where(np.isnan(outcomes.unpaid), np.nan, outcomes.paid)
    reserves = books.latest("incurred") - found.paid
    carried = np.where(np.isfinite(reserves).any(axis=-1), np.nansum(reserves, axis=-1), np.nan)
    low, high = outcomes.percentiles([0.05, 0.95]).T
    amounts = paid, carried, outcomes.unpaid, low, high, outcomes.share_below(carried)
    return dict(zip(_AMOUNTS, amounts, strict=True))
