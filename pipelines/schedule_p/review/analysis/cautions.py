"""What the reader of a review should know about a segment's data."""

from collections.abc import Iterator

import numpy as np

from schedule_p.methods.reserving.estimate import Estimate
from schedule_p.methods.reserving.methods import Method
from schedule_p.methods.reserving.reserves import usable_premium
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.link_ratios import Floats, divide, link_ratios
from schedule_p.methods.triangles.measures import RECORDED, SELECTABLE


def stale(segment: Segment, valuation: int) -> Iterator[str]:
    for measure in RECORDED:
        behind = (12 * segment.years + segment.latest_months(measure) < valuation) & np.isfinite(
            segment.latest(measure)
        )
        if years := years_where(segment, behind):
            yield f"The last {measure} losses for {years} are from before the valuation, and leave out what came since."


def cautions(segment: Segment, selected: Floats) -> Iterator[str]:
    paid, reported = segment.latest("paid"), segment.latest("reported")
    for measure, latest in (("paid", paid), ("reported", reported)):
        if lacking := years_where(segment, np.isnan(latest)):
            yield f"There are no {measure} losses for {lacking}, so the methods and totals that need them are blank."
    if lacking := years_where(segment, np.isnan(usable_premium(segment.premium, paid, reported))):
        yield f"Premium is missing or not positive for {lacking}, so only development methods apply there."
    for wrong, caution in (
        ((segment.triangle("paid") > segment.triangle("reported")).any(axis=1), "Paid goes above reported for {}."),
        ((selected < paid) & ~np.isclose(selected, paid, rtol=1e-3), "The selected ultimate is below paid for {}."),
    ):
        if years := years_where(segment, wrong):
            yield caution.format(years)
    for measure in SELECTABLE:
        if years := years_where(segment, (link_ratios(segment.triangle(measure)) < 0.5).any(axis=1)):
            yield (
                f"The {measure.label} triangle falls by over half from one age to the next for {years}. "
                "Check those rows."
            )
    earned = segment.has_losses & (segment.premium > 0)
    ratio = divide(selected[earned].sum(), segment.premium[earned].sum())
    if ratio > 5 or 0 < ratio < 0.01:
        yield f"The loss ratio is {ratio:.1%}. Check the link ratios, and that premium and losses are in one unit."
    if gaps := ", ".join(map(str, segment.years[~segment.has_losses][segment.history :])):
        yield f"There are no losses at all for {gaps}."


def disagreement(loss: Estimate) -> Iterator[str]:
    if apart := unpaid_apart(loss):
        yield f"Paid and reported disagree: developed, they put unpaid at {apart[0]:,.0f} and {apart[1]:,.0f}."


def unpaid_apart(loss: Estimate) -> tuple[float, float] | None:
    """Unpaid by paid and by reported development, if they are over a quarter apart."""
    segment, paid = loss.books, loss.paid
    unpaid = np.stack([loss.methods[each] - paid for each in (Method.PAID_DEVELOPMENT, Method.REPORTED_DEVELOPMENT)])
    on_paid, on_reported = unpaid[:, np.isfinite(unpaid).all(axis=0) & (segment.latest("reported") != 0)].sum(axis=1)
    if abs(on_paid - on_reported) > max(0.25 * max(abs(on_paid), abs(on_reported)), 0.01 * np.nansum(paid)):
        return float(on_paid), float(on_reported)
    return None


def years_where(segment: Segment, holds: np.ndarray | np.bool_) -> str:
    years = segment.years[holds & segment.has_losses]
    if len(years) > 2 and years[-1] - years[0] == len(years) - 1:
        return f"{years[0]} to {years[-1]}"
    return ", ".join(map(str, years))
