"""Time that was verified elsewhere needs no logs.

What it does have is read and bounded like any other time's, since waste and COD from then are still decaying.
"""

from collections.abc import Iterable

import numpy as np

from transforms.series.grid import Grid
from transforms.series.signals import Signal
from transforms.vocabulary.monitoring import verified_days
from transforms.vocabulary.months import Flags, Ints, Months
from transforms.vocabulary.site import Site

NOISE = 1e-9  # the share of a day that rounding can leave read


def cells_of(grid: Grid, days: Flags) -> Flags:
    """For each cell, the flag of its day."""
    return np.repeat(days, np.diff(grid.days))


def outside_verified(site: Site, grid: Grid, cells: Ints) -> Flags:
    """Which of some cells lie in time that the site has to account for."""
    days = verified_days(site.monitoring_periods, grid.clock.months)
    return ~days[np.searchsorted(grid.days, cells, side="right") - 1]


def unlogged_days(site: Site, months: Months, amounts: Iterable[Signal]) -> Flags:
    """The days verified elsewhere on which no meter shows any amount."""
    days = verified_days(site.monitoring_periods, months)
    for signal in amounts if days.any() else ():
        grid, estimated = signal.grid, signal.estimated
        best = grid.total(signal.best, grid.days)
        days &= best - grid.total_at(estimated.cells, estimated.added, grid.days) <= NOISE * best
    return days


def emptied(signal: Signal, days: Flags) -> Signal:
    """An amount with nothing on some days: no estimate, and no doubt."""
    if not days.any():
        return signal
    cells = np.flatnonzero(cells_of(signal.grid, days))
    return signal.scaled_at(cells, np.zeros(len(cells)))
