"""A review for the terminal: the reading, then about a screen for each segment."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from schedule_p.methods.triangles.book import MEASURE_NAMES, Book
from schedule_p.review.analysis.outcomes import Outcomes
from schedule_p.review.analysis.results import TOTAL, Figures
from schedule_p.review.analysis.whole_book import Part, Review
from schedule_p.review.output.wording import benchmark_of, change_of, factor_basis, ranges_of, tail_name, title_of
from schedule_p.terminal import printable, text_table

_WIDTH, _MOST_PLACES, _MOST_RATIOS = 120, 8, 12
_METHODS = {
    "paid_development": "Paid\ndevelopment",
    "reported_development": "Reported\ndevelopment",
    "paid_bornhuetter_ferguson": "Paid\nB-F",
    "reported_bornhuetter_ferguson": "Reported\nB-F",
    "carried": "Carried",
    "ultimate": "Selected\nultimate",
    "ibnr": "IBNR",
    "unpaid": "Unpaid",
    "alae_unpaid": "Unpaid\nALAE",
}
_TOTALS = {
    "premium": "Premium",
    "paid": "Paid",
    "reported": "Reported",
    "ultimate": "Ultimate",
    "ibnr": "IBNR",
    "unpaid": "Unpaid",
    "5": "Unpaid,\n5th",
    "95": "Unpaid,\n95th",
    "from_tails": "From\ntails",
    "alae_unpaid": "Unpaid\nALAE",
    "carried_unpaid": "Unpaid,\ncarried",
}


def summary(review: Review, settings_file: str | None) -> str:
    book, selections = review.book, f"selections from {settings_file}" if settings_file else "default selections"
    paragraphs = [
        f"Reserve review: {book.name}, valued at {book.date_of(book.valuation)}, {selections}",
        _lines([f"Warning, {lead}: {text}" for lead, text in review.alerts]),
        _lines(list(_reading(book))),
    ]
    for part in review.every:
        paragraphs += _segment(part)
    totals = [
        (part.review.segment.name or TOTAL, _with_range(part.results.total, part.outcomes)) for part in review.parts
    ]
    if review.total and (len(review.parts) > 1 or review.is_partial):
        totals.append((review.total_name, _with_range(review.total.total, review.outcomes)))
    if review.combined:
        totals.append(("Combined, as one", _with_range(review.combined.results.total, review.combined.outcomes)))
    notes = [*(f"{lead}: {note}" for lead, note in review.notes), *_range_notes(review)]
    return printable("\n\n".join(filter(None, [*paragraphs, _table("Segment", totals, _TOTALS), _lines(notes)])))


def _range_notes(review: Review) -> Iterator[str]:
    """Each basis once, with its segments if they differ."""
    segments: dict[str, list[str]] = {}
    for part in review.every:
        if part.outcomes:
            segments.setdefault(part.outcomes.basis, []).append(part.review.segment.name)
    for basis, names in segments.items():
        yield f"Range of {', '.join(names)}: {basis}" if len(segments) > 1 else f"Range: {basis}"
    if review.outcomes and review.outcomes.basis not in segments:
        yield f"Range of the total: {review.outcomes.basis}"


def _lines(texts: Sequence[str]) -> str:
    return "\n".join(textwrap.fill(text, _WIDTH, subsequent_indent="  ", break_on_hyphens=False) for text in texts)


def _reading(book: Book) -> Iterator[str]:
    for lead, places in (("Read", book.reading.taken), ("Passed over", book.reading.passed_over)):
        yield from (f"{lead} {place}" for place in places[:_MOST_PLACES])
        if len(places) > _MOST_PLACES:
            yield f"{lead} {len(places) - _MOST_PLACES} more, which the page lists"


def _with_range(figures: Figures, outcomes: Outcomes | None) -> Figures:
    return figures | {str(percentile): outcomes.at(percentile) if outcomes else None for percentile in (5, 95)}


def _segment(part: Part) -> Iterator[str]:
    review, ages = part.review, part.review.segment.age_months
    yield _lines([title_of(review), benchmark_of(review)])
    rows, bases = [], []
    for measure, name in MEASURE_NAMES.items():
        if (pattern := review.patterns.get(measure)) and pattern.is_known:
            name = name[0].upper() + name[1:]
            for kind, ratios in {
                "selected": np.append(pattern.factors, pattern.tail.factor),
                "industry": pattern.industry,
            }.items():
                shown = [*ratios[:-1][:_MOST_RATIOS], ratios[-1]]
                if np.isfinite(shown).any():
                    rows.append([f"{name}, {kind}", *("" if np.isnan(ratio) else f"{ratio:.3f}" for ratio in shown)])
            bases.append(f"{name}: {factor_basis(pattern) or 'no link ratios'}. Tail: {tail_name(pattern.tail.basis)}.")
    periods = [f"{start}-{end}" for start, end in pairwise(ages[: _MOST_RATIOS + 1])]
    if rows:
        yield text_table(["Link ratios", *periods, f"{ages[-1]}-"], rows, "l" + "r" * (len(periods) + 1))
        yield _lines(bases)
    yield _table("Accident\nyear", [*part.results.by_year.items(), (TOTAL, part.results.total)], _METHODS)
    yield _lines([*ranges_of(part), *change_of(part)])


def _table(first: str, rows: Sequence[tuple[object, Figures]], headings: Mapping[str, str]) -> str:
    shown = [key for key in headings if any(figures[key] is not None for _, figures in rows)]
    cells = [[name, *(None if row[key] is None else f"{row[key]:z,.0f}" for key in shown)] for name, row in rows]
    return text_table([first, *(headings[key] for key in shown)], cells, "l" + "r" * len(shown)) if shown else ""
