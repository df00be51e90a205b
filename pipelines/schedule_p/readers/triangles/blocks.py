"""Find the tables on a sheet of the user's triangles: one under another, side by side, wide or long."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from schedule_p.readers.files.grid import Grid
from schedule_p.readers.statements.labels import BadLabel, parse_accident_year
from schedule_p.readers.triangles.labels import age_number, key_of, measure_of

Row = dict[str, str]
_FIGURE = re.compile(r"[-+($ ]*\d[\d.,'\s)%]*(e[-+]?\d+)?|-", re.IGNORECASE)


@dataclass(frozen=True)
class Block:
    """A header and the rows under it. `titles` are the texts between it and the table above, nearest first."""

    grid: Grid
    row: int
    width: int | None
    headers: Row
    year_column: str
    titles: tuple[str, ...]

    def columns(self, key: str) -> list[str]:
        return [column for column, header in self.headers.items() if key_of(header) == key]


@lru_cache(maxsize=4096)
def year_of(label: str | None) -> int | None:
    """An accident year, PRIOR or TOTALS."""
    try:
        return parse_accident_year((label or "").removeprefix("AY").strip())
    except BadLabel:
        return None


def find_blocks(grid: Grid) -> Iterator[Block]:
    rows = _rows(grid)
    following = [*rows[1:], {}]
    found = {index: _year_columns(row, following[index], grid.columns) for index, row in enumerate(rows)}
    # Of a heading in two rows, the lower one names the columns.
    starts = [index for index, columns in found.items() if columns and not found.get(index + 1)]
    ends = dict(pairwise([*starts, len(rows)]))
    for start in starts:
        above = _titles_from(rows, start)
        below = _titles_from(rows, ends[start]) if ends[start] < len(rows) else len(rows)
        body = grid.cells[start + 1 : max(below, start + 1)]
        edges = [0, *(grid.columns.index(column) for column in found[start][1:]), len(grid.columns)]
        for year_column, (left, right) in zip(found[start], pairwise(edges), strict=True):
            columns = grid.columns[left:right]
            titles = [_title(rows[index], columns) for index in reversed(range(above, start))]
            headers = {column: rows[start][column] for column in columns if column in rows[start]}
            part = replace(grid, cells=body.drop(set(grid.columns) - set(columns)))
            width = grid.cells["width"][start] if "width" in body.columns else None
            yield Block(part, grid.cells["row"][start], width, headers, year_column, tuple(filter(None, titles)))


def rows_of_figures(grid: Grid) -> list[int]:
    return [number for number, row in zip(grid.cells["row"], _rows(grid), strict=True) if _is_data(row)]


def _rows(grid: Grid) -> list[Row]:
    return [{column: cell for column, cell in row.items() if cell} for row in grid.cells[grid.columns].to_dicts()]


def _year_columns(row: Row, below: Row, columns: list[str]) -> list[str]:
    """If the row is a header, the accident-year column of each table that it heads."""
    named = [column for column, cell in row.items() if key_of(cell) == "accident_year"]
    holds_data = any(
        age_number(cell) is not None or measure_of(cell) or key_of(cell) == "amount" for cell in row.values()
    )
    if named and (holds_data or any(year_of(below.get(column)) for column in named)) and len(row) > 1:
        return named
    # The corner of a triangle is often blank, or holds its title.
    corners = []
    for corner, first, second in zip(columns, columns[1:], columns[2:], strict=False):
        label, ages = row.get(corner), [age_number(row.get(column, "")) for column in (first, second)]
        rising = ages in ([12, 24], [0, 1], [1, 2]) or (ages[0] and ages[0] >= 1900 and ages[1] == ages[0] + 1)
        if rising and not year_of(label) and age_number(label or "") is None and year_of(below.get(corner)):
            corners.append(corner)
    return corners


def _titles_from(rows: list[Row], header: int) -> int:
    """The first of the rows above a header that hold no data: no accident year with a figure beside it."""
    while header and not _is_data(rows[header - 1]):
        header -= 1
    return header


def _is_data(row: Row) -> bool:
    figures = sum(bool(_FIGURE.fullmatch(cell)) for cell in row.values())
    return figures > 1 or (figures > 0 and any(year_of(cell) and not _FIGURE.fullmatch(cell) for cell in row.values()))


def _title(row: Row, columns: list[str]) -> str:
    return " ".join(row[column] for column in columns if column in row)
