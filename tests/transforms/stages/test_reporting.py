"""Which reports a run writes, leaves alone and removes."""

import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from tests.transforms.reports.pages import Report
from tests.workspaces import lagoon_toml, query, run_cli, write_site
from transforms.reports import workbook
from transforms.reports.pages import site
from transforms.stages import parts, reporting
from transforms.stages.store import Store
from transforms.vocabulary.problems import BadInput
from transforms.workspace.layout import Workspace

FILES = {f"{name}.{ending}" for name in "abc" for ending in ("html", "xlsx")} | {"index.html"}
SHALLOW = lagoon_toml({"lagoon_depth": '"2 m"'})
PLOTLY_BYTES = 4_000_000  # the script alone is more


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    root = tmp_path_factory.mktemp("built")
    for name in "abc":
        write_site(root, name, lagoon_toml())
    assert run_cli("run", root).code == 0
    return root


@pytest.fixture
def root(built, tmp_path):
    return shutil.copytree(built, tmp_path / "workspace")


def stamps(root):
    files = (path for path in (root / "output/reports").iterdir() if path.is_file())
    return {path.name: (path.stat().st_ino, path.stat().st_mtime_ns) for path in files}


def written_since(before, root):
    return {name for name, stamp in stamps(root).items() if stamp != before.get(name)}


def stage(root, repeats=1):
    """The stage alone, a site to a batch, as workers would do it."""
    store = replace(Store(Workspace.at(root)), batch_sites=1)
    store.begin("reports")
    for key in parts.plan(store, "reports", reporting.begin_reports(store)) * repeats:
        parts.keep(store, "reports", key, reporting.write_site_reports(store, parts.sites_of(store, "reports", key)))
    written = reporting.conclude_reports(store)
    return written.rebuilt, written.unchanged


def test_only_the_site_that_changed_is_written_again(root):
    before = stamps(root)
    assert set(before) == FILES
    assert run_cli("run", root).code == 0
    assert written_since(before, root) == set()
    write_site(root, "b", SHALLOW)
    write_site(root, "d", lagoon_toml())
    assert run_cli("run", root).code == 0
    assert written_since(before, root) == {"b.html", "b.xlsx", "d.html", "d.xlsx", "index.html"}


def test_each_page_names_the_run_that_made_it(root):
    ((first, _),) = query(root, "select run_id, published_at from runs")
    write_site(root, "b", SHALLOW)
    assert run_cli("run", root).code == 0
    ((second, moment),) = query(root, "select run_id, published_at from runs")
    assert first != second
    assert f"from run {first}" in Report(root, "a").text
    for name in ("b", "index"):
        assert f"Made on {moment.day} {moment:%B %Y %H:%M} UTC, from run {second}" in Report(root, name).text


def test_a_second_run_of_the_demo_writes_nothing(demo, tmp_path):
    root = shutil.copytree(demo, tmp_path / "demo")
    shutil.rmtree(root / "output/cache")
    before = stamps(root)
    assert run_cli("run", root).code == 0
    assert written_since(before, root) == set()


def test_a_deleted_or_damaged_file_is_made_again_as_it_was(root, built):
    folder, before = root / "output/reports", stamps(root)
    (folder / "a.xlsx").unlink()
    (folder / "index.html").write_text("")
    (folder / "b.html").write_bytes((folder / "b.html").read_bytes().replace(b"Summary", b"Summery"))
    assert stage(root) == (2, 1)
    assert written_since(before, root) == {"a.xlsx", "b.html", "index.html"}
    assert all((folder / name).read_bytes() == (built / "output/reports" / name).read_bytes() for name in FILES)


@pytest.mark.parametrize("damage", ["", "[1]", "null", '{".html": 3}'])
def test_a_damaged_record_rebuilds_its_site(root, damage):
    (root / "output/reports/.built/a.json").write_text(damage)
    assert (stage(root), stage(root)) == ((1, 2), (0, 3))


def test_another_build_of_the_product_rebuilds_every_site(root, monkeypatch):
    monkeypatch.setattr("transforms.stages.cache.build_fingerprint", lambda: "another")
    assert stage(root) == (3, 0)


def test_batches_may_be_repeated(root, built):
    shutil.rmtree(root / "output/reports")
    stage(root, repeats=2)
    assert set(stamps(root)) == FILES
    assert (root / "output/reports/c.html").read_bytes() == (built / "output/reports/c.html").read_bytes()


def test_a_removed_site_loses_its_files_and_the_user_keeps_theirs(root):
    own = {"notes.html", "a (copy).xlsx"}
    for name in (*own, ".unfinished-1.html"):
        (root / "output/reports" / name).write_text("text")
    shutil.rmtree(root / "sites/a")
    assert run_cli("run", root).code == 0
    assert set(stamps(root)) == FILES - {"a.html", "a.xlsx"} | own
    assert "a.html" not in Report(root, "index").links


def test_many_sites_share_one_copy_of_plotly(root, monkeypatch):
    def large():
        return {name for name in stamps(root) if (root / "output/reports" / name).stat().st_size > PLOTLY_BYTES}

    before = stamps(root)
    monkeypatch.setattr(reporting, "MOST_EMBEDDED", 2)
    stage(root)
    assert large() == {"plotly.min.js"}
    assert not any(name.endswith(".xlsx") for name in written_since(before, root))
    monkeypatch.setattr(reporting, "MOST_EMBEDDED", 3)
    stage(root)
    assert large() == {"a.html", "b.html", "c.html", "index.html"}


def failing_for_a(work):
    return lambda dossier, *rest, **named: 1 / 0 if dossier.site_id == "a" else work(dossier, *rest, **named)


def test_a_site_that_fails_stops_no_other_and_leaves_no_stale_figure(root, monkeypatch):
    for name in "ab":
        write_site(root, name, SHALLOW)
    with monkeypatch.context() as patch:
        patch.setattr(site, "site_page", failing_for_a(site.site_page))
        patch.setattr(workbook, "write_workbook", failing_for_a(workbook.write_workbook))
        outcome = run_cli("run", root)
    assert outcome.code == 1
    assert "output/reports/a.html could not be written (ZeroDivisionError" in " ".join(outcome.err.split())
    assert set(stamps(root)) == FILES - {"a.xlsx"}
    assert (Report(root, "a").tables, "could not be written" in Report(root, "a").text) == ({}, True)
    assert {"a.html", "a.xlsx"}.isdisjoint(Report(root, "index").links)
    assert "không ghi được output/reports/a.html" in Report(root, "a", "vi").text
    assert stage(root) == (1, 2)
    assert Report(root, "a").tables["years-planned"] == Report(root, "b").tables["years-planned"]


def test_a_locked_workbook_is_named_as_out_of_date_and_not_linked(root, monkeypatch):
    """Windows refuses to replace or remove a file that Excel has open."""

    def refusing(method):
        def refuse(*paths, **named):
            if paths[-1].name == "a.xlsx":
                raise PermissionError(13, "Access is denied")
            return method(*paths, **named)

        return refuse

    with monkeypatch.context() as patch:
        patch.setattr("transforms.stages.cache.build_fingerprint", lambda: "another")
        patch.setattr(Path, "replace", refusing(Path.replace))
        patch.setattr(Path, "unlink", refusing(Path.unlink))
        with pytest.raises(BadInput, match=r"a.xlsx could not be written \(Access is denied\), and .* is out of date"):
            stage(root)
    assert "a.xlsx" not in Report(root, "a").links
    assert "b.xlsx" in Report(root, "b").links
    stage(root)
    assert "a.xlsx" in Report(root, "a").links


def test_loading_the_asset_imports_no_library_of_the_reports():
    code = "import sys, dagster; had = set(sys.modules); import assets.reports; print(*set(sys.modules) - had)"
    imported = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "transforms.stages.reporting" in imported
    assert {"jinja2", "xlsxwriter", "plotly"}.isdisjoint(imported)
