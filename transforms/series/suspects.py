"""Logged readings that are very likely wrong: each is a gap whose bounds are widened to hold the reading.

So a reading that is too high earns nothing and still raises `high`, and one that is too low still lowers `low`.
Every rule about a single logged value ends here; `gaps.bounded_signal` turns the result into bounds.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from checks.readings import UNLIKELY_READING
from transforms.series.clock import DAY, SECOND, to_wall
from transforms.series.columns import Column, Conflicts, Suspects
from transforms.series.decided import decided_at
from transforms.series.journal import Journal, Stretch
from transforms.series.likely import likely_range
from transforms.series.screening import SLACK, above_capacity
from transforms.vocabulary.findings import UNLIKELY, Finding, channel_name, quantity
from transforms.vocabulary.messages import Value
from transforms.vocabulary.months import Floats, Ints
from transforms.vocabulary.problems import quoted

LOW_SIDE_BY_BALANCE = ("ch4_fraction",)  # lean gas is judged against the power and heat that it gave
# Words a finding, given its stretch and the position of its first reading among those suspected.
Wording = Callable[[Stretch, int], Finding]


def suspecting(journal: Journal, column: Column, at: Ints, wording: Wording, *, too_high: bool) -> Column:
    """The column with the readings at some marks suspect, except those that a decision accepts, and their findings."""
    stamps = column.end[at] - 1 if column.mapping.form == "counter" else column.log.marks[at]
    accepted = decided_at(journal.site, "accept", column.mapping.key, stamps)
    if column.mapping.form == "counter":  # a step may be named by the reading that ends it
        accepted |= decided_at(journal.site, "accept", column.mapping.key, column.end[at])
    kept = np.flatnonzero(~accepted)
    if not len(kept):
        return column
    at = at[kept]
    least, most, conflicts = column.values[at], column.values[at], column.conflicts
    both = np.isin(conflicts.at, at)
    disputed = at.searchsorted(conflicts.at[both])
    least[disputed], most[disputed] = conflicts.low[both], conflicts.high[both]
    _report(journal, column, at, most, lambda stretch, first: wording(stretch, int(kept[first])))
    values = column.values.copy()
    values[at] = np.nan
    suspects = column.suspects.joined(Suspects(at, least, most, np.full(len(at), too_high)))
    others = Conflicts(conflicts.at[~both], conflicts.low[~both], conflicts.high[~both])
    return replace(column, values=values, conflicts=others, suspects=suspects)


def _report(journal: Journal, column: Column, at: Ints, sizes: Floats, wording: Wording) -> None:
    """One finding for each stretch, weighed by the size of its readings."""
    start, end = column.start[at], column.end[at]
    for stretch in journal.stretches(start, end, np.abs(sizes) * (end - start) / SECOND):
        place = column.log.place(column.row_of(int(at[stretch.first])))
        journal.add(wording(stretch, stretch.first), column.mapping.key, stretch, place, UNLIKELY)


def with_overflows(column: Column) -> Column:
    """Readings above the declared capacity, which screening has set aside, still raise `high`."""
    mapping, log = column.mapping, column.log
    all_read = log.firsts is None and mapping.capacity is not None and not np.isnan(column.values).any()
    if mapping.capacity is None or mapping.form == "counter" or all_read:
        return column
    values = log.column(mapping.key)
    rows = above_capacity(log, mapping, values)
    return replace(column, suspects=column.suspects.joined(_of_rows(column, rows, values[rows])))


def _of_rows(column: Column, rows: Ints, values: Floats) -> Suspects:
    """Numbers as some rows of the log give them, as suspects in the column's own unit."""
    at = np.searchsorted(column.log.marks, column.log.time[rows])
    seconds = (column.end[at] - column.start[at]) / SECOND if column.mapping.form == "per_row" else 1.0
    return Suspects.of(at, values / seconds)


def with_limits(journal: Journal, column: Column) -> Column:
    """Cells such as '>5000' and '<10' are no readings, and their bounds hold the number."""
    mapping, log = column.mapping, column.log
    limits = None if mapping.form == "counter" else log.limits(mapping.key)
    if limits is None:
        return column
    numbers = np.clip(np.fmax(*limits), mapping.channel.lowest, mapping.channel.highest)
    rows = np.flatnonzero(~np.isnan(numbers))
    suspects = _of_rows(column, rows, numbers[rows])

    def wording(stretch: Stretch, _: int) -> Finding:
        told: dict[str, Value] = {
            "channel": channel_name(mapping.key),
            "readings": stretch.pieces,
            "when": stretch.when,
        }
        return UNLIKELY_READING.found("beyond_instrument", stretch.severity, **told)

    _report(journal, column, suspects.at, suspects.most, wording)
    return replace(column, suspects=column.suspects.joined(suspects))


def within_likely_range(journal: Journal, column: Column) -> Column:
    """A level outside its likely range is suspect. 0 is not, since it means that nothing is there or running."""
    mapping, channel = column.mapping, column.mapping.channel
    least, most = likely_range(journal.site, channel, mapping.label)
    if mapping.form != "level" or not len(column.values):
        return column
    for limit, too_high in ((most, True), (least, False)):
        if not too_high and (limit <= channel.lowest or channel.name in LOW_SIDE_BY_BALANCE):
            continue
        beyond = np.greater if too_high else np.less
        margin = limit + abs(limit) * (SLACK - 1) * (1 if too_high else -1)
        if not beyond((np.fmax if too_high else np.fmin).reduce(column.values), margin):
            continue
        values = _daily_means(column, journal.site.timezone) if channel.weather else column.values
        at = np.flatnonzero(beyond(values, margin) & (np.nan_to_num(column.values) != 0))
        wording = _outside(column, values[at], "above" if too_high else "below", limit)
        column = suspecting(journal, column, at, wording, too_high=too_high)
    return column


def _outside(column: Column, values: Floats, case: str, limit: float) -> Wording:
    mapping = column.mapping

    def wording(stretch: Stretch, first: int) -> Finding:
        value, bound = (quantity(each, mapping.channel.unit) for each in (float(values[first]), limit))
        told: dict[str, Value] = {"readings": stretch.pieces, "when": stretch.when, "column": quoted(mapping.column)}
        return UNLIKELY_READING.found(
            case, stretch.severity, channel=channel_name(mapping.key), value=value, limit=bound, **told
        )

    return wording


def _daily_means(column: Column, timezone: str) -> Floats:
    """For each reading, the mean of its day: a hot afternoon is likely where so hot a day is not."""
    day = np.unique(to_wall(column.start, timezone) // DAY, return_inverse=True)[1]
    counts = np.bincount(day, ~np.isnan(column.values))
    return np.asarray((np.bincount(day, np.nan_to_num(column.values)) / np.maximum(counts, 1))[day])
