"""What a page is made of. Nothing here holds markup, so nothing that a user wrote can become any."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from transforms.reports.pages.words import Number, Text, Words, say
from transforms.vocabulary.messages import Language
from transforms.vocabulary.narrative import Diagram

Row = dict[str, Any]


@dataclass(frozen=True)
class Link:
    words: Words
    file: str  # beside the page


@dataclass(frozen=True)
class Marked:
    """Words in a style: good, warning, error, info, code, equation, file, hash, choice, lacks, headline or unbroken."""

    words: Words
    style: str


@dataclass(frozen=True)
class Stacked:
    """A title with smaller lines under it."""

    title: "Cell"
    lines: Sequence[Words | None]


@dataclass(frozen=True)
class Lines:
    """Several things in one cell, each on a line of its own."""

    cells: Sequence["Cell"]


Cell = Words | Link | Marked | Stacked | Lines


@dataclass(frozen=True)
class Note:
    words: Words
    style: str = ""


@dataclass(frozen=True)
class Card:
    title: Words
    figure: Number
    unit: Words
    remark: Words
    style: str = ""


@dataclass(frozen=True)
class Cards:
    cards: Sequence[Card]


@dataclass(frozen=True)
class Grid:
    key: str  # the table's data-table attribute, for whoever reads the page with a program
    caption: Words
    headers: Sequence[Words]
    rows: Sequence[Sequence[Cell]]
    total: Sequence[Cell] = ()
    searchable: bool = False
    prose: bool = False  # its second column holds sentences, which a narrow screen gives a line of their own

    @property
    def numeric(self) -> list[bool]:
        return [any(isinstance(row[at], Number) for row in self.rows) for at in range(len(self.headers))]


@dataclass(frozen=True)
class Chart:
    key: str
    caption: Words
    traces: Sequence[Row]
    layout: Row = field(default_factory=dict)


@dataclass(frozen=True)
class Fold:
    """Closed until the reader opens it, and printed only then."""

    title: Words
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Part:
    """Blocks under a heading of their own, within a section."""

    title: Words
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Facts:
    """A box of names, each with its value beside it."""

    key: str
    rows: Sequence[tuple[Words, Cell]]
    heading: tuple[Words, Cell] | None = None


@dataclass(frozen=True)
class Prose:
    """A user's own text. Each of its lines is a paragraph."""

    words: Words


@dataclass(frozen=True)
class Picture:
    description: Text  # for a reader who cannot see it
    images: Mapping[Language, Diagram]

    def shown(self, language: Language) -> Diagram:
        """The language's own image, or else the one that there is."""
        return self.images.get(language) or next(iter(self.images.values()))


Block = Note | Cards | Grid | Chart | Fold | Part | Facts | Prose | Picture


@dataclass(frozen=True)
class Section:
    key: str
    title: Text
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    kind: Text
    title: Words
    facts: Sequence[tuple[Text, Cell]]
    links: Sequence[Link]
    sections: Sequence[Section]
    made: Text | None = None  # when, and from which run
    draft: bool = False
    notes: Sequence[Note] = ()  # to be read with the facts


def figures(*grids: Grid) -> Fold:
    return Fold(say("page.figures_behind_chart"), grids)


def grouped(rows: Iterable[Row], *keys: str) -> dict[Any, list[Row]]:
    """Rows by the value of one key, or by the tuple of several, in the order in which they come."""
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(row[keys[0]] if len(keys) == 1 else tuple(row[key] for key in keys), []).append(row)
    return groups
