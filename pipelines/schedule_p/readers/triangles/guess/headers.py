"""Tell the header of a table from any other line, and find its column of origins."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from schedule_p.readers.triangles import labels
from schedule_p.readers.triangles.hints import Hints
from schedule_p.readers.triangles.pages.page import Line, ages_from, is_figure, is_prior
from schedule_p.readers.triangles.periods import Date, age_of, interval_of, is_dated, origin_number
from schedule_p.settings.review_columns import KEYS


@dataclass(frozen=True)
class Table:
    """A header and the lines under it. `above` are the lines between it and the table before, nearest first."""

    header: Line
    origin: int
    numbered: bool
    above: Sequence[Line]
    body: Sequence[Line] = ()
    columns: range = range(0)
    is_on_its_side: bool = False

    def is_origin(self, line: Line) -> bool:
        label = line.text(self.origin)
        return origin_number(label) is not None if self.numbered else is_dated(label)

    def titles(self, columns: range) -> list[str]:
        texts = (" ".join(cell.text for at, cell in line.cells.items() if at in columns) for line in self.above)
        return list(filter(None, texts))


def key_of(header: str, hints: Hints) -> str | None:
    """Which of the keys a column is, by the user's word or else by its own."""
    said = hints.meaning_of(header)
    if said is None:
        return labels.key_of(header) if header and not is_figure(header) else None
    if said not in KEYS:
        return None
    return "age" if said.startswith("age_") else "year_end" if said == "valuation_date" else said


def with_intervals_as_ages(line: Line) -> Line:
    """Months headed 0-12, 12-24 or 1-12, 13-24 become 12, 24. Link ratios, which start at 12-24, stay as they are."""
    ends: dict[int, int] = {}
    step = 0
    for column, cell in line.cells.items():
        if interval := interval_of(cell.text):
            start, end = interval
            if start <= 1 and end in (3, 6, 12):
                ends[column] = step = end
            elif ends.get(column - 1) == end - step and end - start in (step, step - 1):
                ends[column] = end
    if len(ends) < 2:
        return line
    ages = {column: line.cells[column]._replace(text=str(end)) for column, end in ends.items()}
    return line._replace(cells=line.cells | ages)


def headed_at(lines: list[Line], index: int, hints: Hints) -> Iterator[Table]:
    """If this line is a header, each table that it heads."""
    line, below = lines[index], lines[index + 1 : index + 5]
    # A note off to the right may stand between a header and its rows.
    below = (below[1:] if len(below) > 1 and min(below[0].cells) > max(line.cells) else below)[:3]
    is_data = all(is_figure(cell.text) or is_dated(cell.text) for cell in line.cells.values())
    if is_data and not ages_from(line, min(line.cells)):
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
    for first in (column for column in line.cells if ages_from(line, column) and not ages_from(line, column - 1)):
        corners = [
            column
            for column in range(max(first - 3, 0), first)
            if age_of(line.text(column)) is None and _starts_origins(below, column)
            if not is_prior(line.text(column))
            if all(between in header.cells for between in range(column + 1, first))
            if not (isinstance(age_of(line.cells[first].text), Date) and _ages_below(header, below, column))
        ]
        if corners and not any(first - 4 <= origin < first for origin in origins):
            origins.append(corners[0])
    for origin in sorted(origins):
        numbered = not any(is_dated(each.text(origin)) for each in below)
        yield Table(header, origin, numbered, ())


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


def _starts_origins(below: Sequence[Line], column: int) -> bool:
    texts = [line.text(column) for line in below[is_prior(below[0].text(column)) :]]
    return bool(texts) and (is_dated(texts[0]) or [origin_number(text) for text in texts] in ([0, 1, 2], [1, 2, 3]))


def _ages_below(header: Line, below: Sequence[Line], column: int) -> bool:
    """Years across the top, over anything but years, are origins."""
    return isinstance(age_of(header.text(column + 1)), Date) and not any(is_dated(line.text(column)) for line in below)
