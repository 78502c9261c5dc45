"""The first two stages: the sites of a workspace, and the files that they name."""

import os
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import Any

from checks.readings import MANUAL_CALCULATION, NO_FILES
from transforms.methodologies.catalogue import methodology
from transforms.results.channel_tables import Tables
from transforms.stages.boundary import by_site, left_out_sites
from transforms.stages.reading import joined
from transforms.stages.store import NOTED, Store, noted
from transforms.stages.unread import unread_files
from transforms.tables.doubt import CALIBRATIONS
from transforms.tables.inputs import RAW_FILES, SITES
from transforms.vocabulary.faults import attempted
from transforms.vocabulary.findings import Finding, left_out
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.vocabulary.provinces import Province
from transforms.vocabulary.site import Site
from transforms.workspace.layout import Workspace, legible
from transforms.workspace.site_file import load_site
from transforms.workspace.snapshot import snapshot

THREADS = min(os.cpu_count() or 1, 4)  # each holds one site's readings in memory
SNAPSHOT = "snapshot"


def load_sites(store: Store) -> Tables:
    """A row for each folder under sites/, with the calibrations of those that load and a finding on the others."""
    (store.folder("sites") / SNAPSHOT).write_text(snapshot(store.workspace), encoding="ascii")
    folders = {legible(each): each for each in store.workspace.site_ids()}

    def of_site(site_id: str) -> tuple[dict[str, Any], list[dict[str, Any]]]:
        if folders[site_id] != site_id:
            raise refusal("stage.name_not_utf8", name=f"sites/{site_id}")
        site = load_site(store.workspace, site_id)
        return site_row(site), calibration_rows(site)

    def of_batch(batch: list[str]) -> Tables:
        found = {site_id: attempted(of_site, site_id) for site_id in batch}
        loaded = [each for each in found.values() if not isinstance(each, Exception)]
        return {
            SITES: SITES.of_rows(row for row, _ in loaded),
            CALIBRATIONS: CALIBRATIONS.of_rows(row for _, rows in loaded for row in rows),
            NOTED: noted(left_out(site_id, each) for site_id, each in found.items() if isinstance(each, Exception)),
        }

    tables = joined(by_site(of_batch, list(folders)), (SITES, CALIBRATIONS, NOTED))
    return tables | {SITES: SITES.of_frames([tables[SITES], left_out_sites(tables[NOTED]["site_id"].to_list())])}


def last_complete_snapshot(store: Store) -> str | None:
    """How the workspace's files stood when the last run began, if that run went through to the reports."""
    with suppress(OSError, ValueError):
        if store.is_done("reports"):
            return (store.folder("sites") / SNAPSHOT).read_text(encoding="ascii")
    return None


def site_row(site: Site) -> dict[str, Any]:
    return site.model_dump(include=set(SITES.schema)) | {
        "status": "computed",
        "version": site.version or None,
        "sector": methodology(site.method).sector,
        "region": Province(site.province_63, site.province_34).region if site.province_34 else None,
        "start_date": site.start,
        "end_date": site.end,
        "definition": site.model_dump_json(exclude_defaults=True),
    }


def calibration_rows(site: Site) -> list[dict[str, Any]]:
    """The site's rows of the table `calibrations`."""
    rows = []
    for meter in site.meters:
        own = meter.model_dump(include={"required_accuracy", "installed", "removed"}) | {
            "site_id": site.site_id,
            "meter": meter.name,
            "channels": ", ".join(meter.keys),
            "permissible_error": meter.error,
            "serial": meter.serial or None,
            "location": meter.location or None,
        }
        for day, found in meter.calibrations:
            shown = meter.certificate_of(day)
            paper = {"certificate": shown.file, "certificate_sha256": shown.sha256} if shown else {}
            rows.append(own | paper | {"calibrated_on": day, "error_found": found, "next_due": meter.due_after(day)})
        if not meter.calibrations:
            rows.append(own | {"next_due": max(site.start, meter.installed or site.start)})
    return rows


def named_files(workspace: Workspace, site: Site) -> tuple[list[tuple[int, str]], list[Finding]]:
    """Each file with the number of its source, and a finding for each unmatched pattern and each unread file."""
    found = [(0, name) for name in (site.file, *site.tables)]
    findings = [MANUAL_CALCULATION.found("workbook").of_site(site.site_id).at(name) for name in site.uncalculated]
    matched = _matched(workspace, site)
    for number, source in enumerate(site.sources, 1):
        key, names = f"sources[{number}].files", set[str]()
        for pattern, matches in matched[number].items():
            names.update(matches)
            if not matches:
                unmatched = site.refusal(key, "stage.no_file", pattern=quoted(pattern, 200))
                finding = NO_FILES.found("pattern", problem=unmatched.message)
                findings.append(finding.of_site(site.site_id).at(site.file))
        others = {each.key for other in site.sources if other is not source for each in other.mappings}
        if not names and any(each.key not in others for each in source.mappings):
            raise unmatched
        found += [(number, name) for name in sorted(names)]
    return found, findings + unread_files(workspace, site, {name for _, name in found})


def _matched(workspace: Workspace, site: Site) -> dict[int, dict[str, set[str]]]:
    """The files of each pattern, by the number of its source.

    Case does not count, except where it is all that keeps two sources' files apart, as in "F*.csv" and "f*.csv", or a
    source's files from one that the site names for another use.
    """

    def of_source(number: int, *, exactly: bool) -> dict[str, set[str]]:
        try:
            patterns = site.sources[number - 1].files
            return {each: set(workspace.matching(f"sites/{site.site_id}", each, exactly=exactly)) for each in patterns}
        except BadInput as problem:
            raise problem.at(file=site.file, key=f"sources[{number}].files") from None

    matched = {number: of_source(number, exactly=False) for number in range(1, len(site.sources) + 1)}
    claims = Counter(name for own in matched.values() for name in set[str]().union(*own.values()))
    if not any(count > 1 or name in site.tables for name, count in claims.items()):
        return matched
    exact = {number: set[str]().union(*of_source(number, exactly=True).values()) for number in matched}
    for number, own in exact.items():
        apart = set(site.tables).union(*(other for other in exact.values() if own and own.isdisjoint(other)))
        matched[number] = {pattern: names - (apart - own) for pattern, names in matched[number].items()}
    return matched


def list_files(store: Store, site_ids: list[str]) -> Tables:
    """The hash and size of every file that these sites name."""
    fingerprint = cache(store.workspace.fingerprint)  # sites may share a weather file

    def of_site(site: Site) -> tuple[list[dict[str, Any]], list[Finding]]:
        names, findings = named_files(store.workspace, site)
        rows = [(site.site_id, number, name, *fingerprint(name)) for number, name in names]
        return [dict(zip(RAW_FILES.schema, row, strict=True)) for row in rows], findings

    def of_batch(batch: list[str]) -> Tables:
        sites = store.sites(batch)
        with ThreadPoolExecutor(THREADS) as pool:
            found = zip(sites, pool.map(lambda site: attempted(of_site, site), sites.values()), strict=True)
        listed = [([], [left_out(site_id, each)]) if isinstance(each, Exception) else each for site_id, each in found]
        return {
            RAW_FILES: RAW_FILES.of_rows(row for rows, _ in listed for row in rows),
            NOTED: noted(finding for _, findings in listed for finding in findings),
        }

    return joined(by_site(of_batch, site_ids), (RAW_FILES, NOTED))
