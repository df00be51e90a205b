"""Read Excel's XML Spreadsheet 2003 (SpreadsheetML), which vendors export under the name .xls."""

from collections.abc import Iterator
from typing import IO
from xml.etree import ElementTree

import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.grid import BLANKS, Grid, Log, column_letters, sheet_label
from schedule_p.readers.files.worksheets import (
    PERCENT,
    UNCALCULATED,
    Worksheet,
    Worksheets,
    as_percent,
    check_size,
    damaged,
    decimal_mark,
    from_column_a,
    scale_of,
    scaled_cells,
)

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_SCHEMA = {"row": pl.Int32, "column": pl.Int32, "text": pl.String, "kind": pl.String, "style": pl.String}


def read_xml_workbook(stream: IO[bytes], member: str | None, log: Log) -> Worksheets:
    scales: dict[str, str] = {}
    try:
        for _, element in ElementTree.iterparse(stream):
            if element.tag.endswith("}Style"):
                own = element.find("{*}NumberFormat")
                code = _attribute(own, "Format") if own is not None else ""
                inherited = scales.get(_attribute(element, "Parent"))
                if scale := scale_of(code.replace("Percent", "0%")) if code else inherited:
                    scales[_attribute(element, "ID")] = scale
            elif element.tag.endswith("}Worksheet"):
                name = _attribute(element, "Name")
                grid = Grid(log.file, sheet_label(member, name), pl.DataFrame(_cells(element), _SCHEMA, orient="row"))
                is_hidden = "Hidden" in element.findtext("{*}WorksheetOptions/{*}Visible", "")
                element.clear()
                yield Worksheet(name, is_hidden, _grids(grid, scales))
    except (ElementTree.ParseError, ValueError, LookupError, TypeError) as error:
        raise InputError(Problem(log.file, damaged(error), member)) from None


def _attribute(element: ElementTree.Element, name: str) -> str:
    return element.get(f"{{{NAMESPACE}}}{name}") or element.get(name) or ""


def _placed(parent: ElementTree.Element, path: str, span: str) -> Iterator[tuple[int, ElementTree.Element]]:
    """A row, column or cell follows the one before, unless it gives its own Index."""
    index = 0
    for element in parent.iterfind(path):
        index = int(_attribute(element, "Index") or index + 1)
        yield index, element
        index += int(_attribute(element, span) or 0)


def _cells(sheet: ElementTree.Element) -> list[tuple[int, int, str, str, str | None]]:
    column_styles = {
        first + step: _attribute(column, "StyleID")
        for first, column in _placed(sheet, "{*}Table/{*}Column", "Span")
        for step in range(int(_attribute(column, "Span") or 0) + 1)
    }
    found = []
    for row, cells in _placed(sheet, "{*}Table/{*}Row", "Span"):
        for column, cell in _placed(cells, "{*}Cell", "MergeAcross"):
            style = _attribute(cell, "StyleID") or _attribute(cells, "StyleID") or column_styles.get(column)
            if (value := cell.find("{*}Data")) is not None:
                found.append((row, column, "".join(value.itertext()), _attribute(value, "Type"), style))
            elif _attribute(cell, "Formula"):
                found.append((row, column, UNCALCULATED, "Error", style))
    return found


def _grids(listed: Grid, scales: dict[str, str]) -> Iterator[Grid]:
    text, kind = pl.col("text"), pl.col("kind")
    found = listed.cells.with_columns(text.str.strip_chars(BLANKS)).filter(text != "")
    if not found.height:
        return
    rows, columns = found.select(pl.max("row", "column")).row(0)
    check_size(rows, columns, listed)
    is_number = (kind == "Number") & text.cast(pl.Float64, strict=False).is_not_null()
    scale = pl.when(is_number).then(pl.col("style").replace_strict(scales, default=None, return_dtype=pl.String))
    shown = (
        pl.when(scale == PERCENT)
        .then(as_percent(text))
        .when(is_number)
        .then(text.cast(pl.Float64, strict=False).cast(pl.String).str.strip_suffix(".0"))
        .when(kind == "DateTime")
        .then(text.str.replace("T", " ").str.strip_suffix(".000"))
        .when(kind == "Boolean")
        .then(text.replace({"1": "true", "0": "false"}))
        .otherwise(text)
    )
    wide = found.with_columns(text=shown).pivot("column", index="row", values="text", aggregate_function="last")
    cells = from_column_a(wide.rename({name: column_letters(int(name) - 1) for name in wide.columns[1:]}).sort("row"))
    mark = decimal_mark(cells, lambda: found.filter(kind == "String")["text"])
    letters = pl.col("column").replace_strict({index + 1: column_letters(index) for index in range(columns)})
    yield Grid(listed.file, listed.sheet, cells, mark, scaled=scaled_cells(found.select("row", letters, text=scale)))
