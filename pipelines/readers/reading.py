"""What reading one file found, kept apart from the readers so that a cached reading loads without Polars."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Reading:
    """`layout` is cas, part_table, printed_page or companies, or several joined by +."""

    layout: str
    row_count: int
    statement_years: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
