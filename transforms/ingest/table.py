"""A table of text cells: what every kind of file becomes before its times and numbers are read."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import polars as pl

PADDING = " \t\n\u00a0\u202f\u3000\ufeff\u200b\x00"


class Merge(NamedTuple):
    """A range of merged cells: its first and last line, from 1, and its first and last column, from 0."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True)
class Table:
    """The rows below a header.

    `rows` has `line` and `last_line` (Int64), `raw`, `fits` (false where cells may have slipped into other columns)
    and one String column for each of `names`, called `cell_name(position)`: trimmed, and '' where blank.
    Rows may share a line, as where one line holds twelve months. It may also have `apart`, the reason why a row is
    no part of the log, and `merged`, true where a row's time comes from a merged cell above it.
    """

    names: tuple[str, ...]
    header_line: int
    rows: pl.DataFrame
    separator: str | None = None
    cut_off: bool = False  # the last row may have been cut short
    typed: bool = False  # its numbers were stored as numbers, so their spelling says nothing of its text cells
    month: date | None = None  # the first day of the month that its day numbers were taken to be of
    stack: tuple[tuple[str, ...], ...] = ()  # `headings`, where the header is more than the row of `names`

    @property
    def headings(self) -> tuple[tuple[str, ...], ...]:
        """Each column's headings from the top. One that spans several columns is given for each."""
        return self.stack or tuple((name,) if name else () for name in self.names)

    @property
    def cells(self) -> list[str]:
        return [cell_name(position) for position in range(len(self.names))]


def cell_name(position: int) -> str:
    return f"cell_{position}"


def unguarded(text: pl.Expr) -> pl.Expr:
    """Without the ways of telling a spreadsheet 'this is text'. A lone quotation mark stays: its cell was cut short."""
    return text.str.replace(r'^="(.*)"$', "${1}").str.strip_prefix("'")


def fold(text: pl.Expr) -> pl.Expr:
    """`vocabulary.text.folded`, for a column."""
    lower = text.str.normalize("NFKC").str.to_lowercase().str.replace_all("ß", "ss", literal=True)
    return lower.str.replace_all("ς", "σ", literal=True).str.replace_all(r"[\s\ufeff\u200b]+", "")
