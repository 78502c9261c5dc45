"""Records that must not earn what they seem to. The logs are invented, and expected values are worked by hand."""

from datetime import date

import numpy as np
import pytest

from tests.transforms.methodologies.solid_waste import site_toml
from tests.transforms.series.building import DAY, HOUR, bounds, every, flow_for, found, mapping, parsed, series
from tests.workspaces import compute, daily_csv, lagoon_toml, source_toml

WASTE = source_toml("log.csv", {"waste.food": "t", "methane_produced": "t"})
LAGOON = source_toml("log.csv", {"wastewater": "m3", "air_temperature": "degC"})
LAGOON += source_toml("lab.csv", {"cod_in": "kg/m3"})


def dated(column, values):
    return f"date,{column}\n" + "".join(f"{day},{value}\n" for day, value in values.items())


def lagoon(cod, rest="", files=None, parameters=None):
    files = {"log.csv": daily_csv({"wastewater": 100, "air_temperature": 25}, 59), **(files or {})}
    return compute(lagoon_toml(parameters, False, rest=LAGOON + rest), files | {"lab.csv": dated("cod_in", cod)})


@pytest.mark.parametrize(
    ("more", "credited"),
    [
        ({"2022-02-01": 80}, [False, False]),
        ({"2023-11-01": 70}, [False, False]),
        ({"2024-11-01": 51}, [True, False]),
        ({"2022-02-01": 50, "2023-11-01": 50}, [True, True]),
    ],
)
def test_one_compliance_rate_over_half_ends_crediting_for_good(more, credited):
    rates = dated("compliance_rate", {"2023-02-01": 20, "2024-03-01": 30} | more)
    files = {"log.csv": daily_csv({"waste.food": 10, "methane_produced": 0.1}, 731), "rates.csv": rates}
    toml = site_toml("AM0025", end="2024-12-31") + WASTE + source_toml("rates.csv", {"compliance_rate": "%"})
    assert [each > 0 for each in compute(toml, files).reductions("creditable_tco2e")] == credited


@pytest.mark.parametrize(
    ("january", "low", "high"),
    [
        ({"2023-01-05": 10, "2023-01-20": 16}, 10, 13),  # 10 is 23% below 13
        ({"2023-01-05": 10, "2023-01-20": 15}, 12.5, 12.5),  # and just 20% below 12.5
        ({"2023-01-05": 10, "2023-01-20": 6}, 8, 8),
        ({"2023-01-20": 16}, 11, 16),  # February's 11 is the highest of an eligible day
        ({"2023-01-20": 13}, 13, 13),
    ],
)
def test_samples_of_ineligible_days_do_not_raise_the_low_bound_materially(january, low, high):
    site = lagoon(january | {"2023-02-10": 11}, "[eligibility]\nresidence.broken = [[2023-01-10, 2023-01-20]]\n")
    assert site.channel("cod_in").select("low", "high").rows() == [(low, high), (11, 11)]
    assert bool(site.messages("ineligible_sample")) == (low < high)


def test_a_years_shares_are_worked_without_those_of_ineligible_days():
    shares = {date(2023, month, day): 90 if month <= 6 else 30 for month in range(1, 13) for day in (10, 15, 20)}
    toml = site_toml("AM0025") + source_toml("log.csv", {"waste": "t", "methane_produced": "t"})
    toml += source_toml("sorted.csv", {"waste_share.food": "%"})
    toml += "[eligibility]\nfresh_waste.broken = [[2023-01-01, 2023-06-30]]\n"
    files = {"log.csv": daily_csv({"waste": 10, "methane_produced": 0.1})}
    site = compute(toml, files | {"sorted.csv": dated("waste_share.food", shares)})
    assert site.channel("waste_share")["low"].to_list() == pytest.approx([0.6] * 6 + [0.3] * 6)
    assert site.rows("findings", rule="ineligible_sample")["cost_tco2e"].item() > 0


def test_dates_after_the_monitored_period_do_not_make_up_for_those_due_in_it():
    """Half a year is monitored, so two of the four yearly samples are due."""
    shares = {"2023-06-30": 50, "2023-07-01": 51, "2023-09-01": 49}
    toml = site_toml("AM0025") + source_toml("log.csv", {"waste": "t", "methane_produced": "t"})
    files = {"log.csv": daily_csv({"waste": 10, "methane_produced": 0.1}, 181)}
    files["sorted.csv"] = dated("waste_share.food", shares)
    site = compute(toml + source_toml("sorted.csv", {"waste_share.food": "%"}), files)
    assert site.rows("sampling_statistics").select("dates_due", "dates_taken", "meets_frequency").rows() == [
        (2, 1, False)
    ]


FUEL = """[[sources]]\nfiles = "fuel.csv"\ntime = "date"\n[sources.channels]
fuel.diesel = { column = "diesel", unit = "t", events = true }\n"""
STOPPED = '[[decisions]]\naction = "stopped"\nchannel = "fuel.diesel"\nfrom = 2023-01-01\nto = {}\nreason = "Idle"\n'


@pytest.mark.parametrize(
    ("year", "decision", "parameters", "left_out"),
    [
        (2013, "", {}, True),
        (2032, "", {}, True),
        (2013, STOPPED.format("2023-01-31"), {}, True),
        (2013, STOPPED.format("2023-02-28"), {}, False),
        (2013, "", {"absent": '["fuel"]'}, False),
        (2023, "", {}, False),
    ],
)
def test_a_deduction_with_no_ticket_in_the_period_leaves_the_site_out(year, decision, parameters, left_out):
    tickets = {"fuel.csv": dated("diesel", {f"{year}-01-05": 1, f"{year}-01-20": 2})}
    site = lagoon({"2023-01-05": 10, "2023-02-10": 11}, FUEL + decision, tickets, parameters)
    assert ("has no row in the monitored period" in site.problem) if left_out else site.problem is None


@pytest.mark.parametrize(("odd", "low", "high"), [(51, 20, 21), (-73, 17, 20)])
def test_a_suspect_air_temperature_keeps_its_say_on_its_own_side(odd, low, high):
    air = parsed(every(DAY, "2023-01-01", 31), (mapping("air_temperature", "level"), [20] * 15 + [odd] + [20] * 15))
    assert bounds(series(flow_for(31), air), "air_temperature") == pytest.approx([low, 20, high])


@pytest.mark.parametrize(("times", "spikes"), [(15, 0), (30, 1)])
def test_the_spike_ratio_is_applied_up_to_twenty(times, spikes):
    water = np.resize([90.0, 100, 110], 200)
    water[100] *= times
    log = parsed(every(DAY, "2023-01-01", 200), (mapping("wastewater", "per_row"), water))
    assert len(found(series(log, spike_ratio=100), "spike")) == spikes


@pytest.mark.parametrize(("hours", "stuck"), [(167, 0), (168, 1)])
def test_the_stuck_time_is_applied_up_to_seven_days(hours, stuck):
    gas = [9, 11] * 12 + [10] * hours + [9, 11] * 12
    log = parsed(every(HOUR, "2023-01-01", len(gas)), (mapping("biogas_produced", "per_row"), gas))
    assert len(found(series(log, ch4_fraction=0.6, stuck_time=1000), "stuck")) == stuck
