from datetime import date

import pytest

from tests.workspaces import lagoon_toml, source_toml, write_site
from transforms.vocabulary.meters import Lapse
from transforms.vocabulary.problems import BadInput
from transforms.workspace.layout import Workspace
from transforms.workspace.site_file import load_site

SOURCE = source_toml("a.csv", {"wastewater.a": "m3", "flare_temperature": "degC", "electricity_consumed": "kWh"})
BLOCK = """[[meters]]
name = "FT-1"
channels = "wastewater"
error = "2 %"
interval = "6 months"
calibrations = [2022-08-31, { date = 2023-03-20, error = "-3 %" }]
"""
SHEET = "meter;channel;error;interval_months;calibrated;error_found\nFT-1;wastewater;2%;6;31/08/2022;\nFT-1;wastewater;2%;6;20/03/2023;-3,0%\n"  # noqa: E501


def meters(tmp_path, rest="", sheet=None):
    toml = lagoon_toml(top='meters = "meters.csv"' if sheet else "", rest=SOURCE + rest)
    return load_site(Workspace.at(write_site(tmp_path, "a", toml, {"meters.csv": sheet or ""})), "a").meters


def test_a_sheet_and_a_block_give_the_same_lapses(tmp_path):
    (meter,) = meters(tmp_path, BLOCK)
    assert meters(tmp_path, sheet=SHEET) == (meter,)
    assert meter.lapses(date(2023, 1, 1), date(2023, 12, 31)) == [
        Lapse(date(2023, 2, 28), date(2023, 3, 20), 0.03),
        Lapse(date(2023, 9, 20), None, 0.02),
    ]
    assert meter.lapses(date(2022, 8, 1), date(2023, 2, 27)) == [Lapse(date(2022, 8, 1), date(2022, 8, 31), 0.02)]


def test_thermocouples_fall_due_yearly_and_electricity_is_always_in_doubt(tmp_path):
    blocks = (
        BLOCK.replace("wastewater", channel).replace("FT-1", channel).replace("6 months", "3 years")
        for channel in ("flare_temperature", "electricity_consumed")
    )
    assert [(each.months, each.always) for each in meters(tmp_path, "".join(blocks))] == [(12, False), (36, True)]


@pytest.mark.parametrize(
    ("rest", "sheet", "said"),
    [
        (BLOCK.replace("wastewater", "wastwater"), None, "Did you mean 'wastewater.a'"),
        (BLOCK.replace('"2 %"', "2"), None, 'meters.1..error: .* write "2 %"'),
        (BLOCK.replace("6 months", "45 days"), None, "whole months"),
        (BLOCK.replace("2022-08-31", '"August"'), None, "a date without quotes"),
        (BLOCK + BLOCK, None, "two meters share a name"),
        ("", SHEET.replace("20/03/2023", "soon"), "meters.csv, line 3: 'soon'"),
        ("", SHEET.replace("wastewater", "gas"), "meters.csv, line 2: .*no source maps"),
    ],
)
def test_a_bad_meter_is_named(tmp_path, rest, sheet, said):
    with pytest.raises(BadInput, match=said):
        meters(tmp_path, rest, sheet)
