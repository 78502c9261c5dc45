"""From a writer's clock to UTC, through clock changes."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

import polars as pl

from transforms.ingest.dates import DAY_MS
from transforms.ingest.stamps import Stamps
from transforms.vocabulary.problems import quoted, refusal

HOUR_MS = 3_600_000
NAMED_ZONE = re.compile(r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z])(?:\s*([-+−])\s*([0-9]{1,2})(?::?([0-9]{2}))?)?")


def to_utc(stamps: Stamps, timezone: str, headings: Sequence[str] = ()) -> pl.Series:
    """Null for a time that the clocks skipped. A zone in a stamp comes first, then one in the column's heading."""
    headed = None if stamps.resolution else _heading_offset(" ".join(headings))
    try:
        utc = _localised(stamps, timezone) if headed is None else stamps.clock - headed
    except pl.exceptions.ComputeError as error:
        raise refusal("ingest.unknown_timezone", zone=quoted(timezone)) from error
    return utc if stamps.offset is None else (stamps.clock - stamps.offset).fill_null(utc)


def _heading_offset(heading: str) -> int | None:
    found = NAMED_ZONE.search(heading)
    if not found:
        return None
    return (1 if found[1] == "+" else -1) * (int(found[2] or 0) * 60 + int(found[3] or 0)) * 60_000


def _utc(clock: pl.Series, timezone: str, ambiguous: Literal["earliest", "latest"] = "earliest") -> pl.Series:
    local = clock.cast(pl.Datetime("ms")).dt.replace_time_zone(timezone, ambiguous=ambiguous, non_existent="null")
    return local.to_physical()


@lru_cache(maxsize=1024)
def _steady_offset(timezone: str, first_day: int, last_day: int) -> int | None:
    """The zone's offset, if no clock change falls in these days. It spares a look-up for every row."""
    days = pl.int_range(first_day - 1, last_day + 3, eager=True) * DAY_MS
    offsets = (days - _utc(days, timezone)).unique()
    return int(offsets[0]) if len(offsets) == 1 else None


def _localised(stamps: Stamps, timezone: str) -> pl.Series:
    clock = stamps.clock
    first, last = clock.min(), clock.max()
    if not isinstance(first, int) or not isinstance(last, int):
        return clock
    steady = _steady_offset(timezone, first // DAY_MS, last // DAY_MS)
    if steady is not None:
        return clock - steady
    if stamps.resolution:  # a day exists even where its midnight does not
        return _utc(clock, timezone).fill_null(_utc(clock + HOUR_MS, timezone))
    frame = pl.DataFrame({"clock": clock, "early": _utc(clock, timezone), "late": _utc(clock, timezone, "latest")})
    steps = clock.drop_nulls().diff()
    if (steps < 0).sum() > (steps > 0).sum():  # newest first
        return _by_row_order(frame.reverse()).reverse()
    return _by_row_order(frame)


def _by_row_order(frame: pl.DataFrame) -> pl.Series:
    """In a repeated hour the second pass begins where the clock steps back or, in an hourly log, stands still."""
    clock = pl.col("clock")
    stepped_back = (clock.diff() < 0).fill_null(False).cum_sum() % 2 == 1
    stood_still = (clock.n_unique() == 1) & (pl.int_range(pl.len()) * 2 >= pl.len())
    twice = frame.with_row_index().filter(pl.col("early") != pl.col("late"))
    second = twice.filter((stepped_back | stood_still).over(clock // DAY_MS))
    return frame["early"].clone().scatter(second["index"], second["late"])
