"""Fit the range to the errors that the estimate made before the valuation."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedule_p.methods.reserving import ranges
from schedule_p.methods.reserving.benchmarks import benchmark_for_each
from schedule_p.methods.reserving.estimate import estimates_to_last_age
from schedule_p.methods.reserving.ranges import Estimated, RangeFit, Scale, Unpaid
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.link_ratios import Floats, divide

# What a user's file may hold. The range is fitted for each, since fewer estimates disagree less and miss more.
DATA_SETS = {
    "all": ("paid", "reported", "incurred", "premium"),
    "paid_reported_premium": ("paid", "reported", "premium"),
    "paid_reported": ("paid", "reported"),
    "paid_premium": ("paid", "premium"),
    "paid": ("paid",),
}
YEARS_BACK = 4
LEAST_BOOKS = 30
# Smaller amounts, in $000, err by their rounding.
_LEAST_UNPAID = 10
# Each power, and each line's factor, is held back as if by this many more books that showed no such effect.
_PRIOR_BOOKS = 4.0
_MOST_STEPS, _SMALL_STEP = 100, 1e-5
VARIANCE_TERMS, _VARIANCE_STEPS = ("common", "process", "disagreement"), 30


class Fitted(NamedTuple):
    """What a fit's books hold, and whether it takes their size into account, which needs amounts in $000."""

    holds: str
    uses_size: bool = False


# By the names of `reserve_range_fits.data_set`, the fullest first.
FITS = {"all": Fitted("all", uses_size=True), "all_in_any_unit": Fitted("all")}
FITS |= {name: Fitted(name) for name in DATA_SETS if name not in FITS}
# For a fit with too few companies of several lines: the mean of `all` at 1997 and 2007 in the public data.
USUAL_CORRELATION = 0.13
# The fits to the estimate with no benchmark, on the public data's statements of 1997, for amounts in any unit.
# benchmarks/range_constants.py prints them.
BUILT_IN_YEAR = 1997
BUILT_IN = {
    "all": RangeFit(Scale(0.91, 0.15, 0.25, 0.15), Scale(1.32, 0.39, 0.21, -0.01), 0.05, 543),
    "paid_reported_premium": RangeFit(Scale(1.00, 0.26, 0.13, 0.21), Scale(1.35, 0.45, 0.14, 0.07), 0.05, 534),
    "paid_reported": RangeFit(Scale(0.93, 0.30, 0.05, 0.26), Scale(1.39, 0.48, 0.10, 0.12), 0.09, 533),
    "paid_premium": RangeFit(Scale(1.55, 0.41, 0.17, 0.23), Scale(1.47, 0.57, 0.09, 0.17), 0.05, 518),
    "paid": RangeFit(Scale(1.18, 0.50, 0.00, 0.24), Scale(1.28, 0.57, 0.00, 0.24), 0.06, 508),
}


def fit_for(fits: Mapping[str, RangeFit], held: Collection[str], *, in_thousands: bool) -> RangeFit | None:
    """The fit for a book that holds these measures, and perhaps premium."""
    for name, fitted in FITS.items():
        if set(DATA_SETS[fitted.holds]) <= set(held) and (in_thousands or not fitted.uses_size):
            return fits.get(name)
    return None


def built_in_fit(held: Collection[str]) -> RangeFit:
    """For a book that has no benchmark, or no warehouse with a fit. It must hold paid losses."""
    return next(BUILT_IN[name] for name, needed in DATA_SETS.items() if set(needed) <= set(held))


def past_estimates(books: Segment, line: NDArray[np.str_] | None) -> dict[str, Estimated]:
    """For each data set, the estimate as it would have been four years earlier, to the last age then seen.

    With no `line` it has no benchmark.
    """
    count = len(books.years) - YEARS_BACK
    known = np.add(*np.indices((count, count))) < count
    triangles = {name: np.where(known, cells[:, :count, :count], np.nan) for name, cells in books.triangles.items()}
    earlier = Segment(books.name, books.years[:count], triangles, books.premium[:, :count])
    benchmark = None if line is None else benchmark_for_each(earlier, line)
    return dict(estimates_to_last_age(earlier, benchmark, DATA_SETS))


def fit_ranges(
    past: Mapping[str, Estimated], paid: Floats, line: NDArray[np.str_], company: NDArray[np.intp]
) -> dict[str, RangeFit]:
    """From the `past` estimates, and the `paid` triangles [book, accident_year, age] that are known now.

    A fit with under 30 books is left out.
    """
    fits = {name: fit_range(past[each.holds], paid, line, company, each.uses_size) for name, each in FITS.items()}
    return {name: fit for name, fit in fits.items() if fit}


def fit_range(
    past: Estimated, paid: Floats, line: NDArray[np.str_] | None, company: NDArray[np.intp], uses_size: bool
) -> RangeFit | None:
    """With no `line`, no line has a factor of its own."""
    share, since = window(past.paid_to_ultimate, paid)
    total, years = (ranges.unpaid_of(past, share, by_year=by_year) for by_year in (False, True))
    errors = total.error_of(since.sum(axis=-1))
    used = np.isfinite(errors) & (total.amount >= _LEAST_UNPAID)
    if used.sum() < LEAST_BOOKS:
        return None
    lines = None if line is None else line[used]
    scale = fit_scale(errors[used], total.logs[used], lines, uses_size=uses_size)
    correlation = mean_correlation(errors[used] / scale.of(total.logs[used], lines), company[used])
    is_open = used[:, None] & _has_payments_to_come(years)
    lines = None if line is None else line[np.nonzero(is_open)[0]]
    by_year = fit_scale(years.error_of(since)[is_open], years.logs[is_open], lines, uses_size=uses_size)
    return RangeFit(scale, by_year if is_open.sum() >= LEAST_BOOKS else scale, correlation, int(used.sum()))


def _has_payments_to_come(years: Unpaid) -> NDArray[np.bool_]:
    """A year with almost nothing left to pay has no error to measure."""
    return (years.amount > ranges.LEAST_UNPAID_SHARE * years.paid) & (years.paid > 0)


def window(earlier_to_ultimate: Floats, paid: Floats) -> tuple[Floats, Floats]:
    """For each accident year of the earlier estimate: the share of its unpaid that fell due since, and what was paid.

    The earlier pattern [..., age] has as many ages as years. Payments past its last age are left out.
    """
    count = earlier_to_ultimate.shape[-1]
    year = np.arange(count)
    then = count - 1 - year
    now = np.minimum(then + paid.shape[-2] - count, count - 1)
    paid_by = divide(1, earlier_to_ultimate)
    share = np.nan_to_num(divide(paid_by[..., now] - paid_by[..., then], 1 - paid_by[..., then]), nan=1).clip(0, 1)
    return share, paid[..., year, now] - paid[..., year, then]


def fit_scale(errors: Floats, logs: Floats, line: NDArray[np.str_] | None, *, uses_size: bool) -> Scale:
    """The coefficients under which these errors are likeliest, by Fisher's scoring on the logarithm of the scale."""
    names = np.unique([] if line is None else line)
    of_line = np.zeros((len(errors), 0)) if line is None else line[:, None] == names
    terms = np.column_stack([np.ones(len(errors)), logs * [1, 1, 1, uses_size], of_line])
    prior = np.append(1e-9, np.full(terms.shape[1] - 1, _PRIOR_BOOKS))
    freedom, found = ranges.FREEDOM, np.zeros(terms.shape[1])
    inverse = np.linalg.inv(2 * freedom / (freedom + 3) * terms.T @ terms + np.diag(prior))
    for _ in range(_MOST_STEPS):
        squares = errors**2 * np.exp(-2 * terms @ found)
        step = inverse @ (((freedom + 1) * squares / (freedom + squares) - 1) @ terms - prior * found)
        found += step
        if np.abs(step).max() < _SMALL_STEP:
            break
    constant, scatter, spread, swing, size = found[:5].tolist()
    factors = dict(zip(names.tolist(), np.exp(found[5:]).tolist(), strict=True))
    scale = Scale(float(np.exp(constant)), scatter, spread, swing, size, lines=factors)
    return replace(scale, as_variance=as_variance(scale.of(logs, line), logs))


def as_variance(scales: Floats, logs: Floats) -> dict[str, float]:
    """The coefficients that bring common + process x scatter^2 + disagreement x spread^2 nearest to these books'
    squared scales, as ratios. Each step keeps them positive."""
    terms, found = np.column_stack([np.ones(len(logs)), np.exp(2 * logs[:, :2])]), np.array([0.02, 0.3, 0.2])
    for _ in range(_VARIANCE_STEPS if len(logs) else 0):
        variance = terms @ found
        found *= ((scales / variance) ** 2 @ terms) / ((1 / variance) @ terms)
    return dict(zip(VARIANCE_TERMS, found.tolist(), strict=True))


def mean_correlation(scaled_errors: Floats, company: NDArray[np.intp]) -> float:
    """Of the normal scores of two books of one company, over all such pairs. NaN with too few."""
    ranks = (scaled_errors.argsort(kind="stable").argsort() + 0.5) / len(scaled_errors)
    scores = ranges.normal_quantile(ranks)
    totals, squares, books = (np.bincount(company, each) for each in (scores, scores**2, np.ones(len(scores))))
    pairs = (books * (books - 1)).sum()
    return float(np.clip((totals**2 - squares).sum() / pairs, 0, 1)) if pairs >= 2 * LEAST_BOOKS else np.nan
