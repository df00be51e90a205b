"""Read one table into its runs of figures, each amount with its segment, origin and valuation."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.cells import read_spellings
from schedule_p.readers.files.grid import Grid, column_letters, quoted
from schedule_p.readers.statements.headers import is_index
from schedule_p.readers.statements.labels import BadLabel, words
from schedule_p.readers.triangles import labels, periods
from schedule_p.readers.triangles.blocks import Block, Cell, Line, is_figure, is_prior, is_title, key_of
from schedule_p.readers.triangles.figures import Calendar, Entry, Figures
from schedule_p.readers.triangles.reading import Hints
from schedule_p.settings.review_columns import AMOUNTS

_SUMMARY_ROW = re.compile(
    r"(?i)\b((sub|grand )?totals?|sum|average|avg|mean|weighted|wtd|selected|factors?|ldfs?|cdfs?|cumulative|tail|check)\b"
)
_CLAIM_NUMBER = re.compile(r"(claim|clm)(no|nr|num|number|id|ref|reference)")
ALTERNATIVES = re.compile(r"(?i)\b(scenario|version|basis|method|view)\b")


class Number(NamedTuple):
    value: float | None
    is_percent: bool
    cause: str | None


class _Found(NamedTuple):
    """One amount, with the line that names it and its age as written."""

    line: Line
    cell: Cell
    age: Cell | None


def numbers_of(grid: Grid) -> dict[str, Number]:
    """Every distinct text on the sheet, read once."""
    texts = pl.concat([grid.cells[column].rename("text") for column in grid.columns]).drop_nulls().unique()
    read = read_spellings(texts, grid.decimal_mark).select("text", "number", "has_percent", "cause")
    return {text: Number(*rest) for text, *rest in read.iter_rows()}


class Table:
    def __init__(self, block: Block, grid: Grid, numbers: dict[str, Number], hints: Hints) -> None:
        self.block, self.grid, self.numbers, self.hints = block, grid, numbers, hints
        self.headers = {column: cell.text for column, cell in block.header.cells.items() if column != block.origin}
        self.lines = [line for line in block.body if block.is_origin(line)]
        self.keys = {column: key_of(header, hints) for column, header in self.headers.items()}
        self.age_column = next(iter(self._keyed("age") + self._keyed("year_end") + self._keyed("accident_year")), None)
        ages = {column: periods.age_of(header) for column, header in self.headers.items()}
        self.runs = _runs({column: age for column, age in ages.items() if age is not None})
        if self.runs and self.age_column not in self._keyed("age") + self._keyed("year_end"):
            self.age_column = None
        elif self.age_column is not None:
            self.runs = []
        self.measure_column = next(filter(self._names_measures, self.headers), None)
        self.notes: list[str] = []
        self.segment_columns = self._segment_columns()

    def figures(self) -> Iterator[Figures]:
        if not self.lines:
            return
        self._refuse_other_files()
        block = self.block
        in_runs = {column for run in self.runs for column in run}
        keys = {self.age_column, self.measure_column, *self.segment_columns, *self._keyed("line")}
        for run, before in zip(self.runs, [None, *self.runs], strict=False):
            stop = block.columns.stop if run is self.runs[-1] else run[-1] + 1
            titles = block.titles(range(before[-1] + 1 if before else block.columns.start, stop))
            corner = block.header.text(block.origin) or ""
            if not before and corner and not key_of(corner, self.hints):
                titles.insert(0, corner)
            # Over the ages themselves, in a heading of two rows.
            over = block.titles(range(run[0], stop))
            if over and len(block.above[0].cells) > 1 and not is_title(block.above[0], block.header):
                titles = [over[0], *(title for title in titles if over[0] not in title)]
            found = [
                _Found(line, line.cells[column], block.header.cells[column])
                for line in self.lines
                for column in run
                if column in line.cells
            ]
            units = " ".join([*(self.headers[column] for column in run), *_age_titles([corner, *titles[:1]])])
            for figures in self._by_measure("", titles, found, units):
                figures.problems += self._unread_ages(run)
                yield figures
        for column, header in self.headers.items():
            if column in in_runs or column in keys or (is_index(header) and column == block.columns.start):
                continue
            age = self.age_column
            found = [
                _Found(
                    line, line.cells[column], None if age is None else line.cells.get(age, Cell("", line.number, age))
                )
                for line in self.lines
                if column in line.cells
            ]
            if any(is_figure(each.cell.text) for each in found) or labels.measure_of(header):
                split = self.keys[column] == "amount"
                units = "" if age is None else self.headers[age]
                titles = block.titles(block.columns)
                yield from self._by_measure(header, titles, found, units, by_row=split)
        yield from self._premium_rows()

    def _keyed(self, key: str) -> list[int]:
        return [column for column, own in self.keys.items() if own == key]

    def _texts(self, column: int) -> set[str]:
        return {text for line in self.lines if (text := line.text(column))}

    def _names_measures(self, column: int) -> bool:
        if self.hints.meaning_of(self.headers[column]) == "measure":
            return True
        texts = self._texts(column) if self.keys[column] in ("measure", None) else set()
        named = [text for text in texts if labels.measure_of(text) or self.hints.meaning_of(text)]
        return bool(named) and bool(self.runs or self._keyed("amount"))

    def _segment_columns(self) -> list[int]:
        """Those headed so, and any other column of names without which two rows would be for the same cell."""
        columns = [column for column in self._keyed("segment") if self._texts(column)]
        fixed = [self.block.origin, self.age_column, self.measure_column, *self._keyed("line")]

        def distinct(more: list[int]) -> int:
            used = [column for column in (*fixed, *more) if column is not None]
            return len({tuple(map(line.text, used)) for line in self.lines})

        for column, header in self.headers.items():
            if (
                column in (*fixed, *columns)
                or self.keys[column] not in (None, "measure")
                or self.hints.meaning_of(header)
            ):
                continue
            is_names = not any(is_figure(text) or periods.is_dated(text) for text in self._texts(column))
            if is_names and distinct([*columns, column]) >= 1.5 * distinct(columns) > 0:
                columns.append(column)
                if not ALTERNATIVES.search(header):
                    self.notes.append(f"column {header!r} tells the rows apart, so it is taken to name segments")
        return columns

    def _refuse_other_files(self) -> None:
        compact = {words(header).replace(" ", ""): column for column, header in self.headers.items()}
        if "grcode" in compact and len(self._texts(compact["grcode"])) > 1 and "developmentlag" in compact:
            cause = (
                "is a file of the CAS Loss Reserve Database, with many companies; load it with "
                "schedule-p run --input FILE, and then use schedule-p review --company CODE"
            )
            raise InputError(Problem(self.grid.file, cause, self.grid.sheet))

    def _by_measure(
        self, heading: str, titles: list[str], found: list[_Found], units: str, by_row: bool = True
    ) -> Iterator[Figures]:
        groups: dict[str, list[_Found]] = defaultdict(list)
        column = self.measure_column if by_row else None
        for each in found:
            groups[heading if column is None else each.line.text(column) or ""].append(each)
        for label, own in groups.items():
            figures = self._figures(label, titles, own, units)
            if column is not None and not label:
                figures.problems.append(self._problem(own[0].cell._replace(column=column), "is blank"))
            yield figures

    def _figures(self, heading: str, titles: list[str], found: Sequence[_Found], units: str) -> Figures:
        grid, block = self.grid, self.block
        figures = Figures(grid.file, grid.sheet, block.header.number, heading, titles, [each.cell for each in found])
        figures.notes += self.notes
        figures.problems += self._row_problems(figures)
        figures.has_ages = any(each.age and each.age.text for each in found)
        numbers = [self.numbers[each.cell.text] for each in found]
        figures.in_percent = 2 * sum(number.is_percent for number in numbers) > sum(bool(n.value) for n in numbers)
        for each, number in zip(found, numbers, strict=True):
            cause = number.cause or ("{} is a percentage, among amounts" * (number.is_percent > figures.in_percent))
            if cause:
                figures.problems.append(self._problem(each.cell, cause, heading or (each.age and each.age.text)))
        amounts = [
            (each, number.value) for each, number in zip(found, numbers, strict=True) if number.value is not None
        ]
        try:
            self._place(figures, amounts, units)
        except BadLabel as error:
            figures.problems.append(figures.problem(str(error)))
            figures.entries = [Entry("", "", 0, None, amount, each.cell) for each, amount in amounts]
        return figures

    def _place(self, figures: Figures, amounts: list[tuple[_Found, float]], units: str) -> None:
        """Give each amount its origin and valuation."""
        origin = self.block.origin
        origins = periods.origins_of(self._texts(origin))
        placed = []
        for each, amount in amounts:
            age = periods.age_of(each.age.text) if each.age else None
            if each.age and age is None and figures.has_ages and amount:
                figures.problems.append(self._problem(each.age, "{} is not an age or a valuation date"))
            placed.append((each, origins.starts[each.line.cells[origin].text], age, amount))
        said = next(filter(None, map(self.hints.meaning_of, [units, *figures.titles])), None)
        cells = {(start, age) for _, start, age, amount in placed if age is not None}
        filled = {(start, age) for _, start, age, amount in placed if age is not None and amount}
        if self.age_column is not None and cells:
            # A column with few amounts does not show how the table counts its ages.
            rows = {(origins.starts[name], age): is_filled for (name, age), is_filled in self._aged_rows.items()}
            cells, filled = set(rows), {cell for cell, is_filled in rows.items() if is_filled}
        ends = periods.valuations_of(cells, filled or cells, origins, units, said) if cells else {}
        kind = labels.origin_kind(self.block.header.text(origin) or "")
        shift = min(origins.starts.values()) % 12 if origins.length == 12 else 0
        # A fiscal year is named for either end, so it is placed by its first valuation.
        ages = {end - start for (start, age), end in ends.items() if (start, age) in filled}
        late = 0
        if (
            not shift
            and len({age % 12 for age in ages}) == 1
            and (kind == "fiscal" or periods.are_spans(origins.starts))
        ):
            by_date = any(isinstance(age, periods.Date) for _, age in cells)
            late = min(ages) - 12 if by_date and min(ages) < 24 else 0
        figures.calendar = Calendar(kind, origins.length, shift + late, origins.dated)
        for each, start, age, amount in placed:
            end = None if age is None else ends[start, age] - shift - late
            if end is not None and not 0 < end - start + shift <= periods.LARGEST_AGE_MONTHS:
                if amount:
                    early = "has losses at a valuation before the accident year"
                    cause = early if end <= start - shift else f"is over {periods.LARGEST_AGE_MONTHS} months old"
                    figures.problems.append(self._problem(each.cell, cause))
                continue
            segment, line = (self._name(each.line, at, figures) for at in (self.segment_columns, self._keyed("line")))
            figures.entries.append(Entry(segment, line, start - shift, end, amount, each.cell))

    @cached_property
    def _aged_rows(self) -> dict[tuple[str, int | periods.Date], bool]:
        """Each origin and age of a long table, and whether any loss beside them is not zero."""
        amounts = [at for at, key in self.keys.items() if key in (None, "amount", *AMOUNTS)]
        amounts = [at for at in amounts if labels.measure_of(self.headers[at]) != "premium"]
        rows: dict[tuple[str, int | periods.Date], bool] = defaultdict(bool)
        for line in self.lines:
            if (age := periods.age_of(line.text(self.age_column or 0) or "")) is not None:
                is_filled = any(self.numbers[line.cells[at].text].value for at in amounts if at in line.cells)
                rows[line.cells[self.block.origin].text, age] |= is_filled
        return rows

    def _name(self, line: Line, columns: list[int], figures: Figures) -> str:
        for column in columns:
            if column not in line.cells and self._texts(column):
                figures.problems.append(self._problem(Cell("", line.number, column), "is blank"))
        return " ".join(" ".join(line.text(column) or "" for column in columns).split())

    def _row_problems(self, figures: Figures) -> Iterator[Problem]:
        """A row among the years that is not one, and a line of text that has gained or lost a cell."""
        block, columns = self.block, {cell.column for cell in figures.cells}
        last, header = self.lines[-1].number, block.header
        for line in block.body:
            label = line.text(block.origin)
            if block.is_origin(line):
                if header.width is None or block.columns.start or line.width is None:
                    continue
                if line.width > header.width and max(line.cells) > max(header.cells):
                    cause = "has more cells than the header; a number that holds the separator needs quotation marks"
                    yield self.grid.problem(cause, line.number)
                # A triangle's rows may stop at the diagonal. In a long table, a short row has lost a cell.
                elif line.width <= max(header.cells) and self.age_column is not None:
                    yield self.grid.problem(
                        "has fewer cells than the header; a cell is lost, or the file is cut short", line.number
                    )
            elif not any(is_figure(line.text(column)) for column in columns):
                continue
            elif is_prior(label):
                figures.notes.append(
                    "the Prior row is not an accident year, so its unpaid losses are not in this review"
                )
            elif not any(_SUMMARY_ROW.search(cell.text) for cell in line.cells.values()) or re.search(
                r"\d{4}", label or ""
            ):
                follows = line.number == last + 1 and (self.age_column is not None or re.search(r"\d{3}", label or ""))
                if (line.number < last or follows) and labels.measure_of(label or "") != "premium":
                    yield self._problem(Cell(label or "", line.number, block.origin), "{} is not an accident year")

    def _unread_ages(self, run: list[int]) -> Iterator[Problem]:
        """A column among the ages, or beside them and part of the triangle's shape, must not be left out."""
        count = {
            column: sum(is_figure(line.text(column)) for line in self.lines)
            for column in range(run[0] - 1, run[-1] + 2)
        }
        by_date = isinstance(periods.age_of(self.headers[run[0]]), periods.Date)
        for column, figures in count.items():
            header = self.headers.get(column, "")
            is_named = labels.measure_of(header) or labels.names_other_figures(header) or self.hints.meaning_of(header)
            if not figures or is_named or column == self.block.origin or any(column in each for each in self.runs):
                continue
            before = column < run[0] and figures != count[run[0]]
            after = column > run[-1] and (
                figures <= count[run[-1]] < len(self.lines) or (by_date and figures > count[run[-1]])
            )
            if before or after or run[0] < column < run[-1]:
                cause = (
                    f"{quoted(header)} is not an age, but heads figures in the triangle; give the age, or remove them"
                )
                yield self.grid.problem(cause, self.block.header.number, column_letters(column))

    def _premium_rows(self) -> Iterator[Figures]:
        """A row of premium under a triangle: by its column's year, or else one amount for each year in turn."""
        block, run = self.block, self.runs[0] if self.runs else []
        for line in block.body:
            label = line.text(block.origin) or ""
            if "premium" not in (labels.measure_of(label), self.hints.meaning_of(label)) or not run:
                continue
            cells = [line.cells[column] for column in run if column in line.cells]
            by_year = {each.text(block.origin): each for each in self.lines}
            years = [by_year.get(self.headers[column]) for column in run if column in line.cells]
            in_turn = not all(years)
            owners = self.lines if in_turn else list(filter(None, years))
            if cells and len(cells) == len(owners):
                found = [_Found(owner, cell, None) for owner, cell in zip(owners, cells, strict=True)]
                notes = [f"row {line.number} is taken as each year's premium, in the order of the rows"] * in_turn
                yield replace(self._figures(label, [], found, ""), notes=notes)

    def _problem(self, cell: Cell, cause: str, heading: str | None = None) -> Problem:
        column = heading or self.block.header.text(cell.column) or column_letters(cell.column)
        return self.grid.problem(cause.replace("{}", quoted(cell.text)), cell.row, column)


def refuse_claim_listing(lines: Sequence[Line], grid: Grid) -> None:
    """It has a column of claim numbers, and dates in its rows."""
    for line, below in zip(lines[:20], lines[1:], strict=False):
        names = [words(re.sub("#", " no", cell.text)).replace(" ", "") for cell in line.cells.values()]
        dates = [periods.date_of(cell.text) for cell in below.cells.values()]
        if any(map(_CLAIM_NUMBER.fullmatch, names)) and any(date and date.day for date in dates):
            raise InputError(grid.problem("is a listing of claims; add them up by accident year and age first"))


def _runs(ages: dict[int, int | periods.Date]) -> list[list[int]]:
    """The columns of each triangle. Another one begins where an age comes again."""
    runs: list[list[int]] = []
    for column, age in ages.items():
        if not runs or age in (ages[each] for each in runs[-1]):
            runs.append([])
        runs[-1].append(column)
    return runs


def _age_titles(titles: Sequence[str]) -> list[str]:
    return [title for title in titles if re.search(r"(?i)\b(age|development|maturity)\b", title)]
