"""After each accident the last good warehouse opens, and the next run gives what a run from scratch gives."""

import random
import re
import shutil
import signal
import subprocess
import sys

import duckdb
import pytest

from pipelines.turns import run_lock
from tests.servers import COMMAND, running
from tests.workspaces import lagoon_log, published, run_cli, write_lagoons
from transforms.stages.files import UNFINISHED
from transforms.workspace.layout import Workspace

PIPED = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
KILLED_AT = """
import os, signal, sys
event, ending = sys.argv[1:3]
del sys.argv[1:3]
def watch(name, arguments):
    if name == event and any(str(each).endswith(ending) for each in arguments):
        os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(watch)
from pipelines.cli import main
main()
"""
# No file may pass this size, which fails writes as a full disk does and needs no privilege.
WITH_ROOM_FOR = """
import resource, sys
from pipelines.cli import main
room = int(sys.argv.pop(1))
sys.dont_write_bytecode = True
resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
main()
"""


def correct_a_log(root):
    (root / "sites/plant-0/logs/1.csv").write_text(lagoon_log(1, 60))
    return root


def run(root, reports=False):
    outcome = run_cli("run", root, *([] if reports else ["--no-reports"]))
    assert outcome.code == 0, outcome.out + outcome.err
    return published(root)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    root = write_lagoons(tmp_path_factory.mktemp("original"))
    old, new = run(root), run(correct_a_log(write_lagoons(tmp_path_factory.mktemp("scratch"))))
    assert old["yearly_reductions"] != new["yearly_reductions"]
    return root, old, new


@pytest.fixture
def changed(original, tmp_path):
    """A workspace that has run and has had a log corrected since, with its tables before and after."""
    root, old, new = original
    return correct_a_log(shutil.copytree(root, tmp_path / "workspace")), old, new


def test_two_runs_at_once_take_turns(changed):
    root, old, new = changed
    command = (COMMAND, "run", root, "--no-reports")
    with run_lock(Workspace.at(root)) as lock, running(*command, **PIPED) as one, running(*command, **PIPED) as other:
        for each in (one, other):
            assert "Waiting for another run" in each.stdout.readline()
        assert published(root) == old
        lock.release()
        said = [each.communicate(timeout=200)[0] for each in (one, other)]
    assert (one.returncode, other.returncode) == (0, 0), said
    assert published(root) == new


@pytest.mark.parametrize("read_only", [True, False])
def test_an_analyst_keeps_her_view_while_a_run_publishes(changed, read_only):
    root, old, new = changed
    with duckdb.connect(root / "output/warehouse.duckdb", read_only=read_only) as analyst:
        if not read_only:
            analyst.execute("create table notes as select 1 as note")
        done = subprocess.run([COMMAND, "run", root], check=False, **PIPED)
        assert done.returncode == 0, done.stdout
        assert analyst.execute("from yearly_reductions order by all").fetchall() == old["yearly_reductions"]
        if not read_only:
            analyst.execute("insert into notes values (2); update yearly_reductions set reduction_tco2e = -7")
            asked = (COMMAND, "sql", root, "select count(*) from yearly_reductions where reduction_tco2e = -7")
            assert subprocess.run([*asked, "--format", "csv"], check=False, **PIPED).stdout.split()[1:] == ["0"]
    assert published(root) == new


@pytest.mark.parametrize("room", [0, 4_000, 700_000])
def test_a_full_disk(changed, room):
    root, old, new = changed
    failed = subprocess.run([sys.executable, "-c", WITH_ROOM_FOR, str(room), "run", root], check=False, **PIPED)
    assert (failed.returncode, "Traceback" in failed.stdout, "disk" in failed.stdout) == (2, False, True), failed.stdout
    assert not re.search("maintainers|Exception|SQL", failed.stdout), failed.stdout
    assert published(root) == old
    assert run(root) == new


DAMAGES = ("emptied", "halved", "overwritten")


@pytest.mark.parametrize("turn", range(len(DAMAGES)))
def test_damaged_files_are_made_again(changed, turn):
    """Over the three turns, each folder meets each kind of damage."""
    root, _, new = changed
    generator = random.Random(1)
    for folder, damage in zip(("cache", "stages", "dagster"), DAMAGES[turn:] + DAMAGES[:turn], strict=True):
        paths = sorted(path for path in (root / "output" / folder).rglob("*") if path.is_file())
        assert paths
        for path in paths:
            content = bytearray(path.read_bytes())
            if damage == "overwritten":
                for place in range(len(content) // 3, len(content), 301):
                    content[place] = generator.randrange(256)
            else:
                del content[len(content) // 2 if damage == "halved" else 0 :]
            path.write_bytes(content)
    assert run(root) == new


def test_a_damaged_warehouse_is_named_and_built_again(changed):
    root, _, new = changed
    (root / "output/warehouse.duckdb").write_bytes(b"not a database")
    asked = run_cli("sql", root, "from sites")
    assert (asked.code, "warehouse.duckdb" in asked.err) == (2, True)
    assert run(root) == new


@pytest.mark.parametrize(
    ("event", "ending", "is_published"),
    [
        ("os.rename", "dagster.yaml", False),
        ("shutil.rmtree", "calculation", False),
        ("os.rename", ".entry", False),
        ("os.rename", "yearly_terms.parquet", False),
        ("os.rename", "warehouse.duckdb", False),
        ("open", "warehouse/done", True),
        ("os.rename", ".html", True),
    ],
)
def test_kill_9(changed, event, ending, is_published):
    root, old, new = changed
    killed = subprocess.run([sys.executable, "-c", KILLED_AT, event, ending, "run", root], check=False, **PIPED)
    assert killed.returncode == -signal.SIGKILL, killed.stdout
    assert published(root) == (new if is_published else old)
    assert run(root, reports=is_published) == new
    assert not list(root.rglob(f"{UNFINISHED}*"))


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_says_so(changed, sent):
    root, old, new = changed
    with running(COMMAND, "run", root, **PIPED) as process:
        assert any(line.startswith("[3/") for line in process.stdout)
        process.send_signal(sent)
        said = process.communicate(timeout=100)[0]
    assert (process.returncode, "Interrupted" in said, "Traceback" in said) == (130, True, False), said
    assert published(root) in (old, new)
    assert run(root) == new


def test_a_run_that_cannot_clear_the_last_one_shows_no_old_tonnes(changed, monkeypatch):
    def refused(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("transforms.stages.store.Store.undo", refused)
    outcome = run_cli("run", changed[0])
    assert (outcome.code, outcome.out) == (2, "")
