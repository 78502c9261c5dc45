"""Just enough of an Excel 97 workbook to find its error cells, percent formats and merged cells.

The layouts are those of Microsoft's [MS-CFB] and [MS-XLS]. Each record says where the next begins, so they can
only be walked in turn; a sheet of this format holds at most 65,536 rows.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from struct import iter_unpack, unpack_from

import numpy as np

from transforms.vocabulary.problems import refusal

BOF, EOF, FILEPASS, DATE1904, BOUNDSHEET, FORMAT, XF = 0x809, 0x0A, 0x2F, 0x22, 0x85, 0x41E, 0xE0
NUMBER, RK, MULRK, FORMULA, BOOLERR, LABELSST = 0x203, 0x27E, 0xBD, 0x06, 0x205, 0xFD
DIMENSIONS, MERGECELLS, CALCMODE = 0x200, 0xE5, 0x0D
ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
LAST_SECTOR, LAST_COLUMN = 0xFFFFFFFA, 255


@dataclass
class Book:
    stream: bytes
    from_1904: bool = False
    sheets: dict[str, int] = field(default_factory=dict)  # where each begins
    formats: dict[int, str] = field(default_factory=dict)
    styles: list[int] = field(default_factory=list)  # the format of each


def book_of(data: bytes) -> Book:
    book = Book(_stream(data))
    if unpack_from("<H", book.stream, 4)[0] != 0x600:
        raise refusal("ingest.old_workbook")
    for kind, body in _records(book.stream, 0):
        if kind == FILEPASS:
            raise refusal("ingest.locked_workbook")
        if kind == DATE1904:
            book.from_1904 = body[0] == 1
        elif kind == BOUNDSHEET:
            book.sheets[_string(body[7:])] = unpack_from("<I", body)[0]
        elif kind == FORMAT:
            book.formats[unpack_from("<H", body)[0]] = _string(body[4:])
        elif kind == XF:
            book.styles.append(unpack_from("<H", body, 2)[0])
    return book


def marked_cells(book: Book, sheet: str, styles: Collection[int], mark: str) -> Iterator[tuple[int, int, str]]:
    """Row, column and the error shown; or `mark` for a number in one of the styles."""
    for kind, body in _records(book.stream, book.sheets[sheet]):
        if kind == DIMENSIONS:  # the reader sets this much memory aside
            first_row, rows, first_column, columns = unpack_from("<IIHH", body)
            if not (first_row <= rows <= 1 << 16 and first_column <= columns <= LAST_COLUMN + 2):
                raise ValueError("the sheet's size is impossible")
        if kind not in (NUMBER, RK, MULRK, FORMULA, BOOLERR, LABELSST):
            continue
        row, column, style = unpack_from("<HHH", body)
        if column > LAST_COLUMN:
            raise ValueError("a cell lies outside the sheet")
        if kind == BOOLERR and body[7]:
            yield row, column, ERRORS.get(body[6], "#ERROR")
        elif kind == FORMULA and body[12:14] == b"\xff\xff" and body[6] == 2:
            yield row, column, ERRORS.get(body[8], "#ERROR")
        elif kind == MULRK:
            starts = enumerate(range(4, len(body) - 2, 6), column)
            yield from ((row, n, mark) for n, start in starts if unpack_from("<H", body, start)[0] in styles)
        elif style in styles:
            yield row, column, mark


def merged_ranges(book: Book, sheet: str) -> Iterator[tuple[int, ...]]:
    """First and last row, and first and last column, all from 0."""
    for kind, body in _records(book.stream, book.sheets[sheet]):
        if kind == MERGECELLS:
            yield from iter_unpack("<4H", body[2:])


def calculates_manually(book: Book) -> bool:
    """Each sheet repeats the workbook's calculation mode before its cells. 0 is manual."""
    for start in book.sheets.values():
        for kind, body in _records(book.stream, start):
            if kind == CALCMODE:
                return body[:2] == b"\0\0"
            if kind == DIMENSIONS:
                break
    return False


def _string(flagged: bytes) -> str:
    return flagged[1:].decode("utf-16-le" if flagged[0] & 1 else "latin-1", errors="replace").replace("\0", "")


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """Those of one part of the workbook. A chart inside a sheet has a beginning and an end of its own."""
    depth = 0
    while True:
        kind, size = unpack_from("<HH", stream, position)
        depth += (kind == BOF) - (kind == EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size


def _chain(data: bytes, size: int, table: list[int], sector: int) -> bytes:
    parts: list[bytes] = []
    while sector < LAST_SECTOR:
        if len(parts) * size > len(data):
            raise ValueError("the sectors form a loop")
        parts.append(data[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(parts)


def _numbers(data: bytes) -> list[int]:
    return list(np.frombuffer(data, "<u4").tolist())


def _stream(data: bytes) -> bytes:
    size = {9: 512, 12: 4096}[data[30]]
    directory, _, cutoff, small_table, _, more, count = unpack_from("<7I", data, 48)
    body, listed = data[size:], _numbers(data[76:512])
    for _ in range(min(count, len(body) // size)):
        *further, more = _numbers(body[more * size : (more + 1) * size])
        listed += further
    table = _numbers(b"".join(body[n * size : (n + 1) * size] for n in listed[: len(body) // size] if n < LAST_SECTOR))
    entries = _chain(body, size, table, directory)
    starts = {entries[n : n + 64].decode("utf-16-le", "replace").split("\0")[0]: n for n in range(0, len(entries), 128)}
    start, length = unpack_from("<II", entries, starts["Workbook" if "Workbook" in starts else "Book"] + 116)
    if length >= cutoff:
        return _chain(body, size, table, start)
    small = _chain(body, size, table, unpack_from("<I", entries, 116)[0])
    return _chain(small, 64, _numbers(_chain(body, size, table, small_table)), start)
