"""Fingerprints of a site's readings, by which the same readings are known in another file or at another site.

They rest on dates and daily values alone, so a copy that was saved again, split or given more columns keeps them.
An amount's monthly totals have their own, which a copy that was summed by month keeps.
So do the ups and downs from day to day, which a copy that was scaled or rounded keeps.
The hash is plain integer arithmetic, and so the same on every machine and in every release.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from transforms.series.clock import DAY, to_wall
from transforms.series.day_values import DayValues, by_day
from transforms.series.readings import Readings
from transforms.tables.blocks import Blocks
from transforms.tables.sharing import READING_FINGERPRINTS
from transforms.vocabulary.months import Floats, Ints
from transforms.vocabulary.site import Site

# A run is 12 days that have readings, or the whole of a shorter log. Even where a day has only ten likely values,
# two plants agree on a run of 12 once in 10¹² tries.
RUN_DAYS = 12
FEWEST_VALUES, FEWEST_VALUES_IF_SHORTER = 8, 6
RUN_MONTHS, ROUND_DIGITS = 6, 2  # all 6 totals differ, and none has so few digits that two plans might share it
OF_MONTHS = 1 << 24  # added to the day of a monthly total, so that it is never taken for a daily value
# A shape is 48 moves up or down, of which noise repeats about one in 10¹². A routine repeats them far more often, so
# at every lag up to 24 days at least 8 of the moves must differ from the earlier ones. One shape in 4 is kept.
SHAPE_MOVES, LONGEST_ROUTINE, FEWEST_ODD_MOVES, SHAPES_FOR_ONE_KEPT = 48, 24, 8, 4
HEAD = "head"  # the unit of the levels that earn as amounts do: animals and households


def fingerprints(site: Site, readings: Readings) -> pl.DataFrame:
    """Rows of reading_fingerprints: the runs of each amount and head count that reach into the crediting period."""
    rows = Blocks(READING_FINGERPRINTS)
    start, end = np.array([site.start, site.end], "datetime64[D]").astype(np.int64)
    for key, mapping in readings.mappings.items():
        channel = mapping.channel
        if channel.weather or channel.invoice_of or not (channel.kind == "amount" or channel.unit == HEAD):
            continue
        if parts := list(_daily(readings, key, site.timezone)):
            days, until, values, _ = map(np.concatenate, zip(*parts, strict=True))
            kept = np.flatnonzero(values > 0)
            kept = kept[np.unique(days[kept], return_index=True)[1]]
            runs = [each(days[kept], until[kept], values[kept]) for each in (_runs, _shapes)]
            if channel.kind == "amount":
                runs += [_month_runs(own, amounts) for own, _, _, amounts in parts]
            first, last, hashes = map(np.concatenate, zip(*runs, strict=True))
            inside = (last >= start) & (first <= end)
            rows.add(
                site_id=site.site_id,
                channel=channel.name,
                label=mapping.label,
                first_day=np.maximum(first[inside], start).astype("datetime64[D]"),
                last_day=np.minimum(last[inside], end).astype("datetime64[D]"),
                fingerprint=hashes[inside],
            )
    return rows.frame()


def _daily(readings: Readings, key: str, timezone: str) -> Iterator[DayValues]:
    """For each source of a channel: the sum of each day's tickets, or the mean of its rates or levels."""
    if tickets := readings.entries.get(key):
        counted = ~tickets.repeat & ~np.isnan(tickets.values)
        days, position = np.unique(to_wall(tickets.time[counted], timezone) // DAY, return_inverse=True)
        totals = np.bincount(position, tickets.values[counted]).astype(np.float64)
        yield days, days, totals, totals
    for column in readings.columns.get(key, ()):
        if len(column.values):
            yield by_day(column, timezone)


def _month_runs(days: Ints, amounts: Floats) -> tuple[Ints, Ints, Ints]:
    """The first day, last day and hash of each run of monthly totals, less those that are round in sum or by day."""
    months, position = np.unique(days.astype("datetime64[D]").astype("datetime64[M]"), return_inverse=True)
    if len(months) < RUN_MONTHS:
        return days[:0], days[:0], days[:0]
    totals = np.bincount(position, amounts).astype(np.float64)
    first, after = (each.astype("datetime64[D]").astype(np.int64) for each in (months, months + 1))
    rounded = (
        np.isclose(pl.Series(each).round_sig_figs(ROUND_DIGITS).to_numpy(), each, rtol=1e-9, atol=0)
        for each in (totals, totals / (after - first))
    )
    kept = (totals > 0) & ~np.logical_or(*rounded)
    opens, closes, hashes = _runs(first[kept] + OF_MONTHS, after[kept] - 1, totals[kept], RUN_MONTHS)
    return opens - OF_MONTHS, closes, hashes


def _runs(days: Ints, until: Ints, values: Floats, longest: int = RUN_DAYS) -> tuple[Ints, Ints, Ints]:
    """The first day, last day and hash of each run that is varied enough. Values count to seven digits."""
    if len(days) < FEWEST_VALUES_IF_SHORTER:
        return days[:0], days[:0], days[:0]
    length, bits = min(longest, len(days)), values.astype(np.float32).view(np.uint32).astype(np.uint64)
    ordered = np.sort(sliding_window_view(bits, length))
    distinct = 1 + (ordered[:, 1:] != ordered[:, :-1]).sum(axis=1)
    varied = np.flatnonzero(distinct >= (FEWEST_VALUES if length == RUN_DAYS else FEWEST_VALUES_IF_SHORTER))
    sums = sliding_window_view(_mixed(days.astype(np.uint64) << np.uint64(32) | bits), length).sum(axis=1)
    return days[varied], until[varied + length - 1], (sums[varied] >> np.uint64(1)).astype(np.int64)


def _shapes(days: Ints, until: Ints, values: Floats) -> tuple[Ints, Ints, Ints]:
    """The first day, last day and hash of each irregular run of ups and downs. These hashes are negative."""
    if len(days) <= SHAPE_MOVES:
        return days[:0], days[:0], days[:0]
    places = np.arange(SHAPE_MOVES, dtype=np.uint64)
    moves = sliding_window_view((np.diff(values) > 0).astype(np.uint64), SHAPE_MOVES) @ (np.uint64(1) << places)
    hashes = _mixed(_mixed(moves) + days[: len(moves)].astype(np.uint64))
    lags = places[1 : LONGEST_ROUTINE + 1, None]
    odd = np.bitwise_count((moves ^ moves >> lags) << (np.uint64(64 - SHAPE_MOVES) + lags)).min(axis=0)
    kept = np.flatnonzero((odd >= FEWEST_ODD_MOVES) & (hashes % np.uint64(SHAPES_FOR_ONE_KEPT) == 0))
    return days[kept], until[kept + SHAPE_MOVES], -1 - (hashes[kept] >> np.uint64(1)).astype(np.int64)


def _mixed(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """SplitMix64's finaliser: each bit of a word moves about half of the result's."""
    words = (words ^ words >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ words >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return words ^ words >> np.uint64(31)
