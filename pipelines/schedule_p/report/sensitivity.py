"""Report 6's shorter exhibits, with every line in one table."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Column, Exhibit
from schedule_p.report import wording
from schedule_p.report.published import Published
from schedule_p.report.wording import FEW_POINTS, LINE

_FACTOR = {"prf": ("Factor", Format.FACTOR)}
_WITH_POINTS = {"points": ("Points", Format.AMOUNT), **_FACTOR}
_WITH_TVAR = {**_FACTOR, "tvar": ("TVaR", Format.FACTOR)}
_SUBSETS = {"odd": "Odd years", "even": "Even years"} | {
    f"mod_4_{remainder}": f"…{2000 + remainder}, {2004 + remainder}…" for remainder in range(4)
}
_YEARS_IN_LINE = {years: f"{years} years".replace("-", "\N{EN DASH}") for years in ("0-4", "5-9", "10-19", "20+")}
_FILTERS_APPLIED = {
    "": "No filter",
    "pooling": "Pooling",
    "minor": "Minor lines",
    "size": "Size",
    "pooling, minor": "Pooling, minor lines",
    "pooling, size": "Pooling, size",
    "minor, size": "Minor lines, size",
    "pooling, minor, size": "All three",
}
_BY_SUBSET = "Odd years, even years and every fourth year. A stable factor changes little between them."
_BY_YEARS_IN_LINE = "By a company's years of positive premium in the data. The short-history filter is lifted."


def sensitivity_exhibits(data: Published) -> list[Exhibit]:
    has_reserve_risk = bool(data.rows("reserve_risk_factors"))
    return _premium_exhibits(data) + (_reserve_exhibits(data) if has_reserve_risk else [])


def _percentiles(data: Published, table: str) -> dict[float, str]:
    return {share: wording.percentile(share) for share in sorted({row["percentile"] for row in data.rows(table)})}


def _reserve_exhibits(data: Published) -> list[Exhibit]:
    return [
        _across(
            data,
            "rrf_filter_sensitivity",
            "applied",
            _FILTERS_APPLIED,
            _FACTOR,
            title="Reserve risk: factor by filters applied",
            note="Each combination of pooling and the minor-line and size filters. The study's other settings stay.",
            sheet="Reserve risk filters",
            of_reserves=True,
        ),
        _across(
            data,
            "rrf_stability",
            "subset",
            _SUBSETS,
            _FACTOR,
            title="Reserve risk: factor by subset of years",
            note=_BY_SUBSET,
            sheet="Reserve risk stability",
            of_reserves=True,
        ),
        _across(
            data,
            "rrf_by_years_in_line",
            "years_in_line",
            _YEARS_IN_LINE,
            _WITH_POINTS,
            title="Reserve risk: factor by years in the line",
            note=_BY_YEARS_IN_LINE,
            sheet="Reserve risk by years in line",
            of_reserves=True,
        ),
        _across(
            data,
            "rrf_by_percentile",
            "percentile",
            _percentiles(data, "rrf_by_percentile"),
            _WITH_TVAR,
            title="Reserve risk: other percentiles",
            note="Tail value at risk (TVaR) is the mean of the runoff ratios at or above the factor. Anomalous ratios "
            "are left out, which holds down both at the highest percentiles.",
            sheet="Reserve risk percentiles",
            of_reserves=True,
        ),
    ]


def _premium_exhibits(data: Published) -> list[Exhibit]:
    cas_note = "the CAS database holds survivors only, so it cannot show this effect" if data.has_cas_data else None
    return [
        _across(
            data,
            "prf_stability",
            "subset",
            _SUBSETS,
            _FACTOR,
            title="Factor by subset of years",
            note=_BY_SUBSET,
            sheet="Stability",
        ),
        _across(
            data,
            "prf_size_approaches",
            "approach",
            {
                "threshold": "From the threshold up",
                "percentile_15": "Without the smallest 15%",
                "median": "Median size",
            },
            _WITH_POINTS,
            title="Factor by approach to size",
            note="Three ways to allow for the size of a book. Median size is the 45th to 55th percentile of premium.",
            sheet="Size approaches",
        ),
        _across(
            data,
            "prf_by_years_in_line",
            "years_in_line",
            _YEARS_IN_LINE,
            _WITH_POINTS,
            title="Factor by years in the line",
            note=_BY_YEARS_IN_LINE,
            sheet="By years in line",
        ),
        _across(
            data,
            "prf_survivorship",
            "survivors_only",
            {True: "Survivors only", False: "With those that stopped filing"},
            _WITH_POINTS,
            title="Survivorship",
            note=wording.sentences("The factor without and with the companies that stopped filing", cas_note),
            sheet="Survivorship",
        ),
        _across(
            data,
            "prf_by_percentile",
            "percentile",
            _percentiles(data, "prf_by_percentile"),
            _WITH_TVAR,
            title="Other percentiles",
            note="Tail value at risk (TVaR) is the mean of the loss ratios at or above the factor. The cap on loss "
            "ratios holds down both at the highest percentiles.",
            sheet="Percentiles",
        ),
        _across(
            data,
            "prf_within",
            "within",
            {"accident_year": "Within each accident year", "entity": "Within each company or pool"},
            {
                "samples": ("Number", Format.AMOUNT),
                "prf": ("Mean", Format.FACTOR),
                "median_prf": ("Median", Format.FACTOR),
            },
            title="Percentiles within years and companies",
            note="The percentile is taken in each year, or each company, that has enough points, and then averaged.",
            sheet="Within years and companies",
        ),
    ]


def _across(
    data: Published,
    table: str,
    key: str,
    headings: Mapping[Any, str],
    shown: Mapping[str, tuple[str, Format]],
    *,
    title: str,
    note: str,
    sheet: str,
    of_reserves: bool = False,
) -> Exhibit:
    """A row for each lob, and the `shown` columns for each value of `key`."""
    factor_of = data.reserve_factor if of_reserves else data.factor
    columns = [*LINE, replace(wording.FACTOR, heading="The study's factor")]
    for value, heading in headings.items():
        few = (FEW_POINTS._replace(key=f"{value} few_points"),)
        for field, (name, format) in shown.items():
            own, group = (name, heading) if len(shown) > 1 else (heading, "")
            columns.append(Column(f"{value} {field}", own, format, group=group, marks=few if field == "prf" else ()))
    rows = [
        data.lob_heading(lob)
        | {field: factor_of(lob).get(field) for field in ("prf", *(mark.key for mark in wording.FACTOR.marks))}
        | {
            f"{value} {field}": data.row(table, lob=lob, **{key: value}).get(field)
            for value in headings
            for field in (*shown, "few_points")
        }
        for lob in data.lobs
    ]
    has_blanks = any(row[column.key] is None for row in rows for column in columns)
    loaded = [lob for lob in data.lobs if factor_of(lob).get("expense_load")]
    return Exhibit(
        title,
        wording.of_baseline(table, "reserve_risk_factors" if of_reserves else "premium_risk_factors"),
        columns,
        rows if any(row["points"] for row in data.rows(table)) else [],
        note=note,
        remark=wording.sentences(
            "where there are too few points, there is no figure" if has_blanks else "",
            f"{wording.listed(loaded)}: includes the user's load for adjusting and other expense" if loaded else "",
        ),
        missing="No line has enough data points for this.",
        sheet=sheet,
    )
