"""Find the segments that are totals of others, by their names or by their numbers, and those that must not be added."""

from collections.abc import Mapping
from itertools import permutations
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


def totals_among(amounts: Mapping[str, Amounts], undeclared: Mapping[str, str]) -> Totals:
    """From each segment's amounts of one measure.

    `undeclared` gives the part of each name that no column of segments or "Segment:" heading declares, if there is one.
    """
    keys = list({key for own in amounts.values() for key in own})
    cells = {name: np.array([own.get(key, 0.0) for key in keys]) for name, own in amounts.items()}
    by_size = sorted(cells, key=lambda name: (-cells[name].sum(), not labels.says("subtotal", name)))
    sums: dict[str, list[str]] = {}
    again: list[str] = []
    free = list(by_size)
    # Those that are called subtotals choose their parts first, from the smallest up.
    called = [name for name in reversed(by_size[1:]) if labels.says("subtotal", name)]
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
    if len(free) == 1 or len(parts) < 2:
        return Totals(total, subtotals)
    guessed = {name: undeclared[name] for name in parts if name in undeclared}
    # Beside a total that is named, the numbers show whether the parts fit in it.
    why_not = _overlap(parts) or _overlap_by_name(guessed, amounts) or (None if total else _unknown(guessed))
    return Totals(total, subtotals, why_not)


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


def _overlap(parts: list[str]) -> str | None:
    """Why these may hold the same losses twice, however they were declared."""
    if "" in parts:
        return "one table names no segment, and may be a total of the others"
    if subtotal := next((name for name in parts if labels.says("subtotal", name)), None):
        return f"{subtotal!r} may be a total of some of the others, but no choice of them adds up to it"
    if part := next((name for name in parts if labels.says("part_of_another", name)), None):
        return f"{part!r} is part of another"
    if len({labels.reinsurance_basis(name) for name in parts} - {None}) > 1:
        return "they are views of the same business"
    return None


def _overlap_by_name(names: Mapping[str, str], amounts: Mapping[str, Amounts]) -> str | None:
    for one, other in permutations(names, 2):
        if _is_view(names[one], names[other]):
            return f"{one!r} may be another view of the same business"
        # A part is nowhere more than its whole.
        if (
            labels.may_include(names[one], names[other])
            and min(ratios_between(amounts[one], amounts[other]), default=1) > 0.99
        ):
            return f"{other!r} may be part of {one!r}"
    return None


def _unknown(names: Mapping[str, str]) -> str | None:
    """Names show separate parts only if all are of one kind: "North" and "Auto" may share losses."""
    kinds = [labels.kinds_of_part(name) for name in set(names.values()) if not labels.says("remainder", name)]
    if len(set(names.values())) < 2 or (kinds and set.intersection(*kinds)):
        return None
    return (
        "nothing says that they are separate parts of one book. If they are, head each as 'Segment: Heavy', or set "
        "add_up = true in a map from --write-map"
    )


def _is_view(name: str, other: str) -> bool:
    """By the words that the other name lacks."""
    return labels.says("view", " ".join(word for word in folded(name).split() if word not in folded(other).split()))
