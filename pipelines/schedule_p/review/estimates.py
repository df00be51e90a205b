"""Review one segment: its patterns, each method's ultimates, and the selected ones."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from schedule_p.methods import reserves
from schedule_p.methods.indications import other_measure
from schedule_p.methods.link_ratios import Floats, as_floats
from schedule_p.methods.triangles import MEASURES
from schedule_p.readers.triangles.book import Segment
from schedule_p.review.cautions import cautions, years_where
from schedule_p.review.industry import Industry
from schedule_p.review.patterns import Pattern, select_pattern
from schedule_p.review.selections import Chosen, UnusableSelection
from schedule_p.settings.tails import TailSettings


@dataclass(frozen=True)
class Estimates:
    """Ultimates by accident year. `expected_ratio` is to premium for loss, and to ultimate loss for ALAE."""

    methods: dict[str, Floats]
    weights: dict[str, Floats]
    expected_ratio: Floats
    selected: Floats
    in_range: dict[str, NDArray[np.bool_]] = field(default_factory=dict)


@dataclass(frozen=True)
class SegmentReview:
    segment: Segment
    industry: Industry | None
    patterns: dict[str, Pattern]
    loss: Estimates
    from_tails: Floats
    alae: Estimates | None
    notes: list[str]


def review_segment(segment: Segment, chosen: Chosen, industry: Industry | None, tails: TailSettings) -> SegmentReview:
    patterns: dict[str, Pattern] = {}
    for measure in ("reported", "paid", "alae"):
        if measure in segment.triangles:
            patterns[measure] = select_pattern(segment, measure, chosen, industry, tails, patterns.get("reported"))
    at = _positions(segment, patterns)
    aside = _set_aside(segment, chosen, patterns)
    loss = _loss(segment, chosen, at, aside)
    no_tails = _positions(segment, {measure: replace(pattern, tail=1.0) for measure, pattern in patterns.items()})
    from_tails = loss.selected - _loss(segment, chosen, no_tails, aside).selected
    alae = _alae(segment, chosen, patterns, at["alae"], loss.selected) if "alae" in patterns else None
    notes = [*(note for pattern in patterns.values() for note in pattern.notes), *cautions(segment, loss.selected)]
    notes += [
        f"The {measure} methods get no weight for {years}, and leave the range: they rest on an erratic ratio."
        for measure in MEASURES
        if (years := years_where(segment, aside[measure]))
    ]
    return SegmentReview(segment, industry, patterns, loss, from_tails, alae, notes)


def _set_aside(segment: Segment, chosen: Chosen, patterns: dict[str, Pattern]) -> dict[str, NDArray[np.bool_]]:
    """The years in which a measure is erratic and the other is sound, unless the user has given weights."""
    by_default = np.array([chosen.for_year(year, "weights") is None for year in segment.years.tolist()])
    if not patterns.keys() >= set(MEASURES):
        return dict.fromkeys(MEASURES, np.zeros_like(by_default))
    erratic = {measure: patterns[measure].erratic_ahead[segment.latest_age(measure)] for measure in MEASURES}
    sound = {measure: ~erratic[measure] & np.isfinite(segment.latest(measure)) for measure in MEASURES}
    return {measure: by_default & erratic[measure] & sound[other_measure(measure)] for measure in MEASURES}


def _positions(segment: Segment, patterns: dict[str, Pattern]) -> dict[str, reserves.Position]:
    return {
        measure: reserves.position(
            segment.triangle(measure),
            patterns[measure].to_ultimate if measure in patterns else np.full(segment.ages, np.nan),
            segment.latest_age(measure),
        )
        for measure in ("paid", "reported", "alae")
    }


def _loss(
    segment: Segment, chosen: Chosen, at: dict[str, reserves.Position], aside: dict[str, NDArray[np.bool_]]
) -> Estimates:
    years, paid, reported = segment.years.tolist(), at["paid"], at["reported"]
    sound = {
        measure: at[measure]._replace(losses=np.where(aside[measure], np.nan, at[measure].losses))
        for measure in MEASURES
    }
    loss_ratio, given = (
        as_floats([chosen.for_year(y, key) for y in years]) for key in ("expected_loss_ratio", "ultimate")
    )
    loss_ratio = np.where(
        np.isnan(loss_ratio), reserves.default_loss_ratio(sound["paid"], sound["reported"], segment.premium), loss_ratio
    )
    methods = reserves.ultimates(paid, reported, segment.premium, loss_ratio)
    by_year = [chosen.for_year(year, "weights") or reserves.WEIGHTS for year in years]
    weights = {method: np.array([each.get(method, 0.0) for each in by_year]) for method in methods}
    in_range = {method: ~aside[measure] for measure in MEASURES for method in methods if method.startswith(measure)}
    weights = {
        method: np.where(np.isnan(given) & in_range.get(method, True), weight, 0) for method, weight in weights.items()
    }
    # The expected loss ratio ignores a year's own losses, so it is in the range only where it has weight.
    in_range["expected_loss_ratio"] = weights["expected_loss_ratio"] > 0
    selected = np.where(np.isnan(given), reserves.weighted(methods, weights), given)
    if lacking := years_where(segment, np.isnan(selected) & np.isfinite(np.fmin(paid.losses, reported.losses))):
        whose = f" in {segment.name!r}" if segment.name else ""
        raise UnusableSelection(f"review.weights: no method with a weight gives an estimate for {lacking}{whose}")
    return Estimates(methods, weights, loss_ratio, selected, in_range)


def _alae(
    segment: Segment, chosen: Chosen, patterns: dict[str, Pattern], at: reserves.Position, ultimate_loss: Floats
) -> Estimates:
    ratio = chosen.for_measure("alae", "expected_ratio")
    ratio = np.full(len(segment.years), reserves.cape_cod_loss_ratio(at, ultimate_loss) if ratio is None else ratio)
    to_paid = np.full(len(segment.years), np.nan)
    if "paid" in patterns:
        to_paid = at.losses + reserves.expense_on_unpaid(
            segment.triangles["alae"],
            segment.triangles["paid"],
            patterns["paid"].to_ultimate,
            segment.latest_age("paid"),
            ultimate_loss - segment.latest("paid"),
        )
    methods = {
        "alae_development": reserves.development(at),
        "alae_ratio_to_paid": to_paid,
        "alae_bornhuetter_ferguson": reserves.bornhuetter_ferguson(at, ratio * ultimate_loss),
    }
    # The sample review selects paid development.
    given = chosen.for_measure("alae", "weights") or {"alae_development": 1.0}
    weights = {method: np.full(len(segment.years), given.get(method, 0.0)) for method in methods}
    return Estimates(methods, weights, ratio, reserves.weighted(methods, weights))
