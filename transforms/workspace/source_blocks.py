"""[[sources]] of site.toml."""

import codecs
import datetime
import re
from collections.abc import Mapping as Table
from functools import cache
from typing import Annotated, Any, Literal
from zoneinfo import available_timezones

from pydantic import BeforeValidator, Field

from transforms.vocabulary.channels import WEATHER, Channel
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, did_you_mean, quoted, refusal
from transforms.vocabulary.site import HEADING_STEP, Interval, Mapping, Setting, Source
from transforms.vocabulary.units import Scale, convert, split_quantity
from transforms.workspace.channel_entries import Entry, conversion, entries
from transforms.workspace.document import Block, at_key, validated
from transforms.workspace.layout import within

SECONDS = {"second": 1, "month": 365 * 86400 / 12, "year": 365 * 86400}
NAMED_INTERVALS = {"hourly": "1 h", "daily": "1 day", "weekly": "1 week", "monthly": "1 month", "yearly": "1 year"}


def _joined_headings(name: object) -> object:
    is_list = isinstance(name, list) and name and all(isinstance(each, str) and each.strip() for each in name)
    return HEADING_STEP.join(name) if is_list and isinstance(name, list) else name


ColumnName = Annotated[str, BeforeValidator(_joined_headings)]  # a heading, a list of them from the top, or "@F"


class ChannelBlock(Block):
    column: ColumnName | None = None
    unit: str | None = None
    counter: bool = False
    rollover: float | str | None = None
    events: bool = False
    sampled: bool = False
    share_of: ColumnName | None = None
    capacity: str | float | None = None


class SourceBlock(Block):
    files: str | list[str]
    time: str | list[ColumnName] | None = None
    time_format: str | None = None
    date: datetime.date | None = None
    timezone: str | None = None
    interval: str | None = None
    stamp: Literal["start", "end"] | None = None
    where: dict[str, Any] = Field(default_factory=dict)
    format: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    header_row: int | None = Field(None, ge=0)
    sheet: str | int | list[str] | None = None
    month: int | None = Field(None, ge=1, le=12)
    year: int | None = Field(None, ge=1900, le=2200)
    month_from: Literal["sheet", "title", "file"] | None = None
    station: str | int | None = None
    quality: dict[str, Any] = Field(default_factory=dict)
    across: Literal["days", "months", "years"] | None = None
    channels: dict[str, Any] = Field(default_factory=dict)


def source(
    block: SourceBlock, key: str, folder: str, timezone: str, known: Table[str, Channel], settings: Table[str, Setting]
) -> Source:
    patterns = _listed(block.files)
    with at_key(f"{key}.files"):
        if not all(patterns) or not patterns:
            raise refusal("workspace.no_file_named")
        for pattern in patterns:
            within(folder, pattern)
    mappings, units = [], {}
    for entry in entries(block.channels, known, set(ChannelBlock.model_fields), f"{key}.channels"):
        with at_key(entry.key):
            written = validated(ChannelBlock, entry.written, entry.key)
            if written.column is not None or block.across:
                mappings.append(_mapping(entry, written, settings))
            elif entry.channel.name in WEATHER and written.model_fields_set == {"unit"} and not block.time:
                conversion(entry, written.unit, settings)
                units[entry.channel.name] = written.unit
            else:
                raise refusal("workspace.missing_column")
    if units and mappings:
        raise refusal("workspace.some_columns").at(key=f"{key}.channels")
    if block.sheet == []:
        raise refusal("sheet.no_entry").at(key=f"{key}.sheet")
    if block.time and block.date and block.across != "days":  # there, `date` gives a column of months its year
        raise refusal("workspace.time_and_date").at(key=key)
    with at_key(f"{key}.timezone"):
        timezone = zone(block.timezone) if block.timezone else timezone
    with at_key(f"{key}.interval"):
        interval = None if block.interval is None else _interval(block.interval)
    with at_key(f"{key}.encoding"):
        _check_encoding(block.encoding)
    converted: dict[str, object] = {
        "files": patterns,
        "timezone": timezone,
        "mappings": tuple(mappings),
        "units": units,
        "time": _listed(block.time or []),
        "day": block.date,
        "interval": interval,
        "station": None if block.station is None else str(block.station),
    }
    for name in ("where", "quality"):
        with at_key(f"{key}.{name}"):
            converted[name] = {
                column: tuple(map(_wanted, _listed(each))) for column, each in getattr(block, name).items()
            }
    return Source.model_validate(block.model_dump(include=set(Source.model_fields)) | converted)


def _listed(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, list) else (value,)


def _wanted(value: object) -> str:
    if isinstance(value, dict | list):
        raise refusal("workspace.not_a_cell", value=quoted(value))
    return str(value)


def _check_encoding(name: str | None) -> None:
    try:
        codecs.lookup(name or "utf-8")
        b"a".decode(name or "utf-8", "replace")
    except (LookupError, ValueError) as error:
        raise refusal("workspace.unknown_encoding", encoding=quoted(name)) from error


@cache
def zone(name: str) -> str:
    """A zone of the IANA database. An offset in whole hours, such as +07:00, is taken as that fixed zone."""
    if offset := re.fullmatch(r"(?i)(?:UTC|GMT)?\s*([+-])(0?\d|1[0-2])(?::?00)?", name.strip()):
        return f"Etc/GMT{'-' if offset[1] == '+' else '+'}{int(offset[2])}"  # that database reverses the sign
    if name in ("Asia/Ho_Chi_Minh", "UTC"):  # spares listing the database on most runs
        return name
    zones = {each.lower(): each for each in available_timezones() - {"localtime", "Factory"}}
    if name.lower() not in zones:
        raise BadInput(
            Message("workspace.unknown_zone", zone=quoted(name)),
            did_you_mean(name, zones.values()) or Message("workspace.write_zone"),
        )
    return zones[name.lower()]


def _interval(written: str) -> Interval:
    spelled = NAMED_INTERVALS.get(written.strip().lower(), written)
    seconds = convert(spelled, "s")
    if not 1 <= seconds <= 10 * SECONDS["year"]:
        raise refusal("workspace.interval_out_of_range", value=quoted(written))
    if not re.match(r"(?i)mo|y|a|th|n[aă]m", split_quantity(spelled)[1]):
        return Interval(seconds=seconds)
    months = round(seconds / SECONDS["month"], 6)
    if not months.is_integer():
        raise refusal("workspace.part_of_month", value=quoted(written))
    return Interval(months=int(months))


def _mapping(entry: Entry, block: ChannelBlock, settings: Table[str, Setting]) -> Mapping:
    channel = entry.channel
    if block.share_of and channel.unit != "fraction":
        raise refusal("workspace.not_a_share", channel=channel_name(channel.name, typed=True))
    scale, actual = (Scale(), False) if block.share_of else conversion(entry, block.unit, settings)
    form = _form(block, channel, scale)
    rollover = None
    if block.rollover is not None:
        number, unit = split_quantity(block.rollover)
        rollover = number * (conversion(entry, unit, settings)[0] if unit else scale).factor
        if not block.counter or rollover <= 0:
            raise refusal("workspace.rollover")
    return Mapping(
        channel=channel,
        label=entry.label,
        column=block.column or "",
        scale=scale,
        form=form,
        actual=actual,
        share_of=block.share_of,
        capacity=None if block.capacity is None else _capacity(entry, block, actual, settings),
        rollover=rollover,
    )


def _form(
    block: ChannelBlock, channel: Channel, scale: Scale
) -> Literal["rate", "per_row", "counter", "events", "level", "sample"]:
    if block.sampled and channel.sampling is None:
        raise refusal("workspace.not_sampled", channel=channel_name(channel.name, typed=True))
    if block.counter or block.events:
        flag: Literal["counter", "events"] = "counter" if block.counter else "events"
        if channel.kind != "amount" or (block.counter and block.events):
            raise refusal("workspace.flag_unfit", flag=flag)
        if scale.per:
            raise refusal("workspace.flag_with_rate", unit=quoted(block.unit), flag=flag)
        return flag
    if channel.kind == "amount":
        return "rate" if scale.per else "per_row"
    return "sample" if block.sampled or channel.kind == "sample" else "level"


def _capacity(entry: Entry, block: ChannelBlock, actual: bool, settings: Table[str, Setting]) -> float:
    with at_key(f"{entry.key}.capacity"):
        number, unit = split_quantity(block.capacity)
        scale, own_actual = conversion(entry, unit, settings)
        is_rate = entry.channel.kind == "amount" and not block.events
        if is_rate != bool(scale.per):
            raise BadInput(
                Message("workspace.capacity_unfit", value=quoted(block.capacity)),
                Message("workspace.give_most_rate", number=f"{number:g}", unit=unit)
                if is_rate
                else Message("workspace.give_most_reading"),
            )
        if own_actual != actual:
            raise refusal("workspace.mixed_gas_units")
        if number <= 0:
            raise refusal("workspace.capacity_out_of_range", value=quoted(block.capacity))
        return (number * scale.factor + scale.offset) / SECONDS[scale.per or "second"]
