"""Tables that are lists rather than logs, such as power plants, calibrations or household digesters."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import polars as pl

from transforms.ingest.columns import letter_name
from transforms.ingest.containers import Text, contents
from transforms.ingest.delimited import Header, read_table
from transforms.ingest.everyday import Wording, plain, wording
from transforms.ingest.limits import check_lines
from transforms.ingest.numbers import looks_numeric, numbers_of
from transforms.ingest.read import blaming, naming_sheet
from transforms.ingest.record_columns import STATUS, Columns, Field, holds_dates, holds_spans
from transforms.ingest.record_states import STATE, states_of
from transforms.ingest.sheet_dates import refuse_serials, refuse_swapped
from transforms.ingest.stamps import MONTH, YEAR, read_stamps
from transforms.ingest.subtotals import SIGNED_ON, SIGNER, SUMS, TOTAL_LABEL
from transforms.ingest.table import PADDING, Table, cell_name
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.vocabulary.site import Source

__all__ = ["FAULT", "Field", "Records", "problem_of", "read_list", "read_records", "sound_records"]

FAULT = pl.Schema({"line": pl.Int64, "fault": pl.String, "cell": pl.String, "column": pl.String})  # fault: a message id
DASHES = ("-", "--", "–", "—")  # in an optional column of numbers or dates, a blank
SIGNATURE_ROWS = 30  # at the end of a list, that are searched for one


@dataclass(frozen=True)
class Records:
    rows: pl.DataFrame  # `line` and each field, which is null where its cell cannot be read
    faults: pl.DataFrame  # FAULT, for each cell or row that cannot be read
    absent: tuple[str, ...]  # the optional fields that have no column, unless the user said so
    unused_dates: tuple[str, ...]  # the headings of the other columns that hold dates
    sheet: str | None  # that the lines are in, if the file is a workbook
    states: pl.DataFrame  # STATE, if the list has the field `status`
    written: pl.DataFrame  # the cells of `rows` as text
    headings: Mapping[str, str]  # of each column of `written`
    cells: Mapping[str, str]  # by field, its column of `written`
    titles: tuple[str, ...]  # the names of the workbook's sheets, and the lines above the header
    manual: bool = False  # the workbook was saved with calculation set to manual


def read_records(
    path: Path, name: str, fields: Mapping[str, Field], how: Source | None = None, kind: str = ""
) -> pl.DataFrame:
    """`line` and each field, without blank and total rows. A cell that cannot be read refuses the whole table."""
    return sound_records(path, name, fields, how, kind).rows


def sound_records(
    path: Path, name: str, fields: Mapping[str, Field], how: Source | None = None, kind: str = ""
) -> Records:
    """The rows of `read_records`, with what is known of their sheet and workbook."""
    records = read_list(path, name, fields, how, kind)
    if records.faults.height:
        first = records.faults.row(0, named=True)
        problem, count = problem_of(first), records.faults.filter(fault=first["fault"], column=first["column"]).height
        if count > 1:
            problem.cause = Message("ingest.first_of", cause=problem.cause, count=count)
        raise problem.at(file=name, sheet=records.sheet)
    return records


def problem_of(fault: Mapping[str, Any]) -> BadInput:
    """A row of FAULT in words."""
    return refusal(fault["fault"], cell=quoted(fault["cell"]), column=fault["column"]).at(line=fault["line"])


def read_list(path: Path, name: str, fields: Mapping[str, Field], how: Source | None = None, kind: str = "") -> Records:
    """Every row of a list, and every fault in them. `kind` names its everyday headings in data/headings.toml."""
    how, columns = how or Source(files=(name,), timezone="UTC"), Columns(fields, kind)
    with blaming(name), ExitStack() as place:
        text, header = columns.opened(contents(path), how)
        place.enter_context(naming_sheet(text))
        table, cells = _table(text, header, columns)
        rows = _entries(table, list(cells.values()), [cells[key] for key in cells if not fields[key].optional])
        if rows.is_empty():
            raise refusal("ingest.empty_table")
        spans = [key for key in cells if fields[key].or_span and not fields[key].column]
        cells = {key: cell for key, cell in cells.items() if key not in spans or not holds_spans(rows[cell])}
        cells = columns.with_cell_units(table, rows, cells)
        dashed = [cell for key, cell in cells.items() if fields[key].optional and fields[key].kind != "text"]
        rows = rows.with_columns(pl.col(dashed).replace(DASHES, ""))
        columns.refuse_look_alikes(table, rows, cells)
        faults = list(_faults(rows, ~rows["fits"], "raw", "ingest.ragged_record"))
        numeric = [cell for key, cell in cells.items() if fields[key].kind == "number"]
        dated = [cell for key, cell in cells.items() if fields[key].dated]
        for cell in dated if text.sheets else ():
            refuse_swapped(table, cell)
            if text.from_1904:
                refuse_serials(table, cell)
        found, headings = {"line": rows["line"]}, dict(zip(table.cells, table.names, strict=True))
        for key, field in fields.items():
            if key not in cells:
                dtype = {"text": pl.String, "number": pl.Float64}.get(field.kind, pl.Date)
                found[key] = pl.repeat(None, len(rows), dtype=dtype, eager=True)
                continue
            cell, title = cells[key], headings[cells[key]] or key
            factor = wording(kind, key).factor(title)
            if field.kind == "text":
                found[key] = _texts(rows, cell, in_percent=factor == 0.01)
            elif field.kind == "number":
                found[key] = _numbers(table, rows, cell, numeric, how, factor, wording(kind, key))
            else:
                found[key], coarse = _dates(rows, cell, dated, field, how.time_format)
                if coarse:
                    faults += _faults(rows, found[key].is_not_null(), cell, "ingest.not_a_day", title)
            faults += _unread(rows, cell, found[key], field, title)
    absent = tuple(key for key, field in fields.items() if key not in cells and field.column is None)
    unused = (cell for cell in table.cells if absent and cell not in cells.values())
    unused_dates = tuple(
        headings[cell] or letter_name(table.cells.index(cell)) for cell in unused if holds_dates(rows[cell])
    )
    states = pl.DataFrame(schema=STATE)
    if STATUS in fields:
        taken = {cell for key, cell in cells.items() if key != STATUS}
        searched = {cell: headings[cell] or letter_name(n) for n, cell in enumerate(table.cells) if cell not in taken}
        states = states_of(rows, searched, cells.get(STATUS), fields[STATUS].column is not None)
    return Records(
        pl.DataFrame(found),
        pl.concat([pl.DataFrame(schema=FAULT), *faults]),
        absent,
        unused_dates,
        text.sheet,
        states,
        rows,
        headings,
        cells,
        (*text.sheets, *_titles(text, header)),
        text.manual,
    )


def _titles(text: Text, header: Header) -> list[str]:
    """The lines above the header."""
    lines = text.data[: header.end].decode(errors="replace").splitlines()[: header.line - 1]
    return [line.strip(f'{header.separator}" ') for line in lines]


def _table(text: Text, header: Header, columns: Columns) -> tuple[Table, dict[str, str]]:
    """The table, and its column for each field that it has."""
    check_lines(text.data)
    header = columns.with_subheadings(header, text.data)
    cells = columns.located(header.names, header.line)
    used = [cell for key, cell in cells.items() if columns.fields[key].needed]
    return replace(_clean_table(text.data, header) or read_table(text.data, header, used), typed=text.typed), cells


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
    """Without blanks, totals and signatures. A full row is no total for a word in another column: Tong is a surname."""
    rows = _unsigned(table, required)
    labels = [TOTAL_LABEL, *[rf"(?i)^(?:{SUMS})\s*:?$"] * len(read)]  # 'Monthly total' may be a remark
    labelled = pl.any_horizontal(
        False, *(pl.col(cell).str.contains(label) for cell, label in zip(read, labels, strict=False))
    )
    lacking = pl.any_horizontal(not required, *(pl.col(cell) == "" for cell in required))
    if not rows.lazy().select((labelled | lacking).any()).collect().item():
        return rows
    blank = pl.all_horizontal(pl.col(table.cells) == "")
    total = labelled | (lacking & pl.any_horizontal(pl.col(table.cells).str.contains(TOTAL_LABEL)))
    return rows.filter(~blank & ~total)


def _unsigned(table: Table, required: Sequence[str]) -> pl.DataFrame:
    """The rows above a signature, which starts with its date or a signer's title and has no entry below it."""
    cells = pl.col(table.cells)
    first = pl.coalesce(cells.replace("", None)).fill_null("").str.normalize("NFC")
    alone = pl.sum_horizontal(cells != "") == 1
    signs = first.str.contains(f"^(?:{SIGNER})") | (alone & first.str.contains(SIGNED_ON))
    entry = ~signs & ~alone & pl.all_horizontal(True, *(pl.col(cell) != "" for cell in required))
    entry &= pl.any_horizontal(cells.str.contains("[0-9]"))
    signature = (signs & ~entry.cum_max(reverse=True)).cum_max()
    return table.rows.head(table.rows.height - table.rows.tail(SIGNATURE_ROWS).select(signature.sum()).item())


def _texts(rows: pl.DataFrame, cell: str, *, in_percent: bool) -> pl.Series:
    """Null for a blank. Under a heading in percent, a bare number gains its sign."""
    text = pl.col(cell)
    if in_percent:
        text = (
            pl.when(looks_numeric(text.str.strip_chars_start("± ")))
            .then(text.str.strip_suffix("%") + "%")
            .otherwise(text)
        )
    return rows.select(pl.when(pl.col(cell) != "").then(text)).to_series()


def _numbers(
    table: Table, rows: pl.DataFrame, cell: str, numeric: list[str], how: Source, factor: float, words: Wording
) -> pl.Series:
    """`factor` is that of the heading's unit. A cell's own percent sign or unit, as in '6 tháng', replaces it."""
    rows = rows.with_columns(pl.col(cell).str.strip_chars_start("± "))
    factors = pl.lit(factor)
    if words.units:
        parts = rows[cell].str.extract_groups(r"^([0-9][0-9.,]*)\s*(\pL.*)$").struct.unnest()
        units = {unit: words.units.get(plain(unit).removesuffix(" lan")) for unit in parts["2"].drop_nulls().unique()}
        own = parts["2"].replace_strict(units, default=None, return_dtype=pl.Float64)
        rows = rows.with_columns(pl.when(own.is_not_null()).then(parts["1"]).otherwise(cell).alias(cell))
        factors = pl.lit(own.fill_null(factor))
    numbers = numbers_of(table, rows, cell, numeric, [], how.decimal)
    return pl.select(
        pl.when(rows[cell].str.ends_with("%")).then(numbers / 100).otherwise(factors * numbers)
    ).to_series()


def _dates(
    rows: pl.DataFrame, cell: str, dated: Sequence[str], field: Field, time_format: str | None
) -> tuple[pl.Series, bool]:
    """The dates, and whether they are months or years where days are needed. Each distinct one is read once."""
    own = _distinct(rows, cell)
    if own.is_empty():
        return pl.repeat(None, len(rows), dtype=pl.Date, eager=True), False
    try:
        stamps = read_stamps(own["written"], own["line"], time_format)
    except BadInput:  # the table's other dates may show the order of day and month
        every = pl.concat([own, *(_distinct(rows, other) for other in dated if other != cell)])
        stamps = read_stamps(every["written"], every["line"], time_format)
    days = stamps.clock.head(len(own)).cast(pl.Datetime("ms"))
    days = days if field.kind == "moment" else days.dt.date()
    coarse = field.kind != "date" and stamps.resolution in (MONTH, YEAR)
    read = pl.col(cell).replace_strict(own["written"], days, default=None, return_dtype=days.dtype)
    return rows.lazy().select(read).collect().to_series(), coarse


def _distinct(rows: pl.DataFrame, cell: str) -> pl.DataFrame:
    first = rows.lazy().filter(pl.col(cell) != "").group_by(written=cell).agg(pl.col("line").min())
    return first.sort("line").collect()


def _unread(rows: pl.DataFrame, cell: str, values: pl.Series, field: Field, title: str) -> Iterator[pl.DataFrame]:
    if values.has_nulls():
        unread = values.is_null() & ((rows[cell] != "") | (not field.optional))
        ids = {"text": "ingest.not_a_name", "number": "ingest.not_a_number"}
        yield from _faults(rows, unread, cell, ids.get(field.kind, "ingest.not_a_date"), title)
    if field.kind == "number":
        yield from _faults(rows, ~values.is_finite() | (values < 0), cell, "ingest.impossible_number", title)


def _faults(rows: pl.DataFrame, bad: pl.Series, cell: str, message_id: str, title: str = "") -> Iterator[pl.DataFrame]:
    """FAULT for the bad rows, if there are any, with their text in the column `cell`."""
    if bad.any():
        yield rows.filter(bad).select("line", fault=pl.lit(message_id), cell=cell, column=pl.lit(title)).cast(FAULT)
