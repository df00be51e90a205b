"""What the terminal, the page and the workbook all say of a review."""

from collections.abc import Iterator

import numpy as np

from schedule_p.lines import LINE_NAMES
from schedule_p.methods.reserving.patterns import SELECTED, Basis, Pattern
from schedule_p.methods.triangles.link_ratios import Weighting, averaging_of
from schedule_p.methods.triangles.measures import RECORDED, Measure
from schedule_p.report.wording import method_name
from schedule_p.review.analysis.estimates import SegmentReview
from schedule_p.review.analysis.results import name_of
from schedule_p.review.analysis.whole_book import Part

AVERAGE_NAMES = {
    "volume": "Volume, all years",
    "volume_5": "Volume, latest 5",
    "volume_3": "Volume, latest 3",
    "simple": "Simple, all years",
    "simple_5": "Simple, latest 5",
    "simple_3": "Simple, latest 3",
    "excluding_high_low": "Without high and low",
    "excluding_high_low_5": "Middle 3 of latest 5",
    "time_weighted": "Time-weighted",
}
_TAIL_NAMES = {
    "benchmark": "Benchmark, recommended",
    "benchmark_matched": "Benchmark, matched",
    "benchmark_direct": "Benchmark, unadjusted",
    "industry_booked": "Own booked ultimate",
    SELECTED: "From the settings",
    "none": "None",
}
_BASES = {
    Basis.SELECTED: "from the settings",
    Basis.VOLUME: AVERAGE_NAMES["volume"].lower(),
    Basis.INDUSTRY: "the industry's",
    Basis.NONE: "1.000",
}


def tail_name(method: str) -> str:
    return _TAIL_NAMES.get(method) or method_name(method)


def average_name(average: str) -> str:
    weighting, years = averaging_of(average)
    kind = {Weighting.VOLUME: "Volume,", Weighting.EQUAL: "Simple,"}.get(weighting, f"Middle {(years or 0) - 2} of")
    return AVERAGE_NAMES.get(average, f"{kind} latest {years}")


def adjustments_of(review: SegmentReview, measure: Measure) -> list[str]:
    """What the settings did to a triangle before its averages were taken, and why."""
    segment, chosen, sentences = review.segment, review.patterns[measure].selection, []
    if measure in segment.at_latest_limit:
        sentences.append("Restated with every year's claims at the latest year's limit.")
    by_counts = chosen.restated is not None and review.chosen.for_measure(measure, "berquist_sherman")
    if by_counts and measure is Measure.PAID:
        sentences.append("Restated to the latest speed of settlement, by Berquist and Sherman's method.")
    elif by_counts:
        trend = f"with severity growing {review.chosen.severity_trend(segment):.1%} a year"
        sentences.append(f"Restated to the latest level of case reserves, by Berquist and Sherman's method, {trend}.")
    if chosen.left_out is not None and chosen.left_out.any():
        places = (f"{segment.years[row]} from {segment.age_months[age]}" for row, age in np.argwhere(chosen.left_out))
        sentences.append(f"Link ratios left out: {', '.join(places)} months.")
    if reason := review.chosen.reasons(segment).get(measure):
        sentences.append(f"Reason: {reason}")
    return sentences


def levels_of(review: SegmentReview) -> list[str]:
    """What brings the years to one level, if anything does."""
    chosen = review.chosen
    parts = [f"{kind} trend of {rate:.1%}" for kind in ("loss", "premium") if (rate := chosen.value(f"{kind}_trend"))]
    if chosen.value("rate_changes"):
        parts.append("the rate changes")
    if chosen.value("loss_levels"):
        parts.append(
            f"the mix of business in {chosen.value('policies')}" if chosen.value("policies") else "the loss levels"
        )
    return [f"Expected loss ratios allow for {' and '.join(parts)}."] if parts else []


def reasons_of(review: SegmentReview) -> list[str]:
    """Those that are not for one triangle."""
    return [
        f"Reason for {'the selections' if subject == 'all' else subject}: {reason}"
        for subject, reason in review.chosen.reasons(review.segment).items()
        if subject not in review.patterns
    ]


def factor_basis(pattern: Pattern) -> str:
    """Where the selected link ratios are from, with the start ages if they differ."""
    names = _BASES | {Basis.AVERAGE: average_name(pattern.average).lower()}
    if pattern.blend and Basis.BLEND in pattern.bases:
        weights = pattern.blend.own_weight
        shares = " to ".join(dict.fromkeys(f"{weight:.0%}" for weight in (weights.min(), weights.max())))
        names[Basis.BLEND] = f"own and industry, with {shares} of the weight on own"
    ages: dict[str, list[str]] = {}
    for age, basis in zip(pattern.books.age_months, pattern.bases, strict=False):
        ages.setdefault(names[basis], []).append(str(age))
    return "; ".join(name if len(ages) == 1 else f"{name} at {', '.join(own)} months" for name, own in ages.items())


def title_of(review: SegmentReview) -> str:
    name = review.segment.name
    return f"{name}: {LINE_NAMES[name]}" if name == review.segment.line else name_of(review.segment)


def benchmark_of(review: SegmentReview) -> str:
    combined = "median" if review.is_recommended else "mean"
    method = f"By default each year's ultimate is the {combined} of the methods."
    if industry := review.industry:
        data = "the public CAS database" if industry.is_public else "the warehouse's filings"
        line = f"line {industry.line} ({LINE_NAMES[industry.line]})"
        others = " They leave this company out." if industry.leaves_out else ""
        if industry.peers:
            others = f" They are those of the peers {', '.join(industry.peers)}."
        return f"Benchmarks: net loss and DCC of {line}, from {data} as of {industry.as_of_year}.{others} {method}"
    return f"Reviewed without benchmarks. {method}"


def ranges_of(part: Part) -> Iterator[str]:
    total, outcomes = part.results.total, part.outcomes
    name = "unpaid" if total["unpaid"] is not None else "ibnr"
    if (amount := total[name]) is None:
        return
    low, high = (amount + change for change in part.tested())
    placed = spread = ""
    if outcomes:
        shares = " to ".join(f"{100 * outcomes.share_below(end):.0f}" for end in (low, high))
        placed = f", which is percentile {shares} of outcomes"
        spread = f" The 90% range of outcomes is {outcomes.at(5):z,.0f} to {outcomes.at(95):z,.0f}."
        if part.uncut() != part.tested():
            least, most = (amount + change for change in part.uncut())
            spread += (
                f" Taken all together, the alternatives give {least:z,.0f} to {most:z,.0f}. The part outside the range "
                "of outcomes is not counted as reasonable, but it shows that the estimate rests on few figures."
            )
    others = (
        f"Other reasonable assumptions give {low:z,.0f} to {high:z,.0f}{placed}."
        if high - low > 1e-6 * abs(amount)
        else "The triangles offer no other assumptions to test."
    )
    yield f"{'Unpaid' if name == 'unpaid' else 'IBNR'} is {amount:z,.0f}. {others}{spread}"


def change_of(part: Part) -> Iterator[str]:
    if not (comparison := part.comparison):
        return
    total = comparison.total
    emerged = [
        f"{measure} {total(f'{measure}_actual'):z,.0f} against {total(f'{measure}_direct'):z,.0f} expected"
        for measure in RECORDED
        if np.isfinite(total(f"{measure}_actual") + total(f"{measure}_direct"))
    ]
    sources = ", ".join(f"{name} {total(name):+z,.0f}" for name in ("data", "assumptions", "judgment"))
    yield (
        f"Since {comparison.since}, the ultimate of the years to {comparison.years[-1]} moved by "
        f"{total('change'):+z,.0f}: {sources}."
    ) + (f" Emerged: {'; '.join(emerged)}." if emerged else "")
