"""Loggers whose files say how they are to be read: Campbell Scientific's TOA5, and Onset's HOBOware and HOBOconnect."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import islice

from transforms.ingest.columns import SERIAL, Layout, positions
from transforms.ingest.delimited import Header, head_rows
from transforms.ingest.zone_names import zone_named
from transforms.ingest.zones import NAMED_ZONE
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import Mapping, Source
from transforms.vocabulary.text import folded
from transforms.vocabulary.units import rate_scale, scale

HEAD_BYTES = 1 << 16
HOBO_TIME = re.compile(r"(?i)[^\W\d][\w ]*(?:,| -) GMT ?[-+][0-9]{2}:[0-9]{2}")
HOBO_MISSING = (-888.88, -888.9)
CONNECT_TIME = re.compile(r"(?i)(?:date[- /]?time|date et heure|fecha y hora|fecha/hora)\s*\(([^()\n]{1,40})\)")
CONNECT_UNIT = re.compile(r"\(([^()]+)\)$|,([^,()]+)$")
PLAIN_UNITS = ("degC", "kPa", "fraction", "m3", "Nm3", "MWh")  # no density or heating value leads to these


def completed(text: bytes, source: Source) -> Layout | None:
    """The source with what the logger's own header settles; None for any other file."""
    source = source.model_copy(update={"format": source.format.lower()}) if source.format else source
    if source.format not in (None, "delimited", *FORMATS):
        raise BadInput(
            Message("ingest.unknown_log_format", format=quoted(source.format)), suggest(source.format or "", FORMATS)
        )
    for name, detect in FORMATS.items():
        if source.format in (None, name) and (layout := detect(text[:HEAD_BYTES], source)):
            return layout
    if source.format in FORMATS:
        raise refusal("ingest.not_that_format", format=str(source.format))
    return None


def _toa5(head: bytes, source: Source) -> Layout | None:
    """Four lines: the logger, the names, the units and how each value was worked out."""
    found = re.match(rb'"?TOA5"?([,;\t])', head)
    rows = list(islice(head_rows(head.decode(errors="ignore"), found[1].decode()), 3)) if found else []
    if len(rows) < 3:
        return None
    _, names, units = rows
    _check_units(source, names, units.names, units.line)
    stamps = [name for name, unit in zip(names.names, units.names, strict=False) if unit == "TS"]
    settled = {
        "time": source.time or (() if source.day else tuple(stamps[:1]) or ("TIMESTAMP",)),
        "stamp": source.stamp or "end",
        "header_row": names.line,
        "separator": names.separator,
        "decimal": source.decimal or ("." if names.separator == "," else None),
    }
    # By CRBasic's data types: FP2 ends at ±7999 (±6999 in older loggers), UINT2 at 65535 and Long at ±2³¹.
    return Layout(
        source.model_copy(update=settled),
        "toa5",
        missing=(-7999.0, -6999.0, -9999.0, -(2.0**31)),
        missing_words=("inf", "+inf", "-inf"),
        overflows=(6999.0, 7999.0, 65535.0, 2.0**31 - 1),
        negative_true=True,
    )


def _hobo(head: bytes, source: Source) -> Layout | None:
    first_lines = b"\n".join(head.split(b"\n", 3)[:3]).decode(errors="ignore") + "\n"
    return _hoboware(first_lines, source) or _hoboconnect(first_lines, source)


def _hoboware(first_lines: str, source: Source) -> Layout | None:
    """The time column's name holds its zone, and each other name its unit and serial numbers."""
    if "GMT" not in first_lines or not (source.format or not source.time or re.search("S/N|Plot Title", first_lines)):
        return None
    for row in (row for separator in ";\t," for row in head_rows(first_lines, separator)):
        at = next((n for n, name in enumerate(row.names) if HOBO_TIME.fullmatch(name)), None)
        if at is None or len(row.names) < 2:
            continue
        units = [SERIAL.sub("", name).partition(",")[2].strip() for name in row.names]
        _check_units(source, row, units, row.line)
        date_apart = at > 0 and folded(row.names[at - 1]) in ("date", "fecha", "datum")
        settled = {"time": row.names[at - date_apart : at + 1], "header_row": row.line, "separator": row.separator}
        return Layout(source.model_copy(update=settled), "hobo", missing=HOBO_MISSING)
    return None


def _hoboconnect(first_lines: str, source: Source) -> Layout | None:
    """'#', then 'Date-Time (ICT)', then names that end in their unit: 'Ch: 1 - Temperature (°C)' or 'RH , %'."""
    if source.day or not CONNECT_TIME.search(first_lines):
        return None
    for row in (row for separator in ";\t," for row in head_rows(first_lines, separator)):
        found = next(filter(None, map(CONNECT_TIME.fullmatch, row.names[:2])), None)
        if found is None or len(row.names) < 2 or not (row.names[0] == "#" or source.format or not source.time):
            continue
        units = [(unit[1] or unit[2]).strip() if (unit := CONNECT_UNIT.search(name)) else "" for name in row.names]
        _check_units(source, row, units, row.line)
        # An offset from GMT is read from the heading of any log.
        zone = source.timezone if NAMED_ZONE.search(found[1]) else zone_named(found[1], source.timezone)
        if zone is None and not source.time:
            raise refusal("ingest.unknown_heading_zone", zone=quoted(found[1]), column=found[0]).at(line=row.line)
        settled = {
            "time": (found[0],),
            "timezone": zone or source.timezone,
            "header_row": row.line,
            "separator": row.separator,
        }
        return Layout(source.model_copy(update=settled), "hobo", missing=HOBO_MISSING)
    return None


FORMATS: dict[str, Callable[[bytes, Source], Layout | None]] = {"toa5": _toa5, "hobo": _hobo}


def _check_units(source: Source, header: Header, units: Sequence[str], line: int) -> None:
    names = [folded(name) for name in header.names]
    for mapping in source.mappings:
        found = positions(mapping.column, names)
        if len(found) == 1 and found[0] < len(units) and _contradicts(units[found[0]], mapping):
            raise refusal(
                "ingest.logger_unit",
                column=quoted(mapping.column),
                unit=quoted(units[found[0]]),
                channel=channel_name(mapping.key, typed=True),
            ).at(line=line)


def _contradicts(unit: str, mapping: Mapping) -> bool:
    stored, declared = "m3" if mapping.actual else mapping.channel.unit, mapping.scale
    try:
        if mapping.share_of or unit in ("", "-") or scale(unit, "head"):  # 'units' and 'count' say nothing
            return False
        own = scale(unit, stored) or rate_scale(unit, stored)
    except BadInput:
        return False
    if own is None:
        return stored in PLAIN_UNITS
    same_zero = stored == "kPa" or math.isclose(own.offset, declared.offset, abs_tol=1e-6)  # 'bar' may be gauge
    return not (same_zero and own.per == declared.per and math.isclose(own.factor, declared.factor, rel_tol=1e-6))
