"""Which corrections are named for a seal of release 0.1.0. The cases are the table of docs/verification.md."""

from datetime import UTC, date, datetime

import pytest

from tests.workspaces import daily_csv, source_toml, write_site
from transforms.sealing import figures
from transforms.sealing.corrections import CORRECTIONS, corrections_of
from transforms.sealing.record import RULES_VERSION, Seal, SealedParameter
from transforms.stages.one_site import compute_one
from transforms.stages.store import NOTED
from transforms.workspace.layout import Workspace

JANUARY = date(2023, 1, 1), date(2023, 1, 31)
FARM = """methodology = "AMS-III.D"\nstart = 2023-01-01\nend = 2023-12-31\n[parameters]
baseline_system = "uncovered_anaerobic_lagoon"\nannual_temperature = "27 degC"\nstorage_time = "0 day"\n"""
WASTE = """methodology = "AM0025"\nstart = 2023-01-01\nend = 2023-12-31\n[parameters]
landfill_type = "managed"\nclimate = "tropical-wet"\n"""
PIGS, GAS = "animals.market_swine", "methane_to_power"
HERD = {PIGS: (5000, "head"), GAS: (0.2, "t")}
FLARED = {PIGS: (5000, "head"), "methane_to_flare": (0.2, "t"), "flame_detected": (1, "fraction")}
COLD = FLARED | {"flare_temperature": ([400 + day % 7 for day in range(59)], "degC")}
FOOD = {"waste.food": (10, "t"), "methane_produced": (0.1, "t")}
AR6 = {"gwp_ch4": SealedParameter(value=27.9, unit="t/t", source="IPCC AR6")}
WOOD = {"fuel_type": SealedParameter(value="wood", unit="", source="site.toml")}
OPEN = FARM + 'flare_type = "open"\n'


def stopped(first, last):
    return f"{FARM}plant_stopped = [[{first}, {last}]]\n"


def ineligible(first, last):
    return f"{FARM}[eligibility]\nconfined = {{ evidence = 'Invented', broken = [[{first}, {last}]] }}\n"


# The correction or None, site.toml, the log of January and February, the figure that moves, and sealed parameters.
CASES = [
    ("storage", FARM, HERD, "project.storage", {}),
    ("vented", FARM, HERD, "project.vented", {}),
    (None, FARM, HERD, "creditable", {}),
    ("limit", FARM, {PIGS: (300_000, "head"), GAS: (12, "t")}, "creditable", {}),
    ("ar6", FARM, HERD, "baseline", AR6),
    ("biomass", FARM, HERD, "project", WOOD),
    ("ineligible", ineligible("2023-01-10", "2023-01-12"), HERD, "creditable", {}),
    (None, ineligible("2023-02-10", "2023-02-12"), HERD, "creditable", {}),
    ("later_waste", WASTE, FOOD, "baseline.landfill_ch4", {}),
    (None, WASTE, FOOD, "project.digester_leak", {}),
    ("herd", FARM, HERD | {PIGS: ([5000] * 10 + [""] * 15 + [5000] * 34, "head")}, "baseline", {}),
    ("stopped", stopped("2023-01-10", "2023-01-12"), HERD, "creditable", {}),
    (None, stopped("2023-02-10", "2023-02-12"), HERD, "creditable", {}),
    ("cold_flare", OPEN, COLD, "project.flare", {}),
    (None, OPEN, FLARED, "project.flare", {}),
    (None, FARM + 'flare_type = "enclosed"\n', COLD, "project.flare", {}),
    ("wrong_value", FARM, HERD | {GAS: ([0.2] * 10 + [-5] + [0.2] * 48, "t")}, "creditable", {}),
]


@pytest.mark.parametrize(("named", "toml", "log", "moved", "parameters"), CASES, ids=[str(each[0]) for each in CASES])
def test_a_correction_is_named_where_it_bears_on_a_seal(tmp_path, named, toml, log, moved, parameters):
    toml += source_toml("log.csv", {key: unit for key, (_, unit) in log.items()})
    write_site(tmp_path, "plant", toml, {"log.csv": daily_csv({key: each for key, (each, _) in log.items()}, 59)})
    found = compute_one(Workspace.at(tmp_path), "plant")
    [monitored] = found.calculated
    current = figures.figures_of(monitored, *JANUARY, ())
    seal = Seal(
        format_version=1,
        site_id="plant",
        methodology=found.site.methodology,
        first_day=JANUARY[0],
        last_day=JANUARY[1],
        sealed_at=datetime(2023, 3, 1, tzinfo=UTC),
        product_version="0.1.0",
        results_tco2e={2023: current[2023] | {moved: current[2023].get(moved, 0) + 5}},
        parameters=figures.parameters_of(monitored) | parameters,
        files={},
    )
    told = corrections_of(seal, monitored, current, found.tables[NOTED])
    assert [each.id for each in told] == ([f"seal.correction.{named}"] if named else [])
    of_rules_2, of_today = (seal.model_copy(update={"rules_version": each}) for each in (2, RULES_VERSION))
    assert corrections_of(of_rules_2, monitored, current, found.tables[NOTED]) == told * (named == "wrong_value")
    assert corrections_of(of_today, monitored, current, found.tables[NOTED]) == []


def test_each_correction_has_a_case():
    assert {each.message.id for each in CORRECTIONS} <= {f"seal.correction.{case[0]}" for case in CASES}
