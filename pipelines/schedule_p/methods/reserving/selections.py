"""What an actuary may lay over the default. Whatever is not selected stays as the default has it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from schedule_p.methods.reserving.methods import RECOMMENDED, Method, Rule
from schedule_p.methods.triangles.link_ratios import Floats, Mask
from schedule_p.methods.triangles.measures import Measure


@dataclass(frozen=True)
class PatternSelection:
    """`factors` are by start age in months. `tail` is a factor, or a function of the selected link ratios.

    The averages are taken from the `restated` triangle if there is one, without the link ratios that are `left_out`.
    """

    average: str | None = None
    factors: Mapping[int, float] = field(default_factory=dict)
    tail: float | Callable[[Floats], float] | None = None
    restated: Floats | None = None
    left_out: Mask | None = None


@dataclass(frozen=True)
class Selections:
    """`loss_ratios`, `weights` and `ultimates` are by accident year. NaN, or no weight at all, leaves a year alone.

    `tail_fit` has the fit range and horizon of a book's own tail. With `to_last_age` there is no tail: the estimate is
    of what will have been paid at the triangles' last age, which is what a back-test can observe.
    `loss_levels` and `premium_levels` bring each year to the latest one's level, for the expected loss ratios.
    """

    rule: Rule = RECOMMENDED
    patterns: Mapping[Measure, PatternSelection] = field(default_factory=dict)
    loss_ratios: Floats | float = np.nan
    weights: Mapping[Method, Floats] = field(default_factory=dict)
    ultimates: Floats | float = np.nan
    tail_fit: Mapping[str, int | None] = field(default_factory=dict)
    to_last_age: bool = False
    loss_levels: Floats | float = 1.0
    premium_levels: Floats | float = 1.0

    def of(self, measure: Measure) -> PatternSelection:
        return self.patterns.get(measure, PatternSelection())


DEFAULT = Selections()
TO_LAST_AGE = Selections(to_last_age=True)
