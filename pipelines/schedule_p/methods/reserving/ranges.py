"""The range around the recommended estimate: log unpaid is Student's t, with a scale fitted to past errors.

    scale^2 = common + process x dispersion / unpaid + disagreement x (spread of the estimates / unpaid)^2

So it grows as a book shrinks and as its estimates disagree, and never falls below what all books share.
"""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.triangles.link_ratios import Floats, as_floats, divide

TERMS = ("common", "process", "disagreement")
PERCENTILES = np.arange(1, 100)
SHARES = PERCENTILES / 100
# Unpaid is taken as at least this share of paid, so that it has a logarithm.
LEAST_UNPAID_SHARE = 0.01
LEAST_BOOKS = 30
_FREEDOM = 4
_LARGEST_SCALE = 1.25
_DRAWS = 20_000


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


@dataclass(frozen=True)
class RangeFit:
    """The coefficients for a book's total and for one accident year, and the correlation between lines."""

    total: Floats
    by_year: Floats
    correlation: float
    books: int


@dataclass(frozen=True)
class Range:
    """The outcomes of unpaid, whose median is the estimate. The scale is NaN where no range could be fitted."""

    unpaid: Floats
    paid: Floats
    scale: Floats

    def percentiles(self, shares: ArrayLike = SHARES) -> Floats:
        """[..., share]"""
        return unpaid_percentiles(self.unpaid, self.paid, self.scale, shares)

    def share_below(self, amount: Floats) -> Floats:
        """Where an amount of unpaid falls, from 0 to 1."""
        return share_below(amount, self.unpaid, self.paid, self.scale)


def range_of(estimate: Estimated, fit: RangeFit | None, line: ArrayLike | None = None) -> Range:
    """Of each book's total unpaid. `line` names each book's Schedule P line."""
    unpaid, terms = unpaid_and_terms(estimate)
    scale = scale_of(terms, fit.total) if fit else np.full(unpaid.shape, np.nan)
    return Range(np.where(np.isfinite(estimate.paid).any(axis=-1), unpaid, np.nan), np.nansum(estimate.paid, -1), scale)


def range_by_year(estimate: Estimated, fit: RangeFit | None, line: ArrayLike | None = None) -> Range:
    """Of each accident year's unpaid."""
    unpaid, terms = unpaid_and_terms(estimate, by_year=True)
    return Range(unpaid, estimate.paid, scale_of(terms, fit.by_year) if fit else np.full(unpaid.shape, np.nan))


def unpaid_and_terms(found: Estimated, share: Floats | float = 1.0, *, by_year: bool = False) -> tuple[Floats, Floats]:
    """The estimate of unpaid, or of that `share` of each year's, and the terms of its range."""
    ultimate = found.ultimate
    each = (np.where(np.isnan(found.counted), ultimate, found.counted) - found.paid) * share
    unpaid, paid, dispersion = (ultimate - found.paid) * share, found.paid, found.dispersion[..., None]
    given = np.isfinite(found.counted) if by_year else np.isfinite(found.counted).any(axis=-1)
    if not by_year:
        each, unpaid, paid = (np.nansum(amounts, axis=-1) for amounts in (each, unpaid, paid))
        dispersion = found.dispersion
    return unpaid, terms_of(at_least(unpaid, paid), dispersion, np.where(given, each, np.nan))


def at_least(unpaid: Floats, paid: Floats) -> Floats:
    return np.maximum(unpaid, LEAST_UNPAID_SHARE * np.abs(paid))


def terms_of(unpaid: Floats, dispersion: Floats, estimates: Floats) -> Floats:
    """The three terms [..., 3], from unpaid and each method's estimate of it [method, ...]."""
    seen = np.isfinite(estimates)
    deviations = np.where(seen, estimates - divide(np.where(seen, estimates, 0).sum(axis=0), seen.sum(axis=0)), 0)
    variance = divide((deviations**2).sum(axis=0), seen.sum(axis=0))
    process, disagreement = divide(dispersion, unpaid), divide(variance, unpaid**2)
    return np.stack([np.ones_like(unpaid), np.fmin(process, 4), np.fmin(disagreement, 4)], axis=-1)


def fit_terms(errors: Floats, terms: Floats) -> Floats:
    """The coefficients under which these errors in log unpaid are likeliest. Each step keeps them positive."""
    coefficients = np.array([0.02, 0.3, 0.2])
    for _ in range(100):
        variance = terms @ coefficients
        squares = (_FREEDOM + 1) * errors**2 / (_FREEDOM + errors**2 / variance)
        step = np.nan_to_num(divide((squares / variance**2) @ terms, (1 / variance) @ terms), nan=1)
        coefficients = np.maximum(coefficients * step, 1e-6)
    return coefficients


def scale_of(terms: Floats, coefficients: Floats) -> Floats:
    return np.minimum(np.sqrt(terms @ coefficients), _LARGEST_SCALE)


def t_quantile(share: ArrayLike) -> Floats:
    """With four degrees of freedom it has a closed form."""
    share = as_floats(share)
    root = np.sqrt(4 * share * (1 - share))
    return np.sign(share - 0.5) * 2 * np.sqrt(np.maximum(np.cos(np.arccos(root) / 3) / root - 1, 0))


def t_share_below(t: Floats) -> Floats:
    x = t / np.sqrt(_FREEDOM + t**2)
    return 0.5 + 0.75 * x - 0.25 * x**3


def unpaid_percentiles(unpaid: ArrayLike, paid: ArrayLike, scale: ArrayLike, shares: ArrayLike) -> Floats:
    """[..., share]. The estimate is the median."""
    unpaid, paid, scale = (as_floats(each)[..., None] for each in (unpaid, paid, scale))
    return unpaid + at_least(unpaid, paid) * np.expm1(scale * t_quantile(shares))


def share_below(amount: Floats, unpaid: Floats, paid: Floats, scale: Floats) -> Floats:
    """Where an amount of unpaid falls in the range, from 0 to 1."""
    ratio = 1 + divide(amount - unpaid, at_least(unpaid, paid))
    return t_share_below(divide(np.log(np.maximum(ratio, 1e-12)), scale))


def mean_correlation(scaled_errors: Floats, company: np.ndarray) -> float:
    """Of the normal scores of two books of one company, over all such pairs. NaN with too few."""
    ranks = (scaled_errors.argsort(kind="stable").argsort() + 0.5) / len(scaled_errors)
    scores = normal_quantile(ranks)
    totals, squares, books = (np.bincount(company, each) for each in (scores, scores**2, np.ones(len(scores))))
    pairs = (books * (books - 1)).sum()
    return float(np.clip((totals**2 - squares).sum() / pairs, 0, 1)) if pairs >= 2 * LEAST_BOOKS else np.nan


def normal_quantile(shares: ArrayLike) -> Floats:
    return np.vectorize(NormalDist().inv_cdf, otypes=[float])(shares)


def total_percentiles(percentiles: Floats, correlation: float, shares: ArrayLike) -> Floats:
    """Of the sum of several books, from each one's 1st to 99th [book, 99], joined by a normal copula. It is seeded."""
    random = np.random.default_rng(0)
    half = np.sqrt(correlation) * random.standard_normal(_DRAWS // 2)
    half = half + np.sqrt(1 - correlation) * random.standard_normal((len(percentiles), _DRAWS // 2))
    scores = normal_quantile(SHARES)
    draws = [np.interp(np.append(row, -row), scores, own) for row, own in zip(half, percentiles, strict=True)]
    return np.quantile(np.sum(draws, axis=0), as_floats(shares))
