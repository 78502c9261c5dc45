"""Monitoring periods, and time that was verified elsewhere. All data are invented."""

import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from tests.slips.plants import KINDS, plant_of
from tests.workspaces import compute, daily_csv, lagoon_toml, source_toml
from transforms.reports.pages.period_stamp import verified
from transforms.vocabulary.monitoring import VerifiedElsewhere

DAY = timedelta(1)


def period(name, first, last, verified=None):
    elsewhere = (
        "" if verified is None else f'verified_elsewhere = {{ credited = "9 t CO2e", source = "Invented"{verified} }}'
    )
    return f'\n[[monitoring_periods]]\nname = "{name}"\nfrom = {first}\nto = {last}\n{elsewhere}\n'


def accepted(channel, year):
    days = f"from = {year}-01-01\nto = {year}-12-31"
    return f'[[decisions]]\naction = "accept"\nchannel = "{channel}"\n{days}\nreason = "Invented"\n'


def tonnes(site, column="creditable_tco2e", **match):
    assert site.problem is None, site.problem
    return site.rows("period_reductions", **match).sort("first_day")[column].to_list()


@pytest.mark.parametrize("kind", KINDS)
def test_verified_time_earns_nothing_and_takes_nothing_from_the_next_period(kind):
    plant = plant_of(kind)
    cut = plant.start + timedelta(min(73, (plant.end - plant.start).days // 2))

    def site(verified):
        periods = period("MP1", plant.start, cut, verified) + period("MP2", cut + DAY, plant.end)
        return compute(plant.toml + periods, plant.files)

    own, elsewhere = site(None), site("")
    assert sum(tonnes(own, "reduction_tco2e")) == pytest.approx(sum(own.reductions()), rel=0.02)  # yearly caps aside
    second = tonnes(own, "reduction_tco2e", period="MP2")
    assert tonnes(elsewhere, "reduction_tco2e") == pytest.approx(second, rel=1e-9)
    assert sum(elsewhere.reductions()) == pytest.approx(sum(second), rel=1e-9)
    assert sum(elsewhere.reductions("creditable_tco2e")) == sum(tonnes(elsewhere))
    months = elsewhere.rows("monthly_terms")
    assert months.filter(pl.col("month") < cut.replace(day=1))["tco2e"].sum() == 0
    assert months["tco2e"].sum() == pytest.approx(elsewhere.rows("yearly_terms")["tco2e"].sum())


@pytest.mark.parametrize("kind", KINDS)
def test_verified_time_needs_no_logs(kind):
    plant = plant_of(kind)
    first = plant.start - timedelta(430)
    site = compute(
        replace(plant, start=first).toml
        + period("MP1", first, plant.start - DAY, "")
        + period("MP2", plant.start, plant.end),
        plant.files,
    )
    assert site.problem is None, site.problem
    alone = compute(plant.toml, plant.files)
    rules = [set(each.rows("findings").filter(pl.col("severity") != "info")["rule"]) for each in (site, alone)]
    assert rules[0] - rules[1] <= {"period_outruns_logs", "narrative"}, site.messages("eligibility")
    assert sum(site.rows("yearly_reductions").filter(pl.col("year") < plant.start.year)["project_tco2e"]) == 0
    assert sum(site.reductions("project_tco2e")) == pytest.approx(sum(alone.reductions("project_tco2e")), rel=1e-6)


FLOW = [80 + 7 * (day % 9) + day // 20 for day in range(365)]
PER_M3 = 0.010 * 0.21 * 0.89 * 0.7 * 21  # t CO2e: 10 kg of COD × B0 × 0.89 × f_d × GWP, with f_t = 1 (AM0013)


def lagoon(periods, flow=FLOW, power=0, first=date(2023, 1, 1), **parameters):
    """A site that has a baseline lagoon, buys power at 1 t/MWh, and logs more gas than any cap needs."""
    days = len(flow)
    noise = [1 + (day % 7) / 100 for day in range(days)]
    columns = {
        "wastewater": flow,
        "air_temperature": [34 + each for each in noise],
        "biogas_produced": [round(3.4 * m3 * each, 2) for m3, each in zip(flow, noise, strict=True)],
        "ch4_fraction": [62 * each for each in noise],
        "electricity_consumed": power,
    }
    columns["biogas_to_heat"] = columns["biogas_produced"]
    units = dict(zip(columns, ("m3", "degC", "Nm3", "%", "MWh", "Nm3"), strict=True))
    lab = "date,cod_in\n" + "".join(f"{first + timedelta(day)},10\n" for day in range(0, days, 9))
    rest = source_toml("log.csv", units) + source_toml("lab.csv", {"cod_in": "kg/m3"}) + periods
    toml = lagoon_toml({"grid_factor": '"1 t/MWh"', **parameters}, False, rest=rest)
    return compute(toml, {"log.csv": daily_csv(columns, days, first), "lab.csv": lab})


def test_a_period_takes_the_amounts_of_its_own_days():
    site = lagoon(period("A", "2023-01-01", "2023-03-14") + period("B", "2023-03-15", "2023-12-31"))
    assert tonnes(site, "baseline_tco2e") == pytest.approx([sum(FLOW[:73]) * PER_M3, sum(FLOW[73:]) * PER_M3])
    days = site.rows("period_reductions", period="B").select("first_day", "last_day").row(0)
    assert days == (date(2023, 3, 15), date(2023, 12, 31))
    assert not site.messages("period_outruns_logs")


def test_a_declared_debt_is_repaid_by_the_next_period_and_by_its_year():
    def site(debt):
        periods = period("A", "2023-01-01", "2023-03-14", debt) + period("B", "2023-03-15", "2023-12-31")
        return lagoon(periods, FLOW[73:], first=date(2023, 3, 15))

    clear, owing = site(""), site(', debt = "150 t"')
    assert tonnes(clear)[0] > 150
    assert tonnes(owing) == [tonnes(clear)[0] - 150] == owing.reductions("creditable_tco2e")
    assert not clear.messages("gap")


def test_a_period_that_loses_leaves_a_debt_though_the_one_before_it_earned_more():
    power = [9.0 + day % 3 if 200 <= day < 230 else 0.01 + day % 4 / 1000 for day in range(365)]
    days = ("2023-01-01", "2023-07-19"), ("2023-07-20", "2023-08-18"), ("2023-08-19", "2023-12-31")
    accept = accepted("electricity_consumed", 2023)
    site = lagoon("".join(period(name, *each) for name, each in zip("ABC", days, strict=True)) + accept, power=power)
    first, loss, last = tonnes(site, "reduction_tco2e")
    assert first > -loss > 0
    assert tonnes(site) == [math.floor(first), 0, math.floor(last + loss)]


def test_a_period_that_outruns_the_logs_stops_with_them():
    periods = period("A", "2023-01-01", "2023-06-30") + period("B", "2023-07-01", "2023-12-31")
    site = lagoon(periods, FLOW[:120])
    assert site.rows("period_reductions").select("period", "last_day").rows() == [("A", date(2023, 4, 30))]
    told = site.rows("findings", rule="period_outruns_logs").sort("period_start")
    assert told["open_point"].to_list() == [True, False]
    assert "30 April 2023" in told["message"][0]


def test_a_period_gives_the_effect_of_decisions_on_its_own_tonnes():
    stop = '[[decisions]]\naction = "stopped"\nfrom = 2023-09-01\nto = 2023-09-20\nreason = "Overhaul"\n'
    periods = period("A", "2023-01-01", "2023-06-30") + period("B", "2023-07-01", "2023-12-31")
    plain, stopped = lagoon(periods), lagoon(periods + stop)
    assert tonnes(stopped, "decisions_tco2e") == [0, tonnes(stopped)[1] - tonnes(plain)[1]]
    assert tonnes(stopped)[1] < tonnes(plain)[1]


WASTE = [18 + day % 5 + day // 90 for day in range(365)]
LANDFILL = """methodology = "AM0025"
start = 2022-01-01
end = 2023-12-31
[parameters]
absent = ["biogas_to_flare", "wastewater", "stack_gas", "fuel", "electricity_consumed", "vehicle_trips"]
climate = "tropical-wet"
landfill_mcf = 1
oxidation = 0
phi = 0.9
captured_fraction = 0
regulated_fraction = 0
"doc.food" = 0.15
"decay_rate.food" = "0.4 1/year"
"""


def digester(declared, residue=None, rest="", last="2022-12-31"):
    """Waste is logged in 2023 alone; 2022 was verified elsewhere."""
    columns = {"waste.food": WASTE, "methane_produced": [round(0.03 * t, 4) for t in WASTE]}
    columns |= {"methane_to_heat": columns["methane_produced"]} | ({"residue.garden": residue} if residue else {})
    sources = source_toml("log.csv", dict.fromkeys(columns, "t"))
    toml = LANDFILL + sources + period("A", "2022-01-01", last, declared) + rest
    return compute(toml, {"log.csv": daily_csv(columns), "report.pdf": "Invented"})


def landfill_ch4(earlier):
    """Equation 11 of the Can Tho design document for 2023, with φ 0.9, F 0.5, DOCf 0.5 and a GWP of 21."""
    return 0.9 * 21 * 16 / 12 * 0.5 * 0.5 * 0.15 * (1 - math.exp(-0.4)) * (sum(WASTE) + earlier * math.exp(-0.4))


def test_declared_waste_goes_on_decaying():
    site = digester(', waste.food = { 2022 = "6000 t" }')
    assert site.terms(year=2023)["baseline.landfill_ch4"] == pytest.approx(landfill_ch4(6000))
    assert site.reductions()[0] == 0
    assert not site.messages("declared_waste")
    assert digester("").terms()["baseline.landfill_ch4"] == pytest.approx(landfill_ch4(0))


def test_declared_waste_above_the_logs_counts_at_their_rate_until_it_is_accepted():
    declared = ', waste.food = { 2022 = "60000 t" }'
    site = digester(declared)
    assert site.terms()["baseline.landfill_ch4"] == pytest.approx(landfill_ch4(sum(WASTE)))
    assert site.rows("findings", rule="declared_waste")["open_point"].to_list() == [True]
    accept = accepted("waste", 2022)
    assert digester(declared, rest=accept).terms() == site.terms()
    proven = digester(declared, rest=accept + 'evidence = "report.pdf"\n')
    assert proven.terms()["baseline.landfill_ch4"] == pytest.approx(landfill_ch4(60000))
    assert not proven.messages("idle_decision")


def test_declared_waste_never_overrides_a_log():
    logged = digester("", last="2023-06-30")
    declared = digester(f', waste.food = {{ 2023 = "{1.25 * sum(WASTE[:181])} t" }}', last="2023-06-30")
    assert declared.terms() == pytest.approx(logged.terms())


def test_declared_waste_and_debt_are_told_in_the_report():
    declared = VerifiedElsewhere(credited=9, source="Invented", debt=40, deposits={"waste.food": {2022: 6000}})
    told = verified(declared)
    assert all(each in told.en for each in ("40.0", "2022", "6,000"))
    assert "6.000" in told.vi


@pytest.mark.parametrize(("credited", "is_open"), [(50, False), (400, True)])
def test_credit_beyond_what_the_logs_of_verified_time_give_is_open(credited, is_open):
    periods = period("A", "2023-01-01", "2023-03-14", "") + period("B", "2023-03-15", "2023-12-31")
    assert 100 < sum(FLOW[:73]) * PER_M3 < 400
    site = lagoon(periods.replace("9 t CO2e", f"{credited} t"))
    assert bool(site.messages("verified_loss")) == is_open


def test_waste_is_not_declared_without_its_residue():
    residue = [t / 5 for t in WASTE]
    assert "no residue" in digester(', waste.food = { 2022 = "6000 t" }', residue).problem
    both = digester(', waste.food = { 2022 = "6000 t" }, residue.garden = { 2022 = "1200 t" }', residue)
    assert both.terms()["leakage.residue_ch4"] > digester("", residue).terms()["leakage.residue_ch4"]


@pytest.mark.parametrize(
    ("periods", "told"),
    [
        (period("A", "2023-01-01", "2023-06-30") + period("B", "2023-06-30", "2023-12-31"), "both hold"),
        (period("A", "2022-12-31", "2023-06-30"), "leaves the crediting period"),
        (period("A", "2023-07-01", "2023-06-30"), "after its last day"),
        (period("A", "2023-01-01", "2023-06-30") + period("a", "2023-07-01", "2023-12-31"), "two monitoring periods"),
        (period("A", "2023-01-01", "2023-06-30", ', debt = "-5 t"'), "debt"),
        (period("A", "2023-01-01", "2023-06-30", ', waste.food = { 2021 = "5 t" }'), "not a year of this period"),
        (period("A", "2023-01-01", "2023-06-30", ', waste.fod = { 2023 = "5 t" }'), "food"),
    ],
)
def test_a_wrong_period_is_refused_with_its_place(periods, told):
    problem = lagoon(periods, FLOW[:40]).problem
    assert told in problem
    assert "monitoring_periods[" in problem


@pytest.mark.parametrize(
    ("used", "debt", "is_open"), [(1.1, "", False), (4.0, "", True), (4.0, ', debt = "300 t"', False)]
)
def test_a_loss_in_the_logs_of_verified_time_is_open_until_it_is_declared(used, debt, is_open):
    power = np.where(np.arange(365) < 73, used, 1.0) * (1 + np.arange(365) % 5 / 50)
    periods = period("A", "2023-01-01", "2023-03-14", debt) + period("B", "2023-03-15", "2023-12-31")
    site = lagoon(periods + accepted("electricity_consumed", 2023), power=power.tolist())
    assert bool(site.messages("verified_loss")) == is_open
    earned = math.floor(tonnes(site, "reduction_tco2e")[0])
    assert tonnes(site) == [max(earned - 300 * bool(debt), 0)] == site.reductions("creditable_tco2e")
