"""The stages that read each site's files and turn them, and its plan, into monthly channels."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date

from transforms.results.channel_tables import Tables
from transforms.stages.boundary import by_site
from transforms.stages.discovery import THREADS
from transforms.stages.reading import LEDGER_TABLES, SERIES_TABLES, Reader, joined, listing
from transforms.stages.review import channels_reviewed
from transforms.stages.side_readers import read_ahead
from transforms.stages.store import NOTED, Store
from transforms.tables.definition import Table
from transforms.tables.inputs import INPUT_FILES, MONTHLY_CHANNELS, RAW_FILES


def read_files(store: Store, site_ids: list[str]) -> Tables:
    return _gather(store, site_ids, RAW_FILES, LEDGER_TABLES)


def make_channels(store: Store) -> Tables:
    return _gather(store, store.site_ids(), INPUT_FILES, SERIES_TABLES)


def _gather(store: Store, site_ids: list[str], files: Table, wanted: tuple[Table, ...]) -> Tables:
    reader = Reader.cached(store.workspace)

    def of_batch(batch: list[str]) -> Tables:
        listed, sites = listing(store.read(files, batch)), store.sites(batch)
        jobs = [(site, listed[site_id]) for site_id, site in sites.items()]
        read_ahead(reader, jobs)
        found = joined(pool.map(lambda job: reader.tables(job[0], job[1], wanted), jobs), (*wanted, NOTED))
        return channels_reviewed(sites, found, date.today()) if MONTHLY_CHANNELS in wanted else found

    with ThreadPoolExecutor(THREADS) as pool:
        return joined(by_site(of_batch, site_ids), (*wanted, NOTED))
