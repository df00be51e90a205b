"""The `[columns]` table of the settings file."""

from schedule_p.settings.section import Section


class ColumnSettings(Section):
    pass
