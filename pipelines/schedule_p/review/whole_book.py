"""Review every segment of a book against its line's benchmarks, and add them up."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from schedule_p.errors import InputError, Problem
from schedule_p.readers.triangles.book import Book, Segment, added_up
from schedule_p.review.cautions import stale
from schedule_p.review.estimates import SegmentReview, review_segment
from schedule_p.review.industry import Industry
from schedule_p.review.results import Results, added, results_of
from schedule_p.review.selections import UnusableSelection, chosen_for, own_selections, unusable
from schedule_p.settings import Settings

# The benchmarks for a line at a valuation year.
Benchmarks = Callable[[str, int], Industry | None]


@dataclass(frozen=True)
class Review:
    """`parts` are the segments, each reviewed apart. `combined` is their triangles added up and reviewed as one."""

    book: Book
    parts: list[SegmentReview]
    combined: SegmentReview | None
    notes: list[tuple[str, str]]

    @property
    def every(self) -> list[SegmentReview]:
        return [*self.parts, *filter(None, [self.combined])]

    @property
    def total(self) -> Results:
        return added([results_of(part) for part in self.parts])


def review_book(book: Book, settings: Settings, benchmarks: Benchmarks | None, line: str | None = None) -> Review:
    """`benchmarks` is None where there is no warehouse. Raises UnusableSelection."""
    selections = settings.review
    # Lines picked out of a book may be named in the settings, so these are checked first.
    if causes := list(unusable(selections, [*book.segments, *filter(None, [book.combined])])):
        raise UnusableSelection(*causes)
    segments, combined = book.segments, book.combined
    notes = [("Data", note) for note in book.notes]
    if line and len(filed := sorted({each.line for each in segments if each.line})) > 1:
        if line not in filed:
            raise InputError(Problem(book.source, f"has no line {line}; its lines are {', '.join(filed)}"))
        others = ", ".join(repr(each.name) for each in segments if each.line != line)
        notes.append(("Data", f"Only line {line} is reviewed, which leaves out {others}."))
        segments = [each for each in segments if each.line == line]
        combined = added_up(segments) if len(segments) > 1 else None

    def with_line(segment: Segment, fallback: str | None) -> Segment:
        return replace(segment, line=own_selections(selections, segment.name).line or line or segment.line or fallback)

    segments = [with_line(each, selections.line) for each in segments]
    lines = {each.line for each in segments}
    # The sum of different lines has no pattern of its own.
    combined = with_line(combined, lines.pop()) if combined and len(lines) == 1 else None

    def reviewed(segment: Segment) -> SegmentReview:
        industry = benchmarks(segment.line, book.valuation_year) if benchmarks and segment.line else None
        review = review_segment(segment, chosen_for(selections, segment.name), industry, settings.tails)
        notes.append(("Benchmarks", _benchmark_note(segment, industry, benchmarks is not None, book.valuation_year)))
        cautions = [*review.notes, *stale(segment, book.valuation_year)]
        notes.extend((segment.name or "Estimates", note) for note in cautions)
        return review

    parts, as_one = [reviewed(each) for each in segments], reviewed(combined) if combined else None
    return Review(book, parts, as_one, [note for note in dict.fromkeys(notes) if note[1]])


def _benchmark_note(segment: Segment, industry: Industry | None, has_warehouse: bool, year: int) -> str:
    if not has_warehouse:
        return "None are used, because there is no warehouse. Build one with schedule-p run, or give --output."
    if segment.line is None:
        return "None are used where no Schedule P line is given. Give one with --line, such as --line D."
    if industry is None:
        return f"None are used for line {segment.line}: the warehouse has no triangles of it by the end of {year}."
    if industry.last_accident_year < year - 2:
        return f"The industry's accident years end in {industry.last_accident_year}, and patterns may have moved since."
    return ""
