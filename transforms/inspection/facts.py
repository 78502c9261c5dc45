"""What `inspect` says of a file as a whole: its form, its rows and its times."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from transforms.ingest.delimited import SEPARATOR_NAMES
from transforms.ingest.parsed import Parsed
from transforms.inspection.opening import Opened
from transforms.series.intervals import commonest, shifted
from transforms.vocabulary.findings import duration
from transforms.vocabulary.messages import Message, listed, named

Facts = dict[str, str]  # a label and what was found; each is a Message, or the file's own text


def of_file(part: Opened) -> Facts:
    text, facts = part.text, Facts()
    facts[Message("inspect.label.file")] = text.container + (f", {text.encoding}" if not text.typed else "")
    if len(text.sheets) > 1:
        facts[Message("inspect.label.sheets")] = ", ".join(text.sheets)
    if part.weather:
        facts[Message("inspect.label.format")] = Message("inspect.fact.weather", format=part.weather.format)
    elif part.format:
        facts[Message("inspect.label.format")] = part.format
    if header := part.header:
        if not text.typed:
            names = {mark: name for name, mark in SEPARATOR_NAMES.items() if name.isalpha()}
            facts[Message("inspect.label.separator")] = named(
                "separator", names.get(header.separator, header.separator)
            )
        found = "inspect.fact.header" if header.line else "inspect.fact.no_header"
        facts[Message("inspect.label.header")] = Message(found, line=header.line, count=len(header.names))
    return facts


def of_rows(parts: Sequence[Parsed], *, timed: bool) -> Facts:
    """`timed` is false while the times are only assumed."""
    facts = Facts()
    aside = pl.concat(part.aside for part in parts).group_by("reason").agg(pl.col("rows").clip(1).sum()).sort("reason")
    counts = [Message("inspect.fact.aside", count=count, reason=reason) for reason, count in aside.rows()]
    facts[Message("inspect.label.rows")] = listed([sum(part.rows_read for part in parts), *counts])
    marks, zone = pl.concat(part.readings["time"] for part in parts).unique().sort(), parts[0].timezone
    if timed and len(marks):
        ends = marks.gather([0, -1]).cast(pl.Datetime("ms", "UTC")).dt.convert_time_zone(zone)
        first, last = ends.dt.strftime("%Y-%m-%d %H:%M")
        facts[Message("inspect.label.range")] = Message("inspect.fact.range", first=first, last=last, zone=zone)
    if timed and len(marks) > 1:
        times = marks.to_numpy()
        interval = parts[0].interval or commonest(times, np.diff(times), zone)
        months = Message("inspect.fact.months", count=interval.months)
        facts[Message("inspect.label.interval")] = months if interval.months else duration(interval.seconds)
        gaps = (times[1:] - shifted(times[:-1], interval, zone, 1)) / 1000
        gaps = gaps[gaps > 0]
        facts[Message("inspect.label.gaps")] = (
            Message("inspect.fact.gaps", count=len(gaps), total=duration(gaps.sum()), longest=duration(gaps.max()))
            if len(gaps)
            else "0"
        )
    return facts


def of_values(values: pl.Series) -> Message:
    numbers = values.drop_nulls().to_numpy()
    if not len(numbers):
        return Message("inspect.fact.empty")
    low, high = float(numbers.min()), float(numbers.max())
    if low == high:
        return Message("inspect.fact.value", count=len(numbers), value=low)
    return Message("inspect.fact.values", count=len(numbers), low=low, high=high)
