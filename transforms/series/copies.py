"""Readings that one site holds twice: under two labels of an amount, or as tickets that were exported again."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import polars as pl

from checks.readings import DUPLICATE
from transforms.series.clock import DAY, to_wall
from transforms.series.fingerprints import HEAD
from transforms.series.grid import ranges
from transforms.series.journal import Journal
from transforms.series.logs import Log
from transforms.series.readings import Readings
from transforms.series.signals import Doubt, Signal
from transforms.tables.sharing import OF_VALUES
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.findings import channel_name, midnight, span
from transforms.vocabulary.months import Flags, Floats, Ints, Months
from transforms.vocabulary.site import Site

col = pl.col
CAUSE = "duplicates"
# Policy. Even where loads have few likely weights, 24 of them pair off by chance once in 16 million tries.
FEWEST_PAIRED, FEWEST_WEIGHTS = 24, 12
DIGITS = 7  # two exports of one weight may differ by rounding in a change of unit
# Policy. A shifted run has this many rare weights, and chance would give it in no more than this share of records.
FEWEST_SHIFTED, MOST_CHANCE = 4, 1e-6
NEAREST = 3  # a ticket's copy is looked for among this many later tickets of its weight


def exported_again(time: Ints, weights: Floats, repeat: Flags, timezone: str) -> Flags:
    """The tickets that repeat others under new stamps: whole days of them, or a run that is shifted by one time.

    `repeat` marks the tickets that are already known to be copies, which are the first to be taken for such.
    """
    rows = pl.DataFrame({"time": time, "day": to_wall(time, timezone) // DAY, "weight": weights, "repeat": repeat})
    rows = rows.with_row_index().filter(col("weight").fill_nan(0) > 0)
    rows = rows.with_columns(col("weight").round_sig_figs(DIGITS))
    found = np.zeros(len(time), np.bool_)
    if rows.height >= 2 * FEWEST_SHIFTED:
        found[_shifted_runs(rows.filter(~col("repeat")))] = True
    if rows.height >= 2 * FEWEST_PAIRED:
        known = pl.Series((repeat | found)[rows["index"].to_numpy()])
        found[_doubled_days(rows.with_columns(repeat=known).sort("day", "repeat", "index"))] = True
    return found


def _doubled_days(rows: pl.DataFrame) -> Ints:
    """The index of each later copy in a long run of days on which every weight occurs twice, or any one multiple.

    An export may begin and end within a day, so a weight that occurs twice on a day next to the run is a copy too.
    """
    rows = rows.with_columns(alike=pl.len().over("day", "weight"), turn=pl.int_range(pl.len()).over("day", "weight"))
    _, firsts, counts = np.unique(rows["day"].to_numpy(), return_index=True, return_counts=True)
    copies = np.repeat(np.gcd.reduceat(rows["alike"].to_numpy(), firsts), counts)
    rows = rows.with_columns(copies=copies).with_columns(run=(col("copies") > 1).rle_id())
    long = ((col("turn") == 0).sum().over("run") >= FEWEST_PAIRED) & (col("copies") > 1)
    doubled = rows.select(long & (col("weight").n_unique().over("run") >= FEWEST_WEIGHTS)).to_series().to_numpy()
    by_day = np.pad(doubled[firsts], 1)
    beside = np.repeat(by_day[:-2] | by_day[2:], counts)
    alike, turn = rows["alike"].to_numpy(), rows["turn"].to_numpy()
    later = np.where(doubled, turn >= alike // copies, beside & (2 * turn >= alike))
    return np.asarray(rows["index"].to_numpy()[later], np.int64)


def _shifted_runs(rows: pl.DataFrame) -> Ints:
    """The index of each copy of an unbroken run of tickets whose weights all recur one time later, up to a day.

    A weight that occurs on half the days or more, such as a full tanker's, is no evidence of a copy.
    """
    rows = rows.sort("index").with_row_index("place")
    rows = rows.with_columns(
        share=(pl.len().over("weight") - 1) / pl.len(),
        rare=2 * col("day").n_unique().over("weight") < col("day").n_unique(),
        at_stamp=pl.len().over("time"),
    ).sort("weight", "place")
    pairs = pl.concat(
        rows.with_columns(
            lag=col("time").shift(-n) - col("time"),
            copy=col("index").shift(-n),
            copy_place=col("place").shift(-n),
            chance=(col("share") * col("at_stamp").shift(-n)).clip(upper_bound=1),
        ).filter(col("weight") == col("weight").shift(-n), col("lag") <= DAY)
        for n in range(1, NEAREST + 1)
    )
    paired = pl.concat([pairs.select("lag", "place"), pairs.select("lag", place="copy_place")]).unique()
    paired = paired.sort("lag", "place").with_columns(run=col("place").cast(pl.Int64) - pl.int_range(pl.len()))
    pairs = pairs.join(paired, on=("lag", "place"))
    evidence = pairs.filter("rare").group_by("lag", "run", "weight").agg(col("chance").max())
    runs = evidence.group_by("lag", "run").agg(pl.len(), col("chance").log().sum().exp())
    runs = runs.filter(col("len") >= FEWEST_SHIFTED, col("chance") * rows.height < MOST_CHANCE)
    return np.asarray(pairs.join(runs, on=("lag", "run"), how="semi")["copy"].to_numpy(), np.int64)


def without_copied_labels(
    journal: Journal, readings: Readings, prints: pl.DataFrame, signals: Mapping[str, Signal]
) -> dict[str, Signal]:
    """The labels whose low bound is 0 on the days on which an earlier label of their channel has the same readings.

    `prints` are the site's rows of reading_fingerprints. The high bound counts both.
    """
    found: dict[str, Signal] = {}
    for first, key in combinations((each for each in readings.mappings if each in signals), 2):
        one, other = readings.mappings[first], readings.mappings[key]
        channel, grid = other.channel, signals[key].grid
        if one.channel.name != channel.name or not (channel.kind == "amount" or channel.unit == HEAD):
            continue
        if channel.kind == "amount" and not (channel.mixed or (one.label and other.label)):
            continue  # a whole beside its part, which `labels.counted_once` sees to
        months = grid.clock.months
        stretches = [*_same_cells(journal.site, readings, first, key), *_same_runs(prints, first, key)]
        days = np.flatnonzero(_covered(months, stretches))
        if not len(days):
            continue
        signal, cells = found.get(key, signals[key]), ranges(grid.days[days], grid.days[days + 1])
        found[key] = signal.doubting(
            Doubt(CAUSE, key, cells, np.maximum(signal.low_at(cells), 0), np.zeros(len(cells)))
        )
        during = midnight(months.day[days[0]].item()), midnight(months.day[days[-1]].item(), 1)
        names = {"channel": channel_name(key, typed=True), "other": channel_name(first, typed=True)}
        finding = DUPLICATE.found("labels", "error", when=span(*during), **names)
        journal.add(finding, key, during, (journal.site.file, None), CAUSE, len(days))
    return found


def _same_cells(site: Site, readings: Readings, first: str, second: str) -> list[tuple[int, int]]:
    """The first and last day, since 1970, of the rows that two keys take from one column of identical files."""

    def columns(key: str) -> dict[tuple[object, ...], tuple[Log, pl.DataFrame]]:
        return {
            (file.sha256, file.sheet, file.column_of(mapping)): (
                log,
                file.readings.select("line", "time", key),
            )
            for log in readings.logs[key]
            for file in log.files
            for mapping in file.mappings
            if mapping.key == key
        }

    one, other, found = columns(first), columns(second), []
    for place in one.keys() & other.keys():
        log, rows = other[place]
        time = rows.drop_nulls().join(one[place][1].drop_nulls(), on=("line", "time"), how="semi")["time"].to_numpy()
        if len(time):
            opens, closes = time.min(), time.max()
            if log in readings.covers and len(log.marks):  # a row covers an interval, which may be a month
                at = np.searchsorted(log.marks, [opens, closes])
                start, end = (each.take(at, mode="clip") for each in readings.covers[log])
                opens, closes = start[0], end[1] - 1
            first_day, last_day = (to_wall(np.array([opens, closes]), site.timezone) // DAY).tolist()
            found.append((first_day, last_day))
    return found


def _same_runs(prints: pl.DataFrame, first: str, second: str) -> list[tuple[int, int]]:
    """The first and last day, since 1970, of each run whose fingerprint two keys share."""
    one, other = (
        prints.filter(OF_VALUES, channel=name, label=label) for name, label in map(split_key, (first, second))
    )
    shared = other.join(one, on="fingerprint", how="semi")
    return shared.select(col("first_day", "last_day").cast(pl.Int64)).rows()


def _covered(months: Months, stretches: list[tuple[int, int]]) -> Flags:
    """Whether each day of a period lies in one of some stretches, each given by its first and last day."""
    first, last = np.sort(np.array(stretches, np.int64).reshape(-1, 2), axis=0).T
    days = months.day.astype("datetime64[D]").astype(np.int64)
    return np.asarray(first.searchsorted(days, side="right") > last.searchsorted(days))
