"""The other side of the rules on wrong values: records that are right lose nothing to them."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

from checks import balances, readings, wrong_values
from checks.rule import Rule
from tests.slips.batch import computed
from tests.slips.operation import HABITS
from tests.slips.plants import KINDS, plant_of
from tests.workspaces import write_site
from transforms.ingest.read import read_file
from transforms.series.monitored import monitored
from transforms.series.result import SiteSeries
from transforms.vocabulary.findings import CONTRADICTED, LEFT_OUT, UNLIKELY
from transforms.workspace.layout import Workspace
from transforms.workspace.site_file import load_site

SITES = 200
CAUSES = (UNLIKELY, CONTRADICTED)
SAMPLES = Path(__file__).parents[3] / "shared/samples"
RULES = [each.name for chapter in (balances, wrong_values) for each in vars(chapter).values() if isinstance(each, Rule)]
RULES += [LEFT_OUT, readings.SPIKE.name, readings.STUCK.name, readings.UNLIKELY_READING.name]


def habits_of(seed: int) -> frozenset[str]:
    """Each habit has an even chance."""
    return frozenset(np.array(HABITS)[np.random.default_rng([seed, 1]).random(len(HABITS)) < 0.5].tolist())


def alarms(findings: pl.DataFrame) -> list[tuple]:
    costly = pl.col("rule").is_in(RULES) & (pl.col("severity") == "error") | (pl.col("rule") == readings.STUCK.name)
    return findings.filter(costly).select("site_id", "message").rows()


def doubted(series: SiteSeries) -> set[str]:
    """The channels whose values a rule takes for wrong."""
    doubts = (each for channel in series.channels.values() for each in channel.doubts.items())
    return {key for (cause, key), shifts in doubts if cause in CAUSES and np.any(shifts)}


def test_200_sound_sites_lose_nothing():
    kinds = np.resize(list(KINDS), SITES).tolist()
    batch = computed({f"{kind}-{seed}": plant_of(kind, seed, habits_of(seed)) for seed, kind in enumerate(kinds)})
    assert alarms(batch.findings) == []
    assert len(batch.calculated) == SITES
    assert [(site_id, key) for site_id, each in batch.calculated.items() for key in doubted(each.series)] == []
    assert [site_id for site_id, each in batch.calculated.items() if each.model.doubted] == []
    vented = {site_id: batch.account(site_id).terms.get(("project", "vented"), 0) for site_id in batch.calculated}
    assert [site_id for site_id, tonnes in vented.items() if np.any(tonnes)] == []


BY_PARTS = '["Year", "Month", "Day"]'
REAL_LOGS = {  # each file's first day, last day, time, other keys of its source, and channels
    "melbourne_etp_daily.csv": (
        *("2014-01-01", "2019-06-27", BY_PARTS, ""),
        'wastewater.real = { column = "Average Inflow", unit = "m3/s" }\n'
        'cod_in.real = { column = "Chemical Oxygen Demand", unit = "mg/L" }\n'
        'electricity_consumed = { column = "Energy Consumption", unit = "kWh" }\n'
        'air_temperature = { column = "Average Temperature", unit = "degC" }',
    ),
    "muscatine_LABS-raw.csv": (
        *("2020-01-01", "2023-03-31", BY_PARTS, ""),
        'wastewater.primary = { column = "V-PS_gal", unit = "gal" }\n'
        'wastewater.thickened = { column = "V-TWAS_gal", unit = "gal" }\n'
        'wastewater.strong = { column = "V-HSW_gal", unit = "gal" }\n'
        'wastewater.grease = { column = "FOG_gal", unit = "gal" }\n'
        'biogas_produced = { column = "Biogas", unit = "scfm" }',
    ),
    "totalizer_gas_15min.csv": (
        *("2025-03-01", "2025-12-31", '"time"', 'timezone = "Europe/Amsterdam"'),
        'biogas_to_heat = { column = "Total gas used", unit = "Nm3", counter = true }',
    ),
    "austin_loads_2021.csv": (
        *("2021-01-01", "2021-06-30", '"report_date"', 'where = { load_type = "ORGANICS" }'),
        'waste = { column = "load_weight", unit = "lb", events = true }',
    ),
}
# Muscatine's primary sludge reads 177,718 gal between days of 17,400 and 16,781, and later 162,487 and 149,987 between
# 12,142 and 9,977. Ten days' feed in one would show in the gas, which stays within its usual range.
WRONG = {"muscatine_LABS-raw.csv": [("primary", "2022-07-19"), ("primary", "2022-08-04")]}


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="the real sample files are not part of the project")
@pytest.mark.parametrize("name", REAL_LOGS)
def test_a_real_log_loses_nothing(tmp_path, name):
    first, last, time, keys, channels = REAL_LOGS[name]
    toml = f'methodology = "AM0013"\nstart = {first}\nend = {last}\n'
    toml += f'[[sources]]\nfiles = "log.csv"\ntime = {time}\n{keys}\n[sources.channels]\n{channels}\n'
    toml += '[[sources]]\nfiles = "ch4.csv"\ntime = "day"\n[sources.channels]\n'
    toml += 'ch4_fraction = { column = "ch4", unit = "%", sampled = true }\n'
    files = {"log.csv": (SAMPLES / name).read_bytes(), "ch4.csv": f"day,ch4\n{first},61\n"}
    folder = write_site(tmp_path, "real", toml, files) / "sites/real"
    site = load_site(Workspace.at(tmp_path), "real")
    series = monitored(
        site, [[read_file(folder / file, own, file)] for file, own in zip(files, site.sources, strict=True)]
    )
    found = [(each.label, str(each.period_start.date())) for each in series.findings if each.cause in CAUSES]
    assert found == WRONG.get(name, [])
    assert doubted(series) == {f"wastewater.{label}" for label, _ in found}
