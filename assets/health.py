"""The daemon's housekeeping: recover from runs that died, show the warehouse's health, and drop old logs."""

import json
import os
from datetime import timedelta
from pathlib import Path
from typing import Any

import dagster as dg

from schedule_p.warehouse.attempts import end_abandoned_attempts, now
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.health import Health, read_health

from .abandoned import fail_abandoned_runs, is_ours, record_failed_start
from .job import build_warehouse
from .publication import publication
from .resource import Warehouse

# A day, for the daily schedule, and two hours for the run.
_MAX_AGE_HOURS = float(os.environ.get("SCHEDULE_P_MAX_AGE_HOURS") or 26)
_KEEP_LOGS_DAYS = float(os.environ.get("SCHEDULE_P_KEEP_LOGS_DAYS") or 0)
# A run that is killed every time, as for lack of memory, must not be started for ever.
_MOST_RESTARTS = 3
_MOST_DELETED_AT_ONCE = 5
_FINISHED = [dg.DagsterRunStatus.SUCCESS, dg.DagsterRunStatus.FAILURE, dg.DagsterRunStatus.CANCELED]


@dg.asset_check(asset=publication)
def is_fresh(warehouse: Warehouse) -> dg.AssetCheckResult:
    """What `schedule-p status` says: the last run went well and is recent, whether Dagster or the command ran it."""
    return dg.AssetCheckResult(**_verdict(read_health(OutputFolder(warehouse.request().output), _MAX_AGE_HOURS)))


@dg.sensor(job=build_warehouse, minimum_interval_seconds=10, default_status=dg.DefaultSensorStatus.RUNNING)
def warehouse_health(context: dg.SensorEvaluationContext) -> dg.SensorResult:
    """Fails a run that died or hangs, starts an interrupted one again, and keeps the check is_fresh up to date."""
    request, instance = Warehouse().request(), context.instance
    end_abandoned_attempts(request)
    fail_abandoned_runs(instance, as_daemon=True)
    record_failed_start(instance)
    if _KEEP_LOGS_DAYS:
        delete_old_runs(instance, timedelta(days=_KEEP_LOGS_DAYS))
    health, cursor = read_health(OutputFolder(request.output), _MAX_AGE_HOURS), json.loads(context.cursor or "{}")

    restarted, runs = cursor.get("restarted", []), []
    if not (last := health.last_attempt) or last.outcome != "interrupted":
        restarted = []
    elif last.by == "dagster" and last.id not in restarted and len(restarted) < _MOST_RESTARTS:
        # One that a person cancelled stays cancelled.
        run = instance.get_run_by_id(last.id)
        if run and run.status == dg.DagsterRunStatus.FAILURE:
            restarted, runs = [*restarted, last.id], [dg.RunRequest(run_config=run.run_config)]

    shown, checks = [health.reasons, last and last.id], []
    if shown != cursor.get("shown"):
        checks = [dg.AssetCheckEvaluation(*is_fresh.check_key, **_verdict(health))]
    cursor = {"restarted": restarted, "shown": shown}
    return dg.SensorResult(run_requests=runs, asset_events=checks, cursor=json.dumps(cursor))


def delete_old_runs(instance: dg.DagsterInstance, age: timedelta) -> None:
    """Dagster's own retention covers only ticks, and deleting a run leaves its files behind."""
    old = instance.get_runs(dg.RunsFilter(statuses=_FINISHED, updated_before=now() - age))
    for run in list(filter(is_ours, old))[:_MOST_DELETED_AT_ONCE]:
        instance.delete_run(run.run_id)
        instance.compute_log_manager.delete_logs(prefix=[run.run_id])
        if shard_of := getattr(instance.event_log_storage, "path_for_shard", None):
            for ending in ("", "-wal", "-shm"):
                Path(shard_of(run.run_id) + ending).unlink(missing_ok=True)


def _verdict(health: Health) -> dict[str, Any]:
    facts = {name: fact for name, fact in health.as_json().items() if name.startswith("last_") and fact}
    return {
        "passed": not health.reasons,
        "severity": dg.AssetCheckSeverity.ERROR,
        "description": "\n".join(health.reasons) or "Well.",
        "metadata": facts,
    }
