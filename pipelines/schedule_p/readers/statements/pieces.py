"""One statement that was saved as several PDFs. The name and year of the running head tell which belong together."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from schedule_p.errors import InputError, Problem


class Piece(NamedTuple):
    """What one PDF holds of one statement. Only some pages of a statement give its code."""

    name: str
    year: str
    code: str | None
    has_schedule_p: bool
    opens_schedule_p: bool

    @property
    def stands_alone(self) -> bool:
        """It needs neither a code nor, for the parts that it marks NONE, the earlier pages of Part 1."""
        return bool(self.code) and self.opens_schedule_p


@dataclass
class Pieces:
    """`seen` are those of the file being read. `others` are the rest of its statements, read into `folders`."""

    others: Sequence[Piece] = ()
    folders: Sequence[Path] = ()
    seen: list[Piece] = field(default_factory=list)

    def of_statement(self, name: str, year: str) -> list[Piece]:
        return [piece for piece in self.others if (piece.name, piece.year) == (name, year)]


class UnreadFile(InputError):
    """The file may yet be read beside the other `pieces` of its statement."""

    def __init__(self, problems: Iterable[Problem], pieces: Sequence[Piece] = ()) -> None:
        super().__init__(problems)
        self.pieces = pieces
