"""Methods in which incremental payments decay at a constant rate (tail report, sections 5.3 and 5.4)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.tails.fitting import (
    FLAT,
    as_series,
    fit_range,
    horizon_for,
    last_few,
    mean_of,
    regress,
    span_of,
    upward,
    upward_tests,
)
from schedule_p.methods.tails.tail import Tail, Verdict, conclude, tail_method
from schedule_p.methods.triangles.link_ratios import Floats, increments


@tail_method
def mcclenahan(
    link_ratios: ArrayLike,
    *,
    lag_months: float = 6,
    exact_fit_periods: int = 0,
    fit_from_months: int | None = None,
    fit_to_months: int | None = None,
    horizon_months: int | None = None,
) -> Tail:
    """McClenahan's monthly decay, fitted to the payments that the link ratios imply on 100 paid at 12 months.

    Without `fit_from_months` it fits the later two thirds of the periods, and without a horizon it runs to ultimate.
    `exact_fit_periods` scales the tail's development by the mean of actual over fitted in that many last periods.
    """
    if not lag_months >= 0:
        raise ValueError(f"lag_months must not be negative, not {lag_months}")
    ratios = as_series(link_ratios)
    # The chain breaks at a blank ratio, so only the unbroken run before the last known ratio is on one scale.
    known = ratios > 0
    breaks = np.cumsum(~known, axis=-1)
    last_run = known & (breaks == np.where(known, breaks, -1).max(axis=-1, keepdims=True))
    opening = np.ones((*ratios.shape[:-1], 1))
    cumulative = 100 * np.cumprod(np.concatenate([opening, np.where(last_run, ratios, 1)], axis=-1), axis=-1)
    payments = np.where(np.concatenate([last_run[..., :1], last_run], axis=-1), increments(cumulative), np.nan)

    def share_paid(decay: Floats, months: int) -> Floats:
        monthly = decay ** (1 / 12)
        return 1 - monthly ** (months - lag_months - 10) * (1 - decay) / (12 * (1 - monthly))  # formula 5.9

    fit = (fit_from_months, fit_to_months, horizon_months)
    return _decay(payments, cumulative - payments, share_paid, exact_fit_periods, *fit, lag_months=lag_months)


@tail_method
def skurnick(
    payments: ArrayLike,
    *,
    exact_fit_periods: int = 0,
    fit_from_months: int | None = None,
    fit_to_months: int | None = None,
    horizon_months: int | None = None,
) -> Tail:
    """Skurnick's annual decay, fitted to one accident year's incremental payments, the first at age 0.

    The defaults and `exact_fit_periods` are as in `mcclenahan`.
    """
    payments = as_series(payments)
    before = np.nancumsum(payments, axis=-1) - payments
    fit = (fit_from_months, fit_to_months, horizon_months)
    return _decay(payments, before, lambda decay, months: 1 - decay ** (months / 12), exact_fit_periods, *fit)


def _decay(
    payments: Floats,
    paid_before: Floats,
    share_paid: Callable[[Floats, int], Floats],
    exact_fit_periods: int,
    first: int | None,
    last: int | None,
    horizon_months: int | None,
    **assumed: float,
) -> Tail:
    if exact_fit_periods < 0:
        raise ValueError(f"exact_fit_periods must not be negative, not {exact_fit_periods}")
    count = payments.shape[-1]
    period = np.arange(float(count))
    in_range = fit_range(count, first, last, start=0, mature=first is None)
    development = np.where(payments == 0, 0, payments / np.maximum(np.abs(paid_before), np.abs(payments)))
    line = regress(period, np.log(payments), in_range & upward(development))
    decay = np.exp(line.slope)

    paid_now = share_paid(decay, 12 * count)
    paid_then = 1 if horizon_months is None else share_paid(decay, horizon_for(12 * count, horizon_months))
    tail = paid_then / paid_now
    parameters: dict[str, ArrayLike] = {"decay": decay, "first_payment": np.exp(line.intercept), **assumed}
    if exact_fit_periods:
        scale = mean_of(payments / np.exp(line.at(period)), last_few(upward(development), exact_fit_periods))
        tail, parameters["actual_to_fitted"] = 1 + (tail - 1) * scale, scale
    return conclude(
        tail,
        *upward_tests(development, in_range),
        (~(line.slope < -FLAT), Verdict.NOT_DECAYING),
        (paid_now <= 0, Verdict.TAIL_NOT_POSITIVE),
        parameters=parameters,
        r_squared=line.r_squared,
        span=span_of(in_range, horizon_months, start=0),
    )
