import pytest

from transforms.vocabulary.site import Interval


def stamps(*cells):
    return "time;flow\n" + "".join(f"{cell};1\n" for cell in cells)


SPELLINGS = {
    "2024-03-25 00:00": [
        *("2024-03-25", "2024/3/25", "25/03/2024", "3/25/2024", "25.03.2024", "20240325", "45376", "25-Mar-24"),
        *("March 25th, 2024", "Mon, 25 Mar 2024", "Ngày 25 tháng 3 năm 2024", "Thứ Hai, 25/03/2024", "25-Thg3-24"),
        *("2024-03-24 24:00", "25/03/2024 12:00:00 SA", "3/25/2024 12:00 AM", "2024-03-25T07:00:00+07:00"),
    ],
    "2024-03-25 14:30": [
        *("2024-03-25T14:30", "2024-03-25 14:30:00.000000 UTC", "2024-03-25T14:30:00Z", "25/03/2024 2:30:00 CH"),
        *("3/25/2024 2:30 p.m.", "14:30 25/03/2024", "14:30 - 25/03/2024", "25/03/2024 14h30", "45376,6041666667"),
        *("20240325143000", "202403251430", "20240325T143000Z", "1711377000", "1711377000000", "25.03.2024 14.30"),
        *("2024-03-25 21:30 GMT+7", "2024-03-25 09:30:00-0500", "Mon Mar 25 14:30:00 2024", "2024-03-25  14:30"),
    ],
}


@pytest.mark.parametrize(("time", "written"), [(time, cell) for time, cells in SPELLINGS.items() for cell in cells])
def test_spellings(read, time, written):
    assert read(stamps(written)).times == [time]


@pytest.mark.parametrize("clock", ["25:00", "24:30", "10:00 EST", "08:00-12:00"])
def test_an_unreadable_clock_is_set_aside(read, clock):
    assert read(stamps("2024-03-24", f"2024-03-25 {clock}", "2024-03-26")).aside == [(3, 1, "unreadable")]


@pytest.mark.parametrize("written", ["31/04/2024", "25/03", "0024-03-25", "7", "2024-04", "25/03/64"])
def test_an_unreadable_date_refuses_the_file(read, written):
    assert read.refusal(stamps("2024-03-24", written, "2024-03-26")).line == 3


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["01/02/2024", "13/02/2024"], "2024-02-01 00:00"),
        (["01/02/2024", "01/13/2024"], "2024-01-02 00:00"),
        (["01/02/2024 22:00", "01/02/2024 23:00", "02/02/2024 00:00", "02/02/2024 01:00"], "2024-02-01 22:00"),
        ([f"{day:02}/03/24" for day in range(1, 32)], "2024-03-01 00:00"),
        ([f"24.03.{day:02}" for day in range(1, 32)], "2024-03-01 00:00"),
        ([f"01/{month:02}/2023" for month in range(2, 13)] + ["01/01/2024"], "2023-02-01 00:00"),
    ],
)
def test_other_rows_settle_the_order(read, cells, first):
    assert read(stamps(*cells)).times[0] == first


@pytest.mark.parametrize(
    "cells",
    [
        ["01/02/2024"],
        [f"{day:02}/01/2024" for day in range(1, 13)],
        ["13/03/24", "14/03/24"],
        ["Jan-01", "Jan-02"],
        [f"{day:02}/01/2024" for day in (1, 3, 5, 8, 10, 12)],
        [f"{day:02}/{month:02}/2024" for month in (1, 2) for day in range(1, 13)][:-2],
    ],
)
def test_an_order_that_nothing_settles_is_refused(read, cells):
    assert "time_format" in read.refusal(stamps(*cells)).remedy


def test_rows_of_two_orders_are_refused(read):
    assert read.refusal(stamps("13/01/2024", "14/01/2024", "01/15/2024")).line == 4


@pytest.mark.parametrize(
    ("written", "time_format", "time"),
    [
        ("01/02/2024", "%d/%m/%Y", "2024-02-01 00:00"),
        ("01/02/2024", "%m/%d/%Y", "2024-01-02 00:00"),
        ("01/02/24", "%d/%m/%Y", "2024-02-01 00:00"),
        ("01/02/2024 08:15", "%d/%m/%Y", "2024-02-01 08:15"),
        ("01/02/2024 24:00", "%d/%m/%Y %H:%M", "2024-02-02 00:00"),
        ("01/02/2024 01:00 CH", "%d/%m/%Y %I:%M %p", "2024-02-01 13:00"),
        ("010224 08", "%d%m%y %H", "2024-02-01 08:00"),
        ("02-24", "%m-%y", "2024-02-01 00:00"),
        ("2024.060", "%Y.%j", "2024-02-29 00:00"),
        ("01/02/2024 07:00 +0700", "%d/%m/%Y %H:%M %z", "2024-02-01 00:00"),
    ],
)
def test_time_format(read, written, time_format, time):
    assert read(stamps(written), time_format=time_format).times == [time]


@pytest.mark.parametrize("time_format", ["dd/mm/yyyy", "%Q", "%d/%m", "%Y %", "%m/%d/%Y"])
def test_a_time_format_that_does_not_fit_is_refused(read, time_format):
    assert "time_format" in str(read.refusal(stamps("13/02/2024"), time_format=time_format))


@pytest.mark.parametrize(
    ("cells", "time", "resolution"),
    [
        (["2024-03-01"], "2024-03-01 00:00", Interval(seconds=86_400)),
        *(
            ([cell], "2024-03-01 00:00", Interval(months=1))
            for cell in ("2024-03", "3/2024", "Tháng 3/2024", "T3/2024")
        ),
        (["Mar-24", "Apr-24"], "2024-03-01 00:00", Interval(months=1)),
        (["2024"], "2024-01-01 00:00", Interval(months=12)),
    ],
)
def test_resolution(read, cells, time, resolution):
    log = read(stamps(*cells))
    assert (log.times[0], log.parsed.resolution) == (time, resolution)


@pytest.mark.parametrize(
    ("names", "cells", "time"),
    [
        ("Date;Time", "25/03/2024;2:30 PM", "2024-03-25 14:30"),
        ("Giờ;Ngày", "14:30;25/03/2024", "2024-03-25 14:30"),
        ("Date;Time", "2024-03-25 00:00:00;0,6041666667", "2024-03-25 14:30"),
        ("Date;Time", "45376;1430", "2024-03-25 14:30"),
        ("Date;Hour", "2024-03-25;24", "2024-03-26 00:00"),
        ("Date;Hour;Minute", "2024-03-25;14;5", "2024-03-25 14:05"),
        ("Year;Month;Day", "2024;3;2", "2024-03-02 00:00"),
        ("Ngày;Tháng;Năm", "2;3;24", "2024-03-02 00:00"),
        ("Year;Month;Day;Hour;Minute", "2024.0;Mar;2;4;5", "2024-03-02 04:05"),
        ("Year;Month", "2024;3", "2024-03-01 00:00"),
        ("Year;DOY", "2024;366", "2024-12-31 00:00"),
    ],
)
def test_split_dates(read, names, cells, time):
    assert read(f"{names};flow\n{cells};1\n", time=names.split(";")).times == [time]


def test_a_zone_in_a_stamp_or_heading_overrides_the_sources(read):
    log = read(stamps("2024-03-01 07:00", "2024-03-01 07:00Z"), timezone="Asia/Ho_Chi_Minh")
    assert log.times == ["2024-03-01 00:00", "2024-03-01 07:00"]
    log = read("Time (GMT+02:00);flow\n2024-03-01 07:00;1\n", time=["Time (GMT+02:00)"], timezone="Asia/Ho_Chi_Minh")
    assert log.times == ["2024-03-01 05:00"]


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("local", "utc"),
    [
        (["02:00", "02:30", "02:00", "02:30", "03:00"], ["00:00", "00:30", "01:00", "01:30", "02:00"]),
        (["02:00", "02:00", "03:00", "04:00"], ["00:00", "01:00", "02:00", "03:00"]),
    ],
)
def test_a_repeated_hour_follows_row_order(read, local, utc, step):
    log = read(stamps(*(f"2024-10-27 {clock}" for clock in local[::step])), timezone="Europe/Berlin")
    assert log.times == [f"2024-10-27 {clock}" for clock in utc[::step]]


def test_a_skipped_hour_is_set_aside(read):
    log = read(stamps("2024-03-31 01:30", "2024-03-31 02:30", "2024-03-31 03:30"), timezone="Europe/Berlin")
    assert (log.times, log.aside) == (["2024-03-31 00:30", "2024-03-31 01:30"], [(3, 1, "unreadable")])
