"""A column whose heading names another unit than the declared one: low takes the smaller, and high the larger."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np

from checks.readings import HEADING_UNIT
from transforms.ingest.parsed import Parsed
from transforms.series.decided import decided_at, decided_days
from transforms.series.journal import InSheet, Journal
from transforms.series.logs import Log
from transforms.series.readings import Readings
from transforms.series.result import Monthly
from transforms.series.signals import Doubt, Signal
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.findings import CONTRADICTED, channel_name, midnight
from transforms.vocabulary.months import Flags, Floats, Ints, Months
from transforms.vocabulary.problems import quoted
from transforms.vocabulary.site import Mapping, Site
from transforms.vocabulary.units import Scale
from transforms.workspace.headings import contrary_heading


def signal_in_either_unit(journal: Journal, readings: Readings, key: str, signal: Signal) -> Signal:
    """A log's or tickets' bounds, widened. Each file's or sheet's heading speaks for the time of its own rows."""
    for log, files, column, unit, scale in _contrary(journal, readings, key):
        moments, months = signal.grid.edges[:-1], signal.grid.clock.months
        doubted = ~decided_at(journal.site, "accept", key, moments)
        doubted &= _spoken_for(log, files, moments)
        if len(readings.logs[key]) > 1:
            start, end = log.reach(log.time[[0, -1]])
            doubted &= (moments >= start[0]) & (moments < end[-1])
        if len(cells := np.flatnonzero(doubted)):
            shifts = _shifts(readings.mappings[key].channel, scale, signal.low_at(cells), signal.high_at(cells))
            signal = signal.doubting(Doubt(CONTRADICTED, key, cells, *shifts))
            _report(journal, files[0], key, column, unit, months)
    return signal


def monthly_in_either_unit(journal: Journal, readings: Readings, key: str, level: Monthly, months: Months) -> Monthly:
    """The same for samples and weather, in each month that no decision accepts as a whole."""
    for _, files, column, unit, scale in _contrary(journal, readings, key):
        starts = (months.edges[:-1] - months.edges[0]).astype(np.int64)
        doubted: Flags = ~np.logical_and.reduceat(decided_days(journal.site, "accept", key, months), starts)
        if doubted.any() and level.daily is None:
            channel = readings.mappings[key].channel
            down, up = (shift * doubted for shift in _shifts(channel, scale, level.low, level.high))
            before = level.doubts.get((CONTRADICTED, key), (0.0, 0.0))
            doubts = {**level.doubts, (CONTRADICTED, key): (before[0] + down, before[1] + up)}
            level = replace(level, low=level.low - down, high=level.high + up, doubts=doubts)
            _report(journal, files[0], key, column, unit, months)
    return level


def _contrary(journal: Journal, readings: Readings, key: str) -> Iterator[tuple[Log, list[Parsed], str, str, Scale]]:
    """Each log and its parts that name one other unit, a heading, the unit, and what it makes of a stored value."""
    for log in readings.logs.get(key, ()):
        if len(log.time) and log.source < len(journal.site.sources):
            for mapping in journal.site.sources[log.source].mappings:
                if mapping.key == key:
                    yield from ((log, *each) for each in _by_unit(journal.site, mapping, log))


def _by_unit(site: Site, mapping: Mapping, log: Log) -> Iterable[tuple[list[Parsed], str, str, Scale]]:
    contrary = cache(partial(contrary_heading, site, mapping))
    groups: dict[tuple[float, float], tuple[list[Parsed], str, str, Scale]] = {}
    for file in log.files:
        if file.readings.height and (found := contrary(file.headings.get(mapping.key, ()))):
            groups.setdefault((found[2].factor, found[2].offset), ([], *found))[0].append(file)
    return groups.values()


def _spoken_for(log: Log, files: list[Parsed], moments: Ints) -> Flags:
    """The moments that these parts of a log cover, with the gaps beside them, which may be filled from their rows."""
    held = [file for file in log.files if file.readings.height]
    if len(held) == len(files):
        return np.ones(len(moments), np.bool_)
    times = [file.readings["time"].to_numpy() for file in held]
    starts = log.reach(np.array([each.min() for each in times]))[0]
    ends = log.reach(np.array([each.max() for each in times]))[1]
    own = np.isin([file.part for file in held], [file.part for file in files])
    found, limits = np.zeros(len(moments), np.bool_), np.iinfo(np.int64)
    for start, end in zip(starts[own], ends[own], strict=True):
        since = np.minimum(ends, start)[~own & (starts < start)].max(initial=limits.min)
        until = np.maximum(starts, end)[~own & (ends > end)].min(initial=limits.max)
        found |= (moments >= since) & (moments < until)
    return found


def _shifts(channel: Channel, scale: Scale, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """How far the other unit lowers `low` and raises `high`, within what is physically possible."""
    least, most = (np.clip(each * scale.factor + scale.offset, channel.lowest, channel.highest) for each in (low, high))
    return np.maximum(low - least, 0), np.maximum(most - high, 0)


def _report(journal: Journal, file: Parsed, key: str, column: str, unit: str, months: Months) -> None:
    finding = HEADING_UNIT.found("differs", "error", channel=channel_name(key), column=quoted(column), unit=unit)
    during = midnight(months.start), midnight(months.end, 1)
    journal.add(finding, key, during, InSheet.of(file.file, None, file.sheet), CONTRADICTED, 1.0)
