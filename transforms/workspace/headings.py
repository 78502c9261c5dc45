"""The unit that a column's heading names."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Mapping, Site
from transforms.vocabulary.text import unaccented
from transforms.vocabulary.units import Scale
from transforms.workspace.channel_entries import Entry, conversion

ALIKE = 0.08  # scales this close are one unit at other reference conditions, such as ft3 and scf
MULTIPLIER = r"\b(?:x ?)?(?:1 ?)?0{2,}\b|\b(?:x ?)?10 ?[0-9]\b|\bx ?[0-9]|\b(?:thousands?|millions?|nghin|ngan|trieu)\b"
COMMON_UNIT = r"[ns]?m[3³]|[kmµu]?g|[km]?wh?|m?l|l[íi]t|lit(?:re|er)s?|gal|t|t[ấa]n|tonnes?|[kmh]?pa|m?bar|ppm|%|ลิตร"
SECONDS = {"second": 1.0, "month": 365.25 / 12 * 86400, "year": 365.25 * 86400}


def heading_units(heading: str, unit_row: str = "") -> Iterator[str]:
    """What may be the unit: a unit row's cell, text in brackets, or the heading's last words."""
    heading = re.sub(r"\s*\(LGR.*", "", heading)
    parts = re.split(r"[\s_,]+", heading.strip())
    ends = [" ".join(parts[-3:]) if "per" in parts[-2:-1] else "", "/".join(parts[-2:]) * (len(parts) > 1), parts[-1]]
    for written in (unit_row.strip("()[] "), *re.findall(r"[(\[]([^)\]]+)", heading), *ends):
        if written.strip() not in ("", "-", "1"):
            yield re.sub(r"^([Nn]?m3(?=[hd])|mg(?=[lL]))(.)$", r"\1/\2", written.strip())
    if "%" in heading:
        yield "%"


def without_unit(heading: str) -> str:
    """A heading without what it has in brackets, and without a last word that is a common unit."""
    return re.sub(rf"(?i)[(\[][^)\]]*[)\]]|(?:^|[\s_,]+)(?:{COMMON_UNIT})(?:/\w+)*\s*$", "", heading)


def contrary_unit(site: Site, mapping: Mapping) -> tuple[str, Scale] | None:
    """The unit in a column's name, if it is another scale of the declared dimension.

    With it comes the conversion from a stored value to the one that would be stored if the heading were right.
    """
    return _differing(_named_units(site, mapping, mapping.column))


def contrary_heading(site: Site, mapping: Mapping, headings: Sequence[str]) -> tuple[str, str, Scale] | None:
    """A heading and its `contrary_unit`: the column's name, or the lowest of its `headings` that names a unit."""
    if found := contrary_unit(site, mapping):
        return mapping.column, *found
    for heading in reversed(headings):
        if re.search(MULTIPLIER, unaccented(heading)):
            break
        if units := _named_units(site, mapping, heading):
            return (heading, *found) if (found := _differing(units)) else None
    return None


def _named_units(site: Site, mapping: Mapping, heading: str) -> list[tuple[str, Scale]]:
    """Each unit of the declared dimension that a heading may name, with its conversion from the declared one."""
    channel, declared = mapping.channel, mapping.scale
    # Cells that carry their own percent sign need no declared unit, whatever their heading says.
    plain_fraction = channel.unit == "fraction" and declared.factor == 1
    if mapping.share_of or plain_fraction or re.search(MULTIPLIER, unaccented(heading)):
        return []
    found = []
    for unit in heading_units(heading):
        if not _is_meant_as_unit(unit, heading):
            continue
        with suppress(BadInput):
            named = conversion(Entry(mapping.key, channel, mapping.label, None), unit, site.settings)[0]
            if (named.per is None) == (declared.per is None):
                factor = (
                    named.factor / declared.factor * SECONDS[declared.per or "second"] / SECONDS[named.per or "second"]
                )
                # A heading seldom says whether a pressure is gauge or absolute, so that stays as declared.
                zero = named.offset if channel.unit == "degC" else declared.offset
                found.append((unit, Scale(factor, zero - declared.offset * factor)))
    return found


def _differing(found: Sequence[tuple[str, Scale]]) -> tuple[str, Scale] | None:
    agrees = (math.isclose(scale.factor, 1, rel_tol=ALIKE) and abs(scale.offset) < 10 for _, scale in found)
    return None if not found or any(agrees) else found[0]


def _is_meant_as_unit(unit: str, heading: str) -> bool:
    """'Fraction' names a quantity, and a bare letter, other than t, more often names a line or a meter."""
    if "fraction" in unit.lower():
        return False
    return len(unit) > 1 or unit in "t%" or heading in ("l", "L") or f"({unit})" in heading or f"[{unit}]" in heading
