"""The `[columns]` table of the settings file: how an export's headers and line labels map onto a part table."""

import re
import unicodedata
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, PlainValidator, model_validator

from schedule_p.lines import LINE_NAMES
from schedule_p.settings.section import Section

IGNORE = "ignore"
FIELDS = ("company_code", "statement_year", "line", "part", "accident_year")
FIELDS_OF_COMPANY = ("company_name", "group_code", "pooling_reserves", "combined")
LAST_COLUMN = {"1": 36, "2": 12, "3": 12, "4": 10, "5.1": 10, "5.2": 10, "5.3": 10}

_T = TypeVar("_T")


def folded(label: str) -> str:
    """Labels match whatever their letter case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


def part_and_column(target: str) -> tuple[str | None, int] | None:
    """What "28" or "part 1 column 28" names. None for a field such as company_code."""
    match = re.fullmatch(r"(?:part ([\d.]+),? column )?([0-9]+)", target)
    return (match[1], int(match[2])) if match else None


def _target(value: Any) -> str:
    target = folded(str(value)) if type(value) in (int, str) else ""
    place = part_and_column(target)
    if target in (*FIELDS, *FIELDS_OF_COMPANY, IGNORE) or (
        place and 1 <= place[1] <= LAST_COLUMN.get(place[0] or "1", 0)
    ):
        return target
    names = ", ".join((*FIELDS, *FIELDS_OF_COMPANY, IGNORE))
    raise ValueError(f'should be a column of the blank, as 28 or "part 1 column 28", or one of {names}; not {value!r}')


def _line(value: str) -> str:
    if value.lower() == IGNORE:
        return IGNORE
    if value.upper() not in LINE_NAMES:
        raise ValueError(f"{value!r} is not a Schedule P line; use one of {', '.join(LINE_NAMES)}, or {IGNORE}")
    return value.upper()


def by_folded_label(mapping: dict[str, _T], *, verb: str = "mapped") -> dict[str, _T]:
    result: dict[str, _T] = {}
    for label, target in mapping.items():
        if result.setdefault(folded(label), target) != target:
            raise ValueError(f"{label!r} is {verb} twice; letter case and spacing do not count")
    return result


_Headers = Annotated[dict[str, Annotated[str, PlainValidator(_target)]], AfterValidator(by_folded_label)]
_Lines = Annotated[dict[str, Annotated[str, AfterValidator(_line)]], AfterValidator(by_folded_label)]


class YearRange(Section):
    """Mappings that hold for some statement years only. They win over the general ones."""

    first: int = Field(default=1900, ge=1900, le=2200)
    last: int = Field(default=2200, ge=1900, le=2200)
    headers: _Headers = {}
    lines: _Lines = {}

    @model_validator(mode="after")
    def _is_usable(self) -> Self:
        if self.first > self.last:
            raise ValueError(f"first ({self.first}) is after last ({self.last})")
        for target in self.headers.values():
            if target != IGNORE and not part_and_column(target):
                raise ValueError(f"{target} cannot depend on the statement year; map it under [columns.headers]")
        return self


def _apart(ranges: list[YearRange]) -> list[YearRange]:
    for earlier, later in pairwise(sorted(ranges, key=lambda years: years.first)):
        if later.first <= earlier.last:
            raise ValueError(f"two ranges both cover {later.first}")
    return ranges


class ColumnSettings(Section):
    headers: _Headers = {}
    lines: _Lines = {}
    years: Annotated[list[YearRange], AfterValidator(_apart)] = []
    skip_sheets: list[str] = []
    # Hidden sheets that are to be read all the same.
    hidden_sheets: list[str] = []
    # What an empty cell of a part table is. In printed pages and PDFs it is always zero.
    blank: Literal["missing", "zero"] = "missing"
