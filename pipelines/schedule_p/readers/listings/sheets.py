"""The rows under a listing's headers, from every sheet that has them."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.methods.triangles.reading import PassedOver
from schedule_p.readers.files.containers import read_sheets, reporting
from schedule_p.readers.files.delimited import read_delimited
from schedule_p.readers.files.grid import Grid, Log, column_letters
from schedule_p.readers.files.grids import whole
from schedule_p.readers.listings.dates import date_in
from schedule_p.readers.listings.listing import Listing
from schedule_p.settings.columns import folded

PLAIN_FROM_BYTES = 2**22
_TITLE_ROWS, _HEAD_BYTES = 20, 2**16
_VALUED = re.compile(r"(?i)\b(as (of|at)|valu(ed|ation)|evaluat(ed|ion))\b(.*)")


class Table(NamedTuple):
    """The rows below the headers, each used header's column, and any valuation in a title or the sheet's name."""

    grid: Grid
    columns: dict[str, str]
    valuation: date | None


def top_rows(grid: Grid) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row that could be the headers, with its text by column."""
    for cells in grid.cells.head(_TITLE_ROWS).iter_rows(named=True):
        yield (
            cells["row"],
            {name: " ".join(cells[name].split()) for name in grid.columns if isinstance(cells[name], str)},
        )


def valuation_in_titles(grid: Grid, header_row: int, *, day_first: bool) -> date | None:
    titles = (_VALUED.search(" ".join(cells.values())) for row, cells in top_rows(grid) if row < header_row)
    # In a zip, a file's own name comes before its folder's.
    name = " / ".join(reversed((grid.sheet or "").split("/")))
    texts = (*(title[5] for title in titles if title), name)
    return next(filter(None, (date_in(text, day_first=day_first) for text in texts)), None)


def tables_in(path: Path, listing: Listing, log: Log) -> tuple[list[Table], list[PassedOver]]:
    """The sheets that have the listing's columns, and the others, unless the map names its sheets."""
    tables, others, named = [], [], set(map(folded, listing.sheets))
    missing = listing.headers
    for sheet in read_sheets(path, log):
        own = {folded(name) for name in (sheet.label, sheet.worksheet, sheet.member) if name}
        is_wanted = bool(own & named) if listing.sheets else not sheet.is_hidden
        if sheet.is_hidden and not listing.sheets:
            others.append(
                PassedOver(sheet.label, "", "", "it is hidden; to read it, unhide it or name it with --sheet")
            )
        with reporting(log, sheet.label):
            if not (first := next(sheet.pieces, None) if is_wanted else None):
                continue
            row, columns = _headers(first, listing)
            lacks = [header for header in listing.headers if header not in columns]
            missing = min(missing, lacks, key=len)
            if not lacks:
                tables.append(_table(first, whole(chain([first], sheet.pieces)), row, columns, listing, log))
            elif listing.sheets or set(listing.claim) <= columns.keys():
                raise InputError(
                    first.problem(f"has no column {lacks[0]!r}; add it, or leave the sheet out with --sheet")
                )
            else:
                others.append(PassedOver(sheet.label, "", "", "it does not have the listing's columns"))
    log.raise_problems()
    if not tables:
        raise InputError(Problem(log.file, f"has no sheet with the columns {', '.join(map(repr, missing))}"))
    return tables, others


def _headers(first: Grid, listing: Listing) -> tuple[int, dict[str, str]]:
    """The row with the most of the listing's headers, and their columns."""
    best: tuple[int, dict[str, str]] = 0, {}
    wanted = {folded(header): header for header in listing.headers}
    for row, cells in top_rows(first):
        found = [(wanted[folded(text)], column) for column, text in cells.items() if folded(text) in wanted]
        if len(dict(found)) > len(best[1]):
            if twice := [header for header, column in found if dict(found)[header] != column]:
                raise InputError(first.problem(f"has two columns headed {twice[0]!r}; rename one", row))
            best = row, dict(found)
    return best


def _table(first: Grid, grid: Grid, row: int, columns: dict[str, str], listing: Listing, log: Log) -> Table:
    if "width" in grid.cells.columns:
        # A name with a comma in it moves every later cell, and a file that was cut short loses some.
        width = grid.cells.filter(pl.col("row") == row)["width"][0]
        last_used = max(grid.columns.index(column) for column in columns.values())
        is_off = pl.col("width") <= last_used
        if beyond := grid.columns[width:]:
            is_off |= pl.any_horizontal(pl.col(beyond).is_not_null())
        is_claim = (pl.col("row") > row) & (pl.sum_horizontal(pl.col(grid.columns).is_not_null()) > 2)
        log.report(grid.problems(is_off & is_claim, "row", None, f"does not have the {width} cells of the header row"))
        if grid.open_ended:
            log.note(grid.sheet, "the last row has no line end; check that it was not cut short")
    valuation = None if listing.date else valuation_in_titles(first, row, day_first=listing.dates == "day first")
    if not listing.date and not valuation:
        raise InputError(grid.problem('has no valuation date in its name or in a title, such as "Valued 2024-12-31"'))
    return Table(grid.where(pl.col("row") > row), columns, valuation)


def head_of(path: Path, size: int = 2**19) -> Grid | None:
    """The first rows of a large text file, which are enough for a guess. None for any other file."""
    with suppress(InputError, OSError):
        if head := _head(path, size):
            return next(read_delimited(io.BytesIO(head), None, Log(str(path))), None)
    return None


def _head(path: Path, size: int) -> bytes:
    """Whole lines. Nothing for a small file, or for one that is not text."""
    if path.stat().st_size < PLAIN_FROM_BYTES:
        return b""
    with path.open("rb") as file:
        head = file.read(size)
    return b"" if b"\0" in head else head[: head.rfind(b"\n") + 1]


def plain_table(path: Path, listing: Listing) -> Table | None:
    """A large, regular UTF-8 text file, read by Polars in one go. None for any other. Its row numbers may be out."""
    head, first = _head(path, _HEAD_BYTES), head_of(path, _HEAD_BYTES)
    try:
        row, columns = _headers(first, listing) if first else (0, {})
        if not first or not listing.date or listing.sheets or len(columns) < len(listing.headers):
            return None
        line = head.decode().split("\n")[row - 1]
        separator = max(",;\t|", key=line.count)
        names = list(map(column_letters, range(len(next(csv.reader([line], delimiter=separator))))))
    except (InputError, UnicodeError, csv.Error):
        return None
    text: dict[str, type[pl.DataType]] = dict.fromkeys(names, pl.String)
    typed = text | {columns[header]: pl.Float64 for header in listing.numbers}
    for schema in (typed, text) if separator == "," else (text,):
        try:
            cells = pl.read_csv(path, has_header=False, skip_lines=row, separator=separator, schema=schema, glob=False)
        except pl.exceptions.PolarsError:
            continue
        if cells[names[-1]].has_nulls() and not _is_whole(path, head, row, cells, separator):
            return None
        grid = replace(first, file=str(path), cells=cells.with_row_index("row", row + 1), open_ended=False)
        return Table(grid, columns, None)
    return None


def _is_whole(path: Path, head: bytes, header_row: int, cells: pl.DataFrame, separator: str) -> bool:
    """Polars refuses a long row but fills a short one, so with the right number of separators every row is whole."""
    start = len(b"\n".join(head.split(b"\n")[:header_row]))
    in_file = np.count_nonzero(np.memmap(path, np.uint8, "r")[start:] == ord(separator))
    in_cells = cells.select(pl.col(pl.String).str.count_matches(separator, literal=True).sum()).sum_horizontal().item()
    return bool(in_file - in_cells == cells.height * (cells.width - 1))
