"""The stage that holds each seal against what today's files, factors and product give. It changes no seal."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import polars as pl

from checks.totals import SEAL
from transforms.reports.dossier import Dossier
from transforms.results.calculation import Calculated, calculate
from transforms.results.channel_tables import CHANNEL_TABLES, Tables, series_of
from transforms.sealing import figures
from transforms.sealing.corrections import corrections_of
from transforms.sealing.record import (
    MANIFEST,
    Figures,
    Seal,
    readable_seals,
    refuse_if_sealed_already,
    seal_folders,
)
from transforms.stages.boundary import validated
from transforms.stages.cache import product_version
from transforms.stages.reading import joined
from transforms.stages.store import NOTED, Store, batches, noted
from transforms.tables.inputs import INPUT_FILES
from transforms.tables.results import FINDINGS
from transforms.tables.seals import SEALED_PERIODS
from transforms.tables.sharing import SHARED_READINGS
from transforms.vocabulary.faults import as_bad_input, isolated
from transforms.vocabulary.findings import Finding, midnight
from transforms.vocabulary.messages import Message, sentences
from transforms.vocabulary.problems import quoted
from transforms.workspace.layout import Workspace

MOST_NAMED = 6
GONE = Message("seal.since.gone")


def compare_seals(store: Store) -> Tables:
    """A row for each year of each sound seal, and a finding on each seal that has moved or cannot be used."""
    folders = seal_folders(store.workspace)
    computed, found = set(store.site_ids()), store.noted() if folders else noted([])

    def against_today(seals: list[Seal]) -> Tables:
        live = sorted({each.site_id for each in seals} & computed)
        series = series_of({table: store.read(table, live) for table in (*CHANNEL_TABLES, SHARED_READINGS)})
        calculated = calculate(store.sites(live), [each for each in series if each.basis == "monitored"])[0]
        monitored = {each.series.site_id: each for each in calculated}
        return validated(_against_today(seals, monitored, store.read(INPUT_FILES, live), found))

    return _judged(store.workspace, folders, against_today)


def site_findings(workspace: Workspace, dossier: Dossier) -> pl.DataFrame:
    """The noted findings that a run would give on the seals of one site."""

    def against_today(seals: list[Seal]) -> Tables:
        own = dossier.calculated.get("monitored") if dossier.computed else None
        monitored = {dossier.site_id: own} if own else {}
        return _against_today(seals, monitored, dossier.tables[INPUT_FILES], dossier.tables[FINDINGS])

    return _judged(workspace, seal_folders(workspace, dossier.site_id), against_today)[NOTED]


def _judged(workspace: Workspace, folders: list[Path], against_today: Callable[[list[Seal]], Tables]) -> Tables:
    """What `against_today` gives for the sound seals in these folders, and a finding on each of the others."""
    readable, unreadable = readable_seals(workspace, folders)
    faults = [(folder.parent.name, problem) for folder, problem in unreadable.items()]
    of_site: dict[str, list[Seal]] = {}
    for seal in readable:
        of_site.setdefault(seal.site_id, []).append(seal)
    parts = []

    def of_seals(seals: list[Seal]) -> Tables:
        for seal in seals:
            refuse_if_sealed_already(seal, of_site[seal.site_id])
        return against_today(seals)

    for batch in batches(sorted(of_site)):
        results, failed = isolated(of_seals, [seal for site_id in batch for seal in of_site[site_id]])
        parts += results
        faults += [(seal.site_id, as_bad_input(error).at(file=f"{seal.folder}/{MANIFEST}")) for seal, error in failed]
    findings = (
        SEAL.found("unusable", "error", problem=problem.message).of_site(site_id).at(problem.file)
        for site_id, problem in faults
    )
    return joined([*parts, {NOTED: noted(findings)}], (SEALED_PERIODS, NOTED))


def _against_today(
    seals: list[Seal], monitored: dict[str, Calculated], files: pl.DataFrame, found: pl.DataFrame
) -> Tables:
    """Today's results by site, rows of input_files and findings are `monitored`, `files` and `found`."""
    findings, rows = [], list[dict[str, Any]]()
    for seal in seals:
        hashes = dict(files.filter(site_id=seal.site_id).select("file", "sha256").rows())
        current, finding = _compared(seal, monitored.get(seal.site_id), hashes, found.filter(site_id=seal.site_id))
        rows += _rows(seal, current)
        if finding:
            during = midnight(seal.first_day), midnight(seal.last_day, 1)
            findings.append(finding.of_site(seal.site_id).during(*during).at(f"{seal.folder}/{MANIFEST}"))
    return {SEALED_PERIODS: SEALED_PERIODS.of_rows(rows), NOTED: noted(findings)}


def _compared(
    seal: Seal, monitored: Calculated | None, hashes: dict[str, str], found: pl.DataFrame
) -> tuple[Figures, Finding | None]:
    """Today's figures for the sealed days, if there are any, and a finding if they are not the sealed ones."""
    first, last = seal.first_day, seal.last_day
    if not monitored or not monitored.model.months.start <= first <= last <= monitored.model.months.end:
        tonnes = sum(each["reduction"] for each in seal.results_tco2e.values())
        why = _since(seal, monitored, hashes) if monitored else GONE
        return {}, SEAL.found("outside", "error", first=first, last=last, tonnes=tonnes, why=why)
    current = figures.recounted(monitored, seal)
    if not (moves := figures.movements(seal, current)):
        return current, None
    corrections = [] if monitored.model.kept_by else corrections_of(seal, monitored, current, found)
    if corrections and hashes == {name: each.sha256 for name, each in seal.files.items()}:
        return current, SEAL.found(
            "corrected", "error", first=first, last=last, moves=moves, why=sentences(*corrections)
        )
    why = sentences(_since(seal, monitored, hashes), *corrections)
    return current, SEAL.found("moved", "error", first=first, last=last, moves=moves, why=why)


def _since(seal: Seal, monitored: Calculated, hashes: dict[str, str]) -> Message:
    """A sentence on what has changed. The likelier causes come first: a new file is most often just a later month."""
    shared = None if figures.is_of_this_build(seal) else seal.parameters.keys() & monitored.model.used.keys()
    kept_by = monitored.model.kept_by
    causes: list[str] = [Message("withheld.same_readings", site=quoted(kept_by))] if kept_by else []
    causes += figures.changed_parameters(seal, monitored, shared)
    causes += [
        Message("seal.since.changed" if name in hashes else "seal.since.removed", file=name)
        for name, sealed in seal.files.items()
        if hashes.get(name) != sealed.sha256
    ]
    if seal.product_version != product_version():
        causes.append(Message("seal.since.release", before=seal.product_version, now=product_version()))
    causes += [Message("seal.since.added", file=name) for name in hashes if name not in seal.files]
    if len(causes) > MOST_NAMED:
        return Message("seal.since.some", causes=causes[:MOST_NAMED], more=len(causes) - MOST_NAMED)
    return Message("seal.since.all", causes=causes) if causes else Message("seal.since.equations")


def _rows(seal: Seal, current: Figures) -> Iterator[dict[str, Any]]:
    for year, sealed in seal.results_tco2e.items():
        yield seal.model_dump(include=set(SEALED_PERIODS.schema)) | {
            "year": year,
            "sealed_tco2e": sealed["reduction"],
            "sealed_creditable_tco2e": max(sealed["creditable"], 0),
            "current_tco2e": current[year]["reduction"] if current else None,
            "changed": not current or bool(figures.moved(sealed, current[year])),
        }
