"""Monthly channels as tables, and back again."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import polars as pl

from transforms.series.result import ChannelInput, Daily, Monthly, SiteSeries
from transforms.tables.blocks import Blocks
from transforms.tables.definition import Table
from transforms.tables.inputs import CHANNEL_INPUTS, DAILY_CHANNELS, MONTHLY_CHANNELS, MONTHLY_DOUBTS, PERIODS
from transforms.tables.sharing import SHARED_READINGS
from transforms.vocabulary.channels import key_of, split_key
from transforms.vocabulary.months import months_of

Tables = dict[Table, pl.DataFrame]
CHANNEL_TABLES = (MONTHLY_CHANNELS, MONTHLY_DOUBTS, PERIODS, DAILY_CHANNELS, CHANNEL_INPUTS)
WHOLE_DAY = 1 - 1e-9  # of coverage, rounding aside
ARRAYS = ("measured", "low", "high", "best", "coverage_fraction")


def tables_of(all_series: Iterable[SiteSeries]) -> Tables:
    """The rows of CHANNEL_TABLES for any number of sites and bases."""
    channels, doubts, periods, days, inputs = map(Blocks, CHANNEL_TABLES)
    for series in all_series:
        owner, month = {"site_id": series.site_id, "basis": series.basis}, series.months.month
        periods.add(**owner, first_day=series.months.start, last_day=series.months.end)
        for key, each in series.channels.items():
            named = owner | dict(zip(("channel", "label"), split_key(key), strict=True))
            values = (each.measured, each.low, each.high, each.best, each.coverage)
            channels.add(**named, month=month, unit=each.unit, **dict(zip(ARRAYS, values, strict=True)))
            for given in each.inputs:
                inputs.add(**named, input_kind=given.kind, input=given.name, proportional=given.proportional)
            if each.daily:
                by_day = dict(zip(ARRAYS, vars(each.daily).values(), strict=True))
                days.add(**named, day=series.months.day, unit=each.unit, **by_day, status="read")
            for (cause, at_fault), (low, high) in each.doubts.items():
                some = (low > 0) | (high > 0)
                shifts = {"low_shift": np.maximum(low[some], 0), "high_shift": np.maximum(high[some], 0)}
                doubts.add(**named, month=month[some], cause=cause, at_fault=at_fault, **shifts)
    tables = {blocks.table: blocks.frame() for blocks in (channels, doubts, periods, days, inputs)}
    status = pl.when(pl.col("coverage_fraction") < WHOLE_DAY).then(pl.lit("filled")).otherwise("status")
    return tables | {DAILY_CHANNELS: tables[DAILY_CHANNELS].with_columns(status=status)}


def series_of(tables: Tables) -> list[SiteSeries]:
    """The series that `tables_of` stored, without their findings.

    daily_channels and channel_inputs may be absent. With shared_readings, a series knows who keeps its readings.
    """
    found = {
        (site_id, basis): SiteSeries(site_id, basis, months_of(first, last), {})
        for site_id, basis, first, last in tables[PERIODS].sort(PERIODS.key).iter_rows()
    }
    channels = tables[MONTHLY_CHANNELS].sort(MONTHLY_CHANNELS.key)
    arrays = [channels[name].to_numpy() for name in ARRAYS]
    for (site_id, basis, channel, label, unit), rows in _runs(channels, (*MONTHLY_CHANNELS.key[:-1], "unit")):
        measured, low, high, best, coverage = (each[rows] for each in arrays)
        found[site_id, basis].channels[key_of(channel, label)] = Monthly(unit, measured, low, high, best, coverage)
    days = tables.get(DAILY_CHANNELS, DAILY_CHANNELS.of_frames([])).sort(DAILY_CHANNELS.key)
    arrays = [days[name].to_numpy() for name in ARRAYS]
    for (site_id, basis, channel, label), rows in _runs(days, DAILY_CHANNELS.key[:-1]):
        held, key = found[site_id, basis].channels, key_of(channel, label)
        held[key] = replace(held[key], daily=Daily(*(each[rows] for each in arrays)))
    doubts = tables[MONTHLY_DOUBTS].sort(MONTHLY_DOUBTS.key)
    month, shifts = doubts["month"].to_numpy(), doubts.select("low_shift", "high_shift").to_numpy().T
    for (site_id, basis, channel, label, cause, at_fault), rows in _runs(doubts, MONTHLY_DOUBTS.key[:-1]):
        series, key = found[site_id, basis], key_of(channel, label)
        spread = np.zeros((2, len(series.months)))
        spread[:, (month[rows].astype("datetime64[M]") - series.months.month[0]).astype(np.int64)] = shifts[:, rows]
        each = series.channels[key]
        series.channels[key] = replace(each, doubts=each.doubts | {(cause, at_fault): (spread[0], spread[1])})
    inputs = tables.get(CHANNEL_INPUTS, CHANNEL_INPUTS.of_frames([])).sort(CHANNEL_INPUTS.key)
    records = [ChannelInput(*row) for row in inputs.select("input_kind", "input", "proportional").iter_rows()]
    for (site_id, basis, channel, label), rows in _runs(inputs, CHANNEL_INPUTS.key[:-2]):
        held, key = found[site_id, basis].channels, key_of(channel, label)
        held[key] = replace(held[key], inputs=tuple(records[rows]))
    shared = tables.get(SHARED_READINGS, SHARED_READINGS.of_frames([]))
    for site_id, kept_by in shared.group_by("site_id").agg(pl.min("kept_by")).iter_rows():
        found[site_id, "monitored"] = replace(found[site_id, "monitored"], kept_by=kept_by)
    return list(found.values())


def _runs(frame: pl.DataFrame, keys: tuple[str, ...]) -> Iterable[tuple[tuple[str, ...], slice]]:
    """Each series of a sorted frame: its keys, and its rows."""
    runs = frame.with_row_index().group_by(keys, maintain_order=True).agg(pl.first("index"), pl.len())
    return ((tuple(key), slice(first, first + length)) for *key, first, length in runs.iter_rows())
