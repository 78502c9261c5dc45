"""Giving each quantity of a file its channel: by its heading, by the other columns, or by asking."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from transforms.inspection import values
from transforms.inspection.entries import UNKNOWN, USUAL_UNITS, filled
from transforms.inspection.headings import (
    ENGINE,
    GAS,
    METHANE,
    OTHER,
    Proposal,
    meaning,
    says,
    scale_of,
    units_of,
    words_of,
)
from transforms.inspection.quantities import Quantity
from transforms.inspection.questions import SKIP, Interview, Question
from transforms.vocabulary.channels import SHARED, Channel, key_of, split_key
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.workspace.channel_entries import entries

EVERYDAY = (
    "wastewater", "cod_in", "cod_out", "biogas_produced", "biogas_to_flare", "biogas_to_power", "biogas_to_heat",
    "ch4_fraction", "gas_temperature", "gas_pressure", "flare_temperature", "air_temperature", "rainfall",
    "electricity_consumed", "electricity_exported", "waste", "fuel.diesel", "animals.market_swine",
)  # fmt: skip
HEAVIEST_SAMPLE_T = 0.1  # policy: of one type of waste in a sample that is sorted by hand
SAME_FLOW = (0.8, 1.25)  # policy: two columns whose means are this close are one flow, at most in other conditions


@dataclass
class Line:
    """What is proposed for one quantity. Unless it is `settled`, its key and entry are only the likeliest."""

    quantity: Quantity
    guess: Proposal | None
    key: str | None = None
    entry: dict[str, Any] = field(default_factory=dict)
    where: dict[str, Any] = field(default_factory=dict)
    settled: bool = False
    questions: list[Question] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    left_out: bool = False  # on purpose, so nothing is asked


def matched(quantities: Sequence[Quantity], known: Mapping[str, Channel], answers: Mapping[str, str]) -> list[Line]:
    """A line for each quantity, with its own open questions in the order in which they depend on one another."""
    interview = Interview(answers)
    lines = [Line(each, meaning(each.headings, each.unit_row, known), where=dict(each.where)) for each in quantities]
    for line in lines:
        line.guess = _among_others(line, lines, known)
    labels = {line.guess.label for line in lines if line.guess}
    for line in lines:
        _first_look(line, len(labels - {""}) > 1 or (len(labels) > 1 and _has_rival(line, lines)))
    if any(line.guess and line.guess.certain and line.guess.channel.share for line in lines):
        for line in (each for each in lines if not each.guess or not each.guess.channel.share):
            line.key, line.left_out = None, True  # the sample's other parts, and its total
    unanswered = [line for line in lines if interview.given(line.quantity.id) is None]
    _leave_out_repeats([line for line in unanswered if not line.left_out], known)
    answered = {interview.given(line.quantity.id) for line in lines}
    recognised = any(line.guess and line.guess.understood and not line.left_out for line in lines)
    contested = [_is_contested(line, unanswered) or line.key in answered for line in lines]
    for line, rivalled in zip(lines, contested, strict=True):
        own = Interview(interview.answers)
        _settle(line, known, own, rivalled=rivalled, recognised=recognised)
        line.questions = own.open
    _refuse_twice(lines)
    return lines


def _among_others(line: Line, lines: Sequence[Line], known: Mapping[str, Channel]) -> Proposal | None:
    """A bare 'Flow', 'COD' or 'Electricity meter', where the other columns leave it one meaning."""
    guess, own = line.guess, line.quantity
    if guess and guess.key.startswith("waste.") and own.whole and "waste_share" in known:
        return _sorted_sample(guess, own, known)
    if guess is None or len(guess.choices) == 1:
        return guess
    others = [each for each in lines if each is not line]
    keys = {each.guess.key for each in others if each.guess and len(each.guess.choices) == 1}
    gassy = [each.quantity for each in others if says(f"{GAS}|{METHANE}", each.quantity.words)]
    watery = any(each.guess and each.guess.key.startswith("cod_") for each in others)
    key = None
    if guess.choices[:2] == ("wastewater", "biogas_produced") or guess.choices[:1] == ("biogas_produced",):
        one_group = len(own.headings) > 1 and any(each.headings[:-1] == own.headings[:-1] for each in gassy)
        if guess.key == "biogas_produced" or (one_group and not watery and not own.where):
            key = "biogas_produced"
        elif watery and not gassy:
            key = "wastewater"
        elif gassy and not watery:
            return replace(guess, key=guess.choices[1], choices=(*guess.choices[1:], guess.key))
    elif guess.key == "cod_in" and "cod_out" in keys:
        key = "cod_in"
    elif guess.key == "electricity_consumed" and says("cong to|meter", own.words):
        generates = any(says(f"{GAS}|{ENGINE}", each.quantity.words) for each in others)
        metered = any(each.guess and each.guess.key.startswith("electricity") for each in others)
        key = guess.key if keys and not generates and not metered else None
    return replace(guess, key=key, channel=known[key], choices=(key,)) if key else guess


def _sorted_sample(guess: Proposal, own: Quantity, known: Mapping[str, Channel]) -> Proposal:
    """Types of waste beside their total are a sample's if they are light, and otherwise may be the loads themselves."""
    share = guess.key.replace("waste.", "waste_share.")
    light = guess.scale is not None and guess.scale.of(own.median or 0) < HEAVIEST_SAMPLE_T
    return replace(guess, key=share, channel=known["waste_share"], choices=(share,) if light else (share, guess.key))


def _has_rival(line: Line, lines: Sequence[Line]) -> bool:
    return sum(bool(each.guess and line.guess and each.guess.key == line.guess.key) for each in lines) > 1


def _first_look(line: Line, labelled: bool) -> None:
    guess, quantity = line.guess, line.quantity
    if guess:
        takes_label = labelled and guess.channel.labels is None and "." not in guess.key
        line.key = key_of(guess.key, guess.label) if takes_label else guess.key
    outside_brackets = words_of(re.sub(r"\S*/\S*", " ", " ".join(quantity.headings)))
    foreign = says(OTHER, outside_brackets) and not (guess and guess.understood)
    line.left_out = foreign or quantity.readings.is_empty()
    if line.left_out:
        line.key = None
    elif guess and not guess.understood and says(METHANE, quantity.words) and _in_actual_volume(quantity):
        line.key, line.left_out = "methane_produced", True
        line.notes.append(Message("inspect.note.methane_volume", column=quoted(quantity.id)))


def _in_actual_volume(quantity: Quantity) -> bool:
    if says(GAS, quantity.words):
        return False
    water = next(each for each in SHARED if each.unit == "m3")
    return any(scale_of(water, unit) for unit in units_of(quantity.headings, quantity.unit_row))


def _leave_out_repeats(lines: Sequence[Line], known: Mapping[str, Channel]) -> None:
    """Columns that would count the same thing again: a counter's rises, another unit, or the sum of others."""

    def leave(line: Line, note: Message) -> None:
        line.left_out, line.key, line.notes = True, None, [note]

    amounts = [line for line in lines if line.guess and line.guess.channel.kind == "amount"]
    for counter in amounts:
        if counter.left_out or values.trend(counter.quantity.readings).shape in ("varies", "flat"):
            continue
        for line in lines:
            alike = line.key in (None, counter.key) and line is not counter and not line.left_out
            if alike and values.is_rise_of(line.quantity.readings, counter.quantity.readings):
                counter.quantity = replace(counter.quantity, rises_shown=True)
                leave(line, Message("inspect.note.rises_of", column=_name(line), other=_name(counter)))
    for line in amounts:
        kin = [each for each in amounts if each is not line and not each.left_out and _channel(each) == _channel(line)]
        if not line.left_out and values.is_sum(line.quantity.readings, [each.quantity.readings for each in kin]):
            leave(line, Message("inspect.note.sum_of", column=_name(line), others=[_name(each) for each in kin]))
    sound = [line for line in lines if not line.left_out and line.guess and line.guess.understood and line.guess.unit]
    sound.sort(key=lambda line: "Nm3" not in str(line.guess and line.guess.unit))  # it needs no correction
    for n, line in enumerate(sound):
        for first in sound[:n]:
            if not first.left_out and not line.left_out and first.key == line.key and _in_two_units(first, line):
                leave(line, Message("inspect.note.same_as", column=_name(line), other=_name(first)))


def _name(line: Line) -> str:
    return quoted(line.quantity.id)


def _channel(line: Line) -> str:
    return line.guess.channel.name if line.guess else ""


def _in_two_units(first: Line, second: Line) -> bool:
    means = []
    for line in (first, second):
        guess, readings = line.guess, line.quantity.readings
        if not guess or not guess.scale:
            return False
        counts = guess.channel.kind == "amount" and not guess.scale.per
        stored = readings["value"] * guess.scale.factor + guess.scale.offset
        if counts and values.trend(readings).shape in ("counts", "rises"):
            stored = stored.diff().clip(0)
        mean = pl.DataFrame({"value": stored}).select(pl.col("value").mean()).item() or 0
        means.append((guess.unit, mean / (values.spacing(readings) or 1) if counts else mean))
    (one, mean), (other, other_mean) = means
    return one != other and other_mean != 0 and SAME_FLOW[0] < mean / other_mean < SAME_FLOW[1]


def _is_contested(line: Line, lines: Sequence[Line]) -> bool:
    """Another column has its key; or one is a line's flow and the other may be the whole plant's."""
    if not line.key or not line.guess:
        return False
    rivals = [
        each.key for each in lines if each is not line and not each.left_out and each.guess and each.guess.certain
    ]
    whole = line.guess.channel.kind == "amount" and "." not in line.key
    return line.key in rivals or (whole and any(key and key.startswith(f"{line.key}.") for key in rivals))


def _settle(
    line: Line, known: Mapping[str, Channel], interview: Interview, *, rivalled: bool, recognised: bool
) -> None:
    guess, quantity = line.guess, line.quantity
    answered = interview.given(quantity.id) is not None
    choices = _choices(line, known)
    if not answered and (line.left_out or (not guess and recognised and choices == _everyday(known))):
        line.left_out = True
        if line.key:  # the note says how it could be used
            line.entry = filled(quantity, line.key, known[line.key], Interview({})).written
        return
    if answered or not guess or not guess.certain or rivalled:
        answer = interview.ask(quantity.id, _asking(line, rivalled), (*choices, SKIP), free=True)
        if answer == SKIP:
            line.key, line.left_out, line.notes = None, True, []
            return
        if answer:
            line.key, line.left_out, line.notes = _checked(answer, quantity.id, known), False, []
    if line.key is None:
        line.entry = {"column": quantity.column} if quantity.column else {}
        units = units_of(quantity.headings, quantity.unit_row)
        fitting = (unit for unit in units for key in choices if scale_of(known[split_key(key)[0]], unit))
        line.entry["unit"] = next(fitting, UNKNOWN)
        line.entry |= {"events": True} if quantity.ticketed else {}
        line.entry |= {"counter": True} if values.trend(quantity.readings).shape == "counts" else {}
        return
    entry = filled(quantity, line.key, known[split_key(line.key)[0]], interview)
    line.entry, line.where, line.notes = entry.written, entry.where, entry.notes
    if entry.skipped:
        line.key, line.left_out, line.notes, interview.open = None, True, [], []
    line.settled = not interview.open and not entry.skipped


def _asking(line: Line, rivalled: bool) -> Message:
    guess, column = line.guess, _name(line)
    if guess and guess.certain and rivalled:
        return Message("inspect.ask.rival", column=column, channel=channel_name(guess.key), key=guess.key)
    if guess and guess.understood and guess.key == "electricity_displaced":
        return Message("inspect.ask.generated", column=column)
    if guess and guess.understood and {"wastewater", "biogas_produced"} <= set(guess.choices):
        return Message("inspect.ask.gas_or_water", column=column)
    return Message("inspect.ask.channel", column=column)


def _everyday(known: Mapping[str, Channel]) -> list[str]:
    return [key for key in EVERYDAY if split_key(key)[0] in known]


def _choices(line: Line, known: Mapping[str, Channel]) -> list[str]:
    """The channels that its words may mean; failing those, the everyday ones that its unit fits."""
    guess, quantity = line.guess, line.quantity
    if guess and guess.understood:
        return list(dict.fromkeys([line.key or guess.key, *guess.choices[1:]]))
    usual = {unit.lower() for units in USUAL_UNITS.values() for unit in units}
    units = [unit for unit in units_of(quantity.headings, quantity.unit_row) if len(unit) > 1 or unit.lower() in usual]
    fitting = [key for key in _everyday(known) if any(scale_of(known[split_key(key)[0]], unit) for unit in units)]
    fitting = [key for key in fitting if "%" not in units or not key.startswith("cod")]
    return list(dict.fromkeys([*(guess.choices if guess else ()), *(fitting or ([] if guess else _everyday(known)))]))


def _checked(answer: str, question_id: str, known: Mapping[str, Channel]) -> str:
    """The key, as a site file's own check takes it."""
    try:
        (entry,) = entries({answer: {"column": ""}}, known, {"column"}, question_id)
    except BadInput as problem:
        problem.key = question_id
        raise
    return key_of(entry.channel.name, entry.label)


def _refuse_twice(lines: Sequence[Line]) -> None:
    seen: dict[tuple[str | None, str], Line] = {}
    for line in (each for each in lines if each.settled):
        first = seen.setdefault((line.key, repr(line.where)), line)
        if first is not line:
            raise refusal("inspect.twice", other=_name(first), channel=str(line.key)).at(key=line.quantity.id)
