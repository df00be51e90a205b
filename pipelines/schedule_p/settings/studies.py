"""The `[studies]` table of the settings file."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from schedule_p.lines import LOBS
from schedule_p.settings.section import Section


def _known_lob(lob: str) -> str:
    if lob not in LOBS:
        raise ValueError(f"{lob!r} is not an RBC line of business; use one of {', '.join(LOBS)}")
    return lob


def _as_stored_code(code: Any) -> Any:
    """Numeric codes are stored without leading zeros, so "00086" and 86 both mean "86"."""
    if type(code) is int:
        return str(code)
    return re.sub(r"^0+(?=\d+$)", "", code.strip()) if isinstance(code, str) else code


def _for_every_lob(value: Any) -> Any:
    return value if isinstance(value, dict) else dict.fromkeys(LOBS, _one_maturity(value))


def _one_load_for_every_lob(value: Any) -> Any:
    if isinstance(value, dict):
        return value
    if type(value) not in (int, float) or not 0 <= value <= 1:
        raise ValueError("should be a share from 0 to 1, or a table of them by lob such as { B = 0.12 }")
    return dict.fromkeys(LOBS, value)


def _require_order(first: int | None, last: int | None, names: tuple[str, str]) -> None:
    if first is not None and last is not None and first > last:
        raise ValueError(f"{names[0]} {first} is after {names[1]} {last}")


def named_file(name: str) -> Path:
    return Path(name).expanduser() if name.startswith(("~/", "~\\")) else Path(name)


def _one_maturity(value: Any) -> int:
    if type(value) is not int or not 1 <= value <= 10:
        raise ValueError("should be a whole number from 1 to 10, or a table of them by lob such as { D = 9 }")
    return value


Lob = Annotated[str, AfterValidator(_known_lob)]
Year = Annotated[int, Field(ge=1900, le=2200)]


class Exclusion(Section):
    """Data points that the user leaves out. A key that is not given matches every point."""

    lob: Lob | None = None
    accident_year: Year | None = None
    company_code: Annotated[str, BeforeValidator(_as_stored_code)] | None = None
    reason: str | None = None

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if self.lob is None and self.accident_year is None and self.company_code is None:
            raise ValueError("give at least one of lob, accident_year and company_code")
        return self


class ReserveFilters(Section):
    """The filters that belong to reserve risk alone."""

    min_accident_years: int = Field(default=5, ge=0, le=10)
    ratio_limit: float = Field(default=5.0, gt=0)
    min_maturity: int = Field(default=2, ge=1, le=10)
    size_percentile: float = Field(default=0.15, ge=0, lt=1)
    first_year: Year | None = None
    last_year: Year | None = None


class Study(Section):
    """A named set of calibration choices. The defaults are Report 6's baseline plus the suspect-year check."""

    percentile: float = Field(default=0.875, gt=0, lt=1)
    as_of_year: Year | None = None
    first_accident_year: Year | None = None
    last_accident_year: Year | None = None
    pooling: bool = True
    survivors_only: bool = True
    drop_suspect_years: bool = True
    minor_line_share: float = Field(default=0.05, ge=0, le=1)
    min_premium_years: int = Field(default=5, ge=0, le=200)
    min_maturity: Annotated[dict[Lob, Annotated[int, Field(ge=1, le=10)]], BeforeValidator(_for_every_lob)] = {}
    size_filter: Literal["threshold", "percentile", "none"] = "threshold"
    size_percentile: float = Field(default=0.15, ge=0, lt=1)
    size_thresholds: dict[Lob, Annotated[float, Field(ge=0)]] = {}
    loss_ratio_cap: float = Field(default=3.0, gt=0)
    loss_basis: Literal["loss_lae", "loss_dcc"] | None = None
    expense_load: Annotated[
        dict[Lob, Annotated[float, Field(ge=0, le=1)]], BeforeValidator(_one_load_for_every_lob)
    ] = {}
    develop_immature_years: bool = False
    catastrophes: Annotated[str, Field(min_length=1)] | None = None
    exclude: list[Exclusion] = []
    reserves: ReserveFilters = Field(default_factory=ReserveFilters)

    @model_validator(mode="after")
    def _windows_hold_a_year(self) -> Self:
        _require_order(self.first_accident_year, self.last_accident_year, ("first_accident_year", "last_accident_year"))
        first, last = self.reserves.first_year, self.reserves.last_year
        names = (
            "reserves.first_year" if first else "first_accident_year",
            "reserves.last_year" if last else "last_accident_year",
        )
        _require_order(first or self.first_accident_year, last or self.last_accident_year, names)
        return self

    def files(self) -> list[Path]:
        """The files that the study names. Their content counts as part of the settings."""
        return [named_file(self.catastrophes)] if self.catastrophes else []
