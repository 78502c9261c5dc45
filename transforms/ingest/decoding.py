"""From the bytes of a text file to UTF-8 whose lines end in LF."""

import codecs
import re
from collections.abc import Sequence

from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.vocabulary.site import HEADING_STEP
from transforms.vocabulary.text import folded

MARKS = (  # UTF-32 comes first, because its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
NOT_TEXT = {
    b"\x1f\x8b": Message("ingest.nested_gzip"),
    b"Rar!\x1a": Message("ingest.rar"),
    b"7z\xbc\xaf": Message("ingest.seven_zip"),
    b"%PDF-": Message("ingest.pdf"),
}
# Windows-1258 writes most tones as a combining mark after the vowel, and has ư where 1252 has ý.
VIETNAMESE = re.compile(rb"(?i)[aeiouy\xe2\xe3\xea\xf4\xf5\xfd][\xcc\xd2\xde\xec\xf2]|\xfd\xf5|\b[\xd0\xf0]")
TAGS = b"html|head|body|meta|link|title|style|script|form|table|div|span|center|font|p|br|h[1-6]|(?:ss:)?workbook"
MARKUP = re.compile(rb"(?i)\s*<(?:\?xml|\?mso|!doctype|!--|(?:%b)[\s/>])" % TAGS)  # how a web page or XML begins
HEAD_BYTES = 1 << 18


def decoded(data: bytes, declared: str | None, names: Sequence[str]) -> tuple[bytes, str]:
    """The text, and the encoding it had. Lines keep their numbers. `names` in it tell one code page from another."""
    for magic, cause in NOT_TEXT.items():
        if data.startswith(magic):
            raise BadInput(cause, Message("ingest.save_as_csv"))
    encoding = _marked(data) or declared
    if data.startswith(codecs.BOM_UTF8):
        data, encoding = data[len(codecs.BOM_UTF8) :], "utf-8"
    if encoding or not _is_utf8(data):
        encoding = encoding or _code_page(data, names)
        try:
            data = data.decode(encoding, errors="replace").removeprefix("\ufeff").encode(errors="replace")
        except (LookupError, ValueError) as error:
            raise refusal("ingest.unknown_encoding", encoding=quoted(encoding)) from error
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # A logger that loses power leaves zeros at the end; DOS programs end with Ctrl-Z.
    data = data.rstrip(b"\x00\x1a")
    if not data or data.isspace():
        raise refusal("ingest.empty_file")
    if b"\x00" in data[:256]:
        raise refusal("ingest.not_text")
    return data, encoding or "utf-8"


def _marked(data: bytes) -> str | None:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:512:2], data[1:512:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _code_page(data: bytes, names: Sequence[str]) -> str:
    """The pages agree on digits and separators, so a wrong choice can fail to find a name but changes no number."""
    head = data[:HEAD_BYTES]
    pages = ["cp1258", "cp1252"] if VIETNAMESE.search(head) else ["cp1252", "cp1258"]

    def names_found(encoding: str) -> int:
        text = folded(head.decode(encoding, errors="replace"))
        return sum(folded(part) in text for name in names for part in name.split(HEADING_STEP))

    return max([*pages, "utf-8"], key=names_found)  # UTF-8 wins where only a stray byte spoils it
