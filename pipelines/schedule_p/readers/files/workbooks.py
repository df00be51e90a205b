"""Read XLSX workbooks. fastexcel gives the values; what it cannot tell is looked up in the sheet's XML."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cache
from xml.etree import ElementTree

import fastexcel
import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.grid import BLANKS, Grid, Log, column_letters, sheet_label
from schedule_p.readers.files.limits import MIB
from schedule_p.readers.files.worksheets import (
    ERROR_VALUES,
    UNCALCULATED,
    Worksheet,
    Worksheets,
    check_size,
    column_number,
    damaged,
    decimal_mark,
    fits,
    scaled_cells,
    scaled_styles,
    shown_cells,
)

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


def read_workbook(content: bytes, member: str | None, log: Log) -> Worksheets:
    archive = zipfile.ZipFile(io.BytesIO(content))
    try:
        sheets, scales = _sheets(archive), _scaled_styles(archive)
        awaits_calculation = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
        reader = fastexcel.read_excel(content)
    except _UNREADABLE as error:
        raise InputError(Problem(log.file, damaged(error), member)) from None

    shared_numbers = cache(lambda: _text_numbers(archive, "xl/sharedStrings.xml"))

    def grids(name: str, path: str) -> Iterator[Grid]:
        grid = Grid(log.file, sheet_label(member, name), pl.DataFrame())
        try:
            uncalculated = _NO_VALUE_OR_ZERO if awaits_calculation else _NO_VALUE
            special = _special_cells(archive, path, scales, uncalculated, grid)
            is_known = special["text"].is_in(list(ERROR_VALUES.values())) | ~special["text"].str.starts_with("#")
            source = reader if is_known.all() else fastexcel.read_excel(_with_errors_as_text(archive, path))
            sheet = source.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            cells = shown_cells(sheet, special)
            mark = decimal_mark(cells, lambda: pl.concat([shared_numbers(), _text_numbers(archive, path)]))
        except _UNREADABLE as error:
            raise InputError(grid.problem(damaged(error))) from None
        if cells.height:
            yield Grid(log.file, grid.sheet, cells, mark, scaled=scaled_cells(special))

    return (Worksheet(name, is_hidden, grids(name, path)) for name, is_hidden, path in sheets)


def _with_errors_as_text(archive: zipfile.ZipFile, sheet_path: str) -> bytes:
    """fastexcel refuses a whole sheet for one of Excel's newer error values, such as #SPILL!."""
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as written:
        for path in dict.fromkeys(archive.namelist()):
            content = archive.read(path)
            if path == sheet_path:
                content = re.sub(rf'({_CELL}\bt=)"e"'.encode(), rb'\1"str"', content)
            written.writestr(path, content)
    return copy.getvalue()


def _text_numbers(archive: zipfile.ZipFile, path: str) -> pl.Series:
    pieces = (
        _xml_pieces(archive, path, b"si>" if "sharedStrings" in path else b"row>") if path in archive.namelist() else ()
    )
    found = [xml.str.extract_all(_TEXT_NUMBER).explode().drop_nulls() for xml in pieces]
    texts = pl.concat(found) if found else pl.Series("tag", dtype=pl.String)
    return texts.str.extract(r">([^<]*)<").str.strip_chars(BLANKS)


def worksheet_paths(archive: zipfile.ZipFile, links: str) -> dict[str | None, str]:
    """Where each worksheet is kept, by the id that the workbook knows it by."""
    return {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.attrib["Target"])).lstrip("/")
        for link in ElementTree.fromstring(archive.read(links))
        if link.attrib["Type"].endswith("/worksheet")
    }


def _sheets(archive: zipfile.ZipFile) -> list[tuple[str, bool, str]]:
    """Each worksheet's name, whether it is hidden, and its path."""
    targets = worksheet_paths(archive, "xl/_rels/workbook.xml.rels")
    return [
        (sheet.attrib["name"], sheet.get("state", "visible") != "visible", targets[link])
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.attrib.items()
        if key.endswith("}id") and link in targets
    ]


def _scaled_styles(archive: zipfile.ZipFile) -> dict[int, str]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    return scaled_styles(
        {int(code.attrib["numFmtId"]): code.get("formatCode", "") for code in styles.iterfind("{*}numFmts/{*}numFmt")},
        (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf")),
    )


def _special_cells(
    archive: zipfile.ZipFile, path: str, scales: dict[int, str], uncalculated: str, grid: Grid
) -> pl.DataFrame:
    """The row and column of each scaled number, and of each cell that would wrongly read as blank, with its text."""
    found, last_row, last_column = [], 0, 0
    stated_small = None
    for xml in _with_addresses(_xml_pieces(archive, path)):
        if stated_small is None:
            stated = re.search(r'dimension ref="\w+:([A-Z]+)(\d+)"', xml[0][:5000])
            stated_small = stated is not None and fits(int(stated[2]), column_number(stated[1]))
        if not stated_small and (filled := _matches(xml, _FILLED).drop_nulls()).height:
            last_row = max(last_row, filled.select(pl.max("row")).item())
            last_column = max(last_column, *map(column_number, filled["column"].unique()))
        tag = pl.col("tag")
        found.append(_matches(xml, _ERROR).with_columns(text=tag.str.extract(r">([^>]*)$")))
        formulas = _matches(xml, uncalculated).filter(~tag.str.contains('t="str"'))
        found.append(formulas.with_columns(text=pl.lit(UNCALCULATED)))
        if scales:
            styled = _matches(xml, rf'{_CELL}\bs="(?:{"|".join(map(str, scales))})"[^>]*>')
            scale = tag.str.extract(r'\bs="(\d+)"').cast(pl.Int64).replace_strict(scales, return_dtype=pl.String)
            found.append(styled.filter(~tag.str.contains(r't="[^n]|/>')).with_columns(text=scale))
    check_size(last_row, last_column, grid)
    return pl.concat(found).unique(["row", "column"], keep="first", maintain_order=True)


def _with_addresses(pieces: Iterator[pl.Series]) -> Iterator[pl.Series]:
    """Some programs leave out the address of a row or cell that follows the one before."""
    row = column = 0

    def addressed(tag: re.Match[str]) -> str:
        nonlocal row, column
        given = re.search(r'\br="([A-Z]*)(\d+)"', tag[3])
        if tag[2] == "row":
            row, column = int(given[2]) if given else row + 1, 0
            return tag[0]
        column = column_number(given[1]) if given else column + 1
        return tag[0] if given else f'{tag[1]} r="{column_letters(column - 1)}{row}"{tag[3]}>'

    for xml in pieces:
        if xml.str.count_matches(r"<(?:\w+:)?c[\s>]").item() > xml.str.count_matches(rf'{_CELL}\br="').item():
            xml = pl.Series("tag", [re.sub(r"(<(?:\w+:)?(row|c))\b([^>]*)>", addressed, xml.item())])
        yield xml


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
