"""The rules between channels, just past each threshold and just within it, on invented logs.

The lagoon takes 1 t of COD a day on average, which can give 0.25 t of methane. Expected values follow by hand from
quality.md: 1 Nm3 of methane is 0.716 kg, and 1 t of it holds 50 GJ.
"""

import re

import numpy as np
import pytest

from tests.workspaces import compute, daily_csv, lagoon_toml, source_toml

DAYS = 120
WAVE = np.tile([0.9, 1.0, 1.1, 1.04, 0.96], DAYS // 5)  # its mean is 1
SOUND = {"wastewater": (100, "m3"), "cod_in": (10, "kg/m3"), "air_temperature": (25, "degC")}
SENT = {"methane_to_heat": (0.1, "t")}
LANDFILL = """methodology = "AM0025"
start = 2023-01-01
end = 2023-12-31
parameters = { landfill_type = "managed", climate = "tropical-wet", grid_factor = "0.7 t/MWh", flare_type = "open" }
"""


def logs(columns, days=DAYS):
    def cells(value, unit):
        values = np.resize(value * WAVE if unit in ("m3", "Nm3", "t", "GJ", "MWh") else np.asarray(value, float), days)
        return ["" if np.isnan(each) else round(float(each), 9) for each in values]

    source = source_toml("log.csv", {key: unit for key, (_, unit) in columns.items()})
    return re.sub(r"(?m)^([\w.]+) = \{", r'"\1" = {', source), {
        "log.csv": daily_csv({key: cells(*each) for key, each in columns.items()}, days)
    }


def lagoon(columns, rest="", days=DAYS, **parameters):
    source, files = logs(SOUND | columns, days)
    parameters |= {"grid_factor": '"1 t/MWh"', "heat_factor": '"0.07 t/GJ"'}
    return compute(lagoon_toml(parameters, False, rest=source + rest), files)


def digester(columns):
    source, files = logs({"waste.food": (20, "t"), "methane_produced": (1, "t")} | columns)
    return compute(LANDFILL + source, files)


def total(site, channel, side):
    return site.channel(channel)[side].sum()


def gas(used):
    return {"biogas_produced": (100, "Nm3"), "biogas_to_heat": (used, "Nm3"), "ch4_fraction": (60, "%")}


def methane(sent):
    return {"methane_to_heat": (sent, "t")}


def billed(amount):
    return {"electricity_consumed": (1, "MWh"), "electricity_bought": (amount, "MWh")} | SENT


def accepting(channel):
    year = "from = 2023-01-01\nto = 2023-12-31"
    return f'[[decisions]]\naction = "accept"\nchannel = "{channel}"\n{year}\nreason = "Invented"'


def powered(mwh):
    return {"methane_to_power": (0.1, "t"), "electricity_exported": (mwh, "MWh")}


def heated(gj):
    return SENT | {"heat_displaced": (gj, "GJ")}


def purity(nm3):
    return {"biogas_to_heat": (100, "Nm3"), "methane_to_heat": (nm3, "Nm3")}


def effluent(m3):
    return SENT | {"digester_effluent": (m3, "m3"), "cod_out": (2, "kg/m3")}


@pytest.mark.parametrize(
    ("rule", "columns", "past", "within", "bounds"),
    [
        ("gas_balance", gas, 106, 104, {("biogas_to_heat", "low"): 100, ("biogas_produced", "high"): 106 * 1.05}),
        ("gas_balance", gas, 200, 100, {("methane_to_heat", "low"): 100 * 0.6 * 0.716e-3}),
        ("methane_above_biogas", purity, 101, 80, {("methane_to_heat", "low"): 0}),
        ("methane_potential", methane, 1.26, 1.24, {("methane_to_heat", "low"): 0, ("methane_to_heat", "high"): 1.26}),
        ("feed_balance", methane, 0.0124, 0.0126, {("wastewater", "low"): 0, ("wastewater", "high"): 100}),
        ("energy_balance", powered, 0.70, 0.69, {("electricity_exported", "low"): 0}),  # half of 5 GJ is 0.694 MWh
        ("energy_balance", heated, 7.6, 7.4, {("heat_displaced", "low"): 0}),
        ("effluent_balance", effluent, 79, 81, {("wastewater", "low"): 79, ("digester_effluent", "high"): 100}),
        ("invoice", billed, 1.03, 1.01, {("electricity_consumed", "high"): 1.03, ("electricity_consumed", "low"): 1}),
        ("invoice", billed, 0.97, 0.99, {("electricity_consumed", "low"): 0.97, ("electricity_consumed", "high"): 1}),
    ],
)
def test_a_rule_sets_the_bounds_past_its_threshold_and_not_within_it(rule, columns, past, within, bounds):
    tripped, sound = lagoon(columns(past)), lagoon(columns(within))
    assert tripped.rows("findings", rule=rule, severity="error")["open_point"].to_list() == [True]
    assert {key: total(tripped, *key) / DAYS for key in bounds} == pytest.approx(bounds)
    assert sound.messages(rule, severity="error") == ""
    assert sound.rows("yearly_doubt")["cost_tco2e"].to_list() == [0]
    for channel, side in bounds:
        assert tripped.rows("daily_channels", channel=channel)[side].sum() == pytest.approx(
            total(tripped, channel, side)
        )


def test_a_finding_is_priced_as_a_gap_is():
    site = lagoon(heated(5000))  # MJ given as GJ; the best estimate is a boiler of 85%
    assert site.rows("findings", rule="energy_balance")["cost_tco2e"].to_list() == pytest.approx([DAYS * 4.25 * 0.07])


@pytest.mark.parametrize(("gj", "earns"), [(14.9, 14.9), (15.1, 0)])
def test_a_decision_accepts_heat_up_to_three_times_and_no_threshold_allows_more(gj, earns):
    for site in (lagoon(heated(gj), accepting("heat_displaced")), lagoon(heated(gj), energy_ratio="50")):
        assert total(site, "heat_displaced", "low") == pytest.approx(earns * DAYS)


def test_a_decision_accepts_a_poor_yield_but_not_impossible_power():
    assert total(lagoon(methane(0.001), accepting("wastewater")), "wastewater", "low") == pytest.approx(100 * DAYS)
    assert total(lagoon(powered(1), accepting("electricity_exported")), "electricity_exported", "low") == 0


def test_heat_that_was_worked_out_from_a_wrong_gas_meter_earns_nothing():
    assert total(lagoon({"methane_to_heat": (100, "t"), "heat_displaced": (4000, "GJ")}), "heat_displaced", "low") == 0


@pytest.mark.parametrize(("flared", "earns"), [(0, 4), (0.09, 0)])
def test_an_unmetered_boiler_takes_production_less_the_other_uses(flared, earns):
    columns = {"methane_produced": (0.1, "t"), "methane_to_flare": (flared, "t"), "heat_displaced": (4, "GJ")}
    assert total(lagoon(columns), "heat_displaced", "low") == pytest.approx(earns * DAYS)


def test_energy_with_no_gas_meter_is_an_open_point():
    site = lagoon({"heat_displaced": (4, "GJ")})
    assert site.rows("findings", rule="energy_balance")["open_point"].to_list() == [True]
    assert total(site, "heat_displaced", "low") == pytest.approx(4 * DAYS)


@pytest.mark.parametrize(("sent", "kept"), [(0, 100), (0.001, 100), (0.0008, 0)])
def test_a_young_digester_loses_its_feed_only_for_a_slip_of_unit(sent, kept):
    assert total(lagoon(methane(sent), days=60), "wastewater", "low") == pytest.approx(kept * 60)


def test_a_gas_holder_makes_up_a_months_difference():
    assert lagoon(gas(110), gas_storage='"200 Nm3"').messages("gas_balance") == ""


@pytest.mark.parametrize(("out", "low"), [(0.099, 0), (0.101, 10)])
def test_cod_removal_past_99_percent_earns_nothing(out, low):
    assert lagoon(SENT | {"cod_out": (out, "kg/m3")}).channel("cod_in")["low"].to_list() == pytest.approx([low] * 4)


def test_a_whole_beside_its_parts_counts_once_for_low_and_twice_for_high():
    site = lagoon({"biogas_to_heat": (90, "Nm3"), "biogas_to_heat.a": (100, "Nm3"), "ch4_fraction": (60, "%")})
    nm3 = [total(site, "methane_to_heat", side) / DAYS / 0.6 / 0.716e-3 for side in ("low", "high")]
    assert nm3 == pytest.approx([100, 190])


@pytest.mark.parametrize(
    ("power", "feed", "high"),
    [
        (np.repeat([1, 0], 60), 100, 60 + 60 * 1.1),  # dead from the middle: the highest day stands in
        (np.repeat([1, 0.25], 60), 100, 75),  # lower, but by less than five times
        (np.repeat([1, 0], 60), np.repeat([100, 20], 60), 60),  # the feed fell with it
        (np.tile([1] * 5 + [0] * 5, 12), 100, 60),  # a machine that is switched on and off
    ],
)
def test_a_deduction_that_dips_while_feed_and_gas_hold(power, feed, high):
    site = lagoon(SENT | {"electricity_consumed": (power, "MWh"), "wastewater": (feed, "m3")})
    assert total(site, "electricity_consumed", "high") == pytest.approx(high)


@pytest.mark.parametrize(("percent", "heat", "high"), [(26, 0, 0.26), (24, 0, 0.85), (24, 0.8, 0.24), (0.6, 2, 0.85)])
def test_a_low_methane_fraction_counts_only_where_heat_bears_it_out(percent, heat, high):
    site = lagoon(gas(100) | {"ch4_fraction": (percent, "%"), "heat_displaced": (heat, "GJ")})
    assert site.channel("ch4_fraction")["high"].to_list() == pytest.approx([high] * 4)


@pytest.mark.parametrize(
    ("uses", "vented"),
    [
        ({"methane_to_power": (0.81, "t")}, 0),
        ({"methane_to_power": (0.5, "t")}, 0.3),  # 1 less a leak of 0.15 and a tolerance of 0.05
        ({"methane_to_power": (0.5, "t"), "methane_exported": (0.4, "t")}, 0),
        ({"methane_to_power": (0.5, "t"), "methane_produced": (np.repeat([1, np.nan, 1], 40), "t")}, 0.3 - 0.005),
    ],
)
def test_gas_that_no_meter_shows_to_be_used_is_released(uses, vented):
    """With a gap in production the leak is booked higher, by 0.15 of 0.1 t on a third of the days."""
    site = digester(uses)
    assert site.terms()["project.vented"] == pytest.approx(21 * DAYS * vented)
    assert bool(site.messages("vented")) == bool(vented)


def test_gas_with_no_use_metered_is_an_open_point():
    site = digester({})
    assert "project.vented" not in site.terms()
    assert site.rows("findings", rule="vented")["open_point"].to_list() == [True]


@pytest.mark.parametrize(
    ("read", "engine", "gap"),
    [(0, np.repeat([1, 0.4], 60), 0.6), (0.5, np.repeat([0.5, 1], 60), 0.05)],  # upwards, and down to the tolerance
)
def test_the_balance_bounds_a_gap_in_the_flare(read, engine, gap):
    site = digester({"methane_to_power": (engine, "t"), "methane_to_flare": (np.repeat([read, np.nan], 60), "t")})
    assert total(site, "methane_to_flare", "high") == pytest.approx(60 * (read + gap))
    assert site.terms()["project.vented"] == 0


def test_a_plan_only_gets_a_warning():
    plan = {"methane_to_heat": '"0.1 t/day"', "heat_displaced": '"5000 GJ/day"'}
    site = compute(lagoon_toml({"heat_factor": '"0.07 t/GJ"'}, plan))
    assert site.rows("findings", rule="energy_balance")["severity"].to_list() == ["warning"]
    assert site.terms()["baseline.heat"] == pytest.approx(365 * 5000 * 0.07)
