"""Read one block's cells: each amount with its segment, origin and valuation."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from schedule_p.methods.triangles.reading import Calendar, address_of, place_of
from schedule_p.readers.labels.labels import BadLabel
from schedule_p.readers.triangles import labels, periods
from schedule_p.readers.triangles.faults import Fault, Kind
from schedule_p.readers.triangles.maps import Layout
from schedule_p.readers.triangles.pages.page import Area, Axis, Cell, Line, Page, is_figure, is_prior
from schedule_p.settings.columns import folded

Amounts = dict[tuple[str, str, int, int | None], float]


class Entry(NamedTuple):
    """`start` is the origin's first month, and `end` the months ended at the valuation. Premium may have no end."""

    segment: str
    line: str
    start: int
    end: int | None
    amount: float
    cell: Cell


class Labelled(NamedTuple):
    """An amount with its labels as they are written."""

    whose: tuple[str, str]
    origin: str
    age: Cell | None
    amount: float
    cell: Cell


@dataclass(eq=False)
class Figures:
    """What a block holds. `cells` are those with anything in them. `faults` matter only if the block is used."""

    page: Page
    area: Area
    cells: list[Cell] = field(default_factory=list)
    labelled: list[Labelled] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    calendar: Calendar = field(default_factory=Calendar)
    in_percent: bool = False
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def sheet(self) -> str | None:
        return self.page.sheet_at(self.area.top)

    @cached_property
    def range(self) -> str:
        return str(Area.around(self.cells) if self.cells else self.area)

    @property
    def address(self) -> str:
        return address_of(self.sheet, self.range)

    @cached_property
    def amounts(self) -> Amounts:
        return {entry[:4]: entry.amount for entry in self.entries}

    @cached_property
    def whose(self) -> list[tuple[str, str]]:
        """Each segment and line that is written beside the amounts."""
        found = [*(each.whose for each in self.labelled), *(fault.whose for fault in self.faults if fault.whose)]
        return list(dict.fromkeys(found)) or [("", "")]

    @cached_property
    def last_valuation(self) -> int:
        """The last at which anything is not zero."""
        return max((entry.end or 0 for entry in self.entries if entry.amount), default=0)

    @cached_property
    def rows(self) -> list[list[Entry]]:
        """Each origin's entries in order of age, up to the last valuation."""
        rows: dict[tuple[str, str, int], list[Entry]] = defaultdict(list)
        last = self.last_valuation
        for entry in sorted([e for e in self.entries if e.end is not None and e.end <= last], key=attrgetter("end")):
            rows[entry[:3]].append(entry)
        return list(rows.values())

    def place(self, label: str) -> str:
        return place_of(self.sheet, self.range, label)

    def heading_of(self, cell: Cell) -> str:
        """The nearest text over the block in the cell's column."""
        texts = (line.text(cell.column) for line in self.page.above(self.area.top, 2))
        return next((text for text in texts if text and not is_prior(text)), "")

    def fault(self, kind: Kind, cause: str, cell: Cell | None = None, whose: tuple[str, str] | None = None) -> Fault:
        """At a cell, or else at the block's header."""
        if cell is None:
            return Fault(kind, self.page.problem(cause, self.area.top - 1), whose)
        heading = self.heading_of(cell) if cell.row >= self.area.top else ""
        return Fault(kind, self.page.problem_at(cell, cause, heading), whose)


def read_figures(page: Page, layout: Layout) -> Figures:
    key = tuple(getattr(layout, name) for name in Layout.model_fields)
    if key not in page.read:
        figures = page.read[key] = Figures(page, layout.area)
        _label(figures, layout)
        _find_percentages(figures)
        _place(figures, layout)
    return page.read[key]


def _label(figures: Figures, layout: Layout) -> None:
    """Find the amounts, each with its labels as they are written."""
    page, area = figures.page, figures.area
    lines, header = page.between(area.top, area.bottom), next(iter(page.above(area.top, 1)), None)
    if any(is_prior(cell.text) for line in filter(None, [header, *lines[:1]]) for cell in line.cells.values()):
        figures.notes.append("the Prior row is not an accident year, so its unpaid losses are not in this review")
    origins, ages, names = (Axis.of(text) if text else None for text in (layout.origins, layout.ages, layout.names))
    # A column of names that is blank throughout names nothing.
    segments, lobs = (
        [axis for axis in map(Axis.of, texts) if not axis.is_column or any(axis.at in line.cells for line in lines)]
        for texts in (layout.segments, layout.lines)
    )
    keys = [*segments, *lobs, *filter(None, [names])]
    if layout.fill_down:
        lines = filled_down(lines, [axis.at for axis in (origins, *keys) if axis and axis.is_column])
    cells, rows = _cells_of(page, layout, lines), {line.number: line.cells for line in lines}

    def along(axis: Axis) -> list[Cell]:
        """Each amount's label."""
        if axis.is_column:
            return [rows[cell.row].get(axis.at) or Cell("", cell.row, axis.at) for cell in cells]
        across = {column: page.cell(axis.at, column) for column in area.columns}
        return [across[cell.column] for cell in cells]

    if names:
        others = {
            text for text in {name.text for name in along(names)} if folded(text) not in ("", folded(layout.named))
        }
        cells = [cell for cell, name in zip(cells, along(names), strict=True) if name.text not in others]
    own_origins = along(origins) if origins else [_counted_origin(cell, layout) for cell in cells]
    own_ages = along(ages) if ages else [_counted_age(cell, layout) for cell in cells]
    own_texts = list(zip(*([key.text for key in along(axis)] for axis in keys), strict=True)) or [()] * len(cells)
    owners = {
        texts: (_joined(texts[: len(segments)]), _joined(texts[len(segments) :][: len(lobs)]))
        for texts in set(own_texts)
    }
    years = {text for text in {origin.text for origin in own_origins} if is_origin(text, layout)}
    misfits = {
        line.number: _wrong_width(line, header, layout) for line in lines if header and line.width != header.width
    }

    for cell, origin, age, texts in zip(cells, own_origins, own_ages, own_texts, strict=True):
        whose, number = owners[texts], page.numbers[cell.text]
        if origin.text not in years:
            if is_figure(cell.text):
                cause = "{} is not an accident year"
                figures.faults.append(figures.fault(Kind.ORIGIN, cause, origin, None if "" in texts else whose))
            continue
        figures.cells.append(cell)
        if "" in texts:
            blank = keys[texts.index("")]
            place = Cell("", cell.row, blank.at) if blank.is_column else Cell("", blank.at, cell.column)
            figures.faults.append(figures.fault(Kind.NAME, "is blank", place))
        elif wrong_width := misfits.get(cell.row):
            figures.faults.append(Fault(Kind.ROW_WIDTH, page.problem(wrong_width, cell.row), whose))
        elif number.cause:
            figures.faults.append(figures.fault(Kind.NUMBER, number.cause, cell, whose))
        elif number.value is not None:
            figures.labelled.append(Labelled(whose, origin.text, age, number.value, cell))


def _cells_of(page: Page, layout: Layout, lines: list[Line]) -> list[Cell]:
    """Without the rows and columns that are headed as something else, such as Total or Latest."""
    columns = list(layout.area.columns)
    if layout.ages and not (ages := Axis.of(layout.ages)).is_column:
        others = {at: text for at in columns if periods.age_in(text := page.cell(ages.at, at).text) is None}
        columns = [at for at in columns if not labels.names_figures(others.get(at, ""))]
    if layout.origins and (origins := Axis.of(layout.origins)).is_column:
        texts = [line.text(origins.at) for line in lines]
        odd = {text for text in set(texts) if not is_origin(text, layout)}
        lines = [
            line for line, text in zip(lines, texts, strict=True) if not (text in odd and _is_aside(line, origins))
        ]
    return [line.cells[column] for line in lines for column in columns if column in line.cells]


def _joined(texts: Sequence[str]) -> str:
    return " ".join(" ".join(texts).split())


def is_origin(label: str, layout: Layout) -> bool:
    return periods.origin_number(label) is not None if _is_numbered(layout) else periods.is_dated(label)


def _is_numbered(layout: Layout) -> bool:
    return layout.numbered_origins if layout.origins else layout.first_origin < 1900


def filled_down(lines: list[Line], columns: list[int]) -> list[Line]:
    """Blank labels take the one above. The totals of a pivot table are left as they are."""
    last: dict[int, Cell] = {}
    filled = []
    for line in lines:
        last |= {column: line.cells[column] for column in columns if column in line.cells}
        if any(labels.says("total", line.text(column)) for column in columns):
            filled.append(line)
            continue
        filled.append(
            line._replace(cells={at: cell._replace(row=line.number) for at, cell in last.items()} | line.cells)
        )
    return filled


def _is_aside(line: Line, origins: Axis) -> bool:
    """A row among the origins that is rightly none of them: the Prior row, premium, a total or an average."""
    label = line.text(origins.at)
    if is_prior(label) or labels.measure_of(label) == "premium" or labels.says("total", label):
        return True
    return not re.search(r"\d{4}", label) and any(labels.says("summary_row", c.text) for c in line.cells.values())


def _counted_origin(cell: Cell, layout: Layout) -> Cell:
    area = layout.area
    index = cell.column - area.left if area.top == area.bottom else cell.row - area.top
    return cell._replace(text=str(layout.first_origin + index))


def _counted_age(cell: Cell, layout: Layout) -> Cell | None:
    return cell._replace(text=str(cell.column - layout.area.left + 1)) if layout.age_unit in periods.AGE_UNITS else None


def _wrong_width(line: Line, header: Line, layout: Layout) -> str | None:
    """A line of a text file that has gained or lost a cell."""
    if header.width is None or line.width is None:
        return None
    if not (layout.ages and layout.area.left in header.cells):
        return None
    if line.width > header.width and max(line.cells) > max(header.cells):
        # A lone figure well to the right is a stray, and has pushed nothing along.
        if max(header.cells) + 1 in line.cells and max(header.cells) in line.cells:
            return "has more cells than the header; a number that holds the separator needs quotation marks"
    # A triangle's rows may stop at the diagonal. In a long table, a short row has lost a cell.
    elif line.width <= max(header.cells) and Axis.of(layout.ages).is_column and layout.area.left == layout.area.right:
        return "has fewer cells than the header; a cell is lost, or the file is cut short"
    return None


def _find_percentages(figures: Figures) -> None:
    percentages = [each for each in figures.labelled if figures.page.numbers[each.cell.text].is_percent]
    figures.in_percent = 2 * len(percentages) > sum(bool(each.amount) for each in figures.labelled)
    if not figures.in_percent:
        cause = "{} is a percentage, among amounts"
        figures.faults += [figures.fault(Kind.NUMBER, cause, each.cell, each.whose) for each in percentages]


def _origin_starts(figures: Figures, layout: Layout) -> dict[str, int]:
    """The first month of each origin, by its label."""
    texts = {each.origin for each in figures.labelled}
    if _is_numbered(layout):
        return {text: layout.origin_months * (periods.origin_number(text) or 0) for text in texts}
    return periods.starts_of(periods.origin_dates(texts, layout.numbered_periods), layout.origin_months)


def _place(figures: Figures, layout: Layout) -> None:
    """Give each amount its origin and valuation, in months."""
    try:
        starts = _origin_starts(figures, layout)
    except BadLabel as error:
        figures.faults.append(figures.fault(Kind.SHAPE, str(error)))
        figures.entries = [Entry(*each.whose, 0, None, each.amount, each.cell) for each in figures.labelled]
        return
    shift = min(starts.values(), default=0) % 12 if layout.origin_months == 12 else 0
    figures.calendar = Calendar(
        layout.origin_kind, layout.origin_months, shift + layout.shift_months, not _is_numbered(layout)
    )
    has_ages = layout.age_unit not in ("latest", "none", "?")
    months = _months_of({each.age.text for each in figures.labelled if each.age}, layout) if has_ages else {}
    is_by_date = layout.age_unit not in periods.AGE_UNITS
    ends = {text: month - shift - layout.shift_months for text, month in months.items()} if is_by_date else {}
    for whose, origin, age, amount, cell in figures.labelled:
        start, end = starts[origin] - shift, None
        if age and age.text in months:
            end = ends[age.text] if is_by_date else start + months[age.text]
        elif age and has_ages and amount:
            cause = "is not an age of the same kind as the others, which are dates" if is_by_date else "is not an age"
            figures.faults.append(figures.fault(Kind.AGE, f"{{}} {cause}, and has amounts", age, whose))
        if end is None or 0 < end - start <= periods.LARGEST_AGE_MONTHS:
            figures.entries.append(Entry(*whose, start, end, amount, cell))
        elif amount:
            early, late = "has losses at a valuation before the accident year", "is over 80 years old"
            figures.faults.append(figures.fault(Kind.SHAPE, early if end <= start else late, cell, whose))
    if layout.printed_total:
        figures.faults += _untied(figures)


def _months_of(texts: set[str], layout: Layout) -> dict[str, int]:
    """For ages, the months since the origin's start. For dates, the months that had ended."""
    ages = {text: periods.age_in(text) for text in texts}
    if unit := periods.AGE_UNITS.get(layout.age_unit):
        numbers = {text: age for text, age in ages.items() if isinstance(age, int)}
        # Numbered from 0, each is one step older: 0, 12, 24 are 12, 24, 36.
        step = 0 if layout.first_age else layout.step_months if unit == 1 else 1
        return {text: unit * (age + step) for text, age in numbers.items()}
    dates = {t: periods.as_period(a, layout.numbered_periods) for t, a in ages.items() if isinstance(a, periods.Date)}
    by_start = layout.age_unit == "period_starts"
    return {
        text: date.month + (date.length or (layout.step_months if by_start else 1 if (date.day or 31) > 15 else 0))
        for text, date in dates.items()
    }


def printed_total(figures: Figures) -> Cell | None:
    """The figure straight under the latest valuation's column, where it is the only one under the triangle."""
    page, area = figures.page, figures.area
    below = page.between(area.bottom + 1, area.bottom + 2)[:1]
    found = [c for line in below for c in line.cells.values() if c.column in area.columns and is_figure(c.text)]
    latest = max(figures.entries, key=lambda entry: entry.end or 0, default=None)
    return found[0] if len(found) == 1 and latest and found[0].column == latest.cell.column else None


def _untied(figures: Figures) -> Iterator[Fault]:
    page, cell = figures.page, printed_total(figures)
    if cell is None or (printed := page.numbers[cell.text].value) is None:
        yield figures.fault(Kind.PRINTED_TOTAL, "no total is printed under the latest column; unset printed_total")
        return
    amounts = [entry.amount for entry in figures.entries if entry.cell.column == cell.column]
    prior = [
        page.numbers[line.cells[cell.column].text].value or 0.0
        for line in page.above(figures.area.top, 1)
        if cell.column in line.cells and any(is_prior(each.text) for each in line.cells.values())
    ]
    # Each amount may have been rounded.
    if min(abs(sum(amounts) - printed), abs(sum(amounts) + sum(prior) - printed)) > (len(amounts) + 1) / 2:
        cause = f"the printed total is {{}}, but the amounts over it add up to {sum(amounts):,.10g}; check each of them"
        yield figures.fault(Kind.PRINTED_TOTAL, cause, cell)
    else:
        figures.notes.append(f"the latest amounts of {figures.range} tie to the printed total of {cell.text}")
