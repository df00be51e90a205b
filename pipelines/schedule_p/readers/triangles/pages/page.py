"""A sheet of the user's triangles as lines of cells, and the addresses of its parts."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import polars as pl

from schedule_p.errors import Problem
from schedule_p.readers.files.cells import read_spellings
from schedule_p.readers.files.grid import Grid, column_letters, quoted
from schedule_p.readers.triangles.periods import Date, age_of

_FIGURE = re.compile(r"[-+(\u2212$ ]*\.?\d[\d.,'\s)%]*(e[-+]?\d+)?|[$ ]*[-\u2013\u2014]", re.IGNORECASE)
_PRIOR = re.compile(r"(?i)(\d+\.? ?)?(all )?prior( years?)?\.*|.*(&|and) (prior|earlier)|(pre|<|before)[- ]?\d{4}")


class Cell(NamedTuple):
    text: str
    row: int
    column: int


class Line(NamedTuple):
    """A row's cells by column, or for a table on its side a column's by row. Text files give each line's `width`."""

    number: int
    cells: dict[int, Cell]
    width: int | None = None

    def text(self, column: int) -> str:
        return cell.text if (cell := self.cells.get(column)) else ""


class Number(NamedTuple):
    value: float | None
    is_percent: bool
    cause: str | None


class Area(NamedTuple):
    """Rows count from 1, as a spreadsheet shows them, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, text: str) -> "Area":
        if not (match := re.fullmatch(r"([A-Z]{1,3})(\d{1,7})(?::([A-Z]{1,3})(\d{1,7}))?", text.upper())):
            raise ValueError(f'should be a range of cells, as "B3:K12", not {text!r}')
        top, bottom = sorted([int(match[2]), int(match[4] or match[2])])
        left, right = sorted([column_number(match[1]), column_number(match[3] or match[1])])
        return cls(top, left, bottom, right)

    @classmethod
    def around(cls, cells: Iterable[Cell]) -> "Area":
        _, rows, columns = zip(*cells, strict=True)
        return cls(min(rows), min(columns), max(rows), max(columns))

    @property
    def columns(self) -> range:
        return range(self.left, self.right + 1)

    def __str__(self) -> str:
        first, last = f"{column_letters(self.left)}{self.top}", f"{column_letters(self.right)}{self.bottom}"
        return first if first == last else f"{first}:{last}"


class Axis(NamedTuple):
    """A column or a row of labels. An amount takes the label in its own row, or in its own column."""

    is_column: bool
    at: int

    @classmethod
    def of(cls, text: str) -> "Axis":
        if not (match := re.fullmatch(r"COLUMN ([A-Z]{1,3})|ROW (\d{1,7})", text.upper())):
            raise ValueError(f'should be a column or a row, as "column A" or "row 2", not {text!r}')
        return cls(True, column_number(match[1])) if match[1] else cls(False, int(match[2]))

    def __str__(self) -> str:
        return f"column {column_letters(self.at)}" if self.is_column else f"row {self.at}"


class Page:
    """One sheet. The pages of a PDF run on as one, and `first_rows` gives the row at which each starts, by number."""

    def __init__(
        self, grid: Grid, lines: list[Line] | None = None, first_rows: Mapping[int, int] | None = None
    ) -> None:
        self.grid, self.name = grid, grid.sheet or ""
        self.lines = lines_of(grid) if lines is None else lines
        self.rows = {line.number: line for line in self.lines}
        self._row_numbers, self._first_rows = list(self.rows), first_rows or {}
        # What has been read from it, by the layout that it was read with.
        self.read: dict[tuple[object, ...], Any] = {}

    @cached_property
    def numbers(self) -> dict[str, Number]:
        """Every distinct text on the page, read once."""
        texts = pl.Series(list({cell.text for line in self.lines for cell in line.cells.values()}), dtype=pl.String)
        read = read_spellings(texts, self.grid.decimal_mark).select("text", "number", "has_percent", "cause")
        # Spreadsheets use NA() to keep the future off their charts, and programs write NaN.
        blank = dict.fromkeys(["#N/A", "NaN", "nan", "None"], Number(None, False, None))
        return {text: Number(*rest) for text, *rest in read.iter_rows()} | blank

    def cell(self, row: int, column: int) -> Cell:
        line = self.rows.get(row)
        return (line and line.cells.get(column)) or Cell("", row, column)

    def between(self, top: int, bottom: int | None = None) -> list[Line]:
        stop = None if bottom is None else bisect_right(self._row_numbers, bottom)
        return self.lines[bisect_left(self._row_numbers, top) : stop]

    def above(self, row: int, count: int) -> list[Line]:
        """Nearest first."""
        stop = bisect_left(self._row_numbers, row)
        return self.lines[max(stop - count, 0) : stop][::-1]

    def sheet_at(self, row: int) -> str | None:
        """As messages name it: the sheet, or the page of a PDF."""
        numbers = [number for number, first in self._first_rows.items() if first <= row]
        return f"page {numbers[-1]}" if numbers else self.grid.sheet

    def problem(self, cause: str, row: int | None = None, column: str | None = None) -> Problem:
        return Problem(self.grid.file, cause, self.sheet_at(row or 0), row or None, column)

    def problem_at(self, cell: Cell, cause: str, heading: str = "") -> Problem:
        """{} in `cause` stands for the cell."""
        return self.problem(cause.replace("{}", quoted(cell.text)), cell.row, heading or column_letters(cell.column))


def lines_of(grid: Grid) -> list[Line]:
    widths = grid.cells["width"] if "width" in grid.cells.columns else [None] * grid.cells.height
    return [
        Line(number, {column: Cell(text, number, column) for column, text in enumerate(texts) if text}, width)
        for number, width, texts in zip(grid.cells["row"], widths, grid.cells[grid.columns].iter_rows(), strict=True)
    ]


def column_number(letters: str) -> int:
    """0 for A, 26 for AA."""
    return sum(26**power * (ord(letter) - ord("A") + 1) for power, letter in enumerate(reversed(letters))) - 1


@lru_cache(maxsize=65536)
def is_figure(text: str | None) -> bool:
    return bool(text and _FIGURE.fullmatch(text))


def is_prior(text: str | None) -> bool:
    return bool(text and _PRIOR.fullmatch(text))


def ages_from(line: Line, column: int) -> bool:
    """Whether this cell and the next two are ages, or dates, at even steps."""
    ages = [age_of(line.text(at)) for at in range(column, column + 3)]
    ages = ages[:2] if ages[2] is None else ages
    if len(months := [age.month for age in ages if isinstance(age, Date)]) == len(ages):
        steps = {later - earlier for earlier, later in pairwise(months)}
        return len(steps) == 1 and steps <= {1, 3, 6, 12}
    numbers = [age for age in ages if isinstance(age, int)]
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    if len(numbers) < len(ages) or len(steps) > 1 or not steps <= {1, 3, 6, 12}:
        return False
    return numbers[0] % min(*steps, 3) == 0 or (steps == {12} and len(numbers) == 3)


def staircase(lines: Iterable[list[Cell]]) -> Area | None:
    """The first three or more rows of figures that start in one column and grow shorter, as a triangle's do."""
    rows: list[list[Cell]] = []
    for cells in [*lines, []]:
        if rows and not (cells and cells[0].column == rows[-1][0].column and len(cells) <= len(rows[-1])):
            if len({len(row) for row in rows}) > 2:
                return Area.around(cell for row in rows for cell in row)
            rows = []
        if cells:
            rows.append(cells)
    return None
