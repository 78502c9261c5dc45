"""What the other files or sheets of a source settle about one that is too short to show it.

Nothing here runs unless a file's own rows leave its order of day and month, or its decimal mark, open.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import polars as pl

from transforms.ingest.parsed import Parsed
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Source

Read = Callable[[Source], list[Parsed]]  # reads one file or sheet as a source says
Outcome = list[Parsed] | BadInput
EMPTY = ("ingest.empty_file", "ingest.no_data_rows", "ingest.empty_workbook", "ingest.empty_sheet")
OPEN_KEYS = {"ingest.ambiguous_date": "time_format", "ingest.ambiguous_decimal": "decimal"}  # by refusal
CHOICES = {"time_format": ("%d/%m/%Y", "%m/%d/%Y", "%Y/%m/%d"), "decimal": (".", ",")}
MOST_ASKED = 12  # of the other files, the last by name: each is read again for each choice
FAR = 5  # times larger or smaller than in the other files


def cause_of(problem: BadInput) -> str:
    """The id that `refusal` was given."""
    return problem.cause.id.removesuffix(".cause") if isinstance(problem.cause, Message) else ""


def read_together(reads: Sequence[Read], source: Source) -> list[Outcome]:
    """Each file's parts, or why it cannot be read even with what the others show."""
    alone = [_tried(read, source) for read in reads]
    sound = [(read, found) for read, found in zip(reads, alone, strict=True) if not isinstance(found, BadInput)]

    @cache
    def shown(key: str) -> str | None:
        """The one choice under which each of the others reads as it does unaided."""
        choices = list(CHOICES[key])
        for read, own in sound[-MOST_ASKED:]:
            fitting = [each for each in CHOICES[key] if _same(_tried(read, _given(source, key, each)), own)]
            choices = [each for each in choices if each in fitting or not fitting]
        return choices[0] if len(choices) == 1 else None

    def settled(read: Read, found: Outcome, how: Source) -> Outcome:
        key = OPEN_KEYS.get(cause_of(found)) if isinstance(found, BadInput) else None
        if key is None or getattr(how, key) or not (choice := shown(key)):
            return found
        again = settled(read, _tried(read, _given(how, key, choice)), _given(how, key, choice))
        if isinstance(again, BadInput):
            return again if OPEN_KEYS.get(cause_of(again), key) != key else found
        others, own = _rows([part for _, parts in sound for part in parts]), _rows(again)
        if _is_unlike(key, own, others):  # as a file is that was saved on a computer with other settings
            rivals = (_tried(read, _given(how, key, each)) for each in CHOICES[key] if each != choice)
            if any(not isinstance(each, BadInput) and not _is_unlike(key, _rows(each), others) for each in rivals):
                return found
        return again

    return [settled(read, found, source) for read, found in zip(reads, alone, strict=True)]


def _tried(read: Read, source: Source) -> Outcome:
    try:
        return read(source)
    except BadInput as problem:
        return problem


def _given(source: Source, key: str, choice: str) -> Source:
    return source.model_copy(update={key: choice})


def _same(found: Outcome, own: list[Parsed]) -> bool:
    return not isinstance(found, BadInput) and _rows(found).equals(_rows(own))


def _rows(parts: Sequence[Parsed]) -> pl.DataFrame:
    """`time` and each channel."""
    frames = (part.readings.select("time", *(each.key for each in part.mappings)) for part in parts)
    return pl.concat(frames, how="diagonal")


def _is_unlike(key: str, own: pl.DataFrame, others: pl.DataFrame) -> bool:
    """Whether numbers are far from the other files' in size; or times are far in spacing, or clash with theirs."""
    shared = [name for name in own.columns if name in others.columns]
    if key == "decimal":
        sizes = [[rows[name].drop_nulls().abs().to_numpy() for rows in (own, others)] for name in shared[1:]]
        sizes = [[each[each > 0] for each in pair] for pair in sizes]
        return any(a.max() > FAR * b.max() or FAR * a.min() < np.median(b) / FAR for a, b in sizes if len(a) and len(b))
    steps = [np.diff(np.unique(rows["time"].to_numpy())) for rows in (own, others)]
    if all(map(len, steps)) and abs(math.log(np.median(steps[0]) / np.median(steps[1]))) > math.log(FAR):
        return True
    at_same_times = own.join(others, on="time", how="semi")
    return not at_same_times.join(others, on=shared, how="anti", nulls_equal=True).is_empty()
