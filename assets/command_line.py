"""Run the job for the command line, in this process."""

from functools import cache
from pathlib import Path

import dagster as dg

from schedule_p.engine.ledger import require_no_faults
from schedule_p.errors import RunError
from schedule_p.tables.catalog import catalog
from schedule_p.warehouse.draft import Draft
from schedule_p.warehouse.run import Run
from schedule_p.warehouse.subjects import tables_for

from .abandoned import WAREHOUSE_TAG, fail_abandoned_runs
from .job import build_warehouse, definitions
from .unrecorded import unrecorded_instance

_NO_TELEMETRY = {"telemetry": {"enabled": False}}
# Capturing a step's output would take it from the terminal.
_NO_CAPTURE = {"module": "dagster._core.storage.noop_compute_log_manager", "class": "NoOpComputeLogManager"}


def execute(run: Run, run_id: str, dagster_home: str | None) -> None:
    """The caller holds the warehouse under `run_id`. With `dagster_home`, the run is recorded there for the UI."""
    request = run.request
    warehouse = {
        "inputs": [str(path) for path in request.inputs],
        "public": request.public,
        "output": str(request.output),
        "config": str(request.config or ""),
        "rebuild": request.rebuild,
        "accept": request.accept,
        "subjects": list(request.subjects),
        "replace": request.replace,
    }
    config = {"resources": {"warehouse": {"config": warehouse}}, "loggers": {"terminal": {}}}
    job = _job(tuple(run.plan.subjects or ()))
    try:
        with _instance(dagster_home) as instance:
            fail_abandoned_runs(instance)
            tags = {WAREHOUSE_TAG: str(request.output.resolve())}
            result = job.execute_in_process(config, instance, run_id=run_id, tags=tags)
    except dg.Failure as failure:
        if isinstance(failure.__cause__, RunError):
            raise failure.__cause__ from None
        raise
    except dg.DagsterExecutionInterruptedError:
        raise KeyboardInterrupt from None
    except dg.DagsterError as error:
        # Dagster says that a blocking check failed, but not what it found.
        if type(error).__name__ == "DagsterAssetCheckFailedError":
            require_no_faults(Draft(run).find_faults())
        raise
    if not result.success:
        raise RunError("The run did not finish. The last result is unchanged.")


@cache
def _job(subjects: tuple[str, ...]) -> dg.JobDefinition:
    whole = definitions().resolve_job_def(build_warehouse.name)
    if not subjects:
        return whole
    left_out = catalog().keys() - {table.name for table in tables_for(subjects)}
    selection = set(whole.asset_layer.executable_asset_keys) - set(map(dg.AssetKey, left_out))
    return whole.get_subset(asset_selection=selection)


def _instance(home: str | None) -> dg.DagsterInstance:
    if not home:
        return unrecorded_instance(_NO_TELEMETRY)
    if not Path(home).expanduser().is_dir():
        raise RunError(f"DAGSTER_HOME is {home}, which is not a folder. Make it, or unset the variable.")
    return dg.DagsterInstance.local_temp(
        str(Path(home).expanduser().resolve()), {**_NO_TELEMETRY, "compute_logs": _NO_CAPTURE}
    )
