"""A sheet of the user's triangles as lines of cells, and a table on it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from schedule_p.readers.files.grid import Grid
from schedule_p.readers.triangles.periods import is_dated, origin_number

_FIGURE = re.compile(r"[-+(\u2212$ ]*\.?\d[\d.,'\s)%]*(e[-+]?\d+)?|[$ ]*-", re.IGNORECASE)
_PRIOR = re.compile(r"(?i)(\d+\.? )?(all )?prior( years?)?|.*(&|and) (prior|earlier)|(pre|<|before)[- ]?\d{4}")


class Cell(NamedTuple):
    text: str
    row: int
    column: int


class Line(NamedTuple):
    """A row's cells by column, or for a table on its side a column's by row. Text files give each line's `width`.

    `intervals` are the columns that were headed 0-12, 12-24 and so on. Their cells hold the later age.
    """

    number: int
    cells: dict[int, Cell]
    width: int | None = None
    intervals: frozenset[int] = frozenset()

    def text(self, column: int) -> str | None:
        return cell.text if (cell := self.cells.get(column)) else None


@dataclass(frozen=True)
class Block:
    """A header and the lines under it. `above` are the lines between it and the table before, nearest first."""

    header: Line
    origin: int
    numbered: bool
    above: Sequence[Line]
    body: Sequence[Line] = ()
    columns: range = range(0)

    def is_origin(self, line: Line) -> bool:
        label = line.text(self.origin)
        return origin_number(label) is not None if self.numbered else is_dated(label)

    def titles(self, columns: range) -> list[str]:
        texts = (" ".join(cell.text for at, cell in line.cells.items() if at in columns) for line in self.above)
        return list(filter(None, texts))


def is_figure(text: str | None) -> bool:
    return bool(text and _FIGURE.fullmatch(text))


def is_prior(text: str | None) -> bool:
    return bool(text and _PRIOR.fullmatch(text))


def lines_of(grid: Grid) -> list[Line]:
    widths = grid.cells["width"] if "width" in grid.cells.columns else [None] * grid.cells.height
    return [
        Line(number, {column: Cell(text, number, column) for column, text in enumerate(texts) if text}, width)
        for number, width, texts in zip(grid.cells["row"], widths, grid.cells[grid.columns].iter_rows(), strict=True)
    ]
