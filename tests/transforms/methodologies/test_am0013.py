"""Expected values are published for Viet Ma, or worked here from the equations of AM0013 v4."""

import math

import pytest

from tests.workspaces import compute, daily_csv, lagoon_toml, source_toml

PER_T_COD = 21 * 0.21 * 0.89 * 0.7  # GWP × B0 × MCF of a deep, hot lagoon
BASELINE = 365 * PER_T_COD
METHANE = 365 * 0.8 * 0.25
TAY_NINH = [25.7, 26.5, 27.8, 28.9, 28.2, 27.3, 26.9, 26.9, 26.5, 26.3, 25.9, 25.2]
GRID, HEAT = {"grid_factor": '"0.6 t/MWh"'}, {"heat_factor": '"100 t/TJ"'}
ON_SITE = {"electricity_displaced": '"100 MWh/year"'}
SLUDGE = {"sludge": '"100 t/year"', "sludge_cod": '"0.5 t/t"', "sludge_nitrogen": '"20 kg/t"'}


def monthly(values, unit):
    return f'{{ unit = "{unit}", monthly = {values} }}'


def monitored(extra, parameters=None, days=365):
    logged = {"wastewater": (100, "m3"), "cod_in": (10, "kg/m3"), "air_temperature": (35, "degC")} | extra
    source = source_toml("log.csv", {key: unit for key, (_, unit) in logged.items()})
    log = daily_csv({key: value for key, (value, _) in logged.items()}, days)
    return compute(lagoon_toml(parameters, False, end="2024-12-31", rest=source), {"log.csv": log})


def test_f_t_is_that_published_for_viet_ma():
    site = compute(lagoon_toml(plan={"air_temperature": monthly(TAY_NINH, "degC")}))
    published = [0.696, 0.745, 0.832, 0.912, 0.860, 0.797, 0.771, 0.771, 0.745, 0.733, 0.708, 0.667]
    assert site.rows("temperature_factors", lagoon="baseline")["f_t"].to_list() == pytest.approx(published, abs=5e-4)


@pytest.mark.parametrize(
    ("air", "f_t"),  # exp(15175 × −20 ÷ (1.987 × 303.16 × 283.16)) = 0.16875
    [("9.99 degC", 0), ("10 degC", 0.16875), ("50 degF", 0.16875), ("283.15 K", 0.16875), ("45 degC", 1)],
)
def test_f_t_at_its_edges(air, f_t):
    site = compute(lagoon_toml(plan={"air_temperature": f'"{air}"'}))
    assert site.rows("temperature_factors")["f_t"].to_list() == pytest.approx([f_t] * 24, abs=1e-4)


@pytest.mark.parametrize(("depth", "f_d"), [("0.99 m", 0), ("1 m", 0.5), ("500 cm", 0.5), ("5.01 m", 0.7)])
def test_depth_edges(depth, f_d):
    terms = compute(lagoon_toml({"lagoon_depth": f'"{depth}"'})).terms()
    assert terms["baseline.lagoon_ch4"] == pytest.approx(BASELINE * f_d / 0.7)


def test_a_plain_plan_has_three_terms():
    assert compute(lagoon_toml()).terms() == pytest.approx(
        {
            "baseline.lagoon_ch4": BASELINE,
            "project.lagoon_ch4": 0.2 * BASELINE,
            "project.digester_leak": 21 * METHANE * 0.15,
        }
    )


@pytest.mark.parametrize(
    ("parameters", "plan", "term", "expected"),
    [
        ({"baseline_effluent_fraction": '"10 %"'}, {}, "baseline.lagoon_ch4", 0.9 * BASELINE),
        ({"baseline_effluent_fraction": "0.1"}, {}, "project.lagoon_ch4", 0.2 * BASELINE),
        ({}, {"cod_out": '"3000 mg/L"'}, "project.lagoon_ch4", 0.3 * BASELINE),
        ({}, {"cod_out": '"3 g/L"', "digester_effluent": '"50 m3/day"'}, "project.lagoon_ch4", 0.15 * BASELINE),
        ({"cod_removal": None}, {"cod_out": '"3 g/L"'}, "project.digester_leak", 21 * 365 * 0.7 * 0.25 * 0.15),
        ({}, {"methane_produced": '"40 t/year"'}, "project.digester_leak", 21 * 40 * 0.15),
        (
            {},
            {"wastewater": None, "wastewater.a": '"30 m3/day"', "wastewater.b": '"70 m3/day"'},
            "baseline.lagoon_ch4",
            BASELINE,
        ),
        (HEAT, {}, "baseline.heat", METHANE * 0.85 * 50 * 0.1),
        (HEAT, {"heat_consumed": '"1000 GJ/year"'}, "baseline.heat", (METHANE * 0.85 * 50 - 1000) * 0.1),
        (HEAT, {"heat_consumed": '"9000 GJ/year"'}, "baseline.heat", 0),
        (HEAT, {"methane_to_power": '"20 t/year"'}, "baseline.heat", (METHANE * 0.85 - 20) * 50 * 0.1),
        (HEAT, {"methane_to_heat": '"10 t/year"'}, "baseline.heat", 10 * 50 * 0.1),
        (HEAT, {"heat_displaced": '"2 TJ/year"'}, "baseline.heat", 200),
        (HEAT | {"historical_heat": '"1500 GJ/year"'}, {"heat_displaced": '"2 TJ/year"'}, "baseline.heat", 150),
        (HEAT | {"historical_heat": '"2500 GJ/year"'}, {"heat_displaced": '"2 TJ/year"'}, "baseline.heat", 200),
        ({"project_heat_factor": '"0.07 t/GJ"'}, {"heat_consumed": '"100 GJ/year"'}, "project.heat", 7),
        (GRID, {"electricity_exported": '"50 MWh/year"'}, "baseline.electricity", 30),
        (GRID, ON_SITE, "baseline.electricity", 60),
        ({"electricity_source": '"fossil"'}, ON_SITE, "baseline.electricity", 80),
        (
            GRID | {"historical_electricity": '"70 MWh/year"'},
            ON_SITE | {"electricity_exported": '"50 MWh/year"'},
            "baseline.electricity",
            (70 + 50) * 0.6,
        ),
        (GRID, {"electricity_consumed": '"100 kWh/day"'}, "project.electricity", 36.5 * 0.6),
        ({}, {"fuel.diesel": '"10 t/year"'}, "project.fuel", 10 * 43 * 0.0741),  # IPCC 2006 vol 2 tables 1.2, 1.4
        ({"fuel_density.diesel": '"0.84 kg/L"'}, {"fuel.diesel": '"1000 L/year"'}, "project.fuel", 0.84 * 43 * 0.0741),
        ({}, {"stack_gas": '"2e6 Nm3/year"', "stack_ch4": '"500 mg/Nm3"'}, "project.stack", 21),
        ({}, {"methane_to_flare": '"5 t/year"'}, "project.flare", 105),
        ({}, {"biogas_to_flare": '"10000 Nm3/year"', "ch4_fraction": "0.6"}, "project.flare", 6 * 0.716 * 21),
        (
            {"sludge_mcf": "0.05", "sludge_n2o_factor": '"0.016 t/t"'},
            SLUDGE,
            "project.sludge",
            50 * 0.21 * 0.05 * 21 + 2 * 0.016 * 310,
        ),
        (
            {"dewatering_mcf": "0.5"},
            {"dewatering_water": '"1000 m3/year"', "dewatering_cod": '"4 g/L"'},
            "project.dewatering",
            4 * 0.21 * 0.5 * 21,
        ),
    ],
)
def test_each_term(parameters, plan, term, expected):
    assert compute(lagoon_toml(parameters, plan)).terms()[term] == pytest.approx(expected)


def test_another_gwp_and_a_leap_year():
    terms = compute(lagoon_toml(start="2024-01-01", end="2024-12-31", top='gwp = "ar5"')).terms()
    assert terms["baseline.lagoon_ch4"] == pytest.approx(366 * PER_T_COD * 28 / 21)


def test_a_part_year_takes_its_part_of_the_historical_limit():
    toml = lagoon_toml(HEAT | {"historical_heat": '"365 GJ/year"'}, {"heat_displaced": '"9 GJ/day"'}, end="2023-02-09")
    assert compute(toml).terms()["baseline.heat"] == pytest.approx(40 * 0.1)


@pytest.mark.parametrize("residence", [1, 2, 5, 12])
def test_carry_on_follows_a_plain_cohort_loop(residence):
    volumes = [900, 0, 50, 4000, 300, 0, 0, 2500, 700, 10, 1200, 80]
    air = [5, 12, 18, 24, 29, 33, 31, 27, 22, 16, 11, 8]
    cohorts, expected = [], []
    for month in range(24):
        kelvin = air[month % 12] + 273.16
        f_t = min(1, math.exp(15175 * (kelvin - 303.16) / (1.987 * 303.16 * kelvin))) * (air[month % 12] >= 10)
        mcf = 0.89 * 0.7 * f_t
        cohorts = [] if month == 16 else [(born, cod) for born, cod in cohorts if month - born < residence]
        cohorts.append((month, volumes[month % 12] / 100))
        expected.append(sum(cod for _, cod in cohorts) * mcf * 0.21)
        cohorts = [(born, cod * (1 - mcf)) for born, cod in cohorts]
    parameters = {"residence_months": residence, "lagoon_emptied": "[2024-05-20]"}
    plan = {"wastewater": monthly(volumes, "m3"), "air_temperature": monthly(air, "degC")}
    site = compute(lagoon_toml(parameters, plan, end="2024-12-31"))
    assert site.rows("cod_stock", lagoon="baseline")["methane_t"].to_list() == pytest.approx(expected)
    assert site.rows("cod_stock", lagoon="project")["methane_t"].to_list() == pytest.approx([0.2 * t for t in expected])
    assert ("residence_months has no source" in site.messages("uncited")) == (residence > 1)


@pytest.mark.parametrize(("sent", "cap"), [(0.05, BASELINE - 21 * 73 * 0.15 - 21 * 18.25), (0.15, 0)])
def test_the_cap_leaves_only_measured_methane(sent, cap):
    terms = monitored({"methane_produced": (0.2, "t"), "methane_to_heat": (sent, "t")}).terms()
    assert terms["cap.measured_methane"] == pytest.approx(cap)
    assert terms["project.lagoon_ch4"] == pytest.approx(0.2 * BASELINE)


def test_a_good_year_does_not_lift_the_cap_of_another():
    site = monitored(
        {"methane_produced": (1, "t"), "methane_to_heat": ([1] * 365 + [0.01] * 366, "t")},
        {"digester_leak_fraction": "0"},
        731,
    )
    assert site.reductions("cap_tco2e") == pytest.approx([0, 366 * (PER_T_COD - 0.21)])


def test_with_no_gas_meter_no_methane_is_claimed():
    site = monitored({"cod_out": (3, "kg/m3")})
    assert site.terms()["project.digester_leak"] == pytest.approx(21 * 365 * 0.7 * 0.25 * 0.15)
    assert site.reductions() == pytest.approx([-0.3 * BASELINE])
    assert site.reductions("creditable_tco2e") == [0]
    assert "biogas_to_flare" in site.messages("no_gas_meter", severity="error")


def test_flared_gas_earns_nothing_and_monitored_heat_is_never_inferred():
    site = monitored({"methane_produced": (0.1, "t"), "methane_to_flare": (0.08, "t")}, HEAT)
    assert site.reductions() == pytest.approx([-0.2 * BASELINE])


@pytest.mark.parametrize(
    ("parameters", "plan", "rule", "words"),
    [
        ({"baseline_effluent_fraction": None}, {}, "undeclared_history", "baseline_effluent_fraction"),
        ({"digester_leak_fraction": "0.01"}, {}, "uncited", "digester_leak_fraction"),
        ({}, {}, "omitted_deduction", "electricity_consumed"),
        ({}, {"heat_consumed": '"1 GJ/day"'}, "omitted_deduction", "project_heat_factor"),
        (HEAT | GRID, {"electricity_exported": '"50 MWh/year"'}, "omitted_deduction", "methane_to_power"),
        ({}, {"digester_effluent": '"1 m3/day"'}, "unused_channel", "digester_effluent"),
        ({}, {"cod_in": None, '"cod_in"': '"10 g/L"', '"cod_in.procss"': '"5 g/L"'}, "unused_channel", "cod_in.procss"),
        ({"lagoon_depth": None}, {}, "left_out", "site.toml, parameters.lagoon_depth"),
        ({"cod_removal": None}, {}, "left_out", "without cod_out needs cod_removal"),
        ({}, {"electricity_consumed": '"1 MWh/day"'}, "left_out", "needs grid_factor"),
        ({}, {"heat_displaced": '"1 GJ/day"'}, "left_out", "needs heat_factor"),
        ({}, SLUDGE, "left_out", "needs sludge_mcf"),
        ({}, {"stack_gas": '"1 Nm3/day"'}, "left_out", "lack methane in stack gas (stack_ch4)"),
        ({}, {"air_temperature": None}, "left_out", "needs air temperature (air_temperature)"),
        ({}, {"wastewater": '"1e200 m3/day"'}, "left_out", "impossibly large"),
    ],
)
def test_what_is_missing_is_named(parameters, plan, rule, words):
    assert words in compute(lagoon_toml(parameters, plan)).messages(rule)


def test_parameters_keep_their_unit_and_source():
    site = compute(lagoon_toml({"lagoon_depth": '{ value = "550 cm", source = "Survey" }'}))
    used = {
        name: rest for name, *rest in site.rows("parameters")["name", "value", "unit", "overridden", "source"].rows()
    }
    assert used["lagoon_depth"] == [5.5, "m", True, "Survey"]
    assert used["b0"][:3] == [0.21, "t/t", False]


def test_a_gap_in_december_carries_no_credit_into_january():
    def reductions(air):
        logged = {"air_temperature": (air, "degC"), "methane_produced": (0.3, "t"), "methane_to_heat": (0.3, "t")}
        return monitored(logged, {"residence_months": 12}, 731).reductions("creditable_tco2e")

    whole, gap = reductions(25), reductions([25] * 334 + [""] * 31 + [25] * 366)
    assert gap[0] < whole[0]
    assert gap[1] == whole[1]
