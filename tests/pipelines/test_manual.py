import math
import re
import shlex
import subprocess
from pathlib import Path

import duckdb
import pytest

from pipelines.manual import regenerated
from tests.servers import COMMAND
from tests.workspaces import run_cli

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_a_page_is_current_and_its_links_lead_somewhere(path):
    page = path.read_text(encoding="utf-8")
    assert regenerated(page) == page, "run python -m pipelines.manual"
    links = [link for link in re.findall(r"\]\(([^)#]+)", page) if "://" not in link]
    assert [link for link in links if not (path.parent / link).exists()] == []


def test_getting_started_gives_the_tonnes_worked_by_hand(tmp_path, monkeypatch):
    page = (ROOT / "docs/getting-started.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"`(\w+\.csv)`:\n\n```csv\n(.*?)```", page, re.S):
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    init, add, run = (shlex.split(line) for line in re.findall(r"(?m)^biogas-mrv ((?:init|add|run) .*)$", page))
    assert run_cli(*init).code == 0
    added = run_cli(*add)
    assert (added.code, "6,035 m3" in added.out) == (0, True), added.err
    subprocess.run([COMMAND, *run], check=True)
    kelvin = 26.1 + 273.16  # the mean of the three days
    mcf = 0.89 * 0.7 * math.exp(15175 * (kelvin - 303.16) / (1.987 * 303.16 * kelvin))
    with duckdb.connect(tmp_path / "plant/output/warehouse.duckdb", read_only=True) as connection:
        baseline = connection.sql("select baseline_tco2e from yearly_reductions").fetchall()
    assert baseline == [(pytest.approx(6035 * 16.5e-3 * 0.99 * mcf * 0.21 * 21),)]
    # DuckDB's header holds the storage version at byte 12; 64 is that of release 1.0.
    assert (tmp_path / "plant/output/warehouse.duckdb").read_bytes()[12] == 64
