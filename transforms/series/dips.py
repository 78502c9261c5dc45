"""Readings that are too low to be true, where a low value would earn: a deduction, or the methane in the gas."""

from collections.abc import Mapping

import numpy as np

from checks.balances import DIP, WEAK_GAS
from checks.ledgers import GJ_PER_MWH, METHANE_GJ_PER_T, POWER
from checks.wrong_values import TWO_LEVELS
from transforms.methodologies import stacks
from transforms.methodologies.catalogue import methodology
from transforms.series.decided import decided_days
from transforms.series.grid import runs
from transforms.series.journal import Journal, Stretch
from transforms.series.rebounding import at_least, keys_of, overall
from transforms.series.signals import Signal
from transforms.series.witnesses import STANDS_IN
from transforms.vocabulary.channels import METHANE_T_PER_NM3, OUTLETS, Channel, key_of, split_key
from transforms.vocabulary.findings import UNLIKELY, channel_name, quantity
from transforms.vocabulary.months import Flags, Floats, Months
from transforms.vocabulary.site import Mapping as Column

# Policy: what makes a deduction continuous. Its sound days number at least these, and this share of all its days;
FEWEST_DAYS, LEAST_SHARE = 14, 0.2
# its quartiles differ by less than this; and it seldom dips for less than a week, as a machine that is switched does.
STEADY, BRIEF_DAYS, MOST_BRIEF = 2, 7, 0.05
HOLDS = 0.5  # feed or gas holds its level while it has moved by less than this share
LIVELY = 0.1  # gas that moves by this share on a median day follows its feed's strength, and may dip for days
DAY_SECONDS = 86400
LEAN = 3.5  # times the least air that burns the gas: an exhaust with 15% oxygen


def daily_rates(signal: Signal) -> Floats:
    """The mean over each day's valid readings, per second for an amount. NaN for a day that is mostly unread."""
    grid, estimated = signal.grid, signal.estimated
    read = grid.clock.day_seconds - grid.total_at(estimated.cells, estimated.missing, grid.days)
    total = grid.total(signal.best, grid.days) - grid.total_at(estimated.cells, estimated.added, grid.days)
    return np.asarray(np.divide(total, read, out=np.full(len(read), np.nan), where=read >= grid.clock.day_seconds / 2))


def without_dips(journal: Journal, signals: Mapping[str, Signal], columns: Mapping[str, Column]) -> dict[str, Signal]:
    """The signals whose high bound rises, because they were read as far lower than they can have been."""
    site, rates = journal.site, {key: daily_rates(each) for key, each in signals.items()}
    feed = keys_of(signals, *methodology(site.method).feed)
    gases = [key for key in signals if columns[key].channel.is_gas]
    found = {}
    for key, signal in signals.items():
        channel, months = columns[key].channel, signal.grid.clock.months
        judged = ~decided_days(site, "accept", key, months) & ~decided_days(site, "stopped", key, months)
        if channel.deducted and key not in feed and columns[key].form != "events":
            fed, gas = ([rates[each] for each in group if each != key] for group in (feed, gases))
            own = np.where(judged & ~_at_two_levels(journal, key, months), rates[key], np.nan)
            days = _dips(months, own, fed, gas, site.threshold("spike_ratio"), channel)
            if days.any() and channel.energy_gj:
                others = (np.nan_to_num(rates[each]) * columns[each].channel.energy_gj for each in rates if each != key)
                days &= ~_replaced(days, own * channel.energy_gj, np.asarray(sum(others) + np.zeros(len(own))))
            if days.any():
                found[key] = _bounded_dip(journal, key, signal, channel, days, own)
            if channel.name in (stacks.METERED, stacks.AIR):
                found |= _above_gas(journal, key, found.get(key, signal), rates)
        elif channel.name == "ch4_fraction" and channel.likely:
            days = _weak_gas(journal, months, rates, key, channel.likely[0]) & judged
            if days.any():
                found[key] = _bounded_fraction(journal, key, signal, channel.likely, days, rates[key])
    return found


def _at_two_levels(journal: Journal, key: str, months: Months) -> Flags:
    """The days whose high bound already takes the larger of the channel's two levels."""
    days = np.zeros(len(months.day), np.bool_)
    for each in journal.findings:
        if each.rule == TWO_LEVELS.name and key_of(each.channel or "", each.label or "") == key:
            days |= (months.day >= np.datetime64(each.period_start)) & (months.day < np.datetime64(each.period_end))
    return days


def _replaced(days: Flags, own: Floats, others: Floats) -> Flags:
    """The `days` of each dip in an energy input for which the other inputs made up. Both are in GJ per second."""
    at, replaced = np.flatnonzero(days), np.zeros(len(days), np.bool_)
    first, last = runs(at)
    lost = np.add.reduceat(np.nanmedian(own[~days]) - own[at], first)
    gained = np.add.reduceat(others[at] - others[~days].mean(), first)
    replaced[at] = np.repeat(gained >= STANDS_IN * lost, last - first + 1)
    return replaced


def _dips(
    months: Months, own: Floats, feed: list[Floats], gases: list[Floats], ratio: float, channel: Channel
) -> Flags:
    """The days on which a continuous deduction is `ratio` times below its median, while feed and gas hold."""
    read, none = ~np.isnan(own), np.zeros(len(own), np.bool_)
    if np.count_nonzero(own > 0) < FEWEST_DAYS or not (feed or gases):
        return none
    # A meter that is wrong for half the time drags the median down with it, so the upper quartile finds the sound days.
    sound = own * ratio >= np.quantile(own[own > 0], 0.75)
    lower, median, upper = np.quantile(own[sound], [0.25, 0.5, 0.75])
    low = np.flatnonzero(own * ratio < median)
    if not len(low) or sound.sum() < max(FEWEST_DAYS, LEAST_SHARE * read.sum()) or upper > STEADY * lower:
        return none
    first, last = runs(low)
    lengths = last - first + 1
    begins = np.isin(low, low[first]) | np.isin(months.day[low], months.edges)  # a long dip is judged month by month
    stretch = np.cumsum(begins) - 1

    def moved(rate: Floats) -> tuple[Floats, float]:
        """How far a witness's mean in each stretch is from its usual one, and that usual one."""
        known = rate[sound & ~np.isnan(rate)]
        usual = float(known.mean()) if len(known) else 0.0
        return np.bincount(stretch, np.nan_to_num(rate[low], nan=usual)) / np.bincount(stretch) - usual, usual

    holds = np.ones(stretch[-1] + 1, np.bool_)
    if feed:
        changes, usuals = zip(*map(moved, feed), strict=True)
        holds &= np.sum(changes, axis=0) >= -HOLDS * sum(usuals)
    if gases:
        changes, usuals = zip(*map(moved, gases), strict=True)
        holds &= np.all(np.abs(changes) <= HOLDS * (max(median, *usuals) if channel.is_gas else max(usuals)), axis=0)
    elif channel.is_gas:  # with no other meter, only a step tells a fault from a start-up or a thinning herd
        known, at = np.pad(own[read], 2), np.cumsum(read)[low] + 1
        beside = np.max([known[at[first] - 2], known[at[first] - 1], known[at[last] + 1], known[at[last] + 2]], axis=0)
        lively = np.median(np.abs(np.diff(np.log(own[sound])))) > LIVELY
        real = (beside < HOLDS * median) | (lively & (lengths < FEWEST_DAYS))
        holds[stretch[np.repeat(real, lengths)]] = False
    brief = np.repeat(lengths < BRIEF_DAYS, lengths) & holds[stretch]
    counted = channel.unit == "head"  # a count of a few a day falls to nothing by chance
    none[low[holds[stretch] & ~(brief & counted)]] = brief.sum() <= MOST_BRIEF * sound.sum()
    return none


def _bounded_dip(journal: Journal, key: str, signal: Signal, channel: Channel, days: Flags, own: Floats) -> Signal:
    highest = float(np.nanmax(own))
    usual, bound = (quantity(each * DAY_SECONDS, f"{channel.unit}/day") for each in (np.nanmedian(own[~days]), highest))
    for stretch in _stretches(journal, signal, days):
        finding = DIP.found(
            "dead", stretch.severity, channel=channel_name(key), when=stretch.when, usual=usual, bound=bound
        )
        journal.add(finding, key, stretch, cause=UNLIKELY)
    return at_least(signal, (UNLIKELY, key), days, highest)


def _above_gas(journal: Journal, key: str, signal: Signal, rates: Mapping[str, Floats]) -> dict[str, Signal]:
    """A stack's gas or air, if in some months it is less than the gas of even the smallest burner that ran.

    Its high bound then takes what all that gas would need in a lean-burning engine, were it pure methane.
    """
    months, label = signal.grid.clock.months, split_key(key)[1]
    burners = [
        np.nan_to_num(rates[each]) * nm3
        for gas, nm3 in (("biogas", 1), ("methane", 1 / METHANE_T_PER_NM3))
        for each in keys_of(rates, *(f"{gas}_to_{use}" for use in stacks.BURNERS))
        if split_key(each)[1] == label
    ]
    if not burners:
        return {}
    read = ~np.isnan(rates[key])
    smallest = np.min([months.total(each * read) for each in burners], axis=0)
    days = months.by_day(months.total(np.nan_to_num(rates[key])) < smallest) & read
    if not days.any():
        return {}
    high = float(np.sum(burners, axis=0)[days].max()) * stacks.LEAST_AIR * LEAN
    for stretch in _stretches(journal, signal, days):
        told = {"channel": channel_name(key), "when": stretch.when, "bound": quantity(high * DAY_SECONDS, "Nm3/day")}
        journal.add(DIP.found("below_gas", stretch.severity, **told), key, stretch, cause=UNLIKELY)
    return {key: at_least(signal, (UNLIKELY, key), days, high)}


def _weak_gas(journal: Journal, months: Months, rates: Mapping[str, Floats], key: str, least: float) -> Flags:
    """The days on which gas flowed with less methane than is likely, unless their power and heat bear that out."""

    def total(*names: str) -> Floats:
        amounts = (overall((each, np.nan_to_num(rates[each])) for each in keys_of(rates, name)) for name in names)
        return np.asarray(sum(amounts) + np.zeros(len(months.day)))

    line = split_key(key)[1]
    own = [each for each in rates if each.startswith("biogas_") and (not line or split_key(each)[1] == line)]
    weak: Flags = (rates[key] < least) & np.any([np.zeros(len(months.day)), *(rates[each] > 0 for each in own)], axis=0)
    if not weak.any():
        return weak
    gas = np.maximum(total("biogas_produced"), total(*(f"biogas_{each}" for each in OUTLETS)))
    energy = months.total(np.where(weak, gas * rates[key], 0)) * METHANE_T_PER_NM3 * METHANE_GJ_PER_T
    power = months.total(total(*POWER) * weak) * GJ_PER_MWH
    heat = months.total(total("heat_displaced") * weak)
    within = (power <= energy * journal.site.threshold("power_efficiency")) & (
        heat <= energy * journal.site.threshold("energy_ratio")
    )
    return np.asarray(weak & ~months.by_day(within & (power + heat > 0)))


def _bounded_fraction(
    journal: Journal, key: str, signal: Signal, likely: tuple[float, float], days: Flags, own: Floats
) -> Signal:
    highest = float(own[own >= likely[0]].max(initial=0)) or likely[1]
    for stretch in _stretches(journal, signal, days):
        name, least = channel_name(key), likely[0]
        finding = WEAK_GAS.found(
            "unlikely", stretch.severity, channel=name, when=stretch.when, least=least, bound=highest
        )
        journal.add(finding, key, stretch, cause=UNLIKELY)
    return at_least(signal, (UNLIKELY, key), days, highest)


def _stretches(journal: Journal, signal: Signal, days: Flags) -> list[Stretch]:
    clock, at = signal.grid.clock, np.flatnonzero(days)
    midnights = clock.ticks[clock.day_ticks]
    return journal.stretches(midnights[at], midnights[at + 1])
