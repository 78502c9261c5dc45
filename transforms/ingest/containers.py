"""Any kind of file as text, so that one path reads them all. The kind is told by content, never by suffix."""

import gzip
import io
import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from transforms.ingest import limits, markup
from transforms.ingest.archives import is_archive, members_of, narrowed, series_of
from transforms.ingest.decoding import decoded
from transforms.ingest.rendering import parquet_text
from transforms.ingest.table import Merge
from transforms.ingest.workbooks import Workbook, is_workbook
from transforms.vocabulary.held_files import patiently
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, refusal
from transforms.vocabulary.site import Source


@dataclass(frozen=True)
class Text:
    data: bytes  # UTF-8 with LF; line n is the file's line n, or the sheet's row n
    container: str = "text"  # or xlsx, xls, ods, html, mhtml, xml or parquet; with +gzip or +zip if packed
    encoding: str = "utf-8"
    sheets: tuple[str, ...] = ()
    sheet: str | None = None  # the one in `data`
    from_1904: bool = False  # the workbook counts its days from 1904
    merges: tuple[Merge, ...] = ()  # the sheet's merged cells
    name: str = ""  # the file's path in the workspace, which may say the month
    member: str | None = None  # its path in the zip archive that holds it
    manual: bool = False  # the workbook was saved with calculation set to manual

    @property
    def typed(self) -> bool:
        """Its numbers were stored as numbers, and spelled here."""
        return not self.container.startswith("text")

    def settled(self, source: Source) -> Source:
        """The source, with what the spelling of typed cells has decided."""
        return source.model_copy(update={"separator": ","}) if self.typed else source


def contents(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():  # reading a pipe would never end
            raise refusal("ingest.not_a_file")
        if path.stat().st_size > limits.LARGEST_FILE_BYTES:
            raise BadInput(Message("ingest.large_file"), limits.IN_PARTS)
        return patiently(path.read_bytes)
    except OSError as error:
        raise refusal("ingest.unreadable_file", error=str(error.strerror)) from error


def unpacked(data: bytes, source: Source, wanted: Sequence[str] | None) -> Text:
    """`wanted` columns pick the sheet and the code page.

    With None, the first sheet that holds anything will do; and of an archive, the first of its longest series of files.
    """
    if not is_archive(data):
        return file_text(data, source, wanted)
    names, source = narrowed(data, source)
    if wanted is not None and len(names) > 1:
        raise refusal("ingest.which_member", count=len(names), first=names[0])
    sizes = Counter(map(series_of, names))
    name = max(names, key=lambda each: sizes[series_of(each)])
    inner = file_text(members_of(data, [name])[name], source, wanted)
    return replace(inner, container=f"{inner.container}+zip", member=name)


def file_text(data: bytes, source: Source, wanted: Sequence[str] | None) -> Text:
    """`unpacked`, for one file and not an archive of them."""
    if data.startswith(b"\x1f\x8b"):
        inner = _opened(_gunzipped(data), source, wanted)
        return replace(inner, container=f"{inner.container}+gzip")
    return _opened(data, source, wanted)


def workbook_in(data: bytes, encoding: str | None = None) -> Workbook | None:
    """The workbook that a file is, packed with gzip or not."""
    data = _gunzipped(data) if data.startswith(b"\x1f\x8b") else data
    if is_workbook(data):
        return Workbook(data)
    return None if _is_parquet(data) else _markup_workbook(data, decoded(data, encoding, ())[0], encoding)


def _markup_workbook(data: bytes, text: bytes, declared: str | None) -> Workbook | None:
    """The tables of a web page or an XML spreadsheet. `text` is `data` as a plain text file would be decoded."""
    if not markup.is_markup(text):
        return None
    if not declared and (stated := markup.stated_encoding(data)):
        text = decoded(data, stated, ())[0]
    return Workbook(*markup.as_workbook(text))


def _is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1\x15") or data[:4] == data[-4:] == b"PAR1"


def sheet_text(book: Workbook, sheet: str, source: Source) -> Text:
    text = book.text(sheet, source.decimal)
    return Text(text, book.kind, "utf-8", book.sheets, sheet, book.from_1904, book.merges(sheet), manual=book.manual)


def _opened(data: bytes, source: Source, wanted: Sequence[str] | None) -> Text:
    if is_workbook(data):
        book = Workbook(data)
        return sheet_text(book, book.choose(source.sheet, wanted), source)
    if _is_parquet(data):
        return Text(parquet_text(data, source.decimal), "parquet")
    filters = [value for values in source.where.values() for value in values]
    text, encoding = decoded(data, source.encoding, [*(wanted or ()), *filters])
    if page := _markup_workbook(data, text, source.encoding):
        return sheet_text(page, page.choose(source.sheet, wanted), source)
    return Text(text, encoding=encoding)


def _gunzipped(data: bytes) -> bytes:
    parts, size = [], 0
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
            while part := packed.read(1 << 24):
                parts.append(part)
                size += len(part)
                # The last four bytes state the size. They are noise in a file cut short, which ends sooner.
                stated = int.from_bytes(data[-4:], "little") if size > 100 * len(data) else 0
                if max(size, stated) > limits.LARGEST_FILE_BYTES:
                    raise BadInput(Message("ingest.large_gzip"), limits.IN_PARTS)
    except (OSError, EOFError, zlib.error) as error:
        raise refusal("ingest.damaged_gzip") from error
    return b"".join(parts)
