"""The tests that a default estimate must pass. Each gives the accident years [..., accident_year] in which it acts."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from schedule_p.methods.reserving import reserves
from schedule_p.methods.reserving.patterns import Pattern
from schedule_p.methods.reserving.reserves import Position
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.link_ratios import Floats, Mask
from schedule_p.methods.triangles.measures import RECORDED, Measure

# An ultimate is not believed above this loss ratio, or without premium, this multiple of the largest year's losses.
MOST_LOSS_RATIO, MOST_OF_LARGEST = 5.0, 20.0
# A year is old once its paid factor to ultimate is below this. Its case reserves are large above this share of its
# paid, and a paid method must then pay this share of them.
OLD_FACTOR, LARGE_RESERVES, LEAST_SHARE_OF_CASE_RESERVES = 1.25, 0.25, 0.25
# Recoveries are a pattern once the paid triangle falls in this many cells, which are sought in at least its last three
# periods.
_LEAST_RECOVERIES, _LAST_PERIODS = 2, 3


class Fault(Enum):
    LOSS_RATIO = auto()
    SIZE = auto()
    NEGATIVE = auto()


@dataclass(frozen=True, eq=False)
class Doubt:
    """The `years` whose ultimate is outside what can be believed."""

    fault: Fault
    years: Mask
    least: Floats | float = -np.inf
    most: Floats | float = np.inf

    def holds_for(self, ultimates: Floats) -> Mask:
        return self.years & ((ultimates < self.least) | (ultimates > self.most))


def rests_on_erratic_ratio(books: Segment, patterns: Mapping[Measure, Pattern]) -> dict[Measure, Mask]:
    """The years in which one of paid and reported takes in an erratic link ratio, and the other is sound."""
    if not patterns.keys() >= set(RECORDED):
        return dict.fromkeys(RECORDED, np.zeros(books.premium.shape, dtype=bool))
    erratic = {measure: patterns[measure].erratic_ahead for measure in RECORDED}
    sound = {m: ~erratic[m] & (np.abs(books.latest(m)) > 0) & patterns[m].is_known[..., None] for m in RECORDED}
    return {measure: erratic[measure] & sound[other] for measure, other in zip(RECORDED, RECORDED[::-1], strict=True)}


def misses_case_reserves(paid: Position, reported: Position) -> Mask:
    """The old years whose open claims are far larger than the paid pattern can know of.

    Case reserves count after any savings that the reported pattern expects.
    """
    reserves_left = reported.losses * np.minimum(reported.to_ultimate, 1) - paid.losses
    to_pay = np.maximum(reserves.development(paid) - paid.losses, 0)
    is_large = reserves_left > LARGE_RESERVES * paid.losses
    return (paid.to_ultimate < OLD_FACTOR) & is_large & (to_pay < LEAST_SHARE_OF_CASE_RESERVES * reserves_left)


def expects_recoveries(books: Segment, patterns: Mapping[Measure, Pattern]) -> Mask:
    """The years in which negative unpaid has more behind it than one cell: repeated falls in paid at the ages still to
    come, a negative reserve, or a factor below 1 that the user selected."""
    paid = books.latest(Measure.PAID)
    expects = np.fmin(books.latest(Measure.REPORTED), books.latest(Measure.INCURRED)) < paid
    falls = np.insert((np.diff(books.triangle(Measure.PAID)) < 0).sum(axis=-2), books.ages - 1, 0, axis=-1)
    ahead = np.cumsum(falls[..., ::-1], axis=-1)[..., ::-1]
    start = np.minimum(books.latest_age(Measure.PAID), max(books.ages - 1 - _LAST_PERIODS, 0))
    expects |= np.take_along_axis(ahead, start, axis=-1) >= _LEAST_RECOVERIES
    for pattern in (patterns[measure] for measure in RECORDED if measure in patterns):
        selected = np.concatenate([pattern.factors, pattern.tail[..., None]], axis=-1)
        expects |= pattern.any_ahead(pattern.departs & (selected < 1))
    return expects


def doubts_of(books: Segment, paid_at: Position, ultimate: Floats) -> list[Doubt]:
    def total(amounts: Floats) -> Floats:
        return np.nansum(amounts, axis=-1, keepdims=True)

    paid, premium = paid_at.losses, books.premium
    known = np.fmax(np.fmax(paid, books.latest(Measure.REPORTED)), books.latest(Measure.INCURRED))
    limit, earned = MOST_OF_LARGEST * np.fmax.reduce(known, axis=-1, keepdims=True, initial=0), premium > 0
    # Losses to date that dwarf premium mean that it is in another unit, or is no measure of exposure.
    has_exposure = total(known * earned) < MOST_LOSS_RATIO * total(premium * earned)
    has_exposure &= earned.any(axis=-1, keepdims=True)
    most = np.where(earned, np.fmax(MOST_LOSS_RATIO * premium, 3 * known), limit)
    is_growing = (total(reserves.development(paid_at) - paid) > 0) | (total(known - paid) > 0.05 * total(paid))
    doubts = [
        Doubt(Fault.LOSS_RATIO, has_exposure & (ultimate > most), most=most),
        Doubt(Fault.SIZE, ~has_exposure & (ultimate > limit), most=limit),
        Doubt(Fault.NEGATIVE, is_growing & (total(ultimate - paid) < 0) & (ultimate < paid), least=paid),
    ]
    return [doubt for doubt in doubts if doubt.years.any()]
