"""The business under review: segments of triangles and premium, as they stood at one date."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from schedule_p.methods.link_ratios import Floats
from schedule_p.readers.triangles.reading import Reading

COMBINED = "Combined"
MEASURE_NAMES = {"paid": "paid", "reported": "reported", "alae": "paid ALAE"}


@dataclass(frozen=True)
class Segment:
    """Cumulative triangles [accident_year, age] of one shape, and only those that hold anything.

    `incurred` is the carried estimate, with IBNR. `later` is its last known value, if that is after the valuation.
    `age_months` is the age of each column, from the start of the accident year: 12, 24, ... unless it is given.
    `counts` are claim counts of the same shape: reported, closed, closed_with_payment and open.
    """

    name: str
    years: NDArray[np.intp]
    triangles: dict[str, Floats]
    premium: Floats
    line: str | None = None
    later: Floats | None = None
    age_months: NDArray[np.intp] = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    counts: dict[str, Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if len(self.age_months) == 0:
            object.__setattr__(self, "age_months", 12 * np.arange(1, self.ages + 1))

    @property
    def ages(self) -> int:
        return next(iter(self.triangles.values())).shape[1]

    @property
    def known(self) -> NDArray[np.bool_]:
        """The cells that any of the triangles fills."""
        return np.asarray(np.isfinite(np.stack(list(self.triangles.values()))).any(axis=0))

    @property
    def has_losses(self) -> NDArray[np.bool_]:
        """The accident years that are not a gap."""
        return np.asarray(self.known.any(axis=1))

    def triangle(self, measure: str) -> Floats:
        return self.triangles.get(measure, np.full((len(self.years), self.ages), np.nan))

    def latest_age(self, measure: str) -> NDArray[np.intp]:
        return np.where(np.isfinite(self.triangle(measure)), np.arange(self.ages), 0).max(axis=1)

    def latest(self, measure: str) -> Floats:
        return self.triangle(measure)[np.arange(len(self.years)), self.latest_age(measure)]


@dataclass(frozen=True)
class Book:
    """`combined` is the segments as one triangle, where that makes sense. `source` says where the figures are from.

    `left_out` gives the reason for each segment that could not be read, by name. `origin` is the kind of year:
    accident, policy, underwriting, treaty, report or fiscal. Years that are not `dated` are the file's 1, 2, 3, and
    `valuation_year` is on the same count.
    """

    name: str
    source: str
    valuation_year: int
    segments: list[Segment]
    combined: Segment | None = None
    notes: list[str] = field(default_factory=list)
    sha256: str | None = None
    units: str = "As in the file"
    valuation_month: int = 12
    origin: str = "accident"
    dated: bool = True
    left_out: dict[str, str] = field(default_factory=dict)
    reading: Reading = field(default_factory=Reading)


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
    return Segment(name, years, triangles, premium, line)


def year_ends(segment: Segment) -> NDArray[np.intp]:
    """The calendar year of each cell."""
    return segment.years[:, None] + (segment.age_months - 1) // 12


def as_at(segment: Segment, year: int) -> Segment | None:
    """The segment with only what was known at a year-end. None if it had no paid or reported losses yet."""
    known = year_ends(segment) <= year
    triangles = {measure: np.where(known, cells, np.nan) for measure, cells in segment.triangles.items()}
    triangles = {measure: cells for measure, cells in triangles.items() if np.isfinite(cells).any()}
    if not triangles.keys() & {"paid", "reported"}:
        return None
    rows, ages = (int(index.max()) + 1 for index in np.nonzero(segment.known & known))
    seen_later = segment.years + segment.latest_age("incurred") > year
    return replace(
        segment,
        years=segment.years[:rows],
        triangles={measure: cells[:rows, :ages] for measure, cells in triangles.items()},
        premium=segment.premium[:rows],
        age_months=segment.age_months[:ages],
        counts={kind: np.where(known, cells, np.nan)[:rows, :ages] for kind, cells in segment.counts.items()},
        later=segment.latest("incurred")[:rows] if seen_later[:rows].any() else None,
    )


def added_up(segments: Sequence[Segment]) -> Segment | None:
    """The segments as one. A segment adds nothing to an accident year that it does not have."""
    measures = [measure for measure in segments[0].triangles if all(measure in each.triangles for each in segments)]
    if not {"paid", "reported"} & set(measures):
        return None
    years = np.arange(min(each.years[0] for each in segments), max(each.years[-1] for each in segments) + 1)
    age_months = np.unique(np.concatenate([each.age_months for each in segments]))
    ages = len(age_months)
    triangles: dict[str, Floats] = {measure: np.zeros((len(years), ages)) for measure in measures}
    premium, written = np.zeros(len(years)), np.zeros(len(years), dtype=bool)
    for each in segments:
        rows = (each.years - years[0])[each.has_losses]
        written[rows] = True
        premium[rows] += each.premium[each.has_losses]
        for measure, total in triangles.items():
            cells = np.full((len(rows), ages), np.nan)
            cells[:, np.searchsorted(age_months, each.age_months)] = each.triangles[measure][each.has_losses]
            total[rows] += cells
    for total in (premium, *triangles.values()):
        total[~written] = np.nan
    return as_at(Segment(COMBINED, years, triangles, premium, age_months=age_months), int(years[-1] + age_months[-1]))
