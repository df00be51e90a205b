"""The report's first screen: what is indicated, how sure it is, and what not to rely on."""

from collections.abc import Iterator
from typing import Any

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Column, Exhibit, Notes
from schedule_p.report import wording
from schedule_p.report.factors import RISKS
from schedule_p.report.headlines import interval_name
from schedule_p.report.published import Published


def conclusions(data: Published) -> Notes:
    found = data.conclusions
    if not found.factors:
        return Notes("Conclusions", [("Nothing is indicated.", "No data point passes the filters.")], "Conclusions")
    items = [
        ("What is indicated.", wording.sentences(*_ranges(data), f"They are at {found.basis}")),
        *((f"Impact on {risk} risk.", text) for risk, text in found.impact.items()),
        ("How sure it is.", _sureness(data)),
        *((f"Back-test of {risk} risk.", text) for risk, text in found.backtest.items()),
        ("What not to rely on.", " ".join(found.cautions) or "No factor is fragile. The general limits follow below."),
    ]
    return Notes("Conclusions", items, sheet="Conclusions")


def _ranges(data: Published) -> Iterator[str]:
    for risk in RISKS:
        rows = sorted((row for row in data.conclusions.factors if row["risk"] == risk), key=lambda row: row["factor"])
        ends = [f"{Format.FACTOR.show(row['factor'])} ({wording.with_doubt(row['lob'], row)})" for row in rows]
        if len(ends) > 1:
            yield f"{risk} risk factors run from {ends[0]} to {ends[-1]}"
        elif ends:
            yield f"the {risk} risk factor is {ends[0]}"


def _sureness(data: Published) -> str:
    rows = [row for row in data.conclusions.factors if row["low"] is not None]
    if not rows:
        return "There are too few entities or years for an interval."
    widths = sorted(round(row["high"] - row["low"], 2) for row in rows)
    wide = f"{widths[0]:.2f}" if widths[0] == widths[-1] else f"{widths[0]:.2f} to {widths[-1]:.2f}"
    text = f"A factor's {interval_name(data)} is {wide} wide, before any doubt about the years or filters chosen."
    if alike := [row for row in rows if row.get("on_naic_basis")]:
        apart = sum(not row["low"] <= row["naic_factor"] <= row["high"] for row in alike)
        text += f" The NAIC's factor lies outside it for {apart} of the {len(alike)} that are on its basis."
    return text


def both_risks(data: Published) -> Exhibit:
    factors = data.conclusions.factors
    by_lob: dict[str, dict[str, Any]] = {lob: dict(data.lob_heading(lob)) for lob in data.lobs}
    for row in factors:
        if not row.get("on_naic_basis"):
            row = {**row, "naic_charge": None}
        by_lob.setdefault(row["lob"], dict(data.lob_heading(row["lob"]))).update(
            {f"{row['risk']}_{key}": value for key, value in row.items()}
        )
    naic = f"NAIC {data.row('factor_charges').get('naic_year', '')}".strip()
    columns = list(wording.LINE)
    for risk in RISKS:
        group, capped = f"{risk.title()} risk", any(row["risk"] == risk and row.get("capped") for row in factors)
        marks = tuple(mark._replace(key=f"{risk}_{mark.key}") for mark in wording.FACTOR.marks)
        shown = {
            "limited_factor": ("Capped", Format.FACTOR),
            "low": ("Low", Format.FACTOR),
            "high": ("High", Format.FACTOR),
            "naic_factor": (naic, Format.FACTOR),
            "charge": ("Charge", Format.PERCENT),
            "limited_charge": ("Capped charge", Format.PERCENT),
            "naic_charge": ("NAIC charge", Format.PERCENT),
        }
        if not capped:
            del shown["limited_factor"], shown["limited_charge"]
        heading = "Indicated" if capped else "Factor"
        columns.append(Column(f"{risk}_factor", heading, Format.FACTOR, group=group, strong=True, marks=marks))
        columns += [Column(f"{risk}_{key}", name, kind, group=group) for key, (name, kind) in shown.items()]
    expenses = wording.percent(data.settings["capital"]["expense_ratio"])
    return Exhibit(
        "Underwriting risk",
        wording.of_baseline("factor_charges", "premium_risk_factors", "reserve_risk_factors"),
        columns,
        [dict.fromkeys(column.key for column in columns) | row for row in by_lob.values()],
        note=f"Low and high are the {interval_name(data)}. A charge is the factor on a dollar after investment income, "
        f"with expenses of {expenses} for premium; the formula takes one below zero as zero. The NAIC's charge is "
        "shown only where the study is on its basis.",
        remark=wording.sentences(
            *sorted({row["warning"] for row in data.rows("factor_charges")} - {None}),
            "The NAIC's figures come from other years and companies, and are model-transcribed",
        ),
        missing="No statement gives the amounts for a data point.",
    )
