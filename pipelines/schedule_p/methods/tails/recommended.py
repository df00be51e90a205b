"""The recommended tail for one company: its own, weighed against the industry's scaled to it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.tails.consensus import consensus, to_paid_at_last_age
from schedule_p.methods.tails.fitting import mean_of, median_of
from schedule_p.methods.tails.runoff import development_runoff, tail_to_horizon
from schedule_p.methods.tails.tail import Tail, Verdict, conclude, flag_below_reported, tail_method, verdicts_of
from schedule_p.methods.tails.typical import typical_amounts, without_outlier
from schedule_p.methods.triangles.link_ratios import (
    YEARS,
    Floats,
    as_floats,
    average_link_ratios,
    latest_years,
    link_ratios,
    oldest_year,
)
from schedule_p.methods.triangles.totals import Triangles, arrays_of, check_measure

# A triangle of fewer ages says too little of its own tail.
LEAST_AGES = 5
# A relativity compares the company's latest two years, at its last two ages.
_YEARS = _AGES = 2
_WIDEST_RELATIVITY = 20.0
# A paid tail pays at least this share of typical case reserves at the last age, after the triangle's own savings.
LEAST_SHARE_OF_CASE_RESERVES = 0.75


@dataclass(frozen=True)
class Weighing:
    """The industry's weight for a company like it with steady link ratios, and how mismatch and noise move that."""

    industry: float
    mismatch: float
    noise: float


# Chosen on valuation year 1997 and on long triangles, as benchmarks/tail_rule.py shows.
WEIGHING = Weighing(industry=0.5, mismatch=0.1, noise=4.0)


def benchmark(
    own: Triangles,
    industry: Triangles,
    industry_tail: ArrayLike | None,
    *,
    measure: str = "paid",
    horizon_months: int | None = None,
) -> Tail:
    """The recommended tail at the last age of `own`, given the industry's paid tail from that age.

    It is a weighted mean, in logarithms, of `own_tail` and of the industry's tail scaled to the company. For paid
    losses the scale is the median of the relativities that can be worked out: development, case reserves to paid, and
    all reserves to paid. For reported losses it is their own development against the industry's. The industry has half
    the weight: less as the relativity moves from 1, and more as the company's last link ratios scatter.

    One old year's large case reserve is left out of it: that reserve belongs to its own year's estimate.

    Give `horizon_months` if `industry_tail` stops there, and does not run to ultimate.
    """
    return weigh(WEIGHING, own, industry, industry_tail, measure, horizon_months)


@tail_method
def own_tail(own: Triangles, measure: str = "paid", ratios: Floats | None = None, **fit: int | None) -> Tail:
    """The tail from a company's triangles alone. A reported tail is the run-off curve through its own link ratios."""
    ours = arrays_of(own)
    ratios = average_link_ratios(ours[measure]) if ratios is None else ratios
    if measure == "reported":
        return development_runoff(ratios, of_one_company=True, **fit)
    return _own_paid_tail(ours, ratios, _least_paid_tail(ours), **fit)


def _own_paid_tail(ours: dict[str, Floats], ratios: Floats, least: Floats, **fit: int | None) -> Tail:
    found = consensus(ours, ratios, prior_payments=np.nan, average="volume", of_one_company=True, **fit)
    return conclude(
        np.fmax(found.filled(), least),
        (found.filled() < least, Verdict.RAISED_TO_CASE_RESERVES),
        *(test for test in verdicts_of(found) if test[1] is not Verdict.INDICATION_MISSING),
        parameters={name: as_floats(values) for name, values in found.parameters.items()},
        largest=np.inf,
    )


@tail_method
def weigh(
    weighing: Weighing,
    own: Triangles,
    industry: Triangles,
    industry_tail: ArrayLike | None,
    measure: str = "paid",
    horizon_months: int | None = None,
) -> Tail:
    check_measure(measure)
    ours, theirs = arrays_of(own), arrays_of(industry)
    count, industry_count = ours["paid"].shape[-1], theirs["paid"].shape[-1]
    if industry_count < count:
        raise ValueError(f"the industry triangles end at {12 * industry_count} months, before the company's own")
    theirs = {name: triangle[..., max(count - _AGES - 1, 0) : count] for name, triangle in theirs.items()}
    their_signs = _signs(theirs, measure)
    found = {name: _relativity(sign, their_signs[name]) for name, sign in _signs(ours, measure).items()}
    relativity = median_of(np.stack(list(found.values()), axis=-1))
    unscaled = as_floats(industry_tail)
    if measure == "reported":
        unscaled = unscaled / to_paid_at_last_age(theirs["reported"], theirs["paid"])
    scaled = 1 + (unscaled - 1) * np.where(np.isnan(relativity), 1, np.maximum(relativity, 0))

    ratios = average_link_ratios(ours[measure]) if count > 1 else np.full((*ours[measure].shape[:-2], 1), np.nan)
    least, alone = np.full((2, *np.shape(scaled)), np.nan)
    if measure == "paid":
        least = _least_paid_tail(ours)
    if count >= LEAST_AGES:
        alone = (_own_paid_tail(ours, ratios, least) if measure == "paid" else own_tail(own, measure, ratios)).filled()
    alone = tail_to_horizon(ratios, alone, horizon_months)
    weight = _industry_weight(weighing, relativity, ours[measure], ratios)
    weight = np.where(np.isnan(alone), 1, np.where(scaled <= 0, 0, weight))
    tail = np.where(weight > 0, scaled, 1) ** weight * np.where(weight < 1, alone, 1) ** (1 - weight)
    least = tail_to_horizon(ratios, least, horizon_months)
    result = conclude(
        np.where(np.isfinite(ours[measure]).any(axis=(-2, -1)) & ~np.isnan(scaled), np.fmax(tail, least), np.nan),
        (tail < least, Verdict.RAISED_TO_CASE_RESERVES),
        (np.isnan(relativity), Verdict.INDUSTRY_STANDS_IN),
        parameters={
            "relativity": np.where(np.isnan(relativity), 1, relativity),
            **{f"{name}_relativity": value for name, value in found.items()},
            "industry_weight": weight,
            "industry_tail": unscaled,
            "scaled_tail": scaled,
            "own_tail": alone,
        },
        largest=np.inf,
    )
    paid, reported = (row[..., -1] for row in oldest_year(ours["paid"], ours["reported"]))
    return flag_below_reported(result, np.where(tail < least, np.nan, paid), reported) if measure == "paid" else result


def _least_paid_tail(ours: dict[str, Floats]) -> Floats:
    typical = typical_amounts(ours["reported"], ours["paid"])
    paid, reported = (row[..., -1] for row in oldest_year(ours["paid"], typical))
    savings: Floats | float = 1.0
    if ours["paid"].shape[-1] > 1:
        savings = np.fmin(development_runoff(average_link_ratios(ours["reported"]), of_one_company=True).filled(), 1)
    to_come = reported * savings / paid - 1
    return np.where(
        (paid > 0) & (reported > 0), 1 + np.minimum(LEAST_SHARE_OF_CASE_RESERVES * to_come, to_come), np.nan
    )


def _industry_weight(weighing: Weighing, relativity: Floats, triangle: Floats, ratios: Floats) -> Floats:
    mismatch = np.log(np.nan_to_num(relativity, nan=1).clip(1 / _WIDEST_RELATIVITY, _WIDEST_RELATIVITY)) ** 2
    weight = weighing.industry / (1 + weighing.mismatch * mismatch)
    # The standard error of the last three periods' link ratios, beside their level, shows how little data there is.
    logs = np.log(link_ratios(triangle[..., -4:])).swapaxes(-1, -2)
    seen = np.isfinite(logs)
    count = seen.sum(axis=(-2, -1))
    squares = np.where(seen, (logs - mean_of(logs, seen)[..., None]) ** 2, 0).sum(axis=(-2, -1))
    level = np.log(ratios[..., -3:])
    noise = squares / np.maximum(count - 3, 1) / count / np.fmax(mean_of(level, np.isfinite(level)) ** 2, 1e-6)
    return weight / (weight + (1 - weight) / (1 + weighing.noise * np.nan_to_num(noise)))


def _signs(triangles: dict[str, Floats], measure: str) -> dict[str, tuple[Floats, Floats]]:
    """Amounts that point to development to come, each with the losses that it is measured against."""
    losses = triangles[measure]
    signs = {"development": (np.diff(losses), losses[..., :-1])}
    if measure == "paid":
        signs["case_reserve"] = triangles["reported"] - losses, losses
        signs["total_reserve"] = triangles["incurred"] - losses, losses
    return signs


def _relativity(own: tuple[Floats, Floats], industry: tuple[Floats, Floats]) -> Floats:
    """The company's level in its latest years over the industry's in all years, at the ages that both have."""
    ours, theirs = ([cells[..., -_AGES:] for cells in sign] for sign in (own, industry))
    ours[0] = ours[0].copy()
    for back in range(ours[0].shape[-1]):
        ours[0][..., -1 - back] = without_outlier(*(cells[..., : cells.shape[-1] - back] for cells in own))
    our_cells, their_cells = np.isfinite(ours[0] + ours[1]), np.isfinite(theirs[0] + theirs[1])
    shared = our_cells.any(axis=YEARS, keepdims=True) & their_cells.any(axis=YEARS, keepdims=True)
    level = _level(ours, latest_years(our_cells, _YEARS) & shared)
    industry_level = _level(theirs, their_cells & shared)
    return np.where(industry_level > 0, level / industry_level, np.nan)


def _level(sign: list[Floats], used: np.ndarray) -> Floats:
    amount, paid = sign
    base = np.where(used, paid, 0).sum(axis=(-2, -1))
    return np.where(base > 0, np.where(used, amount, 0).sum(axis=(-2, -1)) / base, np.nan)
