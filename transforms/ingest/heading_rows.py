"""Telling rows of headings from rows of values, and stacking several such rows into each column's headings."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise

from transforms.ingest.columns import UNIT
from transforms.ingest.table import Merge
from transforms.vocabulary.text import folded

Cells = Sequence[str]
MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?"
    r"|nov(?:ember)?|dec(?:ember)?)\.?"
)
# These three are also given to Polars.
DATE = (
    rf"(?i)^'?(?:\d{{1,4}}[-/.]\d{{1,2}}[-/.]\d"
    rf"|\d{{1,2}}[-/ ]*(?:(?:{MONTH}|thg?|tháng)(?:[-/ ,\d]|$)|[ก-๙][ก-๙.]+ ?\d)|{MONTH}[-/ ]*\d)"
)
NUMBER = r"""^[-+−<>≤≥='" ]*[.,]?\d[\d\s.,:/'’"%+-]*(?:[eE][-+]?\d+)?$"""
VALUE = rf"{DATE}|{NUMBER}|^\d\d?:\d\d"
PERIOD = re.compile(r"(?i)(?:ngày|tháng|thg|t|q|quý) ?\d[\d/. -]*(?:(?:tháng|năm) ?\d+ ?)*")
NO_VALUE = re.compile(r"(?i)n/?a|nan|null|none|bad|#[A-Z/0 ]{3,}[!?]?|[-–—?.]*")
COLUMN_NUMBER = re.compile(r"[-(\[]?([0-9]{1,2})[)\]]?(?: ?=.*)?")
HOURS_OR_YEAR = re.compile(r"\d\d?:\d\d(?::00)?(?: ?[-–] ?\d\d?:\d\d)?|20[0-4]\d")
is_value = re.compile(VALUE).match


def is_heading_row(cells: Cells, named: Collection[str] = ()) -> bool:
    """Words, and no number or date. `named` are folded names that count as words whatever they look like."""
    filled = [cell for cell in cells if not NO_VALUE.fullmatch(cell)]
    if not filled or (PERIOD.fullmatch(cells[0]) and folded(cells[0]) not in named):
        return False
    return not any(is_value(cell) and folded(cell) not in named for cell in filled)


def numbers_columns(cells: Cells, above: Cells, below: Cells) -> bool:
    """A form's row of column numbers, as in (1) (2) (3), or engines 1 and 2, or hours, under one heading."""
    hours = [n for n, cell in enumerate(cells) if HOURS_OR_YEAR.fullmatch(cell)]
    if len(hours) > 1 and not cells[0] and len(hours) == sum(bool(is_value(cell)) for cell in cells):
        return any(not any(above[n : n + 1]) for n in hours)
    found = {n: COLUMN_NUMBER.fullmatch(cell) for n, cell in enumerate(cells) if is_value(cell) or "(" in cell}
    numbers = {n: int(match[1]) for n, match in found.items() if match}
    if len(numbers) < 2 or any(is_value(cells[n]) for n in found.keys() - numbers.keys()):
        return False
    first, run = min(numbers), list(numbers.values())
    if run == list(range(1, len(run) + 1)) and (len(run) > 2 or not cells[first].isdigit()):
        # The first of a month, or the first row of a list, is followed by the second.
        return not cells[first].isdigit() or list(below[first : first + 1]) != ["2"]
    continued = [n for n in numbers if numbers[n] > 1]
    under_one = all(numbers.get(n - 1) == numbers[n] - 1 and not any(above[n : n + 1]) for n in continued)
    return not cells[0] and bool(continued) and under_one and 0 not in run


def stacked(rows: Sequence[Cells], lines: Sequence[int], merges: Sequence[Merge] = ()) -> list[tuple[str, ...]]:
    """Each column's headings from the top, given the header's rows and their lines.

    A merged heading stands over every column of its range. So does one that is followed by blanks, which is how
    a merge is saved as text, if each of those columns has a heading of its own further down.
    """
    width = max(map(len, rows))
    grid = [[*row, *[""] * (width - len(row))] for row in rows]
    exact: set[tuple[int, int]] = set()  # cells whose extent is known
    for merge in merges:
        if merge.top in lines and merge.left < width:
            top = lines.index(merge.top)
            text = grid[top][merge.left]
            for level in (level for level, line in enumerate(lines) if text and merge.top <= line <= merge.bottom):
                for n in range(merge.left, min(merge.right + 1, width)):
                    grid[level][n] = text
                    exact.add((level, n))
    for level, row in enumerate(grid[:-1]):
        under = [next(filter(None, (lower[n] for lower in grid[level + 1 :])), "") for n in range(width)]
        for left, n in pairwise(n for n in range(width) if under[n] or row[n]):
            one_group = all(upper[n] == upper[left] for upper in grid[:level])
            # Beyond an empty column, a heading that has only its unit below it has ended.
            divided = under[left] and (n == left + 1 or not UNIT.fullmatch(under[left]))
            if not row[n] and one_group and divided and (level, left) not in exact:
                row[n] = row[left]
    return [tuple(dict.fromkeys(filter(None, column))) for column in zip(*grid, strict=True)]
