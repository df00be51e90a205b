"""One triangle's exhibits: its amounts, its link ratios with the selections, and its tails."""

import numpy as np

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Cell, Chart, Column, Exhibit, Mark, Reference, Row, Series
from schedule_p.layout.triangles import SHADING, age_key, triangle_columns, triangle_rows
from schedule_p.methods.link_ratios import Floats, link_ratios
from schedule_p.readers.triangles.book import MEASURE_NAMES
from schedule_p.report.wording import method_name
from schedule_p.review.estimates import SegmentReview
from schedule_p.review.results import plain
from schedule_p.review.selections import SETTINGS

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
_NAMES = {
    "benchmark": "Benchmark, recommended",
    "benchmark_matched": "Benchmark, matched",
    "benchmark_direct": "Benchmark, unadjusted",
    "industry_booked": "Own booked ultimate",
    SETTINGS: "From the settings",
    "none": "None",
}
_EXPLAINED = {
    "benchmark": "The industry's tail, scaled by own development and reserves.",
    "benchmark_matched": "The industry's tail, scaled by own link ratios against the industry's.",
    "own_experience": "The median of the methods that extrapolate; for paid, the same ultimate as reported.",
}
_STAND_INS = {SETTINGS: "from the settings", "industry": "the industry's", "none": "1.000"}


def tail_name(method: str) -> str:
    return _NAMES.get(method) or method_name(method)


def factor_basis(bases: list[str]) -> str:
    """Where the selected link ratios are from, with the start ages if they differ."""
    ages: dict[str, list[str]] = {}
    for period, basis in enumerate(bases[:-1], 1):
        ages.setdefault(_STAND_INS.get(basis) or AVERAGE_NAMES[basis].lower(), []).append(str(12 * period))
    return "; ".join(name if len(ages) == 1 else f"{name} at {', '.join(own)} months" for name, own in ages.items())


def pattern_exhibits(review: SegmentReview, measure: str, source: str) -> list[Exhibit]:
    name = MEASURE_NAMES[measure][0].upper() + MEASURE_NAMES[measure][1:]
    triangle = review.segment.triangles[measure]
    amounts = Exhibit(
        f"{name} triangle",
        source,
        triangle_columns(_ages(review.segment.ages), Format.AMOUNT),
        triangle_rows(_cells(review, triangle, np.isfinite(triangle))),
        note="Cumulative amounts.",
    )
    if review.industry and measure != "alae":
        source += f"; industry as of {review.industry.as_of_year}"
    return [amounts, _link_ratios(review, measure, name, source), _tails(review, measure, name, source)]


def _link_ratios(review: SegmentReview, measure: str, name: str, source: str) -> Exhibit:
    pattern, triangle = review.patterns[measure], review.segment.triangles[measure]
    ages = _ages(review.segment.ages)

    def row(title: str, factors: Floats, tail: float = np.nan, format: Format = Format.FACTOR) -> Row:
        cells = {age_key(age): Cell(plain(value), format) for age, value in zip(ages, factors, strict=False)}
        return {"accident_year": title, **cells, **({} if np.isnan(tail) else {"tail": Cell(float(tail), format)})}

    footer = [row(title, pattern.averages[average]) for average, title in AVERAGE_NAMES.items()]
    if review.industry and measure != "alae":
        footer.append(row("Industry, volume", pattern.industry[:-1], pattern.industry[-1]))
    footer += [
        row("Selected", pattern.factors, pattern.tail),
        row("To ultimate", pattern.to_ultimate[:-1], pattern.tail),
        row("Share of ultimate", 1 / pattern.to_ultimate[:-1], 1 / pattern.tail, Format.PERCENT),
    ]
    both = np.isfinite(triangle[:, 1:] + triangle[:, :-1])
    return Exhibit(
        f"{name} link ratios",
        source,
        [*triangle_columns(ages[:-1], Format.FACTOR, link_ratios=True), Column("tail", "Tail", Format.FACTOR)],
        triangle_rows(_cells(review, link_ratios(triangle), both), shaded=True),
        note=SHADING,
        remark=f"Selected: {factor_basis(pattern.bases)}. The tail starts at {ages[-1]} months.",
        missing="The triangle has no two ages in a row.",
        footer=footer if both.any() else (),
    )


def _tails(review: SegmentReview, measure: str, name: str, source: str) -> Exhibit:
    pattern = review.patterns[measure]
    rows = [
        {
            "method": tail_name(method),
            "tail": each.tail,
            "r_squared": each.r_squared,
            "reason": " ".join(filter(None, [_EXPLAINED.get(method), each.reason])),
            "flagged": each.status == "flagged",
            "selected": method == pattern.bases[-1],
        }
        for method, each in pattern.indications.items()
    ]
    return Exhibit(
        f"{name} tail indications",
        source,
        [
            Column("method", "Method", marks=(Mark("selected", "*", "The method selected."),)),
            Column("tail", "Tail", Format.FACTOR, strong=True),
            Column("r_squared", "R squared", Format.FACTOR),
            Column("reason", "Remark", Format.PROSE),
        ],
        rows,
        note="Curves are fitted to the selected link ratios. No development past the last age has been seen, so these "
        "are estimates that the triangle cannot test.",
        remark=f"Tails start at {12 * review.segment.ages} months.",
        footer=[{"method": "Selected", "tail": pattern.tail, "reason": tail_name(pattern.bases[-1])}],
        chart=Chart(
            "method",
            [Series("Tail; hollow if flagged", "tail", "dots", hollow="flagged")],
            references=[Reference("Selected", pattern.tail, "orange")],
            horizontal=True,
        ),
    )


def _ages(count: int) -> list[int]:
    return [12 * age for age in range(1, count + 1)]


def _cells(review: SegmentReview, values: Floats, shown: np.ndarray) -> dict[tuple[int, int], float | None]:
    years = review.segment.years
    return {(int(years[row]), 12 * (int(age) + 1)): plain(values[row, age]) for row, age in np.argwhere(shown)}
