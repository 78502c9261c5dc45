import itertools
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.transforms.methodologies.solid_waste import double_sum, first_year, site_toml
from tests.workspaces import daily_csv, lagoon_toml, query, run_cli, source_toml, write_site
from transforms.sealing.record import SINCE_FORMAT_2
from transforms.sealing.register import REGISTER

UNITS = {"wastewater": "m3", "cod_in": "kg/m3", "air_temperature": "degC", "methane_to_heat": "t"}
DAY = 0.89 * 0.7 * 0.21 * 21  # t CO2e of baseline from a day's 1 t of COD at f_t = 1
FIRST = "sealed/plant/2023-01-01_2023-06-30"
LOG = f"{FIRST}/inputs/sites/plant/log.csv"


def write(root, days=400, flow=100, sent=0.2, rest="", **parameters):
    toml = lagoon_toml(
        {"digester_leak_fraction": 0} | parameters, False, end="2024-12-31", rest=source_toml("log.csv", UNITS) + rest
    )
    log = daily_csv({"wastewater": flow, "cod_in": 10, "air_temperature": 35, "methane_to_heat": sent}, days)
    return write_site(root, "plant", toml, {"log.csv": log})


def seal(root, first="2023-01-01", last="2023-06-30"):
    return run_cli("seal", root, "plant", "--from", first, "--to", last)


def results(root, folder=FIRST):
    return json.loads((root / folder / "seal.json").read_text())["results_tco2e"]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def sealed(tmp_path):
    assert seal(write(tmp_path)).code == 0
    return tmp_path


def test_a_seal_holds_each_vintage_and_verifies_from_its_copy_alone(sealed):
    assert seal(sealed, "2023-07-01", "2024-01-31").code == 0
    later = results(sealed, "sealed/plant/2023-07-01_2024-01-31")
    assert [
        results(sealed)["2023"]["reduction"],
        later["2023"]["reduction"],
        later["2024"]["reduction"],
    ] == pytest.approx([0.8 * DAY * days for days in (181, 184, 31)])
    shutil.rmtree(sealed / "sites")
    outcome = run_cli("verify", sealed)
    assert (outcome.code, outcome.out.count("ok  ")) == (0, 2)


def test_a_cap_is_settled_over_the_sealed_months_and_debts_are_repaid(tmp_path):
    """No gas is burnt in the first half, which owes its project lagoon. The second half's gas cannot excuse that."""
    write(tmp_path, sent=[0] * 181 + [0.2] * 219)
    assert seal(tmp_path).code == seal(tmp_path, "2023-07-01", "2023-12-31").code == 0
    first, second = results(tmp_path)["2023"], results(tmp_path, "sealed/plant/2023-07-01_2023-12-31")["2023"]
    assert (first["reduction"], first["creditable"]) == (pytest.approx(-0.2 * DAY * 181), 0)
    assert second["creditable"] == int(0.8 * DAY * 184 - 0.2 * DAY * 181)


PERIODS = [("2023-01-01", "2023-09-30"), ("2023-10-01", "2023-12-31"), ("2024-01-01", "2024-12-31")]


@pytest.mark.parametrize("order", list(itertools.permutations(PERIODS)))
def test_a_debt_between_seals_is_repaid_once_whatever_the_order(tmp_path, order):
    """In the last quarter of 2023, 10 MWh a day are bought at 1 t/MWh, which is more than those days earn."""
    bought = source_toml("power.csv", {"electricity_consumed": "MWh"})
    write(tmp_path, days=731, rest=bought, grid_factor='"1 t/MWh"')
    power = daily_csv({"electricity_consumed": [0] * 273 + [10] * 92 + [0] * 366}, 731)
    (tmp_path / "sites/plant/power.csv").write_text(power)
    assert [seal(tmp_path, *period).code for period in order] == [0, 0, 0]
    sealed = [results(tmp_path, f"sealed/plant/{first}_{last}")[first[:4]]["creditable"] for first, last in PERIODS]
    assert -3 < sum(sealed) - (0.8 * DAY * 731 - 920) <= 0
    assert run_cli("verify", tmp_path).code == 0


def test_what_a_seal_credited_too_much_is_repaid_once_by_the_next_seals(sealed):
    """The first half-year's flow turns out to have been half. July cannot repay it all; the rest of the year can."""
    write(sealed, flow=[50] * 181 + [100] * 219, sent=[0.1] * 181 + [0.2] * 219)
    periods = [("2023-07-01", "2023-07-31"), ("2023-08-01", "2023-12-31"), ("2024-01-01", "2024-01-31")]
    assert ["repays" in seal(sealed, *period).out for period in periods] == [True, True, False]
    credited = [results(sealed, f"sealed/plant/{first}_{last}")[first[:4]]["creditable"] for first, last in periods]
    excess, july = int(0.8 * DAY * 181) - int(0.4 * DAY * 181), int(0.8 * DAY * 31)
    assert credited == [0, int(0.8 * DAY * 153) - (excess - july), july]
    shutil.rmtree(sealed / FIRST)
    assert run_cli("verify", sealed, "--from", "2023-07-01").code == 0


def rewrite(root, change):
    """Make the first seal one of format 1, as an earlier release would have written it."""
    path = root / FIRST / "seal.json"
    content = json.loads(path.read_text()) | {"format_version": 1}
    content = {key: value for key, value in content.items() if key not in SINCE_FORMAT_2}
    content["product_version"] = "0.1.0"
    (root / REGISTER).unlink()
    change(content)
    path.write_text(json.dumps(content))
    outcome = run_cli("verify", root)
    return outcome.code, " ".join(outcome.out.split())


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda old: old["parameters"].pop("b0"), None),
        (lambda old: old["parameters"]["b0"].update(source="Worded otherwise"), None),
        (lambda old: old["results_tco2e"]["2023"].update({"project.gone": 0}), None),
        (lambda old: old["parameters"]["lagoon_depth"].update(value=7), "lagoon_depth went from 7 to 6"),
        (lambda old: old["results_tco2e"]["2023"].update({"project.storage": 9}), "equation 6 of AMS-III.D"),
        (lambda old: old["results_tco2e"]["2023"].update(creditable=1), "intact. No listed correction"),
        (lambda old: old.update(product_version="0.0.9"), "was edited"),
        (lambda old: old.update(sealed_before=[["2023-07-01", "2023-07-31"]]), "was deleted"),
        (lambda old: old.update(overcredited_tco2e=0), "missing or damaged"),
        (lambda old: old.update(product_version="\udcff"), "damaged. Restore"),
        (lambda old: old["files"].update({"\udcff": {"sha256": "", "size_bytes": 0}}), "damaged. Restore"),
        (lambda old: old["results_tco2e"]["2023"].update(reduction=1e308), "damaged. Restore"),
        (lambda old: old["parameters"]["lagoon_depth"].update(value=1e308), "lagoon_depth went from 1E308 to 6"),
    ],
)
def test_an_earlier_release_may_differ_in_all_but_figures_and_declared_values(sealed, change, said):
    code, out = rewrite(sealed, change)
    assert code == bool(said)
    assert (said or "ok") in out


def test_a_limit_on_waste_does_not_wipe_out_the_waste_before_a_seal(tmp_path):
    toml = site_toml("JICA-18", {"historical_waste": '"9000 t/year"'}, end="2024-12-31")
    toml += source_toml("log.csv", {"waste.food": "t", "methane_produced": "t"})
    write_site(tmp_path, "plant", toml, {"log.csv": daily_csv({"waste.food": 10, "methane_produced": 0.1}, 731)})
    assert seal(tmp_path, "2024-01-01", "2024-12-31").code == 0
    first, second = double_sum([3650, 3660], 0.15, 0.4)
    sealed = results(tmp_path, "sealed/plant/2024-01-01_2024-12-31")["2024"]["baseline.landfill_ch4"]
    assert sealed == pytest.approx(first_year(3650, phi=0.75, gwp=25) * second / first)


def test_a_renamed_site_cannot_seal_the_same_time_again(sealed):
    (sealed / "sites/plant").rename(sealed / "sites/works")
    again = run_cli("seal", sealed, "works", "--from", "2023-06-01", "--to", "2023-07-31")
    assert (again.code, FIRST in again.err) == (2, True)
    assert run_cli("seal", sealed, "works", "--from", "2023-07-01", "--to", "2023-07-31").code == 0


def test_verify_takes_a_folder_of_seals_or_any_range_of_days(sealed):
    (sealed / "sealed/plant/letters").mkdir()
    assert seal(sealed, "2023-07-01", "2023-07-31").code == 0
    asked = [(sealed / "sealed",), (sealed / FIRST,), (sealed, "--from", "2023-07-01"), (sealed, "--to", "2024-01-01")]
    assert [run_cli("verify", *each).out.count("ok  ") for each in asked] == [2, 1, 1, 2]


def respell(old, new):
    return lambda path: path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize(
    ("first", "last", "said"),
    [
        ("2023-06-01", "2023-07-31", "overlaps"),
        ("2023-07-01", "2024-06-30", "outruns the logs"),
        ("2024-02-01", "2025-06-30", "not within the monitored period"),
        ("2023-09-01", "2023-07-31", "on or before"),
    ],
)
def test_a_period_that_cannot_be_sealed_leaves_nothing(sealed, first, last, said):
    before, outcome = contents(sealed), seal(sealed, first, last)
    assert outcome.code == 2
    assert said in outcome.err
    assert contents(sealed) == before


@pytest.mark.parametrize(
    ("name", "spoil", "said"),
    [
        (LOG, lambda path: path.write_bytes(path.read_bytes()[:-1] + b" "), f"{LOG} has changed"),
        (LOG, Path.unlink, f"{LOG} is missing"),
        (f"{LOG}.old", Path.touch, "was added"),
        (f"{FIRST}/seal.json", respell('"cap": 0', '"cap": 5'), "2023"),
        (f"{FIRST}/seal.json", respell('"value": 6', '"value": 7'), "depth"),
        (f"{FIRST}/seal.json", respell('"unit": "m"', '"unit": "ft"'), "the unit of lagoon_depth"),
        (f"{FIRST}/seal.json", respell('"methodology": "AM0013"', '"methodology": "AM0025"'), "the methodology is"),
        (f"{FIRST}/seal.json", lambda path: path.write_text("{"), "seal.json: is missing or damaged"),
    ],
)
def test_verify_names_what_was_changed(sealed, name, spoil, said):
    spoil(sealed / name)
    outcome = run_cli("verify", sealed, "plant")
    assert outcome.code == 1
    assert said in outcome.out


def test_run_reports_a_moved_figure_and_leaves_the_seal(sealed):
    before = contents(sealed / "sealed")
    write(sealed, days=500)  # later readings move nothing
    assert run_cli("run", sealed, "--no-reports", "--strict").code == 0
    assert query(sealed, "select changed from sealed_periods") == [(False,)]
    write(sealed, flow=[50] + [100] * 399, b0='"0.21 t/t"')
    outcome = run_cli("run", sealed, "--no-reports")
    assert f"the reduction of 2023 moves by {-0.4 * DAY:+.2f} t" in outcome.out
    assert "sites/plant/log.csv changed" in outcome.out
    assert query(sealed, "select changed, current_tco2e - sealed_tco2e from sealed_periods") == [
        (True, pytest.approx(-0.4 * DAY))
    ]
    assert contents(sealed / "sealed") == before
    assert run_cli("verify", sealed).code == 0


def test_a_seal_killed_before_its_last_step_leaves_nothing_and_can_be_repeated(tmp_path):
    write(tmp_path)
    dying = "import os, pathlib; from pipelines import cli; pathlib.Path.rename = lambda *_: os._exit(9); cli.main()"
    arguments = ["seal", tmp_path, "plant", "--from", "2023-01-01", "--to", "2023-06-30"]
    assert subprocess.run([sys.executable, "-c", dying, *arguments], check=False).returncode == 9
    assert contents(tmp_path / "sealed") == {}
    assert seal(tmp_path).code == 0


def test_a_seal_of_format_1_still_verifies():
    """Made by release 0.1.0 from invented readings. It must never be remade: users hold seals like it."""
    assert run_cli("verify", Path(__file__).parent / "format_1").code == 0
