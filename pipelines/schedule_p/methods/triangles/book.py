"""The business under review: segments of triangles and premium, as they stood at one date.

A valuation is the number of months that had ended, counted from January of year 0: the end of 2024 is 12 x 2025.
"""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from schedule_p.methods.triangles.link_ratios import Floats, Mask, last_filled, of_books
from schedule_p.methods.triangles.measures import RECORDED, SELECTABLE
from schedule_p.methods.triangles.reading import Calendar, Reading

COMBINED = "Combined"
PREMIUM = "premium"
MEASURE_NAMES: dict[str, str] = {measure: measure.label for measure in SELECTABLE}


class Diagonal(NamedTuple):
    """Each measure's amounts by accident year, at a valuation that falls between the triangle's ages."""

    valuation: int
    amounts: dict[str, Floats]


@dataclass(frozen=True)
class Segment:
    """Cumulative triangles by measure, of one book [accident_year, age] or of many [book, accident_year, age].

    They have one shape, and only those that hold anything are there. `premium` is [..., accident_year].
    `incurred` is the carried estimate, with IBNR. `later` is its last known value, if that is after the valuation.
    `age_months` is the age of each column, from the start of the accident year: 12, 24, ... unless it is given.
    `counts` are claim counts of the same shape: reported, closed, closed_with_payment and open.
    The first `history` accident years only inform the link ratios and the tail. They have no latest amount to estimate.
    `in_thousands` says that the amounts are known to be $000, as a statement's are.
    Where the limit on each claim varies by year, `at_latest_limit` has the triangles with every year at the latest's.
    """

    name: str
    years: NDArray[np.intp]
    triangles: dict[str, Floats]
    premium: Floats
    line: str | None = None
    later: Floats | None = None
    age_months: NDArray[np.intp] = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    counts: dict[str, Floats] = field(default_factory=dict)
    diagonal: Diagonal | None = None
    history: int = 0
    in_thousands: bool = False
    at_latest_limit: dict[str, Floats] = field(default_factory=dict)
    _latest_ages: dict[str, NDArray[np.intp]] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if len(self.age_months) == 0:
            object.__setattr__(self, "age_months", 12 * np.arange(1, self.ages + 1))

    @property
    def ages(self) -> int:
        return next(iter(self.triangles.values())).shape[-1]

    @property
    def known(self) -> NDArray[np.bool_]:
        """The cells that any of the triangles fills."""
        return np.asarray(np.isfinite(np.stack(list(self.triangles.values()))).any(axis=0))

    @property
    def has_losses(self) -> NDArray[np.bool_]:
        """The accident years that are not a gap."""
        return np.asarray(np.isfinite([self.latest(measure) for measure in self.triangles]).any(axis=0))

    @property
    def valuations(self) -> NDArray[np.intp]:
        """Of each cell."""
        return 12 * self.years[:, None] + self.age_months

    @property
    def valuation(self) -> int:
        return self.diagonal.valuation if self.diagonal else int(np.where(self.known, self.valuations, 0).max())

    @property
    def earned_share(self) -> Floats:
        """The part of each accident year that had passed at the valuation."""
        return np.minimum((self.valuation - 12 * self.years) / 12, 1.0)

    def triangle(self, measure: str) -> Floats:
        return (
            self.triangles[measure] if measure in self.triangles else np.full((*self.premium.shape, self.ages), np.nan)
        )

    def latest_age(self, measure: str) -> NDArray[np.intp]:
        """The last column that is filled, counted from 0."""
        if measure not in self._latest_ages:
            self._latest_ages[measure] = last_filled(np.isfinite(self.triangle(measure)))
        return self._latest_ages[measure]

    def latest_months(self, measure: str) -> NDArray[np.intp]:
        return self.valuation - 12 * self.years if self.diagonal else self.age_months[self.latest_age(measure)]

    def latest(self, measure: str) -> Floats:
        if self.diagonal:
            return self.diagonal.amounts.get(measure, np.full(len(self.years), np.nan))
        latest = np.take_along_axis(self.triangle(measure), self.latest_age(measure)[..., None], axis=-1)[..., 0]
        latest[..., : self.history] = np.nan
        return latest

    def total(self, amounts: Floats) -> Floats:
        """Over the accident years that have losses. It is NaN if one of those is blank."""
        return np.where(self.has_losses, amounts, 0).sum(axis=-1)

    @property
    def held(self) -> set[str]:
        """Its measures, and `PREMIUM` if any is positive."""
        return {*self.triangles, PREMIUM} if (self.premium > 0).any() else set(self.triangles)

    def holding(self, *kept: str) -> "Segment":
        """With only these measures, and with premium only if `PREMIUM` is among them."""
        triangles = {measure: cells for measure, cells in self.triangles.items() if measure in kept}
        premium = self.premium if PREMIUM in kept else np.full(self.premium.shape, np.nan)
        return replace(self, triangles=triangles, premium=premium)

    def on_one_limit(self) -> "Segment":
        """With triangles whose years can be compared."""
        return replace(self, triangles=self.triangles | self.at_latest_limit)

    def take(self, books: NDArray[np.intp] | Mask | int, ages: int | None = None) -> "Segment":
        """Some of many books, or one of them, to this number of ages."""
        triangles = {measure: of_books(cells[..., :ages], books) for measure, cells in self.triangles.items()}
        premium = of_books(self.premium, books)
        return replace(self, triangles=triangles, premium=premium, age_months=self.age_months[:ages])


@dataclass(frozen=True)
class Book:
    """`combined` is the segments as one triangle, where that makes sense. `source` says where the figures are from.

    `left_out` gives the reason for each segment that could not be read, by name. Segments such as gross and net are
    views of the same business, and then nothing `adds_up`.
    """

    name: str
    source: str
    valuation: int
    segments: list[Segment]
    combined: Segment | None = None
    notes: list[str] = field(default_factory=list)
    sha256: str | None = None
    units: str = "As in the file"
    calendar: Calendar = field(default_factory=Calendar)
    left_out: dict[str, str] = field(default_factory=dict)
    adds_up: bool = True
    reading: Reading = field(default_factory=Reading)

    @property
    def valuation_year(self) -> int:
        return (self.valuation - 1) // 12

    def date_of(self, valuation: int) -> str:
        if not self.calendar.dated:
            return f"{f'month {valuation % 12}' if valuation % 12 else 'the end'} of year {(valuation - 1) // 12}"
        year, month = divmod(valuation + self.calendar.shift - 1, 12)
        return f"{calendar.month_name[month + 1]} {calendar.monthrange(year, month + 1)[1]}, {year}"


def segment_of(name: str, line: str | None, cells: pl.DataFrame) -> Segment:
    """From rows of measure, accident_year, age (from 0; null for premium) and amount. Some must be losses."""
    losses = cells.filter(pl.col("measure") != "premium")
    first, last = losses.select(first=pl.min("accident_year"), last=pl.max("accident_year")).row(0)
    years = np.arange(first, last + 1)
    triangles = {}
    for (measure,), rows in losses.group_by("measure", maintain_order=True):
        triangle = np.full((len(years), losses.select(pl.max("age")).item() + 1), np.nan)
        triangle[rows["accident_year"].to_numpy() - first, rows["age"].to_numpy()] = rows["amount"].to_numpy()
        triangles[str(measure)] = triangle
    premium = np.full(len(years), np.nan)
    earned = cells.filter(pl.col("measure") == "premium", pl.col("accident_year").is_between(first, last))
    premium[earned["accident_year"].to_numpy() - first] = earned["amount"].to_numpy()
    counts = {each.removesuffix("_count"): triangles.pop(each) for each in list(triangles) if each.endswith("_count")}
    return Segment(name, years, triangles, premium, line, counts=counts)


def as_at(segment: Segment, valuation: int) -> Segment | None:
    """The segment with only what was known at a valuation. None if it had no paid or reported losses yet."""
    if segment.diagonal and segment.diagonal.valuation <= valuation:
        return segment
    known = segment.valuations <= valuation
    triangles = {measure: np.where(known, cells, np.nan) for measure, cells in segment.triangles.items()}
    triangles = {measure: cells for measure, cells in triangles.items() if np.isfinite(cells).any()}
    if not triangles.keys() & set(RECORDED):
        return None
    rows, ages = (int(index.max()) + 1 for index in np.nonzero(segment.known & known)[-2:])
    seen_later = 12 * segment.years + segment.latest_months("incurred") > valuation
    return replace(
        segment,
        years=segment.years[:rows],
        triangles={measure: cells[..., :rows, :ages] for measure, cells in triangles.items()},
        premium=segment.premium[..., :rows],
        age_months=segment.age_months[:ages],
        counts={kind: np.where(known, cells, np.nan)[:rows, :ages] for kind, cells in segment.counts.items()},
        at_latest_limit={m: np.where(known, each, np.nan)[:rows, :ages] for m, each in segment.at_latest_limit.items()},
        later=segment.latest("incurred")[..., :rows] if seen_later[..., :rows].any() else None,
        diagonal=None,
    )


def added_up(segments: Sequence[Segment]) -> Segment | None:
    """The segments as one, if they have the same ages. A segment adds nothing to a year that it does not have."""
    measures = [measure for measure in segments[0].triangles if all(measure in each.triangles for each in segments)]
    ages = max((each.age_months for each in segments), key=len)
    alike = all((each.age_months == ages[: each.ages]).all() for each in segments)
    if not {"paid", "reported"} & set(measures) or not alike or len({bool(each.diagonal) for each in segments}) > 1:
        return None
    years = np.arange(min(each.years[0] for each in segments), max(each.years[-1] for each in segments) + 1)

    def total(amounts: Sequence[Floats]) -> Floats:
        """Of each segment's amounts [accident_year] or [accident_year, age]."""
        result = np.zeros((len(years), *([len(ages)] if amounts[0].ndim > 1 else [])))
        written = np.zeros(len(years), dtype=bool)
        for each, own in zip(segments, amounts, strict=True):
            if own.ndim > 1:
                own = np.pad(own, [(0, 0), (0, len(ages) - each.ages)], constant_values=np.nan)
            rows = (each.years - years[0])[each.has_losses]
            result[rows] += own[each.has_losses]
            written[rows] = True
        result[~written] = np.nan
        return result

    triangles = {measure: total([each.triangles[measure] for each in segments]) for measure in measures}
    kinds = [kind for kind in segments[0].counts if all(kind in each.counts for each in segments)]
    leveled = [measure for measure in measures if any(measure in each.at_latest_limit for each in segments)]
    diagonal = segments[0].diagonal
    if diagonal:
        diagonal = diagonal._replace(amounts={m: total([each.latest(m) for each in segments]) for m in measures})
    whole = Segment(
        COMBINED,
        years,
        triangles,
        total([each.premium for each in segments]),
        age_months=ages,
        counts={kind: total([each.counts[kind] for each in segments]) for kind in kinds},
        diagonal=diagonal,
        at_latest_limit={m: total([each.on_one_limit().triangles[m] for each in segments]) for m in leveled},
    )
    return as_at(whole, max(each.valuation for each in segments))
