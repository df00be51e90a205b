"""`schedule-p sql`: query the published database."""

import argparse
import csv
import decimal
import io
import itertools
import json
import math
import shutil
import sys
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import duckdb

from schedule_p.engine.quoting import literal
from schedule_p.errors import InputError, Problem
from schedule_p.settings.file import load_settings
from schedule_p.terminal import printable, progress, text_table
from schedule_p.warehouse.connection import open_published
from schedule_p.warehouse.folder import OutputFolder

MOST_TABLE_ROWS = 1000
_LEAST_TEXT_WIDTH = 16
_GAP = 2
_NUMBERS = (int, float, decimal.Decimal)
# A spreadsheet takes text that starts with one of these for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def main(args: argparse.Namespace) -> int:
    limits = load_settings(args.config).resources
    # DuckDB would spill beside the database, where a reader may not write. It makes the folder only if it must.
    spill = Path(tempfile.gettempdir(), f"schedule-p-{uuid.uuid4().hex}")
    with open_published(OutputFolder(args.output)) as db:
        db.execute(f"set memory_limit = '{limits.duckdb_bytes}B'; set temp_directory = {literal(spill)}")
        try:
            if not db.extract_statements(args.query):
                raise InputError(Problem("query", 'is empty; try "show tables"'))
            names = [column[0] for column in db.execute(args.query).description or []]
            if args.format != "table" and isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(encoding="utf-8", newline="")
            {"table": _table, "csv": _csv, "json": _json}[args.format](names, _rows(db))
        except duckdb.OutOfMemoryException:
            raise
        except duckdb.CatalogException as error:
            from schedule_p.warehouse.subjects import why_absent

            cause = why_absent(error)
            raise InputError(Problem(str(args.output), cause) if cause else Problem("query", str(error))) from None
        except duckdb.Error as error:
            raise InputError(Problem("query", str(error))) from None
    return 0


def _rows(db: duckdb.DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    while rows := db.fetchmany(10_000):
        yield from rows


def _table(names: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    shown = [row for _, row in zip(range(MOST_TABLE_ROWS), rows, strict=False)]
    columns = [[row[index] for row in shown] for index in range(len(names))]
    align = "".join("r" if any(isinstance(cell, _NUMBERS) for cell in column) else "l" for column in columns)
    cells = [["" if cell is None else printable(str(cell)) for cell in _formatted(column)] for column in columns]
    left_out: list[str] = []
    is_cut = False
    if sys.stdout.isatty():
        widths = _widths_that_fit(names, cells, align, shutil.get_terminal_size().columns)
        names, left_out, align = names[: len(widths)], names[len(widths) :], align[: len(widths)]
        whole, cells = (
            cells,
            [[_cut(cell, width) for cell in column] for column, width in zip(cells, widths, strict=False)],
        )
        names = list(map(_cut, names, widths))
        is_cut = cells != whole
    print(text_table(names, zip(*cells, strict=True), align))
    if is_cut or left_out:
        without = f", without {', '.join(left_out)}" if left_out else ""
        progress(f"Cut to fit the terminal{without}. A pipe or --format csv gives every character.")
    if next(rows, None) is not None:
        progress(f"Only the first {MOST_TABLE_ROWS:,} rows are shown; --format csv gives them all.")


def _widths_that_fit(names: list[str], cells: list[list[str]], align: str, room: int) -> list[int]:
    """Long text is shortened first, and then the last columns are left out. A number is never shortened."""
    full = [max(map(len, [name, *column])) for name, column in zip(names, cells, strict=True)]
    least = [
        width if side == "r" else min(width, max(len(name), _LEAST_TEXT_WIDTH))
        for name, width, side in zip(names, full, align, strict=True)
    ]
    ends = itertools.accumulate(width + _GAP for width in least)
    widths = least[: max(1, sum(end - _GAP <= room for end in ends))]
    for index in sorted(range(len(widths)), key=full.__getitem__):
        spare = room - sum(widths) - _GAP * (len(widths) - 1)
        widths[index] = max(1, min(full[index], widths[index] + spare))
    return widths


def _cut(text: str, width: int) -> str:
    return text if len(text) <= width else f"{text[: max(width - 3, 0)]}..."[:width]


def _formatted(column: list[Any]) -> list[Any]:
    """Reals get the decimals that the column needs, up to six."""
    reals = [cell for cell in column if isinstance(cell, float) and math.isfinite(cell)]
    places = max((len(f"{real:.6f}".rstrip("0").partition(".")[2]) for real in reals), default=0)
    return [
        (f"{cell:.3g}" if 0 < abs(cell) < 1e-6 else f"{cell:.{places}f}") if isinstance(cell, float) else _plain(cell)
        for cell in column
    ]


def _csv(names: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(_as_text, names))
    writer.writerows(map(_as_text, row) for row in rows)


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS) else _plain(cell)


def _plain(cell: Any) -> Any:
    return str(cell).lower() if isinstance(cell, bool) else cell


def _json(names: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    keys = [f"{name}_{count}" if (count := names[:index].count(name)) else name for index, name in enumerate(names)]
    separator = "["
    for row in rows:
        print(separator, json.dumps(_as_json(dict(zip(keys, row, strict=True))), ensure_ascii=False), sep="\n", end="")
        separator = ","
    print("[]" if separator == "[" else "\n]")


def _as_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    if isinstance(value, float | decimal.Decimal):
        return float(value) if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)
