"""Tests of a triangle's development, each with its power: the chance that it finds an effect that is there (Curley)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.triangles.link_ratios import YEARS, Floats, as_triangle, divide

LEVEL = 0.05
# A period's scatter cannot be told from an effect in fewer link ratios than this.
_LEAST_RATIOS = 4
# Later periods and older years add work and little power.
_PERIODS, _ROWS = 12, 24


class EffectTest(NamedTuple):
    """A test's `estimate` of the effect, its `p_value`, and its `power` against an effect of the size `assumed`.

    `diagonal` is that of a calendar-year effect: 0 is the latest. All but `assumed` are NaN where no test can be made.
    """

    estimate: float
    p_value: float
    power: float
    assumed: float
    diagonal: float = np.nan

    @property
    def significant(self) -> bool:
        """At the 5% level."""
        return self.p_value <= LEVEL


def effect_tests(
    triangle: ArrayLike, *, calendar_effect: float = 0.2, trend: float = 0.03, draws: int = 2000, seed: int = 0
) -> dict[str, EffectTest]:
    """Tests for a calendar year unlike the others, and for a steady trend in development, with their power.

    Development is a link ratio less 1, and an effect is a share of its period's mean. Its variance falls with the
    year's losses to date, as in Mack's model. P-values and power come from triangles simulated with this one's means
    and scatter, and normal errors. The first 12 periods of the latest 24 years are used, where they have four ratios.

    Parameters:
        triangle: One cumulative triangle, [accident_year, age], with years and ages equally far apart.
        calendar_effect: The rise in the latest calendar year's development against which power is measured.
        trend: The growth in development from each accident year to the next against which power is measured.
        draws, seed: Of the simulation.

    Returns:
        An `EffectTest` for `calendar_year` and for `trend`. One that is not significant and has little power says
        nothing of whether the effect is there.

    >>> paid = [[100, 150, 160], [100, 170, 185], [100, 140, 160], [100, 165, 170], [100, 155], [100]]
    >>> found = effect_tests(paid)["trend"]
    >>> found.significant, found.power < 0.2
    (False, True)
    """
    cells = as_triangle(triangle)
    if cells.ndim != 2 or draws < 100:
        raise ValueError("give one triangle, and at least 100 draws")
    cells = cells[-_ROWS:, : _PERIODS + 1]
    development = divide(cells[:, 1:], cells[:, :-1]) - 1
    used = np.isfinite(development) & (cells[:, :-1] > 0)
    used &= used.sum(axis=YEARS) >= _LEAST_RATIOS
    weight = np.where(used, cells[:, :-1], 0)
    year, period = np.indices(used.shape)
    newest = (np.add(*np.nonzero(np.isfinite(cells))) - 1).max(initial=0)
    diagonals = newest - (year + period) == np.arange(newest + 1)[:, None, None]
    sample = _Sample(np.where(used, development, 0), weight)
    noise = np.random.default_rng(seed).standard_normal((draws, *used.shape))
    return {
        "calendar_year": sample.test(diagonals.astype(float), calendar_effect, noise),
        "trend": sample.test(np.array([year], dtype=float), trend, noise)._replace(diagonal=np.nan),
    }


class _Sample:
    """Development [accident_year, period] and its weights, which are 0 where it is not used."""

    def __init__(self, development: Floats, weight: Floats) -> None:
        self.development, self.weight = development, weight
        self.count = (weight > 0).sum(axis=YEARS)

    def mean(self, values: Floats) -> Floats:
        return (values * np.nan_to_num(divide(self.weight, self.weight.sum(axis=YEARS)))).sum(YEARS, keepdims=True)

    def variance(self, residuals: Floats) -> Floats:
        return (self.weight * residuals**2).sum(axis=YEARS, keepdims=True) / np.maximum(self.count - 1, 1)

    def scores(self, development: Floats, shapes: Floats) -> tuple[Floats, Floats]:
        """Of an effect in each of the centred `shapes`: its estimate, and that over its standard error [..., shape]."""
        mean = self.mean(development)
        variance = self.variance(development - mean)
        # A period whose ratios are all the same has only rounding for its scatter.
        precision = np.nan_to_num(divide(np.where(variance > 1e-18 * self.weight.max(initial=0), 1, 0), variance))
        score = np.tensordot(self.weight * (development - mean) * mean * precision, shapes, ((-2, -1), (1, 2)))
        information = (mean**2 * precision)[..., 0, :] @ (self.weight * shapes**2).sum(axis=YEARS).T
        return divide(score, information), np.nan_to_num(np.abs(divide(score, np.sqrt(information))))

    def test(self, shapes: Floats, assumed: float, noise: Floats) -> EffectTest:
        """Of the strongest of `shapes` [shape, accident_year, period], with the power against the first."""
        shapes = shapes - self.mean(shapes)
        estimates, strengths = self.scores(self.development, shapes)
        if np.isnan(estimates).all():
            return EffectTest(np.nan, np.nan, np.nan, assumed)
        strongest, mean = int(np.where(np.isnan(estimates), -1, strengths).argmax()), self.mean(self.development)

        def simulated(variance: Floats, effect: float) -> Floats:
            # Power rests on 1 / variance, which a small sample overstates by (n - 1) / (n - 3).
            variance = variance * divide(self.count - 1, self.count - 3)
            drawn = mean * (1 + effect * shapes[0]) + noise * np.sqrt(np.nan_to_num(divide(variance, self.weight)))
            return self.scores(drawn, shapes)[1].max(axis=-1)

        variance = self.variance(self.development - mean)
        by_chance = simulated(variance, 0)
        p_value = ((by_chance >= strengths[strongest]).sum() + 1) / (len(noise) + 1)
        if p_value <= LEVEL:
            # An effect that was found is no part of the scatter.
            variance = self.variance(self.development - mean * (1 + estimates[strongest] * shapes[strongest]))
        power = (simulated(variance, assumed) > np.quantile(by_chance, 1 - LEVEL)).mean()
        return EffectTest(float(estimates[strongest]), float(p_value), float(power), assumed, strongest)


def correlation_power(correlation: float, years: int, *, draws: int = 20_000, seed: int = 0) -> float:
    """The chance that a regression on so many years finds a real correlation significant (Curley).

    Parameters:
        correlation: Between two normal variables, such as losses to date and the next year's development.
        years: The number of pairs, at least 3.
        draws, seed: Of the simulation.

    Returns:
        The share of samples in which the slope is at least twice its standard error.

    >>> round(correlation_power(0.55, 10), 1)
    0.5
    """
    if not abs(correlation) < 1 or years < 3:
        raise ValueError("give a correlation between -1 and 1, and at least 3 years")
    random = np.random.default_rng(seed)
    # Given the spread of the first variable, the slope over its standard error is a non-central t.
    signal = correlation * np.sqrt(random.chisquare(years - 1, draws) / (1 - correlation**2))
    statistic = (signal + random.standard_normal(draws)) / np.sqrt(random.chisquare(years - 2, draws) / (years - 2))
    return float((np.abs(statistic) >= 2).mean())
