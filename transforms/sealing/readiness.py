"""What stands between a site and its verifier, from today's files alone. Nothing here writes a file."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import polars as pl

from transforms.reports.dossier import Dossier
from transforms.results.sharing import sharing_findings
from transforms.sealing.drift import site_findings
from transforms.sealing.sharing import shared_with_earlier
from transforms.sealing.standing import Standing, standing_of
from transforms.stages.one_site import compute_one
from transforms.stages.reading import Reader
from transforms.stages.site_dossier import as_dossier
from transforms.stages.store import NOTED, noted
from transforms.tables.results import FINDINGS
from transforms.tables.sharing import READING_FINGERPRINTS, SHARED_READINGS
from transforms.workspace.layout import Workspace


@dataclass(frozen=True)
class Checker:
    """Gives the dossiers of a workspace's sites. It takes what it can from the cache of the last run."""

    workspace: Workspace
    today: date
    fingerprints: dict[str, pl.Series] = field(default_factory=dict)  # of the sites that were read so far, by id

    @cached_property
    def standing(self) -> Standing:
        return standing_of(self.workspace)

    def dossier(self, site_id: str) -> Dossier:
        """With the findings on readings that an earlier site keeps, and on the site's seals.

        Raises BadInput for a site whose files cannot be read.
        """
        reader = Reader.cached(self.workspace, read_only=True)
        found = compute_one(self.workspace, site_id, self.today, reader)
        self.fingerprints[site_id] = found.tables[READING_FINGERPRINTS]["fingerprint"]
        shared = shared_with_earlier(reader, found, self.fingerprints)
        every_finding = NOTED.of_frames([found.tables[NOTED], noted(sharing_findings(shared))])
        dossier = as_dossier(replace(found, tables=found.tables | {SHARED_READINGS: shared.same, NOTED: every_finding}))
        of_seals = site_findings(self.workspace, dossier, self.standing)
        dossier.tables[FINDINGS] = FINDINGS.of_frames([of_seals, dossier.tables[FINDINGS]])
        return dossier
