"""One quantity's entry in [sources.channels], once its channel is known: its unit, and how its rows count."""

import re
from dataclasses import dataclass, field
from typing import Any

from transforms.inspection import values
from transforms.inspection.headings import (
    FLOW,
    MEAN,
    NORMAL,
    PERIODS,
    RUNNING,
    TOTAL,
    says,
    scale_of,
    units_of,
)
from transforms.inspection.quantities import Quantity
from transforms.inspection.questions import SKIP, Interview
from transforms.inspection.values import DAY
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.findings import channel_name, duration
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, suggest
from transforms.vocabulary.text import folded
from transforms.vocabulary.units import scale
from transforms.workspace.channel_entries import Entry, conversion

UNKNOWN, ALL = "…", "all"
LOADS = ("waste", "residue", "fuel", "sludge", "fuel_bought", "captive_fuel")  # these come by the lorry or the drum
USUAL_UNITS = {  # by the channel's own unit
    "m3": ("m3", "m3/day", "m3/h", "m3/s", "L", "L/s"),
    "Nm3": ("m3", "m3/day", "m3/h", "Nm3", "Nm3/day", "Nm3/h", "L", "cfm", "scfm"),
    "MWh": ("kWh", "MWh", "Wh", "kW", "kWh/day"),
    "t": ("t", "kg", "lb", "t/day", "L", "Nm3"),
    "kg/m3": ("mg/L", "g/L", "kg/m3"),
    "degC": ("degC", "degF", "K"),
    "kPa": ("kPa", "kPag", "mbar", "mbarg", "bar", "barg", "psi", "psig"),
    "fraction": ("%", "fraction"),
    "head": ("head", "thousand_head"),
    "mm": ("mm", "inch"),
}
PER = {3600: "h", DAY: "day", 7 * DAY: "week", 30 * DAY: "month", 365 * DAY: "year"}
ATMOSPHERE_KPA = (95.0, 110.0)  # policy: a digester's gas is just above the air's pressure


@dataclass
class Filling:
    """An entry as far as it is known. `written` has UNKNOWN, or the likeliest value, where a question is open."""

    quantity: Quantity
    key: str
    channel: Channel
    interview: Interview
    written: dict[str, Any] = field(default_factory=dict)
    where: dict[str, Any] = field(default_factory=dict)
    notes: list[Message] = field(default_factory=list)
    skipped: bool = False

    @property
    def name(self) -> str:
        return quoted(self.quantity.id)

    def ask(self, part: str, text: Message, choices: tuple[str, ...], *, free: bool = False) -> str | None:
        answer = self.interview.ask(f"{self.quantity.id}.{part}", text, (*choices, SKIP), free=free)
        self.skipped |= answer == SKIP
        return None if answer == SKIP else answer

    def is_answered(self, part: str) -> bool:
        return self.interview.given(f"{self.quantity.id}.{part}") is not None


def filled(quantity: Quantity, key: str, channel: Channel, interview: Interview) -> Filling:
    entry = Filling(quantity, key, channel, interview, where=dict(quantity.where))
    entry.written = {"column": quantity.column} if quantity.column else {}
    if channel.share and quantity.whole and not quantity.percent and not entry.is_answered("unit"):
        entry.written["share_of"] = quantity.whole
        return entry
    unit = next((unit for unit in units_of(quantity.headings, quantity.unit_row) if scale_of(channel, unit)), None)
    if channel.kind == "amount":
        _amount(entry, unit)
    else:
        _level(entry, unit)
    if channel.density and (own := entry.written["unit"]) != UNKNOWN and scale(own.partition("/")[0], "m3"):
        entry.notes.append(Message("inspect.note.density", key=f"{channel.density}.{key.partition('.')[2]}"))
    return entry


def _set_unit(entry: Filling, unit: str | None, doubt: Message | None = None, first: tuple[str, ...] = ()) -> None:
    """The unit, unless there is none, or a doubt of it, or the user has said otherwise."""
    if unit and not doubt and not entry.is_answered("unit"):
        entry.written["unit"] = unit
        return
    channel = entry.channel
    usual = [each for each in (*first, *USUAL_UNITS.get(channel.unit, (channel.unit,))) if scale_of(channel, each)]
    if entry.written.keys() & {"counter", "events"}:
        usual = [each for each in usual if not _is_rate(channel, each)]
    asked = "inspect.ask.gas_unit" if channel.unit == "Nm3" else "inspect.ask.unit"
    asked = "inspect.ask.amount_unit" if channel.kind == "amount" and channel.unit != "Nm3" else asked
    answer = entry.ask("unit", doubt or Message(asked, column=entry.name), tuple(dict.fromkeys(usual)), free=True)
    if answer and not scale_of(channel, answer):
        try:
            conversion(Entry(entry.key, channel, "", None), answer, {})
        except BadInput as problem:
            raise problem.at(key=f"{entry.quantity.id}.unit") from None
    entry.written["unit"] = answer or UNKNOWN


def _is_rate(channel: Channel, unit: str | None) -> bool:
    found = scale_of(channel, unit) if unit else None
    return bool(found and found.per)


def _level(entry: Filling, unit: str | None) -> None:
    channel, quantity, middle = entry.channel, entry.quantity, entry.quantity.median
    doubt, first = None, tuple[str, ...]()
    if channel.unit == "fraction" and quantity.percent:
        unit = "%"
    elif channel.shows_burning and channel.unit == "fraction":
        unit = "fraction" if quantity.readings["value"].is_in([-1.0, 0.0, 1.0]).all() else None
    elif channel.unit == "head":
        unit = unit or (None if quantity.has_multiplier else "head")
    elif channel.name == "ch4_fraction" and not unit and middle is not None:
        unit = next((each for each in ("%", "fraction") if _is_likely(channel, each, middle)), None)
    elif channel.name == "gas_pressure" and unit and middle is not None:
        gauge = re.sub(r"\s*\(?[ga]\)?$", "", unit, flags=re.I) if unit.lower()[-2:] != "pa" else unit
        first = (unit, f"{gauge}g")
        unit, doubt = _pressure(entry, unit, f"{gauge}g", middle)
    if unit and not doubt and middle is not None and not quantity.percent and not _is_likely(channel, unit, middle):
        what = channel_name(entry.key)
        doubt = Message("inspect.ask.unlikely", column=entry.name, value=middle, unit=unit, channel=what)
    _set_unit(entry, unit, doubt, first)
    if channel.kind == "level" and channel.sampling and (values.spacing(quantity.readings) or 0) >= 6 * DAY:
        entry.written["sampled"] = True
    elif channel.kind == "level" and values.shares_times(quantity.readings):
        text = Message("inspect.ask.shared_times" if channel.sampling else "inspect.ask.clash", column=entry.name)
        if entry.ask("form", text, ("samples",) if channel.sampling else ()):
            entry.written["sampled"] = True


def _is_likely(channel: Channel, unit: str, value: float) -> bool:
    found = scale_of(channel, unit)
    low, high = channel.likely or (channel.lowest, channel.highest)
    return found is not None and (low <= found.of(value) <= high or (value == 0 and channel.idle_up_to > 0))


def _pressure(entry: Filling, unit: str, gauge: str, middle: float) -> tuple[str, Message | None]:
    """Gauge or absolute: by the unit's own suffix, by a word of the heading, or by what is physically possible."""
    channel, words = entry.channel, entry.quantity.words
    found = scale_of(channel, unit)
    if found is None or found.offset or says("abs|absolute|tuyet doi|kpaa|m?bara|psia|(?:kpa|m?bar|psi) a", words):
        return unit, None
    kilopascals = found.of(middle)
    if says("gauge|du|(?:kpa|m?bar|psi) g", words) or kilopascals < channel.lowest:
        if scale_of(channel, gauge):
            return gauge, None
    elif ATMOSPHERE_KPA[0] <= kilopascals <= ATMOSPHERE_KPA[1] and found.factor <= 1:  # '1 bar' is a usual gauge too
        return unit, None
    return unit, Message("inspect.ask.gauge", column=entry.name, value=middle, unit=unit)


def _amount(entry: Filling, unit: str | None) -> None:
    quantity, channel, words = entry.quantity, entry.channel, entry.quantity.words
    step = values.spacing(quantity.readings)
    period = next((seconds for pattern, seconds in PERIODS.items() if says(pattern, words)), None)
    form = _form(entry, _is_rate(channel, unit), bool(period and step and period > 1.5 * step))
    doubt, first = None, tuple[str, ...]()
    if form in ("counter", "tickets"):
        entry.written["unit"] = UNKNOWN  # only to keep the keys in their usual order
        entry.written["counter" if form == "counter" else "events"] = True
        unit = None if _is_rate(channel, unit) else unit
    elif unit and step and not _is_rate(channel, unit):
        other_period = period is not None and not 0.8 < period / step < 1.25
        odd_step = says(FLOW, words) and step not in (3600, DAY) and step < 28 * DAY
        if other_period or odd_step or (says(MEAN, words) and step != DAY):
            doubt = Message("inspect.ask.rate", column=entry.name, unit=unit, interval=duration(step))
            first = (*(f"{unit}/{PER[each]}" for each in (period, 3600, DAY) if each), unit)
    if unit and channel.unit == "Nm3" and says(NORMAL, words) and not unit.lower().startswith(("n", "s")):
        doubt, first = Message("inspect.ask.normal", column=entry.name, unit=unit), (f"N{unit}", unit)
    _set_unit(entry, unit, doubt, first)
    if form == "tickets":
        entry.where |= quantity.valid
        entry.notes += [Message("inspect.note.valid", column=quoted(name)) for name in quantity.valid]
    if form == "tickets" and quantity.kinds:
        _choose_rows(entry, *quantity.kinds)


def _form(entry: Filling, is_rate: bool, for_longer: bool) -> str:
    """'amounts', 'counter' or 'tickets'. `for_longer`: the heading names a longer time than a row's."""
    quantity, readings = entry.quantity, entry.quantity.readings
    found, named = values.trend(readings), says(RUNNING, quantity.words)
    hinted = named or quantity.rises_shown or (not is_rate and (for_longer or says(TOTAL, quantity.words)))
    shared = values.shares_times(readings)
    own = says("|".join((FLOW, "inflow|outflow|influent|effluent", *PERIODS)), quantity.words)  # a value to each row
    is_load = entry.channel.name in LOADS
    form, doubt = "amounts", None
    if is_load and not is_rate and not named and (shared or quantity.ticketed or values.is_uneven(readings)):
        form = "tickets"
    elif shared:
        form = "counter" if named else "tickets"
        doubt = Message("inspect.ask.shared_times", column=entry.name)
    elif is_rate and not named:
        doubt = Message("inspect.ask.rises", column=entry.name) if found.shape == "counts" else None
    elif found.shape == "counts" or (found.shape != "varies" and (named or quantity.rises_shown)):
        form = "counter"
    elif found.shape == "rises" or (found.shape == "one_by_one" and (hinted or not own)):
        form = "counter"
        convincing = hinted and readings.height > values.CONVINCING_RISES and found.shape == "rises"
        doubt = None if convincing else Message("inspect.ask.rises", column=entry.name)
    elif named:
        doubt = Message("inspect.ask.falls", column=entry.name)
    elif found.shape == "flat" and readings["value"].sum():
        # It may be the same estimate each day, or a meter that stood still.
        if (values.spacing(readings) or DAY) < DAY or not own:
            doubt = Message("inspect.ask.flat" if readings.height > 1 else "inspect.ask.lone", column=entry.name)
    elif found.shape == "one_by_one":
        entry.notes.append(Message("inspect.note.one_by_one", column=entry.name))
    if doubt or entry.is_answered("form"):
        choices = tuple(dict.fromkeys((form, "amounts", "counter", *["tickets"] * (shared or not doubt))))
        choices = tuple(each for each in choices if not (shared and doubt and each == "amounts"))
        form = entry.ask("form", doubt or Message("inspect.ask.rises", column=entry.name), choices) or form
    if form == "counter" and (values.spacing(readings) or 0) >= 28 * DAY and not quantity.across:
        entry.notes.append(Message("inspect.note.monthly_counter", column=entry.name))
    if form == "counter" and found.rollover:
        entry.written |= {"unit": UNKNOWN, "counter": True, "rollover": int(found.rollover)}
    elif form == "counter" and found.resets:
        entry.notes.append(Message("inspect.note.resets", column=entry.name, count=found.resets))
    return form


def _choose_rows(entry: Filling, column: str, kinds: tuple[str, ...]) -> None:
    """Tickets of several kinds: not every load that is weighed goes to the digester."""
    kinds = tuple(kind for kind in kinds if kind in entry.quantity.valid.get(column, kinds))
    if len(kinds) < 2 and not entry.is_answered("rows"):
        return
    text = Message("inspect.ask.rows", column=entry.name, kind=quoted(column))
    answer = entry.ask("rows", text, (ALL, *kinds), free=True)
    if answer is None:
        entry.where[column] = [UNKNOWN]
    elif answer.lower() != ALL:
        spelled = {folded(kind): kind for kind in kinds}
        chosen = [answer] if folded(answer) in spelled else [each for each in re.split("[;,]", answer) if each.strip()]
        for each in chosen or [answer]:
            if folded(each) not in spelled:
                cause = Message("inspect.bad_answer", answer=quoted(each))
                raise BadInput(cause, suggest(each, (ALL, *kinds)), key=f"{entry.quantity.id}.rows")
        entry.where[column] = [spelled[folded(each)] for each in chosen]
