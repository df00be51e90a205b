"""Carry out `schedule-p review`: find the book and its benchmarks, and review it."""

from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import duckdb

from schedule_p.errors import InputError, Problem
from schedule_p.layout.saving import file_name
from schedule_p.methods.triangles.book import Book
from schedule_p.readers.capital.policies import read_mix_factors
from schedule_p.readers.labels.labels import BadLabel, parse_line
from schedule_p.readers.triangles.files import read_book
from schedule_p.readers.triangles.hints import Hints
from schedule_p.review.analysis.results import name_of
from schedule_p.review.analysis.selections import UnusableSelection
from schedule_p.review.analysis.whole_book import Benchmarks, Review, review_book
from schedule_p.review.company import company_book
from schedule_p.review.earlier import read_earlier
from schedule_p.review.listings import with_terms
from schedule_p.review.peers import peers_of
from schedule_p.review.statement import statement_of
from schedule_p.settings import Settings
from schedule_p.settings.file import load_settings, settings_path
from schedule_p.settings.review import Selections
from schedule_p.settings.studies import named_file
from schedule_p.tables.industries import Industries
from schedule_p.terminal import progress
from schedule_p.warehouse.companies import NO_SUCH_COMPANY, find_company
from schedule_p.warehouse.connection import open_published
from schedule_p.warehouse.folder import OutputFolder

AnySelections = TypeVar("AnySelections", bound=Selections)
FOLDER = "reviews"
_LARGE_FILE = 1_000_000
_NO_PRESENT_VALUE = (
    "No present value is given in total. That needs segments that add up, each with a paid pattern and an estimate. "
    "The JSON has the present value of any segment that has both."
)


@dataclass(frozen=True)
class Request:
    """The command's arguments. A `file` that does not exist may be a company's code."""

    file: Path | None
    company: str | None
    line: str | None
    as_of: int | None
    output: Path
    config: Path | None
    hints: Hints
    previous: Path | None
    limit: float | None = None
    peers: str | None = None
    discount: float | None = None


def requested_review(request: Request) -> tuple[Review, str]:
    """The review, and the name for its files."""
    settings, line, file = load_settings(request.config), _line(request.line), request.file
    warehouse, earlier = OutputFolder(request.output), read_earlier(request.previous) if request.previous else None
    if request.output.exists() and not request.output.is_dir():
        raise InputError(Problem(str(request.output), "is a file; --output names a folder"))
    with ExitStack() as stack:
        db = stack.enter_context(open_published(warehouse)) if not file or warehouse.database.exists() else None
        industries, code = Industries(db) if db else None, None
        if file and file.exists():
            if file.stat().st_size > _LARGE_FILE:
                progress(f"Reading {file}")
            book = read_book(file, request.as_of, replace(request.hints, columns=settings.review.columns))
            name = book.name
        else:
            book, code = _company(db, industries, request, line)
            name = f"company-{code}"
        if earlier and earlier.months >= book.valuation:
            cause = f"is valued at {book.date_of(earlier.months)}, which is not before {book.date_of(book.valuation)}"
            raise InputError(Problem(str(request.previous), cause))
        try:
            benchmarks: Benchmarks | None = partial(industries.of, without=code) if industries else None
            if request.peers is not None:
                benchmarks = peers_of(request.peers, db, industries, book, code).of
            settings = _with_policies(settings, book)
            book = with_terms(book, settings.review.claims, request.limit)
            review = review_book(book, settings, benchmarks, line, earlier, progress)
        except UnusableSelection as error:
            raise InputError(Problem(str(settings_path(request.config)), cause) for cause in error.args) from None
        statement = statement_of(db, code, book.valuation_year) if db and code else None
    notes = [*review.notes, *(_without_peers(review) if request.peers is not None else [])]
    if request.discount is not None and not review.payments:
        notes.append(("Discount", _NO_PRESENT_VALUE))
    review = replace(review, notes=notes, statement=statement, has_every_line=not line, discount=request.discount)
    return review, "-".join(str(part) for part in (file_name(name, "review"), line, request.as_of) if part)


def _with_policies(settings: Settings, book: Book) -> Settings:
    """With each file of policy records as the loss levels that it gives. Raises UnusableSelection."""

    def with_levels(own: AnySelections) -> AnySelections:
        if not own.policies:
            return own
        if own.loss_levels:
            raise UnusableSelection("review.policies: it gives the loss_levels, so set only one of the two")
        trend = settings.review.loss_trend if own.loss_trend is None else own.loss_trend
        return own.model_copy(update={"loss_levels": read_mix_factors(named_file(own.policies), trend or 0)})

    review = with_levels(settings.review)
    segments = {name: with_levels(own) for name, own in review.segments.items()}
    if book.calendar.shift and any(own.rate_changes for own in (review, *segments.values())):
        raise UnusableSelection("review.rate_changes: they need years that start in January; give on-level premium")
    return settings.model_copy(update={"review": review.model_copy(update={"segments": segments})})


def _without_peers(review: Review) -> list[tuple[str, str]]:
    """A line that no peer writes keeps its usual benchmark. Raises InputError if that is so of every line."""
    lacking = [
        part.review.segment for part in review.parts if not (part.review.industry and part.review.industry.peers)
    ]
    if len(lacking) == len(review.parts):
        lines = ", ".join(sorted({segment.line for segment in lacking if segment.line}))
        cause = (
            f"the warehouse has no such peers in line {lines} by the valuation" if lines else "give a line with --line"
        )
        raise InputError(Problem("--peers", cause))
    return [
        ("Benchmarks", f"{name_of(segment)} has no peers in its line, so they are not used there.")
        for segment in lacking
    ]


def _line(label: str | None) -> str | None:
    try:
        return None if label is None else parse_line(label)
    except BadLabel as error:
        raise InputError(Problem("--line", error.cause.replace("{}", repr(label)))) from None


def _company(
    db: duckdb.DuckDBPyConnection | None, industries: Industries | None, request: Request, line: str | None
) -> tuple[Book, str]:
    given = str(request.file or request.company)
    if db and industries and (code := find_company(db, given)):
        if request.hints != Hints():
            cause = "is a company; --measure, --incremental, --sheet, --map and --write-map are for a file"
            raise InputError(Problem(given, cause))
        return company_book(db, code, line, request.as_of, industries), code
    cause = NO_SUCH_COMPANY
    if request.file:
        cause = "no such file, and " + (cause if db else "no warehouse in which it could be a company's code")
    raise InputError(Problem(given or "--company", cause))
