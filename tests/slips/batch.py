"""Many invented sites through the stages that decide their tonnes, at once: no Dagster, ledger or warehouse."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from tests.slips.records import Plant
from tests.workspaces import write_site
from transforms.ingest.parsed import Parsed
from transforms.ingest.read import read_file
from transforms.results.account import Account, account
from transforms.results.calculation import Calculated, calculate
from transforms.results.channel_tables import series_of, tables_of
from transforms.series.monitored import monitored
from transforms.stages.review import channels_reviewed
from transforms.stages.store import NOTED, noted
from transforms.vocabulary.findings import left_out
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Site
from transforms.workspace.layout import Workspace
from transforms.workspace.site_file import load_site


@dataclass(frozen=True)
class Batch:
    calculated: dict[str, Calculated]  # without the sites that are left out
    findings: pl.DataFrame

    def account(self, site_id: str) -> Account:
        return account(self.calculated[site_id])

    def creditable(self, site_id: str) -> float:
        """t CO2e over all years. A site that is left out earns nothing."""
        return float(self.account(site_id).creditable.sum()) if site_id in self.calculated else 0.0


def computed(plants: Mapping[str, Plant]) -> Batch:
    """Some sites by their names. Only bad input leaves one out: a crash is raised."""
    sites, series, findings, seen = {}, [], [], {}
    with TemporaryDirectory() as folder:
        workspace = Workspace.at(write_site(Path(folder), "plant", ""))
        for site_id, plant in plants.items():
            write_site(workspace.root, site_id, plant.toml)
            try:
                site = load_site(workspace, site_id)
                series.append(monitored(site, _parsed(workspace, site, plant, seen)))
                sites[site_id] = site
            except BadInput as problem:
                findings.append(left_out(site_id, problem))
    findings += [finding for each in series for finding in each.findings]
    tables = channels_reviewed(sites, tables_of(series) | {NOTED: noted(findings)}, None)
    calculated, failures = calculate(sites, series_of(tables))
    later = noted(failures + [finding for each in calculated for finding in each.model.findings])
    return Batch({each.series.site_id: each for each in calculated}, NOTED.of_frames([tables[NOTED], later]))


def _parsed(workspace: Workspace, site: Site, plant: Plant, seen: dict[tuple, Parsed]) -> list[list[Parsed]]:
    """Each source's files. One that is in `seen` is not parsed again, as in a run with a cache."""
    found = []
    for source, (name, sheet) in zip(site.sources, plant.sheets.items(), strict=True):
        declared, files = source.model_dump_json(exclude={"files"}), []
        for number, text in enumerate(sheet.exports, 1):
            file = f"sites/{site.site_id}/{name}_{number}.csv"
            if (declared, text) not in seen:
                (workspace.root / file).write_bytes(text.encode())
                seen[declared, text] = read_file(workspace.root / file, source, file)
            files.append(replace(seen[declared, text], file=file))
        found.append(files)
    return found
