"""What a user can choose from. The settings read this, so it imports nothing heavy."""

from typing import Literal, get_args

Average = Literal[
    "volume",
    "simple",
    "volume_3",
    "volume_5",
    "simple_3",
    "simple_5",
    "excluding_high_low",
    "excluding_high_low_5",
    "time_weighted",
]
Method = Literal[
    "bondy",
    "bondy_squared",
    "bondy_doubled",
    "bondy_generalized",
    "bondy_fully_generalized",
    "equalizing",
    "sherman_boor",
    "industry_booked",
    "ncci",
    "exponential",
    "exponential_exact_fit",
    "exponential_mature",
    "mcclenahan",
    "skurnick",
    "inverse_power",
    "inverse_power_lag",
    "pipia_weibull",
    "weibull",
    "power_curve",
    "hoerl",
]
AVERAGES: tuple[str, ...] = get_args(Average)
METHODS: tuple[str, ...] = get_args(Method)
HORIZON_MONTHS = 360
# Measures that do not build up with age.
BALANCES = ("case_reserves", "bulk_ibnr", "open_count", "premium")
