"""The `worker` command: a Celery worker that does the steps of one workspace."""

import os
import socket
from typing import Any

from celery import Task

from pipelines.cluster.broker import celery_app, queue_name
from pipelines.dagster_private import create_task, run_and_step
from pipelines.environment import naming
from pipelines.turns import step_of
from transforms.workspace.layout import Workspace


def work(workspace: Workspace, processes: int) -> None:
    class WithinTurn(Task):  # type: ignore[misc]
        def __call__(self, *arguments: Any, **named: Any) -> Any:
            with step_of(workspace, *run_and_step(named)):
                return self.run(*arguments, **named)

    os.environ.update(naming(workspace, cluster=True))
    app = celery_app(workspace)
    create_task(app, base=WithinTurn)  # type: ignore[no-untyped-call]
    name = f"{os.getpid()}@{socket.gethostname()}"
    options = ["--queues", queue_name(workspace), "--concurrency", str(processes), "--hostname", name]
    app.worker_main(["--quiet", "worker", *options, "--without-mingle", "--without-gossip", "--loglevel", "warning"])
