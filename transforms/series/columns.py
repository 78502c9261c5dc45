"""One mapping of one log, with a single value for each distinct time stamp."""

from dataclasses import dataclass

import numpy as np

from transforms.series.clock import SECOND
from transforms.series.grid import NO_CELLS, NO_VALUES
from transforms.series.logs import Log
from transforms.vocabulary.months import Flags, Floats, Ints
from transforms.vocabulary.site import Mapping

SAME = 1e-9  # relative: two exports of one reading may differ by rounding in a change of unit


@dataclass(frozen=True, eq=False)
class Conflicts:
    """Where one time has two values: the smallest and the largest."""

    at: Ints
    low: Floats
    high: Floats


NO_CONFLICTS = Conflicts(NO_CELLS, NO_VALUES, NO_VALUES)


@dataclass(frozen=True, eq=False)
class Suspects:
    """Where a reading is very likely wrong: the smallest and the largest value that the bounds must still hold."""

    at: Ints  # sorted, each once
    least: Floats
    most: Floats
    too_high: Flags  # the truth is below `most`, so the high bound need go no further

    @staticmethod
    def of(at: Ints, values: Floats) -> "Suspects":
        """Values that the truth may lie on either side of."""
        return NO_SUSPECTS.joined(Suspects(at, values, values, np.zeros(len(at), np.bool_)))

    def joined(self, other: "Suspects") -> "Suspects":
        """Both together. Two at one place become one that holds them both."""
        if not len(other.at):
            return self
        at = np.concatenate([self.at, other.at])
        order = np.argsort(at, kind="stable")
        at, firsts = np.unique(at[order], return_index=True)
        return Suspects(
            at,
            np.minimum.reduceat(np.concatenate([self.least, other.least])[order], firsts),
            np.maximum.reduceat(np.concatenate([self.most, other.most])[order], firsts),
            np.logical_and.reduceat(np.concatenate([self.too_high, other.too_high])[order], firsts),
        )

    def spread(self, cells: Ints, counts: Ints) -> "Suspects":
        """On the cells of a grid, of which each suspect covers `counts`."""
        least, most = np.repeat(self.least, counts), np.repeat(self.most, counts)
        return Suspects(cells, least, most, np.repeat(self.too_high, counts))


NO_SUSPECTS = Suspects(NO_CELLS, NO_VALUES, NO_VALUES, np.empty(0, np.bool_))


@dataclass(frozen=True, eq=False)
class Column:
    """A level or a rate for each of the log's marks, which holds from `start` to `end`. NaN is no valid reading."""

    log: Log
    mapping: Mapping
    start: Ints
    end: Ints
    values: Floats
    conflicts: Conflicts
    suspects: Suspects = NO_SUSPECTS
    dial_marks: Ints | None = None  # of a counter that some marks have no reading of: the marks that have one

    def row_of(self, mark: int) -> int:
        """The log's row that gave the value at a mark. For a counter, it is the reading that ends the step."""
        mark = min(mark + (self.mapping.form == "counter"), len(self.values) - 1)
        return mark if self.log.firsts is None else int(self.log.firsts[mark])

    def covers_until(self) -> int | None:
        if len(self.values) and not np.isnan(self.values[-1]):
            return int(self.end[-1])
        valid = np.flatnonzero(~np.isnan(self.values))
        return int(self.end[valid[-1]]) if len(valid) else None

    def extremes(self, period: tuple[int, int]) -> tuple[float, float]:
        """The lowest and highest valid reading within a period, or NaN."""
        first, after = np.searchsorted(self.end, period[0], side="right"), np.searchsorted(self.start, period[1])
        held = (self.conflicts.at >= first) & (self.conflicts.at < after)
        values = self.values[first:after]
        low = np.fmin.reduce(self.conflicts.low[held], initial=np.fmin.reduce(values, initial=np.nan))
        high = np.fmax.reduce(self.conflicts.high[held], initial=np.fmax.reduce(values, initial=np.nan))
        return float(low), float(high)


def covered(log: Log) -> tuple[Ints, Ints]:
    """The time that each mark's row covers: one interval, cut short by its neighbour."""
    if log.interval is None:  # no rows, or a counter read once
        return log.marks, log.marks
    start, end = log.reach(log.marks)
    if log.stamped_at_end:
        np.maximum(start[1:], log.marks[:-1], out=start[1:])
    else:
        np.minimum(end[:-1], log.marks[1:], out=end[:-1])
    return start, end


def by_mark(log: Log, values: Floats) -> tuple[Floats, Conflicts]:
    """The same reading twice counts once. Different readings of one time give their mean, and a conflict."""
    if log.firsts is None:
        return values, NO_CONFLICTS
    low, high = np.fmin.reduceat(values, log.firsts), np.fmax.reduceat(values, log.firsts)
    differ = high - low > SAME * np.abs(high)
    at = np.flatnonzero(differ)
    if not len(at):
        return low, NO_CONFLICTS
    conflicts = Conflicts(at, low[at], high[at])
    mark = np.repeat(np.arange(len(low)), np.diff(log.firsts, append=len(values)))
    rows = np.flatnonzero(differ[mark] & ~np.isnan(values))
    rows = rows[np.lexsort((values[rows], mark[rows]))]
    rows = rows[np.append(True, (np.diff(mark[rows]) != 0) | (np.diff(values[rows]) != 0))]
    low[at] = np.bincount(mark[rows], values[rows])[at] / np.bincount(mark[rows])[at]
    return low, conflicts


def column_of(log: Log, mapping: Mapping, values: Floats, cover: tuple[Ints, Ints]) -> Column:
    """Rates, levels, and amounts per row. An amount that is cut short keeps its amount, in less time."""
    values, conflicts = by_mark(log, values)
    start, end = cover
    if mapping.form == "per_row":
        seconds = (end - start) / SECOND
        values = values / seconds
        at = conflicts.at
        conflicts = Conflicts(at, conflicts.low / seconds[at], conflicts.high / seconds[at])
    return Column(log, mapping, start, end, values, conflicts)
