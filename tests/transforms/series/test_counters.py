"""Expected values are worked by hand from the daily readings of each test."""

import pytest
from pytest import approx  # noqa: PT013

from tests.transforms.series.building import DAY, bounds, every, found, mapping, parsed, period, series

KEY = "electricity_consumed"


def counter(*readings, first="2023-01-01", **declared):
    return parsed(every(DAY, first, len(readings)), (mapping(KEY, "counter", **declared), readings))


@pytest.mark.parametrize("stamp", ["start", "end"])
def test_a_rise_is_spread_over_missed_readings(stamp):
    times = every(DAY, "2023-01-30", 5)
    result = series(parsed(times, (mapping(KEY, "counter"), [0, None, None, 30, 35]), stamp=stamp), start="2023-01-30")
    assert result.channels[KEY].high == approx([20, 15])
    assert not result.findings


def test_a_fall_is_a_reset_and_a_gap():
    result = series(counter(100, 110, 130, 5, 15))
    assert bounds(result, KEY) == approx([40, 40, 60])
    assert [period(reset) for reset in found(result, "counter_reset")] == [("2023-01-03", "2023-01-04")]
    assert result.rejected.rows() == [(0, "log.csv", 5, KEY, "counter_reset")]


def test_a_counter_that_is_reset_again_and_again_keeps_its_rises():
    assert bounds(series(counter(0, 10, 20, 0, 10, 20, 30, 0, 10)), KEY) == approx([60, 60, 80])


def test_a_declared_rollover_is_no_gap():
    result = series(counter(980, 990, 5, 15, rollover=1000))
    assert bounds(result, KEY) == approx([35] * 3)
    assert not result.findings


def test_a_reset_far_from_the_rollover_is_still_a_reset():
    assert bounds(series(counter(600, 610, 5, 15, rollover=1000)), KEY) == approx([20, 20, 30])


@pytest.mark.parametrize("rollover", [None, 1000])
@pytest.mark.parametrize(
    ("glitch", "earned"), [((0, 0), 20), ((0, 930), 30), ((0, 5), 25), ((999, 930), 30), ((999, 999), 20)]
)
def test_a_glitch_does_not_earn_its_jump(glitch, earned, rollover):
    result = series(counter(900, 910, *glitch, 940, 950, rollover=rollover))
    assert bounds(result, KEY)[0] == approx(earned)  # the truth is 50


def test_a_rise_above_capacity_is_a_gap_that_still_raises_high():
    result = series(counter(0, 10, 500, 510, capacity=20 / 86400))
    assert bounds(result, KEY) == approx([20, 20, 510])
    assert [finding.line for finding in found(result, "out_of_range")] == [4]


def test_two_totals_for_one_time_widen_both_steps():
    times = ["2023-01-01", "2023-01-02", "2023-01-02", "2023-01-03"]
    result = series(parsed(times, (mapping(KEY, "counter"), [0, 10, 12, 20])))
    assert bounds(result, KEY) == approx([10 + 8, 20, 12 + 10])
    assert found(result, "conflict")


def test_a_climb_back_in_several_jumps_earns_none_of_them():
    assert bounds(series(counter(9000, 9010, 0, 3000, 6000, 9050, 9060)), KEY)[0] == approx(20)  # the truth is 60
