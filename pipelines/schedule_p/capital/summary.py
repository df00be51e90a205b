"""A company's charges for the terminal, and as JSON."""

from typing import Any

from schedule_p.capital.charges import RISKS, Charges
from schedule_p.capital.document import TITLES, factors_of, is_capped, line_columns, notes_of, steps_of, title_of
from schedule_p.layout.formats import Format
from schedule_p.layout.text import paragraph
from schedule_p.terminal import text_table

_NOT_SHOWN = ("direct_loss_sensitive", "assumed_loss_sensitive", "relativity")
_HEADINGS = {
    "industry_average": "Industry\naverage",
    "company_average": "Company\naverage",
    "indicated_factor": "Indicated\nfactor",
    "industry_factor": "Industry\nfactor",
    "company_factor": "Company\nfactor",
    "investment_adjustment": "Invest.\nadjust.",
    "expense_ratio": "Expense\nratio",
    "base_charge": "Base\ncharge",
}


def summary(charges: Charges) -> str:
    paragraphs = [f"{title_of(charges)}, statement {charges.statement_year}, under {factors_of(charges)}, $000"]
    names = _HEADINGS | ({"industry_factor": "Capped\nfactor"} if is_capped(charges) else {})
    for risk in RISKS:
        columns = [column for column in line_columns(charges, risk) if column.key not in _NOT_SHOWN]
        headings = [names.get(column.key, column.heading) for column in columns]
        rows = [
            [_shown(line[column.key], column.format) + column.cell(line).symbols for column in columns]
            for line in charges.lines[risk]
        ]
        paragraphs.append(f"{TITLES[risk]}\n{text_table(headings, rows, 'l' + 'r' * (len(columns) - 1))}")
    steps = [
        [step["step"], *(_shown(step[risk].value, step[risk].format or Format.AMOUNT) for risk in RISKS)]
        for step in steps_of(charges)
    ]
    notes = (paragraph(f"{lead}: {text}") for lead, text in notes_of(charges))
    return "\n\n".join([*paragraphs, text_table(["", *TITLES.values()], steps, "lrr"), "\n".join(notes)])


def _shown(value: Any, kind: Format) -> str:
    return "" if value is None else format(value, kind.specification or "")


def charges_json(charges: Charges) -> dict[str, Any]:
    totals = {
        "charge": "charge",
        "indicated_charge": "indicated_charge",
        "growth_charge": "growth_charge",
        "volume": "volume",
        "concentration": "concentration_factor",
    }
    keys = ("company_code", "statement_year", "factors", "risk")
    return {
        "company_code": charges.company_code,
        "company_name": charges.company_name,
        "statement_year": charges.statement_year,
        "factors": str(charges.settings.factors),
        **{f"{risk}_{name}": float(charges.totals[risk][key]) for name, key in totals.items() for risk in RISKS},
        "lines": {
            risk: [{name: value for name, value in line.items() if name not in keys} for line in lines]
            for risk, lines in charges.lines.items()
        },
        "notes": [f"{lead}: {text}" for lead, text in notes_of(charges)],
    }
