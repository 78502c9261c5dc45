"""Delimited text: its separator, its header and its cells."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import polars as pl

from transforms.ingest.columns import locate, positions
from transforms.ingest.decoding import HEAD_BYTES
from transforms.ingest.limits import MOST_COLUMNS
from transforms.ingest.table import PADDING, Table, cell_name
from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.site import Source
from transforms.vocabulary.text import folded

SEPARATORS = (",", ";", "\t", "|", " ")  # a space stands for any run of blanks
SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
HEAD_ROWS = 200


@dataclass(frozen=True)
class Header:
    separator: str
    names: tuple[str, ...]
    line: int
    next_line: int
    end: int  # in bytes
    stack: tuple[tuple[str, ...], ...] = ()  # `headings`, where the header is more than the row of `names`
    last_line: int = 0  # of the header, if it goes on at `next_line`, as with a row of units
    main_row: tuple[str, ...] = ()  # the row on `line`, if it was found by its names: they go before other headings

    @property
    def headings(self) -> tuple[tuple[str, ...], ...]:
        """Each column's headings from the top. One that spans several columns is given for each."""
        return self.stack or tuple((name,) if name else () for name in self.names)

    def locate(self, wanted: Sequence[str]) -> dict[str, str]:
        """The table's column for each wanted name."""
        return locate(wanted, self.names, self.line, self.stack, self.main_row)


def head_of(data: bytes) -> str:
    return data[:HEAD_BYTES].decode(errors="ignore")


def whole_head(data: bytes) -> str:
    """The start of the text, with a line end after the last row of a short file."""
    head = head_of(data)
    return head + "\n" if len(data) <= HEAD_BYTES and not head.endswith("\n") else head


def find_header(data: bytes, source: Source, wanted: Sequence[str]) -> Header:
    """The first row that holds every wanted name; failing that, the likeliest one, for the message."""
    head = whole_head(data)
    best: tuple[tuple[int, bool, int], Header] | None = None
    for separator in separators_of(head, source):
        for row in islice(head_rows(head, separator), max(HEAD_ROWS, source.header_row or 0)):
            if source.header_row not in (None, row.line):
                continue
            folded_names = [folded(name) for name in row.names]
            found = sum(bool(positions(name, folded_names)) for name in wanted)
            if found == len(wanted):
                return row
            rank = (found, separator != " " and len(row.names) > 1, sum(map(bool, row.names)))
            if best is None or rank > best[0]:
                best = rank, row
    if best is None and source.header_row is not None:
        raise refusal("ingest.no_header_row", row=source.header_row)
    if best is None:
        raise refusal("ingest.long_first_line", most=HEAD_BYTES).at(line=1)
    return best[1]


def separators_of(head: str, source: Source) -> Sequence[str]:
    if source.separator is not None:
        separator = SEPARATOR_NAMES.get(source.separator.lower(), source.separator)
        if len(separator) != 1 or separator in '"\n\r' or not separator.isascii():
            raise refusal("ingest.bad_separator", separator=quoted(source.separator))
        return (separator,)
    declared = re.match(r'(?i)"?sep=([\t !#-~])', head)
    return (declared[1],) if declared else SEPARATORS


def _syntax(separator: str) -> tuple[str, str]:
    """Patterns for a cell and for what parts two cells. A quote counts only where it wraps a whole cell (RFC 4180)."""
    mark = r" \t" if separator == " " else f"\\x{ord(separator):02x}"
    gap, padding = (f"[{mark}]+", "") if separator == " " else (f"[{mark}]", " *")
    return rf'(?:{padding}"(?:[^"]|"")*"{padding}|[^{mark}\n]*)', gap


def head_rows(head: str, separator: str) -> Iterator[Header]:
    cell = re.compile(r"{}(?:{}|\n)".format(*_syntax(separator)))
    line, start, end = 1, 0, 0
    while True:
        names, position = [], start
        while found := cell.match(head, position):
            position = found.end()
            text = found[0][:-1].strip(PADDING)
            if text or separator != " ":
                names.append(text[1:-1].replace('""', '"').strip(PADDING) if _is_quoted(text) else text)
            if head[position - 1] == "\n":
                break
            if len(names) > MOST_COLUMNS:
                raise refusal("ingest.many_columns", most=MOST_COLUMNS).at(line=line)
        else:
            return
        row = head[start:position]
        end += len(row.encode())
        yield Header(separator, tuple(names), line, line + row.count("\n"), end)
        line, start = line + row.count("\n"), position


def _is_quoted(text: str) -> bool:
    return len(text) > 1 and text[0] == text[-1] == '"'


def split_rows(data: bytes, header: Header) -> pl.DataFrame:
    """`line`, `last_line` and `raw` of each row below the header."""
    body = data[header.end :].decode().rstrip("\n")
    raw = pl.Series("raw", [body]).str.split("\n")[0]
    if '"' in body and not _plainly_quoted(raw, header.separator):
        cell, gap = _syntax(header.separator)
        raw = pl.Series("raw", [body + "\n"]).str.extract_all(rf"(?:{cell}{gap})*{cell}\n")[0].str.strip_suffix("\n")
    breaks = pl.col("raw").str.count_matches("\n", literal=True).cast(pl.Int64)
    last_line = (breaks + 1).cum_sum() + (header.next_line - 1)
    return pl.DataFrame({"raw": raw}).select(line=last_line - breaks, last_line=last_line, raw="raw")


def _plainly_quoted(lines: pl.Series, separator: str) -> bool:
    """Quotes only wrap cells that would be the same without them."""
    mark = f"\\x{ord(separator):02x}"
    cell = f'(?:"[^"{mark}]*"|[^"{mark}]*)'
    return separator != " " and lines.str.contains(f"^{cell}(?:{mark}{cell})*$").all()


def _even_cells(raw: pl.Series, separator: str, width: int, quotes: bool) -> pl.DataFrame | None:
    """The short way, for rows that Polars splits just as `_syntax` does and that all have the header's width."""
    mark = f"\\x{ord(separator):02x}"
    cell = f'(?:"(?:[^"\\n]|"")*"|[^"\\n{mark}]*)'
    if separator == " " or not 1 < width <= 100:
        return None
    if quotes:
        even = raw.str.contains(f"^{cell}(?:{mark}{cell}){{{width - 1}}}$")
    else:
        even = raw.str.count_matches(separator, literal=True) == width - 1
    if not even.all():
        return None
    schema = {cell_name(n): pl.String for n in range(width)}
    text = f"\n{raw.str.join(chr(10)).item()}\n".encode()
    cells = pl.read_csv(text, skip_lines=1, has_header=False, separator=separator, schema=schema)
    return cells.select(pl.all().fill_null("").str.strip_chars(PADDING)) if cells.height == len(raw) else None


def read_table(data: bytes, header: Header, used: Sequence[str]) -> Table:
    """`used` are the columns that will be read: a row that stops before one of them does not fit."""
    separator, width = header.separator, len(header.names)
    rows = split_rows(data, header)
    quotes, cut_off = data.find(b'"', header.end) >= 0, not data.endswith(b"\n")
    if (even := _even_cells(rows["raw"], separator, width, quotes)) is not None:
        rows = rows.hstack(even).with_columns(fits=True)
        return Table(header.names, header.line, rows, separator, cut_off, stack=header.stack)
    _refuse_swallowed_rows(rows, header)
    if quotes and _plainly_quoted(rows["raw"], separator):
        quotes = False
        bare = pl.col("raw").str.replace_all('"', "", literal=True)
    else:
        bare = pl.col("raw")
    raw = pl.col("raw").str.strip_chars(" \t") if separator == " " else pl.col("raw")
    if separator == " " or quotes:
        text = pl.element().str.strip_suffix(separator).str.strip_chars(PADDING)
        inner = text.str.strip_prefix('"').str.strip_suffix('"').str.replace_all('""', '"', literal=True)
        cell = pl.when(text.str.contains(r'(?s)^".*"$')).then(inner.str.strip_chars(PADDING)).otherwise(text)
        cells = (raw + separator).str.extract_all("".join(_syntax(separator))).list.eval(cell)
    else:
        cells = bare.str.split(separator).list.eval(pl.element().str.strip_chars(PADDING))
    rows = rows.with_columns(cells=cells).with_columns(
        *(pl.col("cells").list.get(n, null_on_oob=True).fill_null("").alias(cell_name(n)) for n in range(width)),
        width=pl.col("cells").list.len(),
        spills=pl.col("cells").list.slice(width).list.join("") != "",
    )
    rows = rows.with_columns(fits=_fits(rows, header, used, cut_off)).drop("cells", "width", "spills")
    return Table(header.names, header.line, rows, separator, cut_off, stack=header.stack)


def _fits(rows: pl.DataFrame, header: Header, used: Sequence[str], cut_off: bool) -> pl.Expr:
    """A row may leave out remarks at its end or add blanks there. Any other width may mean shifted columns."""
    full, width = len(header.names), pl.col("width")
    if (rows["width"] == full).all():
        return pl.lit(True)
    numeric = rows.select(pl.col(cell_name(n)).str.contains(r"^[-+]?[0-9][0-9.,]*$").any() for n in range(full)).row(0)
    needed = 1 + max(n for n in range(full) if numeric[n] or cell_name(n) in used)
    widths = rows.filter(width > 1)["width"].mode()
    usual = widths.sort()[0] if len(widths) else full
    # Between commas, one more cell than the other rows have is as likely an unquoted decimal comma.
    padded = ~pl.col("spills") & ((width == usual) | pl.lit(header.separator != ","))
    cut = pl.lit(cut_off) & (pl.col("line") == pl.col("line").max()) & (width < usual)
    return pl.when(width > full).then(padded).otherwise((width >= needed) & ~cut)


def _refuse_swallowed_rows(rows: pl.DataFrame, header: Header) -> None:
    """Two ditto marks, or two stray quotes, would make one cell of all the rows between them."""
    if header.separator == " " or len(header.names) < 2:
        return
    separators = pl.element().str.count_matches(header.separator, literal=True)
    whole_rows = pl.col("raw").str.split("\n").list.eval(separators >= len(header.names) - 1).list.all()
    swallowing = rows.filter(pl.col("last_line") > pl.col("line")).filter(whole_rows)
    if swallowing.height:
        raise refusal("ingest.stray_quote", last=swallowing["last_line"][0]).at(line=swallowing["line"][0])
