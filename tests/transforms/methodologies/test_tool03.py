"""TOOL03 v3. Expected values are worked by hand from its equations and IPCC 2006, volume 2, tables 1.2 and 1.4."""

import pytest

from tests.transforms.methodologies.energy_site import by_year, found, site
from tests.workspaces import daily_csv, source_toml

DIESEL = 'fuel.diesel = { unit = "t/year", yearly = [12, 30] }'


@pytest.mark.parametrize(
    ("parameters", "plan", "expected"),
    [
        ("", DIESEL, [38.86608, 97.1652]),  # 43.3 × 0.0748 = 3.23884
        ("", DIESEL + '\nfuel.lpg = "2 t/year"', [45.71472, 104.01384]),  # and 2 × 52.2 × 0.0656
        ('fuel_ncv.diesel = "42 GJ/t"', DIESEL, [37.6992, 94.248]),
        ('fuel_co2.diesel = { yearly = [0.073, 0.074], unit = "t/GJ" }', DIESEL, [37.9308, 96.126]),
        ("fuel_carbon.diesel = 0.87", DIESEL, [38.28, 95.7]),  # equation 2: 0.87 × 44/12 = 3.19
        ("fuel_carbon.diesel = { 2024 = 0.84 }", DIESEL, [38.86608, 92.4]),  # 2023 falls back on option B
        ('fuel_carbon.diesel = 0.87\nfuel_density.diesel = "0.85 kg/L"', 'fuel.diesel = "10 m3/year"', [27.115] * 2),
    ],
)
def test_each_option(parameters, plan, expected):
    assert by_year(site(parameters, plan, end="2024-12-31"), "project", "fuel") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("parameters", "warned"),
    [  # diesel's range begins at 41.4 GJ/t, and at 41.4 × 0.0726 × 12/44 = 0.8197 of carbon
        ('fuel_ncv.diesel = "41.3 GJ/t"', True),
        ('fuel_ncv.diesel = "41.4 GJ/t"', False),
        ("fuel_carbon.diesel = { 2023 = 0.81 }", True),
        ("fuel_carbon.diesel = 0.82", False),
    ],
)
def test_a_value_below_ipccs_range_needs_justifying(parameters, warned):
    assert bool(found(site(parameters, DIESEL), "below_ipcc_range")) == warned


def test_no_fuel_is_an_omitted_deduction_unless_it_is_absent():
    plan = 'electricity_consumed = "1 MWh/year"'
    assert [each.channel for each in found(site("", plan), "omitted_deduction")] == ["fuel"]
    assert not found(site('absent = ["fuel"]', plan), "omitted_deduction")


@pytest.mark.parametrize(
    ("parameters", "first", "days", "severity"),
    [
        ("", 400, 1, "error"),
        ("small_users = true", 400, 30, "warning"),
        ("small_users = true", 400, 31, "error"),
        ("small_users = true", 100, 5, "error"),  # no earlier year to rest on
    ],
)
def test_only_small_users_may_estimate_a_gap(parameters, first, days, severity):
    log = ["" if first <= day < first + days else 0.1 + day % 3 / 100 for day in range(500)]
    files = {"log.csv": daily_csv({"fuel.diesel": log}, 500)}
    computed = site(parameters, "", source_toml("log.csv", {"fuel.diesel": "t"}), files, end="2024-12-31")
    assert [each.severity for each in found(computed, "gap")] == [severity]
    tonnes = sum(each or 0.12 for each in log)
    assert sum(by_year(computed, "project", "fuel")) == pytest.approx(tonnes * 3.23884)
