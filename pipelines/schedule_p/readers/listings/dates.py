"""Dates as claim systems write them, a column at a time."""

import re
from datetime import date

import polars as pl

_TIME = r"(?i)[ t]\d\d?:\d\d.*$"
_MONTHS = {name: n for n, name in enumerate("jan feb mar apr may jun jul aug sep oct nov dec".split(), 1)}  # noqa: SIM905
EITHER_ORDER = r"^(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?:[ T].*)?$"
_FORMS = (
    r"^(?<year>\d{4})[-/.](?<month>\d\d?)(?:[-/.](?<day>\d\d?))?$",
    r"^(?<year>(?:19|20)\d\d)(?:(?<month>\d\d)(?<day>\d\d)?)?(?:\.0)?$",
    r"^(?<day>\d\d?)[- ]?(?<month>[a-z]{3})[a-z]*[-, ]*(?<year>\d{4}|\d\d)$",
    r"^(?<month>[a-z]{3})[a-z]*[-., ]*(?:(?<day>\d\d?)[-, ]+)?(?<year>\d{4})$",
    r"^(?<month>\d\d?)[-/.](?<year>\d{4})$",
)
_MONTH = (
    r"(?<![a-z])(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|oct(?:ober)?|(?:nov|dec)(?:ember)?)(?![a-z])"
)
_YEAR = r"(?:19|20)\d\d"
_IN_A_TITLE = re.compile(
    rf"(?<!\d)(\d\d?[-/.]\d\d?[-/.](?:\d{{4}}|\d\d)|{_YEAR}(?:(?:[-/.]\d\d?){{1,2}}|\d\d|\d{{4}})|\d\d?[-/.]{_YEAR}"
    rf"|(?:{_MONTH}[-., ]*(?:\d\d?[-, ]+)?|\d\d?[- ]?{_MONTH}[-, ]*){_YEAR})(?!\d)"
)
_QUARTER = re.compile(r"(?<![a-z])q([1-4])(?!\d)|(?<!\d)([1-4])q(?![a-z])")
# Beside a year, any of these may be a month, a half-year or another year.
_OTHER_TIME = re.compile(rf"{_MONTH}|(?<![a-z\d])h?\d+")


def read_dates(texts: pl.Series, *, day_first: bool, as_end: bool = False, year_starts_in: int = 1) -> pl.Series:
    """Null for what is not a date. A bare year or month is its first day, or its last if `as_end`."""
    dates = texts.str.to_date("%Y-%m-%d", strict=False)
    # That format would also take 03-04-05 as a date in the year 3.
    if not dates.has_nulls() and (dates.dt.year() > 1800).all():
        return dates
    first, second = ("day", "month") if day_first else ("month", "day")
    forms = (*_FORMS, rf"^(?<{first}>\d\d?)[-/.](?<{second}>\d\d?)[-/.](?<year>\d{{4}}|\d\d)$")
    text = texts.str.replace(_TIME, "").str.to_lowercase()
    parts = pl.DataFrame([text.str.extract_groups(form).alias(str(index)) for index, form in enumerate(forms)])
    year, month, day = (
        pl.coalesce(pl.col(each.name).struct.field(name) for each in parts if name in each.struct.fields)
        for name in ("year", "month", "day")
    )
    year = year.cast(pl.Int32)
    year = pl.when(year < 60).then(year + 2000).when(year < 100).then(year + 1900).otherwise(year)
    month = month.replace({name: str(n) for name, n in _MONTHS.items()}).fill_null(
        "12" if as_end else str(year_starts_in)
    )
    read = pl.format("{}-{}-{}", year, month, day.fill_null("1")).str.to_date("%Y-%m-%d", strict=False)
    if as_end:
        read = pl.when(day.is_null()).then(read.dt.month_end()).otherwise(read)
    # A spreadsheet counts days from the end of 1899.
    serial = (text.str.extract(r"^([1-7]\d{4})(?:[.,]\d+)?$").cast(pl.Int32) - 25_569).cast(pl.Date)
    return parts.select(read).to_series().fill_null(serial)


def date_in(title: str, *, day_first: bool) -> date | None:
    """The first day, month or quarter in a title or a sheet's name; or else a year, if nothing else could be a time."""
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", title.lower().replace("_", "-"))
    found, years = _IN_A_TITLE.findall(text), re.findall(rf"(?<!\d){_YEAR}(?!\d)", text)
    if len(years) == 1:
        rest = text.replace(years[0], " ")
        if quarter := _QUARTER.search(rest):
            found.append(f"{years[0]}-{3 * int(quarter[1] or quarter[2])}")
        elif not _OTHER_TIME.search(rest):
            found += years
    return next(
        iter(read_dates(pl.Series(found, dtype=pl.String), day_first=day_first, as_end=True).drop_nulls()), None
    )
