"""The tail that an estimate takes where none is selected."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from schedule_p.methods.reserving.benchmarks import AGES, Benchmark
from schedule_p.methods.tails import recommended
from schedule_p.methods.tails.algebraic import equalizing, industry_booked
from schedule_p.methods.tails.consensus import to_paid_at_last_age
from schedule_p.methods.tails.tail import Tail, Verdict, conclude
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.link_ratios import Floats, oldest_year
from schedule_p.methods.triangles.measures import LOSSES, Measure
from schedule_p.methods.triangles.totals import Triangles

Fit = Mapping[str, int | None]
# Where a tail is from. All but the last are also names that the settings accept.
BENCHMARK, BOOKED, OWN, NO_TAIL = "benchmark", "industry_booked", "own_experience", "none"


def default_tail(
    books: Segment,
    measure: Measure,
    factors: Floats,
    benchmark: Benchmark | None,
    fit: Fit,
    reported_tail: Floats | None = None,
) -> tuple[Floats, NDArray[np.str_]]:
    """Each book's tail, and where it is from: the first of the benchmark's, the booked and its own that exists."""
    books, factors = by_whole_years(books, factors)
    tail, basis = np.full(factors.shape[:-1], np.nan), np.full(factors.shape[:-1], NO_TAIL)

    def fill(name: str, found: Tail) -> None:
        nonlocal tail, basis
        lacking = np.isnan(tail) & np.isfinite(found.filled())
        tail, basis = np.where(lacking, found.filled(), tail), np.where(lacking, name, basis)

    if benchmark and books.ages <= AGES:
        fill(BENCHMARK, benchmark_tail(books, measure, benchmark))
    # With too few ages to extrapolate from, what the company carries says more.
    if 1 < books.ages < recommended.LEAST_AGES and measure is not Measure.ALAE:
        rows = oldest_year(books.triangle(measure), books.triangle(Measure.INCURRED))
        fill(BOOKED, industry_booked(*(row[..., -1] for row in rows)))
    if np.isnan(tail).any():
        fill(OWN, own_tail(books, measure, factors, fit, reported_tail))
    return np.nan_to_num(tail, nan=1), basis


def benchmark_tail(books: Segment, measure: Measure, benchmark: Benchmark) -> Tail:
    """At the books' last age, or at 120 months if they run past it."""
    ages = min(books.ages, AGES)
    months = min(int(books.age_months[ages - 1]), 12 * AGES)
    if not benchmark.totals:
        return _no_tail(books)
    paid_tail = benchmark.tail(Measure.PAID, months)
    if np.isnan(paid_tail).any() and months == 12 * ages:
        # A line that is too short to have a benchmark tail goes to the industry's booked ultimate.
        booked, paid = (benchmark.totals.triangle(each)[..., :ages] for each in (Measure.INCURRED, Measure.PAID))
        paid_tail = np.where(np.isnan(paid_tail), to_paid_at_last_age(booked, paid), paid_tail)
    return recommended.benchmark(losses_of(books, ages), losses_of(benchmark.totals), paid_tail, measure=measure)


def own_tail(books: Segment, measure: Measure, factors: Floats, fit: Fit, reported_tail: Floats | None = None) -> Tail:
    """From the books' triangles alone. Given one book's `reported_tail`, paid goes to the same ultimate."""
    if measure is Measure.PAID and reported_tail is not None:
        paid, reported = (row[-1] for row in oldest_year(books.triangle(measure), books.triangle(Measure.REPORTED)))
        if paid > 0 and reported > 0:
            return equalizing(paid, reported, reported_tail)
    if books.ages < 2:
        return _no_tail(books)
    fit = {**fit, "horizon_months": horizon_of(books, fit)}
    if measure is Measure.ALAE:
        return recommended.own_tail(Triangles(books.triangles[measure]), Measure.PAID, factors, **fit)
    return recommended.own_tail(losses_of(books), measure, factors, **fit)


def horizon_of(books: Segment, fit: Fit) -> int | None:
    horizon = fit.get("horizon_months")
    return horizon if horizon and horizon > 12 * books.ages else None


def losses_of(books: Segment, ages: int | None = None) -> Triangles:
    return Triangles(*(books.triangle(measure)[..., :ages] for measure in LOSSES))


def by_whole_years(books: Segment, factors: Floats) -> tuple[Segment, Floats]:
    """The columns a year apart that end at the last age, with the link ratios between them. Tail methods need that."""
    ages = books.age_months
    kept = np.flatnonzero(((ages[-1] - ages) % 12 == 0) & ((ages > 6) | (ages == ages[-1])))
    if len(kept) == len(ages):
        return books, factors
    reached = np.cumprod(np.insert(factors, 0, 1.0, axis=-1), axis=-1)[..., kept]
    triangles = {measure: cells[..., kept] for measure, cells in books.triangles.items()}
    return replace(books, triangles=triangles, age_months=ages[kept], counts={}), reached[..., 1:] / reached[..., :-1]


def _no_tail(books: Segment) -> Tail:
    return conclude(np.full(books.premium.shape[:-1], np.nan), (True, Verdict.NO_METHOD))
