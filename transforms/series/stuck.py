"""A reading that has stopped moving is an instrument's fault, and becomes a gap."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from checks.readings import STUCK
from transforms.series.clock import HOUR, SECOND
from transforms.series.columns import by_mark
from transforms.series.declared import names_where
from transforms.series.grid import ranges
from transforms.series.journal import Journal
from transforms.series.logs import Log
from transforms.vocabulary.findings import channel_name, duration, figure
from transforms.vocabulary.months import Floats, Ints
from transforms.vocabulary.site import Mapping

WATCHED = names_where(lambda channel: channel.can_stick)
PROBES = 8
LEAST_READ = 0.25  # policy: of stuck_time, so that two like readings around an outage are no run


def set_aside_stuck(journal: Journal, log: Log, mapping: Mapping, values: Floats, cover: tuple[Ints, Ints]) -> None:
    """Set to NaN, in `values`, each run of one non-zero reading that lasts stuck_time or longer.

    `values` has one for each row, and `cover` the start and end of each mark. Readings must be hourly or finer. An
    outage does not end a run, and its time counts if it is shorter than stuck_time.
    """
    interval = log.interval
    if not mapping.channel.can_stick or not interval or interval.months or interval.seconds * SECOND > HOUR:
        return
    least = journal.site.threshold("stuck_time") * HOUR
    readings = by_mark(log, values)[0]
    unread = np.isnan(readings)
    if unread.any():
        readings = readings[~unread]
    idle = mapping.channel.idle_up_to
    if not _may_hold_run(readings, max(math.floor(LEAST_READ * least / SECOND / interval.seconds), 1), idle):
        return
    read, (start, end) = np.flatnonzero(~unread), cover
    heads = np.flatnonzero(np.append(True, readings[1:] != readings[:-1]))
    lasting = np.add.reduceat((end - start)[read], heads)
    outages = np.append(0, start[read[1:]] - end[read[:-1]])  # before each reading
    outages[heads] = 0
    bridged = lasting + np.add.reduceat(outages * (outages < least), heads)
    stuck = (bridged >= least) & (lasting >= LEAST_READ * least) & (readings[heads] > idle)
    first, after = heads[stuck], np.append(heads[1:], len(read))[stuck]
    bounds = np.arange(len(values) + 1) if log.firsts is None else np.append(log.firsts, len(values))
    for stretch in journal.stretches(start[read[first]], end[read[after - 1]]):
        head = first[stretch.first]
        written = figure((readings[head] - mapping.scale.offset) / mapping.scale.factor)
        finding = STUCK.found(
            "several" if stretch.pieces > 1 else "once",
            channel=channel_name(mapping.key),
            value=written,
            time=duration(stretch.seconds),
            when=stretch.when,
        )
        journal.add(finding, mapping.key, stretch, log.place(int(bounds[read[head]])))
    marks = read[ranges(first, after)]
    rows = ranges(bounds[marks], bounds[marks + 1])
    log.refuse(journal, rows[~np.isnan(values[rows])], mapping.key, "stuck")
    values[rows] = np.nan


def _may_hold_run(readings: Floats, length: int, idle: float) -> bool:
    """A run of this length shows in a few evenly spaced probes, so a sound log is never read in full."""
    count = min(PROBES, length)
    probes = readings[:: length // count]
    if len(probes) < count:
        return False
    windows = sliding_window_view(probes, count)
    return bool(np.any((windows == windows[:, :1]).all(axis=1) & (windows[:, 0] > idle)))
