"""Find the segments that are totals of others, by their names or by their numbers, and those that must not be added."""

from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.readers.triangles import labels
from schedule_p.readers.triangles.follow.figures import Amounts
from schedule_p.readers.triangles.guess.behaviour import ratios_between
from schedule_p.settings.columns import folded

# Every choice of parts is tried for up to so many segments. Beyond that, least squares proposes one.
_MOST_TRIED = 14


class Totals(NamedTuple):
    """`why_not` is the reason for giving no total."""

    total: str = ""
    subtotals: tuple[str, ...] = ()
    why_not: str | None = None


def totals_among(amounts: Mapping[str, Amounts], from_titles: bool) -> Totals:
    """From each segment's amounts of one measure. Names are `from_titles` if no column or heading declares them."""
    keys = list({key for own in amounts.values() for key in own})
    cells = {name: np.array([own.get(key, 0.0) for key in keys]) for name, own in amounts.items()}
    by_size = sorted(cells, key=lambda name: (-cells[name].sum(), not labels.says("total", name)))
    sums: dict[str, list[str]] = {}
    again: list[str] = []
    free = list(by_size)
    # Those that are called subtotals choose their parts first, from the smallest up.
    called = [name for name in reversed(by_size[1:]) if labels.says("total", name)]
    for name in dict.fromkeys([*called, *by_size]):
        index = by_size.index(name)
        # A total may be split in two ways, as by line and by region. The first is kept.
        while parts := _parts_of(cells[name], {each: cells[each] for each in by_size[index + 1 :] if each in free}):
            if name in sums and index > 0:
                break
            again += parts if name in sums else []
            sums.setdefault(name, parts)
            free = [each for each in free if each not in parts]
    for name in by_size:
        again += sums.get(name, []) if name in again else []
    named = [name for name in by_size if labels.is_whole(name)]
    total = free[0] if len(free) == 1 else next(iter(named), "")
    subtotals = tuple(name for name in by_size if name != total and (name in sums or name in again))
    parts = [name for name in by_size if name != total and name not in subtotals]
    return Totals(total, subtotals, None if len(free) == 1 else _overlap(parts, amounts, from_titles))


def _parts_of(total: Floats, others: Mapping[str, Floats]) -> list[str]:
    """The two or more others that add up to it, but for rounding. Of several such choices, the closest and fewest."""
    names = [name for name, cells in others.items() if cells.any()]
    if len(names) < 2 or np.count_nonzero(total) < 3:
        return []
    parts = np.array([others[name] for name in names])
    if len(names) <= _MOST_TRIED:
        choices = (np.arange(2 ** len(names))[:, None] >> np.arange(len(names))) & 1
    else:
        choices = np.array([np.linalg.lstsq(parts.T, total)[0] > 0.5, np.ones(len(names))], dtype=int)
    slack = 1e-3 * np.abs(total).sum()
    choices = choices[(choices.sum(axis=1) > 1) & (np.abs(choices @ parts.sum(axis=1) - total.sum()) <= 3 * slack)]
    misses = np.abs(choices @ parts - total).sum(axis=1)
    rounding = np.minimum(np.count_nonzero(total) * choices.sum(axis=1) / 4, 2 * slack)
    fitting = [
        (round(misses[at] / slack, 1), choices[at].sum(), at) for at in np.flatnonzero(misses <= slack + rounding)
    ]
    return [name for name, is_part in zip(names, choices[min(fitting)[2]], strict=True) if is_part] if fitting else []


def _overlap(parts: list[str], amounts: Mapping[str, Amounts], from_titles: bool) -> str | None:
    """Why these may hold the same losses twice."""
    if len(parts) < 2:
        return None
    if "" in parts:
        return "one table names no segment, and may be a total of the others"
    if subtotal := next((name for name in parts if labels.says("total", name)), None):
        return f"{subtotal!r} may be a total of some of the others, but no choice of them adds up to it"
    if len({labels.reinsurance_basis(name) for name in parts} - {None}) > 1:
        return "they are views of the same business"
    for one, other in combinations(parts, 2) if from_titles else ():
        if view := next((name for name in (one, other) if _is_view(name, other if name is one else one)), None):
            return f"{view!r} may be another view of the same business"
        if any(folded(b).startswith(f"{folded(a)} ") for a, b in ((one, other), (other, one))):
            return f"one of {one!r} and {other!r} may be part of the other"
        ratios = ratios_between(amounts[one], amounts[other])
        are_close = sum(0.85 < ratio < 1.18 for ratio in ratios) > 0.9 * len(ratios) > 0
        if are_close and not (labels.names_business(one) and labels.names_business(other)):
            return f"{one!r} and {other!r} are close in every cell, as two versions of one triangle are"
    return None


def _is_view(name: str, other: str) -> bool:
    """By the words that the other name lacks."""
    return labels.says("view", " ".join(word for word in folded(name).split() if word not in folded(other).split()))
