"""What is typical of a company's oldest accident years, so that one large claim does not set every year's tail."""

import numpy as np

from schedule_p.methods.triangles.link_ratios import Floats, divide, last_filled

_LEAST_YEARS = 3


def without_outlier(amounts: Floats, base: Floats) -> Floats:
    """Each year's amount at the last age, such as its case reserves, with a limit on its ratio to `base`: [..., year].

    The years compared are those at the last age, made up to three with the next oldest at their latest ages. With n
    years at the last age, no ratio counts for more than n times the second highest, and likewise below zero. Younger
    years usually have the higher ratios, so a regular triangle is left as it is.
    """
    has_ratio = (base > 0) & np.isfinite(amounts)
    latest_age = last_filled(has_ratio)[..., None]
    latest_amounts, latest_base = (np.take_along_axis(each, latest_age, axis=-1)[..., 0] for each in (amounts, base))
    latest = np.where(latest_base > 0, divide(latest_amounts, latest_base), np.nan)
    oldest = has_ratio[..., -1]
    count = oldest.sum(axis=-1, keepdims=True)
    younger = np.isfinite(latest) & ~oldest
    compared = oldest | (younger & (np.cumsum(younger, axis=-1) <= _LEAST_YEARS - count))
    if compared.shape[-1] < _LEAST_YEARS:
        return amounts[..., -1]
    highest, lowest = (_second_highest(np.where(compared, sign * latest, -np.inf)) for sign in (1, -1))
    limited = np.clip(latest, -count * np.maximum(lowest, 0), count * np.maximum(highest, 0))
    is_outlier = (compared.sum(axis=-1, keepdims=True) >= _LEAST_YEARS) & oldest & (limited != latest)
    return np.where(is_outlier, limited * base[..., -1], amounts[..., -1])


def _second_highest(values: Floats) -> Floats:
    highest_before = np.maximum.accumulate(values[..., :-1], axis=-1)
    return np.minimum(highest_before, values[..., 1:]).max(axis=-1, keepdims=True)


def typical_amounts(amounts: Floats, paid: Floats) -> Floats:
    """Reported or booked losses at the last age, with an outlier's reserves limited: [..., year, 1]."""
    return paid[..., -1:] + without_outlier(amounts - paid, paid)[..., None]
