"""The exhibits of the claim methods, and of the tests of a triangle with their power."""

import math
from collections.abc import Callable, Sequence

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Chart, Column, Exhibit, Series, amount_column
from schedule_p.methods.claims import life_table
from schedule_p.review.analysis.claim_findings import Findings, Rows
from schedule_p.settings.claims import ClaimSettings

_YEAR = Column("accident_year", "Accident year", Format.YEAR)
_AGE = Column("age_months", "Age, months", Format.YEAR)
_MOST_LEAVES = 25
# With less power than this, a test that finds nothing is no evidence that nothing is there.
_ENOUGH_POWER = 0.8
_TAILS = {
    "england_verrall": "England and Verrall's smoothed runoff",
    "corro": "Corro's level pensions",
    "sherman_diss_static": "Sherman and Diss, static mortality",
    "sherman_diss_trended": "Sherman and Diss, trended mortality",
    "shane_morelli": "Shane and Morelli's life expectancy",
}


def claim_exhibits(findings: Findings, source: str) -> list[Exhibit]:
    return [_EXHIBITS[name](rows, findings.settings, source) for name, rows in findings.rows.items()]


def _total(rows: Rows, columns: Sequence[Column], *apart_from: str) -> Rows:
    """Blank where a year is."""
    keys = [column.key for column in columns[1:] if column.format is Format.AMOUNT and column.key not in apart_from]
    sums = {key: None if any(row[key] is None for row in rows) else sum(row[key] for row in rows) for key in keys}
    return [{columns[0].key: "Total", **sums}]


def _effect_tests(rows: Rows, settings: ClaimSettings, source: str) -> Exhibit:
    def verdict(row: dict) -> str:
        if row["significant"]:
            return "Found"
        return "None that large" if row["power"] >= _ENOUGH_POWER else "Cannot tell"

    shown = [
        row
        | {
            "measure": row["measure"].capitalize(),
            "effect": f"Calendar year {row['calendar_year']}" if row["calendar_year"] is not None else "Trend a year",
            "verdict": verdict(row),
        }
        for row in rows
    ]
    columns = [
        Column("measure", "Losses"),
        Column("effect", "Effect on development"),
        Column("verdict", "Result", strong=True),
        Column("estimate", "Estimate", Format.PERCENT_CHANGE),
        Column("p_value", "P-value", Format.FACTOR),
        Column("assumed", "An effect of", Format.PERCENT_CHANGE, group="Power"),
        Column("power", "Is found", Format.PERCENT, group="Power"),
    ]
    note = (
        "Development is a link ratio less 1. The calendar year is the most unusual one, and its p-value allows for "
        "that. An effect is found at a p-value of 0.05 or less. Power is how often the test would find an effect of "
        f"the size shown, in triangles as noisy as this one. Below {_ENOUGH_POWER:.0%}, finding nothing says little."
    )
    return Exhibit("Tests for calendar-year effects and trend", source, columns, shown, note=note)


def _count_columns(rows: Rows) -> list[Column]:
    columns = [
        _YEAR,
        amount_column("paid_development", "As it is", "Paid development"),
        amount_column("paid_berquist_sherman", "Restated", "Paid development"),
        amount_column("reported_development", "As it is", "Reported development"),
        amount_column("reported_berquist_sherman", "Restated", "Reported development"),
        amount_column("claims", "Claims", "Frequency times severity"),
        Column("severity", "Severity", Format.FACTOR, group="Frequency times severity"),
        amount_column("frequency_severity", "Ultimate", "Frequency times severity"),
    ]
    if all(row.get("severity") is None or abs(row["severity"]) > 100 for row in rows):
        columns[-2] = amount_column("severity", "Severity", "Frequency times severity")
    return [column for column in columns if column.key in rows[0]]


def _by_claim_counts(rows: Rows, settings: ClaimSettings, source: str) -> Exhibit:
    columns = _count_columns(rows)
    note = (
        "Ultimates with the review's tails. Berquist and Sherman restate paid to the latest speed of settlement, and "
        "reported to the latest average case reserve. Frequency times severity develops reported claims and their "
        "average cost apart. None has a say in the estimate unless the settings select it."
    )
    trend = rows[0].get("severity_trend")
    remark = "" if trend is None else f"Case reserves are restated with severity growing {trend:.1%} a year."
    footer = _total(rows, columns, "severity")
    return Exhibit("If the book has changed", source, columns, rows, note=note, remark=remark, footer=footer)


def by_counts_in_brief(findings: Findings) -> list[str]:
    """That exhibit's totals, for the terminal."""
    if not (rows := findings.rows.get("by_claim_counts")):
        return []
    total = {
        key: f"{value:,.0f}" for key, value in _total(rows, _count_columns(rows))[0].items() if isinstance(value, float)
    }
    parts = [
        f"{measure} development restated for {change}, {total[key]} against {total[f'{measure}_development']}"
        for measure, change in (("paid", "settlement"), ("reported", "case reserves"))
        if (key := f"{measure}_berquist_sherman") in total
    ]
    if "frequency_severity" in total:
        parts.append(f"frequency times severity, {total['frequency_severity']}")
    return [f"Ultimates from claim counts: {'; '.join(parts)}."] if parts else []


def _ibnr_split(rows: Rows, settings: ClaimSettings, source: str) -> Exhibit:
    columns = [
        _YEAR,
        amount_column("unreported_claims", "Number", "Unreported claims"),
        amount_column("unreported", "Cost", "Unreported claims"),
        amount_column("on_known", "Development on known claims"),
        amount_column("ibnr", "IBNR", strong=True),
    ]
    series = [Series("Unreported claims", "unreported", "bars"), Series("Known claims", "on_known", "bars", "orange")]
    note = (
        "Unreported claims are the development of all reported losses, less that of the claims known by each year's "
        "age, both volume-weighted to the last age. The rest of the review's IBNR, with its tail, is on known claims."
    )
    return Exhibit(
        "IBNR on unreported and known claims",
        source,
        columns,
        rows,
        note=note,
        footer=_total(rows, columns),
        chart=Chart("accident_year", series, Format.AMOUNT),
    )


def _large_claims(rows: Rows, settings: ClaimSettings, source: str) -> Exhibit:
    columns = [
        _YEAR,
        _AGE,
        amount_column("limit", "Limit"),
        amount_column("limited", "Limited losses"),
        amount_column("large_claims", "Claims within 10% of the limit"),
        amount_column("kept_in", "Kept in", "Developed to the last age", strong=True),
        amount_column("removed", "Taken out", "Developed to the last age"),
        amount_column("understated", "Difference", "Developed to the last age"),
    ]
    note = (
        "This review keeps claims at the limit in, because limited link ratios already allow for claims that stop "
        "there. Taking them out before developing, and adding them back at the limit, tends to understate. Both are "
        "shown on volume-weighted link ratios, with no tail."
    )
    return Exhibit("Claims at the limit", source, columns, rows, note=note, footer=_total(rows, columns, "limit"))


def _excess(rows: Rows, settings: ClaimSettings, source: str) -> Exhibit:
    columns = [
        _YEAR,
        _AGE,
        amount_column("limit", "Retention"),
        amount_column("losses", "Excess to date"),
        Column("factor", "Excess factor", Format.FACTOR),
        amount_column("to_come", "To come"),
        amount_column("ultimate", "Excess at the last age", strong=True),
        Column("share", "Share of unlimited", Format.PERCENT),
    ]
    note = (
        "None of this is in the review's totals. It is unlimited less limited losses, each developed by "
        "volume-weighted link ratios to the last age, with no tail. A year's limited link ratios are from every year's "
        f"claims at its retention, with claim sizes growing {settings.trend:.1%} a year."
    )
    return Exhibit("Losses over the limit", source, columns, rows, note=note, footer=_total(rows, columns, "limit"))


def _open_claims(rows: Rows, settings: ClaimSettings, source: str) -> Exhibit:
    percentiles = [key for key in rows[0] if key.startswith("percentile_")]
    columns = [
        amount_column("claims", "Open claims"),
        amount_column("case_reserves", "Limited case reserves"),
        Column("factor", "Case factor", Format.FACTOR),
        amount_column("mean", "Mean", "Unpaid", strong=True),
        *(amount_column(key, f"{key.rpartition('_')[2]}%", "Unpaid") for key in percentiles),
    ]
    basis = (
        "is from the settings" if settings.case_factor else "is from the development of known claims to the last age"
    )
    note = (
        "Each unlimited case reserve is multiplied by its own lognormal factor, and the claim is then limited. The "
        f"mean factor {basis}, and its coefficient of variation is {settings.case_variation:g}. Unreported claims, and "
        "any error in the mean factor, are left out, so this is not a range for the whole book."
    )
    return Exhibit("Unpaid on open claims, under the limit", source, columns, rows, note=note)


def _lifetime_claims(rows: Rows, settings: ClaimSettings, source: str) -> Exhibit:
    columns = [
        _YEAR,
        amount_column("claims", "Claims"),
        amount_column("annual_payments", "Yearly payments"),
        amount_column("case_reserves", "Case reserves"),
        amount_column("static", "Static mortality", "Unpaid for life"),
        amount_column("trended", "Trended mortality", "Unpaid for life", strong=True),
    ]
    note = (
        f"Payments grow {settings.inflation:.1%} a year, up to any limit, and are made in mid-year to those then "
        f"alive. Trended death rates fall {settings.mortality_improvement:.1%} a year from {life_table.YEAR}. "
        f"{life_table.CREDIT} They allow for no injury or settlement."
    )
    left_out = sum(row["without_age"] for row in rows)
    remark = f"Claims left out for want of a usable date of birth: {left_out:,.0f}." if left_out else ""
    return Exhibit(
        "Claims paid for life", source, columns, rows, note=note, remark=remark, footer=_total(rows, columns)
    )


def _mortgages(rows: Rows, settings: ClaimSettings, source: str) -> Exhibit:
    columns = [
        Column("report_quarter", "Report quarter"),
        amount_column("delinquencies", "Delinquencies"),
        amount_column("delinquent", "Still delinquent"),
        amount_column("risk_in_force", "Their risk in force"),
        amount_column("future_claims", "Claims to come"),
        amount_column("unpaid", "Unpaid", strong=True),
    ]
    note = (
        "A loan that closed with a payment is a claim, and any other a cure. Delinquent loans cure or become claims at "
        "the rates of the latest four quarters of each age, and any left at the last age are claims. A claim costs "
        f"{rows[0]['paid_to_risk']:.1%} of its risk in force, as past ones have."
    )
    return Exhibit("Unpaid from delinquencies", source, columns, rows, note=note, footer=_total(rows, columns))


def _claim_sizes(rows: Rows, settings: ClaimSettings, source: str) -> Exhibit:
    keys = list(rows[0])[2:]
    each = max(math.ceil(max(row[key] or 0 for row in rows for key in keys) / _MOST_LEAVES), 1)
    columns = [_YEAR, amount_column("from", "Claims from")]
    for key in keys:
        group = "Now" if key == "now" else f"At {key.removeprefix('at_')} months"
        columns += [amount_column(key, "Number", group), Column(f"{key}_leaves", "Leaves", group=group)]
    shown = [
        {key: value for key, value in row.items() if value is not None}
        | {f"{key}_leaves": "\N{BLACK CIRCLE}" * math.ceil((row[key] or 0) / each) for key in keys}
        for row in rows
    ]
    for row in shown:
        if row["from"] != rows[0]["from"]:
            del row["accident_year"]
    leaf = "one claim" if each == 1 else f"up to {each:,} claims"
    note = (
        f"Each band runs up to the next, before any limit. A leaf is {leaf}. Read down a column: more leaves in every "
        "band is frequency, and more in the top bands alone is large losses."
    )
    return Exhibit("Claim sizes", source, columns, shown, note=note)


def _other_tails(rows: Rows, settings: ClaimSettings, source: str) -> Exhibit:
    columns = [
        Column("method", "Method"),
        Column("tail", "Paid tail", Format.FACTOR),
        Column("reason", "Note", Format.PROSE),
    ]
    note = (
        "From the last age. They are not used unless you select one, as the paid tail's factor. The mortality tails "
        "take every claim open in the oldest year as paid for life, which overstates before about 20 years of age."
    )
    return Exhibit(
        "Further tails", source, columns, [row | {"method": _TAILS[row["method"]]} for row in rows], note=note
    )


_EXHIBITS: dict[str, Callable[[Rows, ClaimSettings, str], Exhibit]] = {
    "effect_tests": _effect_tests,
    "by_claim_counts": _by_claim_counts,
    "ibnr_split": _ibnr_split,
    "large_claims": _large_claims,
    "excess": _excess,
    "open_claims": _open_claims,
    "lifetime_claims": _lifetime_claims,
    "mortgages": _mortgages,
    "claim_sizes": _claim_sizes,
    "other_tails": _other_tails,
}
