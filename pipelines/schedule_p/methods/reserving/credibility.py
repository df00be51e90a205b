"""The recommended estimate: a book's experience weighed against the industry's, on arrays [..., accident_year, age].

The constants were chosen on valuation year 1997 of the public data. None depends on the unit of the amounts.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from schedule_p.methods.reserving import reserves
from schedule_p.methods.triangles.link_ratios import YEARS, Floats, divide

# Each diagonal counts for this share of the next one.
DIAGONAL_DECAY = 0.8
# An age with this many claims' worth of development gives the book and the industry equal weight.
EQUAL_WEIGHT_CLAIMS = 3.0
# In an accident year's expected loss ratio, another year counts for this share per year between them.
LOSS_RATIO_DECAY = 0.75
# In the industry's link ratios a company's amounts are divided by its size to this power, so the largest do not rule.
_SIZE_POWER = 0.75
_LEAST_DEVELOPMENT = 0.002


class Blend(NamedTuple):
    """The link ratios in use, the book's own with recent diagonals heavier, and the weight that those get."""

    link_ratios: Floats
    own: Floats
    own_weight: Floats
    dispersion: Floats


class Recommended(NamedTuple):
    """Each estimate's ultimates by accident year, and its weight in `ultimate`."""

    methods: dict[str, Floats]
    weights: dict[str, Floats]
    expected_ratio: Floats
    ultimate: Floats


def company_weights(premium: Floats, losses: Floats) -> Floats:
    """From each company's premium and latest losses [company, accident_year]."""
    yearly = np.fmax(premium, losses)
    size = divide(np.where(yearly > 0, yearly, 0).sum(axis=-1), (yearly > 0).sum(axis=-1))
    return np.nan_to_num(size**-_SIZE_POWER)


def industry_ratio(top: Floats, base: Floats, weights: Floats) -> Floats:
    """The ratio at each age of two weighted totals [company, accident_year, age], over the cells that have both."""
    both = np.isfinite(top + base)
    ratio = divide(*(np.einsum("c,cya->a", weights, np.where(both, each, 0)) for each in (top, base)))
    return np.where(ratio > 0, ratio, np.nan)


def diagonal_weights(triangle: Floats) -> Floats:
    """The weight of each year's link ratio in the book's own average. A ratio over no losses has none."""
    seen = np.isfinite(triangle[..., :-1] + triangle[..., 1:])
    year = np.arange(triangle.shape[YEARS])[:, None]
    age_of_ratio = np.where(seen, year, -1).max(axis=YEARS, keepdims=True, initial=-1) - year
    return np.where(seen & (triangle[..., :-1] > 0), DIAGONAL_DECAY ** np.maximum(age_of_ratio, 0), 0)


def blend(triangle: Floats, industry: Floats, industry_paid: Floats) -> Blend:
    """Credibility link ratios. The book's weight at an age is n / (n + 3).

    There n is the development that the industry's paid pattern expects of the book, over its `dispersion`: the scatter
    of its own link ratios, as an amount. It is the number of claims that would scatter so.
    """
    weights = diagonal_weights(triangle)
    used = weights > 0
    before, after = (np.where(used, each, 0) for each in (triangle[..., :-1], triangle[..., 1:]))
    volume = (weights * before).sum(axis=YEARS)
    own = divide((weights * after).sum(axis=YEARS), volume)
    usual = np.fmax(np.abs(industry_paid - 1), _LEAST_DEVELOPMENT)
    mean = divide(after.sum(axis=YEARS), before.sum(axis=YEARS))
    squares = divide((after - before * mean[..., None, :]) ** 2, before * usual[..., None, :])
    freedom = np.maximum(used.sum(axis=YEARS) - 1, 0).sum(axis=-1)
    dispersion = divide(np.nansum(squares, axis=(-2, -1)), freedom)
    expected = volume * usual
    # With no two ratios at any age the scatter is unknown, and the book gets half the weight.
    weight = np.nan_to_num(divide(expected, expected + EQUAL_WEIGHT_CLAIMS * dispersion[..., None]), nan=0.5)
    weight = np.where(own > 0, np.where(industry > 0, weight, 1), 0)
    mixed = weight * np.nan_to_num(own) + (1 - weight) * np.nan_to_num(industry, nan=1)
    return Blend(mixed, own, weight, dispersion)


def recommend(
    at: Mapping[str, reserves.Position], premium: Floats, given_ratio: Floats | float = np.nan
) -> Recommended:
    """The median of up to six estimates for each year, from the positions of paid, reported and incurred losses.

    They are development and Bornhuetter-Ferguson on paid and on reported, the carried ultimate, and that developed.
    `given_ratio` is an expected loss ratio to use in place of the nearby years'.
    """
    paid, reported, carried = at["paid"], at["reported"], at["incurred"]
    expected_ratio = nearby_loss_ratio(reserves.without_empty(reported, paid), premium)
    expected_ratio = np.where(np.isnan(expected_ratio), nearby_loss_ratio(paid, premium), expected_ratio)
    expected_ratio = np.where(np.isnan(given_ratio), expected_ratio, given_ratio)
    methods = reserves.ultimates(paid, reported, premium, expected_ratio)
    methods |= {"carried_ultimate": carried.losses, "carried_development": reserves.development(carried)}
    counts = reserves.methods_that_count(paid, reported, methods)
    weights = median_weights(methods, counts)
    return Recommended(methods, weights, expected_ratio, reserves.weighted(methods, weights))


def median_weights(methods: Mapping[str, Floats], counts: Mapping[str, np.ndarray]) -> dict[str, Floats]:
    """The weights that make a weighted mean the median of the methods that count."""
    amounts = reserves.counted(methods, counts)
    rank, count = amounts.argsort(axis=0, kind="stable").argsort(axis=0), np.isfinite(amounts).sum(axis=0)
    shares = ((rank == (count - 1) // 2) * 0.5 + (rank == count // 2) * 0.5) * (count > 0)
    return dict(zip(methods, shares, strict=True))


def nearby_loss_ratio(at: reserves.Position, premium: Floats) -> Floats:
    """Each year's Cape Cod loss ratio, with the years near it heavier: [..., accident_year]."""
    used_up = divide(premium, at.to_ultimate)
    known = np.isfinite(at.losses) & (used_up > 0)
    years = np.arange(premium.shape[-1])
    nearness = LOSS_RATIO_DECAY ** np.abs(years[:, None] - years)
    return divide(np.where(known, at.losses, 0) @ nearness, np.where(known, used_up, 0) @ nearness)
