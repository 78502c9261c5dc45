"""Excel and OpenDocument workbooks: choosing a sheet, and spelling its cells."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Literal

import fastexcel
import polars as pl

from transforms.ingest import sheet_names
from transforms.ingest.calculation import is_manual
from transforms.ingest.columns import lettered, name_parts, positions
from transforms.ingest.delimited import HEAD_ROWS
from transforms.ingest.log_header import MOST_HEADING_ROWS
from transforms.ingest.marks import OLE, PERCENT, ZIP, Marks, marks_of
from transforms.ingest.rendering import as_lines, clock_text, moment_text, number_text, written_text
from transforms.ingest.table import Merge
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.text import folded

LONGEST_CLOCK_MS = 366 * 86_400_000  # a date cell below this holds a time of day, or a length of time
ISO_DURATION = r"^PT([0-9]{1,6})H([0-9]{1,2})M([0-9]{1,2}(?:\.[0-9]+)?)S$"
ONE_TABLE = Message("ingest.one_table")


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, OLE))


@contextmanager
def _undamaged() -> Iterator[None]:
    try:
        yield
    except (BadInput, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in the Rust reader is not an Exception
        raise refusal("ingest.damaged_workbook") from error


class Workbook:
    def __init__(self, data: bytes, kind: str | None = None) -> None:
        """`kind` is the form that the file had, if it was rewritten as xlsx."""
        with _undamaged():
            self._marks: Marks = marks_of(data)
            self.manual = is_manual(data)
            self._reader = fastexcel.read_excel(self._marks.trimmed or data)
        self.kind, self.from_1904 = kind or self._marks.kind, self._marks.from_1904
        self.sheets = tuple(self._reader.sheet_names)

    def is_empty(self, sheet: str) -> bool:
        with _undamaged():
            return self._marks.of(sheet) is None

    def is_hidden(self, sheet: str) -> bool:
        with _undamaged():
            return self._reader.load_sheet(sheet, header_row=None, n_rows=0).visible != "visible"

    def choose(self, sheet: sheet_names.Choice, wanted: Sequence[str] | None) -> str:
        """One sheet: the one named, or else the only one with the wanted columns among those that `sheet` allows."""
        if isinstance(sheet, str | int) and not sheet_names.is_several(sheet):
            return self._named(sheet)
        allowed = self.sheets if sheet is None else self.matching(sheet)
        if len(allowed) == 1:
            return allowed[0]
        heads = {name: [list(map(folded, row)) for row in head] for name in allowed if (head := self.head(name))}
        if not heads:
            raise refusal("ingest.empty_workbook")
        if wanted is None or len(heads) == 1:
            return next(iter(heads))
        found = {name: _count(wanted, head) for name, head in heads.items()}
        holders = [name for name in heads if found[name] == len(wanted)]
        # A sheet of notes may list the names down a column: one that has them in a row goes first.
        holders = [name for name in holders if _count(wanted, heads[name], 1) == len(wanted)] or holders
        if holders == ["Data", "Details"]:  # HOBOconnect lists its channels' names again among the logger's settings
            return holders[0]
        if len(holders) > 1:
            raise refusal(
                "ingest.many_sheets", count=len(holders), sheets=list(map(quoted, holders[:12])), first=holders[0]
            )
        if not holders:
            raise refusal(
                "ingest.no_sheet_with",
                names=list(map(quoted, wanted)),
                nearest=quoted(max(found, key=found.__getitem__)),
                advice=ONE_TABLE,
            )
        return holders[0]

    def matching(self, sheet: sheet_names.Choice) -> list[str]:
        """The sheets that a pattern or list chooses: at least one."""
        if names := sheet_names.chosen(sheet, self.sheets):
            return names
        if all(map(self.is_empty, self.sheets)):
            raise refusal("ingest.empty_workbook")
        entries = list(map(quoted, sheet_names.entries_of(sheet)))
        raise BadInput(Message("sheet.none_matches", entries=entries), suggest("", self.sheets))

    def _named(self, sheet: str | int) -> str:
        alike = [name for name in self.sheets if name == sheet] or [
            name for name in self.sheets if folded(name) == folded(str(sheet))
        ]
        placed = self.sheets[sheet - 1] if isinstance(sheet, int) and 1 <= sheet <= len(self.sheets) else None
        if placed and alike and placed != alike[0]:
            raise refusal(
                "ingest.ambiguous_sheet", sheet=str(sheet), other=quoted(placed), named=alike[0], placed=placed
            )
        if not placed and len(alike) != 1:
            raise BadInput(Message("ingest.no_sheet", sheet=quoted(sheet)), suggest(str(sheet), self.sheets))
        return placed or alike[0]

    def head(self, sheet: str) -> list[list[str]]:
        """The filled cells of its first rows."""
        with _undamaged():
            if self._marks.of(sheet) is None:
                return []
            cells = self._load(sheet, "string", HEAD_ROWS)
        rows = pl.DataFrame({str(position): column for position, column in cells.items()}).rows()
        return [[cell for cell in row if cell] for row in rows if any(row)]

    def _load(
        self, sheet: str, kind: Literal["string", "float", "datetime", "duration"], rows: int | None = None
    ) -> dict[int, pl.Series]:
        """Columns by their true position, from row 1. A cell that is not of the kind is null."""
        loaded = self._reader.load_sheet(sheet, header_row=None, skip_rows=0, n_rows=rows, dtypes=kind)
        return dict(zip((column.absolute_index for column in loaded.selected_columns), loaded.to_polars(), strict=True))

    def merges(self, sheet: str) -> tuple[Merge, ...]:
        with _undamaged():
            return self._marks.merges(sheet)

    def text(self, sheet: str, decimal: str | None) -> bytes:
        with _undamaged():
            marks = self._marks.of(sheet)
            if marks is None:
                raise refusal("ingest.empty_sheet", sheet=quoted(sheet))
            texts, numbers = self._load(sheet, "string"), self._load(sheet, "float")
            moments, lengths = self._load(sheet, "datetime"), self._load(sheet, "duration")
        height = max([*map(len, texts.values()), *(marks["row"].top_k(1) + 1)], default=0)
        columns = []
        for n in range(1 + max([*texts, *marks["column"].top_k(1)], default=0)):
            cells, own = pl.Series(dtype=pl.String), marks.filter(column=n)
            if n in texts:
                percent = own.filter(pl.col("mark") == PERCENT, pl.col("row") < len(texts[n]))["row"]
                cells = _spelled(texts[n], numbers[n], moments[n], lengths[n], percent, decimal)
            faults = own.filter(pl.col("mark") != PERCENT)
            columns.append(cells.extend_constant(None, height - len(cells)).scatter(faults["row"], faults["mark"]))
        return as_lines(columns)


def _count(wanted: Sequence[str], rows: Sequence[Sequence[str]], height: int = MOST_HEADING_ROWS) -> int:
    """The most names that one run of rows holds, since a header may take several."""
    runs = ([cell for row in rows[n : n + height] for cell in row] for n in range(len(rows)))
    return max(sum(_holds(name, run) for name in wanted) for run in runs)


def _holds(name: str, cells: Sequence[str]) -> bool:
    parts = name_parts(name)
    return lettered(name) is not None or bool(positions(name, cells)) or all(positions(part, cells) for part in parts)


def _spelled(
    text: pl.Series, number: pl.Series, moment: pl.Series, length: pl.Series, percent: pl.Series, decimal: str | None
) -> pl.Series:
    """The reader tells a cell's type only by what it converts to: text is never a moment, and a date no number."""
    is_number = (number.is_not_null() & (moment.is_not_null() | (number.abs() >= 1e6))).fill_null(False)
    cells = number_text(_where(is_number, number), decimal)
    if len(percent):  # 61% is stored as 0.61
        cells = cells.scatter(percent, number_text((_where(is_number, number)[percent] * 100).round(12), decimal) + "%")
    if not (~is_number & text.is_not_null()).any():
        return cells
    parts = [text.str.extract(ISO_DURATION, group).cast(pl.Float64) for group in (1, 2, 3)]
    span = (
        (((parts[0] * 60 + parts[1]) * 60 + parts[2]) * 1000).cast(pl.Int64).fill_null(length.dt.total_milliseconds())
    )
    is_clock = ~is_number & (span < LONGEST_CLOCK_MS).fill_null(False)
    # A serial holds days, so a column filled by adding an hour at a time drifts to 00:59:59.997.
    moment = _where(~is_number & ~is_clock, moment).dt.round("1s")
    cells = cells.fill_null(clock_text(_where(is_clock, span))).fill_null(moment_text(moment))
    return cells.fill_null(written_text(_where(cells.is_null(), text), decimal))


def _where(flags: pl.Series, values: pl.Series) -> pl.Series:
    return values.zip_with(flags, values.clear(len(values)))
