"""`check`, and `explain` for a monitoring period. All data are invented."""

import re
import shutil
import subprocess
import sys
import tomllib
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from tests.workspaces import daily_csv, lagoon_toml, query, run_cli, source_toml, write_site
from transforms.sealing.sealing import seal_period
from transforms.workspace.layout import Workspace

START, DAYS = date(2023, 10, 1), 183  # to 31 March 2024
UNITS = {"wastewater": "m3", "cod_in": "kg/m3", "air_temperature": "degC", "biogas_to_power": "Nm3"}
UNITS |= {"ch4_fraction": "%"}
# AM0013 at 35 °C, where f_t is 1: GWP × B0 × conservativeness × depth factor, for a m3 that holds 10 kg of COD.
BASELINE_OF_M3 = 21 * 0.21 * 0.89 * 0.7 * 0.010
PERIODS = {"A": ("2023-10-01", "2023-11-09"), "B": ("2023-11-10", "2024-02-20"), "C": ("2024-02-21", "2024-06-30")}
CASE = Path(__file__).parents[3] / "shared/cases/second-period"


def flows(seed=1):
    """m3 a day, rising, so that no part of a month has its even share."""
    return (np.random.default_rng(seed).uniform(90, 110, DAYS) + np.arange(DAYS) / 3).round(1).tolist()


def add(root, site_id="plant", flow=None, parameters=None, periods=PERIODS, elsewhere=""):
    blocks = "".join(
        f'[[monitoring_periods]]\nname = "{name}"\nfrom = {first}\nto = {last}\n'
        + ('verified_elsewhere = { credited = "90 t", source = "Invented report" }\n' if name == elsewhere else "")
        for name, (first, last) in periods.items()
    )
    toml = lagoon_toml(parameters, False, start=START, end="2024-12-31", rest=source_toml("log.csv", UNITS) + blocks)
    log = dict(zip(UNITS, (flow or flows(), 10, 35, 400, 60), strict=True))
    return write_site(root, site_id, toml, {"log.csv": daily_csv(log, DAYS, START)})


def index(day):
    return (date.fromisoformat(day) - START).days


def files_of(root):
    return {path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes()) for path in root.rglob("*")}


def vintages(printed):
    """The rows of check's table: reduction and creditable tonnes by year."""
    rows = re.findall(r"^(\d{4}) +(\S+) +(\S+) *$", printed, re.MULTILINE)
    return {int(year): tuple(float(each.replace(",", "")) for each in tonnes) for year, *tonnes in rows}


def rules(printed):
    return re.findall(r"^\d+\. .*?\((\w+)\)", printed, re.MULTILINE)


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    """A plant, and one whose COD is carried on from month to month, after a run. Period A of the first is sealed."""
    root = add(tmp_path_factory.mktemp("check"))
    add(root, "stocked", flows(2), {"residence_months": "6", "cod_removal": "0.5"})
    seal_period(Workspace.at(root), "plant", START, date(2023, 11, 9))
    assert run_cli("run", root, "--no-reports", "--no-uncertainty").code == 0
    return root


@pytest.fixture
def copied(ran, tmp_path):
    return Path(shutil.copytree(ran, tmp_path / "copy"))


def test_it_lists_what_a_run_finds_and_changes_no_file(ran):
    before, outcome = files_of(ran), run_cli("check", ran, "plant")
    stored = query(ran, "select rule, message from findings where open_point and site_id = 'plant'")
    assert (outcome.code, sorted(rules(outcome.out))) == (1, sorted(rule for rule, _ in stored))
    assert all(message in outcome.out for _, message in stored)
    assert files_of(ran) == before


def test_it_loads_no_dagster_and_makes_no_file(tmp_path):
    add(add(tmp_path), "second", flows(2))
    before = files_of(tmp_path)
    script = "import sys; from pipelines.cli import app; app(standalone_mode=False); print(sorted(sys.modules))"
    arguments = [sys.executable, "-c", script, "check", tmp_path, "second", "--period", "B"]
    printed = subprocess.run(arguments, capture_output=True, encoding="utf-8", check=True).stdout
    assert list(vintages(printed)) == [2023, 2024]
    assert "'polars'" in printed
    assert not re.search("'(dagster|duckdb|plotly)", printed)
    assert files_of(tmp_path) == before


def test_the_cache_hides_no_change_to_a_file(copied):
    before = vintages(run_cli("check", copied, "plant", "--period", "B").out)
    add(copied, flow=[*flows()[:100], *[each + 10 for each in flows()[100:110]], *flows()[110:]])
    after = vintages(run_cli("check", copied, "plant", "--period", "B").out)
    assert after[2023] == before[2023]
    assert after[2024][0] > before[2024][0]


def test_it_passes_a_site_with_no_open_point(tmp_path):
    declared = {"absent": '["stack_gas", "biogas_to_flare", "biogas_produced", "electricity_consumed"]'}
    evidence = '[eligibility]\nresidence = "Invented"\nno_sludge_stored = "Invented"'
    outcome = run_cli("check", write_site(tmp_path, "plan", lagoon_toml(declared, rest=evidence)))
    assert (outcome.code, outcome.out) == (0, "plan\nThere is no open point.\n")


def test_the_costliest_comes_first_with_its_place_and_block_and_only_in_its_period(tmp_path):
    january = range(index("2024-01-01"), index("2024-02-01"))
    add(tmp_path, flow=[each * 1000 if day in january else each for day, each in enumerate(flows())])
    printed = run_cli("check", tmp_path, "plant", "--period", "B").out
    first = printed.split("\n\n")[1]
    assert re.match(rf"1\. Costs [\d,]+ t · .* · sites/plant/log.csv:{january[0] + 2}\n", first)
    (decision,) = tomllib.loads(first[first.rindex("[[decisions]]") :])["decisions"]
    assert (decision["channel"], decision["from"]) == ("wastewater", date(2024, 1, 1))
    assert "log.csv" not in run_cli("check", tmp_path, "plant", "--period", "A").out
    in_vietnamese = run_cli("check", tmp_path, "plant", "--period", "B", "--lang", "vi").out
    assert "1. Làm mất" in in_vietnamese
    assert "hãy thêm đoạn sau vào site.toml" in in_vietnamese


def test_check_explain_sql_and_the_seal_give_one_figure(copied):
    checked = vintages(run_cli("check", copied, "plant", "--period", "B").out)
    tree = run_cli("explain", copied, "plant", "--period", "B").out
    traced = re.findall(r"vintage (\d+).*\n.*reduction (\S+) .* creditable (\S+)", tree)
    columns = "year, round(reduction_tco2e, 2), creditable_tco2e"
    stored = query(copied, f"select {columns} from period_reductions where site_id = 'plant' and period = 'B'")
    sealed = seal_period(Workspace.at(copied), "plant", date(2023, 11, 10), date(2024, 2, 20)).results_tco2e
    assert checked == {year: (round(each["reduction"], 2), each["creditable"]) for year, each in sealed.items()}
    assert checked == {int(year): (float(a), float(b)) for year, a, b in traced}
    assert checked == {year: (a, b) for year, a, b in stored}
    assert min(checked[2023]) > 0
    assert "revision 1" in run_cli("check", copied, "plant", "--period", "B").out


def test_a_seal_that_has_moved_is_named_and_the_next_period_repays_it(copied):
    before = vintages(run_cli("check", copied, "plant", "--period", "B").out)
    add(copied, flow=[each - 20 for each in flows()[:20]] + flows()[20:])
    moved = run_cli("check", copied, "plant", "--period", "A").out
    assert "seal" in rules(moved)
    ((sealed,),) = query(copied, "select sealed_creditable_tco2e from sealed_periods")
    owed = sealed - vintages(moved)[2023][1]
    printed = run_cli("check", copied, "plant", "--period", "B").out
    assert "This period repays that first" in printed
    assert before[2023][1] - vintages(printed)[2023][1] == owed > 0


def test_a_reissued_seal_leaves_the_next_period_nothing_to_repay(copied):
    before = vintages(run_cli("check", copied, "plant", "--period", "B").out)
    add(copied, flow=[each - 20 for each in flows()[:20]] + flows()[20:])
    seal_period(Workspace.at(copied), "plant", START, date(2023, 11, 9), reissue="The flow was misread")
    assert "revision 2" in run_cli("check", copied, "plant", "--period", "A").out
    assert vintages(run_cli("check", copied, "plant", "--period", "B").out) == before


def test_a_renamed_site_is_told_that_its_days_are_sealed(copied):
    (copied / "sites/plant").rename(copied / "sites/renamed")
    printed = run_cli("check", copied, "renamed", "--period", "A").out
    assert re.search("cannot be sealed: .*sealed/plant/2023-10-01_2023-11-09", printed)


def test_what_seal_would_refuse_is_named_first(copied):
    add(copied, periods={"A": ("2023-10-01", "2023-11-30")})
    outcome = run_cli("check", copied, "plant", "--period", "A")
    assert re.search("cannot be sealed: .*sealed/plant/2023-10-01_2023-11-09", outcome.out)
    assert (outcome.code, vintages(outcome.out)) == (1, {})
    (copied / "sealed/plant/2023-10-01_2023-11-09/seal.json").write_text("{")
    assert "seal" in rules(run_cli("check", copied, "plant").out)


def test_a_copy_of_another_site_s_readings_is_named_and_earns_nothing(tmp_path):
    add(add(add(tmp_path, "a"), "b"), "c", flows(2))
    alone, together = (run_cli("check", tmp_path, *site, "--period", "B").out for site in (["b"], []))
    assert "double_counting" in rules(alone)
    assert [creditable for _, creditable in vintages(alone).values()] == [0, 0]
    assert alone in together
    assert rules(together).count("double_counting") == 1


def test_every_site_that_has_the_period_is_checked_and_one_that_is_left_out_counts(tmp_path):
    add(add(tmp_path, "a", elsewhere="A"), "b", flows(2), periods={})
    write_site(tmp_path, "c", "methodology = ")
    outcome = run_cli("check", tmp_path, "--period", "a")
    assert (outcome.code, rules(outcome.out)) == (1, ["left_out"])
    assert "nothing to check. Source: Invented report" in outcome.out
    assert "Sites checked: 2. With open points: 1." in outcome.out


def test_a_period_that_outruns_the_logs_says_so_once_and_has_no_figures(ran):
    outcome = run_cli("check", ran, "plant", "--period", "C")
    assert (outcome.code, vintages(outcome.out), outcome.out.count("outruns the logs")) == (1, {}, 1)
    assert "no_meter" in rules(outcome.out)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("check", "plan"), "Did you mean 'plant'"),
        (("check", "plant", "--period", "D"), "no monitoring period 'D'"),
        (("check", "--period", "D"), "no monitoring period 'D'"),
        (("explain", "plant"), "Give --year"),
        (("explain", "plant", "--period", "C"), "outruns the logs"),
        (("explain", "plant", "--period", "A", "--year", 2024), "has no day in 2024"),
        (("explain", "plant", "--period", "A", "--basis", "planned"), "only monitored results"),
        (("explain", "plant", "--period", "A", "--term", "lagon_ch4"), "baseline.lagoon_ch4"),
    ],
)
def test_bad_usage_is_refused(ran, arguments, said):
    outcome = run_cli(arguments[0], ran, *arguments[1:])
    assert (outcome.code, outcome.out) == (2, "")
    assert said in outcome.err


def test_a_period_s_tree_has_the_tonnes_and_lines_of_its_very_days(ran):
    for year, first, last in ((2023, "2023-11-10", "2023-12-31"), (2024, "2024-01-01", "2024-02-20")):
        tree = run_cli("explain", ran, "plant", "--period", "B", "--year", year, "--term", "baseline").out
        days = flows()[index(first) : index(last) + 1]
        assert re.findall("vintage .*", tree) == [f"vintage {year}, {first} to {last}"]
        assert f"baseline.lagoon_ch4 {sum(days) * BASELINE_OF_M3:,.2f} t CO2e" in tree
        assert f"lines {index(first) + 2}–{index(last) + 2}: {len(days)} readings of wastewater" in tree
        assert not re.search(r"\b(Oct|Mar) ", tree)
    february = flows()[index("2024-02-01") : index("2024-03-01")]
    assert f"Jan 1, Feb {sum(february[:20]) / sum(february):.6g}" in tree
    assert f"lines {index('2024-01-01') + 2}–{index('2024-02-29') + 2}: 60 readings of cod_in" in tree  # the month's


def test_a_stock_cites_the_days_before_the_period_and_none_after(ran):
    tree = run_cli("explain", ran, "stocked", "--period", "B", "--year", 2024, "--term", "baseline").out
    assert f"lines 2–{index('2023-12-31') + 2}: 92 readings of wastewater" in tree
    assert f"lines {index('2024-01-01') + 2}–{index('2024-02-20') + 2}: 51 readings of wastewater" in tree
    ((tonnes, months),) = re.findall(r"lagoon_ch4 (\S+) t CO2e.*\n.*the sum of (.*)", tree)
    assert sum(map(float, re.findall(r"[\d.]+", months))) == pytest.approx(float(tonnes), abs=0.01)


def test_a_file_that_is_gone_is_cited_by_whole_years(copied):
    shutil.rmtree(copied / "output/cache")
    (copied / "sites/plant/log.csv").unlink()
    outcome = run_cli("explain", copied, "plant", "--period", "B", "--year", 2023)
    assert "lines 2–93: 92 readings of wastewater" in outcome.out
    assert "log.csv changed after the run" in outcome.err


@pytest.mark.skipif(not CASE.is_dir(), reason="../shared is absent")
def test_the_second_period_of_the_shared_case(tmp_path):
    root = Path(shutil.copytree(CASE, tmp_path / "case"))
    assert run_cli("run", root, "--no-reports", "--no-uncertainty").code == 0
    checked = vintages(run_cli("check", root, "--period", "MP2").out)
    assert checked == {2025: (19713.40, 19713), 2026: (11926.40, 11926)}  # its expected.csv
    tree = run_cli("explain", root, "second-period", "--period", "MP2").out
    assert re.findall(r"reduction (\S+) t", tree) == ["31,639.80", "19,713.40", "11,926.40"]
    for command in ("check", "explain"):
        outcome = run_cli(command, root, "second-period", "--period", "MP1")
        assert (outcome.code, "verified elsewhere" in outcome.err) == (2, True)
