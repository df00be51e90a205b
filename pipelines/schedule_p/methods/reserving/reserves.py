"""Ultimate losses by development, expected loss ratio and Bornhuetter-Ferguson, on arrays [..., accident_year].

NaN is an amount that is not known, or an estimate that cannot be made.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schedule_p.methods.triangles.link_ratios import Floats, as_floats, divide, increments

# The mean of four, as in Basic Track III. The expected loss ratio ignores the year's own losses, so it gets none.
WEIGHTS = {
    "paid_development": 1.0,
    "reported_development": 1.0,
    "expected_loss_ratio": 0.0,
    "paid_bornhuetter_ferguson": 1.0,
    "reported_bornhuetter_ferguson": 1.0,
}


class Position(NamedTuple):
    """Each accident year's losses to date, and the factor that takes them to ultimate."""

    losses: Floats
    to_ultimate: Floats


def age_to_ultimate(link_ratios: ArrayLike, tail: ArrayLike) -> Floats:
    """The factor from each age, the last included: [..., age]."""
    steps = np.concatenate([as_floats(link_ratios), as_floats(tail)[..., None]], axis=-1)
    factors = np.cumprod(np.where(steps > 0, steps, np.nan)[..., ::-1], axis=-1)[..., ::-1]
    return as_floats(factors)


def position(triangle: Floats, factors: Floats, latest_age: NDArray[np.intp]) -> Position:
    """Where each accident year stands at its latest age, which counts from 0."""
    losses = np.take_along_axis(triangle, latest_age[..., None], axis=-1)[..., 0]
    return Position(losses, np.take_along_axis(factors, latest_age, axis=-1))


def development(at: Position) -> Floats:
    return at.losses * at.to_ultimate


def bornhuetter_ferguson(at: Position, expected_losses: Floats) -> Floats:
    return at.losses + expected_losses * (1 - divide(1, at.to_ultimate))


def cape_cod_loss_ratio(at: Position, premium: Floats) -> Floats:
    """Losses to date over the premium that they have used up, across the years with positive premium: [...]."""
    used_up = divide(premium, at.to_ultimate)
    known = np.isfinite(at.losses) & (used_up > 0)
    return divide(np.where(known, at.losses, 0).sum(axis=-1), np.where(known, used_up, 0).sum(axis=-1))


def default_loss_ratio(paid: Position, reported: Position, premium: Floats) -> Floats:
    """The Cape Cod loss ratio on reported losses, or on paid where there are none."""
    on_reported = cape_cod_loss_ratio(reported, premium)
    return np.where(np.isnan(on_reported), cape_cod_loss_ratio(paid, premium), on_reported)


def usable_premium(premium: Floats, paid: Floats, reported: Floats) -> Floats:
    """Premium that is negative, or zero beside losses, is no measure of exposure."""
    return np.where((premium > 0) | ((premium == 0) & ~(np.fmax(paid, reported) > 0)), premium, np.nan)


def ultimates(paid: Position, reported: Position, premium: Floats, loss_ratio: ArrayLike) -> dict[str, Floats]:
    """Each method's ultimate, by the names in `WEIGHTS`."""
    expected_losses = usable_premium(premium, paid.losses, reported.losses) * as_floats(loss_ratio)
    return {
        "paid_development": development(paid),
        "reported_development": development(reported),
        "expected_loss_ratio": expected_losses,
        "paid_bornhuetter_ferguson": bornhuetter_ferguson(paid, expected_losses),
        "reported_bornhuetter_ferguson": bornhuetter_ferguson(reported, expected_losses),
    }


def without_empty(at: Position, other: Position) -> Position:
    """A measure that is zero for a year in which the other has losses was not recorded, or says nothing yet."""
    return at._replace(losses=np.where((at.losses == 0) & (other.losses > 0), np.nan, at.losses))


def methods_that_count(
    paid: Position, reported: Position, methods: Mapping[str, Floats]
) -> dict[str, NDArray[np.bool_]]:
    """The years in which each method may have weight by default. The expected loss ratio ignores a year's losses."""
    known = {"paid": without_empty(paid, reported).losses, "reported": without_empty(reported, paid).losses}
    counts = {name: np.isfinite(amounts) & (name != "expected_loss_ratio") for name, amounts in methods.items()}
    for measure, losses in known.items():
        for name in (f"{measure}_development", f"{measure}_bornhuetter_ferguson"):
            counts[name] &= np.isfinite(losses)
    # Zero develops to zero, which stands only if nothing else is known.
    others = np.any([count for name, count in counts.items() if not name.endswith("_development")], axis=0)
    for measure, losses in known.items():
        counts[f"{measure}_development"] &= (losses != 0) | ~others
    return counts


def counted(methods: Mapping[str, Floats], counts: Mapping[str, NDArray[np.bool_]]) -> Floats:
    """The ultimates [method, ..., accident_year], blank where a method does not count."""
    return np.stack([np.where(counts[name], each, np.nan) for name, each in methods.items()])


def weighted(estimates: Mapping[str, Floats], weights: Mapping[str, ArrayLike]) -> Floats:
    """The weighted mean of the methods that give an estimate. A method that is not named has no weight."""
    amounts = np.stack(list(estimates.values()))
    shares = np.stack([np.broadcast_to(as_floats(weights.get(name, 0.0)), amounts.shape[1:]) for name in estimates])
    shares = np.where(np.isfinite(amounts), shares, 0)
    return divide((np.nan_to_num(amounts) * shares).sum(axis=0), shares.sum(axis=0))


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
