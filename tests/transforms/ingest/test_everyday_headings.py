"""Everyday headings in invented meter sheets, decision sheets and tables of power plants."""

import tomllib
from datetime import date

import pytest

from data import FOLDER
from transforms.ingest.everyday import wording
from transforms.ingest.record_columns import with_columns
from transforms.ingest.records import read_records
from transforms.vocabulary.problems import BadInput
from transforms.workspace import decisions, meters, power_plants

FIELDS = {"meters": meters.SHEET, "decisions": decisions.SHEET, "power_plants": power_plants.FIELDS}


@pytest.fixture
def first_row(tmp_path):
    def read(kind, text, **columns):
        (tmp_path / "list.csv").write_text(text, encoding="utf-8")
        rows = read_records(tmp_path / "list.csv", "list.csv", with_columns(FIELDS[kind], columns), kind=kind)
        return [cell for cell in rows.drop("line").row(0) if cell is not None]

    return read


@pytest.mark.parametrize(
    "text",
    [
        "Meter,Channel,Error,Interval (months),Calibrated,Error found\nFT,gas,2%,24,2023-06-01,0.5%\n",
        "Tag,Channel,Accuracy (%),Interval in years,Calibration date,As found %\nFT,gas,±2,2,2023-06-01,0.5\n",
        "Tên đồng hồ;Kênh đo;Sai số (%);Chu kỳ (tháng);Ngày hiệu chuẩn;Sai số đo được\nFT;gas;2%;24;2023-06-01;0.5%\n",
        "Thiet bi,Thong so,Sai so,Chu ky kiem dinh (nam),Ngay kiem dinh,Sai so thuc te\nFT,gas,2%,2,2023-06-01,0.5%\n",
    ],
)
def test_a_meter_sheet(first_row, text):
    assert first_row("meters", text) == ["FT", "gas", 0.02, 24, date(2023, 6, 1), "0.5%"]


def test_decisions_and_power_plants(first_row):
    action, start, end, *rest = first_row(
        "decisions", "Quyết định,Từ ngày,End date,Kênh,Lý do\nexclude,2024-03-01,2024-03-09,gas,Monthly total\n"
    )
    assert (action, start.day, end.day, rest) == ("exclude", 1, 9, ["gas", "Monthly total"])
    plants = "Nhà máy,Sản lượng (GWh),Emissions (t CO2),Năm vận hành\nA,2,900,2019\n"
    assert first_row("power_plants", plants) == ["A", 2000, 900, 2019]


@pytest.mark.parametrize(
    ("heading", "key"),
    [
        ("Interval", "interval_months"),
        ("Interval (days)", "interval_months"),
        ("Next due", "interval_months"),
        ("Deviation", "error_found"),
    ],
)
def test_a_look_alike_is_refused_until_it_is_named_or_denied(first_row, heading, key):
    text = f"meter,channel,error,{heading}\nFT,gas,2%,6\n"
    with pytest.raises(BadInput, match=f"looks like `{key}`"):
        first_row("meters", text)
    assert first_row("meters", text, **{key: ""}) == ["FT", "gas", 0.02]
    assert float(first_row("meters", text, **{key: heading})[-1]) == 6


def test_two_columns_for_one_field_and_an_unknown_field_are_refused(first_row):
    with pytest.raises(BadInput, match="could be `error`"):
        first_row("meters", "meter,channel,Accuracy,Tolerance\nFT,gas,2%,5%\n")
    with pytest.raises(BadInput, match="interval_months"):
        first_row("meters", "meter,channel,error\nFT,gas,2%\n", interval="x")


def test_no_heading_means_two_columns_of_one_list():
    for kind, columns in tomllib.loads((FOLDER / "headings.toml").read_text(encoding="utf-8")).items():
        names = [name for key in columns for name in wording(kind, key).names]
        assert len(names) == len(set(names)), kind
