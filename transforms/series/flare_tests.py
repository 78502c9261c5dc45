"""TOOL06 option B.1: which of a flare's tests count, and the η that they give each year (equation 1, table 3)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import pairwise

import numpy as np

from transforms.series.clock import DAY, HOUR, SECOND, from_wall, months_later, period_of
from transforms.series.feed import Feed, Seen
from transforms.vocabulary.flare_tests import FlareTest
from transforms.vocabulary.months import Flags, Floats, Ints
from transforms.vocabulary.site import Site

KG_PER_T = 1000
MOST_UNREAD = 0.1  # policy: with more of the six months unread, the log does not show their mean flow
ABOVE = 1 + 1e-9  # rounding in a sum must not put a steady flow above its own mean


@dataclass(frozen=True)
class JudgedTest:
    """A test beside what the logs show of its time, each on its cautious bound."""

    test: FlareTest
    inlet_kg: float  # methane sent to the flare
    flow: float  # Nm3/h, the mean of the test
    previous_flow: float | None  # Nm3/h while gas flowed in the six months before; None if nothing shows it

    @property
    def slip(self) -> float | None:
        """Exhaust methane ÷ inlet methane. None where no methane is shown to have been sent."""
        return min(self.test.exhaust_ch4_kg / self.inlet_kg, 1.0) if self.inlet_kg > 0 else None

    @property
    def is_long_enough(self) -> bool:
        return self.test.end - self.test.start >= timedelta(hours=1)

    @property
    def counts(self) -> bool:
        """Table 3: it lasted an hour or more, at a flow above the mean of the six months before."""
        above = self.previous_flow is not None and self.flow > self.previous_flow * ABOVE
        return self.is_long_enough and self.slip is not None and above


@dataclass(frozen=True)
class TestedYear:
    """A year, or a shorter monitoring period, with the tests that began in it."""

    first: date
    last: date
    tests: tuple[JudgedTest, ...]
    margin: float  # equation 1's deduction for uncertainty

    @property
    def counted(self) -> list[JudgedTest]:
        return [each for each in self.tests if each.counts]

    @property
    def is_whole(self) -> bool:
        return self.last + timedelta(1) >= _later(self.first, 12)

    @property
    def is_met(self) -> bool:
        """Two tests at least six months apart; in less than a year, at most six months apart (footnote 3)."""
        days = [each.test.start.date() for each in self.counted]
        if len(days) < 2:
            return False
        if self.is_whole:
            return days[-1] >= _later(days[0], 6)
        return all(second <= _later(first, 6) for first, second in pairwise(days))

    @property
    def efficiency(self) -> float | None:
        """Equation 1, or None with no test to go on. A test that does not count can lower it, but never raise it."""
        groups = ([slip for each in tests if (slip := each.slip) is not None] for tests in (self.counted, self.tests))
        means = [sum(slips) / len(slips) for slips in groups if slips]
        return max(1 - max(means) - self.margin, 0.0) if means else None


def tested_years(site: Site, feed: Feed, flow: Seen, tests: Sequence[FlareTest], margin: float) -> list[TestedYear]:
    """`flow` has the bounds of the gas sent, in Nm3 a second, and is `read` only where it is metered by the minute."""
    moments = feed.grid.edges[feed.cells]
    judged = [_judged(each, feed, moments, flow) for each in tests]
    return [
        TestedYear(first, last, tuple(each for each in judged if first <= each.test.start.date() <= last), margin)
        for first, last in _years(site, feed.clock.months.start, feed.clock.months.end)
    ]


def _judged(test: FlareTest, feed: Feed, moments: Ints, flow: Seen) -> JudgedTest:
    """`moments` are the starts of the feed's cells."""
    wall = np.array([test.start, test.end], "datetime64[ms]").astype(np.int64)
    start, end, since = from_wall(np.append(wall, months_later(wall[:1], -6)), feed.clock.timezone).tolist()
    during, before = (slice(*moments.searchsorted(span)) for span in ((start, end), (since, start)))
    whole = moments[during] + feed.seconds[during] * SECOND <= end
    seconds = feed.seconds[during] * (whole & flow.read[during])
    inlet, volume = float(feed.low[during] @ seconds), float(np.maximum(flow.low[during], 0) @ seconds)

    seconds, high, read = feed.seconds[before], flow.high[before], flow.read[before]
    flowing = (high > 0, (high > 0) & read)  # a gap's bound may raise the mean, but not lower it
    means = [float(np.average(high[each], weights=seconds[each])) * HOUR / SECOND for each in flowing if each.any()]
    unread = float(seconds @ ~read) * SECOND + max(feed.clock.start - since, 0)
    known = test.previous_flow is not None or unread <= MOST_UNREAD * (start - since)
    previous = max([*means, test.previous_flow or 0.0]) if known else None
    return JudgedTest(test, inlet * KG_PER_T, volume * HOUR / max(end - start, 1), previous)


def _years(site: Site, first: date, last: date) -> Iterator[tuple[date, date]]:
    """The monitored days in years: those of each declared monitoring period from its start, else calendar years."""
    cuts = {date(year, 1, 1) for year in range(first.year, last.year + 1)}
    for period in site.monitoring_periods:
        cuts = {day for day in cuts if not period.first < day <= period.last}
    for period in site.monitoring_periods:
        starts = (_later(period.first, 12 * years) for years in range(period.last.year - period.first.year + 1))
        cuts |= {period.last + timedelta(1), *(day for day in starts if day <= period.last)}
    edges = [first, *sorted(day for day in cuts if first < day <= last), last + timedelta(1)]
    return ((start, after - timedelta(1)) for start, after in pairwise(edges))


def _later(day: date, months: int) -> date:
    wall = np.array([day], "datetime64[ms]").astype(np.int64)
    return (datetime(1970, 1, 1) + timedelta(int(months_later(wall, months)[0] // DAY))).date()


def hours_within(feed: Feed, first: date, last: date) -> Flags:
    """For each hour of the feed, whether it is on one of these days."""
    start, end = period_of(first, last, feed.clock.timezone)
    hours = feed.clock.ticks[feed.hours]
    return (hours >= start) & (hours < end)


def maintained_hours(feed: Feed, completed: Sequence[date], interval_days: float) -> Flags:
    """For each hour of the feed, whether maintenance was completed on one of the `interval_days` days before."""
    kept = np.zeros(len(feed.hours), np.bool_)
    for day in (each for each in completed if each < feed.clock.months.end and each.year >= 1970):
        kept |= hours_within(feed, day + timedelta(1), day + timedelta(int(interval_days)))
    return kept


def tested_efficiency(feed: Feed, years: Sequence[TestedYear], maintained: Flags, backup: float) -> Floats:
    """η in each hour of the feed, before any deduction for a low flare.

    Where the tests or the maintenance fall short it is `backup`, but no more than the year's tests show.
    """
    efficiency = np.zeros(len(feed.hours))
    for year in years:
        own, shown = hours_within(feed, year.first, year.last), year.efficiency
        efficiency[own] = backup if shown is None else min(backup, shown)
        if year.is_met:
            efficiency[own & maintained] = shown
    return efficiency
