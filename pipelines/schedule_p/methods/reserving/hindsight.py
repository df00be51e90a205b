"""What the review's methods would have said of a statement's latest accident year (Forray and Ballweg, Appendix A)."""

import numpy as np

from schedule_p.methods.reserving import reserves
from schedule_p.methods.reserving.methods import FOUR, STANDARD
from schedule_p.methods.triangles.link_ratios import Floats, divide
from schedule_p.methods.triangles.measures import RECORDED, Measure


def first_estimates(
    losses: dict[Measure, Floats], link_ratios: dict[Measure, Floats], oldest_incurred: Floats, premium: Floats
) -> dict[str, Floats]:
    """Each method's estimate of the latest year's incurred at the last age, and `selected`, the mean of four.

    `losses` are the paid and reported diagonals [statement, accident_year], oldest first, one year to each age.
    """
    at = {}
    for measure, diagonal in losses.items():
        # The outcome is incurred at the last age, so the tail is the oldest year's ratio of that to the measure.
        factors = reserves.age_to_ultimate(link_ratios[measure], divide(oldest_incurred, diagonal[..., 0]))
        at[measure] = reserves.Position(diagonal, factors[..., ::-1])
    on_paid, on_reported = (reserves.cape_cod_loss_ratio(at[measure], premium) for measure in RECORDED)
    loss_ratio = np.where(np.isnan(on_reported), on_paid, on_reported)[..., np.newaxis]
    expected_losses = reserves.usable_premium(premium, *(losses[measure] for measure in RECORDED)) * loss_ratio
    estimates = {method: reserves.ultimate_by(method, at, expected_losses)[..., -1] for method in STANDARD}
    mean = reserves.weighted(estimates, dict.fromkeys(FOUR, 1.0))
    return {str(method): ultimates for method, ultimates in estimates.items()} | {"selected": mean}
