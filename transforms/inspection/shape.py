"""Finding a header, a time column and the columns of numbers where no site file names them."""

import re
from collections.abc import Sequence

import polars as pl

from transforms.ingest import across
from transforms.ingest.columns import naming
from transforms.ingest.delimited import Header
from transforms.ingest.log_header import log_header
from transforms.ingest.numbers import MISSING_WORDS, looks_numeric
from transforms.ingest.split_dates import ROLES, role_of
from transforms.ingest.switches import SWITCH_WORDS
from transforms.ingest.table import Table, fold
from transforms.inspection.headings import says, words_of
from transforms.vocabulary.site import Source

MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
DATE = (
    rf"(?i)^'?(?:(?:\pL+\.?(?: \d)?,? )?\d{{1,4}}[-/.]\d{{1,2}}[-/.]\d{{1,4}}(?:$|[^.\d])|\d{{4}}[-/]\d\d?$"
    rf"|(?:t|th)?\d\d?[-/]\d{{4}}$|.*(?:\b|\d)(?:(?:{MONTHS})[a-z]*\.?|tháng|thang|thg)[-/ ,]*\d|\d\d?[- ](?:{MONTHS})"
    r"|\d\d? ?[ก-๙][ก-๙.]+ ?\d{2,4}|\d\d?[:h]\d\d(?::\d\d)?,? \d\d?[-/.]\d\d?[-/.]\d)"
)
CLOCK = r"(?i)^(?:1899-12-3[01][ T])?\d\d?(?:[:hg]\d\d(?::\d\d(?:[.,]\d+)?)?|h)\s*(?:am|pm|sa|ch|น\.)?$"
SERIAL = r"^(?:[2-7]\d{4}(?:[.,]\d+)?|1\d{9}(?:\d{3})?|(?:19|20|25)\d\d(?:\d\d|\d{4}(?:[T_ ]?\d{4,6}Z?)?)?)(?:[.]0*)?$"
DAY_NUMBER = r"(?i)^(?:ngày |day )?(?:0?[1-9]|[12]\d|3[01])(?:[-/]\d\d?|\.0)?$"
TIME_WORDS = (
    r"\b(?:date|time|timestamp|datetime|ts|epoch|day|month|year|period|ngay|thoi gian|thang|nam|ky|fecha|dia)\b"
)
BESIDE_TIME = r"\b(?:of|the|sampl[a-z]*|log|reading|local|utc|unix|stamp|serial|excel|lay|mau|do|ghi|gio|de|m?s)\b"
VALUE = re.compile(r"[-+]?[.,]?\d[\d\s.,:/eE%+TZ-]*(?:\s*(?:AM|PM|SA|CH|UTC))?")
FIRST_ROWS = 20_000


def likeliest_header(data: bytes, source: Source) -> Header:
    """The header of the first large table, as a run finds it."""
    return log_header(data, source, [])


def is_across(names: tuple[str, ...]) -> bool:
    """Whether a row's cells are mostly months or years."""
    periods = [name for name in names if "%" not in name and across.period_of(name) is not None]
    worded = any(not name.isdigit() or len(name) == 4 for name in periods) or 12 <= len(periods) >= len(names) - 4
    first_is_value = VALUE.fullmatch(names[0]) and across.period_of(names[0]) is None if names else True
    return len(set(periods)) >= max(2 + (len(names) > 4), (len(names) - 2) / 2) and worded and not first_is_value


def spelled(table: Table) -> dict[str, str]:
    """Each column's name as site.toml must give it, and its cell."""
    return dict(zip(naming(table), table.cells, strict=True))


def mostly(table: Table, cell: str, test: pl.Expr) -> bool:
    """Whether the test holds for more than half of the column's cells, leaving out blanks and marks such as NA."""
    filled = table.rows.lazy().select(cell).filter(~pl.col(cell).str.to_lowercase().is_in(MISSING_WORDS))
    return (filled.head(FIRST_ROWS).select(test.mean()).collect().item() or 0) > 0.5


def holds(table: Table, cell: str, pattern: str) -> bool:
    return mostly(table, cell, pl.col(cell).str.normalize("NFC").str.contains(pattern))


def is_numeric(table: Table, cell: str) -> bool:
    number = looks_numeric(pl.col(cell).str.strip_chars_start("<>≤≥= ")) | pl.col(cell).str.starts_with("#")
    return mostly(table, cell, number) and not holds(table, cell, DATE)


def is_switch(table: Table, cell: str) -> bool:
    return mostly(table, cell, fold(pl.col(cell)).is_in(list(SWITCH_WORDS)))


def time_columns(table: Table) -> list[str]:
    """The likeliest columns of the rows' time; none where no column holds one."""
    return next(iter(time_choices(table)), [])


def time_choices(table: Table) -> list[list[str]]:
    """Each way to give the rows a time: a column of dates, with its clock if that is apart, or a date in parts."""
    columns = spelled(table)
    words = {name: words_of(" ".join(own)) for name, own in zip(columns, table.headings, strict=True)}

    def holding(pattern: str, among: Sequence[str] = tuple(columns)) -> list[str]:
        return [name for name in among if holds(table, columns[name], pattern)]

    roles = {role_of(table.names[table.cells.index(cell)]): name for name, cell in reversed(columns.items())}
    # 'Gas per day' holds no day, however like one its numbers are.
    timely = [name for name in columns if words[name] and not re.sub(f"{TIME_WORDS}|{BESIDE_TIME}| ", "", words[name])]
    dates = holding(DATE)
    if "year" in roles and roles.keys() & {"month", "doy"} and not dates:
        return [[roles[role] for role in ROLES if role in roles]]
    days = [name for name in timely if says("day|date|ngay|fecha|dia", words[name])]
    dates = dates or holding(DAY_NUMBER, days)[:1] or holding(SERIAL, timely)[:1]
    if not dates:
        parts = [] if table.header_line else _bare_parts(table)
        # Clocks with no date are no undated samples: the reader says what is wrong with them.
        return [own] if (own := parts or holding(CLOCK)[:1]) else []
    clocks = holding(CLOCK)
    if not clocks and "hour" in roles and roles["hour"] not in dates:
        clocks = holding(r"^(?:[01]?\d|2[0-4])(?:\.?[0-5]\d)?$|^0[.,]\d+$", [roles["hour"]])
    order = list(columns)

    def with_clock(date: str) -> list[str]:
        timed = holds(table, columns[date], r"\d:\d\d") and not holds(table, columns[date], r"[ T]0?0:00(?::00)?$")
        nearest = sorted(clocks, key=lambda clock: abs(order.index(clock) - order.index(date) - 0.6))
        return [date] if timed else [date, *nearest[:1]]

    return [with_clock(date) for date in dates]


def _bare_parts(table: Table) -> list[str]:
    """Year, month and day among the first columns of a file with no header, if their ranges tell them apart."""
    names = spelled(table)
    whole = {name: table.rows[cell].cast(pl.Int64, strict=False).drop_nulls() for name, cell in list(names.items())[:4]}
    whole = {name: cells for name, cells in whole.items() if len(cells)}
    years = [name for name, cells in whole.items() if cells.is_between(1900, 2100).all()]
    months = [name for name, cells in whole.items() if cells.is_between(1, 12).all()]
    days = [name for name, cells in whole.items() if cells.is_between(1, 31).all() and name not in months]
    return [years[0], months[0], days[0]] if len(years) == len(months) == 1 and days else []
