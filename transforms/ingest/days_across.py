"""Tables with days across the top, one or several under one another, turned into one row for each cell."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial

import polars as pl

from transforms.ingest.across import PLACE, chosen_rows, marked, summaries, with_channels, with_row_units
from transforms.ingest.columns import Layout, locate
from transforms.ingest.containers import Text
from transforms.ingest.day_headings import Block, dated, find_blocks, long_cells
from transforms.ingest.delimited import Header, head_of, read_table, separators_of
from transforms.ingest.limits import MOST_COLUMNS, check_extent, check_lines
from transforms.ingest.numbers import looks_numeric
from transforms.ingest.periods import period_of
from transforms.ingest.sheet_month import month_of
from transforms.ingest.shifts_across import shift_start, with_shifts
from transforms.ingest.siblings import cause_of
from transforms.ingest.subtotals import PART_OF_LOG, SUMMARY_LABEL
from transforms.ingest.table import Table, cell_name
from transforms.ingest.titled_tables import NAMES_PERIOD, is_unmeasured, title_text
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.vocabulary.site import Interval, Source

DAYS = pl.Schema(
    {"block": pl.Int64, "position": pl.Int64, "heading": pl.String, "y": pl.Int64, "m": pl.Int64, "d": pl.Int64}
)


def tabled(text: Text, source: Source) -> tuple[Layout, Table]:
    """A log with a row for each day of each quantity."""
    grid, found = _found(text.data, source)
    first = found[0]
    # Labels that are merged over two rows of headings stand in the upper one.
    above = grid.rows.filter(pl.col("line") < first.line).tail(1).select(grid.cells).rows() or [first.names]
    names = [name or upper for name, upper in zip(first.names, above[0], strict=True)]
    located = locate([*source.time, *source.where, *source.quality], names, first.line)
    blocks, shifts = with_shifts(dated(found, grid, source, partial(_month, text, source)), grid, source)
    days = _days(blocks)
    labels = [cell for n, cell in enumerate(grid.cells) if not all(min(b.days) <= n <= max(b.days) for b in blocks)]

    rows = _in_blocks(grid, blocks)
    if not rows["raw"].str.contains(r"\w").any():
        raise refusal("ingest.no_data_rows").at(line=first.line)
    values = long_cells(grid).join(rows.select("line", "block"), on="line")
    numeric = values.join(days.drop_nulls("d"), on=["block", "position"]).filter(looks_numeric(pl.col("value")))
    rows = rows.with_columns(numeric=pl.col("line").is_in(numeric["line"].implode()), year=pl.lit(""))
    rows = chosen_rows(_with_own_months(rows, [located[name] for name in source.time]), source, located, labels)
    rows, marks = marked(rows.with_columns(pl.col("chosen") & pl.col("block").is_not_null()), source, labels)

    taken = pl.any_horizontal(*marks.values())
    rows = rows.with_columns(pl.col("fits") | ~taken)  # a title or a signature need not be as wide as the table
    cells = rows.select(*PLACE, "block", "row_y", "row_m", *marks.values(), *(located[name] for name in source.quality))
    cells = cells.join(days, on="block", how="left").join(values, on=["line", "block", "position"], how="left")
    cells = _timed(cells.sort("line", "position"), taken)
    if shifts > 1:
        cells = cells.with_columns(time=shift_start(shifts))
        source = source.model_copy(update={"interval": Interval(seconds=86_400 / shifts)})
    planned = pl.col("line").is_in(rows.filter(pl.col("block").is_in(_plans(grid, blocks)), taken)["line"].implode())
    if not Layout(source).hashes_rows or any(each.share_of for each in source.mappings):
        _refuse_repeats(cells.filter(~planned), list(marks.values()))
    layout, log = with_channels(cells, marks, source, located, first.line, grid.separator)
    log = replace(log, rows=log.rows.with_columns(apart=pl.when(planned).then(pl.lit("other_table"))))
    return with_row_units(layout, source, rows, marks, names), log


def _plans(grid: Table, blocks: Sequence[Block]) -> list[int]:
    """The header lines of the tables whose nearest title is that of a plan, unless the file holds nothing else."""
    title, line = title_text(grid.separator), pl.col("line")
    written = grid.rows.filter(pl.col("raw").str.contains(r"\w")).with_columns(title=title)
    plan = pl.when(is_unmeasured(pl.col("title"))).then(True)
    stated = plan.when(pl.col("title").is_null() | pl.col("title").str.contains(NAMES_PERIOD)).then(False)
    heads = written.filter(stated.forward_fill().shift() & line.is_in([block.line for block in blocks]))
    return heads["line"].to_list() if heads.height < len(blocks) else []


def _month(text: Text, source: Source, header_line: int) -> date | None:
    """The month that the sheet's name, the title or the file's name gives, if need be in the year of `date`."""
    try:
        return month_of(text, source, header_line)
    except BadInput as problem:
        if not cause_of(problem).startswith(("sheet.no_month", "sheet.no_year")):
            raise
    if source.day and not source.year:
        return _month(text, source.model_copy(update={"year": source.day.year}), header_line)
    return None


def _found(text: bytes, source: Source) -> tuple[Table, list[Block]]:
    """The whole file as cells, under the first separator that shows a row of days."""
    check_lines(text)
    head, lines = head_of(text), pl.Series([text.decode()]).str.split("\n")[0]
    for separator in sorted(separators_of(head, source), key=head.count, reverse=True):
        width = 1 + lines.str.count_matches(separator, literal=True).top_k(1)[0]
        if width > 1 and (separator != " " or source.separator):
            if width > MOST_COLUMNS:
                raise refusal("ingest.many_columns", most=MOST_COLUMNS)
            check_extent(len(lines), width)
            grid = read_table(text, Header(separator, ("",) * width, 0, 1, 0), [cell_name(0)])
            if blocks := find_blocks(grid, source):
                return grid, blocks
    raise refusal("ingest.no_days_across")


def _days(blocks: Sequence[Block]) -> pl.DataFrame:
    """DAYS, for each column from a block's first day to its last, but for totals. `d` is null where it is no day."""
    days = pl.DataFrame(
        [
            (block.line, n, block.names[n], *block.days.get(n, (None, None, None)))
            for block in blocks
            for n in range(min(block.days), max(block.days) + 1)
        ],
        DAYS,
        orient="row",
    )
    totals = pl.col("heading").str.normalize("NFC").str.contains(f"{SUMMARY_LABEL}|{PART_OF_LOG}")
    return days.filter(pl.col("d").is_not_null() | ~totals)


def _in_blocks(grid: Table, blocks: Sequence[Block]) -> pl.DataFrame:
    """The rows below the first header. `block` is the line of a row's header, and null for a header itself."""
    unquoted = pl.col("raw").str.replace_all(r'"[^"]*"', "")
    line, width = pl.col("line"), unquoted.str.count_matches(grid.separator or ",", literal=True)
    heads = line.is_in([block.line for block in blocks])
    filled = pl.max_horizontal(pl.when(pl.col(cell) != "").then(n) for n, cell in enumerate(grid.cells))
    rows = grid.rows.with_columns(block=pl.when(heads).then(line).forward_fill(), width=width, filled=filled)
    head_width, head_filled = (pl.col(name).first().over("block") for name in ("width", "filled"))
    last_day = pl.col("block").replace_strict({block.line: max(block.days) for block in blocks}, default=None)
    # A row may stop early, unless its total could then stand under a day. A long one has a cell split in two.
    short = (pl.col("width") <= last_day) & (head_filled > last_day)
    fits = ~short & (pl.col("filled") <= head_width).fill_null(True)
    rows = rows.with_columns(fits=fits | pl.lit(grid.separator == " "), block=pl.when(~heads).then("block"))
    return rows.filter(line > blocks[0].line)


def _with_own_months(rows: pl.DataFrame, columns: Sequence[str]) -> pl.DataFrame:
    """Adds `row_y` and `row_m`, from columns of years and months. A blank takes the one above."""
    parts: dict[str, list[pl.Expr]] = {"year": [], "month": []}
    for column in columns:
        periods = {text: period_of(text.removesuffix(".0")) for text in rows[column].unique()}
        cell = pl.when(pl.col(column) != "").then(column).forward_fill()
        for part, found in parts.items():
            numbers = {text: getattr(period, part) for text, period in periods.items() if period}
            found.append(cell.replace_strict(numbers, default=None, return_dtype=pl.Int64))
        rows = rows.with_columns(block=pl.when(~pl.col(column).is_in(summaries(rows[column]))).then("block"))
    year, month = (pl.coalesce(*found, pl.lit(None, pl.Int64)) for found in parts.values())
    return rows.with_columns(row_y=year, row_m=month)


def _timed(cells: pl.DataFrame, taken: pl.Expr) -> pl.DataFrame:
    """Adds `time`. A column that is no day, such as a form's 31 in April, must hold no reading, and is dropped."""
    # Where a column gives years or months, a row whose own cannot be read does not take the title's.
    year, month = (pl.col(f"row_{part}" if cells[f"row_{part}"].count() else part) for part in "ym")
    day = pl.format("{}-{}-{}", year, month, "d").str.to_date("%Y-%m-%d", strict=False)
    cells = cells.with_columns(pl.col("value").fill_null(""), y=year, m=month, day=day)
    holds = taken & pl.col("fits") & looks_numeric(pl.col("value"))
    for lacking, message_id in (
        (pl.col("d").is_not_null() & pl.col("m").is_null(), "rows.days_without_month"),
        (pl.col("d").is_not_null() & pl.col("y").is_null(), "rows.days_without_year"),
        (pl.col("day").is_null() & pl.col("value").str.contains("[1-9]"), "rows.not_a_day"),
    ):
        if (found := cells.filter(holds & lacking)).height:
            raise refusal(message_id, heading=quoted(found["heading"][0])).at(line=found["line"][0])
    cells = cells.filter(
        pl.col("day").is_not_null() | (pl.col("line").is_first_distinct() & pl.col("day").is_null().all().over("line"))
    )
    return cells.with_columns(time=pl.col("day").cast(pl.String))


def _refuse_repeats(cells: pl.DataFrame, marks: Sequence[str]) -> None:
    for mark in marks:
        held = cells.filter(pl.col(mark) & looks_numeric(pl.col("value"))).drop_nulls("day")
        if (again := held.filter(~pl.col("time").is_first_distinct())).height:
            line, day, heading = again.select("line", "day", "heading").row(0)
            if (first := held.filter(day=day)["line"][0]) == line:
                raise refusal("rows.heading_twice", heading=quoted(heading)).at(line=again["block"][0])
            raise refusal("rows.day_twice", first=first, day=day).at(line=line)
