"""The job of all assets."""

import logging
from typing import Any

import dagster as dg

from schedule_p.terminal import progress

from . import publication
from .abandoned import JOB_NAME
from .executor import chosen_executor
from .filings import filings, read_settings
from .resource import Warehouse
from .tables import data_checks, table_assets

build_warehouse = dg.define_asset_job(
    JOB_NAME,
    # The publication's check is about how runs ended, so it is no part of one.
    selection=dg.AssetSelection.all() - dg.AssetSelection.checks_for_assets(publication.publication),
    description="Read, calculate, check and publish everything.",
)


class _Progress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if not getattr(record, "dagster_event", None):
            progress(vars(record)["dagster_meta"]["orig_message"])


@dg.logger(None, description="Only what the assets log, without Dagster's own events. The command line uses this.")
def terminal(context: dg.InitLoggerContext) -> logging.Logger:
    logger = logging.Logger("schedule-p", logging.INFO)
    logger.addHandler(_Progress())
    return logger


def definitions(*more_checks: dg.AssetChecksDefinition, **automation: Any) -> dg.Definitions:
    return dg.Definitions(
        assets=[
            read_settings,
            filings,
            *table_assets(),
            publication.database,
            publication.report,
            publication.workbook,
            publication.publication,
        ],
        asset_checks=[data_checks(), publication.database_is_sound, *more_checks],
        jobs=[build_warehouse],
        resources={"warehouse": Warehouse()},
        executor=chosen_executor,
        loggers={"console": dg.colored_console_logger, "terminal": terminal},
        **automation,
    )
