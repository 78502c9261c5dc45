"""What fastexcel does not tell of a sheet: its errors, percent formats, uncalculated formulas, merges and size."""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from html import unescape
from xml.etree import ElementTree

import polars as pl

from transforms.ingest import biff, limits
from transforms.ingest.columns import lettered
from transforms.ingest.stray_cells import packed, without_far_blanks
from transforms.ingest.table import Merge
from transforms.vocabulary.problems import refusal

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
PERCENT, NOT_CALCULATED = "%", "#NOT CALCULATED"
MARKS = pl.Schema({"row": pl.Int64, "column": pl.Int64, "mark": pl.String})  # counted from 0
PERCENT_FORMATS = {9: "0%", 10: "0.00%"}  # built into Excel
TAG = pl.col("tag")


@dataclass(frozen=True)
class Marks:
    kind: str
    from_1904: bool
    of: Callable[[str], pl.DataFrame | None]  # by sheet: PERCENT, or what a faulty cell shows. None if it is empty
    merges: Callable[[str], tuple[Merge, ...]] = lambda _: ()  # by sheet
    trimmed: bytes | None = None  # the workbook to read in its place, where stray blanks were taken out


def marks_of(data: bytes) -> Marks:
    if data.startswith(OLE):
        return _xls(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > limits.LARGEST_WORKBOOK_BYTES:
        raise refusal("ingest.large_workbook")
    parts = {member.filename.lower().replace("\\", "/"): _part(archive, member) for member in archive.infolist()}
    if "xl/workbook.xml" in parts or "content.xml" in parts:
        trimmed = without_far_blanks(parts)
        parts |= trimmed
        marks = _xlsx(parts) if "xl/workbook.xml" in parts else _ods(parts["content.xml"].decode())
        if not trimmed:
            return marks
        named = {name: parts[name.lower().replace("\\", "/")] for name in archive.namelist()}
        return replace(marks, trimmed=packed(named))
    if "xl/workbook.bin" in parts:
        raise refusal("ingest.binary_workbook")
    raise refusal("ingest.zip_archive")


def _part(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Reading no more than the stated size makes a part that understates it fail its checksum."""
    with archive.open(member) as part:
        return part.read(member.file_size + 1)


def _scales(number_format: str) -> bool:
    """A percent sign in quotes, or escaped, is only a label."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format)


def _attribute(name: str) -> pl.Expr:
    return TAG.str.extract(rf"""^[^>]*?\s{name}=["']([^"']*)""")


def _tags(xml: str, pattern: str) -> pl.DataFrame:
    return pl.DataFrame({"tag": pl.Series([xml]).str.extract_all(pattern)[0]})


def _xlsx(parts: dict[str, bytes]) -> Marks:
    book = ElementTree.fromstring(parts["xl/workbook.xml"])
    links = {
        link.get("Id"): link.get("Target", "") for link in ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    }
    paths = {
        sheet.get("name"): posixpath.normpath(posixpath.join("/xl", links[link])).lstrip("/").lower()
        for sheet in book.iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }
    styles = ElementTree.fromstring(parts.get("xl/styles.xml", b"<none/>"))
    formats = {str(number): code for number, code in PERCENT_FORMATS.items()}
    formats |= {f.get("numFmtId", ""): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/{*}numFmt")}
    used = (formats.get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    percent = [str(number) for number, code in enumerate(used) if _scales(code)]

    def is_set(element: str, key: str) -> bool:
        return any(found.get(key) in ("1", "true") for found in book.iterfind(f"{{*}}{element}"))

    stale = is_set("calcPr", "fullCalcOnLoad")
    of = cache(lambda sheet: _xlsx_sheet(parts[paths[sheet]].decode(), percent, stale))
    return Marks("xlsx", is_set("workbookPr", "date1904"), of, lambda sheet: _xlsx_merges(parts[paths[sheet]]))


def _xlsx_merges(xml: bytes) -> tuple[Merge, ...]:
    listed = xml[max(xml.rfind(b"sheetData"), 0) :].decode(errors="ignore")
    ranges = re.findall(r"""mergeCell\s[^>]*?ref=["']([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})["']""", listed)
    return tuple(
        Merge(int(top), int(bottom), lettered(f"@{left}") or 0, lettered(f"@{right}") or 0)
        for left, top, right, bottom in ranges
    )


def _xlsx_sheet(xml: str, percent: list[str], stale: bool) -> pl.DataFrame | None:
    """`stale`: a program that cannot calculate wrote the workbook, and such programs store 0 for a formula."""
    tags = _tags(xml, r"(?s)<(?:\w+:)?(?:row\b[^>]*>|c(?:\s[^>]*)?/>|c(?:\s[^>]*)?>.*?</(?:\w+:)?c>)")
    tags = tags.with_columns(is_row=TAG.str.contains(r"^<(?:\w+:)?row"), place=_attribute("r"))
    is_row, place, count = pl.col("is_row"), pl.col("place"), pl.int_range(pl.len())
    letters = place.str.strip_chars_end("0123456789")
    column_of = {
        name: sum((ord(letter) - 64) * 26**power for power, letter in enumerate(name.upper()[:-6:-1]))
        for name in tags.select(letters.drop_nulls().unique()).to_series()
    }
    # A row or cell that does not say where it is follows the one before.
    rows, stated = is_row.cum_sum().cast(pl.Int64), place.str.extract("([0-9]+)").cast(pl.Int64)
    across = pl.when(is_row).then(0).otherwise(letters.replace_strict(column_of, default=None, return_dtype=pl.Int64))
    cells = tags.with_columns(
        row=(stated - rows).forward_fill().fill_null(0) + rows - 1, column=(across - count).forward_fill() + count - 1
    ).filter(~is_row & TAG.str.contains(r"<(?:\w+:)?(?:v|f|is)\b"))
    if cells.is_empty():
        return None
    limits.check_extent(*cells.select(pl.col("row", "column").max() + 1).row(0))
    suspect = TAG.str.contains(r"""<(?:\w+:)?f\b|\st=["']e["']""")
    styled = _attribute("s").fill_null("0").is_in(percent) if percent else pl.lit(False)
    value, kind = TAG.str.extract(r"<(?:\w+:)?v(?:\s[^>]*)?>([^<]+)<"), _attribute("t").fill_null("n")
    unknown = (value.is_null() & ~kind.is_in(["str", "inlineStr"])) | ((value == "0") & (kind == "n") & stale)
    mark = (
        pl.when(kind == "e")
        .then(value.fill_null("#ERROR"))
        .when(suspect & unknown)
        .then(pl.lit(NOT_CALCULATED))
        .when(styled)
        .then(pl.lit(PERCENT))
    )
    return cells.filter(suspect | styled).select("row", "column", mark=mark).drop_nulls().cast(MARKS)


def _ods(xml: str) -> Marks:
    """The reader unpacks every sheet on opening, so all are measured first."""
    pieces = re.split(r"""<table:table\s[^>]*?table:name=(?:"([^"]*)"|'([^']*)')""", xml)[1:]
    pages = {unescape(pieces[n] or pieces[n + 1] or ""): pieces[n + 2] for n in range(0, len(pieces), 3)}
    sheets = {name: _ods_sheet(page) for name, page in pages.items()}
    return Marks("ods", False, sheets.get, lambda sheet: _ods_merges(pages.get(sheet, "")))


def _ods_merges(xml: str) -> tuple[Merge, ...]:
    if "-spanned=" not in xml:
        return ()
    high, wide = (_attribute(f"table:number-{way}-spanned").cast(pl.Int64).fill_null(1) for way in ("rows", "columns"))
    top, left = pl.col("bottom") - pl.col("high") + 1, pl.col("right") - pl.col("repeats")
    ranges = _ods_cells(xml).filter(high * wide > 1).select(a=top, b=top + high - 1, c=left, d=left + wide - 1)
    return tuple(map(Merge._make, ranges.rows()))


def _ods_cells(xml: str) -> pl.DataFrame:
    """The `tag` of each cell that holds something. It repeats over `high` rows and `repeats` columns."""
    tags = _tags(xml, r"<table:(?:table-row|(?:covered-)?table-cell)(?:[\s/][^>]*)?>(?:\s*<text:p>[^<]*)?")
    is_row, repeats = pl.col("is_row"), pl.col("repeats")
    return (
        tags.with_columns(
            is_row=TAG.str.starts_with("<table:table-row"),
            repeats=_attribute("table:number-(?:rows|columns)-repeated").cast(pl.Int64).fill_null(1),
            kind=_attribute("office:value-type"),
        )
        .with_columns(
            high=pl.when(is_row).then(repeats).forward_fill(),
            bottom=(repeats * is_row).cum_sum(),
            right=(repeats * ~is_row).cum_sum().over(is_row.cum_sum()),
        )
        .filter(~is_row & TAG.str.contains("office:value-type|table:formula|<text:p>"))
    )


def _ods_sheet(xml: str) -> pl.DataFrame | None:
    cells, repeats = _ods_cells(xml), pl.col("repeats")
    if cells.is_empty():
        return None
    limits.check_extent(*cells.select(pl.col("bottom", "right").max()).row(0))
    shown = TAG.str.extract("<text:p>([^<]+)")
    mark = (
        pl.when((_attribute("calcext:value-type") == "error") | shown.str.contains(r"^(?:#[A-Z/0]+[!?]|#N/A|Err:\d+)$"))
        .then(shown.fill_null("#ERROR"))
        .when(pl.col("kind") == "percentage")
        .then(pl.lit(PERCENT))
        .when(pl.col("kind").is_null() & TAG.str.contains("table:formula") & ~TAG.str.contains("<text:p>"))
        .then(pl.when(_attribute("table:formula").str.contains("&quot;&quot;").not_()).then(pl.lit(NOT_CALCULATED)))
    )
    marked = cells.with_columns(mark=mark).drop_nulls("mark")
    spans = marked.select(
        row=pl.int_ranges(pl.col("bottom") - pl.col("high"), "bottom"),
        column=pl.int_ranges(pl.col("right") - repeats, "right"),
        mark="mark",
    )
    return spans.explode("row").explode("column").cast(MARKS)


def _xls(data: bytes) -> Marks:
    book = biff.book_of(data)
    formats = PERCENT_FORMATS | book.formats
    percent = {number for number, used in enumerate(book.styles) if _scales(formats.get(used, ""))}

    @cache
    def of(sheet: str) -> pl.DataFrame:
        return pl.DataFrame(list(biff.marked_cells(book, sheet, percent, PERCENT)), MARKS, orient="row")

    def merges(sheet: str) -> tuple[Merge, ...]:
        return tuple(Merge(top + 1, end + 1, *across) for top, end, *across in biff.merged_ranges(book, sheet))

    for sheet in book.sheets:  # the reader unpacks every sheet on opening
        of(sheet)
    return Marks("xls", book.from_1904, of, merges)
