"""Review one segment: its patterns, each method's ultimates, and the selected ones."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schedule_p.methods.reserving import reserves
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.review.analysis.cautions import cautions, disagreement
from schedule_p.review.analysis.patterns import Pattern, select_pattern
from schedule_p.review.analysis.selections import Chosen, UnusableSelection
from schedule_p.review.analysis.ultimates import Estimates, positions, select_ultimates
from schedule_p.review.industry import Industry
from schedule_p.settings.tails import TailSettings


@dataclass(frozen=True)
class SegmentReview:
    """It `is_recommended` if the industry is weighed in, and the selected ultimate is the median of the methods."""

    segment: Segment
    chosen: Chosen
    industry: Industry | None
    is_recommended: bool
    patterns: dict[str, Pattern]
    loss: Estimates
    from_tails: Floats
    alae: Estimates | None
    notes: list[str]

    @cached_property
    def at(self) -> dict[str, reserves.Position]:
        return positions(self.segment, self.patterns)

    @property
    def is_withheld(self) -> bool:
        return bool(np.isnan(self.loss.selected[self.segment.has_losses]).any())

    @property
    def expected_losses(self) -> Floats:
        return self.loss.methods["expected_loss_ratio"]

    def ultimates_with(self, patterns: dict[str, Pattern], ratio: Floats | None = None) -> Floats:
        """By the same rules, on other patterns and expected loss ratios."""
        return select_ultimates(self.segment, self.chosen, patterns, self.is_recommended, ratio).selected


def review_segment(segment: Segment, chosen: Chosen, industry: Industry | None, tails: TailSettings) -> SegmentReview:
    if chosen.method == "recommended" and not industry:
        raise UnusableSelection("review.method: recommended needs a warehouse and a line, such as --line D")
    recommended = bool(industry) and chosen.method != "mean_of_four"
    segment, notes = _with_earned_premium(segment)
    patterns: dict[str, Pattern] = {}
    for measure in ("reported", "paid", *["incurred"] * recommended, "alae"):
        if measure in segment.triangles:
            reported = patterns.get("reported")
            patterns[measure] = select_pattern(
                segment, measure, chosen, industry, tails, blends=recommended, reported=reported
            )
    loss = select_ultimates(segment, chosen, patterns, recommended)
    no_tails = {measure: pattern.varied(pattern.factors, 1.0) for measure, pattern in patterns.items()}
    from_tails = loss.selected - select_ultimates(segment, chosen, no_tails, recommended).selected
    alae = _alae(segment, chosen, patterns, loss.selected) if "alae" in patterns else None
    notes += [note for pattern in patterns.values() for note in pattern.notes]
    notes += [*cautions(segment, loss.selected), *loss.notes, *disagreement(segment, loss.methods)]
    return SegmentReview(segment, chosen, industry, recommended, patterns, loss, from_tails, alae, notes)


def _with_earned_premium(segment: Segment) -> tuple[Segment, list[str]]:
    """A year that is partly over may show its premium to date, or for the whole year. The year before tells which."""
    share, year, premium = segment.earned_share[-1], segment.years[-1], segment.premium.copy()
    if share == 1:
        return segment, []
    note = f"Only {share:.0%} of {year} had passed, so its ultimate is for the accidents up to the valuation."
    if len(premium) > 1 and premium[-2] > 0 and premium[-1] > premium[-2] * np.sqrt(share):
        premium[-1] *= share
        note += " Its premium is as large as a whole year's, so that share of it is taken as earned."
    return replace(segment, premium=premium), [note]


def _alae(segment: Segment, chosen: Chosen, patterns: dict[str, Pattern], ultimate_loss: Floats) -> Estimates:
    at, ratio = positions(segment, patterns)["alae"], chosen.for_measure("alae", "expected_ratio")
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
