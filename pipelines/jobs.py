"""The Dagster definitions of one workspace."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext

import dagster as dg

from assets import ingest, methods, publishing, quality, reports, roll_ups
from assets.lineage import SOURCE_SPECS
from pipelines.automation import daily_schedule, files_sensor
from pipelines.history import recorded_turn
from transforms.stages.store import Store
from transforms.workspace.layout import Workspace
from transforms.workspace.options import load_options

JOB, PURPOSE = "biogas_mrv", "From the workspace's raw files to the warehouse and reports."
QUIET = {"loggers": {"console": {"config": {"log_level": "ERROR"}}}}  # the UI shows each run's full log


def definitions(
    workspace: Workspace, say: Callable[[str], None] | None = None, *, cluster: bool = False
) -> dg.Definitions:
    """The same assets run in this process, or with `cluster` on workers, whose executor then holds the turn."""
    options, executor = load_options(workspace), dg.in_process_executor
    if cluster:
        from pipelines.cluster.executor import workers_executor

        executor = workers_executor(workspace)

    @dg.resource(
        description="The workspace and its stored tables, held by one run at a time.",
        config_schema={"uncertainty": dg.Field(bool, True, description="False switches the Monte Carlo off.")},
    )
    def store(context: dg.InitResourceContext) -> Iterator[Store]:
        assert context.instance is not None
        run_id = context.run.run_id if context.run else ""
        with nullcontext() if cluster else recorded_turn(workspace, context.instance, run_id):
            sites = load_options(workspace).cluster.batch_sites if cluster else Store.batch_sites
            yield Store(workspace, say, context.resource_config["uncertainty"], sites)

    return dg.Definitions(
        assets=[*SOURCE_SPECS, *dg.load_assets_from_modules([ingest, methods, publishing, quality, roll_ups, reports])],
        asset_checks=[publishing.nothing_left_out],
        jobs=[dg.define_asset_job(JOB, description=PURPOSE, config=QUIET)],
        schedules=[daily_schedule(JOB, options)],
        sensors=[files_sensor(JOB, workspace, options)],
        resources={"store": store},
        executor=executor,
    )
