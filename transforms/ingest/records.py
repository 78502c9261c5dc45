"""Tables that are lists rather than logs, such as power plants, calibrations or household digesters."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import polars as pl

from transforms.ingest.columns import locate, positions
from transforms.ingest.containers import Text, contents, unpacked
from transforms.ingest.delimited import Header, find_header, read_table
from transforms.ingest.limits import check_lines
from transforms.ingest.numbers import numbers_of
from transforms.ingest.read import blaming, naming_sheet
from transforms.ingest.rows import TOTAL_LABEL
from transforms.ingest.sheet_dates import refuse_serials, refuse_swapped
from transforms.ingest.stamps import MONTH, YEAR, read_stamps
from transforms.ingest.table import PADDING, Table, cell_name
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.vocabulary.site import Source
from transforms.vocabulary.text import folded


@dataclass(frozen=True)
class Field:
    """A column. One that is optional may be absent, or blank in some rows. Numbers are never negative.

    A `date` may be a month or a year, and is then its first day. A `day` may not, nor a `moment`, which
    keeps its time of day.
    """

    kind: Literal["text", "number", "date", "day", "moment"]
    optional: bool = False
    column: str | None = None  # the name that the user gave it, which must then be in the header


def read_records(path: Path, name: str, fields: Mapping[str, Field], how: Source | None = None) -> pl.DataFrame:
    """`line` and each field, without blank and total rows. A cell that cannot be read refuses the whole table."""
    return records_and_sheet(path, name, fields, how)[0]


def records_and_sheet(
    path: Path, name: str, fields: Mapping[str, Field], how: Source | None = None
) -> tuple[pl.DataFrame, str | None]:
    """`read_records`, and the sheet that its lines are in, if the file is a workbook."""
    how = how or Source(files=(name,), timezone="UTC")
    titles = {key: field.column or key for key, field in fields.items()}
    with blaming(name), ExitStack() as place:
        wanted = [titles[key] for key, field in fields.items() if field.column or not field.optional]
        text = unpacked(contents(path), how, wanted)
        place.enter_context(naming_sheet(text))
        table = _table(text, how, wanted)
        header = [folded(each) for each in table.names]
        located = locate([each for each in titles.values() if positions(each, header)], table.names, table.header_line)
        cells = {key: located[title] for key, title in titles.items() if title in located}
        rows = _entries(table, list(cells.values()), [cells[key] for key in cells if not fields[key].optional])
        if rows.is_empty():
            raise refusal("ingest.empty_table")
        _refuse(rows, ~rows["fits"], "raw", "ingest.ragged_record")
        numeric = [cell for key, cell in cells.items() if fields[key].kind == "number"]
        dated = [cell for key, cell in cells.items() if fields[key].kind in ("date", "day", "moment")]
        for cell in dated if text.sheets else ():
            refuse_swapped(table, cell)
            if text.from_1904:
                refuse_serials(table, cell)
        found = {"line": rows["line"]}
        for key, field in fields.items():
            if key not in cells:
                dtype = {"text": pl.String, "number": pl.Float64}.get(field.kind, pl.Date)
                found[key] = pl.repeat(None, len(rows), dtype=dtype, eager=True)
                continue
            cell = cells[key]
            if field.kind == "text":
                found[key] = rows.select(pl.when(pl.col(cell) != "").then(cell)).to_series()
            elif field.kind == "number":
                found[key] = _numbers(table, rows, cell, numeric, how)
            else:
                found[key] = _dates(rows, cell, dated, field, how.time_format)
            _refuse_unread(rows, cell, found[key], field, titles[key])
    return pl.DataFrame(found), text.sheet


def _table(text: Text, how: Source, wanted: Sequence[str]) -> Table:
    check_lines(text.data)
    header = find_header(text.data, text.settled(how), wanted)
    used = list(locate(wanted, header.names, header.line).values())
    return replace(_clean_table(text.data, header) or read_table(text.data, header, used), typed=text.typed)


def _clean_table(data: bytes, header: Header) -> Table | None:
    """The short way for rows of one width with no quotation mark: the cells that `read_table` would give, or None."""
    separator, columns = header.separator, [cell_name(position) for position in range(len(header.names))]
    if separator == " " or len(columns) < 2 or data.find(b'"', header.end) >= 0 or not data.endswith(b"\n"):
        return None
    try:
        cells = pl.read_csv(
            data,
            skip_lines=header.next_line - 1,
            has_header=False,
            separator=separator,
            quote_char=None,
            schema=dict.fromkeys(columns, pl.String),
        )
    except pl.exceptions.PolarsError:
        return None
    # Polars refuses a long row, but fills a short or blank one with nulls.
    separators = cells.height * (len(columns) - 1)
    if cells[columns[-1]].has_nulls() and data.count(separator.encode(), header.end) != separators:
        return None
    lines = pl.int_range(header.next_line, header.next_line + cells.height, eager=True)
    cells = cells.lazy().select(pl.all().fill_null("").str.strip_chars(PADDING)).collect()
    return Table(header.names, header.line, cells.with_columns(line=lines, last_line=lines, fits=True), separator)


def _entries(table: Table, read: Sequence[str], required: Sequence[str]) -> pl.DataFrame:
    """Without blank and total rows. A full row is no total for a word in another column: Tong is also a surname."""
    labelled = pl.any_horizontal(False, *(pl.col(cell).str.contains(TOTAL_LABEL) for cell in read))
    lacking = pl.any_horizontal(not required, *(pl.col(cell) == "" for cell in required))
    if not table.rows.lazy().select((labelled | lacking).any()).collect().item():
        return table.rows
    blank = pl.all_horizontal(pl.col(table.cells) == "")
    total = labelled | (lacking & pl.any_horizontal(pl.col(table.cells).str.contains(TOTAL_LABEL)))
    return table.rows.filter(~blank & ~total)


def _numbers(table: Table, rows: pl.DataFrame, cell: str, numeric: list[str], how: Source) -> pl.Series:
    numbers = numbers_of(table, rows, cell, numeric, [], how.decimal)
    return pl.select(pl.when(rows[cell].str.ends_with("%")).then(numbers / 100).otherwise(numbers)).to_series()


def _dates(rows: pl.DataFrame, cell: str, dated: Sequence[str], field: Field, time_format: str | None) -> pl.Series:
    """Each date is read once: a long table repeats them."""
    own = _distinct(rows, cell)
    if own.is_empty():
        return pl.repeat(None, len(rows), dtype=pl.Date, eager=True)
    try:
        stamps = read_stamps(own["written"], own["line"], time_format)
    except BadInput:  # the table's other dates may show the order of day and month
        every = pl.concat([own, *(_distinct(rows, other) for other in dated if other != cell)])
        stamps = read_stamps(every["written"], every["line"], time_format)
    days = stamps.clock.head(len(own)).cast(pl.Datetime("ms"))
    days = days if field.kind == "moment" else days.dt.date()
    if field.kind != "date" and stamps.resolution in (MONTH, YEAR):
        _refuse(own, days.is_not_null(), "written", "ingest.not_a_day")
    read = pl.col(cell).replace_strict(own["written"], days, default=None, return_dtype=days.dtype)
    return rows.lazy().select(read).collect().to_series()


def _distinct(rows: pl.DataFrame, cell: str) -> pl.DataFrame:
    first = rows.lazy().filter(pl.col(cell) != "").group_by(written=cell).agg(pl.col("line").min())
    return first.sort("line").collect()


def _refuse_unread(rows: pl.DataFrame, cell: str, values: pl.Series, field: Field, title: str) -> None:
    if values.has_nulls():
        unread = values.is_null() & ((rows[cell] != "") | (not field.optional))
        ids = {"text": "ingest.not_a_name", "number": "ingest.not_a_number"}
        _refuse(rows, unread, cell, ids.get(field.kind, "ingest.not_a_date"), column=title)
    if field.kind == "number":
        _refuse(rows, ~values.is_finite() | (values < 0), cell, "ingest.impossible_number", column=title)


def _refuse(rows: pl.DataFrame, bad: pl.Series, cell: str, message_id: str, **values: str) -> None:
    """Raise the refusal `message_id` for the first bad row, if there is one. Its text in `cell` is the value `cell`."""
    if bad.any():
        first = rows.filter(bad).row(0, named=True)
        problem = refusal(message_id, cell=quoted(first[cell]), **values)
        if bad.sum() > 1:
            problem.cause = Message("ingest.first_of", cause=problem.cause, count=int(bad.sum()))
        raise problem.at(line=first["line"])
