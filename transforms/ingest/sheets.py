"""Several sheets of one workbook as the parts of one log."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import combinations, takewhile

import polars as pl

from transforms.ingest import sheet_names
from transforms.ingest.month_words import in_name
from transforms.ingest.parsed import Parsed, Remark
from transforms.ingest.sheet_month import stale_year
from transforms.ingest.siblings import EMPTY, OPEN_KEYS, cause_of, read_together
from transforms.ingest.titled_tables import is_unmeasured
from transforms.ingest.workbooks import Workbook
from transforms.vocabulary.messages import Message, sentences
from transforms.vocabulary.problems import BadInput, quoted
from transforms.vocabulary.site import Source

ReadSheet = Callable[[str, Source], Parsed]
OTHER_TABLE = ("ingest.no_column", "ingest.no_header", "ingest.no_days_across", "ingest.no_row_", "ingest.no_months_")
DAY_MS = 86_400_000


def read_sheets(book: Workbook, source: Source, read: ReadSheet) -> list[Parsed]:
    """One part for each chosen sheet that holds the log. The first carries the remarks on all the others."""
    names = book.matching(source.sheet)
    guessed = [name for name in names if not sheet_names.is_named(source.sheet, name)]
    summaries = list(filter(sheet_names.is_summary, guessed))
    plans = [name for name in guessed if _is_plan(book, name)]
    logs = [name for name in names if name not in (*summaries, *plans)] or names
    remarks = [Remark("plan" if name in plans else "summary", name) for name in names if name not in logs]

    def one(sheet: str, how: Source) -> list[Parsed]:
        return [read(sheet, how)]

    parts, problems = list[Parsed](), list[BadInput]()
    for name, found in zip(logs, read_together([partial(one, name) for name in logs], source), strict=True):
        if not isinstance(found, BadInput):
            parts += found
            continue
        problems.append(found)
        if cause_of(found).startswith(OTHER_TABLE) and name in guessed and not in_name(name, bare=True).months:
            remarks.append(Remark("other_table", name))
        elif cause_of(found) not in EMPTY:
            found.remedy = sentences(found.remedy, _way_out(source, name))
            raise found
    if not parts:
        raise next((each for each in problems if cause_of(each) in EMPTY), problems[0])
    if not source.month_from:
        _refuse_stale_years(parts, source)
    parts, compared = _without_copies(parts, source)
    remarks += compared
    remarks += [Remark("hidden", str(each.sheet)) for each in parts if book.is_hidden(str(each.sheet))]
    remarks += _missed(book, source, names, read)
    return [replace(parts[0], remarks=(*parts[0].remarks, *remarks)), *parts[1:]]


def _is_plan(book: Workbook, sheet: str) -> bool:
    """By its name, or by a title above its first row of several cells."""
    titles = [sheet, *(row[0] for row in takewhile(lambda row: len(row) == 1, book.head(sheet)))]
    return bool(pl.select(is_unmeasured(pl.lit(pl.Series(titles)).str.normalize("NFC")).any()).item())


def _refuse_stale_years(parts: Sequence[Parsed], source: Source) -> None:
    """Among the sheets of day numbers whose own names give no year, as one copied from last year's book may have."""
    months = {}
    for part in parts:
        if part.readings.height and (part.month or source.across == "days") and not in_name(str(part.sheet)).years:
            middle = datetime.fromtimestamp(part.readings["time"].sort()[part.readings.height // 2] / 1000, UTC)
            months[part.sheet] = part.month or (middle + timedelta(hours=12)).date().replace(day=1)
    if found := stale_year(list(months.values())):
        raise found[1].at(sheet=list(months)[found[0]])


def _way_out(source: Source, sheet: str) -> Message:
    entries = sheet_names.entries_of(source.sheet)
    return Message("sheet.leave_out", entries=json.dumps([*entries, f"!{sheet}"], ensure_ascii=False))


def _missed(book: Workbook, source: Source, taken: Sequence[str], read: ReadSheet) -> Iterator[Remark]:
    """The sheets that hold rows of the log, and that `sheet` neither chooses nor leaves out with a !."""
    for name in book.sheets:
        if name in taken or sheet_names.is_left_out(source.sheet, name) or sheet_names.is_summary(name):
            continue
        try:
            is_log = not _values(read(name, source)).is_empty()
        except BadInput as problem:  # it has the columns and some rows, if all that it lacks is a month or a key
            is_log = cause_of(problem).startswith("sheet.") or cause_of(problem) in OPEN_KEYS
        if is_log:
            yield Remark("missed", name)


def _values(part: Parsed) -> pl.DataFrame:
    """The time and the channels of the rows that have a value."""
    keys = [mapping.key for mapping in part.mappings]
    return part.readings.select("time", *keys).filter(pl.any_horizontal(pl.col(keys).is_not_null()))


def _without_copies(parts: Sequence[Parsed], source: Source) -> tuple[list[Parsed], list[Remark]]:
    """A sheet that repeats another counts once. Two that give the same month other values are refused."""
    values, copies, remarks = {each.sheet: _values(each) for each in parts}, set[str | None](), []
    monthly = [each for each in parts if each.month or in_name(str(each.sheet)).months]
    for first, second in combinations([each for each in monthly if values[each.sheet].height], 2):
        if {first.sheet, second.sheet} & copies:
            continue
        one, other = values[first.sheet], values[second.sheet]
        days = [set((rows["time"] // DAY_MS).unique()) for rows in (one, other)]
        if one.equals(other):
            copies.add(second.sheet)
            remarks.append(Remark("copy", str(second.sheet), str(first.sheet)))
            continue
        same_days = 2 * one["time"].unique().is_in(other["time"].implode()).sum() > min(
            one.height, other.height
        ) > 1 or (first.month and first.month == second.month and 2 * len(days[0] & days[1]) > max(map(len, days)))
        if same_days and not _is_within(one, other) and not _is_within(other, one):
            cause = Message("sheet.same_days", other=quoted(first.sheet))
            raise BadInput(cause, _way_out(source, str(second.sheet)), sheet=second.sheet)
    return [each for each in parts if each.sheet not in copies], remarks


def _is_within(one: pl.DataFrame, other: pl.DataFrame) -> bool:
    """As a copy is that was made in mid-month. The log counts once what two of its parts both hold."""
    return one.join(other, on=one.columns, how="anti", nulls_equal=True).is_empty()
