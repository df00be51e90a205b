"""Curves fitted to link ratios by regression, and multiplied out to a horizon."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.tails.fitting import (
    FLAT,
    Line,
    Mask,
    as_series,
    explained,
    fit_range,
    horizon_for,
    last_few,
    mean_of,
    minimise,
    regress,
    span_of,
    upward,
    upward_tests,
)
from schedule_p.methods.tails.tail import Tail, Test, Verdict, conclude, tail_method
from schedule_p.methods.triangles.link_ratios import Floats

_LEAST_LAG = -20.0


@dataclass(frozen=True)
class _Points:
    """Link ratios ready for a fit. Period 1 is the 12-24 month ratio."""

    ratios: Floats
    in_range: Mask
    used: Mask
    period: Floats
    period_to_horizon: Floats

    def conclude(
        self,
        line: Line,
        decay: Floats,
        fitted: Floats,
        parameters: dict[str, Floats],
        *tests: Test,
        scale: ArrayLike = 1,
        least: int = 2,
    ) -> Tail:
        return conclude(
            1 + (fitted[..., len(self.period) :].prod(axis=-1) - 1) * scale,
            *upward_tests(self.ratios - 1, self.in_range, least),
            (~(decay > FLAT), Verdict.NOT_DECAYING),
            *tests,
            parameters={**parameters, "periods_fitted": self.used.sum(axis=-1)},
            r_squared=line.r_squared,
            fitted=fitted,
            span=span_of(self.in_range, 12 * (len(self.period_to_horizon) + 1)),
        )


def _points(
    link_ratios: ArrayLike, first: int | None, last: int | None, horizon: int | None, mature: bool = False
) -> _Points:
    ratios = as_series(link_ratios)
    count = ratios.shape[-1]
    in_range = fit_range(count, first, last, mature=mature)
    periods = np.arange(1.0, horizon_for(12 * (count + 1), horizon) // 12)
    return _Points(ratios, in_range, in_range & upward(ratios - 1), periods[:count], periods)


@tail_method
def exponential(
    link_ratios: ArrayLike,
    *,
    mature: bool = False,
    exact_fit: bool = False,
    fit_from_months: int | None = None,
    fit_to_months: int | None = None,
    horizon_months: int | None = None,
) -> Tail:
    """Exponential decay, f = 1 + coefficient x decay^period (section 5.2, and the sample review).

    `mature` fits the later two thirds of the range. `exact_fit` scales the tail's development by actual over fitted
    in the last period with upward development.
    """
    points = _points(link_ratios, fit_from_months, fit_to_months, horizon_months, mature)
    development = points.ratios - 1
    line = regress(points.period, np.log(development), points.used)
    fitted = 1 + np.exp(line.at(points.period_to_horizon))
    parameters = {"coefficient": np.exp(line.intercept), "decay": np.exp(line.slope)}
    if exact_fit:
        last = last_few(upward(development), 1)
        parameters["actual_to_fitted"] = mean_of(development / np.exp(line.at(points.period)), last)
    return points.conclude(line, -line.slope, fitted, parameters, scale=parameters.get("actual_to_fitted", 1))


@tail_method
def inverse_power(
    link_ratios: ArrayLike,
    *,
    fit_from_months: int | None = None,
    fit_to_months: int | None = None,
    horizon_months: int | None = None,
) -> Tail:
    """Sherman's inverse power, f = 1 + coefficient x period^exponent (section 5.5.1.1, and the sample review)."""
    points = _points(link_ratios, fit_from_months, fit_to_months, horizon_months)
    line = regress(np.log(points.period), np.log(points.ratios - 1), points.used)
    fitted = 1 + np.exp(line.at(np.log(points.period_to_horizon)))
    parameters = {"coefficient": np.exp(line.intercept), "exponent": line.slope}
    return points.conclude(line, -line.slope, fitted, parameters, (line.slope >= -1, Verdict.NO_LIMIT))


@tail_method
def inverse_power_lag(
    link_ratios: ArrayLike,
    *,
    refit: bool = False,
    fit_from_months: int | None = None,
    fit_to_months: int | None = None,
    horizon_months: int | None = None,
) -> Tail:
    """Sherman's curve with a lag in years, f = 1 + coefficient x (period - lag)^exponent (section 5.5.1.2).

    As in the report, the lag alone is fitted, to the link ratios themselves. `refit` fits all three parameters
    together, in logarithms.
    """
    points = _points(link_ratios, fit_from_months, fit_to_months, horizon_months)
    development, logs = points.ratios - 1, np.log(points.ratios - 1)
    line = regress(np.log(points.period), logs, points.used)
    used = points.used[..., None, :]

    def error(lags: Floats) -> Floats:
        x = np.log(points.period - lags[..., None])
        if refit:
            return regress(x, logs[..., None, :], used).squared_error
        curve = np.exp(line.intercept[..., None, None] + line.slope[..., None, None] * x)
        return (np.where(used, development[..., None, :] - curve, 0) ** 2).sum(axis=-1)

    first_period = points.period[points.used.argmax(axis=-1)]
    lag = minimise(error, np.full(first_period.shape, _LEAST_LAG), first_period - 0.001)
    x = np.log(points.period_to_horizon - lag[..., None])
    if refit:
        line = regress(x[..., : len(points.period)], logs, points.used)
    line = replace(line, r_squared=explained(logs, line.at(x[..., : len(points.period)]), points.used))
    parameters = {"coefficient": np.exp(line.intercept), "exponent": line.slope, "lag": lag}
    no_limit = (line.slope >= -1, Verdict.NO_LIMIT)
    return points.conclude(line, -line.slope, 1 + np.exp(line.at(x)), parameters, no_limit, least=3)


@tail_method
def weibull(
    link_ratios: ArrayLike,
    *,
    fit_from_months: int | None = None,
    fit_to_months: int | None = None,
    horizon_months: int | None = None,
) -> Tail:
    """The sample review's Weibull, f = 1 / (1 - exp(-coefficient x period^shape))."""
    points = _points(link_ratios, fit_from_months, fit_to_months, horizon_months)
    line = regress(np.log(points.period), np.log(-np.log1p(-1 / points.ratios)), points.used)
    fitted = -1 / np.expm1(-np.exp(line.at(np.log(points.period_to_horizon))))
    return points.conclude(line, line.slope, fitted, {"coefficient": np.exp(line.intercept), "shape": line.slope})


@tail_method
def power_curve(
    link_ratios: ArrayLike,
    *,
    fit_from_months: int | None = None,
    fit_to_months: int | None = None,
    horizon_months: int | None = None,
) -> Tail:
    """The general liability case study's curve, f = a^(b^x), where x is the start age in months."""
    points = _points(link_ratios, fit_from_months, fit_to_months, horizon_months)
    line = regress(12 * points.period, np.log(np.log(points.ratios)), points.used)
    fitted = np.exp(np.exp(line.at(12 * points.period_to_horizon)))
    return points.conclude(line, -line.slope, fitted, {"a": np.exp(np.exp(line.intercept)), "b": np.exp(line.slope)})
