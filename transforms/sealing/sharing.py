"""The same readings are sealed once, under whatever name their site goes."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import polars as pl

from transforms.results.channel_tables import CHANNEL_TABLES, Tables, series_of
from transforms.results.sharing import (
    NOTHING_SHARED,
    OWNER,
    Credited,
    Shared,
    credited_channels,
    described,
    shared_readings,
)
from transforms.sealing.inputs import inputs_of
from transforms.sealing.record import Place, Seal, SealedFile
from transforms.sealing.standing import Standing
from transforms.stages.discovery import named_files
from transforms.stages.one_site import OneSite
from transforms.stages.reading import Reader, joined
from transforms.tables.definition import Table
from transforms.tables.sharing import READING_FINGERPRINTS
from transforms.vocabulary.channels import key_of
from transforms.vocabulary.faults import attempted
from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.site import Site
from transforms.workspace.layout import Workspace
from transforms.workspace.site_file import load_site

WANTED = (READING_FINGERPRINTS, *CHANNEL_TABLES)


def fingerprints_of(own: OneSite, first: date = date.min, last: date = date.max) -> dict[str, str]:
    """By channel that earns, the fingerprints of its runs that reach into these days, as a seal stores them."""
    earning = list(credited_channels({own.site.site_id: own.site}, (each.series for each in own.calculated)))
    runs = own.tables[READING_FINGERPRINTS].filter(pl.col("first_day") <= last, pl.col("last_day") >= first)
    runs = runs.join(pl.DataFrame(earning, dict.fromkeys(OWNER, pl.String), orient="row"), on=OWNER, how="semi")
    texts = runs.group_by("channel", "label").agg(pl.col("fingerprint").unique().sort().cast(pl.String).str.join(" "))
    return {key_of(channel, label): text for channel, label, text in sorted(texts.rows())}


def _runs(stored: Mapping[str, str]) -> set[str]:
    return set(" ".join(stored.values()).split())


def _read(reader: Reader, site_id: str, wanted: tuple[Table, ...]) -> tuple[Site, Tables]:
    site = load_site(reader.workspace, site_id)
    names = named_files(reader.workspace, site)[0]
    listed = [(number, name, *reader.workspace.fingerprint(name)) for number, name in names]
    return site, joined([reader.tables(site, listed, wanted)], wanted)


def _runs_in_files(reader: Reader, site_id: str) -> set[str]:
    """Empty for a model site, and for one that cannot be read."""
    found = attempted(lambda own: _read(reader, own, WANTED[:1]), site_id)
    if isinstance(found, Exception) or found[0].model:
        return set()
    return set(found[1][READING_FINGERPRINTS]["fingerprint"].cast(pl.String))


def _sealed_runs(reader: Reader, seal: Seal) -> set[str]:
    """Format 1 stores none, so its own inputs are read, through the workspace's cache."""
    if seal.format_version > 1:
        return _runs(seal.fingerprints)
    copy = inputs_of(seal, reader.workspace.root / seal.folder)
    return _runs_in_files(replace(reader, workspace=copy), seal.site_id)


def seals_under_former_names(
    reader: Reader, standing: Standing, own: OneSite, files: Mapping[str, SealedFile]
) -> list[Seal]:
    """The seals in force of sites that are gone, and whose readings this site has.

    Where either's logs vary too little to have fingerprints, the files themselves are compared.
    """
    present, runs = set(reader.workspace.site_ids()), _runs(fingerprints_of(own))

    def is_own(seal: Seal) -> bool:
        theirs = _sealed_runs(reader, seal)
        return bool(runs & theirs) if runs and theirs else seal.has_the_files(files)

    return [each for each in standing.in_force if each.site_id not in present and is_own(each)]


def refuse_if_sealed_by_another(
    reader: Reader, standing: Standing, own: OneSite, place: Place, former: list[Seal]
) -> None:
    """Raises BadInput where another site has sealed these readings on any of these days."""
    days, runs = (place.first, place.last), _runs(fingerprints_of(own, place.first, place.last))
    rivals = [each for each in standing.in_force if each.site_id != place.site_id and each.overlaps(*days)]
    for other in rivals:
        if other in former:
            raise refusal("seal.renamed", other=other.folder, site=quoted(other.site_id))
        if runs and runs & _sealed_runs(reader, other):
            raise refusal("seal.readings_sealed", other=other.folder, site=quoted(other.site_id))
    # A seal that is deleted or unreadable has no fingerprints: only its site's files can show that it is another's.
    for folder in standing.faults:
        lost = Place.of(folder)
        if lost and lost.site_id != place.site_id and lost.overlaps(*days) and not standing.is_superseded(lost):
            is_gone = lost.site_id not in reader.workspace.site_ids()
            if is_gone or runs & _runs_in_files(reader, lost.site_id):
                raise refusal("seal.other_in_doubt", other=folder, site=quoted(lost.site_id))


def refuse_if_shared(workspace: Workspace, standing: Standing, own: OneSite, place: Place) -> None:
    """Raises BadInput where a run would find `double_counting`. Call it after `refuse_if_sealed_by_another`."""
    rivals = (each for each in standing.in_force if each.site_id != place.site_id)
    # A site whose seal covers all these days has just been compared, and its files need not be read.
    covering = (each for each in rivals if each.first_day <= place.first and place.last <= each.last_day)
    cleared = {each.site_id: pl.Series(dtype=pl.Int64) for each in covering}
    if len(shared := shared_with_earlier(Reader.cached(workspace), own, cleared).same):
        first = shared.filter(pl.col("kept_by") == pl.min("kept_by"))
        raise refusal("seal.same_readings", **described(first)).at(file=own.site.file)


def shared_with_earlier(reader: Reader, own: OneSite, known: dict[str, pl.Series]) -> Shared:
    """What the site has of earlier ones. `known` keeps the fingerprints of each site that is read, by id.

    The earlier sites are taken from today's files, through `reader`, since the last run may be older than a copy.
    """
    site_id, prints = own.site.site_id, own.tables[READING_FINGERPRINTS]
    if prints.is_empty() or own.site.model:
        return NOTHING_SHARED
    sites, mine = {site_id: own.site}, prints["fingerprint"].implode()

    def tables_if_alike(other_id: str) -> Tables:
        if other_id not in known:
            known[other_id] = prints["fingerprint"].clear()  # stays so if the site cannot be read
            known[other_id] = _read(reader, other_id, WANTED[:1])[1][READING_FINGERPRINTS]["fingerprint"]
        if not known[other_id].is_in(mine).any():
            return {}
        sites[other_id], tables = _read(reader, other_id, WANTED)
        return tables

    others = (attempted(tables_if_alike, each) for each in reader.workspace.site_ids() if each < site_id)
    tables = joined([own.tables, *(each for each in others if not isinstance(each, Exception))], WANTED)

    def credited(_: list[str]) -> Credited:
        return credited_channels(sites, series_of(tables))

    return shared_readings(tables[READING_FINGERPRINTS].lazy(), credited).of([site_id])
