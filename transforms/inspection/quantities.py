"""The things that a file measures: its columns, the tags of a long log, or the rows of a table with time across."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import polars as pl

from transforms.ingest.columns import main_heading
from transforms.ingest.flags import FLAG_NAME, TAG_NAME, VALUE_NAME
from transforms.ingest.parsed import Parsed
from transforms.ingest.split_dates import role_of
from transforms.ingest.table import fold
from transforms.inspection import shape, values
from transforms.inspection.headings import IN, OUT, TOTAL, propose, says, untagged, words_of
from transforms.inspection.opening import Opened
from transforms.inspection.trial import ANY, PERCENT, SWITCH, Trial, any_column
from transforms.vocabulary.problems import BadInput, refusal
from transforms.vocabulary.text import folded
from transforms.workspace.headings import MULTIPLIER

MOST_KINDS = 500  # of one column's distinct labels
NUMBERING = re.compile(
    r"|no|nr|n|stt|tt|so tt|so thu tu|id|row|record|rec|seq|item|week|tuan|semana|shift|ca|time ms|so xe"
    r"|bien so(?: xe)?|(?:so|ma)(?: so)? (?:phieu|mau|chung tu|hoa don).*|.* (?:id|no|nr|code)"
    r"|(?:ticket|certificate|invoice)(?: number)?"
)
UNIT_NAME = re.compile(r"(?:eng |engineering )?units?|uom|don vi(?: tinh| do)?|dvt|unidad(?:es)?")
POINT = "point|location|position|stream|line|tank|digester|sample|vi tri|diem|ten mau|loai mau|ham|be|punto|muestra"
PLACE = "device|sensor|meter|logger|channel|site|plant|farm|dong ho|thiet bi|trai|nha may"
TICKET = "tickets?|trucks?|lorry|vehicle|plate|gross|tare|weighbridge|load|bien so|so xe|phieu can|camion"
KIND = "type|kind|material|product|category|waste|loai|hang|nguyen lieu|tipo|producto"
NO_TAG = "shift|ca|turno|operator|by|nguoi|notes?|remarks?|comments?|ghi chu|method|phuong phap"
VOID = r"void(?:ed)?|cancell?ed|cancel|deleted|rejected|(?:da |phieu |bi )?huy(?: bo| phieu)?|anulad[oa]|cancelad[oa]"
NO_READINGS = pl.DataFrame(schema={"time": pl.Int64, "value": pl.Float64})


@dataclass(frozen=True)
class Quantity:
    id: str  # what the user calls it, and the id of the question about it
    column: str  # as site.toml names it
    headings: tuple[str, ...]  # its tags, then its column's headings from the top
    readings: pl.DataFrame  # `time` in milliseconds and `value` as written, in order of time
    unit_row: str = ""
    where: dict[str, str] = field(default_factory=dict)
    percent: bool = False  # its cells carry a percent sign, and `value` is a fraction
    ticketed: bool = False  # the file has the other columns of a weighbridge
    kinds: tuple[str, tuple[str, ...]] | None = None  # of tickets: the column that says what each holds, and its labels
    valid: dict[str, list[str]] = field(default_factory=dict)  # of tickets: by column, the marks of those that stand
    whole: str | None = None  # a column of totals, of which this may be a share
    across: bool = False  # it is a row of a table with time across the top
    rises_shown: bool = False  # another column holds its rises

    @cached_property
    def words(self) -> str:
        return untagged(self.headings)

    @property
    def has_multiplier(self) -> bool:
        return re.search(MULTIPLIER, f"{self.words} {words_of(self.unit_row)}") is not None

    @property
    def median(self) -> float | None:
        """Of the readings that are not 0, since an idle instrument says nothing of its unit."""
        live = self.readings.filter(pl.col("value") != 0)
        return float(live.select(pl.col("value").median()).item()) if live.height else None


def readings_of(rows: pl.DataFrame, key: str) -> pl.DataFrame:
    return rows.select("time", value=key).drop_nulls().sort("time", maintain_order=True)


def in_columns(trial: Trial, time: Sequence[str]) -> tuple[list[Quantity], list[Parsed]]:
    """The quantities of a log whose time runs down, and what the reader made of its parts."""
    first = trial.parts[0]
    table, columns = first.table, first.columns
    headings = dict(zip(columns, table.headings, strict=True))
    words = {name: words_of(main_heading(headings[name])) for name in columns}
    timed = {name for choice in first.times for name in choice} | set(time)
    rest = [name for name in columns if (name not in timed and not FLAG_NAME.fullmatch(words[name])) or _runs(name)]
    rest = [name for name in rest if first.format is None or not shape.holds(table, columns[name], "^Logged$")]

    def is_value(name: str) -> bool:
        holders = [part for part in trial.parts if name in part.columns]
        return any(shape.is_numeric(part.table, part.columns[name]) for part in holders)

    numeric = [name for name in rest if is_value(name)]
    switches = [
        name for name in rest if name not in numeric and propose(name) and shape.is_switch(table, columns[name])
    ]
    labels = [name for name in numeric if _numbers_places(first, name, words[name])]
    measured = [name for name in numeric if name not in labels and not _numbers_rows(first, name, words[name])]
    measured = _beside(first, time, [name for name in columns if name in measured + switches])
    if not measured:
        raise refusal("ingest.no_numbers")
    texts = [name for name in rest if name not in numeric + switches and (table.rows[columns[name]] != "").any()]
    texts += labels
    percent = [
        name for name in measured if shape.mostly(table, columns[name], pl.col(columns[name]).str.ends_with("%"))
    ]
    rows, parsed = _read(trial, measured, texts, percent, switches)

    shown = " ".join(words.values())
    generic = [name for name in measured if VALUE_NAME.fullmatch(words[name])]
    guesses = [propose(" ".join(headings[name])) for name in measured]
    weighs = any(each and each.key.partition(".")[0] in ("waste", "residue", "fuel") for each in guesses)
    loads = weighs or says(TICKET, shown)
    repeats = rows["time"].n_unique() < 0.9 * rows.height
    ticketed = not generic and (says(TICKET, shown) or (weighs and repeats and bool(time)))
    tags = [] if ticketed and weighs else _tags(rows, texts, words, bool(generic), bool(time))
    unit = next((name for name in texts if UNIT_NAME.fullmatch(words[name])), None)
    totals = [name for name in measured if says(TOTAL, words[name])]
    kinds = _kinds(rows, [name for name in texts if name not in tags and name != unit], words)
    valid = _valid(trial.parts, [name for name in columns if name not in (*measured, *timed)], words) if loads else {}
    found = []
    for n, name in enumerate(measured):
        own = Quantity(name, name, headings[name], NO_READINGS, percent=name in percent, ticketed=ticketed, kinds=kinds)
        own = replace(own, unit_row=dict(zip(columns, first.units, strict=False)).get(name, ""))
        own = replace(own, valid=valid, whole=totals[0] if len(totals) == 1 and name not in totals else None)
        found += _split(own, rows.with_columns(value=f"value {n}"), tags, unit, name in generic, len(measured) > 1)
    return found, parsed


def _beside(part: Opened, time: Sequence[str], measured: list[str]) -> list[str]:
    """Of tables side by side, each with dates of its own, only the columns of the one whose dates are read."""
    order, rows = list(part.columns), part.table.rows
    if len(part.times) < 2 or not time or time[0] not in order:
        return measured
    own = rows[part.columns[time[0]]]
    others = [each[0] for each in part.times if not rows[part.columns[each[0]]].equals(own)]
    start = order.index(time[0])
    end = min((order.index(name) for name in others if order.index(name) > start), default=len(order))
    return [name for name in measured if start < order.index(name) < end] or measured if others else measured


def _runs(name: str) -> bool:
    """'Engine status' is a run signal, and no quality flag."""
    guess = propose(name)
    return bool(guess and guess.certain and guess.channel.shows_burning)


def _numbers_places(part: Opened, name: str, words: str) -> bool:
    """A column such as 'Tank' that holds 1, 2 and 3 is a label, and one that holds each day's gas is not."""
    cells = part.table.rows[part.columns[name]]
    named = re.fullmatch(f"(?:{POINT}|{PLACE}|tag)(?: no| id| so)?", words)
    return bool(named) and cells.n_unique() <= len(cells) / 3 and bool(cells.str.contains(r"^\d*$").all())


def _numbers_rows(part: Opened, name: str, words: str) -> bool:
    """A row number, a certificate's number, or a part of the date."""
    if words and (NUMBERING.fullmatch(words) or role_of(words) in ("year", "month", "day", "doy", "hour", "minute")):
        return True
    counts = part.table.rows[part.columns[name]].cast(pl.Int64, strict=False).drop_nulls()
    return propose(name) is None and values.is_row_number(counts)


def _read(
    trial: Trial, measured: Sequence[str], texts: Sequence[str], percent: Sequence[str], switches: Sequence[str]
) -> tuple[pl.DataFrame, list[Parsed]]:
    """`time`, `value n` for each measured column, and `label name` for each column of text."""
    channels = dict.fromkeys(percent, PERCENT) | dict.fromkeys(switches, SWITCH)
    mappings = [any_column(name, n, channels.get(name, ANY)) for n, name in enumerate(measured)]
    # A `where` that keeps every row tells the reader that the tags are known.
    tags = [name for name in texts if TAG_NAME.fullmatch(words_of(name))]
    where = {name: tuple(_cells(trial.parts, name).unique()) for name in tags}
    try:
        reads = [trial.read(mappings, where=where)]
    except BadInput as problem:  # a column that nothing uses must not stand in the way
        reads = []
        for mapping in mappings:
            try:
                reads.append(trial.read_guessing(mapping, where=where))
            except BadInput as refused:
                trial.refused[mapping.column] = refused
        if not reads:
            raise problem from None
    frames = []
    for part in trial.parts:
        own = [parsed.readings for read in reads for each, parsed in read if each is part]
        if not own:
            continue
        rows = pl.concat([each.select("line", "time") for each in own]).unique("line").sort("line")
        for each in own:
            keys = {mapping.key: f"value {mapping.label}" for mapping in mappings if mapping.key in each.columns}
            rows = rows.join(each.select("line", *keys).rename(keys), on="line", how="left", maintain_order="left")
        named = {f"label {name}": _merged(part, name) for name in texts if name in part.columns}
        frames.append(rows.join(part.table.rows.select("line", **named), on="line", maintain_order="left"))
    rows = pl.concat(frames, how="diagonal")
    absent = [f"value {n}" for n in range(len(measured)) if f"value {n}" not in rows.columns]
    rows = rows.with_columns(pl.lit(None, pl.Float64).alias(name) for name in absent)
    return rows.with_columns(pl.col(pl.String).fill_null("")), [parsed for _, parsed in reads[0]]


def _cells(parts: Sequence[Opened], name: str) -> pl.Series:
    return pl.concat([part.table.rows[part.columns[name]] for part in parts if name in part.columns])


def _merged(part: Opened, name: str) -> pl.Expr:
    """A column of labels, with each merged one on every row of its range."""
    cell = part.columns[name]
    ranges = [
        (each.top + 1, each.bottom + 1)
        for each in part.text.merges
        if part.table.cells[each.left : each.left + 1] == [cell]
    ]
    covered = pl.col("line").is_in([line for start, end in ranges for line in range(start, end)])
    return pl.when(~covered).then(cell).forward_fill()


def _tags(rows: pl.DataFrame, texts: Sequence[str], words: dict[str, str], generic: bool, timed: bool) -> list[str]:
    """The columns whose labels say what a row measures, or where: a long log's tag, or a sampling point."""
    usable = [name for name in texts if not UNIT_NAME.fullmatch(words[name]) and not says(NO_TAG, words[name])]
    labels = {name: rows[f"label {name}"].unique().to_list() for name in usable}
    usable = [name for name in usable if len(labels[name]) <= MOST_KINDS]

    def is_telling(name: str) -> bool:
        """Its labels name inlets and outlets, or quantities."""
        if len(labels[name]) > max(4, rows.height / 2):
            return False
        sides = sum(says(f"{IN}|{OUT}", words_of(label)) and len(label) < 40 for label in labels[name])
        return (
            2 * sides >= len(labels[name]) - ("" in labels[name]) > 0 and (rows[f"label {name}"] != "").mean() == 1
        ) or (generic and any(propose(label) for label in labels[name][:50]))

    def is_named(name: str) -> bool:
        point = says(f"{POINT}|{PLACE}", words[name]) and 1 < len(labels[name]) <= rows.height / 2
        return point or (generic and bool(TAG_NAME.fullmatch(words[name])))

    tags = [name for name in usable if is_telling(name) or is_named(name)]
    for name in sorted(usable, key=lambda name: len(labels[name])) if timed else ():
        before = rows.n_unique(["time", *(f"label {tag}" for tag in tags)])
        after = rows.n_unique(["time", *(f"label {tag}" for tag in dict.fromkeys([*tags, name]))])
        if before < 0.9 * rows.height and after >= 1.3 * before and len(labels[name]) <= rows.height / 2:
            tags.append(name)
    return tags


def _kinds(rows: pl.DataFrame, texts: Sequence[str], words: dict[str, str]) -> tuple[str, tuple[str, ...]] | None:
    """The column that says what each ticket holds, and its labels from the commonest."""

    def labels(name: str) -> tuple[str, ...]:
        counts = rows[f"label {name}"].value_counts(name="rows").sort("rows", f"label {name}", descending=[True, False])
        spelled = {folded(label): label for label in counts.to_series().reverse() if label}
        return tuple(label for label in counts.to_series() if spelled.get(folded(label)) == label)

    named = [name for name in texts if says(KIND, words[name]) and not says("xe|vehicle|truck", words[name])]
    others = [name for name in texts if not says(f"{NO_TAG}|{TICKET}|driver|tai xe", words[name])]
    others = [name for name in others if not NUMBERING.fullmatch(words[name]) and len(labels(name)) <= rows.height / 2]
    return next(((name, labels(name)) for name in named or others if 1 < len(labels(name)) <= MOST_KINDS), None)


def _valid(parts: Sequence[Opened], names: Sequence[str], words: dict[str, str]) -> dict[str, list[str]]:
    """For a column of tickets' status, and any other that marks one as cancelled, the marks of those that stand."""
    found = {}
    for name in names:
        marks = _cells(parts, name).unique(maintain_order=True).to_list()
        if len(marks) > MOST_KINDS:
            continue
        kept = [mark for mark in marks if not re.match(rf"(?:{VOID})\b", words_of(mark))]
        if kept and (kept != marks or (words[name] in ("status", "trang thai") and any(marks))):
            found[name] = kept
    return found


def _split(
    whole: Quantity, rows: pl.DataFrame, tags: Sequence[str], unit: str | None, generic: bool, several: bool
) -> list[Quantity]:
    """One quantity for each tag of a column, and for each unit where a tag has more than one."""
    rows = rows.drop_nulls("value")
    by = [*tags, *[unit] * bool(unit)]
    if not by or rows.is_empty():
        return [replace(whole, readings=readings_of(rows, "value"))]
    keys = [fold(pl.col(f"label {name}")).alias(f"key {n}") for n, name in enumerate(by)]
    groups = [(own.row(0, named=True), own) for _, own in rows.group_by(keys, maintain_order=True)]
    tagged = [tuple(folded(row[f"label {name}"]) for name in tags) for row, _ in groups]
    found = []
    for (row, own), tag in zip(groups, tagged, strict=True):
        where = {str(name): row[f"label {name}"] for name in (by if tagged.count(tag) > 1 else tags)}
        labels = [where[name] for name in tags]
        found.append(
            replace(
                whole,
                id=" ".join(
                    [*[whole.id] * (several or not generic or not any(where.values())), *where.values()]
                ).strip(),
                headings=(*labels, *(whole.headings if not generic or not labels else whole.headings[1:])),
                readings=readings_of(own, "value"),
                unit_row=row[f"label {unit}"] if unit else whole.unit_row,
                where=where,
            )
        )
    return found
