"""Refusing to seal a site whose readings another site keeps."""

import polars as pl

from transforms.results.channel_tables import CHANNEL_TABLES, Tables, series_of
from transforms.results.sharing import Credited, credited_channels, described, shared_readings
from transforms.stages.discovery import named_files
from transforms.stages.one_site import OneSite
from transforms.stages.reading import Reader, joined
from transforms.tables.sharing import READING_FINGERPRINTS, SHARED_READINGS
from transforms.vocabulary.faults import attempted
from transforms.vocabulary.problems import refusal
from transforms.workspace.layout import Workspace
from transforms.workspace.site_file import load_site

WANTED = (READING_FINGERPRINTS, *CHANNEL_TABLES)


def refuse_if_shared(workspace: Workspace, own: OneSite) -> None:
    """Raises BadInput where a run would give the site `double_counting`."""
    shared = shared_with_earlier(Reader.cached(workspace), own, {})
    if len(shared):
        first = shared.filter(pl.col("kept_by") == pl.min("kept_by"))
        raise refusal("seal.same_readings", **described(first)).at(file=own.site.file)


def shared_with_earlier(reader: Reader, own: OneSite, known: dict[str, pl.Series]) -> pl.DataFrame:
    """The site's rows of shared_readings. `known` keeps the fingerprints of each site that is read, by id.

    The earlier sites are taken from today's files, through `reader`, since the last run may be older than a copy.
    """
    workspace, site_id, prints = reader.workspace, own.site.site_id, own.tables[READING_FINGERPRINTS]
    if prints.is_empty() or own.site.model:
        return SHARED_READINGS.of_frames([])
    sites, mine = {site_id: own.site}, prints["fingerprint"].implode()

    def tables_if_alike(other_id: str) -> Tables:
        if other_id in known and not known[other_id].is_in(mine).any():
            return {}
        known[other_id] = prints["fingerprint"].clear()  # stays so if the site cannot be read
        site = load_site(workspace, other_id)
        listed = [(number, name, *workspace.fingerprint(name)) for number, name in named_files(workspace, site)[0]]
        theirs = joined([reader.tables(site, listed, WANTED[:1])], WANTED[:1])[READING_FINGERPRINTS]
        known[other_id] = theirs["fingerprint"]
        if not known[other_id].is_in(mine).any():
            return {}
        sites[other_id] = site
        return reader.tables(site, listed, WANTED)

    others = (attempted(tables_if_alike, each) for each in workspace.site_ids() if each < site_id)
    tables = joined([own.tables, *(each for each in others if not isinstance(each, Exception))], WANTED)

    def credited(_: list[str]) -> Credited:
        return credited_channels(sites, series_of(tables))

    return shared_readings(tables[READING_FINGERPRINTS].lazy(), credited).filter(site_id=site_id)
