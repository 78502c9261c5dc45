"""The Parquet tables that one stage hands to another."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from transforms.series.declared import redeclared
from transforms.stages import provenance
from transforms.stages.files import replacing
from transforms.tables.catalogue import FORMAT_VERSION
from transforms.tables.definition import Table, amount
from transforms.tables.inputs import SITES
from transforms.tables.results import FINDINGS
from transforms.vocabulary.findings import LEFT_OUT, Finding
from transforms.vocabulary.held_files import delete, delete_folder
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import refusal
from transforms.vocabulary.site import Site
from transforms.workspace.layout import Workspace

# What a run says as each stage begins. Which stage needs which follows from the tables that they read.
STAGES = {
    "sites": Message("run.stage.sites"),
    "raw_files": Message("run.stage.raw_files"),
    "readings": Message("run.stage.readings"),
    "monthly_channels": Message("run.stage.monthly_channels"),
    "calculation": Message("run.stage.calculation"),
    "roll_ups": Message("run.stage.roll_ups"),
    "uncertainty": Message("run.stage.uncertainty"),
    "seals": Message("run.stage.seals"),
    "findings": Message("run.stage.findings"),
    "warehouse": Message("run.stage.warehouse"),
    "reports": Message("run.stage.reports"),
}
ORDER = tuple(STAGES)
BATCH_SITES = 250
BATCH_SITE_YEARS = 500  # about 1.5 million rows of daily_channels
NOTED = replace(
    FINDINGS,
    name="noted",
    columns=(*FINDINGS.columns, amount("weight", "Size of a finding beside others of its cause and channel")),
)


def progress_of(stage: str) -> str:
    """The line that announces a stage, such as "[3/11] Reading files"; empty for a name that is no stage's."""
    if stage not in STAGES:
        return ""
    return Message("run.progress", number=ORDER.index(stage) + 1, stages=len(ORDER), work=STAGES[stage])


def noted(findings: Iterable[Finding]) -> pl.DataFrame:
    return NOTED.of_rows(finding.row for finding in findings)


class UndeclaredRead(Exception):
    """A stage read a table that its asset does not declare. That is a fault in the product, never in the input."""


@dataclass(frozen=True)
class Inputs:
    """What a stage may read."""

    tables: Mapping[Table, str]  # each with the stage that stores it
    stages: Mapping[str, str]  # for each asset that it depends on, that asset's stage
    settings: bool = False  # whether it reads workspace.toml


@dataclass(frozen=True)
class Store:
    """A folder of tables for each stage, with a record of what they were made from.

    A stage begins only if all its inputs are up to date, so the results of two runs are never mixed. Findings travel
    with the tables: a stage stores those of its inputs with its own.
    """

    workspace: Workspace
    say: Callable[[str], None] | None = None  # is told of progress
    uncertainty: bool = True  # False switches the Monte Carlo off, whatever workspace.toml says
    batch_sites: int = BATCH_SITES  # in each step of a stage that workers can share
    inputs: Inputs | None = None  # None, outside any asset, reads whatever is stored

    def folder(self, stage: str) -> Path:
        return self._root / stage

    @property
    def _root(self) -> Path:
        return self.workspace.output / "stages" / f"v{FORMAT_VERSION}"

    def begin(self, stage: str) -> None:
        """Empty a stage's folder for new tables. Refuses if an input is missing or out of date."""
        if self.say:
            self.say(progress_of(stage))
        inputs, versions = self.inputs or Inputs({}, {}), self.versions()
        if wanting := [asset for asset, own in inputs.stages.items() if own not in versions]:
            raise refusal("run.not_built", stage=stage, assets=wanting)
        self._clear(stage)
        self.folder(stage).mkdir(parents=True)
        made_from = {own: versions[own] for own in inputs.stages.values()}
        provenance.open_record(self.folder(stage), made_from, self.workspace if inputs.settings else None)

    def finish(self, stage: str) -> None:
        """Mark a stage's tables as whole, so that other stages may read them."""
        provenance.close_record(self.folder(stage))

    def undo(self, stage: str) -> None:
        """Remove a stage's tables, all that were made from them, and any others that are out of date."""
        self._clear(stage)
        for stale in {folder.name for folder in self._root.glob("*/")} - set(self.versions()):
            self._clear(stale)

    def _clear(self, stage: str) -> None:
        delete(self.folder(stage) / provenance.DONE)
        delete_folder(self.folder(stage))

    def versions(self) -> dict[str, str]:
        """A digest of each stage that is finished and up to date."""
        return provenance.current_versions(self._root, self.workspace)

    def is_done(self, stage: str) -> bool:
        return stage in self.versions()

    def write(self, stage: str, table: Table, frame: pl.DataFrame, part: int = 0) -> None:
        """Store a table or, where it comes in batches of sites, its part with this number, counted from 0."""
        name = f"{table.name}.{part:06}.parquet" if part else f"{table.name}.parquet"
        with replacing(self.folder(stage) / name) as draft, draft.open("wb") as file:
            frame.write_parquet(file, compression="lz4")

    def parts(self, table: Table) -> list[Path]:
        """The files that hold a table, in the order of its rows. Every read of a table comes through here."""
        if self.inputs is None:
            folders = [path.parent for path in self._root.glob(f"*/{table.name}.parquet")]
            if not folders:
                raise refusal("run.no_table", table=table.name)
        elif table in self.inputs.tables:
            folders = [self.folder(self.inputs.tables[table])]
        else:
            raise UndeclaredRead(f"{table.name} is read, but is not in the asset's `reads` in assets/lineage.py")
        return [folders[0] / f"{table.name}.parquet", *sorted(folders[0].glob(f"{table.name}.*.parquet"))]

    def scan(self, table: Table) -> pl.LazyFrame:
        return pl.scan_parquet(self.parts(table), glob=False)

    def read(self, table: Table, site_ids: Iterable[str] | None = None) -> pl.DataFrame:
        """A table's rows: all of them, or those of some sites."""
        rows = self.scan(table)
        return (rows if site_ids is None else rows.filter(pl.col("site_id").is_in(list(site_ids)))).collect()

    def noted(self) -> pl.DataFrame:
        """The findings that came with the inputs, each once."""
        folders = map(self.folder, set(self.inputs.stages.values())) if self.inputs else self._root.glob("*/")
        paths = sorted(path for folder in folders for path in folder.glob(f"{NOTED.name}.parquet"))
        return NOTED.of_frames(pl.read_parquet(path, glob=False) for path in paths).unique(maintain_order=True)

    def left_out(self) -> set[str]:
        """The sites that a stage upstream has left out."""
        return set(self.noted().filter(pl.col("programme_id").is_null(), rule=LEFT_OUT)["site_id"].drop_nulls())

    def site_ids(self) -> list[str]:
        """The sites that no stage upstream has left out."""
        return sorted(set(self.scan(SITES).select("site_id").collect()["site_id"]) - self.left_out())

    def sites(self, site_ids: Iterable[str]) -> dict[str, Site]:
        """The validated site.toml of each of these sites, by id."""
        rows = self.read(SITES, site_ids)
        stored = map(Site.model_validate_json, rows["definition"])
        return dict(zip(rows["site_id"], map(redeclared, stored), strict=True))

    def batches_by_days(self, site_ids: Iterable[str]) -> list[list[str]]:
        """These sites, by id, in batches whose daily amounts fit in memory however long their periods are."""
        years = (pl.col("end_date") - pl.col("start_date")).dt.total_days() / 365
        load = years.fill_null(0).clip(BATCH_SITE_YEARS / BATCH_SITES)
        sites = self.read(SITES, site_ids).sort("site_id").with_columns(lot=(load.cum_sum() - load) // BATCH_SITE_YEARS)
        return list(sites.group_by("lot", maintain_order=True).agg("site_id")["site_id"].to_list())


def batches(site_ids: list[str], size: int = BATCH_SITES) -> list[list[str]]:
    """Sites in lots that are large enough to share the work and small enough to keep memory flat."""
    return [site_ids[first : first + size] for first in range(0, len(site_ids), size)]
