"""The graph is the data's lineage: what each asset reads, what its checks say, and what happens when it runs alone."""

import shutil
import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import dagster as dg
import polars as pl
import pytest

from assets import lineage
from assets.stage import as_declared
from checks.rulebook import RULES
from pipelines.failures import described
from pipelines.instance import open_instance
from pipelines.jobs import JOB, definitions
from tests.workspaces import (
    daily_csv,
    lagoon_log,
    lagoon_toml,
    published,
    query,
    run_cli,
    source_toml,
    write_lagoons,
    write_site,
)
from transforms.results import calculation
from transforms.stages import provenance
from transforms.stages import store as store_module
from transforms.stages.discovery import last_complete_snapshot
from transforms.stages.store import Store, UndeclaredRead
from transforms.tables.inputs import DAILY_CHANNELS
from transforms.tables.results import YEARLY_REDUCTIONS
from transforms.workspace.layout import Workspace
from transforms.workspace.snapshot import snapshot

# The asset keys of the first release.
KEYS = (
    *("sites", "raw_files", "readings", "monthly_channels", "temperature_factors", "cod_stock", "decay_sums", "terms"),
    *("reductions", "roll_ups", "uncertainty", "seals", "findings", "warehouse", "reports"),
)
PLANTS = [f"plant-{number}" for number in range(7)]  # more than a check gives as examples
PROGRAMME = '[rate]\nvalue = "2 t/year"\nsource = "Invented"\n[counts]\nare = "running"\nnation = { 2020 = 10 }\n'
SOURCE_OF = {
    "sites/*/site.toml": "site_files",
    "sites/*/logs/*": "logs",
    "sites/*/weather.csv": "weather",
    "programmes/*": "programmes",
    "sealed/*/*/seal.json": "sealed_periods",
    "workspace.toml": "settings",
}


def materialize(root, *keys, instance=None, **options):
    job = definitions(Workspace.at(root)).resolve_job_def(JOB)
    return job.execute_in_process(
        asset_selection=[dg.AssetKey(key) for key in keys] or None, instance=instance, **options
    )


def made(result):
    return [event.asset_key.to_user_string() for event in result.get_asset_materialization_events()]


def checks(result):
    return {(each.asset_key.to_user_string(), each.check_name): each for each in result.get_asset_check_evaluations()}


def refusal_of(root, *keys):
    with pytest.raises(Exception, match=r".") as caught:
        materialize(root, *keys)
    return described(caught.value)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A workspace with every kind of source, after a run. Each plant's log has gaps; the plan has none."""
    root = write_lagoons(tmp_path_factory.mktemp("lineage"), len(PLANTS))
    for log in root.glob("sites/*/logs/2.csv"):
        lines = log.read_text().splitlines(keepends=True)
        log.write_text("".join(lines[:10] + lines[13:]))
    with (root / "sites/plant-1/site.toml").open("a") as file:
        file.write('[[monitoring_periods]]\nname = "A"\nfrom = 2023-01-01\nto = 2023-01-05\n')
        file.write('verified_elsewhere = { credited = "0 t", source = "Invented" }\n')
    weather = source_toml("weather.csv", {"air_temperature": "degC"})
    toml = lagoon_toml(plan={"air_temperature": None}, rest=weather)
    write_site(
        root, "plan", toml, {"weather.csv": daily_csv({"air_temperature": [20 + day % 9 for day in range(365)]})}
    )
    (root / "programmes").mkdir()
    (root / "programmes/homes.toml").write_text(PROGRAMME)
    (root / "workspace.toml").write_text("[uncertainty]\ndraws = 100\n")
    assert run_cli("run", root, "--no-reports").code == 0
    sealed = run_cli("seal", root, "plant-0", "--from", "2023-01-01", "--to", "2023-01-31")
    assert sealed.code == 0, sealed.err
    return root


@pytest.fixture(scope="module")
def watched(built):
    """A whole run from nothing, with the stored tables and the workspace's files that each stage opened."""
    shutil.rmtree(built / "output")
    tables, files, stages, begin = defaultdict(set), defaultdict(set), [], Store.begin

    def watching(read):
        def watch(source, **options):
            for path in map(Path, source if isinstance(source, list) else [source]):
                if "parts" not in path.parts:
                    tables[stages[-1]].add((path.parent.name, path.name.split(".")[0]))
            return read(source, **options)

        return watch

    def opened(event, arguments):
        if stages and event == "open" and isinstance(arguments[0], str | Path):
            files[stages[-1]].add(Path(arguments[0]))

    def unwatched(work):
        """What the store opens to see whether a stage is up to date is not that stage's reading."""

        def do(*given):
            stages.append("bookkeeping")
            try:
                return work(*given)
            finally:
                stages.pop()

        return do

    sys.addaudithook(opened)  # it cannot be removed, and does nothing once `stages` is empty
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Store, "begin", lambda store, stage: stages.append(stage) or begin(store, stage))
        patch.setattr(provenance, "_settings", unwatched(provenance._settings))
        # The warehouse's check is the last step of a run.
        patch.setattr("assets.publishing.as_declared", lambda *given: stages.append("warehouse") or as_declared(*given))
        patch.setattr(pl, "scan_parquet", watching(pl.scan_parquet))
        patch.setattr(pl, "read_parquet", watching(pl.read_parquet))
        try:
            result = materialize(built)
        finally:
            stages.clear()
    return tables, files, result


@pytest.fixture
def root(built, watched, tmp_path):
    return shutil.copytree(built, tmp_path / "workspace")


@pytest.mark.parametrize("product", lineage.PRODUCTS, ids=lambda each: each.key)
def test_an_assets_parents_are_what_it_really_reads(built, watched, product):
    tables, files = (each[product.stage_name] for each in watched[:2])
    names = {name for _, name in tables} - {"noted"}
    assert names == {each.name for each in product.reads if not isinstance(each, str)}
    owner = {table.name: each.key for each in lineage.PRODUCTS for table in each.tables}
    read = {owner[name] for name in names}
    read |= {stage for stage, name in tables if name == "noted" and stage != "calculation"}
    read |= {key for pattern, key in SOURCE_OF.items() if files & set(built.glob(pattern))}
    if product.key == "reports":  # DuckDB opens its file where Python cannot see it
        read.add("warehouse")
    if product.key == "warehouse":  # only when it has to add up again without a site
        read.add("programmes")
    node = definitions(Workspace.at(built)).resolve_asset_graph().get(dg.AssetKey(product.key))
    assert {key.to_user_string() for key in node.parent_keys} - {"factors"} == read  # factors load once a process


def test_an_undeclared_read_raises(root):
    store = Store(Workspace.at(root))
    assert len(as_declared(store, lineage.SEALS).read(DAILY_CHANNELS))
    with pytest.raises(UndeclaredRead, match="daily_channels"):
        as_declared(store, lineage.ROLL_UPS).read(DAILY_CHANNELS)
    with pytest.raises(UndeclaredRead, match="yearly_reductions"):
        as_declared(store, replace(lineage.ROLL_UPS, reads=())).scan(YEARLY_REDUCTIONS)


def test_each_asset_can_be_selected_alone_in_any_order(root):
    before, keys = published(root), sorted(each.key for each in lineage.PRODUCTS)
    keys.sort(key=lambda key: key == "sites")  # last: it sees that the copy's files have new times
    assert set(KEYS) <= set(keys)
    for key in keys:
        result = materialize(root, key)
        assert made(result) == [key]
        assert {asset for asset, _ in checks(result)} <= {key}
    assert published(root) == before


def test_one_asset_alone_prints_no_debug_log(root, capfd):
    job = definitions(Workspace.at(root)).resolve_implicit_global_asset_job_def()  # the one that the UI launches
    with open_instance(Workspace.at(root)) as instance:
        result = job.execute_in_process(instance=instance, asset_selection=[dg.AssetKey("cod_stock")])
        assert instance.get_latest_materialization_event(dg.AssetKey("cod_stock")).run_id == result.run_id
    assert "DEBUG" not in capfd.readouterr().err


def test_results_of_two_runs_are_never_published_together(root):
    before = published(root)
    (root / "sites/plant-1/logs/1.csv").write_text(lagoon_log(1, 60))
    materialize(root, "raw_files", "readings", "monthly_channels", "cod_stock")
    assert "out of date: findings" in refusal_of(root, "warehouse")
    assert "roll_ups" in refusal_of(root, "uncertainty")
    assert published(root) == before
    materialize(root, "roll_ups", "uncertainty", "seals", "findings", "warehouse")
    piecemeal = published(root)
    assert run_cli("run", root, "--no-reports").code == 0
    assert before != piecemeal == published(root)


def test_totals_under_another_gwp_or_by_another_build_are_out_of_date(root, monkeypatch):
    (root / "workspace.toml").write_text('common_gwp = "AR4"\n')
    assert "roll_ups" in refusal_of(root, "warehouse")
    monkeypatch.setattr("transforms.stages.cache.build_fingerprint", lambda: "another")
    assert "monthly_channels" in refusal_of(root, "cod_stock")


def test_channels_are_not_made_from_a_log_that_readings_never_saw(root):
    shutil.rmtree(root / "output/cache")
    (root / "sites/plant-1/logs/1.csv").write_text(lagoon_log(1, 60))
    materialize(root, "monthly_channels")
    store = Store(Workspace.at(root))
    ((site_id, said),) = store.noted().filter(rule="left_out").select("site_id", "message").rows()
    assert (site_id, "sites/plant-1/logs/1.csv: has changed since" in said) == ("plant-1", True)
    assert set(store.read(DAILY_CHANNELS)["site_id"]) == {f"plant-{number}" for number in (0, 2, 3, 4, 5, 6)}


def test_loading_the_sites_alone_does_not_hide_a_changed_log_from_the_sensor(root):
    (root / "sites/plant-1/logs/1.csv").write_text(lagoon_log(1, 60))
    materialize(root, "sites")
    assert last_complete_snapshot(Store(Workspace.at(root))) != snapshot(Workspace.at(root))


def with_spoilt_reductions(root, monkeypatch, column):
    def spoilt(*given):
        tables, findings = tabulate(*given)
        return tables | {YEARLY_REDUCTIONS: tables[YEARLY_REDUCTIONS].with_columns(column)}, findings

    tabulate = calculation.tabulate
    monkeypatch.setattr(calculation, "tabulate", spoilt)
    return materialize(root, *(key for key in KEYS[4:] if key != "reports"), raise_on_error=False)


def test_a_site_whose_rows_fail_their_schema_is_never_published(root, monkeypatch):
    too_much = pl.when(site_id="plant-1").then(pl.col("reduction_tco2e").abs() + 1).otherwise("creditable_tco2e")
    result = with_spoilt_reductions(root, monkeypatch, too_much.alias("creditable_tco2e"))
    assert checks(result)["roll_ups", "left_out"].metadata["affected sites"].value == ["plant-1"]
    assert {site for (site,) in query(root, "select site_id from yearly_reductions")} == {"plan", *PLANTS} - {"plant-1"}


def test_invalid_rows_that_are_no_sites_stop_the_run(root, monkeypatch):
    before = published(root)
    result = with_spoilt_reductions(root, monkeypatch, pl.lit(None, pl.String).alias("site_id"))
    assert not checks(result)["reductions", "schema"].passed
    assert {"reductions", "warehouse"}.isdisjoint(made(result))
    assert "reductions" in refusal_of(root, "roll_ups")
    assert published(root) == before


def test_a_rules_check_fails_on_its_asset_and_names_every_site(watched):
    found = checks(watched[2])
    gap = found["monthly_channels", "gap"]  # each plant's log lacks 10 to 12 February
    assert (gap.passed, gap.metadata["affected sites"].value) == (False, PLANTS)
    assert found["monthly_channels", "counter_reset"].passed
    assert found["warehouse", "nothing_left_out"].passed


def test_the_checks_hold_every_finding_of_the_demo(demo, tmp_path):
    root = shutil.copytree(demo, tmp_path / "demo")
    found = checks(materialize(root, *(each.key for each in lineage.PRODUCTS if each.key != "reports")))
    for rule in RULES:
        rows = query(root, "select site_id, severity from findings where rule = ?", rule.name)
        check = found[rule.asset, rule.name]
        assert check.metadata["affected sites"].value == sorted({site for site, _ in rows if site}), rule.name
        assert check.passed == all(severity == "info" for _, severity in rows), rule.name


def test_a_run_that_leaves_a_site_out_publishes_the_rest_and_is_no_success(tmp_path):
    root = write_site(write_site(tmp_path, "sound", lagoon_toml()), "broken", "methodology = ")
    outcome = run_cli("run", root)
    assert (outcome.code, "Error" in outcome.err) == (1, False)
    assert query(root, "select distinct site_id from yearly_reductions") == [("sound",)]
    assert (root / "output/reports/sound.html").exists()
    with open_instance(Workspace.at(root)) as instance:
        (run,) = instance.get_runs()
    assert (run.status, run.tags["left_out"]) == (dg.DagsterRunStatus.FAILURE, "broken")
    assert last_complete_snapshot(Store(Workspace.at(root))) == snapshot(Workspace.at(root))  # so it is not retried


def test_daily_amounts_pass_in_batches_and_give_the_same_warehouse(root, monkeypatch):
    before = published(root)
    monkeypatch.setattr(store_module, "BATCH_SITE_YEARS", 3)
    assert run_cli("run", root, "--no-reports").code == 0
    parts = Store(Workspace.at(root)).parts(DAILY_CHANNELS)
    assert len(parts) > 1
    assert max(pl.read_parquet(path)["site_id"].n_unique() for path in parts) <= 4
    assert published(root) == before
