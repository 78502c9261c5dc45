"""Days of an amount that repeat an earlier run of days, as a sheet or file does that was copied and not filled in.

Only the daily values count, so it does not matter which file, sheet or source holds either run. The earlier run earns.
"""

from collections.abc import Callable, Sequence

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view

from checks.readings import COPIED_DAYS
from transforms.series.clock import DAY, from_wall, to_wall
from transforms.series.columns import Column
from transforms.series.day_values import by_day
from transforms.series.decided import decided_at
from transforms.series.entries import Entries
from transforms.series.grid import ranges
from transforms.series.journal import Journal, Place, Stretch, sheet_of
from transforms.series.suspects import suspecting
from transforms.vocabulary.findings import UNLIKELY, Finding, channel_name
from transforms.vocabulary.months import Flags, Floats, Ints
from transforms.vocabulary.problems import file_place

# Policy. A copy has this many different values that are not round, and chance gives it in at most this share of logs.
FEWEST_VALUES, MOST_CHANCE = 5, 1e-5
FEWEST_STEPS = 4  # different moves from one day to the next: a steady climb is no evidence
WEEK, LONGEST_CYCLE = 7, 24  # days: the longest routine is shorter than any month


def originals(days: Ints, values: Floats) -> Ints:
    """For each day, the position of the earlier day that it is a copy of, or -1.

    `days` rise, and `values` are above 0 and in the unit in which they were written.
    """
    found = np.full(len(days), -1)
    if len(days) < 2 * FEWEST_VALUES:
        return found
    _, codes, counts = np.unique(values.astype(np.float32), return_inverse=True, return_counts=True)
    if np.count_nonzero(counts > 1) < FEWEST_VALUES:
        return found
    lags, routine = _recurrences(days, codes)
    telling, share = ~routine & ~_is_round(values), (counts[codes] - 1) / len(days)
    for lag in lags:
        at = lag + np.flatnonzero((codes[lag:] == codes[:-lag]) & ~routine[lag:])
        run = np.cumsum(np.diff(at, prepend=at[:1]) > 2)  # one day that was typed over does not end a run
        evidence = at[telling[at]], run[telling[at]]
        varied, chance = _distinct(*evidence, codes, np.log(np.maximum(share, 1 / len(days))))
        moves = np.unique(np.diff(values, prepend=0).astype(np.float32), return_inverse=True)[1]
        steps, _ = _distinct(*evidence, moves, share)
        unlikely = chance + np.log(len(days) ** 2 / 2) < np.log(MOST_CHANCE)
        copies = at[np.isin(run, np.flatnonzero((varied >= FEWEST_VALUES) & (steps >= FEWEST_STEPS) & unlikely))]
        copies = copies[found[copies] < 0]
        found[copies] = copies - lag
    return found


def _distinct(at: Ints, run: Ints, codes: Ints, weights: Floats) -> tuple[Ints, Floats]:
    """For each run: how many different codes its positions `at` have, and the sum of one weight for each code."""
    firsts = np.unique(run * len(codes) + codes[at], return_index=True)[1]
    return np.bincount(run[firsts]), np.bincount(run[firsts], weights[at[firsts]]).astype(np.float64)


def _recurrences(days: Ints, codes: Ints) -> tuple[Ints, Flags]:
    """The distances, in positions, at which some days in a row recur; and whether each day is part of a routine.

    A routine recurs within a week, or comes three times or more and within LONGEST_CYCLE days.
    """
    windows = sliding_window_view(codes, FEWEST_VALUES)
    _, kinds, counts = np.unique(windows, axis=0, return_inverse=True, return_counts=True)
    order = np.argsort(kinds, kind="stable")
    again = kinds[order[1:]] == kinds[order[:-1]]
    earlier, later = order[:-1][again], order[1:][again]
    apart = days[later] - days[earlier]
    cyclic = (apart <= WEEK) | ((apart <= LONGEST_CYCLE) & (counts[kinds[later]] > 2))
    heads = np.flatnonzero(np.isin(kinds, kinds[later[cyclic]]))
    routine = np.zeros(len(days), np.bool_)
    routine[ranges(heads, heads + FEWEST_VALUES)] = True
    varied = np.count_nonzero(np.diff(np.sort(windows[later])), axis=1) >= 2
    return np.unique((later - earlier)[varied & ~np.isin(later, heads)]), routine


def _is_round(values: Floats) -> Flags:
    """Such as 8, 50 or 1,200, which a plan or a guess may give twice. 47 is not."""
    one, two = (pl.Series(values).round_sig_figs(digits).to_numpy() for digits in (1, 2))
    return np.asarray(np.isclose(values, np.where(values < 100, one, two), rtol=1e-9, atol=0))


def without_pasted_days(journal: Journal, columns: Sequence[Column]) -> list[Column]:
    """A channel's columns, with the readings of each day that is a copy made suspect."""
    timezone, channel = journal.site.timezone, columns[0].mapping.channel
    if channel.kind != "amount" or channel.weather or channel.invoice_of:
        return list(columns)
    daily = [_written_by_day(column, timezone) for column in columns]
    every_day, every_value = map(np.concatenate, zip(*daily, strict=True))
    days, firsts = np.unique(every_day, return_index=True)
    values, owners = every_value[firsts], np.repeat(np.arange(len(daily)), [len(own) for own, _ in daily])[firsts]
    source = originals(days, values)
    if (source < 0).all():
        return list(columns)

    def place(day: int) -> Place:
        column = columns[int(owners[day])]
        return column.log.place(
            column.row_of(int(column.start.searchsorted(from_wall(days[[day]] * DAY, timezone))[0]))
        )

    def judged(column: Column, own_days: Ints, own_values: Floats) -> Column:
        own = days.searchsorted(own_days)
        own = own[(source[own] >= 0) & np.isclose(own_values, values[own])]
        first, after = (column.start.searchsorted(from_wall((days[own] + n) * DAY, timezone)) for n in (0, 1))
        at, origin = ranges(first, after), np.repeat(source[own], after - first)
        read = ~np.isnan(column.values[at])
        wording = _wording(column.mapping.key, days, origin[read], place)
        return suspecting(journal, column, at[read], wording, too_high=False)

    return [judged(column, *own) for column, own in zip(columns, daily, strict=True)]


def _written_by_day(column: Column, timezone: str) -> tuple[Ints, Floats]:
    """The days with an amount, and their total or mean rate in the column's own unit. A monthly log has none."""
    if not len(column.values) or (column.log.interval and column.log.interval.months):
        return np.empty(0, np.int64), np.empty(0)
    days, _, means, totals = by_day(column, timezone)
    values = (means if column.mapping.form == "rate" else totals) / column.mapping.scale.factor
    return days[values > 0], values[values > 0]


def pasted_tickets(journal: Journal, tickets: Entries, counted: Flags) -> Flags:
    """Which of the `counted` tickets lie on days whose totals are a copy. Their findings go to the journal."""
    site, key, found = journal.site, tickets.mapping.key, np.zeros(len(counted), np.bool_)
    at = np.flatnonzero(counted & (tickets.values > 0))
    days, firsts, day = np.unique(
        to_wall(tickets.time[at], site.timezone) // DAY, return_index=True, return_inverse=True
    )
    origin = originals(days, np.bincount(day, tickets.values[at]) / tickets.mapping.scale.factor)[day]
    copied = (origin >= 0) & ~decided_at(site, "accept", key, tickets.time[at])
    if not copied.any():
        return found
    wording = _wording(key, days, origin[copied], lambda each: tickets.place(int(at[firsts[each]])))
    start, end = (from_wall((days[day[copied]] + n) * DAY, site.timezone) for n in (0, 1))
    for stretch in journal.stretches(start, end, tickets.values[at[copied]]):
        journal.add(wording(stretch, stretch.first), key, stretch, tickets.place(at[copied][stretch.first]), UNLIKELY)
    found[at[copied]] = True
    return found


def _wording(key: str, days: Ints, origin: Ints, place: Callable[[int], Place]) -> Callable[[Stretch, int], Finding]:
    """`origin` has, for each doubted reading, the position in `days` of its original, which `place` finds."""

    def wording(stretch: Stretch, first: int) -> Finding:
        original = place(int(origin[first]))
        return COPIED_DAYS.found(
            "run",
            stretch.severity,
            channel=channel_name(key),
            when=stretch.when,
            day=days[origin[first]].astype("datetime64[D]").item(),
            file=file_place(original[0] or "", sheet_of(original)),
            line=original[1] or 0,
        )

    return wording
