"""The last assets: a private build, its checks and reports, and the rename that publishes them together."""

from collections.abc import Callable
from pathlib import Path

import dagster as dg

from schedule_p.engine.catalog import published_tables
from schedule_p.terminal import progress
from schedule_p.warehouse.folder import DATABASE
from schedule_p.warehouse.run import Run

from .warehouse import NEEDS_RUN, as_dagster_failure

_UNCHANGED = {"note": "Nothing has changed since the last published run."}


def _written(context: dg.AssetExecutionContext, doing: str, write: Callable[[Run], Path]) -> dg.MaterializeResult:
    run = context.resources.warehouse
    with as_dagster_failure():
        if run.is_unchanged:
            return dg.MaterializeResult(metadata=_UNCHANGED)
        progress(doing)
        return dg.MaterializeResult(metadata={"bytes": write(run).stat().st_size})


@dg.asset(
    deps=[table.name for table in published_tables()],
    group_name="publication",
    kinds={"duckdb", "parquet"},
    required_resource_keys=NEEDS_RUN,
)
def database(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
    """The commented DuckDB file and the Parquet files, in a private folder until they are published."""
    return _written(context, "Writing the database", lambda run: run.draft / DATABASE)


@dg.asset_check(asset=database, blocking=True, required_resource_keys=NEEDS_RUN)
def database_is_sound(context: dg.AssetCheckExecutionContext) -> dg.AssetCheckResult:
    """Keys are unique, numbers are finite, every column is described and the tables agree with each other."""
    run = context.resources.warehouse
    with as_dagster_failure():
        faults = [] if run.is_unchanged else run.faults
    return dg.AssetCheckResult(passed=not faults, metadata={"faults": faults})


@dg.asset(deps=[database], group_name="publication", required_resource_keys=NEEDS_RUN)
def report(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
    """report.html, drawn from the new database."""
    return _written(context, "Writing the report", Run.write_report)


@dg.asset(deps=[database], group_name="publication", kinds={"excel"}, required_resource_keys=NEEDS_RUN)
def workbook(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
    """exhibits.xlsx, drawn from the new database."""
    return _written(context, "Writing the workbook", Run.write_workbook)


@dg.asset(deps=[database, report, workbook], group_name="publication", required_resource_keys=NEEDS_RUN)
def publication(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
    """The warehouse that users read. It changes only here, all at once, with every table brought up to date."""
    run = context.resources.warehouse
    with as_dagster_failure():
        if run.is_unchanged:
            return dg.MaterializeResult(metadata=_UNCHANGED)
        progress("Publishing")
        run.publish()
    folder = dg.MetadataValue.path(run.output.root.resolve())
    return dg.MaterializeResult(metadata={"run_id": run.before.next_run_id, "folder": folder})
