"""Find a map's blocks in a later file, where tables have gained a year and a diagonal and pushed one another along.

A block is found by the titles over it and the headings of its columns, with any dates in them left aside. It then
grows by as many rows and columns as its origins and ages have gained.
"""

from collections.abc import Iterator, Sequence
from itertools import count, dropwhile, islice, takewhile

from schedule_p.readers.files.grid import column_letters
from schedule_p.readers.triangles import labels, periods
from schedule_p.readers.triangles.follow.figures import filled_down, is_origin
from schedule_p.readers.triangles.maps import Block, Landmarks
from schedule_p.readers.triangles.pages.page import (
    Area,
    Axis,
    Cell,
    Line,
    Page,
    ages_from,
    column_number,
    is_figure,
    is_prior,
)

_TITLE_LINES = 12


class Lost(Exception):
    """What the block was to be found by, and is not on the page."""


def with_landmarks(block: Block, page: Page) -> Block:
    area, across = block.area, _across(block)
    columns = [area.left, *(axis.at for axis in _axes(block) if axis.is_column)]
    label = ""
    if area.top == area.bottom and not any(axis.is_column for axis in _axes(block)):
        label = next((c.text for c in reversed(_cells_before(page, area)) if not is_figure(c.text)), "")
    if across:
        header = page.rows.get(across.at)
    else:
        lines = page.above(area.top, 3 if block.origins else 0)
        header = next((line for line in lines if line.text(area.left) and not _is_prior_row(line)), None)
    headings = {column_letters(at): text for at in sorted(columns) if header and (text := header.text(at))}
    row = header.number if header else -1
    titles = [_title(block.segment, page.above(area.top, len(page.lines)), row)]
    titles.append(_title(block.title, page.above(area.top, _TITLE_LINES), row))
    under = [text for _, text in sorted(set(filter(None, titles)))] if header else []
    marks = Landmarks(cells=block.cells, under=under, row=row, headings=headings, label=label, size=_size(block, page))
    rows = [line.number for line in _headers(marks, block, page)] if headings else [row]
    found = marks.model_copy(update={"skip": rows.index(row)}) if row in rows else None
    return block.model_copy(update={"landmarks": found})


def located(block: Block, page: Page) -> Block:
    """The block as it lies on this page. Raises Lost."""
    if (marks := block.landmarks) is None:
        return block
    found = _found(block.model_copy(update={"cells": marks.cells}), marks, page)
    edges = zip(block.area, Area.of(marks.cells), found.area, strict=True)
    return found.model_copy(update={"cells": str(Area(*(max(own - then + now, 0) for own, then, now in edges)))})


def _found(block: Block, marks: Landmarks, page: Page) -> Block:
    area, down, shifts = block.area, 0, {0: 0}
    if marks.headings:
        if not (header := next(islice(_headers(marks, block, page), marks.skip, None), None)):
            under = f" under {marks.under[-1]!r}" if marks.under else ""
            raise Lost(f"no row{under} is headed {', '.join(map(repr, marks.headings.values()))}")
        down = header.number - marks.row
        shifts = {column_number(at): _column_of(text, column_number(at), header) for at, text in marks.headings.items()}
        shifts = {old: new - old for old, new in shifts.items()}

    def moved(column: int) -> int:
        return column + shifts[max((old for old in shifts if old <= column), default=min(shifts))]

    def moved_axis(text: str) -> str:
        axis = Axis.of(text)
        return str(axis._replace(at=moved(axis.at) if axis.is_column else axis.at + down))

    top, left = area.top + down, moved(area.left)
    if marks.label:
        rows = (line.number for line in page.between(top) if _has(line, marks.label))
        if (top := next(rows, -1)) < 0:
            raise Lost(f"no row is named {marks.label!r}")
    update: dict[str, object] = {
        key: moved_axis(text) for key in ("origins", "ages", "names") if (text := getattr(block, key))
    }
    update |= {key: tuple(map(moved_axis, getattr(block, key))) for key in ("segments", "lines")}
    if marks.label and not block.origins:
        update["first_origin"] = _first_year_over(top, left, page) or block.first_origin
    area = Area(top, left, area.bottom + top - area.top, area.right + left - area.left)
    found = block.model_copy(update=update | {"cells": str(area)})
    if block.origins and not _starts_with_an_origin(found, page) and Axis.of(block.origins).is_column:
        # Triangles side by side may share the first one's origins, which then stay where they were.
        found = found.model_copy(update={"origins": block.origins})
    rows_now, columns_now = _size(found, page)
    bottom, right = area.bottom + rows_now - marks.size[0], area.right + columns_now - marks.size[1]
    if bottom < area.top or right < area.left:
        raise Lost("its origins or ages are not where they were")
    found = found.model_copy(update={"cells": str(area._replace(bottom=bottom, right=right))})
    _require_own_title(found, marks, page)
    return found


def _axes(block: Block) -> list[Axis]:
    return [Axis.of(text) for text in (block.origins, block.ages, block.names, *block.segments, *block.lines) if text]


def _across(block: Block) -> Axis | None:
    """The row of ages, or for a table on its side the row of origins."""
    return next((axis for axis in _axes(block) if not axis.is_column), None)


def _first_year_over(row: int, left: int, page: Page) -> int | None:
    """A row of premium that gives the years in turn starts with the first year of the triangle over it."""
    texts = (line.text(min(line.cells)) for line in page.above(row, len(page.lines)) if min(line.cells) < left)
    years = list(takewhile(str.isdecimal, dropwhile(lambda text: not text.isdecimal(), texts)))
    return int(years[-1]) if years else None


def _cells_before(page: Page, area: Area) -> list[Cell]:
    return [page.cell(area.top, column) for column in range(area.left) if page.cell(area.top, column).text]


def _is_prior_row(line: Line) -> bool:
    return any(is_prior(cell.text) for cell in line.cells.values())


def _title(name: str, lines: Sequence[Line], header_row: int) -> tuple[int, str] | None:
    """The nearest text at or over the header that holds the name, or that the name starts with."""
    wanted = labels.undated(name)
    for line in (line for line in lines if wanted and line.number <= header_row):
        for cell in line.cells.values():
            own = "" if is_figure(cell.text) else labels.undated(cell.text)
            if own and (f" {wanted} " in f" {own} " or f"{wanted} ".startswith(f"{own} ")):
                return line.number, cell.text
    return None


def _is_period(text: str) -> bool:
    return periods.age_in(text) is not None and not labels.beside_age(text)[0]


def _has(line: Line, text: str) -> bool:
    return any(labels.undated(c.text) == labels.undated(text) for c in line.cells.values() if not is_figure(c.text))


def _headers(marks: Landmarks, block: Block, page: Page) -> Iterator[Line]:
    """The lines with all of the headings, under the titles."""
    top = 0
    for title in marks.under:
        if (top := next((line.number for line in page.between(top) if _has(line, title)), -1)) < 0:
            return
    for line in page.between(top):
        if all(_column_of(text, column_number(at), line) >= 0 for at, text in marks.headings.items()):
            # Amounts can look like ages, but a row of them starts with an origin.
            origins = Axis.of(block.origins) if block.origins else None
            if not (
                origins and origins.is_column and periods.is_dated(line.text(origins.at)) and line.number != marks.row
            ):
                yield line


def _column_of(heading: str, old: int, header: Line) -> int:
    """The first column with this heading from its old place on, or else before it; -1 if there is none.

    The first age or date of a triangle may change, so any that starts a run stands for it.
    """
    if _is_period(heading):
        fitting = [at for at in header.cells if _run(header, at) > 1 and _run(header, at - 1) <= _run(header, at)]
        fitting += [old] if header.text(old) == heading else []
    else:
        wanted = labels.undated(heading) or heading
        fitting = [at for at, cell in header.cells.items() if (labels.undated(cell.text) or cell.text) == wanted]
    return min(fitting, key=lambda at: (at < old, abs(at - old)), default=-1)


def _run(line: Line, column: int) -> int:
    """How many ages or dates follow one another from this column, in one direction and at most a year apart."""
    values: list[int] = []
    while (age := periods.age_in(line.text(column + len(values)))) is not None:
        value = age.month if isinstance(age, periods.Date) else age
        step = value - values[-1] if values else 1
        if not 0 < abs(step) <= 12 or (len(values) > 1 and step * (values[1] - values[0]) < 0):
            break
        values.append(value)
    return len(values)


def _size(block: Block, page: Page) -> list[int]:
    """How many rows and columns the labels run on for, from the block's first cell; or the figures, if it has none."""
    area, across = block.area, _across(block)

    def run_of(cells: Iterator[Cell]) -> int:
        return len(list(takewhile(lambda cell: is_figure(cell.text), cells)))

    if block.origins:
        rows = _last_row(block, page) - area.top + 1
    else:
        rows = run_of(page.cell(row, area.left) for row in count(area.top)) if area.top < area.bottom else 1
    if across:
        return [rows, _run(page.rows.get(across.at, Line(0, {})), area.left)]
    return [rows, run_of(page.cell(area.top, at) for at in count(area.left)) if area.left < area.right else 1]


def _last_row(block: Block, page: Page) -> int:
    """Rows run on until a header, or until after a break they start again."""
    area, keys = block.area, [axis.at for axis in _axes(block) if axis.is_column]
    if not keys:
        return area.top
    lines, origins = page.between(area.top), Axis.of(block.origins)
    last, seen = area.top - 1, set()
    for own, line in zip(lines, filled_down(lines, keys[:1]) if block.fill_down else lines, strict=True):
        label, key = line.text(keys[0]), tuple(map(line.text, keys))
        texts = [cell.text for at, cell in own.cells.items() if min(keys) <= at <= max(area.right, *keys)]
        is_row = is_origin(label, block) or periods.is_dated(label) or periods.origin_number(label) is not None
        is_row = is_row if origins.is_column else isinstance(periods.age_in(label), int)
        if is_row and (label == own.text(keys[0]) or any(map(is_figure, texts))):
            if key in seen and line.number > last + 1:
                break
            last = line.number
            seen.add(key)
        elif ages_from(own, area.left) or (len(texts) > 1 and not any(map(is_figure, texts))):
            break
    return last


def _starts_with_an_origin(block: Block, page: Page) -> bool:
    lines = page.between(block.area.top, block.area.bottom)[: 1 if block.fill_down else 2]
    return all(is_origin(line.text(Axis.of(block.origins).at), block) for line in lines)


def _require_own_title(block: Block, marks: Landmarks, page: Page) -> None:
    """Triangles side by side have their titles in one row, so no other title may have come to stand over this one."""
    if not marks.under or not _across(block):
        return
    title, left = marks.under[-1], min([block.area.left, *(axis.at for axis in _axes(block) if axis.is_column)])
    line = next((line for line in page.above(block.area.top, len(page.lines)) if _has(line, title)), Line(0, {}))
    over = Line(0, {at: cell for at, cell in line.cells.items() if left - 1 <= at <= block.area.right})
    if not _has(over, title) and any(not is_figure(cell.text) for cell in over.cells.values()):
        raise Lost(f"{title!r} no longer stands over it")
