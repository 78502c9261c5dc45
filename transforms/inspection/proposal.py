"""Proposing [[sources]] blocks for files that no site file names yet: what is certain, and a question for the rest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl

from transforms.ingest.siblings import EMPTY, cause_of
from transforms.inspection import facts
from transforms.inspection.crosswise import in_rows
from transforms.inspection.entries import UNKNOWN, USUAL_UNITS
from transforms.inspection.headings import all_channels, says, scale_of, words_of
from transforms.inspection.matching import Line, matched
from transforms.inspection.opening import Opened
from transforms.inspection.quantities import NO_READINGS, Quantity, in_columns
from transforms.inspection.questions import SKIP, Interview, Question
from transforms.inspection.sheets import chosen_sheets
from transforms.inspection.trial import Trial
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import Setting
from transforms.vocabulary.text import folded
from transforms.workspace.site_file import DEFAULT_ZONE
from transforms.workspace.source_blocks import SourceBlock, source

__all__ = ["SKIP", "Draft", "Proposed", "Question", "propose"]

NO_TIME = "none"
FIRST_OF_TWO = "sampl(?:e|ed|ing)|lay mau|muestreo|start|from|begin|tu|bat dau"  # the date that a row is about
# While one of these is open, a block would read other rows than the user means, and no run could tell.
HOLDING = ("sheet", "time", "where")


@dataclass
class Draft:
    """One log as `inspect` prints it: its certain keys, the questions about it as a whole, and a line a quantity."""

    keys: dict[str, Any]
    questions: list[Question] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    assumed: dict[str, Any] = field(default_factory=dict)  # the keys that are open, with the value that stood in
    is_weather: bool = False

    @property
    def held(self) -> bool:
        return any(each.id in HOLDING for each in self.questions)

    def by_rows(self) -> list[tuple[dict[str, Any], list[Line]]]:
        """A block has one `where`, so each choice of rows gets its own."""
        groups: dict[str, tuple[dict[str, Any], list[Line]]] = {}
        for line in self.lines:
            groups.setdefault(repr(line.where), (line.where, []))[1].append(line)
        return list(groups.values())

    def block(self, where: Mapping[str, Any], lines: Sequence[Line]) -> dict[str, Any]:
        channels = {line.key: line.entry for line in lines if line.settled}
        return self.keys | ({"where": dict(where)} if where else {}) | {"channels": channels}

    @property
    def blocks(self) -> list[dict[str, Any]]:
        if self.is_weather and not self.lines:
            return [dict(self.keys)]
        return [block for each in self.by_rows() if not self.held and (block := self.block(*each))["channels"]]


@dataclass
class Proposed:
    blocks: list[dict[str, Any]] = field(default_factory=list)  # only what is certain or answered
    questions: list[Question] = field(default_factory=list)  # what is still open, the most basic first
    facts: dict[str, str] = field(default_factory=dict)  # a label and what was found, each a Message or a user's text
    drafts: list[Draft] = field(default_factory=list, compare=False, repr=False)


def propose(
    files: Sequence[Path],
    answers: Mapping[str, str] = {},
    *,
    sheet: str | None = None,
    channels: Mapping[str, Channel] | None = None,
) -> Proposed:
    """`answers` are by question id, and `channels` those of the site's methodology.

    Files of one layout share their blocks, whose `files` lists their names; the facts are of the first layout.
    A file that no run could read, and a bad answer, raise BadInput.
    """
    layouts: dict[Any, tuple[Trial, list[Opened]]] = {}
    empty = []
    for path in files:
        interview = Interview(answers)
        try:
            parts, chosen, settled = chosen_sheets(path, sheet, interview)
        except BadInput as problem:
            if cause_of(problem) not in (*EMPTY, "ingest.no_numbers"):
                raise
            empty.append((path, problem))
            continue
        all_parts = list[Opened]()
        trial, all_parts = layouts.setdefault((parts[0].layout, repr(chosen)), (Trial(all_parts, interview), all_parts))
        all_parts += parts
        trial.keys.setdefault("files", []).append(path.name)
        if chosen is not None:
            (trial.keys if settled else trial.assumed)["sheet"] = chosen
    if empty and len(layouts) != 1:
        raise empty[0][1]
    proposed = Proposed()
    for trial, _ in layouts.values():
        trial.keys["files"] += [path.name for path, _ in empty]  # next month's file, with no rows yet
        found = facts.of_file(trial.parts[0])
        try:
            draft = (_weather if trial.parts[0].weather else _log)(trial, channels or all_channels(), found)
        except BadInput as problem:
            raise (problem if problem.key else problem.at(file=str(trial.parts[0].path))) from None
        proposed.drafts.append(draft)
        proposed.blocks += draft.blocks
        asked = {each.id for each in proposed.questions}
        open_ones = [*draft.questions, *(each for line in draft.lines for each in line.questions[:1])]
        proposed.questions += [each for each in open_ones if each.id not in asked]
        proposed.facts = proposed.facts or found
    return proposed


def _log(trial: Trial, known: Mapping[str, Channel], found: facts.Facts) -> Draft:
    first = trial.parts[0]
    trial.take_given()
    if first.source.header_row == 0:
        trial.keys["header_row"] = 0
    if first.across:
        found[Message("inspect.label.time")] = Message(f"inspect.across.{first.across}")
        quantities, parsed = in_rows(trial)
    else:
        time = _time(trial)
        found[Message("inspect.label.time")] = ", ".join(time) or Message("inspect.fact.no_time")
        quantities, parsed = in_columns(trial, time)
    found |= facts.of_rows(
        parsed, timed=not trial.assumed.keys() & {"date", "time_format", "month", "year", "month_from"}
    )
    lines = matched(quantities, known, trial.interview.answers)
    for line in lines:
        if problem := trial.refused.get(line.quantity.column):
            line.notes.append(Message("inspect.note.refused", column=quoted(line.quantity.id), problem=problem.message))
    draft = Draft(trial.keys, trial.interview.open, lines, trial.assumed)
    if first.across and any(line.entry.get("counter") for line in lines):
        _ask_stamp(trial, lines)
    for where, own in draft.by_rows():
        _try_block(trial, draft.block(where, own), own, known)
    return draft


def _time(trial: Trial) -> list[str]:
    """The time columns; none for a file whose rows are all of one `date`."""
    first, interview = trial.parts[0], trial.interview
    choices = first.times
    if first.logger:
        return choices[0]
    chosen = [each for each in choices if says(FIRST_OF_TWO, words_of(each[0]))]
    rows = first.table.rows
    days = [rows[first.columns[each[0]]].str.extract(r"^([^ T]*)") for each in choices]
    if len(chosen) != 1 and all((each == days[0]).mean() == 1 for each in days[1:] if len(each)):
        timed = [each for each in choices if len(each) > 1 or rows[first.columns[each[0]]].str.contains(":").any()]
        chosen = (timed or choices)[:1]
    time, settled = (chosen or choices or [[]])[0], len(chosen) == 1 or not choices
    if not settled or interview.given("time"):
        options = [" + ".join(each) for each in choices]
        answer = interview.ask("time", Message("inspect.ask.time"), options, free=True, required=True)
        time, settled = (_columns_in(answer, first), True) if answer else (time, False)
    if time:
        (trial.keys if settled else trial.assumed)["time"] = time[0] if len(time) == 1 else time
    else:
        trial.ask_day(Message("inspect.ask.date"))
    return time


def _columns_in(answer: str, part: Opened) -> list[str]:
    """The columns of an answer such as 'Date + Time'."""
    names = {folded(name): name for name in part.columns}
    if answer.lower() == NO_TIME and NO_TIME not in names:
        return []
    wanted = [answer] if folded(answer) in names else [each.strip() for each in answer.split("+")]
    for name in wanted:
        if folded(name) not in names and not name.startswith("@"):
            raise BadInput(Message("inspect.bad_answer", answer=quoted(name)), suggest(name, part.columns), key="time")
    return [names.get(folded(name), name) for name in wanted]


def _ask_stamp(trial: Trial, lines: Sequence[Line]) -> None:
    """A meter's reading under 'March' is March's amount only if it was read at the end of March."""
    if trial.parts[0].across == "days":
        return
    if stamp := trial.interview.ask("stamp", Message("inspect.ask.stamp"), ("end", "start"), required=True):
        trial.keys["stamp"] = stamp
    for line in lines:
        line.settled &= bool(stamp) or not line.entry.get("counter")


def _try_block(trial: Trial, block: dict[str, Any], lines: Sequence[Line], known: Mapping[str, Channel]) -> None:
    """Read the block as a run will. What that refuses is no longer settled."""
    used = [line for line in lines if line.key and not line.left_out]
    problem = next((trial.undecided[name] for line in used if (name := line.quantity.column) in trial.undecided), None)
    if block["channels"] and not problem:
        densities = {f"{each.density}.{label}" for each in known.values() for label in each.labels or ()}
        settings = dict.fromkeys(densities, Setting(number=1.0))  # any density serves to try the reading
        try:
            tried = source(
                SourceBlock.model_validate(block | {"files": "file"}), "sources", "", DEFAULT_ZONE, known, settings
            )
            trial.read(tried.mappings, where=tried.where)
        except BadInput as refused:
            problem = refused
    if problem and cause_of(problem) == "ingest.ambiguous_decimal":
        trial.interview.ask("decimal", Message("inspect.ask.decimal", cause=problem.cause), (".", ","), required=True)
    elif problem:
        settled = [line for line in lines if line.settled]
        if any(key.startswith(line.quantity.id) for line in settled for key in trial.interview.answers):
            raise problem
        for line in settled:
            line.settled, line.left_out = False, True
        settled[0].notes.append(Message("terminal.inspect.refused", problem=problem.message))


def _weather(trial: Trial, known: Mapping[str, Channel], found: facts.Facts) -> Draft:
    described, interview = trial.parts[0].weather, trial.interview
    stations, unstated = (described.stations, described.unstated) if described else ((), ())
    if len(stations) > 1:
        station = interview.ask("station", Message("inspect.ask.station"), stations, free=True, required=True)
        (trial.keys if station else trial.assumed)["station"] = station or stations[0]
    lines = []
    for name in unstated:
        own, channel = Interview(interview.answers), known[name]
        text = Message("inspect.ask.weather_unit", channel=channel_name(name))
        unit = own.ask(f"{name}.unit", text, (*USUAL_UNITS[channel.unit][:2], SKIP), free=True)
        if unit not in (None, SKIP) and not scale_of(channel, str(unit)):
            raise refusal("workspace.wrong_dimension", unit=quoted(unit), stored=channel.unit).at(key=f"{name}.unit")
        quantity, settled = Quantity(name, "", (), NO_READINGS), unit not in (None, SKIP)
        lines.append(Line(quantity, None, name, {"unit": unit or UNKNOWN}, {}, settled, own.open, [], unit == SKIP))
    # Any unit serves to find the times; the values are not shown in it.
    units = {name: {"air_temperature": "degF", "rainfall": "mm"}[name] for name in unstated}
    parts = [part for _, part in trial.read([], units=units)]
    found |= facts.of_rows(parts, timed=True)
    for each in parts[0].mappings:
        values = pl.concat(part.readings[each.key] for part in parts if each.key in part.readings.columns)
        counted = Message("inspect.fact.count", count=values.count())
        shown = Message("inspect.fact.in_unit", values=facts.of_values(values), unit=each.channel.unit)
        found[channel_name(each.key)] = counted if each.key in units or each.scale.per else shown
    return Draft(trial.keys, interview.open, lines, trial.assumed, is_weather=True)
