"""The `ui` command: Dagster's web server and daemon, on this machine only."""

import ctypes
import glob
import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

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
PR_SET_PDEATHSIG = 1  # linux/prctl.h


def serve(workspace: Workspace, port: int, *, cluster: bool = False) -> int:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise refusal("run.port", port=port, reason=os.strerror(error.errno or 0)) from error
    load_options(workspace)  # a fault here would stop the definitions from loading
    terminal.say(Message("run.ui_starting", address=f"http://{HOST}:{port}/asset-groups"))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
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
    # Started in a folder of its own, so that no folder of the user's named data or assets hides our packages.
    with TemporaryDirectory() as folder:
        if glob.escape(str(home)) != str(home):  # Dagster takes the path of its settings for a pattern
            Path(folder, "home").symlink_to(home)
            home = Path(folder, "home")
        own = {"DAGSTER_HOME": str(home), "DAGSTER_DISABLE_TELEMETRY": "1", "PYTHONWARNINGS": "ignore"}
        with subprocess.Popen(
            [*command, "--log-level", "warning"],
            cwd=folder,
            env=os.environ | naming(workspace, cluster=cluster) | own,
            preexec_fn=_end_with_parent if sys.platform == "linux" else None,
        ) as server:
            try:
                while mark.exists():
                    with suppress(subprocess.TimeoutExpired):
                        return server.wait(LOOK_SECONDS)
                family = psutil.Process(server.pid).children(recursive=True)
            finally:
                server.terminate()
                server.wait()
    for survivor in family:  # a code server without its databases never obeys the order to stop
        with suppress(psutil.NoSuchProcess):
            survivor.kill()
    return None


def _end_with_parent() -> None:
    """So that even kill -9 leaves no server holding the port."""
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)
