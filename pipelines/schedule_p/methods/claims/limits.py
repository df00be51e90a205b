"""Losses under and over a limit on each claim, from amounts shaped [claim, age].

Amounts are cumulative: 0 before a claim is reported, and blank at the ages that its year has not reached.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schedule_p.methods.reserving.changed_book import developed, latest, to_last_age
from schedule_p.methods.triangles.link_ratios import Floats, as_floats, as_triangle, divide

# Adams counts a claim as large from this share of the limit.
NEAR_THE_LIMIT = 0.9


class LimitedUltimates(NamedTuple):
    """By accident year. `kept_in` is the estimate, and `removed` the one that Adams shows to be too low."""

    limited: Floats
    large_claims: Floats
    kept_in: Floats
    removed: Floats


class Excess(NamedTuple):
    """By accident year: excess losses to date, their factor, their ultimate, and its share of unlimited ultimate."""

    losses: Floats
    factor: Floats
    ultimate: Floats
    share: Floats


def by_year(amounts: Floats, accident_years: ArrayLike) -> Floats:
    """The total for each year from the first to the last: [accident_year, age]. Blank where no claim has an amount."""
    row = rows_of(accident_years, len(amounts))
    shape = row.max() + 1, amounts.shape[1]
    cell, known = row[:, None] * shape[1] + np.arange(shape[1]), np.isfinite(amounts)
    totals, counts = (np.bincount(cell[known], each, shape[0] * shape[1]) for each in (amounts[known], None))
    return np.where(counts > 0, totals, np.nan).reshape(shape)


def rows_of(accident_years: ArrayLike, claims: int) -> NDArray[np.intp]:
    """Each claim's row in a triangle."""
    years = as_floats(accident_years)
    if years.shape != (claims,) or not claims or (years % 1 != 0).any():
        raise ValueError("give a whole accident year for each claim")
    return (years - years.min()).astype(np.intp)


def limited_triangle(amounts: ArrayLike, accident_years: ArrayLike, limit: ArrayLike) -> Floats:
    """The triangle with each claim capped at every age. A claim at the limit stays in.

    Parameters:
        amounts: Paid or reported, [claim, age].
        accident_years: Of each claim.
        limit: One amount, or one for each accident year from the first to the last.

    Returns:
        [accident_year, age], from the first year to the last.

    >>> limited_triangle([[100, 600], [50, 80], [700, None]], [2023, 2023, 2024], 500).tolist()
    [[150.0, 580.0], [500.0, nan]]
    """
    claims = as_triangle(amounts)
    row = rows_of(accident_years, len(claims))
    return by_year(np.minimum(claims, _for_each_year(limit, row)[row, None]), row)


def limited_ultimates(amounts: ArrayLike, accident_years: ArrayLike, limit: ArrayLike) -> LimitedUltimates:
    """Limited ultimates with large claims kept in, and with them removed (Adams).

    Both use the volume-weighted link ratios of the limited triangle, to its last age. Those already allow for claims
    that stop at the limit. So it understates to take out claims within 10% of the limit, develop the rest, and add
    the large ones back at the limit.

    Parameters:
        amounts, accident_years, limit: As for `limited_triangle`.

    Returns:
        `limited` losses to date, the number of `large_claims`, and the ultimates `kept_in` and `removed`.

    >>> found = limited_ultimates([[500, 900], [100, 400], [600, None], [100, None]], [1, 1, 2, 2], 500)
    >>> found.kept_in.tolist(), found.removed.tolist()
    ([900.0, 900.0], [900.0, 650.0])
    """
    claims = as_triangle(amounts)
    row = rows_of(accident_years, len(claims))
    limits, triangle = _for_each_year(limit, row), limited_triangle(claims, row, limit)
    to_date = np.minimum(latest(claims), limits[row])
    is_large = to_date >= NEAR_THE_LIMIT * limits[row]
    large, small = np.bincount(row, is_large), np.bincount(row, np.where(is_large, 0, np.nan_to_num(to_date)))
    factor = to_last_age(triangle)
    return LimitedUltimates(latest(triangle), as_floats(large), developed(triangle), small * factor + large * limits)


def excess_factor(unlimited_factor: ArrayLike, limited_factor: ArrayLike, excess_share: ArrayLike) -> Floats:
    """The factor to ultimate for losses over a retention, from the patterns below it and in total (Bloom and Patrik).

    Parameters:
        unlimited_factor, limited_factor: Factors to ultimate from the same age.
        excess_share: The excess loss factor: the share of ultimate losses that is over the retention.

    Returns:
        share / (1 / unlimited - (1 - share) / limited). Blank where the patterns leave no excess losses by this age.

    >>> float(excess_factor(3.274, 2.299, 0.45).round(2))
    6.8
    """
    share = as_floats(excess_share)
    emerged = divide(1, as_floats(unlimited_factor)) - divide(1 - share, as_floats(limited_factor))
    return np.where(emerged > 1e-12, divide(share, emerged), np.nan)


def excess_development(
    amounts: ArrayLike, accident_years: ArrayLike, retention: ArrayLike, *, trend: float = 0.0
) -> Excess:
    """Ultimate losses over a retention, without developing the thin excess triangle itself (Bloom and Patrik).

    Each year's limited pattern comes from every year's claims capped at that year's retention. Link ratios are
    volume-weighted, to the last age.

    Parameters:
        amounts, accident_years: As for `limited_triangle`.
        retention: One amount, or one for each accident year from the first to the last.
        trend: The yearly growth in claim size, by which a retention is restated for the other years.

    Returns:
        Excess `losses` to date, their `factor`, their `ultimate` (unlimited less limited), and its `share`.

    >>> found = excess_development([[100, 400], [200, None]], [2023, 2024], [300, 150])
    >>> found.losses.tolist(), found.ultimate.tolist()
    ([100.0, 50.0], [100.0, 575.0])
    """
    claims = as_triangle(amounts)
    row = rows_of(accident_years, len(claims))
    retentions, whole = _for_each_year(retention, row), by_year(claims, row)
    growth = (1 + trend) ** np.arange(len(whole))
    levels, level_of = np.unique(retentions / growth, return_inverse=True)
    capped = np.stack([limited_triangle(claims, row, level * growth) for level in levels])
    own = level_of, np.arange(len(whole))
    under, limited_factor, unlimited_factor = latest(capped)[own], to_last_age(capped)[own], to_last_age(whole)
    ultimate = latest(whole) * unlimited_factor - under * limited_factor
    share = divide(ultimate, latest(whole) * unlimited_factor)
    return Excess(latest(whole) - under, excess_factor(unlimited_factor, limited_factor, share), ultimate, share)


def _for_each_year(limit: ArrayLike, row: NDArray[np.intp]) -> Floats:
    limits, years = np.asarray(limit, dtype=np.float64), row.max() + 1
    if limits.shape not in ((), (years,)) or not (limits > 0).all():
        raise ValueError(f"give one limit above 0, or one for each of the {years} accident years")
    return np.broadcast_to(limits, years)
