"""The rules about monthly tables run in the stages that make those tables."""

import shutil
from datetime import date

import polars as pl

from tests.workspaces import daily_csv, lagoon_toml, query, run_cli, source_toml, write_site
from transforms.stages import gathering
from transforms.stages.store import NOTED, Store
from transforms.tables.inputs import MONTHLY_CHANNELS
from transforms.vocabulary.findings import LEFT_OUT
from transforms.workspace.layout import Workspace

UNITS = {
    "wastewater": "m3",
    "cod_in": "kg/m3",
    "air_temperature": "degC",
    "methane_produced": "t",
    "methane_to_heat": "t",
}
# 1 t of COD a day can give 0.25 t of methane. The meters show more than that, and a fifth more used than produced.
LOG = daily_csv(dict(zip(UNITS, (100, 10, 25, 0.3, 0.36), strict=True)), 90)
METER = '[[meters]]\nname = "FT-1"\nchannels = "wastewater"\nerror = "2 %"\ncalibrations = [2022-06-01]\n'


def test_each_stage_notes_its_own_rules_and_what_is_due_is_never_cached(tmp_path, monkeypatch):
    for site_id, own in (("strict", {}), ("lenient", {"balance_tolerance": '"22 %"'})):
        toml = lagoon_toml(own, False, rest=source_toml("log.csv", UNITS) + METER)
        write_site(tmp_path, site_id, toml, {"log.csv": LOG + "\n" * len(own)})  # identical files share a cache entry
    assert run_cli("run", tmp_path, "--no-reports").code == 0
    store = Store(Workspace.at(tmp_path))

    def sites(stage, rule):
        return set(pl.read_parquet(store.folder(stage) / "noted.parquet").filter(rule=rule)["site_id"])

    assert sites("monthly_channels", "gas_balance") == {"strict"}
    assert (
        sites("monthly_channels", "calibration_due")
        == sites("monthly_channels", "methane_potential")
        == {"strict", "lenient"}
    )
    assert query(tmp_path, "select site_id from findings where rule = 'gas_balance'") == [("strict",)]
    assert query(tmp_path, "select channel, dates_due, dates_taken from sampling_statistics") == [("cod_in", 3, 90)] * 2

    class InApril(date):
        @classmethod
        def today(cls):
            return date(2023, 4, 1)

    monkeypatch.setattr(gathering, "date", InApril)
    assert gathering.make_channels(store)[NOTED].filter(rule="calibration_due").is_empty()

    # With the cache lost, a file that has changed since the readings were made leaves out its own site alone.
    shutil.rmtree(tmp_path / "output/cache")
    (tmp_path / "sites/strict/log.csv").write_text(LOG.replace("2023-01-05,100", "2023-01-05,101"))
    again = gathering.make_channels(store)
    assert set(again[MONTHLY_CHANNELS]["site_id"]) == {"lenient"}
    [(site_id, message)] = again[NOTED].filter(rule=LEFT_OUT).select("site_id", "message").rows()
    assert (site_id, "log.csv: has changed since" in message) == ("strict", True)
