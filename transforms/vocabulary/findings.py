"""A finding: something about a site's data that a person should know, and what to do about it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any, Literal

from transforms.vocabulary.channels import split_key
from transforms.vocabulary.faults import as_bad_input
from transforms.vocabulary.messages import Message, catalogue, columns_of, named, restored

Severity = Literal["info", "warning", "error"]
LEFT_OUT = "left_out"
SEAL = "seal"
UNLIKELY, CONTRADICTED = "unlikely", "contradictions"  # the causes of doubt that wrong values give
STOPPED, UNPROVEN = "stops", "unproven_decisions"  # those that decisions give
PATHS = ("site_id", "file")  # the fields that come from names of files, which may be no Unicode


@dataclass(frozen=True)
class Finding:
    """`Rule.found` makes one, and the methods below say where and when. `message` is a Message."""

    site_id: str | None
    rule: str
    severity: Severity
    message: str
    channel: str | None = None
    label: str | None = None
    period_start: datetime | None = None
    period_end: datetime | None = None
    file: str | None = None
    line: int | None = None
    cause: str | None = None  # of the doubt that this finding reports, if it widens a bound
    weight: float = 0.0  # its size beside other findings of the same cause and channel
    programme_id: str | None = None
    open_point: bool = False  # a verifier would send the report back for it, as for every error
    at_stake_tco2e: float | None = None  # of an open point: the tonnes in the result that rest on it
    sheet: str | None = None  # of the file, where that is a workbook

    def about(self, key: str | None) -> "Finding":
        """The same finding, of one channel and label."""
        channel, label = split_key(key or "")
        return replace(self, channel=channel or None, label=label or None)

    def during(self, start: datetime | None, end: datetime | None) -> "Finding":
        """The same finding, for a stretch of local time. `end` is the first moment after it."""
        return replace(self, period_start=start, period_end=end)

    def at(self, file: str | None, line: int | None = None, sheet: str | None = None) -> "Finding":
        """The same finding, with the place to look at."""
        return replace(self, file=file, line=line, sheet=sheet)

    def of_site(self, site_id: str | None) -> "Finding":
        return replace(self, site_id=site_id)

    def costing(self, cause: str | None, weight: float) -> "Finding":
        """The same finding, as one that shares in the price of a cause of doubt by `weight`."""
        return replace(self, cause=cause, weight=float(weight))

    @property
    def row(self) -> dict[str, Any]:
        """Its row of the table findings, with the message's id and values beside the English."""
        names = {key: text.encode(errors="replace").decode() for key in PATHS if (text := getattr(self, key))}
        is_open = {"open_point": self.open_point or self.severity == "error"}
        return vars(self) | names | is_open | columns_of("message", self.message)


def message_of(row: Mapping[str, Any]) -> str:
    """The message of a row of the table findings, which `in_language` can put into any language."""
    return restored(row.get("message_id"), row.get("message_values"), row["message"])


def left_out(site_id: str, error: Exception) -> Finding:
    """Why a site has no result. An error of our own leaves out that site alone, like one of the user's."""
    error = as_bad_input(error)
    return Finding(site_id, LEFT_OUT, "error", error.message, file=error.file, line=error.line, sheet=error.sheet)


def midnight(day: date, later: int = 0) -> datetime:
    return datetime.combine(day, time()) + timedelta(days=later)


def span(start: datetime, end: datetime) -> Message:
    """A stretch of time in words, such as '3–9 March 2024'. `end` is the first moment after it."""
    first, last = start.date(), (end - timedelta(seconds=1) if end > start else start).date()
    if start.time() != time() or end.time() != time():
        if first == last:
            return (
                Message("span.within_day", start=start, end=end) if end > start else Message("span.moment", start=start)
            )
        return Message("span.between", first=start, last=end)
    if first == last:
        return Message("span.day", first=first)
    if (first.year, first.month) != (last.year, last.month):
        return Message("span.within_year" if first.year == last.year else "span.between", first=first, last=last)
    if start.day == end.day == 1:
        return Message("span.month", first=first)
    return Message("span.within_month", first=first, last=last)


def duration(seconds: float) -> Message:
    """A length of time in its largest whole unit, such as '2.5 days'."""
    for unit, length, least in (("day", 86400, 1), ("hour", 3600, 1), ("minute", 60, 1), ("second", 1, 0)):
        if seconds >= length * least:
            return Message(f"duration.{unit}", count=round(seconds / length, 1))
    raise ValueError(f"a negative duration: {seconds}")


def figure(value: float) -> Message:
    """A number for a message: four significant digits, and no exponent at everyday sizes."""
    return Message("format.value", value=value)


def quantity(value: float, unit: str) -> Message:
    """A number with its unit, such as '2,600 m3/day'. A fraction has none."""
    return figure(value) if unit in ("", "fraction") else Message("format.quantity", value=value, unit=unit_name(unit))


def unit_name(unit: str) -> Message:
    return Message("format.unit", items=[named("unit", part) for part in unit.split("/")])


@lru_cache(maxsize=1024)
def channel_name(key: str, *, typed: bool = False) -> Message:
    """A channel and its label as an officer names them, in lower case: 'COD of process wastewater'.

    With `typed`, the key follows in brackets, for a message that asks for it to be typed.
    """
    channel, label = split_key(key)
    name = named("channel", channel)
    if label and f"channel_of.{channel}" in catalogue("en"):
        name = Message(f"channel_of.{channel}", label=named("label", label))
    elif label:
        name = Message("format.labelled", name=name, label=named("label", label))
    return Message("format.with_key", name=name, key=key) if typed else name
