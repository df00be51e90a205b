"""Text that stands on a page, word by word. A PDF gives such pages, and so does text set in columns by spaces."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

# A word ends at a space or at a dot leader. A single dot stays, as in "48.0" and "1.", unless an amount follows it.
WORD = re.compile(r"[^\s.\u2026]+(?:\.(?!\d{1,3},\d{3})[^\s.\u2026]+)*(?:\.(?![.\u2026\d]))?")
_LEADER_ALONE = re.compile(r"(?<!\S)\.{3,}(?!\S)")
# In text, places are counted in characters, and a character is about half as wide as it is tall.
_CHARACTER_HEIGHT = 2.0


class Word(NamedTuple):
    """`text` is empty for a cell that holds only a dot leader."""

    left: float
    right: float
    height: float
    text: str


class Line(NamedTuple):
    number: int
    words: list[Word]

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words if word.text)


@dataclass(frozen=True)
class PrintedPage:
    """`lines` places the words, which costs far more than `text`. Both methods work only until the next page."""

    number: int
    text: str
    lines: Callable[[], list[Line]]
    is_mostly_picture: Callable[[], bool]


def lines_of_text(text: str) -> list[Line]:
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        words = [Word(*match.span(), _CHARACTER_HEIGHT, match[0]) for match in WORD.finditer(line)]
        blanks = [Word(*match.span(), _CHARACTER_HEIGHT, "") for match in _LEADER_ALONE.finditer(line)]
        if words:
            lines.append(Line(number, sorted(words + blanks)))
    return lines
