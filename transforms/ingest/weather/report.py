"""What every weather format is read into, and the steps that the formats share."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from transforms.ingest.across import PLACE
from transforms.ingest.columns import locate, positions
from transforms.ingest.delimited import Header, find_header, head_of, read_table
from transforms.ingest.numbers import MISSING_NUMBERS, MISSING_WORDS, numbers_of
from transforms.ingest.stamps import DAY, MONTH, YEAR, read_stamps
from transforms.ingest.table import Table, cell_name
from transforms.ingest.weather.stations import Station
from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.site import Interval, Source
from transforms.vocabulary.text import folded

AIR, RAIN = "air_temperature", "rainfall"
METRIC = {AIR: "degC", RAIN: "mm"}
UNREADABLE, FLAGGED = "unreadable", "flagged"  # in place of a value
NO_VALUE = (*MISSING_WORDS, "nan", "null", "none", "<na>", "...", "…")
MIDNIGHT = r"[ T]00:00(?::00(?:\.0+)?)?(?:Z| ?UTC|[-+][0-9:]+)?$"


@dataclass(frozen=True)
class Quantity:
    column: str  # as the file calls it
    unit: str | None  # None where the user must say
    usual: bool = False  # the unit is only the service's default, so the user may give another


@dataclass(frozen=True)
class Report:
    """`rows` has line, last_line, raw and fits, and as text `time`, `station` and each quantity.

    A value is a number with a decimal point, UNREADABLE, FLAGGED or null. `station` is a Station's id,
    '' in a file that names none, and null on a line that holds neither temperature nor rainfall.
    """

    rows: pl.DataFrame
    header_line: int
    quantities: dict[str, Quantity]
    interval: Interval | None
    stations: Sequence[Station] = field(default_factory=tuple)
    time_format: str | None = None
    closing: tuple[str, ...] = ()  # the quantities that cover the time before their stamp, not after it


@dataclass(frozen=True)
class Sheet:
    """A service's delimited table, with its columns by name."""

    table: Table
    source: Source

    def has(self, name: str) -> bool:
        return bool(positions(name, [folded(each) for each in self.table.names]))

    def first(self, *names: str) -> str | None:
        return next(filter(self.has, names), None)

    def text(self, name: str | None) -> pl.Series:
        """All blank for a column that the file does not have."""
        if name is None or not self.has(name):
            return pl.repeat("", self.table.rows.height, dtype=pl.String, eager=True)
        return self.table.rows[locate([name], self.table.names, self.table.header_line)[name]]

    def whole(self, name: str) -> pl.Series:
        """Without the '.0' that a program may have added to a year or a day."""
        return self.text(name).str.replace(r"\.0$", "")

    def values(self, name: str, *missing: float) -> pl.Series:
        return values_of(self.table, self.text(name), self.source, missing)

    def date(self, year: str, month: str, day: str | None = None) -> pl.Series:
        written = self.whole(year) + "-" + self.whole(month).str.zfill(2) + "-"
        written += self.whole(day).str.zfill(2) if day else "01"
        return pl.select(pl.when(self.text(year) != "").then(written).otherwise(pl.lit(""))).to_series()

    def rows(self, time: pl.Series, station: pl.Series, values: dict[str, pl.Series]) -> pl.DataFrame:
        return self.table.rows.select(PLACE).with_columns(time=time, station=station, **values)

    def stations(self, ids: pl.Series, names: pl.Series, time: pl.Series) -> list[Station]:
        found = pl.DataFrame({"id": ids, "name": names}).filter(
            self.table.rows["fits"] & time.str.contains("[0-9]{2}") & ~time.str.contains(r"^\pL{4}") & (ids != "")
        )
        return [Station(*each) for each in found.unique("id", keep="first", maintain_order=True).rows()]


def header_with(text: bytes, source: Source, *names: str) -> Header | None:
    head = head_of(text).lower()
    if not all(name.lower() in head for name in names):
        return None
    header = find_header(text, source, names)
    return header if {folded(name) for name in names} <= {folded(name) for name in header.names} else None


def sheet_of(text: bytes, source: Source, header: Header, used: Sequence[str]) -> Sheet:
    """`used` are the names that may be read; the file need not have them all."""
    wanted = {folded(name) for name in used if name}
    known = {cell_name(n): name for n, name in enumerate(header.names) if folded(name) in wanted}
    table = read_table(text, header, list(known) or [cell_name(0)])
    named = pl.any_horizontal(pl.col(table.cells).is_in(list(known.values())))
    same = pl.all_horizontal(pl.lit(True), *(pl.col(cell) == name for cell, name in known.items()))
    if (changed := table.rows.filter(named & ~same)).height:
        raise refusal("ingest.second_weather_header", header=quoted(changed["raw"][0]), first=header.line).at(
            line=changed["line"][0]
        )
    return Sheet(table, source)


def values_of(table: Table, written: pl.Series, source: Source, missing: Sequence[float] = ()) -> pl.Series:
    """Cells as the values of a Report. `written` has one for each row of the table."""
    rows = table.rows.with_columns(value=written)
    whole = Table(table.names, table.header_line, rows, table.separator)
    number = numbers_of(whole, rows, "value", ["value"], table.cells, source.decimal)
    absent = written.str.to_lowercase().is_in(NO_VALUE) | number.is_in([*MISSING_NUMBERS, -9999.0, *missing])
    value = pl.when(number.is_finite() & ~written.str.ends_with("%")).then(number.cast(pl.String))
    return pl.select(pl.when(~absent.fill_null(False)).then(value.otherwise(pl.lit(UNREADABLE)))).to_series()


def numbers(values: pl.Series) -> pl.Series:
    return values.cast(pl.Float64, strict=False)


def flagged(values: pl.Series, bad: pl.Series) -> pl.Series:
    return pl.select(pl.when(bad & values.is_not_null()).then(pl.lit(FLAGGED)).otherwise(values)).to_series()


def middle(highest: pl.Series, lowest: pl.Series) -> pl.Series:
    """The mean of a day's extremes, or the reason why one of them is no use."""
    mean = ((numbers(highest) + numbers(lowest)) / 2).round(9).cast(pl.String)
    faults = (pl.when(each.is_in([UNREADABLE, FLAGGED])).then(each) for each in (highest, lowest))
    return pl.select(pl.coalesce(mean, *faults)).to_series()


def mean_or_middle(mean: pl.Series, highest: pl.Series, lowest: pl.Series) -> pl.Series:
    second = middle(highest, lowest)
    return pl.select(
        pl.coalesce(pl.when(numbers(mean).is_null() & numbers(second).is_not_null()).then(second), mean, second)
    ).to_series()


def days_or_months(written: pl.Series, sheet: Sheet) -> tuple[pl.Series, Interval]:
    """Dates without their midnight, and what a row covers: services lay out monthly summaries like daily ones."""
    dates, lines = written.str.replace(MIDNIGHT, ""), sheet.table.rows["line"]
    stamps = read_stamps(dates, lines, sheet.source.time_format)
    if stamps.resolution == YEAR:
        raise refusal("ingest.yearly_weather").at(line=lines[0])
    days = stamps.clock.drop_nulls().unique().cast(pl.Datetime("ms")).dt.day()
    return dates, MONTH if stamps.resolution == MONTH or (len(days) > 1 and (days == 1).all()) else DAY


def zone(seconds: int) -> str:
    """An offset from UTC as it ends a time stamp."""
    return f"{'-' if seconds < 0 else '+'}{abs(seconds) // 3600:02}:{abs(seconds) // 60 % 60:02}"
