"""Every tail that can be put on one of a segment's triangles."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from schedule_p import tails
from schedule_p.methods.reserving import default_tail
from schedule_p.methods.reserving.benchmarks import AGES, Benchmark
from schedule_p.methods.reserving.default_tail import BENCHMARK, OWN, by_whole_years, horizon_of, losses_of
from schedule_p.methods.reserving.estimate import Estimate
from schedule_p.methods.tails.indications import TAIL_METHODS
from schedule_p.methods.tails.tail import Tail, flag_below_reported
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.link_ratios import Floats, as_floats, average_link_ratios, oldest_year
from schedule_p.methods.triangles.measures import Measure
from schedule_p.settings.tails import TailSettings

FROM_BENCHMARK = (BENCHMARK, "benchmark_direct", "benchmark_matched")


@dataclass(frozen=True)
class Indication:
    tail: float | None
    status: str
    reason: str | None
    r_squared: float | None = None
    parameters: Mapping[str, float | None] = field(default_factory=dict)

    @staticmethod
    def of(result: Tail) -> "Indication":
        return Indication(result.tail, result.status, result.reason, result.r_squared, result.parameters)


def indications_of(loss: Estimate, measure: Measure, settings: TailSettings) -> dict[str, Indication]:
    pattern, selections = loss.patterns[measure], loss.selections
    follows = selections.rule.paid_follows_reported_tail and selections.of(Measure.REPORTED).tail is not None
    reported_tail = loss.patterns[Measure.REPORTED].tail if follows and Measure.REPORTED in loss.patterns else None
    benchmark, is_blended = None if measure is Measure.ALAE else loss.benchmark, pattern.blend is not None
    return indications(
        loss.books, measure, pattern.factors, pattern.average, benchmark, settings, is_blended, reported_tail
    )


def indications(
    segment: Segment,
    measure: Measure,
    factors: Floats,
    average: str,
    benchmark: Benchmark | None,
    settings: TailSettings,
    is_blended: bool,
    reported_tail: Floats | None = None,
) -> dict[str, Indication]:
    """`factors` are the selected link ratios. Where the industry is blended into those, they are not the book's own."""
    segment, factors = by_whole_years(segment, factors)
    found = _from_benchmark(segment, measure, factors, benchmark) if benchmark else {}
    own = average_link_ratios(segment.triangles[measure]) if is_blended and segment.ages <= AGES else factors
    own = own if (own > 0).any() else factors
    found[OWN] = Indication.of(default_tail.own_tail(segment, measure, own, settings.fit, reported_tail))
    by_method = _by_method(segment, measure, factors, average, settings)
    return found | {method: Indication.of(tail) for method, tail in by_method.items()}


def _by_method(
    segment: Segment, measure: Measure, factors: Floats, average: str, settings: TailSettings
) -> dict[str, Tail]:
    """The methods of the `[tails]` settings, on the selected factors. ALAE has only those that extrapolate."""
    if segment.ages < 2:
        return {}
    # A review has no Prior row, and a method that rests on reserves needs their triangle.
    lacking = {"case_reserve", "booked"} if measure is Measure.ALAE else set()
    lacking |= set() if Measure.INCURRED in segment.triangles else {"booked"}
    records = {name: TAIL_METHODS[name] for name in settings.methods}
    is_alae = measure is Measure.ALAE
    return tails.indications(
        tails.Triangles(segment.triangles[measure]) if is_alae else losses_of(segment),
        Measure.PAID if is_alae else measure,
        link_ratios=factors,
        average=average,
        methods=[name for name, each in records.items() if not each.needs_prior_row and each.evidence not in lacking],
        fit_from_months=settings.fit_from_months,
        fit_to_months=settings.fit_to_months,
        horizon_months=horizon_of(segment, settings.fit),
    )


def _from_benchmark(segment: Segment, measure: Measure, factors: Floats, benchmark: Benchmark) -> dict[str, Indication]:
    """The three benchmark tails at the segment's last age."""
    ages = min(segment.ages, AGES)
    direct = benchmark.tail(measure, min(int(segment.age_months[ages - 1]), 12 * AGES))
    found = {} if np.isnan(direct) else {"benchmark_direct": tails.benchmark_direct(direct)}
    if found and ages > 1:
        theirs = benchmark.link_ratios(measure, segment.age_months[:ages])
        found["benchmark_matched"] = tails.benchmark_matched(factors[: ages - 1], theirs, direct)
    if measure is Measure.PAID:
        own = losses_of(segment, ages)
        paid, reported = (row[..., -1] for row in oldest_year(as_floats(own.paid), as_floats(own.reported)))
        found = {name: flag_below_reported(tail, paid, reported) for name, tail in found.items()}
    recommended = default_tail.benchmark_tail(segment, measure, benchmark)
    found = {BENCHMARK: recommended} | found if found or recommended.tail is not None else {}
    each = {name: Indication.of(tail) for name, tail in found.items()}
    if segment.ages <= AGES:
        return each
    return {name: _beyond_schedule_p(from_120, float(np.prod(factors[AGES - 1 :]))) for name, from_120 in each.items()}


def _beyond_schedule_p(from_120: Indication, since: float) -> Indication:
    if from_120.tail is None:
        return from_120
    if since > max(from_120.tail, 1):
        return Indication(None, "not_applicable", "Own development since 120 months already exceeds the benchmark's.")
    reason = "The benchmark is at 120 months, and is divided by the selected development since."
    return replace(from_120, tail=from_120.tail / since, status="flagged", reason=reason)
