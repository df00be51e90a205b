"""The `[capital]` table of the settings file: a company's underwriting risk charges."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from schedule_p.settings.section import Section
from schedule_p.settings.studies import named_file

NAIC_YEARS = (2018, 2024, 2025)
_FILE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")


def _naic_year(year: Any) -> int:
    if type(year) is not int or year not in NAIC_YEARS:
        raise ValueError(f"the NAIC's factors are held for {', '.join(map(str, NAIC_YEARS))}, not for {year!r}")
    return year


def factor_choice(given: Any) -> int | str:
    """A year may be written as text, as it is on the command line."""
    if type(given) is int or (isinstance(given, str) and given.isdecimal()):
        return _naic_year(int(given))
    if not isinstance(given, str) or not given.strip():
        raise ValueError("should be a year of the NAIC's factors, a study's name, or a CSV file")
    return given


class CapitalSettings(Section):
    factors: Annotated[int | str, BeforeValidator(factor_choice)] = NAIC_YEARS[-1]
    naic_year: Annotated[int, BeforeValidator(_naic_year)] | None = None
    company_inputs: Annotated[str, Field(min_length=1)] | None = None
    expense_ratio: float = Field(default=0.30, ge=0, le=4)
    max_diversification_credit: float = Field(default=0.3, ge=0, le=1)
    interest_rate: float = Field(default=0.05, ge=0, lt=1)
    adjustments: Literal["naic", "tax_style", "benchmark"] = "naic"
    charge_floor: Annotated[float, Field(ge=0, le=1)] | None = None
    max_change: Annotated[float, Field(ge=0, le=1)] | None = None

    @property
    def factor_source(self) -> Literal["naic", "study", "file"]:
        if isinstance(self.factors, int):
            return "naic"
        return "file" if self.factors.lower().endswith(_FILE_ENDINGS) else "study"

    @property
    def base_year(self) -> int:
        """The NAIC's year that studies are compared with, and that fills in what a study or a file lacks."""
        return self.naic_year or (self.factors if isinstance(self.factors, int) else NAIC_YEARS[-1])

    @property
    def factors_file(self) -> Path | None:
        return named_file(str(self.factors)) if self.factor_source == "file" else None

    @property
    def inputs_file(self) -> Path | None:
        return named_file(self.company_inputs) if self.company_inputs else None

    def files(self) -> list[Path]:
        """The files that these settings name. Their content counts as part of the settings."""
        return [path for path in (self.factors_file, self.inputs_file) if path]
