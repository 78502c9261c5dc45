"""A channel with two levels far apart and an abrupt step between them: two records of one thing.

The records cannot say which level is right, so `low` takes the smaller throughout and `high` the larger. Logs, tickets
and samples all come here, and each applies the factors to its own bounds.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from checks.wrong_values import TWO_LEVELS
from transforms.methodologies.catalogue import methodology
from transforms.series.clock import DAY, from_wall, to_wall
from transforms.series.decided import decided_at
from transforms.series.entries import Entries
from transforms.series.journal import Journal, Place
from transforms.series.witnesses import GAS, Witness, independent, shared_rise, witness_of_entries
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.findings import UNLIKELY, channel_name
from transforms.vocabulary.messages import listed
from transforms.vocabulary.months import Flags, Floats, Ints
from transforms.vocabulary.site import Site

PROBES = 4000  # readings of a long log that are enough to find its levels
FEWEST_DAYS = 4  # with a reading
BRIEF = 7  # days of readings: a move that is undone within these is a spike or a dip, and no level
SHORTEST_LEVEL = 45 * DAY  # policy: one month that stands out is judged as a spike or a dip
SHORTEST_END = 28 * DAY  # policy: of a level at one end of the record, beside which all the rest would earn more
PURE = 0.8  # policy: the share of each stretch's days that lie at its own level
METERS_AGREE = 1.1  # policy: the most that a burner's meter may show of the gas produced, and be borne out by it
LEAST_SHOWN = 1.2  # policy: a rise in the sum of a channel's streams that the gas can be told to follow


@dataclass(frozen=True)
class Steps:
    """For each reading, the factors that bring it to the other level. Both are 1 where there is no step."""

    levelled: Floats  # to the smaller level, even where a decision has answered: other rules judge the result
    to_low: Floats
    to_high: Floats

    @property
    def doubted(self) -> Flags:
        return np.asarray(self.to_low < self.to_high)


def ratio_of(site: Site, channel: Channel) -> float:
    """How many times apart two values of a channel must be to doubt them."""
    return min(site.threshold("spike_ratio"), channel.steady_within)


def steps_of_entries(journal: Journal, entries: Entries, values: Floats, witnesses: Sequence[Witness]) -> Steps | None:
    """`steps_of` for tickets or samples. Each stands for the whole days up to the next."""
    zone = journal.site.timezone
    if not len(values):
        return None
    day = to_wall(entries.time, zone) // DAY * DAY
    start, end = from_wall(day, zone), from_wall(np.append(day[1:], day[-1] + DAY), zone)
    own = witness_of_entries(entries, start, end, values)
    return steps_of(journal, own, witnesses, entries.time, entries.place)


def steps_of(
    journal: Journal, own: Witness, witnesses: Sequence[Witness], stamps: Ints, place: Callable[[int], Place]
) -> Steps | None:
    """Find and report a record's two levels. None where it has one, or where other channels share the step.

    `stamps` are the moments by which decisions name the readings, and `place` gives a reading's file and line.
    """
    site, key, channel = journal.site, own.mapping.key, own.mapping.channel
    found = _two_levels(own, ratio_of(site, channel))
    if found is None:
        return None
    firsts, large, times, factor = found
    if channel.only_rises and large.tolist() == [False, True]:
        return None
    counts = np.diff(firsts, append=len(own.values))
    start, end = own.start[firsts], own.end[firsts + counts - 1]
    deduction = channel.deducted and channel.name not in methodology(site.method).feed
    read = np.add.reduceat(_time_read(own), firsts)
    cautious, generous = read[large == deduction].sum(), read[large != deduction].sum()
    if generous < SHORTEST_LEVEL or cautious < (SHORTEST_END if len(large) == 2 else SHORTEST_LEVEL):
        return None
    small = ~large
    large[large] = ~_borne_out(own, witnesses, (start[large], end[large]), (start[small], end[small]), times)
    if not large.any():
        return None

    levelled = np.repeat(np.where(large, 1 / factor, 1.0), counts)
    decided = decided_at(site, "accept", key, stamps) | decided_at(site, "stopped", key, stamps)
    waiting = (own.values > 0) & ~decided
    unanswered = np.logical_or.reduceat(waiting, firsts)
    large, small = large & unanswered, small & unanswered
    if not (large.any() and small.any()):
        return Steps(levelled, np.ones(len(levelled)), np.ones(len(levelled)))
    higher, lower = (journal.stretches(start[each], end[each]) for each in (large, small))
    if higher or lower:
        # A level that lies wholly outside the crediting period still contradicts the other.
        spans = {name: listed([each.when for each in held]) for name, held in (("higher", higher), ("lower", lower))}
        case = "both" if higher and lower else "outside"
        told = spans if higher and lower else {"when": spans["higher" if higher else "lower"]}
        finding = TWO_LEVELS.found(case, "error", channel=channel_name(key), times=times, **told)
        # The finding stands on the stretch that would earn more, so that its decision is about that one.
        named, of = (lower, small) if (deduction and lower) or not higher else (higher, large)
        for stretch in named:
            journal.add(finding, key, stretch, place(int(firsts[of][stretch.first])), UNLIKELY)
    to_high = np.where(waiting & np.repeat(small, counts), factor, 1.0)
    return Steps(levelled, np.where(waiting, levelled, 1.0), to_high)


def _time_read(own: Witness) -> Ints:
    """The milliseconds for which each reading shows its level. A machine that seldom runs shows none for long."""
    time = (own.end - own.start) * (own.values > 0)
    return np.minimum(time, 2 * int(np.median(time[time > 0]))) if time.any() else time


def _two_levels(own: Witness, ratio: float) -> tuple[Ints, Flags, float, float] | None:
    """Each stretch's first reading and whether it is at the larger level; the levels' ratio, and a cautious one.

    The cautious ratio errs upwards, which lowers `low` and raises `high`, so that noise cannot let a slip earn.
    """
    stride = len(own.values) // PROBES + 1
    at = np.flatnonzero(own.values[::stride] > 0) * stride
    if len(at) < FEWEST_DAYS or own.values[at].max() < ratio * own.values[at].min():
        return None
    days, opens, counts = np.unique(own.start[at] // DAY, return_index=True, return_counts=True)
    if len(days) < FEWEST_DAYS:
        return None
    logs = np.add.reduceat(np.log(own.values[at]), opens) / counts  # of each day's geometric mean
    reach = min(BRIEF, int(2 * BRIEF / np.median(np.diff(days))), len(days) // 4)
    smooth = np.median(sliding_window_view(np.pad(logs, reach, "reflect"), 2 * reach + 1), axis=1)
    divide = _divide(smooth)
    above = smooth > divide
    if above.all() or not above.any():
        return None
    (low_1, low, low_3), (high_1, high, high_3) = (
        np.quantile(smooth[each], [0.25, 0.5, 0.75]) for each in (~above, above)
    )
    if high - low < np.log(ratio) or max(low_3 - low_1, high_3 - high_1) > np.log(1 + (ratio - 1) / 3):
        return None

    cuts = np.flatnonzero(np.diff(above)) + 1
    mixed = int(reach == BRIEF)  # the day of a step may hold readings of both levels
    jumps = np.abs(smooth[np.minimum(cuts + mixed, len(days) - 1)] - smooth[np.maximum(cuts - 1 - mixed, 0)])
    cuts = cuts[jumps >= max(np.log(ratio / 2), (high - low) / 2)]  # a season or a start-up climbs by degrees
    heads = np.append(0, cuts)
    share = np.add.reduceat((logs > divide) * 1.0, heads) / np.diff(heads, append=len(days))
    large = share > 0.5
    if large.all() or not large.any() or np.maximum(share, 1 - share).min() < 0.5 + (PURE - 0.5) * (len(cuts) > 1):
        return None

    widest, firsts = np.quantile(logs[above], 0.75) - np.quantile(logs[~above], 0.25), [0]
    for cut in cuts:
        near = logs[max(cut - 2 * reach - 1, 0) : cut], logs[cut : cut + 2 * reach + 1]
        lower, higher = near if above[cut] else near[::-1]
        widest = max(widest, np.quantile(higher, 0.75) - np.quantile(lower, 0.25))
        first, last = at[opens[max(cut - 1 - reach, 0)]], at[(opens + counts - 1)[min(cut + reach, len(days) - 1)]]
        firsts.append(max(first + _turn(own.values[first : last + 1], np.exp(divide), rises=above[cut]), firsts[-1]))
    kept = np.diff(firsts, append=len(own.values)) > 0
    return np.array(firsts)[kept], large[kept], float(np.exp(high - low)), float(np.exp(widest))


def _divide(values: Floats) -> float:
    """The value between the two groups that differ most, by Otsu's method."""
    ordered = np.sort(values)
    below = np.arange(1, len(ordered))
    totals = np.cumsum(ordered - ordered.mean())[:-1]
    split = int(np.argmax(totals**2 / (below * below[::-1]))) + 1
    return float(np.median(ordered[:split]) + np.median(ordered[split:])) / 2


def _turn(values: Floats, divide: float, *, rises: bool) -> int:
    """The position of the first reading after a step, which leaves the fewest readings on the wrong side."""
    earlier = np.where(values > 0, np.where((values > divide) == rises, -1, 1), 0)
    score = np.append(0, np.cumsum(earlier))
    return len(score) - 1 - int(np.argmax(score[::-1]))


def _borne_out(
    own: Witness, witnesses: Sequence[Witness], large: tuple[Ints, Ints], small: tuple[Ints, Ints], times: float
) -> Flags:
    """Whether other channels explain each stretch at the larger level."""
    channel = own.mapping.channel
    if own.mapping.form == "events":  # their daily totals: larger trucks that come less often are no step
        own = next((each for each in witnesses if each.mapping.key == own.mapping.key), own)
    now, usual = own.mean(*large), own.overall(*small)
    shared = shared_rise(own, witnesses, large, np.full(len(now), times), small, brief=False)
    if channel.kind != "amount" and channel.unit != "head":
        return shared
    shared |= now < usual * np.sqrt(times)  # it runs harder for a shorter time
    others = list(independent(own, witnesses))
    gas, _, use = channel.name.partition("_to_")
    if use in ("power", "heat"):  # it burns most of what is made; at its smaller level the rest is charged elsewhere
        for made in (each.mean(*large) for each in others if each.mapping.channel.name == f"{gas}_produced"):
            shared |= (now >= made / 2) & (now <= made * METERS_AGREE)
    streams = [each for each in others if each.mapping.channel.name == channel.name]
    if not streams or channel.name in GAS:
        return shared
    # One of several streams: another may give way to it, or the gas may follow their sum.
    before = sum(np.nan_to_num(each.overall(*small)) for each in streams)
    after = sum(np.nan_to_num(each.mean(*large), nan=np.nan_to_num(each.overall(*small))) for each in streams)
    shared |= before - after >= (now - usual) / 2
    rise, without = (now + after) / (usual + before), (usual + after) / (usual + before)
    for meter in (each for each in others if each.mapping.channel.name in GAS and each.overall(*small) > 0):
        followed = meter.mean(*large) >= np.sqrt(rise * without) * meter.overall(*small)
        shared |= (rise >= LEAST_SHOWN * without) & followed
    return shared
