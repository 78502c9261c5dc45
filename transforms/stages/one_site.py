"""The stages for a single site, in memory: no store, no warehouse and, unless one is given, no cache."""

from dataclasses import dataclass
from datetime import date

from transforms.results import calculation
from transforms.results.calculation import Calculated
from transforms.results.channel_tables import Tables, series_of
from transforms.stages.deciding import with_effects
from transforms.stages.discovery import named_files
from transforms.stages.reading import LEDGER_TABLES, SERIES_TABLES, Reader, joined
from transforms.stages.review import channels_reviewed, term_findings
from transforms.stages.store import NOTED, noted
from transforms.tables.decisions import UNDECIDED
from transforms.vocabulary.site import Site
from transforms.workspace.layout import Workspace
from transforms.workspace.site_file import load_site


@dataclass(frozen=True)
class OneSite:
    """`calculated` is empty where a finding in the tables leaves the site out."""

    site: Site
    calculated: list[Calculated]
    tables: Tables


def compute_one(
    workspace: Workspace,
    site_id: str,
    today: date | None = None,
    reader: Reader | None = None,
    *,
    site: Site | None = None,
) -> OneSite:
    """With `today`, the findings include the calibrations that a run on that day would announce. No figure needs it.

    A `site` that is given stands in for the workspace's site.toml.
    """
    site = site or load_site(workspace, site_id)
    names, findings = named_files(workspace, site)
    reader, listed = (
        reader or Reader(workspace),
        [(number, name, *workspace.fingerprint(name)) for number, name in names],
    )
    tables = reader.kept(site, listed, (*LEDGER_TABLES, *SERIES_TABLES)) or reader.compute(site, listed)
    tables = channels_reviewed({site_id: site}, tables, today)
    calculated, failures = calculation.calculate({site_id: site}, series_of(tables))
    results, of_results = calculation.tabulate(calculated)
    results = with_effects(results, tables[UNDECIDED])
    of_results += term_findings(tables | results)
    every_finding = joined([tables, {NOTED: noted(findings + failures + of_results)}], (NOTED,))
    return OneSite(site, calculated, tables | results | every_finding)
