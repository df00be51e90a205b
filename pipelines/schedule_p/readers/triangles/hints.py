"""What the user says a file holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from schedule_p.settings.columns import folded


@dataclass(frozen=True)
class Hints:
    """`--measure`, `--incremental`, `--sheet` and `[review.columns]`."""

    measure: str | None = None
    incremental: bool = False
    sheets: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)

    def meaning_of(self, label: str) -> str | None:
        return self.columns.get(folded(label)) if self.columns else None
