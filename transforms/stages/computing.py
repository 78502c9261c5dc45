"""The stage that applies each site's methodology."""

from transforms.results import calculation
from transforms.results.channel_tables import CHANNEL_TABLES, Tables, series_of
from transforms.stages.boundary import by_site
from transforms.stages.deciding import with_effects
from transforms.stages.reading import joined
from transforms.stages.review import term_findings
from transforms.stages.store import NOTED, Store, noted
from transforms.tables.decisions import UNDECIDED


def compute(store: Store) -> Tables:
    """The terms, reductions and working tables of every site that is not left out, and their findings."""

    def of_batch(batch: list[str]) -> Tables:
        channels = {table: store.read(table, batch) for table in CHANNEL_TABLES}
        calculated, failures = calculation.calculate(store.sites(batch), series_of(channels))
        tables, findings = calculation.tabulate(calculated)
        tables = with_effects(tables, store.read(UNDECIDED, batch))
        return tables | {NOTED: noted(failures + findings + term_findings(channels | tables))}

    parts = (part for batch in store.batches_by_days(store.site_ids()) for part in by_site(of_batch, batch))
    return joined(parts, (*calculation.TABLES, NOTED))
