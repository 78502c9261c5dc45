"""A channel through time with its doubts, and the arithmetic that carries them into monthly bounds."""

from dataclasses import dataclass, replace

import numpy as np

from transforms.series.grid import NO_CELLS, NO_VALUES, Grid, grid_of, look_up, ranges, union
from transforms.series.result import Daily, Monthly
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.months import Floats, Ints

ROUNDING = 1e-12  # of a sum of many readings, relative to its size


@dataclass(frozen=True, eq=False)
class Doubt:
    """How far one cause, in one channel, lowers `low` and raises `high` in some cells. Neither is negative."""

    cause: str
    key: str
    cells: Ints  # sorted, each once
    down: Floats
    up: Floats


@dataclass(frozen=True, eq=False)
class Estimated:
    """The cells in which the best estimate is not simply what was measured."""

    cells: Ints
    added: Floats  # best − measured, where time with no reading measures 0
    missing: Floats  # the share of the cell's time with no valid reading


ALL_MEASURED = Estimated(NO_CELLS, NO_VALUES, NO_VALUES)


@dataclass(frozen=True, eq=False)
class Signal:
    """A level, or an amount per second, that is constant within each cell. Only `best` is stored for every cell."""

    grid: Grid
    best: Floats
    estimated: Estimated = ALL_MEASURED
    doubts: tuple[Doubt, ...] = ()

    def low_at(self, cells: Ints) -> Floats:
        return self.best[cells] - sum(look_up(doubt.cells, doubt.down, cells) for doubt in self.doubts)

    def high_at(self, cells: Ints) -> Floats:
        return self.best[cells] + sum(look_up(doubt.cells, doubt.up, cells) for doubt in self.doubts)

    def measured_at(self, cells: Ints) -> Floats:
        return self.best[cells] - look_up(self.estimated.cells, self.estimated.added, cells)

    def missing_at(self, cells: Ints) -> Floats:
        return look_up(self.estimated.cells, self.estimated.missing, cells)

    def doubting(self, doubt: Doubt) -> "Signal":
        return replace(self, doubts=(*self.doubts, doubt)) if len(doubt.cells) else self

    def scaled(self, factor: float) -> "Signal":
        doubts = tuple(replace(doubt, down=doubt.down * factor, up=doubt.up * factor) for doubt in self.doubts)
        estimated = replace(self.estimated, added=self.estimated.added * factor)
        return Signal(self.grid, self.best * factor, estimated, doubts)

    def scaled_at(self, cells: Ints, factors: Floats) -> "Signal":
        """The same signal with some of its cells, and their doubts, multiplied."""
        every = np.ones(len(self.best))
        every[cells] = factors
        doubts = tuple(replace(d, down=d.down * every[d.cells], up=d.up * every[d.cells]) for d in self.doubts)
        estimated = replace(self.estimated, added=self.estimated.added * every[self.estimated.cells])
        return Signal(self.grid, self.best * every, estimated, doubts)

    def times(self, other: "Signal") -> "Signal":
        """The product of two signals that are never negative: row by row on one grid, else by the other's hours.

        ab − a₋b₋ = (a − a₋) b + a₋ (b − b₋), and likewise above, so the doubts still sum to the whole shift.
        """
        other = other.on(self.grid)
        own = (replace(d, down=d.down * other.best[d.cells], up=d.up * other.best[d.cells]) for d in self.doubts)
        others = (
            replace(d, down=d.down * np.maximum(self.low_at(d.cells), 0), up=d.up * self.high_at(d.cells))
            for d in other.doubts
        )
        best = self.best * other.best
        cells = union(self.estimated.cells, other.estimated.cells)
        added = best[cells] - self.measured_at(cells) * other.measured_at(cells)
        missing = np.maximum(self.missing_at(cells), other.missing_at(cells))
        return Signal(self.grid, best, Estimated(cells, added, missing), (*own, *others))

    def hourly(self) -> "Signal":
        """The mean over each tick of the clock."""
        if self.grid.is_clock:
            return self
        fine, coarse = self.grid, grid_of(self.grid.clock)

        def means(cells: Ints, first: Floats, second: Floats) -> tuple[Ints, Floats, Floats]:
            hours = np.flatnonzero(np.diff(np.searchsorted(cells, fine.ticks)))
            one, two = (fine.total_at(cells, part, fine.ticks) / coarse.seconds for part in (first, second))
            return hours, one[hours], two[hours]

        return Signal(
            coarse,
            fine.total(self.best, fine.ticks) / coarse.seconds,
            Estimated(*means(self.estimated.cells, self.estimated.added, self.estimated.missing)),
            tuple(Doubt(d.cause, d.key, *means(d.cells, d.down, d.up)) for d in self.doubts),
        )

    def on(self, grid: Grid) -> "Signal":
        """This signal on another grid of its clock: cell for cell if its own is a part of that one, else by hours."""
        if grid is self.grid:
            return self
        if self.grid in grid.parts:
            alike = len(grid) == len(self.grid)
            return replace(self, grid=grid) if alike else _spread(self, grid, grid.edges.searchsorted(self.grid.edges))
        hourly = self.hourly()
        return replace(hourly, grid=grid) if grid.is_clock else _spread(hourly, grid, grid.ticks)

    def monthly(self, channel: Channel) -> Monthly:
        """The sum over each month and day of an amount, or the mean over each month of a level."""
        months = self._between(self.grid.months, self.grid.clock.month_seconds, channel)
        if channel.kind != "amount":
            return months
        days = self._between(self.grid.days, self.grid.clock.day_seconds, channel)
        return replace(months, daily=Daily(days.measured, np.maximum(days.low, 0), days.high, days.best, days.coverage))

    def _between(self, cuts: Ints, seconds: Floats, channel: Channel) -> Monthly:
        """The sum or the mean from each cut to the next, which is `seconds` later."""
        grid, amount = self.grid, channel.kind == "amount"
        divisor = 1.0 if amount else seconds
        best = grid.total(self.best, cuts) / divisor
        coverage = 1 - grid.total_at(self.estimated.cells, self.estimated.missing, cuts) / seconds
        coverage[coverage < ROUNDING] = 0
        shown = best - grid.total_at(self.estimated.cells, self.estimated.added, cuts) / divisor
        doubts: dict[tuple[str, str], tuple[Floats, Floats]] = {}
        for doubt in self.doubts:
            down, up = (grid.total_at(doubt.cells, shift, cuts) / divisor for shift in (doubt.down, doubt.up))
            if down.any() or up.any():
                before = doubts.get((doubt.cause, doubt.key), (0.0, 0.0))
                doubts[doubt.cause, doubt.key] = (before[0] + down, before[1] + up)
        low = best - sum(down for down, _ in doubts.values())
        high = best + sum(up for _, up in doubts.values())
        # Taking an estimate off again leaves rounding, which must not show as a trace of credit or of doubt.
        noise = ROUNDING * np.abs(best)
        shown[np.abs(shown) <= noise] = 0
        low = np.minimum(np.where(np.abs(low - shown) <= noise, shown, np.where(np.abs(low) <= noise, 0, low)), best)
        measured = np.divide(shown, 1.0 if amount else coverage, out=np.full(len(best), np.nan), where=coverage > 0)
        return Monthly(channel.unit, measured, low, high, best, coverage, doubts)


def _spread(coarse: Signal, grid: Grid, cuts: Ints) -> Signal:
    """Values that hold from each cut to the next, on the cells between."""
    counts = np.diff(cuts)

    def repeated(cells: Ints, first: Floats, second: Floats) -> tuple[Ints, Floats, Floats]:
        return ranges(cuts[cells], cuts[cells + 1]), np.repeat(first, counts[cells]), np.repeat(second, counts[cells])

    return Signal(
        grid,
        np.repeat(coarse.best, counts),
        Estimated(*repeated(coarse.estimated.cells, coarse.estimated.added, coarse.estimated.missing)),
        tuple(Doubt(d.cause, d.key, *repeated(d.cells, d.down, d.up)) for d in coarse.doubts),
    )


def steady(grid: Grid, value: float) -> Signal:
    return Signal(grid, np.full(len(grid), value))


def by_month(grid: Grid, level: Monthly) -> Signal:
    """A level that holds one value through each month."""
    unread = np.flatnonzero(np.isnan(level.measured))
    doubts = tuple(
        Doubt(cause, key, months, down[months], up[months])
        for (cause, key), (down, up) in level.doubts.items()
        for months in [np.flatnonzero(down + up)]
    )
    coarse = Signal(grid, level.best, Estimated(unread, level.best[unread], np.ones(len(unread))), doubts)
    return _spread(coarse, grid, grid.months)
