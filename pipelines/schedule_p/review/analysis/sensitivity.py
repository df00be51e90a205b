"""Other reasonable estimates: with other averages, by Walker and Littmann's test, and by accounting date."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from schedule_p.methods.reserving import reserves
from schedule_p.methods.reserving.accounting_date import unpaid_by_accounting_date
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.methods.triangles.totals import MEASURES
from schedule_p.review.analysis.estimates import SegmentReview
from schedule_p.review.analysis.patterns import BLEND, Pattern
from schedule_p.review.analysis.tail_selection import by_whole_years

# The averages and tails that another actuary might as well have selected.
_AVERAGES = ("volume", "volume_5", "volume_3")
_TAILS = ("benchmark", "own_experience")
_TAILS_WITHOUT_BENCHMARK = ("own_experience", "bondy", "exponential")
_RECENT_YEARS = 3


class Test(NamedTuple):
    """Ultimates by accident year with the low, and with the high, alternatives."""

    low: Floats
    high: Floats


def sensitivity_tests(review: SegmentReview) -> dict[str, Test]:
    """Each assumption alone, and then all of them together, which is the range of reasonable estimates."""

    def test(*varied: str) -> Test:
        ends = []
        for pick in (np.fmin.reduce, np.fmax.reduce):
            patterns = {
                measure: pattern.varied(
                    _link_ratios(pattern, pick) if "link_ratios" in varied else pattern.factors,
                    _tail(pattern, pick) if "tails" in varied else pattern.tail.factor,
                )
                for measure, pattern in review.patterns.items()
            }
            ratio = pick(_loss_ratios(review)) if "loss_ratios" in varied else review.loss.expected_ratio
            ultimates = review.ultimates_with(patterns, ratio)
            ends.append(np.where(np.isnan(ultimates), review.loss.selected, ultimates))
        return Test(*ends)

    kinds = ("link_ratios", "tails", "loss_ratios")
    return {kind: test(kind) for kind in kinds} | {"all": test(*kinds)}


def _link_ratios(pattern: Pattern, pick: Callable[[Floats], Floats]) -> Floats:
    """Where the industry is weighed in, another average moves only the book's own share."""
    weight, own = np.ones(len(pattern.factors)), pattern.factors
    if pattern.blend:
        blended = np.array(pattern.bases, dtype=str) == BLEND
        weight, own = np.where(blended, pattern.blend.own_weight, 1), np.where(blended, pattern.blend.own, own)
    others = np.stack([pattern.factors + weight * (pattern.averages[name] - own) for name in _AVERAGES])
    return pick(np.vstack([pattern.factors, np.where(others > 0, others, np.nan)]))


def _tail(pattern: Pattern, pick: Callable[[Floats], Floats]) -> float:
    names = _TAILS if "benchmark" in pattern.tail.indications else _TAILS_WITHOUT_BENCHMARK
    found = [each for name, each in pattern.tail.indications.items() if name in names]
    tails = [
        pattern.tail.factor,
        *(each.tail for each in found),
        *(each.parameters.get("scaled_tail") for each in found),
    ]
    return float(pick(np.array([tail for tail in tails if tail and tail > 0])))


def _loss_ratios(review: SegmentReview) -> Floats:
    """The selected ones, and Cape Cod on each measure over all years and over the latest."""
    premium, ratios = review.segment.premium, [review.loss.expected_ratio]
    recent = np.where(np.arange(len(premium)) >= len(premium) - _RECENT_YEARS, premium, np.nan)
    for measure in MEASURES:
        sound = np.where(review.loss.counts[f"{measure}_bornhuetter_ferguson"], review.at[measure].losses, np.nan)
        at = review.at[measure]._replace(losses=sound)
        ratios += [np.full(len(premium), reserves.cape_cod_loss_ratio(at, each)) for each in (premium, recent)]
    return np.stack(ratios)


def with_each_average(review: SegmentReview, measure: str) -> dict[str, float]:
    """Total development ultimates with each average in place of the selected link ratios, and the same tail."""
    pattern, segment = review.patterns[measure], review.segment
    totals = {}
    for name, ratios in {"selected": pattern.factors, **pattern.averages}.items():
        curve = pattern.varied(np.where(ratios > 0, ratios, pattern.factors), pattern.tail.factor).curve
        totals[name] = float(np.nansum(segment.latest(measure) * curve.on_earned(segment.latest_months(measure))))
    return totals


def by_accounting_date(review: SegmentReview) -> dict[str, float]:
    """Horowitz's estimates of unpaid, with the selected tails. They need paid and reported for each year to date."""
    segment, _ = by_whole_years(review.segment, np.ones(review.segment.ages - 1))
    is_whole = (
        segment.has_losses.all()
        and not segment.diagonal
        and 12 * segment.years[-1] + segment.age_months[0] == segment.valuation
    )
    if not is_whole or min(len(segment.years), segment.ages) < 3 or not review.patterns.keys() >= set(MEASURES):
        return {}
    paid, tails = segment.latest("paid").sum(), {m: review.patterns[m].tail.factor for m in MEASURES}
    expected = np.asarray(review.expected_losses.sum() / tails["reported"] - paid)
    found = unpaid_by_accounting_date(segment.triangles["paid"], segment.triangles["reported"], expected)
    return {
        name: float((paid + unpaid) * tails["paid" if name.endswith("paid") else "reported"] - paid)
        for name, unpaid in found.items()
        if np.isfinite(paid + unpaid)
    }
