"""The stage that applies each site's methodology."""

import polars as pl

from transforms.results import calculation
from transforms.results.channel_tables import CHANNEL_TABLES, Tables, series_of
from transforms.results.sharing import Credited, credited_channels, shared_readings, sharing_findings
from transforms.stages.boundary import by_site
from transforms.stages.deciding import with_effects
from transforms.stages.reading import joined
from transforms.stages.review import term_findings
from transforms.stages.store import NOTED, Store, noted
from transforms.tables.decisions import UNDECIDED
from transforms.tables.sharing import READING_FINGERPRINTS, SHARED_READINGS


def compute(store: Store) -> Tables:
    """The terms, reductions and working tables of every site that is not left out, and their findings."""
    site_ids = store.site_ids()

    def credited(some: list[str]) -> Credited:
        for batch in store.batches_by_days(some):
            series = series_of({table: store.read(table, batch) for table in CHANNEL_TABLES})
            yield from credited_channels(store.sites(batch), series)

    shared = shared_readings(store.scan(READING_FINGERPRINTS).filter(pl.col("site_id").is_in(site_ids)), credited)

    def of_batch(batch: list[str]) -> Tables:
        channels = {table: store.read(table, batch) for table in CHANNEL_TABLES}
        channels[SHARED_READINGS] = own = shared.of(batch).same
        calculated, failures = calculation.calculate(store.sites(batch), series_of(channels))
        tables, findings = calculation.tabulate(calculated)
        # A site whose readings another keeps earns nothing, with or without its decisions.
        copies = own.select("site_id", basis=pl.lit("monitored"))
        tables = with_effects(tables, store.read(UNDECIDED, batch).join(copies, on=copies.columns, how="anti"))
        findings += sharing_findings(shared.of(batch))
        return tables | {SHARED_READINGS: own, NOTED: noted(failures + findings + term_findings(channels | tables))}

    parts = (part for batch in store.batches_by_days(site_ids) for part in by_site(of_batch, batch))
    return joined(parts, (*calculation.TABLES, SHARED_READINGS, NOTED))
