"""Dates that a spreadsheet has changed, or counts in its own way."""

import polars as pl

from transforms.ingest.containers import Text
from transforms.ingest.sheet_month import stated_of
from transforms.ingest.table import Table
from transforms.vocabulary.problems import quoted, refusal


def refuse_serials(table: Table, column: str) -> None:
    """For a workbook in the 1904 system: a bare serial is read as days since 1900, and would be four years out."""
    serials = table.rows.filter(pl.col(column).str.contains(r"^[2-7][0-9]{4}(?:[.,][0-9]+)?$"))
    if serials.height:
        raise refusal("ingest.serial_from_1904", cell=quoted(serials[column][0])).at(line=serials["line"][0])


def refuse_spread(table: Table, column: str, text: Text) -> None:
    """March's sheet, filled up to the 12th in a spreadsheet set to month first, holds the 3rd of each month."""
    parts = pl.col(column).str.extract_groups(r"^(?<year>[0-9]{4})-(?<month>[0-9]{2})-(?<day>[0-9]{2})")
    stored = table.rows.select("line", parts.struct.unnest()).drop_nulls().cast(pl.Int64)
    if stored["month"].n_unique() < 2 or stored["day"].n_unique() > 1 or stored["year"].n_unique() > 1:
        return
    day, stated = stored["day"][0], stated_of(text, table.header_line)
    # A monthly log is dated on each 1st, and its file may well be named after its first month.
    months = [each.months for clue, each in stated.items() if each.months and (clue != "file" or day > 1)]
    if months and months[0] == {day}:
        raise refusal("meaning.swapped", month=day).at(line=stored.filter(pl.col("month") != day)["line"][0])


def refuse_swapped(table: Table, column: str) -> None:
    """A spreadsheet set to month first takes 02/03/2024 for 3 February, and leaves 13/03/2024 as text."""
    cell = pl.col(column)
    stored = table.rows.select(
        "line", column, cell.str.extract_groups(r"^[0-9]{4}-(?<a>[0-9]{2})-(?<b>[0-9]{2})").alias("n")
    )
    stored = stored.unnest("n").drop_nulls("a")
    typed = table.rows.select(cell.str.extract_groups(r"^(?<a>[0-9]{1,2})[-/.](?<b>[0-9]{1,2})[-/.][0-9]{2}")).unnest(
        column
    )
    typed = typed.drop_nulls().cast(pl.Int64)
    if typed.is_empty() or (stored["b"] > "12").any() or ((typed["a"] <= 12) & (typed["b"] <= 12)).any():
        return
    # Dates that were stored rightly fall in the months that the text shows.
    months = typed.select(pl.min_horizontal("a", "b")).to_series().unique()
    strays = stored.filter(pl.col("a") != pl.col("b"), ~pl.col("a").cast(pl.Int64).is_in(months.implode()))
    suspects = strays if len(months) < 3 else stored.filter(pl.col("a") != pl.col("b"))
    if suspects.height:
        raise refusal("ingest.swapped_dates", cell=quoted(suspects[column][0])).at(line=suspects["line"][0])
