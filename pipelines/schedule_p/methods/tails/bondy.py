"""The Bondy methods (tail report, section 2). They work on favourable development too."""

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.tails.fitting import Mask, as_series, explained, fit_range, horizon_for, minimise, span_of
from schedule_p.methods.tails.tail import Tail, Verdict, conclude, tail_method
from schedule_p.methods.triangles import link_ratios as averages
from schedule_p.methods.triangles.link_ratios import YEARS, Floats, latest_years

_LEAST_EXPONENT = 0.001
_AT_BOUND = 1e-5


@tail_method
def bondy(link_ratios: ArrayLike) -> Tail:
    """The last link ratio, repeated once (section 2.2)."""
    last = as_series(link_ratios)[..., -1]
    return conclude(last, parameters={"last_link_ratio": last})


@tail_method
def bondy_squared(link_ratios: ArrayLike) -> Tail:
    """The square of the last link ratio (section 2.3)."""
    last = as_series(link_ratios)[..., -1]
    return conclude(last * np.abs(last), parameters={"last_link_ratio": last})


@tail_method
def bondy_doubled(link_ratios: ArrayLike) -> Tail:
    """One plus twice the development in the last link ratio (section 2.3)."""
    last = as_series(link_ratios)[..., -1]
    return conclude(2 * last - 1, parameters={"last_link_ratio": last})


@tail_method
def bondy_generalized(
    link_ratios: ArrayLike,
    *,
    fit_from_months: int | None = None,
    fit_to_months: int | None = None,
    horizon_months: int | None = None,
) -> Tail:
    """Each link ratio is the one before it raised to a fitted exponent (section 2.4).

    Without a horizon the tail runs to ultimate.
    """
    ratios = as_series(link_ratios)[..., None, :]
    return _fit(ratios, fit_range(ratios.shape[-1], fit_from_months, fit_to_months), horizon_months)


@tail_method
def bondy_fully_generalized(
    triangle: ArrayLike,
    *,
    diagonals: int = 3,
    fit_from_months: int | None = None,
    fit_to_months: int | None = None,
    horizon_months: int | None = None,
) -> Tail:
    """As `bondy_generalized` on the latest diagonals of a cumulative triangle, with a level for each accident year
    (section 2.5). The tail is the oldest year's."""
    if diagonals < 2:
        raise ValueError(f"diagonals must be at least 2, not {diagonals}")
    ratios = as_series(averages.link_ratios(triangle))
    recent = np.where(latest_years(np.isfinite(ratios), diagonals), ratios, np.nan)
    return _fit(recent, fit_range(ratios.shape[-1], fit_from_months, fit_to_months), horizon_months)


def fit_exponent(logs: Floats, used: Mask) -> tuple[Floats, Floats]:
    """The exponent B and each year's level L that best give ln f = L x B^period, for [..., accident_year, period]."""
    logs, weights = np.where(used, logs, 0.0), used.astype(np.float64)
    period = np.arange(logs.shape[-1])[:, None]

    def levels(exponents: Floats) -> tuple[Floats, Floats]:
        powers = np.exp(np.log(exponents)[..., None, :] * period)
        cross, square = logs @ powers, weights @ powers**2
        return cross / np.maximum(square, np.finfo(float).tiny), cross

    # With each level at its best, the squared error is a constant less the sum of level x cross.
    low = np.full(logs.shape[:-2], _LEAST_EXPONENT)
    exponent = minimise(lambda grid: -np.multiply(*levels(grid)).sum(axis=YEARS), low, np.ones_like(low))
    return exponent, levels(exponent[..., None])[0][..., 0]


def _fit(ratios: Floats, in_range: Mask, horizon_months: int | None) -> Tail:
    count, used = ratios.shape[-1], in_range & (ratios > 0)
    periods = count if horizon_months is None else horizon_for(12 * (count + 1), horizon_months) // 12 - 1
    logs = np.log(ratios)
    exponent, levels = fit_exponent(logs, used)
    powers = exponent[..., None] ** np.arange(periods)
    fitted = levels[..., None] * powers[..., None, :count]

    # The oldest year is the latest of those that reach the last period in the fit.
    reach = np.where(used, np.arange(count), -1).max(axis=-1)
    oldest = reach.shape[-1] - 1 - reach[..., ::-1].argmax(axis=-1)
    level = np.take_along_axis(levels, oldest[..., None], axis=-1)[..., 0]
    beyond = exponent**count / (1 - exponent) if horizon_months is None else powers[..., count:].sum(axis=-1)

    cells = (*ratios.shape[:-2], ratios.shape[-2] * count)
    develops = (used & (logs != 0)).any(axis=(-2, -1))
    return conclude(
        np.exp(level * beyond),
        (used.sum(axis=-1).max(axis=-1) < 2, Verdict.TOO_FEW_RATIOS),
        (exponent > 1 - _AT_BOUND, Verdict.NOT_DECAYING),
        (develops & (exponent < _LEAST_EXPONENT + _AT_BOUND), Verdict.NO_DECAY_FOUND),
        parameters={
            "exponent": exponent,
            "first_link_ratio": np.exp(level),
            "squared_error": (np.where(used, logs - fitted, 0) ** 2).sum(axis=(-2, -1)),
        },
        r_squared=explained(logs.reshape(cells), fitted.reshape(cells), used.reshape(cells)),
        fitted=np.exp(level[..., None] * powers),
        span=span_of(in_range, horizon_months),
    )
