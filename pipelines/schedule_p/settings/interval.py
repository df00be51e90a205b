"""The `[interval]` table of the settings file."""

from typing import Literal

from pydantic import Field

from schedule_p.settings.section import Section


class IntervalSettings(Section):
    """The bootstrap behind the intervals of the risk factors."""

    method: Literal["cycle", "independent_years"] = "cycle"
    level: float = Field(default=0.9, ge=0.5, lt=1)
    resamples: int = Field(default=1000, ge=100, le=100_000)
    seed: int = Field(default=6, ge=0)
