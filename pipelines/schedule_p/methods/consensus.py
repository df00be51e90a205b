"""One tail from many methods, for a triangle that has no benchmark to lean on: the industry's own."""

from collections.abc import Mapping

import numpy as np

from schedule_p.methods.fitting import median_of
from schedule_p.methods.link_ratios import Floats
from schedule_p.methods.tail import Tail, Verdict, conclude, tail_method

EVIDENCE = ("development", "case_reserve", "booked")
# Every other method extrapolates development. There are so many that a plain median would hear nothing else.
_FROM_RESERVES = {
    "equalizing": "case_reserve",
    "sherman_boor": "case_reserve",
    "industry_booked": "booked",
    "ncci": "booked",
}


@tail_method
def consensus(tails: Mapping[str, Floats]) -> Tail:
    """The median of three indications, each the median of its methods: development, case reserves, booked reserves.

    `tails` holds each method's tail on one measure, blank where it has none. The range, `low` to `high`, takes in the
    middle half of the development methods and every method that rests on reserves.
    """
    every = np.stack(list(tails.values()), axis=-1)
    evidence = np.array([_FROM_RESERVES.get(method, "development") for method in tails])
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
