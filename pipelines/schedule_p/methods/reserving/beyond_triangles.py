"""Estimates of the reserves that Schedule P's triangles leave out. Neither uses a carried IBNR or expense reserve."""

import numpy as np

from schedule_p.methods.triangles.link_ratios import Floats

YEARS_OF_DISPOSAL = 5
# Past this, the fall in case reserves says little of the payments.
MOST_DISPOSAL_COST = 3.0


def disposal_cost(paid: Floats, case_reserves: Floats) -> float:
    """What it has cost to close a dollar of the Prior row's case reserves, from its amounts at each year-end.

    It is the last five years' payments over the fall in case reserves. It is 1 where they did not fall, or where the
    quotient is negative or over 3, and NaN where today's case reserves are not known.
    """
    known = np.flatnonzero(np.isfinite(paid + case_reserves))
    if len(paid) - 1 not in known:
        return np.nan
    start = known[known >= len(paid) - 1 - YEARS_OF_DISPOSAL][0]
    payments, fall = paid[-1] - paid[start], case_reserves[start] - case_reserves[-1]
    return float(payments / fall) if fall > 0 and 0 <= payments <= MOST_DISPOSAL_COST * fall else 1.0


def adjusting_expense(ratio: float, unpaid: float, case_reserves: float) -> float:
    """The paid-to-paid method: half of a claim's expense is spent on opening it, so known claims need only half."""
    return ratio * max(unpaid - min(max(case_reserves, 0), max(unpaid, 0)) / 2, 0)
