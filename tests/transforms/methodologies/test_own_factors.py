"""Factors by year, biomass, the sampled lagoon, and stack gas from gas and air. Expected values are worked here."""

import pytest

from tests.farms import BASELINE, LAGOON, POTENTIAL, STAGES, farm, site_toml
from tests.workspaces import compute, lagoon_toml

BY_YEAR = '{ 2023 = "0.5 t/MWh", 2024 = { value = "0.8 t/MWh", source = "Invented" } }'
POWER = {"electricity_exported": '"100 MWh/year"', "electricity_consumed": '"10 MWh/year"'}


def three_years(parameters, plan):
    plan = {"animals.market_swine": '"1000 head"'} | plan
    return compute(site_toml("AMS-III.D", LAGOON | parameters, plan, end="2025-12-31"))


def yearly(site, category, term):
    assert site.problem is None, site.problem
    return site.rows("yearly_terms", category=category, term=term).sort("year")["tco2e"].to_list()


def test_a_year_with_no_grid_factor_takes_the_one_that_earns_least():
    site = three_years({"grid_factor": BY_YEAR}, POWER)
    assert yearly(site, "baseline", "electricity") == pytest.approx([50, 80, 50])
    assert yearly(site, "project", "electricity") == pytest.approx([5, 8, 8])
    assert "grid_factor has no value for 2025" in site.messages("default_used")


@pytest.mark.parametrize(("general", "factor"), [('"0.7 t/MWh"', 0.7), ('"official"', 0.6592)])
def test_a_year_of_its_own_comes_before_the_general_factor(general, factor):
    site = three_years({"grid_factor": general, '"grid_factor.2024"': '"0.8 t/MWh"'}, POWER)
    assert yearly(site, "baseline", "electricity") == pytest.approx([100 * factor, 80, 100 * factor])
    assert "has no value" not in site.messages("default_used")


def test_a_year_with_no_fuel_factor_takes_the_highest_with_ipccs():
    site = three_years({"fuel_ncv.diesel": '{ 2023 = "42 GJ/t", 2024 = "41.5 GJ/t" }'}, {"fuel.diesel": '"1 t/year"'})
    assert yearly(site, "project", "fuel") == pytest.approx([42 * 0.0741, 41.5 * 0.0741, 43 * 0.0741])


@pytest.mark.parametrize(
    ("written", "told"), [('{ 23 = "0.5 t/MWh" }', "not a calendar year"), ('{ 2023 = "5 m" }', "grid_factor.2023")]
)
def test_a_bad_year_is_refused(written, told):
    assert told in three_years({"grid_factor": written}, POWER).problem


@pytest.mark.parametrize("share", [None, 0.3])
def test_wood_is_charged_whole_only_with_a_warning(share):
    site = farm("AMS-III.D", {"non_renewable_fraction": share}, {"fuel.wood": (10, "t/year")})
    assert site.terms()["project.fuel"] == pytest.approx(10 * 15.6 * 0.112 * (share or 1))
    assert ("as if it were fossil" in site.messages("default_used")) == (share is None)


def market(parameters, plan):
    parameters = {"landfill_type": '"managed"'} | parameters
    return compute(site_toml("VN_AM004", parameters, {"waste": '"10 t/day"'} | plan))


@pytest.mark.parametrize("own", [None, '"0.1 t/GJ"'])
@pytest.mark.parametrize("fuel", ["wood", "charcoal"])
def test_displacing_biomass_earns_nothing(fuel, own):
    site = market({"displaced_fuel": f'"{fuel}"', "heat_factor": own}, {"methane_to_heat": '"5 t/year"'})
    assert site.terms()["baseline.heat"] == 0
    assert "not a fossil fuel" in site.messages("default_used")


def test_a_generator_on_wood_at_rated_capacity():
    generator = {"power_supply": '"captive"', "captive_option": '"efficiency"', "captive_fuel_type": '"wood"'}
    site = market(generator | {"captive_efficiency": 0.2, "non_renewable_fraction": 0.5, "rated_power": '"1 kW"'}, {})
    assert site.terms()["project.electricity"] == pytest.approx(1.1 * 8.76 * 3.6 / 0.2 * 0.132 * 0.5)


@pytest.mark.parametrize(
    ("declared", "inlet", "outlet", "adjustment"),
    [(0, None, 1, 0.9), (0, 2, 0.5, 0.75), (0.4, 2, 0.5, 0.6), (0, 50, 1, 0.9), (0, 2, 3, 0)],
)
def test_the_adjustment_factor_from_samples_of_the_lagoon(declared, inlet, outlet, adjustment):
    samples = {"lagoon_cod_in": inlet and f'"{inlet} kg/m3"', "lagoon_cod_out": f'"{outlet} kg/m3"'}
    site = compute(lagoon_toml({"baseline_effluent_fraction": declared}, samples))
    assert site.terms()["baseline.lagoon_ch4"] == pytest.approx(21 * 365 * adjustment * 0.89 * 0.7 * 0.21)


GAS = {"biogas_to_heat": '"1000 Nm3/year"', "ch4_fraction": '"63 %"', "stack_ch4": '"500 mg/Nm3"'}


@pytest.mark.parametrize(
    ("air", "metered", "volume"),
    [(9000, None, 10_000), (9, None, 7000), (9000, 12_000, 12_000), (9000, 5, 10_000)],  # 630 Nm3 of CH4 need 6,000
)
def test_stack_gas_is_the_gas_and_the_air(air, metered, volume):
    plan = GAS | {"combustion_air": f'"{air} Nm3/year"', "stack_gas": metered and f'"{metered} Nm3/year"'}
    assert compute(lagoon_toml(plan=plan)).terms()["project.stack"] == pytest.approx(21 * volume * 500e-9)


def test_air_with_no_gas_of_its_label_is_refused():
    assert "biogas_to_heat.east" in compute(lagoon_toml(plan=GAS | {"combustion_air.east": '"9 Nm3/year"'})).problem


def test_hens_excrete_nitrogen_at_ipccs_rate():
    hens = {"animals.market_swine": None, "animals.layers": (1000, "head")}
    # 1.5 t of hens × 1.00 kg N a day. A lagoon makes no direct N2O; 40% volatilises, and 1% of that becomes N2O-N.
    expected = 1.5 * 365 * 0.4 * 0.01 * 44 / 28 * 310 / 1000
    assert farm("ACM0010", STAGES, hens).terms()["baseline.manure_n2o"] == pytest.approx(expected)


def test_part_of_a_month_takes_its_days_of_rated_power_at_its_years_factor():
    parameters = LAGOON | {"grid_factor": BY_YEAR, "rated_power": '"20 kW"', "manure_fed": 0.5}
    broken = '[eligibility]\nconfined = { evidence = "Invented", broken = [[2023-01-01, 2023-03-10]] }\n'
    site = compute(site_toml("AMS-III.D", parameters, {"animals.market_swine": '"10000 head"'}, broken))
    whole_year = 10 * 0.5 * (BASELINE - 2.1 * POTENTIAL) - 0.02 * 1.1 * 8760 * 0.5
    assert site.reductions("creditable_tco2e") == [int(whole_year * (365 - 69) / 365)]
