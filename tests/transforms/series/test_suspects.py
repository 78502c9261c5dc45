"""Logged values that are very likely wrong. The logs are invented, and expected values are sums of their readings."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import polars as pl
import pytest
from pytest import approx  # noqa: PT013

from tests.transforms.series.building import DAY, HOUR, bounds, every, flow_for, found, mapping, parsed, series, site
from transforms.methodologies.herd import WEIGHT
from transforms.series.monitored import monitored
from transforms.vocabulary.decisions import Decision
from transforms.vocabulary.site import Mapping
from transforms.vocabulary.units import Scale
from transforms.workspace.channel_entries import Entry, conversion
from transforms.workspace.headings import contrary_unit

WATER, GAS, HERD = "wastewater", "biogas_produced", "animals.market_swine"
YEAR = every(DAY, "2023-01-01", 365)
MONTHS = [f"2023-{month:02}-01" for month in range(1, 13)]
PIGS = Mapping(channel=WEIGHT, label="market_swine", column="weight", scale=Scale(), form="level")


def noisy(level, seed=0):
    return level * np.random.default_rng(seed).uniform(0.8, 1.2, 365)


def times(values, days, factor):
    changed = values.copy()
    changed[days] *= factor
    return changed


def daily(**columns):
    return series(parsed(YEAR, *((mapping(key, "per_row"), each) for key, each in columns.items())), ch4_fraction=0.6)


def totals(result, key):
    return result.channels[key].low.sum(), result.channels[key].high.sum()


@pytest.mark.parametrize("days", [slice(40, 46), slice(40, 52), slice(59, 99), slice(330, 365)])
@pytest.mark.parametrize("factor", [10, 1000])
def test_a_spike_of_days_or_weeks_earns_nothing_and_stays_in_high(days, factor):
    water = times(noisy(100), days, factor)
    result = daily(wastewater=water, biogas_produced=noisy(500, 1))
    assert totals(result, WATER) == approx([water.sum() - water[days].sum(), water.sum()])
    finding, *others = result.findings
    severity = "error" if days.stop - days.start > 30 else "warning"
    assert [each.rule for each in others] == ["unit_slip"] * (severity == "error" and factor == 1000)
    assert (finding.rule, finding.severity, finding.line) == ("spike", severity, days.start + 2)


@pytest.mark.parametrize(("gas_then", "kept"), [(1, True), (0.5, False)])
def test_a_brief_surge_of_feed_keeps_a_modest_day_while_the_gas_holds(gas_then, kept):
    days = slice(40, 43)
    water = times(noisy(100), days, 10)
    result = daily(wastewater=water, biogas_produced=times(noisy(500, 1), days, gas_then))
    rest = np.delete(water, days)
    assert totals(result, WATER) == approx([rest.sum() + kept * 3 * np.quantile(rest, 0.25), water.sum()])


def test_a_month_far_above_the_others_is_unread_as_a_whole():
    water = times(np.resize([10.0, 40, 100, 250], 365), slice(31, 59), 6)
    result = daily(wastewater=water)
    assert bounds(result, WATER, 1)[::2] == approx([0, water[31:59].sum()])


def test_a_spike_is_not_the_sites_highest_for_a_gap():
    water = np.resize([90.0, 110], 365)
    water[[3, 40]] = 5000, np.nan
    assert bounds(daily(wastewater=water), WATER, 1)[2] == approx(np.nansum(water[31:59]) + 110)


def test_a_decision_accepts_a_spike():
    water = times(noisy(100), 40, 10)
    files = [[parsed(YEAR, (mapping(WATER, "per_row"), water))]]
    burst = Decision(
        action="accept", key=WATER, start=datetime(2023, 2, 10), after=datetime(2023, 2, 11), reason="Tank"
    )
    result = monitored(site(files).model_copy(update={"decisions": (burst,)}), files)
    assert totals(result, WATER) == approx([water.sum()] * 2)


def test_storms_seasons_start_ups_and_switching_lose_nothing():
    storm, season, outage = slice(200, 202), slice(250, 365), slice(100, 110)
    rain = np.zeros(365)
    rain[storm] = 60
    ramp = np.geomspace(0.001, 1, 365)
    for result in (
        daily(wastewater=times(noisy(100), storm, 8), rainfall=rain),
        daily(wastewater=times(noisy(100), storm, 8), heat_consumed=times(noisy(9, 1), storm, 5)),
        daily(wastewater=times(noisy(100), season, 20), biogas_produced=times(noisy(500, 1), season, 15)),
        daily(wastewater=noisy(100) * ramp),
        daily(biogas_to_flare=times(noisy(20), outage, 50), biogas_to_power=times(noisy(1000, 1), outage, 0)),
    ):
        assert not found(result, "spike")


def test_a_season_does_not_excuse_a_slip_within_it():
    water = times(times(noisy(100), slice(250, 365), 20), 300, 10)
    result = daily(wastewater=water, biogas_produced=times(noisy(500, 1), slice(250, 365), 15))
    assert totals(result, WATER)[0] == approx(np.delete(water, 300).sum() + np.quantile(np.delete(water, 300), 0.25))


@pytest.mark.parametrize(("rises", "low"), [([7, 8, 5000, 6, 7, 8], 36), ([7, 8, *[0] * 9, 70, 6, 7], 98)])
def test_a_counter_may_catch_up_but_not_jump(rises, low):
    log = parsed(YEAR[: len(rises) + 1], (mapping("electricity_exported", "counter"), np.cumsum([0, *rises])))
    assert bounds(series(log), "electricity_exported")[::2] == approx([low, sum(rises)])


def test_readings_above_capacity_raise_high_even_if_there_is_no_other():
    result = series(parsed(YEAR[:3], (mapping(WATER, "per_row", capacity=10 / 86400), [30, 50, 20])))
    assert bounds(result, WATER)[::2] == approx([0, 100])


def test_a_cell_with_a_limit_raises_high_to_it():
    log = parsed(YEAR[:3], (mapping(WATER, "per_row"), [30, None, 20]))
    log = replace(log, readings=log.readings.with_columns(pl.Series("wastewater:at_least", [None, 5000.0, None])))
    assert bounds(series(log), WATER) == approx([50, 50, 5050])


def farm(column, values, gas=None):
    logged = parsed(YEAR, (mapping(GAS, "per_row"), noisy(500) if gas is None else gas))
    return series(logged, parsed(MONTHS, (column, values), file="herd.csv"), ch4_fraction=0.6)


@pytest.mark.parametrize(
    ("column", "others", "may", "expected"),
    [
        (mapping(HERD, "level"), [900, 1000, 1100], 10_000, [900, 10_000]),
        (mapping(HERD, "level"), [900, 1000, 1100], 100, [100, 1100]),
        (mapping(HERD, "level"), [900, 1000, 1100], 0, [0, 0]),
        (PIGS, [50, 55, 60], 200, [50, 200]),
        (PIGS, [50, 55, 60], 5.5, [5.5, 60]),
        (PIGS, [50, 55, 60], 110, [110, 110]),
        (PIGS, [550, 560, 570], 560, [0, 560]),
        (mapping("ch4_fraction", "level"), [0.58, 0.6, 0.62], 0.95, [0, 0.95]),
    ],
)
def test_a_level_is_a_gap_only_on_the_side_where_it_is_wrong(column, others, may, expected):
    values = others * 4
    values[4] = may
    assert bounds(farm(column, values), column.key, 4)[::2] == approx(expected)


def test_piglets_and_a_barn_that_empties_with_its_gas_are_no_dips():
    assert not farm(PIGS, [7, 20, 45, 70, 95, 110] * 2).findings
    assert not farm(
        mapping(HERD, "level"), [1000] * 4 + [50] + [1000] * 7, times(noisy(500), slice(120, 151), 0.3)
    ).findings


def test_a_herd_gap_earns_only_on_days_with_gas():
    result = farm(mapping(HERD, "level"), [1000] * 4 + [None] + [1100] * 7, times(noisy(500), slice(130, 151), 0.02))
    assert bounds(result, HERD, 4)[::2] == approx([1000 * 10 / 31, 1100])


def test_a_hot_afternoon_is_likely_and_so_hot_a_day_is_not():
    hours, air = every(HOUR, "2023-01-01", 72), mapping("air_temperature", "level")
    result = series(flow_for(3), parsed(hours, (air, [28] * 20 + [44] * 4 + [55] * 24 + [28] * 24)))
    assert [(each.period_start.day, each.period_end.day) for each in found(result, "unlikely_reading")] == [(2, 3)]


def headed(key, form, heading, unit):
    plain = mapping(key, form)
    scale = conversion(Entry(key, plain.channel, plain.label, None), unit, {})[0]
    return plain.model_copy(update={"column": heading, "scale": scale})


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (headed("electricity_consumed", "per_row", "Bought (MWh)", "kWh"), [6, 6, 6000]),
        (headed("waste", "events", "net_kg", "t"), [0.006, 6, 6]),
        (headed("cod_in", "sample", "COD mg/L", "g/L"), [0.002, 2, 2]),
    ],
)
def test_a_heading_in_another_scale_is_a_second_record(column, expected):
    result = series(flow_for(3), parsed(YEAR[:3], (column, [1, 2, 3])))
    assert bounds(result, column.key) == approx(expected)
    assert len(found(result, "heading_unit")) == 1


@pytest.mark.parametrize(
    ("key", "heading", "unit"),
    [
        ("ch4_fraction", "ch4_fraction", "%"),
        ("ch4_fraction", "CH4 (%)", "fraction"),
        (WATER, "Inflow meter L", "m3"),
        (WATER, "Flow in 1000 m3", "ML"),
        (WATER, "Q_m3_h", "m3/h"),
        (WATER, "Flow (m3)", "m3/day"),
        (GAS, "Gas (m3)", "Nm3"),
        ("gas_pressure", "P (kPa)", "kPag"),
        ("cod_in", "COD (ppm)", "mg/L"),
        ("air_temperature", "Temp (°F)", "degF"),
    ],
)
def test_ordinary_headings_raise_no_alarm(key, heading, unit):
    assert contrary_unit(site(), headed(key, "level", heading, unit)) is None


@pytest.mark.parametrize(
    ("last", "end", "findings"), [("2028-01-31", "2023-01-30", 1), ("2023-02-20", "2023-02-20", 0)]
)
def test_a_lone_stamp_far_beyond_its_log_does_not_extend_the_period(last, end, findings):
    result = series(parsed([*YEAR[:30], last], (mapping(WATER, "per_row"), noisy(100)[:31])))
    assert (str(result.months.end), len(found(result, "stray_stamp"))) == (end, findings)


@pytest.mark.parametrize(("year", "findings"), [(2013, 1), (2023, 0)])
def test_a_source_with_no_row_in_the_period_is_a_finding(year, findings):
    tickets = parsed([f"{year}-01-05", f"{year}-01-20"], (mapping("electricity_exported", "events"), [1, 2]))
    assert len(found(series(flow_for(31), tickets), "stray_stamp")) == findings


@pytest.mark.parametrize(
    ("lines", "declared", "unburnt"),
    [(["east"], {}, 0.5), (["east", "west"], {}, 1), (["east", "west"], {"shared_signals": "flame_detected"}, 0.5)],
)
def test_one_signal_speaks_for_one_flare_unless_declared_shared(lines, declared, unburnt):
    """An open flare that is seen to burn destroys half its methane (CDM flaring tool)."""
    flows = [(mapping(f"methane_to_flare.{line}", "per_row"), [1, 3] * 12) for line in lines]
    log = parsed(every(HOUR, "2023-01-01", 24), *flows, (mapping("flame_detected", "level"), [1] * 24))
    result = series(log, flare_type="open", **declared)
    assert bounds(result, "methane_unburnt_flare.east")[2] == approx(48 * unburnt)
    assert bool(found(result, "shared_signal")) == (unburnt == 1)
