"""The range of outcomes around an estimate. The square root of unpaid is Student's t, scaled by past errors.

    outcome = estimate x (1 + scale x t / 2)^2
    scale = constant x line's factor x scatter^a x spread^b x swing^c x (ultimate / 5,000)^d

`scatter` is how much the book's payments vary by chance, and `spread` how far its methods disagree, both as shares of
unpaid. `swing` is how unevenly its ultimates run from year to year. The square root lets a small book run off for
nothing, and keeps its upper percentiles within reason.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from statistics import NormalDist
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schedule_p.methods.tails.fitting import median_of
from schedule_p.methods.triangles.link_ratios import Floats, as_floats, divide, filled

PERCENTILES = np.arange(1, 100)
SHARES = PERCENTILES / 100
FREEDOM = 4
# Unpaid is taken as at least this share of paid, so that a book with nothing left to pay still has a range.
LEAST_UNPAID_SHARE = 0.01
# The scale of the error in a tail's own amount, from the tail back-test. benchmarks/range_constants.py measures it.
TAIL_SCALE = 0.4
_SCALES = (0.02, 1.25)
_SCATTERS, _SPREADS, _SWINGS = (0.01, 2.0), (0.02, 2.0), (0.02, 2.0)
_USUAL_SWING = 0.3
_LEAST_SHARE_OF_SPREAD = 0.5
_USUAL_ULTIMATE = 5_000
_DRAWS = 4_000


class Estimated(Protocol):
    """What a range needs of an estimate. `counted` has the ultimates [method, ..., accident_year] that count."""

    @property
    def ultimate(self) -> Floats: ...
    @property
    def paid(self) -> Floats: ...
    @property
    def paid_to_ultimate(self) -> Floats: ...
    @property
    def dispersion(self) -> Floats: ...
    @property
    def counted(self) -> Floats: ...


class Unpaid(NamedTuple):
    """An estimate of unpaid. Its errors are measured as shares of `base`.

    `logs` [..., 4] are the logarithms of the scatter, spread, swing and size. `in_tail` is the part past the last age.
    """

    amount: Floats
    paid: Floats
    base: Floats
    logs: Floats
    in_tail: Floats

    def error_of(self, outcome: Floats) -> Floats:
        """An outcome as scale x t. For a small error it is the share by which the estimate was short."""
        return 2 * (np.sqrt(np.maximum(1 + divide(outcome - self.amount, self.base), 0)) - 1)


@dataclass(frozen=True)
class Scale:
    """The coefficients of the scale. `size_power` is 0 in a fit for amounts of unknown unit, and else takes $000.

    `as_variance` is a fitted scale in a rougher form, which `reserve_range_fits` has always given and no range uses.
    """

    constant: float
    scatter_power: float
    spread_power: float = 0.0
    swing_power: float = 0.0
    size_power: float = 0.0
    lines: Mapping[str, float] = field(default_factory=dict)
    as_variance: Mapping[str, float] = field(default_factory=dict)

    def of(self, logs: Floats, line: ArrayLike | None = None) -> Floats:
        """A line that the fit did not see has the factor 1."""
        factor = np.ones(np.shape(line))  # type: ignore[arg-type]
        for name, own in self.lines.items():
            factor[np.asarray(line) == name] = own
        powers = [self.scatter_power, self.spread_power, self.swing_power, self.size_power]
        return np.clip(self.constant * factor * np.exp(logs @ powers), *_SCALES)


@dataclass(frozen=True)
class RangeFit:
    """The scales of a book's total and of one accident year, and the correlation between one company's lines."""

    total: Scale
    by_year: Scale
    correlation: float
    books: int


@dataclass(frozen=True)
class Range:
    """The outcomes of unpaid, whose median is the estimate. The scale is NaN where there is no range."""

    estimate: Unpaid
    scale: Floats

    @property
    def unpaid(self) -> Floats:
        return self.estimate.amount

    @property
    def paid(self) -> Floats:
        return self.estimate.paid

    def percentiles(self, shares: ArrayLike = SHARES) -> Floats:
        """[..., share]"""
        root = np.maximum(1 + self.scale[..., None] * t_quantile(shares) / 2, 0)
        return self.unpaid[..., None] + self.estimate.base[..., None] * (root**2 - 1)

    def share_below(self, amount: Floats) -> Floats:
        """Where an amount of unpaid falls, from 0 to 1."""
        share = t_share_below(self.estimate.error_of(amount) / self.scale)
        return share * (amount >= self.unpaid - self.estimate.base)


def range_of(estimate: Estimated, fit: RangeFit | None, line: ArrayLike | None = None) -> Range:
    """Of each book's total unpaid. `line` names each book's Schedule P line."""
    return _range(unpaid_of(estimate), fit.total if fit else None, line)


def range_by_year(estimate: Estimated, fit: RangeFit | None, line: ArrayLike | None = None) -> Range:
    """Of each accident year's unpaid."""
    return _range(unpaid_of(estimate, by_year=True), fit.by_year if fit else None, np.asarray(line)[..., None])


def _range(unpaid: Unpaid, scale: Scale | None, line: ArrayLike | None) -> Range:
    fitted = scale.of(unpaid.logs, line) if scale else np.nan
    # Smooth triangles have little scatter, however far apart their methods are.
    fitted = np.maximum(fitted, _LEAST_SHARE_OF_SPREAD * np.exp(unpaid.logs[..., 1]))
    # Past errors stop at the last age, so the tail's error is added to them.
    with_tail = np.hypot(fitted, TAIL_SCALE * np.minimum(divide(unpaid.in_tail, unpaid.base), 1))
    return Range(unpaid, np.minimum(with_tail, _SCALES[1]))


def unpaid_of(estimate: Estimated, share: Floats | float = 1.0, *, by_year: bool = False) -> Unpaid:
    """The estimate of unpaid, or of that `share` of each year's: in total, or by accident year."""
    ultimate, paid, counted = estimate.ultimate, estimate.paid, estimate.counted
    amount, counts = (ultimate - paid) * share, np.isfinite(counted)
    by_method = (np.where(counts, counted, ultimate) - paid) * share
    in_tail = filled(np.abs(ultimate * (1 - divide(1, estimate.paid_to_ultimate[..., -1:]))))
    dispersion, usual_year = estimate.dispersion[..., None], np.abs(filled(ultimate)).mean(-1, keepdims=True)
    if not by_year:
        amount = np.where(np.isfinite(amount).any(axis=-1), np.nansum(amount, axis=-1), np.nan)
        by_method, paid, in_tail = (np.nansum(each, axis=-1) for each in (by_method, paid, in_tail))
        counts, dispersion, usual_year = np.asarray(counts.any(axis=-1)), dispersion[..., 0], usual_year[..., 0]
    spread = _standard_deviation(by_method, counts)
    base = at_least(np.abs(amount), paid)
    base = np.where(base == 0, np.fmax(spread, LEAST_UNPAID_SHARE * usual_year), base)
    # What cannot be measured is taken to be as wide as it can be.
    scatter = np.fmin(np.sqrt(divide(dispersion, base)), _SCATTERS[1]).clip(*_SCATTERS)
    spread = np.fmin(divide(spread, base), _SPREADS[1]).clip(*_SPREADS)
    size = np.fmax(np.abs(paid) + base, 1) / _USUAL_ULTIMATE
    swing = np.broadcast_to(_swing(ultimate)[..., None] if by_year else _swing(ultimate), size.shape)
    return Unpaid(amount, paid, base, np.log(np.stack([scatter, spread, swing, size], axis=-1)), in_tail)


def _swing(ultimate: Floats) -> Floats:
    """The median change, from one accident year to the next, in the growth of log ultimate. It needs three years."""
    if ultimate.shape[-1] < 3:
        return np.full(ultimate.shape[:-1], _USUAL_SWING)
    least = 0.001 * np.nansum(np.abs(ultimate), axis=-1, keepdims=True)
    logs = np.log(np.where(least > 0, np.maximum(ultimate, least), np.nan))
    return np.nan_to_num(median_of(np.abs(np.diff(logs, 2))), nan=_USUAL_SWING).clip(*_SWINGS)


def at_least(unpaid: Floats, paid: Floats) -> Floats:
    return np.maximum(unpaid, LEAST_UNPAID_SHARE * np.abs(paid))


def _standard_deviation(amounts: Floats, used: NDArray[np.bool_]) -> Floats:
    mean = divide(np.where(used, amounts, 0).sum(axis=0), used.sum(axis=0))
    return np.sqrt(divide((np.where(used, amounts - mean, 0) ** 2).sum(axis=0), used.sum(axis=0)))


def t_quantile(share: ArrayLike) -> Floats:
    """With four degrees of freedom it has a closed form."""
    share = as_floats(share)
    root = np.sqrt(4 * share * (1 - share))
    return np.sign(share - 0.5) * 2 * np.sqrt(np.maximum(np.cos(np.arccos(root) / 3) / root - 1, 0))


def t_share_below(t: Floats) -> Floats:
    x = t / np.sqrt(FREEDOM + t**2)
    return 0.5 + 0.75 * x - 0.25 * x**3


def normal_quantile(shares: ArrayLike) -> Floats:
    return np.vectorize(NormalDist().inv_cdf, otypes=[float])(shares)


def total_percentiles(percentiles: Floats, correlation: float, shares: ArrayLike) -> Floats:
    """Of the sum of several books, from each one's 1st to 99th [..., book, 99], joined by a normal copula.

    It is seeded, so the same books always give the same total.
    """
    scores, totals = normal_quantile(SHARES), np.zeros((*percentiles.shape[:-2], _DRAWS))
    for book in range(percentiles.shape[-2]):
        drawn = np.sqrt(correlation) * _normal_draws(0) + np.sqrt(1 - correlation) * _normal_draws(book + 1)
        place, own = np.interp(drawn, scores, np.arange(len(scores))), percentiles[..., book, :]
        below = np.minimum(place.astype(np.intp), len(scores) - 2)
        totals += own[..., below] + (place - below) * np.diff(own)[..., below]
    return np.moveaxis(np.quantile(totals, as_floats(shares), axis=-1), 0, -1)


@cache
def _normal_draws(seed: int) -> Floats:
    """Evenly spaced quantiles in a random order, each beside its opposite, which need fewer draws than chance does."""
    half = np.random.default_rng(seed).permutation(normal_quantile((np.arange(_DRAWS // 2) + 0.5) / (_DRAWS // 2)))
    return np.concatenate([half, -half])
