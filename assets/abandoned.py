"""Dagster does not notice a run whose process died. It would stay Started, and hold the queue for ever."""

import json
import os
import socket
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import dagster as dg

from schedule_p.errors import InputError
from schedule_p.warehouse.attempts import KILLED, is_alive, record_end
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.health import read_health
from schedule_p.warehouse.journal import Attempt, read_journal
from schedule_p.warehouse.lock import is_at_work
from schedule_p.warehouse.plan import Request

from .resource import Warehouse

JOB_NAME = "build_warehouse"
# Set once a run is watched. The name is older than its use for the daemon's runs, and stored runs carry it.
WAREHOUSE_TAG = "schedule-p/command-line-output"
# Until then it gives no sign of life. The server that launched it reports a crash, so the run is dead if that is gone.
_LAUNCHER_TAG = ".dagster/grpc_info"
LONGEST_START_SECONDS = 600
# With no launcher to ask, a run that has been silent for this long is taken for dead.
LONGEST_SILENCE_SECONDS = 60
NEVER_STARTED = "The run failed before its first step. Its log in Dagster has the cause."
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


def record_failed_start(instance: dg.DagsterInstance) -> None:
    """Dagster itself fails a run that cannot be launched or is late to start. The journal has no word of that."""
    failed = dg.RunsFilter(job_name=JOB_NAME, statuses=[dg.DagsterRunStatus.FAILURE])
    for record in instance.get_run_records(failed, limit=1):
        run = record.dagster_run
        if WAREHOUSE_TAG not in run.tags and not instance.get_run_stats(run.run_id).steps_failed:
            _speak_for(instance, record, NEVER_STARTED)


def launcher_is_alive(run: dg.DagsterRun) -> bool | None:
    """None if that cannot be told, as of a server on another machine."""
    if not (path := json.loads(run.tags.get(_LAUNCHER_TAG, "{}")).get("socket")):
        return None
    with socket.socket(socket.AF_UNIX) as call:
        call.settimeout(1)
        try:
            call.connect(path)
        except OSError as error:
            return False if isinstance(error, ConnectionRefusedError) else None
    return True


def _fail_if_dead(instance: dg.DagsterInstance, record: dg.RunRecord, as_daemon: bool) -> None:
    run = record.dagster_run
    output = OutputFolder.for_run(_warehouse_of(run), run.run_id)
    if is_alive(output, run.run_id) or is_at_work(output):
        return
    last = read_journal(output).last_attempt
    reported = last if last and last.id == run.run_id else None
    # A run that has just ended in good order needs a moment to tell Dagster.
    was_cut_short = reported and reported.outcome in ("interrupted", "timed_out")
    if not was_cut_short and _seconds_silent(instance, record) < _patience_seconds(run):
        return
    if run.status == dg.DagsterRunStatus.CANCELING:
        instance.report_run_canceled(run)
        return
    instance.report_run_failed(run, (reported and reported.cause) or KILLED)
    if as_daemon:
        _speak_for(instance, record, KILLED)


def _speak_for(instance: dg.DagsterInstance, record: dg.RunRecord, cause: str) -> None:
    """The journal lacks a run that died as it started, or whose entry was lost in a power cut."""
    run, started = record.dagster_run, record.create_timestamp
    warehouse = _warehouse_of(run)
    # The tag keeps this from being done twice, even if the journal cannot be written.
    instance.add_run_tags(run.run_id, {WAREHOUSE_TAG: str(warehouse.resolve())})
    with suppress(InputError):
        last = read_health(OutputFolder(warehouse)).last_attempt
        is_old_news = last and (last.id == run.run_id or last.started_at > started)
        if not (is_old_news or run.asset_selection):
            attempt = Attempt(id=run.run_id, by="dagster", started_at=started, outcome="interrupted", cause=cause)
            record_end(replace(request_of(run), output=warehouse), attempt)


def _warehouse_of(run: dg.DagsterRun) -> Path:
    return Path(run.tags.get(WAREHOUSE_TAG) or request_of(run).output)


def _patience_seconds(run: dg.DagsterRun) -> float:
    is_launcher_alive = launcher_is_alive(run)
    if is_launcher_alive is False:
        return 0
    return LONGEST_START_SECONDS if is_launcher_alive and WAREHOUSE_TAG not in run.tags else LONGEST_SILENCE_SECONDS


def _seconds_silent(instance: dg.DagsterInstance, record: dg.RunRecord) -> float:
    latest = instance.get_records_for_run(record.dagster_run.run_id, limit=1, ascending=False).records
    return time.time() - (latest[0].timestamp if latest else record.create_timestamp.timestamp())
