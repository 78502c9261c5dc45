"""Buddhist years, subtotals, signatures and bad clocks. Every log is invented; 2567 - 543 = 2024."""

from datetime import date

import pytest

from tests.transforms.ingest.saving import xlsx

LEAP = ["2024-02-28 00:00", "2024-02-29 00:00", "2024-03-01 00:00"]
MARCH = "time;note;flow\n28/03/2024;;10\n29/03/2024;Tổng vệ sinh;25\n30/03/2024;Total shutdown;7\n"
APRIL = "01/04/2024;;11\n02/04/2024;;13\n"


def stamps(cells):
    return "time;flow\n" + "".join(f"{cell};1\n" for cell in cells.split("|"))


@pytest.mark.parametrize(
    ("cells", "time_format"),
    [
        ("28/2/2567|29/2/2567|1/3/2567", None),
        ("28/2/2567|29/2/67|1/3/2567", None),
        ("2567-02-28|2567-02-29|2567-03-01", None),
        ("28 ก.พ. 67|29 ก.พ. 67|1 มี.ค. 67", None),
        ("28-ก.พ.-67|วันที่ ๒๙ กุมภาพันธ์ พ.ศ. ๒๕๖๗|1 มีนาคม 2567 เวลา 00.00 น.", None),
        ("28/02/2567|29/02/2567|01/03/2567", "%d/%m/%Y"),
        ("28/2/67|29/2/67|1/3/67 00:00", "%d/%m/%Ey"),
        ("670228|670229|670301", "%Ey%m%d"),
    ],
)
def test_buddhist_years(read, cells, time_format):
    assert read(stamps(cells), time_format=time_format).times == LEAP


@pytest.mark.parametrize("time_format", [None, "%d/%m/%y", "%d/%m/%Y"])
@pytest.mark.parametrize("cells", ["13/3/67|14/3/67", "31/12/69 08:00|1/1/70 08:00", "1/3/67|2/3/67"])
def test_a_short_buddhist_year_is_never_guessed(read, cells, time_format):
    assert "%d/%m/%Ey" in read.refusal(stamps(cells), time_format=time_format).remedy


def test_buddhist_years_in_a_workbook_and_in_a_column_of_their_own(read):
    def book(year):
        return xlsx(
            [
                ["time", "flow"],
                [date(year, 2, 28), 1],
                [f"29/2/{2567 if year > 2000 else 67}", 2],
                [date(year, 3, 1), 3],
            ]
        )

    assert read(book(2567)).times == read(book(1967), time_format="%d/%m/%Ey").times == LEAP
    assert "%Ey" in read.refusal(xlsx([["time", "flow"], [date(1967, 3, 1), 1]])).remedy
    split = {"time": ["Year", "Month", "Day"]}
    assert read("Year,Month,Day,flow\n2567,2,29,1\n", **split).times == LEAP[1:2]
    assert "%Ey/%m/%d" in read.refusal("Year,Month,Day,flow\n67,3,1,1\n", **split).remedy
    assert read("Year,Month,Day,flow\n67,3,1,1\n", time_format="%Ey/%m/%d", **split).times == LEAP[2:]


@pytest.mark.parametrize(
    "row",
    [
        *("Cộng tháng 3;;40", "Total March;;40", "Tuần 13;;40", "รวม;;40", "Tháng 3/2024;;40", "March;;40"),
        *("03/2024;;40", "มี.ค. 67;;40", ";;42", "28/03/2024 - 30/03/2024;;42", "31/03/2024;Cộng tháng 3/2024;40"),
        *(
            "30/03/2024;Weekly total;40",
            "31/03/2024;รวมเดือนมีนาคม;40",
            ";Cong thang 3;40",
            "30/03/2024;March total;40",
            "30/03/2024;;42",
            "31/03/2024;Tuần 13;42",
            "30/03/2024;Trung bình;14",
        ),
    ],
)
def test_a_subtotal_is_no_reading_and_no_fault(read, row):
    log = read(f"{MARCH}{row}\n{APRIL}")
    assert (log.values, log.aside) == ([10, 25, 7, 11, 13], [(5, 1, "total_row")])


def test_a_remark_that_begins_like_a_total_keeps_its_reading(read):
    assert read(f"{MARCH}31/03/2024;Trung bình;14\n{APRIL}").values == [10, 25, 7, 14, 11, 13]


def test_an_undated_number_that_is_no_sum_is_a_fault(read):
    assert read(f"{MARCH};;30\n{APRIL};;24\n;;66\n").aside == [(5, 1, "unreadable"), (8, 2, "total_row")]


def test_a_second_row_for_a_day_is_set_aside_only_if_it_is_the_sum(read):
    log = "time,flow\n2024-03-30,5\n2024-03-31,7\n2024-03-31,"
    assert (read(log + "12\n").values, read(log + "11\n").values) == ([5, 7], [5, 7, 11])


def test_a_dated_sum_of_tickets_is_no_ticket(read):
    rows = (
        "time,no,flow\n2024-03-01,a,5\n2024-03-01,b,7\n2024-03-01,c,12\n2024-03-01,,24\n2024-03-02,d,3\n2024-03-02,,4\n"
    )
    assert read(rows, mapping={"form": "events"}).values == [5, 7, 12, 3, 4]


@pytest.mark.parametrize("after", ["", APRIL])
@pytest.mark.parametrize(
    "rows",
    [
        "Ngày 31 tháng 3 năm 2024;;\nNgười lập;;Giám đốc\n;;\n;;Nguyễn Văn A\n",
        ";;Tây Ninh, ngày 31 tháng 3 năm 2024\n;;Người lập biểu\n;;(Ký, ghi rõ họ tên)\n",
        ";;Tây Ninh, 31/03/2024\n;;Người lập\n",
        "Prepared by;;0912345678\nDate: 31/03/2024\n",
        ";;ลงชื่อ ........\n;;(สมชาย)\n",
    ],
)
def test_a_signature_is_no_reading_and_no_fault(read, rows, after):
    log = read(MARCH + rows + after)
    assert log.values == [10, 25, 7, 11, 13][: 5 if after else 3]
    assert {reason for _, _, reason in log.aside} <= {"note", "blank"}


@pytest.mark.parametrize("clock", ["25:00", "7h3O", "", "7:75", "00:0am?", "sáng"])
def test_a_bad_clock_costs_its_row(read, clock):
    log = read(f"d;t;flow\n13/03/2024;06:00;1\n13/03/2024;{clock};2\n13/03/2024;08:00;3\n", time=["d", "t"])
    assert (log.values, log.aside) == ([1, 3], [(3, 1, "unreadable")])


def test_one_slip_does_not_change_how_the_other_clocks_read(read):
    rows = "".join(f"2024-03-01,{1275 if hour == 12 else hour},1\n" for hour in range(24))
    assert read("d,t,flow\n" + rows, time=["d", "t"]).times[-1] == "2024-03-01 23:00"


def test_bad_clocks_on_most_rows_and_a_date_in_another_order_are_refused(read):
    assert read.refusal(stamps("2024-03-01 06:00|2024-03-01 7 giờ|2024-03-01 8 giờ")).line == 3
    assert read.refusal(stamps("13/01/2024 06:00|14/01/2024 06:00|01/15/2024 06:00")).line == 4
