"""A row with a day of its own and no label, that holds the sum of the rows above it and so is no reading.

The spike rule is not enough: weekly sums are too many to stand out, and the sums of two columns bear each other out.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from checks.readings import UNLIKELY_READING
from transforms.series.clock import DAY, SECOND, from_wall, to_wall
from transforms.series.columns import Column
from transforms.series.journal import Journal, Stretch
from transforms.series.suspects import suspecting
from transforms.vocabulary.findings import Finding, channel_name
from transforms.vocabulary.months import Ints

# Policy: a sum is of this many rows or more, is this many times its neighbours, and is exact to this share.
FEWEST_ROWS, STANDS_OUT, ROUNDING = 3, 1.5, 0.002
AROUND, ABOVE_QUARTILE = 15, 1.75  # it is also this many times the upper quartile of so many rows on each side
NO_MARKS: Ints = np.empty(0, np.int64)


def summing_marks(column: Column, timezone: str) -> Ints:
    """The marks that hold the sum of a week, month or year, of the log so far, or of the rows since the last sum."""
    mapping, marks = column.mapping, column.log.marks
    if mapping.channel.kind != "amount" or mapping.channel.weather or mapping.form == "counter":
        return NO_MARKS
    if len(marks) <= FEWEST_ROWS:
        return NO_MARKS
    first, last = to_wall(marks[[0, -1]], timezone) // DAY
    heads = marks.searchsorted(from_wall(np.arange(first, last + 2) * DAY, timezone))
    at = heads[:-1][(np.diff(heads) == 1) & (heads[:-1] >= FEWEST_ROWS)]
    if not len(at):
        return NO_MARKS
    written = np.nan_to_num(column.values) * ((column.end - column.start) / SECOND if mapping.form == "per_row" else 1)
    at = at[written[at] > STANDS_OUT * np.maximum(written[at - 1], np.append(written, 0)[at + 1])]
    if len(at):  # in an uneven log, an ordinary row may equal the sum of a few small ones
        around = sliding_window_view(np.pad(written, AROUND), 2 * AROUND + 1)[at]
        at = at[written[at] > ABOVE_QUARTILE * np.nanquantile(np.where(around > 0, around, np.nan), 0.75, axis=1)]
    if not len(at):
        return NO_MARKS
    above = (to_wall(marks[at - 1], timezone) // DAY).astype("datetime64[D]")
    opens = [above - 5, above - 6, above.astype("datetime64[M]"), above.astype("datetime64[Y]")]
    starts = [marks.searchsorted(from_wall(day.astype("datetime64[ms]").astype(np.int64), timezone)) for day in opens]
    starts += [np.zeros_like(at), np.append(0, at[:-1] + 1)]
    plain, found = written.copy(), np.zeros(len(at), np.bool_)
    plain[at] = 0
    for values in (written, plain):  # a month's sum leaves out the sums of its weeks
        total, rows = (np.append(0, np.cumsum(each)) for each in (values, values > 0))
        adds_up = np.abs(total[at] - total[np.array(starts)] - written[at]) <= ROUNDING * written[at]
        found |= (adds_up & (rows[at] - rows[np.array(starts)] >= FEWEST_ROWS)).any(axis=0)
    return np.asarray(at[found], np.int64)


def without_sums(journal: Journal, column: Column, at: Ints) -> Column:
    """The column with its `summing_marks` suspect, where no other rule has made them so."""

    def wording(stretch: Stretch, _: int) -> Finding:
        name = channel_name(column.mapping.key)
        return UNLIKELY_READING.found("sum", stretch.severity, channel=name, readings=stretch.pieces, when=stretch.when)

    at = at[~np.isnan(column.values[at])]
    return suspecting(journal, column, at, wording, too_high=True) if len(at) else column
