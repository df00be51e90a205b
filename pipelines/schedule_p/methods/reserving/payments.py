"""When unpaid losses will be paid, and what that is worth today."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedule_p.methods.reserving.estimate import Estimate
from schedule_p.methods.triangles.link_ratios import Floats, divide
from schedule_p.methods.triangles.measures import Measure


class Payments(NamedTuple):
    """Amounts by calendar year. `delays` are the years from the valuation to the middle of what is left of each."""

    years: NDArray[np.intp]
    delays: Floats
    amounts: Floats

    def present_values(self, rate: float) -> Floats:
        return self.amounts * (1 + rate) ** -self.delays


def future_payments(found: Estimate, valuation: int) -> Payments | None:
    """Of one book: each accident year's unpaid, spread as its paid pattern and tail still rise.

    Where the pattern has no rise left, it is all paid in the first year. None without an estimate or a paid pattern.
    """
    pattern, books = found.patterns.get(Measure.PAID), found.books
    if not pattern or not pattern.is_known or np.isnan(found.unpaid):
        return None
    first, curve, kept = valuation // 12, pattern.curve, books.has_losses
    years = np.arange(first, max(first, books.years[-1] + (curve.age_months[-1] - 1) // 12) + 1)
    dates = np.append(valuation, 12 * (years + 1))
    ages = np.maximum(dates - 12 * books.years[kept, None], 1)
    rises = np.nan_to_num(np.diff(divide(1, curve.on_whole_year(ages)))).clip(0)
    rises[rises.sum(axis=1) < 1e-12, 0] = 1
    amounts = (found.ultimate - found.paid)[kept] @ (rises / rises.sum(axis=1, keepdims=True))
    count = np.flatnonzero(np.abs(amounts) > 1e-9).max(initial=0) + 1
    return Payments(years[:count], (((dates[:-1] + dates[1:]) / 2 - valuation) / 12)[:count], amounts[:count])


def added_payments(parts: list[Payments]) -> Payments:
    """Of books with one valuation."""
    longest = max(parts, key=lambda each: len(each.years))
    padded = [np.pad(each.amounts, (0, len(longest.years) - len(each.years))) for each in parts]
    return longest._replace(amounts=np.sum(padded, axis=0))
