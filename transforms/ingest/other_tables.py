"""What shares a file with a log: the rest of its header, that header again, and tables below or beside it."""

import re
from collections.abc import Mapping as Lookup
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from transforms.ingest.columns import Layout
from transforms.ingest.heading_rows import VALUE, is_heading_row, numbers_columns, stacked
from transforms.ingest.numbers import any_numeric
from transforms.ingest.rows import TOTAL_LABEL
from transforms.ingest.table import Table
from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.text import folded, unaccented

TIME_HEADING = re.compile(r"\b(?:date|time|timestamp|day|month|year|week|ngay|thoi gian|thang|nam|tuan|stt|tt)\b")
SIGNATURE = re.compile(
    r"^(?:\w+ by|sign(?:ed|ature)|nguoi (?:ghi|lap|kiem|van hanh)"
    r"|ky ten|ky ghi ro|xac nhan|quan doc|giam doc|truong ca)\b"
)
ROWS_BELOW = 8  # looked at for a table's first numbers
Span = tuple[int, int, str]  # the first and last index of some rows, and why they are set aside


def log_alone(table: Table, layout: Layout, located: Lookup[str, str], last_heading: int) -> Table:
    """The table with every row that is not the log's emptied, and its reason for being set aside in `apart`.

    `last_heading` is the header's last line. A header further down that moves the log's columns is refused, unless
    the source's `header_row` says which of the two tables it is for.
    """
    table = _without_totals_beside(table, located)
    rows = table.rows
    upper = rows.select((pl.col("line") <= last_heading).sum()).item()
    spans = [(0, upper - 1, "note")] if upper else []
    spans += _later_tables(table, layout, located, upper)
    if not spans:
        return table
    marks = pl.DataFrame(spans, ["first", "last", "apart"], orient="row")
    marks = marks.select("apart", row=pl.int_ranges("first", pl.col("last") + 1)).explode("row").drop_nulls()
    apart = pl.repeat(None, len(rows), dtype=pl.String, eager=True).scatter(marks["row"], marks["apart"])
    rows = rows.with_columns(apart=apart)
    emptied = (pl.when(pl.col("apart").is_null()).then(cell).otherwise(pl.lit("")).alias(cell) for cell in table.cells)
    return replace(table, rows=rows.with_columns(emptied))


def _without_totals_beside(table: Table, located: Lookup[str, str]) -> Table:
    """The 'Total' of a table beyond an empty column says nothing of the log's row."""
    used = [table.cells.index(cell) for cell in located.values()]
    nameless = [n for n, name in enumerate(table.names) if not name and not min(used) <= n <= max(used)]
    empty = [n for n in nameless if (table.rows[table.cells[n]] == "").all()]
    beside = [cell for n, cell in enumerate(table.cells) if any(max(used) < m < n or n < m < min(used) for m in empty)]
    if not beside:
        return table
    return replace(
        table, rows=table.rows.with_columns(pl.col(beside).str.normalize("NFC").str.replace(TOTAL_LABEL, ""))
    )


def _later_tables(table: Table, layout: Layout, located: Lookup[str, str], start: int) -> list[Span]:
    """Looks at each run of rows of words below the first reading, since it may be a header."""
    rows, timed = table.rows, [located[name] for name in layout.source.time]
    if not timed or not layout.numeric:
        return []
    undated = ~rows[timed[0]].str.contains(r"^[0-9]+[-/.:][0-9]")
    if not undated.slice(start).any():
        return []
    index = pl.int_range(len(rows), eager=True)
    stamped = rows[timed[0]].str.contains("[0-9]")
    reading = stamped & any_numeric(rows, [located[name] for name in layout.numeric]) & (index >= start)
    if not reading.any():
        return []
    first = reading.arg_true()[0]
    worded = (
        rows.with_columns(index=index)
        .filter(undated & ~reading & (index > first))
        .filter(~pl.any_horizontal(pl.col(table.cells).str.contains(VALUE)))
        .filter(pl.any_horizontal(pl.col(table.cells).str.contains(r"\pL")))
        .group_by(run=pl.col("index") - pl.int_range(pl.len()), maintain_order=True)
        .agg(top=pl.col("index").first(), bottom=pl.col("index").last(), wide=_filled(table).max() > 1)
        .filter("wide")
    )
    if worded.is_empty():
        return []
    shape = rows[timed[0]].str.replace_all("[0-9]+", "0").str.replace_all(r"\pL+", "a")
    like_log = shape == shape[first]
    cells, used = rows.select(table.cells), [table.cells.index(cell) for cell in located.values()]
    spans: list[Span] = []
    opened: int | None = None  # where the other table that is still running began
    for top, bottom in worded.select("top", "bottom").iter_rows():
        run, below = cells[top : bottom + 1].rows(), cells[bottom + 1 : bottom + 1 + ROWS_BELOW].rows()
        if below and numbers_columns(below[0], run[-1], below[1] if below[1:] else ()):
            run, below, bottom = [*run, below[0]], below[1:], bottom + 1
        own = [row for row in run if sum(map(bool, row)) > 1]
        if _repeats(table, run, used):
            spans += [*_other(opened, top - 1, stamped, like_log), (top, bottom, "repeated_header")]
            opened = None
            continue
        if not any(map(is_heading_row, own)) or not _heads(own, below, table.cells.index(timed[0])):
            continue
        words = {folded(cell) for row in own for cell in row if cell}
        shared = [n for n in used if folded(table.names[n]) in words]
        time_named = table.cells.index(timed[0]) in shared
        changed = (time_named and len(shared) > 1) or (shared and not time_named and _same_log(table, own))
        if changed and not (layout.source.header_row and layout.format == "delimited"):
            line = top + run.index(own[0])
            told = {"header": quoted(rows["raw"][line]), "first": table.header_line, "second": rows["line"][line]}
            message_id = "ingest.changed_header" if layout.format == "delimited" else "ingest.second_header"
            raise refusal(message_id, **told).at(line=rows["line"][line])
        set_off = len(own) < len(run) or not any(cells.row(top - 1))
        body = bottom + 1 + next(n for n, row in enumerate(below) if any(row))
        unlike = rows[timed[0]][body] != "" and not like_log[body]  # a blank may be a merged date's
        if changed or time_named or set_off or unlike or any(TIME_HEADING.search(unaccented(cell)) for cell in own[0]):
            spans += [*_other(opened, top - 1, stamped, like_log), (top, body - 1, "note")]
            opened = body
    return spans + _other(opened, len(rows) - 1, stamped, like_log)


def _filled(table: Table) -> pl.Expr:
    return pl.sum_horizontal(pl.col(table.cells) != "")


def _repeats(table: Table, run: Sequence[Sequence[str]], used: Sequence[int]) -> bool:
    """Whether the rows end in the log's header, or in its upper rows, as far as the source's columns go."""
    own = [tuple(map(folded, table.headings[n])) for n in used]
    for top in range(max(0, len(run) - 8), len(run)):
        stack = stacked(run[top:], range(len(run) - top))
        again = [tuple(map(folded, stack[n])) for n in used]
        pairs = list(zip(again, own, strict=True))
        # A heading may be left out or added, such as the unit; none may be replaced, and the name must be there.
        named = all(not table.names[n] or folded(table.names[n]) in each for n, each in zip(used, again, strict=True))
        if named and any(own) and all(set(a) <= set(b) or set(b) <= set(a) for a, b in pairs):
            whole = stacked(run, range(len(run)))
            others = {folded(h) for n, each in enumerate(table.headings) if n not in used for h in each}
            return not any((set(map(folded, whole[n])) - set(b)) & others for n, b in zip(used, own, strict=True))
    return False


def _same_log(table: Table, run: Sequence[Sequence[str]]) -> bool:
    """Whether the rows hold nothing but the log's own headings, in another order."""
    return {folded(cell) for row in run for cell in row if cell} <= {folded(h) for hs in table.headings for h in hs}


def _heads(run: Sequence[Sequence[str]], below: Sequence[Sequence[str]], time: int) -> bool:
    """Whether rows of words head the numbers below them, as signatures and remarks do not.

    Each number must have a word above it. With no blank row between, the times and the first number will do.
    """
    if all(SIGNATURE.search(unaccented(" ".join(row))) for row in run):
        return False
    numbers = sorted({n for row in below for n, cell in enumerate(row) if n and re.match(VALUE, cell)})
    headed = {n for row in run for n, cell in enumerate(row) if cell}
    return bool(numbers) and (headed >= set(numbers) or (any(below[0]) and headed >= {time, numbers[0]}))


def _other(first: int | None, last: int, stamped: pl.Series, like_log: pl.Series) -> list[Span]:
    """Another table's rows. One that is not dated like the log ends where such dates begin again."""
    if first is None or first > last:
        return []
    if not like_log[first] and (resumed := like_log[first : last + 1].arg_true()).len():
        last = first + resumed[0] - 1
    return [(first, last, "other_table" if stamped[first : last + 1].any() else "note")]
