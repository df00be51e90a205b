"""What the user says a file holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from schedule_p.settings.columns import folded


@dataclass(frozen=True)
class Hints:
    """`--measure`, `--incremental`, `--sheet`, `[review.columns]`, `--map` and `--write-map`.

    `found` collects the keys of `columns` that some label of the file has matched.
    """

    measure: str | None = None
    incremental: bool = False
    sheets: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    map: Path | None = None
    write_map: Path | None = None
    found: set[str] = field(default_factory=set, init=False, compare=False)

    def meaning_of(self, label: str) -> str | None:
        if not self.columns or (key := folded(label)) not in self.columns:
            return None
        self.found.add(key)
        return self.columns[key]
