"""The shared files, each pasted into a site and computed. The figures are those of their README and expected.csv."""

from datetime import date
from pathlib import Path

import pytest

from tests.transforms.inspection.pasting import pasted, total
from transforms.inspection.proposal import propose

SHARED = Path(__file__).parents[4] / "shared"
pytestmark = pytest.mark.skipif(not (SHARED / "inspect").is_dir(), reason="../shared/inspect is absent")


@pytest.mark.parametrize(
    ("name", "answers", "key", "expected"),
    [
        ("counter-newest-first.csv", {"Gas used (L)": "biogas_to_heat"}, "biogas_to_heat", 0.8),
        ("month-to-date.csv", {"time_format": "%d-%m-%y"}, "biogas_produced", 1840),
        ("many-na.csv", {"gas_m3.form": "amounts"}, "biogas_produced", 15_996),
        ("odd-unused-column.csv", {}, "wastewater", 12_896),
        ("mostly-text.xlsx", {"cod": "cod_in"}, "wastewater", 31 * 800),
        ("nameless-date.xlsx", {}, "biogas_produced.line_2", 31 * 50),
    ],
)
def test_only_what_is_open_is_asked_and_the_pasted_block_gives_the_total(tmp_path, name, answers, key, expected):
    path = SHARED / "inspect" / name
    assert [each.id for each in propose([path]).questions] == list(answers)
    assert total(pasted(tmp_path, path, answers, "2024-03-01"), key) == pytest.approx(expected)


def test_years_down_and_months_across(tmp_path):
    months = pasted(tmp_path, SHARED / "inspect/years-down.xlsx", {"values": "air_temperature", "values.unit": "degC"})
    assert total(months.filter(month=date(2024, 3, 1)), "air_temperature") == 24.75


@pytest.mark.parametrize(
    ("name", "certain", "asked"),
    [
        ("inspect/engine.csv", ["biogas_produced"], ["Electricity generated (kWh)"]),
        ("inspect/lab-by-sampling-point.xlsx", ["cod_in", "cod_out"], []),
        ("inspect/tickets.csv", [], ["Cantidad"]),
        ("inspect/false-second-header.csv", ["animals.market_swine"], ["Cows"]),
        ("inspect/hoboconnect.csv", [], ["Ch:1 - Temperature (°F)"]),
        ("cases/logbooks/sites/sheet-a-month/book.xlsx", ["wastewater", "cod_in", "cod_out"], []),
        ("cases/logbooks/sites/no-header/air.txt", [], ["@D"]),
    ],
)
def test_what_is_certain_and_what_is_asked(name, certain, asked):
    found = propose([SHARED / name])
    assert [key for block in found.blocks for key in block["channels"]] == certain
    assert [each.id for each in found.questions] == asked
