"""Select the link ratios and tail of one triangle."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from schedule_p.methods.reserving import credibility, reserves
from schedule_p.methods.triangles.book import MEASURE_NAMES, Segment
from schedule_p.methods.triangles.interpolation import Curve, curve_of
from schedule_p.methods.triangles.link_ratios import Floats, average_link_ratios
from schedule_p.review.analysis.selections import SETTINGS, Chosen
from schedule_p.review.analysis.tail_selection import SelectedTail, select_tail
from schedule_p.review.industry import Industry
from schedule_p.settings.tails import AVERAGES, TailSettings

BLEND = "blend"
NAMES = MEASURE_NAMES | {"incurred": "carried"}
_LEAST_RATIO, _MOST_OVER_USUAL = 0.5, 3.0
_NO_TAIL = SelectedTail(1.0, "none", np.zeros(0), {}, [])


@dataclass(frozen=True)
class Pattern:
    """`bases` say where each factor is from. `industry` has a place for each factor, then one for the tail.

    With a benchmark, `blend` weighs the triangle's own ratios against `typical`, a typical company's.
    """

    age_months: NDArray[np.intp]
    averages: dict[str, Floats]
    industry: Floats
    typical: Floats
    blend: credibility.Blend | None
    factors: Floats
    bases: list[str]
    tail: SelectedTail
    notes: list[str]
    erratic: NDArray[np.bool_]

    @property
    def erratic_ahead(self) -> NDArray[np.bool_]:
        """Whether the factor to ultimate from each age takes in an erratic link ratio."""
        return np.logical_or.accumulate(np.append(self.erratic, False)[::-1])[::-1]

    @property
    def is_known(self) -> bool:
        """A lone diagonal shows no development, and ratios of 1 would pass for an estimate."""
        return any(basis != "none" for basis in self.bases or [self.tail.basis])

    @property
    def to_ultimate(self) -> Floats:
        return reserves.age_to_ultimate(self.factors, self.tail.factor)

    @property
    def curve(self) -> Curve:
        return curve_of(self.age_months, self.factors, self.tail.link_ratios)

    def varied(self, factors: Floats, tail: float) -> "Pattern":
        """The other tail is paid in the same shares by year."""
        logs = np.log(self.tail.link_ratios)
        ratios = np.exp(np.log(tail) * logs / logs.sum()) if abs(logs.sum()) > 1e-9 else np.array([tail])
        return replace(self, factors=factors, tail=replace(self.tail, factor=tail, link_ratios=ratios))


def recorded(segment: Segment, measure: str) -> Floats:
    """The triangle for the averages. Nothing reported, beside payments, was not recorded."""
    cells = segment.triangles[measure]
    return np.where((cells == 0) & (segment.triangle("paid") > 0), np.nan, cells) if measure == "reported" else cells


def select_pattern(
    segment: Segment,
    measure: str,
    chosen: Chosen,
    industry: Industry | None,
    settings: TailSettings,
    *,
    blends: bool,
    reported: Pattern | None,
) -> Pattern:
    name, ages, periods = NAMES[measure], segment.age_months, segment.ages - 1
    industry = industry if measure != "alae" else None
    averages = {average: average_link_ratios(recorded(segment, measure), average) for average in AVERAGES}
    benchmark, typical, blend = np.full(segment.ages, np.nan), np.full(periods, np.nan), None
    if industry:
        benchmark = np.append(industry.link_ratios(measure, ages), industry.tail(measure, int(ages[-1])))
        typical, typical_paid = (industry.link_ratios(each, ages, typical=True) for each in (measure, "paid"))
        blend = credibility.blend(segment.triangles[measure], typical, typical_paid)
    average, given = chosen.for_measure(measure, "average"), chosen.factors(measure)
    # The first of these that is positive at each age.
    candidates = {SETTINGS: np.array([given.get(age, np.nan) for age in ages[:-1].tolist()])}
    if blend and blends and not average:
        candidates[BLEND] = np.where((blend.own > 0) | (typical > 0), blend.link_ratios, np.nan)
    candidates |= {average or "volume": averages[average or "volume"], "volume": averages["volume"]}
    candidates |= {"industry": benchmark[:-1], "none": np.ones(periods)}
    stacked = np.stack(list(candidates.values()))
    first = (stacked > 0).argmax(axis=0)
    factors, bases = stacked[first, np.arange(periods)], [list(candidates)[index] for index in first]
    if measure == "incurred":
        return Pattern(ages, averages, benchmark, typical, blend, factors, bases, _NO_TAIL, [], factors < 0)
    notes = [
        f"The {name} triangle gives no positive link ratio from {', '.join(lacking)} months, so {stand_in} is used."
        for basis, stand_in in (("industry", "the industry's"), ("none", "1.000"))
        if (lacking := [str(ages[period]) for period in range(periods) if bases[period] == basis])
    ]
    erratic = _erratic(factors, benchmark[:-1]) & (np.array(bases, dtype=str) != SETTINGS)
    notes += [
        f"The {name} link ratio from {ages[period]} months, {factors[period]:.3f}, is erratic. Check the "
        "triangle, or select a factor in the settings."
        for period in np.flatnonzero(erratic)
    ]
    tail = select_tail(segment, measure, factors, chosen, industry, settings, reported.tail if reported else None)
    pattern = Pattern(ages, averages, benchmark, typical, blend, factors, bases, tail, notes + tail.notes, erratic)
    return pattern if pattern.is_known else replace(pattern, notes=[f"The {name} losses show no development."])


def _erratic(factors: Floats, industry: Floats) -> NDArray[np.bool_]:
    """Ratios that halve the losses, or far exceed the industry's. Without that, the own ratio before stands in."""
    usual = np.where(np.isnan(industry), np.append(np.inf, factors[:-1])[: len(factors)], industry)
    return (factors < _LEAST_RATIO) | (factors > _MOST_OVER_USUAL * np.maximum(usual, 1))
