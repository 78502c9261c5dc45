"""Two gas lines, each with its own levels. Expected values are worked by hand from each test's readings."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from tests.transforms.series.building import DAY, HOUR, bounds, entry, every, found, mapping, parsed, series, site
from tests.workspaces import compute, daily_csv, lagoon_toml
from transforms.series.plan import planned
from transforms.vocabulary.messages import in_language
from transforms.vocabulary.problems import BadInput

DAYS = every(DAY, "2023-01-01", 3)
EAST, WEST = (mapping(f"biogas_to_power.{line}", "per_row") for line in ("east", "west"))
GAS = (EAST, [100, 200, 300]), (WEST, [50, 10, 40])


def level(key, values):
    return mapping(key, "level"), values


def methane_nm3(result, line):
    return np.array(bounds(result, f"methane_to_power.{line}")) / 0.716e-3


def test_a_lines_own_fraction_serves_it_and_the_unlabelled_one_the_rest():
    result = series(parsed(DAYS, *GAS, level("ch4_fraction.east", [0.5, 0.6, 0.7]), level("ch4_fraction", [0.4] * 3)))
    assert methane_nm3(result, "east") == approx([50 + 120 + 210] * 3)
    assert methane_nm3(result, "west") == approx([40] * 3)
    assert not found(result, "unused_channel")


def test_a_lines_declared_fraction_comes_before_a_logged_one_with_no_label():
    result = series(parsed(DAYS, *GAS, level("ch4_fraction", [0.7] * 3)), **{"ch4_fraction.west": 0.3})
    assert (methane_nm3(result, "east")[0], methane_nm3(result, "west")[0]) == approx((420, 30))


def test_a_line_never_borrows_another_lines_fraction():
    result = series(parsed(DAYS, *GAS, level("ch4_fraction.east", [0.5] * 3)))
    assert methane_nm3(result, "west") == approx([0, np.nan, 100], nan_ok=True)
    [finding] = found(result, "no_methane_fraction")
    assert (finding.label, list(result.channels["methane_to_power.west"].doubts)) == (
        "west",
        [("gaps", "ch4_fraction.west")],
    )
    assert "Hãy bổ sung ch4_fraction.west." in in_language(finding.message, "vi")


def test_a_sampled_fraction_may_have_a_label():
    samples = parsed(DAYS[:2], (mapping("ch4_fraction.west", "sample"), [0.55, 0.55]))
    assert methane_nm3(series(parsed(DAYS, *GAS), samples, ch4_fraction=0.6), "west") == approx([55] * 3)


def test_a_label_that_no_gas_has_is_reported():
    [finding] = found(series(parsed(DAYS, *GAS, level("ch4_fraction.eats", [0.5] * 3))), "unused_channel")
    assert "ch4_fraction.eats" in finding.message
    [finding] = found(series(parsed(DAYS, *GAS), **{"gas_pressure.wset": 103}), "unused_channel")
    assert "gas_pressure.wset" in finding.message


def test_each_line_is_brought_to_normal_conditions_by_its_own_temperature():
    actual = [(each.model_copy(update={"actual": True}), values) for each, values in GAS]
    log, declared = parsed(DAYS, *actual, level("gas_temperature.east", [54.63] * 3)), {"gas_pressure": 101.325}
    result = series(log, gas_temperature=27.315, gas_basis="dry", **declared)
    assert [bounds(result, each.key)[0] for each in (EAST, WEST)] == approx([600 / 1.2, 100 / 1.1])
    with pytest.raises(BadInput, match=r"gas_temperature\.west"):
        series(log, **declared)


def test_a_plan_takes_labelled_levels():
    gas = [entry(each.key, 1000, per="month") for each in (EAST, WEST)]
    result = planned(site(plan=[*gas, entry("ch4_fraction.east", 0.5), entry("ch4_fraction", 0.65)]), [])
    assert (methane_nm3(result, "east")[0], methane_nm3(result, "west")[0]) == approx((500, 650))


def test_a_gap_is_substituted_only_while_that_lines_own_fraction_is_read():
    holed = [None if hour == 10 else 5.0 for hour in range(24)]
    columns = [(EAST, holed), (WEST, holed), level("power_running", [1] * 24), level("ch4_fraction", [0.6] * 24)]
    columns.append(level("ch4_fraction.west", [value and 0.5 for value in holed]))
    result = series(
        parsed(every(HOUR, "2023-01-01", 24), *columns),
        gap_rule="substitute",
        stuck_time=48,
        shared_signals="power_running",
    )
    assert [bounds(result, each.key)[0] for each in (EAST, WEST)] == approx([120, 115])
    assert [(each.channel, each.label) for each in found(result, "substituted")] == [("biogas_to_power", "east")]


def test_a_flare_is_measured_only_by_its_own_lines_analyser():
    columns = [(mapping(f"biogas_to_flare.{line}", "per_row"), [100] * 24) for line in ("east", "west")]
    levels = {"flare_temperature": 650, "exhaust_o2": 0.1, "exhaust_ch4": 0, "ch4_fraction": 0.6}
    shared = ("flare_temperature", "exhaust_o2", "exhaust_ch4")
    columns += [level(key, [value] * 24) for key, value in levels.items()]
    log = parsed(every(HOUR, "2023-01-01", 24), *columns)
    result = series(log, flare_type="enclosed", stuck_time=48, shared_signals=shared, **{"ch4_fraction.west": 0.5})
    # East shows no methane in its exhaust. West has no analyser and no ranges, so the tool's 50% applies.
    unburnt = [bounds(result, f"methane_unburnt_flare.{line}")[2] / 0.716e-3 for line in ("east", "west")]
    assert unburnt == approx([0, 2400 * 0.5 * 0.5])


def test_site_toml_takes_labelled_levels_and_the_warehouse_says_which_served():
    units = {"wastewater": "m3/day", "cod_in": "kg/m3", "air_temperature": "degC", "biogas_to_power.east": "m3"}
    units |= {"biogas_to_power.west": "Nm3", "ch4_fraction.east": "%", "ch4_fraction": "%"}
    mapped = "".join(f'"{key}" = {{ column = "{key}", unit = "{unit}" }}\n' for key, unit in units.items())
    declared = {'"gas_temperature.east"': '"0 degC"', "gas_temperature": '"40 degC"', "gas_pressure": '"101.325 kPa"'}
    toml = lagoon_toml(
        declared, False, rest=f'[[sources]]\nfiles = "a.csv"\ntime = "date"\n[sources.channels]\n{mapped}'
    )
    result = compute(toml, {"a.csv": daily_csv(dict(zip(units, (100, 10, 30, 200, 300, 50, 70), strict=True)), 10)})
    assert result.problem is None
    assert result.channel("methane_to_power")["measured"].to_list() == approx([1000 * 0.716e-3, 2100 * 0.716e-3])
    assert set(result.rows("channel_inputs", label="east").select("channel", "input", "proportional").rows()) == {
        ("biogas_to_power", "gas_temperature.east", False),
        ("biogas_to_power", "gas_pressure", True),
        ("methane_to_power", "biogas_to_power.east", True),
        ("methane_to_power", "ch4_fraction.east", True),
    }
