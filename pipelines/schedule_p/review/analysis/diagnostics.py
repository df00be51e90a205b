"""Ratios that show whether claims are being settled and reserved as they used to be."""

from collections.abc import Iterator

import numpy as np

from schedule_p.methods.reserving import reserves
from schedule_p.methods.reserving.by_counts import counts_of
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.link_ratios import Floats, average_link_ratios, divide
from schedule_p.review.analysis.estimates import SegmentReview

# A shift is the latest diagonal against the three before it, at the first four year-ends.
_DIAGONALS, _AGES = 3, 4
_LEAST_SHIFT = {"paid_to_reported": 0.1, "closure_rate": 0.05, "case_adequacy": 0.15}


def ratios_of(segment: Segment, ultimate: Floats) -> dict[str, Floats]:
    """Each diagnostic as a triangle. `ultimate` is [accident_year, age], or one column for all ages."""
    paid, reported = segment.triangle("paid"), segment.triangle("reported")
    count, closed, still_open = counts_of(segment)
    ratios = average_link_ratios(count)
    ultimate_count = count * reserves.age_to_ultimate(np.where(ratios > 0, ratios, 1), 1.0)
    case = np.where(reported > paid, reported - paid, np.nan)
    return {
        "paid_to_reported": divide(paid, reported),
        "ibnr_to_case": divide(ultimate - reported, case),
        "closure_rate": divide(closed, count),
        "average_case": divide(case, still_open),
        "frequency": divide(1000 * ultimate_count, np.where(segment.premium > 0, segment.premium, np.nan)[:, None]),
        "severity": divide(ultimate, ultimate_count),
    }


def diagnostics_of(review: SegmentReview) -> dict[str, Floats]:
    """By accident year at its latest age in the triangles. `industry_` names the industry's latest year of that age."""
    segment = review.segment
    age = np.maximum(segment.latest_age("paid"), segment.latest_age("reported"))
    found = {
        name: cells[np.arange(len(age)), age]
        for name, cells in ratios_of(segment, review.loss.ultimate[:, None]).items()
    }
    if review.industry and review.industry.totals:
        totals = review.industry.totals
        counted = review.industry.with_counts or totals
        on_counts = ratios_of(counted, counted.triangle("incurred"))
        for name, on_losses in ratios_of(totals, totals.triangle("incurred")).items():
            cells = on_losses if np.isfinite(on_losses).any() else on_counts[name]
            latest = np.where(np.isfinite(cells), np.arange(len(cells))[:, None], 0).max(axis=0)
            by_age = cells[latest, np.arange(totals.ages)]
            found[f"industry_{name}"] = np.interp(segment.age_months[age], totals.age_months, by_age, np.nan, np.nan)
    return {"age": segment.age_months[age].astype(float)} | found


def shifts_in(segment: Segment) -> Iterator[str]:
    """A sentence for each shift that may distort a method."""
    ratios = ratios_of(segment, np.full((len(segment.years), 1), np.nan))
    count, closed, _ = counts_of(segment)
    paid_severity = divide(segment.triangle("paid"), closed)
    if np.isnan(paid_severity).all():
        paid_severity = divide(segment.triangle("paid"), count)
    ratios["case_adequacy"] = divide(ratios["average_case"], paid_severity)
    shift = {name: _shift(segment, ratios[name], least) for name, least in _LEAST_SHIFT.items()}
    if closing := shift["closure_rate"]:
        pace, effect = ("faster", "overstate") if closing > 0 else ("more slowly", "understate")
        yield (
            f"Claims are closing {pace}: closure rates are {_apart(closing)} earlier years'. Paid development "
            f"may {effect}."
        )
    if adequacy := shift["case_adequacy"]:
        change, effect = ("stronger", "overstate") if adequacy > 0 else ("weaker", "understate")
        yield (
            f"Case reserves look {change}: beside the average payment, the average case reserve is "
            f"{_apart(adequacy)} earlier years'. Reported development may {effect}."
        )
    if (paying := shift["paid_to_reported"]) and not closing and not adequacy:
        causes = (
            "payments are faster, and paid development overstates, or case reserves are weaker, and "
            "reported understates"
            if paying > 0
            else (
                "payments are slower, and paid development understates, or case reserves are stronger, and "
                "reported overstates"
            )
        )
        yield f"Paid is a share of reported that is {_apart(paying)} earlier years'. Either {causes}."


def _shift(segment: Segment, cells: Floats, least: float) -> float:
    """The mean change on the latest diagonal, if it is large and goes one way at every age. Otherwise 0."""
    on_diagonal = np.argwhere(segment.valuations == segment.valuations[segment.known].max(initial=0))[::-1]
    changes = []
    for row, age in on_diagonal[:_AGES]:
        earlier = cells[max(row - _DIAGONALS, 0) : row, age]
        if len(earlier := earlier[earlier > 0]) > 1 and cells[row, age] > 0:
            changes.append(cells[row, age] / earlier.mean() - 1)
    is_shift = len(changes) > 2 and abs(np.sign(changes).sum()) == len(changes) and abs(np.mean(changes)) > least
    return float(np.mean(changes)) if is_shift else 0.0


def _apart(change: float) -> str:
    return f"{abs(change):.0%} {'above' if change > 0 else 'below'}"
