"""One run of a workspace at a time, on one machine or several. The system frees the lock of a process that dies."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from transforms.vocabulary.held_files import delete
from transforms.vocabulary.problems import refusal
from transforms.workspace.layout import Workspace


def run_lock(workspace: Workspace) -> FileLock:
    workspace.output.mkdir(exist_ok=True)
    return FileLock(workspace.output / "run.lock", is_singleton=True, thread_local=False)


def is_running(workspace: Workspace) -> bool:
    with suppress(Timeout), run_lock(workspace).acquire(blocking=False):
        return False
    return True


def holder(workspace: Workspace) -> str:
    """The run whose turn it is, or one that died in its turn."""
    with suppress(OSError, ValueError):
        return _note(workspace).read_text(encoding="ascii")
    return ""


@contextmanager
def turn(workspace: Workspace, run_id: str) -> Iterator[str]:
    """Hold the workspace for one run. Gives the run that died while it held it, if there is one."""
    with run_lock(workspace):
        dead = holder(workspace)
        _note(workspace).write_text(run_id, encoding="ascii")
        try:
            # Workers outlive a run that is killed. Its steps that have begun are waited for; later ones are refused.
            for path in _steps(workspace).glob("*.lock"):
                with FileLock(path), suppress(PermissionError):  # Windows deletes it only when the lock is freed
                    path.unlink(missing_ok=True)
            yield dead
        finally:
            delete(_note(workspace))


@contextmanager
def step_of(workspace: Workspace, run_id: str, step: str) -> Iterator[None]:
    """Let a worker do one step within its run's turn. Two attempts at the same step never overlap."""
    _steps(workspace).mkdir(exist_ok=True)
    with FileLock(step_lock_path(workspace, step)):
        if holder(workspace) != run_id:
            raise refusal("run.turn_lost")
        yield


def step_lock_path(workspace: Workspace, step: str) -> Path:
    return _steps(workspace) / f"{uuid.uuid5(uuid.NAMESPACE_OID, step).hex}.lock"


def _note(workspace: Workspace) -> Path:
    return workspace.output / "run.id"


def _steps(workspace: Workspace) -> Path:
    return workspace.output / "steps"
