"""A flare's readings and efficiency, hour by hour, as the high bound of its unburnt methane takes them."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from transforms.series.clock import to_wall
from transforms.series.feed import Feed, Seen
from transforms.series.flare_efficiency import (
    FLOW,
    HOUR_SECONDS,
    TEMPERATURE,
    Flare,
    analysed,
    shown_by_exhaust,
    verdict,
)
from transforms.vocabulary.months import Flags, Floats


def hours_of(flare: Flare, feed: Feed, seen: Mapping[str, Seen], efficiency: Floats, timezone: str) -> pl.DataFrame:
    """A row for each hour of the feed. `seen` are the signals' bounds, and `efficiency` is what each cell was given.

    Columns: `start` on the wall clock; `methane` in t at its high bound; `minutes` hot or lit; `efficiency`; and for
    each signal its `unread` minutes and its `lowest` and `highest` values, which are NaN in an hour with no reading.
    Where they apply, `cold` is the share of the methane that met too cold a flare, and `exhaust` the efficiency that
    the analysers show. Shares are weighted by the methane.

    By the minute, the methane of the minutes that are not good is shared among `unlit` and each signal's `outside`,
    by the first condition that failed. `tested` is the η of option B.1. Under B.2, `unanalysed` is the share in good
    minutes with an analyser unread, and `backup` their η.
    """
    methane, witness = feed.by_hour(feed.high), seen[flare.witness]
    weights = np.where(feed.spread(methane) > 0, feed.high, 1.0)

    def weighted(share: Floats | Flags, among: Floats = weights) -> Floats:
        whole = feed.by_hour(among)
        return np.divide(feed.by_hour(among * share), whole, out=np.zeros(len(whole)), where=whole > 0)

    columns = {
        "start": to_wall(feed.clock.ticks[feed.hours], timezone).astype("datetime64[ms]"),
        "methane": methane,
        "minutes": feed.by_hour(flare.burning(witness)) / 60,
        "efficiency": weighted(efficiency),
    }
    for name, each in seen.items():
        scale = HOUR_SECONDS if name == FLOW else 1
        columns[f"{name} unread"] = feed.by_hour(~each.read) / 60
        columns[f"{name} lowest"] = feed.extreme(np.fmin, np.where(each.read, each.low * scale, np.nan))
        columns[f"{name} highest"] = feed.extreme(np.fmax, np.where(each.read, each.high * scale, np.nan))
    judged = verdict(flare, feed, seen, set(seen))
    if TEMPERATURE in seen and flare.rules.cold_gas_unburnt:
        columns["cold"] = weighted(judged.too_cold)
    counted = ~judged.too_cold
    if flare.rules.by_minute:
        for name, fails in {
            "unlit": ~judged.lit,
            **{f"{n} outside": each for n, each in judged.outside.items()},
        }.items():
            columns[name] = weighted(counted & feed.steps.spread(fails))
            counted = counted & ~feed.steps.spread(fails)
    if flare.tested is not None:
        columns["tested"] = flare.tested
    if flare.measured:
        read = analysed(flare, feed, seen)
        if flare.rules.by_minute:
            columns["unanalysed"] = weighted(counted & ~read)
            columns["backup"] = weighted(efficiency, weights * (counted & ~read))
            counted = counted & read
        columns["exhaust"] = weighted(np.where(read, shown_by_exhaust(flare, seen), 0), weights * counted)
    return pl.DataFrame(columns)
