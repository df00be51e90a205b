"""A review's amounts by accident year and in total, for one segment or for several added up."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedule_p.methods.reserving.methods import CARRIED, ON_ALAE, STANDARD, Method
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.link_ratios import Floats, divide
from schedule_p.methods.triangles.measures import SELECTABLE
from schedule_p.review.analysis.estimates import SegmentReview

TOTAL = "Total"
METHODS = (*STANDARD, *CARRIED, Method.FREQUENCY_SEVERITY)
Figures = dict[str, float | None]


@dataclass(frozen=True)
class Results:
    """Amounts that add up, by name, for the accident years that have losses."""

    name: str
    years: NDArray[np.intp]
    amounts: dict[str, Floats]

    @cached_property
    def by_year(self) -> dict[int, Figures]:
        figures = _with_derived(self.amounts)
        return {int(year): _plain(figures, index) for index, year in enumerate(self.years)}

    @cached_property
    def total(self) -> Figures:
        """Blank unless every accident year has an amount: a part of a total would pass for the whole."""
        totals = {name: each.sum(keepdims=True) for name, each in self.amounts.items()}
        return _plain(_with_derived(totals), 0)

    def has(self, name: str) -> bool:
        return bool(np.isfinite(self.amounts[name]).any())


def results_of(review: SegmentReview) -> Results:
    segment, blank = review.segment, np.full(len(review.segment.years), np.nan)
    amounts: dict[str, Floats] = {
        "premium": segment.premium,
        "paid": segment.latest("paid"),
        "reported": segment.latest("reported"),
        "carried": segment.latest("incurred"),
        "carried_later": blank if segment.later is None else segment.later,
        **{method: review.loss.methods.get(method, blank) for method in METHODS},
        "ultimate": review.loss.ultimate,
        "from_tails": review.from_tails,
        "alae_paid": segment.latest("alae"),
        **{method: review.alae.methods[method] if review.alae else blank for method in ON_ALAE},
        "alae_ultimate": review.alae.ultimate if review.alae else blank,
    }
    # The selected ultimate stands in for a method that is left out or has no estimate, so that the totals are whole.
    for method in METHODS:
        counts = review.loss.counts.get(method, False) & np.isfinite(review.loss.ultimate)
        amounts[f"ranged_{method}"] = np.where(counts, amounts[method], review.loss.ultimate)
    kept = segment.has_losses
    return Results(segment.name, segment.years[kept], {name: each[kept] for name, each in amounts.items()})


def name_of(segment: Segment) -> str:
    return segment.name or "All business"


def selections_of(review: SegmentReview) -> dict[str, Any]:
    """The start of a segment's JSON, which is all that a later review needs to compare itself with this one."""
    segment, figures = review.segment, results_of(review).by_year
    patterns = {m: review.patterns[m] for m in SELECTABLE if m in review.patterns and review.patterns[m].is_known}
    shown = ("premium", "paid", "reported", "ultimate", "ibnr", "unpaid")
    return {
        "name": name_of(segment),
        "age_months": segment.age_months.tolist(),
        "link_ratios": {measure: pattern.factors.tolist() for measure, pattern in patterns.items()},
        "tail_link_ratios": {measure: pattern.tail_link_ratios.tolist() for measure, pattern in patterns.items()},
        "restated": [measure for measure, pattern in patterns.items() if pattern.selection.restated is not None],
        "left_out_link_ratios": [
            {"measure": measure, "accident_year": int(segment.years[row]), "age_months": int(segment.age_months[age])}
            for measure, pattern in patterns.items()
            if pattern.selection.left_out is not None
            for row, age in np.argwhere(pattern.selection.left_out)
        ],
        "reasons": review.chosen.reasons(segment),
        "years": [
            {"accident_year": year, **{name: own[name] for name in shown}, "expected_loss": own["expected_loss_ratio"]}
            for year, own in figures.items()
        ],
    }


def added(parts: Sequence[Results]) -> Results:
    years = np.unique(np.concatenate([part.years for part in parts]))
    amounts = {name: np.zeros(len(years)) for name in parts[0].amounts}
    for part in parts:
        for name, total in amounts.items():
            total[np.searchsorted(years, part.years)] += part.amounts[name]
    return Results(TOTAL, years, amounts)


def plain(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _with_derived(amounts: dict[str, Floats]) -> dict[str, Floats]:
    methods = np.stack([amounts[f"ranged_{method}"] for method in METHODS])
    paid, reported, ultimate, premium = (amounts[name] for name in ("paid", "reported", "ultimate", "premium"))
    low, high = np.fmin.reduce(methods), np.fmax.reduce(methods)
    earned = np.where(premium > 0, premium, np.nan)
    alae_unpaid = amounts["alae_ultimate"] - amounts["alae_paid"]
    return amounts | {
        "case_reserves": reported - paid,
        "ibnr": ultimate - reported,
        "unpaid": ultimate - paid,
        "loss_ratio": divide(ultimate, earned),
        "low": low,
        "high": high,
        "unpaid_low": low - paid,
        "unpaid_high": high - paid,
        "carried_unpaid": amounts["carried"] - paid,
        "redundancy": amounts["carried"] - ultimate,
        "later_unpaid": amounts["carried_later"] - paid,
        "alae_unpaid": alae_unpaid,
        "alae_ratio": divide(amounts["alae_ultimate"], earned),
        "unpaid_with_alae": ultimate - paid + alae_unpaid,
    }


def _plain(figures: dict[str, Floats], index: int) -> Figures:
    return {name: plain(values[index]) for name, values in figures.items()}
