"""How a run of figures behaves, whatever its heading says."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from statistics import median

from schedule_p.readers.triangles.figures import Entry, Figures

Amounts = dict[tuple[str, str, int, int | None], float]


def is_empty(figures: Figures) -> bool:
    return not any(entry.amount for entry in figures.entries)


def is_whole(figures: Figures) -> bool:
    return all(entry.amount.is_integer() for entry in figures.entries)


def typical(figures: Figures) -> float:
    return median([abs(entry.amount) for entry in figures.entries if entry.amount] or [0.0])


def rows_of(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    """Each origin's entries in order of age, up to the last valuation at which anything is not zero."""
    dated = [(entry.end, entry) for entry in entries if entry.end is not None]
    last = max((end for end, entry in dated if entry.amount), default=0)
    rows: dict[tuple[str, str, int], list[Entry]] = defaultdict(list)
    for end, entry in sorted(dated, key=lambda pair: pair[0]):
        if end <= last:
            rows[entry[:3]].append(entry)
    return iter(rows.values())


def _steps(entries: Iterable[Entry]) -> list[list[float]]:
    """The ratios of one amount to the one before, by age."""
    by_age: dict[int, list[float]] = defaultdict(list)
    for row in rows_of(entries):
        for before, after in pairwise(row):
            if before.amount > 0:
                by_age[(before.end or 0) - before.start].append(after.amount / before.amount)
    return [by_age[age] for age in sorted(by_age)]


def falls_with_age(entries: Iterable[Entry]) -> bool:
    """As increments and case reserves do, and cumulative losses do not."""
    steps = _steps(entries)
    every = [ratio for ratios in steps for ratio in ratios]
    usual = [median(ratios) for ratios in steps]
    falling = [ratio for ratio in usual if ratio < 0.9]
    from_peak = min((math.prod(max(ratio, 0) for ratio in usual[start:]) for start in range(len(usual))), default=1)
    falls = sum(ratio < 0.9 for ratio in every)
    return (len(falling) > 1 and from_peak < 0.6 and falls > max(len(every) / 6, 2)) or falls > max(len(every) / 2, 1)


def levels_off(figures: Figures) -> bool:
    """It rises and then stays up, as cumulative losses do and increments do not."""
    steps = _steps(figures.entries)
    every = [ratio for ratios in steps for ratio in ratios]
    if len(steps) < 3 or len(every) < 6:
        return False
    return sum(ratio > 0.98 for ratio in every) >= 0.9 * len(every) and median(steps[-1]) < 1.2 < 1.15 * median(
        steps[0]
    )


def are_factors(figures: Figures) -> bool:
    """Link ratios, factors to ultimate or shares of ultimate: the older years all end near 1."""
    rows = sorted(rows_of(figures.entries), key=len, reverse=True)
    ends = [row[-1].amount / (100 if figures.in_percent else 1) for row in rows[: max(len(rows) // 2, 2)]]
    return bool(ends) and not is_whole(figures) and 0.9 < median(ends) < 1.2 and max(ends) < 2 and (
        figures.in_percent or typical(figures) < 5
    )  # fmt: skip


def accumulated(figures: Figures) -> Amounts:
    totals: Amounts = {}
    for row in rows_of(figures.entries):
        total = 0.0
        for entry in row:
            totals[entry[:4]] = total = total + entry.amount
    return totals


def agree(one: Amounts, other: Amounts) -> bool:
    """In the cells that both fill, which are most of the smaller one's, but for rounding."""
    filled = [{key for key, amount in each.items() if amount} for each in (one, other)]
    shared = filled[0] & filled[1]
    return 2 * len(shared) > min(map(len, filled)) and all(
        math.isclose(one[key], other[key], rel_tol=2e-3, abs_tol=0.51 * (abs(one[key]) > 50)) for key in shared
    )


def ratios_between(top: Amounts, base: Amounts) -> list[float]:
    """In the cells where both are positive, the oldest first."""
    keys = sorted(
        (key for key in top.keys() & base.keys() if top[key] > 0 < base[key]), key=lambda k: k[2] - (k[3] or 0)
    )
    return [top[key] / base[key] for key in keys]
