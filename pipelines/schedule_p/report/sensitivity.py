"""Report 6's shorter exhibits, with every line in one table."""

from collections.abc import Mapping
from typing import Any

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Column, Exhibit
from schedule_p.report import wording
from schedule_p.report.published import Published
from schedule_p.report.wording import FEW_POINTS, LINE

_FACTOR = {"prf": ("Factor", Format.FACTOR)}
_WITH_POINTS = {"points": ("Points", Format.AMOUNT), **_FACTOR}


def sensitivity_exhibits(data: Published) -> list[Exhibit]:
    shares = sorted({row["percentile"] for row in data.rows("prf_by_percentile")})
    fourths = {f"mod_4_{remainder}": f"…{2000 + remainder}, {2004 + remainder}…" for remainder in range(4)}
    return [
        _across(
            data,
            "prf_stability",
            "subset",
            {"odd": "Odd years", "even": "Even years", **fourths},
            _FACTOR,
            title="Factor by subset of years",
            note="Odd years, even years and every fourth year. A stable factor changes little between them.",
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
            {years: f"{years} years".replace("-", "\N{EN DASH}") for years in ("0-4", "5-9", "10-19", "20+")},
            _WITH_POINTS,
            title="Factor by years in the line",
            note="By a company's years of positive premium in the data. The short-history filter is lifted.",
            sheet="By years in line",
        ),
        _across(
            data,
            "prf_survivorship",
            "survivors_only",
            {True: "Survivors only", False: "With those that stopped filing"},
            _WITH_POINTS,
            title="Survivorship",
            note="The factor without and with the companies that stopped filing."
            + " The CAS database holds survivors only, so it cannot show this effect." * data.has_cas_data,
            sheet="Survivorship",
        ),
        _across(
            data,
            "prf_by_percentile",
            "percentile",
            {share: wording.percentile(share) for share in shares},
            {**_FACTOR, "tvar": ("TVaR", Format.FACTOR)},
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
) -> Exhibit:
    """A row for each lob, and the `shown` columns for each value of `key`."""
    columns = [*LINE, Column("prf", "The study's factor", Format.FACTOR, strong=True, marks=(FEW_POINTS,))]
    for value, heading in headings.items():
        few = (FEW_POINTS._replace(key=f"{value} few_points"),)
        for field, (name, format) in shown.items():
            own, group = (name, heading) if len(shown) > 1 else (heading, "")
            columns.append(Column(f"{value} {field}", own, format, group=group, marks=few if field == "prf" else ()))
    rows = [
        {**data.lob_heading(lob), **{field: data.factor(lob).get(field) for field in ("prf", "few_points")}}
        | {
            f"{value} {field}": data.row(table, lob=lob, **{key: value}).get(field)
            for value in headings
            for field in (*shown, "few_points")
        }
        for lob in data.lobs
    ]
    loaded = [lob for lob in data.lobs if data.factor(lob).get("expense_load")]
    return Exhibit(
        title,
        wording.of_baseline(table, "premium_risk_factors"),
        columns,
        rows if any(row["points"] for row in data.rows(table)) else [],
        note=note,
        remark=wording.sentences(
            "where there are too few points, there is no figure"
            * any(row[c.key] is None for row in rows for c in columns),
            f"{wording.listed(loaded)}: includes the user's load for adjusting and other expense" if loaded else "",
        ),
        missing="No line has enough data points for this.",
        sheet=sheet,
    )
