"""Joining a time that is spread over several columns into one stamp."""

import re
from collections.abc import Sequence

import polars as pl

from transforms.ingest.columns import lettered, name_parts
from transforms.ingest.table import PADDING
from transforms.ingest.thai_dates import common_years
from transforms.vocabulary.problems import refusal
from transforms.vocabulary.text import unaccented

ROLES = {
    "year": "year|yr|yyyy|yy|y|nam",
    "month": "month|mon|mo|mm|m|thang",
    "day": "day|dy|dd|d|ngay",
    "doy": "doy|day of year|julian day|jday",
    "hour": "hour|hr|hh|h|gio|time|thoi gian",
    "minute": "minute|min|mi|mn|phut",
    "second": "second|sec|ss|s|giay",
}
THAI_ROLES = {"ปี": "year", "พ.ศ.": "year", "เดือน": "month", "วัน": "day", "วันที่": "day", "เวลา": "hour"}


def joined(cells: pl.DataFrame, names: Sequence[str], time_format: str | None) -> pl.Series:
    """One text for each row of `cells`, whose columns the source calls `names`. It is blank if any part is."""
    if len(names) == 1:
        return cells.to_series().fill_null("")
    parts = [pl.col(column).fill_null("").str.strip_chars(PADDING) for column in cells.columns]
    # Data frames write whole numbers as 2024.0 in a column that has a blank.
    whole = [part.str.replace(r"^([0-9]+)\.0$", "${1}") for part in parts]
    roles = [role_of(name) for name in names]
    if "year" in roles and None not in roles and len(set(roles)) == len(roles) and not time_format:
        stamp = _by_role({role: part for role, part in zip(roles, whole, strict=True) if role})
    elif time_format and (len(names) > 2 or " " in time_format):
        stamp = pl.concat_str(whole, separator=" ")
    elif len(names) == 2:
        date, clock = reversed(parts) if roles[0] == "hour" != roles[1] else parts
        year_first = whole[0].str.contains("^(?:19|20|25)[0-9]{2}$") & pl.lit(roles[0] != "hour")
        stamp = pl.when(year_first).then(whole[0] + "-" + whole[1]).otherwise(_date_and_clock(date, clock))
    else:
        dated = 1 if roles[1] == "hour" else 3
        stamp = pl.concat_str([*whole[:dated], *([_clock(whole[dated:])] if whole[dated:] else [])], separator=" ")
    blank = pl.any_horizontal(part == "" for part in parts)
    return cells.select(pl.when(blank).then(pl.lit("")).otherwise(stamp)).to_series()


def role_of(name: str) -> str | None:
    heading = "" if lettered(name) is not None else unaccented(name_parts(name)[-1])  # '@H' is no hour
    return next((role for role, words in ROLES.items() if re.fullmatch(words, heading)), THAI_ROLES.get(name))


def _by_role(parts: dict[str, pl.Expr]) -> pl.Expr:
    year = common_years(parts["year"]).str.replace(r"^([0-4][0-9])$", "20${1}")
    # Years such as 67 stay short, since they may be Buddhist: the reader of stamps asks.
    year = (
        pl.when(year.str.contains("^(?:[89]|20[0-4])[0-9]$").any())
        .then(year.str.replace(r"^([7-9][0-9])$", "19${1}"))
        .otherwise(year)
    )
    if "doy" in parts:
        day = (year + " " + parts["doy"]).str.to_date("%Y %j", strict=False, cache=False)
        date = pl.coalesce(day.cast(pl.String), year + " day " + parts["doy"])
    elif "month" in parts:
        date = pl.concat_str([year, *(parts[role] for role in ("month", "day") if role in parts)], separator="-")
    else:
        raise refusal("ingest.year_without_month")
    clock = [parts[role] for role in ("hour", "minute", "second") if role in parts]
    return date + " " + _clock(clock) if "hour" in parts else date


def _clock(parts: Sequence[pl.Expr]) -> pl.Expr:
    if len(parts) > 1:
        return pl.concat_str((part.str.zfill(2) for part in parts), separator=":")
    clock = parts[0].str.replace(r"^(?:1899-12-3[01]|1900-01-01)[ T]", "")  # a spreadsheet's day zero
    share_of_day = clock.str.extract(r"^(0[.,][0-9]+)$").str.replace(",", ".").cast(pl.Float64)
    seconds = (share_of_day * 86_400).round().cast(pl.Int64)
    fields = (seconds // 3600, seconds // 60 % 60, seconds % 60)
    from_share = pl.concat_str((field.cast(pl.String).str.zfill(2) for field in fields), separator=":")
    # Bare digits are hours, unless more than a stray row needs hhmm: then 15 is a quarter past midnight.
    military = (
        10 * clock.str.contains("^[0-9]{3,4}$").sum() > clock.str.contains("^(?:1?[1-9]|10|2[0-4]|0[1-9])$").sum()
    )
    digits = pl.when(military).then(clock.str.zfill(4)).otherwise(clock.str.zfill(2) + "00")
    from_digits = pl.when(clock.str.contains("^[0-9]{1,4}$")).then(digits.str.slice(0, 2) + ":" + digits.str.slice(2))
    # 0.15 beside 13.15 is a clock written with a point, and 0.5 beside 13.5 is in hours: neither is a share of a day.
    shares = 10 * clock.str.contains(r"^0*[1-9][0-9]?[.,][0-9]*[1-9]|^[1-9][0-9][.,]").sum() < share_of_day.count()
    return pl.coalesce(pl.when(shares).then(from_share), from_digits, clock)


def _date_and_clock(date: pl.Expr, clock: pl.Expr) -> pl.Expr:
    return date.str.replace(r"(?i)[ T](?:0?0:00(?::00)?|12:00(?::00)? ?(?:AM|SA))$", "") + " " + _clock([clock])
