"""Fit ranges, horizons, and least squares on many series at once.

A period is a year of development, named by its start age in months: the 12-24 link ratio is the period at 12.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schedule_p.methods.choices import HORIZON_MONTHS
from schedule_p.methods.tails.tail import Span, Test, Verdict
from schedule_p.methods.triangles.link_ratios import Floats, as_floats

Mask = NDArray[np.bool_]

# A ratio that prints as 1.000 is rounding, and its logarithm would outweigh every other point of a fit.
LEAST_DEVELOPMENT = 0.0005
# A slope this close to zero is a flat series and its rounding error.
FLAT = 1e-9


def as_series(values: ArrayLike) -> Floats:
    """An array whose last axis is age."""
    series = as_floats(values)
    if series.ndim == 0 or series.shape[-1] == 0:
        raise ValueError("give at least one value for each triangle, in order of age")
    return series


def fit_range(count: int, first: int | None, last: int | None, *, start: int = 12, mature: bool = False) -> Mask:
    """Which of `count` periods, the first at age `start`, lie from `first` to `last` months.

    `mature` keeps the later two thirds of them, which is the range of the tail report's own examples.
    """
    for name, months in (("fit_from_months", first), ("fit_to_months", last)):
        if months is not None and (months < 0 or months % 12):
            raise ValueError(f"{name} must be an age in months that is a multiple of 12, not {months}")
    if first is not None and last is not None and first > last:
        raise ValueError(f"fit_from_months ({first}) is after fit_to_months ({last})")
    ages = start + 12 * np.arange(count)
    chosen = (ages >= (first or 0)) & (ages <= (math.inf if last is None else last))
    return chosen & (np.cumsum(chosen) > chosen.sum() // 3) if mature else chosen


def last_periods(count: int, first: int | None, last: int | None) -> Mask:
    """A fit range of link ratios that, given no start, is its last five periods."""
    chosen = fit_range(count, first, last)
    return last_few(chosen, 5) if first is None else chosen


def horizon_for(age_months: int, horizon_months: int | None) -> int:
    """The age at which a curve's product stops."""
    if horizon_months is None:
        return max(HORIZON_MONTHS, age_months + 120)
    if horizon_months <= age_months or horizon_months % 12:
        raise ValueError(f"horizon_months must be a multiple of 12 above {age_months}, not {horizon_months}")
    return horizon_months


def span_of(in_range: Mask, horizon_months: int | None = None, *, start: int = 12) -> Span:
    """A fit range and horizon as they are published."""
    ages = (start + 12 * np.flatnonzero(in_range)).tolist()
    return Span(min(ages, default=None), max(ages, default=None), horizon_months)


def upward(development: Floats) -> Mask:
    """The periods that a fit in logarithms can use."""
    return development >= LEAST_DEVELOPMENT * (1 - FLAT)


def upward_tests(development: Floats, in_range: Mask, least: int = 2) -> list[Test]:
    """Whether the fit range holds enough upward development."""
    seen = (np.isfinite(development) & in_range).sum(axis=-1)
    used = (upward(development) & in_range).sum(axis=-1)
    near_cut_off = in_range & (development > LEAST_DEVELOPMENT / 2) & (development < LEAST_DEVELOPMENT * 2)
    return [
        ((seen > 0) & (used == 0), Verdict.NO_UPWARD_DEVELOPMENT),
        (used < least, Verdict.TOO_FEW_PERIODS),
        (2 * used < seen, Verdict.MOSTLY_LEFT_OUT),
        (near_cut_off.any(axis=-1), Verdict.NEAR_CUT_OFF),
    ]


@dataclass(frozen=True)
class Line:
    intercept: Floats
    slope: Floats
    squared_error: Floats
    r_squared: Floats

    def at(self, x: Floats) -> Floats:
        return self.intercept[..., None] + self.slope[..., None] * x


def regress(x: Floats, y: Floats, used: Mask) -> Line:
    """Least squares along the last axis, over the points used."""
    dx, dy = _deviations(x, used), _deviations(y, used)
    slope = (dx * dy).sum(axis=-1) / (dx * dx).sum(axis=-1)
    error = ((dy - slope[..., None] * dx) ** 2).sum(axis=-1)
    return Line(mean_of(y, used) - slope * mean_of(x, used), slope, error, 1 - error / (dy * dy).sum(axis=-1))


def explained(actual: Floats, fitted: Floats, used: Mask) -> Floats:
    """R squared of any fitted values."""
    return 1 - (np.where(used, actual - fitted, 0) ** 2).sum(axis=-1) / (_deviations(actual, used) ** 2).sum(axis=-1)


def mean_of(values: Floats, used: Mask) -> Floats:
    return np.where(used, values, 0).sum(axis=-1) / used.sum(axis=-1)


def median_of(values: Floats) -> Floats:
    """The median along the last axis of the values that are not blank."""
    return median_of_sorted(np.sort(values, axis=-1))


def median_of_sorted(ranked: Floats) -> Floats:
    count = np.isfinite(ranked).sum(axis=-1, keepdims=True)
    middle = np.concatenate([np.maximum(count - 1, 0) // 2, count // 2], axis=-1)
    return np.take_along_axis(ranked, middle, axis=-1).mean(axis=-1)


def last_few(present: Mask, count: int) -> Mask:
    """The last `count` periods that are present."""
    return present & (np.cumsum(present[..., ::-1], axis=-1)[..., ::-1] <= count)


def minimise(error: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """The best value of one parameter for each series, to about a millionth of its range.

    `error` maps candidates [..., candidate] to their errors. A wide first grid finds the right valley, and each
    later grid spans the best point's neighbours.
    """
    for points in (33, *[9] * 8):
        grid = low[..., None] + (high - low)[..., None] * np.linspace(0, 1, points)
        errors = error(grid)
        best = np.where(np.isnan(errors), np.inf, errors).argmin(axis=-1)
        step = (high - low) / (points - 1)
        found = low + step * best
        low, high = np.maximum(found - step, low), np.minimum(found + step, high)
    return found


def _deviations(values: Floats, used: Mask) -> Floats:
    return np.where(used, values - mean_of(values, used)[..., None], 0)
