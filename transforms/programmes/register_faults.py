"""A register's rows that cannot be used: they are set aside, earn nothing, and are listed all at once."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import polars as pl

from checks.totals import PROGRAMME
from transforms.ingest.records import Records, problem_of
from transforms.vocabulary.findings import Finding
from transforms.vocabulary.problems import BadInput, quoted, refusal

MOST_EXPLAINED = 500  # rows that get a finding of their own; a file's summary gives the lines of all


def set_aside(
    rows: pl.DataFrame,
    faults: pl.DataFrame,
    unknown: Mapping[str, BadInput],
    files: Sequence[str],
    sheets: Sequence[str | None],
) -> tuple[pl.DataFrame, list[Finding]]:
    """The sound rows, and findings on the others. With no sound row, the first fault is raised.

    `faults` are the reader's, with each one's `file`. `unknown` holds the names that are no province's.
    An id counts on its row that earns least, so a bad row takes the other rows of its id with it.
    """
    unsound = (pl.col("province").is_in(list(unknown)) | (pl.col("stopped") < pl.col("commissioned"))).fill_null(False)
    if faults.is_empty() and not rows.select(unsound.any()).item():
        return rows, []
    place = ["file", "line"]
    judged = rows.join(faults.unique(place, keep="first"), on=place, how="left", maintain_order="left")
    judged = judged.with_columns(own=unsound | pl.col("fault").is_not_null())
    bad = pl.col("own") | pl.col("key").is_in(pl.col("key").filter("own").drop_nulls().implode()).fill_null(False)
    aside, sound = judged.filter(bad), judged.filter(~bad).select(rows.columns)
    if sound.is_empty():
        first = aside.filter("own").row(0, named=True)
        raise _problem(first, unknown).at(file=files[first["file"]], line=first["line"], sheet=sheets[first["file"]])
    findings = []
    for (file,), own in aside.group_by("file", maintain_order=True):
        found = PROGRAMME.found("bad_rows", file=files[file], count=own.height, lines=_spans(own["line"]))
        findings.append(found.at(files[file], sheet=sheets[file]))
    for row in aside.head(MOST_EXPLAINED).iter_rows(named=True):
        problem = _problem(row, unknown)
        found = PROGRAMME.found("bad_row", cause=problem.cause, remedy=problem.remedy)
        findings.append(found.at(files[row["file"]], row["line"], sheets[row["file"]]))
    return sound, findings


def _problem(row: Mapping[str, Any], unknown: Mapping[str, BadInput]) -> BadInput:
    if row["fault"]:
        return problem_of(row)
    if row["province"] in unknown:
        return unknown[row["province"]]
    if not row["own"]:
        return refusal("lists.twin_of_bad_row", id=quoted(row["id"]))
    days = {name: row[name] for name in ("stopped", "commissioned")}
    return refusal("programme.stopped_before_start", id=quoted(row["id"]), **days)


def _spans(lines: pl.Series) -> str:
    """Rising line numbers, as in '3–5, 9'."""
    line = pl.col("line")
    runs = lines.to_frame().group_by(run=(line.diff() != 1).fill_null(True).cum_sum(), maintain_order=True)
    spans = runs.agg(first=line.min(), last=line.max())
    span = pl.concat_str(
        "first", pl.when(pl.col("last") > pl.col("first")).then("last"), separator="–", ignore_nulls=True
    )
    return str(spans.select(span.str.join(", ")).item())


def unused_dates(lists: Sequence[Records], files: Sequence[str]) -> Iterator[Finding]:
    """With no column of stop dates, any unread column of dates may be one, whatever its heading."""
    for records, file in zip(lists, files, strict=True):
        for heading in records.unused_dates if "stopped" in records.absent else ():
            yield PROGRAMME.found("unused_dates", heading=quoted(heading), name=heading).at(file, sheet=records.sheet)
