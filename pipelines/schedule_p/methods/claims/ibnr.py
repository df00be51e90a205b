"""IBNR in its two parts, and IBNR by a regulator's rule of thumb."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.reserving.changed_book import developed, latest, latest_age
from schedule_p.methods.triangles.link_ratios import YEARS, Floats, as_floats, as_triangle, divide

# Of the latest year's premium and the two before, as Kenya's regulator set them in 2013 for liability, commercial
# motor and workers' compensation.
PREMIUM_SHARES = (0.05, 0.03, 0.01)


class Ibnr(NamedTuple):
    """By accident year: development to come on the claims known now, and the cost of those not yet reported."""

    on_known: Floats
    unreported: Floats


def split_ibnr(by_report_age: ArrayLike, exposure: ArrayLike | None = None, *, average: str = "volume") -> Ibnr:
    """Development to the last age, split between known and unreported claims (Schlemmer and Tarkowski).

    A year's known claims develop as earlier years' claims did that were known by the same age.

    Parameters:
        by_report_age: [report_age, accident_year, age]: for each age, the cumulative triangle of the claims that
            were first reported at that age. Give claim counts to get the number of unreported claims.
        exposure: Of each accident year. With it, unreported claims cost the simple average of what earlier years'
            late claims cost for each unit. Without it, they are the rest of the whole triangle's development.
        average: Of the link ratios: one of `tails.AVERAGES`.

    Returns:
        `on_known` and `unreported`, for each accident year.

    >>> found = split_ibnr([[[100, 120], [200, None]], [[0, 30], [0, None]]])
    >>> found.on_known.tolist(), found.unreported.tolist()
    ([0.0, 40.0], [0.0, 60.0])
    """
    cohorts = as_triangle(by_report_age)
    if cohorts.ndim != 3 or len(cohorts) > cohorts.shape[-1]:
        raise ValueError("give a triangle for each report age: [report_age, accident_year, age]")
    known_by = np.where(np.isfinite(cohorts).any(axis=0), np.nancumsum(cohorts, axis=0), np.nan)
    whole, age = known_by[-1], latest_age(known_by[-1])
    own = np.minimum(age[:, 0], len(cohorts) - 1), np.arange(len(whole))
    known_ultimate = developed(known_by, average)[own]
    if exposure is None:
        return Ibnr(known_ultimate - latest(whole), developed(whole, average) - known_ultimate)
    units = as_floats(exposure)
    if units.shape != (len(whole),):
        raise ValueError(f"give an exposure for each of the {len(whole)} accident years")
    costs = divide(np.diff(whole - known_by, axis=-1), units[:, None])
    typical = divide(np.nansum(costs, axis=YEARS), np.isfinite(costs).sum(axis=YEARS))
    to_come = np.where(np.arange(costs.shape[-1]) >= age, np.nan_to_num(typical[own[0]]), 0)
    return Ibnr(known_ultimate - latest(whole), units * to_come.sum(axis=-1))


def premium_share_ibnr(premium: ArrayLike, shares: ArrayLike = PREMIUM_SHARES) -> Floats:
    """IBNR as fixed shares of premium: the regulator's proxy that Collins tests. It is a baseline, not an estimate.

    Parameters:
        premium: [..., year], oldest first.
        shares: Of the latest year's premium, then of the year before, and so on.

    Returns:
        The IBNR of each year.

    >>> premium_share_ibnr([1000, 1000, 2000, 3000]).tolist()
    [0.0, 10.0, 60.0, 150.0]
    """
    premium = np.atleast_1d(as_floats(premium))
    years = premium.shape[-1]
    by_year = np.pad(np.atleast_1d(as_floats(shares)), (0, years))[:years][::-1]
    return np.where(by_year == 0, 0.0, premium * by_year)
