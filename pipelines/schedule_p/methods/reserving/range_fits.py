"""Fit the range to the errors that the estimate made before the valuation."""

import numpy as np
from numpy.typing import NDArray

from schedule_p.methods.reserving import ranges
from schedule_p.methods.reserving.books import DATA_SETS, Books, estimate, industry_patterns
from schedule_p.methods.reserving.ranges import RangeFit
from schedule_p.methods.triangles.link_ratios import divide

YEARS_BACK = 4
# Smaller books, in $000 paid, would set the range for everyone by their rounding.
_LEAST_PAID = 500


def fit_ranges(books: Books, company: NDArray[np.intp], most_books: int) -> dict[str, RangeFit]:
    """From the errors of the same estimate four years earlier, on the payments that have been made since."""
    earlier = books.years_earlier(YEARS_BACK)
    patterns, count = industry_patterns(earlier), earlier.premium.shape[-1]
    age = earlier.latest_age[0]
    seen_to = np.minimum(age + YEARS_BACK, count - 1)
    paid = earlier.latest("paid")
    since = books.triangles["paid"][:, np.arange(count), seen_to] - paid
    usable = np.isfinite(since).all(axis=-1) & (paid > 0).any(axis=-1) & (paid.sum(axis=-1) >= _LEAST_PAID)
    chosen = np.flatnonzero(usable & ~(earlier.premium <= 0).any(axis=-1))[:most_books]
    if len(chosen) < ranges.LEAST_BOOKS:
        return {}
    earlier, since, paid = earlier.take(chosen), since[chosen], paid[chosen]
    fits = {}
    for data_set in DATA_SETS:
        found = estimate(earlier.holding(data_set), patterns)
        paid_by = divide(1, found.paid_to_ultimate)
        share = np.nan_to_num(divide(paid_by[:, seen_to] - paid_by[:, age], 1 - paid_by[:, age]), nan=1).clip(0, 1)
        unpaid, terms = ranges.unpaid_and_terms(found, share)
        errors = np.log(divide(*(ranges.at_least(each, paid.sum(axis=-1)) for each in (since.sum(axis=-1), unpaid))))
        total = ranges.fit_terms(errors, terms)
        correlation = ranges.mean_correlation(errors / ranges.scale_of(terms, total), company[chosen])
        unpaid, terms = ranges.unpaid_and_terms(found, share, by_year=True)
        # A year with almost nothing left to pay has no error to measure.
        open_years = (unpaid > ranges.LEAST_UNPAID_SHARE * np.abs(paid)) & (paid > 0)
        errors = np.log(ranges.at_least(since, paid)[open_years] / unpaid[open_years])
        fits[data_set] = RangeFit(total, ranges.fit_terms(errors, terms[open_years]), correlation, len(chosen))
    return fits
