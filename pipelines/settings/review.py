"""The `[review]` table of the settings file."""

from schedule_p.settings.section import Section


class ReviewSettings(Section):
    pass
