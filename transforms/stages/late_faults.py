"""Adding up again when a site is left out after it has entered the totals."""

import polars as pl

from transforms.results.channel_tables import Tables
from transforms.stages.boundary import validated
from transforms.stages.roll_up import roll_up
from transforms.stages.store import NOTED, Store
from transforms.stages.uncertainty import draw
from transforms.tables.contributions import CONTRIBUTIONS
from transforms.tables.results import FINDINGS


def totals_again(store: Store) -> Tables:
    """The tables to publish in place of the stored ones; none, unless a site in the totals has since been left out."""
    is_out = pl.any_horizontal(pl.col("site_id", "model_site_id").is_in(list(store.left_out())))
    if store.read(CONTRIBUTIONS).filter(is_out).is_empty():
        return {}
    totals = roll_up(store)
    of_sites = store.read(FINDINGS).filter(pl.col("programme_id").is_null())
    findings = FINDINGS.of_frames([of_sites, totals[NOTED].unique(maintain_order=True)])
    return validated(totals | draw(store, totals[CONTRIBUTIONS]) | {FINDINGS: findings})
