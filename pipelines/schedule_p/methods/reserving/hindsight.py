"""What the review's methods would have said of a statement's latest accident year (Forray and Ballweg, Appendix A)."""

import numpy as np

from schedule_p.methods.reserving import reserves
from schedule_p.methods.triangles.link_ratios import Floats, divide


def first_estimates(
    losses: dict[str, Floats], link_ratios: dict[str, Floats], oldest_incurred: Floats, premium: Floats
) -> dict[str, Floats]:
    """Each method's estimate of the latest year's incurred at the last age, and `selected`, their default mean.

    `losses` are the paid and reported diagonals [statement, accident_year], oldest first, one year to each age.
    """
    at = {}
    for measure, diagonal in losses.items():
        # The outcome is incurred at the last age, so the tail is the oldest year's ratio of that to the measure.
        factors = reserves.age_to_ultimate(link_ratios[measure], divide(oldest_incurred, diagonal[..., 0]))
        at[measure] = reserves.Position(diagonal, factors[..., ::-1])
    loss_ratio = reserves.default_loss_ratio(at["paid"], at["reported"], premium)
    estimates = reserves.ultimates(at["paid"], at["reported"], premium, loss_ratio[..., np.newaxis])
    estimates["selected"] = reserves.weighted(estimates, reserves.WEIGHTS)
    return {method: ultimates[..., -1] for method, ultimates in estimates.items()}
