"""Rates and amounts per row. Expected values are worked by hand from the rows of each test."""

from dataclasses import replace
from datetime import UTC, date, datetime

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from tests.transforms.series.building import (
    DAY,
    HOUR,
    MINUTE,
    bounds,
    every,
    flow_for,
    found,
    mapping,
    moment,
    parsed,
    period,
    series,
    weather,
)  # fmt: skip
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Interval

RATE, PER_ROW = mapping("wastewater", "rate"), mapping("wastewater", "per_row")


def daily(*values, first="2023-01-01", column=PER_ROW, **more):
    return parsed(every(DAY, first, len(values)), (column, values), **more)


def test_a_complete_log_has_no_doubt_and_ends_on_its_last_day():
    result = series(parsed(every(HOUR, "2023-01-01", 33 * 24), (RATE, [0.5] * 33 * 24)))
    assert result.months.end == date(2023, 2, 2)
    assert bounds(result, "wastewater") == (31 * 43200,) * 3
    assert bounds(result, "wastewater", 1) == (2 * 43200,) * 3
    assert not result.findings
    assert not result.channels["wastewater"].doubts


def test_only_the_crediting_period_counts():
    result = series(daily(99, 1, None, 3, 99), start="2023-01-02", end="2023-01-04")
    assert bounds(result, "wastewater") == approx([4, 4, 7])


def test_a_gap_takes_the_highest_daily_rate():
    result = series(daily(10, 30, None, None, 20))
    channel = result.channels["wastewater"]
    assert bounds(result, "wastewater") == approx([60, 60, 120])
    assert (channel.best[0], channel.coverage[0]) == approx([100, 0.6])
    assert np.ravel(channel.doubts["gaps", "wastewater"]) == approx([40, 20])
    [gap] = result.findings
    assert (gap.rule, gap.severity, gap.cause, gap.file, gap.line) == ("gap", "warning", "gaps", "log.csv", 4)
    assert period(gap) == ("2023-01-03", "2023-01-05")
    assert "30 m3/day" in gap.message


def test_a_days_rate_is_its_amount_over_its_covered_time():
    result = series(parsed(every(HOUR, "2023-01-01", 30), (PER_ROW, [1] * 24 + [2] * 6)))
    assert bounds(result, "wastewater") == approx([36, 36, 72])


@pytest.mark.parametrize(
    ("days", "capacity", "declared", "severity"),
    [(7, None, {}, "warning"), (8, None, {}, "error"), (8, 50, {}, "warning"), (3, None, {"longest_gap": 2}, "error")],
)
def test_a_long_gap_without_a_capacity_is_an_error(days, capacity, declared, severity):
    column = mapping("wastewater", "per_row", capacity=capacity and capacity / 86400)
    result = series(daily(10, *[None] * days, 10, column=column), **declared)
    assert bounds(result, "wastewater") == approx([20, 20, 20 + days * (capacity or 10)])
    assert [gap.severity for gap in result.findings] == [severity]


def test_a_month_with_no_reading_has_no_measured_value():
    result = series(daily(*[0.1] * 31), flow_for(59))
    low, measured, high = bounds(result, "wastewater", 1)
    assert (low, np.isnan(measured), high) == (0, True, approx(2.8))


@pytest.mark.parametrize(("holes", "findings"), [(10, 10), (11, 1)])
def test_many_stretches_in_a_month_make_one_finding(holes, findings):
    gaps = found(series(daily(*[1, None] * holes, 1)), "gap")
    assert len(gaps) == findings
    assert sum(gap.weight for gap in gaps) == pytest.approx(holes)  # each leaves one day's 1 m3 in doubt


def test_a_stamp_may_end_its_interval():
    result = series(daily(1, 2, None, 8, first="2023-01-31", stamp="end"), start="2023-01-30")
    assert result.months.end == date(2023, 2, 2)
    assert bounds(result, "wastewater") == approx([3, 3, 3])
    assert bounds(result, "wastewater", 1) == approx([8, 8, 16])


@pytest.mark.parametrize(("column", "total"), [(PER_ROW, 5), (RATE, 4 * 86400)])
def test_a_row_cut_short_keeps_its_amount_but_not_its_time(column, total):
    times = [*every(DAY, "2023-01-01", 4), "2023-01-02 06:00"]
    result = series(parsed(times, (column, [1] * 5), interval=Interval(seconds=86400)))
    assert bounds(result, "wastewater") == approx([total] * 3)


@pytest.mark.parametrize(
    ("times", "amounts", "last"),
    [
        (["2023-01-01", "2023-02-01", "2023-03-01"], [31, 28, 31], date(2023, 3, 31)),
        (["2023-01-01", "2023-04-01"], [90, 91], date(2023, 6, 30)),
        (["2023-01-01", "2024-01-01"], [365, 366], date(2024, 12, 31)),
        (["2022-12-31", "2023-01-31", "2023-02-28", "2023-03-31"], [31, 28, 31, 30], date(2023, 4, 29)),
    ],
)
def test_stamps_months_apart_mean_calendar_months(times, amounts, last):
    result = series(parsed(times, (PER_ROW, amounts)))
    assert result.months.end == last
    assert result.channels["wastewater"].low[:3] == approx([31, 28, 31])
    assert not result.findings


def test_a_rate_per_month_follows_the_calendar():
    result = series(daily(*[100] * 45, column=mapping("wastewater", "rate", per="month")))
    assert result.channels["wastewater"].low == approx([100, 50])


def test_days_follow_the_wall_clock_through_summer_time():
    result = series(daily(*[1] * 365, zone="Europe/Berlin"), zone="Europe/Berlin")
    assert result.channels["wastewater"].low[[2, 9]] == approx([31, 31])
    assert not result.findings


def test_months_are_cut_in_the_sites_zone():
    times = [datetime(2023, 1, 31, hour, tzinfo=UTC) for hour in (16, 17)]  # 23:00 and midnight in Vietnam
    assert series(parsed(times, (PER_ROW, [1, 2]))).channels["wastewater"].low == approx([1, 2])


def test_a_single_row_takes_its_resolution_or_asks_for_an_interval():
    assert series(daily(5, resolution=Interval(months=1))).months.end == date(2023, 1, 31)
    with pytest.raises(BadInput, match=r"log\.csv, interval"):
        series(daily(5))


def test_overlap_and_copies_count_once():
    first = daily(1, 2, 3, file="a.csv")
    result = series([first, daily(3, 4, first="2023-01-03", file="b.csv"), replace(first, file="c.csv")])
    assert bounds(result, "wastewater") == approx([10] * 3)
    assert [(finding.rule, finding.file) for finding in result.findings] == [("duplicate_file", "c.csv")]


@pytest.mark.parametrize("one_source", [True, False])
def test_a_conflict_takes_the_smaller_and_the_larger(one_source):
    files = [daily(1, 2, 3, file="a.csv"), daily(7, 4, first="2023-01-03", file="b.csv")]
    result = series(files) if one_source else series(*files)
    assert bounds(result, "wastewater") == approx([10, 12, 14])
    [conflict] = result.findings
    assert (conflict.rule, conflict.cause, period(conflict)) == ("conflict", "conflicts", ("2023-01-03", "2023-01-04"))


def test_readings_out_of_range_become_gaps():
    column = mapping("wastewater", "rate", capacity=2)
    result = series(parsed(every(MINUTE, "2023-01-01", 1440), (column, [2, -1, 3, *[1] * 1437])))
    assert bounds(result, "wastewater") == approx([1439 * 60, 1439 * 60, 1444 * 60])  # high: capacity for −1, and the 3
    assert [(finding.line, period(finding), finding.cause) for finding in found(result, "out_of_range")] == [
        (3, ("2023-01-01 00:01", "2023-01-01 00:02"), None),
        (4, ("2023-01-01 00:02", "2023-01-01 00:03"), "unlikely"),
    ]
    assert result.rejected.rows() == [(0, "log.csv", line, "wastewater", "out_of_range") for line in (3, 4)]


def test_the_readers_faults_are_reported_by_stretch():
    aside = [
        (3, 3, 0, "wastewater", moment("2023-01-02"), "unreadable", "#REF!"),
        (4, 4, 0, "wastewater", moment("2023-01-03"), "unreadable", "oops"),
        (6, 6, 1, None, None, "unreadable", "yesterday,1"),
        (7, 7, 1, None, None, "unreadable", "today,1"),
        (8, 8, 1, None, None, "total_row", "Total,2"),
    ]
    result = series(daily(1, None, None, 1, aside=aside))
    assert sorted((f.line, f.channel) for f in found(result, "unreadable")) == [(3, "wastewater"), (6, None)]
    assert {finding.rule for finding in result.findings} == {"unreadable", "gap"}


@pytest.mark.parametrize("log", [daily(None, -1), daily(), daily(1, 1, first="2020-01-01")])
@pytest.mark.parametrize("beside", [[], [flow_for(3)]])
def test_a_channel_with_no_valid_reading_is_never_zero(log, beside):
    with pytest.raises(BadInput, match=r"log\.csv, wastewater"):
        series(log, *beside)


def test_a_channel_cannot_be_both_tickets_and_a_log():
    with pytest.raises(BadInput, match="tickets"):
        series(daily(1, 1), daily(1, 1, column=mapping("wastewater", "events")))


def test_weather_alone_is_not_monitoring():
    assert series(weather("2023-01-01", [20] * 40, [1] * 40)) is None
    assert series() is None
