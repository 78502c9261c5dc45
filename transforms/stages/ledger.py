"""The account of a file's rows: read = used + set aside."""

from calendar import monthrange
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from transforms.ingest.parsed import Parsed
from transforms.ingest.read import raw_text
from transforms.series.clock import day_of, period_of
from transforms.tables.inputs import INPUT_LINES, SET_ASIDE_ROWS
from transforms.vocabulary.site import Site, Source


def account(
    root: Path, site_id: str, number: int, source: Source, parsed: Parsed, rejected: pl.DataFrame, copy_of: str | None
) -> tuple[dict[str, Any], pl.DataFrame]:
    """A file's or sheet's row of input_files, and its rows of set_aside_rows. `rejected` is what the series refused."""
    lines = parsed.readings["line"]
    if copy_of:
        whole = {"line": lines.min() or 1, "last_line": lines.max() or 1, "rows": parsed.rows_read}
        aside = parsed.aside.clear(1).with_columns(
            **whole, reason=pl.lit("duplicate_file"), raw=pl.lit(None, pl.String)
        )
    else:
        aside = _with_rejected(root, source, parsed, rejected)
    set_aside = int(aside["rows"].sum())
    owner = {"site_id": site_id, "source": number, "file": parsed.file}
    row = owner | {
        "sha256": parsed.sha256,
        "size_bytes": parsed.size,
        "format": parsed.format,
        "rows_read": parsed.rows_read,
        # Counted apart from rows_set_aside, so that the check on their sum can fail.
        "rows_used": 0 if copy_of else _distinct(lines) - set_aside + int(parsed.aside["rows"].sum()),
        "rows_set_aside": set_aside,
    }
    if aside.is_empty():
        return row, SET_ASIDE_ROWS.of_frames([])
    key = pl.col("key").str.splitn(".", 2).struct
    return row, aside.select(
        *(pl.lit(value).alias(name) for name, value in owner.items()),
        "line",
        "last_line",
        "reason",
        row_count="rows",
        channel=key.field("field_0"),
        label=pl.when(pl.col("key").is_not_null()).then(key.field("field_1").fill_null("")),
        raw_text="raw",
        sheet=pl.lit(parsed.sheet, pl.String),
    )


def by_file(rows: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """Rows of input_files, with those of one workbook's sheets added up."""
    files: dict[tuple[int, str], dict[str, Any]] = {}
    for row in rows:
        earlier = files.get(key := (row["source"], row["file"]), {})
        files[key] = row | {name: row[name] + earlier[name] for name in earlier if name.startswith("rows_")}
    return list(files.values())


def line_ranges(
    site: Site, number: int, parsed: Parsed, days: tuple[date, date] | None = None
) -> Iterator[dict[str, Any]]:
    """A file's rows of input_lines, for the years of the crediting period or for `days`, a first and a last.

    A part month takes the month's levels and samples, so only an amount is cut to the very days.
    """
    times, lines = parsed.readings["time"].to_numpy(), parsed.readings["line"].to_numpy()
    if not len(times):
        return
    times = times - (parsed.stamp == "end")  # a stamp that closes its interval belongs to the moment before
    first, last = (day_of(int(moment), site.timezone).year for moment in (times.min(), times.max()))
    begins, ends = days or (site.start, site.end)
    months = begins.replace(day=1), ends.replace(day=monthrange(ends.year, ends.month)[1])
    for year in range(max(first, begins.year), min(last, ends.year) + 1):
        opens, closes = period_of(date(year, 1, 1), date(year, 12, 31), site.timezone)
        inside = None if first == last else (times >= opens) & (times < closes)
        for each in parsed.mappings:
            column = parsed.readings[each.key]
            held = column.is_not_null().to_numpy() if column.has_nulls() else None
            masks = [mask for mask in (inside, held) if mask is not None]
            if days:
                since, until = period_of(*(days if each.channel.kind == "amount" else months), site.timezone)
                masks.append((times >= since) & (times < until))
            own = lines[np.logical_and.reduce(masks)] if masks else lines
            if len(own):
                row = (
                    site.site_id,
                    number,
                    parsed.file,
                    each.channel.name,
                    each.label,
                    year,
                    int(own.min()),
                    int(own.max()),
                    len(own),
                    parsed.sheet,
                )
                yield dict(zip(INPUT_LINES.schema, row, strict=True))


def _distinct(lines: pl.Series) -> int:
    numbers = lines.to_numpy()
    return len(numbers) if (numbers[1:] > numbers[:-1]).all() else lines.n_unique()


def _with_rejected(root: Path, source: Source, parsed: Parsed, rejected: pl.DataFrame) -> pl.DataFrame:
    """A row whose every reading is bad is set aside whole: its first record counts it."""
    aside = parsed.aside
    if not rejected.is_empty():
        raw = raw_text(root / parsed.file, source, rejected["line"].unique(), parsed)
        cells = rejected.join(raw, on="line", how="left").with_columns(last_line="line", rows=pl.lit(0, pl.Int64))
        aside = pl.concat([aside, cells.with_columns(time=pl.lit(None, pl.Int64)).select(aside.columns)])
    is_cell = pl.col("key").is_not_null() & (pl.col("rows") == 0)
    if aside.is_empty() or aside.filter(is_cell).is_empty():
        return aside
    numbers = pl.sum_horizontal(pl.col(each.key).is_not_null().cast(pl.Int64) for each in parsed.mappings)
    spoilt = (
        parsed.readings.join(aside.filter(is_cell), on="line", how="semi")
        .group_by("line")
        .agg(numbers=numbers.sum())
        .join(rejected.group_by("line").len(), on="line", how="left")
        .filter(pl.col("numbers") <= pl.col("len").fill_null(0))
    )
    first_of_spoilt = pl.col("line").is_in(spoilt["line"].implode()) & pl.col("line").is_first_distinct()
    return aside.sort("line", "key").with_columns(rows=pl.when(first_of_spoilt).then(1).otherwise("rows"))
