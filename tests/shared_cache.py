"""One cache of tables for all tests and workers. An entry is named by all that it was made from, as in a run."""

import os
import shutil
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock

from schedule_p.engine.cache import Cache

# None while a test patches the product, since a patch is no part of an entry's name.
folder: Path | None = None


@dataclass(frozen=True)
class SharedCache(Cache):
    def get(self, name, write):
        with _lock(self.folder, name):
            return super().get(name, write)


def shared_folder(tmp_path_factory):
    base = tmp_path_factory.getbasetemp()
    return base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base


def cache_for(output, own_folder=None):
    if own_folder or not folder:
        return Cache(own_folder or output.cache, output.scratch)
    return SharedCache(folder, output.scratch)


def share_entries(source, shared):
    for index in source.glob("*/entry.json"):
        with _lock(shared, index.parent.name):
            if not (shared / index.parent.name).exists():
                shutil.copytree(index.parent, shared / index.parent.name, copy_function=os.link)


def _lock(shared, name):
    return FileLock(shared / "locks" / name)
