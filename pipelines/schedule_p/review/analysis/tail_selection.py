"""Select the tail of one triangle."""

from dataclasses import dataclass, replace

import numpy as np

from schedule_p.methods.tails.runoff import tail_link_ratios
from schedule_p.methods.triangles.book import MEASURE_NAMES, Segment
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.review.analysis.selections import SETTINGS, Chosen, UnusableSelection
from schedule_p.review.analysis.tail_indications import (
    Indication,
    benchmark_tails,
    horizon_of,
    own_experience,
    own_tails,
)
from schedule_p.review.industry import AGES, Industry
from schedule_p.settings.tails import TailSettings
from schedule_p.tables.tail_factors import LEAST_AGE_MONTHS


@dataclass(frozen=True)
class SelectedTail:
    """`factor` runs from the last age to ultimate. `link_ratios` spread it over the years after, and multiply to it."""

    factor: float
    basis: str
    link_ratios: Floats
    indications: dict[str, Indication]
    notes: list[str]


def select_tail(
    segment: Segment,
    measure: str,
    factors: Floats,
    chosen: Chosen,
    industry: Industry | None,
    settings: TailSettings,
    reported: SelectedTail | None,
) -> SelectedTail:
    """`factors` are the selected link ratios. Raises UnusableSelection if the user's method gives no tail."""
    segment, factors = by_whole_years(segment, factors)
    selected, average = chosen.for_measure(measure, "tail"), chosen.for_measure(measure, "average") or "volume"
    reported_tail = reported.factor if reported and chosen.for_measure("reported", "tail") is not None else None
    indications = benchmark_tails(segment, measure, factors, industry) if industry else {}
    indications["own_experience"] = Indication.of(own_experience(segment, measure, factors, settings, reported_tail))
    own = own_tails(segment, measure, factors, average, settings)
    indications |= {method: Indication.of(tail) for method, tail in own.items()}
    tail, basis = _choose(segment, measure, selected, indications)
    name, notes = MEASURE_NAMES[measure], []
    if basis == "none":
        notes.append(f"No method gives a {name} tail, so none is applied. Select one in the settings.")
    elif basis == "own_experience" and 12 * segment.ages < LEAST_AGE_MONTHS:
        months = segment.age_months[-1]
        notes.append(f"The {name} tail is extrapolated from only {months} months. Select one in the settings.")
    ratios = factors if len(factors) else np.array([np.nan])
    by_year = tail_link_ratios(ratios, tail, horizon_months=horizon_of(segment, settings))
    return SelectedTail(tail, basis, by_year, indications, notes)


def by_whole_years(segment: Segment, factors: Floats) -> tuple[Segment, Floats]:
    """The columns a year apart that end at the last age, with the link ratios between them. Tail methods need that."""
    ages = segment.age_months
    kept = np.flatnonzero(((ages[-1] - ages) % 12 == 0) & ((ages > 6) | (ages == ages[-1])))
    if len(kept) == len(ages):
        return segment, factors
    reached = np.cumprod(np.append(1.0, factors))[kept]
    triangles = {measure: cells[:, kept] for measure, cells in segment.triangles.items()}
    return replace(segment, triangles=triangles, age_months=ages[kept], counts={}), reached[1:] / reached[:-1]


def _why_not_indicated(measure: str, method: str) -> str:
    if not method.startswith("benchmark"):
        return "It needs data that the triangles lack, or tails.methods leaves it out."
    if measure == "alae":
        return "Schedule P has no separate ALAE triangles."
    return "It needs a warehouse with a benchmark at this age, and a line, such as --line D."


def _choose(
    segment: Segment, measure: str, selected: float | str | None, indications: dict[str, Indication]
) -> tuple[float, str]:
    given = {method: each.tail for method, each in indications.items() if each.tail is not None}
    if isinstance(selected, float):
        return selected, SETTINGS
    if selected in given:
        return given[selected], selected
    if selected:
        reason = indications[selected].reason if selected in indications else _why_not_indicated(measure, selected)
        whose = f" for {segment.name!r}" if segment.name else ""
        raise UnusableSelection(f"review.{measure}.tail: {selected} gives no tail{whose}. {reason}")
    preferred = [
        *(["benchmark", "benchmark_matched"] if segment.ages <= AGES else []),
        # Too few ages to extrapolate from: what the company carries says more.
        *(["industry_booked"] if 12 * segment.ages < LEAST_AGE_MONTHS else []),
        "own_experience",
    ]
    return next(((given[method], method) for method in preferred if method in given), (1.0, "none"))
