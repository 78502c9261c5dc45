"""What differs on Windows and macOS, tested on any system: shells, encodings, held files and stopping the server."""

import errno
import io
import os
import re
import shlex
import signal
import subprocess
import sys
import tomllib
from datetime import date, datetime
from pathlib import Path
from types import SimpleNamespace

import fastexcel
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipelines import serving, shells, streams, terminal
from tests.servers import wait_for
from tests.workspaces import run_cli, write_lagoons
from transforms.ingest.containers import contents
from transforms.reports.pages.filenames import page_of
from transforms.stages.files import replacing
from transforms.vocabulary import held_files
from transforms.vocabulary.problems import BadInput
from transforms.workspace.document import read_text
from transforms.workspace.layout import Workspace
from transforms.workspace.template import add_site

ROOT = Path(__file__).parents[2]


# Written by hand from PowerShell's rules of quoting, and from how Microsoft's C runtime splits a command line.
@pytest.mark.parametrize(
    ("word", "cmd", "powershell", "pwsh"),
    [
        (r"C:\Dữ_liệu\a-1", r"C:\Dữ_liệu\a-1", r"C:\Dữ_liệu\a-1", r"C:\Dữ_liệu\a-1"),
        ("--period", "--period", "--period", "--period"),
        (r"D:\An's R&D [1]", *[r'''"D:\An's R&D [1]"'''] * 3),
        ("a,b", '"a,b"', '"a,b"', '"a,b"'),
        ("An's $5", '''"An's $5"''', "'An''s $5'", "'An''s $5'"),
        ("5%", '"5%"', '"5%"', '"5%"'),
        ("%TEMP% a", '^%"TEMP"^%" a"', '"%TEMP% a"', '"%TEMP% a"'),
        ('from "t"', '"from ""t"""', r"""'from \"t\"'""", """'from "t"'"""),
        ("a b\\", r'"a b\\"', r'"a b\\"', '"a b\\"'),
        ("", '""', """'""'""", '""'),
    ],
)
def test_a_word_is_quoted_for_each_windows_shell(word, cmd, powershell, pwsh):
    assert [shells.joined([word], each) for each in ("cmd", "powershell", "pwsh")] == [cmd, powershell, pwsh]


@given(st.lists(st.text("a ư'\"$\\!*%`"), min_size=1))
def test_a_line_for_sh_gives_back_its_words(words):
    assert shlex.split(shells.joined(words, "sh")) == words


@pytest.mark.parametrize(
    ("parents", "line"),
    [
        (["biogas-mrv.exe", "CMD.EXE", "powershell.exe"], 'run "a $b"'),
        (["python.exe", "pwsh.exe", "cmd.exe"], "run 'a $b'"),
        (["explorer.exe"], "run 'a $b'"),
    ],
)
def test_hints_follow_the_nearest_shell_on_windows(monkeypatch, parents, line):
    monkeypatch.setattr(shells, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(shells, "users_shell", shells.users_shell.__wrapped__)
    monkeypatch.setattr(psutil.Process, "parents", lambda _: [SimpleNamespace(name=each.__str__) for each in parents])
    assert terminal.command("run", Path("a $b")) == line


def test_wildcards_are_expanded_for_windows_but_brackets_and_variables_are_not(tmp_path, monkeypatch):
    for name in ("w [1] a.csv", "w [1] b.csv", "w 1 c.csv", "w 1"):
        (tmp_path / name).touch()
    monkeypatch.chdir(tmp_path)
    kept = ["w [1]", "select * from t where a like '%PATH%' or b = '$PATH'"]
    assert shells.expanded([*kept, "w [1]*.csv", "~"]) == [*kept, "w [1] a.csv", "w [1] b.csv", str(Path.home())]


class Screen(io.BytesIO):
    def isatty(self):
        return True


def test_a_pipe_is_utf8_and_a_terminal_gets_the_letters_that_it_has():
    typed = io.TextIOWrapper(io.BytesIO("Nước\n".encode("utf-8-sig")), "cp1252")
    pipe, screen = io.TextIOWrapper(io.BytesIO(), "cp1252"), io.TextIOWrapper(Screen(), "cp437")
    streams.set_encodings(typed, pipe, screen)
    for each in (pipe, screen):
        print("Đồng Tháp −5 น", end="", file=each, flush=True)
    assert typed.read() == "Nước\n"
    assert pipe.buffer.getvalue().decode() == "Đồng Tháp −5 น"
    assert screen.buffer.getvalue().decode("cp437") == "Dong Tháp -5 ?"


def hold(monkeypatch, method, times):
    """Make a method of Path fail as it does on Windows while a scanner has the file. Returns the failures to come."""
    real, left = getattr(Path, method), list(range(times))

    def held(path, *arguments, **named):
        if left:
            left.pop()
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return real(path, *arguments, **named)

    monkeypatch.setattr(Path, method, held)
    return left


def rewritten(path):
    with replacing(path) as draft:
        draft.write_bytes(b"new")
    return path.read_bytes()


@pytest.mark.parametrize(
    ("method", "action", "result"),
    [
        ("open", contents, b"old"),
        ("open", lambda path: read_text(path, "a"), "old"),
        ("open", lambda path: Workspace(path.parent).fingerprint(path.name)[1], 3),
        ("replace", rewritten, b"new"),
        ("unlink", lambda path: held_files.delete(path) or path.exists(), False),
    ],
)
def test_a_file_that_is_held_for_a_moment_is_waited_for(tmp_path, monkeypatch, method, action, result):
    (tmp_path / "a").write_bytes(b"old")
    left = hold(monkeypatch, method, 3)
    assert (action(tmp_path / "a"), left) == (result, [])


def test_a_file_that_stays_held_is_refused_and_a_missing_one_is_not_waited_for(tmp_path, monkeypatch):
    waits = []
    monkeypatch.setattr(held_files, "time", SimpleNamespace(sleep=waits.append))
    with pytest.raises(FileNotFoundError):
        held_files.reading(tmp_path / "a")
    assert waits == []
    (tmp_path / "a").touch()
    hold(monkeypatch, "open", 100)
    with pytest.raises(BadInput, match="holds it open"):
        contents(tmp_path / "a")
    assert len(waits) == len(held_files.WAITS)


def test_a_folder_is_deleted_once_its_file_is_let_go(tmp_path, monkeypatch):
    (tmp_path / "stage").mkdir()
    (tmp_path / "stage/a").touch()
    real, left = os.unlink, [1, 2, 3]

    def held(name, **named):
        if left and left.pop():
            raise PermissionError(errno.EACCES, "Permission denied")
        real(name, **named)

    monkeypatch.setattr(os, "unlink", held)
    held_files.delete_folder(tmp_path / "stage")
    assert not (tmp_path / "stage").exists()


def test_no_file_gets_the_name_of_a_windows_device(tmp_path):
    pages = [page_of(each) for each in ("con", "_con", "Aux.2", "com10", "conic")]
    assert pages == ["_con.html", "__con.html", "_Aux.2.html", "com10.html", "conic.html"]
    with pytest.raises(BadInput, match="'nul'"):
        add_site(tmp_path, "nul", "AM0013", date(2024, 1, 1))


SERVER = """
import pathlib, signal, subprocess, sys, time
def stop(number, _):
    pathlib.Path("asked").write_text(str(number))
    sys.exit()
for name in ("SIGTERM", "SIGUSR1", "SIGBREAK"):
    if hasattr(signal, name):
        signal.signal(getattr(signal, name), signal.SIG_IGN if sys.argv[1] == "deaf" else stop)
print(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"]).pid, flush=True)
time.sleep(60)
"""


@pytest.mark.parametrize("kind", ["obeys", "deaf", "windows"])
def test_ctrl_c_asks_the_server_to_stop_and_leaves_none_of_its_family(tmp_path, monkeypatch, kind):
    real, options = subprocess.Popen, {}
    asked = signal.SIGBREAK if sys.platform == "win32" else signal.SIGTERM
    if kind == "windows" and sys.platform != "win32":  # another signal stands in for Ctrl+Break
        monkeypatch.setattr(serving, "sys", SimpleNamespace(platform="win32"))
        monkeypatch.setattr(signal, "CTRL_BREAK_EVENT", asked := signal.SIGUSR1, raising=False)

    def started(command, **named):
        options.update(named)
        return real(command, stdout=subprocess.PIPE, **named | ({} if os.name == "nt" else {"creationflags": 0}))

    monkeypatch.setattr(subprocess, "Popen", started)
    monkeypatch.setattr(serving, "GRACE_SECONDS", 0 if kind == "deaf" else 60)
    command = [sys.executable, "-c", SERVER, kind]
    with pytest.raises(KeyboardInterrupt), serving.supervised(command, str(tmp_path), os.environ) as server:  # noqa: PT012
        child = psutil.Process(int(server.stdout.readline()))
        raise KeyboardInterrupt
    assert server.returncode is not None
    wait_for("the child's end", lambda: has_ended(child), 20)
    assert [each.read_text() for each in tmp_path.iterdir()] == ([] if kind == "deaf" else [str(int(asked))])
    if kind == "windows":
        assert options["creationflags"] == 0x200
        assert "preexec_fn" not in options


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_the_product_imports_nothing_that_windows_lacks():
    lacking = re.compile(
        r"^\s*(import|from) (fcntl|pty|pwd|grp|resource|termios|tty|readline)\b"
        r"|os\.(fork|killpg|getuid|geteuid|setsid|symlink)\b|symlink_to|signal\.SIG(KILL|HUP|ALRM|USR)|:%-[dm]",
        re.MULTILINE,
    )
    paths = [path for name in ("pipelines", "assets", "checks", "transforms") for path in (ROOT / name).rglob("*.py")]
    assert paths
    assert [path.name for path in paths if lacking.search(path.read_text(encoding="utf-8"))] == []


def test_the_readme_the_package_and_the_workflow_agree_on_python():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    first, beyond = map(int, re.fullmatch(r">=3\.(\d+),<3\.(\d+)", project["requires-python"]).groups())
    assert f"Python 3.{first} to 3.{beyond - 1}" in (ROOT / "README.md").read_text(encoding="utf-8")
    assert f'["3.{first}", "3.{beyond - 1}"]' in (ROOT / ".github/workflows/test.yml").read_text(encoding="utf-8")


def test_sql_writes_a_workbook_whose_text_stays_text(demo, tmp_path):
    query = """select 'Cần Thơ' "Tỉnh", '=1+1' f, '007' id, '<r>a & b</r>' x, 1.5 t, date '2024-02-29' d, null::text n,
        12345678901234567 big, true b, timestamp '2024-03-01 06:30' m"""
    assert run_cli("sql", demo, query, "--output", tmp_path / "a.XLSX").code == 0
    (row,) = fastexcel.read_excel((tmp_path / "a.XLSX").read_bytes()).load_sheet(0).to_polars().to_dicts()
    assert row == {
        **{"Tỉnh": "Cần Thơ", "f": "=1+1", "id": "007", "x": "<r>a & b</r>", "t": 1.5, "d": datetime(2024, 2, 29)},
        **{"n": None, "big": "12345678901234567", "b": True, "m": datetime(2024, 3, 1, 6, 30)},
    }


def test_sql_writes_csv_that_excel_takes_for_utf8(demo, tmp_path):
    assert run_cli("sql", demo, "select 'Cần Thơ' p, '=1+1' f, -2 n", "--output", tmp_path / "a.csv").code == 0
    assert (tmp_path / "a.csv").read_bytes() == b"\xef\xbb\xbf" + "p,f,n\r\nCần Thơ,'=1+1,-2\r\n".encode()


@pytest.mark.parametrize(
    ("query", "name", "cause"),
    [
        ("select 1", "a.txt", "neither an .xlsx nor"),
        ("select nothing_like_it", "a.csv", "nothing_like_it"),
        ("select repeat('a', 32768) long", "a.xlsx", "column 'long' has more"),
        ("from range(3)", "a.xlsx", "does not fit a sheet"),
        ("select 1", "held.csv", "open in Excel"),
    ],
)
def test_a_refused_export_leaves_the_earlier_file(demo, tmp_path, monkeypatch, query, name, cause):
    monkeypatch.setattr("pipelines.spreadsheets.MOST_ROWS", 3)
    hold(monkeypatch, "replace", 100 if name == "held.csv" else 0)
    (tmp_path / name).write_text("before")
    outcome = run_cli("sql", demo, query, "--output", tmp_path / name)
    assert (outcome.code, cause in outcome.err) == (2, True), outcome.err
    assert [each.read_text() for each in tmp_path.iterdir()] == ["before"]


def test_sql_writes_nothing_among_raw_files(demo):
    outcome = run_cli("sql", demo, "select 1", "--output", demo / "sites/viet-ma/new.csv")
    assert (outcome.code, (demo / "sites/viet-ma/new.csv").exists()) == (2, False)


def test_a_workspace_of_any_name_runs_and_an_unread_file_comes_and_goes(tmp_path):
    root = write_lagoons(tmp_path / ("An's 50%20 #1 [a]" + ("" if os.name == "nt" else " *?x=1")), 1)
    stray = next((root / "sites").iterdir()) / "lab.csv"
    stray.write_text("date,cod\n2023-01-01,5\n")
    for count in ("1", "0"):
        assert run_cli("run", root, "--no-reports", "--no-uncertainty").code == 0
        told = run_cli("sql", root, "select count(*) from findings where rule = 'unread_file'", "--format", "csv")
        assert told.out.split()[-1] == count
        stray.unlink(missing_ok=True)
    assert list(tmp_path.iterdir()) == [root]
    assert (root / "output/dagster/history/runs.db").stat().st_size
