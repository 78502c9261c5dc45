"""dagster-celery's executor, within one turn at the workspace."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import dagster as dg

from pipelines import terminal
from pipelines.cluster.broker import Queue, celery_app, celery_settings
from pipelines.cluster.dispatch import Dispatch, Sent, no_worker
from pipelines.dagster_private import CeleryExecutor, RetryMode, core_celery_execution_loop, submit_step
from pipelines.history import recorded_turn
from transforms.stages.store import progress_of
from transforms.workspace.layout import Workspace


class Workers(CeleryExecutor):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(RetryMode.DISABLED, **celery_settings(workspace))  # type: ignore[no-untyped-call]
        self.workspace = workspace

    def execute(self, plan_context: Any, execution_plan: Any) -> Iterator[dg.DagsterEvent]:
        def warn(text: str) -> None:
            terminal.progress(text)
            plan_context.log.warning(text)

        # dagster-celery defines its one task anew for each step, which Celery takes for a clash of names.
        warnings.filterwarnings("ignore", "(?s).*Every task must have a unique name")
        dispatch = Dispatch(Queue(celery_app(self.workspace)), warn)

        def submit(app: Any, context: Any, step: Any, *rest: Any) -> Sent:
            if progress := progress_of(step.key.removesuffix(".split")):
                terminal.progress(progress)
            return dispatch.add(step.key, partial(submit_step, app, context, step, *rest))

        with recorded_turn(self.workspace, plan_context.instance, plan_context.run_id):
            if not dispatch.queue.workers():
                raise no_worker()
            dispatch.queue.clear()  # of what a killed run left
            yield from core_celery_execution_loop(plan_context, execution_plan, submit)  # type: ignore[no-untyped-call]


def workers_executor(workspace: Workspace) -> dg.ExecutorDefinition:
    @dg.executor(name="workers", requirements=dg.multiple_process_executor_requirements())
    def workers(_: dg.InitExecutorContext) -> Workers:
        return Workers(workspace)

    return workers
