"""A review's amounts by accident year and in total, for one segment or for several added up."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schedule_p.methods.link_ratios import Floats, divide
from schedule_p.methods.reserves import WEIGHTS
from schedule_p.review.estimates import SegmentReview
from schedule_p.settings.review import ALAE_METHODS

TOTAL = "Total"
Figures = dict[str, float | None]


@dataclass(frozen=True)
class Results:
    """Amounts that add up, by name, for the accident years that have losses."""

    name: str
    years: NDArray[np.intp]
    amounts: dict[str, Floats]

    @property
    def by_year(self) -> dict[int, Figures]:
        figures = _with_derived(self.amounts)
        return {int(year): _plain(figures, index) for index, year in enumerate(self.years)}

    @property
    def total(self) -> Figures:
        """Blank unless every accident year has an amount: a part of a total would pass for the whole."""
        totals = {name: each.sum(keepdims=True) for name, each in self.amounts.items()}
        return _plain(_with_derived(totals), 0)

    def has(self, name: str) -> bool:
        return bool(np.isfinite(self.amounts[name]).any())


def results_of(review: SegmentReview) -> Results:
    segment, blank = review.segment, np.full(len(review.segment.years), np.nan)
    amounts = {
        "premium": segment.premium,
        "paid": segment.latest("paid"),
        "reported": segment.latest("reported"),
        "carried": segment.latest("incurred"),
        "carried_later": blank if segment.later is None else segment.later,
        **review.loss.methods,
        "ultimate": review.loss.selected,
        "from_tails": review.from_tails,
        "alae_paid": segment.latest("alae"),
        **(review.alae.methods if review.alae else dict.fromkeys(ALAE_METHODS, blank)),
        "alae_ultimate": review.alae.selected if review.alae else blank,
    }
    # The selected ultimate stands in for a method that is left out or has no estimate, so that the totals are whole.
    for method, ultimates in review.loss.methods.items():
        counts = np.isfinite(ultimates) & review.loss.in_range[method]
        amounts[f"ranged_{method}"] = np.where(counts, ultimates, review.loss.selected)
    kept = segment.has_losses
    return Results(segment.name, segment.years[kept], {name: each[kept] for name, each in amounts.items()})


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
    methods = np.stack([amounts[f"ranged_{method}"] for method in WEIGHTS])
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
