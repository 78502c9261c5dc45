"""The `ui` command: Dagster's web server and daemon, on this machine only."""

import ctypes
import os
import shutil
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil
from filelock import Timeout

from pipelines import terminal
from pipelines.environment import naming
from pipelines.history import close_dead_runs
from pipelines.instance import dagster_home, open_instance
from pipelines.turns import run_lock
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import refusal
from transforms.workspace.layout import Workspace
from transforms.workspace.options import load_options

HOST, LOOK_SECONDS = "127.0.0.1", 2
GRACE_SECONDS = 60  # for the server to stop by itself
PR_SET_PDEATHSIG = 1  # linux/prctl.h
NEW_PROCESS_GROUP = 0x200  # Windows' CREATE_NEW_PROCESS_GROUP


def serve(workspace: Workspace, port: int, *, cluster: bool = False) -> int:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        reason = str(error.strerror).partition(" (while")[0]  # os.strerror does not know Windows' socket errors
        raise refusal("run.port", port=port, reason=reason) from error
    load_options(workspace)  # a fault here would stop the definitions from loading
    terminal.say(Message("run.ui_starting", address=f"http://{HOST}:{port}/asset-groups"))
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):  # a closed terminal and Ctrl+Break end it as Ctrl+C does
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:  # as under nohup
            signal.signal(getattr(signal, name), signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        while (code := _serve_until_history_goes(workspace, port, cluster)) is None:
            terminal.say(Message("run.ui_restarting"))
        return code
    return 0


def _serve_until_history_goes(workspace: Workspace, port: int, cluster: bool) -> int | None:
    """The server's exit code, or None. Its processes cannot go on once their databases are deleted or made anew."""
    home = dagster_home(workspace, cluster=cluster)
    with (
        open_instance(workspace, cluster=cluster) as instance,
        suppress(Timeout),
        run_lock(workspace).acquire(blocking=False),
    ):
        close_dead_runs(instance)
    (mark := home / "served").touch()
    command = [sys.executable, "-m", "dagster", "dev", "-m", "pipelines.definitions", "-h", HOST, "-p", str(port)]
    # Started in a folder of its own, so that no folder of the user's named data or assets hides our packages. The
    # settings are copied there, since Dagster takes their path for a pattern, and a workspace's may have brackets.
    with TemporaryDirectory(prefix="biogas-mrv-", ignore_cleanup_errors=True) as folder:
        shutil.copyfile(home / "dagster.yaml", Path(folder, "dagster.yaml"))
        own = {"DAGSTER_HOME": folder, "DAGSTER_DISABLE_TELEMETRY": "1", "PYTHONWARNINGS": "ignore", "PYTHONUTF8": "1"}
        environment = os.environ | naming(workspace, cluster=cluster) | own
        with supervised([*command, "--log-level", "warning"], folder, environment) as server:
            while mark.exists():
                with suppress(subprocess.TimeoutExpired):
                    return server.wait(LOOK_SECONDS)
    return None


@contextmanager
def supervised(command: list[str], folder: str, environment: Mapping[str, str]) -> Iterator[subprocess.Popen[bytes]]:
    """A process that ends with the block, as do all that it started.

    It has a process group of its own, so that Ctrl+C reaches this process alone, which then stops it in good order.
    """
    apart: dict[str, Any] = {"creationflags": NEW_PROCESS_GROUP}
    if sys.platform != "win32":
        apart = {"process_group": 0, "preexec_fn": _end_with_parent if sys.platform == "linux" else None}
    with subprocess.Popen(command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, **apart) as server:
        try:
            yield server
        finally:
            _stop(server)


def _stop(server: subprocess.Popen[bytes]) -> None:
    """Ask a process to stop, and kill what is left of its family when it has, or on a second Ctrl+C."""
    family: list[psutil.Process] = []
    with suppress(psutil.NoSuchProcess):
        family = psutil.Process(server.pid).children(recursive=True) if server.poll() is None else []
    with suppress(OSError, KeyboardInterrupt):
        # On Windows, SIGTERM would end it at once and leave its children running.
        server.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGTERM))
        for _ in range(GRACE_SECONDS):  # in short waits, since Windows acts on Ctrl+C only between them
            with suppress(subprocess.TimeoutExpired):
                server.wait(1)
    server.kill()
    for survivor in family:  # such as a code server without its databases, which never obeys the order to stop
        with suppress(psutil.Error):
            survivor.kill()


def _end_with_parent() -> None:
    """So that even kill -9 leaves no server holding the port."""
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)
