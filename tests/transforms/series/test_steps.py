"""Records with two levels, and tickets that stop. The data are invented; the truth is the record before its slip."""

from datetime import datetime

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from tests.transforms.series.building import DAY, HOUR, every, mapping, parsed, site
from tests.transforms.series.test_suspects import GAS, PIGS, WATER, YEAR, daily, noisy, times, totals
from transforms.series.monitored import monitored
from transforms.vocabulary.decisions import Decision

POWER, FUEL = "electricity_consumed", "fuel.diesel"
FROM_JUNE, WEEKS = slice(151, 365), every(7 * DAY, "2023-01-02", 52)


def beside_gas(*files, decisions=(), gas=None):
    files = [
        [each] for each in (*files, parsed(YEAR, (mapping(GAS, "per_row"), noisy(500, 1) if gas is None else gas)))
    ]
    return monitored(site(files, ch4_fraction=0.6).model_copy(update={"decisions": decisions}), files)


def rules(result):
    return [each.rule for each in result.findings]


def accepting(key, start):
    return (Decision(action="accept", key=key, start=start, after=datetime(2024, 1, 1), reason="Checked"),)


@pytest.mark.parametrize("days", [FROM_JUNE, slice(0, 200), slice(31, 365), slice(0, 334), slice(59, 151)])
@pytest.mark.parametrize(("key", "factor"), [(WATER, 10), (WATER, 1000), (POWER, 0.1), (POWER, 0.001)])
def test_the_bounds_hold_the_truth_whichever_part_is_wrong(days, key, factor):
    truth = noisy(100)
    result = daily(**{key: times(truth, days, factor), GAS: noisy(500, 1)})
    low, high = totals(result, key)
    assert low <= truth.sum() <= high
    assert (low if factor > 1 else high) == approx(truth.sum(), rel=0.25)
    assert set(rules(result)) == {"two_levels"}


def test_an_hourly_log_steps_at_the_very_hour():
    truth = np.random.default_rng(0).uniform(8, 12, 8760)
    result = beside_gas(
        parsed(every(HOUR, "2023-01-01", 8760), (mapping(WATER, "per_row"), times(truth, slice(3010, None), 10)))
    )
    [finding] = result.findings
    assert (finding.rule, finding.period_start) == ("two_levels", datetime(2023, 5, 6, 10))


@pytest.mark.parametrize(("key", "form"), [(FUEL, "events"), ("cod_in", "sample")])
def test_tickets_and_samples_have_levels_too(key, form):
    truth = noisy(3)[:52]
    result = beside_gas(parsed(WEEKS, (mapping(key, form), times(truth, slice(20, None), 0.1))))
    sound = beside_gas(parsed(WEEKS, (mapping(key, form), truth)))
    assert totals(sound, key)[1] <= totals(result, key)[1] <= 1.25 * totals(sound, key)[1]
    assert (rules(result), rules(sound)) == (["two_levels"], [])


def test_accepting_the_stretch_answers_the_finding():
    water = times(noisy(100), FROM_JUNE, 10)
    log = parsed(YEAR, (mapping(WATER, "per_row"), water))
    [finding] = beside_gas(log).findings
    assert "1 January – 31 May 2023" in finding.message
    result = beside_gas(log, decisions=accepting(WATER, finding.period_start))
    assert (totals(result, WATER), rules(result)) == (approx([water.sum()] * 2), [])


SOUND = {
    "shared": {WATER: times(noisy(100), FROM_JUNE, 8), GAS: times(noisy(500, 1), FROM_JUNE, 6)},
    "gradual": {WATER: noisy(100) * np.interp(np.arange(365), [150, 210], [1, 8])},
    "second stream": {
        "wastewater.a": noisy(100),
        "wastewater.b": times(noisy(5, 2), FROM_JUNE, 20),
        GAS: times(noisy(500, 1), FROM_JUNE, 1.8),
    },
    "burners": {
        "biogas_to_heat": times(noisy(20), FROM_JUNE, 10),
        "biogas_to_power": times(noisy(400, 1), FROM_JUNE, 0.55),
    },
    "seldom run": {FUEL: np.r_[[0.02] * 3, np.zeros(160), [1.2] * 4, np.zeros(198)], GAS: noisy(500, 1)},
    "grid cut": {
        POWER: times(noisy(0.5), slice(160, 164), 0),
        FUEL: times(noisy(0.1, 2), slice(160, 164), 2.5),
        GAS: noisy(500, 1),
    },
}


@pytest.mark.parametrize("name", SOUND)
def test_a_real_change_loses_nothing(name):
    result = daily(**SOUND[name])
    for key, values in SOUND[name].items():
        assert totals(result, key) == approx([values.sum()] * 2)


def test_a_level_that_barely_moves_has_a_smaller_ratio():
    pressure = beside_gas(parsed(YEAR, (mapping("gas_pressure", "level"), times(103 + noisy(1), FROM_JUNE, 2))))
    assert pressure.channels["gas_pressure"].low.max() < 105
    assert "two_levels" not in rules(daily(wastewater=times(noisy(100), FROM_JUNE, 2)))


@pytest.mark.parametrize("age", range(0, 130, 13))
def test_a_growing_herd_has_no_two_levels(age):
    weight = 10 + 100 * ((np.arange(365) + age) % 130) / 130
    assert rules(beside_gas(parsed(YEAR, (PIGS, weight)))) == []


def fuel_tickets(count):
    return parsed(every(7 * DAY, "2023-01-02", count), (mapping(FUEL, "events"), np.resize([1.5, 2.7], count)))


def test_regular_tickets_that_stop_go_on_at_their_rate_until_accepted():
    result = beside_gas(fuel_tickets(12))  # 2.1 t a week, the last on 20 March, with 286 days left
    assert totals(result, FUEL) == approx([25.2, 25.2 + 286 * 0.3])
    accepted = beside_gas(fuel_tickets(12), decisions=accepting(FUEL, result.findings[0].period_start))
    assert (rules(result), rules(accepted), totals(accepted, FUEL)[1]) == (["tickets_stop"], [], approx(25.2))


def test_a_few_tickets_that_stop_are_an_open_point():
    result = beside_gas(fuel_tickets(4))
    assert [(each.rule, each.open_point) for each in result.findings] == [("tickets_stop", True)]
    assert totals(result, FUEL)[1] == approx(8.4)


def test_tickets_may_stop_with_the_plant():
    assert rules(beside_gas(fuel_tickets(12), gas=times(noisy(500, 1), slice(85, None), 0))) == []
