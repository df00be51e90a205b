"""Write a document as one HTML file that needs no script and no network."""

from collections.abc import Iterator, Sequence
from itertools import count, groupby
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from schedule_p.layout import charts
from schedule_p.layout.formats import Format
from schedule_p.layout.model import Chart, Column, Document, Exhibit, Notes, Row, Section


def write_page(document: Document, target: Path) -> None:
    target.write_text(page_of(document), encoding="utf-8", errors="replace", newline="\n")


def page_of(document: Document) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    numbers = count(1)
    sections = [(section.code or str(next(numbers)), section) for section in document.sections]
    return environment.get_template("page.html").render(
        document=document,
        sections=sections,
        style=Markup(Path(__file__).with_name("page.css").read_text(encoding="utf-8")),
        numbered=_numbered,
        is_long=_is_long,
        is_narrow=_is_narrow,
        density=_density,
        groups=_groups,
        cells=_cells,
        charts=charts,
    )


def _numbered(section: Section) -> Iterator[tuple[int | None, Exhibit | Notes]]:
    numbers = count(1)
    return ((next(numbers) if isinstance(block, Exhibit) else None, block) for block in section.blocks_for("page"))


def _is_long(exhibit: Exhibit) -> bool:
    """Too long to keep on one printed page. A wide horizontal chart repeats every row."""
    repeated = isinstance(exhibit.chart, Chart) and exhibit.chart.wide and exhibit.chart.horizontal
    return len(exhibit.rows) > (12 if repeated else 32)


def _is_narrow(columns: Sequence[Column]) -> bool:
    """A few columns of numbers are hard to read across the whole page."""
    return len(columns) < 8 and not any(column.format in (Format.PROSE, Format.CODE) for column in columns)


def _density(exhibit: Exhibit) -> str:
    """A table that would not fit the page in a wide font is set smaller. Its last row has the largest amounts."""
    width = 0
    for column in exhibit.columns:
        cells = (column.cell(row) for row in (*exhibit.rows[:1], *exhibit.rows[-1:], *exhibit.footer))
        texts = [*column.heading.split(), *(cell.format.show(cell.value) for cell in cells)]
        width += 2 + (30 if column.format is Format.PROSE else max(map(len, texts), default=0))
    return "densest" if width > 132 else "dense" if width > 116 else ""


def _groups(columns: Sequence[Column]) -> list[tuple[str, int]]:
    groups = [(group, len(list(members))) for group, members in groupby(column.group for column in columns)]
    return groups if any(group for group, _ in groups) else []


def _cells(columns: Sequence[Column], row: Row) -> Markup:
    cells = []
    for column in columns:
        if column.key not in row:
            cells.append("<td></td>")
            continue
        value, format, shade, symbols, _, _ = column.cell(row)
        styles = "" if format.specification else format.kind
        styles += (" strong" if column.strong else "") + (f" shade{shade}" if shade else "")
        text = format.show(value)
        content = text if isinstance(value, int | float) else str(escape(text))
        opening = f'<td class="{styles.strip()}">' if styles else "<td>"
        cells.append(f"{opening}{content}<sup>{escape(symbols)}</sup></td>" if symbols else f"{opening}{content}</td>")
    return Markup("".join(cells))
