"""A document: sections of exhibits, notes and key figures. All text is plain, and is never read as markup."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple

from schedule_p.layout.formats import Format

Row = Mapping[str, Any]
Colour = Literal["blue", "orange", "green", "purple", "grey", "black"]
Medium = Literal["page", "workbook"]


class Mark(NamedTuple):
    """A symbol beside a value whose row has a true `key`. Its meaning is printed under any table that shows it."""

    key: str
    symbol: str
    meaning: str


class Cell(NamedTuple):
    """A value that differs from its column. `shade` runs from -3 (blue) to 3 (orange)."""

    value: Any
    format: Format | None = None
    shade: int = 0


@dataclass(frozen=True)
class Column:
    """Neighbouring columns of one `group` share a heading above their own."""

    key: str
    heading: str
    format: Format = Format.TEXT
    _: KW_ONLY
    group: str = ""
    strong: bool = False
    marks: tuple[Mark, ...] = ()

    def cell(self, row: Row) -> tuple[Any, Format, int, str]:
        """The value, its format, its shade and its symbols."""
        value = row.get(self.key)
        symbols = "".join(mark.symbol for mark in self.marks if row.get(mark.key)) if self.marks else ""
        if isinstance(value, Cell):
            return value.value, value.format or self.format, value.shade, symbols
        return value, self.format, 0, symbols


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
