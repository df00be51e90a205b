"""Tails that follow from the relations between paid, reported and booked amounts (tail report, sections 3 and 4.5)."""

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.tails.fitting import as_series, last_periods, mean_of, span_of
from schedule_p.methods.tails.tail import Span, Tail, Test, Verdict, conclude, tail_method
from schedule_p.methods.triangles.link_ratios import Floats, as_floats, as_triangle, oldest_year
from schedule_p.methods.triangles.totals import check_measure

GROWTH_YEARS = 5
_MOST_DISPOSAL_COST = 3.0


@tail_method
def equalizing(losses: ArrayLike, other_losses: ArrayLike, other_tail: ArrayLike | None) -> Tail:
    """The tail that takes the oldest year's `losses` to the ultimate of another measure (section 3.2).

    Usually `losses` is paid, and the other measure is reported.
    """
    other_tail = as_floats(other_tail)
    return _to_ultimate(as_floats(losses), as_floats(other_losses) * other_tail, other_tail=other_tail)


@tail_method
def industry_booked(losses: ArrayLike, booked_ultimate: ArrayLike) -> Tail:
    """The oldest year's booked ultimate, with bulk and IBNR, over its paid or reported `losses` (section 4.5)."""
    return _to_ultimate(as_floats(losses), as_floats(booked_ultimate))


@tail_method
def sherman_boor(
    paid: ArrayLike,
    case_reserves: ArrayLike,
    *,
    measure: str = "paid",
    average: str = "simple",
    fit_from_months: int | None = None,
    fit_to_months: int | None = None,
) -> Tail:
    """The oldest year's case reserves, grossed up by what it has cost to dispose of a dollar of them (section 3.3).

    The cost is the `simple` mean of payments over the fall in case reserves, in the cells where they fell, or with
    `volume` all payments over the whole fall. Without `fit_from_months` it uses the last five periods.
    """
    check_measure(measure)
    if average not in ("simple", "volume"):
        raise ValueError(f"average must be simple or volume, not {average!r}")
    paid, case_reserves = as_triangle(paid), as_triangle(case_reserves)
    if paid.shape != case_reserves.shape:
        raise ValueError(f"give triangles of one shape: paid is {paid.shape}, case_reserves is {case_reserves.shape}")
    payments, disposed = np.diff(paid), -np.diff(case_reserves)
    in_range = last_periods(payments.shape[-1], fit_from_months, fit_to_months)
    seen = np.isfinite(payments + disposed) & in_range
    used = seen & (disposed > 0) if average == "simple" else seen

    def total(values: ArrayLike) -> Floats:
        return np.where(used, values, 0).sum(axis=(-2, -1))

    cost = total(payments / disposed) / total(1) if average == "simple" else total(payments) / total(disposed)
    paid_now, case_now = (row[..., -1] for row in oldest_year(paid, case_reserves))
    return _to_ultimate(
        paid_now if measure == "paid" else paid_now + case_now,
        paid_now + cost * case_now,
        (~seen.any(axis=(-2, -1)), Verdict.BLANK_INPUT),
        (total(disposed) <= 0, Verdict.NO_CASE_DISPOSED),
        (cost > _MOST_DISPOSAL_COST, Verdict.COSTLY_DISPOSAL),
        span=span_of(in_range),
        disposal_cost=cost,
    )


@tail_method
def ncci(
    incurred_before: ArrayLike,
    incurred_now: ArrayLike,
    prior_development: ArrayLike,
    earlier_years: ArrayLike,
    *,
    losses: ArrayLike | None = None,
) -> Tail:
    """One calendar year's development on all prior years stands for the oldest year's future (section 3.4).

    `incurred_before` and `incurred_now` are the oldest year at its last two ages, and `earlier_years` up to five years
    before it, oldest first, at the age of `incurred_before`. The tail applies to `losses`, which is `incurred_before`
    unless given.
    """
    before, prior_development = as_floats(incurred_before), as_floats(prior_development)
    earlier = as_series(earlier_years)[..., -GROWTH_YEARS:]
    growth = mean_of(earlier, np.isfinite(earlier)) / before
    return _to_ultimate(
        before if losses is None else as_floats(losses),
        as_floats(incurred_now) + prior_development / growth,
        (np.isnan(prior_development), Verdict.NO_PRIOR_ROW),
        (np.isnan(before), Verdict.BLANK_INPUT),
        (before <= 0, Verdict.BASE_NOT_POSITIVE),
        (~(growth > 0), Verdict.NO_EARLIER_YEARS),
        (np.isfinite(earlier).sum(axis=-1) < GROWTH_YEARS, Verdict.SHORT_HISTORY),
        growth_factor=growth,
        prior_development=prior_development,
    )


def _to_ultimate(
    losses: Floats, ultimate: Floats, *tests: Test, span: Span | None = None, **parameters: Floats
) -> Tail:
    return conclude(
        ultimate / losses,
        *tests,
        (losses <= 0, Verdict.BASE_NOT_POSITIVE),
        parameters={**parameters, "ultimate": ultimate},
        span=span,
    )
