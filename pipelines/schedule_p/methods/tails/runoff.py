"""The run-off curve, which carries a triangle's last link ratios on to ultimate, and any tail year by year.

It is Sherman's inverse power in logarithms, pinned to the last period: ln f = level x (last period / period)^exponent.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.tails.fitting import (
    Mask,
    as_series,
    fit_range,
    horizon_for,
    last_few,
    mean_of,
    median_of,
    span_of,
)
from schedule_p.methods.tails.tail import Tail, Verdict, conclude, tail_method
from schedule_p.methods.triangles.link_ratios import Floats, as_floats

USUAL_EXPONENT = 4.0
_EXPONENTS = np.linspace(6, 1, 501)  # from the quickest run-off allowed to the slowest
# Early development falls far more slowly than the curve would, so a younger triangle runs off as one of 60 months.
_FIRST_MATURE_PERIOD = 4


class _Curve(NamedTuple):
    level: Floats
    exponent: Floats
    used: Mask


@tail_method
def development_runoff(
    link_ratios: ArrayLike,
    *,
    fit_from_months: int | None = None,
    fit_to_months: int | None = None,
    horizon_months: int | None = None,
    of_one_company: bool = False,
) -> Tail:
    """The run-off curve through the last three link ratios. It follows favourable development too.

    The level is the median of the three, each brought forward to the last period. The exponent is 4 at 60 months,
    and by 120 months is halfway from that to the rate at which the triangle's own development has been falling.

    `of_one_company` reads development that has risen with age as a bump from a few claims, and not as a slow run-off:
    the exponent goes back to 4, and the level is at most twice that of the last link ratio.
    """
    ratios = as_series(link_ratios)
    in_range = fit_range(ratios.shape[-1], fit_from_months, fit_to_months)
    curve = _fit(ratios, in_range, of_one_company)
    horizon_months = horizon_for(12 * (ratios.shape[-1] + 1), horizon_months)
    shape = _shape(ratios.shape[-1], curve.exponent, horizon_months)
    return conclude(
        np.exp(curve.level * shape.sum(axis=-1)),
        (~curve.used.any(axis=-1), Verdict.TOO_FEW_RATIOS),
        parameters={"last_link_ratio": np.exp(curve.level), "exponent": curve.exponent},
        span=span_of(in_range, horizon_months),
    )


def tail_link_ratios(link_ratios: ArrayLike, tail: ArrayLike | None, *, horizon_months: int | None = None) -> Floats:
    """A link ratio for each year from the last age to the horizon, whose product is `tail`.

    They start near the level of the last `link_ratios` and fall as quickly as the tail allows. So a tail that is
    large beside the latest development is paid slowly. With no link ratio known, the usual exponent applies.
    """
    ratios, tail = as_series(link_ratios), as_floats(tail)
    count = ratios.shape[-1]
    horizon_months = horizon_for(12 * (count + 1), horizon_months)
    with np.errstate(all="ignore"):
        total = np.log(tail)
        years_of_level = np.abs(total / _fit(ratios, fit_range(count, None, None)).level)
    exponent = np.interp(years_of_level, _shape(count, _EXPONENTS, horizon_months).sum(axis=-1), _EXPONENTS)
    shape = _shape(count, np.where(np.isnan(years_of_level), USUAL_EXPONENT, exponent), horizon_months)
    return np.exp(total[..., None] * shape / shape.sum(axis=-1, keepdims=True))


def _shape(count: int, exponent: Floats, horizon_months: int) -> Floats:
    """Each later year's development as a share of that in the last of `count` periods."""
    last = max(count, _FIRST_MATURE_PERIOD)
    return (last / (last + np.arange(1, horizon_months // 12 - count))) ** exponent[..., None]


def _fit(ratios: Floats, in_range: Mask, of_one_company: bool = False) -> _Curve:
    count = ratios.shape[-1]
    logs, period, known = np.log(ratios), np.arange(1.0, count + 1), in_range & (ratios > 0)

    # Means over a third of the periods at a time let nil and favourable ratios count, with no threshold to jump at.
    third = max(count // 3, 1)
    late = last_few(known, third)
    earlier = last_few(known & ~late, third)
    fall = np.log(np.abs(mean_of(logs, earlier) / mean_of(logs, late)))
    rate = fall / (mean_of(np.log(period), late) - mean_of(np.log(period), earlier))
    own = np.clip(rate, *_EXPONENTS[[-1, 0]])
    # From 0 where development falls as fast as the slowest curve, to 1 where it does not fall at all.
    bump = np.nan_to_num(np.clip(1 - rate, 0, 1)) if of_one_company else np.zeros_like(rate)
    weight = np.clip((count - _FIRST_MATURE_PERIOD) / 10, 0, 0.5)
    exponent = USUAL_EXPONENT + (1 - bump) * weight * np.nan_to_num(own - USUAL_EXPONENT)

    used = last_few(known, int(np.clip(count // 2, 1, 3)))
    brought_forward = logs * (period / count) ** exponent[..., None]
    level = median_of(np.where(used, brought_forward, np.nan))
    most = 2 * np.abs(mean_of(brought_forward, last_few(known, 1)))
    return _Curve(level + bump * (np.clip(level, -most, most) - level), exponent, used)


def tail_to_horizon(link_ratios: ArrayLike, tail: ArrayLike | None, horizon_months: int | None) -> Floats:
    """The part of a tail to ultimate that its pattern pays by the horizon."""
    if horizon_months is None:
        return as_floats(tail)
    ratios = as_series(link_ratios)
    years = horizon_for(12 * (ratios.shape[-1] + 1), horizon_months) // 12 - ratios.shape[-1] - 1
    return tail_link_ratios(ratios, tail)[..., :years].prod(axis=-1)
