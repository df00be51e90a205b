"""A small table with a header, whose columns are all known by name."""

import difflib
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.lines import LOB_OF_LINE, LOBS
from schedule_p.readers.files.cells import parse_codes, parse_numbers
from schedule_p.readers.files.grid import Grid
from schedule_p.readers.files.grids import read_grids

_MOST_ROWS_ABOVE = 60
_SYNONYMS = {"line": "lob", "lineofbusiness": "lob", "company": "companycode", "naiccode": "companycode"}
_REMARKS = ("name", "company_name", "line_name", "note", "notes", "comment", "source", "status", "index", "unnamed_0")
_ALL_LINES = ("ALL", "ALL LINES", "TOTAL", "SUMMARY")


class Ratio(NamedTuple):
    """The bounds of a ratio, which may also be written as a percentage."""

    lowest: float
    highest: float


@dataclass
class NamedTable:
    """The rows under the header. `columns` and `headings` give each field's column and its header as written."""

    grid: Grid
    columns: dict[str, str]
    headings: dict[str, str]
    problems: list[Problem]

    def refuse(self, wrong: pl.Series, field: str, cause: str) -> None:
        """Record a problem for each wrong row. {} in `cause` stands for the cell."""
        if wrong.any():
            self.problems += self.grid.problems(wrong, self.columns[field], self.headings[field], cause)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(sorted(self.problems, key=lambda problem: problem.row or 0))

    def numbers(self, fields: Mapping[str, Ratio | None]) -> pl.DataFrame:
        """Null where a cell is blank or the file has no such column."""
        return pl.DataFrame([self._number(field, ratio).rename(field) for field, ratio in fields.items()])

    def company_codes(self, known: pl.Series) -> pl.Series:
        codes, problems = parse_codes(self.grid, self.columns["company_code"], self.headings["company_code"])
        self.problems += problems
        if not problems:
            unknown = ~codes.is_in(known.implode()).fill_null(False)
            self.refuse(unknown, "company_code", "{} is not the code of a company in the filings")
        return codes.rename("company_code")

    def years(self, field: str) -> pl.Series:
        """Null if the file has no such column."""
        years = self.numbers({field: None}).to_series()
        valid = (years.is_between(1900, 2200) & (years == years.round())).fill_null(False)
        if field in self.columns:
            self.refuse(~valid, field, "{} is not a year")
        return years.set(~valid, None).cast(pl.Int32)

    def lobs(self, *, all_lines: bool) -> pl.Series:
        """With `all_lines`, a blank or the word All is allowed, and is null."""
        written = self._text("lob").str.to_uppercase()
        known = written.is_in(LOBS).fill_null(False)
        part_of_lob = written.is_in(list(LOB_OF_LINE)).fill_null(False) & ~known
        is_all = (written.is_null() | written.is_in(_ALL_LINES)) & all_lines
        merged = "H = H1 + H2, R = R1 + R2, NP = N + P and I = I + U"
        self.refuse(part_of_lob, "lob", f"{{}} is only part of an RBC line of business; give one row each for {merged}")
        unknown = ~known & ~part_of_lob & ~is_all.fill_null(False)
        self.refuse(unknown, "lob", f"{{}} is not an RBC line of business; use one of {', '.join(LOBS)}")
        return written.set(~known, None).rename("lob")

    def _text(self, field: str) -> pl.Series:
        if field in self.columns:
            return self.grid.cells[self.columns[field]]
        return pl.repeat(None, self.grid.cells.height, dtype=pl.String, eager=True)

    def _number(self, field: str, ratio: Ratio | None) -> pl.Series:
        if field not in self.columns:
            return self._text(field).cast(pl.Float64)
        column = self.columns[field]
        numbers, problems = parse_numbers(self.grid, {column: self.headings[field]}, [column] if ratio else [])
        self.problems += problems
        values = numbers.to_series()
        if ratio:
            values = values.zip_with(~self._text(field).str.contains("%").fill_null(False), values / 100)
            cause = f"{{}} is not between {ratio.lowest:g} and {ratio.highest:g}; write 30% as 0.3 or with its % sign"
            self.refuse(~values.is_between(*ratio), field, cause)
        return values


def read_table(path: Path, required: Collection[str], optional: Collection[str]) -> NamedTable:
    """An unknown header over figures is refused, because a misspelt column would pass for one that was left out."""
    if not path.is_file():
        raise InputError(Problem(str(path), "is a folder, not a file" if path.is_dir() else "no such file"))
    fields = {_compact(field): field for field in (*required, *optional)}
    found = [(grid, header) for grid in read_grids(path, str(path)) if (header := _header(grid, fields))]
    if not found:
        wanted = ", ".join(required) + (f", and any of {', '.join(optional)}" if optional else "")
        raise InputError(Problem(str(path), f"has no header row; its columns should be {wanted}"))
    if len(found) > 1:
        raise InputError(found[1][0].problem(f"is a second table, after sheet {found[0][0].sheet}; keep only one"))
    [(whole, (row, names))] = found
    grid = whole.where(pl.col("row") > row)
    table = NamedTable(grid, {}, {}, [])
    for column, name in names.items():
        if (field := fields.get(_compact(name))) in table.columns:
            table.problems.append(grid.problem(f"is a second column for {field}", row, name))
        elif field:
            table.columns[field], table.headings[field] = column, name
        elif _compact(name) not in map(_compact, _REMARKS):
            close = difflib.get_close_matches(name.lower(), fields.values(), 1)
            if close or _may_be_a_field(grid.cells[column]):
                choices = ", ".join(close or fields.values())
                table.problems.append(grid.problem(f"is not a known column; use {choices}", row, name))
    table.problems += [grid.problem(f"the column {f} is missing", row) for f in required if f not in table.columns]
    table.problems += _misshapen(whole, row, names)
    table.raise_problems()
    return table


def _may_be_a_field(cells: pl.Series) -> bool:
    """Remarks are in words. A field holds figures or lobs."""
    return bool((cells.str.contains(r"^[^\p{L}]*\d[^\p{L}]*$") | cells.str.to_uppercase().is_in(LOBS)).any())


def _header(grid: Grid, fields: Collection[str]) -> tuple[int, dict[str, str]] | None:
    """The first row that names two fields, and its cells by column."""
    for row, *cells in grid.cells.head(_MOST_ROWS_ABOVE).select("row", *grid.columns).iter_rows():
        names = {column: cell for column, cell in zip(grid.columns, cells, strict=True) if cell}
        if sum(_compact(name) in fields for name in names.values()) >= 2:
            return row, names
    return None


def _misshapen(whole: Grid, header_row: int, names: dict[str, str]) -> list[Problem]:
    """A row with a cell too few or too many would put its figures in the wrong columns."""
    grid = whole.where(pl.col("row") > header_row)
    if not grid.cells.height:
        return [grid.problem("has a header but no rows", header_row)]
    problems = []
    for column in grid.columns[grid.columns.index(next(iter(names))) :]:
        if column not in names:
            problems += grid.problems(pl.col(column).is_not_null(), column, None, "{} stands under no header")[:1]
    if "width" in grid.cells.columns:
        width = whole.cells.filter(row=header_row)["width"].item()
        named = grid.columns.index(list(names)[-1]) + 1
        usual = max(grid.cells["width"].mode().sort()[0], named)
        problems += [
            grid.problem(f"has {count} cells where the header has {width}", row)
            for row, count in grid.cells.filter(~pl.col("width").is_in([width, usual])).select("row", "width").rows()
        ]
    return problems


def _compact(name: str) -> str:
    compact = re.sub(r"[\W_]+", "", name.lower())
    return _SYNONYMS.get(compact, compact)
