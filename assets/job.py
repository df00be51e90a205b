"""The job of all assets."""

import logging
from typing import Any

import dagster as dg

from schedule_p.terminal import progress

from . import publication
from .filings import filings, read_settings
from .resource import Warehouse
from .tables import data_checks, table_assets

build_warehouse = dg.define_asset_job("build_warehouse", description="Read, calculate, check and publish everything.")


@dg.executor(
    name="executor",
    config_schema=dg.Field(
        dg.Selector(
            {
                "in_process": dg.in_process_executor.config_schema.as_field(),
                "multiprocess": dg.multiprocess_executor.config_schema.as_field(),
            }
        ),
        default_value={"in_process": {}},
        description="in_process is the default, since starting a process costs more than most steps do.",
    ),
)
def chosen_executor(context: dg.InitExecutorContext) -> dg.Executor:
    [(name, config)] = context.executor_config.items()
    chosen = dg.in_process_executor if name == "in_process" else dg.multiprocess_executor
    create = chosen.executor_creation_fn
    assert create is not None and isinstance(config, dict)
    return create(dg.InitExecutorContext(context.job, chosen, config, context.instance))


class _Progress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if not getattr(record, "dagster_event", None):
            progress(vars(record)["dagster_meta"]["orig_message"])


@dg.logger(None, description="Only what the assets log, without Dagster's own events. The command line uses this.")
def terminal(context: dg.InitLoggerContext) -> logging.Logger:
    logger = logging.Logger("schedule-p", logging.INFO)
    logger.addHandler(_Progress())
    return logger


def definitions(**automation: Any) -> dg.Definitions:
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
        asset_checks=[data_checks(), publication.database_is_sound],
        jobs=[build_warehouse],
        resources={"warehouse": Warehouse()},
        executor=chosen_executor,
        loggers={"console": dg.colored_console_logger, "terminal": terminal},
        **automation,
    )
