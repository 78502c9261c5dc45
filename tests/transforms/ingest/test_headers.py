"""Headers of several rows or none, merged cells, and other tables. All data are invented; values are read off them."""

from datetime import date, time

import pytest

from tests.transforms.ingest.saving import edited, ods, xls, xlsx
from tests.workspaces import compute
from transforms.ingest.columns import letter_name, lettered, locate, naming
from transforms.ingest.read import open_table
from transforms.ingest.workbooks import Workbook

D1, D2, D3, D4 = (date(2024, 3, day) for day in (13, 14, 15, 16))
_ = None
BOOK = [
    ["SỔ VẬN HÀNH"],
    [_, "No.", "Item", "Amount"],
    [_, 1, "Pulp", 75],
    [],
    ["Nhà máy: A", _, _, "Tháng: 3"],
    ["Ngày", "Nước thải", _, "COD", _, "Ghi chú"],
    [_, "Vào", "Ra", "Vào", "Ra"],
    [_, "m3", "m3", "mg/L", "mg/L"],
    ["(1)", "(2)", "(3)", "(4)", "(5)", "(6)"],
    [D1, 11, 21, 31, 41],
    [D2, 12, 25, 37, 43, "mưa"],
]
MERGES = ["A1:F1", "A6:A8", "B6:C6", "D6:E6", "F6:F8"]
DAY = {"time": ("Ngày",)}


def text(rows, merges=(), separator=","):
    width = max(map(len, rows))
    padded = ([*row, *[_] * (width - len(row))] for row in rows)
    return "".join(separator.join("" if cell is None else str(cell) for cell in row) + "\n" for row in padded)


def faults(log):
    return [each for each in log.aside if each[2] not in ("note", "blank", "repeated_header", "total_row")]


@pytest.mark.parametrize("save", [text, xlsx, xls, ods])
def test_a_column_is_named_by_its_headings_or_its_letter(read, save):
    book = save(BOOK, merges=MERGES)
    for name, values in [("COD > Ra", [41, 43]), ("nước thải > Ra > m3", [21, 25]), ("@D", [31, 37])]:
        log = read(book, name, **DAY)
        assert (log.values, log.lines, faults(log)) == (values, [10, 11], [])
    assert read(book, "@B", time=("@A",)).values == [11, 12]
    for name in ("COD", "mg/L"):
        assert '["COD", "Vào"], ["COD", "Ra"]' in read.refusal(book, name, **DAY).remedy


@pytest.mark.parametrize("row", [6, 7, 8, 9])
def test_header_row_may_be_any_row_of_the_header(read, row):
    assert read(text(BOOK, separator=";"), "COD > Vào", header_row=row, **DAY).values == [31, 37]


def test_each_column_is_offered_a_name_that_finds_it(read):
    read.path.write_bytes(xlsx(BOOK, merges=MERGES))
    table = open_table(read.path, read.source(), ["Ngày"])
    names = naming(table)
    assert names == ["Ngày", "Nước thải > Vào", "Nước thải > Ra", "COD > Vào", "COD > Ra", "Ghi chú"]
    assert list(locate(names, table.names, 1, table.headings).values()) == table.cells
    assert "COD > Vào" in read.refusal(text(BOOK), "COD > Vao", **DAY).remedy


def test_letters_run_as_in_a_spreadsheet():
    assert [letter_name(n) for n in (0, 25, 26, 701, 702)] == ["@A", "@Z", "@AA", "@ZZ", "@AAA"]
    assert [lettered(name) for name in ("@a", "@AB", "F", "@1")] == [0, 27, None, None]


@pytest.mark.parametrize(
    ("content", "column", "keys"),
    [
        (",L1,,L2,\n,Flow,CH4,Flow,CH4\n2024-03-13,1,61,5,59\n2024-03-14,2,61,7,59\n", "L2 > Flow", {"time": ("@A",)}),
        (",G1,G1\n,Sent,Drawn\ntime,[Wh],[Wh]\n2024-03-13,0,5\n2024-03-14,0,7\n", "Drawn", {}),
        ("time,Gas,,\n,Decanter 1,,Decanter 2\n2024-03-13,3,,5\n2024-03-14,4,,7\n", "Gas > Decanter 2", {}),
        ("time,flow,,\n,m3,,Item\n2024-03-13,5,,Lime\n2024-03-14,7,,\n", "flow", {}),
        ("time,Engine,\n,1,2\n2024-03-13,3,5\n2024-03-14,4,7\n", "Engine > 2", {}),
        ("time,a,flow\n1,2,3\n2024-03-13,3,5\n2024-03-14,4,7\n", "flow", {}),
        ("time,flow,\n,m3,\n2024-03-13,5,\n2024-03-14,7,\n", "flow", {}),
        ("time,flow,ratio\n,m3,flow\n2024-03-13,5,1\n2024-03-14,7,1\n", "flow", {}),
        ("time,@A,a > b\n2024-03-13,5,1\n2024-03-14,7,1\n", "@A", {}),
        ("time,b,a > b\n2024-03-13,1,5\n2024-03-14,1,7\n", "a > b", {}),
        ("Printed,2024-04-02\n\ntime;x;y\n2024-03-13;1,5;5\n2024-03-14;2,5;7\n", "@C", {"time": ("@A",)}),
        ("time,2024-04-02,9\n\ntime,x,y\n2024-03-13,1,5\n2024-03-14,2,7\n", "@C", {}),
        ("2024-03-13,1,5\n2024-03-14,2,7\n", "@C", {"time": ("@A",)}),
        ("2024-03-13;1,5;5\n2024-03-14;2,5;7", "@C", {"time": ("@A",), "header_row": 0}),
        ("sep=;\n2024-03-13;1;5\n2024-03-14;2;7\n", "@C", {"time": ("@A",), "header_row": 0}),
        (" 3 13  2024  5\n 3 14  2024  7\n", "@D", {"time": ("@C", "@A", "@B"), "header_row": 0}),
        ("Day,Month,Year,x\n13,3,24,5\n14,3,24,7\n", "x", {"time": ("@A", "@B", "@C")}),
        ("time,Kept,Pigs,Cows\n2024-03-13,Pigs,5,\n2024-03-14,Cows,7,120\n", "Pigs", {}),
        ("time,flow,,Item,Sum\n2024-03-13,5,,Lime,3\n2024-03-14,7,,Total,3\n,,,Paid,9\n", "flow", {}),
    ],
)  # fmt: skip
def test_layouts_give_the_same_two_days(read, content, column, keys):
    log = read(content, column, **keys)
    assert (log.times, log.values, faults(log)) == (["2024-03-13 00:00", "2024-03-14 00:00"], [5, 7], [])


def test_a_first_day_without_values_is_no_header(read):
    log = read("time,flow,note\n2024-03-13,NA,shut\n2024-03-14,7,\n", "@B")
    assert (log.values, log.lines) == ([None, 7], [2, 3])


def test_a_zone_in_the_heading_counts_for_a_column_named_by_letter(read):
    log = read("Time (GMT+07:00),flow\n2024-03-13 09:00,5\n", time=("@A",))
    assert log.times == ["2024-03-13 02:00"]


def test_a_letter_must_be_in_one_table(read):
    assert "ends at @B" in read.refusal("time,flow\n2024-03-13,5\n", "@F").cause
    assert '"@A" to "@B"' in read.refusal("2024-03-13,5\n", header_row=0).remedy
    two = "time,lime\n2024-03-01,9\n\ntime,flow\n2024-03-13,5\n"
    assert "lines 1, 4" in read.refusal(two, "@B").cause
    assert read(two, "@B", header_row=4).values == [5]


def test_a_heading_that_only_widens_its_column_is_not_refused(read):
    assert read(xlsx([["time", "flow", _, "x"], [D1, 5, _, 1]], merges=["B1:C1", "B2:C2"])).values == [5]
    assert "flow #2" in read.refusal(xlsx([["time", "flow"], [D1, 5, 6]], merges=["B1:C1"])).remedy


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_merged_dates_and_labels_fill_their_range_and_an_amount_counts_once(read, save):
    rows = [["time", "fuel", "flow"], [D1, "oil", 10], [_, _, 20], [_, "gas", 40], [_, "Tổng ngày", 70]]
    rows += [[D2, "oil", 80], [_, _, 80], [_, "oil", 160]]  # the second 80 is hidden under a merge
    book = save(rows, merges=["A2:A5", "B2:B3", "A6:A7", "B6:B7", "C6:C7"])
    log = read(book, where={"fuel": ("oil",)}, mapping={"form": "events"})
    assert [(at[8:10], value) for at, value in zip(log.times, log.values, strict=True) if value] == [
        ("13", 10),
        ("13", 20),
        ("14", 80),
    ]
    assert faults(log)[-1] == (8, 1, "unreadable")  # no merge reaches it
    assert sum(filter(None, read(book, mapping={"form": "events"}).values)) == 150


def test_a_remark_under_a_merged_date_ends_nothing(read):
    book = xlsx([["time", "lorry", "flow"], [D1, "A", 1], [_, "B", "late"], [_, "C", 4]], merges=["A2:A4"])
    assert read(book, mapping={"form": "events"}).values == [1, None, 4]


def test_an_amount_merged_over_days_is_shared_among_them(read):
    book = xlsx([["time", "flow"], [D1, 7], [D2, 90], [D3], [D4, 90]], merges=["B3:B5"])
    assert read(book).values == [7, 30, 30, 30]
    assert read(book, mapping={"form": "counter"}).values == [7, 90, None, None]


def test_a_night_shift_under_a_merged_date_is_not_put_in_the_morning(read):
    rows = [["day", "at", "flow"], [D1, time(6), 1], [_, time(22), 2], [_, time(2), 3], [D2, time(6), 4]]
    log = read(xlsx(rows, merges=["A2:A4"]), time=("day", "at"))
    assert (log.values, faults(log)) == ([1, 2, 4], [(4, 1, "unreadable")])


HEAD = "time,Water,,COD,\n,In,Out,In,Out\n,m3,m3,mg/L,mg/L\n"
MARCH, APRIL = "2024-03-13,5,1,2,3\n2024-03-14,7,1,2,3\n", "2024-04-13,9,1,2,3\n"


@pytest.mark.parametrize(
    ("below", "values", "reported"),
    [
        (f",,,,\nApril,,,,\n{HEAD}{APRIL}", [5, 7, 9], []),
        (f"time,Water,,COD,\n,In,Out,In,Out\n{APRIL}", [5, 7, 9], []),
        (f"Kept by,Lan,,Checked by,Minh\n,,,,\n{APRIL}", [5, 7, 9], []),
        (f",,,,\nNgười ghi sổ,Lan,Quản đốc,Minh,\n{APRIL}", [5, 7, 9], []),
        (f"pump out,no,no,no,no\n{APRIL}", [5, 7, 9], []),
        (",,,,\nItem,Water,COD,,\nIn,12,4,,\nOut,2,6,,\n", [5, 7], []),
        (f",,,,\nItem,Amount,,,\nLime,12,,,\n{APRIL}", [5, 7, 9], []),
        (",,,,\nMonth,Water,COD,,\n2024-03-01,12,4,,\n", [5, 7], [8]),
        (f"time,Diesel,,,\n2024-03-15,400,,,\n{HEAD}{APRIL}", [5, 7, 9], [7]),
        (",,,,\nDelivered,Diesel,,,\n,,,,\n2024-03-15,400,,,\n", [5, 7], [9]),
        (",,,,\nDelivered,Diesel,,,\n2024-03-15,,,,\n2024-03-16,400,,,\n", [5, 7], [8, 9]),
        (",,,,\nDelivered,Diesel,,,\n2024-03-15,400,1,,\n", [5, 7], [8]),
        ("time,Fuel,,,\n,1,2,,\n2024-03-15,400,1,,\n", [5, 7], [8]),
    ],
)
def test_only_the_logs_own_rows_are_read(read, below, values, reported):
    log = read(HEAD + MARCH + below, "Water > In")
    assert (log.values, faults(log)) == (values, [(line, 1, "other_table") for line in reported])


@pytest.mark.parametrize(
    "changed",
    ["time,COD,,Water,\n,In,Out,In,Out\n", "time,Water,,COD,\n,Out,In,In,Out\n", HEAD.replace("m3", "L")],
)
def test_a_header_that_comes_again_changed_is_refused(read, changed):
    problem = read.refusal(HEAD + MARCH + changed + APRIL, "Water > In")
    assert (problem.line, "second header" in problem.cause) == (6, True)
    assert "header_row = 6" in problem.remedy
    first = read(HEAD + MARCH + changed + APRIL, "Water > In", header_row=1)
    assert (first.values, [reason for *_, reason in faults(first)]) == ([5, 7], ["other_table"])


def test_two_sources_read_the_two_tables_of_a_file():
    site, _, block = SITE.replace("03-14", "03-16").partition("[[sources]]")
    block = block.replace('"@E"', '["COD", "Out"]')
    both = site + "".join(f"[[sources]]\nheader_row = {line}{block}" for line in (1, 6))
    moved = "time,COD,,Water,\n,In,Out,In,Out\n2024-03-15,2,3,20,1\n2024-03-16,2,3,40,1\n"
    months = compute(both, {"log.csv": HEAD + MARCH + moved}).tables["monthly_channels"]
    assert months.filter(channel="wastewater")["measured"].to_list() == pytest.approx([5 + 7 + 20 + 40])


@pytest.mark.parametrize("lower", [",06:00,18:00", ",Tank: A,Tank: B", ",A,B"])
def test_a_group_heading_is_never_taken_for_its_first_column(read, lower):
    assert "over 2 columns" in read.refusal(f"time,flow\n{lower}\n2024-03-13,5,7\n").cause


SITE = """name = "Invented"
methodology = "AM0013"
start = 2024-03-13
end = 2024-03-14
[parameters]
lagoon_depth = "6 m"
cod_removal = 0.8
[[sources]]
files = "log.csv"
time = "time"
[sources.channels]
wastewater = { column = ["Water", "In"], unit = "m3" }
cod_in = { column = ["COD", "In"], unit = "kg/m3" }
air_temperature = { column = "@E", unit = "degC" }
"""


@pytest.mark.parametrize("below", ["", "time,Diesel,,,\n2024-03-15,400,,,\n"])
def test_a_site_file_takes_lists_and_reports_another_dated_table(below):
    tables = compute(SITE, {"log.csv": HEAD + MARCH + below}).tables
    rules = set(tables["findings"]["rule"])
    assert tables["monthly_channels"].filter(channel="wastewater")["measured"].to_list() == [12]
    assert ("other_table" in rules, "unreadable" in rules) == (bool(below), False)


def test_a_stray_space_in_the_last_row_adds_no_rows():
    rows = [["time", "flow"], [D1, 5], [" "]]
    far = edited(xlsx(rows), lambda xml: xml.replace('r="3"', 'r="1048576"').replace('r="A3"', 'r="XFD1048576"'))
    gap = '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
    last = '<table:table-row><table:table-cell office:value-type="string"><text:p> <'
    for book in (far, edited(ods(rows), lambda xml: xml.replace(last, gap + last))):
        assert Workbook(book).text("Log", None) == b"time,flow\n2024-03-13,5\n"


def test_the_sheet_is_found_by_its_headings(read):
    assert read(xlsx(BOOK, merges=MERGES, Notes=[["Ngày", "Ai"]]), "COD > Ra", **DAY).values == [41, 43]
    assert read(xlsx([["time", "flow"], [D1, 5]], Key=[["time", "the day"], ["flow", "m3"]])).values == [5]


def months(*titled):
    head = "Ngày,Nước thải,\n,Vào,Ra\n"
    return "".join(f"{title},,\n,,\n{head}{days}Tổng cộng,9,9\n" for title, days in titled)


def test_months_one_below_another_take_their_own_titles(read):
    log = read(
        months(
            ("Tháng 12 năm 2023", "2,5,1\n9,7,1\n"),
            ("Trang 2", "30,11,1\n"),
            ("Tháng 1 năm 2024", "12,13,1\n31,17,1\n"),
            ("Tháng 2 năm 2024", "1,,\n2,,\n"),
        ),
        "Vào",
        **DAY,
    )
    days = ["2023-12-02", "2023-12-09", "2023-12-30", "2024-01-12", "2024-01-31"]
    assert ([at[:10] for at in log.times], log.values, faults(log)) == (days, [5, 7, 11, 13, 17], [])
    yearless = months(("Tháng 12", "2,5,1\n"), ("Tháng 1", "3,5,1\n"))
    assert read.refusal(yearless, "Vào", year=2023, **DAY).line == 10
