"""A run that builds on earlier ones equals a run from scratch, parses only what changed, and leaves no more behind."""

import os
import random
import shutil

import pytest

from pipelines import history
from pipelines.instance import open_instance
from tests.workspaces import lagoon_log, published, query, run_cli, write_lagoons
from transforms.stages import cache, reading
from transforms.workspace.layout import Workspace


def run(root):
    return run_cli("run", root, "--no-reports").code, published(root)


def rewrite(path, old, new):
    """Changes the text and keeps the time, as a restored backup can."""
    before = path.stat()
    path.write_text(path.read_text().replace(old, new, 1))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


EDITS = {
    "correct a reading": lambda site, log, n: rewrite(log, ",500,", f",{n},"),
    "spoil a reading": lambda site, log, n: rewrite(log, ",10,", ",ERR,"),
    "delete a log": lambda site, log, n: log.unlink(),
    "rename a log": lambda site, log, n: log.rename(log.with_name(f"{n}.csv")),
    "copy a log": lambda site, log, n: shutil.copy(log, log.with_name(f"copy {n}.csv")),
    "add a month": lambda site, log, n: log.with_name(f"new {n}.csv").write_text(lagoon_log(5 + n % 3, 90)),
    "change a unit": lambda site, log, n: rewrite(site / "site.toml", '"Nm3"', '"Nm3/h"'),
    "change a parameter": lambda site, log, n: rewrite(site / "site.toml", '"6 m"', '"3 m"'),
    "break site.toml": lambda site, log, n: rewrite(site / "site.toml", "cod_removal", "cod_removed"),
    "rename a site": lambda site, log, n: site.rename(site.with_name(f"plant-{n}")),
    "copy a site": lambda site, log, n: shutil.copytree(site, site.with_name(f"copy-{n}")),
    "delete a site": lambda site, log, n: shutil.rmtree(site),
}


def test_any_sequence_of_edits_equals_a_run_from_scratch(tmp_path):
    generator, root = random.Random(1), write_lagoons(tmp_path / "kept", 4)
    edits, last = generator.sample(list(EDITS), len(EDITS)), run(root)
    for step in range(0, len(edits), 3):
        for edit in edits[step : step + 3]:
            log = generator.choice(sorted(root.glob("sites/*/logs/*.csv")))
            EDITS[edit](log.parents[1], log, generator.randrange(100, 500))
        scratch = shutil.copytree(root, tmp_path / str(step), ignore=shutil.ignore_patterns("output"))
        assert last != (last := run(root))
        assert last == run(scratch), edits[: step + 3]


@pytest.fixture
def parsed_in_a_run(monkeypatch):
    names, read_parts = [], reading.read_parts
    monkeypatch.setattr(reading, "read_parts", lambda *given: names.append(given[-1]) or read_parts(*given))

    def parsed(root):
        names.clear()
        run(root)
        return sorted(name.removeprefix("sites/") for name in names)

    return parsed


def test_a_file_is_parsed_again_only_for_its_content_its_mapping_or_the_version(tmp_path, monkeypatch, parsed_in_a_run):
    root = write_lagoons(tmp_path)
    site = root / "sites/plant-0"
    assert len(parsed_in_a_run(root)) == 8
    (site / "logs/1.csv").touch()
    (site / "logs/2.csv").rename(site / "logs/february.csv")
    rewrite(site / "site.toml", '"6 m"', '"3 m"')
    rewrite(site / "logs/3.csv", ",500,", ",400,")
    assert parsed_in_a_run(root) == ["plant-0/logs/3.csv"]
    rewrite(site / "site.toml", "cod_removal", "cod_removed")
    assert parsed_in_a_run(root) == []
    rewrite(site / "site.toml", "cod_removed", "cod_removal")
    rewrite(root / "sites/plant-1/site.toml", '"Nm3"', '"Nm3/h"')
    assert parsed_in_a_run(root) == [f"plant-1/logs/{month}.csv" for month in range(1, 5)]
    monkeypatch.setattr(cache, "product_version", lambda: "99.0")
    monkeypatch.setattr(cache, "build_fingerprint", cache.build_fingerprint.__wrapped__)
    assert len(parsed_in_a_run(root)) == 8


def test_a_corrected_january_reaches_every_later_month(tmp_path):
    root, stocks = write_lagoons(tmp_path, 1), []
    for flow in (100, 50):
        (root / "sites/plant-0/logs/1.csv").write_text(lagoon_log(1, flow))
        run(root)
        stocks.append(query(root, "select available_t from cod_stock where lagoon = 'baseline' order by month"))
    assert [less < more for more, less in zip(*stocks, strict=True)] == [True] * 4


def test_history_and_cache_stop_growing(tmp_path, monkeypatch):
    monkeypatch.setattr(history, "KEPT_RUNS", 2)
    root, sizes = write_lagoons(tmp_path, 1), []
    for flow in range(50, 54):
        (root / "sites/plant-0/logs/1.csv").write_text(lagoon_log(1, flow))
        run(root)
        with open_instance(Workspace.at(root)) as instance, instance.event_log_storage.index_connection() as log:
            tables = ("event_logs", "asset_check_executions", "asset_event_tags")
            rows = [log.exec_driver_sql(f"select count(*) from {table}").scalar() for table in tables]
            sizes.append((instance.get_runs_count(), rows, sum(1 for _ in (root / "output").rglob("*.entry"))))
    assert sizes[1] == sizes[2] == sizes[3]
    assert (sizes[3][0], sizes[3][2]) == (2, 5)  # two runs; an entry for each of four logs, and one for the site
