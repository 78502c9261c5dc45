"""Expected values are worked by hand from low × (1 − e) and high × (1 + e)."""

from datetime import date

import pytest
from pytest import approx  # noqa: PT013

from tests.transforms.series.building import (
    DAY,
    bounds,
    every,
    flow_for,
    found,
    mapping,
    parsed,
    period,
    series,
    weather,
)
from transforms.vocabulary.meters import Meter

DAYS = every(DAY, "2023-01-01", 31)


def meter(key, *calibrations, always=False):
    """With no calibration it is overdue throughout."""
    return Meter(name="M-1", keys=(key,), error=0.05, months=12, calibrations=calibrations, always=always)


def daily(key, form, values, **more):
    return parsed(every(DAY, "2023-01-01", len(values)), (mapping(key, form, **more), values))


@pytest.mark.parametrize(
    "log",
    [
        daily("wastewater", "per_row", [10] * 31),
        daily("wastewater", "rate", [10 / 86400] * 31),
        daily("wastewater", "counter", list(range(0, 320, 10))),
        daily("wastewater", "events", [10] * 31),
    ],
)
def test_a_lapse_widens_its_own_days_by_the_error_found(log):
    result = series(log, meters=[meter("wastewater", (date(2022, 1, 11), 0), (date(2023, 1, 21), 0.1))])
    assert bounds(result, "wastewater") == approx([300, 310, 320])  # ten days of 10 m3 at 10%
    assert result.channels["wastewater"].best == approx([310])
    [finding] = result.findings
    assert (finding.rule, finding.cause, period(finding)) == (
        "calibration",
        "calibration",
        ("2023-01-11", "2023-01-21"),
    )


@pytest.mark.parametrize(("always", "error", "said"), [(False, 0, []), (True, 15.5, ["info"])])
def test_a_calibrated_meter_widens_only_where_it_is_always_in_doubt(always, error, said):
    log = daily("electricity_consumed", "per_row", [10] * 31)
    result = series(log, meters=[meter("electricity_consumed", (date(2022, 6, 1), 0), always=always)])
    assert bounds(result, "electricity_consumed") == approx([310 - error, 310, 310 + error])
    assert [finding.severity for finding in result.findings] == said


@pytest.mark.parametrize(
    ("key", "value", "low", "high"),
    [("gas_temperature", -10, -10.5, -9.5), ("air_temperature", -10, -10.5, -9.5), ("flame_detected", 0.98, 0.931, 1)],
)
def test_levels_stay_ordered_and_possible(key, value, low, high):
    result = series(flow_for(31), daily(key, "level", [value] * 31), meters=[meter(key)])
    assert bounds(result, key) == approx([low, value, high])
    assert list(result.channels[key].doubts) == [("calibration", key)]
    assert len(found(result, "calibration")) == 1


def test_a_year_of_air_temperature_keeps_the_cause_and_a_weather_service_has_no_meter():
    meters = [meter("air_temperature")]
    own = series(flow_for(31), daily("air_temperature", "level", [20] * 365), meters=meters)
    assert bounds(own, "annual_temperature") == approx([19, 20, 21])
    assert list(own.channels["annual_temperature"].doubts) == [("calibration", "air_temperature")]
    assert bounds(series(flow_for(31), weather("2023-01-01", [20] * 31), meters=meters), "air_temperature") == (20,) * 3


def test_only_samples_taken_while_overdue_widen():
    samples = parsed(["2023-01-05", "2023-01-25"], (mapping("cod_in", "sample"), [10, 20]))
    result = series(flow_for(59), samples, meters=[meter("cod_in", (date(2022, 1, 11), 0))])
    assert bounds(result, "cod_in") == approx([14.5, 15, 15.5])
    assert result.channels["cod_in"].high[1] == approx(21)  # February has none, and takes the highest


def test_it_carries_into_methane():
    log = parsed(DAYS, (mapping("biogas_to_power", "per_row"), [100] * 31))
    result = series(log, ch4_fraction=0.5, meters=[meter("biogas_to_power")])
    assert bounds(result, "methane_to_power") == approx([1550 * 0.716e-3 * each for each in (0.95, 1, 1.05)])


def test_raw_oxygen_is_deficient_under_ten_percent():
    samples = parsed(DAYS[:29], (mapping("residue_o2", "sample"), [0.099] + [0.1] * 28))
    # Wilson's interval of 1 in 29, as in test_samples.py
    assert bounds(series(flow_for(31), samples), "oxygen_deficient") == approx([0.0061, 1 / 29, 0.1718], abs=1e-4)
    overdue = series(flow_for(31), samples, meters=[meter("residue_o2")])
    assert overdue.channels["oxygen_deficient"].high == approx([1])  # each may have been under 10%
