"""What the results rest on: the studies, pools, settings, sources and credit."""

import json
from collections.abc import Iterator
from typing import Any

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Chart, Column, Exhibit, Notes, Row, Series
from schedule_p.report import wording
from schedule_p.report.headlines import interval_columns, interval_name, load_column
from schedule_p.report.published import Published
from schedule_p.report.wording import CHARGE, FACTOR, POINTS

CAS_CREDIT = (
    "The CAS Loss Reserve Database was compiled by Glenn Meyers and Peng Shi from NAIC Schedule P, and extended by the "
    "Casualty Actuarial Society with data from S&P Global Market Intelligence."
)
_STUDY, _LOB = Column("study", "Study", Format.PROSE), Column("lob", "Line")


def studies_compared(data: Published) -> Exhibit:
    rows: list[Row] = [
        {**row, "name": f"{lob}: {row['study']}"}
        for lob in data.lobs
        for row in data.rows("premium_risk_factors", lob=lob)
    ]
    empty = [row["study"] for row in data.rows("studies") if not data.rows("premium_risk_factors", study=row["study"])]
    several = len(data.rows("studies")) > 1
    return Exhibit(
        "Studies compared",
        "premium_risk_factors",
        [
            _LOB,
            _STUDY,
            Column("loss_basis", "Basis"),
            POINTS,
            FACTOR,
            *interval_columns(data),
            CHARGE,
            *load_column(rows),
        ],
        rows if several else [],
        note="The other exhibits show the baseline study. The published tables hold them for every study.",
        remark=f"No data points at all: {wording.listed(empty)}." if empty else "",
        missing="No study has any data points." if several else "Only the baseline study was run.",
        chart=Chart(
            "name",
            [
                Series("Factor", "prf", "dots", hollow="few_points"),
                Series(interval_name(data), "prf_low", "range", high="prf_high"),
            ],
            horizontal=True,
            wide=True,
        )
        if len(rows) <= 40
        else None,
    )


def pools(data: Published) -> list[Exhibit]:
    """The page gathers each pool's members in one row. The workbook gives each a row, to be sorted and looked up."""
    members: dict[tuple[str, str], list[str]] = {}
    for row in data.rows("pools"):
        name = f"{row['company_name']} ({row['company_code']})" if row["company_name"] else row["company_code"]
        members.setdefault((row["study"], row["entity"]), []).append(name)
    studies: dict[tuple[str, ...], list[str]] = {}
    for (study, entity), names in members.items():
        studies.setdefault((entity, *names), []).append(study)
    gathered = [
        {"entity": entity, "size": len(names), "members": "; ".join(names), "study": ", ".join(used_by)}
        for (entity, *names), used_by in studies.items()
    ]
    if not any(study["pooling"] for study in data.rows("studies")):
        missing = "No study combines pools."
    elif not data.has_own_statements:
        missing = "The CAS database has groups already combined, and gives no pooling percentages."
    elif data.rows("findings_by_check", check_name="companies_file_is_given"):
        missing = "Pools could not be formed, because there is no companies file with group codes."
    else:
        missing = "No company with a group code reports pooling in at least half of the statements."
    shared: dict[str, Any] = {
        "note": "Companies of one group that report pooling in at least half of the statements count as one entity.",
        "missing": missing,
        "sheet": "Pools",
    }
    pool = Column("entity", "Pool")
    on_page = [pool, Column("size", "Members", Format.AMOUNT), Column("members", "Companies", Format.PROSE)]
    if len(data.rows("studies")) > 1:
        on_page.insert(0, _STUDY)
    on_sheet = [_STUDY, pool, Column("company_code", "Code"), Column("company_name", "Company")]
    return [
        Exhibit("Pools and their members", "pools", on_page, gathered, only="page", **shared),
        Exhibit("Pools and their members", "pools", on_sheet, data.rows("pools"), only="workbook", **shared),
    ]


# These are shown only if some study uses them.
_CHOICES = (
    Column("first_accident_year", "First year", Format.YEAR),
    Column("last_accident_year", "Last year", Format.YEAR),
    Column("develop_immature_years", "Developed", Format.FLAG),
    Column("catastrophes", "Catastrophes"),
)


def settings(data: Published) -> Iterator[Exhibit]:
    yield Exhibit(
        "Study settings",
        "studies",
        [
            _STUDY,
            Column("as_of_year", "As of", Format.YEAR),
            Column("percentile", "Percentile", Format.NUMBER),
            Column("loss_basis", "Basis"),
            *(column for column in _CHOICES if any(row[column.key] for row in data.rows("studies"))),
            Column("pooling", "Pooling", Format.FLAG),
            Column("survivors_only", "Survivors only", Format.FLAG),
            Column("drop_suspect_years", "Drop suspect years", Format.FLAG),
            Column("minor_line_share", "Minor-line share", Format.NUMBER),
            Column("min_premium_years", "Least years of premium", Format.NUMBER),
            Column("size_filter", "Size filter"),
            Column("size_percentile", "Size percentile", Format.NUMBER),
            Column("loss_ratio_cap", "Loss ratio cap", Format.NUMBER),
        ],
        data.rows("studies"),
        note="loss_lae has all adjustment expense, and loss_dcc lacks adjusting and other. The size filter uses either "
        "each line's threshold or the size percentile.",
    )
    yield Exhibit(
        "Settings by line",
        "study_lobs",
        [
            _STUDY,
            _LOB,
            Column("size_threshold", "Size threshold, $000", Format.NUMBER),
            Column("min_maturity", "Least maturity", Format.NUMBER),
            Column("expense_load", "Expense load", Format.NUMBER),
        ],
        [row for row in data.rows("study_lobs") if row["lob"] in data.lobs],
    )
    if exclusions := data.rows("study_exclusions"):
        keys = [_LOB, Column("accident_year", "Accident year", Format.YEAR), Column("company_code", "Company")]
        yield Exhibit(
            "Points left out by the user",
            "study_exclusions",
            [_STUDY, *keys, Column("reason", "Reason", Format.PROSE)],
            [{**row} | {key.key: "All" for key in keys if row[key.key] is None} for row in exclusions],
            sheet="Exclusions",
        )
    others = {name: table for name, table in data.settings.items() if name != "studies"}
    yield Exhibit(
        "Other settings",
        "runs",
        [Column("name", "Setting"), Column("value", "Value", Format.PROSE)],
        [
            {"name": f"{name}.{key}", "value": _as_written(value)}
            for name, table in others.items()
            for key, value in table.items()
            if value not in ([], {})
        ],
    )


def _as_written(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_as_written, value))
    if value is None:
        return "default"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | bool) else str(value)


def sources(data: Published) -> Exhibit:
    return Exhibit(
        "Source files",
        "source_files",
        [
            Column("path", "File", Format.PROSE),
            Column("layout", "Read as"),
            Column("row_count", "Rows", Format.AMOUNT),
            Column("sha256", "SHA-256", Format.CODE),
        ],
        data.rows("source_files"),
        sheet="Sources",
    )


def credit(data: Published) -> Notes:
    items = [
        (
            "Premium risk.",
            "The calibration follows Report 6, on premium risk charges, of the CAS Risk-Based Capital Dependencies and "
            f"Calibration Working Party, which is also the source of the NAIC's 2010 factors. {wording.TRANSCRIBED}",
        ),
        (
            "Tails.",
            "The methods are drawn mainly from The Estimation of Loss Development Tail Factors: A Summary Report, by "
            "the CAS Tail Factor Working Party.",
        ),
        (
            "Reserve development.",
            "The exhibits follow Robert Walling and Erich Brandt on reserve margins, and Susan Forray and Zachary "
            "Ballweg on the reserving cycle. Their data differs, so their figures do too.",
        ),
    ]
    if data.has_cas_data:
        items.insert(0, ("Data.", CAS_CREDIT))
    return Notes("Credit", items, sheet="Credit")
