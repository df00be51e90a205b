"""The range of outcomes around a segment's unpaid, and the standard stochastic methods beside it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from schedule_p.methods.reserving import ranges
from schedule_p.methods.reserving.range_fits import fit_for
from schedule_p.methods.reserving.stochastic import Reserve, lognormal_percentiles, mack, odp_bootstrap
from schedule_p.methods.triangles.link_ratios import Floats, divide
from schedule_p.methods.triangles.measures import RECORDED
from schedule_p.review.analysis.estimates import SegmentReview

SHOWN = (1, 5, 10, 25, 50, 75, 90, 95, 99)
# Measured on the public data at 1997 and 2007 together, for reviews that have no warehouse to read them from.
# A test holds each to the back-test.
MEASURED_COVER = {"mack": 0.67, "odp_bootstrap": 0.72}
MEASURED_CORRELATION = 0.12
_LEFT_OUT = "The tail past the last age, and changes in the business unlike any in the past, are not tested by it."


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


def stochastic_methods(review: SegmentReview, *, draws: bool = True) -> dict[tuple[str, str], Reserve]:
    """By method and measure. Without `draws` the bootstrap is left out."""
    triangles = {m: review.segment.triangles[m] for m in RECORDED if m in review.patterns and review.segment.ages > 1}
    methods = {"mack": mack, "odp_bootstrap": odp_bootstrap} if draws else {"mack": mack}
    return {(name, m): method(cells) for m, cells in triangles.items() for name, method in methods.items()}


def outcomes_of(review: SegmentReview, standard: dict[tuple[str, str], Reserve]) -> Outcomes | None:
    segment = review.segment
    paid = segment.latest("paid")
    if review.is_withheld or np.isnan(paid[segment.has_losses]).any():
        return None
    return _calibrated(review) or _by_mack(review, paid, standard)


def _calibrated(review: SegmentReview) -> Outcomes | None:
    found, industry, segment = review.loss, review.industry, review.segment
    held = segment.holding(*review.patterns, "premium").held
    if not industry or not (fit := fit_for(industry.range_fits, held, in_thousands=segment.in_thousands)):
        return None
    total = ranges.range_of(found, fit, industry.line).percentiles()
    by_year = ranges.range_by_year(found, fit, industry.line).percentiles()
    basis = f"The range is fitted to the errors that the recommended estimate made on {fit.books:,} books. "
    if review.chosen.selects:
        basis += "It is centred on your selections, which those errors do not test. "
    elif not review.is_recommended:
        basis += "It is centred on the mean of four, which missed by more. "
    return Outcomes(total, _by_year(review, by_year), basis + _LEFT_OUT, fit.correlation)


def _by_mack(review: SegmentReview, paid: Floats, standard: dict[tuple[str, str], Reserve]) -> Outcomes | None:
    usable = (m for m in RECORDED if ("mack", m) in standard and np.isfinite(standard["mack", m].standard_error))
    if not (measure := next(usable, None)):
        return None
    found, unpaid = standard["mack", measure], review.loss.ultimate - paid
    # Mack's error is that of the whole accident year.
    errors = found.standard_error_by_year * review.segment.earned_share
    error = found.standard_error * np.nan_to_num(divide(errors.sum(), found.standard_error_by_year.sum()), nan=1)
    # A smooth triangle has little error by Mack's formula, however far the methods are apart.
    apart = np.nan_to_num(
        [(each - review.loss.ultimate) * review.loss.counts[name] for name, each in review.loss.methods.items()]
    )
    counts = np.array(list(review.loss.counts.values()))
    errors = np.sqrt(errors**2 + np.nan_to_num(divide((apart**2).sum(axis=0), counts.sum(axis=0))))
    error = np.sqrt(error**2 + (apart.sum(axis=1) ** 2).sum() / counts.any(axis=1).sum().clip(1))
    total = lognormal_percentiles(np.asarray(np.nansum(unpaid)), np.asarray(error), ranges.SHARES)
    basis = (
        f"The range is Mack's on {measure} losses, widened by how far the methods disagree. Expect it to be too "
        f"narrow: on the public data, his 90% range held {MEASURED_COVER['mack']:.0%} of outcomes. {_LEFT_OUT}"
    )
    return Outcomes(total, _by_year(review, lognormal_percentiles(unpaid, errors, ranges.SHARES)), basis)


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
    correlation = float(np.mean(measured)) if measured else MEASURED_CORRELATION

    def joined(percentiles: list[Floats]) -> Floats:
        return ranges.total_percentiles(np.stack(percentiles), correlation, ranges.SHARES)

    years = sorted({year for part in given for year in part.by_year})
    by_year = {year: joined([part.by_year[year] for part in given if year in part.by_year]) for year in years}
    basis = (
        f"The segments' ranges are joined with a correlation of {correlation:.2f}, as measured between the "
        "lines of one company. Segments of one line may move together more than that."
    )
    return Outcomes(joined([part.total for part in given]), by_year, basis, correlation)
