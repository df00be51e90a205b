"""Lay a table out as blocks: one for each triangle or column of amounts. Nothing here says what a block holds."""

from collections.abc import Iterator
from typing import Any

from schedule_p.readers.statements.tables.headers import is_index
from schedule_p.readers.triangles import labels, periods
from schedule_p.readers.triangles.follow.account import strays
from schedule_p.readers.triangles.follow.figures import printed_total, read_figures
from schedule_p.readers.triangles.guess.axes import axes_of
from schedule_p.readers.triangles.guess.columns import Columns
from schedule_p.readers.triangles.guess.guesses import Guess
from schedule_p.readers.triangles.guess.headers import is_title, key_of
from schedule_p.readers.triangles.maps import Layout
from schedule_p.readers.triangles.pages.page import Area, Axis, Line, Page, ages_from, is_figure, staircase
from schedule_p.settings.columns import folded


def drafts_of(columns: Columns) -> Iterator[Guess]:
    if not columns.lines:
        return
    columns.refuse_other_files()
    table = columns.table
    for run, before in zip(columns.runs, [None, *columns.runs], strict=False):
        titles = _titles_of(columns, run, before)
        over_ages = [
            title for title in [table.header.text(table.origin), *titles[:1]] if labels.says("about_ages", title)
        ]
        units = " ".join([*(columns.headers[column] for column in run), *over_ages])
        heading = labels.beside_age(columns.headers[run[0]])[0]
        yield from _by_measure(columns, columns.span_of(run), heading, titles, units, is_triangle=True)
    if unheaded := columns.unheaded_run():
        yield _with_counted_ages(columns, unheaded)
    keys = {*unheaded, columns.age_column, columns.measure_column, *columns.segment_columns, *columns.keyed("line")}
    keys |= {
        column for run in columns.runs for span in [columns.span_of(run)] for column in range(span[0], span[1] + 1)
    }
    for column, header in columns.headers.items():
        if column in keys or (is_index(header) and column == table.columns.start):
            continue
        texts = columns.texts(column)
        if any(map(is_figure, texts)) or (texts and labels.measure_of(header)):
            units = "" if columns.age_column is None else columns.headers[columns.age_column]
            yield from _by_measure(
                columns, (column, column), columns.side_heading(column), table.titles(table.columns), units
            )
    yield from _premium_rows(columns)


def _titles_of(columns: Columns, run: list[int], before: list[int] | None) -> list[str]:
    """Nearest first. What stands over a column of figures to the right of the triangle is that column's heading."""
    table = columns.table
    stop = table.columns.stop if run is columns.runs[-1] else run[-1] + 1
    stop = min([stop, *(at for at in columns.headers if at > run[-1] and any(map(is_figure, columns.texts(at))))])
    titles = table.titles(range(before[-1] + 1 if before else table.columns.start, stop))
    corner = table.header.text(table.origin)
    if not before and corner and not key_of(corner, columns.hints):
        titles.insert(0, corner)
    # Over the ages themselves, in a heading of two rows.
    over = table.titles(range(run[0], run[-1] + 1))
    if over and len(table.above[0].cells) > 1 and not is_title(table.above[0], table.header):
        titles = [over[0], *(title for title in titles if over[0] not in title)]
    return titles


def _by_measure(
    columns: Columns, span: tuple[int, int], heading: str, titles: list[str], units: str, is_triangle: bool = False
) -> Iterator[Guess]:
    """One block, or one for each measure that a column names."""
    table, named = columns.table, columns.measure_column
    first, last = columns.rows_for(list(range(span[0], span[1] + 1)))

    def axis(column: int | None) -> str:
        if column is None:
            return ""
        return str(Axis(False, table.header.cells[column].row) if table.is_on_its_side else Axis(True, column))

    if table.is_on_its_side:
        rows = [cell.row for at, cell in table.header.cells.items() if span[0] <= at <= span[1]]
        area, ages = Area(min(rows), first, max(rows), last), Axis(True, table.header.cells[0].column)
    else:
        area, ages = Area(first, span[0], last, span[1]), Axis(False, table.header.number)
    keys: dict[str, Any] = {
        "sheet": columns.page.name,
        "cells": str(area),
        "origins": axis(table.origin),
        "ages": str(ages) if is_triangle else axis(columns.age_column),
        "segments": [axis(column) for column in columns.segment_columns],
        "lines": [axis(column) for column in columns.keyed("line")],
        "fill_down": columns.fill_down,
    }
    said = next(filter(None, map(columns.hints.meaning_of, [units, *titles])), None)
    kind = labels.origin_kind(table.header.text(table.origin))
    axes, doubt = axes_of(columns.cells_of(span, is_triangle), table.numbered, kind, units, said)
    names: dict[str, dict[str, str]] = {heading: {}}
    if named is not None and (is_triangle or columns.keys[span[0]] == "amount"):
        texts = {folded(text): text for text in dict.fromkeys(line.text(named) for line in columns.lines) if text}
        names = {name: {"names": axis(named), "named": name} for name in texts.values()}
    for name, own in names.items():
        layout = _with_printed_total(Layout.model_validate(keys | axes | own), columns.page, titles)
        guess = Guess(layout, read_figures(columns.page, layout), table.header.number, name, titles)
        guess.by_interval = periods.interval_of(columns.page.cell(table.header.number, area.left).text) is not None
        guess.evidence += columns.evidence
        guess.doubts |= {"age_unit": doubt} if doubt else {}
        yield guess


def _with_counted_ages(columns: Columns, run: list[int]) -> Guess:
    table = columns.table
    first, last = columns.rows_for(run)
    cells = {
        (line.text(table.origin), str(age)): True
        for line in columns.lines
        for age, at in enumerate(run, 1)
        if at in line.cells
    }
    axes, _ = axes_of(cells, table.numbered, labels.origin_kind(table.header.text(table.origin)), "", None)
    area, origins = Area(first, run[0], last, run[-1]), Axis(True, table.origin)
    layout = Layout(sheet=columns.page.name, cells=str(area), origins=str(origins), **axes)
    return Guess(layout, read_figures(columns.page, layout), table.header.number, "", table.titles(table.columns))


def _with_printed_total(layout: Layout, page: Page, titles: list[str]) -> Layout:
    """A 10-K prints a total under each table's latest year."""
    if layout.age_unit != "dates" or layout.names or layout.segments or any(map(labels.part_of, titles)):
        return layout
    total = None if Axis.of(layout.ages).is_column else printed_total(read_figures(page, layout))
    if total and labels.says("printed_total", " ".join(cell.text for cell in page.rows[total.row].cells.values())):
        return layout.model_copy(update={"printed_total": True})
    return layout


def _premium_rows(columns: Columns) -> Iterator[Guess]:
    """A row of premium under a triangle: by its column's year, or else one amount for each year in turn."""
    table, run = columns.table, columns.runs[0] if columns.runs else []
    years = [line.text(table.origin) for line in columns.lines]
    for line in table.body if run and not table.is_on_its_side else ():
        label, cells = line.text(table.origin), [line.cells[column] for column in run if column in line.cells]
        if "premium" not in (labels.measure_of(label), columns.hints.meaning_of(label)) or not cells:
            continue
        keys: dict[str, Any] = {"sheet": columns.page.name, "cells": str(Area.around(cells)), "age_unit": "none"}
        if all(columns.headers[cell.column] in years for cell in cells) and not table.numbered:
            keys["origins"] = str(Axis(False, table.header.number))
        elif years[0].isdecimal() and years == [str(int(years[0]) + index) for index in range(len(cells))]:
            keys |= {"first_origin": int(years[0]), "numbered_origins": table.numbered}
            columns.notes.append(f"row {line.number} is taken as each year's premium, in the order of the rows")
        else:
            continue
        yield Guess(Layout(**keys), read_figures(columns.page, Layout(**keys)), line.number, label, [])


def bare_drafts(page: Page) -> Iterator[Guess]:
    """Figures in the shape of a triangle, on a page with no table. They lack origins, ages or both."""
    for rows in strays(page, []):
        filled = [[cell for cell in row if page.numbers[cell.text].value or cell is row[0]] for row in rows]
        if (area := staircase(filled)) is None:
            continue
        keys: dict[str, Any] = {"sheet": page.name, "numbered_origins": True, "age_unit": "years"}
        lines = page.between(area.top, area.bottom)
        if ages_from(lines[0], area.left) and ages_from(lines[0], area.right - 2):
            area, keys["ages"] = area._replace(top=lines.pop(0).number + 1), f"row {area.top}"
        firsts = [line.text(area.left) for line in lines]
        if all(map(periods.is_dated, firsts)) and ages_from(_turned(lines, area.left), 0):
            keys |= {"origins": str(Axis(True, area.left)), "numbered_origins": False}
        elif ages_from(_turned(lines, area.left), 0):
            keys["origins"] = str(Axis(True, area.left))
        area = area._replace(left=area.left + ("origins" in keys))
        figures = read_figures(page, Layout(**keys, cells=str(area)))
        cells = {(each.origin, each.age.text): bool(each.amount) for each in figures.labelled if each.age}
        axes, doubt = axes_of(cells, keys["numbered_origins"], "accident", "", None)
        layout = Layout(**keys | axes, cells=str(area))
        above = page.above(lines[0].number, 3)
        titles = [text for line in above if not is_figure(text := " ".join(c.text for c in line.cells.values()))]
        guess = Guess(layout, read_figures(page, layout), area.top - 1, "", titles)
        guess.doubts |= {"age_unit": doubt} if doubt else {}
        yield guess


def _turned(lines: list[Line], column: int) -> Line:
    return Line(0, {at: line.cells[column] for at, line in enumerate(lines) if column in line.cells})
