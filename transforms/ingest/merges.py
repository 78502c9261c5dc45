"""A sheet's merged cells below its header: labels fill their range, and a number counts once."""

from collections.abc import Mapping as Lookup
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from transforms.ingest.columns import Layout
from transforms.ingest.rendering import number_text
from transforms.ingest.table import Merge, Table

# A day's sum is often written under the day's merged date. With that date, it would be one more reading.
DAY_SUMMARY = (
    r"(?i)^(?:(?:daily |day |sub[ -]?)?(?:totals?|sum|average|avg|mean)|tổng|cộng|cả ngày|trung bình|tb)\b|^รวม|^เฉลี่ย"
)


def unmerged(table: Table, merges: Sequence[Merge], layout: Layout, located: Lookup[str, str]) -> Table:
    """The table with the merged cells of the source's columns resolved. Adds `merged`: the row's time was filled in.

    A time, a `where` label or a quality flag is copied to each row of its range. A number stays in its first row,
    whatever the covered cells hide; an amount for each row is shared among the times that it covers.
    """
    source, rows = layout.source, table.rows
    if not merges or rows.is_empty():
        return table
    ranges = pl.DataFrame(list(merges), dict.fromkeys(Merge._fields, pl.Int64), orient="row")
    ranges = ranges.filter(pl.col("top") >= rows["line"][0], pl.col("bottom") > pl.col("top"))
    if ranges.is_empty():
        return table
    timed, numeric = [located[name] for name in source.time], {located[name] for name in layout.numeric}
    amounts = {located.get(mapping.column) for mapping in source.mappings if mapping.form == "per_row"}
    summary = pl.any_horizontal(
        (label := pl.col(cell).str.normalize("NFC").str.contains(DAY_SUMMARY)) & (label.mean() <= 0.5)
        for cell in table.cells
    )
    rows = rows.with_columns(merged=False, entry=pl.any_horizontal(pl.col(table.cells) != ""), summary=summary)
    for cell in sorted(set(located.values()), key=lambda cell: cell in numeric):  # the times first
        own = ranges.filter(left=table.cells.index(cell)).sort("top").select("top", "bottom")
        if own.is_empty():
            continue
        rows = rows.join_asof(own, left_on="line", right_on="top", check_sortedness=False)
        rows = rows.with_columns(top=pl.when(pl.col("line") <= pl.col("bottom")).then("top"))
        covered, first = (pl.col("line") > pl.col("top")).fill_null(False), pl.col(cell).first().over("top")
        if cell in numeric:
            rows = rows.with_columns(pl.when(covered).then(pl.lit("")).otherwise(cell).alias(cell))
            rows = _shared(rows, cell, timed, source.decimal) if cell in amounts and timed else rows
        else:
            fills = covered & pl.col("entry") & ~(pl.col("summary") & (cell in timed))
            rows = rows.with_columns(
                pl.when(fills).then(first).otherwise(cell).alias(cell),
                merged=pl.col("merged") | (fills & (cell in timed)),
            )
        rows = rows.drop("top", "bottom")
    return replace(table, rows=rows.drop("entry", "summary"))


def _shared(rows: pl.DataFrame, cell: str, timed: list[str], decimal: str | None) -> pl.DataFrame:
    """Equal parts of an amount merged over several times. Left blank, those times would be estimated on top of it."""
    text = pl.col(cell).str.replace(",", ".", literal=True) if decimal == "," else pl.col(cell)
    amount = text.cast(pl.Float64, strict=False).first().over("top")
    dated = pl.all_horizontal(pl.col(timed).str.contains("[0-9]"))
    takes = pl.col("top").is_not_null() & dated & pl.struct("top", *timed).is_first_distinct()
    parts = rows.with_columns(takes=takes).select(
        pl.when(pl.col("takes") & (amount >= 0)).then(amount / pl.col("takes").sum().over("top"))
    )
    return rows.with_columns(number_text(parts.to_series(), decimal).fill_null(rows[cell]).alias(cell))
