"""Long logs: their quality flags, their own bookkeeping rows, and several tags mistaken for one."""

import re
from collections.abc import Mapping as Lookup
from collections.abc import Sequence

import polars as pl

from transforms.ingest.columns import Layout
from transforms.ingest.table import Table, cell_name, fold
from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.text import folded, unaccented

FLAG_NAME = re.compile(
    r"(?:(.*?) )??(?:opc |data )?(quality|status|validity|chat luong|trang thai)(?: ?(?:code|flag))?"
)
TAG_NAME = re.compile(
    r"(?:var|variable|tag|parameter|sensor|channel|point|signal|item)(?: ?(?:name|id|index|path))?"
    r"|name|(?:ten )?(?:thong so|chi tieu|bien)"
)
VALUE_NAME = re.compile(r"(?:var|real|tag)? ?(?:value|val)|result|reading|gia tri(?: do)?|ket qua")
OPC_WORD = r"^(?:good|bad|uncertain)"
UNMISTAKABLE = 0.9  # the share of a column that must be flags; the rest may be repeated headers
OPC_GOOD = [str(code) for code in range(192, 220)]  # OPC DA: the two highest bits are set


def may_be_long(names: Sequence[str]) -> bool:
    return any(FLAG_NAME.fullmatch(name) or TAG_NAME.fullmatch(name) for name in map(unaccented, names))


def is_event(table: Table, layout: Layout, located: Lookup[str, str]) -> pl.Expr:
    """A row in which the logger notes something about itself, such as HOBO's 'Logged' or WinCC's $RT_OFF$."""
    if layout.format != "hobo":
        return pl.col("raw").str.contains(r'^"?\$RT_[A-Z]+\$')
    others = [column for column in table.cells if column not in located.values()]
    noted = pl.any_horizontal(pl.lit(False), *(pl.col(column).str.contains(r"^\pL+$") for column in others))
    return noted & pl.all_horizontal(pl.col(located[name]) == "" for name in layout.numeric)


def flagged(table: Table, rows: pl.DataFrame, layout: Layout, located: Lookup[str, str]) -> dict[str, pl.Series]:
    """By channel, the rows whose flag is not good. A channel with no flag is left out."""
    source = layout.source
    if source.quality:
        good = (fold(pl.col(located[name])).is_in([folded(v) for v in flags]) for name, flags in source.quality.items())
        return dict.fromkeys((m.key for m in source.mappings), rows.select(~pl.all_horizontal(good)).to_series())
    names = dict(zip(table.cells, map(unaccented, table.names), strict=True))
    flags = {column: found for column, name in names.items() if (found := FLAG_NAME.fullmatch(name))}
    general = [column for column, found in flags.items() if not found[1]]
    wincc = "varvalue" in names.values()
    result: dict[str, pl.Series] = {}
    for column, found in flags.items():
        bad = None if column in located.values() else _bad(rows[column], table.rows[column], found[2], wincc)
        if bad is None:
            continue
        repeated = sum(names[other] == names[column] for other in general) > 1  # then each follows its own value
        for mapping in source.mappings:
            own = located[layout.columns_of(mapping)[0]]
            follows = cell_name(table.cells.index(own) + 1) == column
            if (f"{names[own]} ".startswith(f"{found[1]} ")) if found[1] else (follows or not repeated):
                result[mapping.key] = result.get(mapping.key, bad) | bad
    return result


def _bad(cells: pl.Series, column: pl.Series, kind: str, wincc: bool) -> pl.Series | None:
    """None unless the whole column is unmistakable: 0 is bad in OPC DA, and good in OPC UA."""
    if wincc and kind == "validity":
        return cells != "1"
    words = cells.str.to_lowercase()
    filled = column.filter(column.str.contains(r"\w")).str.to_lowercase()
    if len(filled) and filled.str.contains(OPC_WORD).sum() >= UNMISTAKABLE * len(filled):
        return (words != "") & ~words.str.starts_with("good")
    if filled.cast(pl.UInt8, strict=False).count() >= UNMISTAKABLE * len(filled) and (filled == "192").any():
        return (words != "") & ~words.is_in(OPC_GOOD)
    return None


def refuse_mixed_tags(table: Table, rows: pl.DataFrame, layout: Layout, located: Lookup[str, str]) -> None:
    """`rows` are the readings, with their `time`. Flows and temperatures in one column must not become one channel."""
    names = dict(zip(table.cells, map(unaccented, table.names), strict=True))
    others = [column for column in table.cells if column not in located.values()]
    anonymous = any(VALUE_NAME.fullmatch(names[located[name]]) for name in layout.numeric)
    tags = [column for column in others if anonymous and TAG_NAME.fullmatch(names[column])]
    if others and not layout.hashes_rows and 2 <= (times := rows["time"].n_unique()) <= 0.6 * rows.height:
        tags += [
            column
            for column in others
            if rows[column].str.contains(r"\pL").all()
            and not FLAG_NAME.fullmatch(names[column])
            and 2 * rows[column].n_unique() <= rows.height
            and rows.n_unique(["time", column]) >= 1.5 * times
        ]
    for column in tags:
        values = rows[column].unique(maintain_order=True)
        if len(values) > 1:
            name = table.names[table.cells.index(column)]
            raise refusal(
                "ingest.mixed_tags",
                count=len(values),
                column=quoted(name),
                tags=list(map(quoted, values[:8])),
                name=name,
                first=values[0][:60],
            ).at(line=table.header_line)
