"""The short way for a clean log: typed columns straight from Polars. Any doubt is left to the text path."""

import re
from collections.abc import Mapping as Lookup
from contextlib import suppress

import numpy as np
import polars as pl

from transforms.ingest.columns import Layout
from transforms.ingest.delimited import Header
from transforms.ingest.flags import may_be_long
from transforms.ingest.numbers import MISSING_NUMBERS, MISSING_WORDS, TWO_WAYS
from transforms.ingest.parsed import ASIDE
from transforms.ingest.rows import Rows, stamps_of
from transforms.ingest.subtotals import MAYBE_TOTAL, TOTAL_LABEL
from transforms.ingest.table import PADDING, cell_name
from transforms.ingest.zones import to_utc
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Mapping

PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
MISSING = sorted({form(word) for word in MISSING_WORDS for form in (str.lower, str.upper, str.title)})
FIRST_ROWS_BYTES = 4096
NONE_ASIDE = pl.DataFrame(schema=ASIDE)


def read_clean(data: bytes, header: Header, layout: Layout, located: Lookup[str, str]) -> Rows | None:
    """Exactly what `rows.read_rows` would give, or None."""
    source, separator = layout.source, header.separator
    numeric = {located[name] for name in layout.numeric}
    timed = {located[name] for name in source.time}
    special = source.where or layout.hashes_rows or layout.means or any(m.share_of for m in source.mappings)
    special = special or source.quality or layout.format == "hobo" or may_be_long(header.names)
    if special or not timed or timed & numeric or separator == " ":
        return None
    if source.decimal == "," or data.find(b'"', header.end) >= 0:
        return None
    columns = [cell_name(position) for position in range(len(header.names))]
    start = data[header.end : header.end + FIRST_ROWS_BYTES].decode(errors="ignore")
    first_rows = [row.split(separator) for row in start.split("\n")[:-1]]
    if not first_rows or any(len(row) != len(columns) for row in first_rows):
        return None
    cells = dict(zip(columns, zip(*first_rows, strict=True), strict=True))
    if separator != "," and not source.decimal and not any(map(_shows_point, (cells[name] for name in numeric))):
        return None
    last_row = data[-FIRST_ROWS_BYTES:].rstrip().rpartition(b"\n")[2].decode(errors="ignore")
    if columns[0] in timed and first_rows[0][0][:1].isdigit() and last_row[:1].isalpha():  # a total, or a signature
        return None
    floats = numeric | {name for name in set(columns) - timed if all(map(PLAIN_NUMBER.fullmatch, cells[name]))}
    schema = {name: pl.Float64 if name in floats else pl.String for name in columns}
    frame = _typed(data, header, schema)
    if frame is None:
        return None
    # Polars refuses a long row, but fills a short or blank one with nulls.
    separators = frame.height * (len(columns) - 1)
    if frame[columns[-1]].has_nulls() and data.count(separator.encode(), header.end) != separators:
        return None
    for name in set(columns) - floats - timed:
        words = frame[name].unique().str.strip_chars(PADDING).str.normalize("NFC")
        if words.str.contains(f"{TOTAL_LABEL}|{MAYBE_TOTAL}").any():
            return None

    lines = pl.Series("line", np.arange(header.next_line, header.next_line + frame.height))
    try:
        _, stamps = stamps_of(frame.hstack([lines]), source, located)
        time = to_utc(stamps, source.timezone, source.time).alias("time")
    except BadInput:
        return None
    if (stamps.resolution or set(columns) - floats - timed) and time.n_unique() < len(time):  # a sum, or a long log?
        return None
    values = [_values(frame[located[mapping.column]], mapping, layout) for mapping in source.mappings]
    if time.has_nulls() or any(column is None for column in values):
        return None
    return Rows(pl.DataFrame([lines, time, *values]), NONE_ASIDE.clone(), stamps.resolution)


def _typed(data: bytes, header: Header, schema: Lookup[str, type[pl.DataType]]) -> pl.DataFrame | None:
    for marks in (None, MISSING):  # looking for marks doubles the cost, so the first try does without
        with suppress(pl.exceptions.PolarsError):
            rows = pl.scan_csv(
                data,
                skip_lines=header.next_line - 1,
                has_header=False,
                separator=header.separator,
                quote_char=None,
                null_values=marks,
                schema=schema,
            )
            return rows.collect(engine="in-memory")  # for a file of this size, quicker than streaming
    return None


def _values(written: pl.Series, mapping: Mapping, layout: Layout) -> pl.Series | None:
    """In NumPy, since planning a query would cost more than running it. None if a cell says 'NaN' or 'inf'."""
    numbers, nulls = written.to_numpy(), written.null_count()
    scaled = numbers * mapping.scale.factor
    if np.count_nonzero(np.isfinite(scaled)) != len(scaled) - nulls:
        return None
    least, most = np.fmin.reduce(numbers), np.fmax.reduce(numbers)
    marks = [mark for mark in (*MISSING_NUMBERS, *layout.missing) if least <= mark <= most]
    if marks:
        scaled[np.isin(numbers, marks)] = np.nan
    values = pl.Series(mapping.key, scaled, nan_to_null=bool(nulls or marks))
    return (values + mapping.scale.offset).round(9) if mapping.scale.offset else values


def _shows_point(cells: tuple[str, ...]) -> bool:
    return any("." in cell and PLAIN_NUMBER.fullmatch(cell) and not re.match(TWO_WAYS, cell) for cell in cells)
