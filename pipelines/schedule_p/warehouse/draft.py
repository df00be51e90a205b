"""The private folder in which a new result is put together, from the tables that the assets built and nothing else."""

import shutil
from collections.abc import Callable
from pathlib import Path

from schedule_p.engine.disk import atomic_write, remove
from schedule_p.engine.ledger import require_no_faults
from schedule_p.engine.table import FILED
from schedule_p.engine.versions import digest
from schedule_p.errors import RunError
from schedule_p.tables.catalog import catalog
from schedule_p.warehouse import publication
from schedule_p.warehouse.database import start_from_last, write_database
from schedule_p.warehouse.folder import DATABASE, MANIFEST, REPORT, WORKBOOK
from schedule_p.warehouse.gate import pass_gate
from schedule_p.warehouse.history_tables import RECORDED_TABLES, expose_history, write_record
from schedule_p.warehouse.run import Run
from schedule_p.warehouse.soundness import faults_in
from schedule_p.warehouse.subjects import tables_for

_ASSETS = {DATABASE: "database", REPORT: "report", WORKBOOK: "workbook"}
_MOST_NAMES_SHOWN = 5


class Draft:
    """Refuses tables that were built from other filings, settings or code than the run's record would name."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._tables = tables_for(run.plan.subjects)
        self._require_current()
        self._built = {table.name: run.ledger.sound(table.name) for table in self._tables if table.published}
        self.version = digest(run.plan.fingerprint, {name: built.rows.version for name, built in self._built.items()})
        self._folder = run.output.drafts / f"{run.before.next_run_id}-{self.version}"

    def file(self, name: str) -> Path:
        if not (self._folder / name).exists():
            raise RunError(f"{_ASSETS[name]} has not been built from these tables. Select that asset too.")
        return self._folder / name

    def write_database(self) -> None:
        run = self._run
        remove(run.output.drafts)
        recorded = [name for name in RECORDED_TABLES if name in self._built]
        with atomic_write(self._folder, run.output.scratch) as folder, run.connect(*recorded) as db:
            folder.mkdir()
            record = write_record(run.before.next_run_id, run.plan, db, folder / publication.RECORD)
            expose_history(db, run.output, record)
            last = None if run.request.rebuild else run.before.last_run
            held = start_from_last(run.output, last, record, folder) if last else {}
            write_database(db, self._built, folder, held, run.workspace.queries_at_once)
            shutil.copyfile(folder / publication.RECORD / MANIFEST, folder / MANIFEST)

    def write_from_database(self, name: str, write: Callable[[Path, Path], None]) -> None:
        with atomic_write(self._folder / name, self._run.output.scratch) as file:
            write(self.file(DATABASE), file)

    def find_faults(self) -> list[str]:
        with self._run.connect() as db:
            return faults_in(self.file(DATABASE), db)

    def publish(self) -> None:
        for name in _ASSETS:
            self.file(name)
        require_no_faults(self.find_faults())
        pass_gate(self._run, self._folder)
        publication.publish(self._folder, self._run.output)
        self._run.ledger.prune_cache([*FILED, *catalog()])

    def _require_current(self) -> None:
        ledger = self._run.ledger
        stale = ["filings"] if any(ledger.sound(name).recipe != self._run.plan.filings_recipe for name in FILED) else []
        stale += ledger.out_of_date(self._tables, self._run.settings)
        if stale:
            more = f" and {len(stale) - _MOST_NAMES_SHOWN} more" if len(stale) > _MOST_NAMES_SHOWN else ""
            raise RunError(
                f"Built from other filings, settings or code than there are now: {', '.join(stale[:_MOST_NAMES_SHOWN])}"
                f"{more}. Nothing was published. Run the whole job."
            )
