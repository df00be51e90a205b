"""What reading one file found, kept apart from the readers so that a cached reading loads without Polars."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Reading:
    """`layout` is cas, part_table, printed_page or companies, or several joined by +. A file of prose is text.

    `absent_columns` are those of 3 and 28 that the file's Part 1 lacks, which another file may supply.
    """

    layout: str
    row_count: int
    statement_years: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    absent_columns: list[int] = field(default_factory=list)
