"""`schedule-p sql`: query the published database."""

import argparse
import csv
import decimal
import io
import json
import math
import sys
from collections.abc import Iterator
from typing import Any

import duckdb

from schedule_p.errors import InputError, Problem
from schedule_p.terminal import progress, text_table
from schedule_p.warehouse.connection import open_published
from schedule_p.warehouse.folder import OutputFolder

MOST_TABLE_ROWS = 1000
_NUMBERS = (int, float, decimal.Decimal)
# A spreadsheet takes text that starts with one of these for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def main(args: argparse.Namespace) -> int:
    with open_published(OutputFolder(args.output)) as db:
        try:
            if not db.extract_statements(args.query):
                raise InputError(Problem("query", 'is empty; try "show tables"'))
            names = [column[0] for column in db.execute(args.query).description or []]
            if args.format != "table" and isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(encoding="utf-8", newline="")
            {"table": _table, "csv": _csv, "json": _json}[args.format](names, _rows(db))
        except duckdb.OutOfMemoryException:
            raise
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
    print(text_table(names, zip(*map(_formatted, columns), strict=True), align))
    if next(rows, None) is not None:
        progress(f"Only the first {MOST_TABLE_ROWS:,} rows are shown; --format csv gives them all.")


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
