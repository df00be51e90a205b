"""The range of outcomes around a segment's unpaid, and the standard stochastic methods beside it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from schedule_p.methods.reserving import ranges
from schedule_p.methods.reserving.range_fits import USUAL_CORRELATION, built_in_fit, fit_for
from schedule_p.methods.reserving.stochastic import Reserve, mack, odp_bootstrap
from schedule_p.methods.triangles.book import PREMIUM
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.methods.triangles.measures import RECORDED
from schedule_p.review.analysis.estimates import SegmentReview

SHOWN = (1, 5, 10, 25, 50, 75, 90, 95, 99)
# Measured on the public data at 1997 and 2007 together, for reviews that have no warehouse to read them from.
# A test holds each to the back-test.
MEASURED_COVER = {"mack": 0.67, "odp_bootstrap": 0.72}
_LEFT_OUT = "It allows for error in the tail, but not for changes in the business unlike any in the past."


@dataclass(frozen=True)
class Outcomes:
    """The 1st to 99th percentiles of unpaid, in total and [accident_year, percentile], and where they are from."""

    total: Floats
    by_year: dict[int, Floats]
    basis: str
    correlation: float = np.nan

    def at(self, percentile: int) -> float:
        return float(self.total[percentile - 1])

    def share_below(self, unpaid: float) -> float:
        """From 1% to 99%."""
        return float(np.interp(unpaid, self.total, ranges.SHARES))

    def within(self, changes: tuple[float, float]) -> tuple[float, float]:
        """Changes to the estimate, cut back to the 90% range. No estimate outside that would be a reasonable one."""
        low, high = np.clip(changes, self.at(5) - self.at(50), self.at(95) - self.at(50)).tolist()
        return low, high


def stochastic_methods(review: SegmentReview, *, draws: bool = True) -> dict[tuple[str, str], Reserve]:
    """By method and measure. Without `draws` the bootstrap is left out."""
    triangles = {m: review.segment.triangles[m] for m in RECORDED if m in review.patterns and review.segment.ages > 1}
    methods = {"mack": mack, "odp_bootstrap": odp_bootstrap} if draws else {"mack": mack}
    return {(name, m): method(cells) for m, cells in triangles.items() for name, method in methods.items()}


def outcomes_of(review: SegmentReview) -> Outcomes | None:
    """None if there is no estimate of unpaid."""
    found, industry, segment = review.loss, review.industry, review.segment
    if review.is_withheld or np.isnan(found.paid[segment.has_losses]).any():
        return None
    held = segment.holding(*review.patterns, PREMIUM).held
    fitted = fit_for(industry.range_fits, held, in_thousands=segment.in_thousands) if industry else None
    fit, line = fitted or built_in_fit(held), industry.line if industry else None
    total = ranges.range_of(found, fit, line).percentiles()
    if np.isnan(total).any():
        return None
    basis = f"The range is fitted to the errors that the recommended estimate made on {fit.books:,} books"
    basis += ". " if fitted else " with no benchmark, in US Schedule P data of 1993 to 1997. "
    if review.chosen.selects:
        basis += "It is centred on your selections, which those errors do not test. "
    elif not review.is_recommended:
        basis += "It is centred on the mean of four, which missed by more. "
    by_year = _by_year(review, ranges.range_by_year(found, fit, line).percentiles())
    return Outcomes(total, by_year, basis + _LEFT_OUT, fit.correlation)


def _by_year(review: SegmentReview, percentiles: Floats) -> dict[int, Floats]:
    return {int(review.segment.years[row]): percentiles[row] for row in np.flatnonzero(review.segment.has_losses)}


def added_outcomes(parts: Sequence[Outcomes | None]) -> Outcomes | None:
    """Of the sum of the segments, if each has a range."""
    given = [part for part in parts if part]
    if not given or len(given) < len(parts):
        return None
    if len(given) == 1:
        return given[0]
    measured = [part.correlation for part in given if np.isfinite(part.correlation)]
    correlation = float(np.mean(measured)) if measured else USUAL_CORRELATION

    def joined(percentiles: list[Floats]) -> Floats:
        return ranges.total_percentiles(np.stack(percentiles), correlation, ranges.SHARES)

    years = sorted({year for part in given for year in part.by_year})
    by_year = {year: joined([part.by_year[year] for part in given if year in part.by_year]) for year in years}
    basis = (
        f"The segments' ranges are joined with a correlation of {correlation:.2f}, as measured between the "
        "lines of one company. Segments of one line may move together more than that."
    )
    return Outcomes(joined([part.total for part in given]), by_year, basis, correlation)
