"""Why real requests were sent back, as far as instruments go: each is prevented, or named as an open point.

All the sites are invented. They run from 1 January to 31 March 2023, and their logs are uneven.
"""

import hashlib
from datetime import date, timedelta
from functools import cache
from itertools import accumulate
from pathlib import Path
from statistics import mean, stdev
from tempfile import TemporaryDirectory

import pytest

from tests.workspaces import Computed, daily_csv, lagoon_toml, source_toml, write_site
from transforms.reports.pages.markup import render
from transforms.reports.pages.site import site_page
from transforms.stages.site_dossier import dossier_of
from transforms.vocabulary.problems import BadInput
from transforms.workspace.layout import Workspace
from transforms.workspace.site_file import load_site

FLOW, GAS, POWER = [90, 110, 104] * 30, [430, 470, 455] * 30, [20, 26, 23] * 30
VALUES = {"wastewater": FLOW, "cod_in": 10, "air_temperature": 35, "biogas_to_heat": GAS, "ch4_fraction": [59, 61] * 45}
UNITS = {"wastewater": "m3", "cod_in": "kg/m3", "air_temperature": "degC", "biogas_to_heat": "Nm3", "ch4_fraction": "%"}
PAPER = "An invented certificate"
KEYS = {
    "error": '"2 %"',
    "required_accuracy": '"2 %"',
    "serial": '"S-1"',
    "location": '"Inlet"',
    "calibrations": '[{ date = 2022-12-01, certificate = "paper.txt" }]',
}
FEBRUARY = slice(31, 59)


def meter(name="M", channel="wastewater", **keys):
    lines = "".join(f"{key} = {value}\n" for key, value in (KEYS | keys).items() if value is not None)
    return f'[[meters]]\nname = "{name}"\nchannels = "{channel}"\n{lines}'


class Plant(Computed):
    def named(self, rule):
        """The messages of one rule that `check` lists."""
        return self.rows("open_points", rule=rule)["message"].to_list()

    def bound(self, channel, side):
        return self.channel(channel)[side].to_list()


@cache
def _plant(toml, files):
    with TemporaryDirectory() as folder:
        dossier = dossier_of(Workspace.at(write_site(Path(folder), "plant", toml, dict(files))), "plant")
        return Plant(
            {table.name: rows for table, rows in dossier.tables.items()} | {"open_points": dossier.open_points}
        )


def plant(rest="", parameters=None, files=None, **logged):
    """A lagoon plant. Each of `logged` is a channel's unit and daily values, or None to drop it."""
    units = {key: unit for key, unit in UNITS.items() if key not in logged}
    units |= {key: given[0] for key, given in logged.items() if given}
    values = VALUES | {key: given[1] for key, given in logged.items() if given}
    parameters = {"grid_factor": '"0.6 t/MWh"'} | (parameters or {})
    toml = lagoon_toml(parameters, False, end="2023-03-31", rest=source_toml("log.csv", units) + rest)
    return _plant(toml, tuple(({"log.csv": daily_csv(values, 90), "paper.txt": PAPER} | (files or {})).items()))


def sampled(key, unit, values, first=date(2023, 1, 5), every=20):
    """A source of samples, and its file."""
    rows = "".join(f"{first + timedelta(every * n)},{value}\n" for n, value in enumerate(values))
    block = source_toml(f"{key}.csv", {key: unit}).replace(" }", ", sampled = true }")
    return block, {f"{key}.csv": f"date,{key}\n{rows}"}


def test_07_a_meter_with_its_identity_and_certificate_is_not_named():
    site = plant(meter())
    assert site.named("meter_identity") == site.named("uncalibrated") == site.named("meter_accuracy") == []
    row = site.rows("calibrations").row(0, named=True)
    assert (row["serial"], row["location"], row["certificate"]) == ("S-1", "Inlet", "sites/plant/paper.txt")
    assert row["certificate_sha256"] == hashlib.sha256(PAPER.encode()).hexdigest()


def test_07_one_finding_names_all_that_a_meter_lacks():
    bare = meter(serial=None, location='" "', required_accuracy=None, calibrations="[2020-05-05, 2022-12-01]")
    [said] = plant(bare).named("meter_identity")
    assert all(word in said for word in ("(serial)", "(location)", "(required_accuracy)", "1 December 2022"))
    assert "2020" not in said  # no reading rests on that calibration


@pytest.mark.parametrize(
    ("meters", "said"),
    [
        (meter().replace("paper", "lost"), r"site.toml, line \d+, meters.1..calibrations: .*lost.txt"),
        (meter(removed="2023-02-02") + meter("N", installed="2023-02-01"), "share a channel at the same time"),
        (meter() + meter("N", installed="2023-02-01"), "share a channel at the same time"),
        (meter(installed="2023-02-02", removed="2023-02-01"), "before it was installed"),
        (meter(closing=5), "has closing but not removed"),
        (meter(installed="2023-02-02", opening=-1), "no dial reading"),
    ],
)
def test_07_a_meter_that_cannot_be_is_refused(meters, said):
    with pytest.raises(BadInput, match=said):
        plant(meters)


def test_07_a_sheet_of_meters_says_the_same_and_its_certificates_are_inputs(tmp_path):
    head = "meter,channel,error,serial,removed,closing,calibrated,certificate\n"
    sheet = head + "M,wastewater,2%,007,2023-02-10,512.5,2022-12-01,paper.txt\n"
    toml = lagoon_toml(top='meters = "meters.csv"', rest=source_toml("log.csv", UNITS))

    def load(rows):
        return load_site(Workspace.at(write_site(tmp_path, "a", toml, {"meters.csv": rows, "paper.txt": PAPER})), "a")

    [found] = (site := load(sheet)).meters
    assert (found.serial, found.removed, found.closing) == ("007", date(2023, 2, 10), 512.5)
    assert "sites/a/paper.txt" in site.tables
    with pytest.raises(BadInput, match=r"line 3: .*different values for serial"):
        load(sheet + "M,wastewater,2%,008,,,2023-01-01,\n")


def test_08_an_instrument_is_named_if_undeclared_or_if_its_calibration_ran_out():
    assert sum("wastewater" in each for each in plant().named("no_meter")) == 1
    assert sum("wastewater" in each for each in plant(meter()).named("no_meter")) == 0
    [said] = plant(meter(calibrations="[2022-03-01]")).named("uncalibrated")
    assert "March 2023" in said


def test_08_a_late_calibration_is_deducted_in_its_own_meters_time():
    old = meter(removed="2023-01-31", calibrations="[2022-01-15, { date = 2023-04-04, error = '3 %' }]")
    site = plant(old + meter("N", installed="2023-02-01", error='"1 %"', calibrations="[2023-03-01]"))
    expected = [sum(FLOW[:14]) + 0.97 * sum(FLOW[14:31]), 0.99 * sum(FLOW[FEBRUARY]), sum(FLOW[59:])]
    assert site.bound("wastewater", "low") == pytest.approx(expected)
    assert site.named("uncalibrated") == site.named("unmetered") == []


def but_for_february(channel):
    return meter(f"{channel} 1", channel, removed="2023-01-31") + meter(f"{channel} 2", channel, installed="2023-03-01")


def test_09_weeks_with_no_meter_in_place_do_not_earn():
    site, whole = plant(but_for_february("wastewater")), plant(meter())
    assert site.bound("wastewater", "low") == pytest.approx([sum(FLOW[:31]), 0, sum(FLOW[59:])])
    [cost] = site.rows("open_points", rule="unmetered")["cost_tco2e"]
    assert cost > 0
    assert site.reductions()[0] < whole.reductions()[0] * (1 - 28 / 90)
    assert whole.named("unmetered") == []


def test_09_a_deduction_with_no_meter_is_bounded_as_a_gap_and_never_below_its_readings():
    power = [*POWER[:31], 40, *[1] * 27, *POWER[59:]]
    site = plant(but_for_february("electricity_consumed"), electricity_consumed=("kWh", power))
    assert site.bound("electricity_consumed", "high")[1] == pytest.approx((40 + 27 * max(POWER)) / 1000)


def test_09_nor_do_samples_weather_or_tickets_from_such_a_time():
    tickets = source_toml("log.csv", {"wastewater": "m3"}).replace(" }", ", events = true }")
    meters = "".join(map(but_for_february, ("cod_in", "air_temperature", "wastewater")))
    warm = [*[20, 21] * 15, 20, *[30, 31] * 14, *[20, 21] * 15, 20]
    site = plant(tickets + meters, wastewater=None, air_temperature=("degC", warm))
    assert site.bound("cod_in", "low") == pytest.approx([10, 0, 10])
    assert site.bound("wastewater", "low")[1] == 0
    assert site.bound("wastewater", "high")[1] == pytest.approx(sum(FLOW[FEBRUARY]))
    assert site.bound("air_temperature", "low")[1] <= 20
    assert len(site.named("unmetered")) == 3


def changed_counter(opening, closing_off=0, *, dials=True, day="2023-02-10"):
    """A dial read each midnight. On 10 February, day 40, the meter is changed after 60 of that day's 110 m3."""
    totals = list(accumulate(FLOW, initial=0))
    closing = 5000 + totals[40] + 60
    dial = [5000 + each if n <= 40 else opening + each - totals[40] - 60 for n, each in enumerate(totals)]
    source = source_toml("dial.csv", {"wastewater": "m3"}).replace(" }", ", counter = true }")
    meters = meter(removed=day, closing=closing + closing_off if dials else None)
    meters += meter("N", installed=day, opening=opening if dials else None)
    return plant(source + meters, files={"dial.csv": daily_csv({"wastewater": dial}, 91)}, wastewater=None)


@pytest.mark.parametrize("opening", [12, 9400])
def test_09_a_change_of_counter_loses_nothing_and_earns_no_jump(opening):
    site = changed_counter(opening)
    assert [site.bound("wastewater", side)[1] for side in ("low", "high")] == pytest.approx([sum(FLOW[FEBRUARY])] * 2)
    assert not site.named("meter_change")
    assert not site.messages("counter_reset")


@pytest.mark.parametrize(
    "wrong",
    [
        {"opening": 12, "closing_off": 30},
        {"opening": 12, "closing_off": -1000},
        {"opening": 9400, "dials": False},
        {"opening": 9400, "day": "2023-02-20"},
    ],
)
def test_09_wrong_dials_or_dates_never_earn(wrong):
    site = changed_counter(**wrong)
    assert site.bound("wastewater", "low")[1] == pytest.approx(sum(FLOW[FEBRUARY]) - FLOW[40])
    assert site.bound("wastewater", "high")[1] >= sum(FLOW[FEBRUARY]) - 1e-6
    assert len(site.named("meter_change")) == 1


def test_09_a_dial_that_reads_too_little_does_not_lower_a_deduction():
    site = changed_counter(12, -50)
    assert site.bound("wastewater", "low")[1] == pytest.approx(sum(FLOW[FEBRUARY]) - 50)
    assert site.bound("wastewater", "high")[1] == pytest.approx(sum(FLOW[FEBRUARY]))
    assert len(site.named("meter_change")) == 1


def test_10_an_analyser_less_accurate_than_the_plan_requires():
    block, files = sampled("ch4_fraction", "%", [59, 61, 60, 62])
    for error, count in (('"3 %"', 1), ('"2 %"', 0)):
        site = plant(block + meter(channel="ch4_fraction", error=error), files=files, ch4_fraction=None)
        assert len(site.named("meter_accuracy")) == count


def test_11_more_gas_used_than_collected_is_credited_at_the_gas_collected():
    short, enough = (plant(biogas_produced=("Nm3", [each * share for each in GAS])) for share in (0.8, 1.02))
    assert sum(short.bound("biogas_to_heat", "low")) == pytest.approx(0.8 * sum(GAS))
    assert sum(enough.bound("biogas_to_heat", "low")) == pytest.approx(sum(GAS))
    assert [bool(each.messages("gas_balance")) for each in (short, enough)] == [True, False]


def test_12_an_outlet_flow_taken_from_the_inlet_is_open_until_declared_with_a_source():
    outlet = {"cod_out": ("kg/m3", 2)}
    assert len(plant(**outlet).named("assumed_flow")) == 1
    assert len(plant(parameters={"effluent_flow": '"inflow"'}, **outlet).named("assumed_flow")) == 1
    declared = plant(parameters={"effluent_flow": '{ value = "inflow", source = "Letter 7" }'}, **outlet)
    assert not declared.named("assumed_flow")
    assert "Letter 7" in declared.messages("assumed_flow")
    assert not plant(digester_effluent=("m3", FLOW), **outlet).messages("assumed_flow")


def with_sampled_conditions(celsius, kpa):
    (one, first), (other, second) = sampled("gas_temperature", "degC", celsius), sampled("gas_pressure", "kPa", kpa)
    return plant(one + other, {"gas_basis": '"dry"'}, first | second, biogas_to_heat=("m3", GAS))


@pytest.mark.parametrize(("celsius", "meets"), [([33, 35, 34, 34], True), ([27, 41, 31, 37], False)])
def test_14_sampled_gas_conditions_are_shown_to_meet_90_10_or_take_their_limit(celsius, meets):
    site = with_sampled_conditions(celsius, [102, 103, 104, 103])
    rows = site.rows("sampling_statistics", confidence=0.9, precision_required=0.1).sort("channel")
    assert rows.select("channel", "meets_precision").rows() == [("gas_pressure", True), ("gas_temperature", meets)]
    warmest = mean(celsius) + (0 if meets else 2.3534 * stdev(celsius) / 2)  # Student's t for 3 degrees, from tables
    normal = sum(GAS) * 273.15 / (273.15 + warmest) * 103 / 101.325
    assert sum(site.bound("biogas_to_heat", "low")) == pytest.approx(normal, rel=1e-5)
    assert bool(site.messages("sampling_precision")) != meets


def test_14_a_single_sample_takes_the_likely_range():
    site = with_sampled_conditions([34], [103])
    assert sum(site.bound("biogas_to_heat", "low")) == pytest.approx(sum(GAS) * 273.15 / (273.15 + 75) * 60 / 101.325)


@pytest.mark.parametrize(("percent", "count"), [([59, 61, 60, 62], 0), ([53, 67, 56, 64], 1)])
def test_14_methane_samples_that_miss_90_10_are_named(percent, count):
    """The second set has a standard error of 3.29: 12.9% at 90% confidence, and 17.5% at 95%."""
    block, files = sampled("ch4_fraction", "%", percent)
    assert len(plant(block, files=files, ch4_fraction=None).named("methane_precision")) == count


def flare_loss(celsius):
    """The share of an enclosed flare's methane that is deducted, with an hourly log whose temperatures alternate."""
    hours = (f"{date(2023, 1, 1) + timedelta(n // 24)} {n % 24:02}:00" for n in range(90 * 24))
    rows = "".join(f"{hour},{5 + n % 3},{celsius and celsius + n % 7}\n" for n, hour in enumerate(hours))
    units = {"biogas_to_flare": "Nm3/h"} | ({"flare_temperature": "degC"} if celsius else {})
    ranges = {"flare_temperature_range": '["500 degC", "700 degC"]', "flare_flow_range": '["1 Nm3/h", "20 Nm3/h"]'}
    files = {"flare.csv": f"date,biogas_to_flare,flare_temperature\n{rows}"}
    site = plant(source_toml("flare.csv", units), {"flare_type": '"enclosed"'} | ranges, files)
    return site.terms()["project.flare"] / 21 / sum(site.bound("methane_to_flare", "high"))


@pytest.mark.parametrize(("celsius", "lost"), [(600, 0.1), (750, 0.5), (400, 1), ("", 1)])
def test_19_a_flare_that_is_cold_unrecorded_or_too_hot_loses_its_efficiency(celsius, lost):
    """The flaring tool gives 90% within the maker's range, 50% outside it, and none below 500 °C or with no record."""
    assert flare_loss(celsius) == pytest.approx(lost)


def test_20_every_year_takes_the_bound_that_earns_less():
    percent = [40, 75, 45, 70]
    block, files = sampled("ch4_fraction", "%", percent * 2, every=92)
    units = {key: unit for key, unit in UNITS.items() if key != "ch4_fraction"}
    log = daily_csv(
        {key: (VALUES[key] * 9 if key in ("wastewater", "biogas_to_heat") else VALUES[key]) for key in units}, 731
    )
    toml = lagoon_toml(
        {"digester_leak_fraction": 0}, False, end="2024-12-31", rest=source_toml("log.csv", units) + block
    )
    site = _plant(toml, (("log.csv", log), *files.items()))
    lower = (mean(percent) - 3.1824 * stdev(percent) / 2) / 100  # Student's t at 95% for 3 degrees, from tables
    burnt = [sum((GAS * 9)[days]) * lower * 0.716e-3 * 21 for days in (slice(365), slice(365, 731))]
    for year, methane in zip((2023, 2024), burnt, strict=True):
        terms = site.terms(year=year)
        claimed = terms["baseline.lagoon_ch4"] - terms["cap.measured_methane"]
        assert claimed == pytest.approx(methane, rel=1e-3)


@pytest.mark.parametrize("earlier", ["", 'verified_elsewhere = { credited = "10 t", source = "Invented" }'])
@pytest.mark.parametrize("peak", [26, 40])
def test_21_a_gap_takes_an_earlier_periods_maximum(earlier, peak):
    periods = f'[[monitoring_periods]]\nname = "1"\nfrom = 2023-01-01\nto = 2023-01-31\n{earlier}\n'
    periods += '[[monitoring_periods]]\nname = "2"\nfrom = 2023-02-01\nto = 2023-03-31\n'
    site = plant(periods, electricity_consumed=("kWh", [20, peak, *POWER[2:70], "", "", *POWER[72:]]))
    read = sum(POWER[59:70]) + sum(POWER[72:])
    assert site.bound("electricity_consumed", "high")[-1] == pytest.approx((read + 2 * peak) / 1000)


@pytest.mark.parametrize(("share", "capped"), [(0.5, True), (1, False)])
def test_23_the_lower_of_calculated_and_metered_methane_is_credited(share, capped):
    terms = plant(biogas_to_heat=("Nm3", [each * share for each in GAS]), ch4_fraction=("%", 60)).terms()
    calculated = terms["baseline.lagoon_ch4"] - terms["project.digester_leak"]
    metered = share * sum(GAS) * 0.6 * 0.716e-3 * 21
    assert calculated - terms["cap.measured_methane"] == pytest.approx(min(calculated, metered))
    assert (metered < calculated) == capped


def test_07_the_site_page_shows_a_meters_identity_as_text(tmp_path):
    toml = lagoon_toml(rest=source_toml("log.csv", UNITS) + meter(serial='"<b>7"', installed="2022-11-05"))
    write_site(tmp_path, "a", toml, {"log.csv": daily_csv(VALUES, 90), "paper.txt": PAPER})
    page = render(site_page(dossier_of(Workspace.at(tmp_path), "a")), "0", embed=False).decode()
    assert all(each in page for each in ("Serial number &lt;b&gt;7", "Installed 5 November 2022", "paper.txt"))
