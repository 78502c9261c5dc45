"""How the readings of a new file stand to those of an older file of the same layout."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from transforms.ingest.parsed import Parsed
from transforms.series.entries import SAME_DIGITS

READING = ["key", "time", "value", "copy"]


@dataclass(frozen=True)
class Overlap:
    """Counts of the older file's readings."""

    same: int  # the new file has them too
    changed: int  # the new file has another value; or, being a copy, lacks these tickets
    beyond: int  # they lie before or after the new file's time
    tickets_changed: bool  # both files together would count a corrected ticket twice


def readings(files: Sequence[Parsed]) -> pl.DataFrame:
    """A row for each number: its channel's `key`, `time`, `value`, and as `copy` how many equal ones precede it."""
    schema = pl.Schema({"key": pl.String, "time": pl.Int64, "value": pl.Float64, "ticket": pl.Boolean})
    frames = [
        file.readings.select(
            key=pl.lit(mapping.key),
            time="time",
            value=pl.col(mapping.key).round_sig_figs(SAME_DIGITS),
            ticket=pl.lit(mapping.form == "events"),
        )
        for file in files
        for mapping in file.mappings
    ]
    rows = pl.concat([pl.DataFrame(schema=schema), *frames]).drop_nulls("value")
    return rows.with_columns(copy=pl.int_range(pl.len()).over("key", "time", "value"))


def news(new: pl.DataFrame, olds: Sequence[pl.DataFrame]) -> int:
    """How many of the `new` readings none of the older files has."""
    return new.join(pl.concat([new.clear(), *olds]), on=READING, how="anti").height


def overlap(new: pl.DataFrame, old: pl.DataFrame) -> Overlap:
    lacking = old.join(new, on=READING, how="anti")
    same, first, last = old.height - lacking.height, new["time"].min(), new["time"].max()
    within = lacking.filter(pl.col("time").is_between(pl.lit(first), pl.lit(last)))
    changed = within.filter(~pl.col("ticket")).join(new, on=["key", "time"], how="semi").height
    # Two exports may split one day's tickets between them, so a shared first or last stamp proves nothing.
    inner = pl.col("time").is_between(pl.lit(first), pl.lit(last), closed="none")
    tickets = within.filter(pl.col("ticket") & (inner | pl.lit(same > 0))).height
    return Overlap(same, changed + tickets, lacking.height - within.height, bool(tickets and same))
