"""Tails for claims that are paid for life, from a life table or from payments on very old years."""

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.tails.curves import inverse_power
from schedule_p.methods.tails.fitting import as_series
from schedule_p.methods.tails.tail import Tail, conclude, tail_method
from schedule_p.methods.triangles.link_ratios import as_floats


def shane_morelli(
    link_ratios: ArrayLike,
    survivors: dict[int, float],
    claimant_ages: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    percentile: float = 0.75,
) -> Tail:
    """Sherman's inverse power, stopped when `percentile` of the open claimants have died (Shane and Morelli).

    `survivors` is a life table: the lives left at each age. The claimants' remaining years are averaged with
    `weights`, such as their case reserves, and rounded.
    """
    if not 0 < percentile < 1:
        raise ValueError(f"percentile must be between 0 and 1, not {percentile}")
    ratios, claimants = as_series(link_ratios), np.atleast_1d(as_floats(claimant_ages))
    ages, lives = as_floats(sorted(survivors.items())).reshape(-1, 2).T
    if not len(claimants) or not np.isin(claimants, ages[lives > 0]).all():
        raise ValueError("give claimant_ages at which the life table has survivors")
    reached = lives <= (1 - percentile) * lives[np.searchsorted(ages, claimants), None]
    if not reached.any(axis=-1).all():
        raise ValueError(f"the life table ends before {percentile:.0%} of the claimants have died")
    years = np.average(
        ages[reached.argmax(axis=-1)] - claimants, weights=None if weights is None else as_floats(weights)
    )
    return inverse_power(ratios, horizon_months=12 * (ratios.shape[-1] + 1 + round(years)))


@tail_method
def mueller(link_ratios: ArrayLike, decay_ratios: ArrayLike, *, anchors: int = 5) -> Tail:
    """Mueller's tail from payments at old ages (tail report, section 8.3), averaged without the highest and lowest.

    The last `anchors` paid link ratios each give a tail. `decay_ratios` are each year's payments over the year
    before's, already smoothed, from the year after the first anchor to ultimate.
    """
    ratios, decay = as_series(link_ratios), as_series(decay_ratios)
    if not 1 <= anchors <= min(ratios.shape[-1], decay.shape[-1]):
        raise ValueError(f"anchors must be from 1 to the number of link ratios and of decay ratios, not {anchors}")
    ratios = ratios[..., -anchors:]
    payments = np.cumprod(np.insert(decay, 0, 1, axis=-1), axis=-1)
    cumulative_decay = payments[..., anchors:].sum(axis=-1, keepdims=True) / payments[..., :anchors]
    # Each anchor year's payments, as a share of what has been paid by the last age.
    share = (ratios - 1) / np.cumprod(ratios[..., ::-1], axis=-1)[..., ::-1]
    each = np.sort(1 + share * cumulative_decay, axis=-1)
    middle = each[..., 1:-1] if anchors > 2 else each
    return conclude(np.where(np.isnan(each).any(axis=-1), np.nan, middle.mean(axis=-1)))
