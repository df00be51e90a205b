"""An earlier review, as its JSON gives it."""

import json
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from schedule_p.errors import InputError, Problem
from schedule_p.methods.triangles.interpolation import Curve, curve_of
from schedule_p.methods.triangles.link_ratios import Floats, as_floats
from schedule_p.settings.columns import folded

Ratios = dict[str, list[Annotated[float, Field(gt=0)]]]


class _Part(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class EarlierYear(_Part):
    accident_year: int
    paid: float | None = None
    reported: float | None = None
    ultimate: float | None
    expected_loss: float | None = None


class EarlierSegment(_Part):
    name: str
    link_ratios: Ratios
    tail_link_ratios: Ratios = {}
    age_months: list[Annotated[int, Field(gt=0)]] | None = None
    years: list[EarlierYear] = Field(min_length=1)

    @model_validator(mode="after")
    def _ratios_fit_the_ages(self) -> Self:
        ages = self.age_months
        if ages is not None and any(
            len(ratios) != len(set(ages)) - 1 or ages != sorted(ages) for ratios in self.link_ratios.values()
        ):
            raise ValueError("age_months must rise, and have one more entry than the link ratios")
        return self

    def curve(self, measure: str) -> Curve | None:
        if (ratios := self.link_ratios.get(measure)) is None:
            return None
        ages = self.age_months or 12 * np.arange(1, len(ratios) + 2)
        return curve_of(ages, ratios, self.tail_link_ratios.get(measure, []))

    def amounts(self, name: str, years: list[int]) -> Floats:
        by_year = {year.accident_year: getattr(year, name) for year in self.years}
        return as_floats([by_year.get(year, np.nan) for year in years])


class Valuation(_Part):
    """The accident year in which it falls, and the months of that year that had passed."""

    year: int
    months: int = Field(ge=1, le=12)


class Earlier(_Part):
    segments: list[EarlierSegment] = Field(min_length=1)
    valuation: Valuation | None = None

    @property
    def months(self) -> int:
        if self.valuation:
            return 12 * self.valuation.year + self.valuation.months
        return 12 * (max(year.accident_year for each in self.segments for year in each.years) + 1)

    def segment(self, name: str, alone: bool) -> EarlierSegment | None:
        """By name. Two reviews of one segment each are of the same one."""
        named = (each for each in self.segments if folded(each.name) == folded(name))
        return next(named, self.segments[0] if alone and len(self.segments) == 1 else None)


def read_earlier(path: Path) -> Earlier:
    try:
        # From bytes, since a Windows shell saves redirected output as UTF-16.
        return Earlier.model_validate(json.loads(path.read_bytes()))
    except OSError as error:
        raise InputError(Problem(str(path), str(error.strerror).lower())) from None
    except ValidationError as error:
        first = error.errors()[0]
        cause = f"{'.'.join(map(str, first['loc'])) or 'the top level'}: {first['msg'].lower()}"
    except (ValueError, RecursionError) as error:
        cause = str(error)
    raise InputError(Problem(str(path), f"is not the output of review --format json ({cause})"))
