"""Expected values are means of the invented samples in each test."""

from datetime import date

import numpy as np
import pytest

from tests.farms import site_toml
from tests.transforms.series.building import bounds, flow_for, found, mapping, parsed, series
from tests.workspaces import compute, daily_csv, source_toml
from transforms.series.suspect_samples import outliers

TWICE_A_MONTH = [f"2023-{month:02}-{day}" for month in range(1, 7) for day in ("05", "20")]


def lab(values, key="cod_in", times=TWICE_A_MONTH):
    return series(flow_for(181), parsed(times, (mapping(key, "sample"), values)))


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([10, 11, 9, 29, 10, 12], [0] * 6),
        ([10, 11, 9, 40, 10, 12], [0, 0, 0, 1, 0, 0]),
        ([3, 11, 9, 10, 10, 40], [-1, 0, 0, 0, 0, 1]),
        ([10, 11, 100, 9], [0, 0, 1, 0]),  # quarterly
        ([10, 11, 9, 40, 42, 10, 12, 10, 11], [0] * 9),  # two that bear each other out
        ([10, 11, 9, 95, 105, 10, 12, 10, 11], [0, 0, 0, 1, 1, 0, 0, 0, 0]),
        ([10, 11, 9, 0, 0, 0, 0], [0, 0, 0, -1, -1, -1, -1]),
        ([1.5, 3, 6, 10, 11, 9, 10, 12, 10], [0] * 9),  # a start-up
        ([4, 20, 5, 90, 6, 22, 4, 25], [0] * 8),  # the quartiles differ twofold
    ],
)
def test_which_analyses_are_outliers(values, expected):
    assert outliers(np.array(values, float), 3, 5).tolist() == expected


@pytest.mark.parametrize(("second", "expected"), [(16, (15, 15)), (51, (14, 32.5)), (1.5, (7.75, 14))])
def test_a_suspect_sample_counts_on_one_side_only(second, expected):
    result = lab([15, 16, 14, second, *[15, 14] * 4])
    assert bounds(result, "cod_in", 1)[::2] == pytest.approx(expected)
    assert [each.severity for each in result.findings] == ["warning"] * (second != 16)


@pytest.mark.parametrize(("value", "expected"), [(400, (0, 400)), (0.015, (0.015, 250))])
def test_where_every_sample_is_unlikely_the_other_side_takes_its_widest(value, expected):
    result = lab([value] * 12)
    assert bounds(result, "cod_in")[::2] == pytest.approx(expected)
    assert [(each.rule, each.severity) for each in result.findings] == [("unlikely_sample", "error")]
    down, up = result.channels["cod_in"].doubts["unlikely", "cod_in"]
    assert down[0] + up[0] == pytest.approx(expected[1] - expected[0])


def test_rows_pasted_twice_do_not_narrow_the_interval():
    shares, times = [0.45, 0.55, 0.65, 0.75], TWICE_A_MONTH[:4]
    twice = lab(shares * 2, "waste_share", times * 2)
    assert bounds(twice, "waste_share")[0] == pytest.approx(0.6 - 3.1824 * 0.1291 / 2, abs=1e-4)  # t with 3 degrees
    assert found(twice, "duplicate")


def survey(wood, rest="", rewrite=str):
    source = source_toml("survey.csv", {"animals.market_swine": "head", "fuel_after.firewood": "kg/year"})
    declared = {"annual_temperature": '"26 degC"', "households": 100, "usage_rate": 0.9, "manure_fed": 0.8}
    log = daily_csv({"animals.market_swine": 10, "fuel_after.firewood": wood}, len(wood), date(2023, 3, 1))
    return compute(site_toml("household", declared, rest=source + rest), {"survey.csv": rewrite(log)})


@pytest.mark.parametrize(
    ("wood", "low", "high", "rule"),
    [
        ([980, 1020] * 50, 1, 1, None),
        ([0.98, 1.02] * 50, 0.001, 15, "unlikely_sample"),
        ([98_000, 102_000] * 50, 0, 100, "unlikely_sample"),
        ([980, 1020] * 50 + [6050], 1, 1.05, "unlikely_sample"),
        ([980, 1020] * 49 + ["", ""], 0.98, 1.0004, "survey_blank"),
    ],
)
def test_the_bounds_of_a_survey(wood, low, high, rule):
    site = survey(wood)
    assert site.channel("fuel_after").select("low", "high").row(0) == pytest.approx((low, high))
    assert set(site.rows("findings", channel="fuel_after")["rule"]) == {rule} - {None}


def test_a_decision_accepts_an_unlikely_survey():
    block = '[[decisions]]\naction = "accept"\nchannel = "fuel_after"\nreason = "Invented"\n'
    block += "from = 2023-01-01\nto = 2023-12-31"
    assert survey([19_800, 20_200] * 10, block).channel("fuel_after")["low"][0] == pytest.approx(20)


def test_a_survey_pasted_twice_counts_once_but_a_few_identical_answers_all_count():
    def answers(rewrite):
        return survey([980, 1020] * 10, rewrite=rewrite).rows("sampling_statistics", channel="fuel_after")["n"][0]

    assert answers(lambda log: log + log.partition("\n")[2]) == 20
    assert answers(lambda log: log + "2023-03-01,10,980\n" * 3) == 23


def test_a_cell_over_the_range_raises_only_high():
    source = source_toml("log.csv", {"animals.market_swine": "head"}) + source_toml("lab.csv", {"cod_out": "mg/L"})
    declared = {"annual_temperature": '"26 degC"', "baseline_system": '"uncovered_anaerobic_lagoon"'}
    files = {
        "log.csv": daily_csv({"animals.market_swine": 100}, 31),
        "lab.csv": daily_csv({"cod_out": [3000, ">5000"]}, 2),
    }
    site = compute(site_toml("AMS-III.D", declared, rest=source), files)
    assert site.channel("cod_out").select("low", "high").row(0) == pytest.approx((3, 4))
