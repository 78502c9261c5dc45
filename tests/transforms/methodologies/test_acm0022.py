"""ACM0022 v3. Expected values are worked from its text, by the equations' own numbers."""

import math

import pytest

from tests.transforms.methodologies.current_waste import GWP, first_year, plant
from tests.transforms.methodologies.solid_waste import BASES, site_toml
from tests.workspaces import compute

DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
CELSIUS = (2.3, 4.85, 14.5, 18.5, 24.0, 29.35, 31.3, 29.4, 25.2, 19.1, 13.7, 6.9)
FLOWS = (1000, 1200, 900, 400, 0, 0, 300, 800, 1100, 1300, 1250, 1000)
LAGOON = {"lagoon_depth": '"3 m"', "baseline_effluent_fraction": 0.1}
WATER = {"wastewater": (500, "m3"), "cod_in": (8, "kg/m3"), "air_temperature": (26, "degC")}
GRID = {"grid_factor": '"0.7 t/MWh"', "tdl": 0.06}


def f_t(celsius):
    """Equation 11."""
    kelvin = celsius + 273.15
    arrhenius = math.exp(15175 * (kelvin - 303.15) / (1.986 * 303.15 * kelvin))
    return 0.104 if kelvin < 278 else 0.95 if kelvin > 302.5 else arrhenius


def lagoon_year(loads, celsius, *, f_d=0.7, rho=0.89, emptied=()):
    """Equations 3 to 12 in their published order, from the t of COD in each month."""
    available, before, decayed = 0, 0, 0
    for month, (load, f) in enumerate(zip(loads, map(f_t, celsius), strict=True), 1):
        available = 0.9 * load + (0 if month in emptied else (1 - before) * available)
        decayed, before = decayed + f * available, f
    mcf = f_d * decayed / (0.9 * sum(loads)) * 0.89
    return GWP * mcf * 0.21 * rho * 0.9 * sum(loads)


STEADY = lagoon_year([4 * days for days in DAYS], [26] * 12)


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({}, {}),
        ({"baseline_cod_records": '"year"'}, {"rho": 1}),
        ({"lagoon_depth": '"2 m"'}, {}),
        ({"lagoon_depth": '"1 m"'}, {"f_d": 0.5}),
        ({"lagoon_depth": '"0.9 m"'}, {"f_d": 0}),
        ({"lagoon_emptied": "[2023-03-10, 2025-03-10]"}, {"emptied": (3,)}),
    ],
)
def test_the_lagoon_starts_each_year_empty(parameters, expected):
    head = site_toml("ACM0022", LAGOON | parameters, end="2025-12-31", top='gwp = "AR5"\n')
    found = compute(
        f'{head}[plan]\nwaste.food = "10 t/day"\nmethane_produced = "1 t/day"\ncod_in = "8 kg/m3"\n'
        f'wastewater = {{ unit = "m3/day", monthly = {list(FLOWS)} }}\n'
        f'air_temperature = {{ unit = "degC", monthly = {list(CELSIUS)} }}\n'
    )
    worked = lagoon_year([flow * days * 0.008 for flow, days in zip(FLOWS, DAYS, strict=True)], CELSIUS, **expected)
    assert [found.terms(year=year)["baseline.lagoon_ch4"] for year in (2023, 2025)] == pytest.approx([worked, worked])
    assert "cap.measured_methane" not in found.terms()


@pytest.mark.parametrize(
    ("parameters", "channels", "from_wastewater"),
    [
        ({}, {}, 0.3 * 1 / (1 + 0.5)),  # a day's COD can give 1 t, and its food 0.5 t
        ({"wastewater_methane_share": 0.8}, {}, 0.24),
        (
            {},
            {"methane_produced": None, "methane_produced.wastewater": (0.27, "t"), "methane_produced.food": (0.3, "t")},
            0.27,
        ),
        ({}, {"methane_produced": (1.2, "t")}, 0.8),
    ],
)
def test_the_lagoon_is_capped_by_the_methane_from_wastewater(parameters, channels, from_wastewater):
    terms = plant("monitored", LAGOON | parameters | {"compliance_rate": 0.1}, WATER | channels).terms()
    assert terms["baseline.lagoon_ch4"] == pytest.approx(0.9 * STEADY)
    assert terms["cap.measured_methane"] == pytest.approx(0.9 * max(0, STEADY - GWP * 365 * from_wastewater))


ACCEPTED = """[[decisions]]
action = "accept"
channel = "wastewater"
from = 2023-01-01
to = 2023-12-31
reason = "Most of the COD is inert"
evidence = "log.csv"
"""


@pytest.mark.parametrize(("flow", "rest", "doubted"), [(1150, "", False), (1250, "", True), (1250, ACCEPTED, False)])
def test_wastewater_far_beyond_the_methane_earns_nothing(flow, rest, doubted):
    """1,200 m3 a day could give 2.4 t, which is 8 times the methane produced."""
    found = plant(
        "monitored", LAGOON | {"wastewater_methane_share": 0.5}, WATER | {"wastewater": (flow, "m3")}, rest=rest
    )
    earned = found.terms()["baseline.lagoon_ch4"] - found.terms()["cap.measured_methane"]
    assert earned == pytest.approx(0 if doubted else GWP * 365 * 0.15, abs=1e-6)
    assert bool(found.messages("beyond_the_methane")) == doubted


def test_wastewater_with_no_solid_waste_earns_nothing():
    found = plant("planned", LAGOON, WATER | {"waste.food": (0, "t")})
    assert found.terms()["baseline.lagoon_ch4"] == 0
    assert "only together with solid waste" in found.messages("default_used")


ENERGY = {"electricity_exported": (1.1, "MWh"), "heat_displaced": (4, "GJ")}
NETWORK = {"upgraded_gas": (200, "Nm3"), "upgraded_gas_ncv": (35, "MJ/Nm3"), "methane_exported": (0.15, "t")}


@pytest.mark.parametrize(
    ("parameters", "power", "heat"),
    [
        ({}, 0.7 * 1.06, 0.074),
        ({"boiler_efficiency": 0.8}, 0.7 * 1.06, 0.074 / 0.8),
        ({"heat_user": '"cement_plant"'}, 0.7 * 1.06, 0),
        ({"baseline_energy": '"cogeneration"'}, 3.6 * 0.074 / 0.9, 0.074 / 0.9),
        ({"baseline_energy": '"cogeneration"', "cogeneration_efficiency": 0.82}, 3.6 * 0.074 / 0.82, 0.074 / 0.82),
    ],
)
def test_equations_13_to_15(parameters, power, heat):
    terms = plant("planned", GRID | {"heat_factor": '"74 t/TJ"'} | parameters, ENERGY).terms()
    assert terms["baseline.electricity"] == pytest.approx(365 * 1.1 * power)
    assert terms.get("baseline.heat", 0) == pytest.approx(365 * 4 * heat)


@pytest.mark.parametrize("basis", BASES)
def test_equation_16_takes_ipccs_lowest_factor_or_the_networks(basis):
    assert plant(basis, {}, NETWORK).terms()["baseline.gas_grid"] == pytest.approx(365 * 7 * 0.0543)
    own = plant(basis, {"network_gas_factor": '"56.4 t/TJ"'}, NETWORK)
    assert own.terms()["baseline.gas_grid"] == pytest.approx(365 * 7 * 0.0564)


def test_upgraded_gas_holds_no_more_energy_than_its_methane():
    near, far = (plant("monitored", {}, NETWORK | {"upgraded_gas": (volume, "Nm3")}) for volume in (218, 2000))
    assert near.terms()["baseline.gas_grid"] == pytest.approx(365 * 0.15 * 50 * 0.0543)
    assert near.messages("beyond_the_methane") == ""
    assert far.terms()["baseline.gas_grid"] == 0
    assert "more energy than the methane" in far.messages("beyond_the_methane")
    assert "methane_exported" in plant("monitored", {}, NETWORK | {"methane_exported": None}).problem


def test_compliance_discounts_every_baseline_term_and_no_deduction():
    parameters = LAGOON | GRID | {"heat_factor": '"74 t/TJ"'}
    channels = WATER | ENERGY | NETWORK | {"methane_produced": (1, "t")}
    whole, part = (plant("planned", parameters | {"compliance_rate": rate}, channels).terms() for rate in (0, 0.23))
    assert whole["baseline.landfill_ch4"] == pytest.approx(first_year())
    assert len([name for name in whole if name.startswith("baseline")]) == 5
    assert part == pytest.approx(
        {name: each * (0.77 if name.startswith("baseline") else 1) for name, each in whole.items()}
    )


@pytest.mark.parametrize(("rate", "status"), [(0.49, "met"), (0.5, "broken")])
def test_compliance_must_be_under_half_whether_declared_or_logged(rate, status):
    logged = plant("monitored", {"compliance_rate": 0.1}, {"compliance_rate": (rate, "fraction")})
    for found in (plant("planned", {"compliance_rate": rate}), logged):
        assert found.rows("eligibility", condition="low_compliance")["status"].to_list() == [status]
        assert found.terms()["baseline.landfill_ch4"] == pytest.approx(first_year() * (1 - rate))


DISCHARGE = {"discharge": (40, "m3"), "discharge_cod": (3.5, "kg/m3")}


@pytest.mark.parametrize(
    ("basis", "declared", "mcf"), [("planned", '"lagoon_over_2m"', 0.8), ("monitored", 0.35, 0.35)]
)
def test_equation_28(basis, declared, mcf):
    terms = plant(basis, {"wastewater_mcf": declared}, DISCHARGE).terms()
    assert terms["project.wastewater_ch4"] == pytest.approx(GWP * 365 * 40 * 0.0035 * 0.25 * mcf)


def test_discharge_is_never_a_silent_zero():
    assert "discharge" in plant().messages("omitted_deduction")
    assert "wastewater_mcf" in plant("planned", {}, DISCHARGE).problem
    aerobic = plant("planned", {"wastewater_mcf": '"aerobic_well_managed"'})
    assert "discharge" not in aerobic.messages("omitted_deduction")
    assert "aerobic" in aerobic.messages("uncited")


def test_gas_that_no_meter_shows_to_be_used_is_charged():
    assert plant("monitored", {}, {"methane_to_heat": (0.1, "t")}).terms()["project.vented"] > GWP * 365 * 0.1
    assert plant("monitored", {}, {"methane_to_heat": (0.29, "t")}).terms()["project.vented"] == 0


@pytest.mark.parametrize(
    ("parameters", "told"),
    [
        (
            {"processes": '["digestion", "incineration", "refuse_derived_fuel"]'},
            "not incineration, refuse-derived fuel",
        ),
        ({"processes": '"composting"'}, "not composting"),
        ({"one_percent_rule": "true"}, "paragraph 97"),
    ],
)
def test_what_is_not_covered_is_refused_by_name(parameters, told):
    assert told in plant("planned", parameters).problem
    assert plant("planned", {"processes": '"digestion"', "one_percent_rule": "false"}).problem is None


ACCEPTED = (
    '[[decisions]]\naction = "accept"\nchannel = "waste"\nfrom = 2023-01-01\nto = 2023-12-31\nreason = "Soured"\n'
)


@pytest.mark.parametrize(("dead_days", "rest", "earning_days"), [(275, "", 90), (61, "", 365), (275, ACCEPTED, 365)])
def test_waste_that_gives_no_methane_for_months_earns_nothing(dead_days, rest, earning_days):
    gas = [0.3] * (365 - dead_days) + [0] * dead_days
    found = plant("monitored", channels={"methane_produced": (gas, "t"), "methane_to_power": (gas, "t")}, rest=rest)
    assert found.terms()["baseline.landfill_ch4"] == pytest.approx(first_year(10 * earning_days))
    assert ("9 months, first in April 2023" in found.messages("beyond_the_methane")) == (earning_days < 365)


@pytest.mark.parametrize(
    ("efficiency", "logged", "gj_a_day"),
    [
        (0.8, {"heat_displaced": (20, "GJ")}, 15),  # 0.3 t of methane holds 15 GJ
        (1, {"heat_displaced": (20, "GJ")}, 20),
        (0.8, {"heat_displaced": (14, "GJ"), "electricity_exported": (1, "MWh")}, 15 - 3.6),
        (0.8, ENERGY | {"methane_to_heat": (0.05, "t"), "methane_to_power": (0.2, "t")}, 4),
    ],
)
def test_a_poor_old_boiler_is_allowed_for_only_once(efficiency, logged, gj_a_day):
    found = plant("monitored", GRID | {"heat_factor": '"74 t/TJ"', "boiler_efficiency": efficiency}, logged)
    assert found.terms()["baseline.heat"] == pytest.approx(365 * gj_a_day * 0.074 / efficiency)
    assert bool(found.messages("beyond_the_methane")) == (gj_a_day < logged["heat_displaced"][0])


@pytest.mark.parametrize(
    ("key", "written", "asked"),
    [
        ("liquid_digestate", '"none"', True),
        ("solid_digestate", '"two_phase"', True),
        ("liquid_digestate", '"conventional"', False),
        ("solid_digestate", '{ value = "none", source = "Delivery notes" }', False),
    ],
)
def test_a_smaller_deduction_for_digestate_needs_a_source(key, written, asked):
    assert (f"{key} has no source" in plant("monitored", {key: written}).messages("uncited")) == asked
