"""What each asset built last. A step takes its inputs from here, whichever process or run built them."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache as remembered
from pathlib import Path

from pydantic import BaseModel, ValidationError

from schedule_p.engine.build import recipe_of
from schedule_p.engine.built import Built
from schedule_p.engine.cache import Cache
from schedule_p.engine.disk import atomic_write, remove_all_but
from schedule_p.engine.table import FILED, Table
from schedule_p.errors import RunError
from schedule_p.settings import Settings


class _Record(BaseModel):
    # The SELECTs name files by their full paths, so a record is of no use in a warehouse that was moved or copied.
    cache_folder: Path
    built: Built


class Ledger:
    def __init__(self, cache: Cache) -> None:
        self._cache = cache
        self._folder = cache.folder / "ledger"
        self._known: dict[str, Built] = {}
        self._find = remembered(cache.find)

    def record(self, name: str, built: Built) -> None:
        with atomic_write(self._folder / f"{name}.json", self._cache.scratch) as file:
            file.write_text(_Record(cache_folder=self._cache.folder, built=built).model_dump_json(), encoding="utf-8")
        self._known[name] = built

    def last_built(self, name: str) -> Built:
        if name not in self._known:
            try:
                record = _Record.model_validate_json((self._folder / f"{name}.json").read_bytes())
            except (OSError, ValidationError):
                raise _not_built(name) from None
            if record.cache_folder != self._cache.folder or not all(map(self._find, record.built.cache_entries)):
                raise _not_built(name)
            self._known[name] = record.built
        return self._known[name]

    def sound(self, name: str) -> Built:
        """A table that others may read. One that failed its checks blocks them, in this run and in later ones."""
        built = self.last_built(name)
        require_no_faults(built.faults)
        return built

    def out_of_date(self, tables: Iterable[Table], settings: Settings) -> list[str]:
        """The tables that were built from other code, settings or inputs than there are now."""
        return [
            table.name
            for table in tables
            if self.sound(table.name).recipe
            != recipe_of(table, {name: self.sound(name).rows for name in table.reads}, settings)
        ]

    def prune_cache(self, names: list[str]) -> None:
        """Remove the cache entries that no table's last build uses."""
        entries = set[str]()
        for name in names:
            # A table that no published one reads may never have been built.
            with suppress(RunError):
                entries.update(self.last_built(name).cache_entries)
        remove_all_but(self._cache.folder, {self._folder, *(self._cache.folder / entry for entry in entries)})
        remove_all_but(self._folder, {self._folder / f"{name}.json" for name in names})


def require_no_faults(faults: tuple[str, ...] | list[str]) -> None:
    if faults:
        raise RunError("\n".join(["The new build failed its checks and was not published:", *faults]))


def _not_built(name: str) -> RunError:
    asset = "filings" if name in FILED else name
    return RunError(f"{asset} has not been built, or its cached files are gone. Select the upstream assets too.")
