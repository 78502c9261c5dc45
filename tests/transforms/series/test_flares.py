"""Efficiencies are the flaring tool's defaults and AMS-III.D v16's variations, as docs/methods/flare.md lists them."""

from datetime import date

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from tests.transforms.series.building import HOUR, MINUTE, every, found, mapping, parsed, period
from tests.transforms.series.flaring import ENCLOSED, HOURLY_T, burnt, day, efficiency, first_hour, log
from transforms.series.flare_efficiency import exhaust_per_nm3
from transforms.vocabulary.meters import Meter

T, UNBURNT = "flare_temperature", "methane_unburnt_flare"
HOT = {T: day(rest=650)}
EXHAUST = HOT | {"exhaust_o2": day(rest=0.1), "exhaust_ch4": day(rest=500)}


def said(result, rule="flare"):
    return "\n".join(finding.message for finding in found(result, rule))


@pytest.mark.parametrize(
    ("minutes", "otherwise", "expected"), [(40, 0, 0.5), (39, 0, 0), (40, None, 0.5), (39, None, 0)]
)
def test_an_open_flare_needs_a_flame_for_40_minutes(minutes, otherwise, expected):
    result = first_hour({"flame_detected": day((minutes, 1), (60 - minutes, otherwise), rest=0)}, flare_type="open")
    assert efficiency(result) == approx(expected)
    assert bool(said(result)) == (not expected)


@pytest.mark.parametrize(
    ("hour", "by_tool", "small_scale", "words"),
    [
        ([(60, 500.1)], 0.9, 0.9, ""),
        ([(60, 500)], 0, 0, "cold"),
        ([(41, 650), (19, 30)], 0.5, 0.45 * 41 / 60, "outside its temperature range"),
        ([(40, 650), (20, 30)], 0, 0, "cold"),
        ([(59, 650), (1, 500)], 0.9, 0.9, ""),
        ([(59, 650), (1, 499.9)], 0.9, 0.9 * 59 / 60, ""),
        ([(59, 650), (1, 1100)], 0.9, 0.9, ""),
        ([(59, 650), (1, 1101)], 0.5, 0.45, "outside its temperature range"),
        ([(41, 650), (19, None)], 0.5, 0.45 * 41 / 60, "thermocouple silent"),
        ([(40, 650), (20, None)], 0, 0, "thermocouple silent"),
    ],
)
def test_an_enclosed_flare(hour, by_tool, small_scale, words):
    columns = {T: day(*hour, rest=650)}
    result = first_hour(columns, **ENCLOSED)
    assert efficiency(result) == approx(by_tool)
    assert words in said(result) if words else not said(result)
    assert efficiency(first_hour(columns, methodology="AMS-III.D", **ENCLOSED)) == approx(small_scale)


@pytest.mark.parametrize(("flow", "as_sent", "expected"), [(10, 10, 0.9), (9, 9, 0.5), (None, 150, 0.5)])
def test_the_flow_must_be_shown_within_its_range_all_hour(flow, as_sent, expected):
    result = first_hour(HOT | {"biogas_to_flare": day((59, 100), (1, flow), rest=0)}, **ENCLOSED)
    assert efficiency(result, sent=HOURLY_T * (5900 + as_sent) / 6000) == approx(expected)
    assert bool(said(result)) == (expected < 0.9)


def test_hours_are_those_of_the_clock():
    flow = day((30, 0), (60, 100), rest=0)
    result = first_hour({"biogas_to_flare": flow, T: np.where(flow > 0, 650, 30)}, **ENCLOSED)
    assert efficiency(result) == approx(0)


@pytest.mark.parametrize(
    ("columns", "declared", "expected", "rule", "words"),
    [
        (HOT, {}, 0, "flare", 'flare_type = "enclosed"'),
        (HOT, {"flare_type": "enclosed"}, 0.5, "default_used", "flare_flow_range"),
        ({}, ENCLOSED, 0, "flare", "Log flare temperature (flare_temperature)"),
        (HOT, {"flare_type": "open"}, 0, "flare", "Log flame detected (flame_detected)"),
        (HOT | {"exhaust_o2": day(rest=0.1)}, ENCLOSED, 0.9, "default_used", "exhaust_ch4"),
    ],
)
def test_what_is_not_declared_is_asked_for(columns, declared, expected, rule, words):
    result = first_hour(columns, **declared)
    assert efficiency(result) == approx(expected)
    assert words in said(result, rule)


def test_measured_exhaust():
    # Worked outside the code from the tool's equations: 60% methane, 100 Nm3/h, 10% O2 and 500 mg/Nm3.
    assert 100 * exhaust_per_nm3(np.array([0.6]), np.array([0.1])) == approx([1052.7], abs=0.05)
    assert efficiency(first_hour(EXHAUST, flare_type="enclosed")) == approx(0.98775, abs=5e-6)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({T: day(rest=400)}, 0),
        ({"exhaust_o2": day(rest=0.21)}, 0),
        ({"exhaust_ch4": day(rest=1e5)}, 0),
        ({"exhaust_ch4": day((30, None), rest=500)}, 0.98775 / 2),
    ],
)
def test_exhaust_that_shows_nothing_earns_nothing(columns, expected):
    assert efficiency(first_hour(EXHAUST | columns, **ENCLOSED)) == approx(expected, abs=5e-6)


def test_a_silent_thermocouple_is_a_doubt_about_the_typical_efficiency():
    columns = {"biogas_to_flare": day((240, 100), rest=0), T: day((60, 650), (60, 30), (120, None), rest=30)}
    result = first_hour(columns, **ENCLOSED)
    channel = result.channels[UNBURNT]
    assert [channel.low[0], channel.best[0], channel.high[0]] == approx(np.array([1.1, 2.2, 3.1]) * HOURLY_T)
    assert list(channel.doubts) == [("flare", T)]
    cold, silent = found(result, "flare")
    assert (cold.cause, silent.cause, silent.channel) == (None, "flare", T)
    assert (period(silent), silent.weight) == (("2023-01-01 02:00", "2023-01-01 04:00"), approx(0.9 * HOURLY_T))


def test_one_fault_is_one_finding_across_pauses_in_the_gas():
    flow = np.tile(np.repeat([100, 0], 60), 12)
    assert len(found(first_hour({"biogas_to_flare": flow, T: day(rest=30)}, **ENCLOSED), "flare")) == 1


@pytest.mark.parametrize(("celsius", "expected"), [(510, 0), (511, 0.9), (1078, 0.9), (1079, 0.5)])
def test_a_lapsed_thermocouple_is_judged_on_its_cautious_bound(celsius, expected):
    lapsed = Meter(name="TC", keys=(T,), error=0.02, months=12, calibrations=((date(2021, 1, 1), 0.0),))
    result = first_hour({T: day(rest=celsius)}, meters=(lapsed,), **ENCLOSED)
    assert efficiency(result) == approx(expected)
    assert result.channels[UNBURNT].best[0] == approx(0.1 * HOURLY_T)
    assert ("in doubt" in said(result)) == (expected < 0.9)


@pytest.mark.parametrize(("hours", "expected"), [(1, 0.9), (2, 0)])
def test_temperature_must_be_hourly(hours, expected):
    slow = log({T: [650] * (24 // hours)}, every(hours * HOUR, "2023-01-01", 24 // hours), "slow.csv")
    result = first_hour({}, slow, **ENCLOSED)
    assert efficiency(result) == approx(expected)
    assert [each.severity for each in found(result, "sampling_frequency")] == ["error"] * (hours - 1)


@pytest.mark.parametrize(
    ("hours", "second_hour", "expected"), [(1, 650, 0.9), (1, 30, 0.45), (2, 650, 0.5), (2, 30, 0)]
)
def test_coarse_flow_shows_no_range_and_takes_the_worst_of_its_hours(hours, second_hour, expected):
    flow = [100] * (2 // hours) + [0] * (22 // hours)
    slow = log({"biogas_to_flare": flow}, every(hours * HOUR, "2023-01-01", len(flow)), "slow.csv")
    result = burnt(slow, log({T: day((60, 650), rest=second_hour), "ch4_fraction": day(rest=0.6)}), **ENCLOSED)
    assert efficiency(result, sent=2 * HOURLY_T) == approx(expected)
    assert len(found(result, "sampling_frequency")) == hours - 1


def test_a_coarse_fraction_allows_no_measured_efficiency():
    slow = log({"ch4_fraction": [0.6] * 12}, every(2 * HOUR, "2023-01-01", 12), "slow.csv")
    result = burnt(log(EXHAUST | {"biogas_to_flare": day((60, 100), rest=0)}), slow, **ENCLOSED)
    assert efficiency(result) == approx(0.9)
    assert [each.channel for each in found(result, "sampling_frequency")] == ["ch4_fraction"]


def test_logs_of_different_intervals_meet_exactly():
    other = log({T: [650] * 9 + [30] * 279}, every(5 * MINUTE, "2023-01-01", 288), "other.csv")
    flow = {"biogas_to_flare": day((45, 120), (15, 40), rest=0)}
    assert efficiency(first_hour(flow, other, methodology="AMS-III.D", **ENCLOSED)) == approx(0.45 * 0.9)


def test_each_labelled_flare_has_its_own_type_and_signals():
    flow = day((60, 100), rest=0)
    columns = {f"biogas_to_flare.{label}": flow for label in "abc"} | {"ch4_fraction": day(rest=0.6)}
    columns |= {f"{T}.a": HOT[T], f"{T}.b": day(rest=30), "flame_detected.c": day(rest=1)}
    result = burnt(log(columns), **ENCLOSED, **{"flare_type.c": "open"})
    assert [efficiency(result, f"{UNBURNT}.{label}") for label in "abc"] == approx([0.9, 0, 0.5])
    assert [each.label for each in found(result, "flare")] == ["b"]


@pytest.mark.parametrize(("celsius", "count"), [(700, 0), (701, 1)])
def test_above_700_is_told_once_a_month(celsius, count):
    result = first_hour({"biogas_to_flare": day(rest=100), T: np.tile([650, celsius], 720)}, **ENCLOSED)
    assert [each.severity for each in found(result, "flare_hot")] == ["info"] * count


@pytest.mark.parametrize(("celsius", "basis", "count"), [(61, "wet", 1), (60, "wet", 0), (61, "dry", 0), (61, None, 1)])
def test_warm_gas_needs_one_basis(celsius, basis, count):
    declared = ENCLOSED | ({"ch4_fraction_basis": basis} if basis else {})
    assert len(found(first_hour(HOT | {"gas_temperature": day(rest=celsius)}, **declared), "gas_basis")) == count
    assert len(found(first_hour(HOT, gas_temperature=celsius, **declared), "gas_basis")) == count


def test_a_flare_with_no_gas_has_nothing_to_report():
    result = first_hour({"biogas_to_flare": day(rest=0)})
    assert (result.channels[UNBURNT].high[0], result.findings) == (0, [])


@pytest.mark.parametrize(("running", "unburnt", "causes"), [(1, 0, []), (0, 0.25, [None]), (None, 0.25, ["flare"])])
def test_gas_to_an_engine_that_is_off_or_unread_is_unburnt(running, unburnt, causes):
    columns = {"biogas_to_power": day((60, 100), rest=0), "power_running": day((45, 1), (15, running), rest=0)}
    result = burnt(log(columns | {"ch4_fraction": day(rest=0.6)}))
    assert result.channels["methane_unburnt_power"].high[0] == approx(unburnt * HOURLY_T)
    assert [each.cause for each in found(result, "burner_off")] == causes


def test_a_run_signal_that_watches_no_gas_is_reported():
    assert "heat_running" in said(first_hour({"heat_running": day(rest=1)}), "burner_off")


@pytest.mark.parametrize("seed", range(30))
def test_bounds_are_ordered_and_more_doubt_never_lowers_the_unburnt_methane(seed):
    rng = np.random.default_rng(seed)

    def wandering(*levels):
        return np.repeat(rng.choice(levels, 48), 30) * rng.uniform(0.99, 1, 1440)

    columns = {
        "biogas_to_flare": wandering(0, 5, 100, 100, 140),
        "ch4_fraction": np.append(rng.uniform(0.5, 0.65, 1439), 0.7),
        T: wandering(30, 505, 650, 650, 650, 1105),
        "flame_detected": wandering(0, 1, 1, 1).round(),
    }
    if seed % 3 == 0:
        columns |= {"exhaust_o2": wandering(0.05, 0.15), "exhaust_ch4": wandering(100, 20_000)}
    declared = ENCLOSED | {"flare_type": "open" if seed % 3 == 1 else "enclosed"}
    declared["methodology"] = ("AM0013", "AMS-III.D")[seed % 2]
    before, meters = 0.0, []
    for key in [None, *rng.permutation(list(columns) * 2)]:
        if key and rng.random() < 0.3 and all(key not in meter.keys for meter in meters):
            meters.append(Meter(name=key, keys=(key,), error=0.03, months=12, calibrations=()))
        elif key:
            first = rng.integers(1300)
            columns[key][first : first + rng.integers(1, 130)] = np.nan
        result = burnt(log(columns), meters=tuple(meters), **declared)
        channel = result.channels[UNBURNT]
        assert 0 <= channel.low[0] <= channel.best[0] <= channel.high[0]
        assert before - 1e-12 <= channel.high[0] <= result.channels["methane_to_flare"].high[0] + 1e-12
        assert sum(up[0] for _, up in channel.doubts.values()) == approx(channel.high[0] - channel.best[0])
        lost = sum(up[0] for (cause, _), (_, up) in channel.doubts.items() if cause == "flare")
        assert sum(each.weight for each in result.findings if each.cause == "flare") == approx(lost)
        before = channel.high[0]


@pytest.mark.parametrize("is_blank", [False, True])
def test_a_counter_that_misses_readings_cannot_place_its_gas(is_blank):
    times = every(HOUR, "2023-01-01", 25)
    times, dial = (times, [0, None] + [200] * 23) if is_blank else ([times[0], *times[2:]], [0] + [200] * 23)
    counter = parsed(times, (mapping("biogas_to_flare", "counter"), dial), file="c.csv")
    result = burnt(counter, log({T: day((60, 650), rest=30), "ch4_fraction": day(rest=0.6)}), **ENCLOSED)
    assert efficiency(result, sent=2 * HOURLY_T) == approx(0)


def test_gas_that_is_only_estimated_shows_no_cold_flare():
    result = first_hour({"biogas_to_flare": day((60, 100), (30, None), rest=0), T: day((60, 650), rest=30)}, **ENCLOSED)
    assert not said(result)
    assert result.channels[UNBURNT].high[0] == approx((0.1 + 0.75) * HOURLY_T)  # half an hour at capacity, unburnt
