"""Months of day numbers one below another in a sheet, each under its own title and a repeat of the header."""

from collections.abc import Mapping as Lookup
from dataclasses import replace
from datetime import date
from functools import partial

import polars as pl

from transforms.ingest.columns import Layout
from transforms.ingest.containers import Text
from transforms.ingest.day_numbers import DAY, with_dates
from transforms.ingest.month_words import in_title
from transforms.ingest.sheet_month import month_of, stale_year
from transforms.ingest.table import Table
from transforms.vocabulary.problems import BadInput, refusal

MOST_TITLE_ROWS = 16  # with the header itself


def dated_by_titles(table: Table, column: str, text: Text, layout: Layout, located: Lookup[str, str]) -> Table:
    """The table with whole dates in `column`. A repeated header whose title names another month begins that month."""
    first_month = partial(month_of, text, layout.source, table.header_line)
    starts: dict[int, date] = {}  # by the index of its first row
    for index, title in _titles(table, column):
        before = next(reversed(starts.values()), None) or first_month()
        month = month_of(text, layout.source, table.header_line, title)
        if month < before and not in_title(title).years:  # January after December, in a year taken from elsewhere
            raise refusal("sheet.days_start_again").at(line=table.rows["line"][index])
        if month != before:
            starts[index] = month
    if not starts:
        return with_dates(table, column, layout, located, first_month)
    months, parts = [first_month(), *starts.values()], []
    if not layout.source.month_from and (stale := stale_year(months)):
        raise stale[1].at(line=table.rows["line"][list(starts)[stale[0] - 1]])
    for start, end, month in zip([0, *starts], [*starts, len(table.rows)], months, strict=True):
        part = replace(table, rows=table.rows[start:end])
        parts.append(_dated(part, column, layout, located, month))
    return replace(table, rows=pl.concat(parts), month=months[0])


def _dated(part: Table, column: str, layout: Layout, located: Lookup[str, str], month: date) -> pl.DataFrame:
    """A month that is still to be filled in has only its day numbers, which are no readings."""
    try:
        return with_dates(part, column, layout, located, lambda: month).rows
    except BadInput as problem:
        if getattr(problem.cause, "id", "") != "ingest.no_data_rows.cause":
            raise
        return part.rows.with_columns(pl.lit("").alias(cell) for cell in part.cells)


def _titles(table: Table, column: str) -> list[tuple[int, list[str]]]:
    """For each repeated header whose title names a month: the index of its last row, and the title's lines."""
    rows = table.rows
    if "apart" not in rows.columns:
        return []
    repeated = (rows["apart"] == "repeated_header").fill_null(False)
    found = []
    for end in (repeated & ~repeated.shift(-1, fill_value=False)).arg_true():
        above = rows[max(0, end - MOST_TITLE_ROWS) : end + 1]
        lines = above.filter(~pl.col(column).str.contains(DAY).cum_max(reverse=True))["raw"].to_list()
        # The nearest line that names a month begins it: the total of the month before may stand further up.
        if named := [n for n, line in enumerate(lines) if in_title([line]).months]:
            found.append((end, lines[named[-1] :]))
    return found
