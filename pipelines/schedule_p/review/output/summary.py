"""A review for the terminal: the reading, then about a screen for each segment."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from schedule_p.layout.model import Document
from schedule_p.layout.text import as_text, paragraph
from schedule_p.methods.reserving.default_tail import BENCHMARK
from schedule_p.methods.reserving.methods import CARRIED, FOUR, Method
from schedule_p.methods.reserving.patterns import Basis
from schedule_p.methods.triangles.book import Book
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.methods.triangles.measures import LOSSES, Measure
from schedule_p.review.analysis.adequacy import adequacy_of
from schedule_p.review.analysis.estimates import SegmentReview
from schedule_p.review.analysis.outcomes import Outcomes
from schedule_p.review.analysis.results import TOTAL, Figures
from schedule_p.review.analysis.whole_book import Part, Review
from schedule_p.review.output.adequacy_exhibits import adequacy_section
from schedule_p.review.output.adequacy_wording import TITLE
from schedule_p.review.output.claim_exhibits import by_counts_in_brief
from schedule_p.review.output.payment_exhibits import payments_sentence
from schedule_p.review.output.wording import (
    adjustments_of,
    benchmark_of,
    change_of,
    factor_basis,
    levels_of,
    ranges_of,
    reasons_of,
    tail_name,
    title_of,
)
from schedule_p.terminal import printable, text_table

_MOST_PLACES, _MOST_RATIOS = 8, 11
_METHODS = {
    "expected_ratio": "Expected\nloss ratio",
    "paid_development": "Paid\ndevelopment",
    "reported_development": "Reported\ndevelopment",
    "paid_bornhuetter_ferguson": "Paid\nB-F",
    "reported_bornhuetter_ferguson": "Reported\nB-F",
    "frequency_severity": "Frequency\nx severity",
    "carried": "Carried",
    "carried_development": "Carried,\ndeveloped",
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
        *_adequacy(review),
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
    payments = [payments_sentence(review.payments, review.discount)] if review.payments else []
    notes = [*(f"{lead}: {note}" for lead, note in review.notes), *_range_notes(review)]
    return printable(
        "\n\n".join(filter(None, [*paragraphs, _table("Segment", totals, _TOTALS), _lines(payments), _lines(notes)]))
    )


def _adequacy(review: Review) -> Iterator[str]:
    """The page's first section, as text."""
    if not (adequacy := adequacy_of(review)):
        return
    title = f"{TITLE} Amounts in {review.book.units}." if review.statement else TITLE
    yield as_text(Document(title, [adequacy_section(review, adequacy, "")]))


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
    return "\n".join(map(paragraph, texts))


def _reading(book: Book) -> Iterator[str]:
    for lead, places in (("Read", book.reading.taken), ("Passed over", book.reading.passed_over)):
        yield from (f"{lead} {place}" for place in places[:_MOST_PLACES])
        if len(places) > _MOST_PLACES:
            yield f"{lead} {len(places) - _MOST_PLACES} more, which the page lists"


def _with_range(figures: Figures, outcomes: Outcomes | None) -> Figures:
    return figures | {str(percentile): outcomes.at(percentile) if outcomes else None for percentile in (5, 95)}


def _segment(part: Part) -> Iterator[str]:
    review = part.review
    yield _lines([title_of(review), benchmark_of(review)])
    yield from _link_ratios(review)
    yield from _ultimates(part)
    yield _lines([*levels_of(review), *reasons_of(review), *by_counts_in_brief(part.findings)])
    yield _lines([*ranges_of(part), *change_of(part)])


def _link_ratios(review: SegmentReview) -> Iterator[str]:
    """Every age, in as many tables as fit the screen."""
    ages, rows, bases = review.segment.age_months, [], []
    for measure in (*LOSSES, Measure.ALAE):
        if (pattern := review.patterns.get(measure)) and pattern.is_known:
            for kind, (values, form) in _pattern_rows(review, measure).items():
                if np.isfinite(values).any():
                    rows.append([f"{measure.heading}, {kind}", *("" if np.isnan(v) else f"{v:{form}}" for v in values)])
            tail = tail_name(review.tail_basis(measure))
            basis = f"{measure.heading}: {factor_basis(pattern) or 'no link ratios'}. Tail: {tail}."
            bases.append(" ".join([basis, *adjustments_of(review, measure)]))
    if not rows:
        return
    periods = [*(f"{start}-{end}" for start, end in pairwise(ages)), f"{ages[-1]}-"]
    for shown in np.array_split(np.arange(len(periods)), -(-len(periods) // _MOST_RATIOS)):
        first, last = shown[0], shown[-1] + 1
        cells = [[name, *values[first:last]] for name, *values in rows]
        yield text_table(["Link ratios", *periods[first:last]], cells, "l" + "r" * len(shown))
    if any(review.tail_basis(measure) == BENCHMARK for measure in review.patterns):
        lead = "In the tail, the industry's is scaled to this book, and the two are weighed in logarithms."
        bases.append(" ".join([lead, *_scalings(review)]))
    yield _lines(bases)


def _scalings(review: SegmentReview) -> Iterator[str]:
    """From the industry's own tail to the one in the table, and whether the selected tail is above the blend."""
    for measure, indications in review.main_tails.items():
        if review.tail_basis(measure) != BENCHMARK or review.segment.age_months[-1] > 120:
            continue
        names = "industry_tail", "relativity", "scaled_tail", "own_tail", "industry_weight"
        tail, relativity, scaled, own, weight = np.array(
            [indications[BENCHMARK].parameters.get(k) for k in names], float
        )
        is_raised = review.patterns[measure].tail > max(scaled, 0) ** weight * own ** (1 - weight) + 5e-4
        rest = ", and the blend is raised to pay most of the case reserves" if is_raised else ""
        yield f"{measure.heading}: {tail:.3f}, at a relativity of {max(relativity, 0):.2f}{rest}."


def _pattern_rows(review: SegmentReview, measure: Measure) -> dict[str, tuple[Floats, str]]:
    """The figures that the selection is made from, each with a last place for the tail, and their format."""
    pattern = review.patterns[measure]
    own, weight = np.full((2, len(pattern.factors) + 1), np.nan)
    industry = np.append(pattern.industry, np.nan)
    if pattern.blend:
        is_blended = pattern.bases == Basis.BLEND
        own[:-1], weight[:-1] = pattern.blend.own, np.where(is_blended, pattern.blend.own_weight, np.nan)
    if review.tail_basis(measure) == BENCHMARK and review.segment.age_months[-1] <= 120:
        parts = review.main_tails[measure][BENCHMARK].parameters
        own[-1], industry[-1], on_industry = np.array(
            [parts.get(k) for k in ("own_tail", "scaled_tail", "industry_weight")], dtype=float
        )
        weight[-1] = 1 - on_industry
    return {
        "own": (own, ".3f"),
        "industry": (industry, ".3f"),
        "weight on own": (weight, ".0%"),
        "selected": (np.append(pattern.factors, pattern.tail), ".3f"),
    }


def _ultimates(part: Part) -> Iterator[str]:
    loss, rows = part.review.loss, []
    methods: dict[str, Method] = {method: method for method in (*FOUR, Method.CARRIED_DEVELOPMENT)}
    methods |= {"carried": Method.CARRIED_ULTIMATE} if CARRIED[0] in loss.methods else {}
    has_brackets = False
    for (year, figures), row in zip(part.results.by_year.items(), np.flatnonzero(loss.books.has_losses), strict=True):
        cells: dict[str, float | str | None] = dict(figures)
        cells["expected_ratio"] = None if np.isnan(ratio := loss.expected_ratio[row]) else f"{ratio:.1%}"
        for key, method in methods.items():
            if figures[key] is not None and not loss.counts[method][row]:
                cells[key], has_brackets = f"[{figures[key]:z,.0f}]", True
        rows.append((year, cells))
    yield _table("Accident\nyear", [*rows, (TOTAL, part.results.total)], _METHODS)
    if has_brackets:
        yield "A method in [brackets] has no say in that year's ultimate."


def _table(
    first: str, rows: Sequence[tuple[object, Mapping[str, float | str | None]]], headings: Mapping[str, str]
) -> str:
    shown = [key for key in headings if any(figures.get(key) is not None for _, figures in rows)]
    cells = [[name, *(_shown(row.get(key)) for key in shown)] for name, row in rows]
    return text_table([first, *(headings[key] for key in shown)], cells, "l" + "r" * len(shown)) if shown else ""


def _shown(cell: float | str | None) -> str | None:
    return cell if cell is None or isinstance(cell, str) else f"{cell:z,.0f}"
