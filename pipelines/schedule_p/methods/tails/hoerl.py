"""England and Verrall's Hoerl curve, a generalized linear model of incremental losses (tail report, section 5.7)."""

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.tails.fitting import Mask, explained, fit_range, horizon_for, span_of, upward, upward_tests
from schedule_p.methods.tails.tail import Tail, Verdict, conclude, tail_method
from schedule_p.methods.triangles.link_ratios import YEARS, Floats, as_triangle, average_link_ratios, increments

_MOST_STEPS = 50


@tail_method
def hoerl(
    triangle: ArrayLike,
    *,
    variance_power: float = 1,
    fit_from_months: int | None = None,
    fit_to_months: int | None = None,
    horizon_months: int | None = None,
) -> Tail:
    """Increments of a cumulative triangle follow level x t^beta x exp(gamma x t), with a level for each accident year.

    `variance_power` is 1 for over-dispersed Poisson errors and 2 for gamma. Time t is 0.5, 1, 2, ... years, and the
    first period, at age 0, counts as half a year. Negative increments are used as they are.
    """
    if not 1 <= variance_power <= 2:
        raise ValueError(f"variance_power must be from 1 to 2, not {variance_power}")
    cumulative = as_triangle(triangle)
    payments, count = increments(cumulative), cumulative.shape[-1]
    in_range = fit_range(count, fit_from_months, fit_to_months, start=0)
    used = np.isfinite(payments) & in_range
    # A year that paid nothing in total has no level on a logarithmic scale.
    used &= np.where(used, payments, 0).sum(axis=-1, keepdims=True) > 0
    opening = np.where(used[..., :1].any(axis=YEARS), 1.0, np.nan)
    development = np.concatenate([opening, average_link_ratios(cumulative) - 1], axis=-1)
    enough = (upward(development) & in_range).sum(axis=-1) >= 3

    time = np.maximum(np.arange(horizon_for(12 * count, horizon_months) // 12), 0.5)
    design, offset = np.stack([np.log(time), time], axis=-1), np.log(np.minimum(time, 1))
    coefficients, means = np.full((*enough.shape, 2), np.nan), np.full(payments.shape, np.nan)
    coefficients[enough], means[enough] = fit_runoff(
        payments[enough], used[enough], design[:count], offset[:count], variance_power
    )

    predictor = offset + coefficients @ design.T
    paid = np.cumsum(np.exp(predictor - predictor[..., :count].max(axis=-1, keepdims=True)), axis=-1)
    fitted = paid[..., 1:] / paid[..., :-1]
    beta, gamma = coefficients[..., 0], coefficients[..., 1]
    # The report's own example turns upward only at its last age. Rising through the later half is no decay at all.
    rising = fitted[..., max(count - 2, 0)] > np.maximum(fitted[..., max(count - 2, 0) // 2], 1 + 1e-9)
    cells = (*enough.shape, payments.shape[-2] * count)
    return conclude(
        paid[..., -1] / paid[..., count - 1],
        *upward_tests(development[..., 1:], in_range[1:]),
        (~enough, Verdict.TOO_FEW_PERIODS),
        (np.isnan(beta), Verdict.NO_BEST_FIT),
        (rising, Verdict.NOT_DECAYING),
        (fitted[..., -1] - 1 > 2 * (fitted[..., max(count - 2, 0)] - 1) + 1e-9, Verdict.TURNS_UPWARD),
        (gamma >= 0, Verdict.NO_LIMIT),
        parameters={"beta": beta, "gamma": gamma, "variance_power": variance_power},
        r_squared=explained(payments.reshape(cells), means.reshape(cells), used.reshape(cells)),
        fitted=fitted,
        span=span_of(in_range, 12 * len(time), start=0),
    )


def fit_runoff(payments: Floats, used: Mask, design: Floats, offset: Floats, power: float) -> tuple[Floats, Floats]:
    """Quasi-likelihood fit of mean = level x exp(offset + design @ coefficients) to [triangle, accident_year, period].

    Each year's best level has a closed form, so Fisher scoring runs on the coefficients alone. Returns them and the
    mean of every cell, both blank where the fit does not settle.
    """
    payments, present = np.where(used, payments, 0), used.astype(np.float64)
    terms = design.shape[-1]
    products = (design[:, :, None] * design[:, None, :]).reshape(len(design), -1)

    def means_of(chosen: np.ndarray) -> tuple[Floats, Floats]:
        shape = np.exp(offset + coefficients[chosen] @ design.T)[:, None, :]
        lean = shape ** (1 - power)
        level = (payments[chosen] * lean).sum(axis=-1) / (present[chosen] * shape * lean).sum(axis=-1)
        return level[..., None] * shape, (level > 0)[..., None] & used[chosen]

    coefficients, moving = np.zeros((len(payments), terms)), np.arange(len(payments))
    for step_number in range(_MOST_STEPS):
        if not len(moving):
            break
        means, live = means_of(moving)
        weight = np.where(live, means ** (2 - power), 0)
        score = np.where(live, (payments[moving] / means - 1) * weight, 0).sum(axis=YEARS) @ design
        by_year = weight @ design
        centre = by_year / np.maximum(weight.sum(axis=-1, keepdims=True), np.finfo(float).tiny)
        information = (weight.sum(axis=YEARS) @ products).reshape(-1, terms, terms) - by_year.mT @ centre
        solvable = np.linalg.det(information / information.diagonal(axis1=1, axis2=2)[..., None]) > 1e-12
        step = np.full(score.shape, np.nan)
        step[solvable] = np.linalg.solve(information[solvable], score[solvable, :, None])[..., 0]
        size = np.abs(step).max(axis=-1)
        # Short steps keep the first few from overshooting into overflow.
        coefficients[moving] += step / np.maximum(size / (1 + step_number), 1)[:, None]
        moving = moving[size > 1e-8]
    coefficients[moving] = np.nan
    return coefficients, means_of(np.arange(len(payments)))[0]
