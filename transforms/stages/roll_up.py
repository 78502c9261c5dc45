"""The stage that turns sites and programmes into the rows that every total is added up from."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

import polars as pl

from transforms.programmes import overlaps
from transforms.programmes.definition import FOLDER, Dossier
from transforms.programmes.digesters import digester_years, own_terms
from transforms.programmes.places import PLACE, region
from transforms.programmes.programme import Programme, load_programme, programme_ids
from transforms.programmes.register import Registers, register_units
from transforms.programmes.sites import Results, site_years
from transforms.results.channel_tables import Tables
from transforms.stages.boundary import validated
from transforms.stages.store import NOTED, Store, noted
from transforms.tables.appraisal import YEARLY_GASES
from transforms.tables.contributions import CONTRIBUTIONS, CREDIT_NAMES
from transforms.tables.inputs import PERIODS, SITES
from transforms.tables.programmes import PROGRAMME_FILES, PROGRAMME_REDUCTIONS, PROGRAMME_TERMS, PROGRAMMES, TARGETS
from transforms.tables.results import DIGESTER_YEARS, YEARLY_REDUCTIONS, YEARLY_TERMS
from transforms.tables.sharing import SHARED_READINGS
from transforms.vocabulary.faults import attempted, isolated
from transforms.vocabulary.findings import left_out
from transforms.vocabulary.problems import BadInput
from transforms.workspace.document import line_of, read_text
from transforms.workspace.layout import Workspace
from transforms.workspace.options import load_options

col = pl.col
ROWS = pl.Schema({**CONTRIBUTIONS.schema, "province": pl.String()})
ORDER = ("basis", "scenario", "programme_id", "site_id", "year", *PLACE, "counted")


def roll_up(store: Store) -> Tables:
    """The contributions and the programmes' tables, without any site or programme that cannot be added up."""
    site_ids, ids = store.site_ids(), programme_ids(store.workspace)

    def added_up(sites: list[str], tried: list[str], faults: Mapping[str, Exception]) -> Tables:
        results, programmes = _results(store, sites), []
        for each in ids:
            if each in tried:
                programmes.append(load_programme(store.workspace, each, results, ids))
            else:
                programmes.append(Programme(Dossier(store.workspace, each, f"{FOLDER}/{each}.toml")))
                programmes[-1].leave_out(faults.get(each, LookupError("not in this trial")))
        return validated(_tables(store.workspace, results, programmes))

    whole = attempted(lambda sites: added_up(sites, ids, {}), site_ids)
    if not isinstance(whole, Exception):
        return whole
    of_sites = dict(isolated(lambda some: added_up(some, [], {}), site_ids)[1])
    sound = [each for each in site_ids if each not in of_sites]
    of_programmes = dict(isolated(lambda some: added_up(sound, some, {}), ids)[1])
    tables = added_up(sound, [each for each in ids if each not in of_programmes], of_programmes)
    findings = noted(left_out(site_id, error) for site_id, error in of_sites.items())
    return tables | {NOTED: NOTED.of_frames([tables[NOTED], findings])}


def _tables(workspace: Workspace, results: Results, programmes: list[Programme]) -> Tables:
    _fill_registers(workspace, programmes)
    overlaps.settle_parts(programmes)
    overlaps.remark_on_unnamed(programmes)
    for each in programmes:
        each.remark_on_uncredited()
    of_units = [each.rows for each in programmes if each.rows.height and each.about["kind"] != "sites"]
    parts = [pl.DataFrame(schema=ROWS), overlaps.site_rows(results, programmes), *of_units]
    rows = pl.concat(parts, how="diagonal_relaxed").select(ROWS.names()).cast(ROWS)
    rows = rows.with_columns(region=region()).sort(ORDER)
    about = PROGRAMMES.of_rows(
        each.about | {"programme_id": each.id, "status": "left_out" if each.is_left_out else "computed"}
        for each in programmes
    )
    return {
        CONTRIBUTIONS: CONTRIBUTIONS.of_frames([rows]),
        PROGRAMMES: about,
        PROGRAMME_FILES: PROGRAMME_FILES.of_rows(row for each in programmes for row in _files(each)),
        TARGETS: TARGETS.of_rows(row | {"programme_id": each.id} for each in programmes for row in each.targets),
        PROGRAMME_REDUCTIONS: _reductions(rows, about),
        PROGRAMME_TERMS: _terms(rows, results.terms, programmes),
        NOTED: noted(finding for each in programmes for finding in each.dossier.findings),
    }


def _results(store: Store, computed: list[str]) -> Results:
    sites, common_gwp = store.read(SITES), load_options(store.workspace).common_gwp
    reductions, gases, periods, terms = (
        store.read(table, computed) for table in (YEARLY_REDUCTIONS, YEARLY_GASES, PERIODS, YEARLY_TERMS)
    )
    sharing = set(store.read(SHARED_READINGS, computed)["site_id"])
    years = site_years(sites, reductions, gases, periods, common_gwp, sharing)
    digesters = digester_years(store.read(DIGESTER_YEARS, computed), gases)
    return Results(years, terms, frozenset(sites["site_id"]), common_gwp, digesters)


def _fill_registers(workspace: Workspace, programmes: list[Programme]) -> None:
    """A programme that is left out must not keep another's digesters from counting, so the rest are read again."""
    while pending := [each for each in programmes if each.register]:
        registers = attempted(partial(_registers, workspace), pending)
        if isinstance(registers, Exception):
            faults = isolated(lambda some: some and _registers(workspace, some), pending)[1]
            for each, error in faults or [(each, registers) for each in pending]:
                each.leave_out(error)
            continue
        for each in pending:
            each.dossier.files += registers.files.get(each.id, ())
            if each.id in registers.failures:
                each.leave_out(_located(registers.failures[each.id], each))
        earning = [each for each in pending if each.register]
        if all([_earns(each, registers) for each in earning]):  # noqa: C419
            for each in earning:
                own = (found for found in registers.findings if found.programme_id == each.id)
                each.dossier.findings += (replace(found, file=found.file or each.dossier.file) for found in own)
            return


def _registers(workspace: Workspace, programmes: list[Programme]) -> Registers:
    asked = {each.id: each.register for each in programmes if each.register}
    blocks = {name: block for name, (block, _, _) in asked.items()}
    return register_units(workspace, blocks, {name: years for name, (_, years, _) in asked.items()})


def _earns(programme: Programme, registers: Registers) -> bool:
    try:
        if programme.register:
            units = registers.units.filter(programme_id=programme.id).cast({"year": pl.Int64})
            programme.earn(
                units.select("year", *PLACE, "counted", "units", "commissioned", "survey_low", "survey_high"),
                programme.register[2],
            )
    except Exception as error:
        programme.leave_out(error)
    return not programme.is_left_out


def _located(error: Exception, programme: Programme) -> Exception:
    """A fault in a key of [register] gains that key's line."""
    name = programme.dossier.file
    if isinstance(error, BadInput) and error.file in (None, name):
        with suppress(BadInput):
            error.at(line=line_of(read_text(programme.dossier.workspace.root / name, name), error.key))
    return error


def _files(programme: Programme) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for name in sorted(set(programme.dossier.files)):
        with suppress(BadInput):  # a file that cannot be opened has already left its programme out
            sha256, size = programme.dossier.workspace.fingerprint(name)
            rows.append({"programme_id": programme.id, "file": name, "sha256": sha256, "size_bytes": size})
    return rows


def _reductions(rows: pl.DataFrame, about: pl.DataFrame) -> pl.DataFrame:
    leading = about.select("programme_id", "basis", scenario=col("lead_scenario").fill_null(""))
    keys = ("programme_id", "year", *PLACE, "basis")
    chosen = rows.join(leading, on=leading.columns, how="semi", maintain_order="left")
    sums = chosen.group_by(keys).agg(col("units", "reduction_tco2e", *CREDIT_NAMES).sum())
    return PROGRAMME_REDUCTIONS.of_frames([sums.sort(keys)])


def _terms(rows: pl.DataFrame, terms: pl.DataFrame, programmes: list[Programme]) -> pl.DataFrame:
    """Multiples of the sites' terms, but for the programmes that have worked out their own."""
    own = {each.id: found for each in programmes if (found := own_terms(each.rows)) is not None}
    of_models = terms.rename({"site_id": "model_site_id", "basis": "model_basis", "year": "model_year"})
    joined = rows.filter(~col("programme_id").is_in(list(own))).join(
        of_models, on=("model_site_id", "model_basis", "model_year"), maintain_order="left"
    )
    parts = (joined.with_columns(col("tco2e") * col("model_weight")), *own.values())
    every = pl.concat((each.select(*PROGRAMME_TERMS.key, "tco2e") for each in parts), how="vertical_relaxed")
    sums = every.group_by(PROGRAMME_TERMS.key).agg(col("tco2e").sum())
    return PROGRAMME_TERMS.of_frames([sums.sort(PROGRAMME_TERMS.key)])
