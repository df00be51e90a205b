"""Every method that needs only Schedule P, run on the same triangles.

To add a method, write its function, give it an entry in `TAIL_METHODS` and list its name in `choices.Method`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from schedule_p.methods.choices import METHODS
from schedule_p.methods.tails import algebraic, bondy, curves, payment_decay
from schedule_p.methods.tails.fitting import as_series
from schedule_p.methods.tails.hoerl import hoerl
from schedule_p.methods.tails.pipia import pipia_weibull
from schedule_p.methods.tails.tail import Tail, flag_below_reported
from schedule_p.methods.triangles.link_ratios import Floats, as_floats, average_link_ratios, increments, oldest_year
from schedule_p.methods.triangles.totals import Triangles, arrays_of, check_measure


@dataclass(frozen=True)
class Experience:
    """What the methods may use. Methods that compare measures read `triangles`, and the rest read `losses`."""

    measure: str
    triangles: dict[str, Floats]
    losses: Floats
    link_ratios: Floats
    other_link_ratios: Floats
    prior_development: Floats

    def oldest(self, measure: str) -> Floats:
        """The oldest year's amount at the last age."""
        return oldest_year(self.losses, self.triangles[measure])[1][..., -1]


@dataclass(frozen=True)
class TailMethod:
    """A method, and what its callers need to know of it.

    `evidence` is what it rests on. One that `halves_yearly` has Bondy's pattern: each year's development is half the
    last, in logarithms. One that `suits_any_age` does not extrapolate, so it works on a triangle under 60 months.
    """

    run: Callable[..., Tail]
    evidence: Literal["development", "case_reserve", "booked"] = "development"
    needs_prior_row: bool = False
    halves_yearly: bool = False
    suits_any_age: bool = False


def indications(
    triangles: Triangles,
    measure: str = "paid",
    *,
    link_ratios: ArrayLike | None = None,
    average: str = "volume",
    prior_development: ArrayLike | None = None,
    methods: Iterable[str] = METHODS,
    fit_from_months: int | None = None,
    fit_to_months: int | None = None,
    horizon_months: int | None = None,
) -> dict[str, Tail]:
    """Each method's paid or reported tail at the last age of the triangles.

    `link_ratios` are selections to use in place of the `average`. `prior_development` is the latest year's movement
    in the Prior row of Part 2, for `ncci`. A paid tail below the oldest year's ratio of reported to paid is flagged.
    """
    check_measure(measure)
    arrays = arrays_of(triangles)
    losses = arrays[measure]
    if losses.shape[-1] < 2:
        raise ValueError("a tail needs a triangle with at least two ages")
    ratios = average_link_ratios(losses, average) if link_ratios is None else as_series(link_ratios)
    if ratios.shape != (expected := (*losses.shape[:-2], losses.shape[-1] - 1)):
        raise ValueError(f"give one link ratio for each age but the last: shape {expected}, not {ratios.shape}")
    other_ratios = average_link_ratios(arrays[other_measure(measure)], average)
    experience = Experience(measure, arrays, losses, ratios, other_ratios, as_floats(prior_development))
    fit = {"fit_from_months": fit_from_months, "fit_to_months": fit_to_months, "horizon_months": horizon_months}
    return run_methods(experience, methods, **fit)


def run_methods(experience: Experience, methods: Iterable[str], **fit: int | None) -> dict[str, Tail]:
    chosen = [methods] if isinstance(methods, str) else list(methods)
    if unknown := [name for name in chosen if name not in TAIL_METHODS]:
        raise ValueError(f"unknown method {unknown[0]!r}: choose from {', '.join(TAIL_METHODS)}")
    found = {name: TAIL_METHODS[name].run(experience, **fit) for name in dict.fromkeys(chosen)}
    if experience.measure != "paid":
        return found
    paid, reported = experience.oldest("paid"), experience.oldest("reported")
    return {name: flag_below_reported(tail, paid, reported) for name, tail in found.items()}


def other_measure(measure: str) -> str:
    return "reported" if measure == "paid" else "paid"


def _on_last_ratio(method: Callable[..., Tail]) -> Callable[..., Tail]:
    return lambda experience, **fit: method(experience.link_ratios)


def _on_link_ratios(method: Callable[..., Tail], **options: bool) -> Callable[..., Tail]:
    return lambda experience, **fit: method(experience.link_ratios, **options, **fit)


def _on_triangle(method: Callable[..., Tail]) -> Callable[..., Tail]:
    return lambda experience, **fit: method(experience.losses, **fit)


def _equalizing(experience: Experience, **fit: Any) -> Tail:
    # As in the report's example, the other measure's tail repeats its last link ratio.
    other_tail = bondy.bondy(experience.other_link_ratios).filled()
    other_losses = experience.oldest(other_measure(experience.measure))
    return algebraic.equalizing(experience.oldest(experience.measure), other_losses, other_tail)


def _sherman_boor(experience: Experience, horizon_months: int | None = None, **fit: Any) -> Tail:
    paid, reported = experience.triangles["paid"], experience.triangles["reported"]
    return algebraic.sherman_boor(paid, reported - paid, measure=experience.measure, **fit)


def _industry_booked(experience: Experience, **fit: Any) -> Tail:
    return algebraic.industry_booked(experience.oldest(experience.measure), experience.oldest("incurred"))


def _ncci(experience: Experience, **fit: Any) -> Tail:
    losses, incurred = experience.losses, experience.triangles["incurred"]
    oldest = oldest_year(losses, incurred)[1]
    year = np.arange(losses.shape[-2])
    oldest_index = np.where(np.isfinite(losses[..., -1]), year, -1).max(axis=-1, keepdims=True)
    before = oldest_index + np.arange(-algebraic.GROWTH_YEARS, 0)
    earlier = np.where(before >= 0, np.take_along_axis(incurred[..., -2], np.maximum(before, 0), axis=-1), np.nan)
    base = experience.oldest(experience.measure)
    return algebraic.ncci(oldest[..., -2], oldest[..., -1], experience.prior_development, earlier, losses=base)


def _skurnick(experience: Experience, **fit: Any) -> Tail:
    return payment_decay.skurnick(increments(oldest_year(experience.losses)[0]), **fit)


TAIL_METHODS = {
    "bondy": TailMethod(_on_last_ratio(bondy.bondy), halves_yearly=True),
    "bondy_squared": TailMethod(_on_last_ratio(bondy.bondy_squared), halves_yearly=True),
    "bondy_doubled": TailMethod(_on_last_ratio(bondy.bondy_doubled), halves_yearly=True),
    "bondy_generalized": TailMethod(_on_link_ratios(bondy.bondy_generalized)),
    "bondy_fully_generalized": TailMethod(_on_triangle(bondy.bondy_fully_generalized)),
    "equalizing": TailMethod(_equalizing, "case_reserve"),
    "sherman_boor": TailMethod(_sherman_boor, "case_reserve"),
    "industry_booked": TailMethod(_industry_booked, "booked", suits_any_age=True),
    "ncci": TailMethod(_ncci, "booked", needs_prior_row=True),
    "exponential": TailMethod(_on_link_ratios(curves.exponential)),
    "exponential_exact_fit": TailMethod(_on_link_ratios(curves.exponential, exact_fit=True)),
    "exponential_mature": TailMethod(_on_link_ratios(curves.exponential, mature=True)),
    "mcclenahan": TailMethod(_on_link_ratios(payment_decay.mcclenahan)),
    "skurnick": TailMethod(_skurnick),
    "inverse_power": TailMethod(_on_link_ratios(curves.inverse_power)),
    "inverse_power_lag": TailMethod(_on_link_ratios(curves.inverse_power_lag)),
    "pipia_weibull": TailMethod(_on_link_ratios(pipia_weibull)),
    "weibull": TailMethod(_on_link_ratios(curves.weibull)),
    "power_curve": TailMethod(_on_link_ratios(curves.power_curve)),
    "hoerl": TailMethod(_on_triangle(hoerl)),
}
