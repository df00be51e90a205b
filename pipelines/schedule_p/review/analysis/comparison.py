"""A segment's review against an earlier one: actual and expected losses, and the sources of the change."""

from dataclasses import dataclass

import numpy as np

from schedule_p.methods.reserving import changes
from schedule_p.methods.reserving.reserves import Position
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.methods.triangles.totals import MEASURES
from schedule_p.review.analysis.estimates import SegmentReview
from schedule_p.review.earlier import EarlierSegment


@dataclass(frozen=True)
class Comparison:
    """Amounts by name, for the accident years that were wholly earned at the earlier valuation.

    For each measure they are what emerged since: `paid_actual`, `paid_direct` and `paid_indirect`.
    """

    since: str
    years: list[int]
    amounts: dict[str, Floats]

    def total(self, name: str) -> float:
        return float(self.amounts[name].sum()) if name in self.amounts else np.nan


def compare(review: SegmentReview, earlier: EarlierSegment, valuation: int, since: str) -> Comparison | None:
    segment, years = review.segment, review.segment.years.tolist()
    ultimate, expected = (earlier.amounts(name, years) for name in ("ultimate", "expected_loss"))
    amounts, methods = {"earlier_ultimate": ultimate, "ultimate": review.loss.selected}, []
    for measure in MEASURES:
        curve, now = earlier.curve(measure), review.at[measure]
        if curve is None or np.isnan(now.to_ultimate).all():
            continue
        ages = np.maximum(np.minimum(valuation - 12 * segment.years, segment.latest_months(measure)), 1)
        then = Position(earlier.amounts(measure, years), curve.on_earned(ages))
        factor_now = curve.on_earned(segment.latest_months(measure))
        amounts |= {
            f"{measure}_actual": now.losses - then.losses,
            f"{measure}_direct": changes.expected_directly(then, factor_now) - then.losses,
            f"{measure}_indirect": changes.expected_indirectly(then, factor_now, ultimate) - then.losses,
        }
        # Both reviews must have an expected loss, or the change of method would pass for a change of assumption.
        both = np.where(np.isnan(expected + review.expected_losses), np.nan, 1)
        steps = (then, expected), (now._replace(to_ultimate=factor_now), expected), (now, review.expected_losses)
        methods.append([changes.base_method(at, losses * both) for at, losses in steps])
    if not methods:
        return None
    known = np.asarray(np.isfinite(methods).all(axis=1, keepdims=True))
    as_it_was, new_data, current = np.where(known, methods, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    amounts["change"] = review.loss.selected - ultimate
    amounts |= changes.sources_of_change(as_it_was, new_data, current, amounts["change"])._asdict()
    kept = known.any(axis=(0, 1)) & np.isfinite(amounts["change"]) & (12 * (segment.years + 1) <= valuation)
    return (
        Comparison(since, segment.years[kept].tolist(), {name: each[kept] for name, each in amounts.items()})
        if kept.any()
        else None
    )
