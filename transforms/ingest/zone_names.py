"""The time zone that a logger means by 'ICT', '+07', 'EST/EDT' or 'SE Asia Standard Time'."""

import re
from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from babel.core import get_global

from transforms.vocabulary.text import folded

# Names that telephones still show, though the tz database now writes these zones as offsets.
REGIONAL = {
    "Asia/Bangkok": ("ICT", "Indochina Time", "Giờ Đông Dương", "เวลาอินโดจีน"),
    "Asia/Singapore": ("SGT", "MYT", "PHT", "Malaysia Time", "Philippine Standard Time"),
    "Asia/Yangon": ("MMT", "Myanmar Time"),
    "Asia/Kathmandu": ("NPT", "Nepal Time"),
}
SEASONS = (datetime(2024, 1, 15, tzinfo=UTC), datetime(2024, 7, 15, tzinfo=UTC))
OFFSET = re.compile(r"([-+])([0-9]{1,2})(?::?([0-9]{2}))?")


def zone_named(name: str, own: str) -> str | None:
    """The IANA zone of a clock labelled `name`; None if that is unknown, or can mean several.

    One abbreviation is a fixed offset, and a pair is a clock that changes with the seasons. The source's `own` zone
    settles an abbreviation that several places use, such as CST.
    """
    key = folded(name).replace("−", "-")
    windows = {folded(label): zone for label, zone in get_global("windows_zone_mapping").items()}
    regional = {folded(label): zone for zone, labels in REGIONAL.items() for label in labels}
    if zone := regional.get(key) or windows.get(key):
        return own if _offsets(own) == _offsets(zone) else zone
    if found := OFFSET.fullmatch(key):
        return _fixed(timedelta(hours=int(found[2]), minutes=int(found[3] or 0)) * int(f"{found[1]}1"), own)
    parts = key.split("/")
    users = [own] if set(parts) <= set(_clocks(own)) else [z for z in _zones() if set(parts) <= set(_clocks(z))]
    meanings = {tuple(_clocks(zone)[part] for part in parts) for zone in users}
    if len(meanings) != 1:
        return None
    return users[0] if len(parts) > 1 else _fixed(meanings.pop()[0], own)


def _fixed(offset: timedelta, own: str) -> str | None:
    """A zone that keeps this offset all year."""
    hours, rest = divmod(offset, timedelta(hours=1))
    if _offsets(own) == {offset}:
        return own
    if not rest and -12 <= hours <= 14:
        return f"Etc/GMT{-hours:+}"  # these names have the opposite sign
    return next((zone for zone in _zones() if _offsets(zone) == {offset}), None)


@cache
def _zones() -> list[str]:
    return sorted(zone for zone in available_timezones() if "/" in zone)


@cache
def _clocks(zone: str) -> dict[str, timedelta]:
    """The zone's abbreviations, in lower case, and the offset of each."""
    moments = [season.astimezone(ZoneInfo(zone)) for season in SEASONS]
    return {str(moment.tzname()).lower(): moment.utcoffset() or timedelta() for moment in moments}


def _offsets(zone: str) -> set[timedelta]:
    return set(_clocks(zone).values())
