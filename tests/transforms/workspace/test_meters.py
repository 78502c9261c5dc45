from datetime import date

import pytest

from tests.workspaces import lagoon_toml, source_toml, write_site
from transforms.results.meter_points import _of_meter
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


def with_column(tmp_path, heading, cell):
    (meter,) = meters(tmp_path, sheet=f"meter,channel,error,calibrated,{heading}\nFT,wastewater,2%,2023-06-01,{cell}\n")
    return meter


@pytest.mark.parametrize(
    ("heading", "cell", "due"),
    [
        ("Valid until", "2023-12-05", date(2023, 12, 5)),
        ("Next calibration due", "2025-06-01", date(2024, 6, 1)),
        ("Hạn kiểm định", "2023-11-20", date(2023, 11, 20)),
        ("Chu kỳ (năm)", "6 tháng/lần", date(2023, 12, 1)),
        ("Tần suất hiệu chuẩn", "6 tháng", date(2023, 12, 1)),
        ("interval_months", "2 years", date(2025, 6, 1)),
        ("Kết quả", "Không đạt", date(2023, 6, 1)),
        ("Kết quả", "Đạt", date(2024, 6, 1)),
        ("error_found", "Fail", date(2023, 6, 1)),
        ("Passed?", "N", date(2023, 6, 1)),
        ("Remarks", "certificate expired", date(2023, 6, 1)),
        ("Status,Expiry date", "Expired,2023-09-01", date(2023, 9, 1)),
    ],
)
def test_a_sheet_says_when_a_calibration_runs_out(tmp_path, heading, cell, due):
    meter = with_column(tmp_path, heading, cell)
    assert (meter.lapses(date(2023, 6, 1), date(2025, 12, 31)), meter.unread) == ([Lapse(due, None, 0.02)], ())


def test_a_failed_meter_keeps_its_error_until_it_passes(tmp_path):
    rows = "5%,Failed\nFT,wastewater,2%,2023-08-01,1%,Passed"
    lapses = with_column(tmp_path, "error_found,Result", rows).lapses(date(2023, 6, 1), date(2023, 12, 31))
    assert lapses == [Lapse(date(2023, 6, 1), date(2023, 8, 1), 0.05)]


def test_a_meter_out_of_service_needs_its_last_day(tmp_path):
    assert with_column(tmp_path, "Out of service,Status", "2024-01-31,Broken").removed == date(2024, 1, 31)
    for heading, cell in (("Status", "Out of service"), ("In use?", "No")):
        with pytest.raises(BadInput, match=r"meters\.csv, line 2: .*not shown to be in use"):
            with_column(tmp_path, heading, cell)
    with pytest.raises(BadInput, match="before its calibration"):
        with_column(tmp_path, "Valid until", "2023-01-01")


@pytest.mark.parametrize(("heading", "cell"), [("Status", "B2"), ("Sent away", "2024-01-31")])
def test_a_column_that_may_speak_against_a_meter_is_an_open_point(tmp_path, heading, cell):
    found = _of_meter(with_column(tmp_path, heading, cell), ["wastewater.a"], date(2023, 7, 1), date(2023, 7, 31))
    assert sum(heading in each.message for each in found) == 1
