"""The `[review.claims]` table of the settings file: for a listing of claims, and for the tails that few books need."""

from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from schedule_p.settings.section import Section


def _year(key: Any) -> Any:
    """TOML keys are text. A blank one is before every year."""
    return int(key or 0) if isinstance(key, str) and (key.isdecimal() or not key) else key


def _from_the_start(limit: Any) -> Any:
    return limit if isinstance(limit, dict) else {"": limit}


def _by_segment(premium: Any) -> Any:
    is_by_year = isinstance(premium, dict) and premium and not any(isinstance(each, dict) for each in premium.values())
    return {"": premium} if is_by_year else premium


def _rising(values: list[float]) -> list[float]:
    if any(after <= before for before, after in pairwise(values)):
        raise ValueError("should rise")
    return values


Positive = Annotated[float, Field(gt=0, lt=1e18)]
ByYear = dict[Annotated[int, BeforeValidator(_year), Field(ge=0, le=2200)], Positive]
Rate = Annotated[float, Field(gt=-0.5, lt=0.5)]
Rising = Annotated[list[Positive], AfterValidator(_rising)]
Years = Annotated[list[Annotated[float, Field(gt=0, le=120)]], AfterValidator(_rising)]


class ClaimSettings(Section):
    """A `limit` holds from its accident year until the next one's."""

    limit: Annotated[ByYear, BeforeValidator(_from_the_start)] = {}
    premium: Annotated[dict[str, ByYear], BeforeValidator(_by_segment)] = {}
    trend: Rate = 0.0
    stems: Rising = Field(default=[], max_length=12)
    case_factor: Annotated[float, Field(gt=0, le=100)] | None = None
    case_variation: float = Field(default=0.5, ge=0, le=10)
    inflation: Rate = 0.04
    mortality_improvement: Rate = 0.01
    lifetime_from_months: Annotated[int, Field(ge=12)] | None = None
    smoothed_tail: bool = False
    closing_years: Annotated[Years, Field(min_length=2, max_length=2)] | None = None
