"""A consultant's whole job on the demo's invented starch plant: check, decide, seal, pack, verify, correct, reissue."""

import csv
import hashlib
import io
import json
import re
import shutil
import zipfile
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import docx
import pytest

from tests.spreadsheets import Spreadsheet, needs_libreoffice, recalculated
from tests.workspaces import query, run_cli
from transforms.workspace.demo import write_demo

PERIOD = ("starch", "--period", "MP2")
NEIGHBOURS = """
[[monitoring_periods]]
name = "=MP3/../x"
from = 2026-06-15
to = 2026-06-30
"""
CORRECTION = """
[[decisions]]
action = "correct"
channel = "cod_in"
from = 2026-03-09
value = "9000 mg/L"
reason = "=1+1 <b>misread</b>"
evidence = "evidence/invented_laboratory_slip.txt"
"""


@dataclass(frozen=True)
class Opened:
    """An unpacked pack."""

    folder: Path

    @property
    def seal(self) -> dict:
        return json.loads((self.folder / "seal/seal.json").read_text(encoding="utf-8"))

    @property
    def texts(self) -> dict[str, str]:
        """The words of each document."""
        report = docx.Document(self.folder / "monitoring-report.docx").element.xpath("//w:t/text()")
        page = re.sub(r"<script.*?</script>", "", (self.folder / "site-report.html").read_text("utf-8"), flags=re.S)
        summary = Spreadsheet(self.folder / "workbook.xlsx").rows("Summary")
        cells = (f"{each:,.0f}" if isinstance(each, float) else str(each) for row in summary for each in row)
        read_me = (self.folder / "README.txt").read_text("utf-8")
        return {"word": " ".join(report), "page": page, "workbook": " ".join(cells), "read me": read_me}

    def rows(self, name: str) -> list[dict[str, str]]:
        return list(csv.DictReader(io.StringIO((self.folder / name).read_text("utf-8-sig"))))


def done(*arguments, code=0):
    outcome = run_cli(*arguments)
    assert outcome.code == code, outcome.out + outcome.err
    return outcome.out + outcome.err


def packed(root: Path, name: str) -> Opened:
    """Pack MP2, which must give the one new file `name`."""
    assert name in done("pack", root, *PERIOD)
    folder = root.parent / name.removesuffix(".zip")
    shutil.unpack_archive(root / "output/packs" / name, folder)
    return Opened(folder)


def in_sql(root: Path) -> dict[int, float]:
    done("run", root, "--no-reports", "--no-uncertainty")
    return dict(query(root, "select year, creditable_tco2e from period_reductions where period = 'MP2'"))


def plant(folder: Path) -> Path:
    write_demo(root := folder / "workspace")
    shutil.rmtree(root / "programmes")
    for site in (root / "sites").iterdir():
        if site.name != "starch":
            shutil.rmtree(site)
    return root


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    root, seen = plant(tmp_path_factory.mktemp("job")), {}
    site = root / "sites/starch/site.toml"
    whole = site.read_text("utf-8") + NEIGHBOURS
    stop = re.search(r'\[\[decisions]]\naction = "stopped".*?\n\n', whole, re.S)[0]
    site.write_text(whole.replace(stop, ""), "utf-8")
    seen["open"] = done("check", root, *PERIOD, code=1)
    seen["refused"] = done("seal", root, *PERIOD, "--strict", code=2)
    seen["draft"] = packed(root, "starch_MP2_draft.zip")
    site.write_text(whole, "utf-8")
    done("check", root, *PERIOD)
    done("seal", root, *PERIOD, "--strict")
    seen[1] = packed(root, "starch_MP2_r1.zip"), in_sql(root)
    site.write_text(whole + CORRECTION, "utf-8")
    seen["outdated"] = packed(root, "starch_MP2_r1_draft.zip")
    seen["reissued"] = done("seal", root, *PERIOD, "--reissue", "A COD was misread")
    seen[2] = packed(root, "starch_MP2_r2.zip"), in_sql(root)
    return root, seen


def test_a_shutdown_is_open_until_it_is_decided(job):
    _, seen = job
    assert 'action = "stopped"' in seen["open"]
    assert "open point" in seen["refused"]
    assert not (seen["draft"].folder / "seal").exists()
    assert [name for name, text in seen["draft"].texts.items() if "draft" not in text.lower()] == []


@pytest.mark.parametrize("revision", [1, 2])
def test_every_document_has_the_figure_of_the_seal_and_of_sql(job, revision):
    pack, by_year = job[1][revision]
    assert {int(year): each["creditable"] for year, each in pack.seal["results_tco2e"].items()} == by_year
    assert pack.seal["revision"] == revision
    digest, figure = hashlib.sha256((pack.folder / "seal/seal.json").read_bytes()).hexdigest(), sum(by_year.values())
    for name, text in pack.texts.items():
        assert f"{figure:,.0f}" in text, name
        assert digest in text, name
        assert name == "page" or "draft" not in text.lower(), name
    for row in pack.rows("findings.csv") + pack.rows("decisions.csv"):
        assert (row["period_creditable_tco2e"], row["seal_sha256"]) == (f"{figure:.0f}", digest)


def test_a_correction_makes_the_old_pack_a_draft_until_it_is_reissued(job):
    _, seen = job
    assert seen["outdated"].seal == seen[1][0].seal
    assert "seal" in {row["rule"] for row in seen["outdated"].rows("findings.csv") if row["open_point"] == "true"}
    assert seen[2][1][2026] < seen[1][1][2026]
    assert seen[2][1][2025] == seen[1][1][2025]
    assert "A COD was misread" in seen[2][0].texts["word"]


def test_a_users_words_stay_text(job):
    pack, _ = job[1][2]
    assert "'=1+1 <b>misread</b>" in [row["reason"] for row in pack.rows("decisions.csv")]
    assert "=1+1 <b>misread</b>" in pack.texts["word"]
    assert "<b>misread" not in pack.texts["page"]


def test_the_pack_holds_the_certificates_and_evidence_of_its_period(job):
    folder = job[1][2][0].folder
    site = job[0] / "sites/starch"
    assert {each.name for each in (folder / "certificates").iterdir()} == {
        each.name for each in (site / "certificates").iterdir()
    }
    assert [each.name for each in (folder / "evidence").iterdir()] == ["invented_laboratory_slip.txt"]


def test_the_zip_verifies_in_an_empty_folder_and_not_once_changed(job, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(job[0] / "output/packs/starch_MP2_r2.zip", "sent.zip")
    done("verify", "sent.zip")
    assert [each.name for each in tmp_path.iterdir()] == ["sent.zip"]
    with zipfile.ZipFile("sent.zip") as sent, zipfile.ZipFile("changed.zip", "w") as changed:
        for name in sent.namelist():
            changed.writestr(name, sent.read(name) + b" " * (name == "workbook.xlsx"))
    assert "workbook.xlsx" in done("verify", "changed.zip", code=1)


def test_adjoining_periods_add_up_to_their_year(job):
    sql = "select sum(baseline_tco2e), sum(project_tco2e) from {} where basis = 'monitored' and year = 2026"
    assert query(job[0], "select count(*) from period_reductions where year = 2026") == [(2,)]
    assert query(job[0], sql.format("period_reductions"))[0] == pytest.approx(
        query(job[0], sql.format("yearly_reductions"))[0]
    )


@needs_libreoffice
def test_libreoffice_gives_the_warehouses_figure(job, tmp_path):
    pack, by_year = job[1][2]
    bare = Spreadsheet(pack.folder / "workbook.xlsx").save_without_values(tmp_path / "bare.xlsx")
    (again,) = recalculated([bare], tmp_path / "recalculated").values()
    assert {year: again.summary()["monitored", "creditable", year] for year in by_year} == by_year


def test_a_pack_is_written_whole_or_not_at_all(job):
    root = job[0]
    before = {each.name: each.read_bytes() for each in (root / "output/packs").iterdir()}
    assert set(before) == {"starch_MP2_r1.zip", "starch_MP2_r2.zip"}  # the drafts are gone
    with patch("transforms.sealing.pack_writing.hash_list", side_effect=OSError(28, "No space left on device")):
        assert "space" in done("pack", root, *PERIOD, code=2)
    assert {each.name: each.read_bytes() for each in (root / "output/packs").iterdir()} == before


def test_a_periods_name_cannot_choose_the_packs_folder(job, tmp_path):
    root = shutil.copytree(job[0], tmp_path / "copy", ignore=shutil.ignore_patterns("packs"))
    done("pack", root, "starch", "--period", "=MP3/../x", "--lang", "vi")
    (written,) = tmp_path.rglob("*.zip")
    assert written.parent == root / "output/packs"
    assert "BẢN DỰ THẢO" in zipfile.ZipFile(written).read("README.txt").decode()


@pytest.mark.parametrize(("name", "told"), [("MP1", "verified elsewhere"), ("MP22", "MP2")])
def test_a_period_with_nothing_to_pack_is_refused(job, name, told):
    assert told in done("pack", job[0], "starch", "--period", name, code=2)


def test_a_damaged_seal_is_not_packed(job, tmp_path):
    root = shutil.copytree(job[0], tmp_path / "copy", ignore=shutil.ignore_patterns("packs"))
    for log in (root / "sealed").rglob("invented_daily.csv"):
        log.chmod(0o644)
        log.write_text(log.read_text() + "\n")
    assert "invented_daily.csv" in done("pack", root, *PERIOD, code=2)
    assert not list(root.rglob("*.zip"))
