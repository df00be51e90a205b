"""The job of all assets, and how the command line runs it."""

from typing import Any

import dagster as dg

from schedule_p.errors import RunError
from schedule_p.warehouse.run import Run

from . import publication
from .filings import filings
from .tables import data_checks, table_assets

build_warehouse = dg.define_asset_job("build_warehouse", description="Read, calculate, check and publish everything.")


def definitions(warehouse: Any, **others: Any) -> dg.Definitions:
    return dg.Definitions(
        assets=[
            filings,
            *table_assets(),
            publication.database,
            publication.report,
            publication.workbook,
            publication.publication,
        ],
        asset_checks=[data_checks(), publication.database_is_sound],
        jobs=[build_warehouse],
        resources={"warehouse": warehouse},
        # A process per step would cost more than most steps do.
        **{"executor": dg.in_process_executor, **others},
    )


def execute(run: Run) -> None:
    job = definitions(dg.ResourceDefinition.hardcoded_resource(run)).resolve_job_def(build_warehouse.name)
    quiet = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
    try:
        with dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}}) as instance:
            result = job.execute_in_process(quiet, instance)
    except dg.Failure as failure:
        if isinstance(failure.__cause__, RunError):
            raise failure.__cause__ from None
        raise
    except dg.DagsterExecutionInterruptedError:
        raise KeyboardInterrupt from None
    except dg.DagsterError:
        if run.is_unsound:
            run.require_sound()
        raise
    if not result.success:
        raise RunError("The run did not finish. The last result is unchanged.")
