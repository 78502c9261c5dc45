"""The methane that each site's feed could give, worked out ahead of the terms so that the gas can be judged by it."""

from collections.abc import Iterable, Mapping

import numpy as np
import polars as pl

from transforms.equations.arrays import Arrays
from transforms.methodologies.catalogue import methodology
from transforms.methodologies.model import Model
from transforms.series.rebounding import keys_of
from transforms.series.result import SiteSeries
from transforms.tables.blocks import Blocks
from transforms.tables.definition import Table, amount, text
from transforms.tables.doubt import METHANE_POTENTIAL
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Site

FEED_POTENTIAL = Table(
    "feed_potential",
    "The table methane_potential, with what the rules need beside it.",
    (*METHANE_POTENTIAL.columns, amount("least_t", "The same on the low bounds"), text("feed", "The feed's channel")),
)


def potentials(sites: Mapping[str, Site], all_series: Iterable[SiteSeries]) -> pl.DataFrame:
    """Rows of FEED_POTENTIAL for every monitored series whose methodology has a feed, and each plan that has gas."""
    blocks = Blocks(FEED_POTENTIAL)
    for series in all_series:
        site, channels = sites[series.site_id], series.channels
        method = methodology(site.method)
        feed = [name for name in method.feed if keys_of(channels, name)]
        if not feed or not (series.basis == "monitored" or any(key.startswith("methane_") for key in channels)):
            continue
        try:
            model = Model(method, site, series.basis, series.months, channels)
        except BadInput:  # the calculation meets it again, and leaves the site out
            continue
        recorded = (each.columns["potential_t"] for each in model.recorded if each.table == METHANE_POTENTIAL.name)
        if (potential := next(recorded, None)) is None:
            continue
        given = {name: np.full((1, 1), used.value or 0.0) for name, used in model.used.items()}
        booked = given | {name: each.values[:, np.newaxis] for name, each in model.inputs.items()}
        low = booked | {name: channels[each.key].low[:, np.newaxis] for name, each in model.inputs.items() if each.key}
        most, least = (Arrays(each, series.months.year).of(potential)[:, 0] for each in (booked, low))
        owner = {"site_id": series.site_id, "basis": series.basis, "month": series.months.month}
        blocks.add(**owner, potential_t=most, least_t=least, feed=feed[0])
    return blocks.frame()
