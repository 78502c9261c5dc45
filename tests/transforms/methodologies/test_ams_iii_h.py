"""Expected values are worked here by hand from the equations of AMS-III.H, AMS-I.C and AMS-I.D, known second-hand."""

import math

import pytest

from tests.workspaces import compute, daily_csv, source_toml

BASE, PROJECT = 28 * 0.25 * 0.89, 28 * 0.25 * 1.12  # GWP × B0 × UF, for a tonne of COD at an MCF of 1
SLUDGE = 28 * 0.5 * 0.5 * 16 / 12  # GWP × DOC_F × F × 16/12
COD = 365 * 130 * 11 / 1000  # t in 2023
PARAMETERS = {
    "lagoon_depth": '"4 m"',
    "baseline_effluent_fraction": 0.12,
    "baseline_cod_records": '"year"',
    "cod_removal": 0.83,
}
PLAN = {"wastewater": '"130 m3/day"', "cod_in": '"11 kg/m3"'}
NO_WATER = dict.fromkeys(PLAN)
GRID = {"grid_factor": '"0.7 t/MWh"'}
AEROBIC = {"project_kind": '"aerobic_replaced"', "project_stages": '["aerobic_well_managed"]'}
FLOW, STRENGTH = [100] * 31 + [160] * 28, [12] * 31 + [9] * 28
LOGGED_COD = (3100 * 12 + 4480 * 9) / 1000


def table(name, entries):
    return f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in entries.items() if value is not None)


def site_toml(parameters, rest):
    head = 'methodology = "AMS-III.H"\ngwp = "AR5"\nstart = 2023-01-01\nend = 2023-12-31\n'
    return head + table("parameters", PARAMETERS | (parameters or {})) + rest


def planned(parameters=None, plan=None, rest=""):
    return compute(site_toml(parameters, table("plan", PLAN | (plan or {})) + rest))


def monitored(extra, parameters=None):
    """January and February, which differ in flow and in strength. Each column is its values and its unit."""
    logged = {"wastewater": (FLOW, "m3"), "cod_in": (STRENGTH, "kg/m3")} | extra
    source = source_toml("log.csv", {key: unit for key, (_, unit) in logged.items()})
    log = daily_csv({key: value for key, (value, _) in logged.items()}, 59)
    return compute(site_toml(parameters, source), {"log.csv": log})


def test_a_plain_plan_sends_its_effluent_to_the_old_lagoon():
    site = planned()
    assert site.terms() == pytest.approx(
        {
            "baseline.lagoon_ch4": BASE * COD * 0.88 * 0.8,
            "project.lagoon_ch4": PROJECT * COD * 0.17 * 0.8,
            "project.discharge_ch4": 0,
            "project.digester_leak": 0.1 * PROJECT * COD * 0.83 * 0.8,
        }
    )
    assert "Declare project_stages" in site.messages("default_used")


@pytest.mark.parametrize(("depth", "before", "after"), [(1.99, 0.2, 0.2), (2, 0.2, 0.8), (2.01, 0.8, 0.8)])
def test_a_lagoon_of_exactly_two_metres_earns_least(depth, before, after):
    terms = planned({"lagoon_depth": f'"{depth} m"'}).terms()
    assert terms["baseline.lagoon_ch4"] == pytest.approx(BASE * COD * 0.88 * before)
    assert terms["project.lagoon_ch4"] == pytest.approx(PROJECT * COD * 0.17 * after)


@pytest.mark.parametrize(
    ("system", "mcf"),
    [
        ("aerobic_well_managed", 0),
        ("aerobic_overloaded", 0.3),
        ("anaerobic_reactor", 0.8),
        ("lagoon_under_2m", 0.2),
        ("lagoon_over_2m", 0.8),
        ("septic", 0.5),
    ],
)
def test_each_system_has_its_mcf(system, mcf):
    stages = {"baseline_stages": f'["{system}"]', "project_stages": f'["{system}"]', "lagoon_depth": None}
    terms = planned(stages | {f"project_cod_removed.{system}": 0.6}).terms()
    assert terms["baseline.lagoon_ch4"] == pytest.approx(BASE * COD * 0.88 * mcf)
    assert terms["project.lagoon_ch4"] == pytest.approx(PROJECT * COD * 0.17 * 0.6 * mcf)
    assert terms["project.discharge_ch4"] == pytest.approx(PROJECT * COD * 0.17 * 0.4 * 0.1)


@pytest.mark.parametrize(("records", "factor"), [('"year"', 1), ('"campaign"', 0.89), (None, 0.89)])
def test_a_campaign_takes_089_off_treatment_and_discharge(records, factor):
    terms = planned({"baseline_cod_records": records, "baseline_discharge_mcf": '"land"'}).terms()
    assert terms["baseline.lagoon_ch4"] == pytest.approx(BASE * COD * 0.88 * factor * 0.8)
    assert terms["baseline.discharge_ch4"] == pytest.approx(BASE * COD * 0.12 * factor * 0.1)


@pytest.mark.parametrize(("first", "converted"), [(0.7, 0.7 * 0.8 + 0.18 * 0.2), (0.95, 0.88 * 0.8)])
def test_stages_in_series_remove_no_more_than_the_whole_plant_did(first, converted):
    stages = {"baseline_stages": '["lagoon", "lagoon_under_2m"]', "baseline_cod_removed.lagoon": first}
    assert planned(stages).terms()["baseline.lagoon_ch4"] == pytest.approx(BASE * COD * converted)


def test_each_stream_may_have_its_own_old_plant():
    streams = {"wastewater.process": '"100 m3/day"', "wastewater.wash": '"40 m3/day"', "cod_in.wash": '"3 kg/m3"'}
    plan = NO_WATER | streams | {"cod_in.process": '"14 kg/m3"'}
    terms = planned({"baseline_stages.wash": '["none"]', "baseline_discharge_mcf": '"sea_river_lake"'}, plan).terms()
    assert terms["baseline.lagoon_ch4"] == pytest.approx(BASE * 511 * 0.88 * 0.8)
    assert terms["baseline.discharge_ch4"] == pytest.approx(BASE * (511 * 0.12 + 43.8) * 0.1)
    assert "Did you mean 'wash'" in planned({"baseline_stages.wsah": '["none"]'}, plan).problem


def test_an_untreated_stream_earns_only_its_discharge():
    kind = {"project_kind": '"untreated_stream"', "project_stages": '["none"]'}
    assert planned(kind | {"baseline_discharge_mcf": '"sea_river_lake"'}).terms() == pytest.approx(
        {
            "baseline.discharge_ch4": BASE * COD * 0.1,
            "project.discharge_ch4": PROJECT * COD * 0.17 * 0.1,
            "project.digester_leak": 0.1 * PROJECT * COD * 0.83 * 0.8,
        }
    )


def test_cod_that_nothing_places_is_charged_where_it_gives_most():
    terms = planned({"project_stages": '["aerobic_well_managed"]'}).terms()
    assert terms["project.discharge_ch4"] == pytest.approx(PROJECT * COD * 0.17 * 0.1)


def test_the_samples_give_the_removal_of_the_digester_and_of_the_stages():
    water = {"cod_out": ([2] * 31 + [1.2] * 28, "kg/m3"), "discharge": (90, "m3"), "discharge_cod": (0.3, "kg/m3")}
    stages = {"project_stages": '["lagoon", "aerobic_overloaded"]', "project_cod_removed.lagoon": 0.5}
    site = monitored(water, stages | {"digester_system": '"septic"'})
    effluent, discharged = (3100 * 2 + 4480 * 1.2) / 1000, 59 * 90 * 0.3 / 1000
    terms, converted = site.terms(), effluent / 2 * 0.8 + (effluent / 2 - discharged) * 0.3
    assert terms["project.lagoon_ch4"] == pytest.approx(PROJECT * converted)
    assert terms["project.discharge_ch4"] == pytest.approx(PROJECT * discharged * 0.1)
    assert terms["project.digester_leak"] == pytest.approx(0.1 * PROJECT * (LOGGED_COD - effluent) * 0.5)
    assert "more COD" not in site.messages("default_used")


def test_no_more_water_is_shown_to_leave_a_lagoon_than_entered_it():
    terms = monitored({"cod_out": (2, "kg/m3"), "discharge": (500, "m3"), "discharge_cod": (0.3, "kg/m3")}).terms()
    assert terms["project.lagoon_ch4"] == pytest.approx(PROJECT * 7.58 * (2 - 0.3) * 0.8)
    assert terms["project.discharge_ch4"] == pytest.approx(PROJECT * 59 * 0.5 * 0.3 * 0.1)


def test_more_cod_out_than_in_lowers_no_deduction():
    site = monitored({"cod_out": (1.5, "kg/m3"), "discharge_cod": (7, "kg/m3")})
    assert site.terms()["project.lagoon_ch4"] == pytest.approx(PROJECT * 7.58 * 1.5 * 0.8)
    assert site.terms()["project.discharge_ch4"] == pytest.approx(PROJECT * 7.58 * 7 * 0.1)
    assert "In 2 months, the discharge carries more COD" in site.messages("default_used")
    leak = monitored({"cod_out": (40, "kg/m3")}).terms()["project.digester_leak"]
    assert leak == pytest.approx(0.1 * PROJECT * LOGGED_COD * 0.8)


@pytest.mark.parametrize(
    ("origin", "treatment", "per_t"),
    [
        ("domestic", '"lagoon_under_2m"', SLUDGE * 1.12 * 0.5 * 0.2),
        ("industrial", 0.35, SLUDGE * 1.12 * 0.257 * 0.35),
        ("industrial", '"composted"', 28 * 0.01),
    ],
)
def test_sludge_treated_with_no_recovery(origin, treatment, per_t):
    site = planned({"sludge_origin": f'"{origin}"', "sludge_mcf": treatment}, {"sludge": '"70 t/year"'})
    assert site.terms()["project.sludge"] == pytest.approx(70 * per_t)


@pytest.mark.parametrize(
    ("fate", "mcf"),
    [("managed", 1), ("unmanaged-shallow", 0.4), ("burnt", 0), ("spread_on_land", 0), ("landfill_with_recovery", 0)],
)
def test_final_sludge(fate, mcf):
    site = planned({"sludge_origin": '"industrial"', "final_sludge_mcf": f'"{fate}"'}, {"final_sludge": '"45 t/year"'})
    assert site.terms().get("project.residue_ch4", 0) == pytest.approx(45 * SLUDGE * 1.12 * 0.257 * mcf)
    assert "final sludge" not in site.messages("omitted_deduction")


@pytest.mark.parametrize(("tonnes", "before"), [(20, 20 * 0.3 / 0.05), (900, 0.3 * COD * 0.88)])
def test_the_old_plants_sludge_follows_the_yields_and_the_cod_removed(tonnes, before):
    sludge = {"sludge_origin": '"domestic"', "baseline_sludge_yield": '"0.3 t/t"', "project_sludge_yield": '"50 kg/t"'}
    sludge |= {"sludge_mcf": '"composted"', "baseline_sludge_mcf": '"composted"'}
    sludge |= {"final_sludge_mcf": '"burnt"', "baseline_final_sludge_mcf": '"unmanaged-deep"'}
    terms = planned(AEROBIC | sludge, {"sludge": f'"{tonnes} t/year"', "final_sludge": '"11 t/year"'}).terms()
    assert terms["baseline.sludge"] == pytest.approx(28 * before * 0.01)
    assert terms["baseline.residue_ch4"] == pytest.approx(SLUDGE * 0.89 * 0.5 * 66 * 0.8)


@pytest.mark.parametrize(
    ("kind", "before", "term", "mcf"),
    [
        ("sludge_recovery", {"baseline_sludge_mcf": '"sludge_digester"'}, "baseline.sludge", 0.8),
        ("sludge_digester_added", {"baseline_final_sludge_mcf": '"semi-aerobic"'}, "baseline.residue_ch4", 0.5),
    ],
)
def test_a_project_may_digest_sludge_alone(kind, before, term, mcf):
    parameters = {"project_kind": f'"{kind}"', "sludge_origin": '"domestic"'} | before
    assert planned(parameters, NO_WATER | {"sludge_digested": '"830 t/year"'}).terms() == pytest.approx(
        {term: 830 * SLUDGE * 0.89 * 0.5 * mcf, "project.digester_leak": 0.1 * 830 * SLUDGE * 1.12 * 0.5 * 0.8}
    )


def test_stored_biomass_decays_by_tool04():
    site = planned({"climate": '"tropical-wet"'}, {"stored_biomass.food": '"300 t/year"'})
    first_year = SLUDGE * (1 - 0.1) * 300 * 0.15 * (1 - math.exp(-0.4))
    assert site.terms()["project.stored_biomass"] == pytest.approx(first_year)


def test_the_energy_of_both_plants_follows_the_tools():
    old = {"old_plant_electricity": '"2 kWh/m3"', "old_plant_fuel.diesel": '"0.05 kg/m3"', "tdl": 0.06}
    plan = {"electricity_consumed": '"30 MWh/year"', "electricity_exported": '"250 MWh/year"'}
    terms = planned(GRID | old, plan | {"fuel.diesel": '"4 t/year"'}).terms()
    assert terms["baseline.old_plant_electricity"] == pytest.approx(47_450 * 0.002 * 0.7 * 1.06)
    assert terms["baseline.fuel"] == pytest.approx(47.45 * 0.05 * 41.4 * 0.0726)  # IPCC's lower limits
    assert terms["project.electricity"] == pytest.approx(30 * 0.7 * 1.06)
    assert terms["project.fuel"] == pytest.approx(4 * 43.3 * 0.0748)
    assert terms["baseline.electricity"] == pytest.approx(250 * 0.7)  # AMS-I.D has no losses


def test_the_old_plants_power_for_sludge_goes_by_the_dry_tonne():
    parameters = GRID | AEROBIC | {"sludge_origin": '"domestic"', "tdl": 0.06, "baseline_cod_records": '"campaign"'}
    plan = {"cod_in": None, "sludge_digested": '"830 t/year"'}
    terms = planned(parameters | {"old_sludge_electricity": '"500 kWh/t"'}, plan).terms()
    assert terms["baseline.old_plant_electricity"] == pytest.approx(415 * 0.89 * 0.7 * 1.06)
    assert "cod_in" in planned(parameters | {"old_plant_electricity": '"2 kWh/m3"'}, plan).problem


GENERATOR = {"old_generator_efficiency": 0.32, "old_generator_co2": '"74 t/TJ"'}


@pytest.mark.parametrize(
    ("before", "per_gj", "per_mwh"),
    [
        ({}, 0.095, 0.7),
        ({"boiler_efficiency": 0.8, "electricity_source": '"fossil"'}, 0.095 / 0.8, 0.8),
        (GENERATOR | {"electricity_source": '"fossil"'}, 0.095, 3.6 / 0.32 * 0.074),
        (GENERATOR | {"electricity_source": '"both"'}, 0.095, 0.7),
        ({"cogeneration_efficiency": 0.75}, 0.095 / 0.75, 3.6 * 0.095 / 0.75),
    ],
)
def test_heat_and_power_used_on_site(before, per_gj, per_mwh):
    plan = {"heat_displaced": '"2100 GJ/year"', "electricity_displaced": '"170 MWh/year"'}
    terms = planned(GRID | {"heat_factor": '"95 t/TJ"'} | before, plan).terms()
    assert (terms["baseline.heat"], terms["baseline.electricity"]) == pytest.approx((2100 * per_gj, 170 * per_mwh))


@pytest.mark.parametrize(("size", "earns"), [(45, True), (45.1, False)])
def test_heat_has_a_largest_size(size, earns):
    site = planned({"heat_factor": '"95 t/TJ"', "thermal_capacity": f'"{size} MW"'}, {"heat_displaced": '"9 GJ/day"'})
    assert (site.reductions("creditable_tco2e")[0] > 0) == earns


@pytest.mark.parametrize("methane", [0.1, 0.27])
def test_equation_15_takes_the_lesser_of_the_difference_and_the_methane_destroyed(methane):
    logged = {"methane_to_heat": (methane, "t"), "methane_to_flare": (0.01, "t"), "heat_displaced": (3, "GJ")}
    energy = GRID | {"tdl": 0.06, "heat_factor": '"95 t/TJ"', "old_plant_electricity": '"1 kWh/m3"'}
    site = monitored(logged | {"electricity_consumed": (0.2, "MWh")}, energy)
    bought, unburnt = 59 * 0.2 * 0.7 * 1.06, 28 * 59 * 0.01  # a flare with no record by the minute destroys nothing
    baseline = BASE * LOGGED_COD * 0.88 * 0.8 + 7.58 * 0.7 * 1.06
    project = PROJECT * LOGGED_COD * (0.17 * 0.8 + 0.1 * 0.83 * 0.8) + bought + unburnt
    expected = min(baseline - project, 28 * 59 * methane - bought) + 59 * 3 * 0.095
    assert site.reductions() == pytest.approx([expected])
    assert (site.terms()["cap.measured_methane"] > 0) == (methane == 0.1)


def test_with_no_gas_meter_no_methane_is_credited():
    site = monitored({})
    assert site.reductions() == pytest.approx([0], abs=1e-9)
    assert site.messages("no_gas_meter")


def test_equation_17_has_no_cap_and_gas_that_is_not_used_is_charged():
    gas = {"methane_produced": (0.25, "t"), "methane_to_heat": (0.1, "t")}
    terms = monitored(gas, AEROBIC | {"baseline_stages": '["aerobic_overloaded"]'}).terms()
    assert "cap.measured_methane" not in terms
    assert terms["project.vented"] == pytest.approx(28 * 59 * (0.25 * 0.95 - 0.1) - terms["project.digester_leak"])


@pytest.mark.parametrize("kind", ["aerobic_replaced", "untreated_stream"])
def test_no_kind_takes_a_lagoon_out_of_the_cap(kind):
    site = monitored({"methane_to_heat": (0.1, "t")}, {"project_kind": f'"{kind}"', "baseline_stages": '["lagoon"]'})
    assert site.reductions() == pytest.approx([28 * 5.9])
    assert "Correct project_kind" in site.messages("default_used")


def test_the_limit_of_60000_t_spares_power_and_heat():
    plan = {"wastewater": '"9000 m3/day"', "electricity_exported": '"900 MWh/year"', "heat_displaced": '"800 GJ/year"'}
    site = planned(GRID | {"heat_factor": '"95 t/TJ"', "old_plant_electricity": '"1 kWh/m3"'}, plan)
    assert site.reductions("creditable_tco2e") == pytest.approx([60_000 + 630 + 76])


def test_each_deduction_left_out_is_an_open_point_unless_it_is_absent():
    channels = ["sludge", "final_sludge", "stored_biomass", "electricity_consumed", "fuel"]
    assert sorted(planned().rows("findings", rule="omitted_deduction")["channel"]) == sorted(channels)
    assert planned({"absent": str(channels)}).messages("omitted_deduction") == ""


@pytest.mark.parametrize(
    ("name", "value"),
    [("project_stages", '["none"]'), ("final_sludge_mcf", '"burnt"'), ("baseline_cod_records", '"year"')],
)
def test_a_word_that_earns_needs_a_source(name, value):
    assert planned({name: value}).messages("uncited").count(f"{name} has no source") == 1
    assert name not in planned({name: f'{{ value = {value}, source = "Site visit" }}'}).messages("uncited")


def test_a_lagoon_needs_evidence_and_a_history():
    assert "lagoon_unaerated" in planned().messages("eligibility")
    assert "lagoon_unaerated" not in planned(AEROBIC).messages("eligibility")
    assert planned({"baseline_effluent_fraction": None}).messages("undeclared_history")
    assert not planned().messages("undeclared_history")


@pytest.mark.parametrize(
    ("parameters", "plan", "told"),
    [
        ({"cod_removal": None}, {}, "needs cod_removal"),
        ({"baseline_stages": '["lagoon", "none"]'}, {}, "stages beside none"),
        ({"project_stages": "[]"}, {}, "is empty"),
        ({"project_stages": '["aerobic_well_managed", "lagoon"]'}, {}, "project_cod_removed.aerobic_well_managed"),
        ({"baseline_cod_removed.septic": 0.5}, {}, "a stage that the plant does not have"),
        ({"project_kind": '"aerobic_replaced"'}, {}, "needs project_stages"),
        ({"project_kind": '"untreated_stream"'}, {}, "needs baseline_discharge_mcf"),
        ({"sludge_mcf": 0.5}, {"sludge": '"9 t/year"'}, "needs sludge_origin"),
        ({"baseline_sludge_mcf": 0.5}, {"sludge": '"9 t/year"'}, "needs baseline_sludge_yield"),
        ({}, {"discharge": '"9 m3/day"'}, "discharge_cod"),
        ({"grid_factor": '"default"'}, {"electricity_exported": '"9 MWh/year"'}, "combined margin"),
    ],
)
def test_what_is_missing_or_unclear_is_named(parameters, plan, told):
    assert told in planned(parameters, plan).problem


def test_heat_that_is_divided_by_an_efficiency_is_held_to_its_methane():
    logged = {"methane_to_heat": (0.2, "t"), "heat_displaced": ([14] * 31 + [8] * 28, "GJ")}  # 0.2 t holds 10 GJ
    site = monitored(logged, {"heat_factor": '"95 t/TJ"', "boiler_efficiency": 0.7})
    assert site.terms()["baseline.heat"] == pytest.approx((31 * 10 + 28 * 8) / 0.7 * 0.095)
    assert "1 month, first in January 2023" in site.messages("beyond_the_methane")


@pytest.mark.parametrize(("logged", "asked"), [({}, True), ({"cod_out": (2, "kg/m3")}, False)])
def test_a_removal_that_stands_in_for_samples_needs_a_source(logged, asked):
    assert ("cod_removal has no source" in monitored(logged).messages("uncited")) == asked


def test_a_missing_grid_factor_is_not_sent_to_the_default_that_is_refused():
    problem = planned(plan={"electricity_exported": '"90 MWh/year"'}).problem
    assert "needs grid_factor" in problem
    assert problem.endswith('or as "official".')
