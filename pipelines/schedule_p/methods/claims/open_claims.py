"""The unpaid on a few open claims under a retention, as collateral for a book in runoff (Ely)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.triangles.link_ratios import Floats, as_floats, divide


class OpenClaims(NamedTuple):
    """The mean of total unpaid, and its simulated values."""

    mean: float
    draws: Floats

    def percentiles(self, percentiles: ArrayLike) -> Floats:
        """Of total unpaid, for percentiles from 0 to 100."""
        return np.asarray(np.percentile(self.draws, as_floats(percentiles)))


def case_reserve_factor(paid_factor: ArrayLike, reported_factor: ArrayLike) -> Floats:
    """Total unpaid over case reserves, as paid and reported patterns imply it (Ely).

    Parameters:
        paid_factor, reported_factor: Unlimited factors to ultimate from the same age.

    Returns:
        (1 - 1 / paid) / (1 / reported - 1 / paid). Blank where the patterns leave no case reserves.

    >>> float(case_reserve_factor(1.527, 1.298).round(2))
    2.99
    """
    paid, reported = divide(1, as_floats(paid_factor)), divide(1, as_floats(reported_factor))
    return np.where(reported > paid, divide(1 - paid, reported - paid), np.nan)


def open_claim_unpaid(
    paid: ArrayLike,
    case_reserves: ArrayLike,
    retention: ArrayLike,
    factor: ArrayLike,
    *,
    variation: float = 0.5,
    draws: int = 50_000,
    seed: int = 0,
) -> OpenClaims:
    """The distribution of unpaid on open claims, each capped at its retention (Ely).

    Each case reserve is multiplied by its own lognormal factor. Unreported and reopened claims are not included.

    Parameters:
        paid, case_reserves: Of each open claim, before the retention.
        retention: One amount, or one for each claim.
        factor: The mean of unpaid over case reserves, such as `case_reserve_factor` gives: one, or one for each claim.
        variation: The factor's coefficient of variation.
        draws, seed: Of the simulation.

    Returns:
        The `mean`, the `draws`, and `percentiles()`.

    >>> found = open_claim_unpaid([200, 0], [150, 30], retention=400, factor=3)
    >>> round(found.mean, -1), found.percentiles([50, 95]).round(-1).tolist()
    (290.0, [280.0, 370.0])
    """
    room = np.maximum(np.asarray(retention, dtype=np.float64) - as_floats(paid), 0)
    room, case, mean = np.broadcast_arrays(np.atleast_1d(room), as_floats(case_reserves), as_floats(factor))
    if room.ndim != 1 or not ((room >= 0) & (case >= 0) & (mean > 0)).all() or not variation >= 0 or draws < 1:
        raise ValueError("give each claim's paid, a case reserve of 0 or more, a retention, and a factor above 0")
    spread = np.sqrt(np.log1p(variation**2))
    factors = np.random.default_rng(seed).lognormal(np.log(mean) - spread**2 / 2, spread, (draws, len(room)))
    totals = np.minimum(case * factors, room).sum(axis=-1)
    return OpenClaims(float(totals.mean()), totals)
