"""Keeping Dagster's history of runs small and true."""

from collections.abc import Iterator
from contextlib import contextmanager

import dagster as dg

from pipelines.dagster_private import delete_check_results
from pipelines.turns import turn
from transforms.workspace.layout import Workspace

KEPT_RUNS = 30
UNDER_WAY = (dg.DagsterRunStatus.STARTING, dg.DagsterRunStatus.STARTED, dg.DagsterRunStatus.CANCELING)


@contextmanager
def recorded_turn(workspace: Workspace, instance: dg.DagsterInstance, run_id: str) -> Iterator[None]:
    """A run's turn at the workspace, which begins by tidying what earlier runs left in the history."""
    with turn(workspace, run_id) as dead:
        if dead:
            close_dead_runs(instance, dead)
        _prune(instance)
        yield


def close_dead_runs(instance: dg.DagsterInstance, only: str | None = None) -> None:
    """A killed run cannot record its own end, and would hold a place in Dagster's queue for ever."""
    for run in instance.get_runs(dg.RunsFilter(run_ids=[only] if only else None, statuses=UNDER_WAY)):
        instance.report_run_failed(run, "Its process ended before the run did.")


def _prune(instance: dg.DagsterInstance) -> None:
    for run_id in instance.get_run_ids()[KEPT_RUNS:]:
        delete_check_results(instance, run_id)
        instance.delete_run(run_id)
