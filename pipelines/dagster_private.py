"""Every use of Dagster's private API. Any release may change it: tests/pipelines/test_dagster_private.py says how.

dagster-celery is optional, so its names are imported only when they are asked for.
"""

import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import dagster as dg
import sqlalchemy
from dagster._core.definitions.reconstruct import ReconstructableJob, ReconstructableRepository
from dagster._core.execution.retries import RetryMode as RetryMode
from dagster._core.instance.ref import InstanceRef
from dagster._core.storage.event_log import ConsolidatedSqliteEventLogStorage, SqlEventLogStorage
from dagster._core.storage.event_log.polling_event_watcher import SqlPollingEventWatcher
from dagster._core.storage.event_log.schema import AssetCheckExecutionsTable
from dagster._core.storage.event_log.sqlite import consolidated_sqlite_event_log
from dagster._core.storage.root import LocalArtifactStorage as LocalArtifactStorage
from dagster._core.storage.runs.sqlite import sqlite_run_storage
from dagster._core.storage.schedules.sqlite import sqlite_schedule_storage
from dagster_shared.serdes.errors import DeserializationError as DeserializationError

if TYPE_CHECKING:
    from dagster_celery.core_execution_loop import core_celery_execution_loop as core_celery_execution_loop
    from dagster_celery.executor import CeleryExecutor as CeleryExecutor
    from dagster_celery.make_app import make_app as make_app
    from dagster_celery.tasks import create_task as create_task

BUSY_SECONDS = 30
OF_CELERY = {
    "core_celery_execution_loop": "dagster_celery.core_execution_loop",
    "CeleryExecutor": "dagster_celery.executor",
    "make_app": "dagster_celery.make_app",
    "create_task": "dagster_celery.tasks",
}


def __getattr__(name: str) -> Any:
    if name not in OF_CELERY:
        raise AttributeError(name)
    return getattr(import_module(OF_CELERY[name]), name)


def _sqlite_address(base_dir: str, db_name: str) -> str:
    """A database's URL. Dagster's own leaves the path unescaped, so that one with %20 or ? names another file."""
    return sqlalchemy.URL.create(
        "sqlite", database=Path(base_dir, f"{db_name}.db").absolute().as_posix()
    ).render_as_string()


for _module in (consolidated_sqlite_event_log, sqlite_run_storage, sqlite_schedule_storage):
    vars(_module)["create_db_conn_string"] = _sqlite_address
# dagster.yaml names these by way of this module, so that each of Dagster's processes has the addresses above.
RunStorage, ScheduleStorage = sqlite_run_storage.SqliteRunStorage, sqlite_schedule_storage.SqliteScheduleStorage


def instance_at(home: Path, settings: Mapping[str, Any]) -> dg.DagsterInstance:
    """The instance in `home`. Dagster takes the path of dagster.yaml for a pattern, so the settings are given too."""
    return dg.DagsterInstance.from_ref(InstanceRef.from_dir(str(home), overrides=dict(settings)))


def delete_check_results(instance: dg.DagsterInstance, run_id: str) -> None:
    """Remove a run's asset checks from the history. Deleting the run leaves them behind."""
    events = instance.event_log_storage
    if isinstance(events, SqlEventLogStorage):
        with events.index_transaction() as connection:
            connection.execute(AssetCheckExecutionsTable.delete().where(AssetCheckExecutionsTable.c.run_id == run_id))


def job_for_workers(module: str, job: str) -> ReconstructableJob:
    """A job that another process can load again from the `defs` of a module."""
    return ReconstructableRepository.for_module(module, "defs").get_reconstructable_job(job)


def submit_step(app: Any, context: Any, step: Any, *rest: Any) -> Any:
    """Queue one step, given what dagster-celery's loop passes on. Returns Celery's result."""
    from dagster_celery.executor import _submit_task

    return _submit_task(app, context, step, *rest)  # type: ignore[no-untyped-call]


def run_and_step(task_arguments: Mapping[str, Any]) -> tuple[str, str]:
    """The run's id and the step's key, from the named arguments of a task that `submit_step` queued."""
    packed = task_arguments["execute_step_args_packed"]
    return packed["pipeline_run_id"], packed["step_keys_to_execute"][0]


class PooledEventLog(ConsolidatedSqliteEventLogStorage):
    """Dagster's SQLite event log, on connections that stay open.

    The stock log opens a database, compiles its SQL and syncs the disk for each of a run's several hundred events,
    which takes longer than the calculation of a small workspace.
    """

    @cached_property
    def _engine(self) -> sqlalchemy.Engine:
        def connect() -> sqlite3.Connection:
            connection = sqlite3.connect(self.get_db_path(), BUSY_SECONDS, check_same_thread=False)  # type: ignore[no-untyped-call]
            connection.execute("pragma synchronous = normal")  # with a write-ahead log, a crash still corrupts nothing
            return connection

        return sqlalchemy.create_engine("sqlite://", creator=connect, poolclass=sqlalchemy.QueuePool, max_overflow=-1)

    @contextmanager
    def _connect(self) -> Iterator[sqlalchemy.Connection]:
        with self._engine.begin() as connection:
            yield connection

    def has_table(self, table_name: str) -> bool:
        with self._connect() as connection:
            return self._engine.dialect.has_table(connection, table_name)

    # The stock watcher waits for the main file to change, which an open connection puts off.
    @cached_property
    def _watcher(self) -> SqlPollingEventWatcher:
        return SqlPollingEventWatcher(self)

    def watch(self, run_id: str, cursor: str | None, callback: Any) -> None:
        self._watcher.watch_run(run_id, cursor, callback)

    def end_watch(self, run_id: str, handler: Any) -> None:
        self._watcher.unwatch_run(run_id, handler)

    def dispose(self) -> None:
        self._watcher.close()
        self._engine.dispose()
