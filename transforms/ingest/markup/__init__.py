"""Web pages and Excel 2003's XML, which many systems export under the name .xls.

Each is rewritten in memory as an xlsx workbook, so that sheets, merges and typed cells are read in one way.
"""

import email
import email.policy
import html
import re
from pathlib import PurePosixPath

from transforms.ingest.decoding import MARKUP
from transforms.ingest.markup.html_tables import sheet_of_page
from transforms.ingest.markup.spreadsheet_ml import sheets_of_xml
from transforms.ingest.markup.xlsx import Cells, workbook_of
from transforms.vocabulary.problems import refusal

MHTML = re.compile(rb"(?i)\s*(?:[\w-]+:.*\n(?:[ \t].*\n)*){0,12}?content-type:\s*multipart/related")
CHARSET = re.compile(rb"""(?i)<(?:meta|\?xml)[^>]*(?:charset|encoding)\s*=\s*["']?((?:windows|iso|tis)-[0-9-]+)""")
SPREADSHEET_ML = re.compile(rb"<(?:\w+:)?Workbook\s[^>]*urn:schemas-microsoft-com:office:spreadsheet")
HEAD_BYTES = 8192


def is_markup(text: bytes) -> bool:
    return bool(MARKUP.match(text) or MHTML.match(text[:HEAD_BYTES]))


def stated_encoding(data: bytes) -> str | None:
    """The code page that a page names for itself, unless its bytes are UTF-8 all the same."""
    found = CHARSET.search(data[:HEAD_BYTES])
    if found is None or data.decode(errors="ignore").encode() == data:
        return None
    return found[1].decode().lower().replace("windows-", "cp")


def as_workbook(text: bytes) -> tuple[bytes, str]:
    """An xlsx file with the tables of this UTF-8 text, and what the text was: html, mhtml or xml."""
    manual = False
    if not MARKUP.match(text):
        kind, sheets = "mhtml", _sheets_of_mhtml(text)
    elif SPREADSHEET_ML.search(text[:HEAD_BYTES]):
        kind, (sheets, manual) = "xml", sheets_of_xml(text)
    else:
        kind, sheets = "html", {} if (cells := sheet_of_page(text)) is None else {"Sheet1": cells}
    if not sheets:
        raise refusal("ingest.markup")
    return workbook_of(sheets, manual), kind


def _sheets_of_mhtml(text: bytes) -> dict[str, Cells]:
    """A sheet for each page with a table. Excel lists its sheets' names and pages in the first page."""
    pages = {}
    for number, part in enumerate(email.message_from_bytes(text, policy=email.policy.compat32).walk()):
        if part.get_content_type() == "text/html" and isinstance(page := part.get_payload(decode=True), bytes):
            name = PurePosixPath(str(part.get("Content-Location", ""))).name
            try:
                decoded = page.decode(stated_encoding(page) or "utf-8", errors="replace")
            except LookupError:
                decoded = page.decode(errors="replace")
            pages[name if name and name not in pages else f"Sheet{number}"] = decoded
    listed = r'(?is)<x:Name>([^<]+)</x:Name>\s*<x:WorksheetSource\s+HRef="(?:[^"]*/)?([^"]+)"'
    names = {page: html.unescape(name) for name, page in re.findall(listed, next(iter(pages.values()), ""))}
    wanted = {names.get(name, name): page for name, page in pages.items() if name in names or not names}
    return {name: cells for name, page in wanted.items() if (cells := sheet_of_page(page.encode())) is not None}
