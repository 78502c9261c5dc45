"""The files and sheets of one source as a single log, in order of time."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
import polars as pl

from checks.readings import DUPLICATE_FILE
from transforms.ingest.parsed import AT_LEAST, AT_MOST, Parsed
from transforms.series.clock import DAY, from_wall, to_wall
from transforms.series.column_meanings import refuse_changed_columns
from transforms.series.intervals import commonest, shifted
from transforms.series.journal import InSheet, Journal, Place
from transforms.vocabulary.months import Floats, Ints
from transforms.vocabulary.problems import refusal
from transforms.vocabulary.site import Interval, Mapping

COVERING = ("rate", "per_row", "level")  # the forms whose rows each cover one logging interval


@dataclass(frozen=True, eq=False)
class Log:
    """Rows are numbered in order of time. `marks` are their distinct stamps."""

    source: int
    files: tuple[Parsed, ...]
    offsets: tuple[int, ...]  # where each file begins, laid end to end
    time: Ints
    order: Ints | None  # each row's position in the files laid end to end; None where that is its number
    marks: Ints
    firsts: Ints | None  # the first row of each mark; None where no stamp repeats
    spacing: Ints  # from each mark to the next
    interval: Interval | None

    @property
    def mappings(self) -> tuple[Mapping, ...]:
        return self.files[0].mappings

    @property
    def stamped_at_end(self) -> bool:
        return self.files[0].stamp == "end"

    def column(self, name: str) -> Floats:
        """A new array, which the caller may change. NaN is no reading."""
        # Chunk by chunk, each is a view: a whole column would be copied once more.
        chunks = [chunk.to_numpy() for file in self.files for chunk in file.readings.get_column(name).get_chunks()]
        values: Floats = np.concatenate(chunks)
        return values if self.order is None else values[self.order]

    def limits(self, key: str) -> tuple[Floats, Floats] | None:
        """For each row, the number of a cell such as '>5000', and that of one such as '<10', in the stored unit.

        Both are NaN in any other row. None where the channel has no such cell.
        """
        names = key + AT_LEAST, key + AT_MOST
        if not any(name in file.readings.columns for file in self.files for name in names):
            return None

        def side(name: str) -> Floats:
            held = (file.readings for file in self.files)
            parts = [rows[name].to_numpy() if name in rows.columns else np.full(rows.height, np.nan) for rows in held]
            values: Floats = np.concatenate(parts)
            return values if self.order is None else values[self.order]

        return side(names[0]), side(names[1])

    def origins(self, rows: Ints) -> tuple[Ints, Ints]:
        """The number of each row's file, and its position there."""
        positions = rows if self.order is None else self.order[rows]
        offsets = np.array(self.offsets)
        files = np.searchsorted(offsets, positions, side="right") - 1
        return files, positions - offsets[files]

    def place(self, row: int) -> Place:
        position = int(row if self.order is None else self.order[row])
        number = bisect_right(self.offsets, position) - 1
        file = self.files[number]
        return InSheet.of(file.file, file.readings.get_column("line").item(position - self.offsets[number]), file.sheet)

    def row_at(self, moment: int) -> int:
        """The row that should cover a moment, or the nearest on the side that it would have come from."""
        after = int(self.time.searchsorted(moment, side="right"))
        return min(after, len(self.time) - 1) if self.stamped_at_end else max(after - 1, 0)

    def reach(self, moments: Ints) -> tuple[Ints, Ints]:
        """The time that rows with these stamps cover if nothing cuts them short. With no interval, their day."""
        timezone = self.files[0].timezone
        if self.interval is None:
            midnight = to_wall(moments, timezone) // DAY * DAY
            return from_wall(midnight, timezone), from_wall(midnight + DAY, timezone)
        if self.stamped_at_end:
            return shifted(moments, self.interval, timezone, -1), moments
        return moments, shifted(moments, self.interval, timezone, +1)

    def refuse(self, journal: Journal, rows: Ints, key: str, reason: str) -> None:
        files, positions = self.origins(rows)
        for number in np.unique(files):
            file = self.files[number]
            lines = file.readings["line"].gather(positions[files == number]).to_frame()
            source = pl.lit(self.source, pl.Int64)
            journal.refused.append(
                lines.select(source=source, file=pl.lit(file.part), line="line", key=pl.lit(key), reason=pl.lit(reason))
            )


def logs_of(journal: Journal, source: int, files: Sequence[Parsed]) -> list[Log]:
    """One log, unless the source's files are in several weather formats. A file copied twice counts once."""
    originals: dict[tuple[str, str | None], Parsed] = {}
    copies: dict[str, str] = {}
    layouts: list[list[Parsed]] = []
    for file in sorted(files, key=lambda file: file.file):
        original = originals.setdefault((file.sha256, file.sheet), file)
        if original is not file:
            copies[file.file] = original.file
        elif alike := next((group for group in layouts if _layout(group[0]) == _layout(file)), None):
            alike.append(file)
        else:
            layouts.append([file])
    for copy, name in copies.items():
        journal.add(DUPLICATE_FILE.found("copy", "info", original=name), place=(copy, None))
    for group in layouts:
        refuse_changed_columns(group)
    return [_log(source, group) for group in layouts]


def _layout(file: Parsed) -> tuple[object, ...]:
    return file.mappings, file.stamp, file.interval


def _log(source: int, group: list[Parsed]) -> Log:
    files = tuple(sorted(group, key=lambda file: file.readings["time"][0] if file.readings.height else 0))
    time = np.concatenate([file.readings["time"].to_numpy() for file in files])
    order = firsts = None
    marks, spacing = time, np.diff(time)
    if len(spacing) and (least := spacing.min()) <= 0:
        if least < 0:
            order = np.argsort(time, kind="stable")
            marks = time = time[order]
            spacing = np.diff(time)
        if not spacing.all():
            firsts = np.flatnonzero(np.append(True, spacing))
            marks = time[firsts]
            spacing = np.diff(marks)
    offsets = (0, *accumulate(file.readings.height for file in files))
    return Log(source, files, offsets, time, order, marks, firsts, spacing, _interval(files, marks, spacing))


def _interval(files: tuple[Parsed, ...], marks: Ints, spacing: Ints) -> Interval | None:
    forms = {mapping.form for mapping in files[0].mappings}
    if forms <= {"events", "sample"} or not len(marks):
        return None
    if files[0].interval:
        return files[0].interval
    if len(spacing):
        return commonest(marks, spacing, files[0].timezone)
    held = next(file for file in files if file.readings.height)
    if held.resolution is None and forms.intersection(COVERING):
        raise refusal("reading.one_stamp").at(file=held.file, sheet=held.sheet, key="interval")
    return held.resolution
