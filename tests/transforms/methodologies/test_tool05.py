"""TOOL05 v3. Expected values are worked by hand from its equations 1 to 7 and its tables."""

import pytest

from tests.transforms.methodologies.energy_site import by_year, found, reviewed, site
from tests.workspaces import daily_csv, source_toml

GRID = 'grid_factor = "0.7 t/MWh"\n'
CAPTIVE = 'power_supply = "captive"\nelectricity_source = "fossil"\n'
BOTH = 'power_supply = "both"\nelectricity_source = "both"\ntdl = 0.1\n'
GENERATOR = 'captive_fuel.diesel = "100 t/year"\ncaptive_generation = "400 MWh/year"\n'
HEAT = 'captive_heat = "1200 GJ/year"\n'
LPG = 'captive_fuel.lpg = "10 t/year"\n'


def mwh(**amounts) -> str:
    return "".join(f'electricity_{name} = "{amount} MWh/year"\n' for name, amount in amounts.items())


def electricity(computed) -> tuple[float | None, float | None]:
    return tuple(next(iter(by_year(computed, each, "electricity")), None) for each in ("baseline", "project"))


@pytest.mark.parametrize(
    ("parameters", "plan", "baseline", "project"),
    [
        # Scenario A, option A1, with the default losses
        (GRID, mwh(consumed=300), None, 252),
        (GRID, mwh(exported=500), 360.5, None),
        (GRID, mwh(exported=500, consumed=300), 360.5, 216.3),
        (GRID, mwh(exported=200, consumed=300), 168, 252),
        (GRID, mwh(exported=300, consumed=300), 216.3, 252),  # neither is larger
        (GRID + "tdl = 0.09", mwh(exported=500, consumed=300), 381.5, 228.9),
        ('operating_margin = "0.9 t/MWh"\nbuild_margin = "0.5 t/MWh"', mwh(consumed=300), None, 252),
        (GRID + 'rated_power = "10 kW"', mwh(exported=50), 42, 80.9424),  # 0.01 × 1.1 × 8,760 = 96.36 MWh
        # Option A2
        ("", mwh(consumed=300), None, 468),
        ('grid_factor = "default"', mwh(exported=200, consumed=300), 312, 468),
        ("", mwh(exported=500, consumed=300), 128.75, 77.25),
        ("grid_hydro_share = 0.5", mwh(exported=500), 128.75, None),
        ("grid_hydro_share = 0.49", mwh(exported=500, consumed=300), 206, 123.6),
        # Scenario B has no losses. Option B2
        (CAPTIVE, mwh(consumed=300), None, 390),
        (CAPTIVE, mwh(displaced=500, consumed=300), 200, 120),
        (CAPTIVE, mwh(displaced=200, consumed=300), 260, 390),
        (CAPTIVE + GRID, mwh(exported=500, consumed=300), 360.5, 390),  # each supply is compared by itself
        # Option B1, equation 4: 100 × 43.3 × 0.0748 ÷ 400, and for the baseline 100 × 41.4 × 0.0726 ÷ 400
        (CAPTIVE + "captive_cogeneration = false", GENERATOR + mwh(displaced=200, consumed=300), 150.282, 242.913),
        # Two fuels: (323.884 + 34.2432) ÷ 400; the baseline takes the cleaner, (4140 + 448) × 0.0616 ÷ 400
        (
            CAPTIVE + "captive_cogeneration = false",
            GENERATOR + LPG + mwh(displaced=200, consumed=300),
            141.3104,
            268.5954,
        ),
        # Equation 5: (4330 − 1200) × 0.0748 ÷ 400, and (4140 − 1200 ÷ 0.6) × 0.0726 ÷ 400
        (CAPTIVE, GENERATOR + HEAT + mwh(displaced=200, consumed=300), 77.682, 175.593),
        (
            CAPTIVE + "captive_boiler_efficiency = 0.8",
            GENERATOR + HEAT + mwh(displaced=200, consumed=300),
            95.832,
            158.763,
        ),
        (
            CAPTIVE + 'captive_factor = "0.9 t/MWh"\nfossil_power_factor = "0.8 t/MWh"',
            mwh(displaced=200, consumed=300),
            160,
            270,
        ),
        # Records that cannot be right: more heat than fuel; a generator that makes almost nothing
        (CAPTIVE, GENERATOR + HEAT.replace("1200", "3000") + mwh(consumed=300), None, 242.913),
        (CAPTIVE, GENERATOR.replace("400", "4") + HEAT + mwh(displaced=200, consumed=0), 260, 0),
        # Options B3 and B4
        (CAPTIVE, GENERATOR, None, 323.884),
        (CAPTIVE + 'captive_option = "fuel"', GENERATOR, None, 323.884),
        (CAPTIVE + 'captive_option = "capacity"\ncaptive_capacity = "50 kW"', mwh(displaced=100), 40, 570),
        # Case C.III: the more cautious of 0.7 and the generator's default, with losses
        (BOTH + GRID, mwh(consumed=300), None, 429),
        (BOTH + GRID, mwh(displaced=500, consumed=300), 220, 231),
        # An export that is net of what was bought
        (GRID + "export_is_net = true", mwh(exported=200, consumed=300), 144.2, 0),
        (GRID + "export_is_net = true", mwh(consumed=300), None, 252),
    ],
)
def test_each_scenario_and_option(parameters, plan, baseline, project):
    assert electricity(site(parameters, plan)) == pytest.approx((baseline, project))


def test_leakage_counts_with_the_project_in_choosing_the_losses():
    computed = site(GRID, mwh(exported=350, consumed=300, outside=100))
    terms = [by_year(computed, each, "electricity")[0] for each in ("baseline", "project", "leakage")]
    assert terms == pytest.approx([294, 252, 84])


def test_the_larger_use_is_judged_year_by_year():
    plan = 'electricity_exported = { unit = "MWh/year", yearly = [200, 500] }\n' + mwh(consumed=300)
    assert by_year(site(GRID, plan, end="2024-12-31"), "project", "electricity") == pytest.approx([252, 216.3])


@pytest.mark.parametrize(
    ("tdl", "expected"),
    [
        ('{ yearly = [0.1, 0.08], source = "Invented" }', [77, 75.6]),
        ("{ yearly = [0.1] }", [77, 77]),
        ("{ 2018 = 0.1 }", [77, 84]),  # too old for 2024
        ("{ 2024 = 0.1 }", [84, 77]),
    ],
)
def test_losses_by_year_serve_for_five_more(tdl, expected):
    computed = site(GRID + f"tdl = {tdl}", mwh(consumed=100), end="2024-12-31")
    assert by_year(computed, "project", "electricity") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("parameters", "plan", "said"),
    [
        ("", GENERATOR + mwh(consumed=1), "power_supply"),
        (CAPTIVE, GENERATOR + mwh(displaced=1), "captive_cogeneration"),
        (CAPTIVE + "captive_cogeneration = true", GENERATOR + mwh(displaced=1), "captive_heat"),
        (CAPTIVE + 'captive_option = "measured"', mwh(consumed=1), "captive_fuel"),
        (BOTH + 'captive_option = "fuel"', GENERATOR + mwh(consumed=1), "sole supply"),
        (CAPTIVE + "export_is_net = true", mwh(exported=5, consumed=1), "Remove export_is_net"),
        (CAPTIVE + "export_is_net = true", mwh(exported=5), "Remove export_is_net"),
        ("tdl = { yearly = [] }", mwh(consumed=1), "one value for each calendar year"),
    ],
)
def test_an_option_without_what_it_needs_is_refused(parameters, plan, said):
    assert said in reviewed(parameters, plan).problem


def test_what_raises_the_credit_needs_a_source():
    for setting in ("tdl = 0.09", "export_is_net = true"):
        assert setting.split()[0] in reviewed(GRID + setting, mwh(exported=500, consumed=30)).messages("uncited")
    assert "tdl" not in reviewed(GRID + 'tdl = { value = 0.09, source = "Invented" }', mwh(exported=5)).messages(
        "uncited"
    )


def logged(parameters="", days=120, **columns):
    units = {name: "fraction" if name == "power_running" else "MWh" for name in columns}
    return site(GRID + parameters, "", source_toml("log.csv", units), {"log.csv": daily_csv(columns, days)})


def uneven(*gaps, days=120) -> list:
    """2, 3 and 4 MWh by turns, blank in each range of `gaps`."""
    return ["" if any(day in each for each in gaps) else 2 + day % 3 for day in range(days)]


def test_where_doubt_leaves_the_larger_use_open_each_takes_its_own_default():
    # The export is 342 to 366 MWh, and 354 are bought.
    computed = logged(electricity_exported=uneven(range(30, 36)), electricity_consumed=2.95)
    assert electricity(computed) == pytest.approx((342 * 0.7 * 1.03, 354 * 0.7 * 1.2))


def test_a_net_export_cannot_have_lost_what_was_bought_on_days_with_none():
    export = [0 if day in range(30, 33) else each for day, each in enumerate(uneven(range(60, 62)))]
    bought = [1.5 if day in range(30, 33) else 0.5 for day in range(120)]
    computed = logged("export_is_net = true\ntdl = 0.1", electricity_exported=export, electricity_consumed=bought)
    assert electricity(computed)[1] == pytest.approx((3 * 1.5 + 2 * 0.5) * 0.77)


@pytest.mark.parametrize(("gaps", "warned"), [([], False), ([range(5, 6)], True)])
def test_a_net_export_needs_no_other_meter_while_every_day_has_some(gaps, warned):
    computed = logged('export_is_net = true\nabsent = ["fuel"]', electricity_exported=uneven(*gaps))
    assert bool(found(computed, "omitted_deduction")) == warned


@pytest.mark.parametrize(
    ("parameters", "gaps", "used", "severities"),
    [
        ("", [range(30, 37)], 340 + 7 * 4, {"warning"}),
        ("", [range(30, 38)], 337 + 8 * 4, {"error"}),
        ('longest_gap = "20 day"', [range(30, 38)], 337 + 8 * 4, {"error"}),
        ("", [range(3, 9), range(60, 63)], 333 + 9 * 4, {"warning", "error"}),  # nine days in three months
        ("", [range(3, 9), range(108, 111)], 333 + 9 * 4, {"warning"}),
        ('rated_power = "0.25 MW"', [range(3, 9), range(60, 63)], 333 + 6 * 4 + 3 * 6, {"warning"}),
    ],
)
def test_consumption_takes_its_highest_day_for_seven_days_in_three_months(parameters, gaps, used, severities):
    computed = logged(parameters, electricity_consumed=uneven(*gaps))
    assert electricity(computed)[1] == pytest.approx(used * 0.84)
    assert {each.severity for each in found(computed, "gap")} == severities


LOWEST = 'power_gap_rule = "lowest_day"\n'


@pytest.mark.parametrize(
    ("parameters", "gaps", "running", "exported"),
    [
        ("", [range(30, 36)], 1, 342),
        (LOWEST, [range(30, 36)], 1, 342 + 6 * 2),
        (LOWEST, [range(30, 36)], [int(day != 31) for day in range(120)], 342 + 5 * 2),
        (LOWEST, [range(30, 36)], None, 342),
        (LOWEST, [range(30, 39)], 1, 333),
        (LOWEST, [range(3, 9), range(60, 63)], 1, 333 + 6 * 2),
        (LOWEST + "small_users = true", [range(30, 60)], 1, 270 + 30 * 2),
        (LOWEST + "small_users = true", [range(30, 63)], 1, 261),
    ],
)
def test_generation_takes_its_lowest_day_only_while_the_engine_is_shown_to_run(parameters, gaps, running, exported):
    signal = {} if running is None else {"power_running": running}
    computed = logged(parameters, electricity_exported=uneven(*gaps), **signal)
    assert electricity(computed)[0] == pytest.approx(exported * 0.721)
