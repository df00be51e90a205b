"""Review every segment of a book against its line's benchmarks, and add them up."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schedule_p.errors import InputError, Problem
from schedule_p.methods.claims.records import ListedBook
from schedule_p.methods.reserving.payments import Payments, added_payments, future_payments
from schedule_p.methods.reserving.stochastic import Reserve
from schedule_p.methods.triangles.book import Book, Segment, added_up, as_at
from schedule_p.methods.triangles.measures import Measure
from schedule_p.review.analysis.cautions import stale
from schedule_p.review.analysis.claim_findings import Findings, findings_of
from schedule_p.review.analysis.comparison import Comparison, as_earlier, compare, takes_todays_tail
from schedule_p.review.analysis.diagnostics import shifts_in
from schedule_p.review.analysis.estimates import SegmentReview, review_segment
from schedule_p.review.analysis.independent import WithoutCarried, without_carried
from schedule_p.review.analysis.outcomes import Outcomes, added_outcomes, outcomes_of, stochastic_methods
from schedule_p.review.analysis.results import TOTAL, Results, added, name_of, results_of
from schedule_p.review.analysis.selections import Chosen, UnusableSelection, chosen_for, own_selections, unusable
from schedule_p.review.analysis.sensitivity import Test, sensitivity_tests
from schedule_p.review.analysis.tail_cautions import tail_cautions
from schedule_p.review.earlier import Earlier
from schedule_p.review.statement import Statement
from schedule_p.settings import Settings
from schedule_p.settings.columns import folded
from schedule_p.tables.industries import Industry

# The benchmarks for a line at a valuation year.
Benchmarks = Callable[[str, int], Industry | None]
_ANY_YEAR = 9999
# Past this many amounts in its triangles, a workbook with all the working is too slow to write and to open.
MOST_CELLS_IN_FULL = 50_000
_SEGMENTS_PER_REPORT = 10
_OUTDATED = (
    "The warehouse is from an earlier version, so the estimate will differ a little from today's, and the range is the "
    "wider built-in one, which can change a verdict on carried reserves. Run schedule-p run again."
)


@dataclass(frozen=True)
class Part:
    """A segment's review, with all that is worked out from it. One that `is_brief` gives results, and no working.

    Where reserves are carried, `independent` is the same review without any carried figure.
    """

    review: SegmentReview
    comparison: Comparison | None
    tests: dict[str, Test]
    findings: Findings
    is_brief: bool = False
    independent: "Part | None" = None

    @cached_property
    def results(self) -> Results:
        return results_of(self.review)

    @cached_property
    def standard(self) -> dict[tuple[str, str], Reserve]:
        return stochastic_methods(self.review, draws=not self.is_brief)

    @cached_property
    def outcomes(self) -> Outcomes | None:
        return outcomes_of(self.review)

    def payments(self, valuation: int) -> Payments | None:
        return future_payments(self.review.loss, valuation)

    def tested(self, kind: str = "all") -> tuple[float, float]:
        """The change in total unpaid with the low and the high alternatives, within the 90% range of outcomes."""
        changes = self.uncut(kind)
        return self.outcomes.within(changes) if self.outcomes else changes

    def uncut(self, kind: str = "all") -> tuple[float, float]:
        """The same, however far the alternatives go."""
        low, high = (float(np.nansum(end - self.review.loss.ultimate)) for end in self.tests[kind])
        return min(low, high, 0), max(low, high, 0)


@dataclass(frozen=True)
class Review:
    """`parts` are the segments, each reviewed apart. `combined` is their triangles added up and reviewed as one.

    `alerts` go before any result. Each of them and of the `notes` has a lead and a text. A company has its
    `statement`, and `has_every_line` unless one was asked for. `discount` is a yearly rate.
    """

    book: Book
    parts: list[Part]
    combined: Part | None
    alerts: list[tuple[str, str]]
    notes: list[tuple[str, str]]
    statement: Statement | None = None
    has_every_line: bool = True
    discount: float | None = None

    @property
    def every(self) -> list[Part]:
        return [*self.parts, *filter(None, [self.combined])]

    @property
    def in_total(self) -> list[Part]:
        return [part for part in self.parts if not part.review.is_withheld] if self.book.adds_up else []

    @property
    def is_partial(self) -> bool:
        return bool(self.book.left_out) or len(self.in_total) < len(self.parts)

    @property
    def total_name(self) -> str:
        return f"{TOTAL}, partial" if self.is_partial else TOTAL

    @cached_property
    def total(self) -> Results | None:
        return added([part.results for part in self.in_total]) if self.in_total else None

    @cached_property
    def outcomes(self) -> Outcomes | None:
        return added_outcomes([part.outcomes for part in self.in_total])

    @cached_property
    def payments(self) -> Payments | None:
        given = [each for part in self.in_total if (each := part.payments(self.book.valuation))]
        return added_payments(given) if given and len(given) == len(self.in_total) else None


def review_book(
    book: Book,
    settings: Settings,
    benchmarks: Benchmarks | None,
    line: str | None = None,
    earlier: Earlier | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> Review:
    """`benchmarks` is None where there is no warehouse. Raises UnusableSelection."""
    selections = settings.review
    # Lines picked out of a book may be named in the settings, so these are checked first.
    if causes := list(unusable(selections, [*book.segments, *filter(None, [book.combined])], book.left_out)):
        raise UnusableSelection(*causes)
    notes = [("Data", note) for note in book.notes]
    segments, combined = _with_lines(book, settings, line, notes)

    def reviewed(segment: Segment, valuation: int, chosen: Chosen | None = None) -> SegmentReview:
        year = valuation // 12 - 1 if book.calendar.dated else _ANY_YEAR
        industry = benchmarks(segment.line, year) if benchmarks and segment.line else None
        return review_segment(segment, chosen or chosen_for(selections, segment.name), industry, settings.tails)

    def independent(segment: Segment, part: Part) -> Part | None:
        if Measure.INCURRED not in segment.triangles or part.review.is_withheld:
            return None
        try:
            review = reviewed(without_carried(segment), book.valuation, WithoutCarried(part.review.chosen.layers))
        except UnusableSelection:
            return None
        if review.is_withheld:
            return None
        return replace(part, review=review, tests=sensitivity_tests(review, each_alone=False))

    def one_diagonal_back(segment: Segment) -> SegmentReview | None:
        valuations = segment.valuations[segment.known]
        back = int(valuations[valuations < book.valuation].max(initial=0))
        try:
            return reviewed(cut, back) if (cut := as_at(segment, back)) else None
        except UnusableSelection:
            return None

    def compared(segment: Segment, review: SegmentReview, then: SegmentReview | None) -> Comparison | None:
        if earlier:
            if before := earlier.segment(name_of(segment), alone=len(segments) == 1):
                whose = "" if folded(before.name) == folded(name_of(segment)) else f" of {before.name!r}"
                return compare(review, before, earlier.months, f"the review{whose} at {book.date_of(earlier.months)}")
            if segment is not combined:
                notes.append((name_of(segment), "The earlier review has no segment of this name, so none is compared."))
            return None
        if not then:
            return None
        back = then.segment.valuation
        since = f"the same selections at {book.date_of(back)}"
        if takes_todays_tail(then, review):
            since += f" (with today's development past {then.segment.age_months[-1]} months)"
        return compare(review, as_earlier(then, review), back, since)

    alerts = [("Data", warning) for warning in book.reading.warnings]
    alerts += [(name, f"It is left out, so the total is partial: {reason}") for name, reason in book.left_out.items()]
    cells = sum(int(np.isfinite(cells).sum()) for each in segments for cells in each.triangles.values())
    if is_brief := cells > MOST_CELLS_IN_FULL and len(segments) > 1:
        brief = (
            f"The triangles hold over {MOST_CELLS_IN_FULL:,} amounts, so the page and the workbook give each segment's "
            "results and selections as figures, and the bootstrap is left out. For the working, review fewer segments."
        )
        notes.append(("Size", brief))
    parts: list[Part] = []
    for segment in [*segments, *filter(None, [combined])]:
        review, lead = reviewed(segment, book.valuation), segment.name or "Estimates"
        alerts += [(lead, alert) for alert in review.alerts]
        notes += [("Benchmarks", note) for note in _benchmark_notes(review, benchmarks is not None, book)]
        shifts = shifts_in(segment.on_one_limit())
        notes += [(lead, note) for note in (*review.notes, *stale(segment, book.valuation), *shifts)]
        then = one_diagonal_back(segment)
        notes += [(lead, note) for note in tail_cautions(review, then)]
        tests = {} if review.is_withheld else sensitivity_tests(review, each_alone=not is_brief)
        findings = findings_of(review, book, selections.claims, is_brief=is_brief)
        part = Part(review, compared(segment, review, then), tests, findings, is_brief)
        parts.append(part if segment is combined else replace(part, independent=independent(segment, part)))
        if len(parts) % _SEGMENTS_PER_REPORT == 0 and len(parts) <= len(segments):
            progress(f"Reviewed {len(parts)} of {len(segments)} segments")
    if any(part.review.industry and part.review.industry.is_outdated for part in parts):
        alerts.append(("Benchmarks", _OUTDATED))
    return Review(book, parts[: len(segments)], parts[-1] if combined else None, alerts, list(dict.fromkeys(notes)))


def _with_lines(
    book: Book, settings: Settings, line: str | None, notes: list[tuple[str, str]]
) -> tuple[list[Segment], Segment | None]:
    """The segments to review, each with its line, and their sum if they share one."""
    segments, combined = book.segments, book.combined
    if line and len(filed := sorted({each.line for each in segments if each.line})) > 1:
        if line not in filed:
            raise InputError(Problem(book.source, f"has no line {line}; its lines are {', '.join(filed)}"))
        others = ", ".join(repr(each.name) for each in segments if each.line != line)
        notes.append(("Data", f"Only line {line} is reviewed, which leaves out {others}."))
        segments = [each for each in segments if each.line == line]
        combined = added_up(segments) if len(segments) > 1 else None

    def with_line(segment: Segment, fallback: str | None) -> Segment:
        own = own_selections(settings.review, segment.name).line
        return replace(segment, line=own or line or segment.line or fallback)

    segments = [with_line(each, settings.review.line) for each in segments]
    lines = {each.line for each in segments}
    # The sum of different lines has no pattern of its own.
    return segments, with_line(combined, lines.pop()) if combined and len(lines) == 1 else None


def _benchmark_notes(review: SegmentReview, has_warehouse: bool, book: Book) -> Iterator[str]:
    line, industry, year = review.segment.line, review.industry, book.valuation_year
    if not has_warehouse:
        yield "None are used, because there is no warehouse. Build one with schedule-p run, or give --output."
    elif line is None:
        yield "None are used where no Schedule P line is given. Give one with --line, such as --line D."
    elif industry is None:
        yield f"None are used for line {line}: no data has ten insurers in it by the end of {year}."
    elif industry.totals and industry.totals.years[-1] < year - 2:
        yield f"The industry's accident years end in {industry.totals.years[-1]}, and patterns may have moved since."
    if industry and isinstance(book, ListedBook) and book.limits:
        yield (
            "The industry's losses are not capped at this limit, and may develop for longer, which would overstate the "
            "estimate. Compare it with a review that names no line."
        )
