"""Typed cells spelled as comma-separated text: one line a row, and no number that can be read two ways."""

import io
import subprocess
import sys
from collections.abc import Sequence

import polars as pl

from transforms.ingest.limits import MOST_CELLS, check_extent
from transforms.ingest.numbers import TWO_WAYS, witnesses
from transforms.ingest.table import PADDING
from transforms.vocabulary.problems import refusal

UNPACK_PARQUET = """
import io, sys
import polars as pl
scan = pl.scan_parquet(io.BytesIO(sys.stdin.buffer.read()))
rows, columns = scan.select(pl.len()).collect().item(), len(scan.collect_schema())
sys.stdout.buffer.write(b"%d %d\\n" % (rows, columns))
if rows * columns <= int(sys.argv[1]):
    sys.stdout.buffer.write(scan.collect().write_ipc_stream(None).getvalue())
"""


def number_text(numbers: pl.Series, decimal: str | None) -> pl.Series:
    """The shortest digits that give the same number. A fourth decimal shows that 1.2340 is not a thousand and more."""
    text = numbers.cast(pl.String).str.strip_suffix(".0").str.replace(r"^(-?[0-9]{1,3}\.[0-9]{3})$", "${1}0")
    return text.str.replace(".", ",", literal=True) if decimal == "," else text


def moment_text(moments: pl.Series) -> pl.Series:
    """A column that holds only midnights is of days."""
    if getattr(moments.dtype, "time_zone", None):
        return moments.dt.to_string("%Y-%m-%d %H:%M:%S%.f%:z")
    days = (moments == moments.dt.truncate("1d")).all()
    return moments.dt.to_string("%Y-%m-%d" if days else "%Y-%m-%d %H:%M:%S%.f")


def clock_text(milliseconds: pl.Series) -> pl.Series:
    """Hours run on past 24, so that a length of time is never taken for a time of day."""
    seconds = (milliseconds + 500) // 1000
    hours, minutes, rest = (n.cast(pl.String).str.zfill(2) for n in (seconds // 3600, seconds // 60 % 60, seconds % 60))
    return hours + ":" + minutes + ":" + rest


def written_text(cells: pl.Series, decimal: str | None) -> pl.Series:
    """Text cells. Only its like can say what a typed '1.234' means; if none does, an apostrophe marks the doubt."""
    doubtful = cells.str.strip_chars(PADDING).str.contains(TWO_WAYS)
    if decimal or not doubtful.any():
        return cells
    marks, bare = list(witnesses(cells.to_frame("cell"), ["cell"])), cells.str.strip_chars(PADDING)
    if len(marks) == 1:
        whole = bare.str.replace("[.,]", "")
        settled = (bare + "0").zip_with(bare.str.contains(marks[0], literal=True).fill_null(False), whole)
    else:
        settled = "'" + bare
    return settled.zip_with(doubtful.fill_null(False), cells)


def as_lines(columns: Sequence[pl.Series]) -> bytes:
    if not columns:
        return b""
    frame = pl.DataFrame({str(position): column for position, column in enumerate(columns)})
    lines = io.BytesIO()
    frame.select(pl.all().str.replace_all(r"[\r\n\x00]+", " ").replace("", None)).write_csv(lines, include_header=False)
    return lines.getvalue()


def parquet_text(data: bytes, decimal: str | None) -> bytes:
    """The names are line 1. A damaged file can make Polars abort, so a process of its own unpacks it."""
    command = [sys.executable, "-P", "-c", UNPACK_PARQUET, str(MOST_CELLS)]
    unpacked = subprocess.run(command, input=data, capture_output=True, check=False)
    if unpacked.returncode:
        raise refusal("ingest.damaged_parquet")
    size, _, stream = unpacked.stdout.partition(b"\n")
    check_extent(*map(int, size.split()))
    try:
        frame = pl.read_ipc_stream(io.BytesIO(stream))
        return as_lines([pl.Series([column.name]).append(_column_text(column, decimal)) for column in frame])
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise refusal("ingest.unreadable_parquet") from error


def _column_text(column: pl.Series, decimal: str | None) -> pl.Series:
    kind = column.dtype
    if kind.is_numeric():
        return number_text(column, decimal)
    if kind == pl.Datetime:
        return moment_text(column)
    if kind == pl.Duration:
        return clock_text(column.dt.total_milliseconds())
    if kind == pl.Time:
        return column.dt.to_string("%H:%M:%S%.f")
    if kind.is_nested() or kind in (pl.Binary, pl.Object):
        return pl.repeat("#NOT A VALUE", len(column), eager=True)
    return written_text(column.cast(pl.String), decimal)
