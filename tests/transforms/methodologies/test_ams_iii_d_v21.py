"""Expected values are worked here from the equations of AMS-III.D v21 and TOOL14 v3, whose numbers the cases cite."""

import math

import pytest

from tests.farms import LAGOON, POTENTIAL, site_toml
from tests.workspaces import compute, daily_csv, source_toml

GWP = 28
BASELINE, LEAK = GWP * 0.94 * 0.79 * POTENTIAL, GWP * 0.1 * POTENTIAL  # equations 1 and 7, in a lagoon at 26 °C
USUAL = LAGOON | {"storage_time": '"0 day"', "liquid_digestate": '"none"', "solid_digestate": '"none"'}
GRID = {"grid_factor": '"0.6 t/MWh"'}
MADE = {"methane_produced": (40, "kg/day")}
Q = 365 * 0.04
PER_MWH = 3600 / (35.9 * 0.4) * 0.00067  # equation 12
NO_HERD = {"animals.market_swine": None}
WEIGHED = NO_HERD | {"dry_manure.dairy": (2, "t/day"), "specific_solids.dairy": (78, "%")}
P_WEIGHED = 730 * 1000 * 0.78 * 0.13 * 0.00067  # equation 5, with IPCC's B0 for Asian dairy cows
TWO_FARMS = {"animal_type.hill": '"market_swine"'}, {"animals.hill": (400, "head")}
UNEVEN = [10 + day % 7 * 9 + day // 30 for day in range(365)]


def farm(parameters=None, channels=None, basis="monitored", rest=""):
    """A year of 1,000 pigs. A channel is (value, unit), planned or logged daily; a list is a value for each day."""
    given = {key: each for key, each in ({"animals.market_swine": (1000, "head")} | (channels or {})).items() if each}
    parameters, head = USUAL | (parameters or {}), 'version = 21\ngwp = "AR5"\n'
    if basis == "planned":
        plan = {key: f'"{value} {unit}"' for key, (value, unit) in given.items()}
        return compute(head + site_toml("AMS-III.D", parameters, plan, rest))
    source = source_toml("log.csv", {key: unit for key, (_, unit) in given.items()})
    log = daily_csv({key: value for key, (value, _) in given.items()})
    return compute(head + site_toml("AMS-III.D", parameters, rest=rest + source), {"log.csv": log})


def released(days):
    """The sum of equation 9, over the days between collections."""
    return sum(1 - math.exp(-0.069 * (days - day)) for day in range(1, days + 1)) / days


def status(site, condition):
    return site.rows("eligibility", condition=condition)["status"].to_list()


CASES = {
    "1, 7": ({}, {}, {"baseline.manure_ch4": BASELINE, "project.digester_leak": LEAK}),
    "5, 8": (
        {},
        WEIGHED,
        {"baseline.manure_ch4": GWP * 0.94 * 0.79 * P_WEIGHED, "project.digester_leak": 2.8 * P_WEIGHED},
    ),
    "5, by volume": (
        {"manure_density.dairy": '"1.02 t/m3"'},
        NO_HERD | {"wet_manure.dairy": (20, "m3/day"), "manure_dry_matter": (9, "%"), "specific_solids": (78, "%")},
        {"project.digester_leak": 2.8 * P_WEIGHED * 20 * 1.02 * 0.09 / 2},
    ),
    "18(e)": (  # a pit, with MCF 0.30 at 26 °C and the top of its range of 0 to 30%, before the lagoon
        {"baseline_system": None, "baseline_stages": '["pull_plug_pit", "one_cell_lagoon"]'},
        {},
        {"baseline.manure_ch4": GWP * 0.94 * (0.3 + 0.7 * 0.79) * POTENTIAL},
    ),
    "18(e), at most all": (  # 0.71 + 0.7 × 0.79 is above 1
        {"baseline_system": None, "baseline_stages": '["underfloor_pit", "one_cell_lagoon"]'},
        {},
        {"baseline.manure_ch4": GWP * 0.94 * POTENTIAL},
    ),
    "7, in stages": (
        {"project_stages": '["heated_digester", "covered_first_cell"]'},
        {},
        {"project.digester_leak": LEAK * (1 + 0.6)},  # the first removes the bottom of its range, 40%
    ),
    "two farms, 9": (
        TWO_FARMS[0]
        | {"farm_system.hill": '"liquid_slurry_no_crust"', "manure_fed.hill": 0.5}
        | {"storage_time": '"3 day"', '"storage_time.hill"': '"10 day"', "storage_system.hill": '"solid_storage"'},
        TWO_FARMS[1],
        {
            "baseline.manure_ch4": BASELINE + GWP * 0.94 * 0.71 * 0.4 * 0.5 * POTENTIAL,
            "project.digester_leak": 1.2 * LEAK,
            "project.storage": GWP * POTENTIAL * (0.79 * released(3) + 0.05 * 0.2 * released(10)),
        },
    ),
    "transport": (
        {"truck_capacity": '"8 t"', "truck_factor": '"0.9 kg/km"', "extra_distance": '{ in = "24 km", out = "7 km" }'},
        {"hauled.in": (20, "t/day"), "hauled.out": (3, "t/day")},
        {"project.transport": 365 * (20 * 24 + 3 * 7) / 8 * 0.0009},
    ),
    "AMS-I.D, TOOL05": (
        GRID,
        {"electricity_exported": (100, "kWh/day"), "electricity_consumed": (10, "kWh/day")},
        {"baseline.electricity": 36.5 * 0.6, "project.electricity": 3.65 * 0.6 * 1.2},
    ),
    "table 14": (GRID | {"rated_power": '"2 kW"'}, {}, {"project.electricity": 0.002 * 1.1 * 8760 * 0.6 * 1.2}),
    "TOOL14 2": (
        {"ch4_fraction": 0.6, "digester_construction": '"other"'},
        {"biogas_produced": (90, "Nm3/day")},
        {"project.digester_leak": GWP * 0.1 * 365 * 90 * 293.15 / 273.15 * 0.6 * 0.00067},
    ),
    "TOOL14 3, a meter first": (
        GRID | {"digester_electricity": '"gravity_fed"'},
        {"electricity_consumed": (10, "kWh/day")},
        {"project.electricity": 3.65 * 0.6 * 1.2},
    ),
    "TOOL14 6, though none is declared": (
        {},
        {"digestate_stored": (12, "m3/day"), "digestate_cod": (2500, "mg/L")},
        {"leakage.digestate_liquid": GWP * 365 * 12 * 0.0025 * 0.25 * 0.8},
    ),
    "TOOL14, by TOOL04": (  # 73 t with 0.7 × 0.02 t CH4 a tonne to give; the first year of k = 0.4; OX 0.1; MCF 1
        {"solid_digestate": '"monitored"', "climate": '"tropical-wet"', "bmp.digestate": '"0.02 t/t"'},
        {"digestate_disposed": (0.2, "t/day")},
        {"leakage.digestate_solid": GWP * 0.9 * 73 * 0.7 * 0.02 * (1 - math.exp(-0.4))},
    ),
    "TOOL14 footnote 2, TOOL13": (
        {"liquid_digestate": '"uasb"', "solid_digestate": '"composted"'}
        | {"digestate_within_boundary": '["liquid", "composted"]'},
        MADE | {"digestate_composted": (1, "t/day")},
        {"project.digestate_liquid": GWP * 0.15 * Q, "project.compost_ch4": GWP * 365 * 0.002},
    ),
}


@pytest.mark.parametrize(
    ("case", "basis"),
    [(case, "monitored") for case in CASES] + [(case, "planned") for case in ("5, 8", "two farms, 9", "TOOL14 2")],
)
def test_terms(case, basis):
    parameters, channels, expected = CASES[case]
    terms = farm(parameters, channels, basis).terms()
    assert {name: terms[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("built", "leak", "power", "mwh", "liquid", "left", "solid", "in_solids"),
    [
        ("monolithic", 0.028, "stirred_tank", 1.02, "two_stage", 0.05, "two_phase", 0.15),
        ("uasb", 0.05, "uasb", 0.01, "uasb", 0.15, "other", 0.35),
        ("other", 0.1, "gravity_fed", 0, "covered_lagoon", 0.1, "other", 0.35),
        ("other", 0.1, "solid_waste", 1.54, "conventional", 0.2, "other", 0.35),
        ("other", 0.1, "renewable", 0, "conventional", 0.2, "other", 0.35),
    ],
)
def test_the_default_factors_of_tool14(built, leak, power, mwh, liquid, left, solid, in_solids):
    keys = ("digester_construction", "digester_electricity", "liquid_digestate", "solid_digestate")
    words = {key: f'"{word}"' for key, word in zip(keys, (built, power, liquid, solid), strict=True)}
    site, made = farm(words, {"methane_produced": (UNEVEN, "kg")}), sum(UNEVEN) / 1000
    names = ("project.digester_leak", "project.electricity", "leakage.digestate_liquid", "leakage.digestate_solid")
    expected = (GWP * leak * made, 1.3 * mwh * made, GWP * left * made, GWP * in_solids * made)
    assert [site.terms()[name] for name in names] == pytest.approx(expected)
    assert ("digester_electricity" in site.messages("uncited")) == (mwh == 0)


@pytest.mark.parametrize(("depth", "mcf"), [(2, 0.8), (1.99, 0.2), (1, 0.2), (0.9, 0)])
def test_stored_digestate_takes_the_years_mean_cod_and_the_mcf_of_its_depth(depth, mcf):
    cod = [2000 + day * 3 for day in range(365)]
    site = farm(
        {"digestate_depth": f'"{depth} m"'}, {"digestate_stored": (UNEVEN, "m3"), "digestate_cod": (cod, "mg/L")}
    )
    assert site.terms()["leakage.digestate_liquid"] == pytest.approx(GWP * sum(UNEVEN) * 0.002546 * 0.25 * mcf)


@pytest.mark.parametrize(
    ("channels", "basis", "made"),
    [
        (
            {"methane_to_heat": (10, "kg/day"), "electricity_generated": (0.1, "MWh/day")},
            "monitored",
            3.65 + 36.5 * PER_MWH,
        ),
        ({"methane_to_heat": (10, "kg/day")}, "planned", POTENTIAL),
    ],
)
def test_with_no_meter_at_the_outlet_q_is_the_uses_or_in_a_plan_the_potential(channels, basis, made):
    terms = farm({"liquid_digestate": '"conventional"'}, channels, basis).terms()
    assert terms["leakage.digestate_liquid"] == pytest.approx(GWP * 0.2 * made)


@pytest.mark.parametrize("kg", [20, 50])
def test_equation_10_takes_the_lower_side_and_then_the_digestate(kg):
    parameters = GRID | CASES["transport"][0] | {"storage_time": '"5 day"', "liquid_digestate": '"covered_lagoon"'}
    channels = {"methane_to_power": (kg, "kg/day"), "hauled.in": (20, "t/day"), "electricity_consumed": (10, "kWh/day")}
    destroyed, power = GWP * 0.365 * kg, 3.65 * 0.6 * 1.2
    project = LEAK + GWP * 0.79 * released(5) * POTENTIAL + 365 * 20 / 8 * 24 * 0.0009 + power
    assert (destroyed - power < BASELINE - project) == (kg == 20)
    expected = min(BASELINE - project, destroyed - power) - 0.1 * destroyed
    assert farm(parameters, channels).reductions() == pytest.approx([expected])


@pytest.mark.parametrize(
    ("parameters", "channels", "destroyed"),
    [
        ({}, {}, sum(UNEVEN) / 1000 * PER_MWH),
        ({"engine_efficiency": 0.32}, {}, sum(UNEVEN) / 1000 * PER_MWH * 0.4 / 0.32),
        ({}, {"methane_to_heat": (5, "kg/day")}, 1.825 + sum(UNEVEN) / 1000 * PER_MWH),
        ({}, {"methane_to_power": (12, "kg/day")}, 4.38),  # its own meter, and not both
        ({}, {"methane_produced": ([kwh * 0.16 for kwh in UNEVEN], "kg")}, sum(UNEVEN) * 0.00016),
    ],
)
def test_equation_12_gives_the_methane_destroyed(parameters, channels, destroyed):
    site = farm(parameters, channels | {"electricity_generated": (UNEVEN, "kWh")})
    assert site.reductions() == pytest.approx([GWP * destroyed])
    assert site.messages("no_gas_meter") + site.messages("energy_balance") + site.messages("unused_channel") == ""
    assert status(site, "only_biogas") == ["met" if "methane_to_power" in channels else "undeclared"]


def test_more_power_than_the_manure_could_give_shows_no_methane():
    site = farm(GRID, {"electricity_generated": (UNEVEN, "MWh"), "electricity_exported": (UNEVEN, "MWh")})
    assert site.messages("methane_potential")
    assert site.reductions() == pytest.approx([0])


def test_no_more_is_exported_than_was_generated():
    site = farm(GRID, {"electricity_generated": (100, "kWh"), "electricity_exported": (130, "kWh")})
    assert site.terms()["baseline.electricity"] == 0


@pytest.mark.parametrize(("kwh", "burnt"), [(60, 21.9 * PER_MWH), (130, 7.3)])
def test_behind_a_shared_meter_the_engines_gas_takes_the_flares_efficiency(kwh, burnt):
    """No minute shows a flame, so only the power shows gas to have been burnt, and never more than was metered."""
    channels = {"methane_to_flare": (20, "kg/day"), "electricity_generated": (kwh, "kWh/day")}
    site = farm({"shared_gas_meter": "true", "flare_type": '"open"'}, channels)
    assert site.reductions() == pytest.approx([GWP * 0.5 * burnt])


@pytest.mark.parametrize(
    ("parameters", "channels", "told"),
    [
        ({}, {"dry_manure.dairy": (2, "t/day")}, "could count twice"),
        ({}, WEIGHED | {"wet_manure.dairy": (2, "t/day")}, "both wet and dry"),
        ({}, WEIGHED | {"specific_solids.dairy": None}, "specific_solids.dairy"),
        ({}, NO_HERD | {"wet_manure.dairy": (2, "t/day"), "specific_solids": (78, "%")}, "manure_dry_matter.dairy"),
        ({"baseline_stages": '["one_cell_lagoon"]'}, {}, "both say where"),
        ({"farm_system.hil": '"dry_lot"'}, {}, "hil"),
        ({"shared_gas_meter": "true"}, {"methane_to_power": (9, "kg/day")}, "a meter of its own"),
        ({"liquid_digestate": '"monitored"'}, {}, "digestate_stored"),
        ({"solid_digestate": '"composted"'}, {}, "digestate_composted"),
        ({}, {"hauled": (2, "t/day")}, "truck_capacity"),
    ],
)
def test_what_could_count_twice_or_lacks_its_data_is_refused(parameters, channels, told):
    assert told in farm(parameters, channels).problem


@pytest.mark.parametrize("key", ["liquid_digestate", "solid_digestate"])
def test_a_digestate_key_left_out_is_an_omitted_deduction(key):
    assert key in farm({key: None}, basis="planned").messages("omitted_deduction")
    assert key not in farm(basis="planned").messages("omitted_deduction")


@pytest.mark.parametrize(
    ("parameters", "channels", "condition", "expected"),
    [
        ({"storage_time": '"45 day"'}, {}, "storage_time", "met"),
        (TWO_FARMS[0] | {'"storage_time.hill"': '"46 day"'}, TWO_FARMS[1], "storage_time", "broken"),
        (
            TWO_FARMS[0] | {'"storage_time.hill"': '"46 day"', "dry_matter.hill": 0.3},
            TWO_FARMS[1],
            "storage_time",
            "met",
        ),
        ({}, {}, "developed_values", "met"),
        ({"animal_region.market_swine": '"Western Europe"'}, {}, "developed_values", "undeclared"),
        ({}, {"waste.food": (1, "t/day")}, "manure_only", "broken"),
        ({}, {"methane_to_heat": (9, "kg/day")}, "output_monitored", "undeclared"),
        ({}, {"methane_to_heat": (9, "kg/day"), "heat_displaced": (0.3, "GJ/day")}, "output_monitored", "met"),
    ],
)
def test_eligibility(parameters, channels, condition, expected):
    assert status(farm(parameters, channels), condition) == [expected]


def test_volatile_solids_are_judged_at_90_and_10():
    lab = source_toml("lab.csv", {"specific_solids.dairy": "%"})
    toml = site_toml("AMS-III.D", USUAL, rest=source_toml("log.csv", {"dry_manure.dairy": "t"}) + lab)
    files = {
        "log.csv": daily_csv({"dry_manure.dairy": 2}),
        "lab.csv": daily_csv({"specific_solids.dairy": [64, 64, 80, 80]}, 4),
    }
    terms = compute('version = 21\ngwp = "AR5"\n' + toml, files).terms()
    margin = 2.3534 * 0.08 / math.sqrt(3)  # Student's t at 90% with 3 degrees of freedom, times the standard error
    assert terms["baseline.manure_ch4"] == pytest.approx(
        GWP * 0.94 * 0.79 * P_WEIGHED * (0.72 - margin) / 0.78, rel=1e-4
    )
    assert terms["project.digester_leak"] == pytest.approx(2.8 * P_WEIGHED * (0.72 + margin) / 0.78, rel=1e-4)


@pytest.mark.parametrize(("unit", "too_rare"), [("kg/day", True), ("kg", False)])
def test_a_rate_at_the_outlet_is_read_hourly(unit, too_rare):
    assert bool(farm({}, {"methane_produced": (UNEVEN, unit)}).messages("reading_frequency")) == too_rare


ENGINE_KG = [12 + day % 7 for day in range(365)]


@pytest.mark.parametrize(
    ("reading", "others", "unburnt"),
    [
        (60, {}, False),
        (0, {}, True),
        ("", {}, True),
        (0, {"power_running": (1, "fraction")}, True),
        (0, {"power_running": ([1] * 100 + [0] * 40 + [1] * 225, "fraction")}, True),  # charged once
        ("", {"power_running": (1, "fraction")}, False),
    ],
)
def test_gas_to_an_engine_that_shows_no_power_is_unburnt(reading, others, unburnt):
    """Paragraph 22: the output is monitored to ensure that the gas is destroyed. Here 40 days have `reading`."""
    power = [reading if 100 <= day < 140 else 55 + day % 11 for day in range(365)]
    site = farm({}, {"methane_to_power": (ENGINE_KG, "kg"), "electricity_generated": (power, "kWh")} | others)
    assert site.reductions() == pytest.approx([GWP * (sum(ENGINE_KG) - unburnt * sum(ENGINE_KG[100:140])) / 1000])
    assert ("(days: 40)" in site.messages("burner_off")) == unburnt


@pytest.mark.parametrize("reading", [0, ""])
def test_days_with_gas_and_no_heat_leave_the_output_to_be_evidenced(reading):
    heat = [reading if 100 <= day < 140 else 0.3 for day in range(365)]
    site = farm({}, {"methane_to_heat": (ENGINE_KG, "kg"), "heat_displaced": (heat, "GJ")})
    assert status(site, "output_monitored") == ["undeclared"]
