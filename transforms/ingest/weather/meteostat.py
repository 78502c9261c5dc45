"""Meteostat, under its old column names (time, tavg) and its new ones (year, month, day, temp), or under none."""

import re

from transforms.ingest.delimited import Header, head_of
from transforms.ingest.stamps import DAY, MONTH
from transforms.ingest.weather.report import (
    AIR,
    METRIC,
    RAIN,
    Quantity,
    Report,
    days_or_months,
    header_with,
    middle,
    sheet_of,
)
from transforms.vocabulary.site import Interval, Source

OWN_COLUMNS = {"wspd", "wpgt", "wdir", "tsun", "snwd", "rhum", "dwpt", "coco", "temp_source", "tavg_source"}
USED = ("time", "date", "year", "month", "day", "hour", "station", "tavg", "temp", "tmin", "tmax", "prcp")
# The old bulk files have no header: how a row begins, and its columns.
DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
HEADERLESS = (
    (DATE, "date tavg tmin tmax prcp snow wdir wspd wpgt pres tsun"),
    (DATE + r",(?:[01]?[0-9]|2[0-3])", "date hour temp dwpt rhum prcp snow wdir wspd wpgt pres tsun coco"),
    (r"(?:1[789]|20)[0-9]{2},(?:0?[1-9]|1[0-2])", "year month tavg tmin tmax prcp wspd pres tsun"),
)
# What tells such a file from a plant's own log of as many columns. Wider than any weather.
POSSIBLE = dict.fromkeys(("tavg", "tmin", "tmax", "temp", "dwpt"), (-90, 60))
POSSIBLE |= {"rhum": (0, 100), "wdir": (0, 360), "pres": (850, 1100), "coco": (0, 27)}
FIRST_LINES = 20


def _implied_header(text: bytes, source: Source) -> Header | None:
    """The names of an old bulk file's columns, if the first lines have its shape and, unless `format` says, values."""
    lines = head_of(text).rstrip("\n").split("\n", FIRST_LINES)[:FIRST_LINES]
    for start, columns in HEADERLESS:
        names = tuple(columns.split())
        row = re.compile(rf"{start}(?:,(?:-?[0-9]+(?:\.[0-9]+)?)?){{{len(names) - 1 - start.count(',')}}}")
        fitting = list(filter(row.fullmatch, lines))
        if not row.fullmatch(lines[0]) or len(fitting) < 0.8 * len(lines):  # a few may be blank or spoilt
            continue
        cells = (pair for line in fitting for pair in zip(names, line.split(","), strict=True))
        judged = ((POSSIBLE[name], float(cell)) for name, cell in cells if cell and name in POSSIBLE)
        if source.format or all(lowest <= value <= highest for (lowest, highest), value in judged):
            return Header(",", names, 1, 1, 0)
    return None


def read(text: bytes, source: Source) -> Report | None:
    named = (header_with(text, source, name) for name in ("tavg", "temp", "prcp", "tmax"))
    header = next(filter(None, named), None) or _implied_header(text, source)
    if header is None:
        return None
    names = {name.lower() for name in header.names}
    if not (source.format or names & OWN_COLUMNS or {"tavg", "tmin", "tmax", "prcp"} <= set(header.names)):
        return None
    sheet = sheet_of(text, source, header, USED)
    interval: Interval | None
    written = sheet.first("time", "date")
    if {"date", "time"} <= names or {"hour", "time"} <= names:
        return None
    if written and "hour" in names:
        time, interval, written = sheet.text(written), None, None
        if not time.head(1).str.contains(f"^{DATE}$").all():  # no longer a bulk file, so its zone is unknown
            return None
    elif written:
        time, interval = sheet.text(written), None
        if "tavg" in names or names & {"tmin", "tmax"} or not time.str.contains("[ T](?:0?[1-9]|[12][0-9]):").any():
            time, interval = days_or_months(time, sheet)
    elif {"year", "month"} <= names:
        time, interval = sheet.date("year", "month", sheet.first("day")), DAY if "day" in names else MONTH
    else:
        return None
    if "hour" in names:  # the bulk files are in UTC
        time, interval = (time + " " + sheet.text("hour").str.zfill(2) + ":00Z").zip_with(time != "", time), None
    values, columns = {}, {}
    if mean := sheet.first("tavg", "temp"):
        values[AIR], columns[AIR] = sheet.values(mean), mean
    if {"tmin", "tmax"} <= names and (AIR not in values or values[AIR].count() == 0):
        values[AIR], columns[AIR] = middle(sheet.values("tmax"), sheet.values("tmin")), "tmax and tmin"
    if "prcp" in names:
        values[RAIN], columns[RAIN] = sheet.values("prcp"), "prcp"
    quantities = {channel: Quantity(column, METRIC[channel], usual=True) for channel, column in columns.items()}
    ids = sheet.text(sheet.first("station", "station_id", "city"))
    stations = sheet.stations(ids, sheet.text("name"), time)
    time_format = source.time_format if written else None
    return Report(sheet.rows(time, ids, values), header.line, quantities, interval, stations, time_format)
