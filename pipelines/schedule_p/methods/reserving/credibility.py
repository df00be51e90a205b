"""A book's link ratios weighed against the industry's, on arrays [..., accident_year, age].

The constants were chosen on valuation year 1997 of the public data. None depends on the unit of the amounts.
"""

from typing import NamedTuple

import numpy as np

from schedule_p.methods.tails.fitting import median_of_sorted
from schedule_p.methods.triangles.link_ratios import YEARS, Floats, Mask, average_matched, divide, filled, matched

# Each diagonal counts for this share of the next one.
DIAGONAL_DECAY = 0.7
# An age with this many claims' worth of development gives the book and the industry equal weight.
EQUAL_WEIGHT_CLAIMS = 3.0
LEAST_DEVELOPMENT = 0.002
# The industry starts to lose its weight to a book that develops three times as much, or a third as much. It has none at
# four times, or a quarter.
UNLIKE_FROM, UNLIKE_AT = 3.0, 4.0
# Books are compared on at least this many link ratios, at ages where the industry still develops by this much.
_LEAST_RATIOS, _LEAST_COMPARED = 6, 0.02
_MOST = 0.9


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


def diagonal_weights(triangle: Floats, decay: Floats, left_out: Mask | None = None) -> Floats:
    """The weight of each year's link ratio in the book's own average. A ratio over no losses has none."""
    seen = np.isfinite(np.add(*matched(triangle, left_out)))
    year = np.arange(triangle.shape[YEARS])[:, None]
    age_of_ratio = np.where(seen, year, -1).max(axis=YEARS, keepdims=True, initial=-1) - year
    by_age = decay[..., None] ** np.arange(len(year))
    weights = np.take_along_axis(by_age[..., None], np.maximum(age_of_ratio, 0), axis=YEARS)
    return np.where(seen & (triangle[..., :-1] > 0), weights, 0)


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
    """How many times as much the book develops as the industry, from ln(own) / ln(industry) for each link ratio.

    It is their median, which no few claims can move far. A small book often shows no development by chance, so it is
    taken to develop less only as far as nine in ten of its link ratios agree, and its volume-weighted averages too.
    """
    compared = np.log(np.where(industry > 1 + _LEAST_COMPARED, industry, np.nan))
    before, after = matched(triangle, left_out)
    ratios = divide(after, np.where(before > 0, before, np.nan))
    each = np.log(np.where(ratios > 0, ratios, np.nan)) / compared[..., None, :]
    each = np.sort(each.reshape(*each.shape[:-2], each.shape[-2] * each.shape[-1]), axis=-1)
    if each.shape[-1] < _LEAST_RATIOS:
        return np.full(each.shape[:-1], np.nan)
    count = np.isfinite(each).sum(axis=-1)
    median = median_of_sorted(each)
    most = np.take_along_axis(each, np.ceil(_MOST * (count - 1).clip(0)).astype(np.intp)[..., None], axis=-1)[..., 0]
    own = average_matched(before, after)
    both = (own > 0) & np.isfinite(compared)
    by_volume = divide(np.log(np.where(both, own, 1)).sum(axis=-1), np.where(both, compared, 0).sum(axis=-1))
    relativity = np.where(median > 1, median, np.minimum(np.fmax(most, by_volume), 1))
    return np.where(count >= _LEAST_RATIOS, relativity, np.nan)


def unlikeness(relativity: Floats) -> Floats:
    """From 0 to 1."""
    times = np.fmax(relativity, 1 / np.maximum(relativity, 1 / UNLIKE_AT))
    return np.asarray(np.nan_to_num((times - UNLIKE_FROM) / (UNLIKE_AT - UNLIKE_FROM)).clip(0, 1))


def blend(triangle: Floats, industry: Floats, industry_paid: Floats, left_out: Mask | None = None) -> Blend:
    """Credibility link ratios. The industry's weight at an age is (1 - unlike) x 3 / (n + 3).

    There n is the development expected of the book over its dispersion: the number of claims that would scatter so.
    """
    relativity = relativity_of(triangle, industry, left_out)
    unlike = unlikeness(relativity)
    # A book that leaves the industry goes to its plain volume-weighted ratios, as it would with no benchmark.
    weights = diagonal_weights(triangle, np.asarray(DIAGONAL_DECAY + (1 - DIAGONAL_DECAY) * unlike), left_out)
    before, after = (np.where(weights > 0, each, 0) for each in (triangle[..., :-1], triangle[..., 1:]))
    volume = (weights * before).sum(axis=YEARS)
    own = divide((weights * after).sum(axis=YEARS), volume)
    usual = usual_development(industry_paid)
    expected, dispersion = volume * usual, dispersion_of(triangle, industry_paid, left_out)
    # With no two ratios at any age the scatter is unknown, and the book gets half the weight.
    weight = filled(divide(expected, expected + EQUAL_WEIGHT_CLAIMS * dispersion[..., None]), 0.5)
    weight = weight + unlike[..., None] * (1 - weight)
    weight = np.where(own > 0, np.where(industry > 0, weight, 1), 0)
    mixed = weight * filled(own) + (1 - weight) * filled(industry, 1)
    mixed = np.where((own > 0) | (industry > 0), mixed, np.nan)
    return Blend(mixed, own, weight, volume, usual, dispersion, relativity, unlike)
