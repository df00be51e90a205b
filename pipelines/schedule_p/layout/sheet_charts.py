"""Draw an exhibit's charts in a workbook, from its cells, so that they follow a change of input."""

from collections.abc import Iterator, Sequence
from typing import Any

from xlsxwriter.chart import Chart as SheetChart
from xlsxwriter.workbook import Workbook
from xlsxwriter.worksheet import Worksheet

from schedule_p.layout.addresses import Placed
from schedule_p.layout.model import Chart, Series

_COLOURS = {
    "blue": "#1F5A99",
    "orange": "#D9731A",
    "green": "#2E8556",
    "purple": "#7B52A8",
    "grey": "#8A95A3",
    "black": "#1C2430",
}
_WIDTH, _HEIGHT, _ROWS = 680, 320, 19
_FONT = {"name": "Arial", "size": 9}


def add_charts(book: Workbook, page: Worksheet, exhibits: Sequence[Placed], top: int) -> None:
    """One below another, from row `top`. A series is drawn if the table shows its column."""
    for placed in exhibits:
        for chart in placed.exhibit.charts:
            series = [one for one in chart.series if one.key in placed.columns]
            if series and chart.by in placed.columns:
                title = placed.exhibit.title if len(exhibits) == 1 else f"{placed.exhibit.title}: {placed.subject}"
                drawn = _chart(book, placed, chart, series, title)
                page.insert_chart(top, 0, drawn, {"object_position": 2, "description": f"Chart: {title}"})
                top += _ROWS


def _chart(book: Workbook, placed: Placed, chart: Chart, series: list[Series], title: str) -> SheetChart:
    # A spreadsheet can lay only bars on their side.
    sideways = chart.horizontal and all(one.kind == "bars" for one in series)
    bars, points = book.add_chart({"type": "bar" if sideways else "column"}), book.add_chart({"type": "line"})
    for one in series:
        for name, key, look in _parts(one):
            if key in placed.columns:
                cells = {"categories": _cells(placed, chart.by), "values": _cells(placed, key)}
                (bars if one.kind == "bars" else points).add_series({"name": _text(name), **cells, **look})
    drawn = bars if bars.series else points
    if bars.series and points.series:
        bars.combine(points)
    labels = {"name": _text(chart.axis) or None, "name_font": _FONT, "num_font": _FONT, "label_position": "low"}
    grid = {"visible": True, "line": {"color": "#DDE2E8"}}
    values = {"num_format": chart.format.number_format, "num_font": _FONT, "major_gridlines": grid}
    drawn.set_x_axis(values if sideways else labels)
    drawn.set_y_axis(labels | {"reverse": True} if sideways else values)
    drawn.set_title({"name": _text(title), "name_font": _FONT | {"size": 11}})
    drawn.set_legend({"position": "bottom", "font": _FONT})
    drawn.set_size({"width": _WIDTH, "height": _HEIGHT})
    drawn.show_hidden_data()
    return drawn


def _parts(series: Series) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The name, column and look of each of the spreadsheet's series. A range is its two ends."""
    colour = {"color": _COLOURS[series.colour]}
    marker = {"type": "circle", "size": 6, "fill": colour, "border": colour}
    if series.kind == "bars":
        yield series.name, series.key, {"fill": colour, "gap": 60}
    elif series.kind == "range":
        look = {"line": {"none": True}, "marker": marker | {"type": "long_dash", "size": 9}}
        yield f"{series.name}, low", series.key, look
        yield f"{series.name}, high", series.high, look
    else:
        line = colour | {"width": 1.5} if series.kind == "line" else {"none": True}
        yield series.name, series.key, {"line": line, "marker": marker}


def _cells(placed: Placed, key: str) -> list[str | int]:
    return [placed.sheet, placed.top, placed.columns[key], placed.bottom, placed.columns[key]]


def _text(name: str) -> str:
    """XlsxWriter takes a name such as Sheet!A1 for a reference to that cell."""
    return name.replace("!", "\N{FULLWIDTH EXCLAMATION MARK}")
