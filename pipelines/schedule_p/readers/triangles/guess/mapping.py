"""Make the map of a file: find its blocks, then what each holds, then how its segments stand to one another."""

from collections.abc import Iterator, Mapping, Sequence

from schedule_p.errors import Problem
from schedule_p.readers.files.grid import Log
from schedule_p.readers.triangles import labels, periods
from schedule_p.readers.triangles.edits import unmet
from schedule_p.readers.triangles.follow.account import holds_a_triangle, strays
from schedule_p.readers.triangles.follow.book import NO_TABLE
from schedule_p.readers.triangles.follow.figures import read_figures
from schedule_p.readers.triangles.guess import behaviour, doubts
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
from schedule_p.readers.triangles.maps import LOSSES, UNSETTLED, Map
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
    doubts.ask_about_captions(guesses)
    doubts.ask_about_the_unnamed(guesses)

    name_segments([guess for guess in guesses if guess.measure])
    segments = doubts.shares_by_segment(guesses)
    leave_out = doubts.ask_about_segments(segments, guesses, hints)
    totals = _totals(segments, tables)
    warnings = [*_unread_sheets(opened), *_date_by_title(guesses)]

    chart = Map(
        add_up=not totals.why_not,
        why_not=totals.why_not or "",
        total=totals.total,
        subtotals=list(totals.subtotals),
        leave_out=leave_out,
        skip_sheets=skipped,
        notes=list(dict.fromkeys(note for columns in tables for note in columns.notes)),
        warnings=warnings,
        block=[guess.as_block() for guess in guesses],
    )
    used = {key for key in hints.found if hints.columns[key] in (*KEYS, IGNORE)}
    used |= {guess.said for guess in guesses if guess.measure}
    return chart, [*problems, *unmet(chart.block, used, hints, log), *_idle_sheets(chart, opened, hints)]


def has_triangles(opened: Opened, hints: Hints, log: Log) -> bool:
    """Of losses, as against a summary with one row for each year. Claims that are listed beside them are not read."""
    blocks = guess_map(opened, hints, log)[0].block if opened.pages else []
    losses = (block for block in blocks if block.amount in (*LOSSES, UNSETTLED))
    return any(not behaviour.is_one_diagonal(read_figures(opened.pages[block.sheet], block)) for block in losses)


def _totals(segments: Mapping[str, Mapping[str, doubts.Share]], tables: Sequence[Columns]) -> Totals:
    """By the measure that most of the segments have."""
    measure = max(LOSSES, key=lambda measure: sum(measure in shares for shares in segments.values()))
    shares = {name: next((own[m] for m in (measure, *LOSSES) if m in own), None) for name, own in segments.items()}
    found = {name: share for name, share in shares.items() if share}
    if len(found) < 2:
        return Totals()
    if any(columns.has_views for columns in tables):
        return Totals(why_not="they are views of the same business")
    if any(columns.has_undeclared_segments for columns in tables):
        undeclared = {name: name for name in found}
    else:
        undeclared = {name: share.guess.undeclared for name, share in found.items() if share.guess.undeclared}
    totals = totals_among({name: share.amounts for name, share in found.items()}, undeclared)
    if not totals.total and any(measure not in segments[name] for name in undeclared):
        return totals._replace(why_not="they hold different measures")
    return totals


def _unread_sheets(opened: Opened) -> Iterator[str]:
    def has_triangle(page: Page) -> bool:
        return any(holds_a_triangle(page, rows) for rows in strays(page, []))

    for name, page in opened.pages.items():
        if name in opened.hidden and has_triangle(page):
            yield f"passed over the hidden sheet {name!r}, which holds a triangle; --sheet reads it"
    if opened.listed:
        sheets = ", ".join(map(repr, opened.listed))
        yield f"passed over the claims listed in {sheets}, since the file has triangles; --sheet reads them instead"


def _date_by_title(guesses: Sequence[Guess]) -> Iterator[str]:
    """Ages in whole years do not say when the years end. A title may, and then every block's years are shifted."""
    aged = [guess for guess in guesses if guess.measure and guess.has_ages]
    written = next(filter(None, (labels.other_valuation(title) for guess in aged for title in guess.titles)), None)
    if not written or any(g.figures.calendar.shift or any((e.end or 0) % 12 for e in g.figures.entries) for g in aged):
        return
    date, last = periods.date_of(written), max(guess.figures.last_valuation for guess in aged)
    shift = date.month + ((date.day or 31) > 15) - last if date else 12
    if abs(shift) >= 12 or any(guess.layout.age_unit not in periods.AGE_UNITS for guess in aged):
        yield f"a title says {written}, but the latest amounts are at a year-end, and are taken so"
    elif shift:
        for guess in aged:
            guess.layout = guess.layout.model_copy(update={"shift_months": shift})
        yield (
            f"a title says {written}, and the ages are whole years, so each year is taken to end in that month; if the "
            "years are calendar years, give the ages in months, such as 6, 18, 30"
        )


def _idle_sheets(chart: Map, opened: Opened, hints: Hints) -> Iterator[Problem]:
    """A sheet that was asked for, and gives nothing where others do."""
    read = {block.sheet for block in chart.block if block.is_read}
    for name, page in opened.pages.items():
        if read and name not in read and folded(name) in map(folded, hints.sheets):
            reasons = [block.reason for block in chart.block if block.sheet == name] or ["it holds no table"]
            yield page.problem(f"--sheet names it, but nothing on it can be read: {reasons[0]}")
