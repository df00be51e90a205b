"""Problems that have a kind and a segment, so that one bad segment is left out and a repeated fault is told once."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from schedule_p.errors import Problem

_MOST_ALIKE = 3


class Kind(Enum):
    NUMBER = auto()
    ORIGIN = auto()
    AGE = auto()
    NAME = auto()
    ROW_WIDTH = auto()
    TWO_VALUES = auto()
    SHAPE = auto()
    PRINTED_TOTAL = auto()
    DOUBT = auto()


class Fault(NamedTuple):
    """`whose` is the segment and line written beside the amount. It is None for a fault of a whole block."""

    kind: Kind
    problem: Problem
    whose: tuple[str, str] | None = None


def told_once(faults: Iterable[Fault]) -> list[Problem]:
    """Every doubt, and of many faults of one kind on one sheet, the first."""
    alike: dict[tuple[Kind, str | None], dict[Problem, None]] = defaultdict(dict)
    for fault in faults:
        alike[fault.kind, fault.problem.sheet][fault.problem] = None
    problems = []
    for (kind, _), (first, *others) in alike.items():
        if kind in (Kind.DOUBT, Kind.SHAPE) or len(others) < _MOST_ALIKE:
            problems += [first, *others]
        else:
            more = f" ({len(others):,} more like it, down to row {max(each.row or 0 for each in others)})"
            problems.append(replace(first, cause=first.cause + more))
    return problems
