"""Origins, ages and valuation dates, as people write them. Time is counted in months from January of year 0."""

import datetime
import math
import re
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from schedule_p.readers.labels.labels import BadLabel, parse_year, words
from schedule_p.readers.triangles.labels import beside_age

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
_INTERVAL = re.compile(r"(?i)(\d{1,3}) ?(?:-|\u2013|to) ?(\d{1,3})(?: ?(?:m|mos?|mths?|months?)\.?)?")
_FOOTNOTE = re.compile(r"\*+$|(?<=\d{4}) ?(\((\d|[a-z]|unaudited)\)|unaudited)$")
_EXCEL_DAY_0 = datetime.date(1899, 12, 30)
AGE_UNITS = {"months": 1, "quarters": 3, "half_years": 6, "years": 12}


class Date(NamedTuple):
    """A day, a month with no day, or a period of `length` months that starts in `month`."""

    month: int
    day: int | None = None
    length: int | None = None


@lru_cache(maxsize=16384)
def date_of(label: str) -> Date | None:
    text = _FOOTNOTE.sub("", label.strip().lower())
    text = re.sub(r"^(?:ay|py|uy|uwy|fy|cy|x|as (?:of|at)|at)[ _]?(?=\d)", "", text)
    # XBRL names a year as AccidentYear2016Member.
    text = re.sub(r"^\D*accident ?year ?(\d{4}) ?(\[?member\]?)?$", r"\1", text)
    if re.fullmatch(r"[2-6]\d{4}(\.0+)?", text):
        return _day_number(int(float(text)))
    # Of a period written as its two ends, the start.
    text = re.sub(r"^(\d+[-/.]\d+[-/.]\d+) ?(?:-|to|\u2013) ?(\d+[-/.]\d+[-/.]\d+|\d{2,4})$", r"\1", text)
    if match := next(filter(None, (re.fullmatch(pattern, text) for pattern in _DATES)), None):
        return _date(match.groupdict())
    try:
        return Date(12 * parse_year(re.sub(r"^\d{1,2}\.\s+|[ .:]+$", "", text)), length=12)
    except BadLabel:
        return None


def _day_number(days: int) -> Date | None:
    """A date that has lost its format in a spreadsheet. Only a month's first or last day is taken for one."""
    day = _EXCEL_DAY_0 + datetime.timedelta(days)
    return Date(12 * day.year + day.month - 1, day.day) if 1 in (day.day, (day + datetime.timedelta(1)).day) else None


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


@lru_cache(maxsize=16384)
def is_dated(label: str | None) -> bool:
    return label is not None and (date_of(label) is not None or _span_start(label) is not None)


def origin_number(label: str | None) -> int | None:
    match = re.fullmatch(r"(?i)(?:(?:ay|year|origin)[ _]?)?(\d{1,3})(?:\.0+)?", label or "")
    return int(match[1]) if match else None


def are_spans(labels: Iterable[str]) -> bool:
    return all(_span_start(label) for label in labels)


def origin_dates(labels: Collection[str], numbered_periods: int = 0) -> dict[str, Date]:
    """2020/21 is a year, even where it could be a month, if every label is such a span."""
    spans = are_spans(labels)
    dates = {label: None if spans else date_of(label) for label in labels}
    return {
        label: as_period(date, numbered_periods) if date else Date(12 * (_span_start(label) or 0), length=12)
        for label, date in dates.items()
    }


def as_period(date: Date, months: int) -> Date:
    """Where periods of so many months are numbered within their year, 2024-02 is the second of them."""
    year, number = divmod(date.month, 12)
    if not months or date.day or date.length or number * months >= 12:
        return date
    return Date(12 * year + number * months, length=months)


def starts_of(dates: Mapping[str, Date], length: int) -> dict[str, int]:
    """The first month of each origin period of this length."""
    if len({date.month for date in dates.values() if date.day}) < len({d for d in dates.values() if d.day}):
        raise BadLabel("lists claims or payments by their dates; add them up by accident year and age first")
    starts = {}
    for label, date in dates.items():
        is_end = date.day > 15 if date.day else not date.length and (date.month + 1) % length == 0
        starts[label] = date.month + (1 - length if is_end else 0)
    if len({start % length for start in starts.values()}) > 1:
        raise BadLabel("the origin periods are not all of one length")
    return starts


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
    before = r"x|v|m|d|q|qtr|dev(?:elopment)?(?: ?(?:year|yr|period|month))?|lag|age|months?|years?|yr|dy"
    after = r"(?:st|nd|rd|th)(?: year| report)?|m|mos?|mths?|months?|y|yrs?|years?|years? later"
    pattern = rf"(?:{before})? ?(\d{{1,3}})(?: 0+)? ?(?:{after})?"
    match = None if re.search(r"-\s*\d|[.,]\d*[1-9]|[%$(]", label) else re.fullmatch(pattern, words(label))
    return int(match[1]) if match else None


def interval_of(label: str) -> tuple[int, int] | None:
    """The months at each end of 12-24."""
    match = _INTERVAL.fullmatch(label)
    return (int(match[1]), int(match[2])) if match else None


@lru_cache(maxsize=16384)
def age_in(label: str) -> int | Date | None:
    """Of a label that is known to be an age. It may also name its measure, as Paid_24, or be an interval, as 12-24."""
    interval = interval_of(label)
    return interval[1] if interval else age_of(beside_age(label)[1])
