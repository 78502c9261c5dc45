"""Short gaps filled from other readings, while the burner is shown to run.

Gas flow or methane fraction, but never both, takes the readings around the gap: by Quebec regulation Q-2, r. 35.3.01,
s. 27, or by the rule of one of the methodology's tools. Electricity that is generated may take its lowest day.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from transforms.methodologies.catalogue import methodology
from transforms.series.allowance import amount_rule, within_allowance
from transforms.series.calibration import errors_at
from transforms.series.clock import DAY, HOUR, SECOND
from transforms.series.feed import signal_for
from transforms.series.gas import serving
from transforms.series.grid import NO_CELLS, NO_VALUES, runs
from transforms.series.traces import Trace
from transforms.vocabulary.channels import SHARED, USES, split_key
from transforms.vocabulary.gap_rules import Substitution, Window
from transforms.vocabulary.months import Flags, Floats, Ints
from transforms.vocabulary.site import Site

FRACTION = "ch4_fraction"
BURNING_DEGC = 500
CONFIDENCE = 0.95
SIGNS = {use: tuple(each.name for each in SHARED if each.shows_burning == use) for use in USES}


@dataclass(frozen=True, eq=False)
class Substitute:
    """For some cells of a trace's gaps: an estimate and its bounds. A `high` of NaN leaves that of any other gap."""

    cells: Ints
    low: Floats
    mean: Floats
    high: Floats
    windows: Mapping[Window, Ints] = field(default_factory=dict)  # the cells that each filled; none for a lowest day


NO_SUBSTITUTE = Substitute(NO_CELLS, NO_VALUES, NO_VALUES, NO_VALUES)


def gas_rule(site: Site) -> Substitution | None:
    """The rule that the site's `gap_rule` names, if it names one that fills gaps."""
    window = Window(site.threshold("longest_substitution") * 24, site.threshold("substitution_window"), CONFIDENCE)
    rules = (Substitution("substitute", (window,)), *(tool.substitution for tool in methodology(site.method).tools))
    return next((each for each in rules if each and each.name == site.word("gap_rule")), None)


def is_substituting(site: Site) -> bool:
    return gas_rule(site) is not None or site.word("power_gap_rule") == "lowest_day"


def substitutes(
    site: Site, traces: Mapping[str, Trace], sampled_fraction: bool = False, sampled: Collection[str] = ()
) -> dict[str, Substitute]:
    """What may fill the gaps of each biogas flow, methane fraction and meter of electricity generated, by key.

    `sampled` holds the keys of the sampled channels; `sampled_fraction` adds the fraction with no label to them.
    """
    found = _lowest_days(site, traces) if site.word("power_gap_rule") == "lowest_day" else {}
    if (rule := gas_rule(site)) is None:
        return found
    flows = {key: trace for key, trace in traces.items() if trace.mapping.channel.methane_twin}
    known = {*traces, *sampled, *([FRACTION] if sampled_fraction else [])}
    fraction_of = {key: serving(site, FRACTION, split_key(key)[1], known) for key in flows}
    for key in dict.fromkeys((*flows, *fraction_of.values())):
        if key not in traces or not len(gaps := np.flatnonzero(np.isnan(traces[key].values))):
            continue
        during = traces[key].grid.edges[gaps], traces[key].grid.edges[gaps + 1]
        allowed, others = _burning(site, traces, key, during), []
        if key not in flows:  # a fraction: each flow that it multiplies must be read, and be idle or burning
            for name, flow in ((name, flow) for name, flow in flows.items() if fraction_of[name] == key):
                burnt = _throughout(flow, ~np.isnan(flow.values), during) & _burning(site, traces, name, during)
                allowed &= burnt | _throughout(flow, flow.values == 0, during)
                others.append(flow)
        elif fraction := traces.get(fraction_of[key]):
            allowed &= _throughout(fraction, ~np.isnan(fraction.values), during)
            others.append(fraction)
        else:  # a fraction that is sampled or declared cannot show that it stayed the same
            allowed &= rule.other_within is None
            allowed &= fraction_of[key] in known or site.declared(fraction_of[key]) is not None
        if allowed.any():
            found[key] = _from_neighbours(site, rule, traces[key], gaps, allowed, others)
    return found


def _lowest_days(site: Site, traces: Mapping[str, Trace]) -> dict[str, Substitute]:
    """TOOL05, table 12 (j): a gap in generation takes the lowest day that was read in full, if the engine ran."""
    found = {}
    for key, trace in traces.items():
        limits, grid, unread = amount_rule(site, key), trace.grid, np.isnan(trace.values)
        if not limits or not limits[1].credited or not unread.any() or _longest_step(trace) > DAY / SECOND:
            continue
        gaps, least = np.flatnonzero(unread), np.nan_to_num(trace.values)
        least[trace.conflicts.at] = trace.conflicts.low
        whole = grid.total(unread.astype(np.float64), grid.days) == 0
        if not whole.any():
            continue
        rates = (grid.total(least, grid.days) / grid.clock.day_seconds)[whole]
        engines = [each for each in traces if split_key(each)[0] in SIGNS["power"]]
        own = [each for each in engines if split_key(each)[1] == split_key(key)[1]]
        running = _shown(site, traces, own or engines, (grid.edges[gaps], grid.edges[gaps + 1]))
        cells = gaps[running & within_allowance(site, limits[1], grid, gaps)]
        low, mean, high = (np.full(len(cells), each) for each in (rates.min(), rates.mean(), np.nan))
        found[key] = Substitute(cells, low, mean, high)
    return found


def _throughout(trace: Trace, holds: Flags, during: tuple[Ints, Ints]) -> Flags:
    """Whether something holds in every cell that each piece of time touches."""
    failing, edges = np.flatnonzero(~holds), trace.grid.edges
    first, after = edges.searchsorted(during[0], side="right") - 1, edges.searchsorted(during[1])
    return np.asarray(failing.searchsorted(first) == failing.searchsorted(after))


def _burning(site: Site, traces: Mapping[str, Trace], key: str, during: tuple[Ints, Ints]) -> Flags:
    """Whether the burner that takes this gas is shown to run. For the gas produced and its fraction, any burner."""
    if (use := split_key(key)[0].removeprefix("biogas_to_")) in SIGNS:
        signs = [signal_for(site, sign, key, traces) for sign in SIGNS[use]]
    else:
        signs = [sign for sign, trace in traces.items() if trace.mapping.channel.shows_burning]
    return _shown(site, traces, signs, during)


def _shown(site: Site, traces: Mapping[str, Trace], signs: Collection[str], during: tuple[Ints, Ints]) -> Flags:
    """Whether one of the signals with these keys shows burning throughout each piece of time."""
    shown = np.zeros(len(during[0]), np.bool_)
    for sign in (sign for sign in signs if sign in traces):
        trace = traces[sign]
        least = trace.values.copy()
        least[trace.conflicts.at] = trace.conflicts.low
        least *= 1 - errors_at(site, sign, trace.grid.edges[:-1])
        shown |= _throughout(
            trace, least > BURNING_DEGC if trace.mapping.channel.unit == "degC" else least >= 1, during
        )
    return shown


def _longest_step(trace: Trace) -> float:
    """The seconds between two readings of the trace's coarsest log; infinite where no log has an interval."""
    steps = [(log.interval.seconds or log.interval.months * 31 * DAY / SECOND) for log in trace.logs if log.interval]
    return float(max(steps, default=np.inf))


def _integrals(trace: Trace, values: Floats, marks: Floats) -> Floats:
    """The integral over time of `values`, in which NaN is 0, from each row of `marks` to the next."""
    running = np.append(0, np.cumsum(np.nan_to_num(values) * trace.grid.seconds))
    return np.asarray(np.diff(np.interp(marks, trace.grid.edges, running), axis=0))


def _stayed(other: Trace, marks: Floats, within: float) -> Flags:
    """Whether the mean of `other` in each gap is `within` this share of its mean in the windows on both sides."""
    totals, seconds = (_integrals(other, each, marks) for each in (other.values, 1.0 - np.isnan(other.values)))
    around = totals[::2].sum(axis=0) / np.maximum(seconds[::2].sum(axis=0), 1e-3)
    during = totals[1] / np.maximum(seconds[1], 1e-3)
    return np.asarray(np.abs(during - around) <= within * around * (1 + 1e-9))


def _from_neighbours(
    site: Site, rule: Substitution, trace: Trace, gaps: Ints, allowed: Flags, others: Collection[Trace]
) -> Substitute:
    """The mean over the windows on both sides of each gap, and Student's limits of it. Each must hold a reading."""
    from scipy.special import stdtrit

    edges = trace.grid.edges
    first, last = runs(gaps)
    start, end = edges[gaps[first]], edges[gaps[last] + 1]
    longest = np.array([each.longest_hours for each in rule.windows]) * HOUR
    tier = np.minimum(longest.searchsorted(end - start), len(longest) - 1)
    window = np.array([each.hours for each in rule.windows])[tier] * HOUR
    confidence = np.array([each.confidence or 0.0 for each in rule.windows])[tier]
    marks = np.array([start - window, start, end, end + window])

    def around(values: Floats) -> Floats:
        """The integral over time before each gap, and after it."""
        return _integrals(trace, values, marks)[::2]

    sides = around(1.0 - np.isnan(trace.values))
    seconds = np.maximum(sides.sum(axis=0), 1e-3)
    centre = np.nanmean(trace.values)  # sums of squares about it lose no digits
    offset, square = (around((trace.values - centre) ** power).sum(axis=0) / seconds for power in (1, 2))
    count = np.floor(seconds / _longest_step(trace) + 1e-6)  # a reading may fill many cells, and must count once
    freedom = np.maximum(count - 1, 1)
    student = np.where(confidence > 0, stdtrit(freedom, (1 + confidence) / 2), 0)
    half = student * np.sqrt(np.maximum(square - offset**2, 0) / freedom)
    down, up, at = np.zeros(len(trace.values)), np.zeros(len(trace.values)), trace.conflicts.at
    down[at], up[at] = trace.values[at] - trace.conflicts.low, trace.conflicts.high - trace.values[at]
    below, above = (half + around(shift).sum(axis=0) / seconds for shift in (down, up))

    short = end - start <= min(longest[-1], site.threshold("longest_substitution") * DAY)
    usable = short & (sides > 1e-4).all(axis=0) & (count >= 2)
    if rule.other_within is not None:
        usable &= np.all([_stayed(each, marks, rule.other_within) for each in others], axis=0)
    gap = np.repeat(np.arange(len(first)), last - first + 1)
    chosen = allowed & usable[gap]
    most = min(trace.mapping.channel.highest, max(mapping.capacity or np.inf for mapping in trace.mappings))
    mean = centre + offset
    low, mean, high = (np.clip(each, 0, most)[gap[chosen]] for each in (mean - below, mean, mean + above))
    windows = {each: gaps[chosen & (tier[gap] == number)] for number, each in enumerate(rule.windows)}
    return Substitute(gaps[chosen], low, mean, high, windows)
