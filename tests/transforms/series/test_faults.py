"""Stuck readings, spikes, outages and invoices. Expected values are counted from the logs that each test builds."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from tests.transforms.series.building import (
    bounds,
    flow_for,
    found,
    mapping,
    moment,
    parsed,
    period,
    series,
)

GAS = "biogas_to_power"


def logged(values, key=GAS, form="per_row", minutes=10, **declared):
    times = moment("2023-01-01") + np.arange(len(values)) * minutes * 60_000
    return series(parsed(times, (mapping(key, form), values)), ch4_fraction=0.6, **declared)


@pytest.mark.parametrize("lead", [1, 7, 72])
def test_a_day_of_one_reading_is_set_aside_as_a_gap(lead):
    result = logged([1, 3] * lead + [2] * 144 + [1, 3] * (144 - lead))
    assert bounds(result, GAS)[:2] == approx([576, 576])
    [stuck], [gap] = found(result, "stuck"), found(result, "gap")
    assert (period(stuck), stuck.line) == (period(gap), 2 * lead + 2)
    assert result.rejected["reason"].to_list() == ["stuck"] * 144


def test_an_outage_does_not_end_a_stuck_run():
    result = logged([0.5] + [0.6] * 100 + [None] * 5 + [0.6] * 44 + [0.5], "ch4_fraction", "level", stuck_time=24)
    assert found(result, "stuck")
    assert result.rejected.height == 144


@pytest.mark.parametrize(
    ("values", "how"),
    [([1] + [2] * 143, {}), ([0] * 300, {}), ([2] * 300, {"minutes": 120}), ([2] * 300, {"key": "wastewater"})],
)
def test_short_idle_coarse_and_liquid_runs_are_not_stuck(values, how):
    assert logged(values, **how).rejected.is_empty()


@pytest.mark.parametrize(("key", "form", "value"), [(GAS, "per_row", 70), ("flare_temperature", "level", 650)])
def test_a_short_gap_does_not_rescue_a_day_of_one_hourly_reading(key, form, value):
    frozen = [value + 1] + [value] * 10 + [None] * 4 + [value] * 10 + [value + 2]
    assert logged(frozen, key, form, minutes=60).rejected.height == 20
    assert logged(frozen[:-2], key, form, minutes=60).rejected.is_empty()


def test_a_cold_flare_and_two_like_readings_around_an_outage_are_not_stuck():
    assert logged([25] * 100, "flare_temperature", "level", minutes=60).rejected.is_empty()
    assert logged([1, 2] + [None] * 23 + [2, 1], minutes=60).rejected.is_empty()


def test_a_spike_counts_only_in_the_high_bound():
    result = logged([1, 3] * 50 + [60, 2] + [1, 3] * 21)
    [finding] = result.findings
    assert (finding.rule, finding.line, finding.cause) == ("spike", 102, "unlikely")
    assert bounds(result, GAS) == approx([286, 286, 346])


@pytest.mark.parametrize("idle", [0, 0.01])
@pytest.mark.parametrize("lasting", [1, 60])
def test_noise_and_switching_are_no_spikes(idle, lasting):
    rng = np.random.default_rng(0)
    flow = np.where(np.repeat(rng.random(43_200 // lasting) < 0.1, lasting), 12, idle) * rng.lognormal(0, 0.2, 43_200)
    assert not found(logged(flow, minutes=1), "spike")


def test_a_year_of_minutes_with_one_outage_gives_one_finding():
    minutes = np.delete(np.arange(525_600), slice(61 * 1440, 64 * 1440))
    flow = np.random.default_rng(0).normal(12, 1, len(minutes)).round(2)
    log = parsed(moment("2023-01-01") + minutes * 60_000, (mapping(GAS, "per_row"), flow))
    [finding] = series(log, ch4_fraction=0.6).findings
    assert (finding.rule, period(finding)) == ("gap", ("2023-03-03", "2023-03-06"))


def test_invoices_neither_extend_the_period_nor_report_gaps():
    bills = parsed(["2023-02-01", "2023-03-01", "2023-04-01"], (mapping("electricity_bought", "per_row"), [5, 5, 5]))
    result = series(flow_for(59), bills)
    assert (list(result.channels["electricity_bought"].coverage), result.findings) == ([0, 1], [])
    assert "electricity_bought" not in series(flow_for(31), bills).channels
