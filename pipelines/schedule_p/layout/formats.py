"""How each kind of value is shown, on the page and in a spreadsheet."""

from enum import Enum
from typing import Any

BLANK = "\N{EN DASH}"


class Format(Enum):
    """A Python format specification and the spreadsheet's number format. Text has no specification."""

    TEXT = "text", None, "@"
    PROSE = "prose", None, "@"
    CODE = "code", None, "@"
    FLAG = "flag", None, "@"
    YEAR = "year", ".0f", "0"
    AMOUNT = "amount", "z,.0f", "#,##0"
    FACTOR = "factor", "z,.3f", "#,##0.000"
    CHANGE = "change", "+z.3f", "+0.000;-0.000;0.000"
    PERCENT = "percent", "z,.1%", "#,##0.0%"
    PERCENT_CHANGE = "percent_change", "+z,.1%", "+#,##0.0%;-#,##0.0%;0.0%"
    NUMBER = "number", ",.15g", "General"

    def __init__(self, kind: str, specification: str | None, number_format: str) -> None:
        self.kind = kind
        self.specification = specification
        self.number_format = number_format

    def show(self, value: Any) -> str:
        if value is None:
            return BLANK if self.specification else ""
        if isinstance(value, bool):
            return "Yes" if value else "No"
        if self.specification is None or isinstance(value, str):
            return str(value)
        text = format(value, self.specification)
        if text[0] == "+" and not text.strip("+0.%"):
            return text[1:]
        return text.replace("-", "\N{MINUS SIGN}")
