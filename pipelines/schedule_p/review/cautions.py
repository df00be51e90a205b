"""What the reader of a review should know about a segment's data."""

from collections.abc import Iterator

import numpy as np

from schedule_p.methods.link_ratios import Floats, divide, link_ratios
from schedule_p.methods.reserves import usable_premium
from schedule_p.readers.triangles.book import MEASURE_NAMES, Segment


def stale(segment: Segment, valuation_year: int) -> Iterator[str]:
    for measure in ("paid", "reported"):
        behind = (segment.years + segment.latest_age(measure) < valuation_year) & np.isfinite(segment.latest(measure))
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
    for measure, name in MEASURE_NAMES.items():
        if years := years_where(segment, (link_ratios(segment.triangle(measure)) < 0.5).any(axis=1)):
            yield f"The {name} triangle falls by over half from one age to the next for {years}. Check those rows."
    paid_share = divide(np.nansum(paid), np.nansum(reported))
    if paid_share > 100 or 0 < paid_share < 0.01:
        yield "Paid and reported losses are over a hundred times apart. Check that they are in the same units."
    earned = segment.has_losses & (segment.premium > 0)
    ratio = divide(selected[earned].sum(), segment.premium[earned].sum())
    if ratio > 5 or 0 < ratio < 0.01:
        yield f"The loss ratio is {ratio:.1%}. Check the link ratios, and that premium and losses are in one unit."
    if gaps := ", ".join(map(str, segment.years[~segment.has_losses])):
        yield f"There are no losses at all for {gaps}."


def years_where(segment: Segment, holds: np.ndarray | np.bool_) -> str:
    years = segment.years[holds & segment.has_losses]
    if len(years) > 2 and years[-1] - years[0] == len(years) - 1:
        return f"{years[0]} to {years[-1]}"
    return ", ".join(map(str, years))
