"""The public data's tables, built as they are asked for, outside any run."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from schedule_p.engine.batch import TablesOnDemand
from schedule_p.engine.cache import Cache
from schedule_p.engine.filings import filed_tables
from schedule_p.engine.parsing import parse_files
from schedule_p.engine.workspace import Workspace
from schedule_p.readers.files.sources import public_source
from schedule_p.settings import Settings
from schedule_p.tables.catalog import catalog


@contextmanager
def public_tables(settings: Settings | None = None, folder: Path | None = None) -> Iterator[TablesOnDemand]:
    """What is built is kept in `folder`, if one is given and can be written to."""
    settings = settings or Settings()
    if folder and not _is_writable(folder):
        folder = None
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        cache = Cache((folder or Path(scratch)) / "cache", Path(scratch, Path(scratch).name))
        filed = filed_tables(parse_files([public_source()], settings, cache))
        with closing(Workspace(cache, settings.resources)) as workspace:
            yield TablesOnDemand(catalog(), filed, settings, workspace)


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return all(os.access(path, os.W_OK) for path in (folder, *folder.glob("cache")))
