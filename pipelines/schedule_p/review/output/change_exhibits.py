"""Exhibits of what has changed: since the earlier review, and in how claims are settled and reserved."""

from collections.abc import Sequence

import numpy as np

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Chart, Column, Exhibit, Series
from schedule_p.review.analysis.comparison import Comparison
from schedule_p.review.analysis.diagnostics import diagnostics_of
from schedule_p.review.analysis.estimates import SegmentReview
from schedule_p.review.analysis.results import TOTAL, plain
from schedule_p.review.output.estimate_exhibits import YEAR
from schedule_p.review.output.range_exhibits import FIXED

_EMERGED = {"actual": "Actual", "direct": "Expected, direct", "indirect": "Expected, indirect"}
_SOURCES = {"data": "Data", "assumptions": "Assumptions", "judgment": "Judgment"}
_DIAGNOSTICS = {
    "paid_to_reported": ("Paid to reported", Format.PERCENT),
    "ibnr_to_case": ("IBNR to case", Format.PERCENT),
    "closure_rate": ("Closed to reported claims", Format.PERCENT),
    "average_case": ("Average case reserve", Format.FACTOR),
    "frequency": ("Claims per 1,000 of premium", Format.FACTOR),
    "severity": ("Ultimate per claim", Format.FACTOR),
}


def comparison_exhibits(comparison: Comparison, source: str) -> list[Exhibit]:
    rows = [
        {"accident_year": year} | {name: plain(amounts[row]) for name, amounts in comparison.amounts.items()}
        for row, year in enumerate(comparison.years)
    ]
    footer = [{"accident_year": TOTAL} | {name: plain(comparison.total(name)) for name in comparison.amounts}]

    def exhibit(title: str, columns: Sequence[Column], note: str, series: Sequence[Series]) -> Exhibit:
        chart, remark = Chart("accident_year", series, Format.AMOUNT, wide=True), f"Since {comparison.since}."
        return Exhibit(
            title, source, [YEAR, *columns], rows, note=f"{note} {FIXED}", remark=remark, footer=footer, chart=chart
        )

    measures = [measure for measure in ("paid", "reported") if f"{measure}_actual" in comparison.amounts]
    drawn = measures[-1]
    return [
        exhibit(
            "Actual against expected",
            [
                Column(f"{m}_{key}", name, Format.AMOUNT, group=m.title())
                for m in measures
                for key, name in _EMERGED.items()
            ],
            "Losses that emerged. Direct applies the earlier pattern to the earlier losses, and indirect to the "
            "earlier reserve.",
            [
                Series(f"{drawn.title()}, actual", f"{drawn}_actual", "bars"),
                Series("Expected, direct", f"{drawn}_direct", "bars", "grey"),
            ],
        ),
        exhibit(
            "Source of change",
            [
                Column("earlier_ultimate", "Earlier ultimate", Format.AMOUNT),
                *(Column(key, name, Format.AMOUNT, group="Change from") for key, name in _SOURCES.items()),
                Column("change", "Change", Format.AMOUNT, strong=True),
                Column("ultimate", "Ultimate", Format.AMOUNT),
            ],
            "Measured on the mean of paid and reported Bornhuetter-Ferguson, or of development without premium. Data "
            "is new losses under the earlier assumptions. Judgment is the change in how far the selection stands from "
            "that mean.",
            [
                Series("Data", "data", "bars"),
                Series("Assumptions", "assumptions", "bars", "orange"),
                Series("Judgment", "judgment", "bars", "green"),
            ],
        ),
    ]


def diagnostics_exhibit(review: SegmentReview, source: str) -> Exhibit:
    found, segment, columns = diagnostics_of(review), review.segment, []
    for name, (title, format) in _DIAGNOSTICS.items():
        if np.isfinite(found[name]).any():
            format = Format.AMOUNT if format is Format.FACTOR and np.nanmax(found[name]) > 1000 else format
            columns.append(Column(name, "Own", format, group=title))
            if np.isfinite(found.get(f"industry_{name}", np.nan)).any():
                columns.append(Column(f"industry_{name}", "Industry", format, group=title))
    rows = [
        {"accident_year": int(segment.years[row])} | {name: plain(each[row]) for name, each in found.items()}
        for row in np.flatnonzero(segment.has_losses)
    ]
    return Exhibit(
        "Diagnostics",
        source,
        [YEAR, Column("age", "Age, months", Format.YEAR), *columns],
        rows if columns else [],
        note="The industry's figure is for its latest year of the same age, with its carried ultimate, in $000. Claim "
        f"counts are developed by their own volume-weighted link ratios. {FIXED}",
        missing="They need paid and reported losses, or claim counts.",
        chart=Chart(
            "accident_year",
            [
                Series("Paid to reported", "paid_to_reported"),
                Series("Industry", "industry_paid_to_reported", colour="grey"),
            ],
            Format.PERCENT,
            wide=len(columns) > 4,
        ),
    )
