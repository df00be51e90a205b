"""Other reasonable estimates: with other averages, by Walker and Littmann's test, and by accounting date."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from schedule_p.methods.reserving import reserves
from schedule_p.methods.reserving.accounting_date import unpaid_by_accounting_date
from schedule_p.methods.reserving.default_tail import by_whole_years
from schedule_p.methods.reserving.estimate import on_level_ratios
from schedule_p.methods.reserving.methods import Method
from schedule_p.methods.reserving.patterns import Pattern
from schedule_p.methods.triangles.link_ratios import AVERAGINGS, Floats
from schedule_p.methods.triangles.measures import RECORDED, Measure
from schedule_p.review.analysis.estimates import OTHER_TAILS, SegmentReview
from schedule_p.review.analysis.tail_indications import Indication

# The averages and tails that another actuary might as well have selected.
_AVERAGES = ("volume", "volume_5", "volume_3")
_TAILS = ("benchmark", "own_experience")
_TAILS_WITHOUT_BENCHMARK = ("own_experience", *OTHER_TAILS)
_RECENT_YEARS = 3


class Test(NamedTuple):
    """Ultimates by accident year with the low, and with the high, alternatives."""

    low: Floats
    high: Floats


def sensitivity_tests(review: SegmentReview, *, each_alone: bool = True) -> dict[str, Test]:
    """Each assumption alone, and then all of them together, which is the range of reasonable estimates."""

    def test(*varied: str) -> Test:
        ends = []
        for pick in (np.fmin.reduce, np.fmax.reduce):
            patterns = {
                measure: pattern.varied(
                    _link_ratios(pattern, pick) if "link_ratios" in varied else pattern.factors,
                    _tail(pattern, review.main_tails.get(measure, {}), pick) if "tails" in varied else pattern.tail,
                )
                for measure, pattern in review.patterns.items()
            }
            ratio = pick(_loss_ratios(review)) if "loss_ratios" in varied else review.loss.expected_ratio
            ultimates = review.loss.varied(patterns, ratio).ultimate
            ends.append(np.where(np.isnan(ultimates), review.loss.ultimate, ultimates))
        return Test(*ends)

    kinds = ("link_ratios", "tails", "loss_ratios")
    return {kind: test(kind) for kind in kinds if each_alone} | {"all": test(*kinds)}


def averages_of(pattern: Pattern, names: Iterable[str] = ()) -> dict[str, Floats]:
    """By default the usual ones, and the one that is selected."""
    return {name: pattern.averaged(name) for name in names or (*AVERAGINGS, pattern.average)}


def _link_ratios(pattern: Pattern, pick: Callable[[Floats], Floats]) -> Floats:
    """Where the industry is weighed in, another average moves only the default's own share, whatever is selected."""
    others = np.stack(list(averages_of(pattern, _AVERAGES).values()))
    if blend := pattern.blend:
        others = np.where(blend.link_ratios > 0, blend.link_ratios + blend.own_weight * (others - blend.own), others)
    return pick(np.vstack([pattern.factors, np.where(others > 0, others, np.nan)]))


def _tail(pattern: Pattern, indications: dict[str, Indication], pick: Callable[[Floats], Floats]) -> float:
    names = _TAILS if "benchmark" in indications else _TAILS_WITHOUT_BENCHMARK
    found = [each for name, each in indications.items() if name in names]
    tails = [
        float(pattern.tail),
        *(each.tail for each in found),
        *(each.parameters.get("scaled_tail") for each in found),
    ]
    return float(pick(np.array([tail for tail in tails if tail and tail > 0])))


def _loss_ratios(review: SegmentReview) -> Floats:
    """The selected ones, and Cape Cod on each measure over all years and over the latest."""
    premium, ratios = review.segment.premium, [review.loss.expected_ratio]
    recent = np.where(np.arange(len(premium)) >= len(premium) - _RECENT_YEARS, premium, np.nan)
    methods = Method.PAID_BORNHUETTER_FERGUSON, Method.REPORTED_BORNHUETTER_FERGUSON
    for measure, method in zip(RECORDED, methods, strict=True):
        sound = np.where(review.loss.counts[method], review.at[measure].losses, np.nan)
        at = review.at[measure]._replace(losses=sound)
        ratios += [on_level_ratios(at, each, review.loss.selections, decay=1) for each in (premium, recent)]
    return np.stack(ratios)


def with_each_average(review: SegmentReview, measure: Measure) -> dict[str, float]:
    """Total development ultimates with each average in place of the selected link ratios, and the same tail."""
    pattern = review.patterns[measure]
    totals = {}
    for name, ratios in {"selected": pattern.factors, **averages_of(pattern)}.items():
        varied = pattern.varied(np.where(ratios > 0, ratios, pattern.factors), pattern.tail)
        totals[name] = float(np.nansum(reserves.development(varied.position)))
    return totals


def by_accounting_date(review: SegmentReview) -> dict[str, float]:
    """Horowitz's estimates of unpaid, with the selected tails. They need paid and reported for each year to date."""
    segment, _ = by_whole_years(review.segment, np.ones(review.segment.ages - 1))
    is_whole = (
        segment.has_losses[segment.history :].all()
        and not segment.diagonal
        and 12 * segment.years[-1] + segment.age_months[0] == segment.valuation
    )
    if not is_whole or min(len(segment.years), segment.ages) < 3 or not review.patterns.keys() >= set(RECORDED):
        return {}
    paid, tails = np.nansum(review.loss.paid), {m: review.patterns[m].tail for m in RECORDED}
    expected = np.asarray(segment.total(review.expected_losses) / tails[Measure.REPORTED] - paid)
    on_paid, on_reported = (segment.triangles[measure][segment.history :] for measure in RECORDED)
    found = unpaid_by_accounting_date(on_paid, on_reported, expected)
    return {
        method: float((paid + unpaid) * tails[method.measure] - paid)
        for method, unpaid in found.items()
        if method.measure and np.isfinite(paid + unpaid)
    }
