"""Read a file of the user's triangles, and say what was taken as what."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

from schedule_p.errors import InputError, Problem
from schedule_p.methods.triangles.book import Book
from schedule_p.methods.triangles.reading import Calendar, PassedOver, Reading, Taken
from schedule_p.readers.files.containers import read_sheets, reporting
from schedule_p.readers.files.grid import Grid, Log
from schedule_p.readers.files.grids import whole
from schedule_p.readers.files.sources import sha256_of
from schedule_p.readers.triangles import labels
from schedule_p.readers.triangles.amounts import figures_of
from schedule_p.readers.triangles.blocks import find_blocks
from schedule_p.readers.triangles.figures import Figures, range_of
from schedule_p.readers.triangles.guesses import LOSSES, UNNAMED, Guess
from schedule_p.readers.triangles.hints import Hints
from schedule_p.readers.triangles.meanings import meanings_of
from schedule_p.readers.triangles.segments import gather
from schedule_p.readers.triangles.sheet import Cell, Line, is_figure, lines_of
from schedule_p.readers.triangles.table import ALTERNATIVES, Table, numbers_of, refuse_claim_listing
from schedule_p.readers.triangles.valuation import parts_and_whole, valuation_of, valued_segments
from schedule_p.settings.columns import folded

MOST_ROWS = 200_000
_NO_TABLE = (
    "has no column of accident years under a row of headers, such as accident_year, age_months, paid, reported, "
    'premium, or accident_year, 12, 24, 36; name yours under [review.columns], as "Vintage" = "accident_year"'
)


class _Contents:
    """The runs of figures in a file, and the figures that are in none of them."""

    def __init__(self, hints: Hints, log: Log) -> None:
        self.hints, self.log = hints, log
        self.figures: list[Figures] = []
        self.strays: list[PassedOver] = []
        self.has_alternatives = False

    def add(self, grid: Grid) -> None:
        lines, numbers = lines_of(grid), numbers_of(grid)
        refuse_claim_listing(lines, grid)
        tables = [Table(block, grid, numbers, self.hints) for block in find_blocks(lines, self.hints)]
        if not tables and labels.measure_of(grid.sheet or "") and any(map(is_figure, numbers)):
            raise InputError(grid.problem(f"{_NO_TABLE}; or leave the sheet out with --sheet"))
        figures = [each for table in tables for each in figures_of(table)]
        self.figures += sorted(figures, key=lambda each: min(cell.row for cell in each.cells))
        used = {cell for each in figures for cell in each.cells}
        for table in tables:
            keys = [table.block.origin, table.age_column, *table.segment_columns, table.block.columns.start]
            used |= {*table.block.header.cells.values()}
            used |= {line.cells[key] for line in table.lines for key in keys if key in line.cells}
            self.has_alternatives |= any(ALTERNATIVES.search(table.headers[key]) for key in table.segment_columns)
        self.strays += _strays(lines, used, grid.sheet)
        if grid.open_ended and tables:
            self.log.note(grid.sheet, f"row {lines[-1].number} has no line end; check that it was not cut short")


def read_book(path: Path, as_of: int | None = None, hints: Hints | None = None) -> Book:
    log, hints = Log(str(path)), hints or Hints()
    contents = _contents(path, hints, log)
    guesses = meanings_of(contents.figures, hints)
    log.report([problem for guess in guesses if guess.measure for problem in _problems(guess)])
    log.raise_problems()
    if not any(guess.measure in LOSSES for guess in guesses):
        found = [f"{guess.place}: {guess.reason or f'taken as {guess.measure}'}" for guess in guesses[:6]]
        raise InputError(
            Problem(log.file, "; ".join(["holds no triangles of losses", *(found or [f"it {_NO_TABLE}"])]))
        )
    calendar = _calendar(guesses, hints, log)
    gathered = gather(guesses, log)
    valuation = valuation_of(gathered, as_of, log)
    segments, left_out = valued_segments(gathered, valuation, log)
    on_bases = len({labels.reinsurance_basis(segment.name) for segment in segments} - {None}) > 1
    adds_up = len(segments) == 1 or not (contents.has_alternatives or on_bases)
    parts, combined = parts_and_whole(segments, log) if adds_up else (segments, None)
    if not adds_up:
        log.note(None, "the segments are views of the same business, so they are not added up")
    taken = [_taken(guess, valuation) for guess in guesses if guess.measure]
    passed_over = [guess.figures.passed_over(guess.label, guess.reason) for guess in guesses if not guess.measure]
    return Book(
        re.sub(r"(?i)(?<=.)(\.(csv|tsv|txt|xls[xm]?|parquet|zip|gz))+$", "", path.name),
        path.name,
        valuation,
        parts,
        combined,
        [note[0].upper() + note[1:] + "." for note in log.notes],
        sha256_of(path),
        calendar=calendar,
        left_out=left_out,
        adds_up=adds_up,
        reading=Reading(taken, passed_over + contents.strays),
    )


def _contents(path: Path, hints: Hints, log: Log) -> _Contents:
    contents, names = _Contents(hints, log), []
    wanted = {folded(name): name for name in hints.sheets}
    for sheet in read_sheets(path, log):
        own = {folded(name) for name in (sheet.label, sheet.worksheet, sheet.member) if name}
        names += [sheet.label] if sheet.label else []
        wanted = {key: name for key, name in wanted.items() if key not in own}
        if hints.sheets and not own & set(map(folded, hints.sheets)):
            contents.strays.append(PassedOver(sheet.label, "", "", "--sheet does not name it"))
            continue
        with reporting(log, sheet.label):
            pieces = []
            for piece in sheet.pieces:
                pieces.append(piece)
                if sum(each.cells.height for each in pieces) > MOST_ROWS:
                    raise InputError(piece.problem(f"has over {MOST_ROWS:,} rows, the limit for a review"))
            if pieces and (grid := whole(pieces)).cells.height:
                contents.add(grid)
    log.raise_problems()
    if wanted:
        has = f"its sheets are {', '.join(map(repr, names))}" if names else "it is not a workbook"
        raise InputError(Problem(log.file, f"has no sheet {next(iter(wanted.values()))!r}; {has}"))
    return contents


def _problems(guess: Guess) -> list[Problem]:
    """Premium belongs to no age."""
    return [p for p in guess.figures.problems if guess.measure != "premium" or "is not an age" not in p.cause]


def _calendar(guesses: Sequence[Guess], hints: Hints, log: Log) -> Calendar:
    first, *others = [guess for guess in guesses if guess.measure in LOSSES]
    calendar = first.figures.calendar
    for other in others:
        if other.figures.calendar[2:] != calendar[2:]:
            raise InputError(
                other.figures.problem(f"{other.place} and {first.place} do not have the same kind of years")
            )
    if calendar.kind != "accident":
        log.note(None, f"{calendar.kind} years are taken as accident years, so the benchmarks may not fit them")
    for guess in (guess for guess in guesses if guess.measure):
        for note in guess.figures.notes:
            log.note(guess.figures.sheet, note)
        at_year_ends = not calendar.shift and not any((entry.end or 0) % 12 for entry in guess.figures.entries)
        for date in filter(None, map(labels.other_valuation, guess.figures.titles if at_year_ends else [])):
            log.note(None, f"a title says {date}, but the ages are whole years, so each year is taken to end then")
    if hints.measure and not any(guess.measure == hints.measure for guess in guesses):
        log.note(None, f"--measure {hints.measure} was not used, because every triangle says what it holds")
    if unnamed := [guess for guess in guesses if guess.reason == UNNAMED and not guess.figures.heading]:
        log.note(None, f"if {unnamed[0].place} holds losses, give --measure, or name it under [review.columns]")
    return calendar


def _taken(guess: Guess, valuation: int) -> Taken:
    figures = guess.figures
    entries = [e for e in figures.entries if guess.measure == "premium" or (e.end or 0) <= valuation] or figures.entries
    years = [entry.start // 12 for entry in entries]
    ages = [entry.end - entry.start for entry in entries if entry.end is not None and guess.measure != "premium"]
    return Taken(
        figures.sheet,
        figures.range,
        guess.label,
        f"{guess.measure}_loss_ratio" if guess.of_premium else str(guess.measure),
        guess.incremental,
        tuple(filter(None, dict.fromkeys(entry.segment or guess.segment or entry.line for entry in entries))),
        (min(years), max(years)),
        (min(ages), max(ages)) if ages else None,
    )


def _strays(lines: Sequence[Line], used: set[Cell], sheet: str | None) -> Iterator[PassedOver]:
    """Each stretch of rows with figures that belong to no table."""
    left = [[cell for cell in line.cells.values() if cell not in used and is_figure(cell.text)] for line in lines]
    for has_figures, rows in groupby(zip(lines, left, strict=True), key=lambda pair: bool(pair[1])):
        if has_figures:
            stretch = list(rows)
            label = next((cell.text for cell in stretch[0][0].cells.values() if not is_figure(cell.text)), "")
            cells = range_of(cell for _, own in stretch for cell in own)
            yield PassedOver(sheet, cells, label, "totals, factors or other workings")
