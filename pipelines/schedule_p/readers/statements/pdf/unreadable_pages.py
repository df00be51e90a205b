"""Scans and garbled pages that may be part of Schedule P. Elsewhere in a statement they do no harm."""

from collections.abc import Iterable, Sequence
from enum import Enum, auto
from itertools import groupby


class Kind(Enum):
    """`OPENING` is the Summary of Part 1, which nothing in Schedule P comes before. `SCHEDULE_P` is Parts 1 to 5."""

    OPENING = auto()
    SCHEDULE_P = auto()
    OTHER = auto()
    UNREADABLE = auto()


def beside_schedule_p(pages: Sequence[tuple[int, Kind]]) -> list[int]:
    """The unreadable pages that follow a page of Schedule P, or come before one that is not its first."""
    runs = [(kind, [number for number, _ in run]) for kind, run in groupby(pages, lambda page: page[1])]
    kinds = [Kind.OTHER, *(kind for kind, _ in runs), Kind.OTHER]
    return [
        number
        for before, (kind, numbers), after in zip(kinds, runs, kinds[2:], strict=False)
        if kind is Kind.UNREADABLE and (before is not Kind.OTHER or after is Kind.SCHEDULE_P)
        for number in numbers
    ]


def in_words(numbers: Iterable[int]) -> str:
    """3, 5 to 9."""
    runs = [[number for _, number in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]} to {run[-1]}" if run[1:] else str(run[0]) for run in runs)
