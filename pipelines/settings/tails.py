"""The `[tails]` table of the settings file."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from schedule_p.settings.section import Section
from schedule_p.settings.studies import Year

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

StartAge = Annotated[int, Field(ge=12, le=108, multiple_of=12)]


class TailSettings(Section):
    """How tails are fitted. An end of the fit range that is not given is left to each method."""

    average: Average = "volume"
    fit_from_months: StartAge | None = None
    fit_to_months: StartAge | None = None
    horizon_months: int = Field(HORIZON_MONTHS, ge=132, le=1200, multiple_of=12)
    methods: list[Method] = Field(list(get_args(Method)), min_length=1)
    backtest_years: list[Year] | None = None

    @model_validator(mode="after")
    def _range_holds_two_periods(self) -> Self:
        if (self.fit_from_months or 12) >= (self.fit_to_months or 108):
            raise ValueError("fit_from_months must be before fit_to_months, which are 12 and 108 unless given")
        return self
