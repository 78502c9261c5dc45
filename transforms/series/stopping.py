"""Time in which the plant, or one device, did not run: it is no gap, and what a meter shows in it does not earn."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from checks.decisions import FLOW_WHILE_STOPPED
from transforms.series.columns import Column, Conflicts
from transforms.series.decided import decided_at, moments_of
from transforms.series.grid import Grid
from transforms.series.journal import Journal
from transforms.series.signals import Doubt, Signal
from transforms.series.traces import Trace
from transforms.vocabulary.channels import key_of, split_key
from transforms.vocabulary.findings import STOPPED, channel_name, quantity
from transforms.vocabulary.months import Flags, Floats, Ints
from transforms.vocabulary.site import Mapping, Site

FASTER = 1.25  # policy: a counter may run this many times as fast beside a stop as in its fastest step without one


def stopped_cells(site: Site, mapping: Mapping, grid: Grid) -> Flags:
    """The cells that lie wholly in stopped time. A burner's signal stops with the gas that is sent to it."""
    keys = [mapping.key]
    if use := mapping.channel.shows_burning:
        keys += [key_of(f"{gas}_to_{use}", split_key(mapping.key)[1]) for gas in ("biogas", "methane")]
    return stopped_cells_of(site, keys, grid)


def stopped_cells_of(site: Site, keys: Iterable[str], grid: Grid) -> Flags:
    """The cells that lie wholly in a stop of the plant, or of the device behind one of some channels."""
    return np.asarray(np.any([np.logical_and(*_ends_stopped(site, key, grid)) for key in keys], axis=0))


def _ends_stopped(site: Site, key: str | None, grid: Grid) -> tuple[Flags, Flags]:
    """For each cell, whether its first moment is in stopped time, and whether its last is."""
    return decided_at(site, "stopped", key, grid.edges[:-1]), decided_at(site, "stopped", key, grid.edges[1:] - 1)


def has_stops(site: Site) -> bool:
    return any(each.action == "stopped" for each in site.decisions)


def in_running_time(site: Site, column: Column, trace: Trace) -> Trace:
    """A counter's trace, with each rise between two readings moved out of stopped time into the running time there.

    A rise that is too large for its running time stays evenly spread, since the device cannot have stood still.
    So does one that reaches outside the period, which would otherwise gain or lose by it.
    """
    mapping, edges = column.mapping, trace.grid.edges
    if mapping.form != "counter" or not has_stops(site):
        return trace
    marks = np.arange(len(column.start)) if column.dial_marks is None else column.dial_marks
    times, rates = column.start[marks], column.values[marks[:-1]]
    running = 1 - _stopped_share(site, mapping.key, times[:-1], times[1:])
    fastest = min(FASTER * np.fmax.reduce(rates[running == 1], initial=0), mapping.capacity or np.inf)
    within = (times[:-1] >= edges[0]) & (times[1:] <= edges[-1])
    moved = np.flatnonzero(within & (running > 0) & (running < 1) & (rates <= fastest * running))
    cells, counts = trace.grid.cells_within(times[moved], times[moved + 1])
    scale = np.ones(len(trace.grid))
    scale[cells] = 1 - _stopped_share(site, mapping.key, edges[cells], edges[cells + 1])
    scale[cells] /= np.repeat(running[moved], counts)
    at, suspects = trace.conflicts.at, trace.suspects
    return replace(
        trace,
        values=trace.values * scale,
        conflicts=Conflicts(at, trace.conflicts.low * scale[at], trace.conflicts.high * scale[at]),
        suspects=replace(suspects, least=suspects.least * scale[suspects.at], most=suspects.most * scale[suspects.at]),
    )


def with_stops(site: Site, trace: Trace) -> Trace:
    """The trace with its unread stopped time filled in: an amount is 0.

    A herd takes its month's mean, since the equations already leave out the days of a plant's stop. Any other level
    stays unread, so that gas which a meter does show in that time is still bounded.
    """
    channel, grid, values = trace.mapping.channel, trace.grid, trace.values
    if not has_stops(site) or (channel.kind != "amount" and channel.gap_rule != "lapsing"):
        return trace
    unread = np.isnan(values)
    if channel.kind == "amount":
        values[unread & stopped_cells(site, trace.mapping, grid)] = 0
    elif not unread.all():
        totals, seconds = (grid.total(each, grid.months) for each in (np.nan_to_num(values), (~unread).astype(float)))
        means = np.divide(totals, seconds, out=np.full(len(totals), np.nanmin(values)), where=seconds > 0)
        idle = unread & np.logical_and(*_ends_stopped(site, None, grid))
        values[idle] = np.repeat(means, np.diff(grid.months))[idle]
    return trace


def unearning(journal: Journal, mapping: Mapping, signal: Signal) -> Signal:
    """The signal with a low bound of 0 in stopped time, and a finding for each stretch in which its meter ran on."""
    site, channel, key, grid = journal.site, mapping.channel, mapping.key, signal.grid
    if not has_stops(site) or channel.invoice_of or (channel.kind != "amount" and channel.gap_rule != "lapsing"):
        return signal
    if channel.kind != "amount":  # the equations see to a herd in a stop of the whole plant
        site = site.model_copy(update={"decisions": tuple(each for each in site.decisions if each.key)})
    cells = np.flatnonzero(np.logical_or(*_ends_stopped(site, key, grid)))
    # In a cell that the stop begins or ends in, only its share of the time is lost.
    lost = np.maximum(signal.low_at(cells), 0) * _stopped_share(site, key, grid.edges[cells], grid.edges[cells + 1])
    flowed = cells[(signal.measured_at(cells) > 0) & stopped_cells(site, mapping, grid)[cells]]
    if channel.kind == "amount":
        unit, amounts = "m3" if mapping.actual else channel.unit, signal.measured_at(flowed) * grid.seconds[flowed]
        for stretch in journal.stretches(grid.edges[flowed], grid.edges[flowed + 1], amounts):
            told = {"channel": channel_name(key), "amount": quantity(stretch.weight, unit), "when": stretch.when}
            journal.add(FLOW_WHILE_STOPPED.found("metered", **told), key, stretch, (site.file, None), STOPPED)
    return signal.doubting(Doubt(STOPPED, key, cells[lost > 0], lost[lost > 0], np.zeros((lost > 0).sum())))


def _stopped_share(site: Site, key: str, start: Ints, end: Ints) -> Floats:
    """The share of each stretch of time that the channel's stops take. Time in which stops overlap counts once."""
    stops = (moments_of(site, each) for each in site.decisions if each.action == "stopped" and each.concerns(key))
    taken, reached = 0 * end, np.iinfo(np.int64).min
    for opens, closes in sorted(stops):
        taken += np.maximum(np.minimum(end, closes) - np.maximum(start, max(opens, reached)), 0)
        reached = max(reached, closes)
    return np.asarray(taken / (end - start))
