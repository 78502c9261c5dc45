"""The sheets of an XML Spreadsheet 2003 file (SpreadsheetML)."""

import re

import polars as pl
from lxml import etree

from transforms.ingest.marks import NOT_CALCULATED
from transforms.ingest.markup.flattening import flattened, record, whole
from transforms.ingest.markup.xlsx import CELLS, Cells
from transforms.vocabulary.problems import refusal

SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
FIELDS = ("kind", "index", "across", "down", "type", "text", "format", "formula")
CELL = record(
    "'cell'", "@ss:Index", "@ss:MergeAcross", "@ss:MergeDown", "ss:Data/@ss:Type", "normalize-space(ss:Data)",
    "@ss:StyleID", "boolean(@ss:Formula)",
)  # fmt: skip
TEMPLATES = f"""<template match="/"><for-each select="*/ss:Table/ss:Row">
{record("'row'", "@ss:Index", "@ss:Span")}<for-each select="ss:Cell">{CELL}</for-each></for-each></template>"""
DAY_MS, UNIX_SERIAL = 86_400_000, 25_569  # the serial number of 1 January 1970


def sheets_of_xml(text: bytes) -> tuple[dict[str, Cells], bool]:
    """The sheets by name, and whether calculation is set to manual. `text` is in UTF-8."""
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, no_network=True, remove_comments=True)
    try:
        root = etree.fromstring(text.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        raise refusal("ingest.damaged_markup").at(line=error.lineno) from error
    if next(root.iter(etree.Entity), None) is not None:
        raise refusal("ingest.damaged_markup")
    percent = [
        style.get(f"{SS}ID", "")
        for style in root.iter(f"{SS}Style")
        for form in style.iterfind(f"{SS}NumberFormat")
        if re.search("%|^Percent$", re.sub(r'"[^"]*"|\\.', "", form.get(f"{SS}Format", "")))
    ]
    sheets = {
        sheet.get(f"{SS}Name") or f"Sheet{number}": _cells(flattened(sheet, TEMPLATES, FIELDS), percent)
        for number, sheet in enumerate(root.iterfind(f"{SS}Worksheet"), 1)
    }
    return sheets, root.findtext("{*}ExcelWorkbook/{*}Calculation") == "ManualCalculation"


def _position(stated: pl.Expr, size: pl.Expr) -> pl.Expr:
    """From 0. A row or cell that states no position, counted from 1, follows the one before."""
    packed = size.cum_sum() - size
    return packed + (stated - 1 - packed).forward_fill().fill_null(0)


def _cells(records: pl.DataFrame, percent: list[str]) -> Cells:
    is_row, kind, text = pl.col("kind") == "row", pl.col("type"), pl.col("text")
    records = records.with_columns(index=whole("index", None).clip(lower_bound=1), wide=whole("across", 0) + 1)
    rows = records.with_columns(
        row=pl.when(is_row).then(_position(pl.when(is_row).then("index"), is_row * pl.col("wide"))).forward_fill(),
        group=is_row.cum_sum(),
    )
    moment = text.str.to_datetime("%Y-%m-%dT%H:%M:%S%.f", time_unit="ms", strict=False).dt.epoch("ms")
    serial = moment / DAY_MS + UNIX_SERIAL
    cells = rows.filter(~is_row).with_columns(
        column=_position(pl.col("index"), pl.col("wide")).over("group"),
        high=whole("down", 0) + 1,
        # Excel counts a 29 February 1900, so a time of day, which is dated 31 December 1899, is a day less.
        number=pl.when(kind == "DateTime")
        .then(pl.when(serial < 61).then(serial - 1).otherwise(serial))
        .when(kind.is_in(["Number", "Boolean"]))
        .then(text.cast(pl.Float64, strict=False)),
        style=pl.when(kind == "DateTime")
        .then(pl.lit("moment"))
        .when(pl.col("format").is_in(percent))
        .then(pl.lit("percent"))
        .otherwise(pl.lit("number")),
        text=pl.when(kind.is_null() & (pl.col("formula") == "true")).then(pl.lit(NOT_CALCULATED)).otherwise(text),
    )
    return cells.select(CELLS.names()).cast(CELLS)
