"""Coefficients by least pinball loss, shrunk toward zero."""

import numpy as np

# The loss's corner is rounded over about this much of a ratio, so that Newton's method applies.
_ROUNDING = 0.01
_MOST_STEPS = 100


def fit_percentile(
    terms: np.ndarray, outcome: np.ndarray, weight: np.ndarray, *, percentile: float, penalty: float
) -> np.ndarray:
    """The b that minimises the weighted sum of the pinball loss of `outcome - terms @ b`, plus `penalty` x b.b / 2.

    `terms` is [point, term]. The penalty makes the answer unique, and makes it zero where there are no points.
    """

    def cost(coefficients: np.ndarray) -> float:
        miss = outcome - terms @ coefficients
        loss = percentile * miss + _ROUNDING * np.logaddexp(0, -miss / _ROUNDING)
        return float(weight @ loss + penalty * coefficients @ coefficients / 2)

    found = np.zeros(terms.shape[1])
    least = cost(found)
    for _ in range(_MOST_STEPS):
        below = (1 - np.tanh((outcome - terms @ found) / _ROUNDING / 2)) / 2
        slope = terms.T @ (weight * (below - percentile)) + penalty * found
        curvature = (terms.T * (weight * below * (1 - below) / _ROUNDING)) @ terms + penalty * np.eye(len(found))
        step = np.linalg.solve(curvature, slope)
        while np.abs(step).max() > 1e-6 and (tried := cost(found - step)) > least:
            step /= 2
        found = found - step
        if np.abs(step).max() <= 1e-6:
            break
        least = tried
    return found
