"""What the baseline study would do to companies' charges, with the investment adjustments and diversification."""

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Chart, Column, Exhibit, Series
from schedule_p.report import wording
from schedule_p.report.conclusions import Impact
from schedule_p.report.factors import RISKS
from schedule_p.report.published import Published

_BREAKDOWNS = {"total": "", "size": "Volume: ", "lob": "Line ", "change": ""}
_PATTERNS = {"tax_style": "Tax-style", "benchmark": "Benchmark"}
_FRAGILE = wording.FRAGILE._replace(meaning="Rests in part on a fragile factor.")


def capital_exhibits(data: Published) -> list[Exhibit]:
    return [*(_impact(data, risk) for risk in RISKS), _adjustments(data), _diversification(data)]


def _impact(data: Published, risk: str) -> Exhibit:
    rows = [
        {**row, "name": _BREAKDOWNS[row["breakdown"]] + row["segment"]} for row in data.rows("charge_impact", risk=risk)
    ]
    spread = {"change_10th": "10th", "change_median": "Median", "change_90th": "90th"}
    ends, capped = {"change_low": "Low", "change_high": "High"}, any(row["capped"] for row in rows)
    total = data.row("charge_impact", risk=risk, breakdown="total")
    return Exhibit(
        f"Impact on {risk} risk charges",
        wording.of_baseline("charge_impact"),
        [
            Column("name", "Companies by size, line and change"),
            Column("companies", "Number", Format.AMOUNT),
            Column("companies_up", "Going up", Format.AMOUNT),
            Column("naic_charge", "NAIC", Format.AMOUNT, group="Charge, $000"),
            Column("study_charge", "Study", Format.AMOUNT, group="Charge, $000"),
            *([Column("indicated_change", "Indicated change", Format.PERCENT_CHANGE)] if capped else []),
            Column(
                "change", "Capped change" if capped else "Change", Format.PERCENT_CHANGE, strong=True, marks=(_FRAGILE,)
            ),
            *(Column(key, name, Format.PERCENT_CHANGE, group="Across the intervals") for key, name in ends.items()),
            *(Column(key, name, Format.PERCENT_CHANGE, group="Change by company") for key, name in spread.items()),
        ],
        rows,
        note="If the study's factors replaced the NAIC's, for the companies of the latest statement year. Charges are "
        "after concentration and before growth, with earned premium and the settings' expense ratio where "
        "none is given.",
        remark=Impact.of(total).sentence() if total else "",
        missing="The study has no factor for this risk, or no company can be charged under the NAIC's.",
        sheet=f"Impact, {risk} risk",
    )


def _adjustments(data: Published) -> Exhibit:
    rate, rows = data.settings["capital"]["interest_rate"], []
    for lob in data.lobs:
        if own := data.rows("investment_adjustments", lob=lob, interest_rate=rate):
            naic = data.row("naic_factors", lob=lob)
            row = {**data.lob_heading(lob), "as_of_year": own[0]["as_of_year"]}
            row |= {f"{risk} naic": naic.get(f"{risk}_investment_adjustment") for risk in RISKS}
            rows.append(
                row | {f"{risk} {each['pattern']}": each[f"{risk}_adjustment"] for each in own for risk in RISKS}
            )
    names = _PATTERNS | {"naic": f"NAIC {data.row('naic_factors')['year']}"}
    return Exhibit(
        "Investment income adjustments",
        "investment_adjustments, naic_factors",
        [
            *wording.LINE,
            Column("as_of_year", "As of", Format.YEAR),
            *(
                Column(f"{risk} {key}", name, Format.FACTOR, group=risk.title())
                for risk in RISKS
                for key, name in names.items()
            ),
        ],
        rows,
        note=f"What is left of a dollar of losses after interest at {wording.percent(rate)}, by a tax-style payment "
        "pattern and by the benchmark pattern with its tail. The NAIC's may rest on another rate.",
        missing="This needs Parts 2 and 3 for ten accident years of one statement.",
        sheet="Investment adjustments",
    )


def _diversification(data: Published) -> Exhibit:
    rows = [
        {**row, "name": f"{row['risk'].title()} risk, {row['lines_written']}"} for row in data.rows("diversification")
    ]
    series = [
        Series("In the data", "credit", "dots", hollow="few_points"),
        Series("Interval", "credit_low", "range", high="credit_high"),
        Series("In the formula", "formula_credit", "dots", "black"),
    ]
    return Exhibit(
        "Diversification",
        wording.of_baseline("diversification"),
        [
            Column("name", "Lines written"),
            wording.POINTS,
            Column("credit", "Credit", Format.PERCENT, group="In the data", strong=True, marks=(wording.FEW_POINTS,)),
            Column("credit_low", "Low", Format.PERCENT, group="In the data"),
            Column("credit_high", "High", Format.PERCENT, group="In the data"),
            Column("formula_credit", "In the formula", Format.PERCENT),
        ],
        rows,
        note="The share of the line-by-line charge that falls away when a company's lines are taken together. With one "
        "line it should be near zero, so that row shows the noise. The method is our own.",
        missing=wording.NO_POINTS,
        chart=Chart("name", series, Format.PERCENT, horizontal=True),
    )
