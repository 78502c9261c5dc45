"""Rows of Python values saved in each kind of file."""

import io
import zipfile
from dataclasses import dataclass
from datetime import date, datetime, time
from html import escape

import polars as pl
import xlsxwriter
import xlwt

FORMATS = {datetime: "dd/mm/yyyy hh:mm", date: "dd/mm/yyyy", time: "hh:mm"}
DIV_0 = "#DIV/0!"


@dataclass(frozen=True)
class Percent:
    stored: float


def cells(rows):
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if isinstance(cell, Percent):
                yield r, c, cell.stored, "0.0%"
            elif cell is not None:
                yield r, c, cell, FORMATS.get(type(cell), "General")


def xlsx(rows, from_1904=False, merges=(), **others):
    """`merges` are ranges such as 'A1:B2'. The cells that they cover keep their values."""
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"date_1904": from_1904}) as book:
        for name, held in (others | {"Log": rows}).items():
            sheet = book.add_worksheet(name)
            for merged in merges if name == "Log" else ():
                sheet.merge_range(merged, None)
            for r, c, cell, form in cells(held):
                if cell == DIV_0:
                    sheet.write_formula(r, c, "=1/0", None, DIV_0)
                else:
                    sheet.write(r, c, cell, book.add_format({"num_format": form}))
    return saved.getvalue()


def corners(merged):
    (top, left), (bottom, right) = map(xlsxwriter.utility.xl_cell_to_rowcol, merged.split(":"))
    return top, bottom, left, right


def xls(rows, from_1904=False, merges=()):
    book, saved = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = from_1904
    sheet = book.add_sheet("Log")
    sheet.merged_ranges.extend(map(corners, merges))
    for r, c, cell, form in cells(rows):
        if cell == DIV_0:
            sheet.row(r).set_cell_error(c, DIV_0)
        else:
            sheet.write(r, c, cell, xlwt.easyxf(num_format_str=form))
    book.save(saved)
    return saved.getvalue()


def ods_cell(cell):
    if cell is None:
        return "<table:table-cell/>"
    if cell == DIV_0:
        kind = '"string" office:string-value="" calcext:value-type="error"'
    elif isinstance(cell, Percent):
        kind = f'"percentage" office:value="{cell.stored}"'
    elif isinstance(cell, date):
        kind = f'"date" office:date-value="{cell.isoformat()}"'
    elif isinstance(cell, time):
        kind = f'"time" office:time-value="{cell:PT%HH%MM%SS}"'
    else:
        kind = '"string"' if isinstance(cell, str) else f'"float" office:value="{cell}"'
    return f"<table:table-cell office:value-type={kind}><text:p>{escape(str(cell))}</text:p></table:table-cell>"


def ods(rows, merges=()):
    tags = [list(map(ods_cell, row or [None])) for row in rows]
    for top, bottom, left, right in map(corners, merges):
        spans = f'table:number-rows-spanned="{bottom - top + 1}" table:number-columns-spanned="{right - left + 1}"'
        tags[top][left] = tags[top][left].replace("<table:table-cell", f"<table:table-cell {spans}")
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in tags)
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext"))
    content = (
        f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Log">{body}'
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def zipped(parts):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return saved.getvalue()


def edited(workbook, change):
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        return zipped({name: change(archive.read(name).decode()) for name in archive.namelist()})


def parquet(rows):
    saved = io.BytesIO()
    (rows if isinstance(rows, pl.DataFrame) else pl.DataFrame(rows[1:], rows[0], orient="row")).write_parquet(saved)
    return saved.getvalue()
