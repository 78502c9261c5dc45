"""A file, or one sheet of it, opened as a run would open it, before any column is named."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

import polars as pl

from transforms.ingest import loggers
from transforms.ingest.containers import Text
from transforms.ingest.delimited import Header, head_rows, read_table, separators_of, whole_head
from transforms.ingest.limits import check_lines
from transforms.ingest.log_header import log_header
from transforms.ingest.periods import period_of
from transforms.ingest.read import as_text, blaming
from transforms.ingest.siblings import cause_of
from transforms.ingest.table import Table
from transforms.ingest.weather import Described, describe
from transforms.inspection import shape
from transforms.vocabulary.members import part_name
from transforms.vocabulary.problems import BadInput, refusal
from transforms.vocabulary.site import Source
from transforms.vocabulary.text import folded
from transforms.workspace.site_file import DEFAULT_ZONE

DAY_HEADING = re.compile(
    rf"(?i)(?:ngày |day )?\d\d?(?:[-/. ](?:\d\d?|{shape.MONTHS})[a-z]*(?:[-/. ]\d{{2,4}})?)?|[-\d]{{10}}"
)
ACROSS_ROWS = 30  # the row of periods is among the first
NO_STATISTICS = ("ingest.years_and_stations", "ingest.other_weather", "ingest.station_twice")


@dataclass(frozen=True)
class Opened:
    path: Path
    text: Text
    source: Source  # with no time and no mappings
    weather: Described | None = None
    logger: Source | None = None  # what a logger's own header settles
    format: str | None = None  # the logger's
    across: str | None = None  # "days", "months" or "years"
    units: tuple[str, ...] = ()  # of each column, where a logger gives them apart from the names
    header: Header | None = None
    cells: Table | None = None

    @property
    def table(self) -> Table:
        """The rows below the headings that hold a digit, which signatures do not."""
        if self.cells is None:
            raise refusal("ingest.no_header")
        return self.cells

    @cached_property
    def columns(self) -> dict[str, str]:
        return shape.spelled(self.table)

    @cached_property
    def times(self) -> list[list[str]]:
        return [list(self.logger.time)] if self.logger else shape.time_choices(self.table)

    @property
    def layout(self) -> tuple[Any, ...]:
        """Equal for the files and sheets that one block can read."""
        if self.weather:
            return (self.weather,)
        if self.across:
            return self.across, folded(self.table.names[0])
        return self.format, *sorted(
            folded(name) for name in self.columns if name[0] != "@" or not self.table.header_line
        )


def opened(path: Path, sheet: str | None = None) -> Opened:
    source = Source(files=(path.name,), timezone=DEFAULT_ZONE, sheet=sheet)
    with blaming(str(path)):
        text = as_text(path, source)
        found = Opened(path, text, source.model_copy(update={"sheet": part_name(text.member, text.sheet or None)}))
        try:
            described = describe(text.data)
        except BadInput as problem:
            if cause_of(problem) in NO_STATISTICS and (log := _dated_log(found)):
                return log
            raise
        if described is None:
            return _as_log(found)
        return (_dated_log(found) if described.format == "gso" else None) or replace(found, weather=described)


def _dated_log(found: Opened) -> Opened | None:
    """The file as a log whose days run down, if it is one.

    A logbook can pass for a table of weather statistics: the row '3, 2036' reads as March and a year.
    """
    with suppress(BadInput):
        log = _as_log(found)
        return log if not log.across and log.table.header_line and log.times else None
    return None


def _as_log(found: Opened) -> Opened:
    text = found.text
    check_lines(text.data)
    settled = text.settled(found.source)
    if logger := loggers.completed(text.data, settled):
        found = replace(found, logger=logger.source, format=logger.format)
        header = log_header(text.data, logger.source, logger.source.time, text.merges)
    elif periods := _row_of_periods(text, settled):
        found, header = replace(found, across=periods[0]), periods[1]
    else:
        header = log_header(text.data, settled, [], text.merges)
    table = read_table(text.data, header, ["cell_0"])
    if found.format:  # a logger's first row of headings names its columns; TOA5 has their units in the next
        units = next(iter(table.rows.select(table.cells).head(1).rows()), ()) if found.format == "toa5" else ()
        found, table = replace(found, units=units), replace(table, stack=())
    rows = table.rows.filter(pl.col("line") > header.last_line, pl.col("raw").str.contains(r"\d"))
    table = replace(table, rows=rows, typed=text.typed)
    if not any(shape.is_numeric(table, cell) or shape.is_switch(table, cell) for cell in table.cells):
        raise refusal("ingest.no_numbers")
    source = found.source if header.line else found.source.model_copy(update={"header_row": 0})
    return replace(found, source=source, header=header, cells=table)


def _row_of_periods(text: Text, source: Source) -> tuple[str, Header] | None:
    """A row of days, months or years that has no row of readings above it."""
    head = whole_head(text.data)
    for separator in (each for each in separators_of(head, source) if each != " "):
        fullest = 0
        for row in islice(head_rows(head, separator), ACROSS_ROWS):
            filled = [name for name in row.names if name]
            if fullest >= len(filled) > 2:  # it is under headings of its own
                break
            fullest = len(filled)
            days = [name for name in filled if DAY_HEADING.fullmatch(name)]
            numbers = [int(re.findall(r"\d+", name)[-1 if len(name) == 10 and name[4] == "-" else 0]) for name in days]
            in_turn = sum(b == a + 1 for a, b in pairwise(numbers))
            worded = not all(name.isdigit() for name in days)
            if in_turn >= max(3 if worded else 13, 0.7 * len(days)) and len(days) < len(row.names) > 0:
                if len(days) > len(filled) / 2 and not _starts_with_value(row):
                    return "days", row
            elif shape.is_across(row.names) and not _starts_with_value(row):
                periods = [period for name in row.names if (period := period_of(name))]
                return "months" if any(period.month for period in periods) else "years", row
            if sum(bool(shape.VALUE.fullmatch(name)) for name in filled) > max(1, len(filled) / 2):
                break
    return None


def _starts_with_value(row: Header) -> bool:
    """A printed form numbers its columns from the first; a row of periods starts after the labels."""
    return row.names[0].strip("()") == "1" or bool(shape.VALUE.fullmatch(row.names[0]))
