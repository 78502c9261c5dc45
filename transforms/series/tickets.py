"""Tickets: no row means no load, so there are no gaps."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from checks.readings import DUPLICATE, MISSING_WEIGHT
from checks.wrong_values import UNLIKELY_TICKET
from transforms.series.clock import Clock
from transforms.series.copies import exported_again
from transforms.series.decided import decided_at
from transforms.series.entries import Entries
from transforms.series.frozen import frozen_as_logged
from transforms.series.grid import grid_of
from transforms.series.journal import Journal, month_runs
from transforms.series.pasted import pasted_tickets
from transforms.series.signals import Doubt, Estimated, Signal
from transforms.series.silences import through_silence
from transforms.series.steps import steps_of_entries
from transforms.series.suspect_samples import days_of, far_above
from transforms.series.witnesses import Witness
from transforms.vocabulary.findings import UNLIKELY, channel_name, quantity, span
from transforms.vocabulary.months import Flags, Floats, Ints

FEWEST_MONTHS = 3  # with tickets, for their median to mean anything


def ticket_signal(
    journal: Journal, clock: Clock, tickets: Entries, witnesses: Iterable[Signal] = (), records: Sequence[Witness] = ()
) -> Signal:
    """Each load falls in the hour of its stamp. Only the high bound counts repeated, unweighed and unlikely tickets.

    `witnesses` are amounts that other meters show, such as the gas produced: a busy month that they share is real.
    `records` are all the site's other records, which may bear out a step, and show whether the plant runs.
    """
    grid, key, values = grid_of(clock), tickets.mapping.key, tickets.values
    name, unit = channel_name(key), tickets.mapping.channel.unit
    within = (tickets.time >= clock.start) & (tickets.time < clock.end)
    weighed = within & ~np.isnan(values)

    def per_second(entries: Flags, amounts: Floats) -> Floats:
        hours = np.searchsorted(grid.edges, tickets.time[entries], side="right") - 1
        return np.bincount(hours, amounts[entries], len(grid)) / grid.seconds

    def doubt(cause: str, entries: Flags, down: Floats, up: Floats) -> Doubt:
        lower, higher = per_second(entries, down), per_second(entries, up)
        cells = np.flatnonzero(lower + higher)
        return Doubt(cause, key, cells, lower[cells], higher[cells])

    again = weighed & ~tickets.repeat & exported_again(tickets.time, values, tickets.repeat, journal.site.timezone)
    again &= ~decided_at(journal.site, "accept", key, tickets.time)
    once, nothing = weighed & ~tickets.repeat & ~again, np.zeros(len(values))
    steps = steps_of_entries(journal, tickets, np.where(tickets.repeat, np.nan, values), records)
    levelled = replace(tickets, values=values * steps.levelled) if steps else tickets
    unlikely, estimate = _unlikely(journal, clock, levelled, once, witnesses)
    repeated = _frozen(journal, tickets, once & ~unlikely)
    repeated |= pasted_tickets(journal, tickets, once & ~repeated)
    unlikely |= repeated
    sound = once & ~unlikely
    largest = float(values[sound].max() if sound.any() else np.fmax.reduce(values, initial=0))

    repeats = np.flatnonzero(weighed & tickets.repeat)
    for stretch in days_of(journal, tickets.time[repeats], values[repeats]):
        amount = quantity(stretch.weight, unit)
        finding = DUPLICATE.found("tickets", channel=name, tickets=stretch.pieces, when=stretch.when, amount=amount)
        journal.add(finding, key, stretch, tickets.place(repeats[stretch.first]), "duplicates")
    copies = np.flatnonzero(again)
    for stretch in days_of(journal, tickets.time[copies], values[copies]):
        amount = quantity(stretch.weight, unit)
        finding = DUPLICATE.found("run", channel=name, tickets=stretch.pieces, when=stretch.when, amount=amount)
        journal.add(finding, key, stretch, tickets.place(copies[stretch.first]), "duplicates")
    twins = np.flatnonzero(weighed & tickets.twinned)
    for stretch in days_of(journal, tickets.time[twins], values[twins]):
        finding = DUPLICATE.found("two_files", channel=name, tickets=stretch.pieces, when=stretch.when)
        journal.add(finding, key, stretch, tickets.place(twins[stretch.first]))
    blank = tickets.blank & ~tickets.beside
    blanks = np.flatnonzero(blank)
    for stretch in days_of(journal, tickets.time[blanks], np.ones(len(blanks))):
        finding = MISSING_WEIGHT.found(
            "tickets", channel=name, tickets=stretch.pieces, when=stretch.when, largest=quantity(largest, unit)
        )
        journal.add(finding, key, stretch, tickets.place(blanks[stretch.first]), "gaps")

    # A weight that was set aside as impossible was a load all the same, and one above `capacity` may be true.
    refused = within & np.isnan(values) & ~tickets.blank
    suspect = doubt(UNLIKELY, unlikely, estimate, np.where(repeated, np.fmax(values, largest), values) - estimate)
    signal = Signal(
        grid,
        per_second(once, np.where(unlikely, estimate, values)),
        Estimated(suspect.cells, suspect.down, np.zeros(len(suspect.cells))),
    )
    signal = signal.doubting(suspect).doubting(doubt("duplicates", weighed & ~once, nothing, values))
    if steps:
        signal = signal.doubting(doubt(UNLIKELY, sound, values * (1 - steps.to_low), values * (steps.to_high - 1)))
    return through_silence(journal, tickets, signal, records).doubting(
        doubt("gaps", (within & blank) | refused, nothing, np.fmax(np.fmax(tickets.written, tickets.at_least), largest))
    )


def _frozen(journal: Journal, tickets: Entries, counted: Flags) -> Flags:
    """Which of the `counted` tickets repeat one weight. On a ticket that has no other column, that may be 0."""
    key, alone = tickets.mapping.key, all(len(log.mappings) == 1 for log in tickets.logs)
    found = frozen_as_logged(journal.site, key, np.where(counted, tickets.values, np.nan), tickets.time, zeros=alone)
    found &= ~decided_at(journal.site, "accept", key, tickets.time)
    if len(at := np.flatnonzero(found)):
        stretches = days_of(journal, tickets.time[at], np.ones(len(at)))
        during = stretches[0].start, stretches[-1].end
        finding = UNLIKELY_TICKET.found("frozen", "error", name=channel_name(key), count=len(at), when=span(*during))
        journal.add(finding, key, during, tickets.place(at[0]), UNLIKELY, len(at))
    return found


def _unlikely(
    journal: Journal, clock: Clock, tickets: Entries, counted: Flags, witnesses: Iterable[Signal]
) -> tuple[Flags, Floats]:
    """Which of the `counted` tickets are far too heavy, alone or as a month, and a likelier weight for each."""
    site, key, values = journal.site, tickets.mapping.key, np.where(counted, tickets.values, 0)
    name, unit, ratio = channel_name(key), tickets.mapping.channel.unit, site.threshold("spike_ratio")
    judged = counted & ~decided_at(site, "accept", key, tickets.time)
    heavy = far_above(values, ratio) & judged
    usual = float(np.median(values[values > 0])) if values.any() else 0.0
    at = np.flatnonzero(heavy)
    for stretch in days_of(journal, tickets.time[at], np.ones(len(at))):
        first, median = quantity(float(values[at[stretch.first]]), unit), quantity(usual, unit)
        finding = UNLIKELY_TICKET.found(
            "heavy", name=name, count=stretch.pieces, when=stretch.when, first=first, median=median
        )
        journal.add(finding, key, stretch, tickets.place(at[stretch.first]), UNLIKELY)

    grid = grid_of(clock)
    month: Ints = np.searchsorted(grid.edges[grid.months[1:-1]], tickets.time, side="right")
    totals = np.bincount(month, values * (judged & ~heavy), len(clock.months)).astype(np.float64)
    rise = _over_median(totals)
    if (rise > ratio).any():
        shared = [_over_median(each.grid.total(each.best, each.grid.months)) for each in witnesses]
        rise /= np.max([np.ones(len(rise)), *shared], axis=0)
    for run, during in month_runs(clock.months, rise > ratio):
        finding = UNLIKELY_TICKET.found("month", "error", name=name, when=span(*during), times=float(rise[run].max()))
        first_ticket = int(np.flatnonzero(judged & (month == run.start))[0])
        journal.add(
            finding, key, during, tickets.place(first_ticket), UNLIKELY, totals[run].sum() / rise[run].max() / usual
        )
    return heavy | (judged & (rise > ratio)[month]), np.where(heavy, usual, values / np.maximum(rise, 1)[month])


def _over_median(totals: Floats) -> Floats:
    """Each month's total over the median of the months that have any; 1 where those are too few."""
    running = totals[totals > 0]
    if len(running) < FEWEST_MONTHS:
        return np.ones(len(totals))
    return np.asarray(totals / np.quantile(running, 0.5, method="lower"))
