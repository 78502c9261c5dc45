"""Why a row of a table is no reading: it is blank, a header, a note, a total, filtered out or unreadable."""

from collections.abc import Mapping as Lookup
from itertools import permutations

import polars as pl

from transforms.ingest.columns import Layout
from transforms.ingest.flags import is_event
from transforms.ingest.numbers import any_numeric
from transforms.ingest.stamps import ANY_DATE, has_bad_clock
from transforms.ingest.subtotals import (
    OPENING,
    SUMMARY_LABEL,
    TOTAL_LABEL,
    adds_up,
    labelled_totals,
    names_its_period,
    signatures,
)
from transforms.ingest.table import Table, fold
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.vocabulary.site import Source
from transforms.vocabulary.text import folded


def with_reasons(table: Table, layout: Layout, located: Lookup[str, str]) -> pl.DataFrame:
    """Adds `row`, `numeric`, and `reason` for the rows that can be told apart without reading their time."""
    source, cells = layout.source, table.cells
    numeric = any_numeric(table.rows, [located[name] for name in layout.numeric])
    rows = _filled_down(table.rows.with_row_index("row").with_columns(numeric=numeric), cells, source, located)
    blank = pl.all_horizontal(pl.col(cells) == "") & ~pl.col("raw").str.contains(r"\w")
    time = [located[name] for name in source.time]
    telling = {*time, *(located[name] for name in (*source.where, *source.quality))}
    labelled = labelled_totals(table, [column for column in cells if column not in telling], time)
    passes = pl.all_horizontal(
        pl.lit(True),
        *(fold(pl.col(located[name])).is_in([folded(v) for v in values]) for name, values in source.where.items()),
    )
    apart = pl.col("apart") if "apart" in rows.columns else pl.lit(None, pl.String)
    return rows.with_columns(
        reason=pl.when(apart.is_not_null())
        .then(apart)
        .when(blank)
        .then(pl.lit("blank"))
        .when(pl.col("line").is_in(_repeated_headers(rows, table, located).implode()))
        .then(pl.lit("repeated_header"))
        .when(is_event(table, layout, located))
        .then(pl.lit("logger_event"))
        .when(signatures(rows, cells, time))
        .then(pl.lit("note"))
        .when(labelled)
        .then(pl.lit("total_row"))
        .when(~passes & pl.col("fits"))
        .then(pl.lit("filtered"))
    )


def _filled_down(rows: pl.DataFrame, cells: list[str], source: Source, located: Lookup[str, str]) -> pl.DataFrame:
    """A date written only on each day's first row, beside clock times or tickets' own cells. Adds `filled`."""
    if len(source.time) == 1 and any(mapping.form == "events" for mapping in source.mappings):
        rows = _tickets_dated(rows, located[source.time[0]], [cell for cell in cells if cell not in located.values()])
    if len(source.time) == 2:
        for date, clock in permutations(located[name] for name in source.time):
            timed = rows[clock].str.contains(r"^[0-9]{1,2}(?:[:hg.]|$)|^0,")
            filled = timed & (rows[date] == "")
            # One blank among rows that all have dates is a slip, and may be of any day.
            if filled.any() and 3 * filled.sum() >= timed.sum():
                above = pl.when(pl.col(date) != "").then(date).forward_fill()
                above = pl.when(filled & above.str.contains(r"[0-9][-/. ]\w|^[0-9]{5}")).then(above)
                return rows.with_columns(pl.coalesce(above, date).alias(date), filled=filled)
    return rows.with_columns(filled=pl.col("merged") if "merged" in rows.columns and len(source.time) > 1 else False)


def _tickets_dated(rows: pl.DataFrame, date: str, unused: list[str]) -> pl.DataFrame:
    """Undated loads take the date above, if they have a cell that every dated one has, such as a shift or a number."""
    loads = rows.filter("numeric")
    if 3 * (loads[date] == "").sum() < max(1, loads.height) or loads[date][0] == "":
        return rows
    is_date = pl.col(date).str.contains(r"[0-9][-/. ]\w|^[0-9]{5}")
    dated = loads.filter(is_date)
    own = [pl.col(cell) != "" for cell in unused if (dated[cell] != "").all()]
    follows = (pl.col(date) == "") & pl.col("numeric") & pl.any_horizontal(False, *own)
    above = pl.when(~follows).then(pl.when(is_date).then(date).otherwise(pl.lit(""))).forward_fill()
    return rows.with_columns(pl.when(follows).then(above).otherwise(date).fill_null("").alias(date))


def _repeated_headers(rows: pl.DataFrame, table: Table, located: Lookup[str, str]) -> pl.Series:
    """Joined exports repeat their header. If it has changed, the rows below it would land in the wrong channels."""
    name_of = dict(zip(table.cells, map(folded, table.names), strict=True))
    used = list(dict.fromkeys(located.values()))
    same = pl.all_horizontal(fold(pl.col(column)) == name_of[column] for column in used)
    names = [name_of[column] for column in used if name_of[column]]
    named = pl.any_horizontal(fold(pl.col(column)).is_in(names) for column in table.cells)
    if rows["numeric"].all():
        return rows["line"].clear()
    headers = rows.filter(~pl.col("numeric")).filter(named).with_columns(same=same)
    if headers.is_empty():
        return headers["line"]
    # Just below the header, a unit row may repeat a name. A title that holds one has no second cell.
    below_data = pl.col("line") > rows.filter("numeric")["line"].append(rows["line"].tail(1))[0]
    several = pl.sum_horizontal(pl.col(table.cells) != "") > 1
    dated = pl.any_horizontal(pl.col(table.cells).str.contains(r"^[0-9]+[-/.:][0-9]"))
    dated |= pl.any_horizontal(pl.col(used).str.contains("^(?:19|20)[0-9]{2}$"))  # a row of a yearly table
    changed = headers.filter(~pl.col("same") & below_data & several & ~dated)
    if changed.height:
        raise refusal("ingest.second_header", header=quoted(changed["raw"][0]), first=table.header_line).at(
            line=changed["line"][0]
        )
    return headers.filter("same")["line"]


def with_undated_reasons(rows: pl.DataFrame, table: Table, layout: Layout, located: Lookup[str, str]) -> pl.DataFrame:
    source, numeric, fits = layout.source, pl.col("numeric"), pl.col("fits")
    if source.time and rows.height and not rows["clock"].has_nulls():
        return rows
    first_cell = pl.coalesce(pl.when(pl.col(column) != "").then(column) for column in table.cells).fill_null("")
    time_cells = pl.concat_str([pl.lit(""), *(located[name] for name in source.time)], separator=" ").str.strip_chars()
    label = pl.when(time_cells == "").then(first_cell).otherwise(time_cells).str.normalize("NFC")
    values = [pl.col(located[name]) for name in layout.numeric]
    leading = ~numeric.cum_max()
    heads_table = opens = pl.lit(False)
    if source.time:
        read = pl.col("clock").is_not_null()
        summary = label.str.contains(SUMMARY_LABEL) | (
            ~read & first_cell.str.normalize("NFC").str.contains(TOTAL_LABEL)
        )
        # A date with a slip in its clock is no sum, whatever its number. A span of two dates may be.
        undated = pl.col("reason").is_null() & ~read & numeric & fits & ~time_cells.str.contains("[0-9][:h][0-9]")
        suspect = (
            rows.select(undated & (pl.col("written").str.count_matches(ANY_DATE) != 1)).to_series().fill_null(False)
        )
        columns = [located[name] for name in layout.numeric]
        period = pl.lit(names_its_period(rows, label))
        heads_table = period | (label.str.contains(f"(?i)^(?:{OPENING})") & read.any())
        # Other words above the first date are no date in an unknown format, but may stand for one.
        opens = ~read.cum_max() & read.any() & ~time_cells.str.contains(r"\d")
        summary |= (period & numeric) | adds_up(table, rows, suspect, columns, source.decimal)
        wordy = ~numeric & ~time_cells.str.contains("^[0-9]")
        wordy &= leading | (time_cells != "") | pl.all_horizontal(value == "" for value in values)
    else:
        summary = label.str.contains(f"^(?:{SUMMARY_LABEL})") & (label.str.contains(SUMMARY_LABEL).mean() < 0.5)
        wordy = ~numeric & (~fits | (leading & pl.all_horizontal(value.str.contains(r"[\pL%]") for value in values)))
        read = fits & ~summary & ~wordy
    ends_in_time = pl.lit(table.cut_off and any(located[name] == table.cells[-1] for name in source.time))
    cut = ends_in_time & (pl.col("line") == pl.col("line").max())
    rows = rows.with_columns(
        reason=pl.when(pl.col("reason").is_not_null() | read)
        .then("reason")
        .when(summary & ~leading)
        .then(pl.lit("total_row"))
        .when(wordy | heads_table)
        .then(pl.lit("note"))
        .when(~fits | ~numeric | cut | opens | (pl.col("written") == ""))
        .then(pl.lit("unreadable"))
        .otherwise(pl.lit("undated"))
    )
    rows = _without_bad_clocks(rows)
    _refuse_unreadable(rows, table, source)
    return rows


def _without_bad_clocks(rows: pl.DataFrame) -> pl.DataFrame:
    """A slip in a clock costs its row. Where over a third of the rows have one, it is their format that is unknown."""
    undated = rows.filter(reason="undated")
    if undated.is_empty():
        return rows
    slips, read = undated["row"].filter(has_bad_clock(undated["written"])), rows["clock"].count()
    if not read or len(slips) > max(1, read / 2):
        return rows
    slipped = pl.col("row").is_in(slips.implode())
    return rows.with_columns(reason=pl.when(slipped).then(pl.lit("unreadable")).otherwise("reason"))


def _refuse_unreadable(rows: pl.DataFrame, table: Table, source: Source) -> None:
    reason = pl.col("reason")
    data = rows.filter(reason.is_null() | reason.is_in(["undated", "unreadable", "filtered"]))
    if data.is_empty():
        raise refusal("ingest.no_data_rows").at(line=table.header_line)
    undated = data.filter(reason == "undated")
    if undated.is_empty() and (data["reason"] == "unreadable").fill_null(False).all():
        undated = data.filter(pl.col("fits"))
    if undated.height:
        raise BadInput(
            Message("ingest.unreadable_date", cell=quoted(undated["written"][0])),
            Message("ingest.correct_time_format", format=quoted(source.time_format))
            if source.time_format
            else Message("ingest.give_time_format"),
            line=undated["line"][0],
        )
    ragged = data.filter(~pl.col("fits"))
    # Where most rows are out of line, the few that fit may do so by chance.
    if ragged.height == data.height or ragged.height > max(1, data.height / 2):
        raise refusal("ingest.ragged_rows", row=quoted(ragged["raw"][0]), count=len(table.names)).at(
            line=ragged["line"][0]
        )
