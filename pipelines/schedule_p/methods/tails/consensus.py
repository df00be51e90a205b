"""One tail for triangles that have no benchmark to lean on, such as the industry's own."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.tails.fitting import median_of
from schedule_p.methods.tails.indications import TAIL_METHODS
from schedule_p.methods.tails.runoff import development_runoff
from schedule_p.methods.tails.tail import Tail, Verdict, conclude, tail_method
from schedule_p.methods.tails.typical import typical_amounts
from schedule_p.methods.triangles.link_ratios import Floats, as_floats, average_link_ratios, divide

EVIDENCE = ("development", "case_reserve", "booked")


@tail_method
def consensus(
    triangles: dict[str, Floats],
    link_ratios: Floats,
    *,
    average: str = "volume",
    prior_payments: ArrayLike = np.nan,
    of_one_company: bool = False,
    **fit: int | None,
) -> Tail:
    """The paid tail: the median of what development, case reserves, booked reserves and the Prior rows indicate.

    Development is the run-off curve through the paid `link_ratios`. The next two take every year that has reached the
    last age to its reported, or its booked, amount, and then follow that triangle's own run-off curve. So reserves
    count for as much as they have lately proved to be worth. `prior_payments` is a year's payments on all older years,
    over one year's paid at the last age. `of_one_company` keeps one year's large claim from setting the tail.
    """
    paid = triangles["paid"]
    ratios = [link_ratios, *(average_link_ratios(triangles[measure], average) for measure in ("reported", "incurred"))]
    runoffs = development_runoff(np.stack(ratios), of_one_company=of_one_company, **fit).filled()

    def through(measure: str, runoff: Floats) -> Floats:
        amounts = typical_amounts(triangles[measure], paid) if of_one_company else triangles[measure]
        tail = to_paid_at_last_age(amounts, paid) * runoff
        return np.where(tail > 0, tail, np.nan)

    prior = np.broadcast_to(1 + as_floats(prior_payments), runoffs[0].shape)
    by_reserves = through("reported", runoffs[1]), through("incurred", runoffs[2])
    each = np.stack([runoffs[0], *by_reserves, np.where(prior > 0, prior, np.nan)], axis=-1)
    return conclude(
        median_of(each),
        (np.isnan(each).all(axis=-1), Verdict.NO_METHOD),
        (np.isnan(each[..., : len(EVIDENCE)]).any(axis=-1), Verdict.INDICATION_MISSING),
        parameters=dict(zip((*EVIDENCE, "prior_rows"), np.moveaxis(each, -1, 0), strict=True)),
    )


def to_paid_at_last_age(amounts: Floats, paid: Floats) -> Floats:
    """The ratio of their totals, over all the years that have both at the last age."""
    both = np.isfinite(amounts[..., -1] + paid[..., -1])
    top, base = (np.where(both, each[..., -1], 0).sum(axis=-1) for each in (amounts, paid))
    return np.where((top > 0) & (base > 0), divide(top, base), np.nan)


@tail_method
def median_of_methods(tails: Mapping[str, Floats]) -> Tail:
    """The median of three indications, each the median of its methods: development, case reserves, booked reserves.

    So many methods extrapolate development that a plain median would hear nothing else.

    `tails` holds each method's tail on one measure, blank where it has none. The range, `low` to `high`, takes in the
    middle half of the development methods and every method that rests on reserves.
    """
    every = np.stack(list(tails.values()), axis=-1)
    evidence = np.array([TAIL_METHODS[method].evidence for method in tails])
    each = np.stack([median_of(np.where(evidence == kind, every, np.nan)) for kind in EVIDENCE], axis=-1)
    extrapolated = evidence == "development"
    ranked = np.sort(np.where(extrapolated, every, np.nan), axis=-1)
    last = np.maximum(np.isfinite(ranked).sum(axis=-1, keepdims=True) - 1, 0)
    quartiles = np.take_along_axis(ranked, np.concatenate([last // 4, last - last // 4], axis=-1), axis=-1)
    covered = np.concatenate([quartiles, every[..., ~extrapolated]], axis=-1)
    return conclude(
        median_of(each),
        (np.isnan(each).all(axis=-1), Verdict.NO_METHOD),
        (np.isnan(each).any(axis=-1), Verdict.INDICATION_MISSING),
        parameters={
            **dict(zip(EVIDENCE, np.moveaxis(each, -1, 0), strict=True)),
            "low": np.fmin.reduce(covered, axis=-1),
            "high": np.fmax.reduce(covered, axis=-1),
        },
    )
