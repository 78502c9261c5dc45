"""Tickets and samples: rows that stand for themselves, and cover no time."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from transforms.series.journal import Place
from transforms.series.logs import Log
from transforms.vocabulary.months import Flags, Floats, Ints
from transforms.vocabulary.site import Mapping

SAME_DIGITS = 9  # two exports of one value may differ by rounding in a change of unit


@dataclass(frozen=True, eq=False)
class Entries:
    """One channel's rows in order of time. A row that overlapping exports both hold is here once."""

    mapping: Mapping
    logs: tuple[Log, ...]
    log: Ints
    row: Ints
    time: Ints
    values: Floats  # NaN where the cell is empty or was set aside
    blank: Flags  # the cell was empty, or unreadable
    repeat: Flags  # identical to an earlier row of the same file
    copy: Ints = field(default_factory=lambda: np.empty(0, np.int64))  # how many such rows come before it
    written: Floats = field(default_factory=lambda: np.empty(0))  # the value, even where it was set aside
    at_least: Floats = field(default_factory=lambda: np.empty(0))  # the number of a cell such as '>5000', else NaN
    at_most: Floats = field(default_factory=lambda: np.empty(0))  # and of one such as '<10'
    beside: Flags = field(default_factory=lambda: np.empty(0, np.bool_))  # the row has a value in another column
    twinned: Flags = field(default_factory=lambda: np.empty(0, np.bool_))  # another file has it, with other columns

    @property
    def tallied(self) -> bool:
        """Whether these are yes-or-no samples or survey answers, of which honest ones are often identical."""
        return _tallied(self.mapping)

    def place(self, entry: int) -> Place:
        return self.logs[int(self.log[entry])].place(int(self.row[entry]))

    def covers_until(self) -> int | None:
        valid = self.time[~np.isnan(self.values)]
        return int(valid[-1]) + 1 if len(valid) else None


def entries_of(parts: Sequence[tuple[Log, Mapping, Floats]]) -> Entries:
    """A row occurs as often as it does in the one file that holds it most often.

    Rows of two files are the same row if their time and value agree, whatever their other columns. Yes-or-no samples
    and survey answers agree too easily for that, and must be identical in every column.
    """
    frames = []
    for number, (log, mapping, values) in enumerate(parts):
        rows, written = np.arange(len(values)), log.column(mapping.key)
        at_least, at_most = log.limits(mapping.key) or np.full((2, len(rows)), np.nan)
        columns = {
            "log": np.full(len(rows), number),
            "row": rows,
            "file": log.origins(rows)[0],
            "time": log.time,
            "hash": log.column("row_hash"),
            "value": values,
            "blank": np.isnan(written),
            "written": written,
            "at_least": at_least,
            "at_most": at_most,
            "beside": _filled_beside(log, mapping, written),
        }
        frames.append(pl.DataFrame(columns))
    table, mapping = pl.concat(frames).with_columns(copy=0, twinned=False), parts[0][1]
    if table["hash"].n_unique() < table.height:  # a line with months across is several rows with one hash
        table = table.with_columns(copy=pl.int_range(pl.len()).over("log", "file", "hash", "time", "value"))
    if sum(len(log.files) for log, _, _ in parts) > 1:
        table = table.with_columns(amount=pl.col("written").round_sig_figs(SAME_DIGITS))
        identity = ("time", "amount", "copy", *(("hash",) if _tallied(mapping) else ()))
        table = table.with_columns(turn=pl.int_range(pl.len()).over("log", "file", *identity))
        table = table.with_columns(twinned=pl.col("hash").n_unique().over(*identity, "turn") > 1)
        table = table.unique([*identity, "turn"], keep="first", maintain_order=True).sort("time", maintain_order=True)
    log_numbers, rows, time, values, blank = (
        table[name].to_numpy() for name in ("log", "row", "time", "value", "blank")
    )
    more = {name: table[name].to_numpy() for name in ("copy", "written", "at_least", "at_most", "beside", "twinned")}
    logs = tuple(log for log, _, _ in parts)
    return Entries(mapping, logs, log_numbers, rows, time, values, blank, more["copy"] > 0, **more)


def _tallied(mapping: Mapping) -> bool:
    sampling = mapping.channel.sampling
    return sampling is not None and (sampling.survey or sampling.proportion)


def _filled_beside(log: Log, mapping: Mapping, written: Floats) -> Flags:
    """Whether each row has a value in another column of the same form.

    Of tickets, only a column that takes turns with this one counts: another label's, or one never filled with it.
    """
    beside, own = np.zeros(len(written), np.bool_), ~np.isnan(written)
    for other in log.mappings:
        if other.key != mapping.key and other.form == mapping.form:
            filled = ~np.isnan(log.column(other.key))
            if mapping.form == "sample" or other.channel.name == mapping.channel.name or not (filled & own).any():
                beside |= filled
    return beside
