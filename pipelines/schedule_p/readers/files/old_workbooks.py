"""Read XLS workbooks. fastexcel gives the values; percentages and error values are looked up in the sheet's records."""

import struct
from collections.abc import Iterator

import fastexcel
import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.grid import Grid, Log, column_letters, sheet_label
from schedule_p.readers.files.worksheets import (
    PERCENT_FORMATS,
    Worksheets,
    damaged,
    decimal_mark,
    shown_cells,
    shows_percent,
)

# Record types, from Microsoft's [MS-XLS].
_END, _PASSWORD, _SHEET, _STYLE, _FORMAT = 0x0A, 0x2F, 0x85, 0xE0, 0x41E
_FORMULA, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _TRUTH_OR_ERROR = 0x06, 0x203, 0x27E, 0xBD, 0x205
_TEXTS = (0xFD, 0x204)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_UNREADABLE = (fastexcel.FastExcelError, struct.error, IndexError, ValueError)
_HAS_PASSWORD = "has a password; save it without one"


def read_old_workbook(content: bytes, member: str | None, log: Log) -> Worksheets:
    try:
        streams = _streams(content)
        book = streams.get("Workbook") or streams.get("Book") or b""
        records = list(_records(book, 0))
        if "EncryptedPackage" in streams or _PASSWORD in dict(records):
            raise InputError(Problem(log.file, _HAS_PASSWORD, member))
        if not book:
            raise InputError(Problem(log.file, "is an office document other than a workbook", member))
        percent_styles = _percent_styles(records)
        starts = [struct.unpack_from("<I", body)[0] for kind, body in records if kind == _SHEET]
        reader = fastexcel.read_excel(content)
    except _UNREADABLE as error:
        raise InputError(Problem(log.file, damaged(error), member)) from None

    def grids(name: str, start: int) -> Iterator[Grid]:
        label = sheet_label(member, name)
        try:
            schema = {"row": pl.Int32, "column": pl.String, "text": pl.String}
            special = pl.DataFrame(list(_special_cells(book, start, percent_styles)), schema, orient="row")
            sheet = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            cells = shown_cells(sheet, special.drop_nulls("text"))
        except _UNREADABLE as error:
            raise InputError(Problem(log.file, damaged(error), label)) from None
        if cells.height:
            if sheet.visible != "visible":
                log.note(label, "this sheet is hidden")
            places = special.filter(pl.col("text").is_null())
            texts = cells.unpivot(index="row", variable_name="column").join(places, on=["row", "column"])
            yield Grid(log.file, label, cells, decimal_mark(cells, lambda: texts["value"]))

    return ((name, grids(name, start)) for name, start in zip(reader.sheet_names, starts, strict=False))


def _percent_styles(records: list[tuple[int, bytes]]) -> set[int]:
    formats = dict(PERCENT_FORMATS)
    for kind, body in records:
        if kind == _FORMAT:
            formats[struct.unpack_from("<H", body)[0]] = body[4:].replace(b"\0", b"").decode("latin-1")
    used = [struct.unpack_from("<H", body, 2)[0] for kind, body in records if kind == _STYLE]
    return {style for style, number in enumerate(used) if shows_percent(formats.get(number, ""))}


def _special_cells(book: bytes, start: int, percent_styles: set[int]) -> Iterator[tuple[int, str, str | None]]:
    """The row and column of each percentage ("%"), each error value (its name) and each text (None)."""
    for kind, body in _records(book, start):
        if kind not in (*_TEXTS, _FORMULA, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _TRUTH_OR_ERROR):
            continue
        row, first = struct.unpack_from("<HH", body)
        if kind in _TEXTS:
            yield row + 1, column_letters(first), None
        elif kind == _TRUTH_OR_ERROR and body[7]:
            yield row + 1, column_letters(first), _ERRORS.get(body[6], "#N/A")
        elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
            yield row + 1, column_letters(first), _ERRORS.get(body[8], "#N/A")
        else:
            for step in range(len(body) // 6 - 1 if kind == _SHORT_NUMBERS else 1):
                if struct.unpack_from("<H", body, 4 + 6 * step)[0] in percent_styles:
                    yield row + 1, column_letters(first + step), "%"


def _records(book: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """The type and body of each record, to the end of the workbook's settings or of a sheet."""
    while position < len(book):
        kind, size = struct.unpack_from("<HH", book, position)
        if kind == _END:
            return
        yield kind, book[position + 4 : position + 4 + size]
        position += 4 + size


def _streams(content: bytes) -> dict[str, bytes]:
    """The files inside an Office compound file ([MS-CFB]), each a chain of sectors that a table links."""
    size = 1 << struct.unpack_from("<H", content, 30)[0]
    directory, _, small_below, small_table, _, more, more_count = struct.unpack_from("<7i", content, 48)
    sectors = content[size:]
    table_sectors = content[76:512]
    for _ in range(min(more_count, len(sectors) // size)):
        table_sectors += sectors[more * size : (more + 1) * size - 4]
        more = struct.unpack_from("<i", sectors, (more + 1) * size - 4)[0]
    table = b"".join(sectors[at * size : (at + 1) * size] for (at,) in struct.iter_unpack("<i", table_sectors))
    entries = list(struct.iter_unpack("<64sHB49xiI4x", _chain(sectors, size, table, directory)))
    small = (_chain(sectors, size, table, entries[0][3]), 64, _chain(sectors, size, table, small_table))
    # An embedded document's streams come later, and must not replace the workbook's own.
    return {
        name[: length - 2].decode("utf-16-le"): (
            _chain(*small, first) if count < small_below else _chain(sectors, size, table, first)
        )[:count]
        for name, length, kind, first, count in reversed(entries)
        if kind == 2
    }


def _chain(sectors: bytes, size: int, table: bytes, at: int) -> bytes:
    pieces: list[bytes] = []
    while at >= 0:
        if at * size >= len(sectors) or len(pieces) * size > len(sectors):
            raise ValueError("it is cut short")
        pieces.append(sectors[at * size : (at + 1) * size])
        at = struct.unpack_from("<i", table, 4 * at)[0]
    return b"".join(pieces)
