"""A column's readings, day by day."""

import numpy as np

from transforms.series.clock import DAY, SECOND, from_wall, to_wall
from transforms.series.columns import Column
from transforms.series.grid import ranges
from transforms.vocabulary.months import Floats, Ints

DayValues = tuple[Ints, Ints, Floats, Floats]  # days with readings, the last day that those cover, their value and sum


def by_day(column: Column, timezone: str) -> DayValues:
    """Days are found by search, and only those with gaps or uneven steps are copied: a long log takes one pass."""
    first, last = to_wall(column.start[[0, -1]], timezone) // DAY
    days = np.arange(first, last + 1)
    heads = np.searchsorted(column.start, from_wall(days * DAY, timezone))
    heads[0] = 0
    counts = np.diff(heads, append=len(column.start))
    days, heads, counts = days[counts > 0], heads[counts > 0], counts[counts > 0]
    ends, step = column.end[heads + counts - 1], column.end[heads] - column.start[heads]
    sums = np.add.reduceat(column.values, heads)
    amounts, read = sums * step, counts.copy()
    if (odd := np.isnan(sums) | (ends - column.start[heads] != counts * step)).any():
        rows, cuts = ranges(heads[odd], (heads + counts)[odd]), np.cumsum(counts[odd]) - counts[odd]
        valid = ~np.isnan(column.values[rows])
        values = np.where(valid, column.values[rows], 0)
        sums[odd], read[odd] = np.add.reduceat(values, cuts), np.add.reduceat(valid, cuts, dtype=np.int64)
        amounts[odd] = np.add.reduceat(values * (column.end[rows] - column.start[rows]), cuts)
    return days, to_wall(ends - 1, timezone) // DAY, sums / np.maximum(read, 1), amounts / SECOND
