"""What a methodology is given, and what it gives back.

A methodology asks the model for parameters and monthly channels, and hands it terms. The model notes each
request, so the same run gives the equations, the values to put in them and the list of parameters used.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Literal, Protocol

import numpy as np

from checks import methods, open_points
from transforms.equations.expression import (
    Expr,
    Operand,
    calendar_year,
    monthly_input,
    parameter,
    step,
    total,
    total_where,
    where,
)
from transforms.methodologies.declaration import Declaration, Role
from transforms.methodologies.warming import BIOGENIC_GWP as BIOGENIC_GWP
from transforms.methodologies.warming import GWP_SETS as GWP_SETS
from transforms.methodologies.warming import Gas, potentials_of
from transforms.methodologies.warming import warming_potential as warming_potential
from transforms.vocabulary.channels import key_of, split_key
from transforms.vocabulary.decisions import day_shares
from transforms.vocabulary.factors import Factor
from transforms.vocabulary.findings import Finding, Severity, channel_name
from transforms.vocabulary.messages import Message, named, phrase
from transforms.vocabulary.monitoring import verified_days
from transforms.vocabulary.months import Flags, Floats, Months
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Basis, Potentials, Site

Side = Literal["low", "high"]
Category = Literal["baseline", "project", "leakage", "cap"]
UNCITED = "Declared in site.toml, with no source"


class BoundedDays(Protocol):
    @property
    def low(self) -> Floats: ...
    @property
    def high(self) -> Floats: ...
    @property
    def best(self) -> Floats: ...
    @property
    def coverage(self) -> Floats: ...


class Bounded(Protocol):
    @property
    def unit(self) -> str: ...
    @property
    def low(self) -> Floats: ...
    @property
    def high(self) -> Floats: ...
    @property
    def best(self) -> Floats: ...
    @property
    def coverage(self) -> Floats: ...
    @property
    def daily(self) -> BoundedDays | None: ...
    @property
    def doubts(self) -> Mapping[tuple[str, str], tuple[Floats, Floats]]: ...


@dataclass(frozen=True)
class Used:
    """A parameter as it entered the calculation. A choice has `text` in place of a value."""

    value: float | None
    unit: str
    source: str
    overridden: bool
    title: str
    low: float | None = None
    high: float | None = None
    text: str | None = None


@dataclass(frozen=True)
class Input:
    """A monthly input: one bound of a channel, or, with no key, a schedule such as the days of each month."""

    values: Floats
    key: str | None = None
    side: Side | None = None
    source: str = ""
    daily: Floats | None = None  # of a schedule that adds up over time: how it falls on each day


@dataclass(frozen=True)
class Recorded:
    """Steps that are kept as rows of a warehouse table."""

    table: str
    keys: Mapping[str, str]
    columns: Mapping[str, Expr]


@lru_cache(maxsize=4096)
def _bound_title(key: str, side: Side) -> Message:
    return Message("bound.low" if side == "low" else "bound.high", key=key)


class Model:
    def __init__(
        self,
        methodology: Declaration["Model"],
        site: Site,
        basis: Basis,
        months: Months,
        channels: Mapping[str, Bounded],
    ) -> None:
        self.methodology, self.site, self.basis, self.months, self.channels = methodology, site, basis, months, channels
        self.monitored = basis == "monitored"
        self.used: dict[str, Used] = {}
        self.doubted: dict[str, dict[str, float]] = {}  # by unlikely setting: best estimates of what it gives
        self.inputs: dict[str, Input] = {}
        self.consulted: set[str] = set()  # channels that shaped the result without entering an equation
        self.applied: set[Role] = set()  # the roles whose tools have added a term
        self.terms: dict[tuple[Category, str], Expr] = {}
        self.recorded: list[Recorded] = []
        self.findings: list[Finding] = []
        self.shown: dict[str, tuple[Floats, str]] = {}  # by condition: the share of each month it is broken, and why
        self.broken_days: dict[str, Flags] = {}  # the same, by day
        stops = (each for each in site.decisions if each.action == "stopped" and each.key is None)
        # The share of each day for which the whole plant stood still.
        self.stopped = day_shares((each for each in stops if self.monitored or each.in_plan), months)
        # The days that the results are for: a monitored basis leaves out those that were verified elsewhere.
        self.counted = ~verified_days(site.monitoring_periods if self.monitored else (), months)
        self.kept_by: str | None = None  # another site that keeps these readings, so that no day earns here
        methodology.build(self)
        self.whole_terms = self.terms  # over every day; `results.part_months.over_counted_days` narrows `terms`

    # Parameters

    def given(self, name: str) -> bool:
        return name in self.site.settings

    def given_labels(self, name: str) -> list[str]:
        return sorted(split_key(key)[1] for key in self.site.settings if key.startswith(f"{name}."))

    def parameter(
        self, name: str, default: Factor | None = None, *, needed_for: str = "", range_of: Factor | None = None
    ) -> Expr:
        """The site's value, else `default`, else the methodology's default. Nothing missing becomes zero.

        A site's value with no range of its own keeps the relative range of the default, or of `range_of`.
        """
        bare, label = split_key(name)
        known = self.methodology.parameter[bare]
        title = f"{known.description} ({label})" if label else known.description
        own = self.site.settings.get(name) or (self.site.settings.get(bare) if known.bare else None)
        default = default or self.methodology.defaults.get(name) or self.methodology.defaults.get(bare)
        if own and own.number is not None:
            low, high = own.low, own.high
            if low is None and high is None and (replaced := range_of or default):
                low, high = replaced.range_around(own.number, known.lowest, known.highest)
            used = Used(own.number, known.unit, own.source or UNCITED, True, title, low, high)
        elif default:
            used = Used(default.value, known.unit, default.source, False, title, default.low, default.high)
        else:
            example = "0.5" if known.unit == "fraction" else f'"… {known.unit}"'
            meaning = phrase(known.description)
            meaning = Message("format.labelled", name=meaning, label=label) if label else meaning
            case = "methods.add.number_or_word" if known.choices else "methods.add.number"
            remedy = Message(case, name=name, example=example, choices=list(known.choices), meaning=meaning)
            raise self.missing(name, needed_for, remedy)
        self.used[name] = used
        return parameter(name, known.unit, title)

    def constant(self, name: str, value: Factor, title: str) -> Expr:
        """A published value that a site cannot override."""
        self.used[name] = Used(value.value, value.unit, value.source, False, title, value.low, value.high)
        return parameter(name, value.unit, title)

    def value(self, name: str) -> float:
        """The number of a parameter, for a choice between equations."""
        if name not in self.used:
            self.parameter(name)
        return float(self.used[name].value or 0.0)

    def choice(self, name: str, default: str | None = None, *, source: str = "", needed_for: str = "") -> str:
        known, own = self.methodology.parameter[split_key(name)[0]], self.site.word(name)
        word = own or default
        if word is None:
            raise self.missing(name, needed_for, Message("methods.add.word", choices=list(known.choices)))
        origin = (
            (self.site.settings[name].source or UNCITED) if own else source or f"Default of {self.site.methodology}"
        )
        self.used[name] = Used(None, "", origin, own is not None, known.description, text=word)
        return word

    def expect_source(self, name: str, why: str) -> None:
        """Warn if the site sets the parameter `name` with no source. `why` is a sentence on why it needs one.

        It is for a value that the equations have no default for: `results.overrides` finds and prices the others.
        """
        if self.given(name) and not self.site.settings[name].source:
            self.add(methods.UNCITED.found("no_source", name=name, why=why))

    def has_history(self, name: str) -> bool:
        """Whether the site declares `name`, a past figure that limits a baseline. If not, that is an open point."""
        if not self.given(name):
            self.add(open_points.UNDECLARED_HISTORY.found("limit", name=name))
        return self.given(name)

    def gwp(self, gas: Gas = "CH4") -> Expr:
        """t CO2e per t of `gas`: one parameter, or a step of each calendar year where the site's potentials change."""
        name, unit, every = f"gwp_{gas.lower()}", "t CO2e/t", potentials_of(self.site)
        declared = self.site.gwp != self.methodology.gwp

        def of(own: Potentials, key: str, title: str) -> Expr:
            if gas not in own.values:
                raise self.site.refusal("gwp", "gwp.lacks_gas", gas=gas)
            self.used[key] = Used(own.values[gas], unit, own.source, declared, title)
            return parameter(key, unit, title)

        if len(every) == 1:
            return of(every[0], name, f"Global warming potential of {gas} over 100 years")
        value, *later = (
            of(own, f"{name}.{own.first_year}", Message("gwp.title_from", gas=gas, year=own.first_year))
            for own in every
        )
        for own, since in zip(every[1:], later, strict=True):
            value = where(calendar_year() >= own.first_year, since, value)
        return step(name, value, unit, Message("gwp.title_of_year", gas=gas))

    def missing(self, name: str, needed_for: str, remedy: str) -> BadInput:
        """The error for a parameter with no value. `needed_for` names what needs it; by default, the methodology."""
        user = needed_for or self.site.methodology
        return self.site.refusal(f"parameters.{name}", "methods.missing", user=user, name=name, remedy=remedy)

    # Channels

    def keys(self, channel: str) -> list[str]:
        return sorted(key for key in self.channels if key == channel or key.startswith(f"{channel}."))

    def labels(self, channel: str) -> list[str]:
        return [split_key(key)[1] for key in self.keys(channel)]

    def has(self, *channels: str) -> bool:
        return any(map(self.keys, channels))

    def require(self, channel: str, *or_else: str) -> None:
        if not self.has(channel, *or_else):
            names = [channel_name(each, typed=True) for each in (channel, *or_else)]
            case = "methods.not_logged" if self.monitored else "methods.not_planned"
            raise self.site.refusal(channel, case, methodology=self.site.methodology, names=names)

    def read(self, key: str, side: Side) -> Expr:
        """One bound of one channel and label."""
        name, channel = f"{key}[{side}]", self.channels[key]
        self.inputs[name] = Input(channel.low if side == "low" else channel.high, key, side)
        return monthly_input(name, channel.unit, _bound_title(key, side))

    def sum(self, channel: str, side: Side) -> Expr:
        """An amount over all its labels; 0 where the channel is not declared."""
        return total(self.read(key, side) for key in self.keys(channel))

    def matching(self, channel: str, label: str, side: Side) -> Expr:
        """A channel for one label. A value with no label stands for every label that has none of its own."""
        for key in (key_of(channel, label), channel):
            if key in self.channels:
                return self.read(key, side)
        key = key_of(channel, label)
        case = "methods.lacks_label" if self.keys(channel) else "methods.lacks_channel"
        basis, name = named("of_basis", self.basis), channel_name(key, typed=True)
        raise self.site.refusal(key, case, basis=basis, name=name, channel=channel, keys=self.keys(channel))

    def logged_or_declared(self, name: str, label: str, side: Side, *, needed_for: str = "") -> Expr:
        """A value that may be monitored as a channel, or else fixed as the parameter of the same name."""
        if key_of(name, label) in self.channels or (name in self.channels and not self.given(f"{name}.{label}")):
            return self.matching(name, label, side)
        return self.parameter(key_of(name, label), needed_for=needed_for)

    def schedule(self, name: str, values: Floats | Flags, unit: str, title: str, source: str = "The calendar") -> Expr:
        self.inputs[name] = Input(np.asarray(values, dtype=np.float64), source=source)
        return monthly_input(name, unit, title)

    def daily(self, name: str, values: Floats, unit: str, title: str, source: str = "The calendar") -> Expr:
        """A schedule with a value for each day. A month, or a part of one, takes the sum of its days."""
        self.inputs[name] = Input(self.months.total(values), source=source, daily=values)
        return monthly_input(name, unit, title)

    def days(self) -> Expr:
        return self.daily("days", self.months.ones, "day", "Days of the month within the period")

    def share_of_year(self) -> Expr:
        share = self.months.days / self.months.days_in_year
        self.inputs["share_of_year"] = Input(share, source="The calendar", daily=self.months.ones)
        return monthly_input("share_of_year", "fraction", "The month's days over those of its year")

    def running_share_of_year(self) -> Expr:
        """As `share_of_year`, without the time in which the plant stood still."""
        if not self.stopped.any():
            return self.share_of_year()
        shares = (1 - self.stopped) / self.months.by_day(self.months.days_in_year)
        title = "The month's running days over the days of its year"
        return self.daily("running_share_of_year", shares, "fraction", title, "site.toml")

    def whole_year(self, value: Expr) -> Expr:
        """The calendar year's sum, for a ratio that monthly steps use.

        `year_total` would take only the months that count, which in a seal or in eligible time may be none.
        """
        year = self.schedule("calendar_year", self.months.year.astype(np.float64), "", "The calendar year")
        return total_where(value, year, year)

    # Results

    def apply(self, *roles: Role) -> None:
        """Add the deductions of the methodology's tools for these roles."""
        for role in roles:
            terms = self.methodology.tool[role].terms
            assert terms, f"the tool for {role} has no terms of its own"
            before = len(self.terms)
            terms(self)
            if len(self.terms) > before:
                self.applied.add(role)

    def term(self, category: Category, name: str, value: Operand, title: str) -> Expr:
        self.terms[category, name] = step(f"{category}_{name}", value, "t CO2e", title)
        return self.terms[category, name]

    def record(self, table: str, keys: Mapping[str, str], **columns: Expr) -> None:
        self.recorded.append(Recorded(table, keys, columns))

    def add(self, finding: Finding, key: str | None = None) -> None:
        """Keep what a rule found, about the channel `key` if one is given."""
        self.findings.append(finding.of_site(self.site.site_id).about(key))

    def report(self, rule: str, message: str, severity: Severity = "warning", channel: str | None = None) -> None:
        """As `add`, for a rule's name and a finished sentence."""
        self.add(Finding(None, rule, severity, message), channel)

    def omit(self, term: str, channel: str) -> None:
        """Warn that a deduction is left out, unless the site says that it has no such thing."""
        if channel not in self.site.words("absent"):
            basis, name = named("of_basis", self.basis), channel_name(channel, typed=True)
            values = {"basis": basis, "term": named("deduction", term), "name": name, "channel": channel}
            self.add(methods.OMITTED_DEDUCTION.found("undeclared", **values), channel)

    def show(self, condition: str, broken: Floats | Flags | bool, why: str, *, since: date | None = None) -> None:
        """Settle an eligibility condition from data: the months in which it is broken, and every day from `since`."""
        months = self.months
        days = months.by_day(np.broadcast_to(np.asarray(broken) > 0, len(months)))
        days = (days | months.flags([(since, months.end)] if since else ())) & self.counted
        self.broken_days[condition] = days
        self.shown[condition] = (months.total(days) / months.days, why)
