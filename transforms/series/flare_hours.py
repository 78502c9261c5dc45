"""A flare's readings and efficiency, hour by hour, as the high bound of its unburnt methane takes them."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from transforms.series.clock import to_wall
from transforms.series.feed import Feed, Seen
from transforms.series.flare_efficiency import (
    FLOW,
    FRACTION,
    HAIR,
    HOT_C,
    HOUR_SECONDS,
    OXYGEN,
    SLIP,
    TEMPERATURE,
    Flare,
    measured_efficiency,
    verdict,
)
from transforms.vocabulary.months import Flags, Floats


def hours_of(flare: Flare, feed: Feed, seen: Mapping[str, Seen], efficiency: Floats, timezone: str) -> pl.DataFrame:
    """A row for each hour of the feed. `seen` are the signals' bounds, and `efficiency` is what each cell was given.

    Columns: `start` on the wall clock; `methane` in t at its high bound; `minutes` hot or lit; `efficiency`; and for
    each signal its `unread` minutes and its `lowest` and `highest` values, which are NaN in an hour with no reading.
    Where they apply, `cold` is the share of the methane that met too cold a flare, and `exhaust` the efficiency that
    the analysers show. Shares are weighted by the methane.
    """
    methane, witness = feed.by_hour(feed.high), seen[flare.witness]
    weights = np.where(feed.spread(methane) > 0, feed.high, 1.0)

    def weighted(share: Floats | Flags, among: Floats = weights) -> Floats:
        whole = feed.by_hour(among)
        return np.divide(feed.by_hour(among * share), whole, out=np.zeros(len(whole)), where=whole > 0)

    burning = (witness.low > HOT_C + HAIR if flare.enclosed else witness.low) * witness.read
    columns = {
        "start": to_wall(feed.clock.ticks[feed.hours], timezone).astype("datetime64[ms]"),
        "methane": methane,
        "minutes": feed.by_hour(burning) / 60,
        "efficiency": weighted(efficiency),
    }
    for name, each in seen.items():
        scale = HOUR_SECONDS if name == FLOW else 1
        columns[f"{name} unread"] = feed.by_hour(~each.read) / 60
        columns[f"{name} lowest"] = feed.extreme(np.fmin, np.where(each.read, each.low * scale, np.nan))
        columns[f"{name} highest"] = feed.extreme(np.fmax, np.where(each.read, each.high * scale, np.nan))
    too_cold = verdict(flare, feed, seen, set(seen)).too_cold
    if TEMPERATURE in seen and flare.rules.cold_gas_unburnt:
        columns["cold"] = weighted(too_cold)
    if flare.measured:
        read = seen[FRACTION].read & seen[OXYGEN].read & seen[SLIP].read
        shown = measured_efficiency(seen[FRACTION].low, seen[OXYGEN].high, seen[SLIP].high)
        columns["exhaust"] = weighted(np.where(read, shown, 0), weights * ~too_cold)
    return pl.DataFrame(columns)
