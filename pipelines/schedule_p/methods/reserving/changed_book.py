"""Methods for a book whose case reserving or speed of settlement has changed, which need claim counts.

Triangles are cumulative and shaped [..., accident_year, age], with accident years one year apart. A cell that cannot
be restated, for want of a count or an amount, is left as it was. So is the latest diagonal.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schedule_p.methods.triangles.link_ratios import YEARS, Floats, as_floats, as_triangle, average_link_ratios, divide


class Settled(NamedTuple):
    """Paid losses and closed claims as they would have been at the latest speed of settlement."""

    paid: Floats
    closed: Floats


class FrequencySeverity(NamedTuple):
    """Each accident year's ultimate number of claims, their average cost, and the product."""

    claims: Floats
    severity: Floats
    ultimate: Floats


def restate_case_reserves(paid: ArrayLike, reported: ArrayLike, open_claims: ArrayLike, trend: ArrayLike) -> Floats:
    """The reported triangle at the latest level of case reserves (Berquist and Sherman).

    At each age, the latest year's average case reserve is taken back to earlier years at `trend`, the yearly growth
    in severity, and multiplied by their open claims.
    """
    paid, reported, open_claims = _alike(paid, reported, open_claims)
    average, years_back = _on_latest_diagonal(divide(reported - paid, open_claims), np.isfinite(reported))
    restated = paid + open_claims * average / (1 + as_floats(trend)[..., None, None]) ** years_back
    return np.where(np.isfinite(restated + reported) & (years_back > 0), restated, reported)


def restate_settlement(paid: ArrayLike, closed: ArrayLike, ultimate_claims: ArrayLike) -> Settled:
    """The paid triangle at the latest speed of settlement (Berquist and Sherman).

    At each age, every year is given the latest year's ratio of closed to `ultimate_claims` [..., accident_year]. Its
    paid is read off its own history of paid against closed claims, along an exponential curve between the two
    nearest ages. Below the first age that curve is extended. No cell is taken beyond the year's latest.
    """
    paid, closed = _alike(paid, closed)
    ultimate = as_floats(ultimate_claims)[..., None]
    rate, years_back = _on_latest_diagonal(divide(closed, ultimate), np.isfinite(paid))
    # Reopened claims can lower the count, and a curve needs one amount for each count.
    reached = np.where(np.isfinite(paid + closed), np.fmax.accumulate(closed, axis=-1), np.nan)
    wanted = np.minimum(rate * ultimate, np.fmax.reduce(reached, axis=-1, keepdims=True))

    age, last = np.arange(paid.shape[-1]), paid.shape[-1] - 1
    below = np.where(reached[..., None, :] < wanted[..., None], age, -1).max(axis=-1)
    lower = np.maximum(below, np.isfinite(reached).argmax(axis=-1)[..., None])
    upper = np.minimum(lower + 1, last)
    (count_from, count_to), (paid_from, paid_to) = (
        [np.take_along_axis(cells, end, axis=-1) for end in (lower, upper)] for cells in (reached, paid)
    )
    growth = np.where((paid_from > 0) & (paid_to > 0), divide(paid_to, paid_from), np.nan)
    with np.errstate(over="ignore"):
        restated = paid_from * growth ** divide(wanted - count_from, count_to - count_from)
    moved = np.isfinite(restated + reached) & (years_back > 0) & ~np.isclose(wanted, reached)
    return Settled(np.where(moved, restated, paid), np.where(moved, wanted, closed))


def frequency_severity(
    losses: ArrayLike,
    claims: ArrayLike,
    *,
    average: str = "volume",
    claims_tail: ArrayLike = 1.0,
    severity_tail: ArrayLike = 1.0,
) -> FrequencySeverity:
    """Claim counts and their average cost, each developed by its own link ratios.

    Give reported losses with reported claims, or paid losses with closed claims.
    """
    losses, claims = _alike(losses, claims)
    count, severity = developed(claims, average, claims_tail), developed(divide(losses, claims), average, severity_tail)
    return FrequencySeverity(count, severity, count * severity)


def developed(triangle: Floats, average: str = "volume", tail: ArrayLike = 1.0) -> Floats:
    """Each year's latest amount at ultimate, by the triangle's own link ratios."""
    return latest(triangle) * to_last_age(triangle, average) * as_floats(tail)[..., None]


def latest(triangle: Floats) -> Floats:
    """Each row's last known amount."""
    return np.take_along_axis(triangle, latest_age(triangle), axis=-1)[..., 0]


def latest_age(triangle: Floats) -> NDArray[np.intp]:
    """Each row's last known column: [..., accident_year, 1]."""
    return np.where(np.isfinite(triangle), np.arange(triangle.shape[-1]), 0).max(axis=-1, keepdims=True)


def to_last_age(triangle: Floats, average: str = "volume") -> Floats:
    """Each year's factor from its latest age. A link ratio that is blank or not positive is 1."""
    ratios = average_link_ratios(triangle, average)[..., None, :]
    to_come = np.arange(ratios.shape[-1]) >= latest_age(triangle)
    return np.where(to_come & (ratios > 0), ratios, 1).prod(axis=-1)


def _alike(*triangles: ArrayLike) -> list[Floats]:
    arrays = [as_triangle(each) for each in triangles]
    if len({each.shape for each in arrays}) > 1:
        raise ValueError(f"give triangles of one shape, not {' and '.join(str(each.shape) for each in arrays)}")
    return arrays


def _on_latest_diagonal(cells: Floats, known: NDArray[np.bool_]) -> tuple[Floats, NDArray[np.intp]]:
    """The value of the latest known year at each age, and how many years before that one each cell is."""
    year = np.arange(cells.shape[YEARS])[:, None]
    newest = np.where(known, year, 0).max(axis=YEARS, keepdims=True)
    return np.take_along_axis(cells, newest, axis=YEARS), newest - year
