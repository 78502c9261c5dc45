"""[parameters] and [eligibility] of site.toml."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from transforms.methodologies.catalogue import channels, counterparts, owners
from transforms.methodologies.specification import Methodology
from transforms.vocabulary.findings import unit_name
from transforms.vocabulary.messages import Message, sentences
from transforms.vocabulary.parameters import Parameter
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import Declaration, Setting
from transforms.vocabulary.text import unaccented
from transforms.vocabulary.units import convert
from transforms.workspace.document import Block, at_key, validated
from transforms.workspace.flare_tests import flare_tests


class Cited(Block):
    value: Any
    source: str = ""
    low: Any = None
    high: Any = None


class Declared(Block):
    met: bool = True
    evidence: str = ""
    broken: list[Any] = []  # noqa: RUF012


class Yearly(Block):
    yearly: list[Any] | dict[str, Any]
    unit: str = ""
    source: str = ""


def settings(written: Mapping[str, Any], methodology: Methodology, first_year: int | None = None) -> dict[str, Setting]:
    """[parameters] by key. A `yearly` list of values begins in `first_year`."""
    found: dict[str, Setting] = {}
    for key, value in written.items():
        # TOML cannot hold both `a = 1` and `a.b = 2`, so beside a value with no label one writes `"a.b" = 2`.
        bare, _, own_label = key.partition(".")
        stem = methodology.parameter.get(bare)
        labelled = own_label and stem and (stem.labels != () or stem.by_year)
        name, entry = (bare, {own_label: value}) if labelled else (key, value)
        with at_key(f"parameters.{name}"):
            known = methodology.parameter.get(name)
            if known is None:
                raise _unknown(name, methodology)
            cited = _cited(entry, f"parameters.{name}", first_year if known.by_year else None)
            if known.labels != () and isinstance(cited.value, dict):
                for label, each in cited.value.items():
                    with at_key(f"parameters.{name}.{label}"):
                        check_label(label, known.labels)
                        own = _cited(each, f"parameters.{name}.{label}", first_year if known.by_year else None)
                        own.source = own.source or cited.source
                        found |= _by_year(f"{name}.{label}", known, own, methodology)
            elif known.labels != () and not known.bare:
                raise refusal("workspace.parameter_needs_label", key=name, label=(known.labels or ("label",))[0])
            else:
                found |= _by_year(name, known, cited, methodology)
    return found


def _unknown(key: str, methodology: Methodology) -> BadInput:
    """The error for a key that is no parameter of this methodology. It says whose it is, and what does its work."""
    name = key.partition(".")[0]
    others, having = counterparts(name, methodology), owners(name, methodology)
    if key in channels(methodology.key) and not others:
        return refusal("workspace.channel_as_parameter", methodology=methodology.name, key=key)
    whose, remedy = "", suggest(key, methodology.parameter, most=25)
    if having and name not in methodology.parameter:
        whose = Message("versions.parameter_of", key=name, labels=[each.label for each in having])
    if others:
        remedy = Message("versions.counterpart", label=methodology.label, others=others)
    told = methodology.label if any(each.name == methodology.name for each in having) else methodology.name
    return BadInput(Message("workspace.unknown_parameter", methodology=told), sentences(whose, remedy))


def _by_year(key: str, known: Parameter, cited: Cited, methodology: Methodology) -> dict[str, Setting]:
    """One setting under `key`; or, for a table of years, one under `key.year` for each."""
    if not (known.by_year and isinstance(cited.value, dict)):
        return {key: _setting(known, cited, methodology)}
    found = {}
    for year, each in cited.value.items():
        with at_key(f"parameters.{key}.{year}"):
            if not re.fullmatch(r"(19|20)[0-9]{2}", year):
                raise refusal("methods.not_a_year", written=quoted(year), name=key, unit=known.unit)
            own = _cited(each, f"parameters.{key}.{year}")
            own.source = own.source or cited.source
            found[f"{key}.{year}"] = _setting(replace(known, choices=()), own, methodology)
    return found


def check_label(label: str, labels: tuple[str, ...] | None) -> None:
    if labels == ():
        raise refusal("workspace.takes_no_label", label=quoted(label))
    if labels is not None and label not in labels:
        raise BadInput(Message("workspace.unknown_label", label=quoted(label)), suggest(label, labels))
    if not label.strip() or not label.isprintable() or len(label) > 80:
        raise refusal("workspace.unusable_label", label=quoted(label))


def _cited(entry: object, key: str, first_year: int | None = None) -> Cited:
    """A value with its source. With a `first_year`, `yearly = […]` is a table of the years from that one."""
    if first_year and isinstance(entry, dict) and "yearly" in entry:
        block = validated(Yearly, entry, key)
        years = block.yearly if isinstance(block.yearly, dict) else dict(enumerate(block.yearly, first_year))
        if not years:
            raise BadInput(Message("workspace.invalid", value=quoted(block.yearly)), Message("workspace.give_years"))
        values = {str(year): f"{each} {block.unit}" if block.unit else each for year, each in years.items()}
        return Cited(value=values, source=block.source)
    if isinstance(entry, dict) and entry.keys() & {"value", "source"}:
        return validated(Cited, entry, key)
    return Cited(value=entry)


def _setting(known: Parameter, cited: Cited, methodology: Methodology) -> Setting:
    value, fields = cited.value, dict[str, Any]()
    listed = value if isinstance(value, list) else [value]
    if known.kind == "choice" or (known.choices and isinstance(value, str) and value[:1].isalpha()):
        fields["words"] = tuple(word(each, known.choices) for each in (listed if known.kind == "choices" else [value]))
    elif known.kind == "choices":
        fields["words"] = tuple(word(each, known.choices or channels(methodology.key)) for each in listed)
    elif known.kind == "table":
        if not isinstance(value, str):
            raise refusal("workspace.not_a_file_name", value=quoted(value))
        fields["words"] = (value,)
    elif known.kind == "flag":
        if not isinstance(value, bool):
            raise BadInput(Message("workspace.invalid", value=quoted(value)), Message("workspace.expected.flag"))
        fields["words"] = (str(value).lower(),)
    elif known.kind in ("dates", "periods"):
        fields["periods"] = periods(listed)
    elif known.kind == "tests":
        fields["tests"] = flare_tests(listed, f"parameters.{known.name}")
    elif known.kind == "range":
        if len(listed) != 2 or _number(known, listed[0]) >= _number(known, listed[1]):
            raise refusal("workspace.bad_range", unit=known.unit)
        fields["numbers"] = tuple(_number(known, each) for each in listed)
    else:
        fields["number"] = _number(known, value)
        if cited.low is not None or cited.high is not None:
            low, high = (_number(known, value if limit is None else limit) for limit in (cited.low, cited.high))
            if not low <= fields["number"] <= high:
                raise refusal("workspace.outside_own_range")
            fields |= {"low": low, "high": high}
    return Setting(unit=known.unit, source=cited.source.strip(), **fields)


def word(value: object, choices: Iterable[str]) -> str:
    for each in choices:
        if isinstance(value, str) and unaccented(each) == unaccented(value):
            return each
    raise BadInput(Message("workspace.unknown_choice", value=quoted(value)), suggest(str(value), choices))


def _number(known: Parameter, value: object) -> float:
    number = convert(value, known.unit)
    check_range(value, number, known.lowest, known.highest, known.unit)
    if known.kind == "integer" and not number.is_integer():
        raise refusal("workspace.not_whole", value=quoted(value))
    return number


def check_range(written: object, number: float, lowest: float, highest: float, unit: str) -> None:
    if lowest <= number <= highest:
        return
    shown = "" if unit in ("", "fraction") else Message("workspace.in_unit", unit=unit_name(unit))
    if highest < float("inf"):
        allowed = Message("workspace.give_between", lowest=lowest, highest=highest, unit=shown)
    else:
        allowed = Message("workspace.give_at_least", lowest=lowest, unit=shown)
    percent = (
        Message("workspace.write_percent", number=f"{number:g}") if unit == "fraction" and 1 < number <= 100 else ""
    )
    raise BadInput(Message("workspace.out_of_range", value=quoted(written)), sentences(allowed, percent))


def periods(written: Iterable[Any]) -> tuple[tuple[date, date], ...]:
    """Single days, and [first, last] pairs with both days included."""
    found = []
    for each in written:
        pair = each if isinstance(each, list) else [each, each]
        days = len(pair) == 2 and all(isinstance(day, date) and not isinstance(day, datetime) for day in pair)
        if not days or pair[0] > pair[1]:
            raise refusal("workspace.not_days", value=quoted(each))
        found.append((pair[0], pair[1]))
    return tuple(found)


def declarations(written: Mapping[str, Any], methodology: Methodology) -> dict[str, Declaration]:
    """Each entry is true, false, the evidence as text, or { met, evidence, broken }."""
    found, known = {}, [condition.name for condition in methodology.conditions]
    for name, entry in written.items():
        with at_key(f"eligibility.{name}"):
            if name not in known:
                raise BadInput(
                    Message("workspace.unknown_condition", methodology=methodology.name), suggest(name, known)
                )
            if isinstance(entry, str) and unaccented(entry) in ("", "no", "false", "khong", "not met"):
                raise refusal("workspace.no_evidence", value=quoted(entry))
            short = {"met": entry} if isinstance(entry, bool) else {"evidence": entry}
            block = validated(Declared, entry if isinstance(entry, dict) else short, f"eligibility.{name}")
            found[name] = Declaration(met=block.met, evidence=block.evidence.strip(), broken=periods(block.broken))
    return found
