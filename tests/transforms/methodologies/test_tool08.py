"""TOOL08 v3: methane in wet and dry gas, and its appendix on gaps. Student's values are from a printed table."""

from datetime import datetime, timedelta

import pytest

from tests.transforms.methodologies.energy_site import found, reviewed, site
from tests.workspaces import compute, daily_csv, lagoon_toml, source_toml

DRY_KG = 38.814  # 100 m3 at 35 °C, 103,325 Pa and 60%, by equations 5 and 6
STATE = 'gas_pressure = "103.325 kPa"\nch4_fraction = 0.6\n'
WARM, HOT = STATE + 'gas_temperature = "35 degC"\n', STATE + 'gas_temperature = "60 degC"\n'
SATURATED = 1 - 5.629 / 103.325
NORMAL_KG = 42.94  # in 100 Nm3
CLOSE = 8e-4  # the product's 0.716 kg/Nm3 is 0.05% above the 0.71566 of equation 6


@pytest.mark.parametrize(
    ("parameters", "unit", "moisture", "low", "high"),
    [
        (WARM + 'gas_basis = "dry"', "m3", None, DRY_KG, DRY_KG),  # option A
        (HOT + 'gas_basis = "dry"', "m3", None, 35.901 * (1 - 19.946 / 103.325), 35.901),  # too warm to be dry
        (HOT + 'gas_basis = "dry"', "m3", 0.04, 35.901, 35.901),
        (WARM, "m3", None, DRY_KG * SATURATED, DRY_KG),  # option B
        (WARM, "m3", 0.02, DRY_KG / 1.024883, DRY_KG),  # equations 7 and 8: 0.02 × 22.414 ÷ 18.0152
        (WARM, "m3", 0, DRY_KG * SATURATED, DRY_KG),  # a probe that reads nothing shows nothing
        (WARM + 'gas_basis = "wet"', "Nm3", None, NORMAL_KG * SATURATED, NORMAL_KG),
        (WARM, "Nm3", None, NORMAL_KG, NORMAL_KG),
        (WARM + 'gas_basis = "wet"\nch4_fraction_basis = "wet"', "m3", None, DRY_KG, DRY_KG),  # option C
    ],
)
def test_methane_that_earns_is_wet_and_methane_that_is_charged_is_dry(parameters, unit, moisture, low, high):
    units = {"biogas_to_power": unit} | ({} if moisture is None else {"gas_moisture": "kg/Nm3"})
    files = {"log.csv": daily_csv({"biogas_to_power": [80, 120], "gas_moisture": moisture}, 2)}
    plan = f'biogas_to_power = "100 {unit}/day"\n' + ("" if moisture is None else f'gas_moisture = "{moisture} kg/Nm3"')
    for basis in (("", source_toml("log.csv", units), files), (plan,)):
        methane = site(parameters, *basis, end="2023-01-02").channels["methane_to_power"]
        assert (*methane.low, *methane.high) == pytest.approx((low / 500, high / 500), rel=2 * CLOSE)


def test_a_wet_fraction_needs_its_source():
    files, sources = (
        {"log.csv": daily_csv({"biogas_to_power": 80}, 2)},
        source_toml("log.csv", {"biogas_to_power": "m3"}),
    )
    for written, asked in (('"wet"', True), ('{ value = "wet", source = "Invented" }', False)):
        computed = reviewed(WARM + f"ch4_fraction_basis = {written}", "", sources, files)
        assert ("ch4_fraction_basis" in computed.messages("uncited")) == asked


HOURS, GAP = 16 * 24, 96
UNITS = {"biogas_to_power": "Nm3", "ch4_fraction": "fraction", "power_running": "fraction"}


def hourly(parameters='gap_rule = "tool08"', units=UNITS, **changes):
    """Flow is 90 and 110 by turns, but 60 in the 4 h before hour 96. `changes` give a channel's (hours, value)."""
    columns = {
        "biogas_to_power": [60 if GAP - 4 <= hour < GAP else 90 + hour % 2 * 20 for hour in range(HOURS)],
        "ch4_fraction": [0.59 + hour % 2 * 0.02 for hour in range(HOURS)],
        "power_running": [1] * HOURS,
    }
    for name, (hours, value) in changes.items():
        columns[name][GAP : GAP + hours] = [value] * hours
    stamps = [datetime(2023, 1, 1) + timedelta(hours=hour) for hour in range(HOURS)]
    rows = [("date", *columns), *zip(stamps, *columns.values(), strict=True)]
    log = "".join(",".join(map(str, row)) + "\n" for row in rows)
    return site(parameters, "", source_toml("log.csv", units), {"log.csv": log})


def filled(computed) -> float:
    """The Nm3 that the low bound takes for the gap."""
    flow = computed.channels["biogas_to_power"]
    return flow.low[0] - flow.measured[0]


@pytest.mark.parametrize(
    ("hours", "rate"),
    [
        (5, 80),  # the mean of four hours at 60 and four around 100
        (6, 92.3752),  # 48 readings: 96.6667 − 2.0117 × 14.7797 ÷ √48
        (24, 92.3752),
        (25, 96.9315),  # 144 readings: 98.8889 − 1.9767 × 11.8831 ÷ √144
        (168, 96.9315),
        (169, 0),
    ],
)
def test_the_window_grows_with_the_gap(hours, rate):
    assert filled(hourly(biogas_to_power=(hours, ""))) == pytest.approx(hours * rate, rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"ch4_fraction": (4, 0.49)}, 320),
        ({"ch4_fraction": (4, 0.47)}, 0),  # more than 20% below 0.6
        ({"ch4_fraction": (4, 0.73)}, 0),
        ({"ch4_fraction": (4, "")}, 0),  # never both
        ({"power_running": (4, 0)}, 0),
        ({"power_running": (1, "")}, 240),
        ({"parameters": ""}, 0),
        ({"parameters": 'gap_rule = "tool08"\nlongest_substitution = "3 h"'}, 0),
        (
            {
                "parameters": 'gap_rule = "tool08"\nch4_fraction = 0.6',
                "units": {"biogas_to_power": "Nm3", "power_running": "fraction"},
            },
            0,
        ),
    ],
)
def test_flow_is_filled_only_while_the_fraction_holds_and_the_gas_burns(changes, expected):
    assert filled(hourly(biogas_to_power=(4, ""), **changes)) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("flow", "is_filled"), [(95, True), (97, False), (63, False)])  # the windows' mean is 80
def test_the_fraction_is_filled_only_while_the_flow_holds(flow, is_filled):
    computed = hourly(ch4_fraction=(4, ""), biogas_to_power=(4, flow))
    (low,) = computed.channels["ch4_fraction"].low
    assert low == pytest.approx(0.6 if is_filled else 0.6 * (HOURS - 4) / HOURS)
    assert any("mean of the 4 h" in each.message for each in found(computed, "substituted")) == is_filled


def test_each_methodology_offers_only_its_own_rule():
    assert "tool08" in reviewed('gap_rule = "substitute"', 'biogas_to_power = "1 Nm3/day"').problem
    assert "substitute" in compute(lagoon_toml({"gap_rule": '"tool08"'})).problem
