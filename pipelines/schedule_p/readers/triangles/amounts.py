"""Read one table into its runs of figures, each amount with its segment, origin and valuation."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from schedule_p.methods.triangles.reading import Calendar
from schedule_p.readers.labels.labels import BadLabel
from schedule_p.readers.statements.tables.headers import is_index
from schedule_p.readers.triangles import labels, periods
from schedule_p.readers.triangles.figures import Entry, Figures
from schedule_p.readers.triangles.headers import is_title, key_of
from schedule_p.readers.triangles.sheet import Cell, Line, is_figure
from schedule_p.readers.triangles.table import Table


class _Found(NamedTuple):
    """One amount, with the line that names it and its age as written."""

    line: Line
    cell: Cell
    age: Cell | None


def figures_of(table: Table) -> Iterator[Figures]:
    if not table.lines:
        return
    table.refuse_other_files()
    block = table.block
    in_runs = {column for run in table.runs for column in run}
    keys = {table.age_column, table.measure_column, *table.segment_columns, *table.keyed("line")}
    for run, before in zip(table.runs, [None, *table.runs], strict=False):
        stop = block.columns.stop if run is table.runs[-1] else run[-1] + 1
        titles = block.titles(range(before[-1] + 1 if before else block.columns.start, stop))
        corner = block.header.text(block.origin) or ""
        if not before and corner and not key_of(corner, table.hints):
            titles.insert(0, corner)
        # Over the ages themselves, in a heading of two rows.
        over = block.titles(range(run[0], run[-1] + 1))
        if over and len(block.above[0].cells) > 1 and not is_title(block.above[0], block.header):
            titles = [over[0], *(title for title in titles if over[0] not in title)]
        found = [
            _Found(line, line.cells[column], _age_cell(block.header.cells[column]))
            for line in table.lines
            for column in run
            if column in line.cells
        ]
        units = " ".join([*(table.headers[column] for column in run), *_age_titles([corner, *titles[:1]])])
        for figures in _by_measure(table, labels.beside_age(table.headers[run[0]])[0], titles, found, units):
            figures.problems += table.unread_ages(run)
            figures.by_interval = run[0] in block.header.intervals
            yield figures
    for column, header in table.headers.items():
        if column in in_runs or column in keys or (is_index(header) and column == block.columns.start):
            continue
        age = table.age_column
        found = [
            _Found(line, line.cells[column], None if age is None else line.cells.get(age, Cell("", line.number, age)))
            for line in table.lines
            if column in line.cells
        ]
        if any(is_figure(each.cell.text) for each in found) or labels.measure_of(header):
            split = table.keys[column] == "amount"
            units = "" if age is None else table.headers[age]
            titles = block.titles(block.columns)
            yield from _by_measure(table, header, titles, found, units, by_row=split)
    yield from _premium_rows(table)


def _age_cell(header: Cell) -> Cell:
    return header._replace(text=labels.beside_age(header.text)[1])


def _by_measure(
    table: Table, heading: str, titles: list[str], found: list[_Found], units: str, by_row: bool = True
) -> Iterator[Figures]:
    groups: dict[str, list[_Found]] = defaultdict(list)
    column = table.measure_column if by_row else None
    for each in found:
        groups[heading if column is None else each.line.text(column) or ""].append(each)
    for label, own in groups.items():
        figures = _figures(table, label, titles, own, units)
        if column is not None and not label:
            figures.problems.append(table.problem(own[0].cell._replace(column=column), "is blank"))
        yield figures


def _figures(table: Table, heading: str, titles: list[str], found: Sequence[_Found], units: str) -> Figures:
    grid, block = table.grid, table.block
    figures = Figures(grid.file, grid.sheet, block.header.number, heading, titles, [each.cell for each in found])
    figures.notes += table.notes
    figures.problems += table.row_problems(figures)
    figures.has_ages = any(each.age and each.age.text for each in found)
    numbers = [table.numbers[each.cell.text] for each in found]
    figures.in_percent = 2 * sum(number.is_percent for number in numbers) > sum(bool(n.value) for n in numbers)
    for each, number in zip(found, numbers, strict=True):
        cause = number.cause or ("{} is a percentage, among amounts" * (number.is_percent > figures.in_percent))
        if cause:
            figures.problems.append(table.problem(each.cell, cause, heading or (each.age and each.age.text)))
    amounts = [(each, number.value) for each, number in zip(found, numbers, strict=True) if number.value is not None]
    try:
        _place(table, figures, amounts, units)
    except BadLabel as error:
        figures.problems.append(figures.problem(str(error)))
        figures.entries = [Entry("", "", 0, None, amount, each.cell) for each, amount in amounts]
    return figures


def _place(table: Table, figures: Figures, amounts: list[tuple[_Found, float]], units: str) -> None:
    """Give each amount its origin and valuation."""
    origin = table.block.origin
    origins = periods.origins_of(table.texts(origin))
    placed = []
    for each, amount in amounts:
        age = periods.age_of(each.age.text) if each.age else None
        if each.age and age is None and figures.has_ages and amount:
            figures.problems.append(table.problem(each.age, "{} is not an age or a valuation date"))
        placed.append((each, origins.starts[each.line.cells[origin].text], age, amount))
    said = next(filter(None, map(table.hints.meaning_of, [units, *figures.titles])), None)
    cells = {(start, age) for _, start, age, amount in placed if age is not None}
    filled = {(start, age) for _, start, age, amount in placed if age is not None and amount}
    if table.age_column is not None and cells:
        # A column with few amounts does not show how the table counts its ages.
        rows = {(origins.starts[name], age): is_filled for (name, age), is_filled in table.aged_rows.items()}
        cells, filled = set(rows), {cell for cell, is_filled in rows.items() if is_filled}
    ends = periods.valuations_of(cells, filled or cells, origins, units, said) if cells else {}
    kind = labels.origin_kind(table.block.header.text(origin) or "")
    shift = min(origins.starts.values()) % 12 if origins.length == 12 else 0
    # A fiscal year is named for either end, so it is placed by its first valuation.
    ages = {end - start for (start, age), end in ends.items() if (start, age) in filled}
    late = 0
    if not shift and len({age % 12 for age in ages}) == 1 and (kind == "fiscal" or periods.are_spans(origins.starts)):
        by_date = any(isinstance(age, periods.Date) for _, age in cells)
        late = min(ages) - 12 if by_date and min(ages) < 24 else 0
    figures.calendar = Calendar(kind, origins.length, shift + late, origins.dated)
    for each, start, age, amount in placed:
        end = None if age is None else ends[start, age] - shift - late
        if end is not None and not 0 < end - start + shift <= periods.LARGEST_AGE_MONTHS:
            if amount:
                early = "has losses at a valuation before the accident year"
                cause = early if end <= start - shift else f"is over {periods.LARGEST_AGE_MONTHS} months old"
                figures.problems.append(table.problem(each.cell, cause))
            continue
        segment, line = (_name(table, each.line, at, figures) for at in (table.segment_columns, table.keyed("line")))
        figures.entries.append(Entry(segment, line, start - shift, end, amount, each.cell))


def _name(table: Table, line: Line, columns: list[int], figures: Figures) -> str:
    for column in columns:
        if column not in line.cells and table.texts(column):
            figures.problems.append(table.problem(Cell("", line.number, column), "is blank"))
    return " ".join(" ".join(line.text(column) or "" for column in columns).split())


def _premium_rows(table: Table) -> Iterator[Figures]:
    """A row of premium under a triangle: by its column's year, or else one amount for each year in turn."""
    block, run = table.block, table.runs[0] if table.runs else []
    for line in block.body:
        label = line.text(block.origin) or ""
        if "premium" not in (labels.measure_of(label), table.hints.meaning_of(label)) or not run:
            continue
        cells = [line.cells[column] for column in run if column in line.cells]
        by_year = {each.text(block.origin): each for each in table.lines}
        years = [by_year.get(table.headers[column]) for column in run if column in line.cells]
        in_turn = not all(years)
        owners = table.lines if in_turn else list(filter(None, years))
        if cells and len(cells) == len(owners):
            found = [_Found(owner, cell, None) for owner, cell in zip(owners, cells, strict=True)]
            notes = [f"row {line.number} is taken as each year's premium, in the order of the rows"] * in_turn
            yield replace(_figures(table, label, [], found, ""), notes=notes)


def _age_titles(titles: Sequence[str]) -> list[str]:
    return [title for title in titles if re.search(r"(?i)\b(age|development|maturity)\b", title)]
