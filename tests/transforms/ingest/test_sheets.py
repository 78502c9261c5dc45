"""A sheet for each month, and files too short to be read alone. The logbooks are invented."""

import io
import json
from datetime import UTC, datetime

import pytest
import xlsxwriter

from tests.workspaces import compute, lagoon_toml
from transforms.ingest.read import read_parts
from transforms.stages.reading import Reader
from transforms.vocabulary.problems import BadInput
from transforms.workspace.layout import Workspace

HEADER = ["Ngày", "flow"]
LEVELS = "date,cod,air\n" + "".join(f"2024-0{month}-01,10,30\n" for month in range(1, 5))


def book(sheets, hidden=()):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if name in hidden:
                sheet.hide()
    return content.getvalue()


def month(title="", values=(5, 7, 6), days=None):
    return [[title], HEADER, *map(list, zip(days or range(1, 32), values, strict=False))]


@pytest.fixture
def parts(read, tmp_path):
    def of(sheets, name="book.xlsx", hidden=(), **keys):
        (tmp_path / "file").write_bytes(sheets.encode() if isinstance(sheets, str) else book(sheets, hidden))
        source = read.source(**{"time": ("Ngày",), "sheet": "*"} | keys)
        return read_parts(tmp_path / "file", source, f"sites/plant-2019/{name}")

    return of


def times(part):
    return [f"{datetime.fromtimestamp(ms / 1000, UTC):%Y-%m-%d %H}" for ms in part.readings["time"]]


@pytest.mark.parametrize(
    ("sheet", "title", "name", "keys"),
    [
        ("T2", "", "2024/book.xlsx", {}),
        ("Sheet1", "Tháng 2 năm 2024", "book.xlsx", {}),
        ("Sheet1", "", "2024/02.xlsx", {"sheet": None}),
        ("2", "Năm 2024", "book.xlsx", {}),
        ("T2", "", "book 2021.xlsx", {"year": 2024}),
        ("Sheet1", "", "book.xlsx", {"year": 2024, "month": 2}),
        ("T2", "Tháng 1 năm 2024", "book.xlsx", {"month_from": "sheet"}),
        ("T1-2023", "Tháng 2 năm 2024", "book.xlsx", {"month_from": "title"}),
    ],
)
def test_day_numbers_take_their_month(parts, sheet, title, name, keys):
    (part,) = parts({sheet: month(title)}, name, **keys)
    assert times(part) == ["2024-02-01 00", "2024-02-02 00", "2024-02-03 00"]


@pytest.mark.parametrize(
    ("sheets", "name", "told"),
    [
        ({"T2": month("Tháng 1 năm 2024")}, "b.xlsx", 'month_from = "sheet" or month_from = "title"'),
        ({"T1": month("Tháng 1 năm 2023")}, "2024.xlsx", "the title says 2023"),
        ({"Sheet1": month("Tháng 1 năm 2024")}, "T2-2024.xlsx", "folder says 2"),
        ({"T1": month(), "T2": month(days=(8, 9, 10))}, "Tháng 3 2024.xlsx", "folder says 3"),  # weeks, perhaps
        ({"T1": month()}, "b.xlsx", "year = 2024"),  # the site's own folder says nothing
        ({"Sheet1": month()}, "export 2024-04-02.xlsx", "month = 3"),
        ({"T11": month(), "T12": month(), "T1": month()}, "2024.xlsx", "past December"),
        ({"T1": month(values=[4] * 6, days=[29, 30, 31, 1, 2, 3])}, "2024.xlsx", "line 6: the day numbers start"),
        ({"T1": month(values=[4] * 8, days=[1, 2, 3, 4] * 2)}, "2024.xlsx", "line 7: the day numbers start"),
        ({"T1": month(days=["01/02", "02/02", "03/02"])}, "2024.xlsx", "another month"),
        ({"T1": month(), "T1 (2)": month(values=(8, 9, 4))}, "2024.xlsx", 'sheet = ["*", "!T1 (2)"]'),
        ({"T1": month(), "T2": [["Ngày", "Q"], [1, 5]]}, "2024.xlsx", "sheet 'T2', line 1: "),
    ],
)
def test_doubt_about_a_month_is_refused(parts, sheets, name, told):
    with pytest.raises(BadInput) as raised:
        parts(sheets, name)
    assert told in str(raised.value)


def test_a_workbook_may_be_named_after_its_latest_month(parts):
    found = parts({"T12-2023": month(), "T1-2024": month()}, "Báo cáo T1-2024.xlsx")
    assert [times(part)[0] for part in found] == ["2023-12-01 00", "2024-01-01 00"]


def test_days_that_the_month_lacks_count_nowhere(parts):
    rows = [[""], HEADER, [1, 2], *([day, 10 + day] for day in range(1, 29)), [29, None], [30, 0], [31, 44]]
    (part,) = parts({"T2-2023": rows})
    assert part.readings["wastewater.c0"].to_list() == list(range(11, 39))
    assert part.aside.select("line", "rows", "reason").rows() == [
        (3, 1, "note"),
        (32, 2, "note"),
        (34, 1, "unreadable"),
    ]


def test_the_closing_reading_of_the_month_before_is_not_this_months(parts):
    (part,) = parts({"T1-2024": month(values=(90, 5, 7, 6), days=(31, 1, 2, 3))})
    assert (times(part)[-1], part.aside["reason"].to_list()) == ("2024-01-03 00", ["unreadable"])
    (part,) = parts({"T1-2024": month(values=(90, 5), days=(31, 1))})
    assert times(part) == ["2024-01-01 00"]


def test_days_beside_a_clock_and_in_a_text_file(parts):
    text = "Tháng 3/2024\nNgày,Giờ,flow\n01/03,06:00,1\n,18:00,2\n02/03,06:00,3\n,18:00,4\n"
    (part,) = parts(text, "log.csv", time=("Ngày", "Giờ"))
    assert times(part) == ["2024-03-01 06", "2024-03-01 18", "2024-03-02 06", "2024-03-02 18"]


@pytest.mark.parametrize("form", ["{}/3", "03/{:02}", "{:02}.03", "{}-Mar", "{} MAR", "Ngày {}"])
def test_a_day_may_come_with_its_month(parts, form):
    (part,) = parts({"T3-2024": month(days=[form.format(day) for day in (2, 3, 14)])})
    assert times(part) == ["2024-03-02 00", "2024-03-03 00", "2024-03-14 00"]


def test_month_numbers_are_not_days(parts):
    with pytest.raises(BadInput):
        parts("Tháng,flow\n1,5\n2,6\n3,7\n", "T3-2024.csv", time=("Tháng",))


def test_what_a_pattern_catches_and_misses(parts):
    varied = range(20, 32)
    sheets = {
        "T1": month(values=varied),
        "T1 (2)": month(values=varied),
        "T2": month(),
        "T3": month(values=varied),
        "T4": month("Tháng 1", [None, "#DIV/0!", "-"]),
        "T5": [],
        "Tổng hợp": month(values=(900, 800)),
        "T8": month("KẾ HOẠCH THÁNG 8", (9, 4, 8)),
        "Thiết bị": [["Tên", "Số"], ["Bơm", 2]],
        "06": month(),
        "07": month(),
        "Mẫu": month(values=[None] * 3),
    }
    found = parts(sheets, "2024.xlsx", hidden=["T2"], sheet=("t*", "!07"))
    assert [part.sheet for part in found] == ["T1", "T2", "T3"]
    assert {remark[:2] for remark in found[0].remarks} == {
        *(("copy", "T1 (2)"), ("hidden", "T2")),
        *(("summary", "Tổng hợp"), ("other_table", "Thiết bị"), ("plan", "T8"), ("missed", "06")),
    }


def test_a_short_sheet_takes_its_date_order_from_the_others(parts):
    found = parts({"A": month(days=["12/03/2024", "13/03/2024"]), "B": month(days=["01/04/2024", "02/04/2024"])})
    assert times(found[1]) == ["2024-04-01 00", "2024-04-02 00"]


def site(files, keys="", channel="", rest=""):
    sources = f"""
        [[sources]]
        files = "levels.csv"
        time = "date"
        channels.cod_in = {{ column = "cod", unit = "kg/m3" }}
        channels.air_temperature = {{ column = "air", unit = "degC" }}
        [[sources]]
        files = "{files}"
        time = "Ngày"
        channels.wastewater = {{ column = "flow", unit = "m3"{channel} }}
        {keys}
    """
    return lagoon_toml(plan=False, start="2024-01-01", end="2024-04-30", rest=sources + rest)


def test_a_counter_loses_no_day_between_sheets():
    dial = [1000 + 100 * day + day % 3 for day in range(61)]
    sheets = {"T1": month(values=dial[:31]), "T2": month(values=dial[31:60]), "T3": month(values=dial[60:])}
    found = compute(
        site("2024.xlsx", 'sheet = "T*"', ", counter = true"), {"2024.xlsx": book(sheets), "levels.csv": LEVELS}
    )
    assert found.channel("wastewater")["low"].to_list() == pytest.approx([dial[31] - dial[0], dial[60] - dial[31]])
    assert found.rows("input_files", source=2).select("rows_read", "rows_used").rows() == [(61, 61)]
    assert found.messages("sheet_choice") == found.messages("empty_file") == ""


def test_every_citation_names_its_sheet():
    sheets = {"T1": month(values=[100, "hỏng", 102]), "T2": month(values=[103, 101, -4, 99]), "3": month()}
    decision = '[[decisions]]\naction = "exclude"\nchannel = "wastewater"\nreason = "Test"\n'
    decision += 'from = 2024-01-01\nto = 2024-02-29\nraw_line = 3\nraw_sheet = "t2"'
    found = compute(site("2024.xlsx", 'sheet = "T*"', rest=decision), {"2024.xlsx": book(sheets), "levels.csv": LEVELS})
    cited = set(found.rows("findings").select("rule", "sheet", "line").rows())
    assert {("unreadable", "T1", 4), ("out_of_range", "T2", 5), ("sheet_choice", "3", None)} <= cited
    aside = found.rows("set_aside_rows").select("sheet", "line", "raw_text").rows()
    assert aside == [("T1", 4, "2,hỏng"), ("T2", 3, "1,103"), ("T2", 5, "3,-4")]
    assert found.rows("input_lines", source=2).select("sheet", "last_line").rows() == [("T1", 5), ("T2", 6)]
    (original,) = json.loads(found.rows("decisions")["original_values"][0])
    assert (original["sheet"], original["line"], original["value"]) == ("T2", 3, 103)


def test_a_decision_in_a_workbook_is_cited_by_its_sheet():
    rows = [
        ["action", "channel", "from", "to", "reason"],
        ["exclude", "wastewater", "2024-03-09", "2024-03-09", "Test"],
    ]
    files = {"2024.xlsx": book({"T1": month()}), "levels.csv": LEVELS, "d.xlsx": book({"QĐ": rows})}
    toml = 'decisions = "d.xlsx"\n' + site("2024.xlsx")
    found = compute(toml, files)
    assert found.rows("decisions").select("sheet", "line").rows() == [("QĐ", 2)]
    assert found.rows("findings", rule="idle_decision")["sheet"].to_list() == ["QĐ"]
    rows[1][2] = "soon"
    assert "d.xlsx, sheet 'QĐ', line 2" in compute(toml, files | {"d.xlsx": book({"QĐ": rows})}).problem


def log(form, days, values=("100",)):
    return "Ngày;flow\n" + "".join(f"{form.format(day)};{values[day % len(values)]}\n" for day in days)


MARCH = log("{:02}/03/2024", range(1, 32), ("1200,5", "1100,25"))


def test_empty_files_do_not_drop_the_site():
    files = {"logs/03.csv": MARCH, "logs/04.csv": "", "logs/05.csv": "", "logs/06.csv": "Ngày;flow\n"}
    found = compute(site("logs/*"), files | {"levels.csv": LEVELS})
    assert found.channel("wastewater")["low"][2] == pytest.approx(15 * 1200.5 + 16 * 1100.25)
    assert (found.rows("findings", rule="empty_file").height, found.messages("duplicate_file")) == (3, "")
    assert found.rows("input_files", source=2)["rows_read"].to_list() == [31, 0, 0, 0]
    assert "the file is empty" in compute(site("logs/*"), {"logs/04.csv": "", "levels.csv": LEVELS}).problem


def test_the_other_files_settle_both_date_order_and_decimal_mark():
    files = {"logs/03.csv": MARCH, "logs/04.csv": log("{:02}/04/2024", (1, 2, 3), ("1.150",)), "levels.csv": LEVELS}
    assert compute(site("logs/*"), files).channel("wastewater")["low"][3] == pytest.approx(3 * 1150)


@pytest.mark.parametrize(
    ("files", "told"),
    [
        (
            {"logs/02.csv": log("02/{:02}/2024", range(1, 30)), "logs/04.csv": log("{:02}/04/2024", (1, 2))},
            "time_format",
        ),
        ({"logs/04.csv": log("04/{:02}/2024", (1, 2, 3))}, "time_format"),  # day first, it would be monthly
        ({"logs/04.csv": log("{}/04/2024", (13, 14), ("1,150",))}, "decimal"),  # 1.15 beside 1,200
    ],
)
def test_they_settle_nothing_if_they_differ_or_the_new_file_is_unlike_them(files, told):
    assert f"Add {told}" in compute(site("logs/*"), files | {"logs/03.csv": MARCH, "levels.csv": LEVELS}).problem


def test_the_cache_keeps_no_reading_that_another_file_or_name_gave(read, tmp_path):
    reader, source = Reader.cached(Workspace(tmp_path)), read.source(time=("Ngày",), sheet="T*")

    def first_times(**files):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content)
        listed = [(name, *reader.workspace.fingerprint(name)) for name in files]
        return [times(part)[0][:10] for part in reader.of_source(source, listed)]

    short = log("{:02}/04/2024", (1,)).encode()
    assert first_times(old=MARCH.encode(), new=short)[1] == "2024-04-01"
    assert first_times(old=log("03/{:02}/2024", range(1, 32)).encode(), new=short)[1] == "2024-01-04"
    sheets = book({"T1": month(), "T2": month(values=(9, "x"))})
    for year in (2023, 2024, 2024):
        assert first_times(**{f"{year}.xlsx": sheets}) == [f"{year}-01-01", f"{year}-02-01"]
