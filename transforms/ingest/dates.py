"""Calendar dates in any usual spelling, with the order of day, month and year taken from the whole file."""

import math
import re
from functools import partial

import polars as pl

from transforms.ingest.thai_dates import SHORT_YEAR, THAI, common_years, in_english
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal

DAY_MS = 86_400_000
YEARS = (1800, 2200)
ORDERS = {"dmy": ("%d", "%m", "%Y"), "mdy": ("%m", "%d", "%Y"), "ymd": ("%Y", "%m", "%d")}
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MONTH_NAME = (
    r"jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?"
    r"|nov(?:ember)?|dec(?:ember)?|(?:tháng|thang|thg|th|t)\.?\s*[0-9]{1,2}"
)
FILLERS = (
    r"\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|thứ\s*(?:[2-7]|hai|ba|tư|năm|sáu|bảy)"
    r"|chủ\s*nhật|ngày|ngay|năm|nam|lúc|of|at)\b"
)
UNBROKEN, BROKEN = 1.5, 5  # an order wins if it makes the log even and every other makes it clearly uneven
LONGEST_LOG_YEARS = 7  # a renewable crediting period


def calendar_parts(texts: pl.Series, buddhist: bool = False) -> pl.DataFrame:
    """For each distinct lower-case text: `grain` (1 day, 2 month, 3 year) and its midnight under each of ORDERS.

    Two-digit years are of the Buddhist era if `buddhist` says so, or if other dates have such a year in full.
    """
    texts, text = texts.unique(), pl.col("text")
    if len(thai := texts.filter(texts.str.contains(THAI))):
        text = text.replace({each: in_english(each) for each in thai})
    in_full = texts.str.contains(r"^25[0-9]{2}[-/.][0-9]{1,2}[-/.]|[-/.][0-9]{1,2}[-/.]25[0-9]{2}$").any()
    midnight = partial(_midnight, buddhist=buddhist or in_full)
    plain = (
        text.str.replace_all(FILLERS, " ")
        .str.replace(r"([0-9])(?:st|nd|rd|th)\b", "${1}")
        .str.replace(r"^((?:19|20)[0-9]{2}|25[4-9][0-9])([0-9]{2})([0-9]{2})$", "${1}-${2}-${3}")
        .str.replace(r"^(19[0-9]{2}|20(?:1[3-9]|[2-9][0-9]))([0-9]{2})$", "${1}-${2}")  # 200301 may be yymmdd
        .str.strip_chars(" ,.-")
    )
    frame = texts.to_frame("text").with_columns(plain=plain)
    frame = frame.with_columns(
        name=pl.col("plain").str.extract(f"({MONTH_NAME})"), rest=pl.col("plain").str.replace(MONTH_NAME, " ")
    )
    shape = r"^[\s,./-]*(?<a>[0-9]{1,4})(?:[\s,./_-]+(?<b>[0-9]{1,4}))?(?:[\s,./_-]+(?<c>[0-9]{1,4}))?[\s,./-]*$"
    name = pl.col("name")
    numbered = name.str.slice(0, 3).replace_strict(MONTHS, range(1, 13), default=None).cast(pl.String)
    frame = frame.with_columns(
        pl.col("rest").str.extract_groups(shape).struct.unnest(),
        named=pl.coalesce(numbered, name.str.extract("([0-9]+)")),
    )
    a, b, c, named, one = pl.col("a"), pl.col("b"), pl.col("c"), pl.col("named"), pl.lit("1")
    a_year, b_year = a.str.len_bytes() == 4, b.str.len_bytes() == 4
    # 'Jan-24' is a month only where the file goes on to other months: else 24 may be the day.
    short_month = pl.col("plain").str.contains("^[^0-9]") & (named.n_unique() * 3 > a.n_unique().clip(3))
    frame = frame.with_columns(
        grain=pl.when(c.is_not_null() | (named.is_not_null() & b.is_not_null()))
        .then(1)
        .when(named.is_not_null() | b.is_not_null())
        .then(2)
        .otherwise(3),
        certain=pl.when(named.is_not_null() & c.is_not_null())
        .then(None)
        .when(named.is_not_null() & b.is_not_null())
        .then(pl.when(a_year).then(midnight(a, named, b)).otherwise(midnight(b, named, a)))
        .when(named.is_not_null())
        .then(pl.when(a_year | short_month).then(midnight(a, named, one)))
        .when(c.is_not_null())
        .then(pl.when(a_year).then(midnight(a, b, c)))
        .when(a_year)
        .then(midnight(a, b.fill_null("1"), one))
        .when(b_year)
        .then(midnight(b, a, one)),
    )
    readings = {"dmy": midnight(c, b, a), "mdy": midnight(c, a, b), "ymd": midnight(a, b, c)}
    return frame.select(
        "text",
        "grain",
        *(pl.coalesce("certain", pl.when(named.is_null()).then(day)).alias(order) for order, day in readings.items()),
    )


def _midnight(year: pl.Expr, month: pl.Expr, day: pl.Expr, buddhist: bool) -> pl.Expr:
    year = common_years(year, buddhist)  # before the date is made: 29 February 2567 is a day of 2024
    century = pl.when(year < "69").then(pl.lit("20")).otherwise(pl.lit("19"))  # the POSIX pivot
    full = pl.when(year.str.len_bytes() == 2).then(century + year).otherwise(year)
    iso = pl.concat_str(full, month.str.zfill(2), day.str.zfill(2), separator="-")
    date = iso.str.to_date("%Y-%m-%d", strict=False, cache=False)
    return pl.when((iso.str.len_bytes() == 10) & date.dt.year().is_between(*YEARS)).then(date.cast(pl.Int64) * DAY_MS)


def choose_order(stamps: pl.DataFrame) -> str:
    """The one order that the rows allow. `stamps` has line, written, clock and a column for each of ORDERS."""
    readable = {order: stamps[order].count() for order in ORDERS}
    orders = [order for order in ORDERS if readable[order] == max(readable.values())]
    if _agree(stamps, orders):
        return orders[0]
    # 01/03/24 to 31/03/24 is one month, not the 24th of March in 31 years.
    years = {order: stamps[order].drop_nulls().cast(pl.Datetime("ms")).dt.year().n_unique() for order in orders}
    orders = [order for order in orders if years[order] <= max(LONGEST_LOG_YEARS, 3 * min(years.values()))]
    if _agree(stamps, orders):
        return orders[0]
    unevenness = {order: _unevenness(stamps, order) for order in orders}
    likely = [order for order in orders if unevenness[order] < BROKEN]
    if likely and _agree(stamps, likely) and unevenness[likely[0]] <= UNBROKEN:
        return likely[0]
    row = stamps.filter(pl.any_horizontal(pl.col(order).ne_missing(pl.col(orders[0])) for order in orders))
    raise _ambiguous(row["written"][0], row["text"][0].strip(), orders, row["line"][0])


def _agree(stamps: pl.DataFrame, orders: list[str]) -> bool:
    return all(stamps[order].equals(stamps[orders[0]]) for order in orders[1:])


def _unevenness(stamps: pl.DataFrame, order: str) -> float:
    """How many times longer or shorter than usual a step to a new date gets.

    An hourly log that passes from 23:00 on 01/02 to 00:00 on 02/02 gives 1 if read day first, and 721 if not.
    """
    times = stamps.select(day=order, time=pl.col(order) + pl.col("clock").fill_null(0)).drop_nulls().unique("time")
    steps = times.sort("time").select(step=pl.col("time").diff(), turns=pl.col("day").diff() != 0).drop_nulls()
    if steps.height < 3 or not steps["turns"].any():
        return math.inf
    ratio = (pl.col("step") / pl.col("step").median()).filter("turns")
    return float(steps.select(pl.max_horizontal(ratio.max(), 1 / ratio.min())).item())


def _ambiguous(written: str, date: str, orders: list[str], line: int) -> BadInput:
    mark = next((mark for mark in "/.-" if mark in date), " ")
    year = "%Y" if re.search("[0-9]{4}", date) else SHORT_YEAR if re.search("[5-7][0-9]$", date) else "%y"
    options = [f'time_format = "{mark.join(ORDERS[order]).replace("%Y", year)}"' for order in orders]
    return refusal(
        "ingest.ambiguous_date", date=quoted(written), options=Message("format.alternatives", items=options)
    ).at(line=line)
