"""Expected values are worked here from the equations of ACM0010, the IPCC 2006 tables and the stage ranges."""

import pytest

from tests.farms import BASELINE, NITROGEN, POTENTIAL, STAGES, farm

N2O = 310 * 44 / 28 / 1000 * NITROGEN
ON_LAND = 0.01 + 0.0075 * 0.3 + 0.01 * 0.2
LEAK = 21 * 0.15 * POTENTIAL
GAS = {"methane_produced": (20, "kg/day"), "methane_to_power": (18, "kg/day")}
POWER = {"grid_factor": '"0.5 t/MWh"', "old_system_electricity": '"10 MWh/year"'}
AEROBIC = {
    "project_stages": '["heated_digester", "aerobic_treatment"]',
    "aerobic_share": 0.5,
    "sludge_mcf": 0.1,
    "direct_n2o_factor.aerobic_treatment": 0.005,
}
MIXED = {"baseline_system": "{ uncovered_anaerobic_lagoon = 0.5, solid_storage = 0.5 }"}


@pytest.mark.parametrize("basis", ["planned", "monitored"])
@pytest.mark.parametrize(
    ("parameters", "channels", "term", "expected"),
    [
        ({}, {}, "baseline.manure_ch4", BASELINE),
        ({"annual_temperature": '"7.5 degC"'}, {}, "baseline.manure_ch4", BASELINE * 0.33 / 0.79),
        ({"annual_temperature": '"4 degC"'}, {}, "baseline.manure_ch4", 0),
        ({}, {"animal_weight": (56, "kg")}, "baseline.manure_n2o", 2 * N2O * 0.01 * 0.4),
        (MIXED, {}, "baseline.manure_n2o", N2O * (0.01 * 0.4 + 0.005 + 0.01 * 0.45) / 2),
        ({"baseline_system": '"dry_lot"'}, {}, "baseline.manure_n2o", N2O * (0.02 + 0.01 * 0.05)),
        ({"volatilised_fraction.uncovered_anaerobic_lagoon": 0.1}, {}, "baseline.manure_n2o", N2O * 0.001),
        (POWER, {}, "baseline.electricity", 5),
        (POWER, {"electricity_exported": (1, "MWh/day")}, "baseline.electricity", 5 + 182.5),
        ({"old_system_heat": '"100 GJ/year"', "heat_factor": '"0.07 t/GJ"'}, {}, "baseline.heat", 7),
        ({"digester_share": 0.8}, {}, "project.digester_leak", 0.8 * LEAK),
        ({}, {}, "project.manure_n2o", N2O * 0.01 * (0.2 + 0.4)),
        ({"project_n_removed.heated_digester": 0.5}, {}, "project.manure_n2o", N2O * 0.01 * (0.2 + 0.5 * 0.4)),
        (AEROBIC, {}, "project.aerobic_ch4", 21 * 0.101 * 0.5 * 0.6 * POTENTIAL),
        ({}, GAS, "project.pipeline_leak", 21 * 0.365 * 2),
        ({}, GAS | {"methane_to_heat": (2.5, "kg/day")}, "project.pipeline_leak", 0),  # within the balance's 5%
        ({"project_heat_factor": '"0.07 t/GJ"'}, {"heat_consumed": (1, "GJ/day")}, "project.heat", 365 * 0.07),
        (POWER, {"electricity_consumed": (1, "MWh/day")}, "project.electricity", 182.5),
        ({}, {}, "leakage.land_n2o", N2O * ON_LAND * (0.4 - 0.2)),
        ({}, {}, "leakage.land_ch4", 0),  # 0.6 × 0.25 is left in the project, and 0.15 in the baseline
        ({"baseline_vs_removed.one_cell_lagoon": 0.5}, {}, "leakage.land_ch4", 0),
        ({"project_stages": '["heated_digester"]'}, {}, "leakage.land_ch4", 21 * (0.6 - 0.15) * POTENTIAL),
    ],
)
def test_terms(parameters, channels, term, expected, basis):
    terms = farm("ACM0010", STAGES | parameters, channels, basis).terms()
    assert terms[term] == pytest.approx(expected, abs=1e-9, rel=1e-9)


def test_the_cap_counts_both_leaks():
    terms = farm("ACM0010", STAGES, GAS, "monitored").terms()
    assert terms["cap.measured_methane"] == pytest.approx(BASELINE - LEAK - 21 * 0.365 * (2 + 18))


def test_a_plan_without_stages_omits_leakage_and_keeps_the_digesters_n2o():
    site = farm("ACM0010")
    assert not any(term.startswith("leakage") for term in site.terms())
    assert site.terms()["project.manure_n2o"] == pytest.approx(N2O * 0.01 * 0.2)
    assert "baseline_stages" in site.messages("omitted_deduction")


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({}, "baseline_stages"),
        (STAGES | {"project_stages": '["pond"]'}, "open_pond"),
        (STAGES | {"baseline_stages": '["open_pond"]'}, "baseline_vs_removed.open_pond"),
        (STAGES | AEROBIC | {"sludge_mcf": None}, "sludge_mcf"),
        (STAGES | {"baseline_system": '"pasture"'}, "direct_n2o_factor.pasture"),
    ],
)
def test_a_missing_factor_is_named(parameters, words):
    assert words in farm("ACM0010", parameters, basis="monitored").problem
