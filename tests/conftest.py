import os
import shutil

# The tests' frames are small and their workers fill the cores, so more threads would only wait on each other.
os.environ.setdefault("POLARS_MAX_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from filelock import FileLock
from hypothesis import settings

from tests.wording import watching
from tests.workspaces import run_cli
from transforms.stages import memory
from transforms.vocabulary import held_files

if os.name == "nt":  # these need POSIX signals, shell scripts or Celery
    collect_ignore = [
        "pipelines/test_accidents.py",
        "pipelines/test_cluster.py",
        "transforms/stages/test_side_readers.py",
    ]
held_files.WAITS = (0,) * len(held_files.WAITS)  # a test's file that is held stays so

memory.tune()
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI everything that a test needs is installed, so a skip there is a failure."""
    report = yield
    if report.skipped and os.environ.get("BIOGAS_MRV_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"may not skip in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def untranslated():
    """Where the product has made an error or a finding from plain text, in this process, since the last test."""
    with watching() as faults:
        yield faults


@pytest.fixture(autouse=True)
def _only_messages(untranslated):
    yield
    faults = {fault.partition(": ")[0]: fault for fault in untranslated}.values()  # one for each place
    untranslated.clear()
    assert not faults, "This text is no Message, so it cannot be translated:\n" + "\n".join(faults)


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo workspace after its run. Tests share it, so one that changes it takes a copy."""
    own = tmp_path_factory.getbasetemp()
    first = (own.parent if os.environ.get("PYTEST_XDIST_WORKER") else own) / "first-demo"
    with FileLock(first.with_suffix(".lock")):  # the worker that comes first runs it for all
        if not first.with_suffix(".done").exists():
            outcome = run_cli("demo", first)
            assert outcome.code == 0, outcome.out + outcome.err
            first.with_suffix(".done").touch()
    return shutil.copytree(first, tmp_path_factory.mktemp("shared") / "demo")
