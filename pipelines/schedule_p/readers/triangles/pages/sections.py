"""The "Details" pages of the SEC's EDGAR, which give each accident year a section of rows under one row of dates."""

import re

from schedule_p.readers.triangles.pages.page import Cell, Line, Page, is_figure
from schedule_p.readers.triangles.periods import date_of

_DATE = re.compile(r"[A-Z][a-z]{2}\.? \d\d?, \d{4}")


def with_sections_as_columns(page: Page) -> Page:
    """A heading such as "Commercial | 2016" goes into two columns on the right, beside each row of its section."""
    header = next((line for line in page.lines[:3] if any(_DATE.match(c.text) for c in line.cells.values())), None)
    if header is None:
        return page
    body, width = page.between(header.number + 1), max(max(line.cells) for line in page.lines) + 1
    lines, section = [], ["", ""]
    for line in body:
        if line.cells.keys() == {0} and "[line items]" not in line.text(0).lower():
            parts = [part.strip() for part in line.text(0).split("|")]
            years = [part for part in parts if (date := date_of(part)) and date.length == 12]
            names = [part.removesuffix("[Member]").strip() for part in parts if part not in years]
            section = [years[0], ", ".join(names)] if len(years) == 1 else ["", ""]
        elif section[0] and not is_figure(line.text(0)) and len(line.cells) > 1:
            lines.append(_with(line, section, width))
    if len({line.text(width) for line in lines}) < 2:
        return page
    # A date may be followed by its units.
    dates = {at: c._replace(text=match[0]) for at, c in header.cells.items() if (match := _DATE.match(c.text))}
    corner = {0: Cell("Measure", header.number, 0)}
    return Page(page.grid, [_with(Line(header.number, corner | dates), ["Accident year", "Segment"], width), *lines])


def _with(line: Line, texts: list[str], first: int) -> Line:
    added = {column: Cell(text, line.number, column) for column, text in enumerate(texts, first) if text}
    return Line(line.number, line.cells | added)
