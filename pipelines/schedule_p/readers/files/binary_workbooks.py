"""Read XLSB workbooks. fastexcel gives the values; formats and error values are looked up in the records."""

import io
import struct
import zipfile
from collections.abc import Iterator
from itertools import dropwhile
from xml.etree import ElementTree

import fastexcel
import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.grid import Grid, Log, column_letters, sheet_label
from schedule_p.readers.files.workbooks import worksheet_paths
from schedule_p.readers.files.worksheets import (
    ERROR_VALUES,
    SpecialCell,
    Worksheet,
    Worksheets,
    binary_sheet,
    check_size,
    damaged,
    scaled_styles,
)

# Record types, from Microsoft's [MS-XLSB].
_ROW, _FORMAT, _STYLE, _SHEET, _CELL_STYLES_BEGIN = 0, 44, 47, 156, 617
_NUMBERS, _TEXTS, _ERRORS = (2, 5, 9), (6, 7, 8), (3, 11)
_UNREADABLE = (fastexcel.FastExcelError, ElementTree.ParseError, struct.error, LookupError, ValueError)


def read_binary_workbook(content: bytes, member: str | None, log: Log) -> Worksheets:
    archive = zipfile.ZipFile(io.BytesIO(content))
    try:
        sheets, scales = list(_sheets(archive)), _scaled_styles(archive)
        reader = fastexcel.read_excel(content)
    except _UNREADABLE as error:
        raise InputError(Problem(log.file, damaged(error), member)) from None

    def grids(name: str, path: str) -> Iterator[Grid]:
        grid = Grid(log.file, sheet_label(member, name), pl.DataFrame())
        try:
            yield from binary_sheet(reader, name, _special_cells(archive.read(path), scales, grid), grid)
        except _UNREADABLE as error:
            raise InputError(grid.problem(damaged(error))) from None

    return (Worksheet(name, is_hidden, grids(name, path)) for name, is_hidden, path in sheets)


def _sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, bool, str]]:
    """Each worksheet's name, whether it is hidden, and its path."""
    paths = worksheet_paths(archive, "xl/_rels/workbook.bin.rels")
    for kind, body in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET and (link := _text(body, 8)) in paths:
            yield _text(body, 12 + 2 * len(link)), body[0] != 0, paths[link]


def _scaled_styles(archive: zipfile.ZipFile) -> dict[int, str]:
    if "xl/styles.bin" not in archive.namelist():
        return {}
    records = list(_records(archive.read("xl/styles.bin")))
    # The named styles come first, as records of the same type.
    of_cells = dropwhile(lambda record: record[0] != _CELL_STYLES_BEGIN, records)
    return scaled_styles(
        {struct.unpack_from("<H", body)[0]: _text(body, 2) for kind, body in records if kind == _FORMAT},
        (struct.unpack_from("<H", body, 2)[0] for kind, body in of_cells if kind == _STYLE),
    )


def _special_cells(sheet: bytes, scales: dict[int, str], grid: Grid) -> Iterator[SpecialCell]:
    row = last_row = last_column = 0
    for kind, body in _records(sheet):
        if kind == _ROW:
            row = struct.unpack_from("<I", body)[0] + 1
        elif kind in (*_NUMBERS, *_TEXTS, *_ERRORS):
            column, style = struct.unpack_from("<IH", body)
            last_row, last_column = max(last_row, row), max(last_column, column + 1)
            if kind in _TEXTS:
                yield row, column_letters(column), None
            elif kind in _ERRORS:
                yield row, column_letters(column), ERROR_VALUES.get(body[8], "#N/A")
            elif style in scales:
                yield row, column_letters(column), scales[style]
    check_size(last_row, last_column, grid)


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position < len(part):
        kind, position = _number(part, position)
        size, position = _number(part, position)
        if position + size > len(part):
            raise ValueError("it is cut short")
        yield kind, part[position : position + size]
        position += size


def _number(part: bytes, position: int) -> tuple[int, int]:
    """A record's type or size, and the position after it. Each byte has seven bits, and says if another follows."""
    number = 0
    for place in range(4):
        byte = part[position + place]
        number |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            break
    return number, position + place + 1


def _text(body: bytes, position: int) -> str:
    length = struct.unpack_from("<I", body, position)[0]
    return body[position + 4 : position + 4 + 2 * length].decode("utf-16-le", errors="replace")
