"""NASA POWER: hourly, daily and monthly tables, for a point or a region."""

import re
from dataclasses import replace

import polars as pl

from transforms.ingest.across import PLACE, melted
from transforms.ingest.dates import MONTHS
from transforms.ingest.delimited import Header, head_of
from transforms.ingest.periods import Period
from transforms.ingest.stamps import DAY, MONTH
from transforms.ingest.weather.report import (
    AIR,
    RAIN,
    Quantity,
    Report,
    Sheet,
    header_with,
    middle,
    sheet_of,
    values_of,
    zone,
)
from transforms.ingest.weather.stations import Station
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, refusal
from transforms.vocabulary.site import Interval, Source

RAINS = ("PRECTOTCORR", "PRECTOTCORR_SUM", "PRECTOT", "PRECTOT_SUM", "IMERG_PRECTOT")
USED = ("YEAR", "MO", "DY", "DOY", "HR", "LAT", "LON", "T2M", "T2M_MAX", "T2M_MIN", *RAINS)
MISSING = -99.0  # in files of POWER's first version
DOWNLOAD = Message("ingest.power_download")


def daily(text: bytes, source: Source) -> Report | None:
    header = header_with(text, source, "YEAR", "DOY") or header_with(text, source, "YEAR", "MO", "DY")
    if header is None or not _is_power(text, header) or "HR" in map(str.upper, header.names):
        return None
    sheet = sheet_of(text, source, header, USED)
    time = _from_day_of_year(sheet) if sheet.has("DOY") else sheet.date("YEAR", "MO", "DY")
    return _report(sheet, _preamble(text, header), time, DAY)


def hourly(text: bytes, source: Source) -> Report | None:
    header = header_with(text, source, "YEAR", "MO", "DY", "HR")
    if header is None or not _is_power(text, header):
        return None
    sheet, preamble = sheet_of(text, source, header, USED), _preamble(text, header)
    longitude = re.search(r"(?i)longitude\s+(-?[0-9]{1,3}(?:\.[0-9]+)?)", preamble)
    solar = zone(round(float(longitude[1]) / 15) * 3600) if longitude else ""  # 'LST' is local solar time
    clock = " " + sheet.whole("HR").str.zfill(2) + ":00" + ("Z" if "in UTC" in preamble else solar)
    date = sheet.date("YEAR", "MO", "DY")
    return _report(sheet, preamble, (date + clock).zip_with(date != "", date), Interval(seconds=3600))


def monthly(text: bytes, source: Source) -> Report | None:
    header = header_with(text, source, "PARAMETER", "JAN", "DEC")
    if header is None:
        return None
    sheet = sheet_of(text, source, header, ["PARAMETER", "YEAR", "LAT", "LON", *MONTHS])
    parameter = sheet.text("PARAMETER").str.to_uppercase()
    # POWER's monthly T2M_MAX and T2M_MIN are not a day's extremes, so they give no mean.
    names = {AIR: "T2M", RAIN: next((name for name in RAINS if name in parameter), "?")}
    names = {channel: name for channel, name in names.items() if name in parameter}
    preamble = _preamble(text, header)
    if not names and "POWER" not in preamble:
        return None
    if not names:
        raise BadInput(Message("ingest.power_neither"), DOWNLOAD, line=header.line)
    if not sheet.has("YEAR"):
        raise refusal("ingest.climatology")
    place, stations = _places(sheet, sheet.whole("YEAR"))
    rows = sheet.table.rows.with_columns(year=sheet.whole("YEAR"), parameter=parameter, station=place)
    periods = {
        n: Period(None, MONTHS.index(name) + 1) for n, name in enumerate(map(str.lower, header.names)) if name in MONTHS
    }
    cells = melted(rows, periods)
    read = pl.col("parameter").is_in(list(names.values()))
    written = cells.select(pl.when(read).then("value").otherwise(pl.lit(""))).to_series()
    value = values_of(replace(sheet.table, rows=cells), written, source, [MISSING])
    cells = cells.select(
        *PLACE,
        "time",
        pl.when(read).then("station").alias("station"),
        *(pl.when(pl.col("parameter") == name).then(value).alias(channel) for channel, name in names.items()),
    )
    quantities = {channel: _quantity(preamble, name, MONTH) for channel, name in names.items()}
    return Report(cells, header.line, quantities, MONTH, stations)


def _is_power(text: bytes, header: Header) -> bool:
    return any(name.upper() in USED[7:] for name in header.names) or b"POWER" in text[: header.end]


def _preamble(text: bytes, header: Header) -> str:
    if len(set(re.findall(rb"\n\"?Location: *(Latitude[ 0-9.-]+Longitude *[0-9.-]+)", text))) > 1:
        raise refusal("ingest.power_joined")
    return head_of(text[: header.end])


def _from_day_of_year(sheet: Sheet) -> pl.Series:
    written = (sheet.whole("YEAR") + "-" + sheet.whole("DOY").str.zfill(3)).str.replace("^-000$", "")
    day = written.str.to_date("%Y-%j", strict=False).cast(pl.String)
    return day.zip_with(day.str.head(4).eq_missing(sheet.whole("YEAR")), written)


def _places(sheet: Sheet, time: pl.Series) -> tuple[pl.Series, list[Station]]:
    if not (sheet.has("LAT") and sheet.has("LON")):
        return sheet.text(None), []
    place = sheet.text("LAT").str.replace(",", ".") + "," + sheet.text("LON").str.replace(",", ".")
    return place, [Station(each.id, place=each.id) for each in sheet.stations(place, place, time)]


def _report(sheet: Sheet, preamble: str, time: pl.Series, interval: Interval) -> Report:
    values, quantities = {}, {}
    if sheet.has("T2M"):
        values[AIR], quantities[AIR] = sheet.values("T2M", MISSING), _quantity(preamble, "T2M", interval)
    elif sheet.has("T2M_MAX") and sheet.has("T2M_MIN"):
        values[AIR] = middle(sheet.values("T2M_MAX", MISSING), sheet.values("T2M_MIN", MISSING))
        quantities[AIR] = replace(_quantity(preamble, "T2M_MAX", interval), column="T2M_MAX and T2M_MIN")
    if rain := sheet.first(*RAINS):
        values[RAIN], quantities[RAIN] = sheet.values(rain, MISSING), _quantity(preamble, rain, interval)
    if not values:
        raise BadInput(Message("ingest.power_neither"), DOWNLOAD, line=sheet.table.header_line)
    place, stations = _places(sheet, time)
    return Report(sheet.rows(time, place, values), sheet.table.header_line, quantities, interval, stations)


def _quantity(preamble: str, parameter: str, interval: Interval) -> Quantity:
    """The header block gives each parameter's unit in brackets. Without the block, POWER's units are metric."""
    found = re.search(rf'(?mi)^"?{parameter}\s.*\(([^()]*)\)', preamble)
    if parameter not in RAINS:
        return Quantity(parameter, found[1] if found else "degC", usual=not found)
    depth, *per = re.split(r"[/ ]", found[1] if found else "mm")
    if interval == MONTH and not parameter.endswith("_SUM"):  # the month's mean day, even where the block says 'mm'
        return Quantity(parameter, f"{depth}/day", usual=not found)
    if interval not in (DAY, MONTH):  # hourly rain has been published both per hour and per day
        return Quantity(parameter, f"{depth}/{per[0].removesuffix('-1')}" if per else depth if found else None)
    return Quantity(parameter, depth, usual=not found)
