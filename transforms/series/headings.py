"""A column whose heading names another unit than the declared one: low takes the smaller, and high the larger."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from checks.readings import HEADING_UNIT
from transforms.series.decided import decided_at, decided_days
from transforms.series.journal import Journal
from transforms.series.logs import Log
from transforms.series.readings import Readings
from transforms.series.result import Monthly
from transforms.series.signals import Doubt, Signal
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.findings import CONTRADICTED, channel_name, midnight
from transforms.vocabulary.months import Flags, Floats, Months
from transforms.vocabulary.problems import quoted
from transforms.vocabulary.units import Scale
from transforms.workspace.headings import contrary_unit


def signal_in_either_unit(journal: Journal, readings: Readings, key: str, signal: Signal) -> Signal:
    """A log's or tickets' bounds, widened. Of several sources, each heading speaks for the time of its own rows."""
    for log, column, unit, scale in _contrary(journal, readings, key):
        moments, months = signal.grid.edges[:-1], signal.grid.clock.months
        doubted = ~decided_at(journal.site, "accept", key, moments)
        if len(readings.logs[key]) > 1:
            start, end = log.reach(log.time[[0, -1]])
            doubted &= (moments >= start[0]) & (moments < end[-1])
        if len(cells := np.flatnonzero(doubted)):
            shifts = _shifts(readings.mappings[key].channel, scale, signal.low_at(cells), signal.high_at(cells))
            signal = signal.doubting(Doubt(CONTRADICTED, key, cells, *shifts))
            _report(journal, log, key, column, unit, months)
    return signal


def monthly_in_either_unit(journal: Journal, readings: Readings, key: str, level: Monthly, months: Months) -> Monthly:
    """The same for samples and weather, in each month that no decision accepts as a whole."""
    for log, column, unit, scale in _contrary(journal, readings, key):
        starts = (months.edges[:-1] - months.edges[0]).astype(np.int64)
        doubted: Flags = ~np.logical_and.reduceat(decided_days(journal.site, "accept", key, months), starts)
        if doubted.any() and level.daily is None:
            channel = readings.mappings[key].channel
            down, up = (shift * doubted for shift in _shifts(channel, scale, level.low, level.high))
            before = level.doubts.get((CONTRADICTED, key), (0.0, 0.0))
            doubts = {**level.doubts, (CONTRADICTED, key): (before[0] + down, before[1] + up)}
            level = replace(level, low=level.low - down, high=level.high + up, doubts=doubts)
            _report(journal, log, key, column, unit, months)
    return level


def _contrary(journal: Journal, readings: Readings, key: str) -> Iterator[tuple[Log, str, str, Scale]]:
    """Each log whose heading disagrees, with that heading, its unit, and what it would make of a stored value."""
    for log in readings.logs.get(key, ()):
        if len(log.time) and log.source < len(journal.site.sources):
            for mapping in journal.site.sources[log.source].mappings:
                if mapping.key == key and (found := contrary_unit(journal.site, mapping)):
                    yield log, mapping.column, *found


def _shifts(channel: Channel, scale: Scale, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """How far the other unit lowers `low` and raises `high`, within what is physically possible."""
    least, most = (np.clip(each * scale.factor + scale.offset, channel.lowest, channel.highest) for each in (low, high))
    return np.maximum(low - least, 0), np.maximum(most - high, 0)


def _report(journal: Journal, log: Log, key: str, column: str, unit: str, months: Months) -> None:
    finding = HEADING_UNIT.found("differs", "error", channel=channel_name(key), column=quoted(column), unit=unit)
    during = midnight(months.start), midnight(months.end, 1)
    journal.add(finding, key, during, (log.files[0].file, None), CONTRADICTED, 1.0)
