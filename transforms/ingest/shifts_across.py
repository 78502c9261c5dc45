"""Days across the top with a column for each shift below each day."""

import re
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from transforms.ingest.day_headings import Block
from transforms.ingest.table import Table
from transforms.vocabulary.site import Source
from transforms.vocabulary.text import unaccented

SHIFT = (
    r"(?:ca|kip|shift|c|s) ?(?:[1-4a-d]|i{1,3})|กะ.*"
    r"|(?:ca |buoi )?(?:sang|chieu|toi|ngay|dem)|(?:day|night|morning|afternoon|evening)(?: shift)?|am|pm"
)


def with_shifts(blocks: Sequence[Block], grid: Table, source: Source) -> tuple[Sequence[Block], int]:
    """The blocks with each day at each of its shifts' columns, and the number of shifts in a day.

    That is 1 unless every day has the same shifts, and every channel is an amount: the shifts' hours are not known.
    """
    counts = {_shifts(block, grid) for block in blocks}
    are_amounts = all(each.form in ("per_row", "events") and not each.share_of for each in source.mappings)
    if len(counts) > 1 or not are_amounts or source.stamp == "end" or (count := counts.pop()) == 1:
        return blocks, 1
    spread = ({n + k: day for n, day in block.days.items() for k in range(count)} for block in blocks)
    return [replace(block, days=days) for block, days in zip(blocks, spread, strict=True)], count


def shift_start(count: int) -> pl.Expr:
    """From `day` and `position`: the stamp of each cell, where `count` shifts share a day equally."""
    number = pl.col("position") - pl.col("position").min().over("block", "day")
    return (pl.col("day").cast(pl.Datetime) + pl.duration(hours=number * (24 // count))).dt.strftime("%Y-%m-%d %H:%M")


def _shifts(block: Block, grid: Table) -> int:
    below, starts = grid.rows.filter(pl.col("line") > block.line).head(1).select(grid.cells).rows(), sorted(block.days)
    count = starts[1] - starts[0] if len(starts) > 1 else 1
    if not below or not 1 < count <= 4 or starts != list(range(starts[0], starts[-1] + 1, count)):
        return 1
    names, *others = {tuple(map(unaccented, below[0][n : n + count])) for n in starts}
    return count if not others and len(set(names)) == count and all(re.fullmatch(SHIFT, n) for n in names) else 1
