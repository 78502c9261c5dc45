"""The quantities of a table whose days, months or years run across the top."""

import re
from dataclasses import replace

import polars as pl

from transforms.ingest.across import summaries
from transforms.ingest.parsed import Parsed
from transforms.ingest.periods import period_of
from transforms.ingest.siblings import cause_of
from transforms.ingest.split_dates import role_of
from transforms.inspection import shape
from transforms.inspection.headings import propose, words_of
from transforms.inspection.opening import DAY_HEADING
from transforms.inspection.quantities import NO_READINGS, UNIT_NAME, Quantity, readings_of
from transforms.inspection.trial import Trial, any_column
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted

MANY_ROWS = 12  # with more labels than this and none that names a quantity, the rows are places


def in_rows(trial: Trial) -> tuple[list[Quantity], list[Parsed]]:
    first = trial.parts[0]
    table, columns = first.table, first.columns
    trial.keys["across"] = first.across
    start = next(n for n, name in enumerate(table.names) if period_of(name) or DAY_HEADING.fullmatch(name))
    before = dict(list(columns.items())[:start])
    heading = dict(zip(before, table.names, strict=False))
    years = [name for name, cell in before.items() if shape.holds(table, cell, r"^(?:19|20|25)\d\d(?:\.0)?$")]
    years = [name for name in before if role_of(heading[name]) == "year"] or years
    if years and first.across == "months":
        trial.keys["time"] = years[0]
    units = [name for name in before if UNIT_NAME.fullmatch(words_of(heading[name]))]
    texts = [name for name, cell in before.items() if name not in years + units and shape.holds(table, cell, r"\pL")]
    numbered = table.rows.filter(pl.any_horizontal(pl.col(table.cells[start:]).str.contains(r"^[-+]?[.,]?\d")))
    title = " ".join(first.text.data.decode(errors="ignore").split("\n", table.header_line)[: table.header_line - 1])
    # Its words only suggest a channel: the mark keeps a title from ever being understood in full.
    whole = Quantity("values", "", (f"title {title} {first.text.sheet or ''}",), NO_READINGS)
    if not texts:
        return _read(trial, [whole])
    label = max(texts, key=lambda name: sum(bool(propose(each)) for each in numbered[before[name]].unique()[:100]))
    rows = numbered.filter(pl.col(before[label]) != "").unique(before[label], keep="first", maintain_order=True)
    names = rows[before[label]].to_list()
    if len(names) > MANY_ROWS and 4 * sum(bool(each and each.understood) for each in map(propose, names)) < len(names):
        text = Message("inspect.ask.row", column=quoted(label))
        row = trial.interview.ask("where", text, names, required=True)
        if row is None:
            trial.assumed["where"] = names[0]
        return _read(trial, [replace(whole, where={label: row or names[0]})])
    unit_cells = rows[before[units[0]]].to_list() if units else [""] * len(names)
    left_out = summaries(rows[before[label]])
    pairs = [(name, unit) for name, unit in zip(names, unit_cells, strict=True) if name not in left_out]
    return _read(trial, [Quantity(name, name, (name,), NO_READINGS, unit) for name, unit in pairs] or [whole])


def _read(trial: Trial, quantities: list[Quantity]) -> tuple[list[Quantity], list[Parsed]]:
    found, parsed, problems = [], list[Parsed](), []
    for each in quantities:
        mapping, where = any_column(each.column, 0), {name: (cell,) for name, cell in each.where.items()}
        mapping = mapping.model_copy(update={"form": "level"})  # two rows for one period are refused, as in a run
        try:
            try:
                read = trial.read_guessing(mapping, where=where)
            except BadInput as problem:
                if not re.search("without_(?:year|month)|no_month|no_year", cause_of(problem)) or "date" in trial.keys:
                    raise
                trial.ask_day(Message("inspect.ask.first_period"))
                read = trial.read_guessing(mapping, where=where)
        except BadInput as problem:
            problems.append(trial.refused.setdefault(each.column, problem))
            found.append(each)
            continue
        rows = pl.concat(part.readings.select("time", mapping.key) for _, part in read)
        found.append(replace(each, readings=readings_of(rows, mapping.key), across=True))
        parsed = parsed or [part for _, part in read]
    if not parsed:
        raise problems[0]
    return found, parsed
