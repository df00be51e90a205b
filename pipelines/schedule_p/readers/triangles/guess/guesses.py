"""A guess at what a block holds, with its evidence and its doubts."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field

from schedule_p.readers.triangles.follow.figures import Amounts, Figures
from schedule_p.readers.triangles.guess import behaviour
from schedule_p.readers.triangles.maps import LOSSES, UNSETTLED, Block, Layout
from schedule_p.settings.columns import IGNORE
from schedule_p.settings.review_columns import COUNTS


@dataclass(eq=False)
class Guess:
    """A `measure`, or the `reason` for passing the figures over. With neither, nothing names them.

    `heading` is a column's own header, `titles` are the texts over its table, nearest first, and `label` is the one of
    these that names it. `said` is the flag or the key of the setting that gave the measure. A guess is `borrowed` if it
    comes from the name of the sheet or file, and so may be meant for a neighbour. `doubts` go by the key of the map.
    `undeclared` is the part of `segment` that was only guessed, from a title or the sheet's name.
    """

    layout: Layout
    figures: Figures
    header_row: int
    heading: str
    titles: list[str]
    by_interval: bool = False
    label: str = ""
    measure: str | None = None
    reason: str = ""
    warn: bool = False
    incremental: bool = False
    of_premium: bool = False
    said: str = ""
    basis_is_said: bool = False
    borrowed: bool = False
    names_other_figures: bool = False
    segment: str = ""
    undeclared: str = ""
    line: str = ""
    evidence: list[str] = field(default_factory=list)
    doubts: dict[str, str] = field(default_factory=dict)

    @property
    def place(self) -> str:
        return self.figures.place(self.label)

    @property
    def amounts(self) -> Amounts:
        return behaviour.accumulated(self.figures) if self.incremental else self.figures.amounts

    @property
    def has_ages(self) -> bool:
        return self.layout.age_unit != "none"

    @property
    def is_unnamed(self) -> bool:
        return not self.measure and not self.reason

    @property
    def amount_kind(self) -> str | None:
        """Loss, count, premium, or other money."""
        if self.measure in (None, "premium"):
            return self.measure
        return "loss" if self.measure in LOSSES else "count" if self.measure in COUNTS else "other"

    def neighbours(self, among: Iterable["Guess"]) -> list["Guess"]:
        """Those under the same header, itself included."""
        return [each for each in among if (each.layout.sheet, each.header_row) == (self.layout.sheet, self.header_row)]

    def take(self, measure: str | None, evidence: str) -> None:
        self.measure, self.reason = measure, ""
        self.evidence.append(evidence)

    def drop(self, reason: str, warn: bool = False) -> None:
        self.measure, self.reason, self.warn = None, reason, warn

    def leave_unnamed(self) -> None:
        self.measure, self.reason = None, ""

    def ask(self, key: str, doubt: str, settings: Iterable[str], flag: str = "") -> None:
        self.doubts.setdefault(key, _question(doubt, settings, flag))

    def setting(self, meaning: str, among: Iterable["Guess"] = ()) -> str:
        """The line for `[review.columns]`. It names the cells where the label alone would name another table too."""
        shared = any(other is not self and self.label in (other.label, *other.titles) for other in among)
        key = self.figures.address if shared or self.borrowed or not self.label else self.label
        return f'{json.dumps(key, ensure_ascii=False)} = "{meaning}"'

    def as_block(self) -> Block:
        measure = f"{self.measure}_loss_ratio" if self.of_premium and self.measure else self.measure
        doubts = self.doubts if measure or (self.is_unnamed and "measure" in self.doubts) else {}
        keys = dict(self.layout) | {
            "title": self.label,
            "measure": measure or IGNORE,
            "basis": "incremental" if self.incremental else "cumulative",
            "segment": self.segment,
            "line": self.line,
            "percent": self.of_premium and (self.figures.in_percent or behaviour.typical(self.figures) > 5),
            "reason": "" if measure or doubts else self.reason or "nothing says what it holds",
            "warn": self.warn and not measure and not doubts,
            "evidence": self.evidence,
            "doubts": list(doubts.values()),
        }
        return Block.model_validate(keys | dict.fromkeys(doubts, UNSETTLED))


def _question(doubt: str, settings: Iterable[str], flag: str = "") -> str:
    if not (lines := "".join(f"\n  {line}" for line in settings)):
        return doubt
    how = f"Give {flag}, or put" if flag else "Put"
    return f"{doubt}. {how} the right one under [review.columns] in the settings:{lines}"
