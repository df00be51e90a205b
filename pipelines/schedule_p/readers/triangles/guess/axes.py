"""Guess how a table's origins and ages are counted. The shape of the latest diagonal tests what the labels suggest."""

from collections.abc import Collection, Mapping
from itertools import pairwise
from statistics import median_low
from typing import Any

from schedule_p.readers.labels.labels import BadLabel
from schedule_p.readers.triangles import labels, periods
from schedule_p.readers.triangles.maps import UNSETTLED
from schedule_p.readers.triangles.periods import AGE_UNITS, Date

_UNIT_NAMES = {months: name for name, months in AGE_UNITS.items()}
_SAY = "head the ages age_months, age_quarters or age_years"


class Unclear(Exception):
    """Why the unit of the ages cannot be told."""


def axes_of(
    cells: Mapping[tuple[str, str], bool], numbered: bool, kind: str, heading: str, said: str | None
) -> tuple[dict[str, Any], str | None]:
    """The keys of a map's block for these origins and ages, and any doubt.

    `cells` says for each origin and age, as they are written, whether it has an amount other than zero. `heading` is
    the text over the ages, and `said` the meaning that the user gave it.
    """
    origins = {origin for origin, _ in cells}
    ages = {text: age for _, text in cells if (age := periods.age_in(text)) is not None}
    numbered_periods = 0 if numbered else _numbered_periods(origins, ages.values())
    dates = {} if numbered else periods.origin_dates(origins, numbered_periods)
    length = min((date.length for date in dates.values() if date.length), default=None)
    length = length or periods.step_of(date.month + ((date.day or 0) > 15) for date in dates.values())
    keys: dict[str, Any] = {
        "origin_kind": kind,
        "origin_months": length,
        "numbered_origins": numbered,
        "numbered_periods": numbered_periods,
        "age_unit": "months" if ages else "none",
    }
    try:
        starts = (
            {o: 12 * (periods.origin_number(o) or 0) for o in origins} if numbered else periods.starts_of(dates, length)
        )
    except BadLabel:
        return keys, None
    every = {(starts[origin], ages[text]) for origin, text in cells if text in ages}
    filled = {(starts[origin], ages[text]) for (origin, text), is_filled in cells.items() if is_filled and text in ages}
    by_date = {(start, age) for start, age in filled or every if isinstance(age, Date)}
    by_number = {(start, age) for start, age in filled or every if isinstance(age, int)}
    try:
        if len(by_date) > len(by_number):
            if numbered:
                raise Unclear("has valuation dates, but its origins are numbered; give the years, or ages in months")
            keys |= _of_dates(by_date, kind == "fiscal" or periods.are_spans(origins), length)
        elif by_number:
            numbers = {(start, age) for start, age in every if isinstance(age, int)}
            unit, first = _unit_of(numbers, by_number, length, heading, said)
            keys |= {"age_unit": _UNIT_NAMES[unit], "first_age": first}
        if keys["age_unit"] == "period_starts" or (keys["age_unit"], keys.get("first_age")) == ("months", 0):
            keys["step_months"] = periods.step_of(age if isinstance(age, int) else age.month for age in ages.values())
    except Unclear as doubt:
        return keys | {"age_unit": UNSETTLED, "first_age": int(0 not in ages.values())}, str(doubt)
    return keys, None


def _numbered_periods(origins: Collection[str], ages: Collection[int | Date]) -> int:
    """Over several years, months that never go past 02 are halves, and those that never go past 04 are quarters."""
    dates = [*ages, *([] if periods.are_spans(origins) else map(periods.date_of, origins))]
    months = {date.month for date in dates if isinstance(date, Date) and not date.day and not date.length}
    if len({month // 12 for month in months}) < 2:
        return 0
    return {(0, 1): 6, (0, 1, 2, 3): 3}.get(tuple(sorted({month % 12 for month in months})), 0)


def _of_dates(cells: Collection[tuple[int, Date]], is_fiscal: bool, length: int) -> dict[str, Any]:
    # A period may be named by its first day or month. Then an origin's own start is among its valuations.
    if any(date.month == start and (date.day or 1) == 1 and not date.length for start, date in cells):
        return {"age_unit": "period_starts"}
    ages = {date.month + (date.length or ((date.day or 31) > 15)) - start for start, date in cells}
    # A fiscal year is named for either end, so it is placed by its first valuation.
    is_shifted = is_fiscal and length == 12 and not any(start % 12 for start, _ in cells) and 0 <= min(ages) < 24
    return {
        "age_unit": "dates",
        "shift_months": min(ages) - 12 if is_shifted and len({a % 12 for a in ages}) == 1 else 0,
    }


def _unit_of(
    cells: Collection[tuple[int, int]], filled: Collection[tuple[int, int]], length: int, heading: str, said: str | None
) -> tuple[int, int]:
    """The months in one unit of age, and whether the first unit is numbered 0 or 1."""
    ages = sorted({age for _, age in cells})
    if said and (unit := AGE_UNITS.get(said.removeprefix("age_"))):
        return unit, min(ages[0], 1)
    if ages[-1] >= 3 and not any(age % 3 for age in ages):
        return 1, min(ages[0], 1)
    named = 1 if labels.says("months", heading) else 3 if labels.says("quarters", heading) else 0
    if ages[0] > 0 and len({age % 12 for age in ages}) == 1 and (len(ages) > 1 or (named == 1 and ages[0] > 1)):
        return 1, 1
    if ages[0] > 1 or (len(ages) > 1 and ages[0] + 1 not in ages):
        raise Unclear(f"the ages {', '.join(map(str, ages[:4]))} could be in any unit; {_SAY}")
    by_shape = _unit_by_shape(cells, filled, length)
    if named and by_shape and named != by_shape:
        raise Unclear(
            f"the heading says that one age is {named} months, but the latest diagonal says {by_shape}; {_SAY}"
        )
    return named or by_shape or length, ages[0]


def _unit_by_shape(cells: Collection[tuple[int, int]], filled: Collection[tuple[int, int]], length: int) -> int:
    """Each origin has as many ages fewer than the one before as fit in one origin period. 0 if it does not show."""
    latest: dict[int, int] = {}
    for start, age in filled:
        latest[start] = max(age, latest.get(start, 0))
    slopes = [
        (latest[earlier] - latest[later]) * length / (later - earlier)
        for earlier, later in pairwise(sorted(latest))
        if latest[earlier] > latest[later]
    ]
    if not slopes or (unit := length / median_low(slopes)) not in _UNIT_NAMES:
        return 0
    # One short row in a square shows nothing, if origins are listed that would then not have begun.
    has_later_origins = max(start for start, _ in cells) > max(latest)
    is_steady = 3 * slopes.count(median_low(slopes)) > 2 * len(slopes) and (len(slopes) > 1 or not has_later_origins)
    return int(unit) if is_steady else 0
