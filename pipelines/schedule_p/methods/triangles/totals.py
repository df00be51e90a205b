"""The three loss triangles of one book of business, and how to make them from totals over companies."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.triangles.link_ratios import Floats, as_triangle, divide
from schedule_p.methods.triangles.measures import RECORDED


@dataclass(frozen=True)
class Triangles:
    """Cumulative triangles [..., accident_year, age] of the same business. `incurred` includes bulk and IBNR."""

    paid: ArrayLike | None = None
    reported: ArrayLike | None = None
    incurred: ArrayLike | None = None


def arrays_of(triangles: Triangles) -> dict[str, Floats]:
    """The three triangles by name, in one shape. One that was not given is blank."""
    if not isinstance(triangles, Triangles):
        raise TypeError(f"give Triangles(paid=..., reported=...), not {type(triangles).__name__}")
    given = {name: as_triangle(rows) for name, rows in vars(triangles).items() if rows is not None}
    shapes = {array.shape for array in given.values()}
    if len(shapes) != 1:
        found = ", ".join(f"{name} is {array.shape}" for name, array in given.items()) or "none was given"
        raise ValueError(f"give triangles of one shape: {found}")
    blank = np.full(shapes.pop(), np.nan)
    return {name: given.get(name, blank) for name in vars(triangles)}


def check_measure(measure: str) -> None:
    if measure not in RECORDED:
        raise ValueError(f"measure must be paid or reported, not {measure!r}")


def restate(amount: Floats, amount_from: Floats, amount_to: Floats) -> Floats:
    """A triangle of totals in which a company that enters or leaves is not development.

    Each year keeps its latest total, and earlier ones follow from it by the link ratios of the companies in both cells.
    """
    restated = amount.copy()
    for age in reversed(range(amount.shape[-1] - 1)):
        earlier = amount_from[..., age] * divide(restated[..., age + 1], amount_to[..., age])
        restated[..., age] = np.where(np.isnan(earlier), amount[..., age], earlier)
    return restated


def beside_paid(paid: Floats, paired: Floats, paired_paid: Floats) -> Floats:
    """Another measure on the scale of `paid`, from the totals of the companies that filed both."""
    return paired * np.where(paid == paired_paid, 1, divide(paid, paired_paid))
