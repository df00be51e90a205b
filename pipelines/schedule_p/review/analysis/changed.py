"""For a book that has changed: what each of its methods gives beside the usual ones, whether or not it is selected."""

from dataclasses import replace
from typing import Any

import numpy as np

from schedule_p.methods.reserving import by_counts, reserves
from schedule_p.methods.reserving.patterns import patterns_of
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.methods.triangles.measures import RECORDED, Measure
from schedule_p.review.analysis.estimates import SegmentReview
from schedule_p.review.analysis.results import plain


def by_claim_counts(review: SegmentReview) -> list[dict[str, Any]]:
    """Each year's ultimates, under the review's other selections. Nothing without claim counts."""
    segment, selections = review.segment, review.loss.selections
    if not segment.counts or review.is_withheld:
        return []

    def developed(triangles: dict[Measure, Floats]) -> dict[Measure, Floats]:
        """The tail is the review's own, so only the link ratios differ."""
        chosen = {
            measure: replace(
                selections.of(measure),
                restated=triangles.get(measure, segment.at_latest_limit.get(measure)),
                tail=float(pattern.tail),
            )
            for measure, pattern in review.patterns.items()
        }
        patterns = patterns_of(segment.holding(*RECORDED), review.industry, replace(selections, patterns=chosen))
        return {measure: reserves.development(pattern.position) for measure, pattern in patterns.items()}

    trend = review.chosen.severity_trend(segment)
    settles = review.chosen.for_measure(Measure.PAID, "berquist_sherman")
    triangles = by_counts.restated(segment.on_one_limit(), settlement=bool(settles), trend=trend)
    triangles |= by_counts.restated(segment.on_one_limit(), settlement=True, trend=None)
    as_it_is, restated = developed({}), developed(triangles)
    columns: dict[str, Floats] = {}
    for measure in RECORDED:
        if measure in triangles:
            columns |= {f"{measure}_development": as_it_is[measure], f"{measure}_berquist_sherman": restated[measure]}
    if Measure.REPORTED in review.patterns:
        found = by_counts.frequency_severity(segment, review.patterns[Measure.REPORTED].tail)
        if np.isfinite(found.ultimate).any():
            columns |= {"claims": found.claims, "severity": found.severity, "frequency_severity": found.ultimate}
    same = {"severity_trend": trend} if Measure.REPORTED in triangles else {}
    return [
        {"accident_year": int(segment.years[row])} | {name: plain(each[row]) for name, each in columns.items()} | same
        for row in np.flatnonzero(segment.has_losses)
        if columns
    ]
