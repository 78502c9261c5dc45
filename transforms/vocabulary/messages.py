"""Sentences for people: an id and typed values, put into words by the catalogue of the reader's language.

A language's catalogue is the TOML files in data/messages/<language>. An id is the dotted path of an entry, and the
entry is a whole sentence with a {field} for each value. The value's type decides how it prints:

| Value | {x} | With a format |
| --- | --- | --- |
| int | 2,600 | a CLDR pattern, {x:0} for a year or a line; or plural forms, {x:# day|# days} |
| float | four significant digits | a CLDR pattern, such as {x:0.0%} or {x:#,##0.00} |
| date, datetime | 3 March 2024, and 14:05 | a CLDR pattern, such as {x:MMMM y} |
| Message | in the same language | |
| list | its items, with commas between | the separator, such as {x:; } |
| str | as it is: a user's text, a key or a path | |

{x!u} begins the value with a capital letter.
"""

import json
import math
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from functools import cache, lru_cache
from string import Formatter
from typing import Any, Literal, Self, get_args

from babel import Locale
from babel.dates import format_date, format_datetime
from babel.numbers import format_decimal

from data import FOLDER

Language = Literal["en", "vi"]
LANGUAGES: tuple[Language, ...] = get_args(Language)
CATALOGUES = FOLDER / "messages"
NAME = "name"  # the id of a message that only looks up a name
Value = str | int | float | date | Sequence["Value"]


class Message(str):
    """A sentence, or a name within one. As a string it is the English; `in_language` gives any language.

    Joining or slicing it gives a plain string, which has lost its translation: put it into another message instead.
    """

    id: str
    values: dict[str, Value]

    def __new__(cls, message_id: str, /, **values: Value) -> Self:
        message = super().__new__(cls, _worded(message_id, values, "en"))
        message.id, message.values = message_id, values
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Value]]:
        return (self.id,), self.values

    @property
    def stored_values(self) -> str:
        """The values as JSON that keeps their types, for `restored`."""
        return json.dumps({name: _stored(value) for name, value in self.values.items()})


def in_language(text: str, language: Language) -> str:
    """A message in one language. A plain string, such as a user's text, is the same in all."""
    return _worded(text.id, text.values, language) if isinstance(text, Message) and language != "en" else str(text)


def named(kind: str, key: str) -> Message:
    """What people call a key of one kind, such as a rule or a unit. One that a catalogue lacks stands as it is."""
    return Message(NAME, kind=kind, key=key)


def phrase(english: str) -> Message:
    """Wording that a definition holds in English, such as a parameter's description. It is its own key."""
    return named("phrase", english)


def listed(items: Sequence[Value]) -> Message:
    """Items with commas between them."""
    return Message("format.list", items=items)


def sentences(*parts: str) -> Message:
    """Whole sentences one after another. Empty ones are dropped."""
    return Message("format.sentences", items=[part for part in parts if part])


def columns_of(name: str, text: str) -> dict[str, str]:
    """A message as three columns of a table: its English under `name`, its id, and its values."""
    message = text if isinstance(text, Message) else Message("format.value", value=text)
    return {name: str(message), f"{name}_id": message.id, f"{name}_values": message.stored_values}


def restored(message_id: str | None, stored_values: str | None, english: str) -> str:
    """A message from its stored id and values. One that this release cannot word stays as its stored English."""
    try:
        values = json.loads(stored_values or "{}")
        return Message(message_id or "", **{name: _typed(each) for name, each in values.items()})
    except (LookupError, ValueError, TypeError):
        return english


@cache
def catalogue(language: Language) -> dict[str, str]:
    """Every entry of a language, by id."""
    entries: dict[str, str] = {}
    for path in sorted((CATALOGUES / language).glob("*.toml")):
        for message_id, wording in _flattened(tomllib.loads(path.read_text(encoding="utf-8"))):
            if message_id in entries:
                raise ValueError(f"{path.name} words {message_id} a second time")
            entries[message_id] = wording
    return entries


def _flattened(table: Mapping[str, Any], path: str = "") -> Iterator[tuple[str, str]]:
    for key, entry in table.items():
        yield from _flattened(entry, f"{path}{key}.") if isinstance(entry, dict) else [(path + key, entry)]


@cache
def fields(message_id: str, language: Language) -> list[tuple[str, str | None, str | None, str | None]]:
    """An entry in pieces: some words, then the name, format and conversion of the field that follows them."""
    return list(Formatter().parse(catalogue(language)[message_id]))


def _worded(message_id: str, values: Mapping[str, Value], language: Language) -> str:
    if message_id == NAME:
        return catalogue(language).get(f"{values['kind']}.{values['key']}") or _printed(values["key"], "", language)
    pieces = []
    for words, name, form, conversion in fields(message_id, language):
        value = _printed(values[name], form or "", language) if name else ""
        pieces += [words, value[:1].upper() + value[1:] if conversion else value]
    return "".join(pieces)


def _printed(value: Value, form: str, language: Language) -> str:
    if isinstance(value, str):
        text = in_language(value, language)
        return text if text.isascii() else text.encode(errors="replace").decode()  # a file's name may be no Unicode
    if isinstance(value, date):
        return _day(value, form, language)
    if isinstance(value, Sequence):
        return (form or ", ").join(_printed(item, "", language) for item in value)
    if "|" not in form:
        return _number(value, form, language)
    one, other = form.split("|")
    return (one if _locale(language).plural_form(value) == "one" else other).replace("#", _number(value, "", language))


@lru_cache(maxsize=4096, typed=True)
def _day(value: date, pattern: str, language: Language) -> str:
    if isinstance(value, datetime):
        return format_datetime(value, pattern or catalogue(language)["format.moment"], locale=_locale(language))
    return format_date(value, pattern or catalogue(language)["format.day"], locale=_locale(language))


def _number(value: float, pattern: str, language: Language) -> str:
    value = float(value)
    if not math.isfinite(value):
        return "–" if math.isnan(value) else f"{'-' * (value < 0)}∞"
    if not pattern or abs(value) >= 1e15:  # a pattern may ask for more digits than Babel can hold
        pattern = "#,##0" if 1000 <= abs(value) < 1e15 else "@###" if 1e-6 <= abs(value) < 1000 else "0"
        pattern = "0.###E0" if value and pattern == "0" else pattern
    shown = format_decimal(value, pattern, locale=_locale(language))
    return shown if shown.strip("-0.,%\xa0") else shown.removeprefix("-")  # no minus before a rounded zero


@cache
def _locale(language: Language) -> Locale:
    return Locale.parse(language)


def _stored(value: Value) -> Any:
    if isinstance(value, Message):
        return {"id": value.id, "values": {name: _stored(each) for name, each in value.values.items()}}
    if isinstance(value, date):
        return {"moment" if isinstance(value, datetime) else "day": value.isoformat()}
    if isinstance(value, str | int):
        return value
    if isinstance(value, Sequence):
        return [_stored(item) for item in value]
    return float(value) if math.isfinite(value) else {"number": str(value)}  # JSON has no infinity


def _typed(stored: Any) -> Value:
    """The value that `_stored` was given."""
    match stored:
        case {"id": message_id, "values": values}:
            return Message(message_id, **{name: _typed(each) for name, each in values.items()})
        case {"day": day}:
            return date.fromisoformat(day)
        case {"moment": moment}:
            return datetime.fromisoformat(moment)
        case {"number": number}:
            return float(number)
        case list():
            return [_typed(item) for item in stored]
        case str() | int() | float():
            return stored
    raise ValueError(f"no stored value: {stored!r}")
