"""The `[capital]` table of the settings file: a company's underwriting risk charges."""

from pydantic import Field

from schedule_p.settings.section import Section


class CapitalSettings(Section):
    factors: int | str = 2025
    expense_ratio: float = Field(default=0.30, ge=0, le=4)
