"""A book's link ratios weighed against the industry's, on arrays [..., accident_year, age].

The constants were chosen on valuation year 1997 of the public data. None depends on the unit of the amounts.
"""

from typing import NamedTuple

import numpy as np

from schedule_p.methods.tails.fitting import median_of
from schedule_p.methods.triangles.link_ratios import YEARS, Floats, Mask, divide, matched

# Each diagonal counts for this share of the next one.
DIAGONAL_DECAY = 0.7
# An age with this many claims' worth of development gives the book and the industry equal weight.
EQUAL_WEIGHT_CLAIMS = 3.0
LEAST_DEVELOPMENT = 0.002
# The industry starts to lose its weight to a book that develops three times as much, and has none at four times.
UNLIKE_FROM, UNLIKE_AT = 3.0, 4.0
# Books are compared on at least this many link ratios, at ages where the industry still develops by this much.
_LEAST_RATIOS, _LEAST_COMPARED = 6, 0.02


class Blend(NamedTuple):
    """The link ratios in use, the book's `own` with recent diagonals heavier, and the weight that those get.

    `volume` is what `own` rests on, and `usual` the industry's paid development at each age. `dispersion` is the
    scatter of the book's link ratios as an amount. `unlike` runs from 0 to 1 as its `relativity` to the industry grows.
    """

    link_ratios: Floats
    own: Floats
    own_weight: Floats
    volume: Floats
    usual: Floats
    dispersion: Floats
    relativity: Floats
    unlike: Floats


def diagonal_weights(triangle: Floats, left_out: Mask | None = None) -> Floats:
    """The weight of each year's link ratio in the book's own average. A ratio over no losses has none."""
    seen = np.isfinite(np.add(*matched(triangle, left_out)))
    year = np.arange(triangle.shape[YEARS])[:, None]
    age_of_ratio = np.where(seen, year, -1).max(axis=YEARS, keepdims=True, initial=-1) - year
    decay = DIAGONAL_DECAY ** np.arange(len(year))
    return np.where(seen & (triangle[..., :-1] > 0), decay[np.maximum(age_of_ratio, 0)], 0)


def usual_development(paid_link_ratios: Floats) -> Floats:
    return np.fmax(np.abs(paid_link_ratios - 1), LEAST_DEVELOPMENT)


def scatter(triangle: Floats, left_out: Mask | None = None) -> tuple[Floats, Floats]:
    """At each age, the sum of volume x (link ratio - their mean)^2, and its degrees of freedom."""
    used = np.isfinite(triangle[..., 1:]) & (matched(triangle, left_out)[0] > 0)
    before, after = (np.where(used, each, 0) for each in (triangle[..., :-1], triangle[..., 1:]))
    mean = divide(after.sum(axis=YEARS), before.sum(axis=YEARS))
    squares = np.where(used, divide((after - before * mean[..., None, :]) ** 2, before), 0)
    return squares.sum(axis=YEARS), np.maximum(used.sum(axis=YEARS) - 1.0, 0)


def dispersion_of(triangle: Floats, paid_link_ratios: Floats, left_out: Mask | None = None) -> Floats:
    """The scatter for each unit of development. It is the size of the claims that would scatter so."""
    squares, freedom = scatter(triangle, left_out)
    return divide((squares / usual_development(paid_link_ratios)).sum(axis=-1), freedom.sum(axis=-1))


def relativity_of(triangle: Floats, industry: Floats, left_out: Mask | None = None) -> Floats:
    """The median, over the book's link ratios, of ln(own) / ln(industry). No few claims can move it far."""
    compared = np.log(np.where(industry > 1 + _LEAST_COMPARED, industry, np.nan))[..., None, :]
    before, after = matched(triangle, left_out)
    ratios = divide(after, np.where(before > 0, before, np.nan))
    each = np.log(np.where(ratios > 0, ratios, np.nan)) / compared
    each = each.reshape(*each.shape[:-2], each.shape[-2] * each.shape[-1])
    if each.shape[-1] < _LEAST_RATIOS:
        return np.full(each.shape[:-1], np.nan)
    return np.where(np.isfinite(each).sum(axis=-1) >= _LEAST_RATIOS, median_of(each), np.nan)


def blend(triangle: Floats, industry: Floats, industry_paid: Floats, left_out: Mask | None = None) -> Blend:
    """Credibility link ratios. The industry's weight at an age is (1 - unlike) x 3 / (n + 3).

    There n is the development expected of the book over its dispersion: the number of claims that would scatter so.
    """
    weights = diagonal_weights(triangle, left_out)
    before, after = (np.where(weights > 0, each, 0) for each in (triangle[..., :-1], triangle[..., 1:]))
    volume = (weights * before).sum(axis=YEARS)
    own = divide((weights * after).sum(axis=YEARS), volume)
    usual = usual_development(industry_paid)
    expected, dispersion = volume * usual, dispersion_of(triangle, industry_paid, left_out)
    # With no two ratios at any age the scatter is unknown, and the book gets half the weight.
    weight = np.nan_to_num(divide(expected, expected + EQUAL_WEIGHT_CLAIMS * dispersion[..., None]), nan=0.5)
    relativity = relativity_of(triangle, industry, left_out)
    unlike = (np.fmax(relativity, UNLIKE_FROM) - UNLIKE_FROM).clip(max=UNLIKE_AT - UNLIKE_FROM)
    unlike = np.asarray(unlike / (UNLIKE_AT - UNLIKE_FROM))
    weight = weight + unlike[..., None] * (1 - weight)
    weight = np.where(own > 0, np.where(industry > 0, weight, 1), 0)
    mixed = weight * np.nan_to_num(own) + (1 - weight) * np.nan_to_num(industry, nan=1)
    mixed = np.where((own > 0) | (industry > 0), mixed, np.nan)
    return Blend(mixed, own, weight, volume, usual, dispersion, relativity, unlike)
