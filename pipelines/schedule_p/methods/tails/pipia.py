"""Pipia's Weibull curve for the share of ultimate at each age (tail report, section 5.6)."""

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.tails.fitting import (
    FLAT,
    as_series,
    explained,
    fit_range,
    horizon_for,
    regress,
    span_of,
    upward,
    upward_tests,
)
from schedule_p.methods.tails.tail import LARGEST_TAIL, Tail, Verdict, conclude, tail_method
from schedule_p.methods.triangles.link_ratios import YEARS, Floats, as_triangle

# Starting points, as the logarithms of rate and shape.
_STARTS = np.stack(np.meshgrid(np.linspace(-6, 2.5, 24), np.linspace(-2.3, 1.4, 16)), axis=-1).reshape(-1, 2)
_MOST_STEPS = 60


@tail_method
def pipia_weibull(
    link_ratios: ArrayLike,
    *,
    by_accident_year: bool = False,
    shift_years: float = 0.0,
    fit_from_months: int | None = None,
    fit_to_months: int | None = None,
    horizon_months: int | None = None,
) -> Tail:
    """The share of ultimate is 1 - exp(-rate x (t + shift)^shape), t being the average age of claims in years.

    The fit minimises the sum of ((actual - fitted) / (fitted - 1))^2 over the link ratios: averages, or with
    `by_accident_year` a triangle of them. Without a horizon the tail runs to ultimate.
    """
    if not shift_years > -0.5:
        raise ValueError(f"shift_years must be above -0.5, not {shift_years}")
    rows = as_triangle(link_ratios) if by_accident_year else as_series(link_ratios)[..., None, :]
    development = as_series(rows) - 1
    count = development.shape[-1]
    in_range = fit_range(count, fit_from_months, fit_to_months)
    used = in_range & upward(development)
    ratios, total, squares = (np.where(used, development**power, 0).sum(axis=YEARS) for power in (0, 1, 2))
    mean = np.where(ratios > 0, total / ratios, np.fmin.reduce(development, axis=YEARS))
    # Weibull link ratios always fall, so the curve would hide a rising series behind a poor fit.
    decays = regress(np.arange(float(count)), np.log(mean), ratios > 0).slope < -FLAT

    ages = count + 1 if horizon_months is None else horizon_for(12 * (count + 1), horizon_months) // 12
    log_age = np.log(np.arange(ages) + 0.5 + shift_years)
    sums = np.stack([ratios, total, squares])
    best, error, settled = np.full((*decays.shape, 2), np.nan), np.full(decays.shape, np.nan), np.zeros_like(decays)
    best[decays], error[decays], settled[decays] = _fit(sums[:, decays], log_age[: count + 1])

    share = -np.expm1(-_hazard(best, log_age))
    fitted = share[..., 1:] / share[..., :-1]
    return conclude(
        (1 if horizon_months is None else share[..., -1]) / share[..., count],
        *upward_tests(mean, in_range),
        (~decays, Verdict.NOT_DECAYING),
        (share[..., count] < 1 / LARGEST_TAIL, Verdict.NO_LIMIT),
        (~settled, Verdict.NO_BEST_FIT),
        parameters={
            "rate": np.exp(best[..., 0]),
            "shape": np.exp(best[..., 1]),
            "shift_years": shift_years,
            "squared_error": error,
        },
        r_squared=explained(np.log(mean), np.log(fitted[..., :count] - 1), ratios > 0),
        fitted=fitted,
        span=span_of(in_range, horizon_months),
    )


def _hazard(logs: Floats, log_age: Floats) -> Floats:
    return np.exp(logs[..., :1] + np.exp(logs[..., 1:]) * log_age)


def _inverse_development(logs: Floats, log_age: Floats) -> Floats:
    """1 / (fitted link ratio - 1), capped so that a period outside the fit cannot overflow the sums."""
    hazard = _hazard(logs, log_age)
    return np.minimum(np.expm1(hazard[..., :-1]) / -np.expm1(-np.diff(hazard)), 1e100)


def _fit(sums: Floats, log_age: Floats) -> tuple[Floats, Floats, Floats]:
    """Levenberg-Marquardt on every series at once, from the count, sum and sum of squares of each period's development.

    Returns the parameters, the error, and whether the search settled.
    """
    inverse = _inverse_development(_STARTS, log_age).T
    errors = np.einsum("sp,pg->sg", sums[2], inverse**2) - 2 * np.einsum("sp,pg->sg", sums[1], inverse)
    best, error = _STARTS[errors.argmin(axis=-1)], errors.min(axis=-1) + sums[0].sum(axis=-1)
    damping, settled = np.full(len(best), 1e-3), np.zeros(len(best), dtype=bool)
    nudges = 1e-6 * np.array([[0, 0], [1, 0], [0, 1]])[:, None, :]
    for _ in range(_MOST_STEPS):
        moving = np.flatnonzero(~settled)
        if not len(moving):
            break
        ratios, total, squares = sums[:, moving]
        here, *nudged = _inverse_development(best[moving] + nudges, log_age)
        by_rate, by_shape = ((values - here) / 1e-6 for values in nudged)
        residual = squares * here - total
        g1, g2 = (residual * by_rate).sum(axis=-1), (residual * by_shape).sum(axis=-1)
        h11, h22 = ((squares * slope**2).sum(axis=-1) * (1 + damping[moving]) for slope in (by_rate, by_shape))
        h12 = (squares * by_rate * by_shape).sum(axis=-1)
        step = np.stack([h12 * g2 - h22 * g1, h12 * g1 - h11 * g2], axis=-1) / (h11 * h22 - h12**2)[:, None]
        trial = best[moving] + step / np.maximum(np.abs(step).max(axis=-1, keepdims=True), 1)
        there = _inverse_development(trial, log_age)
        trial_error = (squares * there**2 - 2 * total * there + ratios).sum(axis=-1)
        better = trial_error < error[moving]
        best[moving[better]], error[moving[better]] = trial[better], trial_error[better]
        damping[moving] *= np.where(better, 0.2, 10)
        settled[moving] = np.abs(step).max(axis=-1) < 1e-6
    return best, np.maximum(error, 0), settled
