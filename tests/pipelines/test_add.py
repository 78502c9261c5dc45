"""`init` and `add`, as a user meets them. All logs are invented, and expected sums are worked from their rows."""

import os
import re
import select
import shlex
import subprocess
import sys
import tomllib
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

import pytest
import xlsxwriter

from pipelines import onboarding
from tests.workspaces import compute_site, lagoon_toml, run_cli, source_toml, write_site
from transforms.methodologies.catalogue import methodologies
from transforms.onboarding import trial
from transforms.onboarding.dialogue import Dialogue
from transforms.onboarding.new_site import create_site

ROOT = Path(__file__).parents[2]
FLOWS = [2010, 1985, 2040, 1890, 2120, 2075, 1960]
AS_WASTEWATER = ("--answer", "Q=wastewater", "--answer", "Q.unit=m3/day")
TICKETS = '[[sources]]\nfiles = "a.csv"\ntime = "date"\n'
TICKETS += 'channels.fuel.diesel = { column = "kg", unit = "kg", events = true }\n'


def log(first, values, header="date,Q"):
    days = (date.fromisoformat(first) + timedelta(day) for day in range(len(values)))
    return header + "\n" + "".join(f"{day},{value}\n" for day, value in zip(days, values, strict=True))


def contents(root):
    return {path.relative_to(root).as_posix(): path.is_file() and path.read_bytes() for path in root.rglob("*")}


class Plant:
    """An AM0013 site that has its samples and weather, and a folder of files to add to it."""

    def __init__(self, folder, rest="", files=()):
        units = {"cod_in": "mg/L", "air_temperature": "degC"}
        toml = "# Mine\n" + lagoon_toml(plan=False, rest=source_toml("lab.csv", units) + rest)
        lab = log(
            "2023-01-01", [f"{9000 + 7 * day},{26 + day % 3}" for day in range(59)], "date,cod_in,air_temperature"
        )
        self.root, self.outside = write_site(folder / "ws", "p", toml, {"lab.csv": lab, **dict(files)}), folder
        self.toml = self.root / "sites/p/site.toml"

    def add(self, name, text, *flags):
        (self.outside / name).write_text(text, encoding="utf-8")
        return run_cli("add", self.root, "p", self.outside / name, *flags)

    def sources(self):
        return tomllib.loads(self.toml.read_text(encoding="utf-8"))["sources"]

    def monthly(self, channel="wastewater", column="measured"):
        computed = compute_site(self.root, "p")
        assert computed.problem is None
        return computed.channel(channel)[column].to_list()


@pytest.fixture
def plant(tmp_path):
    """Its wastewater of 1 to 7 January is read by a block with a comment."""
    block = '[[sources]]\nfiles = "logs/jan.csv"  # the first\ntime = "date"\n'
    block += 'channels.wastewater = { column = "Q", unit = "m3/day" }\n'
    return Plant(tmp_path, block, {"logs/jan.csv": log("2023-01-01", FLOWS)})


def typing(monkeypatch, answers):
    """Stand for a user in a terminal, who gives these answers by question id, in turn, and otherwise presses Enter."""

    def typed(prompt):
        answer = next((each.pop(0) for key, each in answers.items() if prompt.startswith(key) and each), "")
        if isinstance(answer, type):
            raise answer
        return answer

    monkeypatch.setattr("builtins.input", typed)
    monkeypatch.setattr(onboarding, "_has_terminal", lambda: True)


def test_open_questions_change_nothing_and_their_flags_answer_them(tmp_path):
    plant = Plant(tmp_path)
    before, flags, text = contents(plant.root), [], log("2023-01-01", FLOWS, "date,Wastewater")
    outcome = plant.add("a b.csv", text)
    assert (outcome.code, contents(plant.root)) == (2, before)
    for line in re.findall(r"(?m)^  (--answer .*unit=.*)$", outcome.err)[-1:]:
        flag, answer = shlex.split(line)
        flags += [flag, answer.rpartition("=")[0] + "=m3/day"]
    outcome = plant.add("a b.csv", text, *flags)
    assert "14,080 m3" in outcome.out
    assert plant.monthly() == [pytest.approx(sum(FLOWS))]
    assert plant.toml.read_bytes().startswith(before["sites/p/site.toml"].rstrip())


def test_the_same_file_or_a_part_of_it_changes_nothing(plant):
    before = contents(plant.root)
    assert plant.add("copy.csv", log("2023-01-01", FLOWS)).code == 0
    assert plant.add("part.csv", log("2023-01-02", FLOWS[1:4])).code == 0
    assert contents(plant.root) == before


def test_next_months_file_joins_its_source(plant):
    assert plant.add("feb [1].csv", log("2023-02-01", [1900, 2200, 2050]), *AS_WASTEWATER).code == 0
    assert [each["files"] for each in plant.sources()] == ["lab.csv", ["logs/jan.csv", "logs/feb [1].csv"]]
    assert "# the first" in plant.toml.read_text()
    assert plant.monthly() == pytest.approx([sum(FLOWS), 6150])


def test_a_grown_copy_counts_once_and_the_older_stays(plant):
    assert plant.add("jan.csv", log("2023-01-01", [*FLOWS, 2100])).code == 0
    assert (plant.root / "sites/p/logs/jan.csv").read_text() == log("2023-01-01", FLOWS)
    assert plant.monthly(column="high") == [pytest.approx(sum(FLOWS) + 2100)]


@pytest.mark.parametrize(("answer", "low"), [("both", 0), ("replace", 90)])
def test_a_copy_that_differs_is_asked_about(plant, answer, low):
    corrected = log("2023-01-01", [2100, *FLOWS[1:]])
    assert "jan.csv:overlap=replace" in plant.add("jan.csv", corrected).err
    assert plant.add("jan.csv", corrected, "--answer", f"overlap={answer}").code == 0
    assert plant.monthly(column="low") == [pytest.approx(sum(FLOWS) + low)]
    assert (plant.root / "sites/p/logs/jan.csv").read_text() == log("2023-01-01", FLOWS)


def test_a_corrected_ticket_is_never_kept_beside_its_original(tmp_path):
    plant = Plant(tmp_path, TICKETS, {"a.csv": log("2023-01-01", [40, 55, 38], "date,kg")})
    asked = plant.add("b.csv", log("2023-01-01", [40, 58, 38, 44], "date,kg")).err
    assert ("overlap=replace" in asked, "overlap=both" in asked) == (True, False)


def test_a_second_meter_of_a_channel_is_asked_about_and_added_up(plant):
    second, flags = log("2023-01-01", [410, 395, 440, 380, 425, 415, 402]), ["--answer", "overlap=separate"]
    assert "wastewater.twice=same" in plant.add("b.csv", second, *flags, *AS_WASTEWATER).err
    flags += ["--answer", "wastewater.twice=wash", "--answer", "wastewater.first=process"]
    assert plant.add("b.csv", second, *flags, *AS_WASTEWATER).code == 0
    assert plant.monthly(column="low") == pytest.approx([sum(FLOWS), 2867])
    # Both sources now fit next month's file, and only one may have it.
    assert "source=sources[3]" in plant.add("c.csv", log("2023-02-01", [400, 420])).err
    assert plant.add("c.csv", log("2023-02-01", [400, 420]), "--answer", "source=sources[3]").code == 0
    assert [each["files"] for each in plant.sources()[1:]] == ["logs/jan.csv", ["logs/b.csv", "logs/c.csv"]]


@pytest.mark.parametrize(("answer", "lows"), [("another", [14080, 14010]), ("wastewater.line1", [14010])])
def test_one_meter_under_two_labels_is_not_added_up_unasked(tmp_path, answer, lows):
    plant, flags = Plant(tmp_path), ["--answer", "FT.unit=m3/day", "--answer", "FT=wastewater.scada"]
    plant.add("a.csv", log("2023-01-01", FLOWS), "--answer", "Q=wastewater.line1", "--answer", "Q.unit=m3/day")
    export = log("2023-01-01", [each - 10 for each in FLOWS], "date,FT")
    assert "wastewater.scada.twice=another" in plant.add("b.csv", export, *flags).err
    assert plant.add("b.csv", export, *flags, "--answer", f"wastewater.scada.twice={answer}").code == 0
    computed = compute_site(plant.root, "p").channel("wastewater")
    assert computed["low" if len(lows) == 1 else "measured"].to_list() == pytest.approx(lows)


def test_the_remaining_columns_are_skipped_at_once(tmp_path, monkeypatch):
    answers = {"X0.unit": ["m3/day"], "X0": ["wastewater"], "X1": ["skip all"], "X2": ["rainfall"]}
    typing(monkeypatch, answers)
    text = log("2023-01-01", [f"{each},{each % 7},{each % 11}" for each in FLOWS], "date,X0,X1,X2")
    assert Plant(tmp_path).add("a.csv", text).code == 0
    assert answers == {"X0.unit": [], "X0": [], "X1": [], "X2": ["rainfall"]}


def test_a_short_file_takes_its_date_order_from_the_source(tmp_path):
    plant = Plant(tmp_path)
    assert plant.add("1.csv", "date,Q\n29/01/2023,2010\n30/01/2023,1985\n", *AS_WASTEWATER).code == 0
    assert plant.add("2.csv", "date,Q\n01/02/2023,2040\n02/02/2023,1890\n").code == 0
    assert (len(plant.sources()), plant.monthly()) == (2, pytest.approx([3995, 3930]))


def test_another_meter_with_other_days_is_kept_separate_on_request(plant):
    flags = ["--separate", "--answer", "wastewater.twice=wash", "--answer", "wastewater.first=process"]
    assert plant.add("b.csv", log("2023-01-08", [410, 395]), *flags, *AS_WASTEWATER).code == 0
    assert [list(each["channels"]) for each in plant.sources()[1:]] == [["wastewater.process"], ["wastewater.wash"]]


@pytest.mark.parametrize("named", [(), ("--sheet", "T1")])
@pytest.mark.parametrize(("second", "totals"), [("2023-02-01", [14080, 2867]), ("2023-01-01", [14080])])
def test_a_workbook_gains_a_later_month_but_not_another_meter(tmp_path, named, second, totals):
    plant, path = Plant(tmp_path), tmp_path / "book.xlsx"
    sheets = {"T1": log("2023-01-01", FLOWS), "T2": log(second, [410, 395, 440, 380, 425, 415, 402])}
    for count, flags in ((1, (*named, *AS_WASTEWATER)), (2, ())):
        with xlsxwriter.Workbook(path, {"strings_to_numbers": True}) as book:
            for name in list(sheets)[:count]:
                sheet = book.add_worksheet(name)
                for row, line in enumerate(sheets[name].splitlines()):
                    sheet.write_row(row, 0, line.split(","))
        run_cli("add", plant.root, "p", path, *flags)
    assert (len(plant.sources()), plant.monthly()) == (2, pytest.approx(totals))


def test_a_file_with_more_columns_does_not_join_unasked(plant):
    outcome = plant.add("feb.csv", log("2023-02-01", ["1900,310", "2200,295"], "date,Q,Power"))
    assert (outcome.code, "source=join" in outcome.err) == (2, True)


def test_a_new_file_is_kept_from_another_sources_pattern(tmp_path):
    plant = Plant(
        tmp_path,
        source_toml("logs/*.csv", {"rainfall": "mm"}),
        {"logs/r.csv": log("2023-01-01", [1, 0], "date,rainfall")},
    )
    assert plant.add("q.csv", log("2023-01-01", FLOWS), *AS_WASTEWATER).code == 0
    assert plant.monthly() == [pytest.approx(sum(FLOWS))]


def test_a_parameter_that_a_new_channel_needs_is_asked_for(plant):
    power, flags = log("2023-01-01", [310, 295, 330, 301, 288, 322, 315], "date,E"), ["--answer", "E.unit=kWh"]
    flags += ["--answer", "E=electricity_consumed"]
    assert "--set grid_factor=official" in plant.add("e.csv", power, *flags).err
    assert plant.add("e.csv", power, *flags, "--set", "grid_factor=0.6 t/MWh").code == 0
    assert compute_site(plant.root, "p").terms()["project.electricity"] == pytest.approx(2.161 * 0.6)


def test_a_parameter_that_was_passed_over_does_not_hold_up_later_files(plant):
    flags = ["--answer", "E=electricity_consumed", "--answer", "E.unit=kWh", "--yes"]
    outcome = plant.add("e.csv", log("2023-01-01", [310, 295, 330], "date,E"), *flags)
    assert (outcome.code, "needs grid_factor" in outcome.out) == (0, True)
    assert plant.add("f.csv", log("2023-01-04", [301, 288], "date,E")).code == 0
    assert "--set grid_factor=" in run_cli("add", plant.root, "p").err


@pytest.mark.parametrize(
    ("name", "text", "flags", "told"),
    [
        ("q.csv", log("2023-01-01", FLOWS, "date,X0"), ("--yes",), "q.csv:X0="),
        ("a.pdf", "%PDF-1.7", (), "a.pdf"),
        ("q.csv", log("2023-01-01", FLOWS), (*AS_WASTEWATER, "--answer", "Z=skip"), "no question is called 'Z'"),
        ("q.csv", log("2023-01-01", FLOWS), (*AS_WASTEWATER, "--set", "lagoon_depth=-1 m"), "lagoon_depth"),
        ("q.csv", log("2021-01-01", FLOWS), AS_WASTEWATER, "--set start="),
        ("empty.csv", "", (), "empty.csv: "),
        ("q.csv", log("2023-01-01", FLOWS), (*AS_WASTEWATER, "--set", "meters=none.csv"), "none.csv"),
        ("site.toml", log("2023-01-01", FLOWS), AS_WASTEWATER, "never read as a log"),
    ],
)
def test_a_refusal_changes_nothing(tmp_path, name, text, flags, told):
    plant = Plant(tmp_path)
    before, outcome = contents(plant.root), plant.add(name, text, *flags)
    assert (outcome.code, told in outcome.err, contents(plant.root)) == (2, True, before), outcome.err
    assert "incoming" not in outcome.err


@pytest.mark.parametrize(("last", "code"), [("n", 1), (EOFError, 2), (KeyboardInterrupt, 130)])
def test_stopping_at_the_last_question_changes_nothing(plant, monkeypatch, last, code):
    typing(monkeypatch, {"Save": [last]})
    before = contents(plant.root)
    assert (plant.add("feb.csv", log("2023-02-01", FLOWS)).code, contents(plant.root)) == (code, before)


def test_an_interruption_while_writing_is_undone(plant, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(trial.shutil, "copymode", interrupted)  # after the log is copied, before site.toml is replaced
    before = contents(plant.root)
    assert (plant.add("jan.csv", log("2023-02-01", FLOWS)).code, contents(plant.root)) == (130, before)


def test_an_answer_is_corrected_before_it_is_saved(tmp_path, monkeypatch):
    typing(monkeypatch, {"Save": ["Q.unit=kWh", "Q.unit=m3/h", "y"]})
    plant = Plant(tmp_path)
    assert plant.add("q.csv", log("2023-01-01", FLOWS), *AS_WASTEWATER).code == 0
    assert plant.monthly() == [pytest.approx(24 * sum(FLOWS))]


@pytest.mark.parametrize("name", methodologies())
def test_init_asks_for_what_each_methodology_declares(tmp_path, name):
    asked = []
    dialogue = Dialogue(prompt=lambda question: asked.append(question.id) or "")
    create_site(tmp_path, "p", name, {}, dialogue, date(2024, 5, 1))
    known = methodologies()[name]
    assert asked == ["name", "start", "end", "province", *([] if known.gwp else ["gwp"]), *known.needed]


def test_init_takes_flags_of_every_kind(tmp_path):
    typed = ["name=2024", "start=2020-02-29", "project_stages=heated_digester, open_pond", "flare_type.a=open"]
    typed += ["grid_factor=0.6 t/MWh", "grid_factor.source=Letter 1726", "eligibility.confined=Photo 3", "gwp=AR5"]
    flags = [word for each in typed for word in ("--set", each)]
    assert run_cli("init", tmp_path, "--site", "p", "--methodology", "acm0010", *flags).code == 0
    written = tomllib.loads((tmp_path / "sites/p/site.toml").read_text(encoding="utf-8"))
    assert (written["name"], written["end"], written["gwp"]) == ("2024", date(2027, 2, 28), "AR5")
    assert written["eligibility"] == {"confined": "Photo 3"}
    assert written["parameters"] == {
        "project_stages": ["heated_digester", "open_pond"],
        "flare_type.a": "open",
        "grid_factor": {"value": "0.6 t/MWh", "source": "Letter 1726"},
    }


def test_init_with_nobody_to_ask_names_its_flags_in_vietnamese(tmp_path):
    outcome = run_cli("init", tmp_path / "ws", "--site", "p", "--lang", "vi")
    assert (outcome.code, contents(tmp_path)) == (2, {})
    assert "phương pháp nào" in outcome.err
    assert "--methodology VALUE" in outcome.err
    assert all(name in outcome.err for name in methodologies())


def in_terminal(folder, arguments, answers):
    """Run a command on a pseudo-terminal. Each prompt gets the next answer under its first word, or else Enter."""
    ours, theirs = os.openpty()
    command = [sys.executable, "-c", "from pipelines.cli import main; main()", *arguments]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "NO_COLOR": "1", "TERM": "dumb"}
    shown = b""
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, cwd=folder, env=environment) as process:
        os.close(theirs)
        with suppress(OSError):  # Linux ends a terminal's output with an error
            while select.select([ours], [], [], 120)[0] and (more := os.read(ours, 4096)):
                shown += more
                if prompt := re.fullmatch(r"(.+?)(?: \([^()]*\))?: ", shown.rpartition(b"\n")[2].decode()):
                    os.write(ours, f"{(answers.get(prompt[1]) or ['']).pop(0)}\n".encode())
                    assert len(shown) < 50_000, shown.decode()
        os.close(ours)
    assert process.returncode == 0, shown.decode()
    return shown.decode()


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_logbook_a_lab_sheet_and_a_scada_export_reach_a_report_through_a_terminal(tmp_path):
    days = [date(2024, 3, 13) + timedelta(day) for day in range(len(FLOWS))]
    with xlsxwriter.Workbook(tmp_path / "sổ vận hành.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["NHẬT KÝ VẬN HÀNH"])
        sheet.write_row(2, 0, ["Ngày", "Nước thải", "Nhiệt độ không khí (°C)", "Điện tiêu thụ (kWh)"])
        for row, (day, flow) in enumerate(zip(days, FLOWS, strict=True), 3):
            sheet.write_row(row, 0, [f"{day:%d/%m/%Y}", flow, 26 + row % 3, 290 + 7 * (row % 4)])
    (tmp_path / "lab.csv").write_text(
        "Date;COD in (mg/L);COD out (mg/L)\n14/03/2024;16500;3100\n18/03/2024;15900;2950\n"
    )
    hours = (
        f"{day} {hour:02}:00,{560 + 3 * hour + day.day},{61 + hour % 5 / 10}\n" for day in days for hour in range(24)
    )
    (tmp_path / "scada.csv").write_text("Time,Biogas produced (Nm3/h),CH4 (%)\n" + "".join(hours))

    number = str(1 + list(methodologies()).index("AM0013"))
    answers = {"site": ["a/b", "starch"], "methodology": [number], "start": ["13/03/2024", "2024-03-13"]}
    answers |= {"province": ["Tay Nin", "tay ninh"], "lagoon_depth": ["90", "5.5"]}
    shown = in_terminal(tmp_path, ["init", "ws"], answers)
    assert not any(answers.values()), shown
    assert "Tây Ninh" in shown

    answers = {"Nước thải": ["wastewater"], "Nước thải.unit": ["m3/day"], "grid_factor": ["0.6592"]}
    shown = in_terminal(tmp_path, ["add", "ws", "starch", "sổ vận hành.xlsx", "lab.csv", "scada.csv"], answers)
    assert "14,080 m3" in shown
    assert run_cli("run", tmp_path / "ws", "--no-uncertainty").code == 0
    assert "starch" in (tmp_path / "ws/output/reports/index.html").read_text(encoding="utf-8")
    computed = compute_site(tmp_path / "ws", "starch")
    assert computed.channel("cod_in")["measured"].to_list() == [pytest.approx(16.2)]
    assert computed.terms()["project.electricity"] == pytest.approx((7 * 290 + 7 * 10) / 1000 * 0.6592)
    logs = sorted(each.name for each in (tmp_path / "ws/sites/starch/logs").iterdir())
    assert logs == ["lab.csv", "scada.csv", "sổ vận hành.xlsx"]
    assert "# The lagoon is at least 1 m deep" in (tmp_path / "ws/sites/starch/site.toml").read_text(encoding="utf-8")
