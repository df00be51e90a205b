"""One line's premium risk factor, taken apart as in Report 6."""

from dataclasses import replace

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Chart, Column, Exhibit, Mark, Reference, Row, Series
from schedule_p.report import wording
from schedule_p.report.headlines import NOT_IN_STUDY
from schedule_p.report.published import Published
from schedule_p.report.wording import CHARGE, FACTOR, FEW_POINTS, NO_POINTS, POINTS, of_baseline

_STEPS = {
    "unpooled": "All company points",
    "pooled": "Pools combined",
    "stopped_filing": "Stopped filing",
    "excluded_by_user": "Excluded by the user",
    "suspect_year": "Suspect year",
    "not_positive": "Not positive",
    "minor_line": "Minor line",
    "short_history": "Short history",
    "immature": "Immature",
    "small": "Small",
}
_MEAN = Column("mean_loss_ratio", "Mean loss ratio", Format.FACTOR)
_FACTORS = Series("Factor", "prf", hollow="few_points")
_SUSPECT = Mark(
    "includes_suspect_year", "‡", "Includes a suspect accident year, which the current method does not remove."
)
_NO_ROWS = wording.sentences(NOT_IN_STUDY)


def calibration_exhibits(data: Published, lob: str) -> list[Exhibit]:
    load = wording.load_remark(data.factor(lob))
    loaded = [
        replace(exhibit, remark=wording.sentences(exhibit.remark, load))
        for exhibit in (part(data, lob) for part in (_by_accident_year, _by_size, _by_maturity, _by_filter, _backtest))
    ]
    exhibits = [_waterfall(data, lob), *loaded[:-1], _current_method(data, lob), loaded[-1]]
    if not data.factor(lob):
        exhibits = [replace(e, missing=_NO_ROWS) if "baseline" in e.source else e for e in exhibits]
    return [replace(exhibit, subject=lob) for exhibit in exhibits]


def _selected(data: Published, lob: str) -> list[Reference]:
    return [Reference("The study's factor", data.factor(lob).get("prf"), "orange")]


def _with_points(rows: list[Row]) -> list[Row]:
    return rows if any(row["points"] for row in rows) else []


def _waterfall(data: Published, lob: str) -> Exhibit:
    return Exhibit(
        "Filter waterfall",
        of_baseline("filter_waterfall"),
        [
            Column("name", "Step"),
            Column("points_removed", "Points removed", Format.AMOUNT),
            Column("points", "Points", Format.AMOUNT, group="Remaining", strong=True),
            Column("premium", "Premium, $000", Format.AMOUNT, group="Remaining"),
        ],
        [{**row, "name": _STEPS[row["filter"]]} for row in data.rows("filter_waterfall", lob=lob)],
        note="A data point is one company or pool in one accident year. Each step merges or removes points in turn.",
        chart=Chart("name", [Series("Points remaining", "points", "bars")], Format.AMOUNT, horizontal=True),
        sheet="Waterfall",
    )


def _by_accident_year(data: Published, lob: str) -> Exhibit:
    return Exhibit(
        "Factor by accident year",
        of_baseline("prf_by_accident_year"),
        [
            Column("accident_year", "Accident year", Format.YEAR),
            POINTS,
            FACTOR,
            Column("difference", "Against all years", Format.CHANGE),
            _MEAN,
        ],
        data.rows("prf_by_accident_year", lob=lob),
        note="Each year alone. The wider the swing, the more the factor depends on which years the study covers.",
        missing=NO_POINTS,
        chart=Chart(
            "accident_year",
            [_FACTORS, Series("Mean loss ratio", "mean_loss_ratio", colour="grey")],
            axis="Accident year",
            references=_selected(data, lob),
        ),
        sheet="By accident year",
    )


def _by_size(data: Published, lob: str) -> Exhibit:
    return Exhibit(
        "Factor by size",
        of_baseline("prf_by_size"),
        [
            Column("band", "Band", Format.YEAR),
            Column("premium_to", "Premium up to, $000", Format.AMOUNT),
            *(replace(column, group="In the band") for column in (POINTS, FACTOR, CHARGE, _MEAN)),
            Column("points_from_here_up", "Points", Format.AMOUNT, group="From here up"),
            Column("prf_from_here_up", "Factor", Format.FACTOR, group="From here up"),
        ],
        data.rows("prf_by_size", lob=lob),
        note="The size filter is lifted. Band 1 is the smallest 15% of points, bands 2 to 9 the next 10% each, and "
        "band 11 the largest 100 points or 2.5%, whichever is fewer.",
        missing="No data point passes the other filters, even with the size filter lifted.",
        chart=Chart(
            "band",
            [replace(_FACTORS, name="In the band"), Series("From this band up", "prf_from_here_up", colour="green")],
            axis="Size band, smallest to largest",
            references=_selected(data, lob),
        ),
        sheet="By size",
    )


def _by_maturity(data: Published, lob: str) -> Exhibit:
    rows = data.rows("prf_by_maturity", lob=lob)
    remark = ""
    if years := data.row("years_to_maturity", lob=lob).get("years_to_maturity"):
        remark = (
            f"Accident years {wording.span(rows[-1]['first_accident_year'], rows[-1]['last_accident_year'])}. From "
            f"maturity {years}, the factor stays within 0.03 of its value at 10."
        )
    return Exhibit(
        "Factor by maturity",
        of_baseline("prf_by_maturity", "years_to_maturity"),
        [Column("maturity", "Maturity, years", Format.YEAR), POINTS, FACTOR, CHARGE],
        _with_points(rows),
        note="The same accident years as seen in ten successive statements, filtered afresh each time.",
        remark=remark,
        missing="No data point of the accident years seen at all ten maturities passes the filters."
        if rows
        else "Too few statements show any one accident year of this line: this needs ten in succession.",
        chart=Chart("maturity", [_FACTORS], axis="Maturity, years"),
        sheet="By maturity",
    )


def _by_filter(data: Published, lob: str) -> Exhibit:
    switches = {"pooling": "Pooling", "drop_minor_lines": "Minor line", "drop_small": "Size"}
    rows: list[Row] = [
        {**row, "name": ", ".join(name for key, name in switches.items() if row[key]).capitalize() or "None"}
        for row in data.rows("prf_filter_sensitivity", lob=lob)
    ]
    return Exhibit(
        "Factor by choice of filters",
        of_baseline("prf_filter_sensitivity"),
        [*(Column(key, name, Format.FLAG, group="Applied") for key, name in switches.items()), POINTS, FACTOR, CHARGE],
        _with_points(rows),
        note="Pooling and the minor-line and size filters, each on and off. The study's other settings are unchanged.",
        missing="No data point passes the other filters, whichever of these is applied.",
        chart=Chart("name", [replace(_FACTORS, kind="dots")], references=_selected(data, lob), horizontal=True),
        sheet="By filter",
    )


def _current_method(data: Published, lob: str) -> Exhibit:
    swing, show = data.row("prf_current_method_swing", lob=lob), Format.FACTOR.show
    return Exhibit(
        "Swing of the current method",
        "prf_current_method, prf_current_method_swing",
        [
            Column("statement_year", "Statement", Format.YEAR),
            POINTS,
            replace(FACTOR, marks=(FEW_POINTS, _SUSPECT)),
            Column("change", "Change", Format.CHANGE),
        ],
        data.rows("prf_current_method", lob=lob),
        note="The NAIC's calibration method as Report 6 describes it: the 87.5th percentile from one statement, "
        "unpooled and with no expense load.",
        remark=f"The factor ranges from {show(swing['lowest_prf'])} to {show(swing['highest_prf'])}, a swing of "
        f"{show(swing['swing'])}."
        if swing
        else "",
        missing="No statement has a company with the ten years of steady premium that the current method needs.",
        chart=Chart(
            "statement_year",
            [replace(_FACTORS, name="Current method", colour="green")],
            axis="Statement year",
            references=_selected(data, lob),
        ),
        sheet="Current method",
    )


def _backtest(data: Published, lob: str) -> Exhibit:
    methods = {"study": "This study", "current": "Current method"}
    years: dict[int, dict[str, object]] = {}
    for row in data.rows("prf_backtest", lob=lob):
        current = data.row("prf_current_method", lob=lob, statement_year=row["as_of_year"])
        year = {"accident_year": row["accident_year"], _SUSPECT.key: current.get(_SUSPECT.key)}
        years.setdefault(row["accident_year"], year).update(_by_method(row))
    total: dict[str, object] = {}
    for row in data.rows("prf_backtest_summary", lob=lob):
        total |= {"accident_year": wording.span(row["first_accident_year"], row["last_accident_year"])} | _by_method(
            row
        )
    columns = [Column("accident_year", "Accident year", Format.YEAR), Column("tested_points", "Points", Format.AMOUNT)]
    for method, name in methods.items():
        marks = FEW_POINTS._replace(key=f"{method}_few_points"), *[_SUSPECT] * (method == "current")
        columns += [
            Column(f"{method}_prf", "Factor", Format.FACTOR, group=name, marks=marks),
            Column(f"{method}_exceeded_share", "Exceeded", Format.PERCENT, group=name, strong=True),
        ]
    expected = data.row("prf_backtest", lob=lob, method="study").get("expected_share")
    return Exhibit(
        "Back-test of the factor",
        of_baseline("prf_backtest", "prf_backtest_summary"),
        columns,
        [dict.fromkeys(column.key for column in columns) | row for row in years.values()],
        footer=[total] if total else [],
        note="The share of each year's loss ratios that exceeded the factor calibrated a year earlier. The total "
        "covers the years in which both methods have a factor, if there are any.",
        missing="This needs a factor as of one statement, and points of the next accident year."
        if data.factor(lob).get("points")
        else NO_POINTS,
        chart=Chart(
            "accident_year",
            [
                Series("This study", "study_exceeded_share"),
                Series("Current method", "current_exceeded_share", colour="green"),
            ],
            Format.PERCENT,
            axis="Accident year",
            references=[Reference(f"Expected, {wording.percent(expected or 0)}", expected, "orange")],
        ),
        sheet="Factor back-test",
    )


def _by_method(row: Row) -> dict[str, object]:
    own = {f"{row['method']}_{key}": row[key] for key in ("prf", "exceeded_share", "few_points") if key in row}
    return own | {"tested_points": row["tested_points"]}
