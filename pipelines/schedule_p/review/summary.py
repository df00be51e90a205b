"""A review's main results, for the terminal."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence

from schedule_p.readers.triangles.book import MEASURE_NAMES
from schedule_p.review.document import benchmark_of, title_of
from schedule_p.review.estimates import SegmentReview
from schedule_p.review.pattern_exhibits import factor_basis, tail_name
from schedule_p.review.results import TOTAL, Figures, plain, results_of
from schedule_p.review.whole_book import Review
from schedule_p.terminal import printable, text_table

_METHODS = {
    "paid_development": "Paid\ndevelopment",
    "reported_development": "Reported\ndevelopment",
    "expected_loss_ratio": "Expected\nloss ratio",
    "paid_bornhuetter_ferguson": "Paid\nB-F",
    "reported_bornhuetter_ferguson": "Reported\nB-F",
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
    "unpaid_low": "Unpaid,\nlowest",
    "unpaid_high": "Unpaid,\nhighest",
    "from_tails": "From\ntails",
    "alae_unpaid": "Unpaid\nALAE",
    "carried_unpaid": "Unpaid,\ncarried",
}


def summary(review: Review, settings_file: str | None) -> str:
    selections = f"selections from {settings_file}" if settings_file else "default selections"
    paragraphs = [
        f"Reserve review: {review.book.name}, valued at the end of {review.book.valuation_year}, {selections}"
    ]
    for each in review.every:
        paragraphs += _segment(each)
    totals = [(each.segment.name or TOTAL, results_of(each).total) for each in review.parts]
    if len(review.parts) > 1:
        totals.append((TOTAL, review.total.total))
    if review.combined:
        totals.append(("Combined, as one", results_of(review.combined).total))
    paragraphs.append(_table("Segment", totals, _TOTALS))
    notes = (textwrap.fill(f"{lead}: {note}", 120, subsequent_indent="  ") for lead, note in review.notes)
    return printable("\n\n".join(filter(None, [*paragraphs, "\n".join(notes)])))


def _segment(review: SegmentReview) -> Iterator[str]:
    yield f"{title_of(review)}\n{benchmark_of(review)}"
    rows, bases = [], []
    for measure, name in MEASURE_NAMES.items():
        if pattern := review.patterns.get(measure):
            name = name[0].upper() + name[1:]
            rows.append([f"{name}, selected", *(f"{factor:.3f}" for factor in (*pattern.factors, pattern.tail))])
            if review.industry and measure != "alae":
                industry = map(plain, pattern.industry)
                rows.append([f"{name}, industry", *("" if factor is None else f"{factor:.3f}" for factor in industry)])
            bases.append(
                f"{name}: {factor_basis(pattern.bases) or 'no link ratios'}. Tail: {tail_name(pattern.bases[-1])}."
            )
    ages = [f"{12 * age}-{12 * age + 12}" for age in range(1, review.segment.ages)]
    yield "\n".join([text_table(["Link ratios", *ages, "Tail"], rows, "l" + "r" * (len(ages) + 1)), *bases])
    results = results_of(review)
    yield _table("Accident\nyear", [*results.by_year.items(), (TOTAL, results.total)], _METHODS)


def _table(first: str, rows: Sequence[tuple[object, Figures]], headings: Mapping[str, str]) -> str:
    shown = [key for key in headings if any(figures[key] is not None for _, figures in rows)]
    cells = [[name, *(None if row[key] is None else f"{row[key]:z,.0f}" for key in shown)] for name, row in rows]
    return text_table([first, *(headings[key] for key in shown)], cells, "l" + "r" * len(shown))
