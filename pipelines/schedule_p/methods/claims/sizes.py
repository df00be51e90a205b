"""Claims counted by size, for a picture of what a triangle hides (Fleming)."""

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.claims.limits import rows_of
from schedule_p.methods.triangles.link_ratios import Floats, as_floats, as_triangle


def stem_and_leaf(amounts: ArrayLike, accident_years: ArrayLike, stems: ArrayLike) -> Floats:
    """The number of claims in each band of size. Each band is a stem, and its claims are the leaves.

    Parameters:
        amounts: [claim, age], blank at the ages that a claim's year has not reached.
        accident_years: Of each claim.
        stems: The bottom of each band, rising. The last has no top, and claims below the first are not counted.

    Returns:
        [stem, accident_year, age]: a triangle of counts for each band.

    >>> stem_and_leaf([[120, 250], [150, 180], [90, None]], [2023, 2023, 2024], [100, 200]).tolist()
    [[[2.0, 1.0], [0.0, nan]], [[0.0, 1.0], [0.0, nan]]]
    """
    claims, bottoms = as_triangle(amounts), np.atleast_1d(as_floats(stems))
    if not len(bottoms) or np.isnan(bottoms).any() or not (np.diff(bottoms) > 0).all():
        raise ValueError("give stems in rising order")
    row, ages, known = rows_of(accident_years, len(claims)), claims.shape[1], np.isfinite(claims)
    shape = len(bottoms) + 1, row.max() + 1, ages
    cell = (np.searchsorted(bottoms, claims, side="right") * shape[1] + row[:, None]) * ages + np.arange(ages)
    counts = np.bincount(cell[known], minlength=np.prod(shape)).reshape(shape)
    return np.where(counts.any(axis=0), counts[1:], np.nan)
