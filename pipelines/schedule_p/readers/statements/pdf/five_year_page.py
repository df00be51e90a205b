"""The statement's Five-Year Historical Data. Its lines are found by their words, as their numbers change."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from schedule_p.readers.files.words import Line, Word
from schedule_p.readers.labels.labels import words

_TITLE = re.compile(r"(?i)five\W{0,3}year\s+historical\s+data")
_LINE_NUMBER = re.compile(r"\d{1,2}(\.\d?)?")
_NUMBER = re.compile(r"\$?([(-]?)\$?(\d{1,3}(?:,\d{3})*(?:\.\d+)?|\d+(?:\.\d+)?)%?\)?")
_NO_FIGURE = ("XXX", "N/A")
_DOLLARS, _THOUSANDS, _PERCENT = 1000, 1, 100
# By name: the start of the line's words, and what divides the printed figure to give thousands or a fraction.
_ITEMS = {
    "surplus": ("surplus as regards policyholders", _DOLLARS),
    "unpaid_losses": (r"losses( page|$)", _DOLLARS),
    "unpaid_adjustment_expenses": ("loss adjustment expenses", _DOLLARS),
    "authorized_control_level": ("authorized control level", _DOLLARS),
    "expense_ratio": ("other underwriting expenses to net premiums written", _PERCENT),
    "premium_to_surplus": ("net premiums written to policyholders surplus", _PERCENT),
    "one_year_development": ("development in estimated losses .*incurred prior to", _THOUSANDS),
    "two_year_development": ("development in estimated losses .*incurred (2|two) years", _THOUSANDS),
    "two_year_to_surplus": ("percent of development .*second prior", _PERCENT),
    "one_year_to_surplus": ("percent of development ", _PERCENT),
}
_PREMIUMS = {"gross premiums written": "gross_written_premium", "net premiums written": "net_written_premium"}
_GROUPS = {
    "liability lines": "_liability",
    "property lines": "_property",
    "property and liability combined": "_combined",
    "all other lines": "_other",
    "non ?proportional reinsurance": "_nonproportional",
    "total": "",
}
# Printed figures are rounded: to the dollar, and to a tenth of a percent.
_ROUNDING_OF_SUM, _ROUNDING_OF_RATIO = 0.005, 0.0011


class Figure(NamedTuple):
    """`year` heads its column. `amount` is in thousands of dollars, or a fraction."""

    item: str
    year: int
    amount: float
    page: int
    row: int


@dataclass
class _Entry:
    """A numbered line of the form, whose words may run over several printed lines."""

    label: str
    premium: str | None
    row: int
    amounts: dict[int, float | None] = field(default_factory=dict)


def may_be_five_year_page(text: str) -> bool:
    return ("HISTORICAL" in text or "Historical" in text) and bool(_TITLE.search(text))


def figures_on(page: int, lines: list[Line]) -> list[Figure]:
    """Nothing for a page that only mentions the exhibit, as the index does. A blank is zero."""
    found = next(((index, years) for index, line in enumerate(lines) if (years := _year_columns(line))), None)
    if not found or not any(_TITLE.match(line.text) for line in lines[: found[0]]):
        return []
    start, columns = found
    figures = []
    for entry in _entries(lines[start + 1 :], columns):
        if item := _item_of(entry):
            amounts = {year: entry.amounts.get(year, 0.0) for year in columns}
            name, divisor = item
            figures += [Figure(name, y, a / divisor, page, entry.row) for y, a in amounts.items() if a is not None]
    return figures


def why_misread(figures: list[Figure]) -> str | None:
    """The first way in which the figures break the form's own arithmetic."""
    amounts = {(figure.item, figure.year): figure.amount for figure in figures}
    if len(amounts) < len({figure[:3] for figure in figures}):
        return "a line is given twice, with different figures"
    for year in sorted({year for _, year in amounts}, reverse=True):
        for label, premium in _PREMIUMS.items():
            groups = sum(amounts.get((premium + group, year), 0) for group in _GROUPS.values() if group)
            if abs(groups - amounts.get((premium, year), groups)) > _ROUNDING_OF_SUM:
                return f"{label} for {year} do not add up to their total"
        ratio, surplus = amounts.get(("premium_to_surplus", year)), amounts.get(("surplus", year), 0)
        written = amounts.get(("net_written_premium", year))
        if ratio and written is not None and surplus > 0 and abs(written / surplus - ratio) > _ROUNDING_OF_RATIO:
            return f"premium over surplus for {year} is not the ratio that the page prints"
    return None


def _year_columns(line: Line) -> dict[int, float]:
    """The middle of each column, if this line heads them with five years, the latest first."""
    heads = [word for word in line.words if re.fullmatch(r"(19|20)\d\d", word.text)]
    if len(heads) != 5 or any(int(left.text) != int(right.text) + 1 for left, right in pairwise(heads)):
        return {}
    return {int(word.text): _middle(word) for word in heads}


def _entries(lines: list[Line], columns: dict[int, float]) -> Iterator[_Entry]:
    middles = list(columns.values())
    first_edge = middles[0] - (middles[1] - middles[0]) / 2
    entry, premium = None, None
    for line in lines:
        cells = [word for word in line.words if _middle(word) > first_edge and _is_figure(word.text)]
        label = [word.text for word in line.words if word.text and word not in cells]
        text = words(" ".join(label))
        if label[1:] and _LINE_NUMBER.fullmatch(label[0]) and label[1][0].isupper():
            if entry:
                yield entry
            entry = _Entry(words(" ".join(label[1:])), premium, line.number)
            premium = None if entry.label.startswith("total") else premium
        elif heading := next((name for start, name in _PREMIUMS.items() if text.startswith(start)), None):
            premium = heading
        elif entry and text and not entry.amounts:
            entry.label += f" {text}"
        # A number alone on its line is the page's.
        if entry and cells and not entry.amounts and (label or cells[1:]):
            entry.row = line.number
            for word in cells:
                year = min(columns, key=lambda year: abs(columns[year] - _middle(word)))
                entry.amounts[year] = _amount(word.text)
    if entry:
        yield entry


def _item_of(entry: _Entry) -> tuple[str, int] | None:
    items = _ITEMS
    if entry.premium:
        items = {entry.premium + group: (start, _DOLLARS) for start, group in _GROUPS.items()}
    return next(((name, divisor) for name, (start, divisor) in items.items() if re.match(start, entry.label)), None)


def _middle(word: Word) -> float:
    return (word.left + word.right) / 2


def _is_figure(text: str) -> bool:
    return text in _NO_FIGURE or bool(_NUMBER.fullmatch(text) and text.count("(") == text.count(")"))


def _amount(text: str) -> float | None:
    if not (number := _NUMBER.fullmatch(text)):
        return None
    size = float(number[2].replace(",", ""))
    return -size if number[1] else size
