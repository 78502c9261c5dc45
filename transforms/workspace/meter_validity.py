"""What a meter sheet says against a meter: a due date, a failed or expired calibration, a status."""

from datetime import date

import polars as pl

from transforms.ingest.record_states import is_one_of, is_verdict
from transforms.ingest.records import Records
from transforms.vocabulary.problems import quoted, refusal


def with_validity(records: Records) -> pl.DataFrame:
    """The sheet's rows with `failed`, `expired` and `unread`, the headings that may speak against a row unheeded.

    A meter that is shown to be out of use, and has no day of removal, is refused.
    """
    found, state = pl.col("error_found"), pl.col("state")
    rows, heeded = records.rows, records.states.filter("heeded", state != "unknown")
    in_place = rows.filter(pl.col("removed").is_null().all().over("meter"))
    for row in heeded.filter(state == "out").join(in_place, on="line").sort("line").head(1).to_dicts():
        cells = {"meter": quoted(row["meter"]), "cell": quoted(row["cell"]), "column": row["column"]}
        raise refusal("meter.out_of_use", **cells).at(line=row["line"])
    doubtful = records.states.join(heeded, on="line", how="anti").group_by("line").agg(unread="column")
    dates = list(records.unused_dates) if {"removed", "due"}.intersection(records.absent) else []
    worded = is_verdict(found).fill_null(False)
    failed, expired = (pl.col("line").is_in(heeded.filter(state=s)["line"].implode()) for s in ("failed", "expired"))
    return rows.join(doubtful, on="line", how="left", maintain_order="left").with_columns(
        error_found=pl.when(~worded).then(found),
        failed=failed | (worded & ~is_one_of(found, "sound", "yes")),
        expired=expired,
        unread=pl.col("unread").fill_null([]).list.concat(pl.lit(dates, dtype=pl.List(pl.String))),
    )


def expiries(own: pl.DataFrame) -> dict[date, date]:
    """By the day of a calibration, the day on which it ran out, from one meter's rows of `with_validity`.

    One that failed ran out at once, and so did the last one if it has expired on no stated day. A row with no day
    of calibration speaks of the last one.
    """
    last, calibrated, due = pl.col("calibrated").max(), pl.col("calibrated"), pl.col("due")
    for row in own.filter(due < calibrated).head(1).to_dicts():
        days = {name: row[name] for name in ("due", "calibrated")}
        raise refusal("meter.due_before", meter=quoted(row["meter"]), **days)
    day = calibrated.fill_null(last)
    at_once = pl.col("failed") | (pl.col("expired") & due.is_null() & (day == last))
    ends = own.select(day=day, end=pl.when(at_once).then(day).when(due.is_not_null()).then(pl.max_horizontal(due, day)))
    return dict(ends.drop_nulls().group_by("day").agg(pl.min("end")).rows())
