"""The resource through which every asset reaches the warehouse."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Self

import dagster as dg
from pydantic import Field, PrivateAttr

from schedule_p.errors import HeldError, RunError, as_run_error
from schedule_p.warehouse.lock import LONGEST_WAIT_SECONDS, WarehouseBusyError
from schedule_p.warehouse.plan import DEFAULT_OUTPUT, Request
from schedule_p.warehouse.run import Run, open_run

SECONDS_BETWEEN_RETRIES = 15.0
# In the metadata of a failure that is a hold.
HELD = "held"


class Warehouse(dg.ConfigurableResource):
    """The filings, the settings and the warehouse that a run works on."""

    inputs: list[str] | None = Field(
        default=None, description="Files or folders of filings. Default: SCHEDULE_P_INPUT."
    )
    public: bool | None = Field(default=None, description="Use the public CAS database. Default: SCHEDULE_P_PUBLIC.")
    output: str | None = Field(default=None, description="The warehouse folder. Default: SCHEDULE_P_OUTPUT.")
    config: str | None = Field(default=None, description="The settings file. Default: SCHEDULE_P_CONFIG.")
    rebuild: bool = Field(default=False, description="Read and build everything again, even if nothing has changed.")
    accept: bool = Field(default=False, description="Publish the run that [checks] held back.")
    subjects: list[str] = Field(default=[], description="Publish only these groups of assets, and what they need.")
    replace: bool = Field(default=False, description="Let those subjects replace a warehouse that has more.")
    studies: dict[str, Any] = Field(
        default={}, description="Laid over the settings file's studies for this run, as in baseline: {percentile: 0.9}."
    )

    _held: ExitStack = PrivateAttr(default_factory=ExitStack)

    def request(self) -> Request:
        """Run configuration wins over the environment, which wins over the command line's defaults."""
        inputs = os.environ.get("SCHEDULE_P_INPUT", "").split(os.pathsep) if self.inputs is None else self.inputs
        public = os.environ.get("SCHEDULE_P_PUBLIC", "").lower() in ("1", "true", "yes")
        output = os.environ.get("SCHEDULE_P_OUTPUT") if self.output is None else self.output
        config = os.environ.get("SCHEDULE_P_CONFIG") if self.config is None else self.config
        return Request(
            inputs=tuple(Path(path).expanduser() for path in inputs if path),
            public=public if self.public is None else self.public,
            output=Path(output).expanduser() if output else DEFAULT_OUTPUT,
            config=Path(config).expanduser() if config else None,
            rebuild=self.rebuild,
            studies=self.studies,
            accept=self.accept,
            subjects=tuple(self.subjects),
            replace=self.replace,
        )

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        with self._held:
            yield self

    @contextmanager
    def open(self, context: dg.AssetExecutionContext | dg.AssetCheckExecutionContext) -> Iterator[Run]:
        """The run, for one step. Once taken, the warehouse is held until this process has done its last step.

        A busy warehouse is tried again. What only the user can mend is not, and the UI shows its message.
        """
        try:
            with as_run_error():
                yield self._held.enter_context(open_run(self.request(), context.run.run_id, wait=False))
        except WarehouseBusyError as error:
            context.log.warning(f"{error} Trying again in {SECONDS_BETWEEN_RETRIES:g} seconds.")
            raise dg.RetryRequested(
                max_retries=int(LONGEST_WAIT_SECONDS / SECONDS_BETWEEN_RETRIES), seconds_to_wait=SECONDS_BETWEEN_RETRIES
            ) from error
        except RunError as error:
            metadata = {HELD: True} if isinstance(error, HeldError) else {}
            raise dg.Failure(str(error), metadata, allow_retries=False) from error
