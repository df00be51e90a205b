"""Exhibits of ultimates and unpaid amounts, by accident year or by segment."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Chart, Column, Exhibit, Row, Series
from schedule_p.review.estimates import SegmentReview
from schedule_p.review.results import TOTAL, Results, plain, results_of
from schedule_p.review.whole_book import Review


def _amount(key: str, heading: str, group: str = "", *, strong: bool = False) -> Column:
    return Column(key, heading, Format.AMOUNT, group=group, strong=strong)


YEAR = Column("accident_year", "Accident year", Format.YEAR)
METHODS = [
    _amount("paid_development", "Paid", "Development"),
    _amount("reported_development", "Reported", "Development"),
    _amount("expected_loss_ratio", "Expected loss ratio"),
    _amount("paid_bornhuetter_ferguson", "Paid", "Bornhuetter-Ferguson"),
    _amount("reported_bornhuetter_ferguson", "Reported", "Bornhuetter-Ferguson"),
]
_UNPAID = [
    _amount("premium", "Premium"),
    _amount("paid", "Paid"),
    _amount("reported", "Reported"),
    _amount("ultimate", "Ultimate"),
    Column("loss_ratio", "Loss ratio", Format.PERCENT),
    _amount("case_reserves", "Case reserves"),
    _amount("ibnr", "IBNR"),
    _amount("unpaid", "Unpaid", strong=True),
]
_RANGE = [
    _amount("unpaid_low", "Low", "Unpaid, across methods"),
    _amount("unpaid_high", "High", "Unpaid, across methods"),
]
_ALAE = {
    "alae_development": "development",
    "alae_ratio_to_paid": "the ratio to paid loss",
    "alae_bornhuetter_ferguson": "Bornhuetter-Ferguson",
}
_IBNR = "IBNR is ultimate less reported, so it includes development on known claims."
_TAILS_AND_TOTAL = (
    "From tails is how much less would be unpaid with tails of 1.000. The total's range is that of the methods' totals."
)
_NOT_AN_INTERVAL = (
    "The range shows how far the methods disagree, and is not a confidence interval. It takes in the expected loss "
    "ratio only where that has weight."
)


def unpaid_by_segment(review: Review, source: str) -> Exhibit:
    total = review.total
    rows = [{"segment": part.segment.name, **results_of(part).total} for part in review.parts]
    footer = [{"segment": TOTAL, **total.total}]
    remark = ""
    if review.combined:
        footer.append({"segment": "Combined, reviewed as one", **results_of(review.combined).total})
        remark = "Where the mix of segments has shifted, their combined triangle misleads: rely on the total."
    with_alae = any(part.alae for part in review.parts)
    columns = [Column("segment", "Segment"), *_UNPAID, *_RANGE, *[_amount("alae_unpaid", "Unpaid ALAE")] * with_alae]
    note = f"{_IBNR} {_NOT_AN_INTERVAL}"
    return Exhibit("Unpaid by segment", source, columns, rows, note=note, remark=remark, footer=footer)


def estimate_exhibits(results: Results, source: str) -> list[Exhibit]:
    def exhibit(title: str, columns: Sequence[Column], note: str, chart: Chart | None = None) -> Exhibit:
        rows = [{"accident_year": year, **figures} for year, figures in results.by_year.items()]
        footer = [{"accident_year": TOTAL, **results.total}]
        return Exhibit(title, source, [YEAR, *columns], rows, note=note, footer=footer, chart=chart)

    ultimates = Chart(
        "accident_year",
        [
            Series("Range of methods", "low", "range", "grey", high="high"),
            Series("Selected ultimate", "ultimate", "dots"),
            Series("Reported", "reported", colour="orange"),
            Series("Paid", "paid", colour="green"),
        ],
        Format.AMOUNT,
        wide=True,
    )
    selected = [
        _amount("low", "Low", "Range"),
        _amount("high", "High", "Range"),
        _amount("ultimate", "Selected", strong=True),
    ]
    exhibits = [
        exhibit(
            "Unpaid losses", [*_UNPAID, _amount("from_tails", "From tails"), *_RANGE], f"{_IBNR} {_TAILS_AND_TOTAL}"
        ),
        exhibit("Ultimates by method", [*METHODS, *selected], _NOT_AN_INTERVAL, ultimates),
    ]
    if results.has("carried"):
        columns = [
            _amount("unpaid", "This review", "Unpaid"),
            _amount("carried_unpaid", "Carried", "Unpaid"),
            *[_amount("later_unpaid", "As last carried", "Unpaid")] * results.has("carried_later"),
            _amount("redundancy", "Carried less this review", strong=True),
        ]
        note = "Carried is incurred with bulk and IBNR, less paid."
        if results.has("carried_later"):
            note += " The figure as last carried comes from after the valuation, and no estimate uses it."
        exhibits.append(exhibit("Carried reserves", columns, note))
    if results.has("alae_paid"):
        columns = [
            _amount("alae_paid", "Paid ALAE"),
            _amount("alae_development", "Development", "Ultimate ALAE"),
            _amount("alae_ratio_to_paid", "Ratio to paid loss", "Ultimate ALAE"),
            _amount("alae_bornhuetter_ferguson", "Bornhuetter-Ferguson", "Ultimate ALAE"),
            _amount("alae_ultimate", "Selected", "Ultimate ALAE"),
            Column("alae_ratio", "Ratio to premium", Format.PERCENT),
            _amount("alae_unpaid", "ALAE", "Unpaid", strong=True),
            _amount("unpaid_with_alae", "Loss and ALAE", "Unpaid", strong=True),
        ]
        note = "The ratio to paid loss and Bornhuetter-Ferguson rest on the selected ultimate loss."
        exhibits.append(exhibit("ALAE", columns, note))
    return exhibits


def assumptions(review: SegmentReview, source: str) -> Exhibit:
    """All that is needed to work each ultimate out again by hand."""
    segment, loss = review.segment, review.loss
    figures = {"expected_ratio": loss.expected_ratio}
    for measure, pattern in review.patterns.items():
        figures[measure] = np.where(
            np.isnan(segment.latest(measure)), np.nan, pattern.to_ultimate[segment.latest_age(measure)]
        )
    weights = {method: np.where(np.isnan(loss.methods[method]), 0, weight) for method, weight in loss.weights.items()}
    whole = sum(weights.values())
    figures |= {method: weight / np.where(whole > 0, whole, np.nan) for method, weight in weights.items()}
    ages = np.maximum(segment.latest_age("paid"), segment.latest_age("reported"))
    rows: list[Row] = [
        {"accident_year": int(segment.years[row]), "age": 12 * (int(ages[row]) + 1)}
        | {name: plain(values[row]) for name, values in figures.items()}
        for row in np.flatnonzero(segment.has_losses)
    ]
    names = {"paid": "Paid", "reported": "Reported", "alae": "ALAE"}
    remark = ""
    if review.alae and (ratio := plain(review.alae.expected_ratio[0])) is not None:
        given = {method: weight[0] for method, weight in review.alae.weights.items() if weight[0]}
        shares = ", ".join(f"{weight / sum(given.values()):.0%} on {_ALAE[method]}" for method, weight in given.items())
        remark = f"Expected ALAE is {ratio:.1%} of ultimate loss. The weights of selected ALAE are {shares}."
    return Exhibit(
        "Assumptions",
        source,
        [
            YEAR,
            Column("age", "Age, months", Format.YEAR),
            *(Column(m, name, Format.FACTOR, group="To ultimate") for m, name in names.items() if m in review.patterns),
            Column("expected_ratio", "Expected loss ratio", Format.PERCENT),
            *(replace(column, format=Format.PERCENT, group=f"{column.group or 'Method'} weight") for column in METHODS),
        ],
        rows,
        note="Unless the settings give one, the expected loss ratio is the Cape Cod ratio over all years, on premium "
        "that is not brought to one rate level. A year without weights has its ultimate from the settings.",
        remark=remark,
    )
