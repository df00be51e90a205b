"""What the reader of a review should know about its tails."""

from collections.abc import Iterator

import numpy as np

from schedule_p.methods.triangles.measures import RECORDED, Measure
from schedule_p.review.analysis.estimates import SegmentReview

_LARGE_SHARE_OF_UNPAID = 1 / 3
_LARGE_MOVE = 0.05


def tail_cautions(review: SegmentReview, earlier: SegmentReview | None) -> Iterator[str]:
    """`earlier` is the review of the same segment without its latest diagonal."""
    segment = review.segment
    unpaid = float(np.nansum(review.loss.ultimate - segment.latest("paid")))
    from_tails, months = float(np.nansum(review.from_tails)), int(segment.age_months[-1])
    # With no paid losses, what is still to emerge stands in for unpaid.
    has_paid = "paid" in review.patterns
    name, amount = ("unpaid", unpaid) if has_paid else ("IBNR", _ibnr(review))
    if amount > 0 and from_tails > _LARGE_SHARE_OF_UNPAID * amount:
        yield (
            f"The tail past {months} months is over a third of {name}: {from_tails:,.0f} of {amount:,.0f}. The "
            "triangle cannot test it, so compare the tail indications, or select one in the settings."
        )
    for measure in RECORDED:
        if earlier and measure in review.patterns and measure in earlier.patterns:
            now, then = _tails_at_one_age(review, earlier, measure)
            if abs(now / then - 1) > _LARGE_MOVE:
                yield (
                    f"The latest diagonal moved the {measure} tail past {months} months from {then:.3f} to {now:.3f}. "
                    "It rests on few link ratios, so consider selecting one in the settings."
                )


def _ibnr(review: SegmentReview) -> float:
    return float(np.nansum(review.loss.ultimate - review.segment.latest("reported")))


def _tails_at_one_age(review: SegmentReview, earlier: SegmentReview, measure: Measure) -> tuple[float, float]:
    """The earlier triangle may end sooner, so its tail is taken from the later one's last age."""
    months = review.segment.age_months[-1]
    now, then = (float(each.patterns[measure].curve.on_whole_year(months)) for each in (review, earlier))
    return now, then
