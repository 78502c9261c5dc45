"""A table's rows as timed readings, with an account of every row that is none."""

from collections.abc import Mapping as Lookup
from contextlib import suppress
from dataclasses import dataclass

import polars as pl

from transforms.ingest.columns import Layout
from transforms.ingest.dates import DAY_MS
from transforms.ingest.flags import flagged, refuse_mixed_tags
from transforms.ingest.numbers import channel_values, limit_values, read_numbers
from transforms.ingest.parsed import ASIDE, AT_LEAST, FAULTS
from transforms.ingest.row_reasons import with_reasons, with_undated_reasons
from transforms.ingest.split_dates import joined
from transforms.ingest.stamps import DAY, Stamps, read_stamps
from transforms.ingest.subtotals import (
    SUMMARY_LABEL,
    SUMS,
    TOTAL_LABEL,
    without_dated_sums,
)
from transforms.ingest.table import Table
from transforms.ingest.ticket_sums import without_ticket_sums
from transforms.ingest.titled_tables import without_titled_tables
from transforms.ingest.zones import to_utc
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.vocabulary.site import Interval, Source

__all__ = ["LONGEST_RAW", "SUMMARY_LABEL", "SUMS", "TOTAL_LABEL", "Rows", "read_rows", "stamps_of"]

LONGEST_RAW = 2000
UNIX_DAY_ONE = 719_163  # date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class Rows:
    readings: pl.DataFrame
    aside: pl.DataFrame
    resolution: Interval | None


def stamps_of(rows: pl.DataFrame, source: Source, located: Lookup[str, str]) -> tuple[pl.Series, Stamps]:
    """Each row's time as written and as read. Without a time column, every row is of the source's day."""
    if source.time:
        cells = rows.select(pl.col(located[name]).alias(str(n)) for n, name in enumerate(source.time))
        written = joined(cells, source.time, source.time_format)
        return written, read_stamps(written, rows["line"], source.time_format)
    if source.day is None:
        raise refusal("ingest.no_time")
    clock = pl.repeat((source.day.toordinal() - UNIX_DAY_ONE) * DAY_MS, rows.height, dtype=pl.Int64, eager=True)
    return pl.repeat(str(source.day), rows.height, eager=True), Stamps(clock, None, DAY)


def read_rows(table: Table, layout: Layout, located: Lookup[str, str]) -> Rows:
    source = layout.source
    rows = with_reasons(table, layout, located)
    # Filtered rows are dated too: they may be the ones that show the order of day and month.
    dated = rows.filter(pl.col("fits") & (pl.col("reason").is_null() | (pl.col("reason") == "filtered")))
    written, stamps = stamps_of(dated if dated["reason"].has_nulls() else dated.clear(), source, located)
    times = pl.DataFrame({"row": dated["row"].head(len(written)), "written": written, "clock": stamps.clock})
    times = _without_overruns(times, dated["filled"].head(len(written)))
    if times.height == rows.height:
        rows = rows.hstack(times.drop("row"))
    else:
        rows = rows.join(times, on="row", how="left", maintain_order="left")
    rows = with_undated_reasons(rows, table, layout, located)
    rows = without_ticket_sums(rows, table, layout, located)
    rows = without_dated_sums(rows, table, layout, located, stamps.resolution)
    if source.time and source.mappings and not layout.format.endswith("_across"):
        rows = without_titled_tables(rows, table)
    _refuse_spreadsheet_century(rows, table, source)

    used = rows.filter(pl.col("reason").is_null())
    kept = rows["reason"].is_null().gather(times["row"])
    offset = None if stamps.offset is None else stamps.offset.filter(kept)
    time = to_utc(Stamps(used["clock"], offset, stamps.resolution), source.timezone, source.time)
    used = used.with_columns(time=time)
    skipped_by_clocks = pl.col("row").is_in(used.filter(pl.col("time").is_null())["row"].implode())
    rows = rows.with_columns(reason=pl.when(skipped_by_clocks).then(pl.lit("unreadable")).otherwise("reason"))
    used = used.drop_nulls("time")
    refuse_mixed_tags(table, used, layout, located)

    values = channel_values(read_numbers(table, used, layout, located), layout, located)
    keys = [mapping.key for mapping in source.mappings]
    weighed = [mapping.key for mapping in source.mappings if mapping.form == "events"]
    possible: dict[str, pl.Series] = {}  # the weights of rows that may be totals, for the high bound
    cells, flags = [], flagged(table, used, layout, located)
    for key in keys:
        bad = values[f"{key}:bad"]
        if key in flags:  # the row stays, with no value, so that the one before it does not cover its time
            values, bad = values.with_columns(values[key].set(flags[key], None)), bad & ~flags[key]
            cells.append(_bad_cells(used.filter(flags[key]), key, "bad_quality"))
        if key in weighed and (unsure := used["possible_total"] & values[key].is_not_null()).any():
            possible[key + AT_LEAST] = values[key].set(~unsure, None)
            values = values.with_columns(values[key].set(unsure, None))
            cells.append(_bad_cells(used.filter(unsure), key, "possible_total"))
        if bad.any():
            cells.append(_bad_cells(used.filter(bad), key, "unreadable"))
    readings = used.select("line", "time").hstack(values.select(keys))
    if any(values[f"{key}:bad"].any() for key in keys):
        readings = readings.hstack(limit_values(table, used, layout, located))
    for name, weights in possible.items():
        readings = readings.with_columns(pl.coalesce(weights, readings.get_column(name, default=None)).alias(name))
    if layout.hashes_rows:
        whole = pl.concat_str(table.cells, separator="\x1f").str.strip_chars_end("\x1f").str.normalize("NFC")
        readings = readings.hstack(used.select(row_hash=whole.hash(seed=0)))
    whole_rows = _whole_rows(rows, _times_of_ragged(rows, source, located))
    aside = pl.concat([whole_rows, *cells]).sort("line", maintain_order=True)
    return Rows(readings, aside.with_columns(pl.col("raw").str.slice(0, LONGEST_RAW)), stamps.resolution)


def _without_overruns(times: pl.DataFrame, filled: pl.Series) -> pl.DataFrame:
    """Once the clock steps back under a date that was filled down, the day is no longer known."""
    if not filled.any():
        return times
    back = (pl.col("clock") < pl.col("clock").forward_fill().shift()).fill_null(False) & pl.col("filled")
    lost = back.cum_max().over((~pl.col("filled")).cum_sum())
    return times.with_columns(filled=filled).select(
        "row", written=pl.when(lost).then(pl.lit("")).otherwise("written"), clock=pl.when(~lost).then("clock")
    )


def _times_of_ragged(rows: pl.DataFrame, source: Source, located: Lookup[str, str]) -> pl.DataFrame:
    """`row` and `time` of the rows that do not fit, where the stamp is whole."""
    ragged = ~pl.col("fits") & (pl.col("reason") == "unreadable").fill_null(False)
    if source.time and not rows["fits"].all():
        both = rows.filter(ragged | pl.col("clock").is_not_null())
        with suppress(BadInput):
            written, stamps = stamps_of(both, source, located)
            both = both.with_columns(size=written.str.len_bytes(), time=to_utc(stamps, source.timezone, source.time))
            return both.filter(ragged, pl.col("size") >= pl.col("size").filter("fits").min()).select("row", "time")
    return pl.DataFrame(schema={"row": rows["row"].dtype, "time": pl.Int64})


def _refuse_spreadsheet_century(rows: pl.DataFrame, table: Table, source: Source) -> None:
    """A spreadsheet stores the Thai 1/3/67 as a day of 1967. Only the weather was logged that long ago."""
    if not table.typed or all(each.channel.name in ("air_temperature", "rainfall") for each in source.mappings):
        return
    dated = rows.drop_nulls("clock")
    if dated.height and dated["clock"].cast(pl.Datetime("ms")).dt.year().is_between(1950, 1979).all():
        raise refusal("rows.short_year", cell=quoted(dated["written"][0]), format="%d/%m/%Ey").at(line=dated["line"][0])


def _whole_rows(rows: pl.DataFrame, times: pl.DataFrame) -> pl.DataFrame:
    """A line that gives several rows is set aside once, and only if none of them is a reading."""
    reason = pl.col("reason")
    if rows["reason"].count() == 0:
        return pl.DataFrame(schema=ASIDE)
    rows = rows.select("row", "line", "last_line", "reason", "raw").join(times, on="row", how="left")
    # Of a line's rows, a reading speaks for it before a fault does, and a fault before anything harmless.
    rank = reason.is_in(FAULTS).not_().cast(pl.Int8).fill_null(-1)
    rows = rows.sort("line", rank, "row").filter(pl.col("line").is_first_distinct())
    run = (reason.ne_missing(reason.shift()) | reason.is_in(FAULTS).fill_null(False)).cum_sum()
    runs = rows.with_columns(run=run).drop_nulls("reason").group_by("run", maintain_order=True)
    records = runs.agg(pl.col("line", "reason", "raw", "time").first(), pl.col("last_line").last(), rows=pl.len())
    return records.with_columns(key=None).select(ASIDE.names()).cast(ASIDE)


def _bad_cells(rows: pl.DataFrame, key: str, reason: str) -> pl.DataFrame:
    return rows.with_columns(rows=0, key=pl.lit(key), reason=pl.lit(reason)).select(ASIDE.names()).cast(ASIDE)
