"""Every tail that can be put on one of a segment's triangles."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from schedule_p import tails
from schedule_p.methods.tails.recommended import own_tail
from schedule_p.methods.tails.tail import Tail, Verdict, conclude, flag_below_reported
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.link_ratios import Floats, as_floats, oldest_year
from schedule_p.review.industry import AGES, Industry
from schedule_p.settings.tails import TailSettings

_NEED_LOSSES = ("equalizing", "sherman_boor", "industry_booked", "ncci")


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


def own_tails(segment: Segment, measure: str, factors: Floats, average: str, settings: TailSettings) -> dict[str, Tail]:
    """The methods of the `[tails]` settings, on the selected factors. ALAE has only those that extrapolate."""
    if segment.ages < 2:
        return {}
    if measure == "alae":
        triangles, methods = (
            tails.Triangles(segment.triangles["alae"]),
            [m for m in settings.methods if m not in _NEED_LOSSES],
        )
    else:
        # NCCI's method needs a Prior row.
        lacking = ["ncci"] if "incurred" in segment.triangles else ["ncci", "industry_booked"]
        triangles, methods = _losses(segment), [method for method in settings.methods if method not in lacking]
    return tails.indications(
        triangles,
        "paid" if measure == "alae" else measure,
        link_ratios=factors,
        average=average,
        methods=methods,
        fit_from_months=settings.fit_from_months,
        fit_to_months=settings.fit_to_months,
        horizon_months=horizon_of(segment, settings),
    )


def own_experience(
    segment: Segment, measure: str, factors: Floats, settings: TailSettings, reported_tail: float | None
) -> Tail:
    """The tail from the segment's triangles alone. If the user selected `reported_tail`, paid goes to its ultimate."""
    paid, reported = (row[-1] for row in oldest_year(segment.triangle("paid"), segment.triangle("reported")))
    if measure == "paid" and reported_tail is not None and paid > 0 and reported > 0:
        return tails.equalizing(paid, reported, reported_tail)
    if segment.ages < 2:
        return conclude(np.nan, (True, Verdict.NO_METHOD))
    own = tails.Triangles(segment.triangles["alae"]) if measure == "alae" else _losses(segment)
    fit = settings.fit | {"horizon_months": horizon_of(segment, settings)}
    return own_tail(own, "paid" if measure == "alae" else measure, factors, **fit)


def horizon_of(segment: Segment, settings: TailSettings) -> int | None:
    return settings.horizon_months if settings.horizon_months > 12 * segment.ages else None


def benchmark_tails(segment: Segment, measure: str, factors: Floats, industry: Industry) -> dict[str, Indication]:
    """The three benchmark tails at the segment's last age."""
    ages = min(segment.ages, AGES)
    months = min(int(segment.age_months[ages - 1]), 12 * AGES)
    own, benchmark = _losses(segment, ages), industry.tail(measure, months)
    if np.isnan(benchmark):
        return {}
    found = {"benchmark_direct": tails.benchmark_direct(benchmark)}
    if ages > 1:
        theirs = industry.link_ratios(measure, segment.age_months[:ages])
        found["benchmark_matched"] = tails.benchmark_matched(factors[: ages - 1], theirs, benchmark)
    if measure == "paid":
        paid, reported = (row[..., -1] for row in oldest_year(as_floats(own.paid), as_floats(own.reported)))
        found = {name: flag_below_reported(tail, paid, reported) for name, tail in found.items()}
    found = {
        "benchmark": tails.benchmark(own, industry.triangles, industry.tail("paid", months), measure=measure)
    } | found
    indications = {name: Indication.of(tail) for name, tail in found.items()}
    if segment.ages <= AGES:
        return indications
    return {name: _beyond_schedule_p(each, float(np.prod(factors[AGES - 1 :]))) for name, each in indications.items()}


def _beyond_schedule_p(from_120: Indication, since: float) -> Indication:
    if from_120.tail is None:
        return from_120
    if since > max(from_120.tail, 1):
        return Indication(None, "not_applicable", "Own development since 120 months already exceeds the benchmark's.")
    reason = "The benchmark is at 120 months, and is divided by the selected development since."
    return replace(from_120, tail=from_120.tail / since, status="flagged", reason=reason)


def _losses(segment: Segment, ages: int | None = None) -> tails.Triangles:
    return tails.Triangles(*(segment.triangle(measure)[:, :ages] for measure in ("paid", "reported", "incurred")))
