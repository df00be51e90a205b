"""One table of the user's triangles: what each column is for, before any amount is read."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.cells import read_spellings
from schedule_p.readers.files.grid import Grid, column_letters, quoted
from schedule_p.readers.labels.labels import words
from schedule_p.readers.triangles import labels, periods
from schedule_p.readers.triangles.figures import Figures
from schedule_p.readers.triangles.headers import key_of
from schedule_p.readers.triangles.hints import Hints
from schedule_p.readers.triangles.sheet import Block, Cell, Line, is_figure, is_prior
from schedule_p.settings.review_columns import AMOUNTS

_SUMMARY_ROW = re.compile(
    r"(?i)\b((sub|grand )?totals?|sum|average|avg|mean|weighted|wtd|selected|factors?|ldfs?|cdfs?|cumulative|"
    r"tail|check)\b"
)
_CLAIM_NUMBER = re.compile(r"(claim|clm)(no|nr|num|number|id|ref|reference)")


ALTERNATIVES = re.compile(r"(?i)\b(scenario|version|basis|method|view)\b")


class Number(NamedTuple):
    value: float | None
    is_percent: bool
    cause: str | None


def numbers_of(grid: Grid) -> dict[str, Number]:
    """Every distinct text on the sheet, read once."""
    texts = pl.concat([grid.cells[column].rename("text") for column in grid.columns]).drop_nulls().unique()
    read = read_spellings(texts, grid.decimal_mark).select("text", "number", "has_percent", "cause")
    # Spreadsheets use NA() to keep the future off their charts.
    return {text: Number(*rest) for text, *rest in read.iter_rows()} | {"#N/A": Number(None, False, None)}


class Table:
    """Which columns are keys, which are ages, and what is wrong with the rows."""

    def __init__(self, block: Block, grid: Grid, numbers: dict[str, Number], hints: Hints) -> None:
        self.block, self.grid, self.numbers, self.hints = block, grid, numbers, hints
        self.headers = {column: cell.text for column, cell in block.header.cells.items() if column != block.origin}
        self.lines = [line for line in block.body if block.is_origin(line)]
        self.keys = {column: key_of(header, hints) for column, header in self.headers.items()}
        self.age_column = next(iter(self.keyed("age") + self.keyed("year_end") + self.keyed("accident_year")), None)
        ages = {column: periods.age_of(labels.beside_age(header)[1]) for column, header in self.headers.items()}
        self.runs = _runs({column: age for column, age in ages.items() if age is not None})
        if self.runs and self.age_column not in self.keyed("age") + self.keyed("year_end"):
            self.age_column = None
        elif self.age_column is not None:
            self.runs = []
        self.measure_column = next(filter(self._names_measures, self.headers), None)
        self.notes: list[str] = []
        self.segment_columns = self._segment_columns()

    def keyed(self, key: str) -> list[int]:
        return [column for column, own in self.keys.items() if own == key]

    def texts(self, column: int) -> set[str]:
        return {text for line in self.lines if (text := line.text(column))}

    def _names_measures(self, column: int) -> bool:
        if self.hints.meaning_of(self.headers[column]) == "measure":
            return True
        texts = self.texts(column) if self.keys[column] in ("measure", None) else set()
        named = [text for text in texts if labels.measure_of(text) or self.hints.meaning_of(text)]
        return bool(named) and bool(self.runs or self.keyed("amount"))

    def _segment_columns(self) -> list[int]:
        """Those headed so, and any other column of names without which two rows would be for the same cell."""
        columns = [column for column in self.keyed("segment") if self.texts(column)]
        fixed = [self.block.origin, self.age_column, self.measure_column, *self.keyed("line")]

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
            is_names = not any(is_figure(text) or periods.is_dated(text) for text in self.texts(column))
            if is_names and distinct([*columns, column]) >= 1.5 * distinct(columns) > 0:
                columns.append(column)
                if not ALTERNATIVES.search(header):
                    self.notes.append(f"column {header!r} tells the rows apart, so it is taken to name segments")
        return columns

    def refuse_other_files(self) -> None:
        compact = {words(header).replace(" ", ""): column for column, header in self.headers.items()}
        if "grcode" in compact and len(self.texts(compact["grcode"])) > 1:
            cause = (
                "is a file of the CAS Loss Reserve Database, with many companies; load it with "
                "schedule-p run --input FILE, and then use schedule-p review --company CODE"
            )
            raise InputError(Problem(self.grid.file, cause, self.grid.sheet))

    @cached_property
    def aged_rows(self) -> dict[tuple[str, int | periods.Date], bool]:
        """Each origin and age of a long table, and whether any loss beside them is not zero."""
        amounts = [at for at, key in self.keys.items() if key in (None, "amount", *AMOUNTS)]
        amounts = [at for at in amounts if labels.measure_of(self.headers[at]) != "premium"]
        rows: dict[tuple[str, int | periods.Date], bool] = defaultdict(bool)
        for line in self.lines:
            if (age := periods.age_of(line.text(self.age_column or 0) or "")) is not None:
                is_filled = any(self.numbers[line.cells[at].text].value for at in amounts if at in line.cells)
                rows[line.cells[self.block.origin].text, age] |= is_filled
        return rows

    def row_problems(self, figures: Figures) -> Iterator[Problem]:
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
                    yield self.problem(Cell(label or "", line.number, block.origin), "{} is not an accident year")

    def unread_ages(self, run: list[int]) -> Iterator[Problem]:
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

    def problem(self, cell: Cell, cause: str, heading: str | None = None) -> Problem:
        column = heading or self.block.header.text(cell.column) or column_letters(cell.column)
        return self.grid.problem(cause.replace("{}", quoted(cell.text)), cell.row, column)


def refuse_claim_listing(lines: Sequence[Line], grid: Grid) -> None:
    """It has a column of claim numbers, and dates in its rows."""
    for line, below in pairwise(lines[:21]):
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
