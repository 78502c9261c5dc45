"""Expected values are published for the NAMA's model farm, or worked here from the equations of AMS-III.D v16."""

import math

import pytest

from tests.farms import BASELINE, LAGOON, POTENTIAL, farm, site_toml
from tests.workspaces import compute, daily_csv, source_toml

LEAK = 21 * 0.1 * POTENTIAL
STORED = 21 * (2 - math.exp(-0.069) - math.exp(-0.138)) / 3 * POTENTIAL  # equation 6, over 3 days
GRID, WAIT = {"grid_factor": '"0.5603 t/MWh"'}, {"storage_time": '"3 day"'}


def test_the_model_farm_is_as_published():
    herd = {"animals.market_swine": (3000, "head"), "animal_weight.market_swine": (34.46, "kg")}
    terms = farm("AMS-III.D", GRID, herd | {"electricity_exported": (1440, "kWh/day")}).terms()
    published = {"baseline.manure_ch4": 1225, "baseline.electricity": 294.5, "project.digester_leak": 165}
    assert terms == pytest.approx(published, abs=0.05)


@pytest.mark.parametrize("basis", ["planned", "monitored"])
@pytest.mark.parametrize(
    ("parameters", "channels", "term", "expected"),
    [
        ({}, {}, "project.digester_leak", LEAK),
        (WAIT, {}, "project.storage", 0.79 * STORED),
        (WAIT | {"stored_share": 0.5, "storage_system": '"solid_storage"'}, {}, "project.storage", 0.025 * STORED),
        (WAIT | {"dry_matter": '"20 %"'}, {}, "project.storage", 0),
        (WAIT | {"dry_matter": 0.19}, {}, "project.storage", 0.79 * STORED),
        ({"manure_fed": 0.6}, {}, "baseline.manure_ch4", 0.6 * BASELINE),
        ({}, {"manure_fed.market_swine": (60, "%")}, "project.digester_leak", 0.6 * LEAK),
        (WAIT | {"manure_fed": 0.6}, {}, "project.storage", 0.6 * 0.79 * STORED),
        (WAIT | {"manure_fed": 0.6, "stored_share": 0.5}, {}, "project.storage", 0.5 * 0.79 * STORED),
        (GRID | {"rated_power": '"20 kW"'}, {}, "project.electricity", 0.02 * 1.1 * 8760 * 0.5603),  # paragraph 29
        (
            GRID | {"rated_power": '"20 kW"'},
            {"electricity_consumed": (1, "kWh/day")},
            "project.electricity",
            0.365 * 0.5603,
        ),
        ({"storage_time": '"24 h"'}, {}, "project.storage", 0),
        (GRID, {"electricity_exported": (1, "MWh/day")}, "baseline.electricity", 365 * 0.5603),
        (GRID, {"electricity_consumed": (1, "MWh/day")}, "project.electricity", 365 * 0.5603),
        ({}, {"fuel.diesel": (1, "kg/day")}, "project.fuel", 0.365 * 43 * 0.0741),
        ({}, {"methane_to_flare": (1, "kg/day")}, "project.flare", 21 * 0.365),
    ],
)
def test_terms(parameters, channels, term, expected, basis):
    assert farm("AMS-III.D", parameters, channels, basis).terms()[term] == pytest.approx(expected)


@pytest.mark.parametrize("gas", [20, 500])
def test_the_cap_takes_what_the_gas_does_not_show(gas):
    site = farm("AMS-III.D", WAIT | {"ch4_fraction": 0.6}, {"biogas_to_power": (gas, "Nm3")}, "monitored")
    unproven = BASELINE - LEAK - 0.79 * STORED - 21 * 365 * gas * 0.6 * 0.716e-3
    assert site.terms()["cap.measured_methane"] == pytest.approx(max(0, unproven))


def test_a_declared_methane_fraction_is_at_most_the_default():
    assert "out of range" in farm("AMS-III.D", {"ch4_fraction": 0.7}).problem


def test_methane_samples_are_judged_at_90_and_10():
    sources = source_toml("log.csv", {"animals.market_swine": "head", "biogas_to_power": "Nm3"})
    sources += source_toml("lab.csv", {"ch4_fraction": "%"}).replace('"%"', '"%", sampled = true')
    files = {
        "log.csv": daily_csv({"animals.market_swine": 1000, "biogas_to_power": 50}),
        "lab.csv": daily_csv({"ch4_fraction": [54, 54, 66, 66]}, 4),
    }
    site = compute(site_toml("AMS-III.D", LAGOON, rest=sources), files)
    # Student's t is 2.3534 at 90% with 3 degrees of freedom, and the standard error is √12.
    assert site.channel("ch4_fraction")["low"][0] == pytest.approx(0.6 - 0.023534 * math.sqrt(12), abs=1e-5)


def test_a_year_is_credited_with_at_most_60000_t():
    site = farm("AMS-III.D", channels={"animals.market_swine": (300_000, "head")})
    assert site.reductions() == pytest.approx([300 * (BASELINE - LEAK)])
    assert site.reductions("creditable_tco2e") == [60_000]


def test_undeclared_storage_is_reported():
    assert "storage_time" in farm("AMS-III.D").messages("omitted_deduction")


@pytest.mark.parametrize("days", [0, 1.5, 2, 2.75, 5, 30])
def test_storage_is_the_sum_of_equation_6(days):
    share = sum(1 - math.exp(-0.069 * (days - d)) for d in range(1, int(days) + 1)) / max(days, 1)
    site = farm("AMS-III.D", {"storage_time": f'"{days} day"'})
    assert site.terms()["project.storage"] == pytest.approx(21 * share * 0.79 * POTENTIAL)


def test_a_gap_in_the_share_fed_earns_nothing_and_still_leaks():
    terms = farm("AMS-III.D", channels={"manure_fed": ([0.8] * 300 + [""] * 65, "fraction")}, basis="monitored").terms()
    assert terms["baseline.manure_ch4"] == pytest.approx(BASELINE * 0.8 * 300 / 365)
    assert terms["project.digester_leak"] == pytest.approx(LEAK * 0.8)


def test_a_share_fed_of_no_class_is_refused():
    assert "market_swine" in farm("AMS-III.D", channels={"manure_fed.pigs": (50, "%")}).problem


def test_a_planned_share_fed_must_be_monitored_too():
    plan = {"animals.market_swine": '"1000 head"', "manure_fed": '"50 %"'}
    toml = site_toml("AMS-III.D", LAGOON, plan, source_toml("log.csv", {"animals.market_swine": "head"}))
    assert "manure_fed" in compute(toml, {"log.csv": daily_csv({"animals.market_swine": 1000})}).problem


@pytest.mark.parametrize(
    ("animal", "kg", "solids_per_t", "b0"),  # IPCC 2019 vol 4, tables 10A.5, 10.13a and 10.16, for Asia
    [
        ("poultry", 1.2, 11.2, 0.24),
        ("layers", 1.5, 9.3, 0.24),
        ("broilers", 0.8, 15.7, 0.24),
        ("goats", 24, 10.4, 0.13),
        ("sheep", 31, 8.3, 0.13),
    ],
)
def test_poultry_goats_and_sheep(animal, kg, solids_per_t, b0):
    site = farm("AMS-III.D", channels={"animals.market_swine": None, f"animals.{animal}": (1000, "head")})
    assert site.terms()["project.digester_leak"] == pytest.approx(2.1 * kg * solids_per_t * b0 * 365 * 0.00067)


@pytest.mark.parametrize(("celsius", "unburnt"), [(700, 0.5), (300, 1)])
def test_an_open_flare_below_500_degrees_burns_nothing(celsius, unburnt):
    units = {"methane_to_flare": "kg", "flame_detected": "fraction", "flare_temperature": "degC"}
    hours = "".join(f"2023-01-01 {hour:02}:00,{1 + hour % 2},1,{celsius + hour}\n" for hour in range(24))
    sources = source_toml("flare.csv", units) + source_toml("herd.csv", {"animals.market_swine": "head"})
    files = {"flare.csv": f"date,{','.join(units)}\n{hours}", "herd.csv": daily_csv({"animals.market_swine": 1000}, 2)}
    site = compute(site_toml("AMS-III.D", LAGOON | {"flare_type": '"open"'}, rest=sources, end="2023-01-01"), files)
    assert site.terms()["project.flare"] == pytest.approx(21 * 0.036 * unburnt)
