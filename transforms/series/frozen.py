"""A record that moves from each value to the next, and then repeats one value for longer than chance allows.

`stuck` judges hourly gas readings by time alone. This judges any log, tickets or samples by their own habit, so a
record that is always steady, or that moves in steps, is never frozen.
"""

import numpy as np

from checks.readings import UNLIKELY_READING
from transforms.series.clock import DAY
from transforms.series.columns import Column
from transforms.series.decided import decided_at, stretches
from transforms.series.grid import ranges
from transforms.series.journal import Journal, Stretch
from transforms.series.suspects import suspecting
from transforms.vocabulary.findings import Finding, channel_name
from transforms.vocabulary.months import Flags, Floats, Ints
from transforms.vocabulary.site import Site

# Policy: a frozen run has at least so many values and lasts so long;
FEWEST_ALIKE, SHORTEST = 6, 14 * DAY
# the rest of its record repeats no more than this share of its values, and would give the run less often than CHANCE.
MOST_REPEATS, CHANCE = 0.2, 1e-4
SET_POINT = 0.05  # a value that makes up this share of the rest is a setting or a rating, which may hold for long
PROBES = 8


def frozen(values: Floats, time: Ints, *, zeros: bool = False) -> Flags:
    """Whether each value, in order of `time`, repeats the first of a frozen run. A 0 can do so only with `zeros`."""
    found = np.zeros(len(values), np.bool_)
    if len(values) < 2 * FEWEST_ALIKE or not _may_hold_run(values, time, zeros):
        return found
    at = np.flatnonzero(~np.isnan(values) if zeros else values > 0)
    known = values[at]
    heads = np.flatnonzero(np.diff(known, prepend=np.nan) != 0)
    lengths = np.diff(heads, append=len(known))
    long = (lengths >= FEWEST_ALIKE) & (time[at[heads + lengths - 1]] - time[at[heads]] >= SHORTEST)
    rest = np.sort(known[np.repeat(~long, lengths)])
    repeats = (len(rest) - np.count_nonzero(~long) + 1) / (len(rest) + 2)  # Laplace's rule of succession
    if repeats > MOST_REPEATS:
        return found
    elsewhere = rest.searchsorted(known[heads], "right") - rest.searchsorted(known[heads])
    long &= (repeats ** (lengths - 1.0) < CHANCE) & (elsewhere <= SET_POINT * len(rest))
    found[at[ranges(heads[long] + 1, (heads + lengths)[long])]] = True
    return found


def frozen_as_logged(site: Site, key: str, values: Floats, time: Ints, *, zeros: bool = False) -> Flags:
    """The same, without the values that a correction gave: one value for a stretch of time repeats by design."""
    if len(stretches(site, "correct", key)):
        values = np.where(decided_at(site, "correct", key, time), np.nan, values)
    return frozen(values, time, zeros=zeros)


def _may_hold_run(values: Floats, time: Ints, zeros: bool) -> bool:
    """A long run shows as two equal probes in a row, so a sound log is never read in full."""
    probes = values[:: max(int(len(values) * SHORTEST / max(time[-1] - time[0], SHORTEST)) // (PROBES * 24), 1)]
    probes = probes[~np.isnan(probes) if zeros else probes > 0]
    changes = np.flatnonzero(np.diff(probes, prepend=np.nan, append=np.nan) != 0)
    return bool(np.diff(changes).max(initial=0) >= FEWEST_ALIKE)


def without_frozen(journal: Journal, column: Column) -> Column:
    """The column with its frozen readings made suspect. A count of heads, or a run signal, may rightly stand still."""
    mapping = column.mapping
    if mapping.channel.unit == "head" or mapping.channel.shows_burning or mapping.form == "counter":
        return column
    at = np.flatnonzero(frozen_as_logged(journal.site, mapping.key, column.values, column.start))

    def wording(stretch: Stretch, _: int) -> Finding:
        name, count = channel_name(mapping.key), stretch.pieces
        return UNLIKELY_READING.found("frozen", stretch.severity, channel=name, readings=count, when=stretch.when)

    return suspecting(journal, column, at, wording, too_high=False) if len(at) else column
