"""Widening a channel's bounds on some days, for a rule that doubts what was read.

Each change is booked as one more doubt, so it is priced as a gap is, and the doubts still add up to the bounds.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from transforms.series.grid import ranges
from transforms.series.result import Daily, Monthly
from transforms.series.signals import Doubt, Signal
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.months import Flags, Floats, Months

Cause = tuple[str, str]  # the kind of doubt, and the key of the channel at fault


def keys_of(channels: Mapping[str, object], *names: str) -> list[str]:
    """The keys of some channels, with every label that they have."""
    return [key for key in channels if split_key(key)[0] in names]


def overall(parts: Iterable[tuple[str, Floats]]) -> Floats:
    """One amount from the values of its keys: the larger of the whole, which has no label, and its parts' sum."""
    by_key = dict(parts)
    whole, labelled = (sum(each for key, each in by_key.items() if ("." in key) == kind) for kind in (False, True))
    return np.asarray(np.maximum(whole, labelled), dtype=np.float64)


def lowered(channel: Monthly, months: Months, cause: Cause, kept: Floats, likely: Floats | None = None) -> Monthly:
    """Keep only a share of each month's low bound. The high bound stays.

    With `likely`, the months that lose are unread, and that is the share of their best estimate that can be true.
    """
    lost = kept < 1
    share = np.ones(len(kept)) if likely is None else np.where(lost, likely, 1.0)
    low, best = channel.low * kept, channel.best * share
    doubts = {each: (down * share, up) for each, (down, up) in channel.doubts.items()}
    changed = replace(channel, low=low, best=best, doubts=doubts)
    changed = _doubting(changed, cause, np.maximum(channel.low * share - low, 0), channel.best - best)
    if daily := channel.daily:
        daily = replace(daily, low=daily.low * months.by_day(kept), best=daily.best * months.by_day(share))
        changed = replace(changed, daily=daily if likely is None else _unread_days(daily, months.by_day(lost)))
    if likely is None:
        return changed
    return replace(changed, measured=np.where(lost, np.nan, channel.measured), coverage=channel.coverage * ~lost)


def _unread_days(daily: Daily, days: Flags) -> Daily:
    return replace(daily, measured=np.where(days, np.nan, daily.measured), coverage=daily.coverage * ~days)


def raised(channel: Monthly, months: Months, cause: Cause, more: Floats, shape: Floats | None = None) -> Monthly:
    """Add to each month's high bound. An amount's days share that in proportion to `shape`, or else evenly."""
    changed = _doubting(replace(channel, high=channel.high + more), cause, 0 * more, more)
    if channel.daily is None:
        return changed
    weights = months.ones if shape is None else np.where(months.by_day(months.total(shape) > 0), shape, 1.0)
    high = channel.daily.high + weights * months.by_day(more / months.total(weights))
    return replace(changed, daily=replace(channel.daily, high=high))


def _doubting(channel: Monthly, cause: Cause, down: Floats, up: Floats) -> Monthly:
    if not down.any() and not up.any():
        return channel
    before = channel.doubts.get(cause, (0.0, 0.0))
    return replace(channel, doubts=channel.doubts | {cause: (before[0] + down, before[1] + up)})


def at_least(signal: Signal, cause: Cause, days: Flags, high: float) -> Signal:
    """A signal whose high bound is no less than `high` on some days: a level, or an amount per second."""
    cuts, at = signal.grid.days, np.flatnonzero(days)
    cells = ranges(cuts[at], cuts[at + 1])
    return signal.doubting(Doubt(*cause, cells, np.zeros(len(cells)), np.maximum(high - signal.high_at(cells), 0)))
