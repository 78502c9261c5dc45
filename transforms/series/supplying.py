"""Where a correction needs rows that a log lacks, and what its value is in each row."""

import numpy as np
import polars as pl

from transforms.series.clock import DAY, SECOND, from_wall, to_wall
from transforms.series.columns import covered
from transforms.series.decided import moments_of, names_stamps
from transforms.series.logs import Log
from transforms.vocabulary.decisions import Decision
from transforms.vocabulary.months import Floats, Ints, days_in
from transforms.vocabulary.site import Mapping, Site
from transforms.vocabulary.units import Per


def missing_stamps(site: Site, decision: Decision, log: Log, mapping: Mapping, period: tuple[int, int]) -> Ints:
    """The stamps, at the log's own interval, that would fill the decision's time where no row covers it.

    `period` is the crediting period: nothing is supplied outside it.
    """
    if log.interval is None:
        return np.empty(0, np.int64)
    opens, closes = moments_of(site, decision)
    is_counter = mapping.form == "counter"
    at_end = log.stamped_at_end and not is_counter
    start, end = covered(log)
    earliest = int(log.reach(np.array([opens]))[0][0]) if decision.is_moment else opens
    latest = min(closes, period[1]) + DAY
    holes = np.column_stack([np.append(max(earliest, period[0]), end), np.append(start, latest)])
    holes = holes[(holes[:, 0] < holes[:, 1]) & (holes[:, 1] >= opens) & (holes[:, 0] <= closes)]
    every = f"{log.interval.months}mo" if log.interval.months else f"{round(log.interval.seconds * SECOND)}ms"
    timezone = log.files[0].timezone
    first, after = (pl.Series(to_wall(side, timezone)).cast(pl.Datetime("ms")) for side in holes.T)
    steps = pl.datetime_ranges(first, after, every, closed="right" if at_end else "left", time_unit="ms", eager=True)
    stamps = from_wall(steps.explode().drop_nulls().to_physical().to_numpy(), timezone)
    wanted = names_stamps(site, decision, stamps, at_end=at_end) & (stamps - at_end < period[1])
    if is_counter:  # the last step needs a reading to end on
        wanted[np.flatnonzero(stamps >= min(closes, period[1]))[:1]] = True
    elif decision.per:  # a rate says nothing of the rest of a week's or a month's row
        since, until = log.reach(stamps)
        wanted &= (since > opens - DAY) & (until <= closes + DAY)
    return np.setdiff1d(stamps[wanted & (stamps >= period[0])], log.marks)


def row_values(site: Site, decision: Decision, log: Log, mapping: Mapping, stamps: Ints) -> Floats:
    """A correction's value for the rows with these stamps, as the mapping stores it: per row, or as its own rate."""
    values = np.full(len(stamps), decision.value, np.float64)
    if mapping.form not in ("rate", "per_row") or decision.per == mapping.scale.per:
        return values
    start, end = (side[np.searchsorted(log.marks, stamps)] for side in covered(log))

    def seconds(per: Per | None) -> Floats:
        return (end - start) / SECOND if per is None else _seconds_in(per, start, site.timezone)

    return values / seconds(decision.per) * seconds(mapping.scale.per)


def dial_readings(site: Site, decision: Decision, log: Log, mapping: Mapping) -> Floats:
    """A counter's reading in each row, such that it rises at the decision's rate in its time, and elsewhere as read."""
    dial, time = log.column(mapping.key), log.time
    opens, closes = moments_of(site, decision)
    ending = log.marks[(log.marks >= closes) & (log.marks < closes + DAY)][:1]
    inside = np.flatnonzero((time >= opens) & (time <= ending.max(initial=closes - 1)))
    read = np.flatnonzero(~np.isnan(dial))
    if len(inside) < 2 or not len(read):
        return dial
    before, after = np.interp(time[inside[[0, -1]]], time[read], dial[read])
    seconds = np.diff(time[inside]) / SECOND / _seconds_in(decision.per or "second", time[inside[:-1]], site.timezone)
    dial[inside] = before + np.append(0, np.cumsum(seconds * (decision.value or 0.0)))
    dial[inside[-1] + 1 :] += dial[inside[-1]] - after
    # Only the rises count, so later readings that this takes off the dial are put back on it.
    return dial % mapping.rollover if mapping.rollover else dial - min(np.nanmin(dial[inside[-1] :]), 0)


def _seconds_in(per: Per, moments: Ints, timezone: str) -> Floats:
    """The length of the second, calendar month or calendar year in which each moment falls."""
    if per == "second":
        return np.ones(len(moments))
    wall = to_wall(moments, timezone).astype("datetime64[ms]")
    return days_in(wall.astype("datetime64[M]" if per == "month" else "datetime64[Y]")) * DAY / SECOND
