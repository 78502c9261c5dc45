"""One site's dossier straight from its files: what a run would publish of it, with no Dagster and no warehouse."""

from dataclasses import replace
from datetime import date

from transforms.reports.dossier import OF_SITES, Dossier
from transforms.series.detail import Detail
from transforms.stages.discovery import calibration_rows, site_row
from transforms.stages.one_site import OneSite, compute_one
from transforms.stages.reading import Reader
from transforms.stages.review import ordered
from transforms.stages.store import NOTED
from transforms.tables.decisions import DECISIONS
from transforms.tables.doubt import CALIBRATIONS, DOUBT_COSTS
from transforms.tables.inputs import SITES
from transforms.tables.results import FINDINGS
from transforms.workspace.layout import Workspace


def dossier_of(workspace: Workspace, site_id: str, today: date | None = None, *, detail: bool = False) -> Dossier:
    """Raises BadInput for a site whose files cannot be read. What needs other sites, or the draws, is empty.

    With `detail`, it also has the days, samples and flare hours that a workbook starts from.
    """
    collected = Detail() if detail else None
    return replace(
        as_dossier(compute_one(workspace, site_id, today, Reader(workspace, detail=collected))), detail=collected
    )


def as_dossier(found: OneSite) -> Dossier:
    about = site_row(found.site) | ({} if found.calculated else {"status": "left_out"})
    tables = {table: table.of_frames([]) for table in OF_SITES} | found.tables
    tables[SITES] = SITES.of_rows([about])
    tables[CALIBRATIONS] = CALIBRATIONS.of_rows(calibration_rows(found.site))
    tables[FINDINGS] = ordered(tables.pop(NOTED), tables[DOUBT_COSTS], tables[DECISIONS])
    return Dossier(
        found.site.site_id, {table: rows.sort(table.key) if table.key else rows for table, rows in tables.items()}
    )
