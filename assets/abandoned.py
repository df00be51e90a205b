"""Dagster does not notice a run whose process died. It would stay Started, and hold the queue for ever."""

import os
import time
from dataclasses import replace
from pathlib import Path

import dagster as dg

from schedule_p.warehouse.attempts import KILLED, is_alive, record_end
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.journal import Attempt, read_journal
from schedule_p.warehouse.lock import is_at_work
from schedule_p.warehouse.plan import Request

from .resource import Warehouse

JOB_NAME = "build_warehouse"
# Set once a run is watched. The name is older than its use for the daemon's runs, and stored runs carry it.
WAREHOUSE_TAG = "schedule-p/command-line-output"
# Until then it gives no sign of life, so a run that has been silent for this long is taken for dead.
LONGEST_START_SECONDS = 60
_UNFINISHED = [dg.DagsterRunStatus[name] for name in ("NOT_STARTED", "STARTING", "STARTED", "CANCELING")]


def request_of(run: dg.DagsterRun) -> Request:
    resources = run.run_config.get("resources")
    given = resources.get("warehouse", {}).get("config", {}) if isinstance(resources, dict) else {}
    # Dagster lets any value be given as {env: NAME}.
    named = {key: value["env"] for key, value in given.items() if isinstance(value, dict) and set(value) == {"env"}}
    return Warehouse(**given | {key: os.environ.get(name) for key, name in named.items()}).request()


def is_ours(run: dg.DagsterRun) -> bool:
    """An instance may serve other projects too."""
    return WAREHOUSE_TAG in run.tags or run.job_name == JOB_NAME


def fail_abandoned_runs(instance: dg.DagsterInstance, as_daemon: bool = False) -> None:
    """Only the daemon has the environment that says which warehouse a run that is not yet watched will use."""
    for record in instance.get_run_records(dg.RunsFilter(statuses=_UNFINISHED)):
        run = record.dagster_run
        if WAREHOUSE_TAG in run.tags or (as_daemon and is_ours(run)):
            _fail_if_dead(instance, record, as_daemon)


def _fail_if_dead(instance: dg.DagsterInstance, record: dg.RunRecord, as_daemon: bool) -> None:
    run, started = record.dagster_run, record.create_timestamp
    output = OutputFolder.for_run(Path(run.tags.get(WAREHOUSE_TAG) or request_of(run).output), run.run_id)
    if is_alive(output, run.run_id) or is_at_work(output):
        return
    last = read_journal(output).last_attempt
    reported = last if last and last.id == run.run_id else None
    # A run that has just ended in good order needs a moment to tell Dagster.
    was_cut_short = reported and reported.outcome in ("interrupted", "timed_out")
    if not was_cut_short and _seconds_silent(instance, record) < LONGEST_START_SECONDS:
        return
    if run.status == dg.DagsterRunStatus.CANCELING:
        instance.report_run_canceled(run)
        return
    instance.report_run_failed(run, (reported and reported.cause) or KILLED)
    # The journal lacks a run that died as it started, or whose entry was lost in a power cut.
    is_superseded = last and last.started_at > started
    if as_daemon and not (reported or is_superseded or run.asset_selection):
        attempt = Attempt(id=run.run_id, by="dagster", started_at=started, outcome="interrupted", cause=KILLED)
        record_end(replace(request_of(run), output=output.root), attempt)


def _seconds_silent(instance: dg.DagsterInstance, record: dg.RunRecord) -> float:
    latest = instance.get_records_for_run(record.dagster_run.run_id, limit=1, ascending=False).records
    return time.time() - (latest[0].timestamp if latest else record.create_timestamp.timestamp())
