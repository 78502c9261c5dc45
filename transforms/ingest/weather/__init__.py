"""Weather files that need no mapping. Each format is one function that gives a Report, or None for another's file."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import polars as pl

from transforms.ingest.across import table_of
from transforms.ingest.columns import Layout
from transforms.ingest.rows import Rows
from transforms.ingest.table import Table
from transforms.ingest.weather import ghcn, gso, gsod, meteostat, open_meteo, power
from transforms.ingest.weather.report import FLAGGED, Report
from transforms.ingest.weather.stations import choose, labels
from transforms.ingest.weather.units import mappings_of
from transforms.ingest.zones import HOUR_MS
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import Source

LONGEST_STEP_MS = 6 * HOUR_MS  # the coarsest that hourly data are served in
FORMATS: dict[str, Callable[[bytes, Source], Report | None]] = {
    "open_meteo_json": open_meteo.from_json,
    "ghcn_dly": ghcn.dly,
    "ghcn_by_station": ghcn.listing,
    "nasa_power_daily": power.daily,
    "nasa_power_hourly": power.hourly,
    "nasa_power_monthly": power.monthly,
    "open_meteo_csv": open_meteo.csv,
    "gsod": gsod.read,
    "ghcn_daily": ghcn.export,
    "meteostat": meteostat.read,
    "gso": gso.read,
}


@dataclass(frozen=True)
class Described:
    format: str
    stations: tuple[str, ...]  # each as `station` would name it
    unstated: tuple[str, ...]  # the channels whose unit the user must give


def describe(text: bytes) -> Described | None:
    """None for a file in no weather format. A weather file that cannot be used raises BadInput."""
    found = _recognised(text, Source(files=(), timezone="UTC"))
    if found is None:
        return None
    name, report = found
    unstated = tuple(channel for channel, quantity in report.quantities.items() if quantity.unit is None)
    return Described(name, labels(report.stations), unstated)


def tabled(text: bytes, source: Source) -> tuple[Layout, Table]:
    """The file as a log of one station, and the source that reads it."""
    if source.format is not None and source.format not in FORMATS:
        raise BadInput(
            Message("ingest.unknown_weather_format", format=quoted(source.format)),
            suggest(source.format, FORMATS),
            key="format",
        )
    found = _recognised(text, source)
    if found is None:
        raise refusal("ingest.not_weather", formats=source.format or list(FORMATS))
    if source.where or source.quality:
        raise refusal("ingest.weather_filtered")
    name, report = found
    chosen = pl.col("station").is_not_null()
    if report.stations:
        station = choose(report.stations, source.station).id
        chosen = pl.col("station").is_in([station] if len(report.stations) > 1 else [station, ""]).fill_null(False)
    rows = report.rows.with_columns(chosen=chosen)
    # A line is counted once: as used if any of its readings is, as in JSON that is all on one line.
    rows = rows.filter(pl.col("chosen") | (~pl.col("chosen").any().over("line") & pl.col("line").is_first_distinct()))
    mappings = mappings_of(report, rows.filter("chosen"), source)
    columns = {
        "time": pl.col("time"),
        "chosen": pl.when(pl.col("chosen") & pl.col("raw").str.contains(r"\w")).then(pl.lit("yes")),
    }
    for mapping in mappings:
        value = columns[mapping.column] = pl.col(mapping.key)
        if (rows[mapping.key] == FLAGGED).any():  # spelt as a logger's own flags are
            columns[f"{mapping.column} quality"] = pl.when(value == FLAGGED).then(pl.lit("bad"))
    completed = {
        "mappings": tuple(mappings),
        "time": ("time",),
        "time_format": report.time_format,
        "day": None,
        "where": {"chosen": ("yes",)},
        "interval": report.interval,
        "stamp": "start",
        "decimal": ".",
    }
    closing = tuple(mapping.key for mapping in mappings if mapping.key in report.closing)
    layout = Layout(source.model_copy(update=completed), name, closing=closing)
    return layout, table_of(rows, columns, report.header_line, None)


def opened(rows: Rows, layout: Layout) -> Rows:
    """Every reading stamped at the start of its interval. Those of `layout.closing` move to rows of their own."""
    if not layout.closing:
        return rows
    steps = rows.readings["time"].unique().sort().diff().drop_nulls()
    earlier = pl.col("time") - min(HOUR_MS if len(steps) < 2 else steps.mode().sort()[0], LONGEST_STEP_MS)
    readings = rows.readings.select("line", earlier, *layout.closing)
    if len(layout.closing) < len(layout.source.mappings):
        readings = pl.concat([readings, rows.readings.drop(layout.closing)], how="diagonal")
        readings = readings.sort("line", "time").select(rows.readings.columns)
    aside = rows.aside.with_columns(time=pl.when(pl.col("key").is_in(layout.closing)).then(earlier).otherwise("time"))
    return replace(rows, readings=readings, aside=aside)


def _recognised(text: bytes, source: Source) -> tuple[str, Report] | None:
    for name, read in FORMATS.items():
        if source.format in (None, name) and (report := read(text, source)):
            return name, report
    return None
