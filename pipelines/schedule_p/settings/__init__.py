"""The settings file: its shape, and how it is read."""

from typing import Annotated

from pydantic import AfterValidator, Field

from schedule_p.settings.capital import CapitalSettings
from schedule_p.settings.columns import ColumnSettings
from schedule_p.settings.interval import IntervalSettings
from schedule_p.settings.public import PublicSettings
from schedule_p.settings.reserves import ReserveSettings
from schedule_p.settings.resources import ResourceSettings
from schedule_p.settings.review import ReviewSettings
from schedule_p.settings.section import Section
from schedule_p.settings.service import AlertSettings, CheckSettings, PublishSettings
from schedule_p.settings.studies import Study
from schedule_p.settings.tails import TailSettings

BASELINE = "baseline"


def _with_baseline(studies: dict[str, Study]) -> dict[str, Study]:
    if any(not name.strip() for name in studies):
        raise ValueError("a study needs a name")
    return {BASELINE: Study(), **studies}


class Settings(Section):
    studies: Annotated[dict[str, Study], AfterValidator(_with_baseline)] = Field(default={}, validate_default=True)
    interval: IntervalSettings = Field(default_factory=IntervalSettings)
    tails: TailSettings = Field(default_factory=TailSettings)
    reserves: ReserveSettings = Field(default_factory=ReserveSettings)
    capital: CapitalSettings = Field(default_factory=CapitalSettings)
    public: PublicSettings = Field(default_factory=PublicSettings)
    columns: ColumnSettings = Field(default_factory=ColumnSettings)
    review: ReviewSettings = Field(default_factory=ReviewSettings)
    resources: ResourceSettings = Field(default_factory=ResourceSettings)
    checks: CheckSettings = Field(default_factory=CheckSettings)
    alerts: AlertSettings = Field(default_factory=AlertSettings)
    publish: PublishSettings = Field(default_factory=PublishSettings)
