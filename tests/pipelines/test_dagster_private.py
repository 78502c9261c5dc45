"""What we rely on in Dagster's private API. After an upgrade of Dagster, a failure here names what moved."""

import ast
import inspect
import re
import threading
from pathlib import Path
from unittest.mock import MagicMock

import dagster as dg
import pytest

from pipelines import dagster_private
from pipelines.instance import open_instance
from pipelines.jobs import JOB
from tests.workspaces import lagoon_toml, write_site
from transforms.workspace.layout import Workspace

ROOT = Path(dagster_private.__file__).parents[1]


@dg.asset(check_specs=[dg.AssetCheckSpec("sound", asset="probe")])
def probe():
    return dg.MaterializeResult(check_results=[dg.AssetCheckResult(passed=True)])


@pytest.fixture
def instance(tmp_path):
    with open_instance(Workspace.at(write_site(tmp_path, "plant", lagoon_toml()))) as opened:
        yield opened


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{each.name}" for each in node.names)


def test_every_other_module_keeps_to_the_names_that_dagster_exports():
    private = re.compile(r"dagster[._]")
    sources = [path for folder in ("pipelines", "assets") for path in (ROOT / folder).rglob("*.py")]
    users = {path.name for path in sources if any(map(private.match, imported(path)))}
    assert users == {"dagster_private.py"}
    assert [path.name for path in sources if re.search(r"\bdg\._", path.read_text(encoding="utf-8"))] == []


def test_the_pooled_log_replaces_methods_that_exist():
    log, stock = dagster_private.PooledEventLog, dagster_private.ConsolidatedSqliteEventLogStorage
    for name in ("_connect", "has_table", "watch", "end_watch", "dispose"):
        assert len(inspect.signature(getattr(log, name)).parameters) == len(
            inspect.signature(getattr(stock, name)).parameters
        )


def test_the_pooled_log_stores_a_run_and_tells_a_watcher(instance):
    assert isinstance(instance.event_log_storage, dagster_private.PooledEventLog)
    run_id, told = dg.materialize([probe], instance=instance).run_id, threading.Event()
    assert instance.get_latest_materialization_event(probe.key).run_id == run_id
    instance.watch_event_logs(run_id, None, lambda *_: told.set())
    assert told.wait(60)


def test_check_results_can_be_deleted(instance):
    run_id, (key,) = dg.materialize([probe], instance=instance).run_id, probe.check_keys
    assert len(instance.event_log_storage.get_asset_check_execution_history(key, 5)) == 1
    dagster_private.delete_check_results(instance, run_id)
    assert instance.event_log_storage.get_asset_check_execution_history(key, 5) == []


def test_a_worker_reads_the_run_and_step_from_the_task_that_is_queued(instance, tmp_path, monkeypatch):
    tasks = pytest.importorskip("dagster_celery.tasks")
    monkeypatch.setenv("BIOGAS_MRV_WORKSPACE", str(tmp_path))
    monkeypatch.setattr(tasks, "create_task", create_task := MagicMock())
    job = dagster_private.job_for_workers("pipelines.definitions", JOB)
    context = MagicMock(reconstructable_job=job, instance=instance)
    context.dagster_run.run_id, context.executor.retries = "run-1", dagster_private.RetryMode.DISABLED
    step = MagicMock(key="sites")
    dagster_private.submit_step(MagicMock(), context, step, "queue", 0, None)
    assert dagster_private.run_and_step(create_task.return_value.si.call_args.kwargs) == ("run-1", "sites")


def test_the_names_of_dagster_celery_take_the_arguments_that_we_give():
    pytest.importorskip("dagster_celery")
    inspect.signature(dagster_private.core_celery_execution_loop).bind("context", "plan", "submit")
    inspect.signature(dagster_private.create_task).bind("app", base=object)
    settings = {"broker": "memory://", "backend": "cache+memory://", "config_source": {"task_default_queue": "ours"}}
    app = dagster_private.make_app(dagster_private.CeleryExecutor.for_cli(**settings).app_args())
    assert app.conf.task_default_queue == "ours"
