"""The recommended estimate and its range for every company and line."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.methods.reserving import ranges
from schedule_p.methods.reserving.benchmarks import Benchmark, joined
from schedule_p.methods.reserving.estimate import Estimate, estimate
from schedule_p.methods.reserving.range_fits import BUILT_IN_YEAR, built_in_fit, fit_for
from schedule_p.methods.reserving.ranges import RangeFit
from schedule_p.methods.reserving.selections import Selections
from schedule_p.methods.triangles.book import PREMIUM, Segment
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.methods.triangles.measures import LOSSES, RECORDED, Measure
from schedule_p.settings import Settings
from schedule_p.tables.industries import IN_A_RUN, Industries
from schedule_p.tables.statement_books import (
    BOOKS_AT_ONCE,
    READS,
    StatementBooks,
    in_batches,
    statements_of,
    with_older_years,
)
from schedule_p.tables.tail_arrays import in_order, numbers, rows_of

_GRAIN = ("company_code", "line", "statement_year")
_AMOUNTS = ("paid", "carried_unpaid", "unpaid", "unpaid_low", "unpaid_high", "carried_percentile")
_SCHEMA = pa.schema(
    {"company_code": pa.string(), "line": pa.string(), "statement_year": pa.int32()}
    | dict.fromkeys(_AMOUNTS, pa.float64())
)


@computed(
    subject="reserves",
    grain=_GRAIN,
    reads=READS,
    as_known=("older_books", *IN_A_RUN),
    settings=("tails",),
    by_statement_year=True,
)
def reserve_estimates(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The recommended estimate of unpaid for the ten accident years of each statement, with its tail, its 90% range,
    and where the carried reserve falls in that range. It is mechanical, and no opinion on any company's reserves."""
    industries, selections = Industries(db), Selections(tail_fit=settings.tails.fit)
    parts = []
    for statement in statements_of(db):
        for own, benchmark, fits in _by_benchmark(db, statement, industries):
            for chosen, books in _alike(own.books):
                found = estimate(books, benchmark.take(chosen) if benchmark else None, selections)
                columns = {name: numbers(each) for name, each in _amounts(found, fits, own.line[chosen]).items()}
                parts.append(rows_of(own.keys.take(chosen), _SCHEMA, statement_year=statement.year, **columns))
    return in_order(parts, _SCHEMA, _GRAIN)


def _by_benchmark(
    db: duckdb.DuckDBPyConnection, statement: StatementBooks, industries: Industries
) -> Iterator[tuple[StatementBooks, Benchmark | None, Mapping[str, RangeFit]]]:
    """The books in groups, each with every book's benchmark if there is one, and the fits of the range."""
    for lines in _lines_together(statement, industries):
        places = [np.flatnonzero(statement.line == line) for line in lines]
        own, counts = statement.take(np.concatenate(places)), [len(books) for books in places]
        with_history = with_older_years(db, own)
        found = [
            industry.for_each(with_history.take(own.line == line))
            if industry.typical_year == statement.year
            else industry
            for line in lines
            if (industry := industries.of(line, statement.year))
        ]
        if found:
            yield own, joined(found, counts), found[0].range_fits
        else:
            yield replace(own, books=with_history), None, {}


def _lines_together(statement: StatementBooks, industries: Industries) -> Iterator[list[str]]:
    """Lines whose benchmarks are of one source and year, or that have none, in groups of about a batch of books."""
    groups: dict[tuple[bool, int] | None, dict[str, int]] = {}
    for line, count in zip(*(each.tolist() for each in np.unique(statement.line, return_counts=True)), strict=True):
        industry = industries.of(line, statement.year)
        groups.setdefault((industry.stands_in, industry.as_of_year) if industry else None, {})[line] = count
    for counts in groups.values():
        batch = np.cumsum(list(counts.values())) // BOOKS_AT_ONCE
        yield from (np.array(list(counts))[batch == each].tolist() for each in np.unique(batch))


def _alike(books: Segment) -> Iterator[tuple[np.ndarray, Segment]]:
    """The books that have losses, in batches that hold the same triangles to the same age, as a review has each."""
    has_losses = np.any([np.abs(books.triangle(m)[:, books.history :]) > 0 for m in RECORDED], axis=(0, 2, 3))
    ages = np.max([books.latest_age(measure).max(axis=-1) for measure in LOSSES], axis=0) + 1
    holds = [np.isfinite(books.latest(measure)).any(axis=-1) for measure in LOSSES]
    shapes = np.column_stack([ages, *holds, (books.premium > 0).any(axis=-1)])
    for count, *held in np.unique(shapes[has_losses], axis=0).tolist():
        kept = [measure for measure, is_held in zip(LOSSES, held, strict=False) if is_held]
        for chosen in in_batches(np.flatnonzero(has_losses & (shapes == [count, *held]).all(axis=-1))):
            yield chosen, books.take(chosen, count).holding(*kept, PREMIUM)


def _amounts(found: Estimate, fits: Mapping[str, RangeFit], lines: np.ndarray) -> dict[str, Floats]:
    books, unpaid = found.books, found.unpaid
    paid, carried = books.total(found.paid), books.total(books.latest(Measure.INCURRED) - found.paid)
    low, high, share = np.full((3, len(paid)), np.nan)
    if Measure.PAID in found.patterns:
        fit = fit_for(fits, books.held, in_thousands=True)
        # The built-in fit would tell an earlier estimate of its future.
        if not fit and books.years[-1] >= BUILT_IN_YEAR:
            fit = built_in_fit(books.held)
        outcomes = ranges.range_of(found, fit, lines)
        spread = *outcomes.percentiles([0.05, 0.95]).T, outcomes.share_below(carried)
        low, high, share = np.where(np.isnan(unpaid), np.nan, spread)
    return dict(zip(_AMOUNTS, (paid, carried, unpaid, low, high, share), strict=True))
