"""The unit of each channel of a weather file: the file's own, or else the user's."""

import math
from typing import Literal

import polars as pl

from transforms.ingest.weather.report import AIR, METRIC, RAIN, Quantity, Report, numbers
from transforms.vocabulary.channels import SHARED
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.site import Mapping, Source
from transforms.vocabulary.units import Scale, rate_scale, scale

CHANNELS = {channel.name: channel for channel in SHARED}
# The usual spellings, which spare loading the unit registry.
KNOWN = {
    AIR: dict.fromkeys(("C", "degC"), Scale()) | dict.fromkeys(("F", "degF"), Scale(5 / 9, -160 / 9)),
    RAIN: {"mm": Scale()} | dict.fromkeys(("in", "inch", "inches"), Scale(25.4)),
}
EXAMPLES = {AIR: Message("ingest.air_units"), RAIN: Message("ingest.rain_units")}
HOTTEST_MEAN_DEGC = 50  # policy: a tenth of the readings above this shows a wrong unit


def mappings_of(report: Report, rows: pl.DataFrame, source: Source) -> list[Mapping]:
    """`rows` are the chosen station's. A channel with no unit or no value is not read."""
    quantities, line = report.quantities, report.header_line
    if not quantities:
        raise refusal("ingest.no_weather").at(line=line)
    if source.units and not set(source.units) & set(quantities):
        raise refusal(
            "ingest.other_channel",
            given=_together([channel_name(each, typed=True) for each in source.units]),
            held=_together([channel_name(each, typed=True) for each in quantities]),
        ).at(line=line)
    mappings = []
    for channel, quantity in quantities.items():
        if found := _scale(channel, quantity, source.units.get(channel), report):
            form: Literal["level", "rate", "per_row"] = (
                "level" if channel == AIR else "rate" if found.per else "per_row"
            )
            mappings.append(Mapping(channel=CHANNELS[channel], column=quantity.column, scale=found, form=form))
            if channel == AIR and (quantity.usual or quantity.unit is None):
                _refuse_heat(rows, found)
    if not mappings:
        raise refusal("ingest.no_weather_units", examples=_together([EXAMPLES[channel] for channel in quantities])).at(
            line=line
        )
    return [mapping for mapping in mappings if rows[mapping.key].count()] or mappings


def _together(items: list[Message]) -> Message:
    return Message("ingest.together", items=items)


def _scale(channel: str, quantity: Quantity, declared: str | None, report: Report) -> Scale | None:
    own, given = (None if unit is None else _converted(channel, unit) for unit in (quantity.unit, declared))
    if own is None or given is None or quantity.usual:
        if own and given and own.per and not given.per:
            raise refusal("ingest.weather_rate", column=quantity.column, unit=str(quantity.unit), key=channel).at(
                line=report.header_line
            )
        return given or own
    seconds = report.interval.seconds if report.interval else 0
    if not math.isclose(_of_a_row(own, seconds), _of_a_row(given, seconds), rel_tol=1e-6):
        raise refusal(
            "ingest.weather_unit_differs",
            channel=channel_name(channel),
            key=channel,
            unit=str(quantity.unit),
            declared=str(declared),
        ).at(line=report.header_line)
    return own


def _of_a_row(conversion: Scale, seconds: float) -> float:
    """What a cell of 1 is worth, so that mm and mm/day agree in a daily file."""
    return conversion.of(1) * (seconds if conversion.per == "second" and seconds else 1)


def _converted(channel: str, unit: str) -> Scale:
    found = KNOWN[channel].get(unit) or scale(unit, METRIC[channel])
    found = found or (rate_scale(unit, METRIC[channel]) if channel == RAIN else None)
    if found is None:
        raise refusal("ingest.unknown_weather_unit", channel=channel_name(channel, typed=True), unit=quoted(unit))
    return found


def _refuse_heat(rows: pl.DataFrame, conversion: Scale) -> None:
    degrees = numbers(rows[AIR]) * conversion.factor + conversion.offset
    hot = rows.filter(degrees > HOTTEST_MEAN_DEGC)
    if hot.height >= max(3, degrees.count() / 10):
        raise refusal(
            "ingest.too_hot",
            count=hot.height,
            cell=hot[AIR][0],
            hottest=HOTTEST_MEAN_DEGC,
            examples=_together(list(EXAMPLES.values())),
        ).at(line=hot["line"][0])
