"""England and Verrall's smoothed runoff: a generalized additive model of incremental losses (tail report, 5.7)."""

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.tails.fitting import explained, horizon_for, span_of
from schedule_p.methods.tails.tail import Tail, Verdict, conclude, tail_method
from schedule_p.methods.triangles.link_ratios import YEARS, Floats, as_triangle, increments

_MOST_STEPS = 200


@tail_method
def england_verrall(
    triangle: ArrayLike, *, freedom: float = 5, variance_power: float = 1, horizon_months: int | None = None
) -> Tail:
    """Increments follow a level for each accident year times a smoothing spline in the logarithm of time.

    Time is as for `hoerl`. Past the last age the spline is a straight line, so payments fall as a power of time.

    Parameters:
        triangle: Cumulative, [..., accident_year, age].
        freedom: The spline's degrees of freedom. Near 1 it is a straight line; one less than the number of ages
            gives the chain ladder.
        variance_power: 1 for over-dispersed Poisson errors and 2 for gamma.
        horizon_months: The age at which the tail stops.

    Returns:
        A `Tail`, with the smoothed link ratios and the `slope` of the line.

    >>> paid = [[400, 640, 800, 880, 924], [420, 680, 840, 930], [450, 700, 880], [470, 760], [500]]
    >>> england_verrall(paid, freedom=3).fitted_link_ratios[:3].round(2).tolist()
    [1.61, 1.24, 1.11]
    """
    if not 1 <= variance_power <= 2 or not freedom >= 1:
        raise ValueError(f"variance_power must be from 1 to 2 and freedom from 1, not {variance_power} and {freedom}")
    payments = increments(as_triangle(triangle))
    count = payments.shape[-1]
    time = np.maximum(np.arange(horizon_for(12 * count, horizon_months) // 12), 0.5)
    knots, offset = np.log(time), np.log(np.minimum(time, 1))
    # A year that paid nothing in total has no level on a logarithmic scale.
    used = np.isfinite(payments) & (np.nansum(payments, axis=-1, keepdims=True) > 0)
    seen = np.where(used, payments, 0)
    enough = used.any(axis=YEARS).all(axis=-1) & ((seen.sum(axis=YEARS) > 0).sum(axis=-1) >= max(3, freedom + 1))
    curve, slope = np.full((*enough.shape, count), np.nan), np.full(enough.shape, np.nan)
    means = np.full(payments.shape, np.nan)
    if enough.any():
        roughness, end_slope = _natural_spline(knots[:count])
        curve[enough], means[enough] = _fit(
            seen[enough], used[enough], offset[:count], roughness, freedom, variance_power
        )
        slope = curve @ end_slope
    beyond = curve[..., -1:] + slope[..., None] * (knots[count:] - knots[count - 1])
    paid = np.cumsum(np.exp(offset + np.concatenate([curve, beyond], axis=-1)), axis=-1)
    cells = (*enough.shape, -1)
    return conclude(
        paid[..., -1] / paid[..., count - 1],
        (~enough, Verdict.TOO_FEW_PERIODS),
        (np.isnan(slope), Verdict.NO_BEST_FIT),
        (slope >= 0, Verdict.NOT_DECAYING),
        (slope >= -1, Verdict.NO_LIMIT),
        parameters={"slope": slope, "freedom": freedom, "variance_power": variance_power},
        r_squared=explained(payments.reshape(cells), means.reshape(cells), used.reshape(cells)),
        fitted=paid[..., 1:] / paid[..., :-1],
        span=span_of(np.ones(count, dtype=bool), 12 * len(time), start=0),
    )


def _natural_spline(knots: Floats) -> tuple[Floats, Floats]:
    """R and s, where for values v at the knots, v R v is the squared curvature and s v is the last slope."""
    gaps = np.diff(knots)
    slopes = np.diff(np.eye(len(knots)), axis=0) / gaps[:, None]
    bends = np.diff(slopes, axis=0)
    overlap = np.diag(gaps[:-1] + gaps[1:]) / 3 + (np.diag(gaps[1:-1], 1) + np.diag(gaps[1:-1], -1)) / 6
    curvature = np.linalg.solve(overlap, bends)
    return bends.T @ curvature, slopes[-1] + gaps[-1] * curvature[-1] / 6


def _fit(
    payments: Floats, used: np.ndarray, offset: Floats, roughness: Floats, freedom: float, power: float
) -> tuple[Floats, Floats]:
    """The curve [triangle, period] and each cell's mean, by fitting levels and curve in turn. Blank if unsettled."""
    by_period = payments.sum(axis=YEARS) / used.sum(axis=YEARS)
    curve = np.log(np.maximum(by_period / by_period.max(axis=-1, keepdims=True), 1e-3)) - offset
    for _ in range(_MOST_STEPS):
        shape = np.exp(offset + curve)[:, None, :]
        level = (payments * shape ** (1 - power)).sum(axis=-1) / (used * shape ** (2 - power)).sum(axis=-1)
        means, live = level[..., None] * shape, used & (level > 0)[..., None]
        weights = np.where(live, means ** (2 - power), 0)
        weight = np.maximum(weights.sum(axis=YEARS), 1e-12 * weights.max(axis=(1, 2))[:, None] + 1e-300)
        working = curve + np.where(live, weights * (payments / means - 1), 0).sum(axis=YEARS) / weight
        step = _smoothed(working, weight / weight.max(axis=-1, keepdims=True), roughness, freedom) - curve
        step -= step[:, :1]
        size = np.abs(step).max(axis=-1, keepdims=True)
        curve = np.clip(curve + np.nan_to_num(step / np.maximum(size, 1)), -50, 50)
        if not (size > 1e-8).any():
            break
    return np.where(size <= 1e-8, curve, np.nan), means


def _smoothed(values: Floats, weight: Floats, roughness: Floats, freedom: float) -> Floats:
    """The weighted smoothing spline whose smoother has the trace `freedom` + 1, the 1 being its mean."""
    root = np.sqrt(weight)
    penalties, basis = np.linalg.eigh(roughness / root[:, :, None] / root[:, None, :])
    # Straight lines have no curvature, whatever rounding says.
    penalties = np.where(np.arange(values.shape[-1]) < 2, 0, np.abs(penalties))
    low, high = np.full((2, len(values), 1), [[[-60.0]], [[60.0]]])
    for _ in range(50):
        middle = (low + high) / 2
        kept = 1 / (1 + np.exp(middle) * penalties)
        too_rough = kept.sum(axis=-1, keepdims=True) > freedom + 1
        low, high = np.where(too_rough, middle, low), np.where(too_rough, high, middle)
    return np.matvec(basis, kept * np.matvec(basis.mT, root * values)) / root
