"""The columns of a list: which heading is which field, and which unused one may have been meant."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal

import polars as pl

from transforms.ingest.columns import locate, positions
from transforms.ingest.containers import Text, unpacked
from transforms.ingest.decoding import HEAD_BYTES
from transforms.ingest.delimited import HEAD_ROWS, Header, find_header, head_rows, separators_of, whole_head
from transforms.ingest.everyday import plain, wording
from transforms.ingest.record_states import is_verdict
from transforms.ingest.stamps import ANY_DATE
from transforms.ingest.table import Table, cell_name
from transforms.vocabulary.messages import Message, sentences
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import Source
from transforms.vocabulary.text import folded

STATUS = "status"  # a list with this field has all its unread columns searched for what they say of a row
SPAN = r"^[0-9]{1,3}(?:[.,][0-9]+)?\s*(?:\pL[^0-9]*)?$"  # a length of time, as in '6' or '6 tháng'


@dataclass(frozen=True)
class Field:
    """A column. One that is optional may be absent, or blank in some rows. Numbers are never negative.

    A `date` may be a month or a year, and is then its first day. A `day` may not, nor a `moment`, which
    keeps its time of day.
    """

    kind: Literal["text", "number", "date", "day", "moment"]
    optional: bool = False
    column: str | None = None  # the name that the user gave it, which must then be in the header; '' if there is none
    key: str | None = None  # what the user calls it under `columns`, if not by the field's own name
    or_span: bool = False  # its headings also stand over lengths of time, and such a column is not this one

    @property
    def dated(self) -> bool:
        return self.kind in ("date", "day", "moment")

    @property
    def needed(self) -> bool:
        return bool(self.column) or not self.optional


def holds_dates(cells: pl.Series) -> bool:
    some = cells.filter(cells != "").head(200)
    return 2 * (some.str.contains(ANY_DATE) & ~some.str.contains("^[0-9]+$")).sum() > len(some)


def holds_spans(cells: pl.Series) -> bool:
    some = cells.filter(cells != "")
    return not some.is_empty() and some.str.contains(SPAN).all()


def _could_hold(field: Field, cells: pl.Series) -> bool:
    """Whether naming the column as this field could mend anything. Verdicts are read where they stand."""
    some = cells.filter(cells != "")
    if some.is_empty() or (field.or_span and holds_spans(some)) or (field.kind == "number" and holds_dates(some)):
        return False
    return field.dated or not some.to_frame("cell").select(is_verdict(pl.col("cell")).all()).item()


def with_columns(fields: Mapping[str, Field], given: Mapping[str, str]) -> dict[str, Field]:
    """The fields, with the headings that a user's `columns` table gives them."""
    for key in given.keys() - fields.keys():
        raise BadInput(Message("lists.unknown_column", name=quoted(key)), suggest(key, fields))
    return {key: replace(field, column=given.get(key, field.column)) for key, field in fields.items()}


@dataclass(frozen=True)
class Columns:
    """The fields of one kind of list, as data/headings.toml names the kinds."""

    fields: Mapping[str, Field]
    kind: str = ""

    @property
    def wanted(self) -> list[str]:
        return [field.column or key for key, field in self.fields.items() if field.needed]

    def opened(self, data: bytes, how: Source) -> tuple[Text, Header]:
        """The file's text and header. Of a workbook, the one sheet that has the needed columns by any heading."""
        try:
            text = unpacked(data, how, self.wanted)
        except BadInput as problem:
            if not isinstance(problem.cause, Message) or not problem.cause.id.startswith("ingest.no_sheet_with"):
                raise
            holders = []
            for sheet in unpacked(data, how, None).sheets:
                with suppress(BadInput):
                    text = unpacked(data, how.model_copy(update={"sheet": sheet}), None)
                    holders += [text] * (not self._lacking(self._header(text, how).names))
            if len(holders) > 1:
                names = [quoted(each.sheet) for each in holders[:12]]
                raise refusal(
                    "ingest.many_sheets", count=len(holders), sheets=names, first=holders[0].sheet or ""
                ) from None
            if not holders:
                raise
            text = holders[0]
        return text, self._header(text, how)

    def _header(self, text: Text, how: Source) -> Header:
        """The first row with the fields' own names; failing that, the first that lacks fewest by any heading."""
        how, head = text.settled(how), whole_head(text.data)
        best = find_header(text.data, how, self.wanted)
        if all(positions(name, list(map(folded, best.names))) for name in self.wanted):
            return best
        fewest = self._lacking(best.names)
        for separator in separators_of(head, how):
            for row in islice(head_rows(head, separator), max(HEAD_ROWS, how.header_row or 0)):
                if how.header_row in (None, row.line) and len(row.names) >= len(self.wanted):
                    if not (lacking := self._lacking(row.names)):
                        return row
                    best, fewest = (row, lacking) if lacking < fewest else (best, fewest)
        return best

    def with_subheadings(self, header: Header, data: bytes) -> Header:
        """The header with a second row of headings joined on, as where 'Date' stands over 'Start' and 'Stop'."""
        below = next(head_rows(whole_head(data[header.end : header.end + HEAD_BYTES]), header.separator), None)
        if below is None or not any(below.names) or below.names[0] or re.search("[0-9]", "".join(below.names)):
            return header
        lower = [*below.names, *[""] * len(header.names)]
        spanned = any(sub and not name for name, sub in zip(header.names, lower, strict=False))
        if not spanned:
            return header
        uppers = pl.Series(header.names).replace("", None).forward_fill().fill_null("")
        names = tuple(
            name if not sub else sub if self._is_known(sub) else f"{upper} {sub}"
            for name, upper, sub in zip(header.names, uppers, lower, strict=False)
        )
        both = replace(
            header, names=names, next_line=header.next_line + below.next_line - 1, end=header.end + below.end
        )
        return both if self._lacking(names) <= self._lacking(header.names) else header

    def _is_known(self, heading: str) -> bool:
        return any(self._answering(key, [heading]) for key in self.fields)

    def _lacking(self, names: Sequence[str]) -> int:
        return sum(field.needed and not self._answering(key, names) for key, field in self.fields.items())

    def _answering(self, key: str, names: Sequence[str]) -> list[int]:
        """The positions of the columns with a field's given or own name or, if none has that, an everyday one."""
        field, words = self.fields[key], wording(self.kind, key)
        exact = positions(field.column or key, list(map(folded, names)))
        if exact or field.column:
            return exact
        return [n for n, name in enumerate(names) if name and words.means(name, dated=field.dated)]

    def located(self, names: Sequence[str], line: int) -> dict[str, str]:
        """The table's column for each field that it has."""
        keys, present = list(map(folded, names)), {k: f for k, f in self.fields.items() if f.column != "" or f.needed}
        titles = {key: f.column or key for key, f in present.items() if f.column or positions(key, keys)}
        cells = locate(list(titles.values()), names, line)
        found = {key: cells[title] for key, title in titles.items()}
        for key in (key for key in present if key not in found):
            free = [n for n in self._answering(key, names) if cell_name(n) not in found.values()]
            if len(free) > 1:
                headings = [quoted(names[n]) for n in free]
                raise refusal(
                    "lists.several_columns", headings=headings, key=present[key].key or key, first=names[free[0]]
                ).at(line=line)
            if free:
                found[key] = cell_name(free[0])
            elif present[key].needed:
                remedy = sentences(
                    suggest(key, filter(None, names)), Message("lists.name_column", key=present[key].key or key)
                )
                raise BadInput(Message("ingest.no_column", name=quoted(key)), remedy, line=line)
        return {key: found[key] for key in self.fields if key in found}

    def with_cell_units(self, table: Table, rows: pl.DataFrame, cells: Mapping[str, str]) -> dict[str, str]:
        """`cells`, and each column whose heading lacks only a unit that all its cells give, as in '6 months'."""
        found = dict(cells)
        for key in (key for key, field in self.fields.items() if key not in cells and field.column is None):
            words = wording(self.kind, key)
            for cell, name in zip(table.cells, table.names, strict=True) if words.needs_unit else ():
                own = [plain(each) for each in rows[cell].unique() if each] if plain(name) in words.names else []
                if own and cell not in found.values() and all(each.rpartition(" ")[2] in words.units for each in own):
                    found.setdefault(key, cell)
        return found

    def refuse_look_alikes(self, table: Table, rows: pl.DataFrame, cells: Mapping[str, str]) -> None:
        """An optional column that is absent or empty must not be one that stands unused: that may raise credit."""
        unused = [
            (cell, name) for cell, name in zip(table.cells, table.names, strict=True) if cell not in cells.values()
        ]
        for key, field in self.fields.items() if unused else ():
            if key == STATUS or field.column is not None:
                continue
            if key in cells and (not field.optional or (rows[cells[key]] != "").any()):
                continue
            words = wording(self.kind, key)
            for cell, name in unused:
                alike = words.resembles(name) or words.means(name, dated=field.dated)
                if alike and _could_hold(field, rows[cell]):
                    raise refusal("lists.look_alike", heading=quoted(name), key=key, name=name).at(
                        line=table.header_line
                    )
