"""The factors fitted to each company: how they scored, what they are made of, and the capital that they ask."""

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Chart, Column, Exhibit, Reference, Row, Section, Series
from schedule_p.report import wording
from schedule_p.report.factors import RISKS
from schedule_p.report.published import Published

_METHODS = {
    "line_factor": "Line's factor",
    "own_experience": "With own experience",
    "fitted": "Fitted",
    "fitted_long_run": "Fitted, long-run cycle",
}
_TERMS = {
    "line_cycle": ("Cycle", "The line's recent level, less its long-run level"),
    "industry_cycle": ("Cycle", "The same over all lines"),
    "smallness": ("Size", "The extra scatter of a book of this size"),
    "own_level": ("Own level", "The company's mean distance from its line"),
    "own_scatter": ("Own volatility", "Its scatter about its own level"),
    "line_margin": ("Own volatility", "The line's margin, which that scatter replaces"),
    "reserve_gap": ("Reserve gap", "Estimated over carried reserves, less the line's median"),
}
_NO_OUTCOMES = "This needs a factor at one year-end, and a later statement that shows the outcome."


def company_factors_section(data: Published, part: str) -> Section:
    return Section(
        "Factors fitted to each company",
        [
            _scores(data),
            _equal_protection(data),
            *(_by_size(data, risk) for risk in RISKS),
            *(_by_year(data, risk) for risk in RISKS),
            _coefficients(data),
        ],
        intro=wording.sentences(
            *(_conclusion(data, risk) for risk in RISKS),
            "The table company_factors has each company's factors and their steps. They change none of the study's",
        ),
        part=part,
    )


def _conclusion(data: Published, risk: str) -> str:
    score = data.row("factor_backtest_summary", risk=risk, split_by="all", method="fitted")
    if score.get("loss_change") is None:
        return ""
    text = f"For {risk} risk, the fitted factor had {_more_or_less(score['loss_change'])} pinball loss than the line's"
    saving = data.row("equal_protection", risk=risk, weighting="company", method="fitted").get("capital_change")
    if saving is not None:
        text += f", and protected as many companies with {_more_or_less(saving)} capital for the average one"
    if score["loss_change_high"] is None or score["loss_change_low"] <= 0 <= score["loss_change_high"]:
        text += ", but these years cannot tell the two apart"
    by_volume = data.row("equal_protection", risk=risk, weighting="volume", method="fitted").get("capital_change")
    return wording.sentences(
        text, None if by_volume is None else f"To protect as many dollars, it needed {_more_or_less(by_volume)}"
    )


def _more_or_less(change: float) -> str:
    return f"{abs(change):.0%} {'more' if change > 0 else 'less'}"


def _by_method(data: Published, table: str, **where: str) -> list[Row]:
    return [
        {**row, "name": f"{risk.title()}: {name}"}
        for risk in RISKS
        for method, name in _METHODS.items()
        for row in data.rows(table, risk=risk, method=method, **where)
    ]


def _scores(data: Published) -> Exhibit:
    above, change = "Outcomes above", "Loss against the line's factor"
    seen = "The model was chosen with sight of these outcomes, which flatters it." if data.has_cas_data else ""
    return Exhibit(
        "Back-test of company factors",
        wording.of_baseline("factor_backtest_summary"),
        [
            Column("name", "Method"),
            Column("tested_points", "Points", Format.AMOUNT),
            Column("mean_factor", "Mean factor", Format.FACTOR),
            Column("exceeded_share", "Share", Format.PERCENT, group=above, strong=True),
            Column("exceeded_low", "Low", Format.PERCENT, group=above),
            Column("exceeded_high", "High", Format.PERCENT, group=above),
            Column("pinball_loss", "Pinball loss", Format.FACTOR),
            Column("loss_change", "Change", Format.PERCENT_CHANGE, group=change, strong=True),
            Column("loss_change_low", "Low", Format.PERCENT_CHANGE, group=change),
            Column("loss_change_high", "High", Format.PERCENT_CHANGE, group=change),
        ],
        _by_method(data, "factor_backtest_summary", split_by="all"),
        note="Each factor uses only the statements before its outcome. The true percentile has the least pinball loss. "
        "Own experience is the RBC formula's adjustment. The 90% intervals take the years as the sample. The study's "
        "own back-test can differ, since it counts only the years in which the current method has a factor.",
        remark=seen,
        missing=_NO_OUTCOMES,
        sheet="Scores of company factors",
    )


def _equal_protection(data: Published) -> Exhibit:
    rows = []
    for row in _by_method(data, "equal_protection", weighting="company"):
        by_volume = data.row("equal_protection", risk=row["risk"], method=row["method"], weighting="volume")
        rows.append({**row, "volume_charge": by_volume["risk_charge"], "volume_change": by_volume["capital_change"]})
    companies, dollars = "Each company counts once", "Each dollar counts once"
    return Exhibit(
        "Capital for the same protection",
        wording.of_baseline("equal_protection"),
        [
            Column("name", "Method"),
            Column("risk_charge", "Risk charge", Format.PERCENT, group=companies),
            Column("capital_change", "Change", Format.PERCENT_CHANGE, group=companies, strong=True),
            Column("volume_charge", "Risk charge", Format.PERCENT, group=dollars),
            Column("volume_change", "Change", Format.PERCENT_CHANGE, group=dollars),
        ],
        rows,
        note="Each method's factors are moved by one amount, with hindsight, until all protect the same share of the "
        "back-test's outcomes. The factors are fitted to protect companies. By the dollar, a few of the largest decide "
        "the result, and a saving for the average company need not be one for the industry.",
        missing=_NO_OUTCOMES,
        sheet="Same protection",
    )


def _by_size(data: Published, risk: str) -> Exhibit:
    scores = data.rows("factor_backtest_summary", risk=risk, split_by="size")
    bands: dict[str, dict[str, object]] = {}
    for row in scores:
        band = bands.setdefault(row["segment"], {"band": row["segment"], "points": row["tested_points"]})
        band[row["method"]] = row["exceeded_share"]
    series = [Series("Fitted", "fitted", "dots"), Series(_METHODS["line_factor"], "line_factor", "dots", "orange")]
    expected = Reference("Expected", scores[0]["expected_share"] if scores else None)
    return Exhibit(
        f"Outcomes above the {risk} factor, by size",
        wording.of_baseline("factor_backtest_summary"),
        [
            Column("band", f"{risk.title()}, $000"),
            wording.POINTS,
            *(Column(key, name, Format.PERCENT, strong=key == "fitted") for key, name in _METHODS.items()),
        ],
        list(bands.values()),
        note="A factor that suits every size is exceeded equally often in each band.",
        missing=_NO_OUTCOMES,
        chart=Chart("band", series, Format.PERCENT, references=[expected], horizontal=True),
        sheet=f"Company {risk} factor by size",
    )


def _by_year(data: Published, risk: str) -> Exhibit:
    years: dict[int, dict[str, object]] = {}
    # Of two fits for one year, the later stands.
    for row in data.rows("capital_by_year", risk=risk):
        year = years.setdefault(row["year"], {"year": row["year"]})
        year |= {row["method"]: row["capital_rate"], f"mean {row['method']}": row["mean_rate"]}
    shown = {"line_factor": "Line's", "fitted": "Fitted", "fitted_long_run": "Long-run"}
    heading = "Accident year" if risk == "premium" else "Reserve year"
    series = [
        Series(_METHODS["fitted"], "fitted"),
        Series(_METHODS["fitted_long_run"], "fitted_long_run", colour="green"),
        Series(_METHODS["line_factor"], "line_factor", colour="orange"),
    ]
    return Exhibit(
        f"Capital for {risk} risk, year by year",
        wording.of_baseline("capital_by_year"),
        [
            Column("year", heading, Format.YEAR),
            *(Column(key, name, Format.PERCENT, group="All companies") for key, name in shown.items()),
            *(Column(f"mean {key}", name, Format.PERCENT, group="Average book") for key, name in shown.items()),
        ],
        list(years.values()),
        note="The formula's charge after investment income, as a share of volume, before any credit for spread. The "
        "fitted factor rises after bad years and falls after good ones. The long-run version leaves that step out.",
        missing="No line has a factor at any year-end.",
        chart=Chart("year", series, Format.PERCENT, axis=heading),
        sheet=f"Company {risk} capital by year",
    )


def _coefficients(data: Published) -> Exhibit:
    fits = {risk: data.row("fitted_coefficients", risk=risk) for risk in RISKS}
    rows = [
        {"step": step, "term": words}
        | {risk: data.row("fitted_coefficients", risk=risk, term=term).get("coefficient") for risk in RISKS}
        for term, (step, words) in _TERMS.items()
    ]
    return Exhibit(
        "Coefficients of the fitted factors",
        wording.of_baseline("fitted_coefficients"),
        [
            Column("step", "Step"),
            Column("term", "Term", Format.PROSE),
            *(Column(risk, f"{risk.title()} risk", Format.FACTOR) for risk in RISKS),
        ],
        rows if any(fits.values()) else [],
        note="A company's factor is its line's, plus each term times its coefficient. All lines share them.",
        remark=wording.sentences(
            *(
                f"{risk} risk is fitted to {wording.counted(fit['fitted_points'], 'outcome')} "
                f"of {wording.counted(fit['fitted_years'], 'year')}"
                for risk, fit in fits.items()
                if fit
            )
        ),
        missing="No line has a factor to start from.",
        sheet="Fitted coefficients",
    )
