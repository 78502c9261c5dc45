"""Running the job on workers from the command line."""

import os
from typing import Any

import dagster as dg

from assets.publishing import COMPLETE_STEP, Incomplete
from pipelines.cluster.broker import check_servers
from pipelines.dagster_private import job_for_workers
from pipelines.environment import naming
from pipelines.jobs import JOB
from transforms.vocabulary.problems import BadInput, refusal
from transforms.workspace.layout import Workspace


def run_on_workers(
    workspace: Workspace, instance: dg.DagsterInstance, config: dict[str, Any], wanted: list[dg.AssetKey] | None
) -> None:
    os.environ.update(naming(workspace, cluster=True))
    job = job_for_workers("pipelines.definitions", JOB)
    try:
        with dg.execute_job(job, instance, config, raise_on_error=True, asset_selection=wanted) as result:
            failures = [
                (str(event.step_key), event.step_failure_data.error) for event in result.get_step_failure_events()
            ]
    except Exception:
        check_servers()  # if one was lost on the way, that is the cause to tell
        raise
    for step, error in failures:
        if step == COMPLETE_STEP and error and error.cls_name in (Incomplete.__name__, dg.Failure.__name__):
            continue  # all is published, and the summary tells what was left out
        while error and error.cause and error.cls_name != BadInput.__name__:
            error = error.cause
        if not error:
            raise refusal("run.worker_failed_silently", step=step)
        raise refusal("run.worker_failed", step=step, reason=error.message.partition(": ")[2].strip().rstrip("."))
    if not result.success and not failures:
        raise refusal("run.interrupted")
