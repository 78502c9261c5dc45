"""Finding the columns that a source names in a header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from transforms.ingest.table import cell_name
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import Mapping, Source
from transforms.vocabulary.text import folded

SERIAL = re.compile(r"(?i)\s*\((?:LGR|SEN)\s*S/N:.*\)$")  # HOBO ends each name with its serial numbers


@dataclass(frozen=True)
class Layout:
    """How to read one file: a source as the user wrote it, or as a known format completes it."""

    source: Source
    format: str = "delimited"
    means: dict[str, tuple[str, ...]] = field(default_factory=dict)  # by key: columns whose mean is the channel
    missing: tuple[float, ...] = ()  # the format's own marks for a missing value
    missing_words: tuple[str, ...] = ()  # the same, in lower case
    overflows: tuple[float, ...] = ()  # marks that can also be true readings
    negative_true: bool = False  # a run signal is -1 while it is on
    closing: tuple[str, ...] = ()  # the keys whose stamp closes their interval, while the others' opens it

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


def positions(name: str, folded_header: Sequence[str]) -> list[int]:
    """Where a name stands. 'Temp #2' is the second column called Temp, unless a column has that very name."""
    key = folded(name)
    found = _namesakes(key, folded_header)
    if not found and (numbered := re.fullmatch(r"(.*)#([1-9][0-9]{0,3})", key)):
        return _namesakes(numbered[1], folded_header)[int(numbered[2]) - 1 : int(numbered[2])]
    return found


def _namesakes(key: str, folded_header: Sequence[str]) -> list[int]:
    """'Temp, °C (LGR S/N: 1)' also answers to 'Temp, °C' and to 'Temp'."""
    exact = [position for position, cell in enumerate(folded_header) if cell == key]
    short = ((position, SERIAL.sub("", cell)) for position, cell in enumerate(folded_header) if "s/n:" in cell)
    return exact or [position for position, cell in short if key in (cell, cell.partition(",")[0])]


def locate(wanted: Sequence[str], header: Sequence[str], line: int) -> dict[str, str]:
    """The table's column for each wanted name."""
    folded_header = [folded(cell) for cell in header]
    located = {}
    for name in wanted:
        found = positions(name, folded_header)
        if not found:
            choices = [" ".join(cell.split())[:80] for cell in header if cell]
            raise BadInput(
                Message("ingest.no_column", name=quoted(name)),
                suggest(name, choices) if choices else Message("ingest.set_header_row"),
                line=line,
            )
        if len(found) > 1:
            raise refusal("ingest.namesake_columns", count=len(found), column=quoted(name), name=name).at(line=line)
        located[name] = cell_name(found[0])
    return located
