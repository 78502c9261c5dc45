"""The herd and the manure systems. Expected values are worked here from the IPCC 2006 tables."""

from datetime import date

import numpy as np
import pytest

from tests.farms import BASELINE, POTENTIAL, STAGES, farm
from transforms.workspace.layout import Workspace
from transforms.workspace.site_file import load_site
from transforms.workspace.template import add_site

PER_VS = BASELINE / 0.3
FEED = {"gross_energy.market_swine": '"30 MJ/day"', "digestibility.market_swine": 0.8, "ash.market_swine": 0.04}
NO_PIGS = {"animals.market_swine": None}


@pytest.mark.parametrize("basis", ["planned", "monitored"])
@pytest.mark.parametrize(
    ("parameters", "channels", "expected"),
    [
        ({}, {}, BASELINE),
        ({}, {"animal_weight.market_swine": (56, "kg")}, 2 * BASELINE),
        ({}, {"animal_weight": (14, "kg")}, BASELINE / 2),
        ({"volatile_solids.market_swine": '"0.4 kg/day"'}, {"animal_weight": (56, "kg")}, 0.4 * PER_VS),
        (FEED, {}, (30 * 0.2 + 0.02 * 30) * 0.96 / 18.45 * PER_VS),
        ({"manure_b0.market_swine": '"0.145 m3/kg"'}, {}, BASELINE / 2),
        ({"animal_region.market_swine": '"Western Europe"'}, {}, BASELINE * 0.45 / 0.29),
        ({"animal_type.cows": '"dairy"'}, {"animals.cows": (10, "head")}, BASELINE * (1 + 10 * 2.8 * 0.13 / 87)),
        (
            {"days_alive.market_swine": '"100 day"'},
            NO_PIGS | {"animals_produced.market_swine": (10, "head/day")},
            BASELINE,
        ),
        ({"plant_stopped": "[[2023-03-01, 2023-03-10]]"}, {}, BASELINE * 355 / 365),
        ({"mcf.uncovered_anaerobic_lagoon": 0.5}, {}, BASELINE * 0.5 / 0.79),
        ({"annual_temperature": None}, {"air_temperature": (10.9, "degC")}, BASELINE * 0.66 / 0.79),
        ({"annual_temperature": '"7 degC"'}, {}, BASELINE * 0.66 / 0.79),
        ({"annual_temperature": '"33 degC"'}, {}, BASELINE * 0.80 / 0.79),
        (
            {"baseline_system": "{ uncovered_anaerobic_lagoon = 0.7, solid_storage = 0.3 }"},
            {},
            21 * 0.94 * (0.7 * 0.79 + 0.3 * 0.05) * POTENTIAL,
        ),
    ],
)
def test_baseline_methane(parameters, channels, expected, basis):
    assert farm("AMS-III.D", parameters, channels, basis).terms()["baseline.manure_ch4"] == pytest.approx(expected)


def test_cattle_lose_four_percent_of_their_feed_in_urine():
    feed = {key.replace("market_swine", "dairy"): value for key, value in FEED.items()}
    terms = farm("AMS-III.D", feed, NO_PIGS | {"animals.dairy": (1000, "head")}).terms()
    assert terms["baseline.manure_ch4"] == pytest.approx(30 * 0.24 * 0.96 / 18.45 * PER_VS * 0.13 / 0.29)


@pytest.mark.parametrize(
    ("parameters", "channels", "words"),
    [
        ({}, {"animals.camels": (5, "head")}, ["animals.camels", "buffalo", "animal_type.camels"]),
        ({}, {"animal_weight.market_swin": (50, "kg")}, ["animal_weight.market_swin", "market_swine"]),
        ({"manure_b0.dairy": '"0.1 m3/kg"'}, {}, ["manure_b0.dairy", "market_swine"]),
        ({"baseline_system": '"pond"'}, {}, ["baseline_system", "pond"]),
        ({"baseline_system": None}, {}, ["baseline_system", "solid_storage"]),
        ({"baseline_system": 0.5}, {}, ["baseline_system", "solid_storage"]),
        ({"baseline_system": "{ dry_lot = 0.7, pasture = 0.7 }"}, {}, ["sum to 1.4"]),
        ({"annual_temperature": None}, {}, ["annual_temperature", "air_temperature"]),
        ({"gross_energy.market_swine": '"30 MJ/day"'}, {}, ["digestibility.market_swine"]),
        (FEED | {"volatile_solids.market_swine": '"1 kg/day"'}, {}, ["Keep one"]),
        ({}, {"animals_produced.market_swine": (10, "head/day")}, ["Keep one"]),
        ({}, NO_PIGS | {"animals_produced.market_swine": (10, "head/day")}, ["days_alive.market_swine"]),
        ({}, NO_PIGS | {"animal_weight": (50, "kg")}, ["needs animals"]),
        ({"animal_region.buffalo": '"North America"'}, {"animals.buffalo": (1, "head")}, ["no defaults for buffalo"]),
    ],
)
def test_bad_input_names_the_key(parameters, channels, words):
    problem = farm("AMS-III.D", parameters, channels).problem
    assert all(word in problem for word in words), problem


@pytest.mark.parametrize(
    ("parameters", "broken"),
    [
        ({"annual_temperature": '"5 degC"'}, ["temperature"]),
        ({"lagoon_depth": '"0.9 m"'}, ["lagoon_depth"]),
        ({"retention_time": '"30 day"'}, ["retention"]),
        ({"storage_time": '"6 day"'}, ["storage_time"]),
        ({"storage_time": '"6 day"', "dry_matter": 0.25}, []),
        ({"lagoon_depth": '"1 m"', "retention_time": '"31 day"', "storage_time": '"5 day"'}, []),
    ],
)
def test_a_broken_condition_earns_nothing(parameters, broken):
    site = farm("AMS-III.D", parameters)
    assert site.rows("eligibility", status="broken")["condition"].to_list() == broken
    assert (site.reductions("creditable_tco2e") == [0]) == bool(broken)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("methodology", "parameters"), [("AMS-III.D", {"storage_time": '"3 day"'}), ("ACM0010", STAGES)]
)
def test_wider_bounds_never_raise_the_reduction(methodology, parameters, seed):
    random = np.random.default_rng(seed)
    sent = random.uniform(20, 200)  # the cap binds for some seeds, and not for others
    means = {
        "animals.market_swine": (1000, "head"),
        "animal_weight.market_swine": (50, "kg"),
        "biogas_produced": (sent * 1.1, "Nm3"),
        "biogas_to_power": (sent, "Nm3"),
        "ch4_fraction": (60, "%"),
    }
    logs = {key: ((mean * random.uniform(0.8, 1.2, 365)).tolist(), unit) for key, (mean, unit) in means.items()}
    for values, _ in logs.values():  # a gap is bounded by the extremes, so those are never lost
        values[0], values[-1] = min(values), max(values)
    reductions = farm(methodology, parameters, logs, "monitored").reductions()
    for values, _ in logs.values():
        first = int(random.integers(1, 300))
        values[first : first + 40] = [""] * 40
        reductions += farm(methodology, parameters, logs, "monitored").reductions()
    assert (np.diff(reductions) <= 1e-9).all()
    assert reductions[-1] < reductions[0]


@pytest.mark.parametrize("methodology", ["AMS-III.D", "ACM0010", "household"])
def test_the_template_loads(tmp_path, methodology):
    add_site(tmp_path, "new", methodology, date(2024, 1, 1))
    assert load_site(Workspace.at(tmp_path), "new").methodology == methodology
