"""Split CSV, TSV and their like into cells."""

import csv
import io
import re
from collections.abc import Iterator
from typing import IO

import numpy as np
import polars as pl
from numpy.typing import NDArray

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.cells import find_decimal_mark
from schedule_p.readers.files.decoding import NotText, read_blocks
from schedule_p.readers.files.grid import Grid, Log, column_letters, trimmed, without_empty_rows
from schedule_p.readers.files.limits import MOST_COLUMNS, MOST_SHEET_CELLS

_LINE_FEED, _QUOTE, _COMMA = b'\n",'
_BLANKS = b" \t\x0b\x0c\x1a"
_Counts = NDArray[np.integer]


def read_delimited(stream: IO[bytes], sheet: str | None, log: Log) -> Iterator[Grid]:
    separator, mark, schema = "", None, None
    try:
        for block, line in read_blocks(stream, lambda message: log.note(sheet, message)):
            if not separator:
                block, separator = _find_separator(block)
                schema = _part_table_schema(block) if separator == "," else None
            if schema and (amounts := _read_clean(block, schema, line)) is not None:
                if line == 1:
                    yield Grid(log.file, sheet, _split(block[: block.index(b"\n") + 1], separator, line))
                yield Grid(log.file, sheet, amounts, nulls_are_crossed_out=b"XXX" in block)
                continue
            open_ended = bool(block[block.rfind(b"\n") + 1 :].strip(b" \t" + separator.encode()))
            cells = _split(block if block.endswith(b"\n") else block + b"\n", separator, line)
            if mark is None:
                plain = b'"' not in block if separator == "," else b"," not in block and b"." not in block
                mark = ("." if separator == "," else None) if plain else find_decimal_mark(cells, separator)
            if cells.height:
                yield Grid(log.file, sheet, cells, mark, open_ended)
    except NotText as error:
        raise InputError(Problem(log.file, error.args[0], sheet, error.args[1])) from None


def _find_separator(block: bytes) -> tuple[bytes, str]:
    if declared := re.match(rb'(?i)"?sep=([,;|\t])"?[,;|\t]*(?=\n)', block):
        return block[declared.end() :], declared[1].decode()
    sample = re.sub(rb'"[^"\n]*"', b"", block[:50_000])
    if b"\t" in sample:
        sample = re.sub(rb"(?<=[;|])\t+|(?<=,)\t+|\t+(?=[,;|])", b"", sample)
    lines = sample.split(b"\n")
    uses = {separator: sum(ord(separator) in line for line in lines) for separator in "\t;|,"}
    # Commas are also in numbers and titles, so any other separator wins if it is used nearly as widely.
    best = max("\t;|", key=lambda separator: uses[separator])
    return block, best if uses[best] > uses[","] / 2 else ","


def _part_table_schema(block: bytes) -> dict[str, type[pl.DataType]] | None:
    """The types of the columns, if the first line is the plain header of a part table."""
    names = block[: block.find(b"\n", 0, 10_000) + 1].rstrip(b"\n").lower().split(b",")
    if not {b"company_code", b"part", b"accident_year"} <= set(names):
        return None
    return {column_letters(index): pl.Float64 if name.isdigit() else pl.String for index, name in enumerate(names)}


def _read_clean(block: bytes, schema: dict[str, type[pl.DataType]], first_line: int) -> pl.DataFrame | None:
    """The fast path: amounts parsed as they are split. None unless every row is whole and every amount plain."""
    if not block.endswith(b"\n") or not block.isascii() or b'"' in block:
        return None
    # Blanks and XXX would both be null.
    if b"XXX" in block and (b",," in block or b",\n" in block):
        return None
    header = first_line == 1
    try:
        cells = pl.read_csv(block, has_header=False, skip_lines=header, schema=schema, null_values="XXX")
    except pl.exceptions.PolarsError:
        return None
    # Polars refuses a long row, so with the right total no row is short.
    text, lines = np.frombuffer(block, np.uint8), cells.height + header
    if np.count_nonzero(text == _LINE_FEED) != lines or np.count_nonzero(text == _COMMA) != lines * (len(schema) - 1):
        return None
    if any(column.has_nulls() for column in cells.select(pl.col(pl.String))):
        return None
    cells = trimmed(cells) if any(blank in block for blank in _BLANKS) else cells
    return cells.with_columns(
        row=pl.int_range(first_line + header, first_line + lines, dtype=pl.Int32), width=pl.lit(len(schema), pl.Int32)
    )


def _split(block: bytes, separator: str, first_line: int) -> pl.DataFrame:
    shape = _measure(block, ord(separator))
    if shape is None:
        block, rows, widths = _requote(block, separator, first_line)
    else:
        rows, widths = shape
    width = int(widths.max())
    if width > MOST_COLUMNS or width * len(rows) > MOST_SHEET_CELLS:
        cause = f"has {width:,} cells, too many for a table of filings"
        raise NotText(cause, first_line + int(rows[widths.argmax()]))
    schema = dict.fromkeys(map(column_letters, range(width)), pl.String)
    # Polars takes the number of columns from the first line.
    heading = separator.join(schema).encode() + b"\n" if widths[0] < width else b""
    cells = pl.read_csv(heading + block, has_header=bool(heading), separator=separator, schema=schema)
    spaces = (_BLANKS + b'"').replace(separator.encode(), b"")
    if not block.isascii() or any(space in block for space in spaces):
        cells = trimmed(cells)
    places = pl.DataFrame({"row": rows + first_line, "width": widths}).cast(pl.Int32)
    return without_empty_rows(places.hstack(cells))


def _measure(block: bytes, separator: int) -> tuple[_Counts, _Counts] | None:
    """The line on which each row starts, from 0, and its number of cells. None if the quoting is irregular.

    Polars fills a short row with nulls, which would hide a lost cell or a file cut short.
    """
    text = np.frombuffer(block, np.uint8)
    line_ends = np.flatnonzero(text == _LINE_FEED)
    separators = text == separator
    last_lines = np.arange(len(line_ends))
    if b'"' in block:
        is_quote = text == _QUOTE
        quotes = np.flatnonzero(is_quote)
        beside = np.concatenate([text[quotes[::2] - 1], text[quotes[1::2] + 1]])
        if len(quotes) % 2 or not np.isin(beside, (separator, _LINE_FEED, _QUOTE)).all():
            return None
        outside = ~np.logical_xor.accumulate(is_quote)
        separators &= outside
        last_lines = last_lines[outside[line_ends]]
    starts = np.concatenate([[0], line_ends[last_lines[:-1]] + 1])
    counter = np.uint8 if np.diff(starts, append=len(text)).max() < 256 else np.int32
    widths = np.add.reduceat(separators.view(np.uint8), starts, dtype=counter).astype(np.int32) + 1
    return np.concatenate([[0], last_lines[:-1] + 1]), widths


def _requote(block: bytes, separator: str, first_line: int) -> tuple[bytes, _Counts, _Counts]:
    """Write again, by the book, text with spaces around its quoted cells or a quote inside an unquoted one."""
    text = re.sub(rf'" +(?=[{separator}\n])', '"', block.decode())
    reader = csv.reader(io.StringIO(text, newline="\n"), delimiter=separator, skipinitialspace=True, strict=True)
    output = io.StringIO()
    writer = csv.writer(output, delimiter=separator, lineterminator="\n")
    starts, widths = [0], []
    try:
        for cells in reader:
            writer.writerow(cells)
            starts.append(reader.line_num)
            widths.append(max(len(cells), 1))
    except csv.Error:
        cause = "a quotation mark opens a cell and is not closed at its end; the file may be cut short"
        raise NotText(cause, first_line + starts[-1]) from None
    return output.getvalue().encode(), np.array(starts[:-1]), np.array(widths)
