import csv
import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pipelines.instance import open_instance
from tests.workspaces import lagoon_toml, query, run_cli, source_toml, write_site
from transforms.workspace.layout import Workspace

ROOT = Path(__file__).resolve().parents[2]
NAME = "=1+1 [red]<b>'; drop table sites; --"
ODD_ID = "o'brien [x] Tây"
LOGGED = lagoon_toml(plan=False, rest=source_toml("log.csv", {"wastewater": "m3"}))
BROKEN = {
    "key": (lagoon_toml({"lagon_depth": '"6 m"'}), {}, "parameters.lagon_depth"),
    "column": (LOGGED, {"log.csv": "date,flow\n2023-01-01,1\n2023-01-02,1\n"}, "log.csv"),
    "empty": (LOGGED, {"log.csv": ""}, "log.csv"),
    "date": (LOGGED, {"log.csv": "date,wastewater\nsoon,1\nlater,2\n"}, "log.csv, line 2"),
    "late": (lagoon_toml({"cod_removal": None}), {}, "cod_removal"),
}


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    root = write_site(tmp_path_factory.mktemp("mixed"), ODD_ID, lagoon_toml(top=f'name = "{NAME}"'))
    for site_id, (toml, files, _) in BROKEN.items():
        write_site(root, site_id, toml, files)
    return root, run_cli("run", root)


def test_a_sound_site_publishes_beside_broken_ones(mixed):
    root, outcome = mixed
    assert outcome.code == 1
    # 365 × (21 × 0.21 × 0.89 × 0.7 × 0.8 − 21 × 0.8 × 0.25 × 0.15) = 572.3
    assert query(root, "select site_id, creditable_tco2e from yearly_reductions") == [(ODD_ID, 572)]
    assert query(root, "select distinct site_id from monthly_channels") == [(ODD_ID,)]
    assert ODD_ID in outcome.out
    assert "Traceback" not in outcome.out + outcome.err


@pytest.mark.parametrize("site_id", BROKEN)
def test_a_broken_site_is_left_out_with_its_reason(mixed, site_id):
    root, outcome = mixed
    assert query(root, "select status from sites where site_id = ?", site_id) == [("left_out",)]
    [(message,)] = query(root, "select message from findings where site_id = ? and rule = 'left_out'", site_id)
    assert BROKEN[site_id][2] in message
    assert message in outcome.out + outcome.err


def test_every_table_and_column_has_a_comment(mixed):
    for listing in ("duckdb_tables()", "duckdb_views()", "duckdb_columns()"):
        comments = query(mixed[0], f"select comment from {listing} where not internal")
        assert comments
        assert all(comment for (comment,) in comments)


def test_a_name_stays_text_in_every_format(mixed):
    asked = ("sql", mixed[0], "select name, -1.5 as n from sites where status = 'computed'")
    assert NAME in run_cli(*asked).out
    assert json.loads(run_cli(*asked, "--format", "json").out) == [{"name": NAME, "n": -1.5}]
    assert list(csv.reader(io.StringIO(run_cli(*asked, "--format", "csv").out))) == [
        ["name", "n"],
        [f"'{NAME}", "-1.5"],
    ]


@pytest.mark.parametrize("sql", ["delete from sites", "select nonsense", "", "copy sites to '{root}/copy.csv'"])
def test_sql_only_reads(mixed, sql):
    root = mixed[0]
    outcome = run_cli("sql", root, sql.format(root=root))
    assert (outcome.code, outcome.err[:16]) == (2, "Error: the query")
    assert query(root, "select count(*) from sites") == [(6,)]
    assert not (root / "copy.csv").exists()


def test_a_failed_run_leaves_the_last_warehouse(mixed, tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "output").mkdir()
    warehouse = Path(shutil.copy(mixed[0] / "output/warehouse.duckdb", tmp_path / "output"))
    before = warehouse.read_bytes()
    monkeypatch.setattr("transforms.stages.publishing._rows", full_disk)
    outcome = run_cli("run", write_site(tmp_path, "plant", lagoon_toml()))
    assert outcome.code == 2
    assert "disk is full" in outcome.err
    assert "Traceback" not in outcome.err
    assert warehouse.read_bytes() == before


def test_an_error_finding_fails_only_a_strict_run(tmp_path):
    write_site(tmp_path, "plant", lagoon_toml(rest="[eligibility]\nno_sludge_stored = false"))
    assert (run_cli("run", tmp_path).code, run_cli("run", tmp_path, "--strict").code) == (0, 1)


def test_dagsters_settings_hold_below_a_name_with_brackets(tmp_path):
    with open_instance(Workspace.at(write_site(tmp_path / "plant [x]", "plant", lagoon_toml()))) as instance:
        assert not instance.telemetry_enabled


def test_a_folder_that_is_no_workspace(tmp_path):
    outcome = run_cli("run", tmp_path)
    assert outcome.code == 2
    assert "biogas-mrv init" in outcome.err


def test_init_then_sql_before_any_run(tmp_path):
    assert run_cli("init", tmp_path, "--site", "plant", "--methodology", "AM0013").code == 0
    outcome = run_cli("sql", tmp_path, "select 1")
    assert outcome.code == 2
    assert "biogas-mrv run" in outcome.err


def test_help_imports_no_dagster():
    command = [sys.executable, "-X", "importtime", "-c", "from pipelines.cli import main; main()", "--help"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert "demo" in done.stdout
    assert "dagster" not in done.stderr
