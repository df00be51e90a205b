"""A review as one document, for the page and the workbook."""

import schedule_p
from schedule_p.layout.formats import Format
from schedule_p.layout.model import Document, Exhibit, KeyFigure, Notes, Section
from schedule_p.lines import LINE_NAMES
from schedule_p.readers.triangles.book import MEASURE_NAMES
from schedule_p.report.basis import CAS_CREDIT
from schedule_p.review.estimate_exhibits import assumptions, estimate_exhibits, unpaid_by_segment
from schedule_p.review.estimates import SegmentReview
from schedule_p.review.pattern_exhibits import pattern_exhibits
from schedule_p.review.results import TOTAL, Results, results_of
from schedule_p.review.whole_book import Review

_LIMITS = (
    "These are point estimates from past development, undiscounted. They allow for no change in claim handling, case "
    "reserving, mix or inflation, and what the settings do not select is a default, not an actuary's opinion."
)


def review_document(review: Review, settings_file: str | None) -> Document:
    book = review.book
    notes = Notes("Notes", [(f"{lead}:", note) for lead, note in (*review.notes, ("Limits", _LIMITS))], sheet="Notes")
    if len(review.every) > 1:
        blocks: list[Exhibit | Notes] = [unpaid_by_segment(review, book.source), notes]
        blocks += estimate_exhibits(review.total, book.source)
        sections = [Section(TOTAL, blocks, figures=_figures(review.total))]
        sections += [_section(each, book.source, title_of(each)) for each in review.every]
    else:
        sections = [_section(review.parts[0], book.source, title_of(review.parts[0]), notes)]
    public = any(each.industry and each.industry.is_public for each in review.every)
    origin = f" from {book.source}, SHA-256 {book.sha256}" if book.sha256 else ""
    return Document(
        f"Reserve review: {book.name}",
        sections,
        facts=[
            ("Valued at", f"December 31, {book.valuation_year}"),
            ("Data", book.source),
            ("Amounts", book.units),
            ("Selections", settings_file or "Defaults"),
        ],
        footer=" ".join([f"Made by schedule-p {schedule_p.__version__}{origin}.", *[CAS_CREDIT] * public]),
        subject_heading="Segment",
    )


def title_of(review: SegmentReview) -> str:
    name = review.segment.name
    return f"{name}: {LINE_NAMES[name]}" if name == review.segment.line else name or "All business"


def benchmark_of(review: SegmentReview) -> str:
    if industry := review.industry:
        data = "the public CAS database" if industry.is_public else "the warehouse's filings"
        line = f"line {industry.line} ({LINE_NAMES[industry.line]})"
        return f"Benchmarks: net loss and DCC of {line}, from {data} as of {industry.as_of_year}."
    return "Reviewed without benchmarks."


def _section(review: SegmentReview, source: str, title: str, notes: Notes | None = None) -> Section:
    results = results_of(review)
    first, *others = estimate_exhibits(results, source)
    blocks: list[Exhibit | Notes] = [first, *filter(None, [notes]), *others, assumptions(review, source)]
    for measure in (measure for measure in MEASURE_NAMES if measure in review.patterns):
        blocks += pattern_exhibits(review, measure, source)
    return Section(title, blocks, intro=benchmark_of(review), figures=_figures(results))


def _figures(results: Results) -> list[KeyFigure]:
    total, show = results.total, Format.AMOUNT.show
    ratio = total["loss_ratio"]
    details = {
        "unpaid": ("Unpaid", f"methods range from {show(total['unpaid_low'])} to {show(total['unpaid_high'])}"),
        "ibnr": ("IBNR", f"case reserves {show(total['case_reserves'])}"),
        "ultimate": ("Ultimate", "" if ratio is None else f"loss ratio {Format.PERCENT.show(ratio)}"),
        "from_tails": ("From tails", "part of unpaid"),
        "alae_unpaid": ("Unpaid ALAE", ""),
        "carried_unpaid": ("Carried unpaid", ""),
    }
    return [
        KeyFigure(name, show(total[key]), detail) for key, (name, detail) in details.items() if total[key] is not None
    ]
