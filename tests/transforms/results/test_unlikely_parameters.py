"""A declared value outside its likely range earns nothing. The ranges are those of data/factors/likely_ranges.csv."""

import pytest

from tests.farms import BASELINE, LAGOON, farm, site_toml
from tests.workspaces import compute, daily_csv, source_toml
from transforms.methodologies.catalogue import methodologies
from transforms.vocabulary import factors
from transforms.vocabulary.likely_values import TABLE, Likely

GAS = {"biogas_to_power": (130, "Nm3/day"), "ch4_fraction": (60, "%")}  # without it, the cap takes the whole claim
ROWS = [row for row in factors.rows(TABLE) if row["of"] == "parameter"]


@pytest.mark.parametrize("name", methodologies())
def test_every_numeric_parameter_has_a_likely_range_that_holds_its_default_or_says_why_not(name):
    known = methodologies()[name]
    numeric = [each for each in known.parameters if each.kind in ("number", "integer", "range")]
    general = {row["name"]: row for row in ROWS if not row["label"] and row["basis"]}
    assert [each.name for each in numeric if each.name not in general] == []
    for each in numeric:
        row, default = general[each.name], known.defaults.get(each.name)
        assert {own["unit"] for own in ROWS if own["name"] == each.name} == {each.unit}
        if row["low"] and default:
            likely = Likely(float(row["low"]), float(row["high"]), each.unit, bool(row["zero"]))
            assert likely.holds(default.value), each.name


def severities(site):
    return site.rows("findings", rule="unlikely_parameter")["severity"].to_list()


@pytest.mark.parametrize(
    ("solids", "basis", "taken", "expected"),
    [
        (0.6, "monitored", 0.6, []),
        (3, "monitored", 0.1, ["error"]),
        (0.03, "monitored", 0.03, ["warning"]),
        (3, "planned", 3, ["warning"]),
    ],
)
def test_the_monitored_basis_takes_the_value_that_earns_least(solids, basis, taken, expected):
    site = farm("AMS-III.D", {"volatile_solids.market_swine": f'"{solids} kg/day"'}, GAS, basis)
    assert site.reductions("baseline_tco2e") == pytest.approx([BASELINE * taken / 0.3])
    assert severities(site) == expected


def test_a_deduction_takes_the_top_of_its_range_and_is_priced_from_the_bottom():
    least, slipped, most = (
        farm("AMS-III.D", {"digester_leak_fraction": leak}, GAS, "monitored") for leak in (0.002, 0.0001, 0.4)
    )
    assert slipped.reductions() == pytest.approx(most.reductions())
    cost = slipped.rows("findings", rule="unlikely_parameter")["cost_tco2e"][0]
    assert cost == pytest.approx(least.reductions()[0] - most.reductions()[0])
    assert cost > 0


@pytest.mark.parametrize("leak", [0, 0.0045])
def test_a_tight_digester_stays_possible(leak):
    assert not severities(farm("AMS-III.D", {"digester_leak_fraction": leak}, basis="monitored"))


def test_a_decision_lets_an_unlikely_value_stand():
    rest = source_toml("log.csv", {"animals.market_swine": "head"})
    rest += '[[decisions]]\naction = "accept"\nparameter = "volatile_solids.market_swine"\nreason = "Invented"\n'
    toml = site_toml("AMS-III.D", LAGOON | {"volatile_solids.market_swine": '"3 kg/day"'}, rest=rest)
    site = compute(toml, {"log.csv": daily_csv({"animals.market_swine": 1000})})
    assert site.reductions("baseline_tco2e") == pytest.approx([BASELINE * 10])
    assert not severities(site)


@pytest.mark.parametrize(("unit", "january"), [("L", 31 * 0.9e-3), ("kg", 31e-3)])
def test_an_unlikely_density_widens_only_fuel_that_is_read_as_a_volume(unit, january):
    site = farm("AMS-III.D", {"fuel_density.diesel": '"0.84 kg/m3"'}, {"fuel.diesel": (1, unit)}, "monitored")
    assert site.channel("fuel")["high"][0] == pytest.approx(january)


def test_an_unlikely_pressure_gives_low_the_bottom_of_its_range():
    declared = {"gas_pressure": '"1013.25 kPa"', "gas_temperature": '"20 degC"', "gas_basis": '"dry"'}
    site = farm("AMS-III.D", declared, {"biogas_to_power": (50, "m3"), "ch4_fraction": (60, "%")}, "monitored")
    assert site.channel("biogas_to_power")["low"][0] == pytest.approx(31 * 50 * 273.15 / 293.15 * 75 / 101.325)
    assert severities(site) == ["error"]
