"""What is typical of a company's oldest accident years, so that one large claim does not set every year's tail."""

import numpy as np

from schedule_p.methods.triangles.link_ratios import Floats, divide

_LEAST_YEARS = 3


def without_outlier(amounts: Floats, base: Floats) -> Floats:
    """Each year's amount at the last age, such as its case reserves, with a limit on its ratio to `base`: [..., year].

    The years compared are those at the last age, made up to three with the next oldest at their latest ages. With n
    years at the last age, no ratio counts for more than n times the second highest, and likewise below zero. Younger
    years usually have the higher ratios, so a regular triangle is left as it is.
    """
    ratios = np.where(base > 0, divide(amounts, base), np.nan)
    latest_age = np.where(np.isfinite(ratios), np.arange(ratios.shape[-1]), 0).max(axis=-1, keepdims=True)
    latest = np.take_along_axis(ratios, latest_age, axis=-1)[..., 0]
    oldest = np.isfinite(ratios[..., -1])
    count = oldest.sum(axis=-1, keepdims=True)
    younger = np.isfinite(latest) & ~oldest
    compared = oldest | (younger & (np.cumsum(younger, axis=-1) <= _LEAST_YEARS - count))
    if compared.shape[-1] < _LEAST_YEARS:
        return amounts[..., -1]
    highest, lowest = (np.sort(np.where(compared, sign * latest, -np.inf), axis=-1)[..., -2:-1] for sign in (1, -1))
    limited = np.clip(ratios[..., -1], -count * np.maximum(lowest, 0), count * np.maximum(highest, 0))
    is_outlier = (compared.sum(axis=-1, keepdims=True) >= _LEAST_YEARS) & oldest & (limited != ratios[..., -1])
    return np.where(is_outlier, limited * base[..., -1], amounts[..., -1])


def typical_amounts(amounts: Floats, paid: Floats) -> Floats:
    """Reported or booked losses at the last age, with an outlier's reserves limited: [..., year, 1]."""
    return paid[..., -1:] + without_outlier(amounts - paid, paid)[..., None]
