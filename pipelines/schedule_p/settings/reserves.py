"""The `[reserves]` table of the settings file: reserve estimates and their back-test."""

from schedule_p.settings.section import Section
from schedule_p.settings.studies import Year


class ReserveSettings(Section):
    backtest_years: list[Year] | None = None
