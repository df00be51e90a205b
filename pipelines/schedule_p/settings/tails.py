"""The `[tails]` table of the settings file."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from schedule_p.methods.choices import AVERAGES, HORIZON_MONTHS, METHODS, Average, Method
from schedule_p.settings.section import Section
from schedule_p.settings.studies import Year

__all__ = ["AVERAGES", "METHODS", "Average", "Method", "TailSettings"]

StartAge = Annotated[int, Field(ge=12, le=108, multiple_of=12)]


class TailSettings(Section):
    """How tails are fitted. An end of the fit range that is not given is left to each method."""

    average: Average = "volume"
    fit_from_months: StartAge | None = None
    fit_to_months: StartAge | None = None
    horizon_months: int = Field(default=HORIZON_MONTHS, ge=132, le=1200, multiple_of=12)
    methods: list[Method] = Field(default=list(get_args(Method)), min_length=1)
    backtest_years: list[Year] | None = None
    rule: Literal["runoff", "median_of_methods"] | None = None

    @property
    def is_median_of_methods(self) -> bool:
        """Whoever chooses the methods wants the benchmark to rest on them."""
        return self.rule == "median_of_methods" or (self.rule is None and set(self.methods) != set(METHODS))

    @property
    def fit(self) -> dict[str, int | None]:
        return self.model_dump(include={"fit_from_months", "fit_to_months", "horizon_months"})

    @model_validator(mode="after")
    def _range_holds_two_periods(self) -> Self:
        if (self.fit_from_months or 12) >= (self.fit_to_months or 108):
            raise ValueError("fit_from_months must be before fit_to_months, which are 12 and 108 unless given")
        return self
