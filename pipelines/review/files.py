"""Read a file of the user's triangles, and name its segments."""

import hashlib
from collections.abc import Callable, Sequence
from pathlib import Path

import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.readers.containers import read_sheets, reporting
from schedule_p.readers.grid import Grid, Log
from schedule_p.readers.grids import whole
from schedule_p.readers.labels import BadLabel, parse_line
from schedule_p.review import labels
from schedule_p.review.amounts import read_block
from schedule_p.review.blocks import Block, find_blocks
from schedule_p.review.book import Book, segment_of
from schedule_p.review.valuation import cumulative_losses, valued_book
from schedule_p.settings.columns import folded

MOST_ROWS = 200_000
MOST_SEGMENTS = 100
_NO_TABLE = "has no row of headers with an accident year, such as accident_year, age_months, paid, reported, premium"
_CELL = ["segment", "measure", "accident_year", "age"]


def read_book(path: Path, as_of: int | None = None) -> Book:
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
    cells = cells.unique(_CELL, keep="first", maintain_order=True)
    if cells["segment"].n_unique() > MOST_SEGMENTS:
        raise InputError(Problem(log.file, f"has over {MOST_SEGMENTS} segments, the limit for a review"))
    segments = []
    for (name,), rows in cells.group_by("segment", maintain_order=True):
        if not rows["measure"].is_in(["paid", "reported", "incurred"]).any():
            cause = f"has {rows['measure'][0]} but no paid or reported losses" + (f" for {name!r}" if name else "")
            raise InputError(Problem(log.file, cause, rows["sheet"][0], rows["row"][0]))
        segment = segment_of(str(name), _line(rows["line"][0], log), rows)
        segments.append(cumulative_losses(segment, rows, log))
    with path.open("rb") as stream:
        source = f"{path.name}, SHA-256 {hashlib.file_digest(stream, 'sha256').hexdigest()}"
    return valued_book(path.name.partition(".")[0] or path.name, source, segments, as_of, log)


def _tables_of(grid: Grid, log: Log) -> list[tuple[Block, pl.DataFrame]]:
    blocks, tables = list(find_blocks(grid)), []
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
            "different segments, add a column named segment, or a heading such as 'Segment: Heavy'"
        )
        log.report([Problem(log.file, cause, cell["sheet"], cell["row"], cell["column"])])
    log.raise_problems()


def _line(label: str | None, log: Log) -> str | None:
    try:
        return parse_line(label) if label else None
    except BadLabel:
        log.note(None, f"{label!r} does not name one Schedule P line, so it only names a segment")
        return None
