"""Where a book's figures came from, and what the reader took them to be."""

from dataclasses import dataclass, field
from typing import NamedTuple

from schedule_p.methods.choices import BALANCES


class Calendar(NamedTuple):
    """What a table's origins are. Entries count months as if each year began in January; it begins `shift` later."""

    kind: str = "accident"
    length: int = 12
    shift: int = 0
    dated: bool = True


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
    includes_ibnr: bool = False

    @property
    def meaning(self) -> str:
        ages = f", ages {self.age_months[0]} to {self.age_months[1]} months" if self.age_months else ""
        form = "incremental " if self.incremental else "" if self.measure in BALANCES else "cumulative "
        names = self.segments if len(self.segments) < 4 else [f"{len(self.segments)} segments"]
        whose = f" of {', '.join(names)}" if names else ""
        measure = self.measure.replace("_", " ").replace("ibnr", "IBNR") + (" with IBNR" if self.includes_ibnr else "")
        return f"{form}{measure}{whose}, years {self.years[0]} to {self.years[1]}{ages}"

    def __str__(self) -> str:
        return f"{place_of(self.sheet, self.cells, self.heading)} as {self.meaning}"


@dataclass(frozen=True)
class PassedOver:
    """Figures that were not used. `cells` is blank for a whole sheet, and `heading` where they have none."""

    sheet: str | None
    cells: str
    heading: str
    reason: str

    def __str__(self) -> str:
        return f"{place_of(self.sheet, self.cells, self.heading)}: {self.reason}"


@dataclass(frozen=True)
class Reading:
    """`warnings` belong at the top of a review: losses that were passed over, and whatever else may mislead."""

    taken: list[Taken] = field(default_factory=list)
    passed_over: list[PassedOver] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def address_of(sheet: str | None, cells: str) -> str:
    return "!".join(filter(None, [sheet, cells]))


def place_of(sheet: str | None, cells: str, heading: str) -> str:
    return f"{heading!r} ({address_of(sheet, cells)})" if heading else address_of(sheet, cells)
