"""Sheets in the citations of lists, titles that give a month, and the names of one column. All data is invented."""

import errno
from pathlib import Path

import pytest

from tests.transforms.ingest.test_archives import manual_xlsx
from tests.transforms.ingest.test_sheets import LEVELS, book, month, site
from tests.workspaces import compute, daily_csv, lagoon_toml, source_toml, write_site
from transforms.ingest import stamps
from transforms.ingest.month_words import Stated, in_title
from transforms.onboarding.trial import trial_of
from transforms.programmes.register import register_units
from transforms.programmes.register_block import RegisterBlock
from transforms.vocabulary.problems import BadInput
from transforms.workspace.layout import Workspace
from transforms.workspace.power_plants import margins

PLANTS = ["plant", "generation_mwh", "emissions_t", "margin"]


@pytest.mark.parametrize("title", ["SỔ THÁNG 3 NĂM 2024", "SỔ 03/2024", "เดือน มี.ค. 2567"])
def test_a_title_gives_the_month(title):
    found = compute(site("log.xlsx"), {"log.xlsx": book({"A": month(title)}), "levels.csv": LEVELS})
    assert found.problem is None, found.problem
    assert found.channel("wastewater")["low"].to_list() == pytest.approx([0, 0, 18])


def test_a_decrees_number_is_no_month():
    assert in_title(["Số 03/2024"]) == Stated()


@pytest.mark.parametrize("row", [["A", 1, 900, "both"], ["A", 10, 9, "neither"]])
def test_a_bad_plant_is_cited_with_its_sheet(tmp_path, row):
    (tmp_path / "plants.xlsx").write_bytes(book({"Grid": [PLANTS, row]}))
    with pytest.raises(BadInput) as raised:
        margins(Workspace(tmp_path), "plants.xlsx", "")
    assert (raised.value.sheet, raised.value.line) == ("Grid", 2)


def test_a_meter_sheet_that_was_not_recalculated_is_warned_of():
    toml = lagoon_toml(top='meters = "m.xlsx"', rest=source_toml("l.csv", {"wastewater": "m3"}))
    meters = manual_xlsx([["meter", "channel", "error"], ["M1", "wastewater", 0.02]])
    found = compute(toml, {"m.xlsx": meters, "l.csv": daily_csv({"wastewater": 100}, 31)})
    assert found.rows("findings", rule="manual_calculation")["file"].to_list() == ["sites/plant/m.xlsx"]


def test_a_register_and_its_survey_are_cited_with_their_sheets(tmp_path):
    folder, row = tmp_path / "programmes", ["a", "Hà Nội", "2020-01-15"]
    folder.mkdir()
    (folder / "r.xlsx").write_bytes(manual_xlsx([["id", "province", "commissioned"], row, row]))
    (folder / "s.xlsx").write_bytes(manual_xlsx([["year", "age", "surveyed", "in_use"], [2021, "all", 200, 180]]))
    blocks = {"p": RegisterBlock.model_validate({"files": "r.xlsx", "life_years": 10, "survey": {"files": "s.xlsx"}})}
    findings = register_units(Workspace(tmp_path), blocks, {"p": range(2021, 2022)}).findings
    assert sorted(Path(each.file).name for each in findings if each.rule == "manual_calculation") == [
        "r.xlsx",
        "s.xlsx",
    ]
    assert {bool(each.sheet) for each in findings if each.line} == {True}
    (folder / "s.xlsx").write_bytes(book({"Asked": [["year", "age", "surveyed", "in_use"], [2021, "all", 20, 180]]}))
    problem = register_units(Workspace(tmp_path), blocks, {"p": range(2021, 2022)}).failures["p"]
    assert (problem.sheet, problem.line) == ("Asked", 2)


def test_a_letter_and_a_heading_name_one_column():
    channels = '"biogas_to_power.a" = { column = "gas", unit = "Nm3" }\n'
    channels += '"biogas_to_power.b" = { column = "@C", unit = "Nm3" }\n'
    toml = lagoon_toml(rest=source_toml("l.csv", {"wastewater": "m3", "ch4_fraction": "%"}) + channels)
    found = compute(toml, {"l.csv": daily_csv({"wastewater": 100, "gas": 300, "ch4_fraction": 60}, 31)})
    assert "has the same readings as" in found.messages("duplicate"), found.problem


def test_a_total_row_does_not_send_plain_dates_the_slow_way(monkeypatch):
    monkeypatch.delattr(stamps, "_any_spelling")
    log = daily_csv({"flow": [5, 7, 6]}, 3).replace("date", "Ngày").replace("2023", "2024") + "Total,18\n"
    found = compute(site("l.csv"), {"l.csv": log, "levels.csv": LEVELS})
    assert found.channel("wastewater")["low"].to_list() == pytest.approx([18])


def test_a_trial_waits_for_a_file_that_is_held(tmp_path, monkeypatch):
    write_site(tmp_path, "plant", lagoon_toml())
    held = set()

    def once_held(action):
        def attempt(path, *more):
            if (action, path) not in held:
                held.add((action, path))
                raise OSError(errno.EBUSY, "held")
            return action(path, *more)

        return attempt

    for name in ("read_bytes", "rename"):
        monkeypatch.setattr(Path, name, once_held(getattr(Path, name)))
    (tmp_path / "new.csv").write_text("date,flow\n")
    with trial_of(Workspace.at(tmp_path), "plant") as trial:
        assert trial.place(trial.receive(tmp_path / "new.csv", 1), [], []) == "sites/plant/logs/new.csv"
