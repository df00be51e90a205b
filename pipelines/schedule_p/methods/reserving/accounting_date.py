"""Horowitz's methods, which develop the total that was unpaid at each year-end and not each accident year.

What emerged after each earlier year-end is recast to today's level: each accident year's amounts are scaled by today's
case reserves at that age over its own. The paper has every accident year at every year-end. A triangle lacks the old
ones at early year-ends, so there, and where case reserves were not positive, the mean of the other year-ends stands in.
"""

from typing import NamedTuple

import numpy as np

from schedule_p.methods.reserving.methods import Method
from schedule_p.methods.triangles.link_ratios import Floats, divide, filled


class Emergence(NamedTuple):
    """Cumulative amounts [..., year_end, years since], recast and as they were. The last year-end is the valuation."""

    recast: Floats
    actual: Floats


def emergence(paid: Floats, reported: Floats) -> tuple[Emergence, Emergence]:
    """Of payments, and of payments with case reserves. The last accident year is at the first age."""
    years, ages = paid.shape[-2:]
    dates = min(years, ages)
    back, age, since = np.ogrid[dates - 1 : -1 : -1, :ages, :dates]
    year = years - 1 - back - age
    known = (year >= 0) & (since <= back)
    year, later = np.maximum(year, 0), np.minimum(age + since, ages - 1)
    paid_then = paid[..., year, age]
    case = np.where(known[..., :1], reported[..., year, age] - paid_then, np.nan)

    def of(losses: Floats) -> Emergence:
        actual = np.where(known, losses[..., year, later] - paid_then, np.nan)
        step = np.diff(divide(actual, np.where(case > 0, case, np.nan)), axis=-1, prepend=0)
        seen = np.isfinite(step)
        usual = divide(np.where(seen, step, 0).sum(axis=-3, keepdims=True), seen.sum(axis=-3, keepdims=True))
        recast = filled(np.where(seen, step, usual) * case[..., -1:, :, :]).sum(axis=-2).cumsum(axis=-1)
        return Emergence(np.where((since <= back)[:, 0], recast, np.nan), np.nansum(actual, axis=-2))

    return of(paid), of(reported)


def to_ultimate(emerged: Emergence) -> Floats:
    """The factor from each number of years since. Link ratios are weighted by the amounts as they were."""
    ratios = divide(emerged.recast[..., 1:], emerged.recast[..., :-1])
    weights = np.where(np.isfinite(ratios), np.maximum(emerged.actual[..., :-1], 0), 0)
    mean = np.nan_to_num(divide((np.nan_to_num(ratios) * weights).sum(axis=-2), weights.sum(axis=-2)), nan=1)
    steps = np.concatenate([mean, np.ones((*mean.shape[:-1], 1))], axis=-1)
    return np.cumprod(steps[..., ::-1], axis=-1)[..., ::-1]


def bornhuetter_ferguson(case_reserves: Floats, factor: Floats, expected_unpaid: Floats) -> Floats:
    return case_reserves + (1 - divide(1, factor)) * expected_unpaid


def cape_cod(recast: Floats, actual: Floats, factors: Floats) -> Floats:
    """From each year-end's latest amounts and their factors to ultimate, the valuation last."""
    weights = np.maximum(np.nan_to_num(divide(actual, recast * factors)), 0)
    expected = divide((weights * np.nan_to_num(recast * factors)).sum(axis=-1), weights.sum(axis=-1))
    return bornhuetter_ferguson(recast[..., -1], factors[..., -1], expected)


def unpaid_by_accounting_date(paid: Floats, reported: Floats, expected_unpaid: Floats) -> dict[Method, Floats]:
    """Each method's total to the last age. Those on reported losses include the case reserves left at that age."""
    payments, losses = emergence(paid, reported)
    date = np.arange(losses.recast.shape[-1])
    recast, actual = (each[..., date, date[::-1]] for each in losses)
    factors = to_ultimate(losses)
    # Nothing has been paid since the valuation, so the year-end before it gives the estimate.
    on_paid = payments.recast[..., -2, 1] * to_ultimate(payments)[..., 1] if len(date) > 1 else np.nan
    found = {
        Method.ACCOUNTING_DATE_PAID: on_paid,
        Method.ACCOUNTING_DATE_REPORTED: recast[..., -1] * factors[..., 0],
        Method.ACCOUNTING_DATE_BORNHUETTER_FERGUSON: bornhuetter_ferguson(
            recast[..., -1], factors[..., 0], expected_unpaid
        ),
        Method.ACCOUNTING_DATE_CAPE_COD: cape_cod(recast, actual, factors[..., ::-1]),
    }
    return {name: np.where(recast[..., -1] > 0, unpaid, np.nan) for name, unpaid in found.items()}
