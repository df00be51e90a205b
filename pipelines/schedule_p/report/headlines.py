"""The exhibits that open the report: each line's two risk factors, and its benchmark tails."""

from typing import Any

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Chart, Column, Exhibit, Mark, Reference, Row, Series
from schedule_p.methods.triangles.measures import RECORDED
from schedule_p.report import wording
from schedule_p.report.conclusions import MEDICAL_SPLIT
from schedule_p.report.published import Published
from schedule_p.report.wording import CHARGE, FACTOR, LINE, POINTS
from schedule_p.settings.public import RELABELLED

NOT_IN_STUDY = "the study has no data point in this line"


def interval_name(data: Published) -> str:
    return f"{wording.percent(data.settings['interval']['level'])} interval"


def interval_columns(data: Published) -> list[Column]:
    ends = {"prf_low": "Low", "prf_high": "High"}
    return [Column(key, heading, Format.FACTOR, group=interval_name(data)) for key, heading in ends.items()]


def load_column(rows: list[Row]) -> list[Column]:
    return [Column("expense_load", "Expense load", Format.PERCENT)] if any(r.get("expense_load") for r in rows) else []


def factors(data: Published) -> Exhibit:
    absent = {"points": 0, "reason": NOT_IN_STUDY} | dict.fromkeys(["prf", "prf_low", "prf_high", "risk_charge"])
    rows: list[Row] = [
        {**data.row("published_factors", lob=lob), **(data.factor(lob) or absent), **data.lob_heading(lob)}
        for lob in data.lobs
    ]
    others: dict[str, Any] = {"format": Format.FACTOR, "group": "Published factors"}
    return Exhibit(
        "Premium risk factors",
        f"{wording.of_baseline('premium_risk_factors')}, published_factors",
        [
            *LINE,
            FACTOR,
            *interval_columns(data),
            CHARGE,
            POINTS,
            *load_column(rows),
            Column("report_6_prf", "Report 6", **others),
            Column("naic_2010_prf", "NAIC 2010", **others),
            Column("naic_2025_prf", "NAIC 2025", **others),
        ],
        rows,
        note=f"The factor is the {wording.percentile(data.baseline['percentile'])} of company loss ratios by accident "
        "year, after the filters. The risk charge is the factor less the mean loss ratio before the size filter. "
        + (
            "Loss ratios here lack the adjusting and other expense that the published factors include"
            + (", except for the load shown." if load_column(rows) else ".")
            if data.baseline["loss_basis"] == "loss_dcc"
            else "Loss ratios include all loss adjustment expense."
        ),
        remark=wording.sentences(
            *_by_reason([(row["lob"], row["reason"]) for row in rows]),
            *(wording.fragile_remark(row) for row in rows),
            RELABELLED if data.rows("relabelled") else None,
            wording.TRANSCRIBED,
        ),
        missing="No statement gives both premium and incurred losses, so there are no data points.",
        chart=Chart(
            "title",
            [
                Series("This study", "prf", "dots", hollow="fragile"),
                Series(interval_name(data), "prf_low", "range", high="prf_high"),
                Series("Report 6", "report_6_prf", "dots", "orange"),
                Series("NAIC 2010", "naic_2010_prf", "dots", "grey"),
                Series("NAIC 2025", "naic_2025_prf", "dots", "black"),
            ],
            horizontal=True,
            wide=True,
        ),
        sheet="Factors",
    )


def reserve_factors(data: Published) -> Exhibit:
    rows = [
        {**factor, **data.lob_heading(lob), "naic": data.row("naic_factors", lob=lob).get("reserve_factor")}
        for lob in data.lobs
        if (factor := data.reserve_factor(lob))
    ]
    ends, naic = {"rrf_low": "Low", "rrf_high": "High"}, f"NAIC {data.row('naic_factors')['year']}"
    series = [
        Series("This study", "prf", "dots", hollow="fragile"),
        Series(interval_name(data), "rrf_low", "range", high="rrf_high"),
        Series(naic, "naic", "dots", "black"),
    ]
    return Exhibit(
        "Reserve risk factors",
        f"{wording.of_baseline('reserve_risk_factors')}, naic_factors",
        [
            *LINE,
            FACTOR,
            *(Column(key, heading, Format.FACTOR, group=interval_name(data)) for key, heading in ends.items()),
            POINTS,
            Column("naic", naic, Format.FACTOR),
        ],
        rows,
        note=f"The factor is the {wording.percentile(data.baseline['percentile'])} of how companies' year-end reserves "
        "later developed, as a share of those reserves, in net loss and DCC.",
        remark=wording.sentences(
            *_by_reason([(row["lob"], row["reason"]) for row in rows]),
            *(wording.fragile_remark(row) for row in rows),
            MEDICAL_SPLIT if any(row["split"] for row in rows) else None,
        ),
        missing="This needs Parts 2 and 3 of the statements.",
        chart=Chart("title", series, horizontal=True, wide=True),
        sheet="Reserve factors",
    )


def tails(data: Published) -> Exhibit:
    rows = []
    reasons: list[tuple[str, str | None]] = []
    for line in data.lines:
        row: dict[str, Any] = {**data.line_heading(line), "age_months": last_age(data, line)}
        for measure in RECORDED:
            tail = data.row("benchmark_tails", line=line, measure=measure)
            row |= {f"{measure}_{key}": tail.get(key) for key in ("tail", "tail_low", "tail_high", "reason")}
            if tail:
                reasons.append((f"{line} {measure}", wording.explained(tail["reason"])))
            else:
                reasons.append((line, why_no_tail(data, line, measure)))
        rows.append(row)
    columns = [*LINE, Column("age_months", "From age, months", Format.YEAR)]
    for measure in RECORDED:
        care = Mark(f"{measure}_reason", "*", "Flagged, for the reason given with this table.")
        columns += [
            Column(f"{measure}_tail", "Tail", Format.FACTOR, group=measure.title(), strong=True, marks=(care,)),
            Column(f"{measure}_tail_low", "Low", Format.FACTOR, group=measure.title()),
            Column(f"{measure}_tail_high", "High", Format.FACTOR, group=measure.title()),
        ]
    return Exhibit(
        "Benchmark tails",
        "benchmark_tails",
        columns,
        rows,
        note=f"Development from the last age to ultimate, as of {data.as_of_year}: the median of what development, "
        "case reserves, booked reserves and any Prior rows indicate. Low and high show how far the methods disagree, "
        f"and are not a confidence interval. {wording.NOT_OBSERVED}",
        remark=wording.sentences(*_by_reason(reasons)),
        missing="There are no triangles: tails need Parts 2 to 4 of the statements.",
        chart=Chart(
            "title",
            [
                Series("Paid", "paid_tail", "dots"),
                Series("Paid, low to high", "paid_tail_low", "range", high="paid_tail_high"),
                Series("Reported", "reported_tail", "dots", "orange"),
                Series("Reported, low to high", "reported_tail_low", "range", "orange", high="reported_tail_high"),
            ],
            references=[Reference("No development", 1.0)],
            horizontal=True,
            wide=True,
        ),
        sheet="Tails",
    )


def last_age(data: Published, line: str) -> int | None:
    return max((row["age_months"] for row in data.rows("industry_triangles", line=line)), default=None)


def why_no_triangle(measure: str) -> str:
    return f"The {measure} triangle needs {'Part 3' if measure == 'paid' else 'Parts 2 and 4'} of the statements."


def why_no_tail(data: Published, line: str, measure: str) -> str:
    if not data.rows("industry_triangles", line=line, measure=measure):
        return why_no_triangle(measure)
    return "The triangle ends before 60 months, too early to extrapolate from."


def _by_reason(reasons: list[tuple[str, str | None]]) -> list[str]:
    """Each reason once, after the lines that it applies to."""
    lines: dict[str, dict[str, None]] = {}
    for line, reason in reasons:
        if reason:
            lines.setdefault(reason, {})[line] = None
    return [f"{wording.listed(names)}: {reason[0].lower()}{reason[1:]}" for reason, names in lines.items()]
