"""A run of figures that has one meaning: a triangle, or a column of a long table. Nothing here says which meaning."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from schedule_p.errors import Problem
from schedule_p.methods.triangles.reading import Calendar, PassedOver, address_of, place_of
from schedule_p.readers.files.grid import column_letters
from schedule_p.readers.triangles.sheet import Cell


class Entry(NamedTuple):
    """`start` is the origin's first month, and `end` the months ended at the valuation. Premium may have no end."""

    segment: str
    line: str
    start: int
    end: int | None
    amount: float
    cell: Cell


@dataclass(eq=False)
class Figures:
    """`heading` is a column's own header, and `titles` the texts over its table, nearest first.

    `problems` matter only if the figures are taken, since workings may hold anything.
    """

    file: str
    sheet: str | None
    header_row: int
    heading: str
    titles: list[str]
    cells: list[Cell]
    entries: list[Entry] = field(default_factory=list)
    calendar: Calendar = field(default_factory=Calendar)
    has_ages: bool = False
    by_interval: bool = False
    in_percent: bool = False
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @cached_property
    def range(self) -> str:
        return range_of(self.cells)

    @property
    def address(self) -> str:
        return address_of(self.sheet, self.range)

    @cached_property
    def amounts(self) -> dict[tuple[str, str, int, int | None], float]:
        return {entry[:4]: entry.amount for entry in self.entries}

    def place(self, label: str) -> str:
        return place_of(self.sheet, self.range, label)

    def problem(self, cause: str) -> Problem:
        return Problem(self.file, cause, self.sheet, self.header_row)

    def passed_over(self, label: str, reason: str) -> PassedOver:
        return PassedOver(self.sheet, self.range, label, reason)


def range_of(cells: Iterable[Cell]) -> str:
    _, rows, columns = zip(*cells, strict=True)
    first, last = (f"{column_letters(end(columns))}{max(end(rows), 1)}" for end in (min, max))
    return first if first == last else f"{first}:{last}"
