"""Registers against a plain loop over digesters and days."""

import random
from collections import Counter
from datetime import date, timedelta

import pytest

from tests.transforms.ingest.saving import xlsx
from transforms.programmes.register import RegisterBlock, register_units
from transforms.vocabulary.problems import BadInput
from transforms.workspace.document import validated
from transforms.workspace.layout import Workspace

HEAD = "id,province,commissioned,stopped\n"
COUNTS = "year,age,surveyed,in_use\n"
FLAT = {"value": 1, "source": "A test"}
SURVEYED = {"usage_rate": None, "survey": {"files": "usage.csv"}}
YEARS = range(2015, 2025)
ONE = HEAD + "a,Phú Thọ,2020-01-01,\n"


@pytest.fixture
def run(tmp_path):
    (tmp_path / "programmes").mkdir()

    def run(files, years=YEARS, **programmes):
        for name, content in files.items():
            (tmp_path / "programmes" / name).write_bytes(content.encode() if isinstance(content, str) else content)
        blocks = {
            name: validated(RegisterBlock, {"files": f"{name}.csv", "life_years": 5, "usage_rate": FLAT} | keys)
            for name, keys in (programmes or {"p": {}}).items()
        }
        spans = years if isinstance(years, dict) else dict.fromkeys(blocks, years)
        return register_units(Workspace.at(tmp_path), blocks, spans)

    return run


def totals(found, *by, **where):
    assert not found.failures
    sums = Counter()
    for row in found.units.to_dicts():
        if row["units"] and all(row[key] == value for key, value in where.items()):
            sums[tuple(row[key] for key in by) if len(by) > 1 else row[by[0]]] += row["units"]
    return dict(sums)


def of_rule(found, rule):
    return [finding for finding in found.findings if finding.rule == rule]


def invented(seed, count=40):
    draw = random.Random(seed)
    days = [date(2016, 2, 29), date(2017, 1, 1), date(2018, 12, 31), date(2015, 2, 28), date(2019, 3, 1)]
    days += [date(2011, 1, 1) + timedelta(draw.randrange(5500)) for _ in range(count - len(days))]
    days = [min(day, date(2025, 6, 30)) for day in days]
    stops = [day + timedelta(draw.randrange(2500)) if draw.random() < 0.3 else None for day in days]
    names = draw.choices(["Phú Thọ", "Vĩnh Phúc", "Long An"], k=count)
    return list(zip((f"d{number}" for number in range(count)), names, days, stops, strict=True))


def csv(rows):
    return HEAD + "".join(f"{name},{province},{day},{stop or ''}\n" for name, province, day, stop in rows)


def day_by_day(rows, rate=lambda year, age: 1, life=5):
    sums = Counter()
    for _, province, start, stop in rows:
        day, age = start, 0
        while age < life and day != stop:
            length = date(day.year, 12, 31).timetuple().tm_yday
            if day.year in YEARS and rate(day.year, age):
                sums[day.year, province] += rate(day.year, age) / length
            day += timedelta(1)
            birthday = (2, 28) if (start.month, start.day, length) == (2, 29, 365) else (start.month, start.day)
            age += (day.month, day.day) == birthday
    return dict(sums)


@pytest.mark.parametrize("seed", range(4))
def test_units_match_a_loop_over_days(run, seed):
    rows, asked = invented(seed), (2015, 2016, 2018, 2021, 2022)
    groups = {"0": 950, "1-2": 850, "4+": 700}
    usage = COUNTS + "".join(f"{y},{ages},1000,{used + y - 2015}\n" for y in asked for ages, used in groups.items())

    def rate(year, age):
        made = next((each for each in (year, year - 1) if each in asked), None)
        return 0 if made is None or age == 3 else ([950, 850, 850, 0, 700][age] + made - 2015) / 1000

    found = run({"p.csv": csv(rows), "usage.csv": usage}, p=SURVEYED)
    assert totals(found, "year", "province") == pytest.approx(day_by_day(rows, rate))
    assert found.files == {"p": ["programmes/p.csv", "programmes/usage.csv"]}
    assert not of_rule(found, "sampling_precision")
    assert not of_rule(found, "double_counting")


def test_leap_years_count_by_days(run):
    found = run({"p.csv": HEAD + "a,Phú Thọ,2020-07-01,\n"}, p={"life_years": 1, "usage_rate": FLAT | {"value": 0.5}})
    assert totals(found, "year") == pytest.approx({2020: 92 / 366, 2021: 90.5 / 365})


def test_order_and_splitting_change_nothing(run):
    rows = invented(1) + invented(2, 15) + [("t", name, date(2018, 1, 1), None) for name in ("Long An", "Hà Nam")]
    whole = run({"p.csv": csv(rows)}).units
    for seed in range(3):
        random.Random(seed).shuffle(rows)
        parts = run({"x1.csv": csv(rows[:20]), "x2.csv": csv(rows[20:])}, p={"files": ["x2.csv", "x*.csv"]})
        assert parts.units.equals(whole)


def test_a_repeated_id_counts_on_the_row_that_earns_least(run):
    first, second = invented(3), invented(4)
    least = [min(pair, key=lambda row: sum(day_by_day([row]).values())) for pair in zip(first, second, strict=True)]
    found = run({"p.csv": csv(first + second)})
    assert sum(totals(found, "year").values()) == pytest.approx(sum(day_by_day(least).values()))
    assert 1 <= len(of_rule(found, "double_counting")) <= 2


@pytest.mark.parametrize(("other", "units"), [(" ab-07 ", 1), ("'AB-07", 1), ("ＡＢ-07", 1), ("AB-7", 2)])
def test_ids_ignore_case_and_padding(run, other, units):
    found = run({"p.csv": f"{HEAD}AB-07,Phú Thọ,2020-01-01,\n{other},Phu Tho,2020-01-01,\n"})
    assert totals(found, "year")[2021] == units
    places = [(each.programme_id, each.file, each.line) for each in of_rule(found, "double_counting")]
    assert places == [("p", "programmes/p.csv", 3)] * (2 - units)


def test_leading_zeros_are_kept(run):
    assert totals(run({"p.csv": f"{HEAD}007,Phú Thọ,2020-01-01,\n7,Phú Thọ,2020-01-01,\n"}), "year")[2021] == 2


@pytest.mark.parametrize("order", ["abc", "cba"])
def test_a_digester_in_several_programmes_counts_once(run, order):
    rows = invented(5)
    parts = {"a": rows[:25], "b": rows[15:], "c": rows[20:30]}
    found = run({f"{name}.csv": csv(part) for name, part in parts.items()}, **{name: {} for name in order})
    assert totals(found, "year", "province", counted=True) == pytest.approx(day_by_day(rows))
    for name, part in parts.items():
        assert totals(found, "year", "province", programme_id=name) == pytest.approx(day_by_day(part))
    assert not totals(found, "year", programme_id="a", counted=False)
    reported = of_rule(found, "double_counting")
    assert len(reported) == 6
    assert "10 ids with that of b, such as 'd15' (programmes/a.csv, line 17, and programmes/b" in reported[0].message


def test_the_nation_takes_the_lesser_claim_of_each_year(run):
    years = {"a": range(2020, 2023), "b": range(2021, 2022)}
    found = run({"a.csv": ONE, "b.csv": ONE}, years, a={}, b={"usage_rate": FLAT | {"value": 0.5}})
    assert totals(found, "year", "programme_id", counted=True) == {(2020, "a"): 1, (2021, "b"): 0.5, (2022, "a"): 1}


def test_programmes_that_share_nothing_are_not_reported(run):
    found = run({"a.csv": ONE, "b.csv": ONE.replace("\na,", "\nb,")}, a={}, b={})
    assert totals(found, "year", counted=True)[2020] == 2
    assert not of_rule(found, "double_counting")


def test_a_broken_register_fails_alone_and_claims_nothing(run):
    found = run({"a.csv": HEAD + "a,Atlantis,2020-01-01,\n", "b.csv": ONE}, a={}, b={})
    assert list(found.failures) == ["a"]
    assert found.units.select("programme_id", "counted").unique().rows() == [("b", True)]


@pytest.mark.parametrize(
    ("name", "day", "as_of", "expected"),
    [
        ("tinh phu tho", "2025-06-30", None, ("Phú Thọ", "Phú Thọ", "Phú Thọ")),
        ("Tỉnh Phú Thọ", "2025-07-01", None, ("Phú Thọ", None, "Phú Thọ")),
        ("PHU THO", "2024-01-01", date(2025, 8, 1), ("Phú Thọ", None, "Phú Thọ")),
        ("Phú Thọ", "2025-08-01", date(2020, 1, 1), ("Phú Thọ", "Phú Thọ", "Phú Thọ")),
        ("vinh phuc", "2025-08-01", None, ("Vĩnh Phúc", "Vĩnh Phúc", "Phú Thọ")),
        ("TP. Ha Noi", "2025-08-01", None, ("Hà Nội", "Hà Nội", "Hà Nội")),
    ],
)
def test_a_name_is_read_on_its_date(run, name, day, as_of, expected):
    found = run({"p.csv": f"{HEAD}a,{name},{day},\n"}, range(2026, 2027), p={"provinces_as_of": as_of})
    assert totals(found, "province", "province_63", "province_34") == {expected: 1}


def test_excel_with_a_title_mapped_columns_and_a_total(run):
    rows = [
        ["Sổ theo dõi"],
        ["Chủ hộ", "Mã", "Tỉnh", "Ngày"],
        ["Tong", "007", "Long An", date(2020, 1, 1)],
        ["Tổng", 1],
    ]
    keys = {"files": "p.xlsx", "columns": {"id": "Mã", "province": "Tỉnh", "commissioned": "Ngày"}}
    assert totals(run({"p.xlsx": xlsx(rows)}, p=keys), "year") == dict.fromkeys(range(2020, 2025), 1)


@pytest.mark.parametrize(
    "respelled",
    [
        lambda text: text.replace("Long An", '"Long An"'),
        lambda text: text.replace(",", " ; ").replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\n\n"),
        lambda text: text.replace(",\n", "\n").rstrip(),
        lambda text: text + ",,,\nTotal,40,,\n",
        lambda text: text.encode("utf-16"),
    ],
)
def test_clean_and_untidy_files_agree(run, respelled):
    rows = [*invented(6), ("z", "Long An", date(2020, 1, 1), date(2021, 1, 1))]
    assert totals(run({"p.csv": respelled(csv(rows))}), "year", "province") == pytest.approx(day_by_day(rows))


def test_stop_dates_take_their_order_from_the_other_dates(run):
    found = run({"p.csv": HEAD + "a,Long An,31/12/2019,01/02/2021\n"})
    assert totals(found, "year")[2021] == pytest.approx(31 / 365)


def test_only_a_digester_after_the_last_year_is_remarked_on(run):
    assert [each.line for each in of_rule(run({"p.csv": ONE}), "programme")] == [None]
    assert [each.line for each in of_rule(run({"p.csv": ONE + "b,Long An,2025-01-01,\n"}), "programme")] == [None, 3]


def lower_limit(used, asked, z):
    return (2 * used + z * z - z * (z * z + 4 * used * (1 - used / asked)) ** 0.5) / (2 * (asked + z * z))


def test_a_survey_is_judged_at_90_then_at_95_then_lapses(run):
    found = run({"p.csv": ONE, "usage.csv": COUNTS + "2020,all,80,64\n"}, range(2019, 2023), p=SURVEYED)
    assert totals(found, "year") == pytest.approx({2020: 0.8, 2021: lower_limit(64, 80, 1.959964)})
    [thin], [lapsed] = of_rule(found, "sampling_precision"), of_rule(found, "sampling_frequency")
    needed = next(n for n in range(2, 999) if 1.96 * (0.16 * n + 1.96**2 / 4) ** 0.5 / (n + 1.96**2) <= 0.08)
    assert f"{needed} households would meet it" in thin.message
    assert (thin.period_start.year, thin.file, thin.line) == (2021, "programmes/usage.csv", 2)
    assert (lapsed.period_start.year, lapsed.severity) == (2022, "error")


def test_answers_count_once_a_household_and_once_a_file(run):
    answers = "".join(f"h{n},2020-05-14,0-4,{'Có' if n < 17 else 'không'}\n" for n in range(20))
    usage = f"id,date,age,in_use\n{answers}H0,2020-06-01,0-4,no\n"
    counts = COUNTS + "2021,0+,20,16\n"
    files = {"p.csv": ONE, "u1.csv": usage, "u2.csv": counts, "u3.csv": counts}
    found = run(files, range(2020, 2022), p=SURVEYED | {"survey": {"files": "u?.csv"}})
    assert totals(found, "year") == pytest.approx(dict.fromkeys((2020, 2021), lower_limit(16, 20, 1.644854)))


def test_one_answer_earns_nothing(run):
    assert not totals(run({"p.csv": ONE, "usage.csv": "year,age,in_use\n2020,0,yes\n"}, p=SURVEYED), "year")


@pytest.mark.parametrize(
    ("file", "content", "line", "words"),
    [
        ("p.csv", HEAD + "b,Phu Thoo,2020-01-01,\n", 2, "Did you mean 'Phú Thọ'"),
        ("p.csv", HEAD + "b,Long An,2021,\n", 2, "which day"),
        ("p.csv", HEAD + "b,Long An,01/02/2021,\n", 2, "time_format"),
        ("p.csv", HEAD, None, "no rows"),
        ("usage.csv", COUNTS + "2020,0,10,11\n", 2, "more are in use"),
        ("usage.csv", COUNTS + "2020,0,10,0.9\n", 2, "whole numbers"),
        ("usage.csv", COUNTS + "2020,old,10,9\n", 2, "not an age group"),
        ("usage.csv", COUNTS + "20,0,10,9\n", 2, "not a year"),
        ("usage.csv", COUNTS + ",0,10,9\n", 2, "when the survey"),
        ("usage.csv", COUNTS + "2020,0-2,10,9\n2020,2-4,10,9\n", 3, "overlaps"),
        ("usage.csv", "year,age,in_use\n2020,0,yes\n2020,0,-1\n", 3, "yes or no"),
    ],
)
def test_bad_rows_name_their_place(run, file, content, line, words):
    problem = run({"p.csv": ONE, "usage.csv": COUNTS + "2020,0,99,99\n", file: content}, p=SURVEYED).failures["p"]
    assert isinstance(problem, BadInput)
    assert (problem.file, problem.line) == (f"programmes/{file}", line)
    assert words in str(problem)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"usage_rate": None}, "p.toml, line 2, register: the register does not say"),
        ({"survey": {"files": "p.csv"}}, "both"),
        ({"usage_rate": FLAT | {"source": " "}}, "no source"),
        ({"files": "../../p.csv"}, "leaves the workspace"),
        ({"files": ["p.csv", "q.csv"]}, "matches no file"),
        ({"columns": {"stopped": "stoped"}}, "Did you mean 'stopped'"),
    ],
)
def test_bad_keys(run, keys, words):
    assert words in str(run({"p.csv": ONE, "p.toml": "\n[register]\n"}, p=keys).failures["p"])


def test_bad_rows_earn_nothing_and_are_all_listed(run):
    bad = {
        "b,Phu Thoo,2020-01-01,": "Did you mean 'Phú Thọ'",
        ",Long An,2020-01-01,": "column id",
        "c,Long An,2021-02-30,": "not a date",
        "d,Long An,2021-02-03,2020-01-01": "before it was commissioned",
        "e,Long An,2021-02-03,,x": "too many",
        "f,Long An,2020-01-01,broken": "not a date",
        "F,Long An,2020-01-01,": "also on a row",
    }
    found = run({"p.csv": ONE + "\n".join(bad) + "\ng,Long An,2020-01-01,-\n"})
    assert totals(found, "year")[2022] == 2  # a and g
    summary, *rows = [each for each in found.findings if each.severity == "warning"]
    assert "7, on lines 3–9" in summary.message
    assert [(each.line, words in each.message) for each, words in zip(rows, bad.values(), strict=True)] == [
        (line, True) for line in range(3, 10)
    ]


STOPS = "a,Long An,2020-01-01,2021-01-01\nb,Long An,2020-01-01,\n"


@pytest.mark.parametrize(
    "head",
    [
        "id,province,commissioned,Stop date",
        "Digester ID,Province,Date of commissioning,StopDate (dd/mm/yyyy)",
        "DANH SÁCH\nMã công trình,Tỉnh/Thành phố,Ngày nghiệm thu,Ngày ngừng hoạt động (nếu có)",
        "Ma so,Tinh / Province,Ngay van hanh,Ngay dung",
        "Mã,Tỉnh,Ngày,\n,,Nghiệm thu,Dừng",
    ],
)
def test_everyday_headings(run, head):
    found = run({"p.csv": f"{head}\n{STOPS},,,Ngày 3 tháng 1 năm 2024\nNgười lập,,,Giám đốc\nLê Văn A,,,\n"})
    assert (totals(found, "year")[2021], [each.severity for each in found.findings]) == (1, ["info"])


def test_everyday_headings_choose_the_sheet(run):
    rows = [["Mã hầm", "Tỉnh", "Ngày nghiệm thu"], ["a", "Long An", date(2020, 1, 1)]]
    assert totals(run({"p.csv": xlsx(rows, Notes=[["Read me", "first"]])}), "year")[2021] == 1


@pytest.mark.parametrize("heading", ["Stop date (planned)", "stoped", "Ngày hỏng", "Out of order since"])
def test_a_column_that_looks_like_the_stop_date_must_be_settled(run, heading):
    files = {"p.csv": f"id,province,commissioned,{heading}\n{STOPS}"}
    assert f'stopped = "{heading}"' in str(run(files).failures["p"])
    for column, units in ((heading, 1), ("", 2)):
        assert totals(run(files, p={"columns": {"stopped": column}}), "year")[2021] == units


@pytest.mark.parametrize(
    ("heading", "cell", "outcome"),
    [
        ("Tình trạng", "Đã hỏng", "refused"),
        ("Tình trạng", "Tốt", "info"),
        ("Dung tích sử dụng", "9", "info"),
        ("Since", "2021-01-01", "warning"),
    ],
)
def test_other_columns_are_judged_by_their_cells(run, heading, cell, outcome):
    found = run({"p.csv": f"id,province,commissioned,{heading}\na,Long An,2020-01-01,{cell}\n"})
    assert ("refused" if found.failures else found.findings[0].severity) == outcome


def with_column(heading, *cells):
    rows = (f"d{n},Long An,2020-01-01,{cell}\n" for n, cell in enumerate(cells))
    return {"p.csv": f"id,province,commissioned,{heading}\n" + "".join(rows)}


def warned(found):
    return [each.message for each in found.findings if each.severity == "warning"]


@pytest.mark.parametrize(
    ("heading", "sound", "stopped"),
    [
        ("In use?", "Yes", "No"),
        ("Còn sử dụng", "", "Không"),
        ("Đang hoạt động", "x", ""),
        ("Working", "Y", "N"),
        ("Active", "1", "0"),
        ("Status", "In use", "Under construction"),
        ("Tinh trang", "Tot", "Hong"),
        ("Remarks", "never broken", "broken since May 2021"),
        ("Ghi chú", "Bà Hồng và ông Huy", "Đã phá bỏ 2021"),
        ("สถานะ", "ปกติ", "บ่อชำรุดแล้ว"),
    ],
)
def test_a_digester_shown_to_be_out_of_use_earns_nothing(run, heading, sound, stopped):
    found = run(with_column(heading, sound, stopped, sound))
    assert totals(found, "year")[2022] == 2
    assert len(warned(found)) == 2
    assert "1, on lines 3." in warned(found)[0]


@pytest.mark.parametrize(("heading", "cells"), [("Owner", ("Hong", "Ngung")), ("Working volume", ("0", "9", "1", ""))])
def test_names_and_figures_are_no_status(run, heading, cells):
    found = run(with_column(heading, *cells))
    assert (totals(found, "year")[2022], warned(found)) == (len(cells), [])


def test_a_stop_date_stands_for_its_own_row_only(run):
    found = run(with_column("Ngày ngừng,Tình trạng,Đã hỏng", ",Tốt,", "2022-01-01,Hỏng,x", ",Hỏng,", ",,x"))
    assert [totals(found, "year")[year] for year in (2021, 2022)] == [2, 1]


@pytest.mark.parametrize(("cell", "columns"), [("B2", {}), ("Broken", {"status": ""})])
def test_a_status_that_is_not_heeded_warns(run, cell, columns):
    found = run(with_column("Status", "OK", cell), p={"columns": columns})
    (warning,) = warned(found)
    assert (totals(found, "year")[2022], cell in warning) == (2, True)


@pytest.mark.parametrize(
    ("between", "units"),
    [
        ("DANH SÁCH CÔNG TRÌNH ĐÃ HỎNG,,\nMã,Tỉnh,Ngày nghiệm thu", 1),
        ("II,Abandoned digesters,\nHuyện A,,", 1),
        ("Mã công trình,Tỉnh,Ngày ngừng", 1),
        ("Huyện A,,\nMã,Tỉnh,Ngày nghiệm thu", 2),
        ("Broken,,\nc,Long An,2020-01-01\nStill in use,,", 2),
    ],
)
def test_a_second_table_of_stopped_digesters_earns_nothing(run, between, units):
    text = f"Mã,Tỉnh,Ngày nghiệm thu\na,Long An,2020-01-01\n\n{between}\nb,Long An,2021-01-01\n"
    assert totals(run({"p.csv": text}), "year")[2022] == units


def test_a_sheet_of_stopped_digesters_warns(run):
    rows = [["Mã hầm", "Tỉnh", "Ngày nghiệm thu"], ["a", "Long An", date(2020, 1, 1)]]
    (warning,) = warned(run({"p.csv": xlsx(rows, Abandoned=[["Mã hầm"], ["a"]])}))
    assert "Abandoned" in warning
