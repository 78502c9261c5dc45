"""Everyday headings of a list's columns, such as 'Stop date' for `stopped`. The words are in data/headings.toml."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cache
from typing import Any

from data import FOLDER
from transforms.vocabulary.text import unaccented

# What a heading of dates may have around its name: 'Date of removal', 'Stopped on', 'Ngày nghiệm thu'.
AROUND_DATE = r"^(?:date(?: of)?|ngay(?: thang(?: nam)?)?|thoi (?:diem|gian)) |^วันท ?| (?:date|day|on|at)$"
ASIDES = r"\b(?:dd? mm? y{2,4}|mm? dd? y{2,4}|y{2,4} mm? dd?|ngay thang nam|if any|optional|neu co|yes no|co khong)\b"
MISSPELT = 0.8  # a heading this like a name, by difflib's ratio, may be that name


def plain(heading: str) -> str:
    """Lower-case words with no accents: 'StopDate (dd/mm/yyyy)' gives 'stop date', and 'Error, %' 'error percent'."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading).replace("%", " percent ")
    return " ".join(re.sub(ASIDES, " ", unaccented(spaced)).split())


@dataclass(frozen=True)
class Wording:
    """How people head one column. All its words are `plain`."""

    key: str
    names: frozenset[str]
    units: Mapping[str, float] = field(default_factory=dict)
    needs_unit: bool = False
    like: str = ""  # a pattern

    def means(self, heading: str, *, dated: bool = False) -> bool:
        """Whether the heading is one of this column's, or gives one in each of two languages."""
        parts = [part for part in re.split(r"[/()\n]", heading) if plain(part)]
        return self._is_name(heading, dated) or (len(parts) > 1 and all(self._is_name(each, dated) for each in parts))

    def factor(self, heading: str) -> float:
        """What the unit that ends a heading multiplies its numbers by."""
        return self.units.get(self._split(heading)[1], 1)

    def resembles(self, heading: str) -> bool:
        """Whether the heading has a telling word, or is nearly a name."""
        words = plain(heading)
        near = (SequenceMatcher(None, words, name).ratio() for name in (self.key, *self.names) if " " not in name)
        return self.is_told_by(heading) or (len(words) > 4 and max(near, default=0) >= MISSPELT)

    def is_told_by(self, text: str) -> bool:
        return bool(self.like and re.search(self.like, plain(text)))

    def _is_name(self, heading: str, dated: bool) -> bool:
        name, unit = self._split(heading)
        if self.key == plain(heading):
            return True
        known = name in self.names or (dated and re.sub(AROUND_DATE, "", name) in self.names)
        return known and bool(unit or not self.needs_unit)

    def _split(self, heading: str) -> tuple[str, str]:
        """A heading's words before its unit, and the unit if it has one of `units`."""
        words = plain(heading)
        unit = max((each for each in self.units if words.endswith(f" {each}")), key=len, default="")
        return words.removesuffix(unit).strip().removesuffix(" in"), unit


@cache
def wording(kind: str, key: str) -> Wording:
    """For the column `key` of a kind of list. One that the data file lacks has only its key for a name."""
    entry = _entries().get(kind, {}).get(key, {})
    return Wording(
        plain(key),
        frozenset(filter(None, map(plain, [key, *str(entry.get("names", "")).split(",")]))),
        {plain(unit): factor for unit, factor in entry.get("units", {}).items()},
        entry.get("needs_unit", False),
        _any_of(entry.get("like", "")),
    )


def phrases(state: str) -> list[str]:
    """The words in which cells give one of the [states], as they are written there."""
    return [" ".join(each.split()) for each in _entries()["states"][state]["cells"].split(",")]


@cache
def _entries() -> dict[str, Any]:
    return tomllib.loads((FOLDER / "headings.toml").read_text(encoding="utf-8"))


def _any_of(words: str) -> str:
    """A pattern for any of the words, each whole unless it ends in *."""
    return "|".join(rf"\b{plain(word)}" + ("" if word.endswith("*") else r"\b") for word in words.split(",") if word)
