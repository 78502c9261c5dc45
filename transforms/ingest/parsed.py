"""What a raw file becomes: readings that remember their line, and the rows that do not count."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

import polars as pl

from transforms.vocabulary.site import Interval, Mapping

# One record for each bad cell or row, or for each run of lines that were skipped for one harmless reason.
ASIDE = pl.Schema(
    {
        "line": pl.Int64,
        "last_line": pl.Int64,
        "rows": pl.Int64,  # whole rows that this record keeps out of the readings; 0 for one bad cell of a row
        "key": pl.String,  # the channel of a bad cell; null for a whole row
        "time": pl.Int64,
        "reason": pl.String,
        "raw": pl.String,
    }
)
# The other reasons, such as 'filtered', are harmless.
FAULTS = ("unreadable", "bad_quality", "other_table", "possible_total")
AT_LEAST, AT_MOST = ":at_least", ":at_most"  # after a key, the columns that hold the bound of '>5000' and of '<10'


class Remark(NamedTuple):
    """Something to report about a whole file or sheet. `stages.remarks` makes a finding of each case."""

    case: Literal[
        "empty",
        "summary",
        "plan",
        "other_table",
        "missed",
        "hidden",
        "copy",
        "manual",
        "member_copy",
        "member_unread",
    ]
    sheet: str | None = None
    other: str | None = None  # the sheet or member that it repeats


@dataclass(frozen=True)
class Parsed:
    """One file, or one sheet of a workbook, read as one [[sources]] block says.

    `readings` has `line` (Int64, from 1), `time` (Int64, milliseconds since 1970 in UTC) and, for each mapping,
    a Float64 column named by its key: finite, in the stored unit (per `scale.per` for a rate), and null where the
    cell is missing or bad. Where a mapping is of tickets or samples, `row_hash` (UInt64) is equal for rows that
    are identical in every column. Rows keep the file's order. A line with months across gives several readings.

    A cell such as '>5000' or '<10' is no reading: its value is null, and it is in `aside` as unreadable. Its number,
    in the stored unit, is in a further Float64 column, `key + AT_LEAST` for '>' and `key + AT_MOST` for '<', which is
    null in every other row. Only a file that has such a cell has that column; `series.logs.Log.limits` reads both.
    A ticket that may be a subtotal is held like '>5000', and is in `aside` as `possible_total`.

    rows_read = distinct lines in `readings` + the sum of `rows` in `aside`.
    """

    file: str  # relative to the workspace, with forward slashes
    sha256: str
    size: int
    format: str
    mappings: tuple[Mapping, ...]  # the source's own, or those of its weather format
    stamp: Literal["start", "end"]
    interval: Interval | None  # declared by the source or fixed by the format
    resolution: Interval | None  # a day, month or year, where the stamps say nothing finer
    timezone: str  # in which stamps without a zone were read
    readings: pl.DataFrame
    aside: pl.DataFrame
    rows_read: int
    sheet: str | None = None  # whose rows the lines are; in a zip archive, as `vocabulary.members` names it
    month: date | None = None  # the first day of the month that its day numbers were taken to be of
    remarks: tuple[Remark, ...] = ()
    # By key: the headings of its column from the top. A unit from the title or a column of units is one, in brackets.
    headings: dict[str, tuple[str, ...]] = field(default_factory=dict)
    letters: dict[str, str] = field(default_factory=dict)  # by a column's name in the source: its letter, as in '@F'

    def column_of(self, mapping: Mapping) -> str:
        """The same for all the names of one column, such as its heading and its letter."""
        return self.letters.get(mapping.column, mapping.column)

    @property
    def part(self) -> str:
        """A name that no other file or sheet has."""
        return self.file if self.sheet is None else f"{self.file}/{self.sheet}"
