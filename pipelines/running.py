"""Running the Dagster job from the command line."""

import sys
from collections.abc import Callable
from contextlib import redirect_stderr, suppress
from json import JSONDecodeError
from typing import TextIO, cast

import dagster as dg

from assets.lineage import PRODUCTS, REPORTS
from assets.publishing import Incomplete
from pipelines.dagster_private import DeserializationError
from pipelines.failures import is_interruption
from pipelines.instance import forget_history, is_damage, open_instance
from pipelines.jobs import JOB, definitions
from pipelines.turns import is_running, run_lock
from transforms.stages.store import Store
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import causes, refusal
from transforms.workspace.layout import Workspace


class ReportsFailed(Exception):
    """The warehouse was published, but what came after it failed."""


def run_job(
    workspace: Workspace,
    say: Callable[[str], None],
    *,
    reports: bool = True,
    uncertainty: bool = True,
    cluster: bool = False,
) -> None:
    """A run that fails raises the error that stopped it."""
    if workspace.is_empty():
        raise refusal("run.no_site", folder=str(workspace.root))
    job, store = definitions(workspace, say).resolve_job_def(JOB), Store(workspace)
    wanted = None if reports else [dg.AssetKey(each.key) for each in PRODUCTS if each is not REPORTS]
    config = {
        "loggers": {"console": {"config": {"log_level": "CRITICAL"}}},
        "resources": {"store": {"config": {"uncertainty": uncertainty}}},
    }

    def attempt() -> None:
        with open_instance(workspace, cluster=cluster) as instance:
            if cluster:
                from pipelines.cluster.launch import run_on_workers

                run_on_workers(workspace, instance, config, wanted)
            else:
                with _without_echoes(), suppress(Incomplete):  # the summary tells what was left out
                    job.execute_in_process(config, instance=instance, asset_selection=wanted)

    if is_running(workspace):
        say(Message("run.waiting"))
    with run_lock(workspace):
        store.undo("sites")  # so that no stage counts as done on the strength of an earlier run
        try:
            try:
                attempt()
            except Exception as error:
                if cluster or not any(map(_shows_damaged_history, causes(error))):
                    raise
                say(Message("run.history_damaged"))
                forget_history(workspace)
                store.undo("sites")
                attempt()
        except Exception as error:
            if store.is_done("warehouse") and not is_interruption(error):
                raise ReportsFailed from error
            raise


def _without_echoes() -> redirect_stderr[TextIO]:
    """Dagster prints each event that it fails to store, SQL and all, before it raises the error that we report."""
    stderr = sys.stderr

    class Filtered:
        def write(self, text: str) -> int:
            return len(text) if text.startswith("Exception while writing logger call") else stderr.write(text)

        def __getattr__(self, name: str) -> object:
            return getattr(stderr, name)

    return redirect_stderr(cast(TextIO, Filtered()))


def _shows_damaged_history(error: BaseException) -> bool:
    return is_damage(error) or isinstance(error, JSONDecodeError | DeserializationError)
