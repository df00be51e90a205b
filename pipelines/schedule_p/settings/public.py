"""The `[public]` table of the settings file: how the CAS Loss Reserve Database is read."""

from schedule_p.settings.section import Section

FIRST_OCCURRENCE_YEAR = 2000
# The reader's note on a file that it relabelled. The summary and the report look for it among the findings.
RELABELLED = (
    f"The CAS database's medical liability from accident year {FIRST_OCCURRENCE_YEAR} is labelled F1 (occurrence), not "
    "F2 (claims-made). That is our inference from how it develops, which no source confirms; "
    "[public] as_published = true keeps the CAS's label."
)


class PublicSettings(Section):
    # True leaves medical liability as the CAS labels it.
    as_published: bool = False
