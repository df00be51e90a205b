"""A review as one document, for the page and the workbook."""

from dataclasses import replace

import schedule_p
from schedule_p.layout.formats import Format
from schedule_p.layout.model import Column, Document, Exhibit, KeyFigure, Notes, Section
from schedule_p.methods.triangles.book import Book
from schedule_p.methods.triangles.measures import SELECTABLE, Measure
from schedule_p.methods.triangles.reading import address_of
from schedule_p.report.basis import CAS_CREDIT
from schedule_p.review.analysis.adequacy import adequacy_of
from schedule_p.review.analysis.outcomes import Outcomes
from schedule_p.review.analysis.results import TOTAL, Results
from schedule_p.review.analysis.whole_book import Part, Review
from schedule_p.review.output.adequacy_exhibits import (
    adequacy_section,
    beyond_exhibit,
    development_exhibit,
    independent_exhibit,
)
from schedule_p.review.output.change_exhibits import comparison_exhibits, diagnostics_exhibit
from schedule_p.review.output.claim_exhibits import claim_exhibits
from schedule_p.review.output.estimate_exhibits import assumptions, estimate_exhibits, unpaid_by_segment
from schedule_p.review.output.estimate_formulas import EstimateFormulas, figure
from schedule_p.review.output.pattern_exhibits import pattern_exhibits, selected_ratios
from schedule_p.review.output.payment_exhibits import payments_exhibit
from schedule_p.review.output.range_exhibits import other_methods, outcomes_exhibit, sensitivity_exhibit
from schedule_p.review.output.wording import benchmark_of, change_of, ranges_of, title_of

_LIMITS = (
    "These estimates come from past development, and are undiscounted unless they say so. They allow for no change "
    "in claim handling, case reserving, mix or inflation, and what the settings do not select is a default, "
    "not an actuary's opinion."
)


def review_document(review: Review, settings_file: str | None) -> Document:
    book = review.book
    live = [EstimateFormulas(scope, None if part.is_brief else part.review) for scope, part in enumerate(review.every)]
    sections = [_section(part, formulas, book.source) for part, formulas in zip(review.every, live, strict=True)]
    if len(review.every) > 1:
        sections.insert(0, _total_section(review, live))
    items = [*review.alerts, *review.notes, ("Limits", _LIMITS)]
    first, *others = sections[0].blocks
    notes = Notes("Notes", [(f"{lead}:", note) for lead, note in items], sheet="Notes")
    warnings = " ".join(f"Warning, {lead}: {text}" for lead, text in review.alerts)
    if review.payments:
        unpaid = figure(TOTAL if len(review.every) > 1 else 0, "unpaid", TOTAL)
        others.insert(0, payments_exhibit(review.payments, review.discount, unpaid, book.source))
    adequacy = adequacy_of(review)
    if review.statement and review.statement.development:
        others.insert(0, development_exhibit(review.statement))
    if adequacy and adequacy.beyond:
        others.insert(0, beyond_exhibit(adequacy))
    intro = sections[0].intro if adequacy else f"{warnings} {sections[0].intro}".strip()
    sections[0] = replace(sections[0], blocks=[first, notes, *_reading(book), *others], intro=intro)
    if adequacy:
        sections.insert(0, adequacy_section(review, adequacy, warnings))
    public = any(part.review.industry and part.review.industry.is_public for part in review.every)
    origin = f" from {book.source}, SHA-256 {book.sha256}" if book.sha256 else ""
    made = f"Made by schedule-p {schedule_p.__version__}{origin}."
    return Document(
        f"Reserve review: {book.name}",
        sections,
        facts=[
            ("Valued at", book.date_of(book.valuation)),
            ("Data", book.source),
            ("Amounts", book.units),
            ("Selections", settings_file or "Defaults"),
        ],
        footer=f"{made} {CAS_CREDIT}" if public else made,
        subject_heading="Segment",
    )


def _total_section(review: Review, live: list[EstimateFormulas]) -> Section:
    source = review.book.source
    blocks = [unpaid_by_segment(review, source)]
    if not review.total:
        return Section("Segments", blocks)
    added = [
        formulas
        for formulas, part in zip(live, review.parts, strict=False)
        if not part.is_brief and any(part is each for each in review.in_total)
    ]
    blocks += estimate_exhibits(review.total, EstimateFormulas(TOTAL, parts=added), source)
    if review.outcomes:
        blocks.append(outcomes_exhibit(review.total, review.outcomes, source))
    return Section(review.total_name, blocks, figures=_figures(review.total, review.outcomes))


def _section(part: Part, live: EstimateFormulas, source: str) -> Section:
    review = part.review
    intro = " ".join([benchmark_of(review), *ranges_of(part), *change_of(part)])
    if part.is_brief:
        blocks = [*estimate_exhibits(part.results, live, source), selected_ratios(review, source)]
        blocks += claim_exhibits(part.findings, source)
        blocks = [replace(exhibit, chart=None) for exhibit in blocks]
    else:
        blocks = _working(part, live, source)
    if part.independent and part.independent.results.total["unpaid"] is not None:
        blocks.insert(2, independent_exhibit(part, live, source))
    return Section(title_of(review), blocks, intro=intro, figures=_figures(part.results, part.outcomes))


def _working(part: Part, live: EstimateFormulas, source: str) -> list[Exhibit]:
    review = part.review
    blocks = [*estimate_exhibits(part.results, live, source), assumptions(review, live, source)]
    if part.outcomes:
        blocks.append(outcomes_exhibit(part.results, part.outcomes, source))
    if not review.is_withheld:
        blocks += [sensitivity_exhibit(part, source), other_methods(part, source)]
    blocks += comparison_exhibits(part.comparison, source) if part.comparison else []
    blocks += [diagnostics_exhibit(review, source), *claim_exhibits(part.findings, source)]
    for measure in (measure for measure in (*SELECTABLE, Measure.INCURRED) if measure in review.patterns):
        blocks += pattern_exhibits(live.patterns[measure], source)
    return blocks


def _reading(book: Book) -> list[Exhibit]:
    rows = [
        {"cells": address_of(each.sheet, each.cells), "heading": each.heading, "as": each.meaning}
        for each in book.reading.taken
    ]
    rows += [
        {"cells": address_of(each.sheet, each.cells), "heading": each.heading, "as": f"passed over: {each.reason}"}
        for each in book.reading.passed_over
    ]
    columns = [
        Column("cells", "Cells"),
        Column("heading", "Heading", Format.PROSE),
        Column("as", "Taken as", Format.PROSE),
    ]
    return [Exhibit("How the file was read", book.source, columns, rows)] if rows else []


def _figures(results: Results, outcomes: Outcomes | None) -> list[KeyFigure]:
    total, show = results.total, Format.AMOUNT.show
    ratio = total["loss_ratio"]
    spread = f"methods range from {show(total['unpaid_low'])} to {show(total['unpaid_high'])}"
    details = {
        "unpaid": ("Unpaid", f"90% range {show(outcomes.at(5))} to {show(outcomes.at(95))}" if outcomes else spread),
        "ibnr": ("IBNR", f"case reserves {show(total['case_reserves'])}"),
        "ultimate": ("Ultimate", "" if ratio is None else f"loss ratio {Format.PERCENT.show(ratio)}"),
        "from_tails": ("From tails", "part of unpaid"),
        "alae_unpaid": ("Unpaid ALAE", ""),
        "carried_unpaid": ("Carried unpaid", ""),
    }
    return [
        KeyFigure(name, show(total[key]), detail) for key, (name, detail) in details.items() if total[key] is not None
    ]
