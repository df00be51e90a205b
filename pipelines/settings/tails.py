"""The `[tails]` table of the settings file."""

from schedule_p.settings.section import Section


class TailSettings(Section):
    pass
