"""What reading one file found, kept apart from the readers so that a cached reading loads without Polars."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Reading:
    """`layout` is cas, part_table, printed_page, five_year_page or companies, or several joined by +; prose is text.

    `absent_columns` are those of 3 and 28 that the file's Part 1 lacks, which another file may supply.
    `pieces` are what its PDFs hold of each statement, each with the fields of a `Piece`.
    """

    layout: str
    row_count: int
    statement_years: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    absent_columns: list[int] = field(default_factory=list)
    pieces: Sequence[Sequence[Any]] = ()
