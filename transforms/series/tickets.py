"""Tickets: no row means no load, so there are no gaps."""

import numpy as np

from checks.readings import DUPLICATE, MISSING_WEIGHT
from transforms.series.clock import Clock, clock_of
from transforms.series.entries import Entries
from transforms.series.grid import grid_of
from transforms.series.journal import Journal, Stretch
from transforms.series.signals import Doubt, Signal
from transforms.vocabulary.findings import channel_name, quantity
from transforms.vocabulary.months import Floats, Ints


def ticket_signal(journal: Journal, clock: Clock, tickets: Entries) -> Signal:
    """Each load falls in the hour of its stamp. Identical tickets count once, and all in the high bound."""
    grid, key, unit = grid_of(clock), tickets.mapping.key, tickets.mapping.channel.unit
    weighed = (tickets.time >= clock.start) & (tickets.time < clock.end) & ~np.isnan(tickets.values)

    def per_second(entries: Ints) -> Floats:
        hours = np.searchsorted(grid.edges, tickets.time[entries], side="right") - 1
        return np.bincount(hours, tickets.values[entries], len(grid)) / grid.seconds

    repeats = np.flatnonzero(weighed & tickets.repeat)
    for stretch in _by_day(journal, tickets.time[repeats], tickets.values[repeats]):
        amount = quantity(stretch.weight, unit)
        finding = DUPLICATE.found(
            "tickets", channel=channel_name(key), tickets=stretch.pieces, when=stretch.when, amount=amount
        )
        journal.add(finding, key, stretch, tickets.place(repeats[stretch.first]), "duplicates")
    opening, closing = journal.period
    blanks = np.flatnonzero(tickets.blank & (tickets.time >= opening) & (tickets.time < closing))
    for stretch in _by_day(journal, tickets.time[blanks], np.ones(len(blanks))):
        finding = MISSING_WEIGHT.found("tickets", channel=channel_name(key), tickets=stretch.pieces, when=stretch.when)
        journal.add(finding, key, stretch, tickets.place(blanks[stretch.first]))

    again = per_second(repeats)
    cells = np.flatnonzero(again)
    signal = Signal(grid, per_second(np.flatnonzero(weighed & ~tickets.repeat)))
    return signal.doubting(Doubt("duplicates", key, cells, np.zeros(len(cells)), again[cells]))


def _by_day(journal: Journal, time: Ints, weight: Floats) -> list[Stretch]:
    if not len(time):
        return []
    days = clock_of(journal.site.start, journal.site.end, journal.site.timezone, hourly=False).ticks
    after = np.searchsorted(days, time, side="right")
    return journal.stretches(days[after - 1], days[after], weight)
