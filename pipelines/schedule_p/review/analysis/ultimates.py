"""Each method's ultimates from a segment's patterns, the selected ones, and the check that they can be believed."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from schedule_p.methods.reserving import credibility, reserves
from schedule_p.methods.tails.indications import other_measure
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.link_ratios import Floats, as_floats
from schedule_p.methods.triangles.totals import MEASURES
from schedule_p.review.analysis.cautions import years_where
from schedule_p.review.analysis.patterns import Pattern
from schedule_p.review.analysis.selections import Chosen, UnusableSelection

Mask = NDArray[np.bool_]
# An ultimate is not believed above this loss ratio, or without premium, this multiple of the largest year's losses.
_MOST_LOSS_RATIO, _MOST_OF_LARGEST = 5.0, 20.0


@dataclass(frozen=True)
class Estimates:
    """Ultimates by accident year. `expected_ratio` is to premium for loss, and to ultimate loss for ALAE.

    `counts` says in which years each method stands in the range of methods, and `is_median` where the selected ultimate
    is the median of those. `basis` is the measure and position that the default loss ratio rests on.
    """

    methods: dict[str, Floats]
    weights: dict[str, Floats]
    expected_ratio: Floats
    selected: Floats
    counts: dict[str, Mask] = field(default_factory=dict)
    is_median: Mask | None = None
    basis: tuple[str, reserves.Position] | None = None
    notes: list[str] = field(default_factory=list)
    alerts: list[str] = field(default_factory=list)


def positions(segment: Segment, patterns: dict[str, Pattern]) -> dict[str, reserves.Position]:
    blank = np.full(len(segment.years), np.nan)
    return {
        measure: reserves.Position(
            segment.latest(measure) if measure in patterns else blank,
            pattern.curve.on_earned(segment.latest_months(measure)) if pattern and pattern.is_known else blank,
        )
        for measure in ("paid", "reported", "incurred", "alae")
        for pattern in [patterns.get(measure)]
    }


def select_ultimates(
    segment: Segment, chosen: Chosen, patterns: dict[str, Pattern], recommended: bool, ratio: Floats | None = None
) -> Estimates:
    """`ratio` replaces the expected loss ratios, for a sensitivity test."""
    years, at = segment.years.tolist(), positions(segment, patterns)
    paid, reported = at["paid"], at["reported"]
    given_ratio, given = (
        as_floats([chosen.for_year(y, key) for y in years]) for key in ("expected_loss_ratio", "ultimate")
    )
    given_ratio = given_ratio if ratio is None else ratio
    by_year = [chosen.for_year(year, "weights") for year in years]
    by_default = np.array([each is None for each in by_year]) & np.isnan(given)
    aside = _set_aside(segment, patterns, by_default & (not recommended))
    sound = {m: at[m]._replace(losses=np.where(aside[m], np.nan, at[m].losses)) for m in MEASURES}
    basis = "reported", reserves.without_empty(sound["reported"], paid)
    if np.isnan(reserves.cape_cod_loss_ratio(basis[1], segment.premium)):
        basis = "paid", sound["paid"]
    if recommended:
        methods, _, expected_ratio, _ = credibility.recommend(at, segment.premium, given_ratio)
        methods = {name: each for name, each in methods.items() if "incurred" in patterns or name in reserves.WEIGHTS}
    else:
        expected_ratio = np.where(
            np.isnan(given_ratio), reserves.cape_cod_loss_ratio(basis[1], segment.premium), given_ratio
        )
        methods = reserves.ultimates(paid, reported, segment.premium, expected_ratio)
    counts = reserves.methods_that_count(paid, reported, methods)
    counts = {name: count & ~aside.get(name.partition("_")[0], np.False_) for name, count in counts.items()}

    def weighed(counts: dict[str, Mask]) -> Estimates:
        usual = credibility.median_weights(methods, counts) if recommended else {n: 1.0 * c for n, c in counts.items()}
        own = {name: np.array([(each or {}).get(name, 0.0) for each in by_year]) for name in methods}
        weights = {name: np.where(by_default, usual[name], own[name] * np.isnan(given)) for name in methods}
        selected = np.where(np.isnan(given), reserves.weighted(methods, weights), given)
        # The expected loss ratio ignores a year's own losses, so it is in the range only where it has weight.
        counts = {name: (counts[name] | (weights[name] > 0)) & np.isfinite(methods[name]) for name in methods}
        return Estimates(methods, weights, expected_ratio, selected, counts, by_default & recommended, basis)

    found = weighed(counts)
    if lacking := years_where(segment, np.isnan(found.selected) & ~by_default):
        whose = f" in {segment.name!r}" if segment.name else ""
        raise UnusableSelection(f"review.weights: no method with a weight gives an estimate for {lacking}{whose}")
    notes = [
        f"The {measure} methods get no weight for {named}, and leave the range: they rest on an erratic ratio."
        for measure in MEASURES
        if (named := years_where(segment, aside[measure]))
    ]
    if not any(patterns[measure].is_known for measure in MEASURES if measure in patterns):
        alert = (
            "No estimate is given, because the losses are known at one valuation only. Give a line to take the "
            "industry's link ratios, such as --line D, or select factors in the settings."
        )
        return replace(found, selected=given, alerts=[alert] if np.isnan(given).any() else [])
    doubts = _doubts(segment, at, found.selected)
    mended = [doubt for doubt in doubts if (doubt.years & by_default).any() and not _selects_factors(chosen)]
    for doubt in mended:
        counts = {name: counts[name] & ~(doubt.years & doubt.holds_for(each)) for name, each in methods.items()}
    checked = weighed(counts)
    alerts = []
    for doubt in doubts:
        named = years_where(segment, doubt.years)
        if doubt not in mended:
            alerts.append(f"With these selections, {doubt.cause} for {named}. Check them.")
        elif np.isnan(checked.selected[doubt.years]).any():
            alerts.append(f"No estimate is given for {named}: by every method {doubt.cause}. Check the triangles.")
        else:
            alerts.append(f"For {named}, the methods by which {doubt.cause} get no weight, and the others are used.")
    return replace(checked, notes=notes, alerts=alerts)


def _selects_factors(chosen: Chosen) -> bool:
    return any(
        chosen.factors(measure) or chosen.for_measure(measure, "tail") not in (None, 1.0) for measure in MEASURES
    )


def _set_aside(segment: Segment, patterns: dict[str, Pattern], by_default: Mask) -> dict[str, Mask]:
    """The years in which a measure is erratic and the other is sound, unless the user has given weights."""
    if not patterns.keys() >= set(MEASURES):
        return dict.fromkeys(MEASURES, np.zeros_like(by_default))
    erratic = {measure: patterns[measure].erratic_ahead[segment.latest_age(measure)] for measure in MEASURES}
    sound = {m: ~erratic[m] & (np.abs(segment.latest(m)) > 0) & patterns[m].is_known for m in MEASURES}
    return {measure: by_default & erratic[measure] & sound[other_measure(measure)] for measure in MEASURES}


@dataclass(frozen=True, eq=False)
class _Doubt:
    """The years whose selected ultimate is outside what can be believed."""

    cause: str
    years: Mask
    least: Floats | float = -np.inf
    most: Floats | float = np.inf

    def holds_for(self, ultimates: Floats) -> Mask:
        return (ultimates < self.least) | (ultimates > self.most)


def _doubts(segment: Segment, at: dict[str, reserves.Position], selected: Floats) -> list[_Doubt]:
    paid, premium = at["paid"].losses, segment.premium
    known = np.fmax(np.fmax(paid, at["reported"].losses), segment.latest("incurred"))
    largest, earned = np.nanmax(np.append(known, 0)), premium > 0
    doubts = []
    # Losses to date that dwarf premium mean that it is in another unit, or is no measure of exposure.
    if earned.any() and np.nansum(known[earned]) < _MOST_LOSS_RATIO * premium[earned].sum():
        most = np.where(earned, np.fmax(_MOST_LOSS_RATIO * premium, 3 * known), _MOST_OF_LARGEST * largest)
        doubts.append(_Doubt(f"the loss ratio is over {_MOST_LOSS_RATIO:.0%}", selected > most, most=most))
    else:
        limit = _MOST_OF_LARGEST * largest
        cause = f"the ultimate is over {_MOST_OF_LARGEST:.0f} times any year's losses"
        doubts.append(_Doubt(cause, selected > limit, most=limit))
    is_growing = np.nansum(reserves.development(at["paid"]) - paid) > 0 or np.nansum(known - paid) > 0.05 * np.nansum(
        paid
    )
    if is_growing and np.nansum(selected - paid) < 0:
        doubts.append(_Doubt("unpaid is negative while losses are still growing", selected < paid, least=paid))
    return [doubt for doubt in doubts if doubt.years.any()]
