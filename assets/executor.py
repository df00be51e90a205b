"""The executor of runs that the daemon or the UI starts: one of Dagster's own, watched as the command's runs are."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from schedule_p.warehouse.attempts import watched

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
            for event in self._inner.execute(plan_context, execution_plan):
                if event.is_step_failure and attempt.outcome == "running":
                    failure = event.step_failure_data
                    if told := failure.user_failure_data:
                        attempt.outcome = "held" if HELD in told.metadata else "failed"
                        attempt.cause = told.description
                    elif failure.error and failure.error.cls_name == dg.DagsterExecutionInterruptedError.__name__:
                        attempt.outcome, attempt.cause = "interrupted", "The run was told to stop."
                    else:
                        error = failure.error and (failure.error.cause or failure.error)
                        attempt.outcome = "failed"
                        attempt.cause = f"{event.step_key}: {error.message.strip() if error else event.message}"
                yield event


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
