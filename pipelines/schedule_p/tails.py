"""Tail factors by the methods of the CAS tail factor report, for one triangle or many at once.

Triangles are cumulative, shaped [..., accident_year, age], with the oldest year first and ages 12 months apart. Link
ratios are shaped [..., age] and start at 12-24 months. None and NaN are blanks, and zero is a value. Every method
returns a `Tail`. Awkward data gives a refusal with a reason; only a wrong argument raises, as a ValueError.
"""

from schedule_p.methods.choices import AVERAGES, METHODS
from schedule_p.methods.tails.algebraic import equalizing, industry_booked, ncci, sherman_boor
from schedule_p.methods.tails.bondy import (
    bondy,
    bondy_doubled,
    bondy_fully_generalized,
    bondy_generalized,
    bondy_squared,
)
from schedule_p.methods.tails.curves import exponential, inverse_power, inverse_power_lag, power_curve, weibull
from schedule_p.methods.tails.england_verrall import england_verrall
from schedule_p.methods.tails.given_tails import (
    benchmark_case_adjusted,
    benchmark_direct,
    benchmark_matched,
    benchmark_severity,
    judgment,
    maximum_possible_loss,
    restated_history,
)
from schedule_p.methods.tails.hoerl import hoerl
from schedule_p.methods.tails.indications import indications
from schedule_p.methods.tails.lifetime_tails import corro, mueller, shane_morelli, sherman_diss
from schedule_p.methods.tails.payment_decay import mcclenahan, skurnick
from schedule_p.methods.tails.pipia import pipia_weibull
from schedule_p.methods.tails.recommended import benchmark
from schedule_p.methods.tails.tail import Tail
from schedule_p.methods.triangles.link_ratios import average_link_ratios, link_ratios
from schedule_p.methods.triangles.totals import Triangles

__all__ = [
    "AVERAGES",
    "METHODS",
    "Tail",
    "Triangles",
    "average_link_ratios",
    "benchmark",
    "benchmark_case_adjusted",
    "benchmark_direct",
    "benchmark_matched",
    "benchmark_severity",
    "bondy",
    "bondy_doubled",
    "bondy_fully_generalized",
    "bondy_generalized",
    "bondy_squared",
    "corro",
    "england_verrall",
    "equalizing",
    "exponential",
    "hoerl",
    "indications",
    "industry_booked",
    "inverse_power",
    "inverse_power_lag",
    "judgment",
    "link_ratios",
    "maximum_possible_loss",
    "mcclenahan",
    "mueller",
    "ncci",
    "pipia_weibull",
    "power_curve",
    "restated_history",
    "shane_morelli",
    "sherman_boor",
    "sherman_diss",
    "skurnick",
    "weibull",
]
