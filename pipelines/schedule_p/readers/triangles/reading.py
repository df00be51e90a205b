"""What the user says a file holds, and what the reader took it to hold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Hints:
    """`--measure`, `--incremental`, `--sheet` and `[review.columns]`."""

    measure: str | None = None
    incremental: bool = False
    sheets: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Taken:
    """One triangle or column that was read. `years` and `age_months` are the first and last; premium has no ages."""

    sheet: str | None
    cells: str
    heading: str
    measure: str
    incremental: bool
    segments: tuple[str, ...]
    years: tuple[int, int]
    age_months: tuple[int, int] | None


@dataclass(frozen=True)
class PassedOver:
    """Figures that were not used. `cells` is blank for a whole sheet, and `heading` where they have none."""

    sheet: str | None
    cells: str
    heading: str
    reason: str


@dataclass(frozen=True)
class Reading:
    taken: list[Taken] = field(default_factory=list)
    passed_over: list[PassedOver] = field(default_factory=list)
