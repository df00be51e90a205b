"""Every sheet of a file, whole and as text."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from schedule_p.readers.files.containers import read_sheets, reporting
from schedule_p.readers.files.grid import Grid, Log

__all__ = ["Grid", "read_grids", "whole"]


def read_grids(path: Path, name: str) -> Iterator[Grid]:
    """The visible sheets that hold anything. `name` is the file as problems name it. Raises InputError."""
    log = Log(name)
    grids = []
    for sheet in read_sheets(path, log):
        with reporting(log, sheet.label):
            if not sheet.is_hidden and (pieces := list(sheet.pieces)):
                grids.append(whole(pieces))
    log.raise_problems()
    return iter(grids)


def whole(pieces: Iterable[Grid]) -> Grid:
    grids = list(pieces)
    text = [grid.cells.cast(dict.fromkeys(grid.columns, pl.String)) for grid in grids]
    return replace(grids[-1], cells=pl.concat(text, how="diagonal"))
