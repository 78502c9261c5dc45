"""The Parquet tables that one stage hands to the next."""

import shutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from transforms.series.declared import redeclared
from transforms.stages.files import replacing
from transforms.tables.catalogue import FORMAT_VERSION
from transforms.tables.definition import Table, amount
from transforms.tables.inputs import SITES
from transforms.tables.results import FINDINGS
from transforms.vocabulary.findings import LEFT_OUT, Finding
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Site
from transforms.workspace.layout import Workspace

STAGES = {
    "sites": "Loading sites",
    "raw_files": "Listing and hashing files",
    "readings": "Reading files",
    "monthly_channels": "Making monthly channels",
    "calculation": "Applying the methodologies",
    "roll_ups": "Adding up programmes and provinces",
    "uncertainty": "Drawing ranges",
    "seals": "Comparing sealed periods",
    "findings": "Applying the QA/QC rules",
    "warehouse": "Publishing the warehouse",
    "reports": "Writing reports",
}
ORDER = tuple(STAGES)
BATCH_SITES = 250
NOTED = replace(
    FINDINGS,
    name="noted",
    columns=(*FINDINGS.columns, amount("weight", "Size of a finding beside others of its cause and channel")),
)


def progress_of(stage: str) -> str:
    """Nothing, for a name that is no stage's."""
    return f"[{ORDER.index(stage) + 1}/{len(ORDER)}] {STAGES[stage]}" if stage in STAGES else ""


def noted(findings: Iterable[Finding]) -> pl.DataFrame:
    return NOTED.of_rows(finding.row for finding in findings)


@dataclass(frozen=True)
class Store:
    """Each stage has a folder. Starting a stage clears it and all later ones, so two runs are never mixed."""

    workspace: Workspace
    say: Callable[[str], None] | None = None  # is told of progress
    uncertainty: bool = True  # False switches the Monte Carlo off, whatever workspace.toml says
    batch_sites: int = BATCH_SITES  # in each step of a stage that workers can share

    def folder(self, stage: str) -> Path:
        return self.workspace.output / "stages" / f"v{FORMAT_VERSION}" / stage

    def begin(self, stage: str) -> None:
        if self.say:
            self.say(progress_of(stage))
        for earlier in ORDER[: ORDER.index(stage)]:
            if not self.is_done(earlier):
                raise BadInput(f"{stage} needs {earlier}, which has not been built", "Materialize all the assets.")
        self.undo(stage)
        self.folder(stage).mkdir(parents=True)

    def undo(self, stage: str) -> None:
        for later in reversed(ORDER[ORDER.index(stage) :]):
            (self.folder(later) / "done").unlink(missing_ok=True)
            shutil.rmtree(self.folder(later), ignore_errors=True)

    def finish(self, stage: str) -> None:
        (self.folder(stage) / "done").touch()

    def is_done(self, stage: str) -> bool:
        return (self.folder(stage) / "done").exists()

    def write(self, stage: str, table: Table, frame: pl.DataFrame) -> None:
        with replacing(self.folder(stage) / f"{table.name}.parquet") as draft, draft.open("wb") as file:
            frame.write_parquet(file, compression="lz4")

    def _paths(self, table: Table) -> list[Path]:
        return [path for stage in ORDER if (path := self.folder(stage) / f"{table.name}.parquet").exists()]

    def scan(self, table: Table) -> pl.LazyFrame:
        """A table as the latest stage that wrote it left it."""
        return pl.scan_parquet(self._paths(table)[-1], glob=False)

    def read(self, table: Table, site_ids: Iterable[str] | None = None) -> pl.DataFrame:
        rows = self.scan(table)
        return (rows if site_ids is None else rows.filter(pl.col("site_id").is_in(list(site_ids)))).collect()

    def noted(self) -> pl.DataFrame:
        """The findings of all the stages so far."""
        return NOTED.of_frames(pl.read_parquet(path, glob=False) for path in self._paths(NOTED))

    def left_out(self) -> set[str]:
        return set(self.noted().filter(pl.col("programme_id").is_null(), rule=LEFT_OUT)["site_id"].drop_nulls())

    def site_ids(self) -> list[str]:
        """The sites that no stage has left out."""
        return sorted(set(self.scan(SITES).select("site_id").collect()["site_id"]) - self.left_out())

    def sites(self, site_ids: Iterable[str]) -> dict[str, Site]:
        rows = self.read(SITES, site_ids)
        stored = map(Site.model_validate_json, rows["definition"])
        return dict(zip(rows["site_id"], map(redeclared, stored), strict=True))


def batches(site_ids: list[str], size: int = BATCH_SITES) -> list[list[str]]:
    """Sites in lots that are large enough to share the work and small enough to keep memory flat."""
    return [site_ids[first : first + size] for first in range(0, len(site_ids), size)]
