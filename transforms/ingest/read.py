"""Reading one raw file as one [[sources]] block says."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import polars as pl

from transforms.ingest import across, days_across, loggers, weather
from transforms.ingest.archives import is_archive
from transforms.ingest.clean import read_clean
from transforms.ingest.columns import Layout, letter_name, locate
from transforms.ingest.containers import Text, contents, file_text, sheet_text, unpacked, workbook_in
from transforms.ingest.day_numbers import day_column
from transforms.ingest.delimited import Header, read_table, split_rows
from transforms.ingest.limits import check_lines
from transforms.ingest.log_header import log_header, timed_by_headings
from transforms.ingest.members import read_members
from transforms.ingest.merges import unmerged
from transforms.ingest.other_tables import log_alone
from transforms.ingest.parsed import Parsed, Remark
from transforms.ingest.rows import LONGEST_RAW, Rows, read_rows
from transforms.ingest.sheet_dates import refuse_serials, refuse_spread, refuse_swapped
from transforms.ingest.sheet_names import is_several
from transforms.ingest.sheets import read_sheets
from transforms.ingest.stacked_months import dated_by_titles
from transforms.ingest.stated_units import with_title_unit
from transforms.ingest.table import Table, cell_name
from transforms.ingest.weekdays import without_weekdays
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Source

__all__ = ["Text", "as_one", "as_text", "blaming", "naming_sheet", "open_table", "raw_text", "read_file", "read_parts"]


def read_parts(path: Path, source: Source, name: str) -> list[Parsed]:
    """A file's one part; or one for each member of a zip archive, and each sheet of a pattern or list, in the log.

    `name` is the file's path in the workspace, for messages and for the month of day numbers. Bad input raises
    BadInput and nothing else.
    """
    with blaming(name):
        data = contents(path)
        parsed = partial(_parsed, name=name, sha256=hashlib.sha256(data).hexdigest(), size=len(data))

        def parts(member: str | None, held: bytes, how: Source) -> list[Parsed]:
            one = partial(parsed, member=member)
            if is_several(how.sheet) and (book := workbook_in(held, how.encoding)):
                return read_sheets(book, how, lambda sheet, own: one(sheet_text(book, sheet, own), own))
            return [one(file_text(held, how, _wanted(how)), how)]

        return read_members(data, source, parts) if is_archive(data) else parts(None, data, source)


def read_file(path: Path, source: Source, name: str) -> Parsed:
    """`read_parts` as one."""
    return as_one(read_parts(path, source, name))


def as_one(parts: Sequence[Parsed]) -> Parsed:
    """A file's parts laid end to end. Where there are several, the readings gain the column `sheet`."""
    if len(parts) == 1:
        return parts[0]
    return replace(
        parts[0],
        readings=pl.concat((each.readings.with_columns(sheet=pl.lit(each.sheet)) for each in parts), how="diagonal"),
        aside=pl.concat(each.aside for each in parts),
        rows_read=sum(each.rows_read for each in parts),
        sheet=None,
        month=None,
    )


def _parsed(text: Text, source: Source, name: str, sha256: str, size: int, member: str | None) -> Parsed:
    with naming_sheet(text):
        layout, rows = _read(replace(text, name=_path(name, member)), text.settled(source))
    lines = rows.readings["line"]
    return Parsed(
        file=name,
        sha256=sha256,
        size=size,
        format=layout.format,
        mappings=layout.source.mappings,
        stamp=layout.source.stamp or "start",
        interval=layout.source.interval,
        resolution=rows.resolution,
        timezone=layout.source.timezone,
        readings=rows.readings,
        aside=rows.aside,
        rows_read=(lines.n_unique() if _is_reshaped(source) else len(lines)) + int(rows.aside["rows"].sum()),
        sheet=text.sheet,
        month=layout.month,
        headings=layout.headings,
        letters=layout.letters,
        remarks=(Remark("manual"),) if text.manual else (),
    )


def _path(name: str, member: str | None) -> str:
    """A zip archive counts as a folder."""
    return name if member is None else f"{name.removesuffix('.zip')}/{member}"


def as_text(path: Path, source: Source) -> Text:
    """Where the source names neither a sheet nor columns, a workbook gives its first sheet that holds anything."""
    return unpacked(contents(path), source, _wanted(source) or None)


def raw_text(path: Path, source: Source, lines: pl.Series, part: Parsed | None = None) -> pl.DataFrame:
    """`line` and `raw` of the rows that start on these lines, once each and in order. `part` says in which sheet."""
    with blaming(path.name):
        text = as_text(path, source.model_copy(update={"sheet": part.sheet}) if part and part.sheet else source)
        text = replace(text, name=_path(part.file if part else path.name, text.member))
        source = text.settled(source)
        if _is_reshaped(source):
            rows = _reshaped(text, source)[1].rows.unique("line", keep="first").sort("line")
        else:
            rows = split_rows(text.data, _open(text, source)[1])
    rows = rows.filter(pl.col("line").is_in(lines.cast(pl.Int64).implode()))
    return rows.select("line", pl.col("raw").str.slice(0, LONGEST_RAW))


def open_table(path: Path, source: Source, wanted: Sequence[str]) -> Table:
    """The cells below the header that holds the wanted names."""
    text = unpacked(contents(path), source, wanted)
    check_lines(text.data)
    header = log_header(text.data, text.settled(source), wanted, text.merges)
    table = read_table(text.data, header, list(header.locate(wanted).values()))
    return replace(table, typed=text.typed)


@contextmanager
def blaming(name: str, sheet: str | None = None) -> Iterator[None]:
    try:
        yield
    except BadInput as problem:
        problem.at(file=name, sheet=sheet)
        raise


@contextmanager
def naming_sheet(text: Text) -> Iterator[None]:
    """Within it, bad input is placed in the sheet that `text` is of."""
    try:
        yield
    except BadInput as problem:
        problem.at(sheet=text.sheet)
        raise


def _wanted(source: Source) -> list[str]:
    return list(source.where) if source.across else Layout(source).wanted


def _is_reshaped(source: Source) -> bool:
    return bool(source.across or not source.mappings)


def _reshaped(text: Text, source: Source) -> tuple[Layout, Table]:
    if source.across == "days":
        return days_across.tabled(text, source)
    return across.tabled(text.data, source) if source.across else weather.tabled(text.data, source)


def _open(text: Text, source: Source) -> tuple[Layout, Header]:
    check_lines(text.data)
    layout = loggers.completed(text.data, source) or Layout(source)
    header = log_header(text.data, layout.source, layout.wanted, text.merges)
    return timed_by_headings(layout, header), header


def _headed(layout: Layout, header: Header, located: dict[str, str]) -> Layout:
    """The layout with the headings of each channel's column."""
    by_cell = {cell_name(n): headings for n, headings in enumerate(header.headings)}
    cells = {each.key: located.get(each.column, "") for each in layout.source.mappings}
    return replace(layout, headings={key: by_cell.get(cell, ()) for key, cell in cells.items()})


def _read(text: Text, source: Source) -> tuple[Layout, Rows]:
    if _is_reshaped(source):
        layout, table = _reshaped(text, source)
        located = locate(layout.wanted, table.names, table.header_line)
        if source.across:
            layout = with_title_unit(layout, text.data, table.header_line)
    else:
        layout, header = _open(text, source)
        located = header.locate(layout.wanted)
        layout = with_title_unit(_headed(layout, header, located), text.data, header.line)
        letters = {cell_name(position): letter_name(position) for position in range(len(header.names))}
        layout = replace(layout, letters={name: letters.get(cell, name) for name, cell in located.items()})
        if not text.sheets and (rows := read_clean(text.data, header, layout, located)):
            return layout, rows
        table = log_alone(read_table(text.data, header, list(located.values())), layout, located, header.last_line)
        table = unmerged(table, text.merges, layout, located)
        if not re.search("%[aA].*%[yY]|%[yY].*%[aA]", layout.source.time_format or ""):
            plain = (without_weekdays(table.rows[located[name]]) for name in layout.source.time[:1])
            table = replace(table, rows=table.rows.with_columns(plain))
        if column := day_column(table, layout, located):
            table = dated_by_titles(table, column, text, layout, located)
            layout = replace(layout, source=layout.source.model_copy(update={"time_format": None}), month=table.month)
    for name in layout.source.time if text.sheets else ():
        refuse_swapped(table, located[name])
        if not source.across and not (source.time_format or "").startswith("%Y"):
            refuse_spread(table, located[name], text)
        if text.from_1904:
            refuse_serials(table, located[name])
    return layout, weather.opened(read_rows(replace(table, typed=text.typed), layout, located), layout)
