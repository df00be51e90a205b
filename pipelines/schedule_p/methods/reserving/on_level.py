"""Factors that bring each year's losses and premium to the level of the latest, for an expected loss ratio.

Arrays are [..., year], oldest first. Every factor is 1 where nothing has changed since.
"""

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.triangles.link_ratios import Floats, as_floats, divide


def trend_factors(years: ArrayLike, trend: ArrayLike) -> Floats:
    """(1 + trend) to the power of the years from each to the last."""
    years, rate = as_floats(years), as_floats(trend)[..., None]
    if (rate <= -1).any():
        raise ValueError("trend must be a yearly rate above -1, such as 0.03")
    return (1 + rate) ** (years[..., -1:] - years)


def fitted_trend(values: ArrayLike) -> Floats:
    """The yearly growth of an exponential curve through the positive values. Blank with fewer than two."""
    values = as_floats(values)
    used = values > 0
    year = np.where(used, np.arange(values.shape[-1]), 0)
    centred = np.where(used, year - divide(year.sum(axis=-1), used.sum(axis=-1))[..., None], 0)
    return np.expm1(divide((centred * np.log(np.where(used, values, 1))).sum(axis=-1), (centred**2).sum(axis=-1)))


def rate_level_factors(years: ArrayLike, dates: ArrayLike, changes: ArrayLike, *, term_months: int = 12) -> Floats:
    """Each calendar year's earned premium at the latest rates, over what was earned: the parallelogram method.

    `dates` are in years, so July 1, 2020 is 2020.5, and `changes` are fractions. Policies are written evenly.
    """
    years, dates, changes = as_floats(years), np.atleast_1d(as_floats(dates)), np.atleast_1d(as_floats(changes))
    if dates.shape != changes.shape or not (changes > -1).all() or term_months <= 0:
        raise ValueError("give a date for each rate change, changes above -1, and a term above 0")
    order, term = np.argsort(dates), term_months / 12
    levels = np.cumprod(np.append(1.0, 1 + changes[order]))

    def earned_by(time: Floats) -> Floats:
        """Years of premium earned by `time` on the policies written since each change."""
        since = np.maximum(time[..., None] - dates[order], 0)
        return np.where(since < term, since**2 / (2 * term), since - term / 2)

    return levels[-1] / (1 + (earned_by(years + 1) - earned_by(years)) @ np.diff(levels))


def mix_factors(
    exposure: ArrayLike, losses: ArrayLike, written: ArrayLike | None = None, *, trend: float = 0.0
) -> Floats:
    """Pearl and Smith's factors for a changing mix of business, from records shaped [account, policy_year].

    A year's step is the loss cost of the accounts written in the next year over that of its own accounts, both from
    their trended ultimate `losses` and `exposure` up to that year. Its factor is the product of the steps to the
    last year. `written` marks the years in which the insurer had each account, by default those with exposure; the
    other cells may hold an account's history with other insurers. A new account with no history changes nothing.
    """
    exposure, losses = as_floats(exposure), as_floats(losses)
    held = exposure > 0 if written is None else np.asarray(written, dtype=bool)
    if exposure.ndim != 2 or not exposure.shape == losses.shape == held.shape:
        raise ValueError("give exposure, losses and written in one shape: [account, policy_year]")
    known = (exposure > 0) & np.isfinite(losses)
    level = trend_factors(np.arange(exposure.shape[-1]), trend)
    losses_to_date = np.where(known, losses * level, 0).cumsum(axis=-1)[:, :-1]
    exposure_to_date = np.where(known, exposure, 0).cumsum(axis=-1)[:, :-1]
    before, after = (
        divide((losses_to_date * accounts).sum(axis=0), (exposure_to_date * accounts).sum(axis=0))
        for accounts in (held[:, :-1], held[:, 1:])
    )
    steps = divide(after, before)
    return np.cumprod(np.append(np.where(steps > 0, steps, 1), 1)[::-1])[::-1]
