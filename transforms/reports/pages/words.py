"""The words, numbers and dates of a page, each in English and Vietnamese. All wording comes from the catalogue."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from html import escape
from math import floor
from typing import Any

from babel.numbers import get_decimal_symbol, get_group_symbol

from transforms.vocabulary import findings, messages
from transforms.vocabulary.channels import key_of
from transforms.vocabulary.messages import LANGUAGES, Language, Message, Value, in_language

THOUSANDS = "\u202f"  # a released name: pages now group digits as each language does
SEPARATORS = {language: get_decimal_symbol(language) + get_group_symbol(language) for language in LANGUAGES}
# Python rounds and groups a page's thousands of numbers many times faster than Babel, which supplies the signs.
_SIGNS = [str.maketrans(".,-", f"{SEPARATORS[language]}−") for language in LANGUAGES]


@dataclass(frozen=True, slots=True)
class Text:
    """Plain text as it reads in each language, never markup. A bare `str`, such as a user's, is the same in both."""

    en: str
    vi: str

    def of(self, *parts: object) -> "Text":
        """Fill in each {}. Only the product's own wording is ever the template."""
        both = [text(part) for part in parts]
        return Text(self.en.format(*(each.en for each in both)), self.vi.format(*(each.vi for each in both)))

    def __html__(self) -> str:
        if self.en == self.vi:
            return escape(self.en)
        return f'<span class="en">{escape(self.en)}</span><span class="vi">{escape(self.vi)}</span>'


class Number(Text):
    """A table aligns these to the right."""

    __slots__ = ()


Words = Text | str


def in_each(wording: Callable[[Language], str]) -> Text:
    """What `wording` gives for each language."""
    return Text(*map(wording, LANGUAGES))


def text(words: object) -> Text:
    """A Message is put into each language. Anything else but a Text is the same in both."""
    if isinstance(words, Message):
        return in_each(lambda language: in_language(words, language))
    return words if isinstance(words, Text) else Text(str(words), str(words))


def say(message_id: str, /, **values: Text | Value) -> Text:
    """An entry of the catalogue. A value is one that a Message takes, or a Text that is worded already."""

    def wording(language: Language) -> str:
        own = {name: getattr(each, language) if isinstance(each, Text) else each for name, each in values.items()}
        return in_language(Message(message_id, **own), language)

    return in_each(wording)


NO_NUMBER = Number("–", "–")
YEAR, MONTH, TOTAL = say("page.year"), say("page.month"), say("page.total")
BASIS, SOURCE, PERIOD = say("page.basis"), say("page.source"), say("page.period")
CHANNEL, STATUS = say("page.quantity"), say("page.status")
METHODOLOGY, PROVINCE = say("page.methodology"), say("page.province")
REDUCTION = say("page.reduction")
CREDITABLE = say("page.creditable")
RANGE = say("page.95_range")
TONNES = say("page.tonnes")


def in_tonnes(what: Words) -> Text:
    """A caption or heading, followed by the unit t CO2e."""
    return say("page.in_tonnes", what=what, unit=TONNES)


IN_TONNES = in_tonnes("{}")  # its released form, for Text.of


def joined(separator: str, *parts: Words | None) -> Text:
    both = [text(part) for part in parts if part]
    return Text(separator.join(each.en for each in both), separator.join(each.vi for each in both))


def _marked(digits: str) -> Number:
    return Number(*(digits.translate(signs) for signs in _SIGNS))


def number(value: float | None, decimals: int = 1) -> Number:
    return NO_NUMBER if value is None else _marked(f"{value:z,.{decimals}f}")


def exact(value: float | None) -> Number:
    """A parameter, with every digit that anyone would have typed, and no exponent."""
    return NO_NUMBER if value is None else _marked(f"{Decimal(f'{value:.12g}'):z,f}")


def percent(fraction: float | None, decimals: int = 1) -> Number:
    return NO_NUMBER if fraction is None else _marked(f"{fraction:z,.{decimals}%}")


def covered_share(share: float | None) -> Number:
    """A percentage that is rounded down, so that only the whole reads 100%."""
    return percent(share and floor(share * 1000 + 1e-6) / 1000)


def as_number(words: Words) -> Number:
    """Words that a table aligns as it does a number, such as a figure with its unit."""
    both = text(words)
    return Number(both.en, both.vi)


def between(low: Number, high: Number) -> Number:
    """In words, since a dash between two numbers can be taken for a minus. Equal ends are no range."""
    if low == high or NO_NUMBER in (low, high):
        return NO_NUMBER
    return as_number(say("page.from_to", first=low, last=high))


def drawn_range(row: Mapping[str, Any]) -> Number:
    """A row's 95% range, in whole tonnes."""
    return between(number(row["low_tco2e"], 0), number(row["high_tco2e"], 0))


def day_name(day: date) -> Text:
    return say("format.value", value=day)


@cache
def month_name(month: date) -> Text:
    return say("page.month_of_year", month=month)


def days(first: date, last: date) -> Text:
    """From `first` to `last`, both included."""
    return day_name(first) if first == last else say("page.from_to", first=first, last=last)


def years(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"


def made_by(run: Mapping[str, Any] | None) -> Text | None:
    """When and from which run a page was made, given the row of the table runs."""
    return say("page.made", moment=run["published_at"], run=run["run_id"]) if run else None


def capitalised(words: Words) -> Text:
    return say("page.capitalised", what=words)


@lru_cache(maxsize=4096)
def named(kind: str, key: str) -> Text:
    """What people call a key of one kind. One that the catalogue lacks, such as a user's label, stands as it is."""
    return text(messages.named(kind, key))


def translated(english: str) -> Text:
    """A title or description that the product defines in English. It may end with a label in brackets."""
    if isinstance(english, Message):
        return text(english)
    stem, _, label = english.removesuffix(")").rpartition(" (")
    if (known := named("phrase", stem)).vi != stem:
        return say("format.labelled", name=known, label=named("label", label))
    return named("phrase", english)


def channel_name(channel: str, label: str | None) -> Text:
    """As findings name it, with a capital letter."""
    return capitalised(findings.channel_name(key_of(channel, label or "")))


def term_name(category: str, term: str) -> Text:
    return joined(": ", named("category", category), named("term", term))
