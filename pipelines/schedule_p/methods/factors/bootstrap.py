"""An interval for a percentile of loss or runoff ratios, by resampling both entities and years.

Ratios move together within a year and within a company, so resampling single points would be far too narrow.
"""

import numpy as np

from schedule_p.methods.factors.cycle import error_multiples, year_effects

# Weights are added up a block of points at a time, and accumulated point by point only in the block that matters.
_BLOCK = 64
_BLOCKS_AT_ONCE = 16
_RESAMPLES_AT_ONCE = 250


def percentile_interval(
    ratio: np.ndarray,
    entity: np.ndarray,
    calendar_year: np.ndarray,
    *,
    percentile: float,
    level: float,
    resamples: int,
    cycle: bool,
    random: np.random.Generator,
) -> tuple[float, float] | None:
    """The central `level` of the resampled percentiles, or None where resampling cannot show the uncertainty.

    An entity has at most one point in a year. Neither the entities' labels nor the order of the points matters. With
    `cycle`, the part of each resample's error that comes from its years is scaled to allow for their correlation.
    """
    entities, entity = np.unique(entity, return_inverse=True)
    years, year = np.unique(calendar_year, return_inverse=True)
    if min(len(entities), len(years)) < 2:
        return None
    entity = _ranked_by_data(ratio, entity, year)
    order = np.argsort(ratio)
    ratio, entity, year = ratio[order], entity[order], year[order]

    estimate = np.quantile(ratio, percentile)
    effects = year_effects(ratio, entity, year)
    batches = []
    for done in range(0, resamples, _RESAMPLES_AT_ONCE):
        count = min(_RESAMPLES_AT_ONCE, resamples - done)
        entity_draws, year_draws = _draw_counts(random, len(entities), count), _draw_counts(random, len(years), count)
        resampled = resampled_percentiles(ratio, entity, year, entity_draws, year_draws, percentile)
        if cycle:
            years_alone = resampled_percentiles(ratio, entity, year, np.ones_like(entity_draws), year_draws, percentile)
            resampled += (error_multiples(effects, years, count, random) - 1) * (years_alone - estimate)
        batches.append(resampled.clip(ratio[0], ratio[-1]))
    low, high = np.nanquantile(np.concatenate(batches), [(1 - level) / 2, (1 + level) / 2])
    if low == high:
        return None
    # With a handful of points most resamples can fall on one side of the estimate.
    return float(min(low, estimate)), float(max(high, estimate))


def resampled_percentiles(
    rising: np.ndarray,
    entity: np.ndarray,
    year: np.ndarray,
    entity_draws: np.ndarray,
    year_draws: np.ndarray,
    percentile: float,
) -> np.ndarray:
    """`quantile_cont` of each resample, in which a point is repeated by the product of its two draw counts.

    The draw counts have a column for each resample. One that drew no point gives NaN.
    """
    # Blocks are filled up with points of an entity that is never drawn.
    padding = (0, -len(rising) % _BLOCK)
    entity = np.pad(entity, padding, constant_values=len(entity_draws)).reshape(-1, _BLOCK)
    year = np.pad(year, padding).reshape(-1, _BLOCK)
    entity_draws = np.pad(entity_draws, ((0, 1), (0, 0)))

    before = np.zeros((len(entity) + 1, entity_draws.shape[1]), dtype=np.int64)
    for start in range(0, len(entity), _BLOCKS_AT_ONCE):
        blocks = slice(start, start + _BLOCKS_AT_ONCE)
        before[1:][blocks] = (entity_draws[entity[blocks]] * year_draws[year[blocks]]).sum(axis=1, dtype=np.int32)
    before = before.cumsum(axis=0)
    drawn = np.flatnonzero(before[-1])
    before = before[:, drawn]

    def at_rank(rank: np.ndarray) -> np.ndarray:
        block = (before[1:] <= rank).sum(axis=0)
        weights = entity_draws[entity[block].T, drawn] * year_draws[year[block].T, drawn]
        within = (weights.cumsum(axis=0) <= rank - before[block, np.arange(len(drawn))]).sum(axis=0)
        return rising[block * _BLOCK + within]

    place = percentile * (before[-1] - 1)
    below, above = at_rank(np.floor(place)), at_rank(np.ceil(place))
    percentiles = np.full(entity_draws.shape[1], np.nan)
    percentiles[drawn] = below + (place - np.floor(place)) * (above - below)
    return percentiles


def _ranked_by_data(ratio: np.ndarray, entity: np.ndarray, year: np.ndarray) -> np.ndarray:
    """Number the entities by their ratios, so that a new name or a split into pool members moves no draw."""
    history = np.full((year.max() + 1, entity.max() + 1), np.inf)
    # Rounded, since the sum of a pool's members can differ from the whole in the last digit.
    history[year, entity] = ratio.round(9)
    return np.argsort(np.lexsort(history))[entity]


def _draw_counts(random: np.random.Generator, size: int, resamples: int) -> np.ndarray:
    """How often each of `size` things comes up in `size` draws, with a column for each resample."""
    drawn = random.integers(size, size=(resamples, size)) + size * np.arange(resamples)[:, None]
    counts = np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape)
    return counts.T.astype(np.int16, order="C")
