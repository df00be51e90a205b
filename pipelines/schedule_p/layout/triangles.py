"""Lay cells out as a triangle: a row for each accident year and a column for each age."""

from collections.abc import Iterable, Mapping
from statistics import median
from typing import Any

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Cell, Column, Row

SHADING = "Orange is above the median of its column and blue below; the deeper the shade, the further from it."
# Ratios that differ only in the last digit shown stay pale.
_LEAST_SPREAD = 0.004
_AGES, _PERIODS = "Age, months", "Development period, months"


def age_key(age_months: int) -> str:
    return f"age_{age_months}"


def triangle_columns(ages: Iterable[int], format: Format, *, link_ratios: bool = False, step: int = 12) -> list[Column]:
    """The first column's key is `accident_year`, which a footer row fills with its name."""
    group = _PERIODS if link_ratios else _AGES
    return [
        Column("accident_year", "Accident year", Format.YEAR),
        *(
            Column(age_key(age), f"{age}\N{EN DASH}{age + step}" if link_ratios else str(age), format, group=group)
            for age in sorted(set(ages))
        ),
    ]


def is_triangle(columns: Iterable[Column]) -> bool:
    return any(column.group in (_AGES, _PERIODS) for column in columns)


def triangle_rows(cells: Mapping[tuple[int, int], float | None], *, shaded: bool = False) -> list[Row]:
    """`cells` is keyed by accident year and age in months. A missing accident year leaves an empty row."""
    if not cells:
        return []
    years = [year for year, _ in cells]
    rows: dict[int, dict[str, Any]] = {year: {"accident_year": year} for year in range(min(years), max(years) + 1)}
    columns: dict[int, dict[int, float]] = {}
    for (year, age), value in cells.items():
        rows[year][age_key(age)] = value
        if shaded and value is not None:
            columns.setdefault(age, {})[year] = value
    for age, column in columns.items():
        for (year, value), shade in zip(column.items(), _shades(list(column.values())), strict=True):
            rows[year][age_key(age)] = Cell(value, shade=shade)
    return list(rows.values())


def _shades(values: list[float]) -> list[int]:
    """Distance from the median, on a scale that one wild ratio does not set."""
    middle = median(values)
    spread = max(3 * median(abs(value - middle) for value in values), _LEAST_SPREAD)
    return [max(-3, min(3, round(3 * (value - middle) / spread))) for value in values]
