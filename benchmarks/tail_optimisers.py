"""Our searches on many triangles at once, against SciPy's on one at a time, over the public paid triangles of 2007.

Usage: python benchmarks/tail_optimisers.py
"""

import time
from collections.abc import Callable

import numpy as np
from chainladder_job import read_triangles
from scipy.optimize import least_squares

from schedule_p import tails
from schedule_p.methods.tails.fitting import upward
from schedule_p.readers.files.sources import public_source

PERIOD = np.arange(9)
AGE = np.arange(10) + 0.5


def bondy_error(ratios: np.ndarray) -> float:
    used = ratios > 0
    logs = np.log(ratios[used])
    fit = least_squares(
        lambda x: logs - x[0] * x[1] ** PERIOD[used], [0.5, 0.5], bounds=([-np.inf, 0.001], [np.inf, 1])
    )
    return 2 * fit.cost


def pipia_error(ratios: np.ndarray) -> float:
    used = upward(ratios - 1)

    def residuals(logs: np.ndarray) -> np.ndarray:
        share = -np.expm1(-np.exp(logs[0]) * AGE ** np.exp(logs[1]))
        fitted = (share[1:] / share[:-1])[used]
        return (ratios[used] - fitted) / (fitted - 1)

    return 2 * least_squares(residuals, [-1.0, 0.0]).cost


def compare(method: Callable[..., tails.Tail], with_scipy: Callable[[np.ndarray], float], ratios: np.ndarray) -> None:
    start = time.process_time()
    errors = method(ratios).parameters["squared_error"]
    middle = time.process_time()
    with np.errstate(all="ignore"):
        theirs = np.array([with_scipy(series) for series in ratios[~errors.mask]])
    end = time.process_time()
    gap = (errors.compressed() - theirs) / (theirs + 1e-6)
    print(
        f"{method.__name__}: {len(theirs)} fits, {middle - start:.2f} s against SciPy's {end - middle:.2f} s of CPU; "
        f"squared error over 0.1% lower in {(gap < -1e-3).sum()} and higher in {(gap > 1e-3).sum()}"
    )


if __name__ == "__main__":
    paid_ratios = tails.average_link_ratios(read_triangles(str(public_source().path))[2007][1][:, 0])
    compare(tails.bondy_generalized, bondy_error, paid_ratios)
    compare(tails.pipia_weibull, pipia_error, paid_ratios)
