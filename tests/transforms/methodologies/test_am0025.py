"""Expected values are worked from equations 1 to 21 of the Can Tho PDD. Diesel is 43 GJ/t and 74.1 t/TJ (IPCC)."""

from datetime import date

import pytest

from tests.transforms.methodologies.solid_waste import BASES, ENOUGH_GAS, first_year, site, site_toml
from tests.workspaces import compute, compute_site, daily_csv, source_toml
from transforms.workspace.demo import write_demo

GRID = {"grid_factor": '"0.7 t/MWh"'}
USED = {"electricity_consumed": (1, "MWh")}
WATER = {"wastewater": (20, "m3"), "cod_in": (5, "kg/m3")}
TRUCKS = {"extra_distance": '"10 km"', "vehicle_consumption": '"0.3 L/km"', "vehicle_fuel": '"diesel"'}
TRUCKS |= {"fuel_density.diesel": '"0.84 kg/L"'}
TRIPS = {"vehicle_trips.large": (4, "trips")}
PER_TRIP_KM = 0.3 * 0.84e-3 * 43 * 0.0741
RESIDUE = {"residue.garden": (2, "t")}
STACK = {"stack_gas": (1000, "Nm3"), "stack_ch4": (500, "mg/Nm3"), "stack_n2o": (4, "mg/Nm3")}


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize(
    ("term", "parameters", "channels", "expected"),
    [
        ("baseline.landfill_ch4", {}, {}, first_year(3650)),
        ("baseline.electricity", GRID, ENOUGH_GAS | {"electricity_exported": (2, "MWh")}, 730 * 0.7),
        ("baseline.heat", {"heat_factor": '"74.1 t/TJ"'}, ENOUGH_GAS | {"heat_displaced": (10, "GJ")}, 3650 * 0.0741),
        ("project.electricity", GRID, USED, 365 * 0.7),
        ("project.electricity", {"power_supply": '"captive"'}, USED, 365 * 0.8),
        ("project.fuel", {}, {"fuel.diesel": (0.1, "t")}, 36.5 * 43 * 0.0741),
        ("project.digester_leak", {}, {}, 36.5 * 0.15 * 21),
        ("project.digester_leak", {}, {"methane_leaked": (0.002, "t")}, 0.73 * 21),
        ("project.digester_leak", {"digester_leak_fraction": '{ value = 0, source = "Sealed" }'}, {}, 0),
        ("project.stack", {}, STACK, 365_000 * (500 * 21 + 4 * 310) * 1e-9),
        ("project.flare", {}, {"methane_to_flare": (0.01, "t")}, 3.65 * 21),
        ("project.wastewater_ch4", {"wastewater_mcf": 0.5}, WATER, 36.5 * 0.265 * 0.5 * 21),
        ("project.wastewater_ch4", {"wastewater_mcf": '"lagoon_over_2m"'}, WATER, 36.5 * 0.265 * 0.8 * 21),
        ("leakage.transport", TRUCKS, TRIPS, 1460 * 10 * PER_TRIP_KM),
        ("leakage.transport", TRUCKS, TRIPS | {"extra_distance.large": (25, "km")}, 1460 * 25 * PER_TRIP_KM),
        (
            "leakage.transport",
            TRUCKS | {"extra_distance": '{ large = "10 km", small = "3 km" }'},
            TRIPS | {"vehicle_trips.small": (1, "trips")},
            (14_600 + 1095) * PER_TRIP_KM,
        ),
        ("leakage.residue_n2o", {}, RESIDUE, 730 * 0.043e-3 * 310),
        ("leakage.residue_ch4", {}, RESIDUE, first_year(730, 0.2, 0.17)),
        ("leakage.residue_ch4", {"residue_basis": '"dry"'}, RESIDUE, first_year(730, 0.49, 0.17)),
        (
            "leakage.residue_ch4",
            {"residue_fate": '"landfilled"'},
            RESIDUE | {"oxygen_deficient": (0, "fraction")},
            first_year(730, 0.2, 0.17),
        ),
        # The unsorted half counts as food, which gives most in the first year.
        ("leakage.residue_ch4", {}, {"residue": (2, "t"), "residue_share.inert": (50, "%")}, first_year(365)),
    ],
)
def test_each_term(basis, term, parameters, channels, expected):
    assert site("AM0025", basis, parameters, channels).terms()[term] == pytest.approx(expected)


def test_a_planned_share_of_samples_short_of_oxygen():
    found = site("AM0025", "planned", None, RESIDUE | {"oxygen_deficient": (25, "%")})
    assert found.terms()["leakage.residue_ch4"] == pytest.approx(first_year(730, 0.2, 0.17) / 4)


def test_no_sample_short_of_oxygen_still_takes_wilsons_upper_limit():
    found = site("AM0025", "monitored", None, RESIDUE | {"oxygen_deficient": (0, "fraction")})
    upper = 1.959964**2 / (365 + 1.959964**2)
    assert found.terms()["leakage.residue_ch4"] == pytest.approx(first_year(730, 0.2, 0.17) * upper)


def test_only_a_plan_may_omit_the_residues_methane():
    planned, monitored = (site("AM0025", basis, None, {"residue": (2, "t")}) for basis in BASES)
    assert "leakage.residue_ch4" not in planned.terms()
    assert "make-up" in planned.messages("omitted_deduction", channel="residue_share")
    assert "residue_share" in monitored.problem


@pytest.mark.parametrize(
    ("parameters", "channels", "key"),
    [
        ({}, WATER, "wastewater_mcf"),
        ({"wastewater_mcf": 0.5}, {"wastewater": (1, "m3")}, "cod_in"),
        (TRUCKS | {"fuel_density.diesel": None}, TRIPS, "fuel_density.diesel"),
        (TRUCKS | {"extra_distance": None}, TRIPS, "extra_distance.large"),
        (TRUCKS | {"vehicle_fuel": None}, TRIPS, "vehicle_fuel"),
        ({}, STACK | {"stack_n2o": None}, "stack_n2o"),
        ({}, {"electricity_exported": (1, "MWh")}, "grid_factor"),
        (GRID | {"captive_factor": '"1 t/MWh"'}, USED, "power_supply"),
    ],
)
def test_nothing_missing_becomes_zero(parameters, channels, key):
    assert key in site("AM0025", "planned", parameters, channels).problem


def test_a_low_leak_without_evidence_is_reported():
    assert "digester_leak_fraction" in site("AM0025", "planned", {"digester_leak_fraction": 0}).messages("uncited")


@pytest.mark.parametrize(
    ("rates", "credited"),
    [({2023: 50, 2024: 51, 2025: 10}, [True, False, False]), ({2023: 10, 2025: 10}, [True, False, False])],
)
def test_compliance_over_half_or_a_finished_year_with_no_rate_ends_crediting_for_good(rates, credited):
    sources = source_toml("log.csv", {"waste.food": "t", "methane_produced": "t"})
    sources += source_toml("survey.csv", {"compliance_rate": "%"})
    files = {
        "log.csv": daily_csv({"waste.food": 10, "methane_produced": 0.1}, 1096, date(2023, 1, 1)),
        "survey.csv": "date,compliance_rate\n" + "".join(f"{year}-06-15,{rate}\n" for year, rate in rates.items()),
    }
    found = compute(site_toml("AM0025", end="2025-12-31") + sources, files)
    assert [each > 0 for each in found.reductions("creditable_tco2e")] == credited


def test_a_declared_breach_of_compliance_is_for_good_too():
    found = site("AM0025", "planned", years=2, rest="[eligibility]\nlow_compliance = { broken = [2023-12-01] }\n")
    assert [each > 0 for each in found.reductions("creditable_tco2e")] == [True, False]


def test_the_demo_gives_can_thos_published_figures_and_finds_its_faults(tmp_path):
    write_demo(tmp_path)
    found = compute_site(tmp_path, "can-tho")
    landfill = found.rows("yearly_terms", basis="planned", term="landfill_ch4").sort("year")["tco2e"].to_list()
    assert landfill == pytest.approx(
        [3432, 6066, 8112, 9720, 10998, 12023, 12852, 13527, 14082, 14538], abs=1.1
    )  # table 9
    assert sum(found.reductions(basis="planned")) == pytest.approx(101_200, abs=20)  # table 14
    assert found.messages("duplicate")
    assert set(found.rows("findings", rule="sampling_precision", channel="waste_share")["label"]) == {"paper"}
    assert found.rows("findings", severity="error").is_empty()
