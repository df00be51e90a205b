"""Factors to ultimate at ages between those of a pattern.

Between two ages the share still to come runs off at a constant rate. Where it changes sign, it moves in a straight
line. In its first year an accident year is still being earned, so the rule applies to the part earned by then.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schedule_p.methods.triangles.link_ratios import Floats, as_floats, divide


class Curve(NamedTuple):
    """The factor from each age to the ultimate of the whole accident year. Past the last age it stays as it is."""

    age_months: NDArray[np.intp]
    to_ultimate: Floats

    def neighbours(self, months: ArrayLike) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
        """The ages on either side, with -1 for the start of the year, and the part of the way between them."""
        months = np.minimum(as_floats(months), self.age_months[-1])
        after = np.searchsorted(self.age_months, months)
        start = np.where(after > 0, self.age_months[after - 1], 0)
        return after - 1, after, (months - start) / (self.age_months[after] - start)

    def on_earned(self, months: ArrayLike) -> Floats:
        """The factor to the ultimate of the accidents that have happened by each age."""
        before, after, part = self.neighbours(months)
        factors = self.to_ultimate * earned_share(self.age_months)
        left = np.append(1 - divide(1, factors), 1.0)
        start, end = left[before], left[after]
        with np.errstate(all="ignore"):
            between = np.where(start * end > 0, start * (end / start) ** part, start + (end - start) * part)
        return np.where(part == 1, factors[after], divide(1, 1 - between))

    def on_whole_year(self, months: ArrayLike) -> Floats:
        return self.on_earned(months) / earned_share(months)


def earned_share(months: ArrayLike) -> Floats:
    return np.minimum(as_floats(months) / 12, 1.0)


def curve_of(age_months: ArrayLike, link_ratios: ArrayLike, tail_link_ratios: ArrayLike) -> Curve:
    """The tail's link ratios are a year apart, from the last age."""
    ages, tail = np.asarray(age_months, dtype=np.intp), as_floats(tail_link_ratios)
    steps = np.concatenate([as_floats(link_ratios), tail, [1.0]])
    later = ages[-1] + 12 * np.arange(1, len(tail) + 1)
    return Curve(np.concatenate([ages, later]), np.cumprod(steps[::-1])[::-1])
