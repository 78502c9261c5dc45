"""A sheet is read as a full rectangle, so one space typed in its last row would cost a million rows of memory."""

import io
import re
import zipfile
from xml.etree import ElementTree

FAR_ROW = 10_000
LAST_ROW = re.compile(rb"""(?s).*<(?:\w+:)?row\s[^>]*?\br=["']([0-9]{1,9})""")
FAR_COLUMN = re.compile(rb"""dimension ref=["'][A-Z0-9]*:?[A-Z]{3}[0-9]""")
XLSX_BLANK = (
    rb"""<c\s[^>]*?\bt="(?:s"[^>]*><v>(?:%s)</v>|inlineStr"[^>]*><is><t(?:\s[^>]*)?>(?:\s|\xc2\xa0)*</t></is>)</c>"""
)
ODS_BLANK = re.compile(
    rb'<table:table-cell(?: (?:table:style-name="[^"]*"|\w+:value-type="string"))+>'
    rb"<text:p>(?:\s|\xc2\xa0|<text:s\b[^>]*/>)*</text:p></table:table-cell>"
)


def without_far_blanks(parts: dict[str, bytes]) -> dict[str, bytes]:
    """Those `parts` of an xlsx or ods workbook that reach far out and have cells of white space, with these emptied."""
    far = [name for name, xml in parts.items() if name.startswith("xl/worksheets/") and _reaches_far(xml)]
    trimmed = {}
    if far:
        strings = ElementTree.fromstring(parts.get("xl/sharedstrings.xml", b"<none/>"))
        blanks = [b"%d" % n for n, each in enumerate(strings) if not "".join(each.itertext()).strip()]
        blank = re.compile(XLSX_BLANK % b"|".join(blanks))
        trimmed = {name: blank.sub(_emptied, parts[name]) for name in far}
    elif re.search(rb'rows-repeated="[0-9]{5}', parts.get("content.xml", b"")):
        trimmed = {"content.xml": ODS_BLANK.sub(b"<table:table-cell/>", parts["content.xml"])}
    return {name: xml for name, xml in trimmed.items() if xml != parts[name]}


def _emptied(cell: re.Match[bytes]) -> bytes:
    """Its place stays taken, since a cell that does not say where it is follows the one before."""
    return re.sub(rb'\st="\w+"', b"", cell[0].partition(b">")[0]) + b"/>"


def _reaches_far(xml: bytes) -> bool:
    last = LAST_ROW.match(xml)
    sparse = last and int(last[1]) > max(FAR_ROW, 2 * xml.count(b"row "))
    return bool(sparse or FAR_COLUMN.search(xml[:2000]))


def packed(parts: dict[str, bytes]) -> bytes:
    """A zip archive of the parts, by name."""
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return saved.getvalue()
