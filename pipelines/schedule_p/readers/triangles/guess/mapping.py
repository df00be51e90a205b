"""Make the map of a file: find its blocks, then what each holds, then how its segments stand to one another."""

from collections.abc import Iterator, Mapping, Sequence

from schedule_p.errors import Problem
from schedule_p.readers.files.grid import Log
from schedule_p.readers.triangles import labels
from schedule_p.readers.triangles.edits import unmet
from schedule_p.readers.triangles.follow.account import holds_a_triangle, strays
from schedule_p.readers.triangles.follow.book import NO_TABLE
from schedule_p.readers.triangles.guess import doubts
from schedule_p.readers.triangles.guess.columns import Columns
from schedule_p.readers.triangles.guess.counts_or_money import tell_counts_from_money
from schedule_p.readers.triangles.guess.drafts import bare_drafts, drafts_of
from schedule_p.readers.triangles.guess.guesses import Guess
from schedule_p.readers.triangles.guess.meanings import give_meanings
from schedule_p.readers.triangles.guess.names import name_segments
from schedule_p.readers.triangles.guess.tables import find_tables
from schedule_p.readers.triangles.guess.totals import Totals, totals_among
from schedule_p.readers.triangles.guess.workings import drop_workings
from schedule_p.readers.triangles.hints import Hints
from schedule_p.readers.triangles.maps import LOSSES, Map
from schedule_p.readers.triangles.pages.opening import Opened
from schedule_p.readers.triangles.pages.page import Page, is_figure
from schedule_p.settings.columns import IGNORE, folded
from schedule_p.settings.review_columns import KEYS


def guess_map(opened: Opened, hints: Hints, log: Log) -> tuple[Map, list[Problem]]:
    """The map, and a problem for each flag or setting that has no part in it."""
    skipped = dict.fromkeys(sorted(opened.hidden), "it is hidden; --sheet reads it") | opened.skipped
    ignored = [name for name in opened.pages if name and hints.meaning_of(name) == IGNORE]
    skipped |= dict.fromkeys(ignored, "the settings say to ignore it")
    guesses, tables, problems = [], [], []
    for page in (page for name, page in opened.pages.items() if name not in skipped):
        own = [Columns(table, page, hints) for table in find_tables(page.lines, hints)]
        drafts = [draft for columns in own for draft in drafts_of(columns)] or list(bare_drafts(page))
        if not drafts and labels.measure_of(page.name) in LOSSES and any(map(is_figure, page.numbers)):
            problems.append(page.problem(f"{NO_TABLE}; or leave the sheet out with --sheet"))
        guesses += sorted(drafts, key=lambda draft: draft.layout.area.top)
        tables += own

    give_meanings(guesses, hints)
    tell_counts_from_money(guesses, hints)
    drop_workings(guesses)
    doubts.ask_about_loss_ratios(guesses)
    doubts.ask_about_increments(guesses, hints)
    doubts.ask_about_the_unnamed(guesses)

    why_not = name_segments([guess for guess in guesses if guess.measure])
    segments = doubts.shares_by_segment(guesses)
    leave_out = doubts.ask_about_segments(segments, guesses, hints)
    are_views = any(columns.has_views for columns in tables)
    totals = Totals(why_not="they are views of the same business") if are_views else _totals(segments)
    why_not = totals.why_not or (None if totals.total else why_not)
    has_segments = sum(bool(shares.keys() & set(LOSSES)) for shares in segments.values()) > 1

    chart = Map(
        add_up=not (why_not and has_segments),
        why_not=why_not if why_not and has_segments else "",
        total=totals.total,
        subtotals=list(totals.subtotals),
        leave_out=leave_out,
        skip_sheets=skipped,
        notes=list(dict.fromkeys([*(note for columns in tables for note in columns.notes), *_notes(guesses)])),
        warnings=list(_hidden_triangles(opened)),
        block=[guess.as_block() for guess in guesses],
    )
    used = {key for key in hints.found if hints.columns[key] in (*KEYS, IGNORE)}
    used |= {guess.said for guess in guesses if guess.measure}
    return chart, [*problems, *unmet(chart.block, used, hints, log), *_idle_sheets(chart, opened, hints)]


def _totals(segments: Mapping[str, Mapping[str, doubts.Share]]) -> Totals:
    """By the measure that most of the segments have."""
    measure = max(LOSSES, key=lambda measure: sum(measure in shares for shares in segments.values()))
    shares = {name: next((own[m] for m in (measure, *LOSSES) if m in own), None) for name, own in segments.items()}
    found = {name: share for name, share in shares.items() if share}
    from_titles = any(
        share.guess.segment and not share.guess.line and not any(map(labels.declared_segment, share.guess.titles))
        for share in found.values()
    )
    return (
        totals_among({name: share.amounts for name, share in found.items()}, from_titles)
        if len(found) > 1
        else Totals()
    )


def _hidden_triangles(opened: Opened) -> Iterator[str]:
    def has_triangle(page: Page) -> bool:
        return any(holds_a_triangle(page, rows) for rows in strays(page, []))

    for name, page in opened.pages.items():
        if name in opened.hidden and has_triangle(page):
            yield f"passed over the hidden sheet {name!r}, which holds a triangle; --sheet reads it"


def _notes(guesses: Sequence[Guess]) -> Iterator[str]:
    for guess in (guess for guess in guesses if guess.measure):
        figures = guess.figures
        at_year_ends = not figures.calendar.shift and not any((entry.end or 0) % 12 for entry in figures.entries)
        for date in filter(None, map(labels.other_valuation, guess.titles if at_year_ends else [])):
            yield f"a title says {date}, but the ages are whole years, so each year is taken to end then"


def _idle_sheets(chart: Map, opened: Opened, hints: Hints) -> Iterator[Problem]:
    """A sheet that was asked for, and gives nothing where others do."""
    read = {block.sheet for block in chart.block if block.is_read}
    for name, page in opened.pages.items():
        if read and name not in read and folded(name) in map(folded, hints.sheets):
            reasons = [block.reason for block in chart.block if block.sheet == name] or ["it holds no table"]
            yield page.problem(f"--sheet names it, but nothing on it can be read: {reasons[0]}")
