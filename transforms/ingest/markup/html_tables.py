"""A web page as one sheet: its tables one below another, and each heading or paragraph as a row of one cell."""

import numpy as np
import polars as pl
from lxml import etree

from transforms.ingest import limits
from transforms.ingest.markup.flattening import flattened, record, whole
from transforms.ingest.markup.xlsx import CELLS, Cells
from transforms.vocabulary.problems import refusal

SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
ROW, TEXT = record("'row'"), "normalize-space()"
# Excel keeps a cell's unrounded number in x:num, and LibreOffice in sdval.
CELL = record("'cell'", TEXT, "@colspan", "@rowspan", "@*[name() = 'x:num' or name() = 'sdval']")
# A row that holds a table of several rows only lays out the page.
TEMPLATES = f"""
<template match="tr[not(.//tr[2])]" priority="3">{ROW}<for-each select="td | th">{CELL}</for-each></template>
<template match="*[not(.//tr or .//p or .//div or .//h1 or .//h2 or .//h3)] | text()" priority="1">
  <if test="{TEXT}">{ROW}{record("'cell'", TEXT)}</if>
</template>"""


def sheet_of_page(page: bytes) -> Cells | None:
    """`page` is in UTF-8. None if it has no table."""
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True, huge_tree=True)
    root = etree.fromstring(page, parser) if page.strip() else None
    if any(error.level_name == "FATAL" for error in parser.error_log):  # the parser gave up part of the way
        raise refusal("ingest.damaged_markup")
    if root is None or root.find(".//tr") is None:
        return None
    if page.lower().rfind(b"</t") < page.lower().rfind(b"<td"):  # its last number may have lost digits
        raise refusal("ingest.damaged_markup")
    etree.strip_elements(root, "title", "script", "style", "select", "xml", with_tail=False)
    for line_break in root.iter("br"):
        line_break.text = " "
    for raised in root.iter("sup"):  # 5 with a footnote's 2 is not 52
        raised.text = "".join(raised.itertext()).translate(SUPERSCRIPTS)
        del raised[:]
    for block in root.xpath("//td//p | //td//div | //th//p | //th//div | //td//td"):
        block.tail = f" {block.tail or ''}"
    records = flattened(root, TEMPLATES, ("kind", "text", "wide", "high", "stored"))
    cells = records.with_columns(
        row=(pl.col("kind") == "row").cum_sum().cast(pl.Int64) - 1,
        wide=whole("wide", 1, limits.MOST_COLUMNS).clip(lower_bound=1),
        high=whole("high", 1).clip(lower_bound=1),
    ).filter(kind="cell")
    if cells.is_empty():
        return None
    cells = cells.with_columns(high=pl.min_horizontal("high", pl.col("row").max() + 1 - pl.col("row")))
    cells = cells.with_columns(column=_columns(cells), number=_stored_number(), style=pl.lit("number"))
    return cells.select(CELLS.names()).cast(CELLS)


def _stored_number() -> pl.Expr:
    """The stored number of a cell that shows it rounded. A date or a percentage is better read as it is shown."""
    stored, shown = pl.col("stored").cast(pl.Float64, strict=False), pl.col("text").str.replace_all(r"[\s']", "")
    readings = (shown.str.replace_all(",", ""), shown.str.replace_all(r"\.", "").str.replace(",", "."))
    return pl.when(
        pl.any_horizontal((each.cast(pl.Float64, strict=False) - stored).abs() <= 0.5 for each in readings)
    ).then(stored)


def _columns(cells: pl.DataFrame) -> pl.Series:
    """Each cell's first column, from 0: the first that no cell to its left, or reaching down from above, has taken."""
    row, wide, high = (cells[name].to_numpy() for name in ("row", "wide", "high"))
    rows = np.arange(row[-1] + 1)
    waiting, ends = row.searchsorted(rows), row.searchsorted(rows, side="right")  # each row's next cell, and its end
    free = np.zeros(len(rows), np.int64)  # each row's first free column
    placed, column = np.zeros(len(row), np.int64), 0
    while (unfinished := waiting < ends).any():
        column = max(column, int(free[unfinished].min()))
        limits.check_extent(len(rows), column + 1)
        due = waiting[unfinished & (free <= column)]
        for cell in due[high[due] > 1]:
            if free[row[cell]] <= column:
                below = free[row[cell] + 1 : row[cell] + high[cell]]
                np.maximum(below, column + wide[cell], out=below)
        due = due[free[row[due]] <= column]
        placed[due], free[row[due]] = column, column + wide[due]
        waiting[row[due]] += 1
        column += 1
    return pl.Series(placed)
