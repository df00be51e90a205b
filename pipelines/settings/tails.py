"""The `[tails]` table of the settings file."""

from typing import Literal, get_args

from schedule_p.settings.section import Section

Average = Literal[
    "volume",
    "simple",
    "volume_3",
    "volume_5",
    "simple_3",
    "simple_5",
    "excluding_high_low",
    "excluding_high_low_5",
    "time_weighted",
]
AVERAGES: tuple[str, ...] = get_args(Average)
HORIZON_MONTHS = 360


class TailSettings(Section):
    pass
