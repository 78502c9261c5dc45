"""Choosing one station of those in a weather file."""

import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.text import folded, unaccented

NEAR_DEGREES = 0.4  # services answer with the centre of a grid cell; NASA POWER's are 0.5° by 0.625°
COORDINATES = re.compile(r"\s*(-?[0-9]+(?:\.[0-9]+)?)\s*,\s*(-?[0-9]+(?:\.[0-9]+)?)\s*")


class Station(NamedTuple):
    id: str
    name: str = ""
    place: str = ""  # 'latitude,longitude'


def labels(stations: Sequence[Station]) -> tuple[str, ...]:
    """For each station, a value of `station` that picks it."""
    names = [each.name or each.place or each.id for each in stations]
    return tuple(name if names.count(name) == 1 else each.id for name, each in zip(names, stations, strict=True))


def choose(stations: Sequence[Station], wanted: str | None) -> Station:
    if wanted is None and len(stations) == 1:
        return stations[0]
    choices = labels(stations)
    if wanted is None:
        raise refusal(
            "ingest.many_stations", count=len(stations), first=choices[0], choices=suggest("", choices, most=100)
        ).at(key="station")
    spellings: tuple[Callable[[str], str], ...] = (folded, _plain)
    for spelled in spellings:
        found = [each for each in stations if spelled(wanted) in {*map(spelled, _names(each))} - {""}]
        if len(found) > 1:
            raise refusal(
                "ingest.namesake_stations", count=len(found), name=quoted(wanted), choices=[each.id for each in found]
            ).at(key="station")
        if found:
            return found[0]
    nearest = min(stations, key=lambda each: _degrees_between(wanted, each.place))
    if _degrees_between(wanted, nearest.place) <= NEAR_DEGREES:
        return nearest
    raise BadInput(Message("ingest.no_station", name=quoted(wanted)), suggest(wanted, choices), key="station")


def _names(station: Station) -> tuple[str, ...]:
    """NOAA adds the country after a comma. Part of a name is not enough: Vinh is far from Vinh Long."""
    return station.id, station.name, station.name.partition(",")[0]


def _plain(name: str) -> str:
    if COORDINATES.fullmatch(name):
        return ""
    plain = re.sub(r"^(?:tp|thanh pho|tram) | city$", "", unaccented(name)).replace(" ", "")
    return plain.lstrip("0") or plain  # a spreadsheet drops an id's leading zeros


def _degrees_between(one: str, other: str) -> float:
    first, second = COORDINATES.fullmatch(one), COORDINATES.fullmatch(other)
    return math.hypot(*(float(first[n]) - float(second[n]) for n in (1, 2))) if first and second else math.inf
