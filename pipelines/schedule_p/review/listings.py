"""Give a listing its limits and premium, before it is reviewed."""

from dataclasses import replace

import numpy as np

from schedule_p.errors import InputError, Problem
from schedule_p.methods.claims.records import ListedBook
from schedule_p.methods.triangles.book import Book, Segment
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.review.analysis.selections import UnusableSelection
from schedule_p.settings.claims import ClaimSettings
from schedule_p.settings.columns import folded

_NEEDS_CLAIMS = "needs a listing of claims, and this book has only triangles"
_FOR_TRIANGLES_TOO = {"smoothed_tail", "closing_years"}


def with_terms(book: Book, settings: ClaimSettings, limit: float | None) -> Book:
    """`limit` is from the command line, and beats the settings'. Raises UnusableSelection."""
    if limit is not None and not 0 < limit < np.inf:
        raise InputError(Problem("--limit", "should be an amount above 0"))
    if not isinstance(book, ListedBook):
        if limit is not None:
            raise InputError(Problem("--limit", _NEEDS_CLAIMS))
        if unusable := sorted(settings.model_fields_set - _FOR_TRIANGLES_TOO):
            raise UnusableSelection(*(f"review.claims.{name}: {_NEEDS_CLAIMS}" for name in unusable))
        return book
    if settings.premium:
        book = book.with_segments(_with_premium(book.segments, settings.premium))
    if not (by_year := settings.limit if limit is None else {0: limit}):
        return book
    limited = book.limited({segment.name: _limits(segment, by_year) for segment in book.segments})
    amounts = ", then ".join(f"{by_year[year]:,.0f}" + (f" from {year}" if year else "") for year in sorted(by_year))
    note = f"Each claim's losses are limited to {amounts}, after recoveries. Claims at the limit stay in."
    if any(segment.at_latest_limit for segment in limited.segments):
        note += (
            " The link ratios are from every year's claims at the latest limit, which suits the years with most to pay."
            " They tend to overstate a year with a lower limit, and to understate one with a higher."
        )
    if any("alae" in segment.triangles for segment in book.segments):
        note += " Paid ALAE is not limited."
    return replace(limited, notes=[note, *book.notes], units=f"Limited to {amounts} a claim")


def _limits(segment: Segment, by_year: dict[int, float]) -> Floats:
    starts = sorted(by_year)
    if starts[0] > segment.years[0]:
        raise UnusableSelection(f"review.claims.limit: starts in {starts[0]}; give one for {segment.years[0]} too")
    return np.array([by_year[start] for start in starts])[np.searchsorted(starts, segment.years, side="right") - 1]


def _with_premium(segments: list[Segment], premium: dict[str, dict[int, float]]) -> list[Segment]:
    given = {folded(name): by_year for name, by_year in premium.items()}
    if len(segments) == 1 and "" in given:
        given[folded(segments[0].name)] = given.pop("")
    if not given.keys() <= {folded(segment.name) for segment in segments}:
        names = ", ".join(repr(segment.name) for segment in segments)
        whose = f"for each segment by its name: {names}" if len(segments) > 1 else "by year alone"
        raise UnusableSelection(f"review.claims.premium: give it {whose}")
    return [
        replace(each, premium=np.array([given.get(folded(each.name), {}).get(y, np.nan) for y in each.years.tolist()]))
        for each in segments
    ]
