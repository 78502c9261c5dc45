"""What a column's values show, whatever its heading: a running total, a row number, or the sum of other columns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl

from transforms.vocabulary.months import Flags, Floats
from transforms.workspace.site_file import DEFAULT_ZONE

# All of these are policy.
CONVINCING_RISES = 12  # amounts do not rise this often running by chance
GLITCHES, DOUBTFUL_FALLS = 0.02, 0.12  # the share of a counter's moves that may be unexplained falls
RESET = 0.3  # a fall to less than this share of the reading before it starts the count again
START_UP, DAY = 45, 86_400  # rows, and seconds
ONE_BY_ONE = 20  # readings that each rise by exactly 1: a series that was filled in, or a small meter read in units
CREEP = 0.02  # a step of less than this share of the reading is a meter's, if nearly all steps are up
DIALS = (*(10.0**digits for digits in range(3, 11)), 2.0**16, 2.0**32)


@dataclass(frozen=True)
class Trend:
    """`counts`: only a running total moves so. `rises`: one might. `varies`: none would. `flat`: it never moves."""

    shape: Literal["counts", "rises", "one_by_one", "varies", "flat"]
    resets: int = 0
    rollover: float | None = None  # the reading at which every reset wrapped round


def trend(readings: pl.DataFrame) -> Trend:
    """`readings` has `time` and `value`, in order of time and with no nulls."""
    readings = readings.unique(["time", "value"], maintain_order=True)
    values = readings["value"].to_numpy()
    steps = np.diff(values)
    rises, falls = int((steps > 0).sum()), steps < 0
    if not rises and not falls.any():
        return Trend("flat")
    if len(steps) >= ONE_BY_ONE and (steps == 1).all():
        return Trend("one_by_one")
    resets = falls & (values[1:] < RESET * values[:-1])
    # An amount that drops to nothing on idle days also 'resets', but then it jumps straight back.
    climbs = rises >= 4 * resets.sum()
    unexplained = (falls & ~resets).sum() / (rises + falls.sum())
    if climbs and unexplained <= DOUBTFUL_FALLS:
        ruled = np.allclose(steps, steps[0])  # a straight line may be a formula or a plan
        # A plant that is starting up also makes more each day than the day before, for some weeks.
        starting = (
            not resets.any() and rises < START_UP and values[-1] > 2 * values[0] and (spacing(readings) or 0) >= DAY
        )
        sure = rises >= CONVINCING_RISES and unexplained <= GLITCHES and not ruled and not starting
        return Trend("counts" if sure else "rises", int(resets.sum()), _dial(readings["time"], values, resets))
    ranks = readings["value"].rank().to_numpy()
    drifts = len(values) >= 5 and abs(np.corrcoef(ranks, np.arange(len(ranks)))[0, 1]) > 0.95
    # Two or three readings a period, as in a total for the day so far, reset too often to climb.
    saws = resets.sum() >= 3 and unexplained == 0 and rises >= 1.5 * resets.sum()
    days = readings["time"].cast(pl.Datetime("ms", "UTC")).dt.convert_time_zone(DEFAULT_ZONE).dt.date().to_numpy()
    within_days = steps[days[1:] == days[:-1]]
    so_far = (within_days > 0).sum() >= CONVINCING_RISES and (within_days >= 0).all()
    # In a short log, one miswritten reading is a large share of the moves.
    creeps = rises >= 3 * falls.sum() and np.median(np.abs(steps)) < CREEP * np.median(values)
    return Trend("rises" if drifts or saws or so_far or creeps else "varies")


def _dial(times: pl.Series, values: Floats, resets: Flags) -> float | None:
    """The round number that makes each reset an ordinary rise. Resets at a steady pace are the calendar's."""
    at, steps = np.flatnonzero(resets), np.diff(values)
    days = times.gather(at + 1).cast(pl.Datetime("ms")).dt.day()
    if not len(at) or days.is_in([28, 29, 30, 31, 1, 2]).all():
        return None
    dial = min((each for each in DIALS if each > values.max()), default=math.inf)
    return dial if (steps[at] + dial <= 1.5 * steps.max()).all() else None


def is_row_number(values: pl.Series) -> bool:
    """In the file's order, whole numbers that nearly always go up by one, from about the start."""
    steps = values.diff().drop_nulls()
    return len(steps) > 1 and values[0] in (0, 1) and (steps == 1).sum() >= 0.9 * len(steps)


def is_sum(whole: pl.DataFrame, parts: Sequence[pl.DataFrame]) -> bool:
    """Whether one column's readings are, at nearly every time, the others' added up."""
    if len(parts) < 2:
        return False
    added = pl.concat(parts).group_by("time").agg(parts=pl.col("value").sum())
    both = whole.join(added, on="time")
    agree = (both["value"] - both["parts"]).abs() <= 0.01 * both["value"].abs()
    return both.height > 0 and agree.sum() >= 0.9 * both.height


def is_rise_of(amounts: pl.DataFrame, counter: pl.DataFrame) -> bool:
    """Whether a column holds the rises of another, on the row that either opens or closes each."""
    both = counter.with_columns(closed=pl.col("value").diff(), opened=-pl.col("value").diff(-1)).drop("value")
    both = both.join(amounts.filter(pl.col("value") > 0), on="time")
    agree = (((both[side] - both["value"]).abs() <= 0.01 * both["value"]).sum() for side in ("closed", "opened"))
    return both.height >= 3 and max(agree) >= max(2, 0.8 * (both.height - 1))


def spacing(readings: pl.DataFrame) -> float | None:
    """The median seconds between two readings; None with fewer than two times."""
    steps = readings["time"].unique().sort().diff().drop_nulls()
    return float(np.median(steps.to_numpy())) / 1000 if len(steps) else None


def is_uneven(readings: pl.DataFrame) -> bool:
    """Whether the rows come at no set interval, as lorries do."""
    steps = (readings["time"].unique().sort().diff().drop_nulls() / 1000).to_numpy()
    return len(steps) > 3 and bool(np.isclose(steps, np.median(steps), rtol=0.11).mean() < 0.5)


def shares_times(readings: pl.DataFrame) -> bool:
    """Whether different values often have one stamp. A clock change, or an export that overlaps, gives only a few."""
    distinct = readings.n_unique(["time", "value"]) if readings.height else 0
    return readings["time"].n_unique() < 0.9 * distinct
