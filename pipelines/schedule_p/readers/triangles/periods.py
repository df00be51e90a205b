"""Origins, ages and valuation dates, as people write them. Time is counted in months from January of year 0."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from schedule_p.readers.labels.labels import BadLabel, parse_year, words

LARGEST_AGE_MONTHS = 960
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NUMBERS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*\.?"
_YEAR, _ANY_YEAR = r"(?P<year>(?:19|20|21)\d\d)", r"(?P<year>(?:19|20|21)?\d\d)"
_DATES = [
    rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)(?:[ t][\d:.z+]+)?",
    rf"{_YEAR}(?:[-/m]|(?=\d\d))(?P<month>\d\d?)(?P<day>\d\d)?",
    rf"(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)[-/.]{_ANY_YEAR}(?: [\d:]+(?: [ap]m)?)?",
    rf"(?P<month>\d\d?)/{_YEAR}",
    rf"(?:(?P<day>\d\d?)[- ])?{_NAME}[-, ]+{_ANY_YEAR}",
    rf"{_NAME} (?P<day>\d\d?),? {_YEAR}",
    rf"{_YEAR}[- ]?(?P<kind>[qh])(?P<part>[1-4])",
    rf"(?P<kind>[qh])(?P<part>[1-4])[-/ ]?{_ANY_YEAR}",
    rf"(?P<part>[1-4])(?P<kind>[qh])[- ]?{_ANY_YEAR}",
]
_SPAN = re.compile(r"((?:19|20|21)\d\d) ?[-/] ?((?:19|20|21)?\d\d)")
_UNITS = {"age_months": 1, "age_quarters": 3, "age_years": 12}


class Date(NamedTuple):
    """A day, a month with no day, or a period of `length` months that starts in `month`."""

    month: int
    day: int | None = None
    length: int | None = None


# An origin's first month, and an age or valuation date as it is written.
Place = tuple[int, int | Date]


class Origins(NamedTuple):
    """The first month of each label's period. Periods that are not `dated` were numbered 1, 2, 3."""

    starts: dict[str, int]
    length: int
    dated: bool = True


@lru_cache(maxsize=16384)
def date_of(label: str) -> Date | None:
    text = re.sub(r"^(?:ay|py|uy|uwy|fy|cy|x|as (?:of|at)|at)[ _]?(?=\d)|\*+$", "", label.strip().lower())
    # Of a period written as its two ends, the start.
    text = re.sub(r"^(\d+[-/.]\d+[-/.]\d+) ?(?:-|to|\u2013) ?\d+[-/.]\d+[-/.]\d+$", r"\1", text)
    if match := next(filter(None, (re.fullmatch(pattern, text) for pattern in _DATES)), None):
        return _date(match.groupdict())
    try:
        return Date(12 * parse_year(re.sub(r"^\d{1,2}\.\s+|[ .:]+$", "", text)), length=12)
    except BadLabel:
        return None


def _date(parts: Mapping[str, str | None]) -> Date | None:
    found = {name: int(text) for name, text in parts.items() if text and text.isdecimal()}
    year = found["year"] + (0 if found["year"] > 99 else 2000 if found["year"] < 60 else 1900)
    if "part" in found:
        length = 3 if parts["kind"] == "q" else 6
        return Date(12 * year + length * (found["part"] - 1), length=length) if length * found["part"] <= 12 else None
    month, day = found.get("month"), found.get("day")
    if name := parts.get("name"):
        month = _MONTHS.index(name) + 1
    elif "first" in found:
        month, day = found["first"], found["second"]
        # Periods start on the first and end after the twelfth, which tells 1/4/2020 from 4/1/2020.
        if month > 12 or (day <= 12 and (month == 1 or parts["mark"] == ".")):
            month, day = day, month
    return Date(12 * year + month - 1, day) if month and month <= 12 and (day is None or 0 < day <= 31) else None


def _span_start(label: str) -> int | None:
    """The 2020 of 2020/21."""
    match = _SPAN.fullmatch(label)
    return int(match[1]) if match and int(match[2]) % 100 == (int(match[1]) + 1) % 100 else None


def is_dated(label: str | None) -> bool:
    return label is not None and (date_of(label) is not None or _span_start(label) is not None)


def origin_number(label: str | None) -> int | None:
    match = re.fullmatch(r"(?i)(?:(?:ay|year|origin)[ _]?)?(\d{1,3})(?:\.0+)?", label or "")
    return int(match[1]) if match else None


def are_spans(labels: Iterable[str]) -> bool:
    return all(_span_start(label) for label in labels)


def origins_of(labels: Collection[str]) -> Origins:
    """The labels must be all dated or all numbered."""
    if not any(map(is_dated, labels)):
        return Origins({label: 12 * (origin_number(label) or 0) for label in labels}, 12, dated=False)
    if are_spans(labels):
        return Origins({label: 12 * (_span_start(label) or 0) for label in labels}, 12)
    dates = {label: date_of(label) or Date(12 * (_span_start(label) or 0), length=12) for label in labels}
    if len({date.month for date in dates.values() if date.day}) < len({d for d in dates.values() if d.day}):
        raise BadLabel("lists claims or payments by their dates; add them up by accident year and age first")
    length = min((date.length for date in dates.values() if date.length), default=None)
    length = length or step_of(date.month + ((date.day or 0) > 15) for date in dates.values())
    starts = {}
    for label, date in dates.items():
        is_end = date.day > 15 if date.day else not date.length and (date.month + 1) % length == 0
        starts[label] = date.month + (1 - length if is_end else 0)
    if len({start % length for start in starts.values()}) > 1:
        raise BadLabel("the origin periods are not all of one length")
    return Origins(starts, length)


def step_of(months: Iterable[int]) -> int:
    """The longest of a year, a half, a quarter and a month that separates them all."""
    common = math.gcd(12, *(later - earlier for earlier, later in pairwise(sorted(set(months)))))
    return next(step for step in (12, 6, 3, 1) if common % step == 0)


@lru_cache(maxsize=16384)
def age_of(label: str) -> int | Date | None:
    """The number in 12, "12 months", "Dev 1" or R's X12, or else a valuation date."""
    if re.fullmatch(r"(?i)\d(\.\d+)?e\+?0?[0-3]", label):
        label = f"{float(label):g}"
    if date := date_of(label):
        return date
    if re.fullmatch(r"(at )?(the )?end of (the )?(\w+ )?year", words(label)):
        return 0
    if (later := re.fullmatch(r"(\w+) years? later", words(label))) and later[1] in _NUMBERS:
        return _NUMBERS.index(later[1]) + 1
    before = r"x|m|d|q|qtr|dev(?:elopment)?(?: (?:year|yr|period))?|lag|age|months?|years?|yr|dy"
    after = r"m|mos?|mths?|months?|y|yrs?|years?|years? later"
    pattern = rf"(?:{before})? ?(\d{{1,3}})(?: 0+)? ?(?:{after})?"
    match = None if re.search(r"-\s*\d|[.,]\d*[1-9]|[%$(]", label) else re.fullmatch(pattern, words(label))
    return int(match[1]) if match else None


def valuations_of(
    cells: Collection[Place], filled: Collection[Place], origins: Origins, heading: str, said: str | None
) -> dict[Place, int]:
    """For each origin's start and age as written, the number of months that had ended at the valuation.

    `said` is the meaning that the user gave the ages. `filled` leaves out zeros, which may stand for the future.
    """
    dates = [(start, age) for start, age in cells if isinstance(age, Date)]
    numbers = [(start, age) for start, age in cells if not isinstance(age, Date)]
    if dates and numbers:
        raise BadLabel("has both ages and valuation dates; give one or the other")
    if numbers:
        unit, first = _unit_of(numbers, filled, origins.length, heading, said)
        return {(start, age): start + unit * (age - first + 1) for start, age in numbers}
    if not origins.dated:
        raise BadLabel("has valuation dates, but its origins are numbered; give the years, or ages in months")
    # A period may be named by its first day or month. Then an origin's own start is among its valuations.
    by_start = any(
        date.month == start and (date.day or 1) == 1 and not date.length
        for start, date in dates
        if (start, date) in filled
    )
    step = step_of(date.month for _, date in dates)
    return {
        (start, date): date.month + (date.length or (step if by_start else 1 if (date.day or 31) > 15 else 0))
        for start, date in dates
    }


def _unit_of(
    cells: Collection[tuple[int, int]], filled: Collection[Place], length: int, heading: str, said: str | None
) -> tuple[int, int]:
    """The months in one unit of age, and the number of the first unit."""
    ages = sorted({age for _, age in cells})
    if said in _UNITS:
        return _UNITS[said], min(ages[0], 1)
    if ages[0] >= 3 and not any(age % 3 for age in ages):
        return 1, 1
    if ages[0] == 0 and len(ages) > 1 and not any(age % 3 for age in ages):
        return 1, 1 - ages[1]
    text = words(heading)
    named = (
        1
        if re.search(r"\b(months?|mos?|mths?)\b", text)
        else 3
        if re.search(r"\b(q\d*|qtrs?|quarters?)\b", text)
        else 0
    )
    if named == 1 and len({age % 12 for age in ages}) == 1 and ages[0] > 1:
        return 1, 1
    if ages[0] > 1 or (len(ages) > 1 and ages[0] + 1 not in ages):
        shown = ", ".join(map(str, ages[:4]))
        raise BadLabel(f"the ages {shown} could be in any unit; head them age_months, age_quarters or age_years")
    # The latest diagonal shows the unit: each origin has as many ages fewer as fit in one origin period.
    latest: dict[int, int] = {}
    for start, age in (cell for cell in cells if cell in filled):
        latest[start] = max(age, latest.get(start, 0))
    slopes = [
        (latest[earlier] - latest[later]) * length / (later - earlier)
        for earlier, later in pairwise(sorted(latest))
        if latest[earlier] > latest[later]
    ]
    shown_unit = length / median_low(slopes) if slopes else 0
    is_steady = 3 * slopes.count(length / shown_unit) > 2 * len(slopes) if slopes else False
    by_shape = int(shown_unit) if shown_unit in (1, 3, 6, 12) and is_steady else 0
    if named and by_shape and named != by_shape:
        raise BadLabel(
            f"the heading says that one age is {named} months, but the latest diagonal says {by_shape}; "
            "head the ages age_months, age_quarters or age_years"
        )
    return named or by_shape or length, ages[0]
