"""Link ratios and their averages, on arrays shaped [..., accident_year, age].

NaN is a blank cell and zero is a value. Accident years run oldest first, and a missing year is a blank row.
"""

from collections.abc import Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
YEARS = -2  # the accident-year axis


class Weighting(Enum):
    VOLUME = auto()
    EQUAL = auto()
    TIME = auto()
    MIDDLE = auto()  # equal, without the highest and the lowest


class Averaging(NamedTuple):
    """`years` is the number of latest accident years that it takes, or None for all."""

    weighting: Weighting
    years: int | None = None


AVERAGINGS = {
    "volume": Averaging(Weighting.VOLUME),
    "simple": Averaging(Weighting.EQUAL),
    "volume_3": Averaging(Weighting.VOLUME, 3),
    "volume_5": Averaging(Weighting.VOLUME, 5),
    "simple_3": Averaging(Weighting.EQUAL, 3),
    "simple_5": Averaging(Weighting.EQUAL, 5),
    "excluding_high_low": Averaging(Weighting.MIDDLE),
    "excluding_high_low_5": Averaging(Weighting.MIDDLE, 5),
    "time_weighted": Averaging(Weighting.TIME),
}


def averaging_of(name: str) -> Averaging:
    """One of `AVERAGINGS`, or the like over any number of latest years, such as `volume_7`."""
    kind, _, years = name.rpartition("_")
    if name in AVERAGINGS:
        return AVERAGINGS[name]
    least = 3 if kind == "excluding_high_low" else 1
    if kind in ("volume", "simple", "excluding_high_low") and years.isdecimal() and int(years) >= least:
        return Averaging(AVERAGINGS[kind].weighting, int(years))
    raise ValueError(f"unknown average {name!r}: choose from {', '.join(AVERAGINGS)}, or another number of years")


def matched(triangle: Floats, left_out: Mask | None = None) -> tuple[Floats, Floats]:
    """The amounts at the start and the end of each period. The start of a link ratio that is `left_out` is blank."""
    return triangle[..., :-1] if left_out is None else np.where(left_out, np.nan, triangle[..., :-1]), triangle[..., 1:]


def as_floats(values: ArrayLike | None) -> Floats:
    """An array with NaN for each blank, whether it came as None, masked or infinite."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(np.float64), np.nan)
    floats = np.asarray(values, dtype=np.float64)
    infinite = np.isinf(floats)
    return np.where(infinite, np.nan, floats) if infinite.any() else floats


def as_triangle(rows: ArrayLike | Sequence[Sequence[Any]]) -> Floats:
    """An array from an array, or from rows of unequal length, which are padded with blanks. None is a blank."""
    if isinstance(rows, list | tuple) and rows and all(_holds_rows(each) for each in rows):
        return np.stack([as_triangle(each) for each in rows])
    if isinstance(rows, list | tuple) and rows and all(np.ndim(row) == 1 for row in rows):
        width = max(len(row) for row in rows)
        rows = [[*row, *[None] * (width - len(row))] for row in rows]
    triangle = as_floats(rows)
    if triangle.ndim < 2:
        raise ValueError("a triangle needs a row for each accident year and a column for each age")
    return triangle


def _holds_rows(values: Any) -> bool:
    return isinstance(values, list | tuple) and any(isinstance(each, list | tuple | np.ndarray) for each in values)


def divide(top: ArrayLike, bottom: ArrayLike) -> Floats:
    """The quotient, blank wherever it is not a finite number."""
    with np.errstate(all="ignore"):
        quotient = np.asarray(np.true_divide(top, bottom, dtype=np.float64))
    if (infinite := np.isinf(quotient)).any():
        quotient[infinite] = np.nan
    return quotient


def filled(values: ArrayLike, blank: float = 0.0) -> Floats:
    return np.where(np.isnan(values), blank, values)


def of_books(amounts: Floats, books: NDArray[np.intp] | Mask | int) -> Floats:
    """Some of the books of an array [book, ...], stored with each cell's books next to each other.

    NumPy then works along thousands of books at a time, and not along ten ages, which is about twice as fast.
    """
    places = np.flatnonzero(books) if np.asarray(books).dtype == bool else books
    return np.take(amounts.T, places, axis=-1).T


def last_filled(is_filled: Mask) -> NDArray[np.intp]:
    """The last place along the last axis that is filled, or 0 if none is."""
    places = np.arange(is_filled.shape[-1], dtype=np.int16)
    return np.asarray((is_filled * places).max(axis=-1), dtype=np.intp)


def increments(cumulative: Floats) -> Floats:
    """The movement in each period, blank after a blank cell."""
    return np.diff(cumulative, axis=-1, prepend=0.0)


def link_ratios(triangle: ArrayLike) -> Floats:
    """Each accident year's ratios, by start age. A ratio over a zero base is blank."""
    cumulative = as_triangle(triangle)
    return divide(cumulative[..., 1:], cumulative[..., :-1])


def average_link_ratios(triangle: ArrayLike, average: str = "volume") -> Floats:
    """One average ratio for each start age of a cumulative triangle: [..., age - 1]."""
    cumulative = as_triangle(triangle)
    return average_matched(cumulative[..., :-1], cumulative[..., 1:], average)


def average_matched(amount_from: Floats, amount_to: Floats, average: str = "volume") -> Floats:
    """One average ratio for each start age, from the amounts at the start and end of each period."""
    used = np.isfinite(amount_from) & np.isfinite(amount_to)
    weighting, years = averaging_of(average)
    if years:
        used = latest_years(used, years)
    if weighting is Weighting.VOLUME:
        return divide(_total(amount_to, used), _total(amount_from, used))

    ratios = divide(amount_to, amount_from)
    used &= np.isfinite(ratios)
    count = used.sum(axis=YEARS)
    if weighting is Weighting.EQUAL:
        return divide(_total(ratios, used), count)
    if weighting is Weighting.TIME:
        weights = np.cumsum(np.logical_or.accumulate(used, axis=YEARS), axis=YEARS)
        return divide(_total(ratios * weights, used), _total(weights, used))
    # Leaving the two out by rank, not subtracting them, keeps one huge ratio from costing the others their digits.
    ranked = np.sort(np.where(used, ratios, np.nan), axis=YEARS)
    rank = np.arange(ranked.shape[YEARS])[:, None]
    middle = (rank >= 1) & (rank < count[..., None, :] - 1)
    return divide(_total(ranked, middle), middle.sum(axis=YEARS))


def latest_years(present: NDArray[np.bool_], years: int) -> NDArray[np.bool_]:
    """The cells present in the `years` accident years that end at the latest one present at each age."""
    year = np.arange(present.shape[YEARS])[:, None]
    latest = np.where(present, year, -1).max(axis=YEARS, keepdims=True, initial=-1)
    return present & (year > latest - years)


def oldest_year(*triangles: Floats) -> list[Floats]:
    """Each triangle's row for the latest accident year that has reached the last age in the first triangle."""
    chosen = latest_years(np.isfinite(triangles[0][..., -1:]), 1)
    return [np.where(chosen.any(axis=YEARS), _total(triangle, chosen), np.nan) for triangle in triangles]


def _total(values: ArrayLike, used: NDArray[np.bool_]) -> Floats:
    return np.where(used, values, 0.0).sum(axis=YEARS)
