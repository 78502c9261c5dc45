"""Units as plants write them, converted once, on entry."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, Literal

from data import FOLDER
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, did_you_mean, quoted, refusal, suggest
from transforms.vocabulary.text import unaccented

if TYPE_CHECKING:
    import pint

Per = Literal["second", "month", "year"]

AMBIGUOUS = {
    "ton": Message("workspace.write_ton"),
    "tons": Message("workspace.write_ton"),
    "mt": Message("workspace.write_tonne"),
    "sm": Message("workspace.write_actual_m3"),
}
RESPELLINGS = (
    (r"(?i)\s*(°|º|˚|\bdeg(rees?)?\.?|\bđộ)[\s_]*(c|f|k)(elsius|ahrenheit|elvin)?\b", r"deg\3"),
    (r"(?i)(%\s*(vol|v/v)\.?|vol\.?\s*%|%)", "percent"),
    (r"(?i)\bngày[ .\-]?đêm\b|\bngay[ .\-]?dem\b|\b24\s?h\b", "day"),
    (r"(?i)\s+per\s+", "/"),
    (r"(?i)\bcubic\s+(\w+)", r"\1^3"),
    (r"(?i)\b(metric|short|long|us|imperial)\s+(ton|gallon)(ne)?s?\b", r"\1_\2"),
    (r"(?i)\b(k?pa|m?bar|psi)\s*\((g|a)(?:bs)?\)", r"\1\2"),
    (r"(?i)(?<=[a-z3 ])[\s_-]*(co2[\s-]?(eq|e)?|ch4|n2o|cod|o2|vs)\b", ""),
    (r"(?i)\bn\.?m(\^|\*\*)?3", "Nm3"),
    (r"(?i)\b(k|m|g)w[ .·-]h\b", r"\1Wh"),
    (r"[·×.]", "*"),
    # A spreadsheet capitalises mg/L. Nothing weighs a megagram a litre, though a solid may weigh one a cubic metre.
    (r"\bMg(?=\s*/\s*(?i:l|l[ií]t|lit(?:re|er)s?|Nm3|kg)\b|[\s*]+[lL]\^?-1)", "mg"),
)


@dataclass(frozen=True)
class Scale:
    """stored = written × factor + offset. With `per`, the result is a rate."""

    factor: float = 1.0
    offset: float = 0.0
    per: Per | None = None
    by_density: bool = False  # the factor includes a declared density, which turns a volume into a mass

    def of(self, written: float) -> float:
        stored = written * self.factor + self.offset
        # 50 °F must be 10 °C and not a hair under it, where the lagoon model gives no methane.
        return round(stored, 9) if self.offset else stored


@cache
def registry() -> "pint.UnitRegistry[Any]":
    import pint

    return pint.UnitRegistry(str(FOLDER / "units.txt"))


@cache
def spellings() -> dict[str, str]:
    """Each accepted spelling and its unit. Case and accents may differ where no two units then collide."""
    exact = {name: registry().get_name(name) for name in registry()}
    loose: dict[str, set[str]] = {}
    for name, unit in exact.items():
        loose.setdefault(unaccented(name).replace(" ", "_"), set()).add(unit)
    return {name: units.pop() for name, units in loose.items() if len(units) == 1} | {"mg": "mg"} | exact


def _word(found: re.Match[str]) -> str:
    name, power = found[1], found[2]
    if name == "Nm" and power == "3":
        return "Nm3"
    if name.lower() in AMBIGUOUS:
        raise BadInput(Message("workspace.ambiguous_unit", unit=quoted(found[0])), AMBIGUOUS[name.lower()])
    if name == "Ml" or (name in ("Mm", "MM") and power == "3"):  # ignoring case would turn mega into milli
        raise refusal("workspace.mega_or_milli", unit=quoted(found[0]))
    unit = spellings().get(name) or spellings().get(unaccented(name).replace(" ", "_"))
    if unit is None:
        usual = ["m3", "L", "Nm3", "scf", "t", "kg", "kWh", "MWh", "GJ", "mg/L", "degC", "kPa", "%", "head", "m3/day"]
        raise BadInput(
            Message("workspace.unknown_unit", unit=quoted(found[0])),
            did_you_mean(name, spellings()) or suggest(name, usual),
        )
    return f"{unit}**{power}" if power else unit


@cache
def parse_unit(text: str) -> "pint.Unit":
    spelled = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).replace("−", "-").strip()
    for pattern, replacement in RESPELLINGS:
        spelled = re.sub(pattern, replacement, spelled)
    if spelled in ("", "1", "-"):
        spelled = "fraction"
    spelled = re.sub(r"^1?\s*/", "fraction/", spelled)
    word = r"([^\W\d]+)(?:(?:\^|\*\*)?(-?[1-3])(?!\d))?"
    if len(spelled) > 60 or re.search(r"[^\s/*()]|\*\*", re.sub(word, " ", spelled)):
        raise _unreadable(text)
    expression = re.sub(word, _word, spelled)
    try:
        return registry().parse_units(expression)
    except Exception as error:  # pint's parser raises several unrelated types for unbalanced text
        raise _unreadable(text) from error


@cache
def scale(written: str, stored: str) -> Scale | None:
    """The conversion between two units, or None where their dimensions differ."""
    return _between(parse_unit(written), parse_unit(stored))


@cache
def rate_scale(written: str, stored: str) -> Scale | None:
    """The conversion of a rate to `stored` per second, or per calendar month or year if it is written so."""
    unit = parse_unit(written)
    powers = dict(registry().Quantity(1, unit).unit_items())
    per: Per = "month" if powers.get("month") == -1 else "year" if powers.get("year") == -1 else "second"
    found = _between(unit, parse_unit(stored) / registry().Unit(per))
    return found and Scale(found.factor, per=per)


def _between(written: "pint.Unit", stored: "pint.Unit") -> Scale | None:
    # In a compound such as 'degC/%', pint makes a temperature a difference, which has no zero to convert.
    if written.dimensionality != stored.dimensionality or ("delta_" in str(written) and str(stored) == "degC"):
        return None
    zero, thousand = (float(registry().Quantity(value, written).m_as(stored)) for value in (0.0, 1000.0))
    # Fourteen digits drop the noise of pint's chained factors, so that 100 % is exactly 1.
    return Scale(float(f"{(thousand - zero) / 1000:.14g}"), float(f"{zero:.13g}"))


def split_quantity(quantity: object) -> tuple[float, str]:
    """The number and unit of '5.5 m'. A bare number has the unit ''."""
    if isinstance(quantity, int | float) and not isinstance(quantity, bool):
        quantity = repr(quantity)
    found = isinstance(quantity, str) and re.fullmatch(
        r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*((?:1\s*/|[^\d\s,.]).*?)?\s*", quantity
    )
    if not found or not math.isfinite(float(found[1])):
        raise refusal("workspace.not_a_quantity", value=quoted(quantity))
    return float(found[1]), found[2] or ""


def convert(quantity: object, stored: str) -> float:
    """A quantity in the unit it is stored in. Counts and fractions may be bare numbers."""
    number, unit = split_quantity(quantity)
    if not unit and stored in ("fraction", "head", ""):
        return number
    if not unit:
        raise refusal("workspace.no_unit", value=quoted(quantity), number=f"{number:g}", unit=stored)
    found = scale(unit, stored)
    if found is None:
        raise wrong_dimension(unit, stored)
    return found.of(number)


def wrong_dimension(written: str, stored: str) -> BadInput:
    return refusal("workspace.wrong_dimension", unit=quoted(written), stored=stored)


def _unreadable(text: str) -> BadInput:
    return refusal("workspace.unreadable_unit", unit=quoted(text))
