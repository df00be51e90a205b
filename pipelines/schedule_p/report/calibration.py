"""One line's premium and reserve risk factors, taken apart as in Report 6."""

from dataclasses import dataclass, replace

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
    "outside_years": "Outside the years",
    "few_accident_years": "Few accident years",
    "anomalous": "Anomalous",
    "not_positive": "Not positive",
    "minor_line": "Minor line",
    "short_history": "Short history",
    "immature": "Immature",
    "small": "Small",
}
_FACTORS = Series("Factor", "prf", hollow="few_points")
_SUSPECT = Mark(
    "includes_suspect_year", "‡", "Includes a suspect accident year, which the current method does not remove."
)
_NO_ROWS = wording.sentences(NOT_IN_STUDY)


@dataclass(frozen=True)
class _Risk:
    """The words for one risk, and the start of its tables' names."""

    is_premium: bool
    prefix: str
    year: str
    volume: str
    ratio: str

    @property
    def mean(self) -> Column:
        return Column("mean_loss_ratio", f"Mean {self.ratio}", Format.FACTOR)

    @property
    def charge(self) -> list[Column]:
        return [CHARGE] if self.is_premium else []

    def factor(self, data: Published, lob: str) -> Row:
        return data.factor(lob) if self.is_premium else data.reserve_factor(lob)


_PREMIUM = _Risk(True, "prf", "accident year", "Premium", "loss ratio")
_RESERVE = _Risk(False, "rrf", "reserve year", "Reserve", "runoff ratio")


def calibration_exhibits(data: Published, lob: str) -> list[Exhibit]:
    load = wording.load_remark(data.factor(lob))
    loaded = [
        replace(exhibit, remark=wording.sentences(exhibit.remark, load))
        for exhibit in (part(data, lob, _PREMIUM) for part in (_by_year, _by_size, _by_maturity, _by_filter, _backtest))
    ]
    current = _current_method(data, lob, _PREMIUM)
    exhibits = [_waterfall(data, lob, _PREMIUM), *loaded[:-1], current, loaded[-1]]
    if not data.factor(lob):
        exhibits = [each if each is current else replace(each, missing=_NO_ROWS) for each in exhibits]
    if data.reserve_factor(lob):
        parts = _waterfall, _by_year, _by_size, _by_maturity, _current_method, _backtest
        exhibits += [
            replace(
                each,
                title=f"Reserve risk: {each.title[0].lower()}{each.title[1:]}",
                sheet=f"Reserve risk {each.sheet.lower()}",
            )
            for each in (part(data, lob, _RESERVE) for part in parts)
        ]
    return [replace(exhibit, subject=lob) for exhibit in exhibits]


def _selected(data: Published, lob: str, risk: _Risk) -> list[Reference]:
    return [Reference("The study's factor", risk.factor(data, lob).get("prf"), "orange")]


def _with_points(rows: list[Row]) -> list[Row]:
    return rows if any(row["points"] for row in rows) else []


def _waterfall(data: Published, lob: str, risk: _Risk) -> Exhibit:
    table = "filter_waterfall" if risk.is_premium else "reserve_filter_waterfall"
    return Exhibit(
        "Filter waterfall",
        of_baseline(table),
        [
            Column("name", "Step"),
            Column("points_removed", "Points removed", Format.AMOUNT),
            Column("points", "Points", Format.AMOUNT, group="Remaining", strong=True),
            Column("premium", f"{risk.volume}, $000", Format.AMOUNT, group="Remaining"),
        ],
        [{**row, "name": _STEPS[row["filter"]]} for row in data.rows(table, lob=lob)],
        note=f"A data point is one company or pool in one {risk.year}. Each step merges or removes points in turn.",
        chart=Chart("name", [Series("Points remaining", "points", "bars")], Format.AMOUNT, horizontal=True),
        sheet="Waterfall",
    )


def _by_year(data: Published, lob: str, risk: _Risk) -> Exhibit:
    table = f"{risk.prefix}_by_{risk.year.replace(' ', '_')}"
    return Exhibit(
        f"Factor by {risk.year}",
        of_baseline(table),
        [
            Column("accident_year", risk.year.capitalize(), Format.YEAR),
            POINTS,
            FACTOR,
            Column("difference", "Against all years", Format.CHANGE),
            risk.mean,
        ],
        data.rows(table, lob=lob),
        note="Each year alone. The wider the swing, the more the factor depends on which years the study covers.",
        missing=NO_POINTS,
        chart=Chart(
            "accident_year",
            [_FACTORS, Series(risk.mean.heading, "mean_loss_ratio", colour="grey")],
            axis=risk.year.capitalize(),
            references=_selected(data, lob, risk),
        ),
        sheet=f"By {risk.year}",
    )


def _by_size(data: Published, lob: str, risk: _Risk) -> Exhibit:
    return Exhibit(
        "Factor by size",
        of_baseline(f"{risk.prefix}_by_size"),
        [
            Column("band", "Band", Format.YEAR),
            Column("premium_to", f"{risk.volume} up to, $000", Format.AMOUNT),
            *(replace(column, group="In the band") for column in (POINTS, FACTOR, *risk.charge, risk.mean)),
            Column("points_from_here_up", "Points", Format.AMOUNT, group="From here up"),
            Column("prf_from_here_up", "Factor", Format.FACTOR, group="From here up"),
        ],
        data.rows(f"{risk.prefix}_by_size", lob=lob),
        note="The size filter is lifted. Band 1 is the smallest 15% of points, bands 2 to 9 the next 10% each, and "
        "band 11 the largest 100 points or 2.5%, whichever is fewer.",
        missing="No data point passes the other filters, even with the size filter lifted.",
        chart=Chart(
            "band",
            [replace(_FACTORS, name="In the band"), Series("From this band up", "prf_from_here_up", colour="green")],
            axis="Size band, smallest to largest",
            references=_selected(data, lob, risk),
        ),
        sheet="By size",
    )


def _by_maturity(data: Published, lob: str, risk: _Risk) -> Exhibit:
    rows = data.rows(f"{risk.prefix}_by_maturity", lob=lob)
    remark = ""
    if risk.is_premium and (years := data.row("years_to_maturity", lob=lob).get("years_to_maturity")):
        remark = (
            f"Accident years {wording.span(rows[-1]['first_accident_year'], rows[-1]['last_accident_year'])}. From "
            f"maturity {years}, the factor stays within 0.03 of its value at 10."
        )
    return Exhibit(
        "Factor by maturity",
        of_baseline(f"{risk.prefix}_by_maturity", *(["years_to_maturity"] if risk.is_premium else [])),
        [Column("maturity", "Maturity, years", Format.YEAR), POINTS, FACTOR, *risk.charge],
        _with_points(rows),
        note=f"The same {risk.year}s as seen in successive statements, filtered afresh each time.",
        remark=remark,
        missing=f"No data point of the {risk.year}s seen at every maturity passes the filters."
        if rows
        else f"Too few statements show any one {risk.year} of this line: this needs them up to a maturity of ten.",
        chart=Chart("maturity", [_FACTORS], axis="Maturity, years"),
        sheet="By maturity",
    )


def _by_filter(data: Published, lob: str, risk: _Risk) -> Exhibit:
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
        chart=Chart("name", [replace(_FACTORS, kind="dots")], references=_selected(data, lob, risk), horizontal=True),
        sheet="By filter",
    )


def _current_method(data: Published, lob: str, risk: _Risk) -> Exhibit:
    swing, show = data.row("prf_current_method_swing", lob=lob) if risk.is_premium else {}, Format.FACTOR.show
    return Exhibit(
        "Swing of the current method",
        "prf_current_method, prf_current_method_swing" if risk.is_premium else "rrf_current_method",
        [
            Column("statement_year", "Statement", Format.YEAR),
            POINTS,
            replace(FACTOR, marks=(FEW_POINTS, _SUSPECT)),
            *([Column("change", "Change", Format.CHANGE)] if risk.is_premium else []),
        ],
        data.rows(f"{risk.prefix}_current_method", lob=lob),
        note="The NAIC's calibration method of 2007: the 87.5th percentile from one statement, unpooled and with no "
        "expense load.",
        remark=f"The factor ranges from {show(swing['lowest_prf'])} to {show(swing['highest_prf'])}, a swing of "
        f"{show(swing['swing'])}."
        if swing
        else "",
        missing="No statement has a company with the ten years of steady business that the current method needs.",
        chart=Chart(
            "statement_year",
            [replace(_FACTORS, name="Current method", colour="green")],
            axis="Statement year",
            references=_selected(data, lob, risk),
        ),
        sheet="Current method",
    )


def _backtest(data: Published, lob: str, risk: _Risk) -> Exhibit:
    methods = {"study": "This study", "current": "Current method"}
    years: dict[int, dict[str, object]] = {}
    for row in data.rows(f"{risk.prefix}_backtest", lob=lob):
        current = data.row(f"{risk.prefix}_current_method", lob=lob, statement_year=row["as_of_year"])
        year = {"accident_year": row["accident_year"], _SUSPECT.key: current.get(_SUSPECT.key)}
        years.setdefault(row["accident_year"], year).update(_by_method(row))
    total: dict[str, object] = {}
    for row in data.rows(f"{risk.prefix}_backtest_summary", lob=lob):
        total |= {"accident_year": wording.span(row["first_accident_year"], row["last_accident_year"])} | _by_method(
            row
        )
    columns = [
        Column("accident_year", risk.year.capitalize(), Format.YEAR),
        Column("tested_points", "Points", Format.AMOUNT),
    ]
    for method, name in methods.items():
        marks = FEW_POINTS._replace(key=f"{method}_few_points"), *([_SUSPECT] if method == "current" else [])
        columns += [
            Column(f"{method}_prf", "Factor", Format.FACTOR, group=name, marks=marks),
            Column(f"{method}_exceeded_share", "Exceeded", Format.PERCENT, group=name, strong=True),
        ]
    expected = data.row(f"{risk.prefix}_backtest", lob=lob, method="study").get("expected_share")
    return Exhibit(
        "Back-test of the factor",
        of_baseline(f"{risk.prefix}_backtest", f"{risk.prefix}_backtest_summary"),
        columns,
        [dict.fromkeys(column.key for column in columns) | row for row in years.values()],
        footer=[total] if total else [],
        note=f"The share of each year's {risk.ratio}s that exceeded the factor calibrated a year earlier. The total "
        "covers the years in which both methods have a factor, if there are any.",
        missing=f"This needs a factor as of one statement, and points of a later {risk.year}."
        if risk.factor(data, lob).get("points")
        else NO_POINTS,
        chart=Chart(
            "accident_year",
            [
                Series("This study", "study_exceeded_share"),
                Series("Current method", "current_exceeded_share", colour="green"),
            ],
            Format.PERCENT,
            axis=risk.year.capitalize(),
            references=[Reference(f"Expected, {wording.percent(expected or 0)}", expected, "orange")],
        ),
        sheet="Factor back-test",
    )


def _by_method(row: Row) -> dict[str, object]:
    own = {f"{row['method']}_{key}": row[key] for key in ("prf", "exceeded_share", "few_points") if key in row}
    return own | {"tested_points": row["tested_points"]}
