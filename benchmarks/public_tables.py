"""The tables of the public data, built in a temporary folder as they are asked for."""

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
def public_tables() -> Iterator[TablesOnDemand]:
    with tempfile.TemporaryDirectory() as folder:
        settings, cache = Settings(), Cache(Path(folder, "cache"), Path(folder, "scratch"))
        filed = filed_tables(parse_files([public_source()], settings, cache))
        with closing(Workspace(cache, settings.resources)) as workspace:
            yield TablesOnDemand(catalog(), filed, settings, workspace)
