"""Select the link ratios and tail of one triangle."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schedule_p.methods import reserves
from schedule_p.methods.link_ratios import Floats, average_link_ratios
from schedule_p.readers.triangles.book import MEASURE_NAMES, Segment
from schedule_p.review.industry import AGES, Industry
from schedule_p.review.selections import SETTINGS, Chosen
from schedule_p.review.tail_indications import Indication
from schedule_p.review.tail_selection import select_tail
from schedule_p.settings.tails import AVERAGES, TailSettings

_LEAST_RATIO, _MOST_OVER_USUAL = 0.5, 3.0


@dataclass(frozen=True)
class Pattern:
    """`industry` and `bases` have a place for each factor, then one for the tail. A basis says where it is from."""

    averages: dict[str, Floats]
    industry: Floats
    factors: Floats
    tail: float
    bases: list[str]
    indications: dict[str, Indication]
    notes: list[str]
    erratic: NDArray[np.bool_]

    @property
    def erratic_ahead(self) -> NDArray[np.bool_]:
        """Whether the factor to ultimate from each age takes in an erratic link ratio."""
        return np.logical_or.accumulate(np.append(self.erratic, False)[::-1])[::-1]

    @property
    def to_ultimate(self) -> Floats:
        return reserves.age_to_ultimate(self.factors, self.tail)


def select_pattern(
    segment: Segment,
    measure: str,
    chosen: Chosen,
    industry: Industry | None,
    settings: TailSettings,
    reported: Pattern | None,
) -> Pattern:
    name, periods = MEASURE_NAMES[measure], segment.ages - 1
    industry = industry if measure != "alae" else None
    averages = {average: average_link_ratios(segment.triangles[measure], average) for average in AVERAGES}
    benchmark = np.full(segment.ages, np.nan)
    if industry:
        shared = min(periods, AGES - 1)
        benchmark[:shared] = industry.factors[measure][:shared]
        benchmark[-1] = industry.tails[measure][periods] if periods < AGES else np.nan
    average, given = chosen.for_measure(measure, "average") or "volume", chosen.factors(measure)
    # The first of these that is positive at each age.
    candidates = {
        SETTINGS: np.array([given.get(12 * (period + 1), np.nan) for period in range(periods)]),
        average: averages[average],
        "volume": averages["volume"],
        "industry": benchmark[:-1],
        "none": np.ones(periods),
    }
    stacked = np.stack(list(candidates.values()))
    first = (stacked > 0).argmax(axis=0)
    factors, bases = stacked[first, np.arange(periods)], [list(candidates)[index] for index in first]
    notes = [
        f"The {name} triangle gives no positive link ratio from {', '.join(ages)} months, so {stand_in} is used."
        for basis, stand_in in (("industry", "the industry's"), ("none", "1.000"))
        if (ages := [str(12 * (period + 1)) for period in range(periods) if bases[period] == basis])
    ]
    erratic = _erratic(factors, benchmark[:-1]) & (np.array(bases, dtype=str) != SETTINGS)
    notes += [
        f"The {name} link ratio from {12 * (period + 1)} months, {factors[period]:.3f}, is erratic. Check the "
        "triangle, or select a factor in the settings."
        for period in np.flatnonzero(erratic)
    ]

    selected = chosen.for_measure(measure, "tail")
    tail = select_tail(
        segment, measure, factors, average, selected, industry, settings, reported.tail if reported else None
    )
    return Pattern(
        averages, benchmark, factors, tail.factor, [*bases, tail.basis], tail.indications, notes + tail.notes, erratic
    )


def _erratic(factors: Floats, industry: Floats) -> NDArray[np.bool_]:
    """Ratios that halve the losses, or far exceed the industry's. Without that, the own ratio before stands in."""
    usual = np.where(np.isnan(industry), np.append(np.inf, factors[:-1])[: len(factors)], industry)
    return (factors < _LEAST_RATIO) | (factors > _MOST_OVER_USUAL * np.maximum(usual, 1))
