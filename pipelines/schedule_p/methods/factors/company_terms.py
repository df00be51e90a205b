"""What one year-end shows about each book (an entity's lob), as the terms of its fitted factor.

Every term is in the factor's own units, and is zero where nothing is known. docs/company-factors.md defines them.
"""

from dataclasses import dataclass

import numpy as np

TERMS = ("line_cycle", "industry_cycle", "smallness", "own_level", "own_scatter", "line_margin", "reserve_gap")

# A year's weight beside the next year's: in the cycle, and in a book's own record.
_CYCLE_MEMORY, _OWN_MEMORY = 0.5, 0.8
# What earns half credibility: a book's weighted years, a line's points, and its weighted recent points.
_OWN_YEARS, _LINE_POINTS, _RECENT_POINTS = 2, 20, 5
# No distance from the line, and no gap, counts for more than this.
_LIMIT = 1.0
# Sizes count only from a twentieth of the median size.
_LEAST_RELATIVE_SIZE = 0.05


@dataclass(frozen=True)
class Points:
    """The usable ratios known at a year-end. Those that are not `kept` count only in their own book's record."""

    book: np.ndarray
    year: np.ndarray
    maturity: np.ndarray
    volume: np.ndarray
    ratio: np.ndarray
    kept: np.ndarray


@dataclass(frozen=True)
class Holdings:
    """Each book at a year-end, with NaN for what it lacks. `gap` is estimated over carried reserves, less one."""

    year: int
    line: np.ndarray
    line_factor: np.ndarray
    size: np.ndarray
    gap: np.ndarray


def company_terms(points: Points, held: Holdings) -> tuple[np.ndarray, np.ndarray]:
    """The terms [book, term] in the order of TERMS, and the credibility of each book's own record."""
    books, lines, kept = len(held.line), int(held.line.max()) + 1, points.kept
    line, age = held.line[points.book], held.year - points.year

    level, long_run = levels(points, held)
    swing, recency = (level - long_run[line])[kept], _CYCLE_MEMORY ** age[kept]
    line_cycle = _means(line[kept], swing, lines, recency, _RECENT_POINTS)
    industry_cycle = recency @ swing / (recency.sum() + _RECENT_POINTS)

    distance = (points.ratio - level).clip(-_LIMIT, _LIMIT)
    size = np.where(held.size > 0, held.size, np.nan)
    # A year in which the book had under half of its present size says less about it.
    weight = _OWN_MEMORY**age * np.nan_to_num(np.minimum(2 * points.volume / size[points.book], 1))
    own_years = np.bincount(points.book, weight, books)
    credibility = own_years / (own_years + _OWN_YEARS)
    own_level = _means(points.book, distance, books, weight, _OWN_YEARS)
    own_scatter = _means(points.book, np.abs(distance - own_level[points.book]), books, weight, _OWN_YEARS)

    line_scatter = _means(line[kept], np.abs(distance[kept]), lines)[held.line]
    relative_size = size / (np.median(points.volume[kept]) if kept.any() else np.nan)
    smallness = line_scatter * (np.maximum(relative_size, _LEAST_RELATIVE_SIZE) ** -0.25 - 1)

    # The line's usual gap is taken out, since it may be the estimate's bias and not the carried reserves'.
    gap = held.gap.clip(-_LIMIT, _LIMIT)
    peers = np.isfinite(gap) & (np.bincount(points.book[kept], minlength=books) > 0)
    gap = gap - _medians(held.line[peers], gap[peers], lines)[held.line]

    terms = (
        line_cycle[held.line],
        np.full(books, industry_cycle),
        credibility * smallness,
        own_level,
        own_scatter,
        credibility * (held.line_factor - long_run[held.line]),
        credibility * gap,
    )
    line_points = np.bincount(line[kept], minlength=lines)
    line_credibility = (line_points / (line_points + _LINE_POINTS))[held.line]
    return np.nan_to_num(np.stack(terms, axis=-1)) * line_credibility[:, None], credibility * line_credibility


def levels(points: Points, held: Holdings) -> tuple[np.ndarray, np.ndarray]:
    """The level of each point's line and year, which is the median of their kept points; and each line's long-run
    level, which is the mean level of all its kept points. A year with none has the long-run level."""
    line, age, kept = held.line[points.book], held.year - points.year, points.kept
    lines, ages = int(held.line.max()) + 1, int(age.max(initial=0)) + 1
    level = _medians((line * ages + age)[kept], points.ratio[kept], lines * ages)[line * ages + age]
    long_run = _means(line[kept], level[kept], lines)
    return np.where(np.isnan(level), long_run[line], level), long_run


def _means(
    group: np.ndarray, values: np.ndarray, groups: int, weight: np.ndarray | None = None, weight_of_zero: float = 0
) -> np.ndarray:
    """Each group's weighted mean, with a further value of zero that has `weight_of_zero`. An empty group gives 0."""
    weight = np.ones(len(values)) if weight is None else weight
    total = np.bincount(group, weight, groups) + weight_of_zero
    return np.bincount(group, weight * values, groups) / np.where(total > 0, total, 1)


def _medians(group: np.ndarray, values: np.ndarray, groups: int) -> np.ndarray:
    """Each group's median. An empty group gives NaN."""
    by_value = np.argsort(values)
    # A stable sort of small whole numbers is a radix sort, which is far quicker than sorting on both.
    by_group = np.argsort(group[by_value].astype(np.min_scalar_type(groups)), kind="stable")
    rising = np.append(values[by_value[by_group]], np.nan)
    count = np.bincount(group, minlength=groups)
    start = count.cumsum() - count
    return np.where(count > 0, (rising[start + (count - 1) // 2] + rising[start + count // 2]) / 2, np.nan)
