"""Readings, runs of readings and months that stand far from the rest of their log, and that nothing bears out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from checks.readings import SPIKE
from transforms.series.clock import DAY, SECOND, month_of, to_wall
from transforms.series.columns import Column, Suspects
from transforms.series.declared import names_where
from transforms.series.grid import NO_CELLS, ranges, runs
from transforms.series.journal import Journal, Stretch
from transforms.series.steps import ratio_of, steps_of
from transforms.series.suspects import LOW_SIDE_BY_BALANCE, Wording, suspecting
from transforms.series.witnesses import GAS_HOLDS, Witness, gas_share, running_level, shared_rise, witness_of
from transforms.series.witnesses import RUNNING_QUANTILE as RUNNING_QUANTILE
from transforms.vocabulary.findings import Finding, channel_name
from transforms.vocabulary.messages import Value
from transforms.vocabulary.months import Flags, Floats, Ints

LEVELS = names_where(lambda channel: channel.kind == "level" and channel.watched_for_spikes)
NEIGHBOURS = 5  # the readings on each side of a run from which it must stand out
PROBES = 4000
FEWEST = 3  # readings, or months, of which one can be told from the rest
PARTS = 12  # a log is cut into these, so that a long wrong run cannot set the level that it is judged by
SHORTEST_EMPTY_BARN = 14 * DAY  # policy: a digester's gas shows the loss of its herd within this time


def report_spikes(journal: Journal, column: Column) -> None:
    """The findings of `without_spikes` for one column on its own, which stays as it is."""
    without_spikes(journal, column, ())


def without_spikes(journal: Journal, column: Column, witnesses: Sequence[Witness]) -> Column:
    """The column with its spikes, its months that are far too high, and a level's sudden dips made suspect.

    A column with two levels is bounded by both, and is then judged as if it were all at the smaller.
    """
    channel, values = column.mapping.channel, column.values
    if not channel.watched_for_spikes or len(values) < FEWEST:
        return column
    stamps = column.end - 1 if column.mapping.form == "counter" else column.log.marks
    steps = steps_of(journal, witness_of(column), witnesses, stamps, lambda at: column.log.place(column.row_of(at)))
    if steps:
        at = np.flatnonzero(steps.doubted)
        least, most = values[at] * steps.to_low[at], np.minimum(values[at] * steps.to_high[at], channel.highest)
        column = replace(
            column, suspects=column.suspects.joined(Suspects(at, least, most, np.zeros(len(at), np.bool_)))
        )
        values = values * steps.levelled
    narrow = ratio_of(journal.site, channel)
    ratio, probes = journal.site.threshold("spike_ratio"), values[:: len(values) // PROBES + 1]
    # The probes only spare a sound log the sort: they give less than any level that a reading is judged by.
    if np.fmax.reduce(values) > narrow * running_level(probes, 0.4):
        sizes = _sizes(replace(column, values=values))
        if np.count_nonzero(sizes > 0) >= FEWEST:
            top = _usual_top(sizes, ratio)
            at = _spikes(column, sizes, top, narrow, witnesses)
            column = suspecting(journal, column, at, _wording(column, "high", sizes[at] / top), too_high=True)
            sizes[at] = narrow * top  # one spike must not make its whole month fail
            at, times = _high_months(column, sizes, ratio, witnesses, journal.site.timezone)
            rest = ~np.isnan(column.values[at])
            column = suspecting(journal, column, at[rest], _wording(column, "month", times[rest]), too_high=True)
    if channel.kind == "level" and channel.name not in LOW_SIDE_BY_BALANCE:
        usual = running_level(probes, 0.5)
        if np.fmin.reduce(values) < usual / ratio:
            at = _dips(column, usual, ratio, witnesses)
            column = suspecting(journal, column, at, _wording(column, "low", usual / column.values[at]), too_high=False)
    return column


def _wording(column: Column, case: str, times: Floats) -> Wording:
    def wording(stretch: Stretch, first: int) -> Finding:
        told: dict[str, Value] = {"readings": stretch.pieces, "when": stretch.when, "times": float(times[first])}
        return SPIKE.found(case, stretch.severity, channel=channel_name(column.mapping.key), **told)

    return wording


def _sizes(column: Column) -> Floats:
    """The readings, made comparable: an ordinary amount in an unusually short time is no spike."""
    if column.mapping.form not in ("per_row", "counter"):
        return column.values.copy()
    seconds = (column.end - column.start) / SECOND
    usual = running_level(seconds[:: len(seconds) // PROBES + 1], 0.5)
    return np.asarray(column.values * np.minimum(seconds / usual, 1))


def _usual_top(sizes: Floats, ratio: float) -> float:
    """The 98th percentile of the non-zero readings, without those far above that of the log's median part."""
    running = sizes[sizes > 0]
    parts = np.array_split(running, min(PARTS, len(running)))
    typical = np.sort([running_level(part, RUNNING_QUANTILE) for part in parts])[len(parts) // 2]
    return float(np.quantile(running[running <= ratio * typical], RUNNING_QUANTILE, method="higher"))


def _ordinary(column: Column, sizes: Floats, at: Ints) -> tuple[Ints, Ints]:
    """The stretches of time in which the channel runs, other than at some marks."""
    plain = sizes > 0
    plain[at] = False
    marks = np.flatnonzero(plain)
    first, last = runs(marks)
    return column.start[marks[first]], column.end[marks[last]]


def _abrupt(column: Column, levels: Floats, first: Ints, last: Ints, ratio: float) -> Flags:
    """Whether each run of levels begins or ends with a step. A season or a start-up climbs there by degrees."""
    padded, near = np.pad(levels, NEIGHBOURS, constant_values=np.nan), np.arange(NEIGHBOURS)
    before, after = (
        np.fmin.reduce(padded[edge[:, np.newaxis] + near], axis=1) for edge in (first, last + NEIGHBOURS + 1)
    )
    if len(levels) < NEIGHBOURS * PARTS:  # in a short log, five readings are a season
        before, after = padded[first + NEIGHBOURS - 1], padded[last + NEIGHBOURS + 1]
    step = max(ratio / 2, np.sqrt(ratio))
    falls = levels[last] > after * step
    return np.asarray(falls if column.mapping.channel.only_rises else falls | (levels[first] > before * step))


def _surge(levels: Floats, first: Ints, last: Ints, top: float, ratio: float) -> Flags:
    """Whether each run is one peak that the readings climb to and fall from, through one on each side above `top`."""
    padded = np.pad(levels, 2, constant_values=np.nan)
    shoulder, foot = np.minimum(padded[first + 1], padded[last + 3]), np.maximum(padded[first], padded[last + 4])
    return np.asarray((first == last) & (foot <= top) & (shoulder > top) & (levels[first] < ratio * shoulder))


def _spikes(column: Column, sizes: Floats, top: float, ratio: float, witnesses: Sequence[Witness]) -> Ints:
    """The marks that are above `ratio` times the usual top, in runs that no other channel shares."""
    running = np.flatnonzero(sizes > 0)
    levels = sizes[running]
    high = np.flatnonzero(levels > ratio * top)
    if not len(high):
        return NO_CELLS
    own, ordinary, found = witness_of(column), _ordinary(column, sizes, running[high]), []
    # A season that others share is real, and may still hold a spike: that is judged against the whole log.
    whole = max(running_level(levels, RUNNING_QUANTILE), top)
    peaks = np.flatnonzero(levels > ratio * whole)
    for at, usual, brief in ((peaks, whole, True), (np.setdiff1d(high, peaks), top, False)):
        if not len(at):
            continue
        first, last = runs(running[at]) if brief else runs(at)
        during = column.start[running[at[first]]], column.end[running[at[last]]]
        times = np.maximum.reduceat(levels[at], first) / usual
        wrong = ~shared_rise(own, witnesses, during, times, ordinary, brief=brief)
        if brief:
            wrong &= ~_surge(levels, at[first], at[last], usual, ratio)
        if not brief or column.mapping.channel.only_rises:
            wrong &= _abrupt(column, levels, at[first], at[last], ratio)
        found.append(at[ranges(first[wrong], last[wrong] + 1)])
    at = np.sort(np.concatenate(found))
    if column.mapping.form == "counter":  # a total that stood still and then catches up has lost nothing
        marks, since = running[at], np.where(at > 0, column.end[running[at - 1]], column.start[0])
        at = at[column.values[marks] * (column.end - column.start)[marks] > top * (column.end[marks] - since)]
    return running[at]


def _high_months(
    column: Column, sizes: Floats, ratio: float, witnesses: Sequence[Witness], timezone: str
) -> tuple[Ints, Floats]:
    """The non-zero marks of each month that runs at `ratio` times the median running month, and how many times."""
    running = np.flatnonzero(sizes > 0)
    firsts = np.unique(month_of(to_wall(column.start[running], timezone)), return_index=True)[1]
    if len(firsts) < FEWEST:
        return NO_CELLS, np.empty(0)
    afters = np.append(firsts[1:], len(running))
    means = np.add.reduceat(sizes[running], firsts) / (afters - firsts)
    times = means / np.median(means)
    top = running_level(sizes[running[np.repeat(times <= ratio, afters - firsts)]], RUNNING_QUANTILE)
    high = np.flatnonzero((times > ratio) & (means > top))  # below the others' top, it only ran for longer
    if len(high):
        first, last = runs(high)
        high = high[np.repeat(_abrupt(column, means, high[first], high[last], ratio), last - first + 1)]
        during = column.start[running[firsts[high]]], column.end[running[afters[high] - 1]]
        ordinary = _ordinary(column, sizes, running[ranges(firsts[high], afters[high])])
        high = high[~shared_rise(witness_of(column), witnesses, during, times[high], ordinary, brief=False)]
    return running[ranges(firsts[high], afters[high])], np.repeat(times[high], (afters - firsts)[high])


def _dips(column: Column, usual: float, ratio: float, witnesses: Sequence[Witness]) -> Ints:
    """The marks at which a level drops to a small part of its usual, and not to 0, which is an empty barn.

    A head count is doubted only while the gas holds its level. Another level is doubted only if it steps down and
    straight back up, which young animals do not.
    """
    running = np.flatnonzero(column.values > 0)
    levels = column.values[running]
    low = np.flatnonzero(levels < usual / ratio)
    if not len(low) or column.mapping.channel.only_rises:
        return NO_CELLS
    first, last = runs(low)
    if column.mapping.channel.unit == "head":
        start, end = column.start[running[low[first]]], column.end[running[low[last]]]
        gas = gas_share(witnesses, (start + end) // 2, end)
        wrong = (end - start >= SHORTEST_EMPTY_BARN) & (gas is not None and gas >= GAS_HOLDS)
    else:
        padded = np.pad(levels, 1)
        wrong = np.minimum(padded[low[first]], padded[low[last] + 2]) > ratio * np.maximum.reduceat(levels[low], first)
    return running[low[ranges(first[wrong], last[wrong] + 1)]]
