"""Find the tables on a sheet of the user's triangles: one under another, side by side, wide, long or on their side."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from schedule_p.readers.triangles import labels
from schedule_p.readers.triangles.guess.headers import Table, headed_at, key_of, with_intervals_as_ages
from schedule_p.readers.triangles.hints import Hints
from schedule_p.readers.triangles.pages.page import Cell, Line, ages_from, is_figure, is_prior
from schedule_p.readers.triangles.periods import age_of, date_of, is_dated

_COLUMN_NUMBER_OR_RULE = re.compile(r"[(\[]\d{1,2}[)\]]( ?=.*)?|[-=_\u2013\u2014]+")


def find_tables(lines: list[Line], hints: Hints) -> Iterator[Table]:
    inner = _inner_rows(lines)
    lines = [
        line if line.number in inner else with_intervals_as_ages(line)
        for index, line in enumerate(lines)
        if line.number in inner or not (_is_rule(line) or _numbers_columns(lines, index))
    ]
    candidates = [index for index, line in enumerate(lines[:-1]) if line.number not in inner]
    found = {index: heads for index in candidates if (heads := list(headed_at(lines, index, hints)))}
    # Of a heading in two rows, the lower one names the columns.
    found = {index: heads for index, heads in found.items() if index + 1 not in found}
    found = found or _headed_by_unknown_words(lines)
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
            body, above = lines[index + 1 : end], lines[max(index - 12, 0) : index]
            if len(columns) < width:
                body, above = _within(body, columns), _within(above, columns)
            [header] = _within([head.header], columns)
            table = replace(head, header=header, above=_titles(above), columns=columns)
            yield from _split(table, body, hints)
    yield from filter(None, (_on_its_side(lines, index) for index in candidates))


def _inner_rows(lines: list[Line]) -> set[int]:
    """Rows with figures in the same columns as the rows on both sides, and words too. None of these is a header."""
    shapes = [[at if is_figure(cell.text) else -1 - at for at, cell in line.cells.items()] for line in lines]
    return {
        line.number
        for line, before, shape, after in zip(lines[1:], shapes, shapes[1:], shapes[2:], strict=False)
        if before == shape == after and max(shape, default=-1) >= 0
    }


def _is_rule(line: Line) -> bool:
    return all(_COLUMN_NUMBER_OR_RULE.fullmatch(cell.text) for cell in line.cells.values())


def _numbers_columns(lines: list[Line], index: int) -> bool:
    """Schedule P numbers its columns 1, 2, 3 over their years."""
    texts = [cell.text for cell in lines[index].cells.values()]
    if len(texts) < 2 or texts[0] != "1" or texts != [str(number) for number in range(1, len(texts) + 1)]:
        return False
    first = min(lines[index].cells)
    return any(
        is_dated(line.text(at)) and ages_from(line, at)
        for line in lines[index + 1 : index + 5]
        for at in (first, first + 1)
    )


def _headed_by_unknown_words(lines: list[Line]) -> dict[int, list[Table]]:
    """A row of words over a column that holds only years, most of which come more than once."""
    for index, header in enumerate(lines[:5]):
        if len(header.cells) > 2 and not any(is_figure(cell.text) for cell in header.cells.values()):
            for column in header.cells:
                years = [date_of(line.text(column)) for line in lines[index + 1 :]]
                if all(year and year.length for year in years) and 2 < len(set(years)) <= len(years) / 2:
                    return {index: [Table(header, column, False, ())]}
    return {}


def _within(lines: Sequence[Line], columns: range) -> list[Line]:
    """The part of each line that is in these columns, if it has any."""
    cuts = ((line, {at: cell for at, cell in line.cells.items() if at in columns}) for line in lines)
    return [line._replace(cells=cells) for line, cells in cuts if cells]


def _titles(lines: Sequence[Line]) -> list[Line]:
    """The last of these lines that hold no data, nearest first."""
    titles = []
    for line in reversed(lines):
        figures = [cell.text for cell in line.cells.values() if is_figure(cell.text)]
        dated = any(is_dated(cell.text) and not is_figure(cell.text) for cell in line.cells.values())
        ends_table = len(line.cells) == 2 and not labels.says("describes_table", line.text(min(line.cells)))
        ends_table |= (
            any(labels.says("foot_of_table", cell.text) for cell in line.cells.values()) and len(line.cells) == 2
        )
        if len(figures) > 1 or (figures and (dated or ends_table)):
            break
        titles.append(line)
    return titles


def _split(table: Table, body: list[Line], hints: Hints) -> Iterator[Table]:
    """End the table at another heading. Where its years start again under a title, that is a table like it."""
    keys = {key_of(cell.text, hints) for cell in table.header.cells.values()}
    repeats_years = bool(keys & {"age", "year_end"})
    start, seen = 0, set[str]()
    are_origins = list(map(table.is_origin, body))
    for index, line in enumerate(body):
        if not are_origins[index]:
            texts = [cell.text for at, cell in line.cells.items() if at != table.origin and not is_figure(cell.text)]
            is_heading = len(texts) > 1 and len(texts) >= len(line.cells) - 1 and not any("#" in t for t in texts)
            heads_origins = any(are_origins[index + 1 : index + 2]) and any(ages_from(line, at) for at in line.cells)
            if seen and (is_heading or heads_origins):
                body = body[:index]
                break
            continue
        label = line.text(table.origin)
        if label in seen and (not are_origins[index - 1] or line.number > body[index - 1].number + 1):
            titles = _titles(body[start:index])
            has_keys = any(not is_figure(cell.text) for at, cell in line.cells.items() if at < table.origin)
            if titles or not (repeats_years or has_keys):
                yield replace(table, body=body[start : index - len(titles)])
                table, start, seen = replace(table, above=titles), index, set()
        seen.add(label)
    yield replace(table, body=body[start:])


def _on_its_side(lines: list[Line], index: int) -> Table | None:
    """Origins across the top, over a row of premium or a row for each age."""
    line, first = lines[index], lines[index + 1]
    corner = min(first.cells)
    label = first.cells[corner].text
    if not (isinstance(age_of(label), int) or not is_figure(label)) or is_dated(label) or is_prior(label):
        return None
    across = [column for column, cell in line.cells.items() if column > corner and date_of(cell.text)]
    if len(across) < 2 or not ages_from(line, across[0]) or is_dated(line.text(corner)):
        return None
    others = [cell.text for column, cell in line.cells.items() if column > corner and column not in across]
    if across[0] != corner + 1 or is_figure(line.text(corner)) or any(map(is_figure, others)):
        return None
    if not all(ages_from(line, column) for column in across[:-1]) or (
        is_dated(first.text(corner + 1)) and is_dated(first.text(corner + 2))
    ):
        return None
    rows: list[Line] = []
    for row in lines[index + 1 :]:
        label = row.text(corner)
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
    return Table(header, 0, False, above, body, range(len(rows) + 1), True) if rows else None
