"""Programmes whose model is an AMS-III.R site. Expected values are its equation 4, worked for the whole programme."""

from datetime import date

import pytest

from tests.small_farms import BURNT, GAS, ONE, sheet, site
from tests.transforms.programmes.rolling import roll
from tests.workspaces import write_site

YEARS = "first_year = 2023\nlast_year = 2024\nprovinces_as_of = 2023-01-01\n"
REGISTER = '[register]\nfiles = "homes.csv"\nlife_years = 10\nusage_rate = { value = 0.8, source = "Invented" }\n'
HOMES = "id,province,commissioned\n" + "".join(
    f"{n},{'Sơn La' if n < 70 else 'Lào Cai'},2020-01-01\n" for n in range(100)
)
PLAN = '[model]\nsite = "model"\nbasis = "planned"\n'
METERED = '[model]\nsite = "model"\nbasis = "monitored"\n'
OF_100 = 80 * 0.89 * ONE - 100 * 0.1 * ONE


@pytest.fixture(scope="module")
def rolled(tmp_path_factory):
    """The model has 1,000 digesters, 90% in use by their payments, and burns 2 t of diesel a year in its plan."""
    root = tmp_path_factory.mktemp("digesters")
    survey = sheet("survey", {"animals.market_swine": ([4, 6] * 40, "head")})
    gas = sheet("gas", {"normal_gas_per_digester": (GAS, "Nm3/day")}, date(2023, 6, 1))
    plan = {"animals.market_swine": 5, "fuel.diesel": '"2 t/year"'}
    own = {"usage_method": '"payments"', "absent": '["electricity_consumed"]'}
    write_site(root, "model", site(own, plan, survey[0] + gas[0], top="model = true"), dict([survey[1], gas[1]]))
    write_site(root, "large", site({"usage_rate": 0.3}, {"animals.market_swine": 13}, top="model = true"))

    def register(name, model, top="", usage=REGISTER):
        homes = HOMES.replace("\n", f"\n{name}").removesuffix(name)
        return {f"{name}.toml": YEARS + top + model + usage.replace("homes", name), f"{name}.csv": homes}

    surveyed = '[register]\nfiles = "homes.csv"\nlife_years = 10\nsurvey.files = "usage.csv"\n'
    counts = '[counts]\nare = "running"\nprovinces = { "Sơn La" = { 2023 = 30000 }, "Lào Cai" = { 2023 = 10000 } }\n'
    files = register("forecast", PLAN, 'basis = "planned"\n') | register("metered", METERED) | register("bare", PLAN)
    files |= register("late", PLAN, 'basis = "planned"\n', surveyed)
    files |= register("oversized", '[model]\nsite = "large"\n', 'basis = "planned"\n')
    files["usage.csv"] = "year,age,surveyed,in_use\n2024,all,500,400\n"
    files["counts.toml"] = "provinces_as_of = 2023-01-01\n" + PLAN + counts
    files["counted.toml"] = 'provinces_as_of = 2023-01-01\nbasis = "monitored"\n' + METERED + counts
    found = roll(root, files)
    assert found.problem is None, found.problem
    return found


DIESEL = 2 * 43.3 * 0.0748 / 1000  # t CO2 a year for one digester


def test_the_registers_usage_replaces_the_models_and_the_leak_is_of_every_digester(rolled):
    terms = rolled.sums("term", table="programme_terms", value="tco2e", programme_id="forecast", year=2023)
    assert terms == pytest.approx({"manure_ch4": 80 * 0.89 * ONE, "digester_leak": 10 * ONE, "fuel": 100 * DIESEL})
    each = OF_100 / 100 - DIESEL
    by_place = rolled.sums("province_63", programme_id="forecast", year=2024)
    assert by_place == pytest.approx({"Sơn La": 70 * each, "Lào Cai": 30 * each})


def test_monitored_tonnes_are_capped_by_that_years_metering_and_the_questionnaires_factor(rolled):
    assert rolled.sums("year", programme_id="metered") == pytest.approx({2023: 80 * 0.89 * BURNT, 2024: 0}, abs=1e-9)
    assert "no gas metered in 2024," in rolled.messages("programme", programme_id="metered", severity="error")


def test_a_plan_gives_a_monitored_register_nothing(rolled):
    assert rolled.sums("year", programme_id="bare") == pytest.approx(dict.fromkeys((2023, 2024), -100 * DIESEL))
    assert rolled.sums("year", value="creditable_tco2e", programme_id="bare") == {2023: 0, 2024: 0}


def test_a_year_with_no_usage_survey_leaves_its_leak_as_a_debt(rolled):
    due = OF_100 - 10 * ONE - 200 * DIESEL
    credited = rolled.sums("year", value="creditable_tco2e", programme_id="late")
    assert credited == {2023: 0, 2024: int(0.7 * due) + int(0.3 * due)}


def test_counts_take_the_models_usage_once_and_share_one_limit(rolled):
    whole = 40_000 * (0.9 * 0.89 * ONE - 0.1 * ONE - DIESEL)
    assert rolled.sums("year", programme_id="counts") == pytest.approx({2023: whole})
    assert rolled.sums("province_63", value="creditable_tco2e", programme_id="counts") == {
        "Sơn La": 45_000,
        "Lào Cai": 15_000,
    }
    assert rolled.sums("year", value="over_limit_tco2e", programme_id="counts") == pytest.approx({2023: whole - 60_000})
    assert rolled.sums("year", programme_id="counted") == pytest.approx({2023: 40_000 * 0.9 * BURNT})


def test_the_5_t_are_judged_on_the_registers_usage(rolled):
    assert (0.89 - 0.1 / 0.3) * ONE * 13 / 5 < 5 < OF_100 / 80 * 13 / 5
    assert rolled.sums("year", value="creditable_tco2e", programme_id="oversized") == {2023: 0, 2024: 0}
    assert rolled.sums("year", value="ineligible_tco2e", programme_id="oversized")[2023] == pytest.approx(OF_100 * 2.6)


def test_a_model_that_lacks_a_year_is_not_told_to_use_same_again(tmp_path):
    files = {"p.toml": YEARS + PLAN + 'year = "same"\n' + REGISTER, "homes.csv": HOMES}
    found = roll(tmp_path, files, {"model": site(plan={"animals.market_swine": 5})})
    assert "no result for 2024. Keep `first_year` and `last_year` within the site's years (2023)" in found.problem
