"""A company's charges as one document. In the workbook, every step is a formula over the inputs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import schedule_p
from schedule_p.capital.charges import RISKS, Charges
from schedule_p.capital.fitted import LONG_RUN, STEPS
from schedule_p.layout.formats import Format
from schedule_p.layout.formulas import Formula, Ref, WholeColumn
from schedule_p.layout.model import (
    Cell,
    Chart,
    Column,
    Document,
    Exhibit,
    KeyFigure,
    Notes,
    Row,
    Section,
    Series,
    column_total,
)
from schedule_p.report.wording import FRAGILE
from schedule_p.settings import BASELINE

TITLES = {"reserve": "Reserve risk (R4)", "premium": "Premium risk (R5)"}
SCOPE = (
    "This is underwriting risk only, and not total RBC: it leaves out asset, credit and catastrophe risk, the "
    "reinsurance part of R4, and the covariance adjustment."
)
# The words for each kind of `charge_notes`, in the order that they are printed.
_NOTES = {
    "years_apart": (
        "Warning",
        "In {lobs}, the company's own average is from its {year} statement and the industry's from the NAIC's "
        "{naic_year} formula. Their ratio reflects the years between them as well as the company.",
    ),
    "catastrophes_included": (
        "Stand-in",
        "In {lobs}, the company's own loss ratio includes any catastrophes, which the NAIC's average leaves out, so "
        'one bad storm raises the charge. To remove them, set catastrophes = "FILE.csv" under [studies.{study}].',
    ),
    "part_2_reserves": (
        "Stand-in",
        "Part 2 less Part 3 stands in for Part 1's unpaid, so adjusting expense is left out.",
    ),
    "part_2_loss_ratios": ("Stand-in", "Part 2 stands in for Part 1's incurred in the company's loss ratio."),
    "same_data_average": (
        "Stand-in",
        "In {lobs}, the industry's average loss ratio is that of the same data and years. The NAIC's includes "
        "adjusting and other expense, which the company's own lacks.",
    ),
    "earned_premium": ("Stand-in", "The latest year's earned premium stands in for net written premium in {lobs}."),
    "shared_premium": (
        "Stand-in",
        "In {lobs}, a total of net written premium is shared among the lobs by earned premium.",
    ),
    "expense_ratio": ("Stand-in", "An expense ratio of {expense_ratio:.1%} stands in for the company's own."),
    "no_growth": ("Stand-in", "No growth charge is made, because gross written premium is not given."),
    "no_discount": ("Stand-in", "No discount is given for loss-sensitive business where its share is not given."),
}
_FITTED = (
    "They start from the baseline study's and already hold the company's own experience, so the formula's adjustment "
    "for it is not made. They are our own method, and no part of the RBC formula."
)
_FLOORED = {
    "reserve": "In {lobs}, the reserve risk rate is at our floor of 0, since investment income covers the factor. "
    "That does not mean that the reserves have no risk.",
    "premium": "In {lobs}, the premium risk rate is at our floor of 0, since the premium covers the discounted factor "
    "and the expenses. That does not mean that the business has no risk.",
}
_GROWTH = {"reserve": 0.45, "premium": 0.225}
_SUMMARY = "summary"


def title_of(charges: Charges) -> str:
    name = (
        f"{charges.company_name} ({charges.company_code})"
        if charges.company_name
        else f"Company {charges.company_code}"
    )
    return f"Underwriting risk: {name}"


def factors_of(charges: Charges) -> str:
    settings = charges.settings
    if settings.factor_source == "naic":
        return f"the NAIC's {settings.factors} factors"
    source = f"study {settings.factors}" if settings.factor_source == "study" else settings.factors
    if charges.fitted:
        cycle = " at the cycle's long-run level" if settings.factors == LONG_RUN else ""
        return f"its own fitted factors{cycle}, with the NAIC's {settings.base_year} figures for the rest"
    if is_capped(charges):
        source = f"{source} as capped"
    return f"the factors of {source}, with the NAIC's {settings.base_year} figures for the rest"


def notes_of(charges: Charges) -> Iterator[tuple[str, str]]:
    yield "Scope", SCOPE
    settings = charges.settings
    facts = {
        "expense_ratio": settings.expense_ratio,
        "year": charges.statement_year,
        "naic_year": settings.factors if settings.factor_source == "naic" else settings.base_year,
        "study": settings.factors if settings.factor_source == "study" else BASELINE,
    }
    for risk in RISKS:
        if lobs := [line["lob"] for line in charges.lines[risk] if line["charge_rate"] == 0]:
            yield "Warning", _FLOORED[risk].format(lobs=", ".join(lobs))
    if charges.fitted:
        yield "Fitted factors", _FITTED
        if settings.max_change is not None or settings.charge_floor is not None:
            yield "Warning", "max_change and charge_floor act on a study's factors, and not on fitted ones."
    for kind, (lead, text) in _NOTES.items():
        if kind in charges.notes:
            yield lead, text.format(lobs=charges.notes[kind], **facts)
    for risk in RISKS:
        for line in charges.lines[risk]:
            lead = f"{line['lob']}, {risk} risk"
            if line["fragile"]:
                yield lead, f"The study's factor is fragile: {line['fragile_reason']}."
            if line["reason"]:
                yield lead, f"The company's own average is not used: {line['reason']}."
            elif line["catastrophes"]:
                yield lead, f"Catastrophes of {line['catastrophes']:,.0f} are taken out of the company's own average."
    yield from (("Warning", warning) for warning in charges.warnings)
    yield (
        "Factors",
        "The NAIC's figures are model-transcribed. Check them against its instructions before relying on them.",
    )


def is_capped(charges: Charges) -> bool:
    """Whether the cap on change or the floor moves any factor that the company is charged under."""
    return any(line["indicated_factor"] != line["industry_factor"] for risk in RISKS for line in charges.lines[risk])


def line_columns(charges: Charges, risk: str) -> list[Column]:
    def given(key: str, heading: str, format: Format = Format.FACTOR, group: str = "") -> Column:
        return Column(key, heading, format, group=group, is_input=True)

    def worked(key: str, heading: str, text: str, format: Format = Format.FACTOR, group: str = "") -> Column:
        return Column(key, heading, format, group=group, formula=Formula(text), strong=key == "charge")

    average = "Average development" if risk == "reserve" else "Average loss ratio"
    rate = (
        "(1+{company_factor})*{investment_adjustment}"
        if risk == "reserve"
        else "{company_factor}*{investment_adjustment}+{expense_ratio}"
    )
    capped = is_capped(charges)
    to_company_factor = [
        given("industry_average", "Industry", group=average),
        given("company_average", "Company", group=average),
        worked(
            "relativity",
            "Ratio",
            "IF(ISNUMBER({company_average}),{company_average}/{industry_average},1)",
            group=average,
        ),
        *([Column("indicated_factor", "Indicated", Format.FACTOR, group="Factor")] if capped else []),
        replace(given("industry_factor", "Capped" if capped else "Industry", group="Factor"), marks=(FRAGILE,)),
        worked("company_factor", "Company", "{industry_factor}*(1+{relativity})/2", group="Factor"),
    ]
    if charges.fitted:
        steps = [step for step in STEPS if any(line[step] for line in charges.lines[risk])]
        total = "+".join(f"{{{key}}}" for key in ("industry_factor", *steps))
        to_company_factor = [
            replace(given("industry_factor", "Industry", group="Factor"), marks=(FRAGILE,)),
            *(given(step, STEPS[step], Format.CHANGE, group="Factor") for step in steps),
            worked("company_factor", "Company", total, group="Factor"),
        ]
    return [
        Column("lob", "Line"),
        *to_company_factor,
        given("investment_adjustment", "Investment adjustment"),
        *([given("expense_ratio", "Expense ratio")] if risk == "premium" else []),
        worked("charge_rate", "Rate", f"MAX({rate}-1,0)"),
        given("volume", "Reserves" if risk == "reserve" else "Premium", Format.AMOUNT),
        worked("base_charge", "Base charge", "{charge_rate}*{volume}", Format.AMOUNT),
        given("direct_loss_sensitive", "Direct", Format.PERCENT, "Loss-sensitive"),
        given("assumed_loss_sensitive", "Assumed", Format.PERCENT, "Loss-sensitive"),
        worked(
            "loss_sensitive_discount",
            "Discount",
            "{base_charge}*(0.3*{direct_loss_sensitive}+0.15*{assumed_loss_sensitive})",
            Format.AMOUNT,
            "Loss-sensitive",
        ),
        worked("charge", "Charge", "{base_charge}-{loss_sensitive_discount}", Format.AMOUNT),
    ]


def steps_of(charges: Charges) -> list[Row]:
    """From the sum of the lines to the charge with growth, with a cell for each risk."""

    def cells(risk: str) -> dict[str, Cell]:
        total, credit = charges.totals[risk], charges.settings.max_diversification_credit
        has_lines, volumes = bool(charges.lines[risk]), WholeColumn("volume", risk)

        def step(name: str) -> Ref:
            return Ref(risk, name)

        def of_lines(text: str, **terms: Any) -> Formula | None:
            return Formula(text, **terms) if has_lines else None

        concentration = Formula(
            "1-{credit}*(1-{share})", credit=step("Most credit for spread"), share=step("Largest line's share")
        )
        growth = Formula(
            "{part}*MAX({rate}-0.1,0)*{volume}",
            part=_GROWTH[risk],
            rate=step("Mean growth rate"),
            volume=step("Volume"),
        )
        uncapped = (
            {"Charge as indicated, without the cap": Cell(total["indicated_charge"])} if is_capped(charges) else {}
        )
        return {
            "Volume": Cell(total["volume"], formula=of_lines("SUM({volumes})", volumes=volumes)),
            "Sum of the lines": Cell(
                total["sum_of_lines"], formula=of_lines("SUM({all})", all=WholeColumn("charge", risk))
            ),
            "Largest line's share": Cell(
                total["largest_share"],
                Format.PERCENT,
                formula=of_lines("MAX({volumes})/SUM({volumes})", volumes=volumes),
            ),
            "Most credit for spread": Cell(credit, Format.PERCENT, is_input=True),
            "Concentration factor": Cell(total["concentration_factor"], Format.FACTOR, formula=concentration),
            "Charge": Cell(
                total["charge"], formula=Formula("{a}*{b}", a=step("Sum of the lines"), b=step("Concentration factor"))
            ),
            **uncapped,
            "Mean growth rate": Cell(total["growth_rate"], Format.PERCENT, is_input=True),
            "Growth charge": Cell(total["growth_charge"], formula=growth),
            "Charge with growth": Cell(
                total["charge"] + total["growth_charge"],
                formula=Formula("{a}+{b}", a=step("Charge"), b=step("Growth charge")),
            ),
        }

    by_risk = {risk: cells(risk) for risk in RISKS}
    return [{"step": name} | {risk: by_risk[risk][name] for risk in RISKS} for name in by_risk["reserve"]]


def capital_document(charges: Charges) -> Document:
    source = f"Schedule P of {charges.statement_year}, and {factors_of(charges)}"
    steps = [Column("step", "Step"), *(Column(risk, TITLES[risk], Format.AMOUNT) for risk in RISKS)]
    blocks: list[Exhibit | Notes] = [
        Exhibit("Charges", source, steps, steps_of(charges), note=SCOPE, name=_SUMMARY),
        Notes("Notes", [(f"{lead}:", text) for lead, text in list(notes_of(charges))[1:]], sheet="Notes"),
        *(_lines(charges, risk, source) for risk in RISKS),
    ]
    figures = [
        KeyFigure(
            TITLES[risk], Format.AMOUNT.show(charges.totals[risk]["charge"]), "after concentration, before growth"
        )
        for risk in RISKS
    ]
    return Document(
        title_of(charges),
        [
            Section(
                "Reserve and premium risk", blocks, intro="Underwriting risk only, and not total RBC.", figures=figures
            )
        ],
        facts=[("Statement", str(charges.statement_year)), ("Under", factors_of(charges)), ("Amounts", "$000")],
        footer=f"Made by schedule-p {schedule_p.__version__}.",
    )


def _lines(charges: Charges, risk: str, source: str) -> Exhibit:
    blank = ("company_average", "direct_loss_sensitive", "assumed_loss_sensitive")
    rows = [
        line | {key: Cell(None, is_input=True) for key in blank if line[key] is None} for line in charges.lines[risk]
    ]
    summed = ("volume", "base_charge", "loss_sensitive_discount", "charge")
    total = {key: column_total(key, sum(line[key] for line in charges.lines[risk])) for key in summed}
    return Exhibit(
        TITLES[risk],
        source,
        line_columns(charges, risk),
        rows,
        note="The company's factor is the industry's plus the fitted steps."
        if charges.fitted
        else "The company's factor is halfway between the industry's and that scaled by the company's own average.",
        missing="The company has no volume under this risk.",
        footer=[{"lob": "Total", **total}] if rows else (),
        chart=Chart("lob", [Series("Charge", "charge", "bars")], Format.AMOUNT, horizontal=True, wide=True)
        if len(rows) > 1
        else None,
        name=risk,
    )
