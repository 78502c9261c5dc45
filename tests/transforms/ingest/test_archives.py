"""Zip archives, and workbooks saved with manual calculation. All files are invented."""

import io
import random
import zipfile
from contextlib import suppress
from datetime import date, datetime

import pytest
import xlwt

from tests.transforms.ingest.saving import edited, ods, xls, xlsx, zipped
from tests.transforms.ingest.test_markup import cell, spreadsheet, table
from tests.workspaces import compute, daily_csv, lagoon_toml, source_toml
from transforms.ingest import limits
from transforms.ingest.read import as_text, open_table, read_parts
from transforms.inspection.proposal import propose
from transforms.vocabulary.problems import BadInput

MARCH, APRIL = "time,flow\n13/03/2024,4\n14/03/2024,5.5\n", "time,flow\n01/04/2024,7\n"
JUNK = {"__MACOSX/._03.csv": b"\0\5\26", "logs/": "", ".DS_Store": "x", "Thumbs.db": "x", "a.pdf": "%PDF-"}
ROWS = [["time", "flow"], [datetime(2024, 5, 1, 1), 8]]


def parts(read, content, **keys):
    read.path.write_bytes(content)
    return read_parts(read.path, read.source(**keys), "logs.zip")


def values(found):
    return {part.sheet: part.readings["wastewater.c0"].to_list() for part in found}


def remarks(found):
    return [(remark.case, remark.sheet) for part in found for remark in part.remarks]


def test_one_member_among_junk(read):
    found = parts(read, zipped(JUNK | {"logs/03.csv": MARCH}))
    assert (values(found), remarks(found)) == ({"[logs/03.csv]": [4, 5.5]}, [])


def test_members_of_any_form_make_one_log_and_settle_each_others_dates(read):
    members = {"04.csv": APRIL, "03.csv": MARCH, "05.xlsx": xlsx(ROWS), "06.xls": table("<td>9</td>")}
    found = parts(read, zipped(members))
    assert values(found) == {"[03.csv]": [4, 5.5], "[04.csv]": [7], "[05.xlsx]Log": [8], "[06.xls]Sheet1": [9]}
    assert found[1].readings["time"][0] == 1_711_929_600_000  # 1 April, and not 4 January


def test_members_that_are_passed_over_are_remarked_on(read):
    found = parts(read, zipped({"03.csv": MARCH, "copy.csv": MARCH, "04.csv": "", "alarms.csv": "time,code\n1,2\n"}))
    assert list(values(found)) == ["[03.csv]"]
    assert remarks(found) == [("member_copy", "[copy.csv]"), ("empty", "[04.csv]"), ("member_unread", "[alarms.csv]")]


def test_a_month_whose_columns_changed_is_refused_by_name(read):
    problem = read.refusal(zipped({"03.csv": MARCH, "04.csv": APRIL.replace("flow", "Q")}))
    assert "file '04.csv' in it, line 1" in str(problem)


def test_brackets_choose_members(read):
    archive = zipped({"a/Flow 03.csv": MARCH, "other.csv": MARCH.replace("5.5", "6"), "b.xlsx": xlsx(ROWS, Old=ROWS)})
    assert values(parts(read, archive, sheet="[flow*.csv]")) == {"[a/Flow 03.csv]": [4, 5.5]}
    assert values(parts(read, archive, sheet="[b.xlsx]Old")) == {"[b.xlsx]Old": [8]}
    assert "other.csv" in read.refusal(archive, sheet="[othr.csv]").remedy


def test_day_numbers_take_their_month_from_the_members_name(read):
    log = read(zipped({"2024-02.csv": "day,flow\n1,4\n2,5\n", "2024-03.csv": "day,flow\n1,6\n2,7\n"}), time=("day",))
    assert log.times == [f"2024-0{month}-0{day} 00:00" for month in (2, 3) for day in (1, 2)]


def test_a_table_that_is_no_log_must_be_one_member(read):
    read.path.write_bytes(zipped({"03.csv": MARCH, "04.csv": APRIL}))
    with pytest.raises(BadInput, match="holds 2 files"):
        open_table(read.path, read.source(), ["flow"])
    assert open_table(read.path, read.source(sheet="[04.csv]"), ["flow"]).rows.height == 1


def test_an_archive_is_shown_by_its_longest_series(read):
    read.path.write_bytes(zipped({"alarms.csv": "a,b\n", "flow 3.csv": MARCH, "flow 4.csv": APRIL}))
    assert as_text(read.path, read.source(time=(), mappings=())).member == "flow 3.csv"


def test_inspect_reads_an_archive_of_workbooks_whose_sheets_differ_in_name(read):
    def book(month):
        rows = [["date", "flow"], *([date(2024, month, day), 100 + day * 7 % 13] for day in range(1, 21))]
        return edited(xlsx(rows), lambda xml: xml.replace('name="Log"', f'name="T{month}"'))

    read.path.write_bytes(zipped({"03.xlsx": book(3), "04.xlsx": book(4)}))
    assert propose([read.path]).facts["Rows"] == "40"


def test_refusals(read, monkeypatch):
    assert "no file that can be a log" in read.refusal(zipped(JUNK)).cause
    assert "inside another" in read.refusal(zipped({"a.zip": zipped({"03.csv": MARCH})})).cause
    archive = bytearray(zipped({"03.csv": MARCH}))
    assert "damaged" in read.refusal(bytes(archive).replace(b"5.5", b"9.5")).cause
    archive[archive.index(b"PK\1\2") + 8] |= 1  # the flag of a password
    assert "password" in read.refusal(bytes(archive)).cause
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as large:
        large.writestr("1.csv", "0" * 6000)
        large.writestr("2.csv", "1" * 6000)
    monkeypatch.setattr(limits, "LARGEST_FILE_BYTES", 10_000)
    assert "unpacks" in read.refusal(packed.getvalue()).cause


def test_a_damaged_archive_is_read_rightly_or_refused(read):
    chance, archive = random.Random(14), zipped({"03.csv": MARCH})
    for _ in range(60):
        at = chance.randrange(len(archive))
        with suppress(BadInput):
            assert read(archive[:at] + bytes([chance.randrange(256)]) + archive[at + 1 :]).values == [4, 5.5]


def manual_xls():
    book, saved = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Log")
    sheet.calc_mode = 0
    for row, cells in enumerate([["time", "flow"], ["2024-05-01", 8]]):
        for column, value in enumerate(cells):
            sheet.write(row, column, value)
    book.save(saved)
    return saved.getvalue()


def manual_xlsx(rows):
    return edited(xlsx(rows), lambda xml: xml.replace("<calcPr ", '<calcPr calcMode="manual" '))


def test_manual_calculation_is_noticed_in_each_form(read):
    xml = spreadsheet(f"<Row>{cell('String', '2024-05-01')}<Cell/>{cell('Number', 8)}</Row>")
    setting = "<ExcelWorkbook><Calculation>ManualCalculation</Calculation></ExcelWorkbook><Styles>"
    with zipfile.ZipFile(io.BytesIO(ods(ROWS))) as book:
        manual_ods = {name: book.read(name) for name in book.namelist()}
    manual_ods["settings.xml"] = '<config:config-item config:name="AutoCalculate" config:type="boolean">false<'
    for content in (manual_xlsx(ROWS), manual_xls(), zipped(manual_ods), xml.replace("<Styles>", setting).encode()):
        assert remarks(parts(read, content)) == [("manual", None)]
    for content in (xlsx(ROWS), xls(ROWS), ods(ROWS), xml.encode()):
        assert remarks(parts(read, content)) == []


def test_hoboconnects_workbook_is_read_from_its_data_sheet(read):
    name = "Ch: 1 - Temperature (°C)"
    rows = [["#", "Date-Time (ICT)", name], [1, datetime(2024, 5, 1, 8), 27.25]]
    log = read(xlsx([["x"]], Data=rows, Details=[["Series", name]]), name, time=(), channel="air_temperature")
    assert (log.times, log.values) == (["2024-05-01 01:00"], [27.25])


def site(files, name):
    toml = lagoon_toml(plan=False, start="2024-03-01", end="2024-03-31", rest=source_toml(name, {"wastewater": "m3"}))
    others = daily_csv({"cod_in": 9, "air_temperature": 28}, 31, date(2024, 3, 1))
    toml += source_toml("others.csv", {"cod_in": "kg/m3", "air_temperature": "degC"})
    return compute(toml, files | {"others.csv": others})


def test_findings_and_rows_set_aside_name_the_member():
    first = daily_csv({"wastewater": [100 + day for day in range(15)]}, 15, date(2024, 3, 1))
    second = daily_csv({"wastewater": [90, -5, *range(80, 94)]}, 16, date(2024, 3, 16))
    result = site({"logs.zip": zipped({"a.csv": first, "b.csv": second, "alarms.txt": "x,y\n1,2\n"})}, "logs.zip")
    # 100 to 114, then 90, then 80 to 93.
    assert result.rows("monthly_channels", channel="wastewater")["measured"].item() == pytest.approx(2906)
    aside = result.rows("set_aside_rows").select("sheet", "line", "raw_text").rows()
    assert aside == [("[b.csv]", 3, "2024-03-17,-5")]
    found = result.rows("findings").select("rule", "sheet", "line").rows()
    assert {("out_of_range", "[b.csv]", 3), ("sheet_choice", "[alarms.txt]", None)} <= set(found)


@pytest.mark.parametrize(("save", "expected"), [(manual_xlsx, ["warning"]), (xlsx, [])])
def test_manual_calculation_is_a_warning(save, expected):
    rows = [["date", "wastewater"], *([date(2024, 3, day), 100 + day] for day in range(1, 32))]
    result = site({"log.xlsx": save(rows)}, "log.xlsx")
    assert result.rows("findings", rule="manual_calculation")["severity"].to_list() == expected
