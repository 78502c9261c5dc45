"""A table with months or years across the top, turned into one row for each cell."""

from collections.abc import Mapping as Lookup
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import polars as pl

from transforms.ingest.columns import Layout, locate, positions
from transforms.ingest.delimited import read_table
from transforms.ingest.numbers import looks_numeric
from transforms.ingest.periods import SUMMARY, Headings, Kind, Period, check, find_headings, period_of
from transforms.ingest.stamps import DAY, MONTH, YEAR
from transforms.ingest.stated_units import units_in_rows
from transforms.ingest.table import Table, cell_name, fold
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import Source
from transforms.vocabulary.text import folded, unaccented

__all__ = ["Period", "period_of", "tabled"]

PLACE = ("line", "last_line", "raw", "fits")
LENGTHS = {"days": ("1d", DAY), "months": ("1mo", MONTH), "years": ("1y", YEAR)}
TIME, CHOSEN = "(period)", "(chosen)"  # in brackets, so that no label of the user's is the same


def tabled(text: bytes, source: Source) -> tuple[Layout, Table]:
    kind: Kind = "years" if source.across == "years" else "months"
    wanted = [*source.time, *source.where, *source.quality]
    headings = find_headings(text, source, kind, wanted)
    if headings is None:
        raise refusal("ingest.no_months_across") if kind == "months" else refusal("ingest.no_years_across")
    # A yearbook heads both its years and their totals 'Năm'. The years are the one before the months.
    before = [folded(name) for name in headings.header.names[: min(headings.periods)]]
    years = {name: cell_name(found[0]) for name in source.time if len(found := positions(name, before)) == 1}
    located = years | locate(
        [name for name in wanted if name not in years], headings.header.names, headings.header.line
    )
    table = body(text, headings)
    periods = _dated(headings, source)
    yearless = any(period.year is None for period in periods.values())
    year = years_in(table.rows[located[source.time[0]]]) if yearless else pl.lit("")
    labels = [cell for n, cell in enumerate(table.cells) if n not in periods]
    numeric = pl.any_horizontal(looks_numeric(pl.col(cell_name(n))) for n in periods)
    rows = chosen_rows(table.rows.with_columns(year=year, numeric=numeric), source, located, labels)
    rows, marks = marked(rows, source, labels)
    for mark in marks.values():
        _refuse_repeats(rows.filter(mark, "numeric"), source)
    layout, log = with_channels(melted(rows, periods), marks, source, located, table.header_line, table.separator)
    return with_row_units(layout, source, rows, marks, table.names), log


def with_row_units(
    layout: Layout, source: Source, rows: pl.DataFrame, marks: Lookup[str, str], names: Sequence[str]
) -> Layout:
    """The layout with each quantity's unit from a column of units. `rows` and `marks` are those of `marked`."""
    cells = [cell_name(n) for n in range(len(names))]
    units = {each.key: units_in_rows(rows.filter(marks[each.column]), names, cells) for each in source.mappings}
    return replace(layout, headings=units)


def marked(rows: pl.DataFrame, source: Source, labels: Sequence[str]) -> tuple[pl.DataFrame, dict[str, str]]:
    """The rows with a flag for each quantity that the source names, and each quantity's flag by its label."""
    named = [*(each.column for each in source.mappings), *(each.share_of for each in source.mappings if each.share_of)]
    marks = {label: f"holds_{n}" for n, label in enumerate(dict.fromkeys(named))}
    return rows.with_columns(_holds(rows, label, labels, source).alias(mark) for label, mark in marks.items()), marks


def with_channels(
    cells: pl.DataFrame,
    marks: Lookup[str, str],
    source: Source,
    located: Lookup[str, str],
    header_line: int,
    separator: str | None,
) -> tuple[Layout, Table]:
    """Cells that have `time`, `value` and the flags of `marked`, as a log with a column for each quantity."""
    kind = source.across or "months"
    length, interval = LENGTHS[kind]
    names = {mapping.column: mapping.column or mapping.key for mapping in source.mappings}
    totals = {mapping.share_of: mapping.share_of for mapping in source.mappings if mapping.share_of}
    quantities = names | totals
    cells = cells.with_columns(taken=pl.any_horizontal(*marks.values()))
    if source.stamp == "end":  # a counter that is read as each period closes
        after = pl.col("time").str.to_date("%Y-%m-%d", strict=False).dt.offset_by(length)
        cells = cells.with_columns(time=after.cast(pl.String).fill_null(pl.col("time")))
    columns = {TIME: pl.col("time"), CHOSEN: pl.when("taken").then(pl.lit("yes"))}
    for label, mark in marks.items():
        # Rows that are left out keep their cells, which may show the decimal mark.
        own = pl.when(pl.col(mark) | ~pl.col("taken")).then("value")
        columns[quantities[label]] = pl.when(mark).then("value").max().over("time") if label in totals else own
    columns |= {name: pl.col(located[name]) for name in source.quality}
    completed = {
        "mappings": tuple(each.model_copy(update={"column": names[each.column]}) for each in source.mappings),
        "time": (TIME,),
        "time_format": None,
        "day": None,
        "where": {CHOSEN: ("yes",)},
        "interval": source.interval or interval,
    }
    layout = Layout(source.model_copy(update=completed), f"{kind}_across")
    return layout, table_of(cells, columns, header_line, separator)


def body(text: bytes, headings: Headings) -> Table:
    """The rows below the headings, without repeats of them."""
    check(headings)
    table = read_table(text, headings.header, [cell_name(n) for n in headings.periods])
    repeated = pl.all_horizontal(pl.col(cell) == name for cell, name in zip(table.cells, table.names, strict=True))
    blanked = (pl.when(repeated).then(pl.lit("")).otherwise(cell).alias(cell) for cell in table.cells)
    return replace(table, rows=table.rows.with_columns(blanked))


def years_in(cells: pl.Series) -> pl.Series:
    """A blank is a merged cell, and takes the year above it. Text that is no year stays as it is."""
    cells = cells.str.replace(r"\.0$", "")
    years = {text: str(found.year) for text in cells.unique() if (found := period_of(text)) and not found.month}
    return cells.replace(years).replace("", None).forward_fill().fill_null("")


def melted(rows: pl.DataFrame, periods: Lookup[int, Period]) -> pl.DataFrame:
    """`time` and `value` for each period of each row. Rows have a `year` where the headings have none."""
    parts = []
    for position, period in periods.items():
        year = pl.lit(str(period.year)) if period.year else pl.col("year")
        time = pl.when(year.str.contains("^[0-9]{4}$")).then(year + f"-{period.month or 1:02}-01")
        unread = pl.when(year != "").then("year " + year + "?").otherwise(pl.lit(""))
        parts.append(rows.with_columns(time=time.otherwise(unread), value=cell_name(position)))
    cells = pl.concat(parts).sort("line", maintain_order=True)
    blank = ~pl.col("raw").str.contains(r"\w")
    return cells.filter(~blank | pl.col("line").is_first_distinct()).with_columns(time=pl.when(~blank).then("time"))


def table_of(rows: pl.DataFrame, columns: Lookup[str, pl.Expr], header_line: int, separator: str | None) -> Table:
    cells = (column.fill_null("").alias(cell_name(n)) for n, column in enumerate(columns.values()))
    return Table(tuple(columns), header_line, rows.select(*PLACE, *cells), separator)


def _dated(headings: Headings, source: Source) -> dict[int, Period]:
    """The periods, each with its year unless a column gives that."""
    periods, line = headings.periods, headings.header.line
    years = {period.year for period in periods.values()}
    if None not in years:
        if source.time or (source.day and source.day.year not in years):
            key = "time" if source.time else "date"
            raise refusal("ingest.year_twice", key=key).at(line=line)
        return periods
    months = [period.month or 0 for period in periods.values()]
    turns = [n for n, (a, b) in enumerate(pairwise(months), 1) if b < a]
    turns = [] if len(turns) == len(months) - 1 > 1 else turns  # the newest month first
    if turns and (len(turns) > 1 or not source.day or source.day.month != months[0]):
        raise refusal("ingest.months_out_of_order").at(line=line)
    if source.day:
        turn = turns[0] if turns else len(months)
        return {position: Period(source.day.year + (n >= turn), months[n]) for n, position in enumerate(periods)}
    if len(source.time) != 1:
        raise refusal("ingest.months_without_year").at(line=line)
    return periods


def chosen_rows(rows: pl.DataFrame, source: Source, located: Lookup[str, str], labels: Sequence[str]) -> pl.DataFrame:
    """Adds `chosen`, for the rows that pass `where`, and `summary`, for those that are labelled as totals."""
    chosen = pl.lit(True)
    for name, values in source.where.items():
        passes = fold(pl.col(located[name])).is_in([folded(value) for value in values])
        if rows.filter(passes).is_empty():
            found = [cell for cell in rows[located[name]].unique(maintain_order=True) if cell]
            raise BadInput(
                Message("ingest.no_row_with", values=quoted(", ".join(values)), column=quoted(name)),
                suggest(" ".join(values), found) if found else Message("ingest.fill_in_table"),
                key="where",
            )
        chosen &= passes
    free = [cell for cell in labels if cell not in (located[name] for name in source.where)]
    summary = pl.any_horizontal(pl.lit(False), *(pl.col(cell).is_in(summaries(rows[cell])) for cell in free))
    return rows.with_columns(chosen=chosen & ~pl.col("year").is_in(summaries(rows["year"])), summary=summary)


def summaries(labels: pl.Series) -> list[str]:
    """The labels that say 'total' or 'average' and nothing else."""
    distinct = labels.unique()
    plain = pl.Series([unaccented(label) for label in distinct], dtype=pl.String)
    return distinct.filter(plain.str.contains(f"^(?:grand )?(?:{SUMMARY} ?)+(?:so)?$")).to_list()


def _holds(rows: pl.DataFrame, label: str, labels: Sequence[str], source: Source) -> pl.Expr:
    """The rows of one quantity."""
    if label:
        holds = pl.any_horizontal(pl.lit(False), *(fold(pl.col(cell)) == folded(label) for cell in labels))
    elif len(source.mappings) > 1:
        raise refusal("ingest.rows_need_labels")
    else:
        holds = pl.col("numeric") & (~pl.col("summary") | (pl.col("summary") | ~pl.col("numeric")).all())
    holds &= pl.col("chosen")
    held = rows.filter(holds)
    if held.is_empty() and label:
        texts = [text for cell in labels for text in rows.filter("chosen", ~looks_numeric(pl.col(cell)))[cell] if text]
        raise BadInput(
            Message("ingest.no_row_labelled", label=quoted(label)),
            suggest(label, texts) if texts else Message("ingest.remove_column"),
        )
    if held.is_empty():
        raise refusal("ingest.no_chosen_number")
    return holds


def _refuse_repeats(held: pl.DataFrame, source: Source) -> None:
    """A quantity has one row for each year, since a second would be another thing's."""
    if (undated := held.filter(~pl.col("year").str.contains("^[0-9]{4}$"))).height and source.time:
        raise refusal("ingest.unreadable_year", cell=quoted(undated["year"][0])).at(line=undated["line"][0])
    again = held.filter(~pl.col("year").is_first_distinct())
    if again.height and (not Layout(source).hashes_rows or any(each.share_of for each in source.mappings)):
        first = held.filter(year=again["year"][0])["line"][0]
        raise refusal("ingest.same_periods", first=first).at(line=again["line"][0])
