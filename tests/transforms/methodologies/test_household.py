"""Expected values are worked here from the factors in annex 2 of the LCASP report."""

from datetime import date

import pytest

from tests.farms import site_toml
from tests.workspaces import compute, daily_csv, source_toml

PARAMETERS = {"annual_temperature": '"26.9 degC"', "households": 100, "usage_rate": 0.9, "manure_fed": 0.8}
PIGS = {"animals.market_swine": (10, "head")}
MANURE = 21 * 10 * 6 / 1000  # a household's, at Tier 1's 6 kg a pig
FED = 21 * 10 * 0.3 * 0.29 * 365 * 0.00067 * 0.8
BOTH = pytest.mark.parametrize("basis", ["planned", "monitored"])


def surveyed(answers, parameters=None, visits=80, end="2023-12-31", first=date(2023, 3, 1)):
    answers = PIGS | answers
    source = source_toml("survey.csv", {key: unit for key, (_, unit) in answers.items()})
    survey = daily_csv({key: value for key, (value, _) in answers.items()}, visits, first)
    files = {"survey.csv": survey}
    if end != "2023-12-31":
        source += source_toml("register.csv", {"households": "head"})
        files["register.csv"] = daily_csv({"households": 100}, (date.fromisoformat(end) - date(2022, 12, 31)).days)
    return compute(site_toml("household", PARAMETERS | (parameters or {}), rest=source, end=end), files)


def households(basis, channels, parameters=None):
    if basis == "monitored":
        return surveyed(channels, parameters)
    plan = {key: f'"{value} {unit}"' for key, (value, unit) in (PIGS | channels).items()}
    return compute(site_toml("household", PARAMETERS | (parameters or {}), plan))


def in_use(yes, no):
    return {"usage_rate": ([1] * yes + [0] * no, "fraction")}


@BOTH
@pytest.mark.parametrize(
    ("fuel", "per_t"),
    [
        ("lpg", 47.3e-6 * (63_100 + 21 * 11.95 + 310 * 2.1)),
        ("firewood", 15.6e-6 * (0.67 * 112_000 + 21 * 1224 + 310 * 11.25)),
        ("crop_residue", 11.6e-6 * (21 * 2110 + 310 * 9.7)),
        ("charcoal", 29.5e-6 * (0.67 * 112_000 + 21 * (330.5 + 1000) + 310 * 5.45) + 0.67 * 1.285),
    ],
)
def test_fuel(fuel, per_t, basis):
    terms = households(
        basis, {f"fuel_before.{fuel}": (1000, "kg/year"), f"fuel_after.{fuel}": (250, "kg/year")}
    ).terms()
    assert (terms["baseline.fuel"], terms["project.fuel"]) == pytest.approx((90 * per_t, 22.5 * per_t))


@BOTH
@pytest.mark.parametrize(
    ("parameters", "channels", "expected"),
    [
        ({}, {}, (MANURE, 0.2 * MANURE, 0.118 * FED)),
        ({"digester_mcf": 0.1}, {}, (MANURE, 0.2 * MANURE, 0.0118 * FED)),
        ({"manure_factor.market_swine": '"3 kg/year"'}, {}, (MANURE / 2, 0.1 * MANURE, 0.118 * FED)),
        ({}, {"manure_fed.market_swine": (40, "%")}, (MANURE, 0.6 * MANURE, 0.059 * FED)),
    ],
)
def test_manure(parameters, channels, expected, basis):
    terms = households(basis, channels, parameters).terms()
    names = ("baseline.manure_ch4", "project.manure_ch4", "project.digester_leak")
    assert terms == pytest.approx({name: 90 * each for name, each in zip(names, expected, strict=True)})


def test_a_survey_stands_for_a_second_year_at_95_and_10_and_no_longer():
    site = surveyed(in_use(64, 16), end="2025-12-31")
    low = site.channel("usage_rate")["low"]
    # Wilson's interval for 64 of 80 is ±9.1% of the mean at 90%. At 95% it is ±10.8%, from 0.6995.
    assert [low[0], low[12], low[24]] == pytest.approx([0.8, 0.6995, 0], abs=1e-4)
    assert site.terms(year=2023)["baseline.manure_ch4"] == pytest.approx(80 * MANURE)
    assert ": no sample in 2025" in site.messages("sampling_frequency", channel="usage_rate")
    assert "2024" not in site.messages("sampling_frequency")


def test_a_survey_from_before_the_period_carries_into_it():
    site = surveyed(in_use(190, 10), visits=200, end="2024-12-31", first=date(2022, 1, 1))
    assert site.terms(year=2023)["baseline.manure_ch4"] == pytest.approx(95 * MANURE)


def test_a_thinner_survey_never_raises_the_reduction():
    reductions = [surveyed(in_use(4 * n, n), visits=5 * n).reductions()[0] for n in (40, 16, 8, 4, 1)]
    assert reductions == sorted(reductions, reverse=True)
    assert reductions[-1] < reductions[0]


def test_a_fuel_that_is_missing_afterwards_is_reported():
    site = households("planned", {"fuel_before.coal": (1, "t/year"), "fuel_after.lpg": (5, "kg/year")})
    assert "fuel_after.coal" in site.messages("omitted_deduction")


@pytest.mark.parametrize(
    ("parameters", "channels", "words"),
    [
        ({"usage_rate": None}, {}, "usage_rate"),
        ({"households": None}, {}, "households"),
        ({"manure_fed": None}, {}, "manure_fed.market_swine"),
        ({"manure_fed": 1.2}, {}, "out of range"),
        ({}, {"fuel_before.coal": (1, "t/year")}, "fuel_after"),
        ({}, {"fuel_before.dung": (1, "t/year")}, "firewood"),
    ],
)
def test_bad_input_names_the_key(parameters, channels, words):
    assert words in households("planned", channels, parameters).problem
