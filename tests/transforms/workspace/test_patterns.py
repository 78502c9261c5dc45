"""Which files a name or pattern stands for, and which data files nothing reads. All files are invented."""

import errno
import os
import unicodedata
from datetime import date

import pytest

from tests.workspaces import daily_csv, lagoon_toml, source_toml, write_site
from transforms.sealing import sealing
from transforms.sealing.verifying import faults_of
from transforms.stages.discovery import named_files
from transforms.vocabulary.problems import BadInput
from transforms.workspace.layout import Workspace
from transforms.workspace.site_file import load_site
from transforms.workspace.snapshot import snapshot

APART = unicodedata.normalize("NFD", "Nước")
ROWS = "date,wastewater\n2023-01-01,5\n"
FLOW = {"wastewater": "m3"}


def matches(root, pattern, *names):
    write_site(root, "p[1]", "", dict.fromkeys(names, ROWS))
    return [each.removeprefix("sites/p[1]/") for each in Workspace(root).matching("sites/p[1]", pattern)]


def link(path, target):
    try:
        path.symlink_to(target)
    except OSError:
        pytest.skip("this user may not make symbolic links")


def needs_case(root):
    (root / "a").touch()
    if (root / "A").exists():
        pytest.skip("this file system ignores case")


@pytest.mark.parametrize(
    ("pattern", "wanted", "unwanted"),
    [
        ("logs/*.csv", ["Logs/03.csv", "Logs/04.CSV"], ["Logs/05.xlsx", "Logs/old/06.csv", "Logs/.07.csv"]),
        ("LAB.csv", ["lab.CSV"], ["lab.csv.bak"]),
        ("nước/n??c*", [f"{APART}/{APART} 1.csv"], [f"{APART}/nuoc/2.csv"]),
        (f"{APART}*", ["NƯỚC.csv"], ["nuoc.csv"]),
        ("log [2024]/*.csv", ["log [2024]/1.csv"], ["log 2/1.csv"]),
        ("log [2024]/*.csv", ["log 2/1.csv"], ["log [2024]/1.txt"]),
        ("[FT1] *.csv", ["[ft1] may.csv"], ["F may.csv"]),
        ("log [[]2024]/0[12].csv", ["log [2024]/01.csv", "log [2024]/02.csv"], ["log [2024]/03.csv"]),
        ("a[b]/0[12].csv", ["a[b]/01.csv"], ["ab/02.csv"]),
        ("**/*.csv", ["a.csv", "x/y/b.csv"], [".git/c.csv", "__MACOSX/x/b.csv"]),
        ("x/**", ["x/a.csv", "x/y/b"], ["c.csv"]),
        ("**/**/*.csv", ["x/y/b.csv"], []),
        ("*", ["a.csv"], ["Desktop.ini", "Thumbs.db", ".DS_Store", "~$a.xlsx", "._a.csv", ".~lock.a.csv#"]),
        (".*", [".a.csv"], [".DS_Store", "._a.csv"]),
        ("logs\\2024\\*.csv", ["logs/2024/a.csv"], []),
        ("logs\tank\flow.csv", ["logs/tank/flow.csv"], []),  # as TOML hands over a Windows path in double quotes
    ],
)
def test_what_a_pattern_names(tmp_path, pattern, wanted, unwanted):
    assert matches(tmp_path, pattern, *wanted, *unwanted) == wanted


def test_a_name_spelled_exactly_is_that_file_alone(tmp_path):
    needs_case(tmp_path)
    assert matches(tmp_path, "lab.csv", "lab.csv", "LAB.csv") == ["lab.csv"]


def test_shared_files_match_alike_but_results_never_do(tmp_path):
    for name in ("Weather/A.CSV", "output/a.csv", "sealed/x/a.csv"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(ROWS)
    assert matches(tmp_path, "../../weather/a.csv") == matches(tmp_path, "../../**/a.csv") == ["Weather/A.CSV"]


def test_links_give_each_file_once_and_never_lead_back_up(tmp_path):
    write_site(tmp_path, "other", "", {"theirs.csv": ROWS})
    matches(tmp_path, "*", "logs/y/1.csv", "logs/z/2.csv", "lab.csv")
    logs = tmp_path / "sites/p[1]/logs"
    for name, target in {"self": ".", "up": "../..", "a": "y", "y/z": "../z", "z/y": "../y", "knot": "knot"}.items():
        link(logs / name, target)
    assert matches(tmp_path, "logs/**/*.csv") == ["logs/y/1.csv", "logs/z/2.csv"]
    assert matches(tmp_path, "logs/a/*.csv") == ["logs/a/1.csv"]
    with pytest.raises(BadInput, match="logs/knot"):
        matches(tmp_path, "logs/k*")


def test_a_folder_that_cannot_be_listed_is_not_taken_for_an_empty_one(tmp_path, monkeypatch):
    def forbidden(path):
        raise PermissionError(errno.EACCES, "Permission denied", path)

    matches(tmp_path, "*", "a.csv")
    with monkeypatch.context() as patch, pytest.raises(BadInput, match=r"'sites/p\[1\]' cannot be listed"):  # noqa: PT012
        patch.setattr(os, "scandir", forbidden)
        Workspace(tmp_path).matching("sites/p[1]", "*.csv")


@pytest.mark.parametrize("path", [r"logs\2024\*.csv", r"logs\unit 1.csv", r"C:\Users\a.csv"])
def test_a_backslash_that_toml_refuses_gets_advice(tmp_path, path):
    write_site(tmp_path, "p", f'methodology = "AM0013"\n[[sources]]\nfiles = "{path}"\n')
    with pytest.raises(BadInput, match=r"line 3.*forward slashes"):
        load_site(Workspace(tmp_path), "p")


def listed(root, files, rest=None, top=""):
    write_site(root, "p", lagoon_toml(top=top, rest=rest or source_toml("logs/*", FLOW)), files)
    names, findings = named_files(Workspace(root), load_site(Workspace(root), "p"))
    return [(number, name[8:]) for number, name in names if number], findings


def test_sources_that_only_case_keeps_apart_stay_apart(tmp_path):
    sources = source_toml("F*.csv", FLOW) + source_toml("f*.csv", {"cod_in": "mg/L"})
    assert listed(tmp_path, {"F1.csv": ROWS, "f2.csv": ROWS}, sources)[0] == [(1, "F1.csv"), (2, "f2.csv")]


def test_sources_that_share_files_share_them_in_any_case(tmp_path):
    sources = source_toml("*.csv", FLOW) + source_toml("*", {"cod_in": "mg/L"})
    found = listed(tmp_path, {"1.csv": ROWS, "2.CSV": ROWS}, sources)[0]
    assert found == [(1, "1.csv"), (1, "2.CSV"), (2, "1.csv"), (2, "2.CSV")]


def test_a_data_file_that_nothing_reads_is_a_finding_until_it_goes(tmp_path):
    data = {"lab corrected.CSV": ROWS, "old/2022.xlsx": b"PK", "scada.txt": "t\tq\n2023-01-01 00:00\t5.5\n"}
    findings = listed(tmp_path, {"logs/1.csv": ROWS} | data)[1]
    assert [(each.rule, each.severity, each.open_point, each.file) for each in findings] == [
        ("unread_file", "warning", False, f"sites/p/{name}") for name in data
    ]
    before = snapshot(Workspace(tmp_path))
    for name in data:
        (tmp_path / "sites/p" / name).unlink()
    assert snapshot(Workspace(tmp_path)) != before
    assert listed(tmp_path, {})[1] == []


def test_papers_blanks_system_files_and_named_sheets_are_not_unread(tmp_path):
    meters = "meter,channel,error,interval,calibrated,certificate\nFT1,wastewater,2%,12 months,2022-12-01,cert.xlsx\n"
    files = {"logs/1.csv": ROWS, "Meters.CSV": meters, "cert.xlsx": b"PK", "plant.jpg": b"x", "permit.pdf": b"x"}
    files |= {"notes.txt": "Pump 2 was changed in 2023.\nAsk the operator.\n", "blank.csv": "date,flow\n"}
    files |= {"~$book.xlsx": b"x", "._1.csv": ROWS, ".backup/1.csv": ROWS}
    assert listed(tmp_path, files, top='meters = "meters.csv"')[1] == []


def test_many_unread_files_are_counted(tmp_path):
    findings = listed(tmp_path, {"logs/1.csv": ROWS} | {f"{number:02}.csv": ROWS for number in range(23)})[1]
    assert len(findings) == 21
    assert "3, from '20.csv' on" in findings[-1].message


def test_a_seal_made_when_case_counted_still_verifies(tmp_path, monkeypatch):
    """Then the flow's source did not read 2.CSV, which the seal holds for the other source."""
    needs_case(tmp_path)
    columns = {"wastewater": 100, "cod_in": 9000, "air_temperature": 28}
    files = {"1.csv": daily_csv(columns, 20), "2.CSV": daily_csv(columns, 5, date(2023, 1, 21))}
    files["3.csv"] = daily_csv(columns, 6, date(2023, 1, 26))
    sources = source_toml("*.csv", FLOW) + source_toml("*", {"cod_in": "mg/L", "air_temperature": "degC"})
    write_site(tmp_path, "p", lagoon_toml(end="2023-01-31", rest=sources), files)
    with monkeypatch.context() as then:
        then.setattr(sealing, "RULES_VERSION", 2)
        then.setattr(sealing, "Workspace", lambda root: Workspace(root, by_glob=True))
        seal = sealing.seal_period(Workspace(tmp_path, by_glob=True), "p", date(2023, 1, 1), date(2023, 1, 31))
    assert faults_of(Workspace(tmp_path), tmp_path / seal.folder) == []
    monkeypatch.setattr("transforms.sealing.inputs.LAST_RULES_WITH_GLOB", 0)
    assert faults_of(Workspace(tmp_path), tmp_path / seal.folder)
