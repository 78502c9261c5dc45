"""What each sheet's own headings and title say of its unit, its column and its month. The logbooks are invented."""

from datetime import date

import pytest

from tests.transforms.ingest.test_sheets import LEVELS, book, month, site, times
from tests.workspaces import compute
from transforms.ingest.read import read_parts
from transforms.stages.reading import Reader
from transforms.vocabulary.problems import BadInput
from transforms.workspace.layout import Workspace

DAYS = [[day, 700 + day * 7 % 31] for day in range(1, 32)]
TOTAL = 31 * 700 + sum(range(31))  # 7 × day leaves each remainder of 31 once
FEBRUARY = [[day, 720 + day * 5 % 29] for day in range(1, 30)]


@pytest.fixture
def parts(read, tmp_path):
    def of(sheets, **keys):
        (tmp_path / "file").write_bytes(book(sheets))
        return read_parts(tmp_path / "file", read.source(**{"time": ("Ngày",), "sheet": "*"} | keys), "book.xlsx")

    return of


def computed(first, second, column="flow"):
    sheets = {"T1-2024": [*first, *DAYS], "T2-2024": [*second, *FEBRUARY]}
    toml = site("book.xlsx", 'sheet = "T*"').replace('"flow"', f'"{column}"')
    return compute(toml, {"levels.csv": LEVELS, "book.xlsx": book(sheets)})


@pytest.mark.parametrize(
    ("header", "column", "factor"),
    [
        ([["Ngày", "flow (lít)"]], "@B", 0.001),
        ([["Ngày", "flow"], [None, "lít"]], "flow", 0.001),
        ([["Đơn vị tính: lít"], ["Ngày", "flow"]], "flow", 0.001),
        ([["Đơn vị tính: lít"], ["Ngày", "flow"], [None, "m3"]], "flow", 1),
        ([["Đơn vị: Nhà máy A"], ["Ngày", "flow"]], "flow", 1),
    ],
)
def test_a_sheets_own_unit_bounds_its_own_month(header, column, factor):
    result = computed(header, [["Ngày", "flow"], [None, "m3"]], column)
    expected = [TOTAL * factor, 29 * 720 + sum(range(29))]
    assert result.channel("wastewater")["low"].to_list()[:2] == pytest.approx(expected)
    assert bool(result.messages("heading_unit")) == (factor != 1)


@pytest.mark.parametrize(
    ("first", "second", "column", "refused"),
    [
        ([["Ngày", "Nước thải"]], [["Ngày", "Nước cấp"]], "@B", True),
        ([["Ngày", "Hầm 1"], [None, "flow"]], [["Ngày", "Hầm 2"], [None, "flow"]], "flow", True),
        ([["Ngày", "Tháng 1"], [None, "flow"]], [["Ngày", "Tháng 2"], [None, "flow"]], "flow", False),
        ([["Ngày", "Nước thải, m3"]], [["Ngày", "NUOC THAI (m³)"]], "@B", False),
    ],
)
def test_a_column_keeps_its_meaning(first, second, column, refused):
    problem = computed(first, second, column).problem
    assert "is headed" in problem if refused else problem is None


def test_headings_come_back_from_the_cache(read, tmp_path):
    (tmp_path / "sites").mkdir()
    (tmp_path / "a.csv").write_text("Unit: L\ntime,flow\n2024-01-01,5\n2024-01-02,6\n")
    reader, source = Reader.cached(Workspace.at(tmp_path)), read.source()
    first = reader.parsed(source, "a.csv", "")
    (tmp_path / "a.csv").unlink()
    assert reader.parsed(source, "a.csv", first.sha256).headings == {"wastewater.c0": ("(L)", "flow")}


@pytest.mark.parametrize("titles", [("2/2024", "3/2023"), ("12/2023", "1/2023"), ("3/2023", "2/2024")])
def test_a_stale_year_is_refused_until_settled(parts, titles):
    sheets = {f"T{each.split('/')[0]}": month(f"Tháng {each}") for each in titles}
    with pytest.raises(BadInput, match="follows that of month"):
        parts(sheets)
    assert [times(each)[0][:4] for each in parts(sheets, month_from="title")] == [each[-4:] for each in titles]
    assert {times(each)[0][:4] for each in parts(sheets, month_from="sheet", year=2024)} == {"2024"}


def test_sheets_may_pass_a_new_year(parts):
    assert len(parts({"T12": month("Tháng 12/2023"), "T1": month("Tháng 1/2024")})) == 2


def test_swapped_dates_in_a_short_sheet(parts):
    rows = month(days=[str(date(2024, day, 3)) for day in (1, 2, 4)])
    with pytest.raises(BadInput, match="swapped day and month"):
        parts({"T3": rows})
    assert times(parts({"T3": rows}, time_format="%Y-%d-%m")[0]) == [f"2024-03-0{day} 00" for day in (1, 2, 4)]
    assert times(parts({"T3": rows}, time_format="%Y-%m-%d")[0]) == times(parts({"Lab": rows})[0])


@pytest.mark.parametrize(
    "days",
    [
        ("T7 13/01", "CN 14/01", "T2 15/01"),
        (13, "14 (CN)", "15 (T2)"),
        ("Sat 13", "Sunday, 14", "15 Mon"),
        ("Thứ bảy, 13/01/2024", "14/01/2024 (Chủ nhật)", "15/01/2024 T2"),
        ("ส. 13", "อา. 14", "วันจันทร์ที่ 15"),
    ],
)
def test_a_weekday_beside_the_day(parts, days):
    assert times(parts({"T1-2024": month(days=days)})[0]) == [f"2024-01-{day} 00" for day in (13, 14, 15)]


@pytest.mark.parametrize("names", [("2312", "2401"), ("1223", "0124"), ("6612", "6701")])
def test_sheets_named_by_four_digits(parts, names):
    assert [times(each)[0] for each in parts(dict.fromkeys(names, month()))] == ["2023-12-01 00", "2024-01-01 00"]


def test_four_digits_may_be_days(parts):
    with pytest.raises(BadInput, match="no one month"):
        parts(dict.fromkeys(("2401", "2501"), month()))


def test_a_month_that_closes_on_the_25th(parts):
    days = [*range(26, 32), *range(1, 26)]
    found = times(parts({"T1-2024": month(values=range(5, 36), days=days)})[0])
    assert (found[0], found[5:7], found[-1]) == ("2023-12-26 00", ["2023-12-31 00", "2024-01-01 00"], "2024-01-25 00")
    with pytest.raises(BadInput, match="start again"):  # February has no 31st, so these are March's and April's
        parts({"T3-2024": month(values=range(5, 36), days=days)})


def test_days_across_in_two_halves_with_a_unit(parts):
    rows = [["Ngày", "ĐVT", 1, 2, 3], ["flow", "lít", 5, 9, 6], [], ["Ngày", "ĐVT", 4, 5, 6], ["flow", "lít", 8, 4, 7]]
    (part,) = parts({"T2-2024": rows}, time=(), across="days")
    assert times(part) == [f"2024-02-0{day} 00" for day in range(1, 7)]
    assert part.headings == {"wastewater.c0": ("(lít)",)}


def test_shifts_below_each_day(parts):
    def sheets(*names):
        return {"T2-2024": [["Ngày", 1, None, 2, None, 3, None], [None, *names * 3], ["flow", 5, 9, 6, 8, 4, 7]]}

    keys = {"time": (), "across": "days", "mapping": {"form": "per_row"}}
    (part,) = parts(sheets("Ca 1", "Ca 2"), **keys)
    assert times(part) == [f"2024-02-0{day} {hour}" for day in (1, 2, 3) for hour in ("00", "12")]
    assert part.readings["wastewater.c0"].to_list() == [5, 9, 6, 8, 4, 7]
    with pytest.raises(BadInput, match="as a day"):
        parts(sheets("Vào", "Ra"), **keys)
