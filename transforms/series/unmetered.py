"""Readings from a time in which none of a channel's meters was in place. They raise a high bound, and never a low."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np

from checks.meters import UNMETERED
from transforms.series.clock import DAY, period_of
from transforms.series.columns import Column, Conflicts, Suspects
from transforms.series.entries import Entries
from transforms.series.journal import Journal
from transforms.series.result import Monthly
from transforms.series.signals import Doubt, Signal
from transforms.series.traces import Trace
from transforms.vocabulary.findings import UNLIKELY, channel_name
from transforms.vocabulary.meters import unmetered_days
from transforms.vocabulary.months import Flags, Floats, Ints
from transforms.vocabulary.site import Mapping, Site

CAUSE = "unmetered"
EVER = date(1900, 1, 1), date(2200, 1, 1)  # no meter is installed or removed outside these


def has_unmetered_time(site: Site, key: str) -> bool:
    return bool(unmetered_days(site.meters, key, *EVER))


def unmetered_at(site: Site, key: str, moments: Ints) -> Flags:
    """Whether each moment, in milliseconds since 1970, is one at which the channel had no meter in place."""
    found = np.zeros(len(moments), np.bool_)
    for first, last in unmetered_days(site.meters, key, *EVER):
        opens, closes = period_of(first, last, site.timezone)
        found |= (moments >= opens) & (moments < closes)
    return found


def metered_trace(site: Site, trace: Trace) -> Trace:
    """The trace with its unmetered readings as suspects: gaps whose bounds still hold what was read."""
    if not has_unmetered_time(site, trace.mapping.key):
        return trace
    out, conflicts = unmetered_at(site, trace.mapping.key, trace.grid.edges[:-1]), trace.conflicts
    least, most = trace.values.copy(), trace.values.copy()
    least[conflicts.at], most[conflicts.at] = conflicts.low, conflicts.high
    at, kept = np.flatnonzero(out & ~np.isnan(trace.values)), ~out[conflicts.at]
    earlier = replace(trace.suspects, too_high=trace.suspects.too_high & ~out[trace.suspects.at])
    return replace(
        trace,
        values=np.where(out, np.nan, trace.values),
        conflicts=Conflicts(conflicts.at[kept], conflicts.low[kept], conflicts.high[kept]),
        suspects=earlier.joined(Suspects(at, least[at], most[at], np.zeros(len(at), np.bool_))),
    )


def metered_column(site: Site, column: Column) -> Column:
    """The column without its unmetered readings, which may not stand for the site's lowest or highest."""
    if not has_unmetered_time(site, column.mapping.key):
        return column
    return replace(column, values=np.where(unmetered_at(site, column.mapping.key, column.start), np.nan, column.values))


def with_unmetered_doubt(journal: Journal, mapping: Mapping, signal: Signal) -> Signal:
    """The signal with what its unmetered readings lose as a doubt of its own, and a finding for each stretch.

    A log's signal must come from `metered_trace`. Tickets have no gaps, so theirs only lose their low bound.
    """
    key, grid = mapping.key, signal.grid
    if not has_unmetered_time(journal.site, key):
        return signal
    out, doubts = unmetered_at(journal.site, key, grid.edges[:-1]), []
    read, down, up = np.zeros(len(out), np.bool_), np.zeros(len(out)), np.zeros(len(out))
    if mapping.form == "events":
        read = out & (signal.best > 0)
        doubts, down[read] = list(signal.doubts), np.maximum(signal.low_at(np.flatnonzero(read)), 0)
    else:
        for doubt in signal.doubts:
            own = out[doubt.cells] & (doubt.cause == UNLIKELY)
            read[doubt.cells[own]] = True
            down[doubt.cells[own]] += doubt.down[own]
            up[doubt.cells[own]] += doubt.up[own]
            doubts.append(replace(doubt, cells=doubt.cells[~own], down=doubt.down[~own], up=doubt.up[~own]))
    cells = np.flatnonzero(read)
    _report(journal, key, grid.edges[cells], ((down + up) * grid.seconds)[cells], CAUSE)
    kept = replace(signal, doubts=tuple(each for each in doubts if len(each.cells)))
    return kept.doubting(Doubt(CAUSE, key, cells, down[cells], up[cells]))


def metered_weather(journal: Journal, trace: Trace) -> Trace:
    """As `metered_trace`, with its findings. Days that no other source stands in for are priced as gaps."""
    key, starts = trace.mapping.key, trace.grid.edges[:-1]
    cells = np.flatnonzero(unmetered_at(journal.site, key, starts) & ~np.isnan(trace.values))
    _report(journal, key, starts[cells], trace.grid.seconds[cells], "gaps")
    return metered_trace(journal.site, trace)


def without_unmetered_samples(
    journal: Journal, samples: Entries, monthly: Monthly, bounds_of: Callable[[Floats], tuple[Floats, Floats]]
) -> Monthly:
    """`monthly`, widened to the bounds that it would have if its unmetered samples had not been taken.

    `bounds_of` gives each month's low and high bound from one value for each sample, where NaN is no sample.
    """
    key = samples.mapping.key
    out = unmetered_at(journal.site, key, samples.time) & ~np.isnan(samples.values)
    if not out.any():
        return monthly
    _report(journal, key, samples.time[out], np.ones(out.sum()), CAUSE)
    low, high = bounds_of(np.where(out, np.nan, samples.values))
    down, up = np.maximum(monthly.low - low, 0), np.maximum(high - monthly.high, 0)
    doubts = monthly.doubts | {(CAUSE, key): (down, up)}
    return replace(monthly, low=monthly.low - down, high=monthly.high + up, doubts=doubts)


def _report(journal: Journal, key: str, moments: Ints, weights: Floats, cause: str) -> None:
    """One finding for each unmetered stretch that holds `moments`, from the first one's day to the last's."""
    site = journal.site
    for first, last in unmetered_days(site.meters, key, site.start, site.end):
        opens, closes = period_of(first, last, site.timezone)
        if not (own := (moments >= opens) & (moments < closes)).any():
            continue
        days = opens + (np.array([moments[own].min(), moments[own].max() + DAY]) - opens) // DAY * DAY
        for stretch in journal.stretches(days[:1], np.minimum(days[1:], closes), weights[own].sum(keepdims=True)):
            finding = UNMETERED.found("readings", channel=channel_name(key), when=stretch.when)
            journal.add(finding, key, stretch, (site.file, None), cause)
