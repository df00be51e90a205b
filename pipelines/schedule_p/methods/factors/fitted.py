"""Fit company factors at one year-end after another, each time on the outcomes known by then."""

from dataclasses import dataclass, replace

import numpy as np

from schedule_p.methods.factors.company_terms import TERMS, Holdings, Points, company_terms, levels
from schedule_p.methods.factors.quantile_regression import fit_percentile

_PENALTY = 1.0
# The points of a year share its cycle, so however many there are, they count as no more than this.
_MOST_POINTS_A_YEAR = 400
_LAST_MATURITY = 10


@dataclass(frozen=True)
class Fit:
    """The factor of a book for `year` is its line's factor plus `terms @ coefficients`."""

    year: int
    terms: np.ndarray
    credibility: np.ndarray
    coefficients: np.ndarray
    points: int
    years: int


@dataclass(frozen=True)
class _Forecast:
    line_factor: np.ndarray
    terms: np.ndarray
    credibility: np.ndarray


class FactorFitter:
    """Give it the year-ends of one study and risk in order. It holds nothing but what earlier ones showed, so no later
    amount can reach a factor. Books keep their numbers from one year-end to the next."""

    def __init__(self, *, percentile: float, for_reserves: bool) -> None:
        self._percentile, self._for_reserves = percentile, for_reserves
        self._forecasts: dict[int, _Forecast] = {}
        self._emergence = Emergence()

    def fit(self, points: Points, held: Holdings) -> Fit:
        points = self._matured(points, held)
        year = held.year if self._for_reserves else held.year + 1
        # Statements that only run off old years leave the terms as they were first seen. The coefficients are fitted to
        # terms from young ratios, and would overstate those from mature ones.
        if year not in self._forecasts:
            self._forecasts[year] = _Forecast(held.line_factor, *company_terms(points, held))

        terms, excess, weight, years = self._outcomes(points)
        coefficients = fit_percentile(terms, excess, weight, percentile=self._percentile, penalty=_PENALTY)
        now = self._forecasts[year]
        return Fit(year, now.terms, now.credibility, coefficients, len(excess), years)

    def _matured(self, points: Points, held: Holdings) -> Points:
        """Young ratios lie too close together: loss ratios to their year's level, and runoff ratios to zero. Spread
        them as far as they will be when mature."""
        centre = 0 if self._for_reserves else levels(points, held)[0]
        distances = replace(points, ratio=points.ratio - centre)
        self._emergence.learn(distances)
        return replace(points, ratio=centre + distances.ratio * self._emergence.to_last_maturity(points.maturity))

    def _outcomes(self, points: Points) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
        """For each kept point: the terms that were known beforehand, its excess over the line's factor then, and its
        weight. Then the number of years."""
        terms, excess, weight = [np.empty((0, len(TERMS)))], [np.empty(0)], [np.empty(0)]
        for year, forecast in self._forecasts.items():
            chosen = points.kept & (points.year == year) & np.isfinite(forecast.line_factor[points.book])
            if count := int(chosen.sum()):
                terms.append(forecast.terms[points.book[chosen]])
                excess.append(points.ratio[chosen] - forecast.line_factor[points.book[chosen]])
                weight.append(np.full(count, min(1, _MOST_POINTS_A_YEAR / count)))
        return np.concatenate(terms), np.concatenate(excess), np.concatenate(weight), len(terms) - 1


class Emergence:
    """How much larger ratios grow, up or down, as they mature: a chain ladder on their absolute values."""

    def __init__(self) -> None:
        self._before, self._after = np.zeros((2, _LAST_MATURITY + 1))
        self._earlier: Points | None = None

    def learn(self, points: Points) -> None:
        """Add the points that were kept at the year-end before, and are now one year more mature."""
        if earlier := self._earlier:
            _, then, now = np.intersect1d(_keys(earlier), _keys(points), assume_unique=True, return_indices=True)
            maturity = earlier.maturity[then]
            pairs = earlier.kept[then] & (points.maturity[now] == maturity + 1) & (maturity < _LAST_MATURITY)
            self._before += np.bincount(maturity[pairs], np.abs(earlier.ratio[then][pairs]), _LAST_MATURITY + 1)
            self._after += np.bincount(maturity[pairs], np.abs(points.ratio[now][pairs]), _LAST_MATURITY + 1)
        self._earlier = points

    def to_last_maturity(self, maturity: np.ndarray) -> np.ndarray:
        links = np.divide(self._after, self._before, out=np.ones_like(self._after), where=self._before > 0)
        return np.cumprod(links[::-1])[::-1][np.minimum(maturity, _LAST_MATURITY)]


def _keys(points: Points) -> np.ndarray:
    return points.book.astype(np.int64) * 10_000 + points.year
