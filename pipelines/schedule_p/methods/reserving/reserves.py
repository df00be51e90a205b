"""Ultimate losses by development, expected loss ratio and Bornhuetter-Ferguson, on arrays [..., accident_year].

NaN is an amount that is not known, or an estimate that cannot be made.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schedule_p.methods.reserving.methods import Kind, Method
from schedule_p.methods.triangles.link_ratios import Floats, Mask, as_floats, divide, filled, increments
from schedule_p.methods.triangles.measures import Measure


class Position(NamedTuple):
    """Each accident year's losses to date, and the factor that takes them to ultimate."""

    losses: Floats
    to_ultimate: Floats


def age_to_ultimate(link_ratios: ArrayLike, tail: ArrayLike) -> Floats:
    """The factor from each age, the last included: [..., age]."""
    steps = np.concatenate([as_floats(link_ratios), as_floats(tail)[..., None]], axis=-1)
    factors = np.cumprod(np.where(steps > 0, steps, np.nan)[..., ::-1], axis=-1)[..., ::-1]
    return as_floats(factors)


def development(at: Position) -> Floats:
    return at.losses * at.to_ultimate


def bornhuetter_ferguson(at: Position, expected_losses: Floats) -> Floats:
    return at.losses + expected_losses * (1 - divide(1, at.to_ultimate))


def nearby_loss_ratio(at: Position, premium: Floats, decay: float) -> Floats:
    """Each year's Cape Cod ratio: losses to date over the premium that they have used up, where that is positive.

    In year i's ratio, year j has the weight `decay` ^ |i - j|.
    """
    used_up = divide(premium, at.to_ultimate)
    known = np.isfinite(at.losses) & (used_up > 0)
    years = np.arange(premium.shape[-1])
    nearness = decay ** np.abs(years[:, None] - years)
    return divide(np.where(known, at.losses, 0) @ nearness, np.where(known, used_up, 0) @ nearness)


def cape_cod_loss_ratio(at: Position, premium: Floats) -> Floats:
    """One ratio for all years: [...]."""
    return nearby_loss_ratio(at, premium, 1.0)[..., 0]


def usable_premium(premium: Floats, paid: Floats, reported: Floats) -> Floats:
    """Premium that is negative, or zero beside losses, is no measure of exposure."""
    return np.where((premium > 0) | ((premium == 0) & ~(np.fmax(paid, reported) > 0)), premium, np.nan)


def ultimate_by(method: Method, at: Mapping[Measure, Position], expected_losses: Floats) -> Floats:
    if method.measure is None:
        return expected_losses
    own = at[method.measure]
    if method.kind is Kind.DEVELOPMENT:
        return development(own)
    return bornhuetter_ferguson(own, expected_losses) if method.kind is Kind.BORNHUETTER_FERGUSON else own.losses


def without_empty(at: Position, other: Position) -> Position:
    """A measure that is zero for a year in which the other has losses was not recorded, or says nothing yet."""
    return at._replace(losses=np.where((at.losses == 0) & (other.losses > 0), np.nan, at.losses))


def counted(methods: Mapping[Method, Floats], counts: Mapping[Method, Mask]) -> Floats:
    """The ultimates [method, ..., accident_year], blank where a method does not count."""
    return np.stack([np.where(counts[name], each, np.nan) for name, each in methods.items()])


def median_weights(methods: Mapping[Method, Floats], counts: Mapping[Method, Mask]) -> dict[Method, Floats]:
    """The weights that make a weighted mean the median of the methods that count."""
    amounts = counted(methods, counts)
    count, amounts = np.isfinite(amounts).sum(axis=0, dtype=np.int8), filled(amounts, np.inf)
    # Of equal amounts, the earlier method ranks first.
    below = (np.concatenate([amounts[:place] <= own, amounts[place:] < own]) for place, own in enumerate(amounts))
    rank = np.stack([each.sum(axis=0, dtype=np.int8) for each in below])
    shares = ((rank == (count - 1) // 2) * 0.5 + (rank == count // 2) * 0.5) * (count > 0)
    return dict(zip(methods, shares, strict=True))


def weighted(estimates: Mapping[Method, Floats], weights: Mapping[Method, ArrayLike]) -> Floats:
    """The weighted mean of the methods that give an estimate. A method that is not named has no weight."""
    amounts = np.stack(list(estimates.values()))
    shares = np.stack([np.broadcast_to(as_floats(weights.get(name, 0.0)), amounts.shape[1:]) for name in estimates])
    shares = np.where(np.isfinite(amounts), shares, 0)
    return divide((filled(amounts) * shares).sum(axis=0), shares.sum(axis=0))


def expense_on_unpaid(
    expense: Floats, paid: Floats, to_ultimate: Floats, latest_age: NDArray[np.intp], unpaid: Floats
) -> Floats:
    """Unpaid ALAE for one triangle: each age's ratio of ALAE payments to loss payments, on the losses still to be paid.

    Those follow the paid pattern. An age with no loss payments, and the tail, take the ratio of the age before.
    """
    expense_paid, loss_paid = increments(expense), increments(paid)
    both = np.isfinite(expense_paid + loss_paid)
    expense_total, loss_total = (np.where(both, amounts, 0).sum(axis=0) for amounts in (expense_paid, loss_paid))
    known = np.append(loss_total > 0, False)
    ratios = divide(expense_total, loss_total)[np.maximum.accumulate(np.where(known, np.arange(len(known)), 0))]
    shares = increments(np.append(divide(1, to_ultimate), 1)).clip(0)
    to_come = np.where(np.arange(len(shares)) > latest_age[:, None], shares, 0)
    ratio = divide(np.where(to_come > 0, to_come * ratios, 0).sum(axis=1), to_come.sum(axis=1))
    return unpaid * np.where(to_come.any(axis=1), ratio, ratios[-1])
