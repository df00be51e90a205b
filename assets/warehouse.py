"""The resource through which every asset reaches the run."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dagster as dg

from schedule_p.errors import RunError, as_run_error
from schedule_p.warehouse.plan import DEFAULT_OUTPUT, Request
from schedule_p.warehouse.run import Run, open_run

NEEDS_RUN = {"warehouse"}


def request_from(config: Mapping[str, Any]) -> Request:
    """Run configuration wins over the environment, which wins over the command line's defaults."""
    inputs = config.get("inputs", os.environ.get("SCHEDULE_P_INPUT", "").split(os.pathsep))
    public = config.get("public", os.environ.get("SCHEDULE_P_PUBLIC", "").lower() in ("1", "true", "yes"))
    output = config.get("output", os.environ.get("SCHEDULE_P_OUTPUT")) or DEFAULT_OUTPUT
    settings = config.get("config", os.environ.get("SCHEDULE_P_CONFIG"))
    return Request(
        tuple(Path(path) for path in inputs if path), public, Path(output), Path(settings) if settings else None
    )


@dg.resource(
    config_schema={
        "inputs": dg.Field([str], is_required=False, description="Files or folders of filings, as --input."),
        "public": dg.Field(bool, is_required=False, description="Use the public CAS database, as --public."),
        "output": dg.Field(str, is_required=False, description="The warehouse folder, as --output."),
        "config": dg.Field(str, is_required=False, description="The settings file, as --config."),
    },
    description="The filings, the settings and the warehouse that a run works on.",
)
def warehouse(context: dg.InitResourceContext) -> Iterator[Run]:
    token = context.run.run_id[:8] if context.run else None
    with as_dagster_failure(), open_run(request_from(context.resource_config or {}), token) as run:
        yield run


@contextmanager
def as_dagster_failure() -> Iterator[None]:
    """The UI shows a Failure's description, and does not retry what only the user can mend."""
    try:
        with as_run_error():
            yield
    except RunError as error:
        raise dg.Failure(str(error), allow_retries=False) from error
