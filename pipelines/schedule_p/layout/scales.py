"""The scale of a chart's axis, and where its ticks fall."""

import math
from collections.abc import Sequence

import leather

from schedule_p.layout.formats import Format


class Scale(leather.Scale):
    """Linear, in floats rounded to a tenth of a pixel. Leather's own prints decimals to 28 digits."""

    def __init__(self, start: float, end: float, labels: dict[float, str], bar_width: float = 0.7) -> None:
        self.start, self.end, self.labels, self.bar_width = start, end, labels, bar_width

    def project(self, value: float, range_min: float, range_max: float) -> float:
        return round(range_min + (range_max - range_min) * (value - self.start) / (self.end - self.start), 1)

    def project_interval(self, value: float, range_min: float, range_max: float) -> tuple[float, float]:
        half = self.bar_width / 2
        first, last = sorted(self.project(value + side, range_min, range_max) for side in (-half, half))
        return (first, last) if range_min < range_max else (last, first)

    def ticks(self) -> list[float]:
        return list(self.labels)

    def format_tick(self, value: float, i: int, count: int) -> str:
        return self.labels[value]


def value_scale(values: Sequence[float], format: Format, most_steps: int) -> Scale:
    """Round ticks around the values, never closer together than the last digit that the format shows."""
    percent = format in (Format.PERCENT, Format.PERCENT_CHANGE)
    least_step = 1 if format in (Format.AMOUNT, Format.YEAR) else 0.001
    low, high = min(values), max(values)
    step = _round_step(max((high - low) / most_steps, least_step))
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    if first == last:
        first, last = first - (first != 0), last + 1
    ticks = [index * step for index in range(first, last + 1)]
    decimals = max(0, -math.floor(math.log10(step * (100 if percent else 1)) + 1e-9))
    specification = f"z,.{decimals}%" if percent else f"z,.{max(decimals, 2 * (format is Format.FACTOR))}f"
    return Scale(
        ticks[0], ticks[-1], {tick: f"{tick:{specification}}".replace("-", "\N{MINUS SIGN}") for tick in ticks}
    )


def _round_step(at_least: float) -> float:
    power = 10.0 ** math.floor(math.log10(at_least))
    return next(power * multiple for multiple in (1, 2, 5, 10) if power * multiple >= at_least * (1 - 1e-9))
