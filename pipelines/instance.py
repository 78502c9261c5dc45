"""Where Dagster keeps a workspace's history, so that `run` and `ui` share it."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import dagster as dg
from filelock import FileLock

from pipelines.dagster_private import instance_at
from pipelines.environment import STORAGE_VARIABLE, require_cluster
from transforms.stages.files import remove_drafts, replacing
from transforms.vocabulary.held_files import delete, delete_folder
from transforms.workspace.layout import Workspace

SETTINGS = {
    "telemetry": {"enabled": False},
    "retention": {"schedule": {"purge_after_days": 60}, "sensor": {"purge_after_days": 2}},
    # The level of the console of a run that sets none, as when one asset is materialised. Events are all stored.
    "python_logs": {"python_log_level": "WARNING"},
    "nux": {"enabled": False},
    "compute_logs": {"module": "dagster._core.storage.noop_compute_log_manager", "class": "NoOpComputeLogManager"},
}
DAMAGE = ("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")


def dagster_home(workspace: Workspace, *, cluster: bool = False) -> Path:
    return workspace.output / ("dagster-cluster" if cluster else "dagster")


def open_instance(workspace: Workspace, *, cluster: bool = False) -> dg.DagsterInstance:
    """A local history that is damaged, or was left half made, is begun again: no result rests on it."""
    if cluster:
        require_cluster()
    home = dagster_home(workspace, cluster=cluster)
    settings = SETTINGS | _storage(home, cluster)
    workspace.output.mkdir(exist_ok=True)
    with FileLock(workspace.output / "dagster.lock"):
        if not (home / "complete").exists() or any(map(_is_damaged, home.rglob("*.db"))):
            delete_folder(home)
        remove_drafts(home)
        with replacing(home / "dagster.yaml") as draft:  # JSON is YAML
            draft.write_text(json.dumps(settings, indent=2, ensure_ascii=False), encoding="utf-8")
        instance = instance_at(home, settings)
        (home / "complete").touch()
    return instance


def _storage(home: Path, cluster: bool) -> dict[str, object]:
    """The settings of where things are kept. Each has its whole path, so that a copy of dagster.yaml serves too."""

    def kept(module: str, name: str, folder: Path) -> dict[str, object]:
        return {"module": module, "class": name, "config": {"base_dir": str(folder)}}

    artifacts = {"local_artifact_storage": kept("pipelines.event_log", "LocalArtifactStorage", home)}
    if cluster:  # by a variable, so that no file holds the password
        return {**artifacts, "storage": {"postgres": {"postgres_url": {"env": STORAGE_VARIABLE}}}}
    return {
        **artifacts,
        "event_log_storage": kept("pipelines.event_log", "PooledEventLog", home / "history"),
        "run_storage": kept("pipelines.event_log", "RunStorage", home / "history"),
        "schedule_storage": kept("pipelines.event_log", "ScheduleStorage", home / "schedules"),
    }


def forget_history(workspace: Workspace) -> None:
    delete(dagster_home(workspace) / "complete")


def is_damage(error: BaseException) -> bool:
    """A full disk or a busy database is no damage."""
    return isinstance(error, sqlite3.DatabaseError) and getattr(error, "sqlite_errorname", DAMAGE[0]).startswith(DAMAGE)


def _is_damaged(path: Path) -> bool:
    try:
        with closing(sqlite3.connect(path)) as connection:
            return bool(connection.execute("pragma quick_check(1)").fetchall() != [("ok",)])
    except UnicodeDecodeError:  # SQLite's report quotes the damaged bytes
        return True
    except sqlite3.Error as error:
        return is_damage(error)
