"""Find the tables on a sheet of the user's triangles: one under another, side by side, wide, long or on their side."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from schedule_p.readers.files.grid import Grid
from schedule_p.readers.triangles import labels
from schedule_p.readers.triangles.periods import Date, age_of, date_of, is_dated, origin_number
from schedule_p.readers.triangles.reading import Hints

_FIGURE = re.compile(r"[-+(\u2212$ ]*\.?\d[\d.,'\s)%]*(e[-+]?\d+)?|[$ ]*-", re.IGNORECASE)
_COLUMN_NUMBER = re.compile(r"[(\[]\d{1,2}[)\]]( ?=.*)?")
_PRIOR = re.compile(r"(?i)(\d+\.? )?(all )?prior( years?)?|.*(&|and) (prior|earlier)|(pre|<|before)[- ]?\d{4}")


class Cell(NamedTuple):
    text: str
    row: int
    column: int


class Line(NamedTuple):
    """A row's cells by column, or for a table on its side a column's by row. Text files give each line's `width`."""

    number: int
    cells: dict[int, Cell]
    width: int | None = None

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


def key_of(header: str | None, hints: Hints) -> str | None:
    """Which of the keys a column is, by the user's word or else by its own."""
    said = hints.meaning_of(header or "")
    if said is None:
        return labels.key_of(header) if header and not is_figure(header) else None
    return "age" if said.startswith("age_") else "year_end" if said == "valuation_date" else said


def find_blocks(lines: list[Line], hints: Hints) -> Iterator[Block]:
    lines = [line for line in lines if not all(_COLUMN_NUMBER.fullmatch(cell.text) for cell in line.cells.values())]
    found = {index: heads for index in range(len(lines) - 1) if (heads := list(_headed_at(lines, index, hints)))}
    # Of a heading in two rows, the lower one names the columns.
    found = {index: heads for index, heads in found.items() if index + 1 not in found}
    width = max((max(line.cells) + 1 for line in lines), default=0)
    spans = {
        index: [range(left, right) for left, right in pairwise([0, *(head.origin for head in heads[1:]), width])]
        for index, heads in found.items()
    }
    for index, heads in found.items():
        for head, columns in zip(heads, spans[index], strict=True):
            # A table further down and off to the right takes its columns, and leaves this one its rows.
            later = [(at, other.origin) for at in found if at > index for other in found[at] if other.origin in columns]
            last_header = max(column for column in head.header.cells if column in columns)
            end = next((at for at, origin in later if origin <= last_header), len(lines))
            columns = range(columns.start, min([columns.stop, *(origin for at, origin in later if at < end)]))
            body = [cut for line in lines[index + 1 : end] if (cut := _within(line, columns)).cells]
            above = [cut for line in lines[max(index - 12, 0) : index] if (cut := _within(line, columns)).cells]
            block = replace(head, header=_within(head.header, columns), above=_titles(above), columns=columns)
            yield from _split(block, body, hints)
    yield from (block for index in range(len(lines) - 1) if (block := _on_its_side(lines, index, hints)))


def _within(line: Line, columns: range) -> Line:
    if min(line.cells, default=0) in columns and max(line.cells, default=0) in columns:
        return line
    return line._replace(cells={column: cell for column, cell in line.cells.items() if column in columns})


def _titles(lines: Sequence[Line]) -> list[Line]:
    """The last of these lines that hold no data, nearest first."""
    titles = []
    for line in reversed(lines):
        figures = [cell.text for cell in line.cells.values() if is_figure(cell.text)]
        dated = any(is_dated(cell.text) and not is_figure(cell.text) for cell in line.cells.values())
        if len(figures) > 1 or (figures and (dated or len(line.cells) == 2)):
            break
        titles.append(line)
    return titles


def _headed_at(lines: list[Line], index: int, hints: Hints) -> Iterator[Block]:
    """If this line is a header, a block for each table that it heads."""
    line, below = lines[index], lines[index + 1 : index + 4]
    if (
        is_figure(next(iter(line.cells.values())).text)
        and len(line.cells) > 1
        and not _ages_from(line, min(line.cells))
    ):
        if all(is_figure(cell.text) or is_dated(cell.text) for cell in line.cells.values()):
            return
    header = _with_upper_rows(lines, index)
    named = [column for column, cell in header.cells.items() if key_of(cell.text, hints) == "accident_year"]
    holds_data = any(
        age_of(cell.text) is not None or labels.measure_of(cell.text) or key_of(cell.text, hints) == "amount"
        for cell in line.cells.values()
    )
    origins = [
        column
        for column in _own_tables(header, named)
        if len(header.cells) > 1 and not _ages_below(header, below, column)
        if _starts_origins(below, column) or origin_number(below[0].text(column)) is not None
        or (holds_data and column in line.cells and is_figure(below[0].text(column)))
    ]  # fmt: skip
    # The corner of a triangle is often blank, or holds its title. Premium may stand between it and the ages.
    for first in (column for column in line.cells if _ages_from(line, column) and not _ages_from(line, column - 1)):
        corners = [
            column
            for column in range(max(first - 3, 0), first)
            if age_of(line.text(column) or "") is None and _starts_origins(below, column)
            if not is_prior(line.text(column))
            if all(between in header.cells for between in range(column + 1, first))
            if not (isinstance(age_of(line.cells[first].text), Date) and _ages_below(header, below, column))
        ]
        if corners and not any(first - 4 <= origin < first for origin in origins):
            origins.append(corners[0])
    for origin in sorted(origins):
        numbered = not any(is_dated(each.text(origin)) for each in below)
        yield Block(header, origin, numbered, ())


def _own_tables(header: Line, named: list[int]) -> list[int]:
    """Of two neighbours such as Year and Accident year, only the more exact is the table's origin."""
    origins: list[int] = []
    for column in named:
        text = header.cells[column].text
        apart = origins and (column - 1 not in header.cells or age_of(header.cells[column - 1].text) is not None)
        if not origins or apart or text == header.cells[origins[-1]].text:
            origins.append(column)
        elif re.fullmatch(r"(?i)y(ea)?rs?", header.cells[origins[-1]].text) or (
            labels.origin_kind(text) == "accident" and labels.origin_kind(header.cells[origins[-1]].text) != "accident"
            and not re.fullmatch(r"(?i)y(ea)?rs?", text)
        ):  # fmt: skip
            origins[-1] = column
    return origins


def _with_upper_rows(lines: list[Line], index: int) -> Line:
    """A header, with the words that stand directly over its own, as Accident over Year."""
    header = lines[index]
    for upper in reversed(lines[max(index - 2, 0) : index]):
        words = {at: cell for at, cell in upper.cells.items() if not is_figure(cell.text) and not is_dated(cell.text)}
        is_part = len(words) > 1 or any(
            labels.key_of(f"{cell.text} {header.text(at) or ''}") == "accident_year" for at, cell in words.items()
        )
        if len(words) < len(upper.cells) or not is_part or upper.number < header.number - 2 or is_title(upper, header):
            break
        cells = dict(header.cells)
        for column, cell in words.items():
            own = header.cells.get(column)
            if own is None:
                cells[column] = cell._replace(row=header.number)
            elif age_of(own.text) is None:
                joined = f"{cell.text} {own.text}"
                keeps_own = labels.key_of(own.text) not in (None, "amount") and not labels.key_of(joined)
                cells[column] = own if keeps_own else own._replace(text=joined)
        header = header._replace(cells=dict(sorted(cells.items())))
    return header


def is_title(upper: Line, header: Line) -> bool:
    """It starts over the origins by naming losses, so it is no part of the columns' headings."""
    first = min(upper.cells)
    return first <= min(header.cells) and labels.measure_of(upper.cells[first].text) is not None


def _ages_from(line: Line, column: int) -> bool:
    """Whether this cell and the next two are ages, or dates, at even steps."""
    ages = [age_of(line.text(at) or "") for at in range(column, column + 3)]
    ages = ages[:2] if ages[2] is None else ages
    if all(isinstance(age, Date) for age in ages):
        steps = {later.month - earlier.month for earlier, later in pairwise(ages)}  # type: ignore[union-attr]
        return len(steps) == 1 and steps <= {1, 3, 6, 12}
    numbers = [age for age in ages if isinstance(age, int)]
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    return len(numbers) == len(ages) and len(steps) == 1 and steps <= {1, 3, 6, 12} and numbers[0] % min(*steps, 3) == 0


def _starts_origins(below: Sequence[Line], column: int) -> bool:
    texts = [line.text(column) for line in below[is_prior(below[0].text(column)) :]]
    return bool(texts) and (is_dated(texts[0]) or [origin_number(text) for text in texts] in ([0, 1, 2], [1, 2, 3]))


def _ages_below(header: Line, below: Sequence[Line], column: int) -> bool:
    """Years across the top, over anything but years, are origins."""
    return isinstance(age_of(header.text(column + 1) or ""), Date) and not any(
        is_dated(line.text(column)) for line in below
    )


def _split(block: Block, body: list[Line], hints: Hints) -> Iterator[Block]:
    """End the table at another heading. Where its years start again under a title, that is a table like it."""
    keys = {key_of(cell.text, hints) for cell in block.header.cells.values()}
    repeats_years = bool(keys & {"age", "year_end"})
    start, seen = 0, set[str | None]()
    for index, line in enumerate(body):
        if not block.is_origin(line):
            texts = [cell.text for at, cell in line.cells.items() if at != block.origin and not is_figure(cell.text)]
            is_heading = len(texts) > 1 and len(texts) >= len(line.cells) - 1 and not any("#" in t for t in texts)
            if seen and (
                is_heading or any(_ages_from(line, at) for at in line.cells) and _restarts(block, body, index)
            ):
                body = body[:index]
                break
            continue
        label, before = line.text(block.origin), body[index - 1]
        apart = index > start and (not block.is_origin(before) or line.number > before.number + 1)
        has_keys = any(not is_figure(cell.text) for at, cell in line.cells.items() if at < block.origin)
        titles = _titles(body[start:index]) if label in seen and apart else []
        if label in seen and apart and (titles or not (repeats_years or has_keys)):
            yield replace(block, body=body[start : index - len(titles)])
            block, start, seen = replace(block, above=titles), index, set()
        seen.add(label)
    yield replace(block, body=body[start:])


def _restarts(block: Block, body: list[Line], index: int) -> bool:
    return index + 1 < len(body) and block.is_origin(body[index + 1])


def _on_its_side(lines: list[Line], index: int, hints: Hints) -> Block | None:
    """Origins across the top, over a row of premium or a row for each age."""
    line, first = lines[index], lines[index + 1]
    corner = min(first.cells)
    label = first.cells[corner].text
    if not (isinstance(age_of(label), int) or not is_figure(label)) or is_dated(label) or is_prior(label):
        return None
    across = [column for column, cell in line.cells.items() if column > corner and date_of(cell.text)]
    if len(across) < 2 or not _ages_from(line, across[0]) or is_dated(line.text(corner)):
        return None
    others = [cell.text for column, cell in line.cells.items() if column > corner and column not in across]
    if across[0] != corner + 1 or is_figure(line.text(corner)) or any(map(is_figure, others)):
        return None
    if (
        not all(_ages_from(line, column) for column in across[:-1])
        or is_dated(first.text(corner + 1))
        and is_dated(first.text(corner + 2))
    ):
        return None
    rows = []
    for row in lines[index + 1 :]:
        label = row.text(corner) or ""
        if row.number > (rows or [line])[-1].number + 1 or not label or is_dated(label) or len(row.cells) < 2:
            break
        rows.append(row)
    title = line.cells.get(corner, Cell("", line.number, corner))
    header = Line(line.number, {0: title} | {at: row.cells[corner] for at, row in enumerate(rows, 1)})
    body = [
        Line(column, {at: row.cells[column] for at, row in enumerate([line, *rows]) if column in row.cells})
        for column in across
    ]
    texts = [" ".join(cell.text for cell in each.cells.values()) for each in _titles(lines[max(index - 12, 0) : index])]
    above = [Line(0, {0: Cell(text, 0, 0)}) for text in texts]
    return Block(header, 0, False, above, body, range(len(rows) + 1)) if rows else None
