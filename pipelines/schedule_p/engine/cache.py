"""Results kept between runs, each in a folder named by all that it was made from.

So an entry that exists is up to date, and an incremental run equals a full one. An entry is used only if its files
still match their checksums. A damaged one is made again.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from schedule_p.engine.disk import atomic_write, checksum, matches_checksums, remove

Facts = dict[str, Any]
_INDEX = "entry.json"


@dataclass(frozen=True)
class Entry:
    """`facts` are what its writer returned. `is_new` says that this run wrote it."""

    folder: Path
    checksums: dict[str, str]
    facts: Facts
    is_new: bool


@dataclass(frozen=True)
class Cache:
    """`scratch` is this run's own folder. With `rebuild`, what other runs wrote is not used."""

    folder: Path
    scratch: Path
    rebuild: bool = False

    def find(self, name: str) -> Entry | None:
        entry = self._read(name)
        return entry if entry and matches_checksums(entry.folder, entry.checksums) else None

    def reusable(self, name: str) -> Entry | None:
        entry = self.find(name)
        return entry if entry and (entry.is_new or not self.rebuild) else None

    def get(self, name: str, write: Callable[[Path], Facts]) -> Entry:
        """The entry of this name. If there is none, `write` fills an empty folder with it."""
        if entry := self.reusable(name):
            return entry
        remove(self.folder / name)
        with atomic_write(self.folder / name, self.scratch) as draft:
            draft.mkdir()
            facts = write(draft)
            checksums = {file.name: checksum(file) for file in draft.iterdir()}
            index = {"checksums": checksums, "facts": facts, "run": self.scratch.name}
            (draft / _INDEX).write_text(json.dumps(index), encoding="utf-8")
        if not (entry := self._read(name)):
            raise OSError(f"{self.folder / name} was removed while the run was writing it")
        return entry

    def _read(self, name: str) -> Entry | None:
        try:
            index = json.loads((self.folder / name / _INDEX).read_bytes())
            return Entry(self.folder / name, index["checksums"], index["facts"], index["run"] == self.scratch.name)
        except (OSError, ValueError, KeyError, TypeError):
            return None
