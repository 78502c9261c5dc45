"""Open-Meteo's CSV and JSON: daily or hourly, for one location or several."""

import json
import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import polars as pl

from transforms.ingest.delimited import head_of
from transforms.ingest.stamps import DAY
from transforms.ingest.table import Table, cell_name
from transforms.ingest.weather.report import (
    AIR,
    MIDNIGHT,
    RAIN,
    Quantity,
    Report,
    Sheet,
    header_with,
    middle,
    sheet_of,
    zone,
)
from transforms.ingest.weather.stations import Station
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, refusal
from transforms.vocabulary.site import Source

DAILY = {
    AIR: (("temperature_2m_mean",), ("temperature_2m_max", "temperature_2m_min")),
    RAIN: (("precipitation_sum",), ("rain_sum",)),
}
HOURLY = {AIR: (("temperature_2m",),), RAIN: (("precipitation",), ("rain",))}
NAMES = ("city", "name", "location_name", "location", "station", "province")  # added by those who save several
TIME_HEADER = re.compile(rb'(?mi)^[ "]*(?:location_id[ "]*[,;\t|][ "]*)?(?:time|date)\b.*\n')
NEITHER = Message("ingest.open_meteo_neither")
DOWNLOAD = Message("ingest.open_meteo_download")


def _variables(names: Collection[str]) -> tuple[bool, dict[str, tuple[str, ...]]]:
    """Whether a block is daily, and the variables that give each channel."""
    daily, hourly = (
        {
            channel: found
            for channel, ways in kind.items()
            if (found := next((way for way in ways if set(way) <= set(names)), None))
        }
        for kind in (DAILY, HOURLY)
    )
    return bool(daily), daily or hourly


def _rank(names: Collection[str]) -> tuple[bool, int, bool]:
    daily, variables = _variables(names)
    return AIR in variables, len(variables), daily


def _report(sheet: Sheet, units: dict[str, str], ids: pl.Series, offsets: dict[str, int | None]) -> Report:
    """The sheet's columns bear the variables' bare names."""
    daily, variables = _variables(sheet.table.names)
    if not variables:
        raise BadInput(NEITHER, DOWNLOAD, line=sheet.table.header_line)
    values, quantities = {}, {}
    for channel, names in variables.items():
        columns = [sheet.values(name) for name in names]
        values[channel] = middle(*columns) if len(columns) > 1 else columns[0]
        # A degree sign seldom survives being saved in a spreadsheet.
        unit = re.sub(r"^[^\x00-\x7f]+|^\?+", "", units.get(names[0], ""))
        quantities[channel] = Quantity(" and ".join(names), unit or None)
    written = sheet.text(sheet.first("time", "date"))
    known = {name: seconds for name, seconds in offsets.items() if seconds is not None}
    east = ids.replace_strict(known, default=0, return_dtype=pl.Int64)
    unix = written.str.extract("^(-?[0-9]{9,10})$").cast(pl.Int64)
    if daily:
        time = ((unix + east) * 1000).cast(pl.Datetime("ms")).dt.strftime("%Y-%m-%d")
        time = time.fill_null(written.str.replace(MIDNIGHT, ""))
    else:
        zones = ids.replace_strict({name: zone(s) for name, s in known.items()}, default="", return_dtype=pl.String)
        local = written.str.contains(r"(?i)^[^+]*[ T][0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?(?: ?[ap]m)?$")
        time = (unix * 1000).cast(pl.Datetime("ms")).dt.strftime("%Y-%m-%d %H:%MZ")
        time = time.fill_null((written + zones).zip_with(local, written))
    rows = sheet.rows(time, ids, values)
    report = Report(rows, sheet.table.header_line, quantities, DAY if daily else None, (), sheet.source.time_format)
    return report if daily else replace(report, closing=(RAIN,))  # Open-Meteo's "preceding hour sum"


def _offset(written: object) -> int | None:
    if written in (None, ""):
        return None
    if not re.fullmatch(r"-?[0-9]{1,5}(?:\.0)?", str(written)) or abs(float(str(written))) > 14 * 3600:
        raise refusal("ingest.bad_utc_offset")
    return int(float(str(written)))


def csv(text: bytes, source: Source) -> Report | None:
    """A block of locations, then a block each for current, hourly and daily values."""
    head = head_of(text)
    if not re.search("utc_offset_seconds|temperature_2m|precipitation_sum", head) or re.search(r'"latitude"\s*:', head):
        return None
    starts = list(TIME_HEADER.finditer(text, max(text.find(b"utc_offset_seconds"), 0)))
    if not starts or not (
        "utc_offset_seconds" in head or re.search(rb"temperature_2m|precipitation_sum", starts[0][0])
    ):
        return None
    if text.count(b"utc_offset_seconds") > 1:
        raise refusal("ingest.open_meteo_joined")
    source = source.model_copy(update={"header_row": None})
    blocks = list(zip(starts, [*(each.start() for each in starts[1:]), len(text)], strict=True))
    blocks = [block for block in blocks if text[block[0].end() : block[1]].strip().count(b"\n")] or blocks
    best = max(blocks, key=lambda block: _rank(re.findall(r"\w+", block[0][0].decode())))[0][0]
    alike = [block for block in blocks if block[0][0] == best]
    start, end = alike[0][0].start(), alike[-1][1]
    time = re.findall(r"(?i)(?:time|date)(?: ?\(\w+\))?", best.decode())[0]
    header = header_with(text[start:end], source, time)
    if header is None:
        return None
    above = text.count(b"\n", 0, start)
    header = replace(header, line=header.line + above, next_line=header.next_line + above)
    bare = [re.sub(r"\s*\(.*", "", name).lower() for name in header.names]
    units = {b: found[1] for b, name in zip(bare, header.names, strict=True) if (found := re.search(r"\((.*)\)", name))}
    sheet = sheet_of(text[start:end], source, header, header.names)
    sheet = replace(sheet, table=replace(sheet.table, names=tuple(bare)))
    stations, offsets = _locations(text[: starts[0].start()], source)
    column = sheet.first("location_id", *NAMES)
    ids = sheet.text(column) if column else sheet.text(None) + (stations[0].id if stations else "")
    if column != "location_id" and len(stations) > 1:
        raise refusal("ingest.no_location").at(line=header.line)
    listed = {each.id: each for each in stations}
    found_in_rows = sheet.stations(ids, sheet.text(sheet.first(*NAMES)), sheet.text(sheet.first("time", "date")))
    report = _report(sheet, units, ids, offsets)
    below = pl.Series("raw", [text[end:].decode().rstrip("\n")]).str.split("\n")[0].head(len(text) - end)
    line = pl.int_range(pl.len(), dtype=pl.Int64) + text.count(b"\n", 0, end) + 1
    rest = pl.DataFrame({"raw": below}).with_columns(line=line, last_line=line, fits=pl.col("raw").is_not_null())
    rows = pl.concat([report.rows, rest], how="diagonal")
    return replace(report, rows=rows, stations=[listed.get(each.id, each) for each in found_in_rows])


def _locations(text: bytes, source: Source) -> tuple[list[Station], dict[str, int | None]]:
    header = header_with(text, source, "latitude", "longitude")
    if header is None:
        return [], {}
    sheet = sheet_of(text, source, header, ["latitude", "longitude", "utc_offset_seconds"])
    stations, offsets = [], {}
    columns = (sheet.text(name) for name in ("location_id", sheet.first(*NAMES), "latitude", "longitude"))
    for own, name, north, east, offset in zip(*columns, sheet.text("utc_offset_seconds"), strict=True):
        if re.fullmatch(r"-?[0-9][0-9.,]*", north):
            stations.append(Station(own or "1", name, f"{north.replace(',', '.')},{east.replace(',', '.')}"))
            offsets[own or "1"] = _offset(offset)
    return stations, offsets


def from_json(text: bytes, source: Source) -> Report | None:
    if not re.match(rb"\s*[\[{]", text) or not re.search(rb'"(?:daily|hourly)"\s*:', text):
        return None
    try:
        locations = _listed(json.loads(text, parse_float=str, parse_int=str, parse_constant=str))
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise refusal("ingest.damaged_json").at(line=line) from error
    kinds = [kind for kind in ("daily", "hourly") if all(isinstance(each.get(kind), dict) for each in locations)]
    if not locations or not kinds:
        raise refusal("ingest.other_json")
    kind = max(kinds, key=lambda kind: _rank(locations[0][kind]))
    names = ["time", *(name for way in _variables(locations[0][kind])[1].values() for name in way)]
    units = [_units(each.get(f"{kind}_units"), names) for each in locations]
    if any(each != units[0] for each in units):
        raise refusal("ingest.locations_differ")
    arrays = list(re.finditer(rb'"%b"\s*:\s*\{[^{}]*?"time"\s*:\s*\[([^\]]*)\]' % kind.encode(), text))
    if len(arrays) != len(locations):
        raise refusal("ingest.no_times", kind=kind)
    stations, frames = [], []
    for number, (each, array) in enumerate(zip(locations, arrays, strict=True), 1):
        name = next((each[key] for key in NAMES if isinstance(each.get(key), str)), "")
        place = f"{each['latitude']},{each['longitude']}" if {"latitude", "longitude"} <= set(each) else ""
        stations.append(Station(str(number), name, place))
        line = text.count(b"\n", 0, array.start(1)) + 1
        frames.append(_frame(each[kind], names, array[1].decode(), line).with_columns(station=pl.lit(str(number))))
    rows = pl.concat(frames)
    offsets = {s.id: _offset(each.get("utc_offset_seconds")) for s, each in zip(stations, locations, strict=True)}
    sheet = Sheet(Table(tuple(names), 1, rows), source.model_copy(update={"decimal": ".", "time_format": None}))
    return replace(_report(sheet, units[0], rows["station"], offsets), stations=stations)


def _listed(document: Any) -> list[dict[str, Any]]:
    """One answer, a list of them, or an object that holds them by name."""
    if isinstance(document, dict) and not {"daily", "hourly"} & set(document):
        return [{"name": name} | each for name, each in document.items() if isinstance(each, dict)]
    return [each for each in (document if isinstance(document, list) else [document]) if isinstance(each, dict)]


def _units(written: Any, names: list[str]) -> dict[str, str]:
    return {name: str(written[name]) for name in names if isinstance(written, dict) and written.get(name)}


def _frame(block: dict[str, Any], names: list[str], times: str, line: int) -> pl.DataFrame:
    """One location's rows, each on the line of its time stamp."""
    if not all(isinstance(block.get(name), list) and len(block[name]) == len(block["time"]) for name in names):
        raise _unequal(line)
    try:
        cells = pl.DataFrame([pl.Series(cell_name(n), block[name], pl.String) for n, name in enumerate(names)])
    except (TypeError, ValueError, pl.exceptions.PolarsError) as error:
        raise _unequal(line) from error
    items = pl.Series([times]).str.extract_all(r"[^,]*[^,\s]")[0]
    if len(items) != cells.height or set(cells.dtypes) != {pl.String}:
        raise _unequal(line)
    lines = items.str.count_matches("\n", literal=True).cast(pl.Int64).cum_sum() + line
    cells = cells.fill_null("")
    raw = pl.concat_str(pl.all(), separator=", ")
    return cells.with_columns(line=lines, last_line=lines, raw=raw, fits=pl.col(cell_name(0)).is_not_null())


def _unequal(line: int) -> BadInput:
    return refusal("ingest.unequal_lists").at(line=line)
