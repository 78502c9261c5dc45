"""Records that are missing or too good to be true. The sites are invented, and the values worked by hand."""

import pytest

from tests.transforms.methodologies import test_ams_iii_h as water
from tests.transforms.methodologies import test_ams_iii_r as farms
from tests.transforms.methodologies.current_waste import GWP, plant
from transforms.methodologies.catalogue import methodology
from transforms.workspace.narrative import standard

GRID = {"grid_factor": '"0.7 t/MWh"'}
ACCEPTED = (
    '[[decisions]]\naction = "accept"\nchannel = "methane_produced"\n'
    'from = 2023-01-01\nto = 2023-12-31\nreason = "Cold"\n'
)


@pytest.mark.parametrize(("gas", "rest", "told"), [(0.05, "", True), (0.2, "", False), (0.05, ACCEPTED, False)])
def test_little_methane_is_an_open_point_with_its_tonnes(gas, rest, told):
    logged = dict.fromkeys(("methane_produced", "methane_to_power"), (gas, "t"))
    found = plant("monitored", {"liquid_digestate": '"conventional"'}, logged, rest=rest)
    # 10 t of food could give 0.5 t a day: (0.25 − 0.05) × 365 × (0.1 + 0.2) × 28
    assert ("613 t CO2e more" in found.messages("feed_balance")) == told


@pytest.mark.parametrize(
    ("used", "methane"),
    [
        ({"electricity_exported": (2, "MWh")}, 2 * 3.6 / 0.5 / 50),
        ({"electricity_exported": (2000, "MWh")}, 0.5),  # the feed's potential
        ({"electricity_exported": (0.5, "MWh")}, 0.1),
        ({"methane_to_power": (0.3, "t")}, 0.3 * 1.05),
    ],
)
def test_the_leak_takes_the_larger_of_the_outlet_and_the_use(used, methane):
    found = plant("monitored", GRID, {"methane_produced": (0.1, "t")} | used)
    assert found.terms()["project.digester_leak"] == pytest.approx(365 * methane * 0.1 * GWP)


@pytest.mark.parametrize(
    ("used", "shown"),
    [
        ({}, 0),
        ({"electricity_exported": (0.5, "MWh")}, 0.5 * 3.6 / 0.3 / 50),
        ({"electricity_exported": (1.4, "MWh")}, 0.3),
        ({"heat_displaced": (7, "GJ")}, 7 / 0.7 / 50),
        ({"electricity_exported": (0.5, "MWh"), "methane_to_power": (0.1, "t")}, 0.1),
    ],
)
def test_methane_that_no_record_shows_used_is_charged(used, shown):
    found = plant("monitored", GRID | {"heat_factor": '"74 t/TJ"'}, used)
    assert found.terms()["project.vented"] == pytest.approx(max(0, 0.3 * 0.85 - shown) * 365 * GWP)


def test_an_aerobic_plant_replaced_pays_for_unmetered_gas():
    terms = water.monitored({"methane_produced": (0.2, "t")}, water.AEROBIC).terms()
    assert terms["project.vented"] + terms["project.digester_leak"] == pytest.approx(59 * 0.2 * 0.95 * GWP)


def test_the_vcs_is_known_by_its_other_names():
    assert {standard(each, "CDM") for each in ("Verra VCS", "verra", "VCS v4.7", "Verified Carbon Standard")} == {"VCS"}
    assert standard("Sverra", "CDM") == "Sverra"


def test_a_deep_lagoon_of_one_metre_is_refused():
    deep = {"baseline_stages": '["lagoon_over_2m"]'}
    assert "lagoon_depth is 1 m" in water.planned(deep | {"lagoon_depth": '"1 m"'}).problem
    assert water.planned(deep).problem is None


@pytest.mark.parametrize("stored", [0, 12])
def test_digestate_of_only_zeros_is_an_open_point(stored):
    logged = {"digestate_stored": (stored, "m3"), "digestate_cod": (5, "kg/m3")}
    found = plant("monitored", {"liquid_digestate": '"monitored"'}, logged)
    assert ("nothing above 0 in 2023" in found.messages("omitted_deduction")) == (not stored)


def test_two_equal_digesters_show_no_precision():
    found = farms.monitored(gas={"normal_gas_per_digester": ([0.4, 0.4], "Nm3/day")})
    assert "read the same" in found.messages("sampling_frequency")
    assert found.reductions() == pytest.approx([0], abs=1e-6)


@pytest.mark.parametrize(("end", "short"), [("2023-01-25", True), ("2023-01-30", False)])
def test_a_campaign_is_no_longer_than_the_crediting_period(end, short):
    columns = {"animals.market_swine": ([4, 6] * 10, "head"), "normal_gas_per_digester": (farms.GAS[:20], "Nm3/day")}
    block, file = farms.sheet("survey", columns, farms.date(2023, 1, 1))
    found = farms.compute(farms.site({"campaign_days": '"30 day"'}, rest=block, end=end), dict([file]))
    assert found.problem is None
    assert ("only 25 days" in found.messages("no_gas_meter")) == short


@pytest.mark.parametrize("name", ["ACM0022", "AMS-III.H"])
def test_sampling_cites_no_other_methodology(name):
    own = {each.name: each for each in methodology(name).channels}
    assert own["cod_in"].sampling.source == "Policy of biogas-mrv"
    assert not any("AM0025" in each.sampling.source for each in own.values() if each.sampling)
