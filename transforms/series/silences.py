"""A deduction's tickets that are missing while the plant runs. No row means no load, so no gap would show it."""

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
from transforms.vocabulary.months import Flags, Ints

FEWEST_DAYS, FEWEST_REGULAR = 3, 10  # policy: days with tickets that show a spacing, and that show a rate
SILENT_SPACINGS, SHORTEST_SILENCE = 5, 14  # policy: times their longest spacing, and days
MOST_HOLES, HOLE_SHARE = 2, 0.25  # policy: more long silences than this, or this share of spacings, may be a rhythm
MAKES_UP = 0.8  # policy: a load beside a hole stands for it if it is this share of what the hole lacks


def through_silence(journal: Journal, tickets: Entries, signal: Signal, witnesses: Sequence[Witness]) -> Signal:
    """The tickets' signal, whose high bound takes their usual rate in a long silence before, among or after them."""
    site, key, channel, grid = journal.site, tickets.mapping.key, tickets.mapping.channel, signal.grid
    if not channel.deducted or channel.name in methodology(site.method).feed:
        return signal
    months, midnights = grid.clock.months, grid.edges[grid.days]
    day = midnights.searchsorted(tickets.time, side="right") - 1
    within = (day >= 0) & (day < len(months.day))
    days = np.unique(day[within])
    if len(days) < FEWEST_DAYS:
        return signal
    gas = gas_share(witnesses, midnights[:-1], midnights[1:])
    running = ~excused_days(site, key, months) & (gas is None or gas >= TRICKLE)
    spacings, loads = np.diff(np.cumsum(running)[days]), grid.total(signal.best, grid.days)[days]
    holes = _holes(spacings)
    usual_spacing = np.diff(days)[~holes].mean()
    written = np.bincount(day[within], np.nan_to_num(tickets.values[within]))[days]  # as the high bound counts them
    made_up = np.maximum(written[:-1], written[1:]) >= MAKES_UP * np.median(loads) * spacings / usual_spacing
    ends = np.array([running[: days[0]].sum(), running[days[-1] + 1 :].sum()])
    opening, closing = _too_long(ends, spacings[~holes].max())
    # Silence n is the one that comes before the nth day of tickets.
    silence = days.searchsorted(np.arange(len(running)))
    silent = np.concatenate([[opening], holes & ~made_up, [closing]])[silence] & running
    silent[days] = False
    silent &= ~decided_days(site, "accept", key, months)
    at = np.flatnonzero(silent)
    if not len(at):
        return signal
    rate, regular = float(loads.mean() / usual_spacing / DAY_SECONDS), len(days) >= FEWEST_REGULAR
    firsts = np.unique(silence[at], return_index=True)[1]
    starts, stops = midnights[at[firsts]], midnights[at[np.append(firsts[1:], len(at)) - 1] + 1]
    for stretch in journal.stretches(starts, stops):
        name = channel_name(key)
        place = tickets.place(max(int(tickets.time.searchsorted(starts[stretch.first])) - 1, 0))
        if regular:
            usual = quantity(rate * DAY_SECONDS, f"{channel.unit}/day")
            finding = TICKETS_STOP.found("regular", stretch.severity, channel=name, when=stretch.when, rate=usual)
        else:
            finding = TICKETS_STOP.found("few", channel=name, when=stretch.when)
        journal.add(finding, key, stretch, place, UNLIKELY if regular else None)
    return at_least(signal, (UNLIKELY, key), silent, rate) if regular else signal


def _too_long(silences: Ints, longest_spacing: Ints) -> Flags:
    return np.asarray(silences > np.maximum(SILENT_SPACINGS * longest_spacing, SHORTEST_SILENCE))


def _holes(spacings: Ints) -> Flags:
    """Which spacings, in running days, are far longer than all the others.

    Long silences that recur, and take most of the time, are the rhythm of loads that come in campaigns.
    """
    ranked = np.sort(spacings)[::-1]
    count = np.arange(1, len(ranked))
    rare = (count <= MOST_HOLES) | (2 * np.cumsum(ranked)[:-1] < ranked.sum())
    cuts = np.flatnonzero(_too_long(ranked[:-1] - 1, ranked[1:]) & rare & (count <= HOLE_SHARE * len(ranked)))
    return np.asarray(spacings >= ranked[cuts[-1]]) if len(cuts) else np.zeros(len(spacings), np.bool_)
