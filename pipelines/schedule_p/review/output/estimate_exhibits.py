"""Exhibits of ultimates and unpaid amounts, by accident year or by segment."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from schedule_p.layout.formats import Format
from schedule_p.layout.formulas import Formula
from schedule_p.layout.model import Cell, Chart, Column, Exhibit, Row, Series, amount_column
from schedule_p.methods.reserving.methods import Method
from schedule_p.review.analysis.estimates import SegmentReview
from schedule_p.review.analysis.results import TOTAL, Figures, Results, plain
from schedule_p.review.analysis.whole_book import Review
from schedule_p.review.output.estimate_formulas import (
    ALAE,
    ASSUMPTIONS,
    CARRIED,
    HOME,
    ULTIMATES,
    UNPAID,
    EstimateFormulas,
    figure,
)
from schedule_p.review.output.wording import levels_of, reasons_of

YEAR = Column("accident_year", "Accident year", Format.YEAR)
METHODS = [
    amount_column("paid_development", "Paid", "Development"),
    amount_column("reported_development", "Reported", "Development"),
    amount_column("expected_loss_ratio", "Expected loss ratio"),
    amount_column("paid_bornhuetter_ferguson", "Paid", "Bornhuetter-Ferguson"),
    amount_column("reported_bornhuetter_ferguson", "Reported", "Bornhuetter-Ferguson"),
]
_CARRIED = [
    amount_column("carried_ultimate", "As it is", "Carried"),
    amount_column("carried_development", "Developed", "Carried"),
]
_BY_CLAIMS = amount_column(Method.FREQUENCY_SEVERITY, "Frequency times severity")
_PAID_TO_DATE = amount_column(Method.PAID_TO_DATE, "Paid to date")
_LEVELS = [
    Column("loss_level", "Losses", Format.FACTOR, group="To the latest level"),
    Column("premium_level", "Premium", Format.FACTOR, group="To the latest level"),
]
_UNPAID = [
    amount_column("premium", "Premium"),
    amount_column("paid", "Paid"),
    amount_column("reported", "Reported"),
    amount_column("ultimate", "Ultimate"),
    Column("loss_ratio", "Loss ratio", Format.PERCENT),
    amount_column("case_reserves", "Case reserves"),
    amount_column("ibnr", "IBNR"),
    amount_column("unpaid", "Unpaid", strong=True),
]
_RANGE = [
    amount_column("unpaid_low", "Low", "Unpaid, across methods"),
    amount_column("unpaid_high", "High", "Unpaid, across methods"),
]
_ALAE = [
    amount_column("alae_development", "Development", "Ultimate ALAE"),
    amount_column("alae_ratio_to_paid", "Ratio to paid loss", "Ultimate ALAE"),
    amount_column("alae_bornhuetter_ferguson", "Bornhuetter-Ferguson", "Ultimate ALAE"),
]
_NOT_ON_LEVEL = "on premium that is not brought to one rate level"
_IBNR = "IBNR is ultimate less reported, so it includes development on known claims."
_TAILS_AND_TOTAL = (
    "From tails is how much less would be unpaid with tails of 1.000; in the workbook it does not recalculate. The "
    "total's range is that of the methods' totals."
)
_NOT_AN_INTERVAL = (
    "The range shows how far the methods disagree, and is not a confidence interval. It takes in the expected loss "
    "ratio only where that has weight."
)


def unpaid_by_segment(review: Review, source: str) -> Exhibit:
    """The scope of a part's exhibits is its place in `review.every`."""
    with_alae = any(part.review.alae for part in review.parts)
    columns = [*_UNPAID, *_RANGE, *([amount_column("alae_unpaid", "Unpaid ALAE")] if with_alae else [])]

    def row(name: str, scope: int | str, total: Figures) -> Row:
        given = [column.key for column in columns if total[column.key] is not None]
        cells = {key: Cell(total[key], formula=Formula("{cell}", cell=figure(scope, key, TOTAL))) for key in given}
        return {"segment": name, **dict.fromkeys(column.key for column in columns), **cells}

    rows = [row(part.review.segment.name, scope, part.results.total) for scope, part in enumerate(review.parts)]
    footer, remark = [row(review.total_name, TOTAL, review.total.total)] if review.total else [], ""
    if review.combined:
        footer.append(row("Combined, reviewed as one", len(review.parts), review.combined.results.total))
        remark = "Where the mix of segments has shifted, their combined triangle misleads: rely on the total."
    note = f"{_IBNR} {_NOT_AN_INTERVAL}"
    return Exhibit(
        "Unpaid by segment",
        source,
        [Column("segment", "Segment"), *columns],
        rows,
        note=note,
        remark=remark,
        footer=footer,
    )


def estimate_exhibits(results: Results, live: EstimateFormulas, source: str) -> list[Exhibit]:
    def exhibit(home: str, title: str, columns: Sequence[Column], note: str, chart: Chart | None = None) -> Exhibit:
        def row(year: int | str, figures: Figures) -> Row:
            cells: dict[str, Any] = dict(figures)
            for key in (column.key for column in columns if figures[column.key] is not None):
                formula = live.of(key, year, home)
                is_input = (
                    bool(live.review)
                    and formula is None
                    and key in ("premium", "carried", "ultimate")
                    and HOME[key] == home
                )
                cells[key] = Cell(figures[key], formula=formula, is_input=is_input)
            return {"accident_year": year, **cells}

        rows = [row(year, figures) for year, figures in results.by_year.items()]
        footer = [row(TOTAL, results.total)]
        return Exhibit(
            title, source, [YEAR, *columns], rows, note=note, footer=footer, chart=chart, name=(live.scope, home)
        )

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
        amount_column("low", "Low", "Range"),
        amount_column("high", "High", "Range"),
        amount_column("ultimate", "Selected", strong=True),
    ]
    parts = [Series("Case reserves", "case_reserves", "bars"), Series("IBNR", "ibnr", "bars", "orange")]
    carried = _CARRIED if results.has(Method.CARRIED_ULTIMATE) else []
    methods = [*METHODS, _BY_CLAIMS] if results.has(Method.FREQUENCY_SEVERITY) else METHODS
    exhibits = [
        exhibit(
            UNPAID,
            "Unpaid losses",
            [*_UNPAID, amount_column("from_tails", "From tails"), *_RANGE],
            f"{_IBNR} {_TAILS_AND_TOTAL}",
            Chart("accident_year", parts, Format.AMOUNT, wide=True),
        ),
        exhibit(ULTIMATES, "Ultimates by method", [*methods, *carried, *selected], _NOT_AN_INTERVAL, ultimates),
    ]
    if results.has("carried"):
        later = results.has("carried_later")
        columns = [
            amount_column("carried", "Carried", "Ultimate"),
            *([amount_column("carried_later", "As last carried", "Ultimate")] if later else []),
            amount_column("unpaid", "This review", "Unpaid"),
            amount_column("carried_unpaid", "Carried", "Unpaid"),
            *([amount_column("later_unpaid", "As last carried", "Unpaid")] if later else []),
            amount_column("redundancy", "Carried less this review", strong=True),
        ]
        note = "Carried is incurred with bulk and IBNR."
        if later:
            note += " The figure as last carried comes from after the valuation, and no estimate uses it."
        exhibits.append(exhibit(CARRIED, "Carried reserves", columns, note))
    if results.has("alae_paid"):
        columns = [
            amount_column("alae_paid", "Paid ALAE"),
            *_ALAE,
            amount_column("alae_ultimate", "Selected", "Ultimate ALAE"),
            Column("alae_ratio", "Ratio to premium", Format.PERCENT),
            amount_column("alae_unpaid", "ALAE", "Unpaid", strong=True),
            amount_column("unpaid_with_alae", "Loss and ALAE", "Unpaid", strong=True),
        ]
        note = (
            "The ratio to paid loss and Bornhuetter-Ferguson rest on the selected ultimate loss. In the workbook the "
            "first of them does not recalculate."
        )
        exhibits.append(exhibit(ALAE, "ALAE", columns, note))
    return exhibits


def assumptions(review: SegmentReview, live: EstimateFormulas, source: str) -> Exhibit:
    """All that is needed to work each ultimate out again by hand."""
    names = {"paid": "Paid", "reported": "Reported", "incurred": "Carried", "alae": "ALAE"}
    methods = [
        column for column in (*METHODS, _BY_CLAIMS, *_CARRIED, _PAID_TO_DATE) if column.key in review.loss.methods
    ]
    columns = [
        YEAR,
        Column("age", "Age, months", Format.YEAR),
        *(Column(m, name, Format.FACTOR, group="To ultimate") for m, name in names.items() if m in review.patterns),
        *(_LEVELS if levels_of(review) else ()),
        amount_column("basis_losses", "Losses", "Cape Cod"),
        amount_column("used_premium", "Premium used up", "Cape Cod"),
        Column("expected_ratio", "Expected loss ratio", Format.PERCENT),
        *(replace(column, format=Format.PERCENT, group=f"{column.group or 'Method'} weight") for column in methods),
    ]
    if review.alae:
        columns.append(Column("alae_expected", "Expected ALAE to loss", Format.PERCENT))
        columns += [replace(column, format=Format.PERCENT, group="ALAE weight") for column in _ALAE]
    ratio = "with the years near it heavier" if review.is_recommended else "over all years"
    remark = (
        "The selected ultimate is the median of the methods. The weights show which are in the middle, and do not "
        "recalculate."
    )
    basis = "at the latest level, taken back to the year's own" if levels_of(review) else _NOT_ON_LEVEL
    remarks = [remark] if review.is_recommended else []
    return Exhibit(
        "Assumptions",
        source,
        columns,
        [_assumed(review, live, int(row)) for row in np.flatnonzero(review.segment.has_losses)],
        note=f"Unless the settings give one, a year's expected loss ratio is the Cape Cod ratio {ratio}, {basis}. "
        "A year without weights has its ultimate from the settings.",
        remark=" ".join([*remarks, *levels_of(review), *reasons_of(review)]),
        name=(live.scope, ASSUMPTIONS),
    )


def _assumed(review: SegmentReview, live: EstimateFormulas, row: int) -> Row:
    segment, loss, year = review.segment, review.loss, int(review.segment.years[row])
    ages = {measure: int(segment.latest_months(measure)[row]) for measure in review.patterns}
    cells: dict[str, Any] = {"accident_year": year, "age": max(ages.values())}
    for measure, at in review.at.items():
        if np.isfinite(at.losses[row] + at.to_ultimate[row]):
            formula = live.patterns[measure].factor_at(ages[measure])
            cells[measure] = Cell(float(at.to_ultimate[row]), formula=formula)
    on_losses, on_premium = (
        float(np.broadcast_to(each, segment.years.shape)[row])
        for each in (loss.selections.loss_levels, loss.selections.premium_levels)
    )
    if is_levelled := bool(levels_of(review)):
        cells |= {"loss_level": Cell(on_losses, is_input=True), "premium_level": Cell(on_premium, is_input=True)}

    def levelled(amount: Formula, text: str) -> Formula:
        levels = {key: live.assumption(key, year) for key in ("loss_level", "premium_level") if key in text}
        return Formula(text, amount=amount, **levels) if is_levelled else amount

    for measure, basis in loss.loss_ratio_basis.items():
        if not (measure in cells and np.isfinite(basis[row]) and segment.premium[row] > 0):
            continue
        losses, premium = (figure(live.scope, key, year) for key in (measure, "premium"))
        used = Formula("{premium}/{factor}", premium=premium, factor=live.assumption(measure, year))
        cells["basis_losses"] = Cell(
            float(basis[row] * on_losses), formula=levelled(Formula("{cell}", cell=losses), "{amount}*{loss_level}")
        )
        cells["used_premium"] = Cell(
            float(segment.premium[row] * on_premium / cells[measure].value),
            formula=levelled(used, "{amount}*{premium_level}"),
        )
    if (ratio := plain(loss.expected_ratio[row])) is not None:
        is_given = review.chosen.for_year(year, "expected_loss_ratio") is not None
        at_own_level = levelled(live.expected_ratio(year), "{amount}*{premium_level}/{loss_level}")
        cells["expected_ratio"] = Cell(ratio, formula=None if is_given else at_own_level, is_input=True)
    if review.alae:
        cells["alae_expected"] = Cell(plain(review.alae.expected_ratio[row]), is_input=True)
    for estimates in (loss, review.alae) if review.alae else (loss,):
        weights = {
            name: float(each[row])
            for name, each in estimates.weights.items()
            if np.isfinite(estimates.methods[name][row])
        }
        is_input = not (estimates is loss and review.is_recommended and loss.by_default[row])
        if whole := sum(weights.values()):
            cells |= {name: Cell(weight / whole, is_input=is_input) for name, weight in weights.items()}
    return cells
