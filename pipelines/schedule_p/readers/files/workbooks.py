"""Read XLSX workbooks. fastexcel gives the values; what it cannot tell is looked up in the sheet's XML."""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import cache
from xml.etree import ElementTree

import fastexcel
import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.cells import find_decimal_mark
from schedule_p.readers.files.grid import BLANKS, Grid, Log, column_letters, sheet_label, trimmed, without_empty_rows
from schedule_p.readers.files.limits import MIB, MOST_COLUMNS, MOST_SHEET_CELLS

_CELL = r"<(?:\w+:)?c\s[^>]*"
_FILLED = rf"{_CELL}[^/]>"
# A formula saved by a program that does not calculate. Text formulas (t="str") may rightly give an empty value.
_FORMULA = rf"{_FILLED}<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)"
_NO_VALUE = rf"{_FORMULA}(?:<v\s*/>|<v></v>)?</(?:\w+:)?c>"
# XlsxWriter stores 0 for every formula, and asks the spreadsheet to calculate on opening.
_NO_VALUE_OR_ZERO = rf"{_FORMULA}(?:<v\s*/>|<v>0?</v>)?</(?:\w+:)?c>"
_ERROR = rf'{_CELL}\bt="e"[^>]*>(?:<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>))?<(?:\w+:)?v>[^<]*'
_TEXT_NUMBER = r"<(?:\w+:)?t(?:\s[^>]*)?>[^<\pL]*\d[.,]\d[^<\pL]*<"
_UNREADABLE = (fastexcel.FastExcelError, ElementTree.ParseError, KeyError, ValueError)


def read_workbook(content: bytes, member: str | None, log: Log) -> Iterator[tuple[str, Iterator[Grid]]]:
    """The name of each worksheet, and its cells, which are read only when asked for."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    try:
        paths, percent_styles = _sheet_paths(archive), _percent_styles(archive)
        awaits_calculation = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
        reader = fastexcel.read_excel(content)
    except _UNREADABLE as error:
        raise InputError(Problem(log.file, _damaged(error), member)) from None

    shared_numbers = cache(lambda: _text_numbers(archive, "xl/sharedStrings.xml"))

    def grids(name: str) -> Iterator[Grid]:
        grid = Grid(log.file, sheet_label(member, name), pl.DataFrame())
        try:
            uncalculated = _NO_VALUE_OR_ZERO if awaits_calculation else _NO_VALUE
            special = _special_cells(archive, paths[name], percent_styles, uncalculated, grid)
            sheet = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            cells = _cells(sheet, special)
            mark = _decimal_mark(cells, lambda: pl.concat([shared_numbers(), _text_numbers(archive, paths[name])]))
        except _UNREADABLE as error:
            raise InputError(grid.problem(_damaged(error))) from None
        if cells.height:
            if sheet.visible != "visible":
                log.note(grid.sheet, "this sheet is hidden")
            yield Grid(log.file, grid.sheet, cells, mark)

    return ((name, grids(name)) for name in paths)


def _decimal_mark(cells: pl.DataFrame, text_numbers: Callable[[], pl.Series]) -> str | None:
    """Real numbers arrive with a point. Numbers stored as text keep their writer's marks, so 1.234 may be 1,234."""
    columns = [column.rename("text") for column in cells.select(pl.col(pl.String))]
    if not columns:
        return "."
    marked = pl.concat(columns).to_frame().filter(pl.col("text").str.contains(r"\d,\d|\d\.\d{3}\b"))
    if marked.height:
        marked = marked.filter(pl.col("text").is_in(text_numbers().implode()))
    return "." if not marked.height or find_decimal_mark(marked, "\t") == "." else None


def _text_numbers(archive: zipfile.ZipFile, path: str) -> pl.Series:
    pieces = (
        _xml_pieces(archive, path, b"si>" if "sharedStrings" in path else b"row>") if path in archive.namelist() else ()
    )
    found = [xml.str.extract_all(_TEXT_NUMBER).explode().drop_nulls() for xml in pieces]
    texts = pl.concat(found) if found else pl.Series("tag", dtype=pl.String)
    return texts.str.extract(r">([^<]*)<").str.strip_chars(BLANKS)


def _damaged(error: Exception) -> str:
    return f"the workbook is damaged; open it in Excel and save it again ({str(error).partition(chr(10))[0]})"


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.attrib["Target"])).lstrip("/")
        for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        if link.attrib["Type"].endswith("/worksheet")
    }
    return {
        sheet.attrib["name"]: targets[link]
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.attrib.items()
        if key.endswith("}id") and link in targets
    }


def _percent_styles(archive: zipfile.ZipFile) -> list[str]:
    """The styles that show 0.6 as 60%. A quoted or escaped percent sign scales nothing."""
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {"9": "0%", "10": "0.00%"}
    codes |= {code.attrib["numFmtId"]: code.get("formatCode", "") for code in styles.iterfind("{*}numFmts/{*}numFmt")}
    percent = {number for number, code in codes.items() if "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)}
    used = styles.iterfind("{*}cellXfs/{*}xf")
    return [str(index) for index, style in enumerate(used) if style.get("numFmtId") in percent]


def _special_cells(
    archive: zipfile.ZipFile, path: str, percent_styles: list[str], uncalculated: str, grid: Grid
) -> pl.DataFrame:
    """The row and column of each percentage, and of each cell that would wrongly read as blank, with its text."""
    found, last_row, last_column = [], 0, 0
    stated_small = None
    for xml in _xml_pieces(archive, path):
        if stated_small is None:
            stated = re.search(r'dimension ref="\w+:([A-Z]+)(\d+)"', xml[0][:5000])
            stated_small = stated is not None and _fits(int(stated[2]), _column_number(stated[1]))
        if not stated_small and (filled := _matches(xml, _FILLED).drop_nulls()).height:
            last_row = max(last_row, filled.select(pl.max("row")).item())
            last_column = max(last_column, *map(_column_number, filled["column"].unique()))
        tag = pl.col("tag")
        found.append(_matches(xml, _ERROR).with_columns(text=tag.str.extract(r">([^>]*)$")))
        formulas = _matches(xml, uncalculated).filter(~tag.str.contains('t="str"'))
        found.append(formulas.with_columns(text=pl.lit("=formula never calculated")))
        if percent_styles:
            styled = _matches(xml, rf'{_CELL}\bs="(?:{"|".join(percent_styles)})"[^>]*>')
            found.append(styled.filter(~tag.str.contains(r't="[^n]|/>')).with_columns(text=pl.lit("%")))
    if not _fits(last_row, last_column):
        corner = f"{column_letters(last_column - 1)}{last_row}"
        cause = f"the cells reach {corner}, over the limit of {MOST_SHEET_CELLS:,} cells or {MOST_COLUMNS:,} columns"
        raise InputError(grid.problem(f"{cause}; clear any stray cell, or save the sheet as CSV"))
    special = pl.concat(found).unique(["row", "column"], keep="first", maintain_order=True)
    if special["row"].has_nulls():
        raise ValueError("its cells carry no addresses")
    return special


def _fits(rows: int, columns: int) -> bool:
    return columns <= MOST_COLUMNS and rows * columns <= MOST_SHEET_CELLS


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _xml_pieces(archive: zipfile.ZipFile, path: str, boundary: bytes = b"row>") -> Iterator[pl.Series]:
    with archive.open(path) as stream:
        rest = b""
        while chunk := stream.read(16 * MIB):
            rows, end, rest = (rest + chunk).rpartition(boundary)
            yield pl.Series("tag", [(rows + end).decode(errors="replace")])
        yield pl.Series("tag", [rest.decode(errors="replace")])


def _matches(xml: pl.Series, pattern: str) -> pl.DataFrame:
    tags = xml.str.extract_all(pattern).explode().drop_nulls()
    return tags.to_frame().with_columns(
        column=tags.str.extract(r'\br="([A-Z]+)'), row=tags.str.extract(r'\br="[A-Z]+(\d+)').cast(pl.Int32)
    )


def _cells(sheet: fastexcel.ExcelSheet, special: pl.DataFrame) -> pl.DataFrame:
    cells = pl.DataFrame(sheet)
    cells.columns = [column_letters(column.absolute_index) for column in sheet.selected_columns]
    cells = cells.with_row_index("row", 1).cast({"row": pl.Int32})
    for (column,), marks in special.group_by("column"):
        name, text = str(column), pl.col("text")
        if name not in cells.columns:
            cells = cells.with_columns(pl.lit(None, pl.String).alias(name))
        points = (pl.col(name).cast(pl.Float64, strict=False) * 100).round(9).cast(pl.String).str.strip_suffix(".0")
        shown = pl.when(text == "%").then(points + "%").otherwise(text).fill_null(pl.col(name))
        joined = cells.join(marks.select("row", "text"), on="row", how="full", coalesce=True).sort("row")
        cells = joined.with_columns(shown.alias(name)).drop("text")
    width = max((_column_number(name) for name in cells.columns if name != "row"), default=0)
    names = map(column_letters, range(width))
    cells = cells.select("row", *(name if name in cells else pl.lit(None, pl.String).alias(name) for name in names))
    return without_empty_rows(trimmed(cells))
