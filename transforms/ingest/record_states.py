"""What a list says in words of the things on it: a status, a yes or no under 'In use?', a result, a remark."""

import re
from collections.abc import Iterator, Mapping
from functools import cache

import polars as pl

from transforms.ingest.everyday import phrases, wording
from transforms.vocabulary.text import unaccented

# state: one of ADVERSE, or 'unknown' for a status in other words. heeded: false in a column that the user ruled out.
STATE = pl.Schema({"line": pl.Int64, "state": pl.String, "cell": pl.String, "column": pl.String, "heeded": pl.Boolean})
ADVERSE = ("out", "failed", "expired")  # the gravest first
EDGE = r"[^\pL\pN]"
BLANK = r"^[-–—\s]*$"


def says(text: pl.Expr, state: str, *, terse: bool = False) -> pl.Expr:
    """Whether a text has a phrase of [states] that no 'not' denies. `terse`: it is a status, and so no one's name."""
    undenied = _lowered(text).str.replace_all(_denials(), " ")
    return undenied.str.contains(f"(?:^|{EDGE})(?:{_pattern(state, terse)})(?:$|{EDGE})")


def is_one_of(text: pl.Expr, *states: str) -> pl.Expr:
    """Whether the whole text is a phrase of one of these [states]."""
    return _lowered(text).str.contains(f"^(?:{'|'.join(_pattern(state, True) for state in states)})[.!]?$")


def is_verdict(text: pl.Expr) -> pl.Expr:
    """Whether a cell says 'passed' or 'failed' in place of a figure."""
    worded = is_one_of(text, "sound", "yes", "no") | pl.any_horizontal(says(text, s, terse=True) for s in ADVERSE)
    return worded & ~text.str.contains("[0-9]")


def states_of(rows: pl.DataFrame, headings: Mapping[str, str], status: str | None, settled: bool) -> pl.DataFrame:
    """STATE for each cell that speaks against its row, in the columns that `headings` has.

    `status` is the column of that field. If the user `settled` that field, no other column is heeded.
    """
    found = [
        each.with_columns(column=pl.lit(heading), heeded=not settled or cell == status)
        for cell, heading in headings.items()
        for each in _of_column(rows, cell, heading, cell == status)
    ]
    return pl.concat([pl.DataFrame(schema=STATE), *found])


def _of_column(rows: pl.DataFrame, cell: str, heading: str, is_status: bool) -> Iterator[pl.DataFrame]:
    text, distinct = pl.col("cell"), rows[cell].unique().to_frame("cell")
    asks = {key: wording("asks", key).is_told_by(heading) for key in ("out", "in_use", "result", "status")}
    blank, yes, no = text.str.contains(BLANK), is_one_of(text, "yes"), is_one_of(text, "no")
    counts = distinct.select(text.str.contains("^(?:[2-9]|[0-9].*[0-9])").any()).item()  # 'Working volume' is no flag
    terse = is_status or any(asks.values())
    state = pl.coalesce(pl.when(says(text, each, terse=terse)).then(pl.lit(each)) for each in ADVERSE)
    if asks["out"]:
        state = pl.coalesce(state, pl.when(yes & (not counts)).then(pl.lit("out")))
    elif terse:
        ticks_only = asks["in_use"] and not counts and distinct.select(yes.any() & (yes | blank).all()).item()
        denied = (no & ~(text.str.contains("[0-9]") & counts)) | (blank & ticks_only)
        worded = text.str.contains(r"\pL") | (is_status or asks["status"])
        unknown = worded & ~blank & ~yes & ~is_one_of(text, "sound")
        state = pl.coalesce(
            state,
            pl.when(denied).then(pl.lit("failed" if asks["result"] else "out")),
            pl.when(unknown).then(pl.lit("unknown")),
        )
    telling = distinct.with_columns(state=state).drop_nulls("state")
    if telling.height:
        yield (
            rows.select("line", cell=cell)
            .join(telling, on="cell", maintain_order="left")
            .select("line", "state", "cell")
        )


def _lowered(text: pl.Expr) -> pl.Expr:
    return text.str.normalize("NFC").str.to_lowercase()


@cache
def _denials() -> str:
    return f"(?:^|{EDGE})(?:{_pattern('not', True)}) (?:{'|'.join(_pattern(state, True) for state in ADVERSE)})"


@cache
def _pattern(state: str, terse: bool) -> str:
    """Accents count, as Hồng is a name and hỏng is broken. A phrase may lack them all, and so may a status."""
    spelt = set()
    for phrase in phrases(state):
        if re.search("[ก-๛]", phrase):  # Thai has no spaces between words
            spelt.add(phrase if state in ("yes", "no", "sound") else f"[ก-๛]*{phrase}[ก-๛]*")
        else:
            spelt |= {phrase, unaccented(phrase) or phrase} if terse or " " in phrase else {phrase}
    return "|".join(each.replace(" ", r"[\s_-]+") for each in sorted(spelt))
