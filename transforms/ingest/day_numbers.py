"""A time column that gives only the day, as '7', '07/03' or '7-Mar', made into whole dates."""

import re
from calendar import monthrange
from collections.abc import Callable
from collections.abc import Mapping as Lookup
from dataclasses import replace
from datetime import date, timedelta

import polars as pl

from transforms.ingest.columns import Layout
from transforms.ingest.dates import MONTHS
from transforms.ingest.numbers import MISSING_WORDS
from transforms.ingest.split_dates import role_of
from transforms.ingest.table import Table, unguarded
from transforms.vocabulary.problems import refusal
from transforms.vocabulary.text import unaccented

DAY = (
    r"(?i)^(?:ngày|ngay|day|วันที่)?\s*(?<a>0?[1-9]|[12][0-9]|3[01])"
    r"(?:st|nd|rd|th|[.,]0|\.|[-/](?<b>0?[1-9]|[12][0-9]|3[01]))?$"
)
THAI_DIGITS = dict(zip("๐๑๒๓๔๕๖๗๘๙", "0123456789", strict=True))
FIRST_ROWS = 200  # enough to tell a column of days from one of dates
NEW_MONTH_DROP = 14  # a day number that falls by this much, and stays down, has begun another month


def day_column(table: Table, layout: Layout, located: Lookup[str, str]) -> str | None:
    """The table's column of day numbers, if the source's time is one, alone or before a clock."""
    source = layout.source
    if source.time_format and not re.search("%-?[de]", source.time_format):
        return None
    columns = [located[name] for name in source.time]
    headings = [" ".join(table.headings[table.cells.index(column)][-1:]) for column in columns]
    roles = [role_of(heading) or role_of(name) for heading, name in zip(headings, source.time, strict=True)]
    if not columns or len(columns) > 3 or "year" in roles or "doy" in roles:
        return None
    at = int(len(columns) == 2 and roles[0] == "hour" != roles[1])
    clocks = [n for n in range(len(columns)) if n != at]
    head = table.rows.head(FIRST_ROWS)
    if not all(roles[n] in ("hour", "minute") or head[columns[n]].str.contains("^[0-9]+[:hg]").any() for n in clocks):
        return None
    cells = head[columns[at]].filter(head[columns[at]].str.contains(r"^(?i:ngày|ngay|day|วันที่)?\W*\d"))
    days = _parts(cells)["a"]
    if 2 * days.count() <= len(cells) or (cells == "0").any():
        return None
    words = set(unaccented(headings[at]).split())
    is_other = bool(words & {"month", "thang", "week", "tuan", "hour", "gio"} or re.search("เดือน|เวลา", headings[at]))
    is_other |= roles[at] in ("month", "hour")
    is_day = words & {"day", "date", "ngay"} or "วัน" in headings[at] or (days > 24).any()
    return columns[at] if is_day or not is_other else None


def with_dates(
    table: Table, column: str, layout: Layout, located: Lookup[str, str], month_of: Callable[[], date]
) -> Table:
    """The table with whole dates in `column`. `month_of` is asked only if some day has a value.

    A day that the month lacks, such as 30 February, or a lone day of the month before or after, is a note if it has
    no value but 0, and otherwise unreadable.
    """
    rows, values = _without_column_numbers(table), [pl.col(located[name]) for name in layout.numeric]
    filled = [~value.str.to_lowercase().is_in(MISSING_WORDS) & ~value.str.starts_with("#") for value in values]
    counts = [own & ~value.str.contains(r"^-?0(?:[.,]0*)?%?$") for own, value in zip(filled, values, strict=True)]
    days = _parts(rows[column]).hstack(
        rows.select(
            "line",
            follows=(pl.col(column) == "") & pl.lit(len(layout.source.time) > 1),
            filled=pl.any_horizontal(filled),
            counts=pl.any_horizontal(counts),
        )
    )
    if days.filter("filled", pl.col("a").is_not_null() | pl.col("follows")).is_empty():
        raise refusal("ingest.no_data_rows").at(line=table.header_line)
    month = month_of()
    days = _placed(days, month)
    own_month = pl.when(days["early"]).then(pl.lit(f"{month - timedelta(1):%Y-%m}")).otherwise(pl.lit(f"{month:%Y-%m}"))
    stamp = pl.format("{}-{}", own_month, days["day"].cast(pl.String).str.zfill(2))
    is_idle, is_stray = days["stray"] & ~days["counts"], days["stray"] & days["counts"]
    rows = rows.with_columns(pl.when(~days["stray"]).then(stamp).fill_null(pl.col(column)).alias(column))
    rows = _blanked(rows, table, is_idle).with_columns(fits=pl.col("fits") & ~is_stray)
    return replace(table, rows=rows, month=month)


def _parts(cells: pl.Series) -> pl.DataFrame:
    """`a` and `b`: the one or two numbers of each cell; null where it is no day."""
    text = unguarded(pl.col("cell")).str.normalize("NFC").str.replace_many(THAI_DIGITS)
    text = text.str.replace(r"^([0-9]{1,2})\.(0[1-9]|1[0-2])$", "${1}/${2}").str.replace(
        r"^([0-9]{1,2}) ([A-Za-z]{3})$", "${1}-${2}"
    )
    text = text.str.replace_many(list(MONTHS), [str(n) for n in range(1, 13)], ascii_case_insensitive=True)
    return cells.to_frame("cell").select(text.str.extract_groups(DAY).struct.unnest()).cast(pl.Int64)


def _placed(days: pl.DataFrame, month: date) -> pl.DataFrame:
    """Adds `day`, `early` for the days before the 1st of a month that closes early, and `stray` for those of no day."""
    a, b, day = pl.col("a"), pl.col("b"), pl.col("day")
    pairs = days.drop_nulls("b")  # of the two numbers, the month is the one that varies less, or else that fits
    first, second = ((-pairs[name].n_unique(), (pairs[name] == month.month).sum()) for name in "ab")
    own, of_month = (b, a) if first > second else (a, b)
    days = days.with_columns(day=pl.when(b.is_null()).then(a).otherwise(own))
    eve = month - timedelta(1)
    days = days.with_columns(early=_early(days, eve.day) & (of_month == eve.month).fill_null(True))
    days = days.with_columns(elsewhere=b.is_not_null() & (of_month != month.month) & ~pl.col("early"))
    others = days.filter("elsewhere", "counts")
    if others.select("a", "b").n_unique() > 1:
        raise refusal("sheet.other_month", month=month.month).at(line=others["line"][0])

    turns = days.drop_nulls("day").filter(~pl.col("elsewhere"), ~pl.col("early")).filter(day.ne_missing(day.shift()))
    is_newest_first = (turns["day"].diff() < 0).sum() > max(1, (turns["day"].diff() > 0).sum())
    step = day.diff() * (-1 if is_newest_first else 1)
    # One mistyped number, as in 22, 3, 24 or 2, 30, 4, is no new month.
    wraps = (step <= -NEW_MONTH_DROP) & (step.shift(-1).fill_null(0) < NEW_MONTH_DROP)
    wraps &= step.shift().fill_null(0) < NEW_MONTH_DROP
    wraps |= (day == 1) & (day.shift(-1) == 2) & (day.shift() > 3)
    turns = turns.select("line", run=wraps.fill_null(False).cum_sum())
    days = days.join(turns, on="line", how="left", maintain_order="left").with_columns(pl.col("run").forward_fill())
    read = days.filter("counts", ~pl.col("elsewhere")).drop_nulls("run")
    runs = read.group_by("run").agg(pl.min("line"), size=day.n_unique()).sort("run")
    long = runs.filter(pl.col("size") > 1)
    if long.height > 1:
        raise refusal("sheet.days_start_again").at(line=long["line"][1])
    main = long["run"][0] if long.height else days["run"].drop_nulls().mode().max()
    stray = pl.col("elsewhere") | (pl.col("run") != main) | (day > monthrange(month.year, month.month)[1])
    stray = pl.when("early").then(day > eve.day).otherwise(stray)
    stray = pl.when(day.is_not_null()).then(stray.fill_null(False))
    return days.with_columns(stray=pl.when("follows").then(stray.forward_fill()).otherwise(stray).fill_null(False))


def _early(days: pl.DataFrame, length: int) -> pl.Expr:
    """The rows of the month before, which has `length` days, in a table that runs as from the 26th to the 25th."""
    listed = days.drop_nulls("day")
    drops = (listed["day"].diff() < 0).arg_true()
    if len(drops) != 1:
        return pl.lit(False)
    before, after = listed[: drops[0]], listed[drops[0] :]
    opens, closes = before["day"][0], after["day"][-1]
    ends_as_it_should = before["day"][-1] >= length and before.filter("counts", pl.col("day") > length).is_empty()
    is_mostly_after = after["day"].n_unique() > before["day"].n_unique() > 1
    fits = NEW_MONTH_DROP < opens <= 28 and closes < opens and ends_as_it_should and is_mostly_after
    return pl.lit(fits) & (pl.col("line") < int(after["line"][0]))


def _without_column_numbers(table: Table) -> pl.DataFrame:
    """A printed form numbers its columns 1, 2, 3… below their headings. That row is no reading of the 1st."""
    for position, row in enumerate(table.rows.head(3).select(table.cells).rows()):
        cells = [cell.strip("()") for cell in row if cell]
        following = table.rows.slice(position + 1, 1).select(table.cells).rows()
        is_again = bool(following) and [cell.lstrip("0") for cell in following[0] if cell][:1] == ["1"]
        if len(cells) >= (2 if is_again else 4) and cells == [str(n) for n in range(1, len(cells) + 1)]:
            return _blanked(table.rows, table, pl.int_range(table.rows.height, eager=True) == position)
    return table.rows


def _blanked(rows: pl.DataFrame, table: Table, flags: pl.Series) -> pl.DataFrame:
    """A row with raw text and no cells is set aside as a note."""
    return rows.with_columns(pl.when(flags).then(pl.lit("")).otherwise(cell).alias(cell) for cell in table.cells)
