"""Future payments by calendar year, and their present value."""

from typing import Any

from schedule_p.layout.formats import Format
from schedule_p.layout.formulas import Formula, Ref
from schedule_p.layout.model import Cell, Chart, Column, Exhibit, Series, column_total
from schedule_p.methods.reserving.payments import Payments
from schedule_p.review.analysis.results import TOTAL

_RATE = "Discount rate"


def payments_exhibit(payments: Payments, rate: float | None, unpaid: Ref, source: str) -> Exhibit:
    """`unpaid` is the cell of the total that is spread."""
    total, rows = float(payments.amounts.sum()), []
    values = payments.present_values(rate or 0)
    for year, delay, amount, value in zip(*(each.tolist() for each in (*payments, values)), strict=True):
        row: dict[str, Any] = {"year": year, "amount": amount, "delay": delay}
        if total:
            formula = Formula("{share}*{unpaid}", unpaid=unpaid)
            row |= {"share": Cell(amount / total, is_input=True), "amount": Cell(amount, formula=formula)}
        discounted = Formula("{amount}/(1+{rate})^{delay}", rate=Ref("value", _RATE))
        rows.append(row | {"value": Cell(value, formula=discounted)})

    columns = [
        Column("year", "Calendar year", Format.YEAR),
        Column("share", "Share", Format.PERCENT),
        Column("amount", "Payments", Format.AMOUNT, strong=True),
    ]
    footer: list[dict[str, Any]] = [{"year": TOTAL, "amount": column_total("amount", total)}]
    if rate is not None:
        columns += [Column("delay", "Years away", Format.FACTOR), Column("value", "Present value", Format.AMOUNT)]
        footer[0]["value"] = column_total("value", float(values.sum()))
        footer.append({"year": _RATE, "value": Cell(rate, Format.PERCENT, is_input=True)})
    return Exhibit(
        "Future payments",
        source,
        columns,
        rows,
        note="Each accident year's unpaid is spread as the selected paid pattern and tail still rise, and paid at "
        "mid-year. There is no margin for risk. In the workbook the shares are stored figures.",
        footer=footer,
        chart=Chart("year", [Series("Payments", "amount", "bars")], Format.AMOUNT),
    )


def payments_json(payments: Payments | None, rate: float | None) -> dict[str, Any]:
    if not payments:
        return {"future_payments": None, "discounted_unpaid": None}
    values = payments.present_values(rate or 0)
    years = [
        {"calendar_year": year, "amount": amount, "present_value": None if rate is None else value}
        for year, amount, value in zip(payments.years.tolist(), payments.amounts.tolist(), values.tolist(), strict=True)
    ]
    return {"future_payments": years, "discounted_unpaid": None if rate is None else float(values.sum())}


def payments_sentence(payments: Payments, rate: float | None) -> str:
    first = ", ".join(f"{a:z,.0f} in {y}" for y, a in zip(payments.years[:5], payments.amounts[:5], strict=True))
    later = f", and {payments.amounts[5:].sum():z,.0f} later" if len(payments.years) > 5 else ""
    if rate is None:
        return f"Future payments: {first}{later}."
    return (
        f"Future payments: {first}{later}. Discounted at {100 * rate:g}%, unpaid of {payments.amounts.sum():z,.0f} is "
        f"worth {payments.present_values(rate).sum():z,.0f}."
    )
