"""The executor of runs that the daemon or the UI starts: one of Dagster's own, watched as the command's runs are."""

from collections.abc import Iterator
from typing import Any, cast

import dagster as dg

from schedule_p.warehouse.attempts import STOPPED, watched
from schedule_p.warehouse.journal import Outcome

from .abandoned import WAREHOUSE_TAG, request_of
from .resource import HELD

_PUBLICATION_STEP = "publication"


class _Watched(dg.Executor):
    def __init__(self, inner: dg.Executor) -> None:
        self._inner = inner

    @property
    def retries(self) -> Any:
        return self._inner.retries

    @property
    def step_dependency_config(self) -> Any:
        return self._inner.step_dependency_config

    def execute(self, plan_context: Any, execution_plan: Any) -> Iterator[dg.DagsterEvent]:
        run = plan_context.dagster_run
        request, publishes = request_of(run), _PUBLICATION_STEP in execution_plan.step_keys_to_execute
        with watched(request, run.run_id, "dagster", publishes) as attempt:
            plan_context.instance.add_run_tags(run.run_id, {WAREHOUSE_TAG: str(request.output.resolve())})
            faults: list[str] = []
            for event in self._inner.execute(plan_context, execution_plan):
                check = event.event_specific_data
                if isinstance(check, dg.AssetCheckEvaluation) and "faults" in check.metadata:
                    faults += cast(list[str], check.metadata["faults"].value)
                if event.is_step_failure and attempt.outcome == "running":
                    attempt.outcome, attempt.cause = _outcome_of(event, faults)
                yield event


def _outcome_of(event: dg.DagsterEvent, faults: list[str]) -> tuple[Outcome, str]:
    """A step may have failed in another process, so its exception is known only from its event."""
    told, error = event.step_failure_data.user_failure_data, event.step_failure_data.error
    if told:
        return "held" if HELD in told.metadata else "failed", str(told.description)
    if error and error.cls_name == dg.DagsterExecutionInterruptedError.__name__:
        return "interrupted", STOPPED
    if faults:
        return "failed", "\n".join(["The new build failed its checks and was not published:", *faults])
    return "failed", f"{event.step_key}: {(error.cause or error).message.strip() if error else event.message}"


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
    return _Watched(create(dg.InitExecutorContext(context.job, chosen, config, context.instance)))
