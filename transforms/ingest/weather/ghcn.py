"""NOAA's GHCN-Daily: exports with a column for each element, and the archive's own files in tenths."""

import re

import polars as pl

from transforms.ingest.across import PLACE
from transforms.ingest.delimited import head_of
from transforms.ingest.stamps import DAY
from transforms.ingest.weather.report import (
    AIR,
    FLAGGED,
    METRIC,
    RAIN,
    UNREADABLE,
    Quantity,
    Report,
    Sheet,
    days_or_months,
    flagged,
    header_with,
    mean_or_middle,
    numbers,
    sheet_of,
)
from transforms.ingest.weather.stations import Station
from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.site import Source

ELEMENTS = ("TAVG", "TMAX", "TMIN", "PRCP")
COLUMNS = {AIR: "TAVG, TMAX and TMIN", RAIN: "PRCP"}
DLY_START = r"^[A-Z]{2}[A-Z0-9_-]{9}[0-9]{4}(?:0[1-9]|1[0-2])[A-Z0-9*]{4}"
LISTED = r"^(?<station>[A-Z]{2}[A-Z0-9_-]{9}),(?<day>[0-9]{8}),(?<element>[A-Z0-9*]{4}),(?<value>[^,]*),.?,(?<flag>.?),"
WET_DAYS = 10  # so many whole numbers in a row of wet days are no accident


def export(text: bytes, source: Source) -> Report | None:
    header = header_with(text, source, "STATION", "DATE")
    names = {name.upper() for name in header.names} if header else set()
    if header is None or not names & set(ELEMENTS) or "TEMP" in names:
        return None
    sheet = sheet_of(text, source, header, ["STATION", "DATE", *ELEMENTS, *(f"{e}_ATTRIBUTES" for e in ELEMENTS)])
    time, interval = days_or_months(sheet.text("DATE"), sheet)
    tenths = _in_tenths(sheet)
    read = {}
    for element in ELEMENTS:
        value = sheet.values(element, 9999.0)
        value = (numbers(value) / 10).cast(pl.String).fill_null(value) if tenths else value
        # Measurement, quality and source flags. A monthly summary puts its count of missing days first.
        flags = sheet.text(f"{element}_ATTRIBUTES").str.split(",")
        quality = flags.list.get(1 if interval == DAY else 2, null_on_oob=True).fill_null("").str.strip_chars()
        read[element] = flagged(value, (quality != "") | (flags.list.first() == "P"))  # P: missing, presumed zero
    values = {AIR: mean_or_middle(read["TAVG"], read["TMAX"], read["TMIN"])} if names & set(ELEMENTS[:3]) else {}
    values |= {RAIN: read["PRCP"]} if "PRCP" in names else {}
    quantities = {channel: Quantity(COLUMNS[channel], METRIC[channel] if tenths else None) for channel in values}
    ids = sheet.text("STATION")
    stations = sheet.stations(ids, sheet.text(sheet.first("NAME", "STATION_NAME")), time)
    return Report(sheet.rows(time, ids, values), header.line, quantities, interval, stations, source.time_format)


def _in_tenths(sheet: Sheet) -> bool:
    """The archive's CSV files look like exports, but pad whole tenths to five characters."""
    cells = pl.concat(sheet.table.rows.select("raw", cell=sheet.text(element)) for element in ELEMENTS)
    cells = cells.filter(pl.col("cell").str.contains("[0-9]"))
    if cells.is_empty() or not cells["cell"].str.contains("^-?[0-9]+$").all():
        return False
    padded = '"' + pl.col("cell").str.pad_start(5) + '"'
    if cells.select(pl.col("raw").str.contains(padded, literal=True).all()).item():
        return True
    if sheet.text("PRCP").str.contains("^[1-9]").sum() >= WET_DAYS:
        raise refusal("ingest.maybe_tenths")
    return False


def dly(text: bytes, source: Source) -> Report | None:
    """A line is one element for one month: 21 characters, then for each of 31 days a value of five and three flags."""
    if not re.match(DLY_START + r"[ 0-9-]{5}", head_of(text).lstrip()):
        return None
    raw, day = pl.col("raw"), pl.col("number")
    lines = _lines(text)
    broken = (raw.str.strip_chars() != "") & ~(
        raw.str.contains(DLY_START) & raw.str.strip_chars_end().str.len_chars().is_between(266, 269)
    )
    _refuse(lines.filter(broken), "ingest.broken_dly")
    lines = lines.with_columns(station=raw.str.slice(0, 11), element=raw.str.slice(17, 4))
    days = lines.filter(pl.col("element").is_in(ELEMENTS)).join(pl.select(number=pl.int_range(31)), how="cross")
    days = days.with_columns(
        day=raw.str.slice(11, 6) + (day + 1).cast(pl.String).str.zfill(2),
        value=raw.str.slice(21 + 8 * day, 5).str.strip_chars(),
        measured=raw.str.slice(26 + 8 * day, 1),
        flag=raw.str.slice(27 + 8 * day, 1),
    )
    return _report(lines, days.filter(pl.col("day").str.to_date("%Y%m%d", strict=False).is_not_null()))


def listing(text: bytes, source: Source) -> Report | None:
    """The archive's files by station and by year: a line is one element for one day."""
    if not re.match(r"(?:ID,DATE,ELEMENT,.*\n)?" + LISTED[1:].replace("(?<", "(?P<"), head_of(text)):
        return None
    lines = _lines(text).with_columns(pl.col("raw").str.extract_groups(LISTED).struct.unnest())
    _refuse(lines.filter(pl.col("day").is_null() & ~pl.col("raw").str.contains(r"^(?:ID,|\s*$)")), "ingest.broken_ghcn")
    days = lines.filter(pl.col("element").is_in(ELEMENTS))
    return _report(lines, days.with_columns(measured=pl.col("raw").str.split(",").list.get(4)))


def _lines(text: bytes) -> pl.DataFrame:
    raw = pl.Series("raw", [text.decode().rstrip("\n")]).str.split("\n")[0]
    line = pl.int_range(1, pl.len() + 1, dtype=pl.Int64)
    return pl.DataFrame({"raw": raw}).with_columns(line=line, last_line=line, fits=True)


def _refuse(broken: pl.DataFrame, message_id: str) -> None:
    if broken.height:
        raise refusal(message_id, row=quoted(broken["raw"][0])).at(line=broken["line"][0])


def _report(lines: pl.DataFrame, days: pl.DataFrame) -> Report:
    """A day's temperature stands on each line that it comes from; the same reading twice counts once."""
    element, written, value = pl.col("element"), pl.col("value"), pl.col("read")
    bad = (pl.col("flag").str.strip_chars() != "") | (pl.col("measured") == "P")
    tenths = (written.cast(pl.Int64, strict=False) / 10).cast(pl.String).fill_null(UNREADABLE)
    days = days.with_columns(
        read=pl.when(written != "-9999").then(pl.when(bad).then(pl.lit(FLAGGED)).otherwise(tenths))
    )
    day = ("station", "day")
    twice = days.filter(value.n_unique().over(*day, "element") > 1)
    if twice.height:
        raise refusal("ingest.element_twice", element=twice["element"][0], day=twice["day"][0]).at(
            line=twice["line"][0]
        )
    number = {
        name: pl.when(element == name).then(value.cast(pl.Float64, strict=False)).max().over(day) for name in ELEMENTS
    }
    middle = pl.when(number["TAVG"].is_null()).then(((number["TMAX"] + number["TMIN"]) / 2).round(9).cast(pl.String))
    extreme = pl.when(value.is_in([FLAGGED, UNREADABLE])).then(value).otherwise(middle)
    days = days.select(
        *PLACE,
        "station",
        pl.col("day").str.replace("^(.{4})(.{2})", "${1}-${2}-").alias("time"),
        pl.when(element == "TAVG").then(value).when(element != "PRCP").then(extreme).alias(AIR),
        pl.when(element == "PRCP").then(value).alias(RAIN),
    )
    others = lines.join(days, on="line", how="anti").select(PLACE)
    rows = pl.concat([days, others], how="diagonal").sort("line", "time")
    stations = [Station(each) for each in days["station"].unique().sort()]
    return Report(rows, 1, {channel: Quantity(COLUMNS[channel], METRIC[channel]) for channel in COLUMNS}, DAY, stations)
