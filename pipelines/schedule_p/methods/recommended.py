"""The recommended tail for one company: the industry's, scaled by the company's own experience."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.fitting import median_of
from schedule_p.methods.link_ratios import YEARS, Floats, as_floats, latest_years, oldest_year
from schedule_p.methods.tail import Tail, Verdict, conclude, flag_below_reported, tail_method
from schedule_p.methods.triangles import Triangles, arrays_of, check_measure

SIGNS = ("development", "case_reserve", "total_reserve")


@dataclass(frozen=True)
class Rule:
    """Which signs of development to come are read, over how many years and ages, and the weight that they get."""

    signs: tuple[str, ...]
    years: int
    ages: int
    credibility: float


# The best of the candidates in benchmarks/tail_rule.py on valuation year 1997. A test repeats that choice.
RULE = Rule(SIGNS, years=2, ages=2, credibility=1.0)


def benchmark(own: Triangles, industry: Triangles, industry_tail: ArrayLike | None, *, measure: str = "paid") -> Tail:
    """The recommended tail at the last age of `own`, given the industry's paid tail from that age.

    The industry's development is scaled by the median of three relativities: paid development, case reserves to paid,
    and all reserves to paid. Each sets the company's latest two years against all the industry's, at the company's
    last two ages. One that cannot be worked out counts as 1 and flags the result. The reported tail takes the oldest
    year to the same ultimate as the paid one.
    """
    return apply_rule(RULE, own, industry, industry_tail, measure)


@tail_method
def apply_rule(
    rule: Rule, own: Triangles, industry: Triangles, industry_tail: ArrayLike | None, measure: str = "paid"
) -> Tail:
    check_measure(measure)
    ours, theirs = arrays_of(own), arrays_of(industry)
    count, industry_count = ours["paid"].shape[-1], theirs["paid"].shape[-1]
    if industry_count < count:
        raise ValueError(f"the industry triangles end at {12 * industry_count} months, before the company's own")
    theirs = {name: triangle[..., :count] for name, triangle in theirs.items()}
    found = {sign: _relativity(_sign(sign, ours), _sign(sign, theirs), rule) for sign in rule.signs}
    each = np.stack(list(found.values()), axis=-1)
    relativity = 1 + rule.credibility * (median_of(np.where(np.isnan(each), 1, each)) - 1)
    tail = 1 + (as_floats(industry_tail) - 1) * relativity

    paid, reported = (row[..., -1] for row in oldest_year(ours["paid"], ours["reported"]))
    result = conclude(
        tail if measure == "paid" else tail * paid / reported,
        (measure == "reported" and np.fmin(paid, reported) <= 0, Verdict.BASE_NOT_POSITIVE),
        (np.isnan(each).any(axis=-1), Verdict.INDUSTRY_STANDS_IN),
        parameters={"relativity": relativity, **{f"{name}_relativity": value for name, value in found.items()}},
        largest=np.inf,
    )
    return flag_below_reported(result, paid, reported) if measure == "paid" else result


def _sign(name: str, triangles: dict[str, Floats]) -> tuple[Floats, Floats]:
    """An amount that points to development to come, and the paid losses that it is measured against."""
    paid = triangles["paid"]
    if name == "development":
        return np.diff(paid), paid[..., :-1]
    return triangles["reported" if name == "case_reserve" else "incurred"] - paid, paid


def _relativity(own: tuple[Floats, Floats], industry: tuple[Floats, Floats], rule: Rule) -> Floats:
    """The company's level in its latest years over the industry's in all years, at the ages that both have."""
    ours, theirs = ([cells[..., -rule.ages :] for cells in sign] for sign in (own, industry))
    our_cells, their_cells = np.isfinite(ours[0] + ours[1]), np.isfinite(theirs[0] + theirs[1])
    shared = our_cells.any(axis=YEARS, keepdims=True) & their_cells.any(axis=YEARS, keepdims=True)
    level = _level(ours, latest_years(our_cells, rule.years) & shared)
    industry_level = _level(theirs, their_cells & shared)
    return np.where(industry_level > 0, level / industry_level, np.nan)


def _level(sign: list[Floats], used: np.ndarray) -> Floats:
    amount, paid = sign
    base = np.where(used, paid, 0).sum(axis=(-2, -1))
    return np.where(base > 0, np.where(used, amount, 0).sum(axis=(-2, -1)) / base, np.nan)
