"""Sentences on what an estimate's guards did, and on where its patterns are from."""

from collections.abc import Iterator

import numpy as np

from schedule_p.methods.reserving.default_tail import NO_TAIL, OWN, by_whole_years
from schedule_p.methods.reserving.estimate import Estimate
from schedule_p.methods.reserving.guards import MOST_LOSS_RATIO, MOST_OF_LARGEST, Fault
from schedule_p.methods.reserving.patterns import Basis, Pattern
from schedule_p.methods.tails.recommended import LEAST_AGES
from schedule_p.methods.triangles.link_ratios import average_link_ratios
from schedule_p.methods.triangles.measures import RECORDED, SELECTABLE, Measure
from schedule_p.review.analysis.cautions import years_where

_CAUSES = {
    Fault.LOSS_RATIO: f"the loss ratio is over {MOST_LOSS_RATIO:.0%}",
    Fault.SIZE: f"the ultimate is over {MOST_OF_LARGEST:.0f} times any year's losses",
    Fault.NEGATIVE: "unpaid is negative while losses are still growing",
}
# A book is said to differ from the industry if it develops this many times as much, or as little.
_DIFFERS = 2.0


def alerts_of(loss: Estimate) -> Iterator[str]:
    """What must be read before any result."""
    books = loss.books
    if not any(loss.patterns[measure].is_known for measure in RECORDED if measure in loss.patterns):
        if loss.is_withheld:
            yield (
                "No estimate is given, because the losses are known at one valuation only. Give a line to take the "
                "industry's link ratios, such as --line D, or select factors in the settings."
            )
        return
    for doubt in loss.guarded.mended:
        if not (named := years_where(books, doubt.years)):
            continue
        cause = _CAUSES[doubt.fault]
        if np.isnan(loss.ultimate[doubt.years]).any():
            yield f"No estimate is given for {named}: by every method {cause}. Check the triangles."
        else:
            yield f"For {named}, the methods by which {cause} get no weight, and the others are used."
    for doubt in loss.guarded.doubts:
        if named := years_where(books, doubt.years):
            yield f"With these selections, {_CAUSES[doubt.fault]} for {named}. Check them."
    for measure in RECORDED:
        blend = loss.patterns[measure].blend if measure in loss.patterns else None
        if blend and blend.unlike > 0:
            times = f"{blend.relativity:.1f} times as much"
            times = times if blend.relativity > 1 else f"at most {max(blend.relativity, 0.01):.0%} as much"
            lost = "no weight" if blend.unlike == 1 else f"{blend.unlike:.0%} less weight"
            yield (
                f"This book is unlike the industry: its {measure} losses develop {times}. "
                f"The industry's link ratios get {lost}. Check that the line is the right one."
            )


def notes_of(loss: Estimate) -> Iterator[str]:
    books, guarded = loss.books, loss.guarded
    for measure in SELECTABLE:
        if measure in loss.patterns:
            yield from _of_pattern(loss.patterns[measure])
    for measure, years in guarded.erratic.items():
        if named := years_where(books, years):
            yield f"The {measure} methods get no weight for {named}: they rest on an erratic link ratio."
    if named := years_where(books, guarded.case_reserves):
        yield (
            f"The paid methods get no weight for {named}: the case reserves there are far more than the paid pattern "
            "would pay, and they stay with their own year."
        )
    if named := years_where(books, guarded.floored):
        yield (
            f"The methods put the ultimate below paid for {named}. The triangles show no pattern of recoveries to "
            "support that, so unpaid is taken as zero there."
        )


def _of_pattern(pattern: Pattern) -> Iterator[str]:
    name, ages = pattern.measure.label, pattern.books.age_months
    if not pattern.is_known:
        yield f"The {name} losses show no development."
        return
    for basis, stand_in in ((Basis.INDUSTRY, "the industry's"), (Basis.NONE, "1.000")):
        if lacking := ", ".join(map(str, ages[:-1][pattern.bases == basis])):
            yield f"The {name} triangle gives no positive link ratio from {lacking} months, so {stand_in} is used."
    for period in np.flatnonzero(pattern.erratic & (pattern.bases != Basis.SELECTED)):
        yield (
            f"The {name} link ratio from {ages[period]} months, {pattern.factors[period]:.3f}, is erratic. Check the "
            "triangle, or select a factor in the settings."
        )
    if pattern.measure is Measure.PAID and not (pattern.blend and pattern.blend.unlike > 0):
        yield from _against_industry(pattern)
    if pattern.tail_basis == NO_TAIL:
        yield f"No method gives a {name} tail, so none is applied. Select one in the settings."
    elif pattern.tail_basis == OWN and by_whole_years(pattern.books, pattern.factors)[0].ages < LEAST_AGES:
        yield f"The {name} tail is extrapolated from only {ages[-1]} months. Select one in the settings."


def development_apart(pattern: Pattern) -> tuple[float, float] | None:
    """The products of the book's own link ratios and of the industry's, if they differ much."""
    own = average_link_ratios(pattern.books.triangles[pattern.measure])
    both = (own > 0) & (pattern.industry > 0)
    ours, theirs = own[both].prod(), pattern.industry[both].prod()
    if theirs > 1.05 and not 1 / _DIFFERS < np.log(ours) / np.log(theirs) < _DIFFERS:
        return float(ours), float(theirs)
    return None


def _against_industry(pattern: Pattern) -> Iterator[str]:
    if apart := development_apart(pattern):
        ours, theirs = apart
        pace = "more slowly" if ours > theirs else "faster"
        yield (
            f"This book pays much {pace} than the industry: its own link ratios multiply to {ours:,.2f}, and the "
            f"industry's to {theirs:,.2f}. Check that the line is the right one."
        )
