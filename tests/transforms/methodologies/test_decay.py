"""Expected values are the plain double sum of the Can Tho PDD's equation 11, with the factors of IPCC 2006 vol 5."""

from datetime import date, timedelta
from itertools import groupby

import numpy as np
import pytest

from tests.transforms.methodologies.solid_waste import BASES, double_sum, first_year, site, site_toml
from tests.workspaces import compute, daily_csv, source_toml

LANDFILL = "baseline.landfill_ch4"
MIXED = {"waste.food": None, "waste": (10, "t")}


def logged(start, end, parameters=None):
    """A site with uneven daily loads of food, and those loads by day."""
    days = [start + timedelta(day) for day in range((end - start).days + 1)]
    loads = np.random.default_rng(3).integers(0, 90, len(days)) * (1 + np.arange(len(days)) // 200 % 3)
    log = daily_csv({"waste.food": loads.tolist(), "methane_produced": (loads / 50).tolist()}, len(days), start)
    sources = source_toml("log.csv", {"waste.food": "t", "methane_produced": "t"})
    computed = compute(site_toml("AM0025", parameters, start, end) + sources, {"log.csv": log})
    assert computed.problem is None
    return computed.rows("decay_sums").sort("month"), dict(zip(days, loads, strict=True))


def by_month(daily):
    months = {}
    for day, value in daily.items():
        months[day.year, day.month] = months.get((day.year, day.month), 0) + value
    return list(months.values())


def test_monthly_decay_is_the_double_sum_and_an_unfinished_month_takes_its_days():
    sums, loads = logged(date(2020, 3, 10), date(2023, 6, 12), {"decay_model": '"monthly"'})
    expected = double_sum(by_month(loads), 0.15, 0.4 / 12)
    expected[-1] *= 12 / 30
    assert sums["deposited_t"].to_list() == pytest.approx(by_month(loads))
    assert sums["decayed_doc_t"].to_list() == pytest.approx(expected)
    assert sums["methane_t"].to_list() == pytest.approx([each * 0.9 * 0.9 / 3 for each in expected])


@pytest.mark.parametrize("start", [date(2020, 1, 1), date(2020, 4, 1), date(2019, 7, 19), date(2020, 2, 29)], ids=str)
@pytest.mark.parametrize("end", [date(2023, 7, 10), date(2023, 12, 31)], ids=str)
def test_yearly_decay_is_the_double_sum_spread_over_the_days_of_each_model_year(start, end):
    sums, loads = logged(start, end)
    # A month's total is all that the model knows, so one that holds an anniversary is split by days.
    months = [list(days) for _, days in groupby(loads, lambda day: day.month)]
    loads = {day: sum(map(loads.get, days)) / len(days) for days in months for day in days}
    opens = [date(start.year + n, start.month, 1) + timedelta(start.day - 1) for n in range(7)]
    year_of = {day: sum(day >= each for each in opens) - 1 for day in loads}
    yearly = double_sum([sum(t for day, t in loads.items() if year_of[day] == n) for n in range(6)], 0.15, 0.4)
    daily = {day: yearly[n] / (opens[n + 1] - opens[n]).days for day, n in year_of.items()}
    assert sums["decayed_doc_t"].to_list() == pytest.approx(by_month(daily))


def test_the_ipcc_waste_model_gives_the_same_a_year_later():
    plan = '[plan]\nwaste.food = { unit = "t/year", yearly = [1000, 1000, 1000, 0] }\nmethane_produced = "0 t/year"\n'
    found = compute(site_toml("AM0025", {"phi": 1}, end="2026-12-31") + plan).reductions("baseline_tco2e")
    assert [each / 21 for each in found] == pytest.approx([14.8356, 24.7802, 31.4463, 21.0791], abs=1e-4)


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({"landfill_type": '"semi-aerobic"'}, first_year(3650) * 0.5),
        ({"landfill_type": '"unmanaged-deep"'}, first_year(3650) * 0.8),
        ({"landfill_type": '"unmanaged-shallow"'}, first_year(3650) * 0.4),
        ({"landfill_type": None, "landfill_mcf": 0.6}, first_year(3650) * 0.6),
        ({"oxidation": 0}, first_year(3650) / 0.9),
        ({"captured_fraction": 0.2, "regulated_fraction": 0.1}, first_year(3650) * 0.8 * 0.9),
        ({"climate": '"tropical-dry"'}, first_year(3650, k=0.085)),
        ({"climate": '"temperate-wet"'}, first_year(3650, k=0.185)),
        ({"climate": '"temperate-dry"'}, first_year(3650, k=0.06)),
        ({"waste_basis": '"dry"'}, first_year(3650, doc=0.38)),
        ({"climate": None, "decay_rate.food": '"0.3 1/year"', "doc.food": 0.1}, first_year(3650, 0.1, 0.3)),
    ],
)
def test_each_factor_of_the_landfill(basis, parameters, expected):
    assert site("AM0025", basis, parameters).terms()[LANDFILL] == pytest.approx(expected)


@pytest.mark.parametrize("basis", BASES)
def test_shares_split_mixed_waste_and_sorted_loads_add_to_it(basis):
    types = {"food": (0.15, 0.4), "garden": (0.2, 0.17), "paper": (0.4, 0.07), "textiles": (0.24, 0.07)}
    shares = {f"waste_share.{kind}": (20, "%") for kind in (*types, "inert")}
    found = site("AM0025", basis, None, MIXED | shares | {"waste.wood": (1, "t")})
    expected = sum(first_year(730, *each) for each in types.values()) + first_year(365, 0.43, 0.035)
    assert found.terms()[LANDFILL] == pytest.approx(expected)
    assert "separate loads" in found.messages("mixed_and_sorted")


@pytest.mark.parametrize("basis", BASES)
def test_shares_above_one_make_no_waste(basis):
    found = site("AM0025", basis, None, MIXED | {"waste_share.food": (90, "%"), "waste_share.garden": (60, "%")})
    assert found.rows("decay_sums")["deposited_t"].sum() == pytest.approx(3650)
    assert "1.500" in found.messages("shares")


def test_unclear_waste_takes_the_similar_type_that_gives_least():
    channels = {"waste.food": None, "waste.unclear": (10, "t")}
    found = site("AM0025", "planned", {"unclear_resembles": '["garden", "wood"]'}, channels)
    assert found.terms()[LANDFILL] == pytest.approx(first_year(3650, 0.43, 0.035))
    assert "unclear_resembles" in site("AM0025", "planned", None, channels).problem


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize(("celsius", "rain", "k"), [(27, 3, 0.4), (27, 2, 0.085), (20, 3, None)])
def test_the_weather_gives_a_tropical_zone(basis, celsius, rain, k):
    weather = {"air_temperature": (celsius, "degC"), "rainfall": (rain, "mm/day")}
    found = site("AM0025", basis, {"climate": None}, weather)
    if k:
        assert found.terms()[LANDFILL] == pytest.approx(first_year(3650, k=k))
        assert "weather" in found.rows("parameters", name="climate")["source"].item()
    else:
        assert "does not settle" in found.problem


@pytest.mark.parametrize(
    ("parameters", "channels", "words"),
    [
        ({"climate": None}, {}, ("parameters.climate", "tropical-wet")),
        ({"landfill_type": None}, {}, ("parameters.landfill_type", "unmanaged-deep")),
        ({}, {"waste.plastic": (1, "t")}, ("waste.plastic", "textiles")),
        ({}, {"waste.food": (-1, "t")}, ("waste.food", "out of range")),
        ({}, MIXED, ("waste_share", "garden")),
        ({}, MIXED | {"waste_share.food": (120, "%")}, ("waste_share.food", "out of range")),
        ({}, {"waste.food": None}, ("needs waste",)),
        ({}, {"methane_produced": None}, ("needs methane produced (methane_produced)",)),
    ],
)
def test_bad_input_names_the_key_and_the_choices(parameters, channels, words):
    problem = site("AM0025", "planned", parameters, channels).problem
    assert all(word in problem for word in words), problem
