"""The methods of `changed_book`, on a book's own triangles and claim counts."""

from typing import NamedTuple

import numpy as np

from schedule_p.methods.reserving import changed_book
from schedule_p.methods.reserving.on_level import fitted_trend
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.interpolation import earned_share
from schedule_p.methods.triangles.link_ratios import Floats, divide
from schedule_p.methods.triangles.measures import Measure

# Later ages have too few years, and too few claims, to show a trend.
_TREND_AGES = 4
_LEAST_TREND, _MOST_TREND = -0.05, 0.25


class Counts(NamedTuple):
    reported: Floats
    closed: Floats
    open: Floats


def counts_of(segment: Segment) -> Counts:
    """Any two give the third."""
    blank = np.full((*segment.premium.shape, segment.ages), np.nan)
    count, closed, still_open = (segment.counts.get(kind, blank) for kind in Counts._fields)
    pairs = (count, closed + still_open), (closed, count - still_open), (still_open, count - closed)
    return Counts(*(np.where(np.isnan(given), derived, given) for given, derived in pairs))


def paid_severity_trend(segment: Segment) -> float:
    """Of one book: the median, over its first four ages, of the yearly growth in paid for each closed claim.

    Blank if it is beyond belief, as it often is with few claims.
    """
    trends = fitted_trend(divide(segment.triangle(Measure.PAID), counts_of(segment).closed).T[:_TREND_AGES])
    trend = float(np.nanmedian(trends)) if np.isfinite(trends).any() else np.nan
    return trend if _LEAST_TREND <= trend <= _MOST_TREND else np.nan


def restated(segment: Segment, *, settlement: bool, trend: float | None) -> dict[Measure, Floats]:
    """Paid at the latest speed of `settlement`, and with a `trend`, reported at the latest level of case reserves.

    A cell without its counts is blank, so that no average mixes restated link ratios with the others. A triangle is
    left out if that leaves it no link ratio.
    """
    counts, paid, found = counts_of(segment), segment.triangle(Measure.PAID), {}
    reported, still_open = segment.triangle(Measure.REPORTED), counts.open
    if settlement:
        settled = changed_book.restate_settlement(paid, counts.closed, changed_book.developed(counts.reported))
        found[Measure.PAID] = np.where(np.isfinite(counts.reported + counts.closed), settled.paid, np.nan)
        # Case reserves stay as they were until they are restated, on the claims that would have been open.
        reported, paid = reported + settled.paid - paid, settled.paid
        still_open = np.maximum(counts.reported - settled.closed, 0)
    if trend is not None:
        level = changed_book.restate_case_reserves(paid, reported, still_open, trend)
        found[Measure.REPORTED] = np.where(np.isfinite(still_open + paid + trend), level, np.nan)
    return {measure: cells for measure, cells in found.items() if np.isfinite(np.diff(cells)).any()}


def frequency_severity(segment: Segment, tail: Floats) -> changed_book.FrequencySeverity:
    """On reported losses and claims, with the reported `tail`. Blank with no counts, or between two ages."""
    losses, claims = segment.triangle(Measure.REPORTED), counts_of(segment).reported
    claims = np.where(np.isfinite(losses), claims, np.nan)
    count, severity, _ = changed_book.frequency_severity(losses, claims, severity_tail=tail)
    at_latest = np.take_along_axis(claims, segment.latest_age(Measure.REPORTED)[..., None], axis=-1)[..., 0]
    develops = np.expand_dims(np.isfinite(np.diff(claims)).any(axis=(-2, -1)), -1) & (segment.diagonal is None)
    is_known = develops & np.isfinite(at_latest + segment.latest(Measure.REPORTED))
    count = np.where(is_known, count * earned_share(segment.latest_months(Measure.REPORTED)), np.nan)
    severity = np.where(is_known, severity, np.nan)
    return changed_book.FrequencySeverity(count, severity, count * severity)
