"""Running totals: each rise is spread over the time between two readings, and a fall earns nothing."""

import numpy as np

from checks.readings import COUNTER_RESET
from transforms.series.clock import SECOND
from transforms.series.columns import NO_CONFLICTS, NO_SUSPECTS, Column, Conflicts, Suspects, by_mark
from transforms.series.grid import ranges
from transforms.series.journal import Journal
from transforms.series.logs import Log
from transforms.series.meter_changes import Steps, bridge_changes
from transforms.series.screening import SLACK, report_out_of_range
from transforms.vocabulary.findings import channel_name, figure
from transforms.vocabulary.meters import meters_on
from transforms.vocabulary.months import Flags, Floats, Ints
from transforms.vocabulary.site import Mapping

IMPLAUSIBLE = 10  # policy: a step beside a fall is not believed at this many times the fastest ordinary rise


def counter_column(journal: Journal, log: Log, mapping: Mapping, values: Floats) -> Column:
    """The rate from each mark to the next. A missed reading lengthens a step, and loses nothing."""
    totals, disputed = by_mark(log, values)
    unread = np.isnan(totals)
    read = np.flatnonzero(~unread) if unread.any() else None
    readings = totals if read is None else totals[read]
    seconds = (log.spacing if read is None else np.diff(log.marks[read])) / SECOND
    rise = np.diff(readings)

    def marks_of(positions: Ints) -> Ints:
        return positions if read is None else read[positions]

    def rows_ending(steps: Ints) -> Ints:
        return marks_of(steps + 1) if log.firsts is None else log.firsts[marks_of(steps + 1)]

    broken = np.zeros(len(rise), np.bool_)
    if len(rise) and rise.min() < 0:
        broken, wrapped = _falls(readings, rise, seconds, mapping.rollover)
        rise[wrapped] += mapping.rollover or 0
        rise[broken] = np.nan
    suspects = NO_SUSPECTS
    if any(each.installed or each.removed for each in meters_on(journal.site.meters, mapping.key)):
        most = np.full(len(rise), np.nan)
        times = log.marks if read is None else log.marks[read]
        broken &= ~bridge_changes(journal, mapping, Steps(times, readings, rise, most))
        held = np.flatnonzero(~np.isnan(most))
        first, after_last = marks_of(held), marks_of(held + 1)
        suspects = Suspects.of(ranges(first, after_last), np.repeat(most[held] / seconds[held], after_last - first))
    if len(steps := np.flatnonzero(broken)):
        log.refuse(journal, rows_ending(steps), mapping.key, "counter_reset")
        for stretch in journal.stretches(log.marks[marks_of(steps)], log.marks[marks_of(steps + 1)]):
            step = steps[stretch.first]
            before, after = (figure(total / mapping.scale.factor) for total in readings[step : step + 2])
            finding = COUNTER_RESET.found(
                "fell",
                channel=channel_name(mapping.key),
                before=before,
                after=after,
                steps=stretch.pieces,
                when=stretch.when,
            )
            place = log.place(int(rows_ending(steps)[stretch.first]))
            journal.add(finding, mapping.key, stretch, place)

    rate = np.divide(rise, seconds, out=rise)
    if mapping.capacity is not None and len(fast := np.flatnonzero(rate > mapping.capacity * SLACK)):
        report_out_of_range(journal, log, mapping, rows_ending(fast), rate[fast])
        log.refuse(journal, rows_ending(fast), mapping.key, "out_of_range")
        first, after_last = marks_of(fast), marks_of(fast + 1)
        suspects = suspects.joined(Suspects.of(ranges(first, after_last), np.repeat(rate[fast], after_last - first)))
        rate[fast] = np.nan

    conflicts = NO_CONFLICTS
    if len(disputed.at):
        under, over = np.zeros(len(totals)), np.zeros(len(totals))
        under[disputed.at], over[disputed.at] = totals[disputed.at] - disputed.low, disputed.high - totals[disputed.at]
        under, over = under[~unread], over[~unread]
        less, more = (under[1:] + over[:-1]) / seconds, (over[1:] + under[:-1]) / seconds
        steps = np.flatnonzero((less + more > 0) & ~np.isnan(rate))
        first, after_last = marks_of(steps), marks_of(steps + 1)
        low, high = (np.repeat(bound[steps], after_last - first) for bound in (rate - less, rate + more))
        conflicts = Conflicts(ranges(first, after_last), np.maximum(low, 0), high)
    rates = totals  # no longer needed; every mark that is not given a rate here is already NaN
    if read is None:
        rates[:-1], rates[-1:] = rate, np.nan
    elif len(read):
        rates[read[0] : read[-1]], rates[read[-1]] = np.repeat(rate, np.diff(read)), np.nan
    return Column(log, mapping, log.marks, np.append(log.marks[1:], log.marks[-1:]), rates, conflicts, suspects, read)


def _falls(readings: Floats, rise: Floats, seconds: Floats, rollover: float | None) -> tuple[Flags, Flags]:
    """The steps that are gaps, and those that are rollovers.

    A glitch is a fall with a twin: the jump back after a drop, or the jump up before a spike ends. The twin passes
    the far side of the fall in one step, either with no other rise between them or implausibly fast.
    """
    before, after, fall = readings[:-1], readings[1:], rise < 0
    falls = np.flatnonzero(fall)
    lengths = np.diff(falls, prepend=0, append=len(rise))

    def of_last_fall(values: Floats) -> Floats:
        return np.repeat(np.append(np.nan, values[falls]), lengths)

    def of_next_fall(values: Floats) -> Floats:
        return np.repeat(np.append(values[falls], np.nan), lengths)

    peak, landing = of_last_fall(before), of_next_fall(after)
    regains, overshoots = (before < peak) & (peak <= after), (before <= landing) & (landing < after)
    rate = rise / seconds
    fastest = np.max(rate, where=~(fall | regains | overshoots), initial=0.0)
    limit = IMPLAUSIBLE * fastest or np.inf
    jumps_back = regains & ((before == of_last_fall(after)) | (rate > limit))
    # A climb back may take several jumps. None that starts below the old peak may outpace the steps outside climbs.
    climbing = ~fall & (before < np.maximum.accumulate(before))
    steady = IMPLAUSIBLE * np.max(rate, where=~(fall | climbing | overshoots), initial=0.0) or np.inf
    leaps = climbing & (rate > steady) & (np.maximum.accumulate(before) <= np.maximum.accumulate(after[::-1])[::-1])
    spikes = overshoots & (((after == of_next_fall(before)) & (before > 0)) | (rate > limit))
    wrapped = np.zeros(len(rise), np.bool_)
    if rollover:
        round_the_top = rise[falls] + rollover
        wrapped[falls] = (round_the_top < rollover / 2) & (round_the_top / seconds[falls] <= limit)
        wrapped[falls[np.searchsorted(falls, np.flatnonzero(jumps_back)) - 1]] = False
        wrapped[falls[np.searchsorted(falls, np.flatnonzero(spikes))]] = False
    return (fall & ~wrapped) | jumps_back | leaps | spikes, wrapped
