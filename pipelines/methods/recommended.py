"""The recommended tail for one company: the industry's, scaled three ways by the company's own experience."""

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.fitting import median_of
from schedule_p.methods.link_ratios import Floats, as_floats, as_triangle, latest_years
from schedule_p.methods.tail import Tail, Verdict, conclude, tail_method
from schedule_p.methods.triangles import Triangles

# Chosen on valuation year 1997 alone, by benchmarks/tail_rule.py.
RECENT_YEARS = 3
LAST_AGES = 2


@tail_method
def benchmark(own: Triangles, industry: Triangles, industry_tail: ArrayLike | None, *, measure: str = "paid") -> Tail:
    """The recommended paid tail at the last age of `own`, given the industry's paid factor from that age on.

    The industry's development is scaled by the median of three relativities: paid development, case reserves to paid,
    and all reserves to paid. Each sets the company's latest three years against all the industry's, at the company's
    last two ages. One that cannot be worked out counts as 1, and flags the result.
    """
    found = relativities(own, industry)
    each = np.stack(np.broadcast_arrays(*found.values()), axis=-1)
    relativity = median_of(np.where(np.isnan(each), 1, each))
    return conclude(
        1 + (as_floats(industry_tail) - 1) * relativity,
        (np.isnan(each).any(axis=-1), Verdict.INDUSTRY_STANDS_IN),
        parameters={"relativity": relativity, **{f"{name}_relativity": value for name, value in found.items()}},
        largest=np.inf,
    )


def relativities(
    own: Triangles, industry: Triangles, years: int = RECENT_YEARS, ages: int = LAST_AGES
) -> dict[str, Floats]:
    """The company's level over the industry's, by each of the three signs of development to come."""
    count, industry_count = as_triangle(own.paid).shape[-1], as_triangle(industry.paid).shape[-1]
    if industry_count < count:
        raise ValueError(f"the industry triangles end at {12 * industry_count} months, before the company's own")
    found = {}
    for (name, ours), theirs in zip(_signs(own, count, ages).items(), _signs(industry, count, ages).values(), strict=True):
        shared = np.isfinite(ours[0] + ours[1]).any(axis=-2, keepdims=True)
        level, industry_level = _level(*ours, shared, years), _level(*theirs, shared, theirs[0].shape[-2])
        found[name] = np.where(industry_level > 0, level / industry_level, np.nan)
    return found


def _signs(triangles: Triangles, count: int, ages: int) -> dict[str, tuple[Floats, Floats]]:
    """Each sign as an amount and the paid losses it is measured against, at the last `ages` of `count` ages."""
    paid = as_triangle(triangles.paid)[..., :count]

    def unpaid(losses: ArrayLike | None) -> Floats:
        return np.full(paid.shape, np.nan) if losses is None else as_triangle(losses)[..., :count] - paid

    signs = {
        "development": (np.diff(paid), paid[..., :-1]),
        "case_reserve": (unpaid(triangles.reported), paid),
        "total_reserve": (unpaid(triangles.incurred), paid),
    }
    return {name: (amount[..., -ages:], base[..., -ages:]) for name, (amount, base) in signs.items()}


def _level(amount: Floats, paid: Floats, shared: np.ndarray, years: int) -> Floats:
    used = latest_years(np.isfinite(amount + paid), years) & shared
    base = np.where(used, paid, 0).sum(axis=(-2, -1))
    return np.where(base > 0, np.where(used, amount, 0).sum(axis=(-2, -1)) / base, np.nan)
