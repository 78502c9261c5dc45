"""Each rule about a table: once just past its threshold, once just within it."""

import re
from datetime import date

import pytest

from checks.rulebook import REPORTS, RULES
from tests.workspaces import compute, compute_site, daily_csv, lagoon_toml, source_toml, write_site
from transforms.vocabulary.findings import message_of
from transforms.vocabulary.messages import in_language

# 1 t of COD a day, which can give 0.25 t of methane.
SOUND = {"wastewater": (100, "m3"), "cod_in": (10, "kg/m3"), "air_temperature": (25, "degC")}
GRID = {"grid_factor": '"1 t/MWh"', "heat_factor": '"0.07 t/GJ"'}
SENT = {"methane_to_heat": (0.1, "t")}


def logged(columns, parameters=None, plan=False, days=90):
    columns = SOUND | columns
    source = source_toml("log.csv", {key: unit for key, (_, unit) in columns.items()})
    log = daily_csv({key: value for key, (value, _) in columns.items()}, days)
    return compute(lagoon_toml(GRID | (parameters or {}), plan, rest=source), {"log.csv": log})


def gas(used):
    return {"biogas_produced": (100, "Nm3"), "biogas_to_heat": (used, "Nm3"), "ch4_fraction": (60, "%")}


@pytest.mark.parametrize(
    ("rule", "trips", "holds"),
    [
        ("methane_potential", {"methane_produced": (0.27, "t")}, {"methane_produced": (0.26, "t")}),
        ("methane_potential", {"methane_to_heat": (0.27, "t")}, {"methane_to_heat": (0.26, "t")}),
        ("cod_balance", {"cod_out": (10.1, "kg/m3")}, {"cod_out": (10, "kg/m3")}),
        ("unit_slip", {"air_temperature": (55, "degC")}, {"air_temperature": (55, "degF")}),
        ("unit_slip", {"ch4_fraction": (0.6, "%")}, {"ch4_fraction": (0.6, "fraction")}),
        ("unit_slip", {"cod_in": (10, "mg/L")}, {"cod_in": (10, "g/L")}),
        ("unit_slip", *({"wastewater": ([100] * 59 + [march] * 31, "m3")} for march in (100_000, 1000))),
    ],
)
def test_a_rule_trips_once_and_only_reports(rule, trips, holds):
    tripped, sound = logged(trips), logged(holds)
    assert tripped.problem is None
    assert tripped.rows("findings", rule=rule)["cost_tco2e"].to_list() == [None]
    assert sound.messages(rule) == ""


def test_a_finding_reads_in_vietnamese():
    [row] = logged({"air_temperature": (55.5, "degC")}).rows("findings", rule="unit_slip").to_dicts()
    assert row["message"].startswith("Air temperature: the monitored mean is 55.5 °C")
    assert in_language(message_of(row), "vi").startswith(
        "Nhiệt độ không khí: giá trị trung bình theo giám sát là 55,5 °C"
    )


def test_a_finding_covers_each_stretch_of_months():
    site = logged(gas([110] * 31 + [120] * 28 + [100] * 31 + [110] * 10), days=100)
    found = site.rows("findings", rule="gas_balance")
    assert [(row["period_start"].date(), row["period_end"].date()) for row in found.to_dicts()] == [
        (date(2023, 1, 1), date(2023, 3, 1)),
        (date(2023, 4, 1), date(2023, 4, 11)),
    ]
    assert "3,360 against 2,800" in found["message"][0]


def test_a_site_may_set_its_own_threshold():
    assert logged(gas(106), {"balance_tolerance": '"10 %"'}).messages("gas_balance") == ""


@pytest.mark.parametrize(
    ("flow", "rules"), [(125, []), (135, ["plan_deviation"]), (0.1, ["plan_deviation", "unit_slip"])]
)
def test_readings_against_the_plan(flow, rules):
    site = logged({"wastewater": (flow, "m3")}, plan={})
    assert [rule for rule in ("plan_deviation", "unit_slip") if site.messages(rule)] == rules


@pytest.mark.parametrize(("garden", "said"), [(0.4, None), (0.3, "0.900"), (0.5, "1.100")])
def test_shares_that_do_not_add_up(garden, said):
    site = compute(f"""methodology = "AM0025"
        start = 2023-01-01
        end = 2024-12-31
        parameters = {{ landfill_type = "managed", climate = "tropical-wet" }}
        [plan]
        waste = "10 t/day"
        methane_produced = "10 t/year"
        waste_share = {{ food = 0.6, garden = {garden} }}""")
    assert [said in message for message in site.rows("findings", rule="shares")["message"]] == [True] * bool(said)


@pytest.mark.parametrize(
    ("today", "said"),
    [(date(2023, 5, 1), ""), (date(2023, 5, 2), "falls due on 1 June 2023"), (date(2023, 7, 1), "fell")],
)
def test_a_calibration_is_announced_thirty_days_ahead(tmp_path, today, said):
    meter = '[[meters]]\nname = "FT-1"\nchannels = "wastewater"\nerror = "2 %"\ncalibrations = [2022-06-01]\n'
    source = source_toml("log.csv", {key: unit for key, (_, unit) in SOUND.items()})
    log = daily_csv({key: value for key, (value, _) in SOUND.items()}, 90)
    write_site(tmp_path, "plant", lagoon_toml(plan=False, rest=source + meter), {"log.csv": log})
    found = compute_site(tmp_path, "plant", today).messages("calibration_due")
    assert said in found
    assert bool(found) == bool(said)


def test_a_rule_that_only_reports_says_why():
    reporting = [rule for rule in RULES if REPORTS.lower() in rule.effect.lower()]
    assert "default_used" in [rule.name for rule in reporting]
    assert [rule.name for rule in reporting if not re.fullmatch(rf"{REPORTS}: \S+( \S+){{3,}}", rule.effect)] == []
