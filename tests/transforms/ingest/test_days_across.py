"""Tables with days across the top. All are invented, and each expected value is the cell under that day."""

from datetime import date

import pytest

from tests.transforms.ingest.saving import xlsx

DAYS = {"time": (), "across": "days"}
MARCH = {"03-01": 5, "03-02": 8, "03-03": 6}
IN_2024 = {"day": date(2024, 1, 1)}


def by_day(log):
    return {time[:10].removeprefix("2024-"): v for time, v in zip(log.times, log.values, strict=True) if v is not None}


@pytest.mark.parametrize(
    ("head", "keys"),
    [
        (",,1 Mar,2 Mar,3 Mar,Total", IN_2024),
        ("Item,Unit,Mar 1,Mar 2,Mar 3,Total", IN_2024),
        ("Item,Unit,1/3,2/3,3/3,Tổng", IN_2024),
        ("Item,Unit,01/03/2024,02/03/2024,03/03/2024,", {}),
        ("Item,Unit,3/1/2024,3/2/2024,3/3/2024,", {}),
        ("Item,Unit,01.03.24,02.03.24,03.03.24,", {"time_format": "%d.%m.%y"}),
        ("Item,Unit,1 มี.ค. 67,2 มี.ค. 67,3 มี.ค. 67,รวม", {}),
        ("Item,Unit,1/3/67,2/3/67,3/3/67,", {"time_format": "%d/%m/%Ey"}),
        ("Item,Unit,1,2,3,Total", {"day": date(2024, 3, 1)}),
        ("Nhà máy A\nTháng 3 năm 2024\nChỉ tiêu,ĐVT,Ngày trong tháng\n,,01,02,03,Cộng", {}),
        ("March,Unit,Day 1,Day 2,Day 3,Total", IN_2024),
    ],
)
def test_headings(read, head, keys):
    log = read(f"{head}\nRuns,h,1,2,3,6\nFlow,m3,5,8,6,19\nNgười lập\n", "flow", **DAYS | keys)
    assert by_day(log) == MARCH
    assert {reason for _, _, reason in log.aside} <= {"filtered", "note", "blank"}


def test_header_row_settles_a_table_of_one_day(read):
    assert by_day(read("Item,13/03/2024\nFlow,4\n", "Flow", header_row=1, **DAYS)) == {"03-13": 4}


def test_date_cells_in_a_workbook(read):
    book = xlsx([["Item", *(date(2024, 3, day) for day in (1, 2, 3)), "Total"], ["Flow", 5, 8, 6, 19]])
    assert by_day(read(book, "", **DAYS)) == MARCH


def test_a_sheet_for_each_month(read):
    sheets = {"T2": [["Item", 27, 28, 29], ["Flow", 1, 2, 4]], "T3": [["Item", 1, 2, 3], ["Flow", 5, 8, 6]]}
    log = read(xlsx([["Notes"]], **sheets), "Flow", sheet="T*", **DAYS | IN_2024)
    assert by_day(log) == {"02-27": 1, "02-28": 2, "02-29": 4} | MARCH


def test_tables_under_one_another_pass_a_new_year(read):
    text = (
        "Tháng 12/2023\nChỉ tiêu;29;30;31;Tổng\nFlow;1,5;2;4;7,5\nCộng tháng 12;1,5;2;4;7,5\n"
        "Ngày 2 tháng 1 năm 2024\nNgười lập\n\nTháng 1\nChỉ tiêu;1;2;Tuần 1;3;4\nFlow;7;;7;9;x\n"
        "Tháng 2\nChỉ tiêu;28;29;30;31\nFlow;3;6;-;0\n"
    )
    log = read(text, "Flow", **DAYS)
    december = {"2023-12-29": 1.5, "2023-12-30": 2, "2023-12-31": 4}
    assert by_day(log) == december | {"01-01": 7, "01-03": 9, "02-28": 3, "02-29": 6}
    assert [line for line, _, reason in log.aside if reason == "unreadable"] == [10]
    assert log.parsed.rows_read == 11


def test_months_down_the_side_or_above_the_days(read):
    down = "Year,Month,1,2,3\n2567,Mar,5,8,6\n,Apr,1,2,3\n,Total,6,10,9\n"
    assert by_day(read(down, "", across="days", time=["Year", "Month"])) == MARCH | {"04-01": 1, "04-02": 2, "04-03": 3}
    above = ",Feb,,Mar,,\nItem,28,29,1,2,3\nFlow,1,2,5,8,6\n"
    assert by_day(read(above, "Flow", **DAYS | IN_2024)) == {"02-28": 1, "02-29": 2} | MARCH


@pytest.mark.parametrize(
    ("text", "keys", "line", "words"),
    [
        ("Item,1,2,3\nFlow,5,8,6\n", {}, 2, "which month"),
        ("Item,1 Mar,2 Mar\nFlow,5,8\n", {}, 2, "which year"),
        ("Item,31 Dec,1 Jan\nFlow,5,8\n", IN_2024, 1, "which year"),
        ("Item,1,2,3\nFlow,5,8,6\nItem,1,2,3\nFlow,7,7,9\n", IN_2024, 2, "which month"),
        ("April 2024\nItem,29,30,31\nFlow,5,8,6\n", {}, 3, "'31' as a day"),
        ("Item,1 Mar,,2 Mar\nFlow,5,8,6\n", IN_2024, 2, "as a day"),
        ("Item,1 Mar,1 Mar,2 Mar\nFlow,5,8,6\n", IN_2024, 1, "two columns"),
        ("Item,1 Mar,2 Mar\nFlow,5,8\nFlow,1,9\n", IN_2024, 3, "line 2"),
        ("March 2024\nItem,29,30,31,1,2\nFlow,5,8,6,1,1\n", {}, 2, "start again"),
        ("Item,1/3/67,2/3/67\nFlow,5,8\n", {}, 1, "%Ey"),
        ("Item,1 Mar,2 Mar\nFlow,5,5,8\n", IN_2024, 2, "cells"),
        ("Item,1 Mar,2 Mar,Total\nFlow,5,13\n", IN_2024, 2, "cells"),
        ("Item,Jan,Feb\nFlow,5,8\n", IN_2024, None, "no row has days"),
    ],
)
def test_refusals(read, text, keys, line, words):
    problem = read.refusal(text, "Flow", **DAYS | keys)
    assert (problem.line, words in str(problem)) == (line, True), problem


def test_a_yearbook_heads_both_years_and_totals_nam(read):
    log = read("Năm,I,II,III,Năm\n2023,1,2,4,7\n2024,3,5,9,17\n", "", across="months", time=["Năm"])
    assert by_day(log)["03-01"] == 9
