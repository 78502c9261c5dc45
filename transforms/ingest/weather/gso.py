"""Tables of Vietnam's General Statistics Office: one quantity, named in the title, by station, year and month."""

import re
from dataclasses import replace

import polars as pl

from transforms.ingest.across import PLACE, body, melted, summaries, years_in
from transforms.ingest.numbers import looks_numeric
from transforms.ingest.periods import Headings, find_headings
from transforms.ingest.stamps import MONTH
from transforms.ingest.table import cell_name
from transforms.ingest.weather.report import AIR, METRIC, RAIN, Quantity, Report, values_of
from transforms.ingest.weather.stations import Station
from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.site import Source
from transforms.vocabulary.text import unaccented

SUBJECTS = {AIR: r"\b(?:temperature|nhiet do)\b", RAIN: r"\b(?:rainfall|precipitation|luong mua)\b"}
OTHER_WEATHER = r"\b(?:humidity|sunshine|do am|gio nang|water level|muc nuoc)\b"
QUALIFIERS = (
    r"\b(?:water|soil|do (?:nuoc|dat)|anomaly|days|so ngay"
    r"|m(?:ax|in)(?:imum)?|(?:cao|thap|lon) nhat|toi (?:cao|thap))\b"
)
STATIONS = r"\b(?:stations?|cities|provinc\w+|tram|tinh|dia phuong)\b"
UNITS = {AIR: {"degF": r"°\s?f\b|fahrenheit"}, RAIN: {"inch": r"\binch", "cm": r"\bcm\b", "mm/day": r"mm/(?:day|ngày)"}}


def read(text: bytes, source: Source) -> Report | None:
    headings = find_headings(text, source, "months")
    if headings is None or len(headings.periods) < 2:
        return None
    labels = " ".join(name for n, name in enumerate(headings.header.names) if n not in headings.periods)
    if not (source.format or re.search(STATIONS, unaccented(f"{headings.title} {labels}"))):
        return None
    channel = _subject(headings, source)
    if channel is None:
        return None
    table = body(text, headings)
    held = pl.any_horizontal(
        looks_numeric(pl.col(cell_name(n))) | (pl.col(cell_name(n)) == "..") for n in headings.periods
    )
    rows = table.rows.with_columns(held=held)
    year, station = _keys(rows, headings)
    rows = rows.with_columns(year=year, station=station)
    wanted = pl.col("held") & ~pl.col("year").is_in(summaries(rows["year"]))
    rows = rows.with_columns(station=pl.when(wanted).then("station"))
    again = rows.filter(wanted).filter(~pl.struct("year", "station").is_first_distinct())
    if again.height:
        raise refusal("ingest.station_twice", station=quoted(again["station"][0])).at(line=again["line"][0])
    cells = melted(rows, headings.periods)
    values = values_of(replace(table, rows=cells), cells["value"], source)
    stated = next((unit for unit, mark in UNITS[channel].items() if re.search(mark, headings.title.lower())), None)
    stations = [Station(name, name) for name in rows["station"].drop_nulls().unique(maintain_order=True) if name]
    return Report(
        cells.select(*PLACE, "time", "station", values.alias(channel)),
        table.header_line,
        {channel: Quantity(channel, stated or METRIC[channel])},
        MONTH,
        stations,
    )


def _subject(headings: Headings, source: Source) -> str | None:
    title = unaccented(headings.title)
    named = [channel for channel, words in SUBJECTS.items() if re.search(words, title)]
    if re.search(OTHER_WEATHER, title) or len(named) > 1 or (named and re.search(QUALIFIERS, title)):
        raise refusal("ingest.other_weather", title=quoted(headings.title.strip(), 80)).at(line=1)
    if named or len(source.units) == 1:
        return (named or list(source.units))[0]
    if source.format:
        raise refusal("ingest.untitled_table").at(line=headings.header.line)
    return None


def _keys(rows: pl.DataFrame, headings: Headings) -> tuple[pl.Series, pl.Series]:
    """Each row's year and station. Their columns come in either order, and a workbook leaves them unnamed."""
    columns = [rows[cell_name(n)] for n in range(min(headings.periods))]
    columns = [each for each in columns if (each.filter(rows["held"]) != "").any()]
    filled = [years_in(each) for each in columns]
    is_year = [2 * each.filter(rows["held"]).str.contains("^[0-9]{4}$").sum() > rows["held"].sum() for each in filled]
    years = [each for each, found in zip(filled, is_year, strict=True) if found]
    names = [each for each, found in zip(filled, is_year, strict=True) if not found and each.str.contains(r"\pL").any()]
    yearless = any(period.year is None for period in headings.periods.values())
    if len(years) != yearless or len(names) > 1:
        raise refusal("ingest.years_and_stations").at(line=headings.header.line)
    blank = pl.repeat("", rows.height, dtype=pl.String, eager=True)
    return years[0] if years else blank, names[0] if names else blank
