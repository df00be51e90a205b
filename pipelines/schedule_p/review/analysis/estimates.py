"""Review one segment: its estimate under the settings' selections, its ALAE, and what to say of them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schedule_p.methods.reserving import reserves
from schedule_p.methods.reserving.estimate import Estimate, estimate
from schedule_p.methods.reserving.methods import RECOMMENDED, Method
from schedule_p.methods.reserving.patterns import SELECTED, Pattern
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.methods.triangles.measures import RECORDED, SELECTABLE, Measure
from schedule_p.review.analysis.cautions import cautions, disagreement, years_where
from schedule_p.review.analysis.estimate_notes import alerts_of, notes_of
from schedule_p.review.analysis.selections import Chosen, UnusableSelection, selections_for
from schedule_p.review.analysis.tail_indications import Indication, indications_of
from schedule_p.settings.tails import TailSettings
from schedule_p.tables.industries import Industry

# With no benchmark, another actuary might as well have selected these.
OTHER_TAILS = ("bondy", "exponential")


@dataclass(frozen=True)
class Expense:
    """Ultimate ALAE by accident year. `expected_ratio` is to ultimate loss."""

    methods: dict[Method, Floats]
    weights: dict[Method, Floats]
    expected_ratio: Floats
    ultimate: Floats


@dataclass(frozen=True)
class SegmentReview:
    """`loss` is the estimate. All the rest is worked out from it, when it is first asked for."""

    chosen: Chosen
    industry: Industry | None
    tail_settings: TailSettings
    loss: Estimate
    premium_notes: list[str]

    @property
    def segment(self) -> Segment:
        return self.loss.books

    @property
    def patterns(self) -> dict[Measure, Pattern]:
        return self.loss.patterns

    @property
    def at(self) -> dict[Measure, reserves.Position]:
        return self.loss.at

    @property
    def is_recommended(self) -> bool:
        return self.loss.selections.rule is RECOMMENDED

    @property
    def is_withheld(self) -> bool:
        return bool(self.loss.is_withheld)

    @property
    def expected_losses(self) -> Floats:
        return self.loss.methods[Method.EXPECTED_LOSS_RATIO]

    @cached_property
    def from_tails(self) -> Floats:
        no_tails = {measure: pattern.varied(pattern.factors, 1.0) for measure, pattern in self.patterns.items()}
        return self.loss.ultimate - self.loss.varied(no_tails).ultimate

    @cached_property
    def tail_indications(self) -> dict[Measure, dict[str, Indication]]:
        return {
            measure: indications_of(self.loss, measure, self.tail_settings)
            for measure in SELECTABLE
            if measure in self.patterns
        }

    @cached_property
    def main_tails(self) -> dict[Measure, dict[str, Indication]]:
        """Those that the screen and the range of reasonable estimates need, which are quick to work out."""
        methods = [method for method in self.tail_settings.methods if method in OTHER_TAILS]
        settings = self.tail_settings.model_copy(update={"methods": methods})
        return {m: indications_of(self.loss, m, settings) for m in RECORDED if m in self.patterns}

    def tail_basis(self, measure: Measure) -> str:
        """The method that the tail is from, whether it is the default or was named in the settings."""
        named = self.chosen.for_measure(measure, "tail")
        basis = str(self.patterns[measure].tail_basis)
        return named if basis == SELECTED and isinstance(named, str) else basis

    @cached_property
    def alae(self) -> Expense | None:
        return _alae(self.loss, self.chosen) if Measure.ALAE in self.patterns else None

    @property
    def alerts(self) -> list[str]:
        return list(alerts_of(self.loss))

    @property
    def notes(self) -> list[str]:
        segment, loss = self.segment, self.loss
        return [*self.premium_notes, *notes_of(loss), *cautions(segment, loss.ultimate), *disagreement(loss)]


def review_segment(segment: Segment, chosen: Chosen, industry: Industry | None, tails: TailSettings) -> SegmentReview:
    """Raises UnusableSelection."""
    segment, notes = _with_earned_premium(segment)
    loss = estimate(segment, industry, selections_for(segment, chosen, industry, tails))
    has_pattern = any(pattern.is_known for pattern in loss.patterns.values())
    if has_pattern and (lacking := years_where(segment, np.isnan(loss.ultimate) & ~loss.by_default)):
        whose = f" in {segment.name!r}" if segment.name else ""
        raise UnusableSelection(f"review.weights: no method with a weight gives an estimate for {lacking}{whose}")
    return SegmentReview(chosen, industry, tails, loss, notes)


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


def _alae(loss: Estimate, chosen: Chosen) -> Expense:
    segment, at, ratio = loss.books, loss.at[Measure.ALAE], chosen.for_measure(Measure.ALAE, "expected_ratio")
    ratio = np.full(len(segment.years), reserves.cape_cod_loss_ratio(at, loss.ultimate) if ratio is None else ratio)
    to_paid = np.full(len(segment.years), np.nan)
    if Measure.PAID in loss.patterns:
        to_paid = at.losses + reserves.expense_on_unpaid(
            segment.triangles[Measure.ALAE],
            segment.triangles[Measure.PAID],
            loss.paid_to_ultimate,
            segment.latest_age(Measure.PAID),
            loss.ultimate - loss.paid,
        )
    methods = {
        Method.ALAE_DEVELOPMENT: reserves.development(at),
        Method.ALAE_RATIO_TO_PAID: to_paid,
        Method.ALAE_BORNHUETTER_FERGUSON: reserves.bornhuetter_ferguson(at, ratio * loss.ultimate),
    }
    # The sample review selects paid development.
    given = chosen.for_measure(Measure.ALAE, "weights") or {Method.ALAE_DEVELOPMENT: 1.0}
    weights = {method: np.full(len(segment.years), given.get(method, 0.0)) for method in methods}
    return Expense(methods, weights, ratio, reserves.weighted(methods, weights))
