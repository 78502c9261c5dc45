"""Which samples and survey answers are very likely wrong, and what each bound takes in their place."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from checks.readings import DUPLICATE
from checks.wrong_values import SURVEY_BLANK, UNLIKELY_SAMPLE
from transforms.series.clock import DAY, from_wall, month_of, to_wall
from transforms.series.decided import decided_at
from transforms.series.entries import Entries
from transforms.series.frozen import frozen_as_logged
from transforms.series.grid import runs
from transforms.series.journal import Journal, Stretch
from transforms.series.likely import likely_range
from transforms.series.sample_statistics import UNREGULATED
from transforms.series.steps import steps_of_entries
from transforms.series.witnesses import Witness
from transforms.vocabulary.findings import UNLIKELY, channel_name, midnight, quantity, span
from transforms.vocabulary.likely_values import ROUNDING, likely_of
from transforms.vocabulary.messages import Message
from transforms.vocabulary.months import Flags, Floats, Ints

STEADY_QUARTILES = 2  # a stream whose quartiles differ this many times varies too much to show an outlier
FEWEST_TO_COMPARE = 5  # answers or tickets
TOP_QUANTILE = 0.98
LEAST_YES = 0.011  # a yes-or-no answer up to this, and not 0, is a 1 that was read as 1% or less
FEWEST_PASTED, MOST_COPIES = (
    10,
    3,
)  # distinct rows of a survey, and how often each occurs, that show it was pasted again


@dataclass(frozen=True)
class Suspects:
    """One channel's samples as each bound takes them. NaN is no reading."""

    for_low: Floats
    for_high: Floats
    shown: Floats  # without the suspects, unless they are all that their month or year has
    unread: Ints  # the positions of those last
    typical: float  # the best estimate where there are only suspects
    ceiling: float  # the high bound where no sample at all is left for it


def counted_once(journal: Journal, samples: Entries) -> Floats:
    """The values, with NaN for each row that repeats another.

    Honest yes-or-no samples and survey answers are often identical. They are repeats only where every row of a year
    occurs twice or three times over, among too many different rows for that to be chance.
    """
    again = samples.repeat & ~np.isnan(samples.values)
    if again.any() and samples.tallied:
        again[:], years = False, _years(journal, samples)
        for year in np.unique(years):
            own = np.flatnonzero(years == year)
            with_copies = np.bincount(samples.copy[own])  # how many rows have a first, second, third… occurrence
            copies = int(np.gcd.reduce(np.flatnonzero(np.diff(with_copies, append=0)) + 1))
            if with_copies[0] >= FEWEST_PASTED and 1 < copies <= MOST_COPIES:
                again[own] = (samples.copy[own] % copies > 0) & ~np.isnan(samples.values[own])
    at, key = np.flatnonzero(again), samples.mapping.key
    for stretch in days_of(journal, samples.time[at], np.ones(len(at))):
        finding = DUPLICATE.found("samples", channel=channel_name(key), count=stretch.pieces, when=stretch.when)
        journal.add(finding, key, stretch, samples.place(at[stretch.first]))
    return np.where(again, np.nan, samples.values)


def suspects_of(journal: Journal, samples: Entries, blank: Flags, witnesses: Sequence[Witness] = ()) -> Suspects | None:
    """Judge one channel's samples, and report what is found. None where all are likely and no answer is `blank`."""
    site, key, values = journal.site, samples.mapping.key, samples.values
    channel = samples.mapping.channel
    sampling, years = channel.sampling or UNREGULATED, _years(journal, samples)
    judged = np.where(decided_at(site, "accept", key, samples.time), np.nan, values)
    low, high = sampling.likely or likely_range(site, channel, samples.mapping.label)
    side = (judged > high * (1 + ROUNDING)) * 1 - (judged < low * (1 - ROUNDING))  # 1 is too high, −1 too low
    may_lack = sampling.survey and not channel.likely_by_type  # a household may have no pigs; no pig weighs nothing
    if may_lack or (channel.sampling is None and not (values > 0).any()):  # or never a detour
        side[judged == 0] = 0
    reasons = [(side.copy(), Message("sampling.outside_range", low=low, high=quantity(high, channel.unit)))]
    inside = np.where(side == 0, values, np.nan)

    def add(found: Ints, why: Message) -> None:
        found = np.where(np.isnan(judged) | (side != 0), 0, found)
        reasons.append((found, why))
        side[:] += found

    steps = steps_of_entries(journal, samples, inside, witnesses) if sampling.steady else None
    if sampling.steady and (inside > 0).any():
        median = quantity(float(np.median(inside[inside > 0])), channel.unit)
        far = outliers(
            inside * steps.levelled if steps else inside, site.threshold("outlier_ratio"), site.threshold("spike_ratio")
        )
        add(far, Message("sampling.far_from_others", median=median))
    if sampling.survey:
        add(far_above(inside, site.threshold("spike_ratio")) * 1, Message("sampling.far_above_answers"))
        if likely := likely_of(site, "survey", key):
            low, high, found = likely.low, likely.high, np.zeros(len(values), np.int64)
            for year in np.unique(years):
                own = (years == year) & (side == 0) & ~np.isnan(values)
                if (given := values[own & (values > 0)]).size:  # too little is judged on those who have any
                    found[own] = int(values[own].mean() > high) - int(given.mean() < low)
            add(found, Message("sampling.mean_outside_range", low=low, high=quantity(high, channel.unit)))

    repeated = frozen_as_logged(site, key, np.where(side == 0, judged, np.nan), samples.time)
    repeated &= not sampling.proportion
    add(repeated * 1, Message("sampling.frozen"))

    valid = ~np.isnan(values)
    over, under = ~np.isnan(samples.at_least), ~np.isnan(samples.at_most)
    # A question that nobody answered in a year was not asked in it.
    blank = blank & np.isin(years, years[valid]) & sampling.survey
    least_yes = 1 if channel.deducted else LEAST_YES  # a part of a yes must not lessen a deduction
    garbled = ((samples.written > 1) | ((judged > 0) & (judged < least_yes))) & sampling.proportion
    if not (side.any() or (steps and steps.doubted.any()) or (blank | over | under | garbled).any()):
        return None
    sound = valid & (side == 0)
    period = month_of(to_wall(samples.time, site.timezone)).astype(np.int64) if sampling.monthly else years
    unread = (side != 0) & ~np.isin(period, period[sound])
    for found, why in reasons:
        _report(journal, samples, found, why, unread)
    _report_blanks(journal, samples, np.flatnonzero(blank))
    for_low, for_high = np.where(side > 0, np.nan, values), np.where(side < 0, np.nan, values)
    if steps:
        for_low, for_high = for_low * steps.to_low, np.minimum(for_high * steps.to_high, channel.highest)
    for_low[blank], for_high[blank] = 0, np.fmax.reduce(for_high) if not sampling.proportion else 1
    for_low[garbled], for_high[garbled] = 0, 1
    for own, during in _groups(journal, samples, np.flatnonzero(garbled)):
        finding = UNLIKELY_SAMPLE.found("garbled", name=channel_name(key), count=len(own), when=span(*during))
        journal.add(finding, key, during, samples.place(own[0]), UNLIKELY, len(own))
    for_high[repeated] = np.fmax.reduce(for_high)  # a frozen sample may as well be too low
    for_high[over] = np.fmax(samples.at_least[over], np.fmax.reduce(for_high))
    for_low[under] = channel.lowest
    for own, during in _groups(journal, samples, np.flatnonzero(over | under)):
        finding = UNLIKELY_SAMPLE.found("limit", name=channel_name(key), count=len(own), when=span(*during))
        journal.add(finding, key, during, samples.place(own[0]), UNLIKELY, len(own))
    typical = values[sound].mean() if sound.any() else np.clip(values[valid].mean(), low, high)
    ceiling = high if np.isfinite(high) else values[valid].max()
    shown = np.where(sound | unread, values, np.nan)
    return Suspects(for_low, for_high, shown, np.flatnonzero(unread), float(typical), float(ceiling))


def unfrozen(journal: Journal, samples: Entries) -> Floats:
    """The values, with NaN for each that is frozen, for samples that are only compared with a limit."""
    accepted = decided_at(journal.site, "accept", samples.mapping.key, samples.time)
    repeated = frozen_as_logged(journal.site, samples.mapping.key, samples.values, samples.time) & ~accepted
    for own, during in _groups(journal, samples, np.flatnonzero(repeated)):
        key = samples.mapping.key
        finding = UNLIKELY_SAMPLE.found("frozen", name=channel_name(key), count=len(own), when=span(*during))
        journal.add(finding, key, during, samples.place(own[0]))
    return np.where(repeated, np.nan, samples.values)


def outliers(values: Floats, ratio: float, run_ratio: float) -> Ints:
    """1 for an analysis far above the median and its neighbours, −1 for one far below them, else 0.

    One sample is far at `ratio`. Several in a row bear each other out, so they are far only at `run_ratio`, from the
    median and from the samples on each side of the run. The first and the last have one neighbour. The median and
    the quartiles are of the non-zero samples, so that zeros cannot hide by being many.
    """
    at, found = np.flatnonzero(~np.isnan(values)), np.zeros(len(values), np.int64)
    known, sizes = values[at], np.sort(values[values > 0])
    if len(known) < 3 or len(sizes) < 2:
        return found
    first = min(int(np.ceil((len(sizes) - 1) / 4)), len(sizes) // 2 - 1)
    spread = (sizes[1:] / sizes[:-1]).min() if len(sizes) == 3 else sizes[-1 - first] / sizes[first]
    if spread >= STEADY_QUARTILES:
        return found
    median, padded = float(np.median(sizes)), np.pad(known, 1, constant_values=np.nan)

    def far(side: int, sample: Floats, other: Floats | float, times: float) -> Flags:
        """True where there is no `other`."""
        return ~(sample < times * other) if side > 0 else ~(sample * times > other)

    for side in (1, -1):
        lone = far(side, known, median, ratio) & far(side, known, padded[:-2], ratio)
        found[at[lone & far(side, known, padded[2:], ratio)]] = side
        members = np.flatnonzero(far(side, known, median, run_ratio))
        if len(members):
            opens, closes = runs(members)
            before, after = (np.repeat(end, closes - opens + 1) for end in (members[opens], members[closes] + 2))
            own = known[members]
            found[at[members[far(side, own, padded[before], ratio) & far(side, own, padded[after], ratio)]]] = side
    return found


def far_above(values: Floats, ratio: float) -> Flags:
    """Whether each value is more than `ratio` times the 98th percentile of the non-zero ones."""
    sizes = values[values > 0]
    if len(sizes) < FEWEST_TO_COMPARE:
        return np.zeros(len(values), np.bool_)
    return np.asarray(values > ratio * np.quantile(sizes, TOP_QUANTILE, method="lower"))


def days_of(journal: Journal, time: Ints, weight: Floats) -> list[Stretch]:
    """The local days of some moments, joined where they touch."""
    zone = journal.site.timezone
    if not len(time):
        return []
    day = to_wall(time, zone) // DAY * DAY
    return journal.stretches(from_wall(day, zone), from_wall(day + DAY, zone), weight)


def _years(journal: Journal, samples: Entries) -> Ints:
    return np.asarray(month_of(to_wall(samples.time, journal.site.timezone)).astype(np.int64) // 12)


def _groups(journal: Journal, samples: Entries, at: Ints) -> list[tuple[Ints, tuple[datetime, datetime]]]:
    """The samples that share a finding, and their days: those that follow one another, or a survey's of one year.

    Only a survey can count from before the crediting period.
    """
    survey, (opening, closing) = (samples.mapping.channel.sampling or UNREGULATED).survey, journal.period
    at = at[((samples.time[at] >= opening) | survey) & (samples.time[at] < closing)]
    apart = np.diff(_years(journal, samples)[at]) > 0
    if not survey:
        apart |= np.diff(np.cumsum(~np.isnan(samples.values))[at]) > 1
    days = to_wall(samples.time, journal.site.timezone).astype("datetime64[ms]").astype("datetime64[D]")
    groups = np.split(at, np.flatnonzero(apart) + 1) if len(at) else []
    return [(own, (midnight(days[own[0]].item()), midnight(days[own[-1]].item(), 1))) for own in groups]


def _report(journal: Journal, samples: Entries, found: Ints, why: Message, unread: Flags) -> None:
    key, unit = samples.mapping.key, samples.mapping.channel.unit
    for side in (1, -1):
        for own, during in _groups(journal, samples, np.flatnonzero(found == side)):
            finding = UNLIKELY_SAMPLE.found(
                "high" if side > 0 else "low",
                "error" if unread[own].any() else "warning",
                name=channel_name(key),
                count=len(own),
                when=span(*during),
                first=quantity(float(samples.values[own[0]]), unit),
                why=why,
            )
            journal.add(finding, key, during, samples.place(own[0]), UNLIKELY, len(own))


def _report_blanks(journal: Journal, samples: Entries, at: Ints) -> None:
    key = samples.mapping.key
    for own, during in _groups(journal, samples, at):
        finding = SURVEY_BLANK.found("answers", name=channel_name(key), count=len(own), when=span(*during))
        journal.add(finding, key, during, samples.place(own[0]), UNLIKELY, len(own))
