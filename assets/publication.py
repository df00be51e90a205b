"""The last assets: a private draft, its checks and reports, and the rename that publishes them together."""

from collections.abc import Callable

import dagster as dg

from schedule_p import report as reports
from schedule_p.engine.versions import code_digest
from schedule_p.tables.catalog import published_tables
from schedule_p.warehouse.copying import copy_published
from schedule_p.warehouse.draft import Draft
from schedule_p.warehouse.folder import REPORT, WORKBOOK

from .resource import Warehouse

_GROUP = "publication"


def _step(
    context: dg.AssetExecutionContext, warehouse: Warehouse, doing: str, work: Callable[[Draft], None]
) -> dg.MaterializeResult:
    """All four assets have the version of the published tables that they were made from."""
    with warehouse.open(context) as run:
        draft, run_id = Draft(run), run.before.next_run_id
        if run.is_unchanged:
            run_id -= 1
        else:
            context.log.info(doing)
            work(draft)
        metadata: dict[str, dg.MetadataValue] = {
            "run_id": dg.MetadataValue.int(run_id),
            "folder": dg.MetadataValue.path(run.output.root.resolve()),
        }
        return dg.MaterializeResult(data_version=dg.DataVersion(draft.version), metadata=metadata)


@dg.asset(
    deps=[table.name for table in published_tables()],
    group_name=_GROUP,
    kinds={"duckdb", "parquet"},
    code_version=code_digest(),
)
def database(context: dg.AssetExecutionContext, warehouse: Warehouse) -> dg.MaterializeResult:
    """The commented DuckDB file and the Parquet files, in a private folder until they are published."""
    return _step(context, warehouse, "Writing the database", Draft.write_database)


@dg.asset_check(asset=database, blocking=True)
def database_is_sound(context: dg.AssetCheckExecutionContext, warehouse: Warehouse) -> dg.AssetCheckResult:
    """Every column is described, and the tables agree with each other."""
    with warehouse.open(context) as run:
        faults = [] if run.is_unchanged else Draft(run).find_faults()
    return dg.AssetCheckResult(passed=not faults, metadata={"faults": faults})


@dg.asset(deps=[database], group_name=_GROUP, code_version=code_digest())
def report(context: dg.AssetExecutionContext, warehouse: Warehouse) -> dg.MaterializeResult:
    """report.html, drawn from the new database."""
    return _step(
        context, warehouse, "Writing the report", lambda draft: draft.write_from_database(REPORT, reports.write_report)
    )


@dg.asset(deps=[database], group_name=_GROUP, kinds={"excel"}, code_version=code_digest())
def workbook(context: dg.AssetExecutionContext, warehouse: Warehouse) -> dg.MaterializeResult:
    """exhibits.xlsx, drawn from the new database."""
    return _step(
        context,
        warehouse,
        "Writing the workbook",
        lambda draft: draft.write_from_database(WORKBOOK, reports.write_workbook),
    )


@dg.asset(deps=[database, report, workbook], group_name=_GROUP, code_version=code_digest())
def publication(context: dg.AssetExecutionContext, warehouse: Warehouse) -> dg.MaterializeResult:
    """The warehouse that users read. It changes only here, all at once, to what the assets upstream built."""
    result = _step(context, warehouse, "Publishing", Draft.publish)
    with warehouse.open(context) as run:
        if run.is_unchanged:
            context.log.info(f"Nothing has changed since run {run.before.next_run_id - 1}.")
        if news := copy_published(run):
            context.log.info(news)
    return result
