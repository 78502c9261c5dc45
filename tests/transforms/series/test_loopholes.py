"""Loose thresholds, missing and copied tickets, counters in a stop, lasting breaches and decisions with no evidence.

All data are invented, and expected amounts are sums of them.
"""

import math
from datetime import date, datetime, timedelta
from itertools import accumulate

import numpy as np
import polars as pl
import pytest

from checks.open_points import LOOSENS
from checks.statement import Facts
from tests.transforms.methodologies.solid_waste import site_toml
from tests.transforms.series.building import mapping, parsed, site
from tests.transforms.series.test_decisions import (
    FLOW,
    POWER,
    PROOF,
    changed,
    credited,
    dated,
    decision,
    metered,
    plant,
)
from tests.transforms.series.test_steps import FUEL, beside_gas, rules
from tests.transforms.series.test_suspects import YEAR, noisy, times, totals
from tests.workspaces import compute, daily_csv, source_toml
from transforms.series.clock import DAY, HOUR
from transforms.series.copies import exported_again
from transforms.vocabulary import factors
from transforms.vocabulary.parameters import LOOSEST, MONITORING

KNOWN = {each.name: each for each in MONITORING}


@pytest.mark.parametrize("name", [name for name in factors.defaults("quality") if LOOSENS[name] != "neither"])
def test_no_site_can_loosen_a_threshold_without_limit(name):
    known, default = KNOWN[name], factors.defaults("quality")[name].value
    most = known.highest if math.isfinite(known.highest) else 1e9
    own = pl.DataFrame({"site_id": "a", "name": name, "value": float(most)})
    between_channels = own.select(Facts(own, own, own, ()).threshold(name)).item()
    assert site([], **{name: most}).threshold(name) == between_channels >= default
    assert between_channels < (1 if known.unit == "fraction" else 1e6)
    assert site([], **{name: default}).threshold(name) == default


def test_a_threshold_beyond_its_limit_still_loads():
    declared = {"invoice_tolerance": '"90 %"', "share_tolerance": "1", "slip_ratio": "1e6", "energy_ratio": "50"}
    assert declared.keys() <= LOOSEST.keys()
    assert credited(plant(parameters=declared)) == credited(plant()) > 0


def fuel(days, loads=2.1, **more):
    stamps = [YEAR[day] for day in days]
    return beside_gas(parsed(stamps, (mapping(FUEL, "events"), np.resize(loads, len(stamps)))), **more)


def weeks_but(*missing):
    return [7 * week for week in range(53) if week not in missing]


@pytest.mark.parametrize(
    ("missing", "silent_days"), [(range(10), [70]), (range(20, 30), [76]), ([*range(8, 16), *range(30, 40)], [62, 76])]
)
def test_tickets_that_start_late_or_pause_take_their_usual_rate(missing, silent_days):
    days = weeks_but(*missing)
    result = fuel(days)
    assert rules(result) == ["tickets_stop"] * len(silent_days)
    assert totals(result, FUEL) == pytest.approx([2.1 * len(days), 2.1 * len(days) + 0.3 * sum(silent_days)])


def test_a_short_pause_a_stop_a_filled_tank_and_campaigns_are_no_missing_tickets():
    assert rules(fuel(weeks_but(0, 1, 20, 21, 22))) == []
    paused = weeks_but(*range(20, 30))
    assert rules(fuel(paused, gas=times(noisy(500, 1), slice(135, 208), 0))) == []
    assert "tickets_stop" not in rules(fuel(paused, changed([2.1] * len(paused), [19], 23)))
    assert rules(fuel(day for day in range(365) if day % 90 < 8)) == []


def loads(seed, per_day=6, days=60):
    """Weighbridge tickets at uneven times of the working day, to the nearest 20 kg."""
    random = np.random.default_rng(seed)
    time = np.repeat(np.arange(days) * DAY, per_day) + random.integers(7 * 60, 19 * 60, days * per_day) * 60_000
    return np.sort(time), np.round(random.normal(9, 1.5, len(time)) * 50) / 50


def copies_found(time, weights, again=slice(0), shift=0):
    """The total weight taken for copies, once the tickets `again` are added `shift` milliseconds later."""
    time, weights = np.append(time, time[again] + shift), np.append(weights, weights[again])
    order = np.argsort(time, kind="stable")
    return weights[order][exported_again(time[order], weights[order], np.zeros(len(time), bool), "UTC")].sum()


@pytest.mark.parametrize("again", [slice(61, 66), slice(63, 75), slice(63, 200)])
@pytest.mark.parametrize("shift", [60_000, 7 * HOUR, DAY])
def test_a_few_tickets_that_are_exported_again_under_shifted_stamps_are_copies(again, shift):
    time, weights = loads(1)
    assert copies_found(time, weights, again, shift) == pytest.approx(weights[again].sum())


def test_the_part_days_at_the_ends_of_a_second_export_are_copies():
    (time, weights), again = loads(1), slice(63, 123)
    assert copies_found(time, weights, again, np.arange(1, 61) * 1000) == pytest.approx(weights[again].sum())


@pytest.mark.parametrize("per_day", [1, 6, 150])
def test_real_loads_are_no_copies(per_day):
    for seed in range(5):
        time, weights = loads(seed, per_day)
        assert copies_found(time, weights) == copies_found(time // DAY * DAY, weights) == 0
    rota = np.add.outer(np.arange(60) * DAY, np.arange(14) * HOUR).ravel()  # the same 14 full tankers every day
    assert copies_found(rota, np.tile(np.arange(10.0, 24), 60)) == 0


STOP, IDLE = decision("stopped", first="2023-01-21", last="2023-02-19"), range(20, 50)


@pytest.mark.parametrize("blank_rows", [False, True])
@pytest.mark.parametrize("stops", [STOP, STOP + decision("stopped", "wastewater", "2023-02-01", "2023-02-10")])
def test_a_counter_that_is_unread_in_a_stop_rose_while_the_plant_ran(blank_rows, stops):
    flow = changed(FLOW, IDLE, 0)
    rows = dated(changed([0, *accumulate(flow)], range(19, 53), ""))
    result = metered([row for row in rows if blank_rows or row[1] != ""], ", counter = true", stops)
    each_day = sum(flow[18:53]) / 5  # two days ran before the stop, and three after it
    months = [sum(flow[:18]) + 2 * each_day, 3 * each_day + sum(flow[53:59]), sum(flow[59:])]
    assert result.channel("wastewater")["low"].to_list() == pytest.approx(months)
    assert result.channel("wastewater")["high"].sum() == pytest.approx(sum(flow))
    assert not result.messages("flow_while_stopped")


def test_a_deductions_counter_that_is_unread_in_a_stop_has_no_dip_and_loses_nothing():
    power, idle = changed(POWER, IDLE, 0), {"wastewater": changed(FLOW, IDLE, 0)}
    dial = "".join(
        f"{day},{value}\n"
        for day, value in dated([0, *accumulate(power)])
        if not 19 <= (day - date(2023, 1, 1)).days < 53
    )
    source = '[[sources]]\nfiles = "dial.csv"\ntime = "t"\n[sources.channels]\n'
    source += 'heat_consumed = { column = "v", unit = "GJ", counter = true }\n'
    result = plant(
        source + STOP, files={"dial.csv": "t,v\n" + dial}, parameters={"project_heat_factor": '"0.07 t/GJ"'}, **idle
    )
    assert result.problem is None, result.problem
    assert result.channel("heat_consumed")["high"].sum() == pytest.approx(sum(power))
    assert not {"dip", "flow_while_stopped"} & set(result.rows("findings", channel="heat_consumed")["rule"])


def test_a_rise_too_large_for_its_running_time_still_flowed_in_the_stop():
    rows = dated([0, *accumulate(FLOW)])
    result = metered(rows[:19] + rows[53:], ", counter = true", STOP)
    assert result.channel("wastewater")["low"].sum() == pytest.approx(sum(FLOW) - sum(FLOW[18:53]) * 30 / 35)
    assert result.messages("flow_while_stopped")


@pytest.mark.parametrize(("condition", "share"), [("low_compliance", 0.3), ("fresh_waste", 0.6)])
def test_samples_after_a_lasting_breach_do_not_raise_the_months_before_it(condition, share):
    shares = "".join(f"2023-{m:02}-{d},{30 if m <= 6 else 90}\n" for m in range(1, 13) for d in (10, 15, 20))
    toml = site_toml("AM0025") + source_toml("log.csv", {"waste": "t", "methane_produced": "t"})
    toml += source_toml("sorted.csv", {"waste_share.food": "%"})
    toml += f"[eligibility]\n{condition}.broken = [[2023-07-01, 2023-07-02]]\n"
    files = {"log.csv": daily_csv({"waste": 10, "methane_produced": 0.1})}
    result = compute(toml, files | {"sorted.csv": "date,waste_share.food\n" + shares})
    assert result.channel("waste_share")["low"][0] == pytest.approx(share)


def correcting(day, value, more=""):
    return decision(
        "correct", "wastewater", (datetime(2023, 2, 1) + timedelta(day)).date(), value=f"{value} m3", more=more
    )


def stakes(decisions):
    return plant(decisions).rows("findings", rule="unproven_decision", open_point=True)["at_stake_tco2e"].to_list()


def test_a_bare_decision_that_lowers_credit_does_not_hide_one_that_raises_it():
    lower = decision("correct", "wastewater", "2023-02-10", "2023-02-20", "60 m3")
    both = correcting(0, 300) + lower
    assert credited(plant(both)) < credited(plant())
    assert stakes(both) == [pytest.approx(credited(plant(both)) - credited(plant(lower)))]
    assert stakes(correcting(0, 300, PROOF) + lower + correcting(2, 70)) == []


def test_bare_decisions_too_many_to_try_are_an_open_point():
    assert len(stakes("".join(correcting(day, 90 - day) for day in range(7)))) == 1


@pytest.mark.parametrize(("days", "severity"), [([40], "warning"), (range(31, 59), "error")])
def test_a_dip_is_an_error_from_a_whole_month_on(days, severity):
    result = plant(electricity_consumed=[each / 50 if day in days else each for day, each in enumerate(POWER)])
    assert result.rows("findings", rule="dip")["severity"].to_list() == [severity]
