"""Decisions, from site.toml to tonnes. All data are invented, and expected amounts are sums of them."""

import hashlib
import io
import json
import tomllib
from datetime import date, datetime, timedelta
from itertools import accumulate

import polars as pl
import pytest
import xlsxwriter

from tests import workbook_sites
from tests.workspaces import compute, daily_csv, lagoon_toml, source_toml

DAYS = 90  # January to March 2023
FLOW = [100 + day % 7 for day in range(DAYS)]
POWER = [40 + day % 5 for day in range(DAYS)]
UNITS = {"wastewater": "m3", "electricity_consumed": "kWh", "air_temperature": "degC"}
UNITS |= {"biogas_to_power": "Nm3", "ch4_fraction": "%"}
GAS = {"biogas_to_power": [4.2 * each for each in FLOW], "ch4_fraction": [60 + day % 3 for day in range(DAYS)]}
LAB = "date,cod_in\n2023-01-10,10\n2023-02-10,11\n2023-03-10,12\n"
FEBRUARY = range(31, 59)
PROOF = 'evidence = "proof.pdf"'


def decision(action, channel=None, first="2023-02-01", last=None, value=None, more=""):
    lines = [f'action = "{action}"', f"from = {first}", 'reason = "Invented"', more]
    lines += [f'channel = "{channel}"'] * bool(channel) + [f"to = {last}"] * bool(last)
    return "\n".join(["[[decisions]]", *lines, *[f'value = "{value}"'] * bool(value), ""])


def plant(decisions="", *, without=(), lab=LAB, units=None, top="", files=None, parameters=None, **columns):
    """A lagoon with a daily log. `without` are the days that have no row."""
    log = daily_csv({"wastewater": FLOW, "electricity_consumed": POWER, "air_temperature": 30} | GAS | columns, DAYS)
    log = "".join(row for day, row in enumerate(log.splitlines(keepends=True), -1) if day not in without)
    sources = source_toml("log.csv", UNITS | (units or {})) + source_toml("lab.csv", {"cod_in": "kg/m3"})
    own = {"grid_factor": '"0.7 t/MWh"'} | (parameters or {})
    toml = lagoon_toml(own, False, end="2023-03-31", top=top, rest=sources + decisions)
    return compute(toml, {"log.csv": log, "lab.csv": lab, "proof.pdf": "Invented"} | (files or {}))


def changed(values, days, value):
    return [value if day in days else each for day, each in enumerate(values)]


def february(site, channel, column="low"):
    assert site.problem is None, site.problem
    return site.channel(channel)[column][1]


def credited(site):
    return sum(site.reductions("creditable_tco2e"))


@pytest.mark.parametrize(
    ("block", "told"),
    [
        (decision("exclude", "cod_in").replace("Invented", " "), "decisions[1].reason: The decision gives no reason"),
        (decision("exlude", "cod_in"), "'exclude'"),
        (decision("exclude", "cod_inn"), "'cod_in'"),
        (decision("exclude"), "names no channel"),
        (decision("correct", "cod_in"), "gives no value"),
        (decision("correct", "cod_in", value="5 kWh"), "decisions[1].value"),
        (decision("correct", "cod_in", value="-5 mg/L"), "decisions[1].value"),
        (decision("accept", "cod_in", value="5 mg/L"), "Only a correction"),
        (decision("exclude", "cod_in", more='evidence = "lost.pdf"'), "decisions[1].evidence"),
        (decision("stopped", last="2023-01-01"), "before it begins"),
        (decision("stopped", first='"May"'), "not a day or a moment"),
        (decision("exclude", more='parameter = "lagoon_depth"'), "can only accept"),
        (decision("correct", "cod_in", value="5 g/L") + decision("correct", "cod_in", value="6 g/L"), "1 and 2"),
    ],
)
def test_a_bad_decision_names_its_place_and_leaves_the_site_out(block, told):
    problem = plant(block).problem
    assert told in problem
    assert "site.toml, line" in problem


def test_a_correction_keeps_the_original_and_prices_itself():
    slipped = changed(FLOW, [31], 40)
    site = plant(decision("correct", "wastewater", value=f"{FLOW[31]} m3", more=PROOF), wastewater=slipped)
    assert credited(site) == credited(plant())
    assert site.reductions("decisions_tco2e") == [credited(site) - credited(plant(wastewater=slipped))] != [0]
    (row,) = site.rows("decisions").to_dicts()
    original = {"file": "sites/plant/log.csv", "line": 33, "time": "2023-02-01T00:00:00", "value": 40}
    assert (row["readings"], json.loads(row["original_values"])) == (1, [original])
    assert row["evidence_sha256"] == hashlib.sha256(b"Invented").hexdigest()
    assert site.rows("input_files", file="sites/plant/proof.pdf")["sha256"].to_list() == [row["evidence_sha256"]]
    assert "2023-02-01,40," in site.rows("set_aside_rows", reason="corrected")["raw_text"].item()
    assert site.rows("daily_channels", status="corrected")["day"].to_list() == [date(2023, 2, 1)]
    assert not site.messages("idle_decision")


@pytest.mark.parametrize("unit", ["m3", "m3/day"])
@pytest.mark.parametrize("value", ["120 m3", "5 m3/h", "3360 m3/month"])  # each is 120 m3 a day in February
def test_a_correction_replaces_and_supplies_rows(unit, value):
    block = decision("correct", "wastewater", last="2023-02-28", value=value)
    site = plant(block, without=range(40, 50), units={"wastewater": unit})
    assert february(site, "wastewater") == pytest.approx(28 * 120) == february(site, "wastewater", "high")
    assert site.rows("decisions").select("readings", "readings_supplied").row(0) == (28, 10)
    assert site.rows("daily_channels", status="filled", channel="electricity_consumed").height == 10


def metered(rows, mapping, decisions, source=""):
    """A lagoon whose wastewater is in a file of its own."""
    own = f'[[sources]]\nfiles = "w.csv"\ntime = "t"\n{source}\n[sources.channels]\n'
    own += f'wastewater = {{ column = "v", unit = "m3"{mapping} }}\n'
    others = source_toml("air.csv", {"air_temperature": "degC"}) + source_toml("lab.csv", {"cod_in": "kg/m3"})
    files = {"w.csv": "t,v\n" + "".join(f"{when},{value}\n" for when, value in rows), "lab.csv": LAB, "proof.pdf": "x"}
    toml = lagoon_toml({}, False, end="2023-03-31", rest=own + others + decisions)
    return compute(toml, files | {"air.csv": daily_csv({"air_temperature": 30}, DAYS)})


def dated(values, first=date(2023, 1, 1)):
    return [(first + timedelta(day), value) for day, value in enumerate(values)]


def test_a_counter_takes_a_rate_or_a_dial_reading():
    dial = [0, *accumulate(FLOW)]
    reset = dated([each if day < 40 else each - dial[40] for day, each in enumerate(dial)])
    rate = decision("correct", "wastewater", last="2023-02-28", value="120 m3/day")
    lows = metered(reset, ", counter = true", rate).channel("wastewater")["low"]
    assert lows.to_list() == pytest.approx([sum(FLOW[:31]), 28 * 120, sum(FLOW[59:])])
    mistyped = dated(changed(dial, [40], 7))
    for action, value in (("correct", f"{dial[40]} m3"), ("exclude", None)):
        site = metered(mistyped, ", counter = true", decision(action, "wastewater", "2023-02-10", value=value))
        assert february(site, "wastewater") == pytest.approx(sum(FLOW[31:59]))


def test_an_excluded_run_of_dial_readings_is_a_gap():
    block = decision("exclude", "wastewater", "2023-02-10", "2023-02-12")
    site = metered(dated([0, *accumulate(FLOW)]), ", counter = true", block)
    assert february(site, "wastewater") == pytest.approx(sum(FLOW[31:59]) - sum(FLOW[39:43]))


def test_a_mistyped_ticket_is_moved_by_excluding_and_supplying():
    tickets = [*dated(FLOW[:35]), (date(2032, 2, 5), FLOW[35]), *dated(FLOW)[36:]]
    blocks = decision("exclude", "wastewater", "2032-02-05", more=PROOF)
    blocks += decision("correct", "wastewater", "2023-02-05", value=f"{FLOW[35]} m3")
    site = metered(tickets, ", events = true", blocks)
    assert february(site, "wastewater") == pytest.approx(sum(FLOW[31:59])) == february(site, "wastewater", "high")


def test_one_of_a_day_s_tickets_is_corrected_alone():
    tickets = [*dated(FLOW[:32]), (date(2023, 2, 1), 130), (date(2023, 2, 1), ""), *dated(FLOW)[32:]]
    blocks = decision("correct", "wastewater", value="31 m3", more="raw_line = 34")
    site = metered(tickets, ", events = true", blocks)
    assert february(site, "wastewater") == pytest.approx(sum(FLOW[31:59]) + 31)
    site = metered(tickets, ", events = true", decision("correct", "wastewater", value="20 m3"))  # the blank one
    assert february(site, "wastewater") == pytest.approx(sum(FLOW[31:59]) + 130 + 20)


def test_a_day_of_a_log_stamped_at_the_end_is_the_time_that_its_rows_cover():
    block = decision("correct", "wastewater", "2023-02-27", "2023-02-28", "120 m3/day")
    rows = [row for row in dated(FLOW, date(2023, 1, 2)) if row[0] != date(2023, 3, 1)]
    lows = metered(rows, "", block, 'stamp = "end"').channel("wastewater")["low"]
    assert lows.to_list() == pytest.approx([sum(FLOW[:31]), sum(FLOW[31:57]) + 240, sum(FLOW[59:])])


def test_a_rate_over_days_of_a_fine_log_is_no_stuck_meter():
    stamps = (datetime(2023, 2, 1) + timedelta(minutes=30 * step) for step in range(5 * 48))
    gas = "date,biogas_to_flare\n" + "".join(f"{when},{1 + step % 7 / 10}\n" for step, when in enumerate(stamps))
    blocks = source_toml("gas.csv", {"biogas_to_flare": "Nm3/h"})
    blocks += decision("correct", "biogas_to_flare", "2023-02-02", "2023-02-04", "1.5 Nm3/h")
    site = plant(blocks, files={"gas.csv": gas}, parameters={"flare_type": '"open"'})
    assert site.problem is None, site.problem
    days = site.rows("daily_channels", channel="biogas_to_flare", status="corrected")
    assert days["measured"].to_list() == pytest.approx([36] * 3)


def test_a_supplied_sample_is_one_sample_and_a_level_is_each_reading():
    blocks = decision("correct", "cod_in", last="2023-02-28", value="9 g/L")
    blocks += decision("correct", "air_temperature", last="2023-02-14", value="77 degF")
    site = plant(blocks, lab=LAB.replace("2023-02-10,11\n", ""))
    assert (february(site, "cod_in"), site.rows("sampling_statistics")["n"].item()) == (9, 3)
    assert february(site, "air_temperature") == pytest.approx(27.5)  # half the month at 25 °C, half at 30


def test_an_excluded_deduction_keeps_its_say_until_there_is_evidence():
    dear = changed(POWER, [31], 150)
    bare = plant(decision("exclude", "electricity_consumed"), electricity_consumed=dear)
    proven = plant(decision("exclude", "electricity_consumed", more=PROOF), electricity_consumed=dear)
    rest = sum(POWER[32:59])
    assert february(bare, "electricity_consumed", "high") == pytest.approx((rest + 150) / 1000)
    assert february(proven, "electricity_consumed", "high") == pytest.approx((rest + max(POWER)) / 1000)
    assert bare.rows("findings", rule="unproven_decision")["cost_tco2e"].item() == pytest.approx(0.106 * 0.7)
    assert not proven.messages("unproven_decision")


@pytest.mark.parametrize("short", [False, True])
def test_a_closed_month_is_no_gap_and_is_charged_nothing(short):
    stop = {"parameters": {"plant_stopped": "[[2023-02-01, 2023-02-28]]"}}
    stop = stop if short else {"decisions": decision("stopped", last="2023-02-28")}
    site = plant(without=FEBRUARY, lab=LAB.replace("2023-02-10,11\n", ""), **stop)
    assert february(site, "electricity_consumed", "high") == 0
    unwanted = {"gap", "sampling_frequency", "weather_coverage", "flow_while_stopped", "idle_decision"}
    assert not unwanted & set(site.rows("findings")["rule"])
    assert site.rows("daily_channels", channel="wastewater", status="stopped").height == 28


LOGGED = {each[0]["methodology"]: each for each in workbook_sites.SITES.values() if each[1]}


@pytest.mark.parametrize(("content", "files"), LOGGED.values(), ids=LOGGED)
def test_no_methodology_charges_a_closed_season_more_than_a_running_one(content, files):
    closed = ("2021-10", "2021-11", "2021-12")
    rows = "".join(row for row in files["log.csv"].splitlines(keepends=True) if not row.startswith(closed))
    stop = {"action": "stopped", "from": date(2021, 10, 1), "to": date(2021, 12, 31), "reason": "Invented"}
    running = compute(workbook_sites.toml_of(content), files)
    stopped = compute(workbook_sites.toml_of(content | {"decisions": [stop]}), files | {"log.csv": rows})
    before, after = (each.rows("yearly_reductions", basis="monitored", year=2021) for each in (running, stopped))
    assert after["project_tco2e"].item() <= before["project_tco2e"].item()
    assert after["creditable_tco2e"].item() <= before["creditable_tco2e"].item()
    assert stopped.rows("findings", rule="gap").filter(pl.col("period_start").dt.year() == 2021).is_empty()
    assert stopped.reductions(basis="planned") == running.reductions(basis="planned")


def test_flow_in_a_stop_earns_nothing_and_its_deduction_counts():
    stop, dear = decision("stopped", last="2023-02-28"), [each * 10 for each in POWER]
    ran, closed = plant(stop, electricity_consumed=dear), plant(stop, without=FEBRUARY, electricity_consumed=dear)
    assert february(ran, "wastewater") == 0
    assert "wastewater" in ran.messages("flow_while_stopped")
    assert credited(ran) <= credited(closed) - sum(dear[31:59]) / 1000 * 0.7 + 1


def test_a_false_stop_of_a_deduction_s_device_earns_nothing():
    blank = changed(POWER, FEBRUARY, "")
    stop = {"channel": "electricity_consumed", "last": "2023-02-28"}
    bare, proven = (plant(decision("stopped", **stop, more=each), electricity_consumed=blank) for each in ("", PROOF))
    assert february(bare, "electricity_consumed", "high") == pytest.approx(28 * max(POWER) / 1000)
    assert february(proven, "electricity_consumed", "high") == 0
    assert not bare.messages("gap")


@pytest.mark.parametrize(
    "block",
    [
        decision("exclude", "cod_in"),
        decision("accept", "cod_in"),
        decision("stopped", first="2022-02-01"),
        decision("stopped", "heat_displaced"),
        decision("accept", more='parameter = "heat_factor"'),
    ],
)
def test_a_decision_that_matches_nothing_is_a_finding(block):
    assert "Decision 1" in plant(block).messages("idle_decision")


@pytest.mark.parametrize(("cell", "rule"), [("", "gap"), ("broken", "unreadable")])
def test_the_pasted_block_answers_its_finding(cell, rule):
    flow = changed(FLOW, range(35, 45), cell)
    block = plant(wastewater=flow).rows("findings", rule=rule)["decision"].item()
    (written,) = tomllib.loads(block)["decisions"]
    assert (written["from"], written["to"]) == (date(2023, 2, 5), date(2023, 2, 14))
    assert "gives no reason" in plant(block, wastewater=flow).problem
    answered = plant(block.replace('reason = ""', 'reason = "Invented"'), wastewater=flow)
    assert (answered.problem, answered.messages(rule), answered.messages("idle_decision")) == (None, "", "")


def test_the_pasted_block_accepts_an_unlikely_parameter():
    odd = {"grid_factor": '"0.0007 t/MWh"'}
    block = plant(parameters=odd).rows("findings", rule="unlikely_parameter")["decision"].item()
    answered = plant(block.replace('reason = ""', 'reason = "Invented"'), parameters=odd)
    assert (answered.problem, answered.messages("unlikely_parameter")) == (None, "")


def test_an_error_that_an_exclusion_covers_is_no_open_point():
    site = plant(decision("exclude", "wastewater", last="2023-02-10"), wastewater=changed(FLOW, range(70, 80), ""))
    gaps = site.rows("findings", rule="gap").sort("period_start")
    assert gaps.select("severity", "open_point").rows() == [("error", False), ("error", True)]


ROWS = [
    ["Action", "Channel", "From", "To", "Value", "Reason"],
    ["correct", "wastewater", date(2023, 2, 13), date(2023, 2, 14), "120 m3", "Invented"],
    ["stopped", None, datetime(2023, 3, 20, 6), datetime(2023, 3, 20, 17, 59, 59), None, "Invented"],
]


def as_workbook(rows):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yyyy hh:mm:ss"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return content.getvalue()


def as_csv(rows):
    return "".join(",".join(str(cell or "") for cell in row) + "\n" for row in rows)


@pytest.mark.parametrize(("name", "saved"), [("d.csv", as_csv), ("d.xlsx", as_workbook)])
def test_a_sheet_gives_days_and_moments(name, saved):
    site = plant(top=f'decisions = "{name}"', files={name: saved(ROWS)})
    assert february(site, "wastewater") == pytest.approx(sum(FLOW[31:59]) - sum(FLOW[43:45]) + 240)
    assert site.channel("wastewater")["low"][2] == pytest.approx(sum(FLOW[59:]) - FLOW[78] / 2)
    unreasoned = plant(top=f'decisions = "{name}"', files={name: saved([*ROWS, [*ROWS[1][:-1], None]])})
    sheet = ", sheet 'Sheet1'" if name.endswith(".xlsx") else ""
    assert f"{name}{sheet}, line 4, reason" in unreasoned.problem
