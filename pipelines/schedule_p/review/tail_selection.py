"""Select the tail of one triangle."""

from dataclasses import dataclass

import numpy as np

from schedule_p.methods.link_ratios import Floats, oldest_year
from schedule_p.methods.runoff import development_runoff, tail_link_ratios
from schedule_p.readers.triangles.book import MEASURE_NAMES, Segment
from schedule_p.review.industry import AGES, Industry
from schedule_p.review.selections import SETTINGS, UnusableSelection
from schedule_p.review.tail_indications import Indication, benchmark_tails, own_experience, own_tails
from schedule_p.settings.tails import TailSettings
from schedule_p.tables.tail_factors import LEAST_AGE_MONTHS

_FAR_BELOW = 0.95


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
    average: str,
    selected: float | str | None,
    industry: Industry | None,
    settings: TailSettings,
    reported_tail: float | None,
) -> SelectedTail:
    """`segment` has ages 12, 24, ... and `factors` are the link ratios selected between them.

    `selected` is the user's factor or method, if any. Raises UnusableSelection if that method gives no tail.
    """
    own = own_tails(segment, measure, factors, average, settings)
    indications = benchmark_tails(segment, measure, factors, industry) if industry else {}
    indications["own_experience"] = Indication.of(own_experience(segment, measure, own, reported_tail))
    indications |= {method: Indication.of(tail) for method, tail in own.items()}
    tail, basis = _choose(segment, measure, selected, indications)
    name, notes = MEASURE_NAMES[measure], []
    if basis == "none":
        notes.append(f"No method gives a {name} tail, so none is applied. Select one in the settings.")
    elif basis == "own_experience" and 12 * segment.ages < LEAST_AGE_MONTHS:
        notes.append(
            f"The {name} tail is extrapolated from only {12 * segment.ages} months. Select one in the settings."
        )
    ratios = factors if len(factors) else np.array([np.nan])
    if selected is None and basis.startswith("benchmark"):
        least = _least_tail(segment, measure, ratios, reported_tail)
        if tail < _FAR_BELOW * least:
            # Paid takes case reserves as they stand, so that it does not merely repeat the reported ultimate.
            own_tail = indications["own_experience"].tail if measure == "reported" else None
            reason = (
                f"The benchmark's {name} tail, {tail:.3f}, implies savings on case reserves that the triangle has not "
                "shown, so it is raised. Paid and reported development disagree: review the case reserves."
            )
            tail = max(own_tail or least, least)
            indications[basis] = Indication(tail, "flagged", reason)
            notes.append(reason)
    horizon_months = settings.horizon_months if settings.horizon_months > 12 * segment.ages else None
    return SelectedTail(tail, basis, tail_link_ratios(ratios, tail, horizon_months=horizon_months), indications, notes)


def _least_tail(segment: Segment, measure: str, ratios: Floats, reported_tail: float | None) -> float:
    """The tail that pays the oldest year's case reserves, less any savings that reported losses show."""
    if measure == "reported":
        return min(development_runoff(ratios).tail or 1.0, 1.0)
    paid, reported = (row[-1] for row in oldest_year(segment.triangle("paid"), segment.triangle("reported")))
    return float(reported / paid * min(reported_tail or 1.0, 1.0)) if paid > 0 and reported > 0 else 0.0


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
