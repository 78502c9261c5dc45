"""Readings that stand far above the rest. They are reported, and still count."""

import numpy as np

from checks.readings import SPIKE
from transforms.series.columns import Column
from transforms.series.declared import names_where
from transforms.series.journal import Journal
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.months import Floats

LEVELS = names_where(lambda channel: channel.kind == "level" and channel.watched_for_spikes)
NEIGHBOURS = 5  # on each side
RUNNING_QUANTILE = 0.98  # policy: of the non-zero readings, so that a flow that switches on is no spike
PROBES = 4000


def report_spikes(journal: Journal, column: Column) -> None:
    """A spike is far above the channel's running level, and above the median of its neighbours on each side."""
    channel, values, log = column.mapping.channel, column.values, column.log
    if not channel.watched_for_spikes or len(values) <= NEIGHBOURS:
        return
    ratio, highest = journal.site.threshold("spike_ratio"), np.fmax.reduce(values)
    # The probes only spare a sound log the sort: their median is well below the running level.
    if not highest > ratio * _level(values[:: len(values) // PROBES + 1], 0.5):
        return
    running = _level(values, RUNNING_QUANTILE)
    at = np.flatnonzero(values > ratio * running)
    if not len(at):
        return
    padded = np.pad(np.nan_to_num(values), NEIGHBOURS)
    before, after = (
        np.median(padded[at[:, np.newaxis] + np.arange(NEIGHBOURS) + shift], axis=1) for shift in (0, NEIGHBOURS + 1)
    )
    times = values[at] / np.maximum(running, np.maximum(before, after))
    at, times = at[times > ratio], times[times > ratio]
    for stretch in journal.stretches(column.start[at], column.end[at]):
        mark = int(at[stretch.first]) + (column.mapping.form == "counter")
        name, height = channel_name(column.mapping.key), float(times[stretch.first])
        finding = SPIKE.found("high", channel=name, readings=stretch.pieces, when=stretch.when, times=height)
        place = log.place(mark if log.firsts is None else int(log.firsts[mark]))
        journal.add(finding, column.mapping.key, stretch, place)


def _level(values: Floats, quantile: float) -> float:
    running = values[values > 0]
    if not len(running):
        return 0.0
    rank = int(quantile * (len(running) - 1))
    running.partition(rank)
    return float(running[rank])
