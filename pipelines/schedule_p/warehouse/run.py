"""One run against one warehouse. Each step does first whatever it needs that is not yet done, so Dagster may ask for
any subset of them, in one process or several. Heavy modules load with the step that needs them."""

from __future__ import annotations

import os
import shutil
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from schedule_p.engine.filings import Filings, ParseCache
from schedule_p.errors import InputError, Problem, RunError
from schedule_p.readers.statements.completeness import find_missing_columns
from schedule_p.settings.file import load_settings
from schedule_p.warehouse import history, publication
from schedule_p.warehouse.folder import (
    DATABASE,
    MANIFEST,
    REPORT,
    WORKBOOK,
    OutputFolder,
    atomic_write,
    remove,
    remove_all_but,
)
from schedule_p.warehouse.plan import Plan, Request, make_plan
from schedule_p.warehouse.state import PublishedState, published_state

if TYPE_CHECKING:
    from schedule_p.engine.table_cache import TableCache
    from schedule_p.readers.files.sources import Source
    from schedule_p.settings import Settings


class Run:
    def __init__(self, request: Request, output: OutputFolder, held: ExitStack) -> None:
        self.request = request
        self.output = output
        self._held = held
        self._opened = ExitStack()
        self._reading = threading.Lock()
        self._drafting = threading.RLock()
        self._tables: TableCache | None = None
        self._faults: list[str] | None = None

    @cached_property
    def before(self) -> PublishedState:
        """What was published when this run got the warehouse to itself, which it keeps to the end."""
        load_settings(self.request.config)
        self._held.enter_context(publication.exclusive(self.output))
        self._held.push(self._opened)
        # Not even leftovers are touched in a warehouse of a newer format.
        history.last_run(self.output)
        publication.recover(self.output)
        return published_state(self.output)

    @cached_property
    def plan(self) -> Plan:
        plan = make_plan(self.request, self.before.has_own_files)
        if threads := plan.settings.resources.threads:
            os.environ.setdefault("POLARS_MAX_THREADS", str(threads))
        return plan

    @property
    def is_unchanged(self) -> bool:
        return not self.request.rebuild and self.before.is_result_of(self.plan)

    @property
    def parse_cache(self) -> ParseCache:
        # A second file fills the core that the first leaves idle. More would only take memory.
        workers = min(self.plan.settings.resources.threads or 2, 2)
        return ParseCache(self.output, self.plan.settings, workers)

    @property
    def tables(self) -> TableCache:
        with self._reading:
            if self._tables is None:
                self._tables = self._read_filings()
        return self._tables

    def parse(self, sources: Sequence[Source], settings: Settings) -> list[Problem]:
        """Takes no lock on the warehouse and writes only these files' own Parquet, so processes can share the work."""
        with self._reading:
            return ParseCache(self.output, settings).parse(sources)

    def start_building(self) -> None:
        from schedule_p.warehouse.head_start import HeadStart

        finish = (self.require_sound, self.write_report, self.write_workbook)
        self._held.callback(HeadStart(lambda: self.tables, finish, self.plan.settings.resources).stop)

    def _read_filings(self) -> TableCache:
        from schedule_p.engine.table_cache import TableCache
        from schedule_p.warehouse.conflicts import conflicts_in

        files = self.parse_cache.load(self.plan.sources)
        if not any(file.reading.statement_years for file in files):
            cause = "has no Schedule P figures, and nor has any other input"
            raise InputError(Problem(file.source.name, cause) for file in files)
        tables = TableCache(Filings(files, self.plan.ignored), self.plan.settings, self.output)
        self._opened.callback(tables.close)
        missing = find_missing_columns((file.source, file.folder, file.reading) for file in files)
        if problems := missing + conflicts_in(tables):
            raise InputError(problems)
        return tables

    @property
    def draft(self) -> Path:
        """The private folder that holds the new database and Parquet files."""
        folder = self.output.scratch / f"build-{self.before.next_run_id}-{self.plan.fingerprint}"
        with self._drafting:
            if not folder.exists():
                self._write_draft(folder)
        return folder

    def _write_draft(self, folder: Path) -> None:
        from schedule_p.warehouse.conflicts import unusable_studies
        from schedule_p.warehouse.database import write_database
        from schedule_p.warehouse.history_tables import expose_history, write_record

        if problems := unusable_studies(self.tables, self.plan.settings_file):
            raise InputError(problems)
        with atomic_write(folder, self.output.scratch) as draft:
            draft.mkdir()
            record = write_record(self.before.next_run_id, self.plan, self.tables, draft / publication.RECORD)
            expose_history(self.tables.db, self.output, record)
            write_database(self.tables, draft)
            shutil.copyfile(draft / publication.RECORD / MANIFEST, draft / MANIFEST)

    @property
    def faults(self) -> list[str]:
        from schedule_p.warehouse.soundness import faults_in

        with self._drafting:
            if self._faults is None:
                self._faults = faults_in(self.draft / DATABASE, self.tables.connect())
        return self._faults

    @property
    def is_unsound(self) -> bool:
        """Whether the draft has been checked, and failed."""
        return bool(self._faults)

    def require_sound(self) -> None:
        if self.faults:
            raise RunError("\n".join(["The new build failed its checks and was not published:", *self.faults]))

    def write_report(self) -> Path:
        from schedule_p.report import write_report

        return self._from_database(REPORT, write_report)

    def write_workbook(self) -> Path:
        from schedule_p.report import write_workbook

        return self._from_database(WORKBOOK, write_workbook)

    def publish(self) -> None:
        from schedule_p.engine.catalog import catalog, published_tables
        from schedule_p.warehouse.bulk import bulk_database

        self.require_sound()
        self.write_report()
        self.write_workbook()
        # Other processes may have built these. Asking again tells this one what the cache must keep.
        for name in catalog():
            self.tables.build(name)
        for table in published_tables():
            self.tables.one_file(table.name)
        bulk_database(self.tables)
        publication.publish(self.draft, self.output)
        remove_all_but(self.output.cache, self.tables.files_in_use())

    def forget_cache(self) -> None:
        if self.plan:
            remove(self.output.cache)

    def _from_database(self, name: str, write: Callable[[Path, Path], None]) -> Path:
        with self._drafting:
            if not (self.draft / name).exists():
                with atomic_write(self.draft / name, self.output.scratch) as file:
                    write(self.draft / DATABASE, file)
        return self.draft / name


@contextmanager
def open_run(request: Request, shared_token: str | None = None) -> Iterator[Run]:
    """With a token, other processes may go on with this run, so its unfinished work is left for them."""
    if request.output.exists() and not request.output.is_dir():
        raise InputError(Problem(str(request.output), "is a file; --output needs a folder"))
    output = OutputFolder(request.output, shared_token) if shared_token else OutputFolder(request.output)
    run = Run(request, output, held := ExitStack())
    try:
        with held:
            yield run
    finally:
        if not shared_token:
            remove(output.scratch)
        with suppress(OSError):
            output.scratch.rmdir()
