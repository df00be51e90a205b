"""How a run of figures behaves, whatever its heading says."""

import math
import operator
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from statistics import median

from schedule_p.readers.triangles.follow.figures import Amounts, Entry, Figures


def is_empty(figures: Figures) -> bool:
    return not any(entry.amount for entry in figures.entries)


def is_whole(figures: Figures) -> bool:
    return all(entry.amount.is_integer() for entry in figures.entries)


def typical(figures: Figures) -> float:
    return median([abs(entry.amount) for entry in figures.entries if entry.amount] or [0.0])


def _steps(rows: Sequence[list[Entry]]) -> list[list[float]]:
    """The ratios of one amount to the one before, by age."""
    by_age: dict[int, list[float]] = defaultdict(list)
    for row in rows:
        for before, after in pairwise(row):
            if before.amount > 0:
                by_age[(before.end or 0) - before.start].append(after.amount / before.amount)
    return [by_age[age] for age in sorted(by_age)]


def falls_with_age(rows: Sequence[list[Entry]]) -> bool:
    """As increments and case reserves do, and cumulative losses do not."""
    steps = _steps(rows)
    every = [ratio for ratios in steps for ratio in ratios]
    usual = [median(ratios) for ratios in steps]
    falling = [ratio for ratio in usual if ratio < 0.9]
    from_peak = min((math.prod(max(ratio, 0) for ratio in usual[start:]) for start in range(len(usual))), default=1)
    falls = sum(ratio < 0.9 for ratio in every)
    return (len(falling) > 1 and from_peak < 0.6 and falls > max(len(every) / 6, 2)) or falls > max(len(every) / 2, 1)


def levels_off(figures: Figures) -> bool:
    """It rises and then stays up, as cumulative losses do and increments do not."""
    steps = _steps(figures.rows)
    every = [ratio for ratios in steps for ratio in ratios]
    if len(steps) < 3 or len(every) < 6:
        return False
    return sum(ratio > 0.98 for ratio in every) >= 0.9 * len(every) and median(steps[-1]) < 1.2 < 1.15 * median(
        steps[0]
    )


def develops(figures: Figures) -> bool:
    """As against a column that repeats one figure for each origin."""
    rows = figures.rows
    varies = any(len({entry.amount for entry in row}) > 1 for row in rows)
    return bool(figures.faults) or varies or all(len(row) == 1 for row in rows)


def is_one_diagonal(figures: Figures) -> bool:
    return all(len(row) == 1 for row in figures.rows)


def link_ratios(amounts: Amounts) -> list[float]:
    """Weighted by volume, the youngest first. None are given for fewer than three pairs of amounts."""
    sums: dict[int, list[float]] = defaultdict(lambda: [0.0, 0.0])
    keys = sorted((key[:3], key[3]) for key, amount in amounts.items() if key[3] and amount > 0)
    pairs = [(origin, early, late) for (origin, early), (other, late) in pairwise(keys) if origin == other]
    for origin, early, late in pairs:
        sums[early - origin[2]][0] += amounts[*origin, early]
        sums[early - origin[2]][1] += amounts[*origin, late]
    return [sums[age][1] / sums[age][0] for age in sorted(sums)] if len(pairs) > 2 else []


def never_rises(amounts: Amounts) -> bool:
    """As estimates of the ultimate do not, on the whole. Reported losses grow while claims are still being reported."""
    ratios = link_ratios(amounts)
    return bool(ratios) and ratios[0] <= 1.02 and max(accumulate(ratios, operator.mul)) <= 1.05


def are_factors(figures: Figures) -> bool:
    """Link ratios, factors to ultimate or shares of ultimate: the older years all end near 1."""
    rows = sorted(figures.rows, key=len, reverse=True)
    ends = [row[-1].amount / (100 if figures.in_percent else 1) for row in rows[: max(len(rows) // 2, 2)]]
    return bool(ends) and not is_whole(figures) and 0.9 < median(ends) < 1.2 and max(ends) < 2 and (
        figures.in_percent or typical(figures) < 5
    )  # fmt: skip


def accumulated(figures: Figures) -> Amounts:
    totals: Amounts = {}
    for row in figures.rows:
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
    """In the cells where both are positive."""
    return [amount / under for key, amount in top.items() if amount > 0 < (under := base.get(key, 0))]


def mature_ratio(top: Amounts, base: Amounts) -> float:
    """The usual one in the oldest quarter of those cells, or 0 if there are none."""
    keys = [key for key, amount in top.items() if amount > 0 < base.get(key, 0)]
    keys.sort(key=lambda key: key[2] - (key[3] or 0))
    return median([top[key] / base[key] for key in keys[: max(len(keys) // 4, 1)]] or [0.0])
