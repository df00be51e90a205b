"""One run's hold on a warehouse, and the work of its assets. Dagster chooses which are asked for, and when.

No step builds what is upstream of it: it takes its inputs from the ledger of what the assets built.
"""

import difflib
from collections.abc import Collection, Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import cached_property, partial

import duckdb

from schedule_p.engine.batch import build_tables
from schedule_p.engine.built import Built
from schedule_p.engine.cache import Cache
from schedule_p.engine.catalog import with_inputs
from schedule_p.engine.filings import filed_tables
from schedule_p.engine.ledger import Ledger
from schedule_p.engine.parsing import ParsedFile, parse_files
from schedule_p.engine.table import Table
from schedule_p.engine.workspace import Workspace
from schedule_p.errors import InputError, Problem, RunError
from schedule_p.readers.files.sources import public_source
from schedule_p.readers.statements.tables.completeness import find_missing_columns
from schedule_p.settings import Settings
from schedule_p.settings.file import load_settings, settings_path, with_studies
from schedule_p.tables.catalog import catalog, checks
from schedule_p.warehouse import conflicts, history, publication
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.lock import hold_warehouse
from schedule_p.warehouse.plan import Plan, Request, make_plan, require_public_may_replace
from schedule_p.warehouse.state import PublishedState, published_state
from schedule_p.warehouse.subjects import chosen_subjects, subjects_lost

# The runs that this process has open, by token.
_open_runs: dict[str, "Run"] = {}


class Run:
    def __init__(self, request: Request, settings: Settings, output: OutputFolder, workspace: Workspace) -> None:
        self.request = request
        self.settings = settings
        self.output = output
        self.workspace = workspace
        self.ledger = Ledger(workspace.cache)

    @cached_property
    def before(self) -> PublishedState:
        return published_state(self.output)

    @cached_property
    def plan(self) -> Plan:
        plan = make_plan(self.request, self.settings, self.before.has_own_files)
        if not self.request.subjects:
            return plan
        subjects, last = chosen_subjects(self.request.subjects), self.before.last_run
        if last and not self.request.replace and (lost := subjects_lost(last.subjects, subjects)):
            cause = (
                f"has tables of {', '.join(lost)}, which these subjects leave out. "
                "Add --replace to drop them, or give --output another folder"
            )
            raise InputError(Problem(str(self.request.output), cause))
        return replace(plan, subjects=subjects)

    @property
    def is_unchanged(self) -> bool:
        return self.before.is_result_of(self.plan) and not self.request.rebuild

    def read_filings(self) -> tuple[list[ParsedFile], list[tuple[str, str]]]:
        """The files that were read, and the name of each PDF that proved to be no statement, with the reason."""
        parsed = parse_files(self.plan.sources, self.settings, self.workspace.cache)
        documents = [
            file for file in parsed if file.source.path.suffix.lower() == ".pdf" and not file.reading.row_count
        ]
        files = [file for file in parsed if file not in documents]
        if not files and not self.request.inputs:
            require_public_may_replace(self.request, self.before.has_own_files)
            files = parse_files([public_source()], self.settings, self.workspace.cache)
        if not any(file.reading.statement_years for file in files):
            cause = "has no Schedule P figures, and nor has any other input"
            raise InputError(Problem(file.source.name, cause) for file in parsed)
        if problems := find_missing_columns((file.source, file.folder, file.reading) for file in files):
            raise InputError(problems)
        passed_over = [(file.source.name, "; ".join(file.reading.notes) or "a document") for file in documents]
        filed = filed_tables(files, self.plan.ignored + passed_over, self.plan.filings_recipe, also_read=documents)
        for name, built in filed.items():
            self.ledger.record(name, built)
        return files, passed_over

    def build(self, names: Collection[str]) -> Generator[tuple[Table, Built], None, None]:
        """Build these tables, and the views and checks that are part of them. A table with faults is the last."""
        # Input that conflicts is the cause of any other fault, so it is looked for first.
        early = {table.name for table in with_inputs(catalog(), conflicts.TABLES, lambda _: True)}
        tables = with_inputs(catalog(), names, lambda table: not table.is_asset)
        tables.sort(key=lambda table: table.name not in early)
        with closing(build_tables(tables, self.ledger.sound, self.settings, self.workspace)) as results:
            for table, built in results:
                if table.name in conflicts.TABLES and built.row_count:
                    with self.workspace.connect({table.name: built.rows}) as db:
                        raise InputError(conflicts.problems_in(db, table.name, settings_path(self.request.config)))
                self.ledger.record(table.name, built)
                if table.name in names:
                    yield table, built
                self.ledger.sound(table.name)

    def has_inputs_for(self, name: str) -> bool:
        """Whether every asset upstream of a table was built from what is now upstream of it."""
        upstream = [table for table in with_inputs(catalog(), [name], lambda _: True) if table.is_asset]
        return all(self._is_current(table.name) for table in upstream)

    def _is_current(self, name: str) -> bool:
        try:
            return not self.ledger.out_of_date([catalog()[name]], self.settings)
        except RunError:
            return False

    def connect(self, *names: str) -> duckdb.DuckDBPyConnection:
        """A connection that sees these tables as they were last built."""
        return self.workspace.connect({name: self.ledger.sound(name).rows for name in names})


@contextmanager
def open_run(request: Request, run_id: str | None = None, wait: bool = True) -> Iterator[Run]:
    """Hold the warehouse. Those who give the same `run_id` share it, in this process or in others."""
    output = OutputFolder.for_run(request.output, run_id)
    if output.run_token in _open_runs:
        yield _open_runs[output.run_token]
        return
    if request.output.exists() and not request.output.is_dir():
        raise InputError(Problem(str(request.output), "is a file; --output needs a folder"))
    settings = with_studies(load_settings(request.config), request.studies)
    settings.resources.limit_threads()
    _require_known_checks(settings, request)
    with ExitStack() as held:
        held.enter_context(hold_warehouse(output, wait, partial(_recover, output)))
        cache = Cache(output.cache, output.scratch, request.rebuild)
        workspace = held.enter_context(closing(Workspace(cache, settings.resources)))
        _open_runs[output.run_token] = run = Run(request, settings, output, workspace)
        held.callback(_open_runs.pop, output.run_token)
        yield run


def _require_known_checks(settings: Settings, request: Request) -> None:
    """A name that is mistyped would block nothing, in silence."""
    problems = []
    for name in settings.checks.block:
        if name not in (names := sorted(check.name for check in checks())):
            like = difflib.get_close_matches(name, names, n=1)
            advice = f"did you mean {like[0]}?" if like else f"the checks are {', '.join(names)}"
            cause = f"checks.block: there is no check {name!r}; {advice}"
            problems.append(Problem(str(settings_path(request.config)), cause))
    if problems:
        raise InputError(problems)


def _recover(output: OutputFolder) -> None:
    # Not even leftovers are touched in a warehouse of a newer format, which this refuses.
    history.last_run(output)
    publication.recover(output)
