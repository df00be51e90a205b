"""How much the underwriting cycle adds to the error of an average over years.

The years' effects are taken as a first-order autoregression. A short series says little about its correlation or its
variance, so both are drawn from what the series allows, and no one estimate is relied on.
"""

import numpy as np

# Equally likely before the data are seen.
_CORRELATIONS = np.linspace(0, 0.9, 19)


def year_effects(ratio: np.ndarray, entity: np.ndarray, year: np.ndarray) -> np.ndarray:
    """Each year's mean rank, net of its entities' own levels. Entities and years are numbered from 0, with no gap."""
    # Ranks, so that one wild ratio cannot make a year. Rounded, so that the last digit of a sum breaks no tie.
    rounded = ratio.round(9)
    rank = np.searchsorted(np.sort(rounded), rounded) / len(ratio)
    net = rank - (np.bincount(entity, rank) / np.bincount(entity))[entity]
    return np.bincount(year, net) / np.bincount(year)


def error_multiples(effects: np.ndarray, years: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Draws of the standard error of the effects' mean, over the one that resampling the years gives."""
    size, centred = len(years), effects - effects.mean()
    if np.allclose(centred, 0):
        return np.ones(count)
    matrices = _CORRELATIONS[:, None, None] ** np.abs(np.subtract.outer(years, years))
    inverses = np.linalg.inv(matrices)
    precision_of_mean = inverses.sum(axis=(1, 2))
    weighted = inverses @ centred
    squares = weighted @ centred - weighted.sum(axis=1) ** 2 / precision_of_mean
    # The likelihood of each correlation, with the mean and the variance integrated out.
    log_likelihood = -(np.linalg.slogdet(matrices)[1] + np.log(precision_of_mean) + (size - 1) * np.log(squares)) / 2
    chance = np.exp(log_likelihood - log_likelihood.max())
    drawn = random.choice(len(chance), count, p=chance / chance.sum())
    variance = squares[drawn] / random.chisquare(size - 1, count)
    return np.sqrt(variance * matrices.mean(axis=(1, 2))[drawn] / (centred.var() / size))
