"""Rows that do not count: what the reader could not read, and what cannot physically be."""

import numpy as np
import polars as pl

from checks.readings import BAD_QUALITY, OTHER_TABLE, OUT_OF_RANGE, POSSIBLE_TOTAL, UNREADABLE
from transforms.ingest.parsed import FAULTS
from transforms.series.clock import SECOND
from transforms.series.journal import MOST_IN_A_MONTH, InSheet, Journal, quantity
from transforms.series.logs import Log
from transforms.vocabulary.findings import UNLIKELY, channel_name, figure
from transforms.vocabulary.messages import Message, named
from transforms.vocabulary.months import Flags, Floats, Ints
from transforms.vocabulary.problems import quoted
from transforms.vocabulary.site import Mapping

SLACK = 1 + 1e-9  # a reading at its limit stays valid, whatever rounding the change of unit left
LONGEST_SECONDS = {None: 1.0, "second": 1.0, "month": 31 * 86400.0, "year": 366 * 86400.0}
_FAULT_RULES = {rule.name: rule for rule in (UNREADABLE, BAD_QUALITY, OTHER_TABLE, POSSIBLE_TOTAL)}
FAULT_WORDS = {name: (named("rule", name), Message(f"reading.remedy_of.{name}")) for name in _FAULT_RULES}


def screened(journal: Journal, log: Log, mapping: Mapping) -> Floats:
    """A mapping's value in each row, with NaN for one that is out of range."""
    values = log.column(mapping.key)
    bad = _impossible(log, mapping, values)
    rows = np.flatnonzero(bad) if bad is not None else np.empty(0, np.int64)
    report_out_of_range(journal, log, mapping, rows, values[rows])
    # The shares of one sample have one total, so one impossible share discredits them all.
    for other in _same_sample(log, mapping):
        if (spoilt := _impossible(log, other, log.column(other.key))) is not None:
            bad = spoilt if bad is None else bad | spoilt
    if bad is not None:
        log.refuse(journal, np.flatnonzero(bad & ~np.isnan(values)), mapping.key, "out_of_range")
        values[bad] = np.nan
    return values


def _is_share(mapping: Mapping) -> bool:
    return mapping.form == "sample" and (mapping.share_of is not None or mapping.channel.share)


def _same_sample(log: Log, mapping: Mapping) -> list[Mapping]:
    kin = (mapping.channel.name, mapping.share_of)
    shares = [other for other in log.mappings if _is_share(other) and (other.channel.name, other.share_of) == kin]
    return [other for other in shares if other is not mapping] if _is_share(mapping) else []


def _impossible(log: Log, mapping: Mapping, values: Floats) -> Flags | None:
    if not len(values):
        return None
    lowest, highest = mapping.channel.lowest, mapping.channel.highest
    ceiling: float | Floats = highest
    if mapping.form == "counter":  # capacity limits the rise, not the total
        ceiling = mapping.rollover or np.inf
    elif mapping.capacity is not None and mapping.form == "per_row":
        start, end = log.reach(log.time)
        ceiling = np.minimum(highest, mapping.capacity * (end - start) / SECOND)
    elif mapping.capacity is not None:
        ceiling = min(highest, mapping.capacity * LONGEST_SECONDS[mapping.scale.per])
    if values.min() >= lowest and (np.min(ceiling) == np.inf or values.max() <= np.min(ceiling)):
        return None
    bad = (values < lowest) | (values > ceiling * SLACK)
    return bad if bad.any() else None


def above_capacity(log: Log, mapping: Mapping, values: Floats) -> Ints:
    """The rows of a logged amount whose value is physically possible, but more than the declared capacity."""
    bad = _impossible(log, mapping, values)
    return np.empty(0, np.int64) if bad is None else np.flatnonzero(bad & _possible(mapping, values))


def _possible(mapping: Mapping, values: Floats) -> Flags:
    return (values >= mapping.channel.lowest) & (values <= mapping.channel.highest)


def report_out_of_range(journal: Journal, log: Log, mapping: Mapping, rows: Ints, values: Floats) -> None:
    """`values` are those of the rows: for a counter that rose too fast, per second."""
    logged = mapping.capacity is not None and mapping.form not in ("events", "sample")
    suspect = _possible(mapping, values) & logged
    _report_set_aside(journal, log, mapping, rows[~suspect], values[~suspect], None)
    _report_set_aside(journal, log, mapping, rows[suspect], values[suspect], UNLIKELY)


def _report_set_aside(
    journal: Journal, log: Log, mapping: Mapping, rows: Ints, values: Floats, cause: str | None
) -> None:
    """With a `cause` of doubt, the readings still raise the high bound, and their findings are priced."""
    if not len(rows):
        return
    channel, scale = mapping.channel, mapping.scale
    for stretch in journal.stretches(*log.reach(log.time[rows])):
        value = values[stretch.first]
        limit = channel.lowest if value < channel.lowest else channel.highest
        if value < channel.lowest or value > channel.highest:
            fault = "below" if value < limit else "above"
        else:
            fault = "capacity" if mapping.capacity is not None else "rollover"
        written = figure(value if mapping.share_of else (value - scale.offset) / scale.factor)
        which = "first_count" if mapping.form == "counter" else "first_value"  # a counter's value may be a rise
        finding = OUT_OF_RANGE.found(
            "capacity" if cause else "whole_sample" if _is_share(mapping) else "set_aside",
            stretch.severity if cause else "warning",
            channel=channel_name(mapping.key),
            readings=stretch.pieces,
            when=stretch.when,
            first=Message(f"reading.{which}.{fault}", value=written, limit=quantity(limit, channel.unit)),
            column=quoted(mapping.column),
        )
        journal.add(finding, mapping.key, stretch, log.place(int(rows[stretch.first])), cause)


def report_faults(journal: Journal, log: Log, silent: tuple[str, ...] = ()) -> None:
    """Findings for the cells and rows that the reader set aside, except those of the `silent` channels."""
    held = [
        file.aside.with_columns(file=pl.lit(file.file), sheet=pl.lit(file.sheet, pl.String))
        for file in log.files
        if file.aside.height
    ]
    if not held:
        return
    faults = pl.concat(held).filter(pl.col("reason").is_in(FAULTS), ~pl.col("key").is_in(silent).fill_null(False))
    for (reason, key), found in faults.sort("time", "file", "sheet", "line").group_by(
        "reason", "key", maintain_order=True
    ):
        rule = _FAULT_RULES[reason]
        told = {"remedy": FAULT_WORDS[reason][1]} | ({"channel": channel_name(key)} if key else {})
        timed = found.drop_nulls("time")
        for stretch in journal.stretches(*log.reach(timed["time"].to_numpy())) if timed.height else ():
            first = timed.row(stretch.first, named=True)
            finding = rule.found(
                "cells" if key else "rows",
                "warning",
                count=stretch.pieces,
                when=stretch.when,
                raw=quoted(first["raw"]),
                **told,
            )
            journal.add(finding, key, stretch, InSheet.of(first["file"], first["line"], first["sheet"]))
        for first in _line_runs(found.filter(pl.col("time").is_null())).iter_rows(named=True):
            case = "untimed_cells" if key else "untimed_rows"
            finding = rule.found(case, "warning", count=first["count"], raw=quoted(first["raw"]), **told)
            journal.add(finding, key, place=InSheet.of(first["file"], first["line"], first["sheet"]))


def _line_runs(untimed: pl.DataFrame) -> pl.DataFrame:
    """Rows with no time have no stretch, so they are grouped by neighbouring lines instead."""
    if untimed.is_empty():
        return untimed
    last = pl.coalesce("last_line", "line")
    run = (pl.col("line") > last.shift() + 1).fill_null(True).cum_sum().over("file", "sheet")
    numbered = untimed.with_columns(run=run)
    merged = pl.when(pl.col("run").max().over("file", "sheet") > MOST_IN_A_MONTH).then(0).otherwise("run")
    groups = numbered.with_columns(run=merged).group_by("file", "sheet", "run", maintain_order=True)
    return groups.agg(pl.col("line", "raw").first(), count=pl.col("rows").clip(1).sum())
