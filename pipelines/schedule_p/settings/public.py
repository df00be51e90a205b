"""The `[public]` table of the settings file: how the CAS Loss Reserve Database is read."""

from schedule_p.settings.section import Section


class PublicSettings(Section):
    # True leaves medical liability as the CAS labels it.
    as_published: bool = False
