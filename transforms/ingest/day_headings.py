"""Days as column headings: the rows that hold them, and the date that each one stands for."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from itertools import accumulate, pairwise
from typing import NamedTuple

import polars as pl

from transforms.ingest import thai_dates
from transforms.ingest.dates import DAY_MS, MONTH_NAME
from transforms.ingest.month_words import Stated, in_title
from transforms.ingest.periods import period_of
from transforms.ingest.stamps import ANY_DATE, read_stamps
from transforms.ingest.subtotals import TOTAL_LABEL
from transforms.ingest.table import Table, fold
from transforms.ingest.weekdays import without_weekday
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.vocabulary.site import Source
from transforms.vocabulary.text import folded

WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
DAY_NUMBER = rf"(?i)^{WEEKDAY}(?:ng[àa]y|day|วันที่|[nd])?\s*(0?[1-9]|[12][0-9]|3[01])(?:st|nd|rd|th|\.0)?$"
NAMED_MONTH = rf"(?:{MONTH_NAME}|{thai_dates.MONTH})\.?"
YEARLESS = (
    rf"(?i)^{WEEKDAY}(?:ng[àa]y\s*)?(?:[0-9]{{1,2}}(?:st|nd|rd|th)?[-/ ]*{NAMED_MONTH}"
    rf"|{NAMED_MONTH}[- ][0-9]{{1,2}}(?:st|nd|rd|th)?|[0-9]{{1,2}}[-/][0-9]{{1,2}})$"
)
WHOLE_DATE = rf"(?i)^{WEEKDAY}{ANY_DATE.removeprefix('(?i)')}[ 0:]*$"
LEAP_YEAR = 2000  # lent to a heading with no year, so that 29 Feb can be read
FORMATS = ("%d/%m/%Y", "%m/%d/%Y", "%Y/%m/%d")
NEW_YEAR_DROP = 6  # from one heading to the next, the month falls by more only where a year has ended


class Day(NamedTuple):
    year: int | None
    month: int | None
    day: int


@dataclass(frozen=True)
class Block:
    """One table of a file: its header's line and cells, and the day at each position that has one."""

    line: int
    names: tuple[str, ...]
    days: dict[int, Day]


def long_cells(grid: Table) -> pl.DataFrame:
    """`line`, `position` and `value` of each cell that holds something, in reading order."""
    cells = grid.rows.unpivot(grid.cells, index="line").filter(pl.col("value") != "")
    position = pl.col("variable").str.strip_prefix("cell_").cast(pl.Int64)
    return cells.select("line", position.alias("position"), "value").sort("line", "position")


def find_blocks(grid: Table, source: Source) -> list[Block]:
    """The rows of dates or, failing those, of day numbers. `grid` is the whole file."""
    value, quantities = pl.col("value").str.normalize("NFC"), [folded(each.column) for each in source.mappings]
    cells = long_cells(grid).filter(pl.col("line") >= (source.header_row or 0))
    cells = cells.with_columns(value=without_weekday(pl.col("value")))
    cells = cells.filter(
        ~fold(value).is_in(quantities).any().over("line") | (pl.col("line") == (source.header_row or 0))
    )
    bare_number = value.str.contains(r"^[0-9]+(?:[.,][0-9]+)?$")  # a reading, even if it could be a serial
    dates = cells.filter(value.str.contains(f"{YEARLESS}|{WHOLE_DATE}") & ~bare_number)
    declared = pl.col("line") == (source.header_row or 0)
    ratios = value.str.contains("^[0-9]/[0-9]$").all() & (value.n_unique() < pl.len())  # as of shifts: 1/2, 2/3, 1/2
    dates = dates.filter(((pl.len() > 1) & ~ratios).over("line") | declared)
    numbers = cells.with_columns(day=value.str.extract(DAY_NUMBER).cast(pl.Int64)).drop_nulls("day")
    step = pl.col("day").diff()
    counts_up = (pl.len() > 2) & ((step == 1).mean() > 0.6) & ((step > 0) | (step < -20)).all()
    numbers = numbers.filter(counts_up.over("line") | declared)
    # Two dates over a row of day numbers are a title: 'From … to …'.
    if dates.height and (numbers.is_empty() or dates.select((pl.len().over("line") > 2).any()).item()):
        return _blocks(grid, _read_dates(dates, source.time_format))
    blocks = _blocks(grid, numbers.with_columns(year=None, month=None))
    # Readings may count up too. A later header has the first one's labels, or names its month.
    return [each for each in blocks if _label(each) == _label(blocks[0]) or (not source.time and _named(each).months)]


def _blocks(grid: Table, days: pl.DataFrame) -> list[Block]:
    return [
        Block(
            line,
            grid.rows.filter(line=line).select(grid.cells).row(0),
            {position: Day(*day) for position, *day in own.select("position", "year", "month", "day").rows()},
        )
        for (line,), own in days.group_by("line", maintain_order=True)
    ]


def _label(block: Block) -> list[str]:
    return [folded(name) for name in block.names[: min(block.days)]]


def _named(block: Block) -> Stated:
    return in_title([";".join(block.names[: min(block.days)])])


def _read_dates(cells: pl.DataFrame, time_format: str | None) -> pl.DataFrame:
    """Adds `year`, `month` and `day`, in the order of day and month that makes the most headings follow day on day."""
    yearless = pl.col("value").str.normalize("NFC").str.contains(YEARLESS)
    cells = cells.with_columns(
        yearless=yearless, written=pl.when(yearless).then(pl.col("value") + f"/{LEAP_YEAR}").otherwise("value")
    )
    declared = time_format and (time_format if re.search("%E?[yYF]", time_format) else f"{time_format}/%Y")
    clocks, problems = [], []
    for form in [declared] if declared else FORMATS:
        try:
            clocks.append(read_stamps(cells["written"], cells["line"], form).clock)
        except BadInput as problem:
            problems.append(problem)
    if problems:
        raise problems[0]
    ranks = [(clock.count(), (clock.diff().abs() == DAY_MS).sum()) for clock in clocks]
    clock, *rivals = (clock for clock, rank in zip(clocks, ranks, strict=True) if rank == max(ranks))
    if not all(map(clock.equals, rivals)):
        clock = read_stamps(cells["written"], cells["line"], None).clock
    moment = pl.lit(clock).cast(pl.Datetime("ms")).dt
    return cells.with_columns(
        year=pl.when(~pl.col("yearless")).then(moment.year()), month=moment.month(), day=moment.day()
    ).drop_nulls("day")


def dated(blocks: Sequence[Block], grid: Table, source: Source, month_of: Callable[[int], date | None]) -> list[Block]:
    """The blocks, with the month and year that their titles, the file or the source give to their days.

    `month_of` gives the month of a file's only table, from the line of its header. What the rows give stays None.
    """
    found, anchors = [], list[tuple[int | None, int | None]]()
    # A wide month may be cut in parts, such as 1 to 15 and 16 to 31, under one title.
    goes_on = {
        block.line
        for before, block in pairwise(blocks)
        if block.days[min(block.days)].day > before.days[max(before.days)].day
        and not _restarts(before)
        and not _title(grid, before, block, source).months
    }
    for before, block in zip([None, *blocks], blocks, strict=False):
        stated = _title(grid, before, block, source)
        month, year = (min(each) if len(each) == 1 else None for each in (stated.months, stated.years))
        first = block.days[min(block.days)]
        if block.line in goes_on and not first.month:
            year, month = anchors[-1]
        elif (
            len(blocks) == 1 + len(goes_on)
            and not source.time
            and not first.month
            and not _named(block).months
            and not _restarts(block)
        ):
            if own := month_of(block.line):
                month, year = own.month, own.year
            elif source.day and not stated.months:
                month = source.day.month
        elif not first.year and not year and not source.day and not before:
            with suppress(BadInput):
                year = own.year if (own := month_of(block.line)) else None
        found.append(_with_months(block, grid, month))
        anchors.append((year, month))
    return _with_years(found, anchors, source)


def _title(grid: Table, before: Block | None, block: Block, source: Source) -> Stated:
    """What a header's own labels state, with the rows between it and the readings of the table above."""
    rows = grid.rows.filter(pl.col("line").is_between(before.line if before else 0, block.line, closed="none"))
    cells = pl.col(grid.cells)
    numbers = pl.sum_horizontal(cells.str.contains(r"^-?[0-9][0-9.,]*$"))
    of_table = pl.any_horizontal(
        cells.str.normalize("NFC").str.contains(TOTAL_LABEL)
        | fold(cells).is_in([folded(m.column) for m in source.mappings if m.column])
    )
    if before:
        rows = rows.filter(~(of_table | (numbers > 2)).cum_max(reverse=True))
    own, above = _named(block), in_title(rows.select(pl.concat_str(grid.cells, separator=";")).to_series())
    return Stated(own.months or above.months, own.years or above.years)


def _restarts(block: Block) -> list[int]:
    """The positions at which day numbers start again."""
    return [n for (_, a), (n, b) in pairwise(block.days.items()) if b.day < a.day and not b.month]


def _with_months(block: Block, grid: Table, month: int | None) -> Block:
    """Day numbers take the table's month or, if they start again, the one above the first day of each run."""
    if not (restarts := _restarts(block)):
        return replace(block, days={n: day._replace(month=day.month or month) for n, day in block.days.items()})
    above = grid.rows.filter(pl.col("line") < block.line).tail(1).select(grid.cells).rows()
    periods = {n: period_of(above[0][n]) if above else None for n in (min(block.days), *restarts)}
    months = {n: period for n, period in periods.items() if period and period.month}
    if len(months) < len(periods):
        raise refusal("rows.days_out_of_order", heading=quoted(block.names[restarts[0]])).at(line=block.line)
    days = {n: Day(*months[max(m for m in months if m <= n)], day.day) for n, day in block.days.items()}
    return replace(block, days=days)


def _with_years(
    blocks: Sequence[Block], titles: Sequence[tuple[int | None, int | None]], source: Source
) -> list[Block]:
    """A year that a title or `date` gives holds until the months pass a new year. `titles` are years and months."""
    months = [(n, day.month) for n, block in enumerate(blocks) for day in block.days.values() if day.month]
    steps = ((a - b > NEW_YEAR_DROP) - (b - a > NEW_YEAR_DROP) for (_, a), (_, b) in pairwise(months))
    turns = dict(zip(months, accumulate(steps, initial=0), strict=False))  # new years passed, by block and month
    starts = [
        year and year - turns.get((n, month or 0), next((turn for at, turn in turns.items() if at[0] == n), 0))
        for n, (year, month) in enumerate(titles)
    ]
    start = next(filter(None, starts), source.year)
    if source.day and not start:
        if (
            any(turns.values())
            and months[0][1] != source.day.month
            and not all(day.year for each in blocks for day in each.days.values())
        ):
            raise refusal("rows.days_without_year").at(line=blocks[0].line)
        start = source.day.year
    found = []
    for n, block in enumerate(blocks):
        start = starts[n] or start
        days = {
            position: day._replace(year=day.year or (start and start + turns.get((n, day.month or 0), 0)))
            for position, day in block.days.items()
        }
        found.append(replace(block, days=days))
    years = {day.year for block in found for day in block.days.values()}
    if source.day and source.day.year not in years:
        raise refusal("ingest.year_twice", key="date").at(line=blocks[0].line)
    return found
