"""Finding a log's header, which may take several rows, stand below titles and other tables, or be absent."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

from transforms.ingest.columns import Layout, columns_named, lettered, main_heading, name_parts, positions
from transforms.ingest.delimited import HEAD_ROWS, Header, find_header, head_rows, separators_of, whole_head
from transforms.ingest.heading_rows import DATE, is_heading_row, is_value, numbers_columns, stacked
from transforms.ingest.table import Merge
from transforms.vocabulary.problems import refusal
from transforms.vocabulary.site import Source
from transforms.vocabulary.text import folded

MOST_HEADING_ROWS = 8


@dataclass(frozen=True)
class _Block:
    """A header, and the rows of values between it and the next."""

    header: Header
    values: list[Header]


def log_header(data: bytes, source: Source, wanted: Sequence[str], merges: Sequence[Merge] = ()) -> Header:
    """The header whose columns answer to the wanted names; failing that, the likeliest one, for the message.

    With no names wanted, it is the header of the first large table. `merges` are those of a workbook's sheet.
    """
    head = whole_head(data)
    if source.header_row == 0:
        return _no_header(_evenest_rows(head, source))
    named = [name for name in wanted if lettered(name) is None]
    parts = {folded(part) for name in named for part in name_parts(name)}
    row = find_header(data, source, wanted if source.header_row else named)
    cells = [folded(cell) for cell in row.names]
    by_name = all(positions(name, cells) and (name in named or folded(name) in cells) for name in wanted)
    if wanted and by_name:
        return _around(row, head, parts, merges)
    if source.header_row:
        rows = _evenest_rows(head, source)
        return _around(next((each for each in rows if each.line == row.line), row), head, parts, merges)
    blocks = [block for rows in _splittings(head, source) for block in _blocks(rows, parts, merges)]
    found = [sum(bool(columns_named(name, block.header.headings)) for name in named) for block in blocks]
    holders = [block for block, count in zip(blocks, found, strict=True) if count == max(found)]
    if not holders or max(found) < sum(bool(positions(name, cells)) for name in named):
        return row
    holders = [block for block in holders if block.header.separator == holders[0].header.separator]
    return _log(holders, source, wanted)


def timed_by_headings(layout: Layout, header: Header) -> Layout:
    """Time columns that are named by letter take their headings, which may give a zone or say 'Year' and 'Day'."""
    if all(lettered(name) is None for name in layout.source.time):
        return layout

    def renamed(name: str) -> str:
        found = columns_named(name, header.headings)
        heading = header.names[found[0]] if len(found) == 1 and lettered(name) is not None else ""
        return heading if heading and columns_named(heading, header.headings) == found else name

    return replace(layout, source=layout.source.model_copy(update={"time": tuple(map(renamed, layout.source.time))}))


def _splittings(head: str, source: Source) -> list[list[Header]]:
    """The first rows under each separator, starting with the one that gives the most rows of values of one width."""

    def whole(cell: str) -> bool:
        return bool(is_value(cell)) and not re.search(r"[;\t|]", cell)

    def evenness(rows: list[Header]) -> tuple[float, int]:
        widths = Counter(len(row.names) for row in rows if len(row.names) > 1 and any(map(whole, row.names)))
        width, count = (widths.most_common(1) or [(0, 0)])[0]
        separator = rows[0].separator if rows else ""
        return count * {" ": 0.4, ",": 0.9}.get(separator, 1), width  # commas and blanks also occur within cells

    most = max(HEAD_ROWS, source.header_row or 0) + MOST_HEADING_ROWS
    splittings = [list(islice(head_rows(head, each), most)) for each in separators_of(head, source)]
    return sorted(splittings, key=evenness, reverse=True)


def _evenest_rows(head: str, source: Source) -> list[Header]:
    return _splittings(head, source)[0]


def _no_header(rows: Sequence[Header]) -> Header:
    if not rows:
        raise refusal("ingest.empty_file")
    widths = Counter(len(row.names) for row in rows if any(map(is_value, row.names)))
    width = (widths.most_common(1) or [(len(rows[0].names), 0)])[0][0]
    return Header(rows[0].separator, ("",) * width, line=0, next_line=1, end=0, stack=((),) * width)


def _last_heading(rows: Sequence[Header], first: int, merges: Sequence[Merge]) -> int:
    """The index of the last row of a header that includes `rows[first]`."""
    last = first
    while last + 1 < len(rows) and last - first + 1 < MOST_HEADING_ROWS:
        row, below = rows[last + 1], rows[last + 2].names if last + 2 < len(rows) else ()
        under_merge = any(rows[first].line <= merge.top < row.line <= merge.bottom for merge in merges)
        under_merge = under_merge and not row.names[0] and not _is_dated(row)
        if not (is_heading_row(row.names) or under_merge or numbers_columns(row.names, rows[last].names, below)):
            break
        last += 1
    return last


def _around(row: Header, head: str, parts: set[str], merges: Sequence[Merge]) -> Header:
    """A row of names, with the rows of headings just above and below it."""
    following = head_rows(head, row.separator)
    rows = list(islice(following, row.line + 1))
    at = next(n for n, each in enumerate(rows) if each.line == row.line)
    if not at and not merges and len(rows) > 1 and rows[1].names and re.match(DATE, rows[1].names[0]):
        return row  # the usual log
    rows += islice(following, HEAD_ROWS if merges else MOST_HEADING_ROWS + 1)
    merges = [merge for merge in merges if merge.top <= row.line + MOST_HEADING_ROWS]
    first, last = at, _last_heading(rows, at, merges)
    while first and last - first + 1 < MOST_HEADING_ROWS and is_heading_row(rows[first - 1].names, parts):
        first -= 1
    own = [each for each in rows[first : last + 1] if each is rows[at] or _heads_columns(each, rows[at], parts)]
    lower = (n + 1 for each in own if each.line > row.line for n, cell in enumerate(each.names) if cell)
    stack = _stack(own, rows[last + 1 :], merges)[: max([len(row.names), *lower])]
    names = tuple(name or main_heading(headings) for name, headings in zip_longest(row.names, stack))
    return replace(row, names=names, stack=stack, last_line=rows[last].next_line - 1, main_row=row.names)


def _heads_columns(row: Header, fullest: Header, parts: set[str]) -> bool:
    """False for a title or a remark that touches the header."""
    filled = [n for n, cell in enumerate(row.names) if cell]
    if any(folded(row.names[n]) in parts for n in filled):
        return True
    start = next((n for n, cell in enumerate(fullest.names) if cell), 0)
    labels = row.line < fullest.line and any(re.search(r":(?:\s|$)", row.names[n]) for n in filled)  # 'Plant: North'
    return bool(filled) and not labels and not (len(filled) == 1 and filled[0] <= start and any(fullest.names[:1]))


def _stack(rows: Sequence[Header], below: Sequence[Header], merges: Sequence[Merge]) -> tuple[tuple[str, ...], ...]:
    """An empty column that only widens the one before it, as on a printed form, has no headings."""
    stack = stacked([row.names for row in rows], [row.line for row in rows], merges)

    def widens(n: int) -> bool:
        return n > 0 and stack[n] == stack[n - 1] and not any(any(row.names[n : n + 1]) for row in (*rows, *below))

    return tuple(() if widens(n) else headings for n, headings in enumerate(stack))


def _is_dated(row: Header) -> bool:
    return any(re.match(DATE, cell) for cell in row.names)


def _blocks(rows: Sequence[Header], parts: set[str], merges: Sequence[Merge]) -> Iterator[_Block]:
    """Each run of headings. Values above the first have a header with no names."""
    merges = [merge for merge in merges if rows and merge.top <= rows[-1].line]
    words = {part for part in parts if not part.isdigit() or len(part) == 4}
    runs, n = [], 0
    while n < len(rows):
        if is_heading_row(rows[n].names, words):
            first, n = n, _last_heading(rows, n, merges)
            while n + 1 < len(rows) and is_heading_row(rows[n + 1].names, words):  # a long title block
                n = _last_heading(rows, n + 1, merges)
            if any(sum(map(bool, row.names)) > 1 for row in rows[first : n + 1]):
                runs.append((max(first, n + 1 - MOST_HEADING_ROWS), n))
        n += 1
    starts = [*(first for first, _ in runs), len(rows)]
    if values := [row for row in rows[: starts[0]] if any(map(is_value, row.names[:1])) or _is_dated(row)]:
        yield _Block(_no_header(values), values)
    for (first, last), end in zip(runs, starts[1:], strict=True):
        run, values = rows[first : last + 1], [row for row in rows[last + 1 : end] if any(map(is_value, row.names))]
        fullest = max(run, key=lambda row: sum(map(bool, row.names)))
        own = [row for row in run if row is fullest or _heads_columns(row, fullest, parts)]
        stack = _stack(own, values, merges)
        names = tuple(map(main_heading, stack))
        top = next((row for row in own if sum(map(bool, row.names)) > 1), own[0])  # a lone heading may be a title too
        yield _Block(replace(rows[last], names=names, line=top.line, stack=stack), values)


def _log(blocks: Sequence[_Block], source: Source, wanted: Sequence[str]) -> Header:
    """Of several tables, the first large one that fills the wanted columns; one with dates before one without."""

    def cells(block: _Block, row: Header, names: Sequence[str]) -> list[str]:
        places = [n for name in names for n in columns_named(name, block.header.headings)]
        return [row.names[n] for n in places if n < len(row.names)] if names else list(row.names)

    def size(block: _Block, time: str) -> int:
        measured = [name for name in wanted if name not in source.time]
        if not all(columns_named(name, block.header.headings) for name in wanted):
            return 0
        return sum(
            any(re.match(time, cell) for cell in cells(block, row, source.time))
            and any(map(is_value, cells(block, row, measured)))
            for row in block.values
        )

    sizes = [size(block, DATE) for block in blocks]
    dated = [block.header for block, count in zip(blocks, sizes, strict=True) if count]
    by_letter = any(lettered(name) is not None for name in wanted)
    if by_letter and len({header.names for header in dated if header.line}) > 1:
        raise refusal("ingest.several_tables", lines=[str(header.line) for header in dated if header.line][:8])
    if wanted and dated:
        return dated[0]
    sizes = sizes if max(sizes) > 2 else [size(block, r".*\d") for block in blocks]
    if not by_letter and wanted:  # a month with few rows is still the log's
        return next(block.header for block, count in zip(blocks, sizes, strict=True) if count or not max(sizes))
    return next(block.header for block, count in zip(blocks, sizes, strict=True) if 4 * count >= max(sizes))
