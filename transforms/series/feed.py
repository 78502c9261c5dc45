"""The hours in which gas goes to a flare or burner, and what other signals show during them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from transforms.series.clock import HOUR, SECOND
from transforms.series.grid import NO_CELLS, Grid, grid_of, look_up, ranges, union
from transforms.series.journal import Journal, Stretch
from transforms.series.logs import Log
from transforms.series.signals import Doubt, Estimated, Signal
from transforms.vocabulary.channels import key_of, split_key
from transforms.vocabulary.months import Flags, Floats, Ints
from transforms.vocabulary.site import Site

CAUSE = "flare"  # of a doubt about whether gas was burnt
LONGEST_PAUSE = 72 * HOUR  # a fault that is there before and after such a pause in the gas is one fault
Logs = Mapping[str, Sequence[Log]]
Spans = tuple[Ints, Ints]
Kind = TypeVar("Kind", bound=np.generic)


@dataclass(frozen=True)
class Seen:
    """A signal in each cell of a feed. A cell that is not `read` shows nothing, whatever its values."""

    low: Floats
    high: Floats
    read: Flags


@dataclass(frozen=True)
class Shift:
    """How far the doubt in one signal lowers and raises a share of the feed, in each cell."""

    key: str
    down: Floats | float
    up: Floats | float


class Steps:
    """A feed's cells in groups, for each of which a flare has one verdict: clock hours, or clock minutes.

    Whole minutes in which no reading changes are one step.
    """

    def __init__(self, firsts: Ints, seconds: Floats, even: bool) -> None:
        """`firsts` is the first cell of each step, and `seconds` the length of each cell."""
        self._firsts, self._seconds, self._even = firsts, seconds, even
        self._single = len(firsts) == len(seconds)

    def total(self, values: Floats | Flags) -> Floats:
        """The integral over each step. Of flags, the seconds for which they hold."""
        if self._single:
            return values * self._seconds
        if self._even:
            return np.asarray(np.add.reduceat(values, self._firsts) * self._seconds[0])
        return np.add.reduceat(values * self._seconds, self._firsts)

    def ever(self, flags: Flags) -> Flags:
        return flags if self._single else np.asarray(np.logical_or.reduceat(flags, self._firsts))

    def spread(self, values: NDArray[Kind]) -> NDArray[Kind]:
        """Each step's value in each of its cells."""
        return values if self._single else np.repeat(values, np.diff(self._firsts, append=len(self._seconds)))

    def throughout(self, flags: Flags) -> Flags:
        """For each cell, whether the flags hold in every cell of its step."""
        return ~self.spread(self.ever(~flags))


class Feed:
    """Methane in the clock hours that may have had any, in cells so fine that the other signals are constant too."""

    def __init__(self, methane: Signal, others: Iterable[Signal], step: int = HOUR) -> None:
        """`step` is the length of each of `steps`, in milliseconds: an hour, or a whole part of one."""
        own = methane.grid
        grids = list({id(each.grid): each.grid for each in (methane, *others)}.values())
        self.clock = own.clock
        self.grid = own if len(grids) == 1 else grid_of(own.clock, reduce(union, (each.edges for each in grids)))
        if step < HOUR:
            self.grid = _cut_at_steps(self.grid, step)
        fed = own.total(methane.best, own.ticks) > 0
        fed |= np.diff(np.searchsorted(methane.estimated.cells, own.ticks)) > 0
        for doubt in methane.doubts:
            fed |= np.diff(np.searchsorted(doubt.cells[doubt.up > 0], own.ticks)) > 0
        self.hours = np.flatnonzero(fed)
        first, after = self.grid.ticks[self.hours], self.grid.ticks[self.hours + 1]
        self.cells, self._counts = ranges(first, after), after - first
        self._firsts = np.cumsum(self._counts) - self._counts
        self.seconds = self.grid.seconds[: len(self.cells)] if self.grid.even else self.grid.seconds[self.cells]
        self._hourly = self.steps = Steps(self._firsts, self.seconds, self.grid.even)
        if step < HOUR:
            opens = self.grid.edges[self.cells] % step == 0
            opens[self._firsts] = True
            self.steps = Steps(np.flatnonzero(opens), self.seconds, self.grid.even)
        at = self._cells_of(own)
        self.best = methane.best[at]
        self._added, self._missing = _estimates(methane, at)
        self.measured = self.best - self._added
        self._doubts = [(doubt, *_shifts(doubt, own, at)) for doubt in methane.doubts]
        self.low = np.maximum(self.best - sum(down for _, down, _ in self._doubts), 0)
        self.high = self.best + sum(up for _, _, up in self._doubts)

    def _cells_of(self, grid: Grid) -> Ints:
        if grid is self.grid:
            return self.cells
        return np.searchsorted(grid.edges, self.grid.edges[self.cells], side="right") - 1

    def see(self, signal: Signal | None) -> tuple[Seen, Seen]:
        """The best estimate and the bounds, which are one object where there is no doubt. None is never read."""
        if signal is None:
            nothing = np.zeros(len(self.cells))
            return Seen(nothing, nothing, nothing > 0), Seen(nothing, nothing, nothing > 0)
        at = self._cells_of(signal.grid)
        values = signal.best[at]
        best = Seen(values, values, _estimates(signal, at)[1] == 0)
        if not signal.doubts and best.read.all():
            return best, best
        shifts = [_shifts(doubt, signal.grid, at) for doubt in signal.doubts]
        return best, Seen(values - sum(down for down, _ in shifts), values + sum(up for _, up in shifts), best.read)

    def by_hour(self, values: Floats | Flags) -> Floats:
        """The integral over each hour. Of flags, the seconds for which they hold."""
        return self._hourly.total(values)

    def ever(self, flags: Flags) -> Flags:
        return self._hourly.ever(flags)

    def extreme(self, pick: np.ufunc, values: Floats) -> Floats:
        """The least or the greatest value of each hour, as `pick` chooses between two."""
        return np.asarray(pick.reduceat(values, self._firsts))

    def spread(self, hourly: Floats | Flags) -> Floats:
        return np.repeat(hourly.astype(np.float64), self._counts)

    def typical(self, share: Floats, read: Flags, otherwise: float) -> float:
        """The mean of a share over the methane that was sent in some cells."""
        weights = self.best * self.seconds * read
        return float((weights * share).sum() / weights.sum()) if weights.any() else otherwise

    def span_of(self, spans: Spans) -> Ints:
        """The number of the span that holds each cell, or −1."""
        start, end = spans
        if not len(start):
            return np.full(len(self.cells), -1)
        moments = self.grid.edges[self.cells]
        number = np.searchsorted(start, moments, side="right") - 1
        return np.where(moments < np.maximum.accumulate(end)[number], number, -1)

    def part(self, share: Floats, shifts: Sequence[Shift], read: Flags) -> Signal:
        """A share of the methane, hour by hour.

        M₊s₊ − Ms = (M₊ − M) s + M₊ (s₊ − s), and likewise below, so the doubts sum to the whole shift.
        """
        hours = grid_of(self.clock)
        length = hours.seconds[self.hours]

        def mean(values: Floats) -> Floats:
            return self.by_hour(values) / length

        best = np.zeros(len(hours))
        best[self.hours] = mean(self.best * share)
        added = np.where(read, self._added, self.best)
        missing = np.where(read, self._missing, 1.0)
        doubts = (
            *(Doubt(d.cause, d.key, self.hours, mean(down * share), mean(up * share)) for d, down, up in self._doubts),
            *(Doubt(CAUSE, s.key, self.hours, mean(self.low * s.down), mean(self.high * s.up)) for s in shifts),
        )
        return Signal(hours, best, Estimated(self.hours, mean(added * share), mean(missing)), doubts)

    def stretches(self, journal: Journal, flagged: Flags, tonnes: Floats, cells: Flags | None = None) -> list[Stretch]:
        """Flagged hours, joined across pauses in the gas. A stretch weighs the tonnes of its hours.

        With `cells`, it runs only from the first of those in its hours to the last.
        """
        at = np.flatnonzero(flagged)
        if not len(at):
            return []
        start, end = self.clock.ticks[self.hours[at]], self.clock.ticks[self.hours[at] + 1]
        if cells is not None:
            held, firsts = np.flatnonzero(cells), self._firsts[at]
            first, after = held.searchsorted(firsts), held.searchsorted(firsts + self._counts[at])
            some = after > first
            start[some] = self.grid.edges[self.cells[held[first[some]]]]
            end[some] = self.grid.edges[self.cells[held[after[some] - 1]] + 1]
        joined = np.flatnonzero((np.diff(at) == 1) & (start[1:] - end[:-1] <= LONGEST_PAUSE))
        end[joined] = start[joined + 1]
        return journal.stretches(start, end, tonnes[at])


def _cut_at_steps(grid: Grid, step: int) -> Grid:
    """The grid, cut so that each cell either lies within one step or is made of whole steps."""
    if grid.even and (length := int(grid.edges[1] - grid.edges[0])) and not (step % length and length % step):
        return grid
    starts = grid.edges[grid.edges % step != 0] // step * step
    if not len(starts):
        return grid
    cuts = np.clip(union(starts, starts + step), grid.edges[0], grid.edges[-1])
    return grid_of(grid.clock, union(grid.edges, cuts))


def _shifts(doubt: Doubt, grid: Grid, at: Ints) -> tuple[Floats, Floats]:
    if len(doubt.cells) == len(grid):
        return doubt.down[at], doubt.up[at]
    return _pair_at(doubt.cells, doubt.down, doubt.up, at)


def _pair_at(cells: Ints, first: Floats, second: Floats, at: Ints) -> tuple[Floats, Floats]:
    """Sparse values at sorted cells. The shorter list is looked up in the longer."""
    if len(cells) > len(at):
        return look_up(cells, first, at), look_up(cells, second, at)
    start, after = np.searchsorted(at, cells), np.searchsorted(at, cells, side="right")
    held, one, two = ranges(start, after), np.zeros(len(at)), np.zeros(len(at))
    one[held], two[held] = np.repeat(first, after - start), np.repeat(second, after - start)
    return one, two


def _estimates(signal: Signal, at: Ints) -> tuple[Floats, Floats]:
    return _pair_at(signal.estimated.cells, signal.estimated.added, signal.estimated.missing, at)


def key_for(name: str, label: str, known: Mapping[str, object]) -> str:
    """A label's own key, unless only one with no label is known: that stands for every label."""
    return name if key_of(name, label) not in known and name in known else key_of(name, label)


def signal_for(site: Site, name: str, gas: str, known: Collection[str]) -> str:
    """The key of the signal `name` that speaks for the flare or burner which takes `gas`. It may not be `known`.

    A signal with no label speaks for the one burner that has none of its own, or for several if `shared_signals`
    lists it.
    """
    own = key_of(name, split_key(gas)[1])
    if own in known or name not in known:
        return own
    return name if len(unwatched(name, gas, known)) <= 1 or name in site.words("shared_signals") else own


def unwatched(name: str, gas: str, known: Collection[str]) -> list[str]:
    """The keys of the same channel as `gas` whose label has no signal `name` of its own."""
    lines = (split_key(key) for key in known if split_key(key)[0] == split_key(gas)[0])
    return [key_of(channel, label) for channel, label in lines if label and key_of(name, label) not in known]


def is_coarse(log: Log, step: int = HOUR) -> bool:
    """Whether a log is kept less often than once in `step` ms. Tickets and samples have no interval."""
    return log.interval is None or log.interval.months > 0 or log.interval.seconds * SECOND > step


def long_readings(logs: Logs, key: str, step: int = HOUR) -> Spans:
    """The times, in order, of a channel's readings that each stand for more than `step` ms."""
    starts, ends = [NO_CELLS], [NO_CELLS]
    for log in logs.get(key, ()):
        if any(mapping.key == key and mapping.form == "counter" for mapping in log.mappings):
            # A dial that is left blank in some rows shows no flow for the time between.
            marks = log.time[~np.isnan(log.column(key))]
            long = np.flatnonzero(np.diff(marks) > step)
            starts.append(marks[long])
            ends.append(marks[long + 1])
        elif is_coarse(log, step):
            start, end = log.reach(log.marks)
            starts.append(start)
            ends.append(end)
    start, end = np.concatenate(starts), np.concatenate(ends)
    order = np.argsort(start, kind="stable")
    return start[order], end[order]
