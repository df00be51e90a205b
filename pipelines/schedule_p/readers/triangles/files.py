"""Read a file of the user's triangles, and name its segments."""

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.containers import read_sheets, reporting
from schedule_p.readers.files.grid import Grid, Log
from schedule_p.readers.files.grids import whole
from schedule_p.readers.statements.labels import BadLabel, parse_line
from schedule_p.readers.triangles import labels
from schedule_p.readers.triangles.amounts import read_block
from schedule_p.readers.triangles.blocks import Block, find_blocks, rows_of_figures
from schedule_p.readers.triangles.book import Book, segment_of
from schedule_p.readers.triangles.reading import Hints
from schedule_p.readers.triangles.valuation import cumulative_losses, valued_book
from schedule_p.settings.columns import folded

MOST_ROWS = 200_000
MOST_SEGMENTS = 100
_NO_TABLE = (
    "has no column of accident years under a row of headers, such as accident_year, age_months, paid, reported, "
    "premium, or accident_year, 12, 24, 36"
)
_CELL = ["segment", "measure", "accident_year", "age"]


def read_book(path: Path, as_of: int | None = None, hints: Hints | None = None) -> Book:
    log = Log(str(path))
    tables: list[tuple[Block, pl.DataFrame]] = []
    for sheet in read_sheets(path, log):
        with reporting(log, sheet.label):
            pieces = []
            for piece in sheet.pieces:
                pieces.append(piece)
                if sum(each.cells.height for each in pieces) > MOST_ROWS:
                    raise InputError(piece.problem(f"has over {MOST_ROWS:,} rows, the limit for a review"))
            tables += _tables_of(whole(pieces), log) if pieces else []
    log.raise_problems()
    tables = [(block, cells) for block, cells in tables if cells.height]
    if not tables:
        raise InputError(Problem(log.file, "; ".join(["holds no triangles", *log.notes])))

    cells = _named(tables)
    _refuse_conflicts(cells, log)
    _note_doubts(cells, log)
    cells = cells.unique(_CELL, keep="first", maintain_order=True)
    if cells["segment"].n_unique() > MOST_SEGMENTS:
        raise InputError(Problem(log.file, f"has over {MOST_SEGMENTS} segments, the limit for a review"))
    segments = []
    for (name,), rows in cells.group_by("segment", maintain_order=True):
        if not rows["measure"].is_in(["paid", "reported", "incurred"]).any():
            cause = f"has {rows['measure'][0]} but no paid or reported losses" + (f" for {name!r}" if name else "")
            if not name and cells["segment"].n_unique() > 1:
                cause = f"this table of {rows['measure'][0]} does not say which of the segments it belongs to"
            raise InputError(Problem(log.file, cause, rows["sheet"][0], rows["row"][0]))
        segment = segment_of(str(name), _line(rows["line"][0], log), rows)
        segments.append(cumulative_losses(segment, rows, log))
    with path.open("rb") as stream:
        sha256 = hashlib.file_digest(stream, "sha256").hexdigest()
    title = re.sub(r"(?i)(?<=.)(\.(csv|tsv|txt|xls[xm]|parquet|zip|gz))+$", "", path.name)
    return replace(valued_book(title, path.name, segments, as_of, log), sha256=sha256)


def _tables_of(grid: Grid, log: Log) -> list[tuple[Block, pl.DataFrame]]:
    blocks, tables = list(find_blocks(grid)), []
    if not blocks and labels.measure_of(grid.sheet or ""):
        raise InputError(grid.problem(_NO_TABLE))
    if blocks and (rows := rows_of_figures(grid.where(pl.col("row") < blocks[0].row))):
        log.note(grid.sheet, f"figures above the first table were not used: rows {rows[0]} to {rows[-1]}")
    if not blocks:
        log.note(grid.sheet, f"{'this sheet' if grid.sheet else 'it'} {_NO_TABLE}")
    for block in blocks:
        with reporting(log, grid.sheet):
            tables.append((block, read_block(block, log)))
    if grid.open_ended and tables:
        log.note(grid.sheet, f"row {grid.cells['row'][-1]} has no line end; check that it was not cut short")
    return tables


def _named(tables: Sequence[tuple[Block, pl.DataFrame]]) -> pl.DataFrame:
    """All the amounts, each with the name of its segment: blank where the file has only one."""
    names = _table_names(tables)
    cells = pl.concat(
        rows.with_columns(pl.col("segment").fill_null(name)) for (_, rows), name in zip(tables, names, strict=True)
    )
    segment, line = pl.col("segment").replace("", None), pl.col("line")
    # A line tells segments apart only where their own names do not.
    needs_line = line.drop_nulls().n_unique().over("segment") > 1
    cells = cells.with_columns(
        segment=pl.when(needs_line | segment.is_null())
        .then(pl.concat_str(segment, line, separator=" ", ignore_nulls=True))
        .otherwise(segment)
    )
    spellings: dict[str, str] = {}
    same = {name: spellings.setdefault(folded(name), name) for name in cells["segment"].unique(maintain_order=True)}
    if len(spellings) == 2 and "" in spellings:
        same = dict.fromkeys(same, max(spellings.values()))
    return cells.with_columns(pl.col("segment").replace(same)).with_columns(line.drop_nulls().first().over("segment"))


def _table_names(tables: Sequence[tuple[Block, pl.DataFrame]]) -> list[str]:
    """Segments from headings or sheet names: the first reading that gives each segment the same losses, once."""
    holds = [set(rows.filter(pl.col("segment").is_null() & pl.col("line").is_null())["measure"]) for _, rows in tables]
    blocks = [block for block, _ in tables]
    declared = _carried_down(blocks, lambda block: next(filter(None, map(labels.declared_segment, block.titles)), ""))
    if any(declared) or sum(map(len, holds)) == len(set().union(*holds)):
        return declared
    readings: list[Callable[[Block], str]] = [
        lambda block: labels.name_in(block.grid.sheet or ""),
        lambda block: labels.name_in(next(filter(labels.measure_of, _headings(block)), "")),
        lambda block: next((title for title in block.titles if not _describes_table(title)), ""),
    ]
    for reading in readings:
        names = _carried_down(blocks, reading)
        measures: dict[str, list[str]] = {}
        for name, held in zip(names, holds, strict=True):
            if held:
                measures.setdefault(folded(name), []).extend(held)
        losses = {frozenset(each) - {"premium", "alae"} for each in measures.values()}
        if "" not in measures and len(losses) == 1 and all(len(set(each)) == len(each) for each in measures.values()):
            return names
    return declared


def _headings(block: Block) -> list[str]:
    return [*block.titles, *block.headers.values()]


def _describes_table(title: str) -> bool:
    return bool(labels.measure_of(title)) or bool({"age", "months", "accident"} & set(folded(title).split()))


def _carried_down(blocks: Sequence[Block], reading: Callable[[Block], str]) -> list[str]:
    """A name holds for the tables below it on its sheet, until the next one."""
    latest: dict[str | None, str] = {}
    names = []
    for block in blocks:
        latest[block.grid.sheet] = reading(block) or latest.get(block.grid.sheet, "")
        names.append(latest[block.grid.sheet])
    return names


def _refuse_conflicts(cells: pl.DataFrame, log: Log) -> None:
    first = {f"first_{name}": pl.col(name).first().over(_CELL) for name in ("amount", "sheet", "row")}
    clashes = cells.with_columns(**first).filter(pl.col("amount") != pl.col("first_amount"))
    for cell in clashes.head(10).iter_rows(named=True):
        what = f"{cell['measure']} for {cell['accident_year']}"
        if cell["age"] is not None:
            what += f" at {12 * (cell['age'] + 1)} months"
        other = ", ".join(filter(None, [cell["first_sheet"], f"row {cell['first_row']}"]))
        cause = (
            f"{what} is {cell['amount']:,.10g} here and {cell['first_amount']:,.10g} at {other}; if these are "
            "different segments, add a column named segment, or a heading such as 'Segment: Heavy'; if not, remove one"
        )
        log.report([Problem(log.file, cause, cell["sheet"], cell["row"], cell["column"])])
    log.raise_problems()


def _note_doubts(cells: pl.DataFrame, log: Log) -> None:
    """What can be read, but may not be what was meant."""
    losses = cells.filter(pl.col("measure") != "premium")
    if repeats := losses.height - losses.n_unique(_CELL):
        log.note(None, f"amounts that are given more than once, with the same value, count once: {repeats:,}")
    for _, rows in cells.unique(["segment", "label"], maintain_order=True).group_by("segment", maintain_order=True):
        bases = {labels.reinsurance_basis(label): label for label in rows["label"]}
        if "gross" in bases and "net" in bases:
            log.note(None, f"{bases['gross']!r} and {bases['net']!r} are used together; put them on one basis")
        if "alae" in rows["measure"]:
            for label in filter(labels.includes_expense, rows.filter(measure="paid")["label"]):
                log.note(None, f"{label!r} seems to include ALAE, so unpaid loss and ALAE together count it twice")


def _line(label: str | None, log: Log) -> str | None:
    try:
        return parse_line(label) if label else None
    except BadLabel:
        log.note(None, f"{label!r} does not name one Schedule P line, so it only names a segment")
        return None
