"""A segment's review against an earlier one: actual and expected losses, and the sources of the change."""

from dataclasses import dataclass, replace

import numpy as np

from schedule_p.methods.reserving import changes
from schedule_p.methods.reserving.reserves import Position
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.methods.triangles.measures import RECORDED
from schedule_p.review.analysis.estimates import SegmentReview
from schedule_p.review.analysis.results import selections_of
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


def takes_todays_tail(then: SegmentReview, now: SegmentReview) -> bool:
    """Whether the earlier triangles ended too soon for a tail that was selected, or for a pattern that has not moved.

    Applied at their own last age, today's tail would come an age too soon and pass for a change.
    """
    if (seen := then.segment.ages - 1) == now.segment.ages - 1:
        return False
    measures = [measure for measure in RECORDED if measure in then.patterns]
    is_selected = any(isinstance(now.loss.selections.of(measure).tail, float) for measure in measures)
    is_steady = all(np.allclose(then.patterns[m].factors, now.patterns[m].factors[:seen], atol=5e-4) for m in measures)
    return is_selected or is_steady


def as_earlier(then: SegmentReview, now: SegmentReview) -> EarlierSegment:
    """The review of the same book at an earlier valuation, to compare with."""
    if not takes_todays_tail(then, now):
        return EarlierSegment.model_validate(selections_of(then))
    seen = then.segment.ages - 1
    rest = {measure: now.patterns[measure] for measure in then.patterns}
    patterns = {m: pattern.varied(pattern.factors, rest[m].to_ultimate[seen]) for m, pattern in then.patterns.items()}
    found = selections_of(replace(then, loss=then.loss.varied(patterns)))
    known = found["link_ratios"]
    found |= {
        "age_months": now.segment.age_months.tolist(),
        "link_ratios": {m: [*ratios, *rest[m].factors[seen:].tolist()] for m, ratios in known.items()},
        "tail_link_ratios": {measure: rest[measure].tail_link_ratios.tolist() for measure in known},
    }
    return EarlierSegment.model_validate(found)


def compare(review: SegmentReview, earlier: EarlierSegment, valuation: int, since: str) -> Comparison | None:
    segment, years = review.segment, review.segment.years.tolist()
    ultimate, expected = (earlier.amounts(name, years) for name in ("ultimate", "expected_loss"))
    amounts, methods = {"earlier_ultimate": ultimate, "ultimate": review.loss.ultimate}, []
    for measure in RECORDED:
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
    amounts["change"] = review.loss.ultimate - ultimate
    amounts |= changes.sources_of_change(as_it_was, new_data, current, amounts["change"])._asdict()
    kept = known.any(axis=(0, 1)) & np.isfinite(amounts["change"]) & (12 * (segment.years + 1) <= valuation)
    return (
        Comparison(since, segment.years[kept].tolist(), {name: each[kept] for name, each in amounts.items()})
        if kept.any()
        else None
    )
