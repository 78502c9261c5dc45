"""Finding the columns that a source names in a header."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import combinations

from transforms.ingest.table import Table, cell_name
from transforms.vocabulary.messages import Message, sentences
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import HEADING_STEP, Mapping, Source
from transforms.vocabulary.text import folded

SERIAL = re.compile(r"(?i)\s*\((?:LGR|SEN)\s*S/N:.*\)$")  # HOBO ends each name with its serial numbers
UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|[-%\d]+|(?:°|º|o|deg ?|độ )[cf]"
    r"|(?:[ns]?m[3³]|[kmµu]?g|[km]?wh?|m?l|lít|t|tấn|[kmh]?pa|m?bar|ppm|h)"
    r"(?: ?/.*)?"
)
Headings = Sequence[Sequence[str]]  # for each column, its headings from the top


@dataclass(frozen=True)
class Layout:
    """How to read one file: a source as the user wrote it, or as a known format completes it."""

    source: Source
    format: str = "delimited"
    means: dict[str, tuple[str, ...]] = field(default_factory=dict)  # by key: columns whose mean is the channel
    missing: tuple[float, ...] = ()  # the format's own marks for a missing value
    month: date | None = None  # the first day of the month that its day numbers were taken to be of
    missing_words: tuple[str, ...] = ()  # the same, in lower case
    overflows: tuple[float, ...] = ()  # marks that can also be true readings
    negative_true: bool = False  # a run signal is -1 while it is on
    closing: tuple[str, ...] = ()  # the keys whose stamp closes their interval, while the others' opens it
    headings: dict[str, tuple[str, ...]] = field(default_factory=dict)  # as `Parsed.headings`
    letters: dict[str, str] = field(default_factory=dict)  # by wanted name: its column's letter, once that is known

    def columns_of(self, mapping: Mapping) -> tuple[str, ...]:
        return self.means.get(mapping.key, (mapping.column,))

    @property
    def numeric(self) -> list[str]:
        mappings = self.source.mappings
        totals = [mapping.share_of for mapping in mappings if mapping.share_of]
        return list(dict.fromkeys([*(name for mapping in mappings for name in self.columns_of(mapping)), *totals]))

    @property
    def wanted(self) -> list[str]:
        return list(dict.fromkeys([*self.source.time, *self.numeric, *self.source.where, *self.source.quality]))

    @property
    def hashes_rows(self) -> bool:
        return any(mapping.form in ("events", "sample") for mapping in self.source.mappings)


def lettered(name: str) -> int | None:
    """The position of a column that is named by its letter, as in '@F'."""
    if not (found := re.fullmatch(r"@([A-Za-z]{1,3})", name.strip())):
        return None
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(found[1].upper()))) - 1


def letter_name(position: int) -> str:
    """'@A' for the first column, '@AA' for the 27th."""
    return (letter_name(position // 26 - 1) if position >= 26 else "@") + chr(65 + position % 26)


def name_parts(name: str) -> list[str]:
    """The headings of a name such as 'COD > Inlet', from the top."""
    return name.split(HEADING_STEP)


def main_heading(headings: Sequence[str]) -> str:
    """The lowest of a column's headings that is more than a unit or a column number."""
    return next((each for each in reversed(headings) if not UNIT.fullmatch(each)), headings[0] if headings else "")


def positions(name: str, folded_header: Sequence[str]) -> list[int]:
    """Where a name stands in one row of names."""
    return _matches(name, [(cell,) for cell in folded_header])


def columns_named(name: str, headings: Headings) -> list[int]:
    """The positions of the columns that answer to a name."""
    return _matches(name, [[folded(each) for each in column] for column in headings])


def _matches(name: str, headings: Headings) -> list[int]:
    """Unless a column has that very name, 'Temp #2' is the second called Temp, 'A > B' is B under A, and '@F' is F."""
    key = folded(name)
    found = [n for n, column in enumerate(headings) if key in column]
    found = found or [n for n, column in enumerate(headings) if any(_is_short_for(key, each) for each in column)]
    if found:
        return found
    if len(parts := [folded(part) for part in name_parts(name)]) > 1:
        found = [n for n, column in enumerate(headings) if _descends(parts, column)]
        found = [n for n in found if list(headings[n]) == parts] or found
    if not found and (numbered := re.fullmatch(r"(?s)(.*)#\s*([1-9][0-9]{0,3})\s*", name)):
        return _matches(numbered[1], headings)[int(numbered[2]) - 1 : int(numbered[2])]
    position = lettered(name)
    return [position] if position is not None and position < len(headings) else found


def _is_short_for(key: str, heading: str) -> bool:
    """'Temp, °C (LGR S/N: 1)' also answers to 'Temp, °C' and to 'Temp'."""
    return "s/n:" in heading and key in (short := SERIAL.sub("", heading), short.partition(",")[0])


def _descends(parts: Sequence[str], column: Sequence[str]) -> bool:
    """Whether the parts are among the column's headings, in their order."""
    remaining = iter(column)
    return all(part in remaining for part in parts)


def naming(table: Table) -> list[str]:
    """For each column, the shortest name that `locate` resolves to it. A unit alone is not offered as a name."""
    return _shortest_names(table.headings, range(len(table.names)))


def _shortest_names(headings: Headings, columns: Sequence[int]) -> list[str]:
    keys = [[folded(each) for each in column] for column in headings]

    def shortest(n: int) -> str:
        own, main = [" ".join(each.split()) for each in headings[n]], " ".join(main_heading(headings[n]).split())
        lists = (chosen for size in range(2, len(own) + 1) for chosen in combinations(own, size) if main in chosen)
        names = [main, *map(HEADING_STEP.join, lists)] if own else []
        if len(own) == 1 and n in (namesakes := _matches(main, keys)):
            names.append(f"{main} #{namesakes.index(n) + 1}")
        return next((name for name in names if _matches(name, keys) == [n]), letter_name(n))

    return [shortest(n) for n in columns]


def as_typed(name: str) -> str:
    """A column's name as it is written in site.toml: in quotes, or as a list of headings."""
    parts = name_parts(name)
    return json.dumps(parts if len(parts) > 1 else name, ensure_ascii=False)


def locate(
    wanted: Sequence[str], header: Sequence[str], line: int, headings: Headings = (), main_row: Sequence[str] = ()
) -> dict[str, str]:
    """The table's column for each wanted name.

    `headings` are those of a header of several rows. A name in its `main_row` goes before the same in another row,
    but still has to stand over one column only.
    """
    headings = headings or [(cell,) if cell else () for cell in header]
    keys, main = [[folded(each) for each in column] for column in headings], [folded(cell) for cell in main_row]
    located = {}
    for name in wanted:
        found = _matches(name, keys)
        if len(first := positions(name, main)) == 1 and lettered(name) is None:
            spans = first[0] + 1 in found and not any(main[first[0] + 1 : first[0] + 2])
            found = found if spans else first
        if len(found) != 1:
            raise _unlocated(name, found, headings).at(line=line or None)
        located[name] = cell_name(found[0])
    return located


def _unlocated(name: str, found: Sequence[int], headings: Headings) -> BadInput:
    if len({tuple(map(folded, headings[n])) for n in found}) > 1:
        choices = list(map(as_typed, _shortest_names(headings, found[:12])))
        return refusal("ingest.spanning_heading", heading=quoted(name), count=len(found), choices=choices)
    if found:
        return refusal("ingest.namesake_columns", count=len(found), column=quoted(name), name=name)
    last = letter_name(max(len(headings) - 1, 0))
    if lettered(name) is not None:
        return refusal("ingest.no_such_letter", name=quoted(name), last=last)
    named = [n for n, column in enumerate(headings) if column]
    if any(len(column) > 1 for column in headings):
        choices = _shortest_names(headings, named[:200])
    else:
        choices = [" ".join(headings[n][0].split())[:80] for n in named]
    by_letter = Message("ingest.name_by_letter", last=last)
    remedy = suggest(name, choices) if choices else sentences(Message("ingest.set_header_row"), by_letter)
    return BadInput(Message("ingest.no_column", name=quoted(name)), remedy)
