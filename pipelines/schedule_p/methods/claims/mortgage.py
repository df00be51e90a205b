"""Unpaid mortgage insurance claims, from what became of the loans that fell behind in each quarter (Kaye)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.reserving.changed_book import latest, latest_age
from schedule_p.methods.triangles.link_ratios import YEARS, Floats, as_floats, as_triangle, divide, latest_years


class Mortgage(NamedTuple):
    """By report quarter: loans still delinquent, the claims expected of them, and the cost of those."""

    delinquent: Floats
    future_claims: Floats
    unpaid: Floats


def mortgage_unpaid(
    delinquencies: ArrayLike,
    cures: ArrayLike,
    claims: ArrayLike,
    risk_in_force: ArrayLike,
    *,
    paid_to_risk: float = 1.0,
    quarters: int = 1,
    late_claim_rate: float = 1.0,
) -> Mortgage:
    """Delinquent loans, times the chance that each becomes a claim, times its size.

    In each quarter of age, a delinquent loan cures, becomes a claim or stays delinquent, at the rates last seen.

    Parameters:
        delinquencies: The number of loans reported delinquent in each quarter, oldest first.
        cures, claims: Cumulative counts, [report_quarter, age].
        risk_in_force: On each quarter's loans that are still delinquent.
        paid_to_risk: What a claim has cost for each unit of its risk in force.
        quarters: How many of the latest report quarters give the rates at each age.
        late_claim_rate: The chance of a claim for a loan that is delinquent at an age with no history.

    Returns:
        The loans still `delinquent`, their `future_claims`, and the `unpaid`.

    >>> mortgage_unpaid([100, 100], [[20, 80], [50]], [[0, 20], [0]], [0, 2000]).unpaid.tolist()
    [0.0, 500.0]
    """
    cures, claims, reported = as_triangle(cures), as_triangle(claims), as_floats(delinquencies)
    if cures.shape != claims.shape or reported.shape != cures.shape[:-1] or quarters < 1:
        raise ValueError(
            "give cures and claims in one shape, delinquencies for each of their rows, and quarters from 1"
        )
    still = reported[..., None] - cures - claims
    if (still < 0).any():
        raise ValueError("a quarter has more cures and claims than delinquencies")
    used = latest_years(np.isfinite(still[..., 1:]) & (still[..., :-1] > 0), quarters)
    start, stayed, claimed = (
        np.where(used, each, 0).sum(axis=YEARS) for each in (still[..., :-1], still[..., 1:], np.diff(claims))
    )
    stays, becomes_claim = np.nan_to_num(divide(stayed, start), nan=1), np.nan_to_num(divide(claimed, start))
    chance = np.full((*start.shape[:-1], still.shape[-1]), float(late_claim_rate))
    for age in reversed(range(start.shape[-1])):
        chance[..., age] = becomes_claim[..., age] + stays[..., age] * chance[..., age + 1]
    rate = np.take_along_axis(chance, latest_age(still)[..., 0], axis=-1)
    return Mortgage(latest(still), latest(still) * rate, as_floats(risk_in_force) * rate * paid_to_risk)
