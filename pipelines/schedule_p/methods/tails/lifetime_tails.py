"""Tails for claims that are paid for life, from a life table or from payments on very old years."""

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.claims.lifetime import lifetime_claims, survival
from schedule_p.methods.tails.curves import inverse_power
from schedule_p.methods.tails.fitting import as_series, last_periods, span_of
from schedule_p.methods.tails.tail import Tail, Verdict, conclude, tail_method
from schedule_p.methods.triangles.link_ratios import YEARS, as_floats, as_triangle, oldest_year


def shane_morelli(
    link_ratios: ArrayLike,
    survivors: dict[int, float] | None = None,
    claimant_ages: ArrayLike = (),
    *,
    weights: ArrayLike | None = None,
    percentile: float = 0.75,
    male: float = 0.5,
) -> Tail:
    """Sherman's inverse power, stopped when `percentile` of the open claimants have died (Shane and Morelli).

    `survivors` is a life table: the lives left at each age. By default it is the US table for 1999-2001, for a share
    `male` of men. The claimants' remaining years are averaged with `weights`, such as case reserves, and rounded.
    """
    if not 0 < percentile < 1:
        raise ValueError(f"percentile must be between 0 and 1, not {percentile}")
    ratios, claimants = as_series(link_ratios), np.atleast_1d(as_floats(claimant_ages))
    if survivors is None:
        survivors = dict(enumerate(survival([0], male)[0]))
    ages, lives = as_floats(sorted(survivors.items())).reshape(-1, 2).T
    if not len(claimants) or not np.isin(claimants, ages[lives > 0]).all():
        raise ValueError("give claimant_ages at which the life table has survivors")
    reached = lives <= (1 - percentile) * lives[np.searchsorted(ages, claimants), None]
    if not reached.any(axis=-1).all():
        raise ValueError(f"the life table ends before {percentile:.0%} of the claimants have died")
    years = np.average(
        ages[reached.argmax(axis=-1)] - claimants, weights=None if weights is None else as_floats(weights)
    )
    return inverse_power(ratios, horizon_months=12 * (ratios.shape[-1] + 1 + round(years)))


@tail_method
def mueller(link_ratios: ArrayLike, decay_ratios: ArrayLike, *, anchors: int = 5) -> Tail:
    """Mueller's tail from payments at old ages (tail report, section 8.3), averaged without the highest and lowest.

    The last `anchors` paid link ratios each give a tail. `decay_ratios` are each year's payments over the year
    before's, already smoothed, from the year after the first anchor to ultimate.
    """
    ratios, decay = as_series(link_ratios), as_series(decay_ratios)
    if not 1 <= anchors <= min(ratios.shape[-1], decay.shape[-1]):
        raise ValueError(f"anchors must be from 1 to the number of link ratios and of decay ratios, not {anchors}")
    ratios = ratios[..., -anchors:]
    payments = np.cumprod(np.insert(decay, 0, 1, axis=-1), axis=-1)
    cumulative_decay = payments[..., anchors:].sum(axis=-1, keepdims=True) / payments[..., :anchors]
    # Each anchor year's payments, as a share of what has been paid by the last age.
    share = (ratios - 1) / np.cumprod(ratios[..., ::-1], axis=-1)[..., ::-1]
    each = np.sort(1 + share * cumulative_decay, axis=-1)
    middle = each[..., 1:-1] if anchors > 2 else each
    return conclude(np.where(np.isnan(each).any(axis=-1), np.nan, middle.mean(axis=-1)))


@tail_method
def sherman_diss(
    paid: ArrayLike,
    open_claims: ArrayLike,
    claimant_ages: ArrayLike,
    *,
    inflation: float,
    improvement: float = 0.0,
    years_since_table: float = 0,
    male: ArrayLike = 0.5,
    death_rates: ArrayLike | None = None,
    fit_from_months: int | None = None,
) -> Tail:
    """The paid tail if the claims open at the last age close only by death (tail report, sections 6 and 8.5).

    Each future year costs the claims open at its start times the payment for each, which grows with inflation.
    The report advises it from 20 years of age. Earlier, many claims still close for other reasons, and it overstates.

    Parameters:
        paid, open_claims: Triangles, [..., accident_year, age]. Paid is cumulative.
        claimant_ages: Now, of the oldest year's open claimants, or of a sample of them.
        inflation: The yearly growth in the payment for each open claim.
        improvement, years_since_table, male, death_rates: As for `claims.lifetime_claims`. An `improvement` of 0 is
            the static mortality method, and any other the trended one.
        fit_from_months: The first period whose payments are averaged. By default the last five are.

    Returns:
        A `Tail`, with next year's `payment_per_open_claim` and the oldest year's `unpaid`.

    >>> round(sherman_diss([[900, 1000]], [[10, 9]], [70], inflation=0.04).tail, 2)
    3.0
    """
    paid, still_open = as_triangle(paid), as_triangle(open_claims)
    if paid.shape != still_open.shape or not np.size(claimant_ages):
        raise ValueError("give paid and open_claims in one shape, and at least one claimant's age")
    in_range = last_periods(paid.shape[-1] - 1, fit_from_months, None)
    payments, before = np.diff(paid, axis=-1), still_open[..., :-1]
    used = np.isfinite(payments) & (before > 0) & in_range
    year, age = np.indices(paid.shape[YEARS:])
    # The tail starts in the calendar year after the oldest year's last cell.
    start = oldest_year(paid, np.broadcast_to(year + age + 1.0, paid.shape))[1][..., -1:, None]
    trended = payments * (1 + inflation) ** (start - np.asarray(year + age)[:, 1:])
    each = np.where(used, trended, 0).sum(axis=(YEARS, -1)) / np.where(used, before, 0).sum(axis=(YEARS, -1))
    annuity = lifetime_claims(
        claimant_ages,
        1.0,
        male=male,
        inflation=inflation,
        improvement=improvement,
        years_since_table=years_since_table,
        timing="start",
        death_rates=death_rates,
    ).unpaid.mean()
    to_date, left = (row[..., -1] for row in oldest_year(paid, still_open))
    unpaid = np.where(left == 0, 0, left * each * annuity)
    return conclude(
        1 + unpaid / to_date,
        (to_date <= 0, Verdict.BASE_NOT_POSITIVE),
        (unpaid < 0, Verdict.NO_UPWARD_DEVELOPMENT),
        parameters={"payment_per_open_claim": each, "unpaid": unpaid},
        span=span_of(in_range),
    )


@tail_method
def corro(
    link_ratios: ArrayLike,
    closing_years: tuple[float, float],
    *,
    shapes: tuple[float, float] = (1, 1),
    fit_from_months: int | None = None,
    fit_to_months: int | None = None,
) -> Tail:
    """The paid tail of two kinds of level pension, mixed to fit the late link ratios (tail report, section 8.4).

    A share (1 - t / b)^k of a kind's claims is open t years after the loss, so 1 - (1 - t / b)^(k + 1) of its cost
    has been paid. Losses fall in the middle of the accident year. The mix has a closed form, by least squares on each
    age's paid as a share of paid at the last age.

    Parameters:
        link_ratios: Paid, [..., age].
        closing_years: b for each kind: the years by which all of its claims have closed, the shorter first.
        shapes: k for each kind. With 1, claims close evenly.
        fit_from_months, fit_to_months: The fit range. By default it is the last five periods.

    Returns:
        A `Tail`, with the `weight` of the shorter kind in ultimate losses.

    >>> round(corro([1.6, 1.2, 1.1, 1.05, 1.03, 1.02, 1.018, 1.017, 1.016], (5, 50), fit_from_months=72).tail, 2)
    1.32
    """
    if not 0 < closing_years[0] < closing_years[1] or min(shapes) < 0:
        raise ValueError("give two closing_years above 0, the shorter first, and shapes of 0 or more")
    ratios = as_series(link_ratios)
    count = ratios.shape[-1]
    in_range = last_periods(count, fit_from_months, fit_to_months)
    time = np.arange(max(count + 1, int(closing_years[1]) + 2)) + 0.5
    short, long = (1 - np.maximum(1 - time / b, 0) ** (k + 1) for b, k in zip(closing_years, shapes, strict=True))
    share = 1 / np.cumprod(np.where(ratios > 0, ratios, np.nan)[..., ::-1], axis=-1)[..., ::-1]
    # How far each kind alone is from the shares seen. The mix of the two misses is linear in the weight.
    miss_short, miss_long = (np.where(in_range, kind[:count] - share * kind[count], 0) for kind in (short, long))
    weight = (miss_long * (miss_long - miss_short)).sum(axis=-1) / ((miss_long - miss_short) ** 2).sum(axis=-1)
    paid = weight[..., None] * short + (1 - weight[..., None]) * long
    return conclude(
        1 / paid[..., count],
        (np.isnan(miss_long).any(axis=-1), Verdict.BROKEN_CHAIN),
        (~((ratios > 1) & in_range).any(axis=-1), Verdict.NO_UPWARD_DEVELOPMENT),
        (~((weight >= -1e-9) & (weight <= 1 + 1e-9)), Verdict.NO_MIX_FITS),
        parameters={"weight": weight},
        fitted=paid[..., 1:] / paid[..., :-1],
        span=span_of(in_range),
    )
