"""A document: sections of exhibits, notes and key figures. All text is plain, and is never read as markup."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal, NamedTuple

from schedule_p.layout.formats import Format
from schedule_p.layout.formulas import Formula, WholeColumn

Row = Mapping[str, Any]
Colour = Literal["blue", "orange", "green", "purple", "grey", "black"]
Medium = Literal["page", "workbook"]


class Mark(NamedTuple):
    """A symbol beside a value whose row has a true `key`. Its meaning is printed under any table that shows it."""

    key: str
    symbol: str
    meaning: str


class Cell(NamedTuple):
    """A value that differs from its column. `shade` runs from -3 (blue) to 3 (orange).

    In a workbook, `formula` gives the value again, and an input is marked as one for the reader to change.
    """

    value: Any
    format: Format | None = None
    shade: int = 0
    formula: Formula | None = None
    is_input: bool = False


def column_total(key: str, value: float | None) -> Cell:
    """For a footer. In a workbook it adds up the column."""
    return Cell(value, formula=Formula("SUM({column})", column=WholeColumn(key)))


def plain(value: Any) -> Any:
    return value.value if isinstance(value, Cell) else value


class Shown(NamedTuple):
    """A cell as it is drawn, with what it takes from its column."""

    value: Any
    format: Format
    shade: int
    symbols: str
    formula: Formula | None
    is_input: bool


@dataclass(frozen=True)
class Column:
    """Neighbouring columns of one `group` share a heading above their own.

    `formula` and `is_input` hold for each value above the footer that is not None and has neither of its own.
    """

    key: str
    heading: str
    format: Format = Format.TEXT
    _: KW_ONLY
    group: str = ""
    strong: bool = False
    marks: tuple[Mark, ...] = ()
    formula: Formula | None = None
    is_input: bool = False

    def cell(self, row: Row, *, in_footer: bool = False) -> Shown:
        given = row.get(self.key)
        value, format, shade, formula, is_input = given if isinstance(given, Cell) else (given, None, 0, None, False)
        symbols = "".join(mark.symbol for mark in self.marks if row.get(mark.key)) if self.marks else ""
        if not (formula or is_input or in_footer or value is None):
            formula, is_input = self.formula, self.is_input
        return Shown(value, format or self.format, shade, symbols, formula, is_input)


def amount_column(key: str, heading: str, group: str = "", *, strong: bool = False) -> Column:
    return Column(key, heading, Format.AMOUNT, group=group, strong=strong)


@dataclass(frozen=True)
class Series:
    """One column drawn. A `range` runs from `key` to `high`. A dot is hollow where its row has a true `hollow`."""

    name: str
    key: str
    kind: Literal["line", "dots", "bars", "range"] = "line"
    colour: Colour = "blue"
    _: KW_ONLY
    high: str = ""
    hollow: str = ""


class Reference(NamedTuple):
    """A dashed line across a chart."""

    name: str
    value: float | None
    colour: Colour = "grey"


@dataclass(frozen=True)
class Chart:
    """Draws the rows of its exhibit against column `by`: whole numbers to scale, anything else in the rows' order.

    The first series is drawn on top.
    """

    by: str
    series: Sequence[Series]
    format: Format = Format.FACTOR
    _: KW_ONLY
    axis: str = ""
    references: Sequence[Reference] = ()
    horizontal: bool = False
    wide: bool = False


@dataclass(frozen=True)
class Exhibit:
    """A table, with a chart if it helps.

    A value of None shows as a dash, and a key that the row lacks as nothing. `footer` holds totals or averages.
    `note` says how to read the exhibit, `remark` what is particular to these rows, and `missing` why there are none.
    Exhibits that name the same `sheet` are stacked on it under one header, told apart by their `subject`.
    `name`, which is never shown, is how the formulas of other exhibits refer to this one.
    """

    title: str
    source: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    _: KW_ONLY
    note: str = ""
    remark: str = ""
    missing: str = "There is nothing to show."
    footer: Sequence[Row] = ()
    chart: Chart | tuple[Chart, ...] | None = None
    sheet: str = ""
    subject: str = ""
    only: Medium | None = None
    name: Hashable = None

    @property
    def charts(self) -> list[Chart]:
        """Without the series and charts that have nothing to draw."""
        charts = [
            replace(chart, series=[s for s in chart.series if any(plain(r.get(s.key)) is not None for r in self.rows)])
            for chart in ([self.chart] if isinstance(self.chart, Chart) else self.chart or ())
        ]
        return [chart for chart in charts if chart.series]

    @property
    def footnotes(self) -> list[str]:
        marks = (
            mark
            for column in self.columns
            for mark in column.marks
            if any(row.get(mark.key) for row in (*self.rows, *self.footer))
        )
        return sorted({f"{mark.symbol} {mark.meaning}" for mark in marks})


@dataclass(frozen=True)
class Notes:
    """Paragraphs, each a lead and its text. In a workbook they have a sheet, if they name one."""

    title: str
    items: Sequence[tuple[str, str]]
    sheet: str = ""


class KeyFigure(NamedTuple):
    """A large number at the head of a section of the page. It repeats one from an exhibit."""

    name: str
    text: str
    detail: str = ""


@dataclass(frozen=True)
class Section:
    """`code`, if short and unique, numbers the exhibits (D.1, D.2). `part` groups sections in the contents."""

    title: str
    blocks: Sequence[Exhibit | Notes]
    _: KW_ONLY
    intro: str = ""
    figures: Sequence[KeyFigure] = ()
    code: str = ""
    part: str = ""

    def blocks_for(self, medium: Medium) -> Iterator[Exhibit | Notes]:
        return (block for block in self.blocks if isinstance(block, Notes) or block.only in (None, medium))


@dataclass(frozen=True)
class Document:
    """`facts` stand under the title. `subject_heading` heads the first column of a sheet of stacked exhibits."""

    title: str
    sections: Sequence[Section]
    _: KW_ONLY
    facts: Sequence[tuple[str, str]] = ()
    footer: str = ""
    subject_heading: str = "Line"
