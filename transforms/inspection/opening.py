"""A file, or one sheet of it, opened as a run would open it, before any column is named."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, islice, pairwise
from pathlib import Path
from typing import Any

import polars as pl

from transforms.ingest import loggers, sheet_names
from transforms.ingest.containers import Text
from transforms.ingest.delimited import Header, head_rows, read_table, separators_of, whole_head
from transforms.ingest.limits import check_lines
from transforms.ingest.log_header import log_header
from transforms.ingest.month_words import in_name
from transforms.ingest.periods import period_of
from transforms.ingest.read import as_text, blaming
from transforms.ingest.table import Table
from transforms.ingest.weather import Described, describe
from transforms.inspection import shape
from transforms.inspection.questions import Interview
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, refusal
from transforms.vocabulary.site import Source
from transforms.vocabulary.text import folded
from transforms.workspace.site_file import DEFAULT_ZONE

DAY_HEADING = re.compile(
    rf"(?i)(?:ngày |day )?\d\d?(?:[-/. ](?:\d\d?|{shape.MONTHS})[a-z]*(?:[-/. ]\d{{2,4}})?)?|[-\d]{{10}}"
)
ACROSS_ROWS = 30  # the row of periods is among the first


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
        # The other workbooks of a zip archive may call their only sheet something else.
        own = sheet if text.member and len(text.sheets) < 2 else text.sheet or None
        found = Opened(path, text, source.model_copy(update={"sheet": own}))
        if described := describe(text.data):
            return replace(found, weather=described)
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


def chosen_sheets(path: Path, sheet: str | None, interview: Interview) -> tuple[list[Opened], Any, bool]:
    """The parts of the file that make one log, the value of `sheet` that chooses them, and whether that is settled."""
    sheet = sheet or interview.given("sheet")
    sheets = _sheets_of(path)
    if len(sheets) < 2 or (sheet and not sheet_names.is_several(sheet) and ";" not in sheet) or sheet in sheets:
        one = opened(path, sheet if sheets else None)
        return [one], one.text.sheet if len(sheets) > 1 else None, True
    entries = tuple(each.strip() for each in (sheet or "*").split(";"))
    logs, problems = list[Opened](), list[BadInput]()
    for name in sheet_names.chosen(entries, sheets):
        try:
            logs.append(opened(path, name))
        except BadInput as problem:
            problems.append(problem)
    logs = [each for each in logs if each.weather or each.across or each.times] or logs
    if not logs:
        raise problems[0] if problems else refusal("inspect.no_such_sheet", sheets=list(sheets)).at(file=str(path))
    groups = _logs_among(logs)
    value = _choosing(groups[0], sheets, logs)
    if sheet:
        return groups[0], entries[0] if len(entries) == 1 else list(entries), True
    rest = [each for each in groups[1:] if not all(sheet_names.is_summary(str(one.text.sheet)) for one in each)]
    if rest:
        choices = [_choosing(each, sheets, logs) for each in groups]
        typed = [each if isinstance(each, str) else "; ".join(each) for each in choices]
        interview.ask("sheet", Message("inspect.ask.sheet"), typed, free=True, required=True)
    return groups[0], value, not rest


def _sheets_of(path: Path) -> tuple[str, ...]:
    with blaming(str(path)):
        return as_text(path, Source(files=(path.name,), timezone=DEFAULT_ZONE)).sheets


def _logs_among(sheets: Sequence[Opened]) -> list[list[Opened]]:
    """Sheets of one layout are one log if each is of another time, and not of another meter. The largest is first."""
    alike: dict[tuple[Any, ...], list[Opened]] = {}
    for each in sheets:
        alike.setdefault((sheet_names.is_summary(str(each.text.sheet)), *each.layout), []).append(each)
    groups = []
    for group in alike.values():
        named = all(in_name(str(each.text.sheet), bare=True).months for each in group)
        groups += [group] if named or _follow_on(group) else [[each] for each in group]
    return sorted(groups, key=lambda group: (sheet_names.is_summary(str(group[0].text.sheet)), -len(group)))


def _follow_on(sheets: Sequence[Opened]) -> bool:
    if not all(not each.weather and not each.across and each.times for each in sheets):
        return False
    stamps = [
        set(each.table.rows[each.columns[each.times[0][0]]].str.extract(r"^(.*\d.*)$").drop_nulls()) for each in sheets
    ]
    return all(2 * len(one & other) < min(len(one), len(other)) for one, other in combinations(stamps, 2))


def _choosing(group: Sequence[Opened], sheets: Sequence[str], logs: Sequence[Opened]) -> str | list[str]:
    """A pattern where one takes these sheets and no other log, so that next month's sheet is read too."""
    names = [str(each.text.sheet) for each in group]
    if len(names) == 1:
        return names[0]
    starts = {re.sub(r"[\d\W_].*", "", name) for name in names}
    pattern = (starts.pop() if len(starts) == 1 else "") + "*"
    pattern = "[0-9]*" if pattern == "*" and all(name[0].isdigit() for name in names) else pattern
    taken = [name for name in sheet_names.chosen(pattern, sheets) if not sheet_names.is_summary(name)]
    others = {each.text.sheet for each in logs} - set(names)
    return pattern if set(names) <= set(taken) and not others & set(taken) else names
