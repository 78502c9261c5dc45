"""Decisions and mappings that would earn what they must not. All data are invented; amounts are sums of them."""

import tomllib
from datetime import date, datetime, timedelta

import numpy as np
import pytest

from tests.transforms.series.test_decisions import (
    DAYS,
    FEBRUARY,
    FLOW,
    GAS,
    LAB,
    POWER,
    PROOF,
    changed,
    credited,
    decision,
    february,
    metered,
    plant,
)
from tests.workspaces import compute, daily_csv, lagoon_toml, source_toml

MONTH = {"last": "2023-02-28"}
MADE = GAS["biogas_to_power"]


def flaring(decisions, to_power):
    """A plant whose flare is unread in February, while its engine takes `to_power` of the gas."""
    uses = {
        "biogas_to_power": [each * (to_power if day in FEBRUARY else 0.5) for day, each in enumerate(MADE)],
        "biogas_to_flare": changed([each / 2 for each in MADE], FEBRUARY, ""),
    }
    units = {"biogas_produced": "Nm3", "biogas_to_flare": "Nm3"}
    return plant(decisions, units=units, parameters={"flare_type": '"open"'}, biogas_produced=MADE, **uses)


@pytest.mark.parametrize("evidence", ["", PROOF])
def test_gas_that_no_meter_shows_in_a_burner_s_stop_is_charged_to_it(evidence):
    stop = decision("stopped", "biogas_to_flare", **MONTH, more=evidence)
    false, true = flaring(stop, 0.5), flaring(stop, 0.98)
    assert february(false, "biogas_to_flare", "high") == pytest.approx(sum(MADE[31:59]) / 2)
    assert february(false, "biogas_to_flare") == 0
    assert false.rows("findings", rule="gas_balance")["cost_tco2e"].item() > 0
    assert (february(true, "biogas_to_flare", "high"), true.messages("gas_balance")) == (0, "")


def scaled(days, times):
    return [each * times if day in days else each for day, each in enumerate(FLOW)]


def test_a_month_off_by_a_slip_of_unit_is_accepted_only_with_evidence():
    flow, whole = scaled(FEBRUARY, 1000), ("accept", "wastewater", "2023-01-01", "2023-03-31")
    bare, proven = (plant(decision(*whole, more=each), wastewater=flow) for each in ("", PROOF))
    assert february(bare, "wastewater") == 0
    assert "February 2023, without evidence" in bare.messages("unproven_decision")
    assert not bare.messages("idle_decision")
    assert february(proven, "wastewater") == pytest.approx(1000 * sum(FLOW[31:59]))
    assert february(plant(decision(*whole), wastewater=scaled(FEBRUARY, 8)), "wastewater") > 0


def test_a_whole_log_off_its_balance_by_a_slip_is_accepted_only_with_evidence():
    flow, whole = scaled(range(DAYS), 1000), ("accept", "wastewater", "2023-01-01", "2023-03-31")
    bare, proven = (plant(decision(*whole, more=each), wastewater=flow) for each in ("", PROOF))
    assert (february(bare, "wastewater"), february(proven, "wastewater") > 0) == (0, True)
    assert "without evidence" in bare.messages("unproven_decision")


@pytest.mark.parametrize(("times", "action"), [(10, "correct"), (1000, "correct"), (30, "accept")])
def test_the_block_for_a_value_off_by_a_power_of_ten_waits_for_the_right_one(times, action):
    block = plant(wastewater=scaled([40], times)).rows("findings", rule="spike")["decision"].item()
    assert tomllib.loads(block)["decisions"][0]["action"] == action
    assert "accept" in block


def test_credit_that_rests_on_a_bare_correction_is_an_open_point():
    bare, proven, lower = (
        plant(decision("correct", "wastewater", **MONTH, value=value, more=more))
        for value, more in (("200 m3", ""), ("200 m3", PROOF), ("90 m3", ""))
    )
    point = bare.rows("findings", rule="unproven_decision").select("open_point", "at_stake_tco2e").row(0)
    assert point == (True, credited(proven) - credited(plant()))
    assert credited(bare) == credited(proven)
    assert proven.messages("unproven_decision") == lower.messages("unproven_decision") == ""


def test_a_loosened_threshold_gives_the_tonnes_that_rest_on_it():
    flow = scaled([40], 8)
    loose = plant(parameters={"spike_ratio": "20"}, wastewater=flow)
    stakes = loose.rows("findings", rule="loosened_threshold")["at_stake_tco2e"].drop_nulls().to_list()
    assert stakes == [credited(loose) - credited(plant(wastewater=flow))] != [0]


def test_a_deduction_is_corrected_downwards_only_with_evidence():
    bare, proven = (
        plant(decision("correct", "electricity_consumed", **MONTH, value="20 kWh", more=each)) for each in ("", PROOF)
    )
    assert february(bare, "electricity_consumed", "high") == pytest.approx(sum(POWER[31:59]) / 1000)
    assert february(proven, "electricity_consumed", "high") == pytest.approx(28 * 0.02)


def test_a_cold_flare_is_corrected_to_hot_only_with_evidence():
    hours = [datetime(2023, 1, 1) + timedelta(hours=hour) for hour in range(DAYS * 24)]
    rows = (f"{at},{5 + n % 7 / 10},{(30 if at.month == 2 else 700) + n % 9}\n" for n, at in enumerate(hours))
    files = {"flare.csv": "date,biogas_to_flare,flare_temperature\n" + "".join(rows)}
    source = source_toml("flare.csv", {"biogas_to_flare": "Nm3/h", "flare_temperature": "degC"})
    flare = {"flare_type": '"enclosed"', "flare_temperature_range": '["500 degC", "1100 degC"]'}
    flare["flare_flow_range"] = '["1 Nm3/h", "80 Nm3/h"]'
    hot = [decision("correct", "flare_temperature", **MONTH, value="700 degC", more=each) for each in ("", PROOF)]
    cold, bare, proven = (credited(plant(source + each, files=files, parameters=flare)) for each in ("", *hot))
    assert cold == bare < proven


def varied(seed, count=DAYS):
    return np.random.default_rng(seed).uniform(80, 120, count).round(2).tolist()


def two_streams(columns, second):
    """The low bounds of February of two labels, of which the first reads the column `a`."""
    own = '[[sources]]\nfiles = "w.csv"\ntime = "date"\n[sources.channels]\n'
    own += (
        f'"wastewater.a" = {{ column = "a", unit = "m3" }}\n"wastewater.b" = {{ column = "{second}", unit = "m3" }}\n'
    )
    own += source_toml("w.csv", {"air_temperature": "degC"}) + source_toml("lab.csv", {"cod_in": "kg/m3"})
    files = {"w.csv": daily_csv(columns | {"air_temperature": 30}, DAYS), "lab.csv": LAB}
    site = compute(lagoon_toml({}, False, end="2023-03-31", rest=own), files)
    return [site.channel("wastewater", label=label)["low"][1] for label in "ab"]


def test_the_same_readings_under_two_labels_count_once():
    flow = varied(1)
    assert two_streams({"a": 100}, "a") == pytest.approx([2800, 0])
    assert two_streams({"a": flow, "b": flow}, "b") == pytest.approx([sum(flow[31:59]), 0])
    assert two_streams({"a": 100, "b": 100}, "b") == pytest.approx([2800, 2800])  # constants may agree by chance
    assert two_streams({"a": flow, "b": varied(2)}, "b")[1] == pytest.approx(sum(varied(2)[31:59]))


@pytest.mark.parametrize(("weights", "times"), [(varied(3, 2 * DAYS), 1), ([90, 110] * DAYS, 2)])
def test_a_run_of_varied_tickets_that_is_exported_again_counts_once(weights, times):
    first = datetime(2023, 1, 1, 8)
    tickets = [(first + timedelta(n // 2, hours=n % 2), weight) for n, weight in enumerate(weights)]
    again = [(at + timedelta(minutes=1), weight) for at, weight in tickets if at.date() >= date(2023, 2, 1)]
    site, once = metered(tickets + again, ", events = true", ""), sum(weights[62:118])
    assert february(site, "wastewater") == pytest.approx(times * once)
    assert february(site, "wastewater", "high") == pytest.approx(2 * once)
    assert bool(site.messages("duplicate")) == (times == 1)
