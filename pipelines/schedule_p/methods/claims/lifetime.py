"""Claims that are paid for as long as the claimant lives (Jones and others; tail report, section 6)."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.claims import life_table
from schedule_p.methods.triangles.link_ratios import Floats, as_floats

Timing = Literal["start", "middle", "end"]
_YEAR_GONE = {"start": 0.0, "middle": 0.5, "end": 1.0}


class Lifetime(NamedTuple):
    """Each claim's expected `unpaid` and its `present_value`, and the expected `payments` [claim, year]."""

    unpaid: Floats
    present_value: Floats
    payments: Floats


def survival(
    ages: ArrayLike,
    male: ArrayLike = 0.5,
    death_rates: ArrayLike | None = None,
    improvement: float = 0.0,
    years_since_table: float = 0,
) -> Floats:
    """The chance that each claimant is alive 0, 1, 2, ... years from now, until it is nil: [claimant, year]."""
    given = (life_table.MALE, life_table.FEMALE) if death_rates is None else death_rates
    tables, age, share = np.atleast_2d(as_floats(given)), np.atleast_1d(as_floats(ages)), as_floats(male)[..., None]
    last = tables.shape[-1]
    if tables.ndim != 2 or len(tables) > 2 or not ((tables >= 0) & (tables <= 1)).all():
        raise ValueError("give death_rates from 0 to 1 for ages 0, 1, 2, ...: one table, or male and female")
    if age.ndim != 1 or not ((age >= 0) & (age < last)).all():
        raise ValueError(f"give each claimant an age from 0 to {last - 1}")
    if not ((share >= 0) & (share <= 1)).all() or not abs(improvement) < 1:
        raise ValueError("male must be from 0 to 1, and improvement a yearly rate such as 0.01")
    whole = age.astype(np.intp)
    year = np.arange(last + 1 - whole.min(initial=last))
    reached = whole[:, None] + year
    rates = tables[:, np.minimum(reached, last - 1)] * (1 - improvement) ** (years_since_table + year)
    # Nobody outlives the table.
    alive = np.cumprod(np.where(reached < last, np.maximum(1 - rates, 0), 0), axis=-1)
    return np.insert(share * alive[0] + (1 - share) * alive[-1], 0, 1, axis=-1)


def lifetime_claims(
    ages: ArrayLike,
    annual_payments: ArrayLike,
    *,
    male: ArrayLike = 0.5,
    inflation: ArrayLike = 0.0,
    improvement: float = 0.0,
    years_since_table: float = 0,
    paid: ArrayLike = 0.0,
    layer: tuple[float, float] = (0, np.inf),
    discount: float = 0.0,
    timing: Timing = "end",
    death_rates: ArrayLike | None = None,
) -> Lifetime:
    """The expected cost of paying each claimant for life.

    Payments are inflated, then put into the layer, and only then weighted by survival and discounted. In any other
    order, or over a fixed life expectancy, the upper layers come out too low.

    Parameters:
        ages: Of each claimant, in completed years.
        annual_payments: Next year's payment on each claim; or [claim, kind], such as indemnity and medical.
        male: 1 for a man, 0 for a woman, or the chance of a man: one, or one for each claimant.
        inflation: The yearly growth of payments after the next: one rate, or one for each kind.
        improvement: The yearly fall in death rates. With 0 mortality is static, and otherwise it is trended.
        years_since_table: The years of improvement that have already passed. The default table is for 2000.
        paid: To date on each claim, which counts toward the layer.
        layer: The bottom and top of the part of each claim that is wanted.
        discount: A yearly rate, for the present value.
        timing: When in each year its payment is made, to those then alive: `start`, `middle` or `end`.
        death_rates: At ages 0, 1, 2, ...: one table, or male and female. By default the National Center for Health
            Statistics' US Decennial Life Tables for 1999-2001.

    Returns:
        Each claim's `unpaid` and `present_value`, and its expected `payments` in each future year.

    >>> lifetime_claims([50], [10_000], male=1, inflation=0.04).unpaid.round(-3).tolist()
    [549000.0]
    """
    bottom, top = layer
    if timing not in _YEAR_GONE or not 0 <= bottom < top or discount <= -1:
        raise ValueError("give a timing of start, middle or end, a layer from its bottom to its top, and a yearly rate")
    alive, gone = survival(ages, male, death_rates, improvement, years_since_table), _YEAR_GONE[timing]
    first, year = as_floats(annual_payments), np.arange(alive.shape[-1] - 1)
    by_kind = first if first.ndim == 2 else first.reshape(-1, 1)
    growth = (1 + np.atleast_1d(as_floats(inflation)))[:, None] ** year
    if len(by_kind) not in (1, len(alive)) or len(growth) not in (1, by_kind.shape[-1]):
        raise ValueError("give annual_payments for each claimant, and one rate of inflation or one for each kind")
    if_alive = np.insert((by_kind[..., None] * growth).sum(axis=1).cumsum(axis=-1), 0, 0, axis=-1)
    in_layer = np.diff(np.clip(as_floats(paid)[..., None] + if_alive, bottom, top), axis=-1)
    payments = in_layer * ((1 - gone) * alive[:, :-1] + gone * alive[:, 1:])
    return Lifetime(payments.sum(axis=-1), payments @ (1 + discount) ** -(year + gone), payments)
