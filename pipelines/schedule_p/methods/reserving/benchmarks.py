"""What an estimate takes from other books: a typical company's link ratios, and the industry's totals and tails."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schedule_p.methods.reserving.reserves import age_to_ultimate
from schedule_p.methods.tails.consensus import consensus, to_paid_at_last_age
from schedule_p.methods.tails.recommended import LEAST_AGES
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.interpolation import Curve, curve_of
from schedule_p.methods.triangles.link_ratios import Floats, average_link_ratios, divide, filled, of_books
from schedule_p.methods.triangles.measures import LOSSES, Measure

AGES = 10
# A company's amounts are divided by its size to this power, so that the largest do not rule.
SIZE_POWER = 0.9


@dataclass(frozen=True)
class Benchmark:
    """Arrays by measure, at yearly ages from 12 months, with NaN where there is no figure.

    `typical` are a typical company's link ratios, and `paid_share` its paid as a share of each measure. `factors`
    and `tails` are those of the industry's `totals`. Each is [age], or [book, age] where each book has its own.
    """

    typical: dict[Measure, Floats]
    paid_share: dict[Measure, Floats] = field(default_factory=dict)
    totals: Segment | None = None
    factors: dict[Measure, Floats] = field(default_factory=dict)
    tails: dict[Measure, Floats] = field(default_factory=dict)

    def take(self, books: NDArray[np.intp] | int) -> Self:
        """For some of the books, where each has its own."""

        def own(arrays: dict[Measure, Floats]) -> dict[Measure, Floats]:
            return {measure: of_books(each, books) if each.ndim > 1 else each for measure, each in arrays.items()}

        return replace(
            self,
            typical=own(self.typical),
            paid_share=own(self.paid_share),
            totals=self.totals.take(books) if self.totals and self.totals.premium.ndim > 1 else self.totals,
            factors=own(self.factors),
            tails=own(self.tails),
        )

    def link_ratios(self, measure: Measure, age_months: NDArray[np.intp], *, typical: bool = False) -> Floats:
        """Between these ages. Where they are not year-ends they are interpolated, which takes one book."""
        yearly = (self.typical if typical or not self.factors else self.factors)[measure][..., : AGES - 1]
        yearly = np.concatenate([yearly, np.full((*yearly.shape[:-1], AGES - yearly.shape[-1]), np.nan)], axis=-1)
        period = np.clip((age_months[1:] - 1) // 12 - 1, 0, AGES - 1)
        found = np.where(yearly > 0, yearly, np.nan)[..., period]
        if (age_months % 12 == 0).all() and (np.diff(age_months) == 12).all():
            return found
        tail = np.nan_to_num([self.tail(measure, 12 * AGES)], nan=1)
        factors = curve_of(_YEAR_ENDS, np.where(yearly > 0, yearly, 1)[:-1], tail).on_whole_year(age_months)
        return np.where(np.isnan(found), np.nan, divide(factors[:-1], factors[1:]))

    def tail(self, measure: Measure, months: int) -> Floats | float:
        if months > 12 * AGES or measure not in self.tails:
            return np.nan
        if months % 12 == 0:
            return self.tails[measure][..., months // 12 - 1]
        return float(Curve(_YEAR_ENDS, self.tails[measure]).on_whole_year(months))


_YEAR_ENDS = 12 * np.arange(1, AGES + 1)


def joined(benchmarks: Sequence[Benchmark], books: Sequence[int]) -> Benchmark:
    """Of several lines, one after another, each for its number of `books`. They must have totals."""

    def each_book(arrays: Iterable[Floats]) -> Floats:
        repeated = [np.broadcast_to(a, (count, a.shape[-1])) for a, count in zip(arrays, books, strict=True)]
        return np.concatenate(repeated)

    totals = [each.totals for each in benchmarks if each.totals]
    years = np.arange(min(each.years[0] for each in totals), max(each.years[-1] for each in totals) + 1)

    triangles: dict[str, Floats] = {m: np.full((sum(books), len(years), AGES), np.nan, order="F") for m in LOSSES}
    for own, end, count in zip(totals, np.cumsum(books), books, strict=True):
        first = own.years[0] - years[0]
        for measure, cells in triangles.items():
            cells[end - count : end, first : first + len(own.years)] = own.triangle(measure)
    return Benchmark(
        {m: each_book(each.typical[m] for each in benchmarks) for m in LOSSES},
        totals=Segment("", years, triangles, np.full((sum(books), len(years)), np.nan)),
        factors={m: each_book(each.factors[m] for each in benchmarks) for m in LOSSES},
        tails={m: each_book(each.tails[m] for each in benchmarks) for m in LOSSES},
    )


def sizes_of(books: Segment) -> Floats:
    """Each book's yearly mean of its premium, or of its losses where they are more."""
    yearly = np.fmax(books.premium, np.fmax(books.latest(Measure.PAID), books.latest(Measure.REPORTED)))
    return divide(np.where(yearly > 0, yearly, 0).sum(axis=-1), (yearly > 0).sum(axis=-1))


def size_weights(books: Segment) -> Floats:
    return np.nan_to_num(sizes_of(books) ** -SIZE_POWER)


def summed(peers: Segment) -> Benchmark:
    """The totals of these books, with their link ratios and tails. It has no typical company."""

    def total(amounts: Floats) -> Floats:
        return np.where(np.isfinite(amounts).any(axis=0), np.nansum(amounts, axis=0), np.nan)

    triangles: dict[str, Floats] = {measure: total(peers.triangle(measure)) for measure in LOSSES}
    return of_totals(Segment("", peers.years, triangles, total(peers.premium)))


def of_totals(totals: Segment, prior_payments: float = np.nan) -> Benchmark:
    """The volume-weighted link ratios of totals [..., accident_year, age], and their tails by the industry's rule."""
    factors = {measure: average_link_ratios(totals.triangle(measure)) for measure in LOSSES}
    tails = {measure: np.full((*totals.premium.shape[:-1], AGES), np.nan) for measure in LOSSES}
    if (ages := int(totals.latest_age(Measure.PAID).max()) + 1) >= LEAST_AGES:
        seen: dict[str, Floats] = {measure: totals.triangle(measure)[..., :ages] for measure in LOSSES}
        paid = consensus(seen, factors[Measure.PAID][..., : ages - 1], prior_payments=prior_payments).filled()
        reported = paid / to_paid_at_last_age(seen[Measure.REPORTED], seen[Measure.PAID])
        for measure, last in {Measure.PAID: paid, Measure.REPORTED: reported}.items():
            tails[measure][..., :ages] = age_to_ultimate(factors[measure][..., : ages - 1], last)
    return Benchmark({}, totals=totals, factors=factors, tails=tails)


def without_each(industry: Benchmark, books: Segment, prior_payments: float = np.nan) -> Benchmark:
    """For each of the books that are in the industry's totals, those totals less its own.

    The industry's link ratios and tails move in the proportion that the book's leaving moves those of the totals, so
    they keep whatever settings they were made with. Where the others have nothing at an age, there is no figure.
    """
    assert industry.totals
    whole = industry.totals
    shared = np.intersect1d(whole.years, books.years)
    ours, theirs = (np.searchsorted(each.years, shared) for each in (books, whole))
    # A last row has the totals with no book left out.
    premium = np.full((len(books.premium) + 1, len(whole.years)), np.nan)
    triangles: dict[str, Floats] = {measure: np.empty((*premium.shape, whole.ages), order="F") for measure in LOSSES}
    for measure, cells in triangles.items():
        cells[:] = whole.triangle(measure)
        cells.T[:, theirs, :-1] -= filled(books.triangle(measure).T[:, ours])
    found = of_totals(replace(whole, triangles=triangles, premium=premium, counts={}), prior_payments)
    return Benchmark(
        {},
        totals=replace(
            whole, triangles={m: each[:-1] for m, each in triangles.items()}, premium=premium[:-1], counts={}
        ),
        factors={m: industry.factors[m] * divide(each[:-1], each[-1]) for m, each in found.factors.items()},
        tails={m: industry.tails[m] * divide(each[:-1], each[-1]) for m, each in found.tails.items()},
    )


def benchmark_of(peers: Segment) -> Benchmark:
    """The typical company among these books, for a book that is not one of them."""
    return Peers(peers, np.zeros(len(peers.premium)), leave_out=False).benchmark().take(0)


def benchmark_for_each(books: Segment, line: ArrayLike) -> Benchmark:
    """For each book, the typical company among the others of its `line`. A book is no evidence for itself."""
    return Peers(books, line, leave_out=True).benchmark()


class Peers:
    """The typical company of each `line`. With `leave_out`, results are for each book, from the others of its line.

    Without it they are for each of the `lines`.
    """

    def __init__(self, books: Segment, line: ArrayLike, *, leave_out: bool) -> None:
        self.lines, self._line = np.unique(line, return_inverse=True)
        self._is_of_line = (np.arange(len(self.lines))[:, None] == self._line).astype(float)
        self._books, self._weights, self._leave_out = books, size_weights(books)[:, None], leave_out

    def link_ratios(self) -> dict[Measure, Floats]:
        triangles = {measure: self._books.triangle(measure) for measure in LOSSES}
        return {measure: self._ratio(cells[..., 1:], cells[..., :-1]) for measure, cells in triangles.items()}

    def benchmark(self) -> Benchmark:
        paid = self._books.triangle(Measure.PAID)
        return Benchmark(self.link_ratios(), {m: self._ratio(paid, self._books.triangle(m)) for m in LOSSES})

    def _ratio(self, top: Floats, base: Floats) -> Floats:
        """At each age, over the cells that have both."""
        both = np.isfinite(top + base)
        top, base = (self._weights * np.where(both, each, 0).sum(axis=-2) for each in (top, base))
        found = divide(self._total(top), self._total(base))
        # Counting the books that have a base keeps what is left of a subtraction from passing for one.
        return np.where((found > 0) & (self._total(1.0 * (base != 0)) > 0), found, np.nan)

    def _total(self, amounts: Floats) -> Floats:
        in_line = self._is_of_line @ amounts
        return of_books(in_line, self._line) - amounts if self._leave_out else in_line
