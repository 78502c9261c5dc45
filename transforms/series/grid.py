"""A period cut into cells, so finely that every reading is constant within each."""

from dataclasses import dataclass

import numpy as np

from transforms.series.clock import SECOND, Clock
from transforms.vocabulary.months import Floats, Ints

NO_CELLS: Ints = np.empty(0, np.int64)
NO_VALUES: Floats = np.empty(0)


@dataclass(frozen=True, eq=False)
class Grid:
    """The edges include every tick of the clock, so no cell straddles an hour, a day or a month.

    `ticks`, `days` and `months` are cuts: positions in `edges`, with both ends of the period.
    """

    clock: Clock
    edges: Ints
    seconds: Floats
    even: bool
    ticks: Ints
    parts: tuple["Grid", ...] = ()  # grids whose edges are all among its own, and whose readings it keeps apart

    def __len__(self) -> int:
        return len(self.seconds)

    @property
    def days(self) -> Ints:
        return self.ticks[self.clock.day_ticks]

    @property
    def months(self) -> Ints:
        return self.ticks[self.clock.month_ticks]

    @property
    def is_clock(self) -> bool:
        return len(self.edges) == len(self.ticks)

    def total(self, values: Floats, cuts: Ints) -> Floats:
        """The integral over time between each pair of cuts."""
        if self.even:
            return np.asarray(np.add.reduceat(values, cuts[:-1]) * self.seconds[0])
        return np.add.reduceat(values * self.seconds, cuts[:-1])

    def total_at(self, cells: Ints, values: Floats, cuts: Ints) -> Floats:
        """The same, of values that are 0 outside some cells."""
        totals = np.zeros(len(cuts) - 1)
        if not len(cells):
            return totals
        firsts = np.searchsorted(cells, cuts)
        held = np.flatnonzero(np.diff(firsts))
        totals[held] = np.add.reduceat(values * self.seconds[cells], firsts[held])
        return totals

    def cells_within(self, start: Ints, end: Ints) -> tuple[Ints, Ints]:
        """The cells of some stretches that begin and end on edges, and how many each stretch has."""
        first, after = (np.searchsorted(self.edges[:-1], moments) for moments in (start, end))
        return ranges(first, after), after - first


def grid_of(clock: Clock, edges: Ints | None = None) -> Grid:
    """With no edges, the cells are the clock's own ticks."""
    edges = clock.ticks if edges is None else edges
    lengths = np.diff(edges)
    even = bool(lengths.min() == lengths.max())
    seconds = np.broadcast_to(lengths[0] / SECOND, len(lengths)) if even else lengths / SECOND
    ticks = (clock.ticks - edges[0]) // lengths[0] if even else np.searchsorted(edges, clock.ticks)
    return Grid(clock, edges, seconds, even, ticks)


def ranges(first: Ints, after: Ints) -> Ints:
    """Several ranges of integers, one after another."""
    counts = after - first
    return np.repeat(after - np.cumsum(counts), counts) + np.arange(counts.sum())


def runs(positions: Ints) -> tuple[Ints, Ints]:
    """Where each run of consecutive integers begins and ends, as indices into `positions`, both included."""
    if not len(positions):
        return NO_CELLS, NO_CELLS
    breaks = np.flatnonzero(np.diff(positions) != 1)
    return np.append(0, breaks + 1), np.append(breaks, len(positions) - 1)


def union(first: Ints, second: Ints) -> Ints:
    """The union of two sorted sets. A stable sort merges sorted runs in linear time."""
    if not len(first) or not len(second):
        return first if len(first) else second
    both = np.sort(np.concatenate([first, second]), kind="stable")
    return np.asarray(both[np.append(True, both[1:] != both[:-1])])


def look_up(cells: Ints, values: Floats, wanted: Ints) -> Floats:
    """Sparse values at other cells: 0 where there is none."""
    if cells is wanted:
        return values
    if not len(cells):
        return np.zeros(len(wanted))
    nearest = np.minimum(np.searchsorted(cells, wanted), len(cells) - 1)
    return np.where(cells[nearest] == wanted, values[nearest], 0.0)
