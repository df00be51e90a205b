"""Dates as claim systems write them, a column at a time."""

import re

import polars as pl

_TIME = r"(?i)[ t]\d\d?:\d\d.*$"
_MONTHS = {name: n for n, name in enumerate("jan feb mar apr may jun jul aug sep oct nov dec".split(), 1)}  # noqa: SIM905
EITHER_ORDER = r"^(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?:[ T].*)?$"
_FORMS = (
    r"^(?<year>\d{4})[-/.](?<month>\d\d?)(?:[-/.](?<day>\d\d?))?$",
    r"^(?<year>(?:19|20)\d\d)(?:(?<month>\d\d)(?<day>\d\d)?)?(?:\.0)?$",
    r"^(?<day>\d\d?)[- ]?(?<month>[a-z]{3})[a-z]*[-, ]*(?<year>\d{4}|\d\d)$",
    r"^(?<month>[a-z]{3})[a-z]*\.?[- ](?:(?<day>\d\d?),? )?(?<year>\d{4})$",
)
_IN_A_TITLE = re.compile(
    r"(?i)(?<!\d)(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)|\d\d?[- ][a-z]{3,9}[- ]\d{4}"
    rf"|(?:{'|'.join(_MONTHS)})[a-z]* (?:\d\d?,? )?\d{{4}}|(?:19|20)\d\d(?:\d{{4}})?)(?!\d)"
)


def read_dates(texts: pl.Series, *, day_first: bool, as_end: bool = False) -> pl.Series:
    """Null for what is not a date. A bare year or month is its first day, or its last if `as_end`."""
    dates = texts.str.to_date("%Y-%m-%d", strict=False)
    # That format would also take 03-04-05 as a date in the year 3.
    if not dates.has_nulls() and (dates.dt.year() > 1800).all():
        return dates
    first, second = ("day", "month") if day_first else ("month", "day")
    forms = (*_FORMS, rf"^(?<{first}>\d\d?)[-/.](?<{second}>\d\d?)[-/.](?<year>\d{{4}}|\d\d)$")
    text = texts.str.replace(_TIME, "").str.to_lowercase()
    parts = pl.DataFrame([text.str.extract_groups(form).alias(str(index)) for index, form in enumerate(forms)])
    year, month, day = (pl.coalesce(pl.all().struct.field(name)) for name in ("year", "month", "day"))
    year = year.cast(pl.Int32)
    year = pl.when(year < 60).then(year + 2000).when(year < 100).then(year + 1900).otherwise(year)
    month = month.replace({name: str(n) for name, n in _MONTHS.items()}).fill_null("12" if as_end else "1")
    date = pl.format("{}-{}-{}", year, month, day.fill_null("1")).str.to_date("%Y-%m-%d", strict=False)
    if as_end:
        date = pl.when(day.is_null()).then(date.dt.month_end()).otherwise(date)
    # A spreadsheet counts days from the end of 1899.
    serial = (text.str.extract(r"^([1-7]\d{4})(?:[.,]\d+)?$").cast(pl.Int32) - 25_569).cast(pl.Date)
    return parts.select(date).to_series().fill_null(serial)


def date_in(title: str, *, day_first: bool) -> pl.Series:
    """The dates that a title or a sheet's name holds."""
    found = pl.Series(_IN_A_TITLE.findall(title.replace("_", "-")), dtype=pl.String)
    return read_dates(found, day_first=day_first, as_end=True).drop_nulls()
