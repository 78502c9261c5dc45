"""Expected values are worked here from AMS-III.R v5 and tables 10.13a, 10A.5, 10.16 and 10.17 of IPCC 2019."""

from datetime import date
from statistics import stdev

import pytest

from tests.small_farms import BURNT, GAS, LAGOON, ONE, PIG, SHARED, sheet, site
from tests.workspaces import compute

BASELINE, LEAK = 0.89 * ONE * 1000 * 0.9, 0.1 * ONE * 1000
MD = 1000 * 0.9 * 0.89 * BURNT
CAP = "cap.measured_methane"


def planned(parameters=None, plan=None, **more):
    return compute(site(parameters, {"animals.market_swine": 5} if plan is None else plan, **more))


def monitored(parameters=None, answers=None, gas=None, **more):
    """80 households keep 4 or 6 pigs, and 40 digesters are metered."""
    sheets = [sheet("survey", {"animals.market_swine": ([4, 6] * 40, "head")} | (answers or {}))]
    if gas != {}:
        sheets.append(sheet("metering", gas or {"normal_gas_per_digester": (GAS, "Nm3/day")}))
    blocks, files = zip(*sheets, strict=True)
    return compute(site(parameters, rest="".join(blocks), **more), dict(files))


def test_a_plan_takes_equations_1_and_3_and_has_no_cap():
    assert pytest.approx((2154.158, 268.934), abs=1e-3) == (BASELINE, LEAK)
    assert planned().terms() == pytest.approx({"baseline.manure_ch4": BASELINE, "project.digester_leak": LEAK})


def test_a_leap_year_has_the_365_days_of_equation_1():
    assert planned(end="2024-12-31").reductions() == pytest.approx([BASELINE - LEAK] * 2)


@pytest.mark.parametrize(
    ("animal", "parameters", "weight", "rate", "b0"),
    [
        ("dairy", {}, 355, 9.2, 0.13),
        ("dairy", {"productivity.dairy": '"high"', "productivity": None}, 355, 8.1, 0.24),  # the weight stays the low
        ("other_cattle", {}, 296, 10.8, 0.13),
        ("buffalo", {"productivity": '"high"'}, 336, 13.5, 0.10),
        ("breeding_swine", {"productivity": '"high"'}, 102, 2.3, 0.45),
        ("layers", {}, 1.3, 12.8, 0.24),
        ("horses", {}, 238, 7.2, 0.26),
        ("sows", {"animal_type.sows": '"breeding_swine"', "animal_region.sows": '"Africa"'}, 61, 6.0, 0.29),
        ("market_swine", {"animal_region.market_swine": '"North America"'}, 61, 3.9, 0.48),
    ],
)
def test_the_animals_of_ipcc_2019(animal, parameters, weight, rate, b0):
    leak = 0.1 * 1000 * 0.7 * weight / 1000 * rate * 365 * b0 * 0.00067 * 0.76 * 28
    assert planned(parameters, {f"animals.{animal}": 0.7}).terms()["project.digester_leak"] == pytest.approx(leak)


@pytest.mark.parametrize(
    ("system", "zone", "mcf"),
    [
        ("pit_storage_1_month", "tropical-dry", 0.42),
        ("liquid_slurry_4_months", "warm-temperate-dry", 0.32),
        ("liquid_slurry_crust", "tropical-moist", 0.73 * 0.6),
        ("deep_bedding_under_1_month", "warm-temperate-moist", 0.065),
        ("solid_storage", "cool-temperate-dry", 0.02),
        ("pasture", "tropical-wet", 0.0047 * 0.19 / 0.29),  # with a B0 of its own
    ],
)
def test_the_mcf_goes_by_zone(system, zone, mcf):
    found = planned({"baseline_system": f'"{system}"', "climate_zone": f'"{zone}"'}).terms()
    assert found["baseline.manure_ch4"] == pytest.approx(BASELINE / 0.76 * mcf)


def test_shares_weights_and_a_class_with_a_system_of_its_own():
    parameters = {"baseline_system": f"{{ {LAGOON} = 0.6, dry_lot = 0.3 }}", "class_system.buffalo": '"solid_storage"'}
    parameters["manure_fed"] = "{ market_swine = 0.9, buffalo = 0.4 }"
    plan = {"animals.market_swine": 5, "animal_weight.market_swine": '"60 kg"', "animals.buffalo": 2}
    pigs, buffalo = (
        5 * PIG * 60 / 44 * 0.9 * (0.6 * 0.76 + 0.3 * 0.02),
        2 * 0.336 * 13.5 * 365 * 0.1 * 0.00067 * 0.4 * 0.05,
    )
    assert planned(parameters, plan).terms()["project.digester_leak"] == pytest.approx(100 * 28 * (pigs + buffalo))


def test_the_baseline_survey_counts_at_its_mean_if_precise_and_else_at_its_limits():
    def share(answers):
        found = monitored(answers={f"baseline_share.{LAGOON}": (answers, "fraction")}).terms()
        return found["baseline.manure_ch4"] / BASELINE, found["project.digester_leak"] / LEAK

    assert share([0.9, 0.7] * 40) == pytest.approx((0.8, 0.8))
    margin = 1.66437 * stdev([1, 0] * 40) / 80**0.5  # Student's t at 90%, with 79 degrees of freedom
    assert share([1, 0] * 40) == pytest.approx((0.5 - margin, 0.5 + margin), rel=1e-4)
    twice = {f"baseline_share.{each}": ([0.9, 0.7] * 40, "fraction") for each in (LAGOON, "dry_lot")}
    assert "the shares sum to 1.6" in monitored(answers=twice).problem


@pytest.mark.parametrize(
    ("parameters", "burnt"),
    [
        ({}, MD),
        ({"usage_method": '"payments"'}, MD / 0.89),
        ({"usage_method": '"meters"'}, MD / 0.89),
        ({"ch4_fraction": 0.55}, MD * 0.55 / 0.6),
        ({"campaign_days": '"30 day"'}, MD),
        ({"campaign_days": '"29 day"'}, 0),
    ],
)
def test_the_reduction_is_at_most_the_methane_of_equation_5(parameters, burnt):
    found = monitored(parameters)
    assert found.reductions() == pytest.approx([burnt], abs=1e-6)
    assert bool(found.messages("no_gas_meter")) == (burnt == 0)
    assert ("usage_method" in found.messages("uncited")) == ("usage_method" in parameters)


def test_more_gas_than_the_baseline_earns_no_more():
    found = monitored(gas={"normal_gas_per_digester": ([3 * each for each in GAS], "Nm3/day")})
    assert found.reductions() == pytest.approx([BASELINE - LEAK])
    assert "1.34 times" in found.messages("methane_potential", severity="warning")  # 900 × 3 × BURNT / 28 / (5000 PIG)
    assert not monitored().messages("methane_potential")


def test_gas_that_the_manure_cannot_give_lifts_no_cap():
    gas = {"normal_gas_per_digester": ([12 * each for each in GAS], "Nm3/day")}
    found = monitored(gas=gas)
    assert found.reductions() == pytest.approx([0], abs=1e-6)
    assert found.messages("methane_potential", severity="error")
    assert not found.messages("feed_balance")
    accepted = 'decisions = [{ action = "accept", channel = "normal_gas_per_digester", reason = "Straw is added", '
    accepted += "from = 2023-01-01, to = 2023-12-31 }]"
    assert monitored(gas=gas, top=accepted).reductions() == pytest.approx([BASELINE - LEAK])


@pytest.mark.parametrize(("basis", "water_kpa"), [('"dry"', 0), (None, 4.247 * 1.004)])  # steam tables, at 30 °C
def test_actual_m3_are_brought_to_dry_normal_gas(basis, water_kpa):
    state = {"gas_temperature": '"30 degC"', "gas_pressure": '"95 kPa"', "gas_basis": basis}
    gas = {"gas_per_digester": ([1000 * each for each in GAS], "L/day")}
    expected = MD * 273.15 / 303.15 * (95 - water_kpa) / 101.325
    assert monitored(state, gas=gas).reductions() == pytest.approx([expected], rel=1e-4)
    assert "gas_temperature" in monitored(gas=gas).problem


def test_with_no_metering_the_cap_takes_all():
    found = monitored(gas={})
    assert found.terms()[CAP] == pytest.approx(BASELINE - LEAK)
    assert "gas_per_digester" in found.messages("no_gas_meter", severity="error")


def test_a_sample_that_misses_90_10_counts_at_its_lower_limit():
    gas = [0.2, 0.5, 0.3, 0.6, 0.4]
    found = monitored(gas={"normal_gas_per_digester": (gas, "Nm3/day")})
    assert found.reductions() == pytest.approx([MD / 0.4 * (0.4 - 2.13185 * stdev(gas) / 5**0.5)], rel=1e-5)
    assert found.messages("sampling_precision")


def test_usage_stands_for_a_second_year_and_metering_does_not():
    herd = {"animals.market_swine": ([4, 6] * 40, "head")}
    sheets = (
        sheet("survey1", herd),
        sheet("survey2", herd, date(2024, 3, 1)),
        sheet("usage", {"usage_rate": (([1] * 9 + [0]) * 20, "fraction")}),
        sheet("metering", {"normal_gas_per_digester": (GAS, "Nm3/day")}),
    )
    blocks = sheets[0][0].replace("survey1", "survey*") + sheets[2][0] + sheets[3][0]
    found = compute(site({"usage_rate": None}, rest=blocks, end="2024-12-31"), dict(each[1] for each in sheets))
    assert found.terms(year=2024)["baseline.manure_ch4"] == pytest.approx(BASELINE)
    assert found.reductions() == pytest.approx([MD, 0], abs=1e-6)


def test_kinds_of_digester_have_their_own_usage_and_gas():
    kinds = {"households": "{ dome = 700, bag = 300 }", "usage_rate": "{ dome = 0.95, bag = 0.6 }"}
    gas = {"normal_gas_per_digester.dome": (GAS, "Nm3/day")}
    found = monitored(kinds, gas=gas | {"normal_gas_per_digester.bag": ([each / 2 for each in GAS], "Nm3/day")})
    assert found.terms()["baseline.manure_ch4"] == pytest.approx(0.89 * ONE * (665 + 180))
    assert found.reductions() == pytest.approx([0.89 * BURNT * (665 + 180 / 2)])
    lacking = monitored(kinds, gas=gas)
    assert lacking.reductions() == pytest.approx([0.89 * BURNT * 665])
    assert "gas_per_digester.bag" in lacking.messages("no_gas_meter")
    assert "not a kind of digester" in monitored(gas=gas).problem


def test_the_gas_of_all_the_digesters_needs_neither_usage_nor_uf():
    whole = sheet(
        "all",
        {"methane_to_heat": ([90, 110] * 182 + [100], "kg"), "heat_running": ([1] * 365, "fraction")},
        date(2023, 1, 1),
    )
    survey = sheet("survey", {"animals.market_swine": ([4, 6] * 40, "head")})
    found = compute(site(rest=whole[0] + survey[0]), dict([whole[1], survey[1]]))
    assert found.reductions() == pytest.approx([36.5 * 28])


def test_digesters_with_no_burner_are_charged_by_equation_1_beyond_the_cap():
    found = monitored(answers={"unburnt_rate": (([0] * 19 + [1]) * 4, "fraction")})
    assert found.reductions() == pytest.approx([MD - 0.89 * ONE * 50])
    assert not found.messages("omitted_deduction")
    assert "unburnt_rate" in monitored().messages("omitted_deduction")
    assert planned({"unburnt_rate": 0.3}).terms()["baseline.manure_ch4"] == pytest.approx(BASELINE / 0.9 * 0.7)


def test_fuel_and_electricity_follow_their_tools():
    plan = {"animals.market_swine": 5, "fuel.diesel": '"2 t/year"', "electricity_consumed": '"10 MWh/year"'}
    found = planned({"grid_factor": '"0.7 t/MWh"', "absent": None}, plan).terms()
    assert (found["project.fuel"], found["project.electricity"]) == pytest.approx((2 * 43.3 * 0.0748, 10 * 0.7 * 1.2))
    by_default = planned({"digester_electricity": '"uasb"', "absent": None})
    assert by_default.terms()["project.electricity"] == pytest.approx(5000 * PIG * 0.01 * 1.3)
    assert "fuel" in by_default.messages("omitted_deduction")


def test_crop_waste_is_charged_as_declared_or_is_an_open_point():
    assert "TOOL22" in planned({"crop_waste": "true"}).messages("omitted_deduction")
    assert not planned({"crop_waste": "false"}).messages("omitted_deduction")
    found = monitored({"crop_waste": "true", "crop_waste_leakage": '"0.05 t/year"'})
    assert found.reductions() == pytest.approx([MD - 50])


@pytest.mark.parametrize(("pigs", "eligible"), [(11.9, True), (12, False)])
def test_digesters_in_use_may_average_5_t(pigs, eligible):
    assert ((BASELINE - LEAK) / 900 / 5 * pigs <= 5) == eligible
    found = planned(plan={"animals.market_swine": pigs})
    assert found.reductions("creditable_tco2e") == [int((BASELINE - LEAK) / 5 * pigs) * eligible]
    assert ("AMS-III.D" in found.messages("eligibility", severity="error")) != eligible


def test_a_year_is_credited_with_at_most_60_000_t():
    assert planned({"households": 40_000}).reductions("creditable_tco2e") == [60_000]


def test_the_climate_must_be_warm_enough_and_agree_with_its_zone():
    assert planned({"climate_zone": '"boreal-dry"'}).reductions("creditable_tco2e") == [0]
    cool = {"climate_zone": '"cool-temperate-dry"', "annual_temperature": '"4 degC"'}
    assert planned(cool).reductions("creditable_tco2e") == [0]
    assert "above 18 °C" in planned({"annual_temperature": '"17 degC"'}).problem
    assert planned({"annual_temperature": '"21 degC"'}).problem is None


@pytest.mark.parametrize("name", sorted({*SHARED} - {"absent"}))
def test_nothing_that_it_needs_has_a_silent_default(name):
    assert name in planned({name: None}).problem


@pytest.mark.parametrize(
    ("metered", "gas", "told"),
    [
        (None, GAS, "day by day"),
        (None, (GAS[:8] + [""] * 80) * 4, "day by day"),  # a week in each quarter
        (None, (GAS[:4] + [""] * 3) * 10, ""),  # campaigns that end on working days
        (1, GAS, "there are 40 rows, but digesters_metered is 1,"),
        (39, GAS, "there are 40 rows"),
        (40, GAS, ""),
    ],
)
def test_a_meters_daily_log_is_no_sample_of_digesters(metered, gas, told):
    survey = sheet("survey", {"animals.market_swine": ([4, 6] * 40, "head")})
    rows = sheet("metering", {"normal_gas_per_digester": (gas, "Nm3/day")}, date(2023, 1, 1))
    found = compute(site({"digesters_metered": metered}, rest=survey[0] + rows[0]), dict([survey[1], rows[1]]))
    assert found.reductions() == pytest.approx([0 if told else MD])
    assert told in found.messages("sampling_frequency") if told else not found.messages("sampling_frequency")


def test_a_usage_survey_of_ticks_and_blanks_is_not_all_in_use():
    """160 ticks among 200 households meet 90/10, so n is 0.8."""
    sheets = [
        sheet("survey", {"animals.market_swine": ([4, 6] * 40, "head")}),
        sheet("usage", {"usage_rate": ([1, 1, "", 1, 1] * 40, "fraction")}),
    ]
    blocks, files = zip(*sheets, strict=True)
    found = compute(site(rest="".join(blocks)), dict(files))
    assert found.terms()["baseline.manure_ch4"] == pytest.approx(BASELINE / 0.9 * 0.8)
