"""All data here is invented. Each expected entry follows from how the file was written."""

import tomllib
from datetime import date, datetime, timedelta
from itertools import accumulate

import pytest

from tests.transforms.ingest.saving import xlsx, zipped
from tests.transforms.inspection.pasting import pasted, total
from transforms.ingest.read import read_file
from transforms.inspection.block import blocks
from transforms.inspection.headings import all_channels
from transforms.inspection.proposal import propose
from transforms.inspection.survey import survey
from transforms.vocabulary.problems import BadInput
from transforms.workspace.source_blocks import SourceBlock, source

UNEVEN = [310, 295, 342, 288, 301, 356, 279, 330, 318, 290, 349, 305, 322, 284, 337, 299]
RUNNING = list(accumulate(UNEVEN, initial=50_000))[1:]
DAY, HOUR = timedelta(days=1), timedelta(hours=1)


def near(value):
    return [round(value * each / 310, 3) for each in UNEVEN]


def log(columns, step=DAY, first=datetime(2024, 3, 1)):
    form = "%Y-%m-%d" if step >= DAY else "%Y-%m-%d %H:%M"
    rows = [[f"{first + n * step:{form}}", *row] for n, row in enumerate(zip(*columns.values(), strict=True))]
    return "".join(";".join(map(str, row)) + "\n" for row in [["Date", *columns], *rows])


@pytest.fixture
def saved(tmp_path):
    def save(content, name="log.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


def entries(path, answers=None):
    """Each printed entry less its column, and the ids of the open questions. The data and the print must agree."""
    found = survey(path, answers=answers or {})
    printed = tomllib.loads(blocks(path, found, "vi"))["sources"]
    certain = {key: dict(entry) for block in found.proposed.blocks for key, entry in block["channels"].items()}
    assert {key.partition(".")[0] for key in certain} == {
        key.partition(".")[0] for block in printed for key in block["channels"]
    }
    for entry in certain.values():
        entry.pop("column", None)
    return certain, [each.id for each in found.proposed.questions]


@pytest.mark.parametrize(
    ("heading", "level", "key", "unit"),
    [
        ("Lưu lượng nước thải đầu vào (m³/ngày)", 900, "wastewater", "m³/ngày"),
        ("Luu luong khi sinh hoc (Nm3/h)", 500, "biogas_produced", "Nm3/h"),
        ("Khí cấp cho lò hơi (m3)", 500, "biogas_to_heat", "m3"),
        ("Điện bán lên lưới (kWh)", 500, "electricity_exported", "kWh"),
        ("Điện mua (kWh)", 500, "electricity_consumed", "kWh"),
        ("COD sau xử lý (mg/l)", 900, "cod_out", "mg/l"),
        ("Nồng độ CH4", 55, "ch4_fraction", "%"),
        ("CH4", 0.55, "ch4_fraction", "fraction"),
        ("Số heo nái", 300, "animals.breeding_swine", "head"),
        ("DQO entrada (mg/L)", 9000, "cod_in", "mg/L"),
        ("Biogás producido (m3/día)", 900, "biogas_produced", "m3/day"),
        ("ปริมาณน้ำเสีย (ลบ.ม./วัน)", 900, "wastewater", "m3/day"),
        ("ก๊าซชีวภาพที่ผลิตได้ (Nm3)", 900, "biogas_produced", "Nm3"),
        ("FlareGasFlow_Nm3_h", 90, "biogas_to_flare", "Nm3/h"),
        ("FT-101 Biogas flow (Nm3/h)", 500, "biogas_produced", "Nm3/h"),
        ("AT101_CH4 (%)", 55, "ch4_fraction", "%"),
        ("Biogas to stove (m3)", 2, "biogas_to_heat", "m3"),
        ("Gas pressure (mbar)", 25, "gas_pressure", "mbarg"),  # 25 mbar absolute is a vacuum
        ("Gas pressure abs (bar)", 1.2, "gas_pressure", "bar"),
        ("Gas pressure (kPa)", 103, "gas_pressure", "kPa"),
    ],
)
def test_a_heading_that_settles_it_needs_no_question(saved, heading, level, key, unit):
    assert entries(saved(log({heading: near(level)}))) == ({key: {"unit": unit}}, [])


@pytest.mark.parametrize(
    ("heading", "values", "step", "open_part"),
    [
        ("Flow (m3/h)", UNEVEN, DAY, ""),
        ("Natural gas (m3)", UNEVEN, DAY, ""),
        ("Electricity generated (kWh)", UNEVEN, DAY, ""),
        ("Điện (kWh)", UNEVEN, DAY, ""),
        ("COD (mg/L)", UNEVEN, DAY, ""),
        ("Digester temperature (°C)", near(35), DAY, ""),
        ("Methane (t CO2e)", near(35), DAY, ""),
        ("Biogas (1000 m3)", near(3), DAY, ""),
        ("Biogas", UNEVEN, DAY, ".unit"),
        ("Biogas corrected (m3)", UNEVEN, DAY, ".unit"),
        ("Gas flow (m3)", UNEVEN, HOUR / 4, ".unit"),
        ("Daily inflow (m3)", UNEVEN, 7 * DAY, ".unit"),
        ("Gas pressure (bar)", near(2), DAY, ".unit"),
        ("CH4 (%)", near(0.55), DAY, ".unit"),
        ("Air temperature (°C)", near(85), DAY, ".unit"),
        ("Biogas (m3)", RUNNING[:4], DAY, ".form"),
        ("Biogas (m3)", [each - 50_000 for each in RUNNING], DAY, ".form"),  # a new meter, or a plant starting up
        ("Biogas (m3)", [742.6] * 16, HOUR, ".form"),
        ("Biogas (m3)", [7.4] * 8 + [7.5] * 8, HOUR, ".form"),
        ("Biogas (m3)", [742.6] * 16, DAY, ".form"),  # a meter that stood still
        ("Biogas (m3)", [742.6], DAY, ".form"),
        ("Biogas (m3)", range(501, 531), DAY, ".form"),  # a household that uses 1 m3 a day
        ("gas_m3", range(742, 772), DAY, ".form"),
        ("Biogas (m3)", [742.1, 743, 743.9, 734.8, 745.6, 746.6], DAY, ".form"),  # two digits change places
        ("Biogas (m3)", [n * each for each in UNEVEN for n in (1, 2, 3)], 8 * HOUR, ".form"),  # the day so far
        ("FQI-101 Biogas (m3)", UNEVEN, DAY, ".form"),
        ("FT-101 Biogas (1000 m3)", near(3), DAY, ""),
        ("Biogas (m3/day)", RUNNING, DAY, ".form"),
        ("Chỉ số biogas (m3)", UNEVEN, DAY, ".form"),
    ],
)
def test_what_the_file_leaves_open_is_a_question_and_no_entry(saved, heading, values, step, open_part):
    assert entries(saved(log({heading: values}, step))) == ({}, [heading + open_part])


@pytest.mark.parametrize(
    ("values", "more"),
    [
        (RUNNING, {}),
        ([*RUNNING[:9], *(each - RUNNING[8] for each in RUNNING[9:])], {}),  # a new meter
        ([(each + 47_000) % 100_000 for each in RUNNING], {"rollover": 100_000}),
    ],
)
def test_a_running_total_is_told_by_its_values(saved, values, more):
    lines = log({"Biogas (Nm3)": values}).splitlines(keepends=True)
    for text in ("".join(lines), "".join([lines[0], *lines[:0:-1]])):
        assert entries(saved(text)) == ({"biogas_produced": {"unit": "Nm3", "counter": True} | more}, [])


@pytest.mark.parametrize(
    ("heading", "more"), [("Daily biogas (m3)", {}), ("Biogas meter reading (m3)", {"counter": True})]
)
def test_the_heading_decides_a_column_that_rises_by_one(saved, heading, more):
    assert entries(saved(log({heading: range(742, 772)}))) == ({"biogas_produced": {"unit": "m3"} | more}, [])


def test_a_removal_rate_is_not_asked_about(saved):
    path = saved(log({"COD in (mg/L)": near(9000), "COD removal (%)": near(80)}))
    assert entries(path) == ({"cod_in": {"unit": "mg/L"}}, [])


@pytest.mark.parametrize(("column", "good", "void"), [("Status", "OK", "Cancelled"), ("Ghi chú", "", "Đã hủy")])
def test_a_cancelled_ticket_is_not_read(saved, column, good, void):
    rows = (f"{n + 70};2024-03-{1 + n // 3:02};{UNEVEN[n]};{void if n == 5 else good}\n" for n in range(16))
    path = saved(f"Ticket;Date;Waste (t);{column}\n" + "".join(rows))
    assert entries(path) == ({"waste": {"unit": "t", "events": True}}, [])
    (block,) = propose([path]).blocks
    read = source(SourceBlock.model_validate(block), "sources", "", "UTC", all_channels(), {})
    assert read_file(path, read, path.name).readings["waste"].sum() == sum(UNEVEN) - UNEVEN[5]


def starch_sheet(month, third):
    """'Tinh' is also a province, and the row '3, 2036' also a month and a year, as in a table of weather statistics."""
    flows = [1850, 1890, third, *(1400 + 100 * month + each for each in UNEVEN)]
    head = [["Công ty tinh bột"], [f"Tháng {month}/2024"], ["Ngày", "Nước thải (m3)", "Nhiệt độ không khí (°C)"]]
    return [*head, *([n + 1, each, 26.5 + n % 3] for n, each in enumerate(flows))]


def test_a_logbook_is_not_taken_for_weather_statistics(saved, tmp_path):
    path = saved(xlsx([["Ghi chú"]], T1=starch_sheet(1, 1790), T2=starch_sheet(2, 2036)), "book.xlsx")
    assert total(pasted(tmp_path, path), "wastewater") == pytest.approx(
        2 * (1850 + 1890 + 16 * 1500 + sum(UNEVEN)) + 16 * 100 + 1790 + 2036
    )


def test_a_month_that_cannot_be_opened_is_asked_about(saved):
    other = [["Humidity at some stations"], ["Year", "Station", "Jan", "Feb", "Mar"], [2024, "Hue", 80, 81, 85]]
    path = saved(xlsx([["Ghi chú"]], T1=starch_sheet(1, 1790), T2=other), "book.xlsx")
    assert [(each.id, each.choices) for each in propose([path]).questions] == [("sheet", ("T1", "T1; T2"))]


def test_a_counter_is_not_summed_once_pasted(saved, tmp_path):
    path = saved(log({"STT": range(1, 17), "Nước thải (m3)": RUNNING, "Trong ngày": UNEVEN, "pH": near(7)}))
    assert entries(path) == ({"wastewater": {"unit": "m3", "counter": True}}, [])
    assert total(pasted(tmp_path, path), "wastewater") == pytest.approx(sum(UNEVEN[1:]))


def test_one_flow_is_mapped_once(saved):
    hourly, normal = [each / 24 for each in UNEVEN], [0.9 * each for each in UNEVEN]
    path = saved(log({"Biogas (m3/d)": UNEVEN, "Biogas (m3/h)": hourly, "Biogas (Nm3)": normal}))
    assert entries(path) == ({"biogas_produced": {"unit": "Nm3"}}, [])
    other = UNEVEN[::-1]
    both = [a + b for a, b in zip(UNEVEN, other, strict=True)]
    path = saved(log({"Khí hầm 1 (m3)": UNEVEN, "Khí hầm 2 (m3)": other, "Tổng khí (m3)": both}))
    assert entries(path) == ({f"biogas_produced.ham_{n}": {"unit": "m3"} for n in (1, 2)}, [])


def test_rivals_for_a_channel_are_asked_about_and_cannot_both_have_it(saved):
    path = saved(log({"Biogas (m3)": UNEVEN, "Gas made (m3)": near(900)}))
    assert entries(path) == ({}, ["Biogas (m3)", "Gas made (m3)"])
    assert entries(path, {"Gas made (m3)": "skip"}) == ({"biogas_produced": {"unit": "m3"}}, [])
    with pytest.raises(BadInput, match="already biogas_produced"):
        propose([path], dict.fromkeys(["Biogas (m3)", "Gas made (m3)"], "biogas_produced"))


@pytest.mark.parametrize(
    ("answers", "told"),
    [
        ({"Q": "wastwater"}, "wastewater"),
        ({"Q": "wastewater", "Q.unit": "kWh"}, "Q.unit"),
        ({"Q": "wastewater", "Q.form": "sum"}, "counter"),
        ({"time": "Dat"}, "Date"),
    ],
)
def test_a_bad_answer_is_refused(saved, answers, told):
    with pytest.raises(BadInput, match=told):
        propose([saved(log({"Q": UNEVEN}))], answers)


def test_tickets_count_only_the_chosen_kinds(saved):
    rows = (f"{n};2024-03-{1 + n // 3:02};51C-{n % 5};{'Food' if n % 4 else 'Tyres'};{UNEVEN[n]}\n" for n in range(16))
    path = saved("Ticket no;Date;Truck;Material;Net waste (kg)\n" + "".join(rows))
    assert entries(path) == ({}, ["Net waste (kg).rows"])
    (block,) = propose([path], {"Net waste (kg).rows": "food"}).blocks
    assert block["where"] == {"Material": ["Food"]}
    assert block["channels"] == {"waste": {"column": "Net waste (kg)", "unit": "kg", "events": True}}


def test_a_long_log_takes_its_units_from_their_column(saved, tmp_path):
    tags = (("Inflow", 1, "m3/d"), ("COD in", 20, "mg/L"), ("pH", 0.02, "-"))
    rows = (f"r{n}{tag};2024-03-{n + 1:02};{tag};{UNEVEN[n] * k};{unit}\n" for n in range(16) for tag, k, unit in tags)
    path = saved("Record;Date;Kind;Value;Unit\n" + "".join(rows))
    assert entries(path) == ({"wastewater": {"unit": "m3/d"}, "cod_in": {"unit": "mg/L"}}, [])
    assert total(pasted(tmp_path, path), "wastewater") == pytest.approx(sum(UNEVEN))


def test_a_lab_sheet_is_parted_by_sampling_point_and_dated_by_the_sampling(saved):
    head = "STT;Số phiếu;Ngày trả kết quả;Ngày lấy mẫu;Điểm lấy mẫu;COD (mg/L)\n"
    rows = (
        f"{n + 1};{400 + 3 * n};2024-04-{n + 1:02};2024-03-{n + 1:02};{'Đầu ra' if n % 2 else 'Đầu vào'};{UNEVEN[n]}\n"
        for n in range(16)
    )
    found = propose([saved(head + "".join(rows))])
    assert found.questions == []
    assert [(each["time"], each["where"], *each["channels"]) for each in found.blocks] == [
        ("Ngày lấy mẫu", {"Điểm lấy mẫu": "Đầu vào"}, "cod_in"),
        ("Ngày lấy mẫu", {"Điểm lấy mẫu": "Đầu ra"}, "cod_out"),
    ]


def test_an_open_decimal_mark_is_asked_only_of_a_column_that_is_used(saved):
    assert entries(saved(log({"Inflow (m3)": UNEVEN[:3], "Silage": ["1.234", "7,5", "8.25"]})))[1] == []
    path = saved(log({"Inflow (m3)": ["1.234", "1.100", "1.310"]}))
    assert entries(path)[1] == ["decimal"]
    assert propose([path], {"decimal": ","}).blocks[0]["decimal"] == ","


def test_files_of_one_layout_share_a_block_and_settle_each_others_dates(saved):
    def month(number, days):
        return "Date,Inflow (m3)\n" + "".join(f"{n + 1:02}/{number:02}/2024,{UNEVEN[n]}\n" for n in range(days))

    files = [saved(month(3, 16), "3.csv"), saved(month(4, 3), "4.csv"), saved(log({"CH4 (%)": near(55)}), "gas.csv")]
    found = propose(files)
    assert ([each["files"] for each in found.blocks], found.questions) == ([["3.csv", "4.csv"], ["gas.csv"]], [])
    assert [each.id for each in propose(files[1:2]).questions] == ["time_format"]


def test_a_sheet_a_month_is_one_log_and_a_sheet_a_meter_is_a_question(saved, tmp_path):
    def sheet(title, more):
        return [[title], [], ["Ngày", "Nước thải (m3)"], *([n + 1, UNEVEN[n] + more] for n in range(16)), ["Người ghi"]]

    book = xlsx([["Ghi chú"]], **{"T3-2024": sheet("Tháng 3 năm 2024", 0), "T4-2024": sheet("Tháng 4 năm 2024", 3)})
    path = saved(book, "book.xlsx")
    assert propose([path]).blocks[0]["sheet"] == "T*"
    assert total(pasted(tmp_path, path), "wastewater") == pytest.approx(2 * sum(UNEVEN) + 16 * 3)
    meter = [["Date", "Biogas (m3)"], *([date(2024, 3, n + 1), UNEVEN[n]] for n in range(16))]
    assert entries(saved(xlsx(meter, East=meter), "two.xlsx")) == ({}, ["sheet"])


def test_an_archive_of_months_is_one_log_and_one_of_several_logs_is_a_question(saved, tmp_path):
    months = {f"flow {n}.csv": log({"Inflow (m3)": near(100 * n)}, first=datetime(2024, n, 1)) for n in (3, 4)}
    path = saved(zipped(months), "logs.zip")
    assert total(pasted(tmp_path, path), "wastewater") == pytest.approx(sum(near(300) + near(400)))
    path = saved(zipped(months | {"gas.csv": log({"Biogas (m3)": UNEVEN})}), "logs.zip")
    assert [each.choices for each in propose([path]).questions] == [("[flow *.csv]", "[gas.csv]")]
    assert entries(path, {"sheet": "[gas.csv]"}) == ({"biogas_produced": {"unit": "m3"}}, [])


def test_two_devices_that_take_turns_are_not_one_flow(saved):
    path = saved(log({"Device": ["North", "South"] * 8, "Biogas (m3)": UNEVEN}, HOUR))
    assert entries(path) == ({}, ["Biogas (m3) North", "Biogas (m3) South"])


def test_days_across_take_the_month_of_their_title(saved, tmp_path):
    rows = [["Tháng 3/2024"], ["Chỉ tiêu", "ĐVT", *range(1, 17)], ["Nước thải", "m3", *UNEVEN]]
    assert total(pasted(tmp_path, saved(xlsx(rows), "days.xlsx")), "wastewater") == pytest.approx(sum(UNEVEN))


def test_day_numbers_ask_for_the_month_that_nothing_names_or_that_two_things_dispute(saved, tmp_path):
    days = "Ngày,Nước thải (m3)\n" + "".join(f"{n + 1},{each}\n" for n, each in enumerate(UNEVEN))
    assert entries(saved(days))[1] == ["month", "year"]
    months = pasted(tmp_path, saved(days), {"month": "2", "year": "2024"})
    assert total(months.filter(month=date(2024, 2, 1)), "wastewater") == pytest.approx(sum(UNEVEN))
    with pytest.raises(BadInput, match="from 1 to 12"):
        propose([saved(days)], {"month": "13"})
    disputed = saved("Tháng 3 năm 2024\n" + days, "2024-04.csv")
    assert [(each.id, each.choices) for each in propose([disputed]).questions] == [("month_from", ("title", "file"))]


def test_months_across_need_their_year(saved, tmp_path):
    path = saved("Chỉ tiêu,ĐVT,Tháng 1,Tháng 2,Tháng 3,Tổng\nNước thải,m3,3100,2900,3050,9050\npH,,7,7.2,7.1,\n")
    assert entries(path)[1] == ["date"]
    assert total(pasted(tmp_path, path, {"date": "2024"}), "wastewater") == pytest.approx(9050)


def test_a_heading_cannot_break_out_of_a_comment_or_a_string(saved):
    path = saved('Date,"x\nstart = 1 \x1b\x85 ""y"""\n2024-03-01,5\n2024-03-02,4\n')
    assert tomllib.loads(blocks(path, survey(path))) == {
        "sources": [{"files": "log.csv", "time": "Date", "channels": {}}]
    }
