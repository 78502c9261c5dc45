"""Placed cells as the smallest xlsx file that holds them. XlsxWriter would take them one at a time."""

import io
import zipfile
from collections.abc import Mapping
from xml.sax.saxutils import quoteattr

import polars as pl

from transforms.ingest import limits
from transforms.ingest.columns import letter_name

Cells = pl.DataFrame
# `row` and `column` count from 0, and `high` and `wide` are 1 unless the cell is merged. A `number` replaces `text`.
CELLS = pl.Schema(
    dict.fromkeys(("row", "column", "high", "wide"), pl.Int64())
    | {"text": pl.String(), "number": pl.Float64(), "style": pl.String()}
)
STYLES = {"number": 0, "percent": 10, "moment": 22}  # Excel's built-in number formats
SCHEMAS = "http://schemas.openxmlformats.org"
MAIN, LINKS = f'xmlns="{SCHEMAS}/spreadsheetml/2006/main"', f"{SCHEMAS}/officeDocument/2006/relationships"


def workbook_of(sheets: Mapping[str, Cells], manual: bool) -> bytes:
    """`manual` sets the workbook's calculation to manual."""
    numbers = range(1, len(sheets) + 1)
    listed = "".join(f'<sheet name={quoteattr(name)} sheetId="{n}" r:id="s{n}"/>' for n, name in enumerate(sheets, 1))
    mode = "manual" if manual else "auto"
    styles = "".join(f'<xf numFmtId="{code}"/>' for code in STYLES.values())
    parts = {
        "_rels/.rels": _links("officeDocument", {"book": "xl/workbook.xml"}),
        "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{LINKS}"><sheets>{listed}</sheets>'
        f'<calcPr calcMode="{mode}"/></workbook>',
        "xl/_rels/workbook.xml.rels": _links("worksheet", {f"s{n}": f"worksheets/sheet{n}.xml" for n in numbers}),
        "xl/styles.xml": f"<styleSheet {MAIN}><cellXfs>{styles}</cellXfs></styleSheet>",
    }
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, xml)
        for n, cells in enumerate(sheets.values(), 1):
            archive.writestr(f"xl/worksheets/sheet{n}.xml", _sheet(cells))
    return saved.getvalue()


def _links(kind: str, targets: Mapping[str, str]) -> str:
    links = "".join(f'<Relationship Id="{key}" Type="{LINKS}/{kind}" Target="{to}"/>' for key, to in targets.items())
    return f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _sheet(cells: Cells) -> str:
    row, column, number = pl.col("row"), pl.col("column"), pl.col("number")
    cells = cells.filter(pl.col("text").str.contains(r"\S")).sort("row", "column")
    if cells.is_empty():
        return f"<worksheet {MAIN}><sheetData/></worksheet>"
    bottom, right = row + pl.col("high"), column + pl.col("wide")
    height, width = cells.select(bottom.max(), right.max()).row(0)
    limits.check_extent(height, width)
    letters = pl.lit(pl.Series([letter_name(n).removeprefix("@") for n in range(width)]))
    place = pl.format("{}{}", letters.gather(column), row + 1)
    text = (
        pl.col("text").str.replace_all(r"[\x00-\x1f]", " ").str.replace_many({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
    )
    style = pl.col("style").replace_strict(list(STYLES), list(range(len(STYLES))))
    xml = pl.concat_str(
        pl.when(row.is_first_distinct()).then(pl.format('<row r="{}">', row + 1)),
        pl.when(number.is_finite())
        .then(pl.format('<c r="{}" s="{}"><v>{}</v></c>', place, style, number))
        .otherwise(pl.format('<c r="{}" t="inlineStr"><is><t>{}</t></is></c>', place, text)),
        pl.when(row.is_last_distinct()).then(pl.lit("</row>")),
        ignore_nulls=True,
    )
    merge = pl.format('<mergeCell ref="{}:{}{}"/>', place, letters.gather(right - 1), bottom)
    rows, merges = cells.select(
        rows=xml.str.join(""), merges=merge.filter(pl.col("high") * pl.col("wide") > 1).str.join("")
    ).row(0)
    return f"<worksheet {MAIN}><sheetData>{rows}</sheetData><mergeCells>{merges}</mergeCells></worksheet>"
