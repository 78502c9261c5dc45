"""What `inspect` finds in a file. The file is read by the same code that a run uses."""

import math
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from transforms.ingest import loggers, weather
from transforms.ingest.delimited import SEPARATOR_NAMES, read_table
from transforms.ingest.parsed import Parsed
from transforms.ingest.read import as_text, blaming, read_file
from transforms.ingest.split_dates import role_of
from transforms.ingest.table import Table
from transforms.inspection import shape
from transforms.inspection.headings import Proposal, propose
from transforms.series.intervals import commonest, shifted
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.findings import duration, figure
from transforms.vocabulary.problems import BadInput, refusal
from transforms.vocabulary.site import Mapping, Source
from transforms.vocabulary.units import Scale
from transforms.workspace.site_file import DEFAULT_ZONE

# Columns are read before their channels are known: in a unit that no logger's own can contradict, or as percentages.
ANY = Channel("column", "level", "kg*m", "Any number", -math.inf)
PERCENT = replace(ANY, unit="fraction")
MOST_TAGS, MOST_KINDS = 40, 500


@dataclass(frozen=True)
class Found:
    """One column of numbers, or one tag of a long log."""

    column: str
    values: str
    proposal: Proposal | None
    flags: dict[str, Any] = field(default_factory=dict)
    where: tuple[str, str] | None = None


@dataclass
class Survey:
    facts: dict[str, str] = field(default_factory=dict)
    keys: dict[str, Any] = field(default_factory=dict)  # of the source; None marks one that the user must fill in
    columns: list[Found] = field(default_factory=list)
    unstated: tuple[str, ...] = ()  # weather channels whose unit the file does not give
    problem: BadInput | None = None


def survey(path: Path, sheet: str | None = None) -> Survey:
    found, source = Survey(), Source(files=(path.name,), timezone=DEFAULT_ZONE, sheet=sheet)
    with blaming(str(path)):
        text = as_text(path, source)
        source = source.model_copy(update={"sheet": text.sheet or None})
        found.facts = {"File": text.container + (f", {text.encoding}" if text.container.startswith("text") else "")}
        if len(text.sheets) > 1:
            found.facts["Sheets"] = f"{', '.join(text.sheets)}; choose with --sheet"
            found.keys["sheet"] = source.sheet
        if described := weather.describe(text.data):
            _weather(found, path, source, described)
        else:
            _log(found, path, text.settled(source), text.data)
    return found


def _weather(found: Survey, path: Path, source: Source, described: weather.Described) -> None:
    found.facts["Format"] = f"{described.format} weather, which needs no mapping"
    found.unstated, station = described.unstated, None
    if len(described.stations) > 1:
        station, found.keys["station"] = described.stations[0], None
        found.facts["Stations"] = f"{', '.join(described.stations[:MOST_TAGS])}; the first is described"
    # Any unit serves to find the times; the values are not shown in it.
    units = {name: {"air_temperature": "degF", "rainfall": "mm"}[name] for name in described.unstated}
    if parsed := _read(found, path, source.model_copy(update={"station": station, "units": units})):
        for each in parsed.mappings:
            values = parsed.readings[each.key]
            text = f"{values.count():,} values" if each.key in units or each.scale.per else _range(values)
            found.facts[each.key] = text + f" {each.channel.unit}" * (" to " in text)


def _log(found: Survey, path: Path, source: Source, data: bytes) -> None:
    header = shape.likeliest_header(data, source)
    table = read_table(data, header, [])
    columns, logger = shape.spelled(table), loggers.completed(data, source)
    if found.facts["File"].startswith("text"):
        found.facts["Separator"] = {mark: name for name, mark in SEPARATOR_NAMES.items() if name.isalpha()}.get(
            header.separator, header.separator
        )
    found.facts["Header row"] = f"line {header.line}, {len(columns)} columns"
    if sum(" #" in name for name in columns) > max(4, len(columns) / 2):
        raise refusal("ingest.side_by_side").at(line=header.line)
    if shape.is_across(table.names):
        return _across(found, table)
    time = list(logger.source.time) if logger else shape.time_columns(table)
    if logger:
        found.facts["Format"] = logger.format
    found.facts["Time column"] = ", ".join(time) or "none"
    found.keys |= {"time": time[0] if len(time) == 1 else time} if time else {"date": None}
    numeric = [name for name, cell in columns.items() if name not in time and shape.is_numeric(table, cell)]
    if not numeric:
        raise refusal("ingest.no_numbers")
    _columns(found, path, source.model_copy(update={"time": tuple(time)}), table, numeric)
    return None


def _columns(found: Survey, path: Path, source: Source, table: Table, numeric: list[str]) -> None:
    columns, first = shape.spelled(table), table.rows.row(0, named=True)
    units = {name: "" if shape.VALUE.fullmatch(first[cell]) else first[cell] for name, cell in columns.items()}
    percent = [name for name in numeric if shape.mostly(table, columns[name], pl.col(columns[name]).str.ends_with("%"))]
    mappings = tuple(
        Mapping(channel=PERCENT if name in percent else ANY, label=str(n), column=name, scale=Scale(), form="sample")
        for n, name in enumerate(numeric)
    )
    stamps = [columns[name] for name in source.time if name in columns]
    repeats = bool(stamps) and table.rows.n_unique(stamps) < 0.8 * len(table.rows)
    kinds = _kinds(table, [name for name in columns if name not in (*source.time, *numeric)]) if repeats else None
    where = {kinds[0]: tuple(table.rows[kinds[1]].unique())} if kinds else {}
    reading = {"mappings": mappings, "where": where, "day": None if source.time else date(2000, 1, 1)}
    parsed = _read(found, path, source.model_copy(update=reading), timed=bool(source.time))
    for each in mappings:
        values = parsed.readings[each.key] if parsed else pl.Series(dtype=pl.Float64)
        proposal = propose(each.column, "%" if each.column in percent else units[each.column])
        flags = _flags(proposal, values, numeric, repeats)
        found.columns.append(Found(each.column, _range(values) if parsed else "", proposal, flags))
    if kinds and parsed:
        _long_log(found, table, parsed, kinds)


def _across(found: Survey, table: Table) -> None:
    years = [name for name in table.names if role_of(name) == "year"]
    by_year = not years and all(len(name) > 3 and name[-4:].isdigit() and "/" not in name for name in table.names[-2:])
    found.facts["Time"] = f"{'years' if by_year else 'months'} across the top; docs/weather.md says how to map them"
    found.keys |= {"across": "years" if by_year else "months"} | ({"time": years[0]} if years else {})
    found.columns.append(Found("", "", None))


def _kinds(table: Table, texts: list[str]) -> tuple[str, str] | None:
    """The column that tells apart the rows of one time: a long log's tag, or a ticket's type."""
    cells = shape.spelled(table)
    return next(((name, cells[name]) for name in texts if 1 < table.rows[cells[name]].n_unique() <= MOST_KINDS), None)


def _long_log(found: Survey, table: Table, parsed: Parsed, kinds: tuple[str, str]) -> None:
    name, cell = kinds
    rows = parsed.readings.join(table.rows.select("line", tag=cell), on="line")
    tags = rows["tag"].unique(maintain_order=True).head(MOST_TAGS).to_list()
    found.facts[name] = f"{', '.join(tags)}; choose rows with where"
    if any(each.flags.get("events") for each in found.columns):
        found.keys["where"] = None
        return
    value = parsed.mappings[0]
    found.columns = [
        Found(value.column, _range(values), proposal, _flags(proposal, values, [], False), (name, tag))
        for tag in tags
        for values, proposal in [(rows.filter(tag=tag)[value.key], propose(tag))]
    ]


def _flags(proposal: Proposal | None, values: pl.Series, numeric: list[str], repeats: bool) -> dict[str, Any]:
    if proposal is None:
        return {}
    totals = [name for name in numeric if "total" in name.lower() or "tổng" in name.lower()]
    if proposal.channel.name.endswith("_share") and totals and proposal.unit is None:
        return {"share_of": totals[0]}
    if proposal.key == "ch4_fraction" and proposal.unit is None and values.count():
        return {"unit": "%" if (values > 1).mean() == 1 else "…"}  # no fraction is above 1
    if proposal.channel.kind != "amount" or (proposal.scale and proposal.scale.per):
        return {}
    if repeats and proposal.channel.name in ("waste", "residue", "fuel"):
        return {"events": True}
    steps = values.drop_nulls().diff().drop_nulls()
    rising = len(steps) > 1 and (steps > 0).any() and (steps < 0).sum() <= len(steps) // 200
    return {"counter": True} if rising else {}


def _range(values: pl.Series) -> str:
    numbers = values.drop_nulls().to_numpy()
    if len(numbers) == 1:
        return f"1 value, {figure(numbers[0])}"
    return f"{len(numbers):,} values, {figure(numbers.min())} to {figure(numbers.max())}" if len(numbers) else "empty"


def _read(found: Survey, path: Path, source: Source, *, timed: bool = True) -> Parsed | None:
    try:
        parsed = read_file(path, source, str(path))
    except BadInput as problem:
        found.problem = problem
        found.keys |= {key: None for key in ("time_format", "decimal") if key in problem.remedy}
        return None
    aside = parsed.aside.group_by("reason").agg(pl.col("rows").clip(1).sum()).sort("reason")
    found.facts["Rows"] = f"{parsed.rows_read:,}" + "".join(f"; {count:,} {reason}" for reason, count in aside.rows())
    marks = parsed.readings["time"].unique().sort()
    if timed and len(marks):
        ends = marks.gather([0, -1]).cast(pl.Datetime("ms", "UTC")).dt.convert_time_zone(source.timezone)
        found.facts["Range"] = f"{' to '.join(ends.dt.strftime('%Y-%m-%d %H:%M'))} in {source.timezone}"
    if timed and len(marks) > 1:
        times = marks.to_numpy()
        interval = parsed.interval or commonest(times, np.diff(times), source.timezone)
        found.facts["Interval"] = f"{interval.months} month(s)" if interval.months else duration(interval.seconds)
        gaps = (times[1:] - shifted(times[:-1], interval, source.timezone, 1)) / 1000
        gaps = gaps[gaps > 0]
        longest = f", {duration(gaps.sum())} in all; the longest is {duration(gaps.max())}" if len(gaps) else ""
        found.facts["Gaps"] = f"{len(gaps):,}{longest}"
    return parsed
