"""Read XLS workbooks. fastexcel gives the values; formats and error values are looked up in the records."""

import struct
from collections.abc import Iterator

import fastexcel
import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.grid import Grid, Log, column_letters, sheet_label
from schedule_p.readers.files.worksheets import (
    ERROR_VALUES,
    SpecialCell,
    Worksheet,
    Worksheets,
    binary_sheet,
    damaged,
    scaled_styles,
)

# Record types, from Microsoft's [MS-XLS].
_END, _PASSWORD, _SHEET, _STYLE, _FORMAT = 0x0A, 0x2F, 0x85, 0xE0, 0x41E
_FORMULA, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _TRUTH_OR_ERROR = 0x06, 0x203, 0x27E, 0xBD, 0x205
_TEXTS = (0xFD, 0x204)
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
        scales = _scaled_styles(records)
        sheets = [struct.unpack_from("<IB", body) for kind, body in records if kind == _SHEET]
        reader = fastexcel.read_excel(content)
    except _UNREADABLE as error:
        raise InputError(Problem(log.file, damaged(error), member)) from None

    def grids(name: str, start: int) -> Iterator[Grid]:
        grid = Grid(log.file, sheet_label(member, name), pl.DataFrame())
        try:
            yield from binary_sheet(reader, name, _special_cells(book, start, scales), grid)
        except _UNREADABLE as error:
            raise InputError(grid.problem(damaged(error))) from None

    return (
        Worksheet(name, bool(state & 3), grids(name, start))
        for name, (start, state) in zip(reader.sheet_names, sheets, strict=False)
    )


def _scaled_styles(records: list[tuple[int, bytes]]) -> dict[int, str]:
    return scaled_styles(
        {
            struct.unpack_from("<H", body)[0]: body[4:].replace(b"\0", b"").decode("latin-1")
            for kind, body in records
            if kind == _FORMAT
        },
        (struct.unpack_from("<H", body, 2)[0] for kind, body in records if kind == _STYLE),
    )


def _special_cells(book: bytes, start: int, scales: dict[int, str]) -> Iterator[SpecialCell]:
    for kind, body in _records(book, start):
        if kind not in (*_TEXTS, _FORMULA, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _TRUTH_OR_ERROR):
            continue
        row, first = struct.unpack_from("<HH", body)
        if kind in _TEXTS:
            yield row + 1, column_letters(first), None
        elif kind == _TRUTH_OR_ERROR and body[7]:
            yield row + 1, column_letters(first), ERROR_VALUES.get(body[6], "#N/A")
        elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
            yield row + 1, column_letters(first), ERROR_VALUES.get(body[8], "#N/A")
        else:
            for step in range(len(body) // 6 - 1 if kind == _SHORT_NUMBERS else 1):
                if scale := scales.get(struct.unpack_from("<H", body, 4 + 6 * step)[0]):
                    yield row + 1, column_letters(first + step), scale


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
