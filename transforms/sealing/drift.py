"""The stage that holds each seal against what today's files, factors and product give. It changes no seal."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import polars as pl

from checks.totals import SEAL, SEAL_RECORDS
from transforms.reports.dossier import Dossier
from transforms.results.calculation import Calculated, calculate
from transforms.results.channel_tables import CHANNEL_TABLES, Tables, series_of
from transforms.sealing import figures
from transforms.sealing.continuity import declared_over
from transforms.sealing.corrections import corrections_of
from transforms.sealing.inputs import damaged_inputs
from transforms.sealing.record import MANIFEST, Figures, Place, Seal
from transforms.sealing.register import REGISTER
from transforms.sealing.standing import Standing, standing_of
from transforms.sealing.vintages import period_findings, vintage_findings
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
from transforms.vocabulary.problems import BadInput, quoted
from transforms.workspace.layout import Workspace

MOST_NAMED = 6
GONE = Message("seal.since.gone")


def compare_seals(store: Store) -> Tables:
    """A row for each year of each sound seal, and a finding on each that has moved, is damaged or cannot be used."""
    standing = standing_of(store.workspace)
    damaged = damaged_inputs(store.workspace, [*standing.in_force, *standing.superseded])
    computed, found = set(store.site_ids()), store.noted() if standing.in_force else noted([])

    def against_today(seals: list[Seal]) -> Tables:
        live = sorted({each.site_id for each in seals} & computed)
        series = series_of({table: store.read(table, live) for table in (*CHANNEL_TABLES, SHARED_READINGS)})
        calculated = calculate(store.sites(live), [each for each in series if each.basis == "monitored"])[0]
        monitored = {each.series.site_id: each for each in calculated}
        return validated(_against_today(seals, monitored, store.read(INPUT_FILES, live), found, damaged))

    superseded = SEALED_PERIODS.of_rows(row for seal in standing.superseded for row in _superseded_rows(seal))
    of_records = {SEALED_PERIODS: superseded, NOTED: noted([*_among_themselves(standing), *_on_damage(damaged)])}
    return joined([*_judged(standing.in_force, against_today), of_records], (SEALED_PERIODS, NOTED))


def site_findings(workspace: Workspace, dossier: Dossier, standing: Standing) -> pl.DataFrame:
    """The noted findings that a run would give on the seals of one site. It writes nothing."""
    site_id = dossier.site_id
    in_force, superseded = (
        [each for each in seals if each.site_id == site_id] for seals in (standing.in_force, standing.superseded)
    )
    damaged = damaged_inputs(workspace, in_force + superseded, remember=False)

    def against_today(seals: list[Seal]) -> Tables:
        own = dossier.calculated.get("monitored") if dossier.computed else None
        monitored = {site_id: own} if own else {}
        return _against_today(seals, monitored, dossier.tables[INPUT_FILES], dossier.tables[FINDINGS], damaged)

    of_records = [each.of_site(site_id) for each in _among_themselves(standing) if each.site_id in (site_id, None)]
    return joined([*_judged(in_force, against_today), {NOTED: noted([*of_records, *_on_damage(damaged)])}], (NOTED,))[
        NOTED
    ]


def _judged(seals: list[Seal], against_today: Callable[[list[Seal]], Tables]) -> Iterator[Tables]:
    """What `against_today` gives for these seals, by batch of sites, and a finding on each that it fails on."""
    of_site: dict[str, list[Seal]] = {}
    for seal in seals:
        of_site.setdefault(seal.site_id, []).append(seal)
    for batch in batches(sorted(of_site)):
        results, failed = isolated(against_today, [seal for site_id in batch for seal in of_site[site_id]])
        yield from results
        for seal, error in failed:
            problem = as_bad_input(error).at(file=f"{seal.folder}/{MANIFEST}")
            yield {NOTED: noted([_unusable(problem).of_site(seal.site_id)])}


def _unusable(problem: BadInput) -> Finding:
    return SEAL.found("unusable", "error", problem=problem.message).at(problem.file)


def _among_themselves(standing: Standing) -> Iterator[Finding]:
    if standing.register_fault:
        yield _unusable(standing.register_fault)
    for folder, problem in standing.faults.items():
        if Place.of(folder) not in standing.declared:
            yield _unusable(problem).of_site(folder.split("/")[1])
    for place in standing.declared:
        yield SEAL_RECORDS.found("declared", folder=place.folder).of_site(place.site_id).at(place.folder)
    for place in standing.withdrawn:
        yield SEAL_RECORDS.found("withdrawn", folder=place.folder).of_site(place.site_id).at(place.folder)
    for folder in standing.unregistered:
        finding = SEAL_RECORDS.found("unregistered", folder=folder, register=REGISTER)
        yield finding.of_site(folder.split("/")[1]).at(REGISTER)


def _on_damage(damaged: Mapping[str, list[str]]) -> Iterator[Finding]:
    for folder, faults in damaged.items():
        finding = SEAL.found("damaged", "error", count=len(faults), faults=sentences(*faults[:MOST_NAMED]))
        yield finding.of_site(folder.split("/")[1]).at(f"{folder}/{MANIFEST}")


def _against_today(
    seals: list[Seal],
    monitored: dict[str, Calculated],
    files: pl.DataFrame,
    found: pl.DataFrame,
    damaged: Collection[str],
) -> Tables:
    """Today's results by site, rows of input_files and findings are `monitored`, `files` and `found`."""
    findings, rows = [], list[dict[str, Any]]()
    for seal in seals:
        hashes = dict(files.filter(site_id=seal.site_id).select("file", "sha256").rows())
        current, finding = _compared(seal, monitored.get(seal.site_id), hashes, found.filter(site_id=seal.site_id))
        rows += _rows(seal, current, "damaged" if seal.folder in damaged else "in_force")
        if finding:
            during = midnight(seal.first_day), midnight(seal.last_day, 1)
            findings.append(finding.of_site(seal.site_id).during(*during).at(f"{seal.folder}/{MANIFEST}"))
    for site_id in monitored.keys() - {each.site_id for each in findings}:  # a seal that has moved is told of already
        own = [each for each in seals if each.site_id == site_id]
        findings += [*vintage_findings(monitored[site_id], own), *period_findings(monitored[site_id], own)]
    return {SEALED_PERIODS: SEALED_PERIODS.of_rows(rows), NOTED: noted(findings)}


def _compared(
    seal: Seal, monitored: Calculated | None, hashes: dict[str, str], found: pl.DataFrame
) -> tuple[Figures, Finding | None]:
    """Today's figures for the sealed days, if there are any, and a finding if they are not the sealed ones."""
    first, last = seal.first_day, seal.last_day
    if monitored and (problem := declared_over(monitored.model.site, seal)):
        return {}, _unusable(problem)
    if not monitored or not monitored.model.months.start <= first <= last <= monitored.model.months.end:
        tonnes = sum(each["reduction"] for each in seal.results_tco2e.values())
        why = _since(seal, monitored, hashes) if monitored else GONE
        return {}, SEAL.found("outside", "error", first=first, last=last, tonnes=tonnes, why=why)
    current = figures.recounted(monitored, seal)
    has_its_files = not figures.changed_files(seal, hashes)
    if not (moves := figures.movements(seal, current)):
        if not has_its_files and (change := figures.changed_method(seal, monitored)):
            return current, SEAL.found("other_method", "error", first=first, last=last, **change)
        # Format 1 has no hash of its content, but what it says can be held against the same files.
        is_checked = seal.format_version == 1 and has_its_files
        edits = figures.record_faults(seal, monitored, has_moved=False) if is_checked else []
        return current, SEAL.found("edited", "error", first=first, last=last, edits=edits) if edits else None
    corrections = [] if monitored.model.kept_by else corrections_of(seal, monitored, current, found)
    if corrections and has_its_files:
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
    if change := figures.changed_method(seal, monitored):
        causes.append(Message("versions.seal_changed", **change))
    causes += figures.changed_parameters(seal, monitored, shared)
    if seal.product_version != product_version():
        causes.append(Message("seal.since.release", before=seal.product_version, now=product_version()))
    causes += figures.changed_files(seal, hashes)
    if len(causes) > MOST_NAMED:
        return Message("seal.since.some", causes=causes[:MOST_NAMED], more=len(causes) - MOST_NAMED)
    return Message("seal.since.all", causes=causes) if causes else Message("seal.since.equations")


def _rows(seal: Seal, current: Figures, status: str) -> Iterator[dict[str, Any]]:
    for year, sealed in seal.results_tco2e.items():
        yield seal.model_dump(include=set(SEALED_PERIODS.schema)) | {
            "year": year,
            "sealed_tco2e": sealed["reduction"],
            "sealed_creditable_tco2e": max(sealed["creditable"], 0),
            "current_tco2e": current[year]["reduction"] if current else None,
            "changed": not current or bool(figures.moved(sealed, current[year])),
            "period": seal.period or None,
            "status": status,
            "superseded_creditable_tco2e": None,
        }


def _superseded_rows(seal: Seal) -> Iterator[dict[str, Any]]:
    """Its tonnes stand apart, so that no sum over the table counts a period twice."""
    for row in _rows(seal, {}, "superseded"):
        apart = {"superseded_creditable_tco2e": row["sealed_creditable_tco2e"]}
        yield row | apart | {"sealed_tco2e": 0.0, "sealed_creditable_tco2e": 0.0, "changed": False}
