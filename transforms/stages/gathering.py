"""The stages that read each site's files and turn them, and its plan, into monthly channels."""

from collections.abc import Iterator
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
from transforms.vocabulary.problems import refusal


def read_files(store: Store, site_ids: list[str]) -> Tables:
    """Parse these sites' files into the cache. Returns the account of their rows: read, used and set aside."""
    found = (_gather(store, batch, RAW_FILES, LEDGER_TABLES) for batch in store.batches_by_days(site_ids))
    return joined(found, (*LEDGER_TABLES, NOTED))


def channel_batches(store: Store) -> Iterator[Tables]:
    """The monthly and daily channels of one batch of sites after another. There is always at least one batch."""
    for batch in store.batches_by_days(store.site_ids()) or [[]]:
        tables = _gather(store, batch, INPUT_FILES, (*SERIES_TABLES, INPUT_FILES))
        yield {table: tables[table] for table in SERIES_TABLES}


def make_channels(store: Store) -> Tables:
    """All the batches of `channel_batches` as one."""
    return joined(channel_batches(store), SERIES_TABLES)


def _gather(store: Store, batch: list[str], files: Table, wanted: tuple[Table, ...]) -> Tables:
    reader = Reader.cached(store.workspace)

    def of_sites(some: list[str]) -> Tables:
        rows, sites = store.read(files, some), store.sites(some)
        listed = listing(rows)
        jobs = [(site, listed[site_id]) for site_id, site in sites.items()]
        read_ahead(reader, jobs)
        found = joined(pool.map(lambda job: reader.tables(job[0], job[1], wanted), jobs), (*wanted, NOTED))
        if MONTHLY_CHANNELS not in wanted:
            return found
        # Where the cache has lost a site, its files were read again. They must be those that `readings` lists.
        changed = found[INPUT_FILES].join(rows, on=("site_id", "file", "sha256"), how="anti")
        if len(changed):
            raise refusal("run.file_changed").at(file=changed["file"][0])
        return channels_reviewed(sites, found, date.today())

    with ThreadPoolExecutor(THREADS) as pool:
        return joined(by_site(of_sites, batch), (*wanted, NOTED))
