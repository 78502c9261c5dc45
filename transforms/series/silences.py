"""A deduction's tickets that stop while the plant runs on. No row means no load, so no gap would show it."""

from collections.abc import Sequence

import numpy as np

from checks.wrong_values import TICKETS_STOP
from transforms.methodologies.catalogue import methodology
from transforms.series.decided import decided_days, excused_days
from transforms.series.entries import Entries
from transforms.series.gaps import DAY_SECONDS, TRICKLE
from transforms.series.journal import Journal
from transforms.series.rebounding import at_least
from transforms.series.signals import Signal
from transforms.series.witnesses import Witness, gas_share
from transforms.vocabulary.findings import UNLIKELY, channel_name, quantity

FEWEST_DAYS, FEWEST_REGULAR = 3, 10  # policy: days with tickets that show a spacing, and that show a rate
SILENT_SPACINGS, SHORTEST_SILENCE = 5, 14  # policy: times their longest spacing, and days


def through_silence(journal: Journal, tickets: Entries, signal: Signal, witnesses: Sequence[Witness]) -> Signal:
    """The tickets' signal, whose high bound goes on at their usual rate after regular tickets have stopped."""
    site, key, channel, grid = journal.site, tickets.mapping.key, tickets.mapping.channel, signal.grid
    if not channel.deducted or channel.name in methodology(site.methodology).feed:
        return signal
    months, midnights = grid.clock.months, grid.edges[grid.days]
    days = np.unique(midnights.searchsorted(tickets.time, side="right") - 1)
    days = days[(days >= 0) & (days < len(months.day))]
    if len(days) < FEWEST_DAYS:
        return signal
    gas = gas_share(witnesses, midnights[:-1], midnights[1:])
    running = ~excused_days(site, key, months) & (gas is None or gas >= TRICKLE)
    silent = running & (np.arange(len(running)) > days[-1])
    longest = int(np.diff(np.cumsum(running)[days]).max())
    if silent.sum() <= max(SILENT_SPACINGS * longest, SHORTEST_SILENCE):
        return signal
    silent &= ~decided_days(site, "accept", key, months)
    at = np.flatnonzero(silent)
    # n days of tickets have n − 1 spacings, and the last of them stands for one more.
    seconds = (days[-1] - days[0]) * len(days) / (len(days) - 1) * DAY_SECONDS
    rate, regular = float(grid.total(signal.best, grid.days).sum() / seconds), len(days) >= FEWEST_REGULAR
    for stretch in journal.stretches(midnights[at[:1]], midnights[at[-1:] + 1]):
        name, place = channel_name(key), tickets.place(len(tickets.time) - 1)
        if regular:
            usual = quantity(rate * DAY_SECONDS, f"{channel.unit}/day")
            finding = TICKETS_STOP.found("regular", "error", channel=name, when=stretch.when, rate=usual)
        else:
            finding = TICKETS_STOP.found("few", channel=name, when=stretch.when)
        journal.add(finding, key, stretch, place, UNLIKELY if regular else None)
    return at_least(signal, (UNLIKELY, key), silent, rate) if regular else signal
