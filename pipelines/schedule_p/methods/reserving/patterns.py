"""The link ratios and tail of each triangle: the default, with any selections laid over it."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from schedule_p.methods.reserving import credibility, reserves
from schedule_p.methods.reserving.benchmarks import Benchmark
from schedule_p.methods.reserving.default_tail import NO_TAIL, by_whole_years, default_tail, horizon_of
from schedule_p.methods.reserving.selections import PatternSelection, Selections
from schedule_p.methods.tails.runoff import tail_link_ratios
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.interpolation import Curve, curve_of, earned_share
from schedule_p.methods.triangles.link_ratios import Floats, Mask, as_floats, average_matched, matched
from schedule_p.methods.triangles.measures import Measure

SELECTED = "settings"  # the basis of a tail that the user selected
_LEAST_RATIO, _MOST_OVER_USUAL = 0.5, 3.0
# A selection that rounds to the default, as a review shows it, is no departure from it.
_ROUNDING = 5.0001e-4


class Basis(IntEnum):
    """Where a link ratio is from: the first of these that is positive at its age."""

    SELECTED = 0
    BLEND = 1
    AVERAGE = 2
    VOLUME = 3
    INDUSTRY = 4
    NONE = 5


@dataclass(frozen=True)
class Pattern:
    """How one measure of `books` develops. `factors`, `bases`, `industry` and `erratic` are [..., age - 1].

    `industry` are the benchmark's link ratios that the rule uses. `departs` marks each selection that differs from the
    default, with a last place for the tail.
    """

    books: Segment
    measure: Measure
    factors: Floats
    bases: NDArray[np.intp]
    average: str
    industry: Floats
    blend: credibility.Blend | None
    erratic: Mask
    tail: Floats
    tail_basis: NDArray[np.str_]
    departs: Mask
    horizon_months: int | None
    selection: PatternSelection

    @cached_property
    def cells(self) -> Floats:
        """The triangle that the averages are taken from."""
        return _for_averages(self.books, self.measure, self.selection)

    def averaged(self, average: str) -> Floats:
        return average_matched(*matched(self.cells, self.selection.left_out), average)

    @cached_property
    def is_known(self) -> Mask:
        """A lone diagonal shows no development, and ratios of 1 would pass for an estimate."""
        return np.asarray(
            (self.bases != Basis.NONE).any(axis=-1) if self.books.ages > 1 else self.tail_basis != NO_TAIL
        )

    @cached_property
    def to_ultimate(self) -> Floats:
        return reserves.age_to_ultimate(self.factors, self.tail)

    @cached_property
    def tail_link_ratios(self) -> Floats:
        """The tail, year by year from the last age."""
        ratios = by_whole_years(self.books, self.factors)[1]
        ratios = ratios if ratios.shape[-1] else np.full((*self.tail.shape, 1), np.nan)
        return tail_link_ratios(ratios, self.tail, horizon_months=self.horizon_months)

    @cached_property
    def curve(self) -> Curve:
        """Of one book."""
        return curve_of(self.books.age_months, self.factors, self.tail_link_ratios)

    @cached_property
    def position(self) -> reserves.Position:
        """Each year's latest losses, and their factor to the ultimate of the accidents that have happened."""
        months = self.books.latest_months(self.measure)
        if self.books.diagonal:
            factors = self.curve.on_earned(months)
        else:
            factors = self.at_latest_age(self.to_ultimate) * earned_share(months)
        return reserves.Position(self.books.latest(self.measure), np.where(self.is_known[..., None], factors, np.nan))

    def at_latest_age(self, by_age: np.ndarray) -> np.ndarray:
        return np.take_along_axis(by_age, self.books.latest_age(self.measure), axis=-1)

    def any_ahead(self, by_age: Mask) -> Mask:
        """For each accident year, whether it holds at that year's latest age or at a later one."""
        return self.at_latest_age(np.logical_or.accumulate(by_age[..., ::-1], axis=-1)[..., ::-1])

    @property
    def erratic_ahead(self) -> Mask:
        return self.any_ahead(np.insert(self.erratic, self.books.ages - 1, False, axis=-1))

    def varied(self, factors: Floats, tail: Floats | float) -> "Pattern":
        return replace(self, factors=factors, tail=np.broadcast_to(as_floats(tail), factors.shape[:-1]))


def recorded(books: Segment, measure: Measure) -> Floats:
    """The triangle for the averages. Nothing reported, beside payments, was not recorded."""
    cells = books.triangles[measure]
    if measure is not Measure.REPORTED:
        return cells
    return np.where((cells == 0) & (books.triangle(Measure.PAID) > 0), np.nan, cells)


def _for_averages(books: Segment, measure: Measure, chosen: PatternSelection) -> Floats:
    return recorded(books, measure) if chosen.restated is None else chosen.restated


def patterns_of(books: Segment, benchmark: Benchmark | None, selections: Selections) -> dict[Measure, Pattern]:
    """Of each triangle that the books hold and the rule uses."""
    used = {Measure.ALAE, *(method.measure for method in (*selections.rule.methods, *selections.weights))}
    patterns: dict[Measure, Pattern] = {}
    reported_tail = None
    for measure in (Measure.REPORTED, Measure.PAID, Measure.INCURRED, Measure.ALAE):
        if measure in books.triangles and measure in used:
            # Schedule P has no separate ALAE triangles.
            own_benchmark = None if measure is Measure.ALAE else benchmark
            patterns[measure] = _pattern(books, measure, own_benchmark, selections, reported_tail)
            if selections.rule.paid_follows_reported_tail and selections.of(Measure.REPORTED).tail is not None:
                reported_tail = patterns[Measure.REPORTED].tail if Measure.REPORTED in patterns else None
    return patterns


def _pattern(
    books: Segment, measure: Measure, benchmark: Benchmark | None, selections: Selections, reported_tail: Floats | None
) -> Pattern:
    chosen, ages = selections.of(measure), books.age_months
    cells = _for_averages(books, measure, chosen)
    pairs = matched(cells, chosen.left_out)
    volume = average_matched(*pairs)
    blank, blend = np.full(volume.shape, np.nan), None
    industry = blank
    if benchmark:
        blends = selections.rule.blends_with_industry
        industry = np.broadcast_to(benchmark.link_ratios(measure, ages, typical=blends), volume.shape)
        if blends and not chosen.average:
            industry_paid = benchmark.link_ratios(Measure.PAID, ages, typical=True)
            blend = credibility.blend(cells, industry, industry_paid, chosen.left_out)
    candidates = {
        Basis.SELECTED: blank,
        Basis.BLEND: blend.link_ratios if blend else blank,
        Basis.AVERAGE: average_matched(*pairs, chosen.average) if chosen.average else volume,
        Basis.VOLUME: volume,
        Basis.INDUSTRY: industry,
        Basis.NONE: np.ones(volume.shape),
    }
    stacked = np.stack(list(candidates.values()))
    bases = (stacked > 0).argmax(axis=0)
    default = np.take_along_axis(stacked, bases[None], axis=0)[0]
    given = as_floats([chosen.factors.get(age, np.nan) for age in ages[:-1].tolist()])
    factors, bases = np.where(given > 0, given, default), np.where(given > 0, Basis.SELECTED, bases)
    departs = np.abs(factors - default) > _ROUNDING

    usual_tail, tail_basis = _usual_tail(books, measure, factors, benchmark, selections, reported_tail)
    tail = usual_tail
    if chosen.tail is not None:
        tail = np.full(tail.shape, chosen.tail(factors) if callable(chosen.tail) else chosen.tail)
        tail_basis = np.full(tail.shape, SELECTED)
    # Selecting no tail at all leaves the estimate to the triangle, so its guards still apply.
    tail_departs = (np.abs(tail - usual_tail) > _ROUNDING) & (tail != 1)
    # A book that is unlike the industry is judged by its own ratios.
    usual = np.where(blend.unlike[..., None] > 0, np.nan, industry) if blend else industry
    return Pattern(
        books,
        measure,
        factors,
        bases,
        chosen.average or "volume",
        industry,
        blend,
        _erratic(factors, usual) & ~departs & (measure is not Measure.INCURRED),
        tail,
        tail_basis,
        np.concatenate([departs, np.asarray(tail_departs)[..., None]], axis=-1),
        horizon_of(by_whole_years(books, factors)[0], selections.tail_fit),
        chosen,
    )


def _usual_tail(
    books: Segment,
    measure: Measure,
    factors: Floats,
    benchmark: Benchmark | None,
    selections: Selections,
    reported_tail: Floats | None,
) -> tuple[Floats, NDArray[np.str_]]:
    tail, basis = np.ones(factors.shape[:-1]), np.full(factors.shape[:-1], NO_TAIL)
    if selections.to_last_age:
        share = benchmark.paid_share[measure][..., books.ages - 1] if benchmark else 1.0
        return tail * np.nan_to_num(share, nan=1), basis
    if measure is Measure.INCURRED:
        return tail, basis
    return default_tail(books, measure, factors, benchmark, selections.tail_fit, reported_tail)


def _erratic(factors: Floats, industry: Floats) -> Mask:
    """Ratios that halve the losses, or far exceed the industry's. Without that, the own ratio before stands in."""
    usual = np.where(np.isnan(industry), np.insert(factors, 0, np.inf, axis=-1)[..., :-1], industry)
    return (factors < _LEAST_RATIO) | (factors > _MOST_OVER_USUAL * np.maximum(usual, 1))
