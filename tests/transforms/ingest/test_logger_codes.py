"""What loggers and weather services write in place of a plain reading. All files are invented."""

import gzip
import unicodedata
from datetime import datetime

import pytest

from tests.transforms.ingest.saving import xlsx
from transforms.vocabulary.units import Scale, convert

AIR = {"channel": "air_temperature", "mapping": {"form": "level"}, "time": ()}
WEATHER = {"time": (), "mappings": ()}


def hourly(cells):
    return "".join(f"2024-03-01 {hour:02}:00:00,{cell}\n" for hour, cell in enumerate(cells))


def toa5(cells):
    return '"TOA5","Plant","CR1000"\n"TIMESTAMP","flow"\n"TS",""\n"","Smp"\n' + hourly(cells)


def of(log, key):
    pairs = zip(log.times, log.parsed.readings[key], log.lines, strict=True)
    return [(time, value, line) for time, value, line in pairs if value is not None]


@pytest.mark.parametrize("mark", ["7999", "+7999", "6999", "65535", "-2147483648", '"INF"', '"-INF"', '"NAN"'])
def test_campbell_marks_are_plain_gaps(read, mark):
    log = read(toa5([41, mark, mark, 40.5]), time=())
    assert (log.values, log.aside) == ([41, None, None, 40.5], [(3, 2, "note")])


@pytest.mark.parametrize(
    ("form", "cells", "gaps"),
    [
        ("counter", [7990, 7999, 7999, 8004], []),
        ("counter", [8004, 7999, 7990], []),  # newest first
        ("counter", [7988, 7994, 7999], []),
        ("counter", [65524, 65530, 65535, 4, 9], []),  # a rollover
        ("counter", [7988, 7994, 7999, 7999, 7999], [2, 3, 4]),  # it has reached what the logger can store
        ("counter", [120, 131, 7999, 150], [2]),
        ("counter", [9120, 9131, 7999, 9150, 65535], [2, 4]),
        ("per_row", [8200, 7999, 7400, 6999], []),
        ("per_row", [7800, 7999, 7950], [1]),
        ("per_row", [9000, 41, 7999, 40], [2]),
    ],
)
def test_a_mark_is_a_reading_where_its_neighbours_bear_it_out(read, form, cells, gaps):
    expected = [None if n in gaps else cell for n, cell in enumerate(cells)]
    assert read(toa5(cells), time=(), mapping={"form": form}).values == expected


def test_campbell_codes_mean_nothing_in_other_logs_or_channels(read):
    assert read("time,flow\n" + hourly([41, 7999])).values == [41, 7999]
    assert read("time,flow\n" + hourly([-1, 0]), channel="heat_running").values == [-1, 0]
    assert read(toa5([-1, 0]), **AIR).values == [-1, 0]


@pytest.mark.parametrize(("cells", "values"), [([-1, 0, -0.25, -7999], [1, 0, 0.25, None]), ([1, 0, -1], [1, 0, -1])])
def test_minus_one_is_true_unless_one_is(read, cells, values):
    assert read(toa5(cells), time=(), channel="power_running").values == values


@pytest.mark.parametrize("channel", ["flame_detected", "power_running", "heat_running"])
def test_every_run_signal_takes_words(read, channel):
    pairs = "ON/off RUN/Stop TRUE/False Bật/TẮT Chạy/Dừng Có/Không chay/dung Đúng/Sai ทำงาน/ปิด"
    words = [*pairs.replace("/", " ").split(), unicodedata.normalize("NFD", "Đang chạy"), "Không chạy", "Đóng"]
    log = read("time,flow\n" + hourly(words), channel=channel)
    assert (log.values, log.aside) == ([1, 0] * 10 + [None], [(22, 0, "unreadable")])


def test_on_is_the_whole_time_in_any_unit_and_no_amount(read):
    text = "time,flow\n" + hourly(["on", 50])
    assert read(text, channel="power_running", mapping={"scale": Scale(0.01)}).values == [1, 0.5]
    assert read(text).values == [None, 50]
    assert read(text, channel="flare_temperature").values == [None, 50]


def test_a_workbooks_booleans(read):
    rows = [["time", "flow"], [datetime(2024, 3, 1, 1), True], [datetime(2024, 3, 1, 2), False]]
    assert read(xlsx(rows), channel="heat_running").values == [1, 0]


def connect(zone, name="Ch: 1 - Temperature   (°C )"):
    rows = "1,07/13/2024 12:00:00,25.5,\n2,07/13/2024 12:07:10,,Logged\n3,07/13/2024 13:00:00,26,\n"
    return f'\ufeff#,Date-Time ({zone}),"{name}",Host Connected\n{rows}'


@pytest.mark.parametrize(
    ("zone", "own", "utc"),
    [
        *((zone, "UTC", "05:00") for zone in ("ICT", "+07", "+0700", "GMT+7", "GMT+07:00", "SE Asia Standard Time")),
        ("ICT", "Asia/Ho_Chi_Minh", "05:00"),
        ("+0530", "UTC", "06:30"),
        ("UTC Standard Time", "Asia/Ho_Chi_Minh", "12:00"),
        ("EST", "America/New_York", "17:00"),
        ("EST/EDT", "UTC", "16:00"),
        ("CEST", "UTC", "10:00"),
        ("CST", "Asia/Shanghai", "04:00"),
    ],
)
def test_hoboconnect_names_its_zone(read, zone, own, utc):
    log = read(connect(zone), "Ch:1 - Temperature (°C)", timezone=own, **AIR)
    assert (log.times[0], log.parsed.format) == (f"2024-07-13 {utc}", "hobo")
    assert (log.values, log.aside) == ([25.5, 26], [(3, 1, "logger_event")])


def test_a_zone_of_several_meanings_is_asked_for(read):
    assert "timezone" in read.refusal(connect("CST", "T"), "T", **AIR).remedy
    log = read(connect("CST", "T"), "T", timezone="Etc/GMT+6", **AIR | {"time": ("Date-Time (CST)",)})
    assert log.times[0] == "2024-07-13 18:00"


@pytest.mark.parametrize("name", ["Ch:1 - Temperature (°F)", "Temperature , °F"])
def test_hoboconnect_names_its_units(read, name):
    assert "°F" in read.refusal(connect("ICT", name), name, **AIR).cause


def test_gsod_rain_counts_only_for_a_whole_day(read):
    rows = "".join(f'1,2024-01-0{day},77,24,1.00,"{flag}"\n' for day, flag in enumerate("ABCDEFG", 1))
    log = read("STATION,DATE,TEMP,TEMP_ATTRIBUTES,PRCP,PRCP_ATTRIBUTES\n" + rows, **WEATHER)
    assert of(log, "rainfall") == [(f"2024-01-0{day} 00:00", 25.4, day + 1) for day in (4, 6, 7)]
    assert log.aside == [(line, 0, "bad_quality") for line in (2, 3, 4, 6)]
    assert len(of(log, "air_temperature")) == 7


def test_open_meteos_rain_closes_its_hour(read):
    head = "latitude,longitude,utc_offset_seconds\n10.8,106.7,0\n\ntime,temperature_2m (°C),rain (mm)\n"
    log = read(head + "2024-02-01T00:00,20,3.5\n2024-02-01T01:00,21,0.5\n", **WEATHER)
    assert of(log, "rainfall") == [("2024-01-31 23:00", 3.5, 5), ("2024-02-01 00:00", 0.5, 6)]
    assert of(log, "air_temperature") == [("2024-02-01 00:00", 20, 5), ("2024-02-01 01:00", 21, 6)]
    assert log.parsed.rows_read == 2


DAILY = "2020-02-28,27.1,23.0,33.2,4.5,,120,9.4,,1010.2,\n2020-02-29,26.4,,,,,,,,,\n"
HOURLY = "2020-02-28,23,27.1,22.0,74,4.5,,120,9.4,,1010.2,,3\n2020-02-29,00,26.4,,,,,,,,,,\n"


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        (DAILY, "2020-02-27 17:00", "2020-02-28 17:00"),  # local days
        (HOURLY, "2020-02-28 23:00", "2020-02-29 00:00"),  # hours in UTC
        ("2020,2,27.1,23.0,33.2,4.5,9.4,1010.2,\n2020,3,26.4,,,,,,\n", "2020-01-31 17:00", "2020-02-29 17:00"),
    ],
)
def test_meteostat_with_no_header(read, text, first, second):
    log = read(gzip.compress(text.encode()), timezone="Etc/GMT-7", **WEATHER)
    assert of(log, "air_temperature") == [(first, 27.1, 1), (second, 26.4, 2)]
    assert of(log, "rainfall") == [(first, 4.5, 1)]


def test_one_spoilt_line_does_not_hide_meteostat(read):
    text = "".join(f"2020-03-0{day},{'?!' if day == 2 else 27},,,,,,,,,\n" for day in range(1, 8))
    assert read(text, **WEATHER).aside == [(2, 0, "unreadable")]


def test_another_log_of_eleven_columns_is_not_meteostat(read):
    assert "map its channels" in read.refusal(DAILY.replace("1010.2", "12.5"), **WEATHER).remedy


@pytest.mark.parametrize("unit", ["Mg/L", "MG/L", "Mg/l", "Mg / lít", "MgO2/L", "Mg COD/L", "Mg.L-1"])
def test_a_capital_does_not_make_milligrams_a_litre_into_tonnes(unit):
    assert convert(f"9300 {unit}", "kg/m3") == pytest.approx(9.3)


def test_a_megagram_is_still_a_tonne():
    assert [convert("2 Mg", "t"), convert("2 Mg/day", "t/day"), convert("2 Mg/m3", "t/m3")] == [2, 2, 2]
