"""Short gaps in gas flow or methane fraction, filled from the readings around them.

Quebec regulation Q-2, r. 35.3.01, s. 27: one of the two but never both, and only while the burner is shown to run.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from transforms.series.calibration import errors_at
from transforms.series.clock import DAY, HOUR, SECOND
from transforms.series.feed import signal_for
from transforms.series.gas import serving
from transforms.series.grid import NO_CELLS, NO_VALUES, runs
from transforms.series.traces import Trace
from transforms.vocabulary.channels import SHARED, USES, split_key
from transforms.vocabulary.months import Flags, Floats, Ints
from transforms.vocabulary.site import Site

FRACTION = "ch4_fraction"
BURNING_DEGC = 500
CONFIDENCE = 0.95
SIGNS = {use: tuple(each.name for each in SHARED if each.shows_burning == use) for use in USES}


@dataclass(frozen=True, eq=False)
class Substitute:
    """For some cells of a trace's gaps: the mean of the readings around, and its confidence limits."""

    cells: Ints
    low: Floats
    mean: Floats
    high: Floats


NO_SUBSTITUTE = Substitute(NO_CELLS, NO_VALUES, NO_VALUES, NO_VALUES)


def substitutes(
    site: Site, traces: Mapping[str, Trace], sampled_fraction: bool = False, sampled: Collection[str] = ()
) -> dict[str, Substitute]:
    """What may fill the gaps of each biogas flow and methane fraction, by key.

    `sampled` holds the keys of the sampled channels; `sampled_fraction` adds the fraction with no label to them.
    """
    flows = {key: trace for key, trace in traces.items() if trace.mapping.channel.methane_twin}
    known = {*traces, *sampled, *([FRACTION] if sampled_fraction else [])}
    fraction_of = {key: serving(site, FRACTION, split_key(key)[1], known) for key in flows}
    found = {}
    for key in dict.fromkeys((*flows, *fraction_of.values())):
        if key not in traces or not len(gaps := np.flatnonzero(np.isnan(traces[key].values))):
            continue
        during = traces[key].grid.edges[gaps], traces[key].grid.edges[gaps + 1]
        allowed = _burning(site, traces, key, during)
        if key not in flows:  # a fraction: each flow that it multiplies must be read, and be idle or burning
            for name, flow in ((name, flow) for name, flow in flows.items() if fraction_of[name] == key):
                burnt = _throughout(flow, ~np.isnan(flow.values), during) & _burning(site, traces, name, during)
                allowed &= burnt | _throughout(flow, flow.values == 0, during)
        elif fraction := traces.get(fraction_of[key]):
            allowed &= _throughout(fraction, ~np.isnan(fraction.values), during)
        else:
            allowed &= fraction_of[key] in known or site.declared(fraction_of[key]) is not None
        if allowed.any():
            found[key] = _from_neighbours(site, traces[key], gaps, allowed)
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


def _from_neighbours(site: Site, trace: Trace, gaps: Ints, allowed: Flags) -> Substitute:
    """Student's limits of the mean over both windows. Each window must hold a reading."""
    from scipy.special import stdtrit

    edges, window = trace.grid.edges, site.threshold("substitution_window") * HOUR
    first, last = runs(gaps)
    start, end = edges[gaps[first]], edges[gaps[last] + 1]

    def around(values: Floats) -> Floats:
        """The integral over time before each gap, and after it."""
        running = np.append(0, np.cumsum(np.nan_to_num(values) * trace.grid.seconds))
        return np.diff(np.interp([start - window, start, end, end + window], edges, running), axis=0)[::2]

    sides = around(1.0 - np.isnan(trace.values))
    seconds = np.maximum(sides.sum(axis=0), 1e-3)
    centre = np.nanmean(trace.values)  # sums of squares about it lose no digits
    offset, square = (around((trace.values - centre) ** power).sum(axis=0) / seconds for power in (1, 2))
    # A reading may fill many cells, and must count once.
    steps = [(log.interval.seconds or log.interval.months * 31 * DAY / SECOND) for log in trace.logs if log.interval]
    count = np.floor(seconds / max(steps, default=np.inf) + 1e-6)
    freedom = np.maximum(count - 1, 1)
    half = stdtrit(freedom, (1 + CONFIDENCE) / 2) * np.sqrt(np.maximum(square - offset**2, 0) / freedom)
    down, up, at = np.zeros(len(trace.values)), np.zeros(len(trace.values)), trace.conflicts.at
    down[at], up[at] = trace.values[at] - trace.conflicts.low, trace.conflicts.high - trace.values[at]
    below, above = (half + around(shift).sum(axis=0) / seconds for shift in (down, up))

    usable = (end - start <= site.threshold("longest_substitution") * DAY) & (sides > 1e-4).all(axis=0) & (count >= 2)
    gap = np.repeat(np.arange(len(first)), last - first + 1)
    chosen = allowed & usable[gap]
    most = min(trace.mapping.channel.highest, max(mapping.capacity or np.inf for mapping in trace.mappings))
    mean = centre + offset
    low, mean, high = (np.clip(each, 0, most)[gap[chosen]] for each in (mean - below, mean, mean + above))
    return Substitute(gaps[chosen], low, mean, high)
