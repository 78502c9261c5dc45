"""Finding a header and a time column where no site file names them."""

import re
from collections import Counter
from itertools import islice

import polars as pl

from transforms.ingest import across
from transforms.ingest.delimited import HEAD_ROWS, Header, head_of, head_rows, separators_of
from transforms.ingest.numbers import looks_numeric
from transforms.ingest.split_dates import ROLES, role_of
from transforms.ingest.table import Table
from transforms.vocabulary.problems import refusal
from transforms.vocabulary.site import Source
from transforms.vocabulary.text import folded, unaccented

MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
DATE = rf"(?i)^'?(?:\d{{1,4}}[-/.]\d{{1,2}}[-/.]\d|\d{{4}}[-/]\d\d?$|\d\d?[-/]\d{{4}}$|.*\b(?:{MONTHS}|tháng).*\d)"
CLOCK = r"(?i)^(?:1899-12-3[01][ T])?\d\d?[:h]\d\d(?::\d\d)?\s*(?:am|pm|sa|ch)?$"
SERIAL = r"^(?:[2-7]\d{4}(?:[.,]\d+)?|1\d{9}(?:\d{3})?|(?:19|20)\d\d(?:\d{4})?)(?:[.]0*)?$"
TIME_WORDS = r"\b(?:date|time|timestamp|datetime|day|month|year|ngay|thoi gian|thang|nam)\b"
VALUE = re.compile(r"[-+]?[.,]?\d[\d\s.,:/eE%+TZ-]*(?:\s*(?:AM|PM|SA|CH|UTC))?")


def likeliest_header(data: bytes, source: Source) -> Header:
    """The fullest row of words above the first row of values, under the separator that gives the most even rows."""
    head = head_of(data) + "\n"

    def evenness(rows: list[Header]) -> tuple[float, int]:
        width, count = (Counter(len(row.names) for row in rows if len(row.names) > 1).most_common(1) or [(0, 0)])[0]
        headed = any(len(row.names) == width and not _is_values(row) for row in rows)
        return count * (1 if headed else 0.5) * (0.4 if rows and rows[0].separator == " " else 1), width

    rows = max((list(islice(head_rows(head, each), HEAD_ROWS)) for each in separators_of(head, source)), key=evenness)
    width = evenness(rows)[1]
    for row in rows:
        if is_across(row.names):
            return row
    full = [len(row.names) >= width and _is_values(row) for row in rows]
    first = next((n for n in range(1, len(rows)) if full[n] and all(full[n : n + 3])), None)
    first = first or next((n for n in range(1, len(rows)) if full[n]), 0)
    above = [row for row in rows[:first] if row.names[:1] != ("TOA5",) and not _is_values(row) and any(row.names)]
    if not above or width < 2:
        raise refusal("ingest.no_header")
    return max(above, key=lambda row: sum(map(bool, row.names[:width])))


def _is_values(row: Header) -> bool:
    filled = [cell for cell in row.names if cell]
    values = sum(bool(VALUE.fullmatch(cell) or re.match(DATE, cell)) for cell in filled)
    enough = len(filled) > 1 or any(re.match(DATE, cell) and VALUE.fullmatch(cell) for cell in filled)
    return enough and values >= len(filled) / 3 and row.names[0] != "TOA5"


def is_across(names: tuple[str, ...]) -> bool:
    periods = [name for name in names if across.period_of(name) is not None]
    worded = any(not name.isdigit() or len(name) == 4 for name in periods)
    return len(set(periods)) >= max(3, len(names) / 2) and worded and not VALUE.fullmatch(names[0])


def spelled(table: Table) -> dict[str, str]:
    """Each named column as site.toml must name it, and its cell: a name that stands twice gains #1 or #2."""
    keys = [folded(name) for name in table.names]
    return {
        (name if keys.count(key) == 1 else f"{name} #{keys[: position + 1].count(key)}"): cell
        for position, (name, key, cell) in enumerate(zip(table.names, keys, table.cells, strict=True))
        if key
    }


def mostly(table: Table, cell: str, test: pl.Expr) -> bool:
    return (table.rows.head(20_000).filter(pl.col(cell) != "").select(test.mean()).item() or 0) > 0.5


def is_numeric(table: Table, cell: str) -> bool:
    return mostly(table, cell, looks_numeric(pl.col(cell))) and not mostly(table, cell, pl.col(cell).str.contains(DATE))


def time_columns(table: Table) -> list[str]:
    columns = spelled(table)

    def holding(pattern: str) -> list[str]:
        return [name for name, cell in columns.items() if mostly(table, cell, pl.col(cell).str.contains(pattern))]

    roles = {role_of(name): name for name in reversed(columns)}
    dates = holding(DATE)
    if not dates and "year" in roles and roles.keys() & {"month", "doy"}:
        return [roles[role] for role in ROLES if role in roles]
    dates = dates or [name for name in holding(SERIAL) if re.search(TIME_WORDS, unaccented(name))]
    if not dates or dates[0] in holding(r"\d:\d\d"):
        return dates[:1]
    return dates[:1] + holding(CLOCK)[:1]
