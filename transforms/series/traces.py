"""Readings laid on a grid, before anything is assumed about the time that they leave uncovered."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from transforms.series.clock import HOUR, Clock
from transforms.series.columns import NO_SUSPECTS, SAME, Column, Conflicts, Suspects
from transforms.series.grid import Grid, grid_of, ranges, union
from transforms.series.intervals import fixed_length
from transforms.series.journal import Place
from transforms.series.logs import Log
from transforms.vocabulary.months import Flags, Floats, Ints
from transforms.vocabulary.site import Mapping

MOST_BLOCKS = 500


@dataclass(frozen=True, eq=False)
class Trace:
    """A level, or an amount per second, in each cell. NaN is a gap."""

    logs: tuple[Log, ...]
    mappings: tuple[Mapping, ...]  # one for each log
    grid: Grid
    values: Floats
    conflicts: Conflicts
    suspects: Suspects = NO_SUSPECTS

    @property
    def mapping(self) -> Mapping:
        return self.mappings[0]

    def place(self, cell: int) -> Place:
        """The line that covers a cell, or the nearest to it."""
        moment = int(self.grid.edges[cell])
        if len(self.logs) == 1:
            return self.logs[0].place(self.logs[0].row_at(moment))
        rows = [(log, log.row_at(moment)) for log in self.logs if len(log.time)]
        log, row = min(rows, key=lambda found: abs(int(found[0].time[found[1]]) - moment))
        return log.place(row)


@dataclass(frozen=True, eq=False)
class Layout:
    """Where a log's rows fall on a grid that all its channels share."""

    grid: Grid
    marks: slice  # those within the period
    at_mark: Flags  # the cells that start at one of them
    between: Ints  # the other cells
    last_mark: Ints  # the last mark before each of those; −1 before the first
    holes: Ints  # the cells that no row covers
    blocks: list[list[int]] | None  # `at_mark` as a few long runs: first cell, first mark and length

    def spread(self, by_mark: Floats) -> Floats:
        """Each cell takes the value of the last mark at or before its start."""
        values, held = np.empty(len(self.grid)), by_mark[self.marks]
        if self.blocks is None:
            values[self.at_mark] = held
        for cell, mark, count in self.blocks or ():
            values[cell : cell + count] = held[mark : mark + count]
        values[self.between] = by_mark[self.last_mark]
        return values


def layout_of(clock: Clock, log: Log, start: Ints, end: Ints) -> Layout:
    apart = np.flatnonzero(end[:-1] != start[1:])
    opens = np.clip(np.concatenate([[clock.start], end[apart], end[-1:]]), clock.start, clock.end)
    closes = np.clip(np.concatenate([start[:1], start[apart + 1], [clock.end]]), clock.start, clock.end)
    first, after = np.searchsorted(log.marks, [clock.start, clock.end])
    inner, extra = log.marks[first:after], union(clock.ticks, union(opens, closes))
    step = log.interval and fixed_length(log.interval)
    if step and step < HOUR and (closes - opens).sum() < step * len(inner) // 4:
        # Cutting a few holes like the rows around them keeps a regular log's cells equal, which sums faster.
        counts = (closes - opens) // step
        extra = union(extra, np.repeat(opens, counts) + step * ranges(0 * counts, counts))
    positions = np.searchsorted(inner, extra)
    if len(inner):
        new = inner[np.minimum(positions, len(inner) - 1)] != extra
        positions, extra = positions[new], extra[new]
    between = positions + np.arange(len(extra))
    at_mark = np.ones(len(inner) + len(extra), np.bool_)
    at_mark[between] = False
    edges = np.empty(len(at_mark), np.int64)
    edges[at_mark], edges[between] = inner, extra
    grid = grid_of(clock, edges)
    holes = grid.cells_within(opens, closes)[0]
    return Layout(
        grid, slice(first, after), at_mark[:-1], between[:-1], first + positions[:-1] - 1, holes, _blocks(between)
    )


def _blocks(between: Ints) -> list[list[int]] | None:
    """Copying whole runs is faster than a mask, where they are few."""
    counts = np.diff(between, prepend=-1) - 1
    held = np.flatnonzero(counts)
    if len(held) > MOST_BLOCKS:
        return None
    cells = (between - counts)[held]
    return list(np.column_stack([cells, cells - held, counts[held]]).tolist())


def layouts_of(clock: Clock, covers: dict[Log, tuple[Ints, Ints]]) -> dict[Log, Layout]:
    """Sources that read the same stamps from the same files, as in a long log, share a grid and so meet row by row."""
    layouts: dict[Log, Layout] = {}
    for log, cover in covers.items():
        layout = layout_of(clock, log, *cover)
        for other, earlier in layouts.items():
            same_files = {file.sha256 for file in other.files} == {file.sha256 for file in log.files}
            if same_files and np.array_equal(earlier.grid.edges, layout.grid.edges):
                layout = replace(layout, grid=earlier.grid)
        layouts[log] = layout
    return layouts


def trace_of(column: Column, layout: Layout) -> Trace:
    grid, values, mapping = layout.grid, column.values, column.mapping
    counter = mapping.form == "counter"
    if not len(values):
        values = np.array([np.nan])
    if column.log.stamped_at_end and not counter:
        values = np.append(values[1:], values[:1])  # the row after each mark; mark −1 wraps round to the first row
    values = layout.spread(values)
    if not counter:  # a counter's last mark has no rate, which also serves for the time before its first
        values[layout.holes] = np.nan
    at = column.conflicts.at
    cells, counts = grid.cells_within(column.start[at], column.end[at])
    low, high = np.repeat(column.conflicts.low, counts), np.repeat(column.conflicts.high, counts)
    at = column.suspects.at
    suspects = column.suspects.spread(*grid.cells_within(column.start[at], column.end[at]))
    if mapping.form == "rate" and mapping.scale.per in ("month", "year"):
        months = grid.clock.months
        whole_month = grid.clock.month_seconds + (months.days_in_month - months.days) * 86400
        seconds = np.repeat(
            whole_month if mapping.scale.per == "month" else months.days_in_year * 86400, np.diff(grid.months)
        )
        values, low, high = values / seconds, low / seconds[cells], high / seconds[cells]
        suspects = replace(
            suspects, least=suspects.least / seconds[suspects.at], most=suspects.most / seconds[suspects.at]
        )
    return Trace((column.log,), (mapping,), grid, values, Conflicts(cells, low, high), suspects)


def merged(traces: Sequence[Trace]) -> Trace:
    """One channel from several sources. They fill each other's gaps, and conflict where they disagree."""
    if len(traces) == 1:
        return traces[0]
    grid = grid_of(traces[0].grid.clock, reduce(union, (trace.grid.edges for trace in traces)))
    low, high = np.full(len(grid), np.nan), np.full(len(grid), np.nan)
    total, count = np.zeros(len(grid)), np.zeros(len(grid))
    suspects = NO_SUSPECTS
    for trace in traces:
        edges, at = trace.grid.edges, trace.suspects.at
        suspects = suspects.joined(trace.suspects.spread(*grid.cells_within(edges[at], edges[at + 1])))
        cells = np.searchsorted(trace.grid.edges, grid.edges[:-1], side="right") - 1
        least, most = trace.values.copy(), trace.values.copy()
        least[trace.conflicts.at], most[trace.conflicts.at] = trace.conflicts.low, trace.conflicts.high
        low, high = np.fmin(low, least[cells]), np.fmax(high, most[cells])
        total += np.nan_to_num(trace.values[cells])
        count += ~np.isnan(trace.values[cells])
    at = np.flatnonzero(high - low > SAME * np.abs(high))
    conflicts = Conflicts(at, low[at], high[at])
    low[at] = total[at] / count[at]
    logs = tuple(log for trace in traces for log in trace.logs)
    return Trace(logs, tuple(mapping for trace in traces for mapping in trace.mappings), grid, low, conflicts, suspects)
