"""The servers that a cluster needs, and a workspace's queue on the broker."""

import hashlib
import os
from dataclasses import dataclass
from typing import Any

import psycopg2
import redis
from celery import Celery

from pipelines.cluster.addresses import POSTGRES_VARIABLE, REDIS_VARIABLE
from pipelines.dagster_private import CeleryExecutor, make_app
from transforms.stages.cache import build_fingerprint
from transforms.vocabulary.problems import refusal
from transforms.workspace.layout import Workspace

CONNECT_SECONDS, ANSWER_SECONDS = 10, 2


def check_servers() -> None:
    """Says which server cannot be reached. The drivers' own messages can quote a password, so they are left out."""
    variable = REDIS_VARIABLE
    try:
        with redis.Redis.from_url(os.environ[variable], socket_connect_timeout=CONNECT_SECONDS) as broker:
            broker.ping()
        variable = POSTGRES_VARIABLE
        psycopg2.connect(os.environ[variable], connect_timeout=CONNECT_SECONDS).close()
    except (redis.RedisError, psycopg2.Error, ValueError) as error:
        raise refusal("run.unreachable", variable=variable, error=type(error).__name__) from None


def queue_name(workspace: Workspace) -> str:
    """A worker of another workspace or another release listens elsewhere, so it can never add a tonne."""
    return "biogas-mrv-" + hashlib.sha256(os.fsencode(f"{workspace.root} {build_fingerprint()}")).hexdigest()[:16]


def celery_settings(workspace: Workspace) -> dict[str, Any]:
    address = os.environ[REDIS_VARIABLE]
    # A task leaves the broker when a worker takes it. The executor notices one that is lost, and sends it again.
    settings = {"task_default_queue": queue_name(workspace), "worker_disable_prefetch": True, "result_expires": 3600}
    return {"broker": address, "backend": address, "config_source": settings}


def celery_app(workspace: Workspace) -> Celery:
    return make_app(CeleryExecutor.for_cli(**celery_settings(workspace)).app_args())  # type: ignore[no-untyped-call]


@dataclass(frozen=True)
class Queue:
    app: Celery

    @property
    def name(self) -> str:
        return str(self.app.conf.task_default_queue)

    def workers(self) -> list[str]:
        queues = self.app.control.inspect(timeout=ANSWER_SECONDS).active_queues() or {}
        return [worker for worker, own in queues.items() if any(each["name"] == self.name for each in own)]

    def held(self, task_ids: list[str]) -> set[str]:
        """Those of the tasks that a living worker has taken."""
        answers = self.app.control.inspect(timeout=ANSWER_SECONDS).query_task(*task_ids) or {}
        return {task_id for tasks in answers.values() for task_id in tasks}

    def length(self) -> int:
        with self.app.connection_for_read() as connection:
            return int(connection.default_channel.queue_declare(self.name).message_count)

    def clear(self) -> None:
        with self.app.connection_for_write() as connection:
            connection.default_channel.queue_purge(self.name)
