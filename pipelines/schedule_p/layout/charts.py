"""Draw an exhibit's chart as SVG. Leather draws the axes and shapes, and the page's style sheet colours them."""

import math
import xml.etree.ElementTree as ET
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import leather
from markupsafe import Markup

from schedule_p.layout.model import Chart, Exhibit, Row, Series, plain
from schedule_p.layout.scales import Scale, value_scale

NARROW, WIDE = 440, 940
_HEIGHT, _ROW_HEIGHT, _LANE, _CHARACTER = 190, 23, 5, 6.4
_STYLED_BY_PAGE = ("fill", "stroke", "stroke-width", "font-family", "font-size", "class")

Point = tuple[float | None, float | None]


class Layer(NamedTuple):
    """Points are (position, value). A blank point breaks a line."""

    style: str
    shape: leather.Shape
    points: Sequence[Point]


def legend(exhibit: Exhibit, chart: Chart) -> list[tuple[str, str]]:
    """The style and name of each key."""
    keys = [(f"{one.kind} {one.colour}", one.name) for one in chart.series]
    keys += [(f"reference {line.colour}", line.name) for line in chart.references if line.value is not None]
    hollow = {one.hollow for one in chart.series if any(row.get(one.hollow) for row in exhibit.rows)}
    marks = {mark.symbol for column in exhibit.columns for mark in column.marks if mark.key in hollow}
    return keys + [("dots hollow", f"Marked {symbol} in the table") for symbol in sorted(marks)]


def draw(exhibit: Exhibit, chart: Chart, width: int) -> Markup:
    series = chart.series
    positions, labels, step = _positions([row[chart.by] for row in exhibit.rows], chart.horizontal)
    start, end = min(positions) - 0.6 * step, max(positions) + 0.6 * step
    bars = [one for one in series if one.kind == "bars"]
    bar_width = 0.72 * step / max(len(bars), 1)
    layers = [
        Layer(f"reference {line.colour}", leather.Line("none"), [(start, line.value), (end, line.value)])
        for line in chart.references
        if line.value is not None
    ]
    # Within a row each colour has its own lane, so that equal values do not hide each other.
    lanes = list(dict.fromkeys(one.colour for one in series if one not in bars)) if chart.horizontal else []
    row_height = max(_ROW_HEIGHT, _LANE * len(lanes) + 12)
    for one in reversed(series):
        shift = 0.0
        if one in bars:
            shift = (bars.index(one) - (len(bars) - 1) / 2) * bar_width
        elif lanes:
            shift = (lanes.index(one.colour) - (len(lanes) - 1) / 2) * _LANE / row_height
        layers += _layers(one, exhibit.rows, [position + shift for position in positions], step, chart.horizontal)
    values = [value for layer in layers for _, value in layer.points if value is not None]
    measured = value_scale(
        [*values, 0] if bars else values, chart.format, 11 if width > NARROW else 5 - chart.horizontal
    )

    if chart.horizontal:
        longest = int(0.45 * width / _CHARACTER)
        labels = {at: text if len(text) <= longest else text[: longest - 1] + "…" for at, text in labels.items()}
        x, y, height = measured, Scale(end, start, labels, bar_width), row_height * (len(positions) + 0.2)
    else:
        room = (width - 70) / (end - start) * step
        every = math.ceil((max(map(len, labels.values())) * _CHARACTER + 10) / room)
        shown = {at: text for at, text in labels.items() if round((max(labels) - at) / step) % every == 0}
        # Beside a long table a lone chart grows, so that the two look like a pair.
        beside = _ROW_HEIGHT * len(positions) - 60 if isinstance(exhibit.chart, Chart) and not chart.wide else 0
        x, y, height = Scale(start, end, shown, bar_width), measured, min(max(beside, _HEIGHT), 340)
    return _svg(exhibit.title, chart, layers, x, y, width, round(height))


def _positions(keys: list[object], horizontal: bool) -> tuple[list[int], dict[float, str], int]:
    """Where each row stands, the label there, and the distance between neighbours."""
    whole = [key for key in keys if isinstance(key, int)]
    positions = whole if len(whole) == len(keys) and not horizontal else list(range(1, len(keys) + 1))
    step = min((after - before for before, after in pairwise(sorted(set(positions)))), default=1)
    if positions is whole:
        return positions, {position: str(position) for position in range(min(whole), max(whole) + 1, step)}, step
    return positions, {position: str(key) for position, key in enumerate(keys, 1)}, step


def _layers(series: Series, rows: Sequence[Row], at: list[float], step: int, horizontal: bool) -> Iterator[Layer]:
    points = [(position, plain(row.get(series.key))) for position, row in zip(at, rows, strict=True)]
    style = f"{series.kind} {series.colour}"
    path: list[Point] = []
    if series.kind == "bars":
        yield Layer(style, leather.Bars("none") if horizontal else leather.Columns("none"), points)
    elif series.kind == "range":
        for (position, low), row in zip(points, rows, strict=True):
            path += [(position, low), (position, plain(row.get(series.high))), (None, None)]
        yield Layer(style, leather.Line("none"), path)
    else:
        if series.kind == "line":
            for before, point in pairwise([points[0], *points]):
                path += [(None, None), point] if point[0] - before[0] > step else [point]
            yield Layer(style, leather.Line("none"), path)
        dots = leather.Dots("none", 2.75 if series.kind == "line" else 3.5)
        for hollow in (False, True):
            chosen = [point for point, row in zip(points, rows, strict=True) if bool(row.get(series.hollow)) == hollow]
            yield Layer(f"dots {series.colour} hollow" if hollow else f"dots {series.colour}", dots, chosen)


def _text_width(text: str) -> float:
    """Roughly, in a wide font. Small letters and spaces are narrower than anything else."""
    return _CHARACTER * sum(1 if each.islower() or each in " .,:" else 1.4 for each in text)


def _svg(title: str, chart: Chart, layers: list[Layer], x: Scale, y: Scale, width: int, height: int) -> Markup:
    left = round(max(map(_text_width, y.labels.values()))) + 16
    inner = width - left - (round(_text_width(x.labels[x.end]) / 2) + 4 if chart.horizontal else 8)
    size = f"0 0 {width} {height + (54 if chart.axis else 36)}"
    svg = ET.Element("svg", {"viewBox": size, "role": "img", "aria-label": f"Chart: {title}"})
    plot = ET.SubElement(svg, "g", transform=f"translate({left} 9)")

    def add(group: ET.Element, style: str) -> None:
        for element in group.iter():
            for name in _STYLED_BY_PAGE:
                element.attrib.pop(name, None)
        group.set("class", style)
        plot.append(group)

    rows = leather.Axis().to_svg(inner, height, y, "left")
    add(rows, "rows" if chart.horizontal else "grid")
    if chart.horizontal:
        # Lines as thick as a row make its band.
        rows.set("stroke-width", f"{height / (y.start - y.end):.1f}")
    add(leather.Axis().to_svg(inner, height, x, "bottom"), "grid" if chart.horizontal else "")
    if chart.axis:
        ET.SubElement(plot, "text", {"class": "name", "x": str(inner / 2), "y": str(height + 40)}).text = chart.axis
    for layer in layers:
        if any(value is not None for _, value in layer.points):
            points = leather.Series(layer.points, x=int(chart.horizontal), y=int(not chart.horizontal))
            add(layer.shape.to_svg(inner, height, x, y, points, None), layer.style)
    # ElementTree has escaped every label.
    return Markup(ET.tostring(svg, encoding="unicode"))
